"""Checks the transport model's field at ten in the morning against what theory says."""

import csv
import math
import sys
from pathlib import Path

field, dealt, kept = sys.argv[1:]
with open(field) as file:
    cells = [{name: float(text) for name, text in row.items()} for row in csv.DictReader(file)]
PPB = 2.46e10
assert len(cells) == 33 * 22

# Nitrogen is the background and 400 mol/s of emissions, in a layer of 1200 x 800 x 1 km.
atoms = dict.fromkeys(["NO", "NO2", "NO3", "HONO", "HNO3", "HNO4", "PAN", "RONO2"], 1) | {"N2O5": 2}
nitrogen = [sum(count * cell[name] for name, count in atoms.items()) for cell in cells]
expected = 0.1 * PPB + 400 * 6.02214076e23 * 36000 / (1200e5 * 800e5 * 1e5)
assert math.isclose(sum(nitrogen) / len(cells), expected, rel_tol=1e-10)

# The wind has no divergence and the limiter makes no new minimum.
assert all(math.isclose(cell["H2O"], 1.5e7 * PPB, rel_tol=1e-12) for cell in cells)
assert min(nitrogen) > 0.099 * PPB

# The western city's plume is on average five hours old, in a wind of 3.3 m/s to the north.
plume = [(cell, n - 0.1 * PPB) for cell, n in zip(cells, nitrogen, strict=True)]
plume = [(cell["north"], n) for cell, n in plume if cell["east"] < 400]
drift = sum(north * n for north, n in plume) / sum(n for _, n in plume) - 330
assert math.isclose(drift, 3.35 * 18, rel_tol=0.1), drift

# O is made by light and lost to O2 within microseconds, so it tells the sun's height.
for cell in cells:
    latitude = math.radians(45) + (cell["north"] - 400) / 6371
    angle = math.radians(15 * (9 + 55 / 60 - 12)) + (cell["east"] - 600) / 6371 / math.cos(latitude)
    tilt = math.radians(23.4)
    sun = math.sin(latitude) * math.sin(tilt) + math.cos(latitude) * math.cos(tilt) * math.cos(
        angle
    )
    made = (
        1.3e-2 * math.exp(-0.4 / sun) * cell["NO2"]
        + 0.88 * 0.22 * math.exp(-0.2 / sun) * cell["NO3"]
    )
    made += 5.5e-4 * math.exp(-0.2 / sun) * cell["O3"]
    made += (
        (0.78 * 2.15e-11 * math.exp(110 / 298) + 0.21 * 3.3e-11 * math.exp(55 / 298))
        * 2.46e19
        * cell["O1D"]
    )
    lost = 6e-34 * (298 / 300) ** -2.4 * 0.21 * 2.46e19**2 * cell["O"]
    assert math.isclose(made, lost, rel_tol=1e-3), (made, lost)

# Dealing the cells out removes most of the waiting.
waiting = [float(Path(report).read_text().split()[-1]) - 1 for report in (dealt, kept)]
assert waiting[0] < waiting[1] / 3, waiting
