"""Scales each cause a little, and runs the scenario again."""

from itertools import pairwise
from pathlib import Path

from box import close, read, run

MECHANISM = """
#DEFVAR A = IGNORE; B = IGNORE; C = IGNORE;
#DEFFIX W = IGNORE;
#EQUATIONS
<light> A + hv = B : {light} * j;
<self> 2 B = C : {self} * ARR_ab(1d-13, 300d0);
<wet> B + W = A : {wet} * 1d-20;
"""
CAUSES = {
    "light": ("reaction", "light"),
    "self": ("reaction", "self"),
    "wet": ("reaction", "wet"),
    "A": ("initial", "A"),
    "W": ("initial", "W"),
    "emission": ("emission", "A"),
    "loss": ("loss", "B"),
    "dilution": ("dilution", ""),
    "background": ("background", "C"),
}
TARGETS = ["BC", "peak B", "mean A"]


def measure(factors, *flags):
    f = dict.fromkeys(CAUSES, 1.0) | factors
    Path("m.kpp").write_text(
        MECHANISM.format_map({k: f"{v:.17e}".replace("e", "d") for k, v in f.items()})
    )
    scenario = {
        "duration": "4 h",
        # The air grows thinner, and jumps.
        "conditions": {
            "temperature": {"unit": "K", "times": ["0 h", "4 h"], "values": [280, 310]},
            "pressure": {
                "unit": "hPa",
                "times": ["0 h", "1.2 h"],
                "values": [1000, 900],
                "interpolation": "step",
            },
        },
        "inputs": {"j": {"times": ["0 h", "1 h", "4 h"], "values": [0, 1e-3, 0]}},
        "initial": {"A": f"{f['A']} ppb", "W": f"{1e16 * f['W']} molecules/cm3"},
        "emissions": {"A": f"{0.1 * f['emission']} ppb/h"},
        "losses": {"B": f"{0.2 * f['loss']} 1/h"},
        "dilution": {
            "rate": f"{0.1 * f['dilution']} 1/h",
            "background": {"C": f"{f['background']} ppb"},
        },
        "families": {"BC": {"B": 1, "C": 2}},
        "output": {
            "every": "0.5 h",
            "unit": "ppb",
            "species": ["A", "B", "BC"],
            "sensitivities": TARGETS,
        },
    }
    rows = run(scenario, "--rtol=1e-10", *flags, mechanism="m.kpp")
    mean = sum(a["CONC.A"] + b["CONC.A"] for a, b in pairwise(rows)) / 16
    return [rows[-1]["CONC.BC"], max(row["CONC.B"] for row in rows), mean]


values = measure({}, "--sensitivity=ranks.csv")
ranks = read("ranks.csv")
for cause, key in CAUSES.items():
    ups, downs = measure({cause: 1 + 1e-3}), measure({cause: 1 - 1e-3})
    for target, value, up, down in zip(TARGETS, values, ups, downs, strict=True):
        found = [r for r in ranks if (r["result"], r["kind"], r["name"]) == (target, *key)]
        if cause == "background" and target != "BC":
            assert not found
            continue
        # The differences have the error of the runs, over their step.
        assert abs(found[0]["change"] - (up - down) / 2e-3) < 1e-6 * value, (cause, target)
        close(found[0]["sensitivity"] * value, found[0]["change"], 1e-12)
for target in TARGETS:
    sizes = [abs(row["change"]) for row in ranks if row["result"] == target]
    assert len(sizes) >= 8 and sizes == sorted(sizes, reverse=True)

# Each box of a sweep has its own ranks. A = A0 exp(-j t).
sweep = {
    "duration": "100 s",
    "inputs": {"j": 0.02},
    "sweep": {"A": {"values": [1, 3], "unit": "ppb"}},
    "output": {"unit": "ppb", "sensitivities": ["A"]},
}
run(sweep, "--sensitivity=ranks.csv", "--rtol=1e-9")
ranks = read("ranks.csv")
assert [(r["SWEEP.A"], r["name"]) for r in ranks] == [(1, "J"), (1, "A"), (3, "J"), (3, "A")]
for row, expected in zip(ranks, [-2, 1, -2, 1], strict=True):
    close(row["sensitivity"], expected, 1e-7)
