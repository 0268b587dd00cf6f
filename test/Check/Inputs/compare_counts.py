"""Compares Chem's atoms and deltas with CHEMMECH's: FOLDER ATOMS DELTAS."""

import csv
import sys
from pathlib import Path


def read(path):
    with open(path) as file:
        header, *rows = csv.reader(file)
    names = [name.upper() for name in header]
    return {row[0]: dict(zip(names[1:], row[1:], strict=True)) for row in rows}


def compare(ours, theirs, elements):
    """Returns the names of the rows that Chem leaves empty."""
    unknown = []
    for name, expected in theirs.items():
        if not any(ours[name].values()):
            unknown.append(name)
            continue
        for element in elements:
            error = float(ours[name][element]) - float(expected.get(element, 0))
            assert abs(error) < 1e-5, (name, element, ours[name], expected)
    return unknown


folder = Path(sys.argv[1])
for ours, theirs in zip(sys.argv[2:], ["atoms.csv", "deltas.csv"], strict=True):
    expected = read(folder / theirs)
    unknown = compare(read(ours), expected, ["C", "N", "S", "SI"])
    print(f"{theirs}: {len(expected) - len(unknown)} agree; unknown:", *unknown)
