"""A day of a field campaign: measurements constrain the box, which then gives the radicals.

The measurements in field.csv are made up. Run it with the name of a picture to write.
"""

import sys
from pathlib import Path

import chem.box

FOLDER = Path(__file__).parent
# The MCM's curves under a clear sky, as in day.yaml.
CLEAR_SKY = {
    "jO3": (4.775e-4, 0.298, 0.080),
    "jO1D": (6.073e-5, 1.743, 0.474),
    "jNO2": (1.165e-2, 0.244, 0.267),
    "jNO3": (1.996e-1, 0.155, 0.125),
    "jHONO": (2.644e-3, 0.261, 0.288),
    "jH2O2": (1.041e-5, 0.723, 0.279),
    "jHCHOr": (4.642e-5, 0.762, 0.353),
    "jHCHOm": (6.853e-5, 0.477, 0.323),
    "jCH3CHO": (7.344e-6, 1.202, 0.417),
    "jCH3OOH": (7.649e-6, 0.682, 0.279),
}


def measured(column: str) -> dict[str, object]:
    return {"file": FOLDER / "field.csv", "column": column}


day = {
    "version": 1,
    "title": "Radicals on a constrained day",
    "start": "2024-06-21T00:00-08:00",
    "duration": "24 h",
    "place": {"latitude": 34.05, "longitude": -118.24},
    "conditions": {"temperature": measured("T"), "humidity": measured("RH"), "pressure": "1 atm"},
    "inputs": {name: {"sun": dict(zip("lmn", x, strict=True))} for name, x in CLEAR_SKY.items()},
    "families": {"NOx": ["NO", "NO2"], "RO2": ["CH3O2", "C2H5O2", "ETHO2", "PROPO2", "BUTO2"]},
    # Only the sum of NO and NO2 is held, so the model still finds their ratio.
    "held": {name: measured(name) for name in ("O3", "NOx", "CO", "C2H4", "C3H6", "C4H10")}
    | {"CH4": "1900 ppb"},
    # What is not measured needs a loss, and a few days, to settle.
    "dilution": {"rate": "2 1/d"},
    "spin-up": {},
    "observed": {"OH": measured("OH"), "reactivity OH": measured("kOH")},
    "output": {
        "every": "15 min",
        "unit": "ppt",
        "species": ["OH", "HO2", "RO2", "HCHO"],
        "budgets": ["OH"],
    },
}

results = chem.box.run(FOLDER / "urban.kpp", day)
noon = results.sel(time=12 * 3600)
print(f"at noon: OH {noon['OH']:.2f} ppt, with a reactivity of {noon['reactivity OH']:.1f} 1/s")
chem.box.plot(results, "OH", ["HO2", "RO2"], "reactivity OH", "budget of OH").savefig(sys.argv[1])
