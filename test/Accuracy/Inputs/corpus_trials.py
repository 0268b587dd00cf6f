"""Real mechanisms, as models disturb them between calls.

The reference integrates Chem's own tendencies, which the corpus checks against the
original tools.
"""

import csv
import json
import zlib

import chem
import numpy as np
from trials import INTERVALS, Trial, make_loader

# One molecule/cm3 in each unit, near the ground.
MOLECULE = {"molecules/cm3": 1, "ppm": 4e-14, "mol/m3": 1.66e-18}


def read_cell(mechanism, row):
    def select(stem, names):
        given = {key.replace(" ", ""): float(value) for key, value in row.items()}
        keys = {name: stem + name.replace(" ", "") for name in names}
        return {name: given[key] for name, key in keys.items() if key in given}

    conditions = select("ENV.", ["temperature", "pressure", "air", "zenith"])
    conditions["inputs"] = select("INPUT.", mechanism.inputs)
    conditions["host_coefficients"] = select("", mechanism.host_coefficients)
    return mechanism.concentrations(select("CONC.", mechanism.species)), conditions


def make_trials(folder, rounds):
    """A cell as it is; then from an hour on, with a pulse of NO, and in another cell's light."""
    case = json.loads((folder / "case.json").read_text())
    load = make_loader(folder / case["main"], [folder / x for x in case["with"]])
    mechanism = load("double")
    with (folder / "cells.csv").open() as file:
        cells = [read_cell(mechanism, row) for row in csv.DictReader(file)]
    random = np.random.default_rng(zlib.crc32(folder.name.encode()))
    atol = MOLECULE[mechanism.unit]
    for index in range(rounds):
        for event in ["cold", "pulse", "sun"]:
            start, conditions = cells[index % len(cells)]
            start, seconds = start.copy(), random.choice(INTERVALS)
            step = np.array(float(seconds))
            if event != "cold":
                mechanism.integrate(start, 3600, step=step, atol=atol, **conditions)
                np.maximum(start, 0, out=start)
            if event == "pulse" and "NO" in mechanism.variables:
                start[mechanism.index("NO")] += atol * 10 ** random.uniform(9, 12.5)
            if event == "sun":
                other = cells[(index + random.integers(1, len(cells))) % len(cells)][1]
                conditions = conditions | {x: other[x] for x in ["inputs", "zenith"] if x in other}
            system = chem.OdeSystem(mechanism, start, **conditions)
            yield Trial(
                f"{folder.parent.name}/{folder.name}, cell {index % len(cells) + 1}, {event}",
                load,
                start,
                conditions,
                seconds,
                float(step),
                atol,
                system.fun,
                system.jac,
            )
