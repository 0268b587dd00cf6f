"""Fits two rate constants and an emission to a chamber experiment, with the tangent.

The measurements are made up: they are the model's own, with 2 % of noise.
"""

from pathlib import Path

import chem
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares  # type: ignore[import-untyped]

Reals = NDArray[np.float64]

PPB = 2.46e10  # molecules/cm3
INTERVAL, COUNT, NOISE = 600, 36, 0.02
TRUTH = {"kOZONE": 1.2e-17, "kKETONE": 1.5e-11, "WALL": 2e6}
GUESS = np.array([4e-17, 5e-12, 2e7])
MEASURED = ["ALKENE", "KETONE", "O3", "NO2"]

mechanism = chem.load(Path(__file__).with_name("chamber.kpp"))
parameters = mechanism.parameters()
measured = [mechanism.index(name) for name in MEASURED]
fitted = [parameters.index(f"INPUT.{name}") for name in TRUTH]


def run(values: Reals) -> tuple[Reals, Reals]:
    """The logarithm of each measurement, and its derivative by that of each value."""
    inputs = {"jNO2": 5e-3, "jHONO": 1e-3} | dict(zip(TRUTH, values, strict=True))
    cell = mechanism.concentrations({"ALKENE": 100 * PPB, "NO": 10 * PPB, "NO2": 10 * PPB})
    directions = np.zeros((len(values), len(parameters)))
    directions[range(len(values)), fitted] = values
    series, slopes = [], []
    for _ in range(COUNT):
        tangent = mechanism.tangent(
            cell, INTERVAL, directions, temperature=298, inputs=inputs, rtol=1e-6
        )
        cell = tangent.concentrations
        # The next interval starts from concentrations that depend on the values too.
        directions[:, : len(mechanism.variables)] = tangent.values
        series.append(np.log(cell[measured]))
        slopes.append((tangent.values[:, measured] / cell[measured]).T)
    return np.concatenate(series), np.concatenate(slopes)


exact, _ = run(np.array(list(TRUTH.values())))
observed = exact + np.random.default_rng(1).normal(0, NOISE, exact.shape)
fit = least_squares(
    lambda x: run(GUESS * np.exp(x))[0] - observed,
    np.zeros(len(GUESS)),
    jac=lambda x: run(GUESS * np.exp(x))[1],
)
errors = NOISE * np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
for (name, truth), value, error in zip(TRUTH.items(), GUESS * np.exp(fit.x), errors, strict=True):
    print(f"{name:8} {value:.3e} +- {100 * error:.1f} %   (truth {truth:.3e})")
