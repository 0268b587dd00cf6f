"""Lets a test compare a mechanism's coefficients with formulas written in Python."""

import csv
import io
import math
import subprocess
import tempfile
from pathlib import Path


def evaluate(mechanism, cells, what="coefficients", options=()):
    """Runs chem-run on cells given as dicts, and returns a dict of floats for each."""
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        writer = csv.DictWriter(file, cells[0])
        writer.writeheader()
        writer.writerows(cells)
        file.flush()
        command = ["chem-run", mechanism, f"--cells={file.name}", f"--eval={what}", *options]
        output = subprocess.check_output(command, text=True)
    return [{k: float(v) for k, v in row.items()} for row in csv.DictReader(io.StringIO(output))]


def require_close(what, got, wanted, tolerance=1e-12):
    assert abs(got - wanted) <= tolerance * abs(wanted), f"{what}: {got}, expected {wanted}"


def check_laws(path, write, get_laws, cells, options=()):
    """`get_laws(cell)` maps each law's text to its value; `write(texts)` makes the file."""
    texts = list(get_laws(cells[0]))
    Path(path).write_text(write(texts))
    for cell, row in zip(cells, evaluate(path, cells, options=options), strict=True):
        for (text, wanted), got in zip(get_laws(cell).items(), row.values(), strict=True):
            require_close(f"{text} in {cell}", got, wanted)


def troe(low, high, f=0.6, n=1):
    return low * high / (low + high) * f ** (1 / (1 + (math.log10(low / high) / n) ** 2))


def make_cells(**others):
    """A cold thin cell and a warm dense one. `others` has a pair of values for each column."""
    columns = {
        "ENV.temperature": (220.0, 310.0),
        "ENV.pressure": (2.0e4, 1.01e5),
        "ENV.air": (6.6e18, 2.36e19),
        **others,
    }
    return [{name: pair[i] for name, pair in columns.items()} for i in range(2)]
