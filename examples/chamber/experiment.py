"""A smog chamber experiment: lamps go on, more alkene is injected, and the lamps go off.

The measurements are made up: they are the model's own with a slower ozonolysis, and with noise.
Run it with the name of a picture to write, such as chamber.png.
"""

import sys
from pathlib import Path
from typing import Any

import chem.box
import numpy as np

MECHANISM = Path(__file__).with_name("chamber.kpp")


def lamps(frequency: float) -> dict[str, Any]:
    return {"times": ["0 h", "0.5 h", "5 h"], "values": [0, frequency, 0], "interpolation": "step"}


experiment: dict[str, Any] = {
    "version": 1,
    "title": "An alkene and nitrogen oxides in a chamber",
    "duration": "6 h",
    "conditions": {"temperature": "25 degC", "pressure": "1 atm"},
    "inputs": {
        "jNO2": lamps(5e-3),
        "jHONO": lamps(1e-3),
        "WALL": lamps(2e6),
        "kOZONE": 2e-17,
        "kKETONE": 1.5e-11,
    },
    "initial": {"ALKENE": "100 ppb", "NO": "10 ppb", "NO2": "10 ppb"},
    "injections": [{"at": "3 h", "add": {"ALKENE": "50 ppb"}}],
    # Clean air replaces what the instruments draw, and the walls take ozone.
    "dilution": {"rate": "0.03 1/h"},
    "losses": {"O3": "0.02 1/h"},
    "output": {"every": "2 min", "unit": "ppb", "budgets": ["ALKENE"]},
}

slower = experiment | {"inputs": experiment["inputs"] | {"kOZONE": 1.7e-17}}
truth = chem.box.run(MECHANISM, slower).isel(time=slice(None, None, 10))
noise = np.random.default_rng(1).normal
experiment["observed"] = {
    name: {
        "times": [f"{time} s" for time in truth["time"].values],
        "values": truth[name] * noise(1, 0.03, truth.sizes["time"]),
        "unit": "ppb",
    }
    for name in ("ALKENE", "KETONE", "O3")
}

# Do the measurements lie within what the uncertain rate constants allow?
ensemble = {"members": 200, "seed": 1, "uncertainty": 1.1, "rates": {"R5": 1.3, "WALL": 2}}
results = chem.box.run(MECHANISM, experiment | {"ensemble": ensemble})
low, middle, high = results["O3"].max("time").quantile([0.05, 0.5, 0.95]).values
print(f"peak O3: {middle:.0f} ppb ({low:.0f} to {high:.0f})")
print(f"measured: {results['observed O3'].max():.0f} ppb")

results["budget of ALKENE"] = results["budget of ALKENE"].mean("member", keep_attrs=True)
figure = chem.box.plot(results, ["ALKENE", "KETONE"], "O3", ["NO", "NO2"], "budget of ALKENE")
figure.savefig(sys.argv[1])
