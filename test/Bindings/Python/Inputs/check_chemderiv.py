"""Compares `rhs` and the solver with the reference numbers of real PECANS mechanisms."""

import csv
import json
import sys
from pathlib import Path

import chem
import numpy as np
from chem.pecans import Chemderiv


def read(path, group, names=None):
    with open(path) as file:
        rows = list(csv.DictReader(file))
    if names is None:
        names = [column.removeprefix(group) for column in rows[0] if column.startswith(group)]
    return [{name: float(row[group + name]) for name in names} for row in rows]


def read_array(path, names, group=""):
    return np.array([list(row.values()) for row in read(path, group, names)])


for name in ["nox_voc", "r2smh", "syntax"]:
    folder = Path(sys.argv[1]) / name
    case = json.loads((folder / "case.json").read_text())
    mechanism = chem.load(folder / case["main"])
    size, tolerance = len(mechanism.variables), case["tolerance"]
    cells = zip(
        read_array(folder / "cells.csv", mechanism.species, "CONC."),
        read(folder / "cells.csv", "ENV."),
        read(folder / "cells.csv", "INPUT.", mechanism.inputs),
        *(
            read_array(folder / f"{table}.csv", mechanism.variables)
            for table in ["tendencies", "turnover", "final"]
        ),
        strict=True,
    )
    for state, environment, params, tendencies, turnover, final in cells:
        chemderiv = Chemderiv(mechanism, params)
        param = {"TEMP": environment["temperature"], "CAIR": environment["air"]}
        changes = chemderiv.rhs(0, state, param)
        assert np.all(abs(changes[:size] - tendencies) <= tolerance["eval"] * turnover), name
        assert not changes[size:].any()
        mechanism.integrate(
            state, case["time"], rtol=1e-8, atol=1e-3, **chemderiv.conditions(param)
        )
        np.testing.assert_allclose(state[:size], final, tolerance["final"], case["atol"])
    if name != "r2smh":
        lines = (folder / f"{name}.spc").read_text().splitlines()
        declared = [word for line in lines for word in line.split("#")[0].split()]
        assert list(chemderiv.mech_species()) == declared
