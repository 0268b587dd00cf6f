import re
from xml.etree import ElementTree

from box import close, run

SVG = "{http://www.w3.org/2000/svg}"
base = {
    "duration": "1 h",
    "inputs": {"j": {"times": ["0", "1 h"], "values": [0, 1e-3]}},
    "families": {"pair": {"C": 1, "D": 2}, "all": ["A", "C", "D"]},
    "initial": {"C": "2 ppb", "D": "1 ppb"},
    "output": {"every": "30 min", "unit": "ppb"},
}

# Each box of a sweep is, to the last bit, the run that starts from its values.
sweep = {
    "A": {"from": 1, "to": 100, "count": 3, "spacing": "log", "unit": "ppb"},
    "pair": {"values": [4, 8, 16], "unit": "ppb"},
}
rows = run(base | {"sweep": sweep})
boxes = [(row["SWEEP.A"], row["SWEEP.pair"]) for row in rows[::3]]
assert boxes == [(a, pair) for a in [1, 10, 100] for pair in [4, 8, 16]], boxes
for index, (a, pair) in enumerate(boxes):
    initial = {"A": f"{a} ppb", "C": f"{pair / 2} ppb", "D": f"{pair / 4} ppb"}
    for alone, swept in zip(
        run(base | {"initial": initial}), rows[3 * index : 3 * index + 3], strict=True
    ):
        assert alone.items() <= swept.items(), (alone, swept)

# The peak of A + C + D is its start, so the isopleths are the lines A + C = level.
axis = {"from": 0, "to": 10, "count": 6, "unit": "ppb"}
plots = [{"peak": "all", "title": "<b>&</b>"}]
run(base | {"initial": {}, "sweep": {"A": axis, "C": axis}, "plots": plots}, "--plot=plot.svg")
chart = ElementTree.parse("plot.svg").getroot().find(SVG + "g")
assert chart.find(SVG + "text").text == "<b>&</b>"
frame = [rect for rect in chart.iter(SVG + "rect") if rect.get("fill") == "none"][0]
width, height = float(frame.get("width")), float(frame.get("height"))
bands = [path.get("d") for path in chart.iter(SVG + "path") if path.get("fill-rule")]
assert len(bands) >= 10
for index, band in enumerate(bands[1:10], 1):
    points = [(float(x), float(y)) for x, y in re.findall(r"([\d.]+),([\d.]+)", band)]
    inner = [(x, y) for x, y in points if 0 < x < width and 0 < y < height]
    assert inner or index in (1, 9)
    for x, y in inner:
        close(10 * x / width + 10 * (1 - y / height), 2 * index, 2e-3)
