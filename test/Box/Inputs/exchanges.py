import math
from pathlib import Path

from box import AIR, DECAY, check_closure, close, read, run

K = 1e3 * math.exp(-5000 / 300) * 3600  # Of C -> D, per hour.

# First-order rates are the same in every unit, and so must the results be.
for unit in ["molecules/cm3", "mol/m3", "ppm"]:
    mechanism = Path("mechanism.mlir")
    mechanism.write_text(DECAY.read_text().replace("molecules/cm3", unit))
    scenario = {
        "duration": "2 h",
        "inputs": {"j": 1e-4},
        "initial": {"A": f"{10e-9 * AIR} molecules/cm3", "tracer": "3000 pptv"},
        "held": {"C": {"unit": "ppb", "times": ["0", "2 h"], "values": [4, 8]}},
        "emissions": {"A": "0.05 ppb/min"},
        "losses": {"A": "0.24 1/h"},
        "dilution": {"rate": "9.6 1/d", "background": {"A": "0.005 ppm"}},
        "families": {"atoms": {"A": 2, "B": 1}},
        "output": {
            "every": "1 h",
            "unit": "ppb",
            "species": ["A", "C", "D", "tracer", "atoms"],
            "budgets": ["A", "D", "atoms"],
        },
    }
    rows = run(scenario, "--budget=budget.csv", "--rtol=1e-10", mechanism=mechanism)
    budget = read("budget.csv")

    # dA/dt = 3 + 0.4 * 5 - (0.36 + 0.24 + 0.4) A, and dD/dt = K (4 + 2 t) - 0.4 D.
    end = rows[-1]
    close(end["CONC.A"], 5 + 5 * math.exp(-2), 1e-8)
    close(rows[1]["CONC.C"], 6, 1e-14)
    close(end["CONC.D"], K * (7.5 + 2.5 * math.exp(-0.8)), 1e-8)
    close(end["CONC.tracer"], 3 * math.exp(-0.8), 1e-8)

    exposure = 5 + 5 * (1 - math.exp(-1))
    first = {t["process"]: t for t in budget if t["species"] == "A" and t["from"] == 0}
    expected = {"J": -0.36 * exposure, "emission": 3, "loss": -0.24 * exposure}
    expected["dilution"] = 0.4 * (5 - exposure)
    assert list(first) == list(expected), first
    for process, change in expected.items():
        close(first[process]["change"], change, 1e-8)
    assert first["J"]["equation"] == "A + hv -> 2 B"
    assert not [t for t in budget if t["species"] == "atoms" and t["process"] == "J"]

    # Budgets close at any tolerance, and change no step.
    rows = run(scenario, "--budget=budget.csv", "--rtol=0.1", mechanism=mechanism)
    for name in ["A", "D", "atoms"]:
        check_closure(rows, read("budget.csv"), name)
    for column, value in run(scenario, "--rtol=0.1", mechanism=mechanism)[-1].items():
        close(rows[-1][column], value, 1e-14)

# An inert gas keeps its mixing ratio as the air warms and as its pressure jumps, unless the box
# is rigid.
weather = {
    "temperature": {"unit": "K", "times": ["0", "2 h"], "values": [250, 300]},
    "pressure": {
        "unit": "atm",
        "times": ["0", "1 h", "90 min"],
        "values": [1, 0.8, 0.5],
        "interpolation": "step",
    },
}
for expansion, expected in [(True, 7), (False, 7 * 2 * 1.2)]:
    scenario = {
        "duration": "2 h",
        "conditions": weather,
        "expansion": expansion,
        "initial": {"A": "7 ppb", "C": "1 ppb"},
        "output": {"every": "1 h", "unit": "ppb"},
    }
    rows = run(scenario, "--budget=budget.csv", "--rtol=1e-10")
    close(rows[-1]["CONC.A"], expected, 1e-9)
    for name in "ACD":
        check_closure(rows, read("budget.csv"), name)
