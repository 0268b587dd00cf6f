import math
from pathlib import Path

from box import ROOM, close, integrate, run, simpson

# With no output on the way, only the model decides where to stop.
for rtol, tolerance in [("1e-6", 1e-5), ("1e-10", 1e-8)]:
    flag = "--rtol=" + rtol
    day = {
        "start": "2024-06-21T00:00-08:00",
        "duration": "24 h",
        "place": {"latitude": 34.05, "longitude": -118.24},
        "conditions": {
            "temperature": {"unit": "degC", "times": ["0", "14 h", "1 d"], "values": [7, 32, 12]},
            "air": "2.5e19 molecules/cm3",
        },
        "inputs": {"j": {"sun": {"l": 1e-4, "m": 1.743, "n": 0.474}}},
        "initial": {"A": "1 ppm", "C": "1 ppm"},
        "output": {"unit": "ppm", "every": "24 h"},
    }
    end = run(day, flag)[-1]

    def rate(kelvin):
        return 1e3 * math.exp(-5000 / kelvin)

    warming = integrate(lambda t: rate(280.15 + 25 * t / 50400), 0, 50400)
    cooling = integrate(lambda t: rate(305.15 - 20 * t / 36000), 0, 36000)
    close(end["CONC.C"], math.exp(-warming - cooling), tolerance)

    def frequency(row):
        cosine = math.cos(math.radians(row["ENV.zenith"]))
        return 1e-4 * cosine**1.743 * math.exp(-0.474 / cosine) if cosine > 0 else 0

    dose = simpson([frequency(row) for row in run(day | {"output": {"every": "20 s"}})], 20)
    assert dose > 1
    close(end["CONC.A"], math.exp(-dose), tolerance)

# A pulse of ten seconds in a quiet day is not stepped over, however often it repeats.
pulse = {"times": ["0", "12 h", "43210 s"], "values": [0, 0.05, 0], "interpolation": "step"}
rows = run(
    {
        "duration": "3 d",
        "inputs": {"j": pulse | {"repeat": "1 d"}},
        "initial": {"A": "1 ppm"},
        "output": {"times": ["1 d"], "unit": "ppm"},
    }
)
assert [row["time"] for row in rows] == [0, 86400, 259200]
close(rows[1]["CONC.A"], math.exp(-0.5), 1e-5)
close(rows[2]["CONC.A"], math.exp(-1.5), 1e-5)

# A repeating line runs from its last point back to its first; a file's gaps are bridged.
Path("light.csv").write_text("Time [min],other,j [1/s]\n10,1,0.001\n20,1,\n30,1,0.003\n")
light = {"file": "light.csv", "column": "j", "repeat": "40 min"}
rows = run({"duration": "10 min", "inputs": {"j": light}, "initial": {"A": "1 ppm"}})
close(rows[-1]["CONC.A"] / rows[0]["CONC.A"], math.exp(-600 * 0.0015), 1e-5)

# The MCM's zenith angle is in radians, and stops short of the horizon.
zenith = {"unit": "degrees", "times": ["0", "2 s"], "values": [0, 179]}
night = {"conditions": ROOM | {"zenith": zenith}, "inputs": {"j": {"sun": "mcm"}}}
rows = run(night | {"duration": "2 s", "initial": {"A": "1 ppm"}}, "--rtol=1e-10")
close(rows[-1]["CONC.A"] / rows[0]["CONC.A"], math.exp(-1.5 * math.radians(89.5)), 1e-8)

# The example of Reda and Andreas (2004), whose 50.1116 degrees include 0.0163 of refraction.
place = {"latitude": 39.742476, "longitude": -105.1786}
rows = run({"start": "2003-10-17T12:30:30-07:00", "duration": "1 s", "place": place})
assert abs(rows[0]["ENV.zenith"] - 50.1279) < 0.01, rows[0]
