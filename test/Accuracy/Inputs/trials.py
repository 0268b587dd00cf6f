"""One cell to solve, an independent answer for it, and how far a result is from that."""

import contextlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import chem
import numpy as np
from scipy.integrate import ODEintWarning, odeint, solve_ivp

METHODS = ["ros2", "ros3", "rodas3", "rodas3.1", "rodas4", "ros4"]
INTERVALS = [60, 300, 900, 3600, 21600, 86400]
# Errors up to this multiple of atol are within the allowance of docs/solver.md.
ALLOWANCE = 100


def make_loader(path, companions=()):
    """Compiles a mechanism once for each precision."""
    return cache(lambda precision: chem.load(path, companions=companions, precision=precision))


@dataclass
class Trial:
    name: str
    load: Callable[[str], chem.Mechanism]
    start: np.ndarray
    conditions: dict
    seconds: float
    carried_step: float
    atol: float
    tendencies: Callable
    jacobian: Callable

    @property
    def mechanism(self):
        return self.load("double")

    def solve(self, method, rtol, step, precision="double"):
        """Returns Chem's result and its statistics."""
        cell = self.start.copy()
        statistics = self.load(precision).integrate(
            cell,
            self.seconds,
            method=method,
            rtol=rtol,
            # A seed of a few molecules sets the time of an explosion, so both tighten together.
            atol=self.atol * min(1, rtol / 1e-3),
            step=np.array(float(step)),
            check=False,
            **self.conditions,
        )
        return cell[: len(self.mechanism.variables)], statistics


class NoReferenceError(Exception):
    pass


class Reference:
    """SciPy's solution at a tight tolerance, and how much it depends on its data."""

    NUDGE = 1e-5

    def __init__(self, trial):
        self.trial = trial
        start = trial.start[: len(trial.mechanism.variables)]
        times = trial.seconds * np.array([0, 1 - self.NUDGE, 1])
        _, earlier, self.values = self.integrate(start, times)
        signs = np.random.default_rng(0).choice([-1, 1], len(start))
        nudged = self.integrate(start * (1 + self.NUDGE * signs), times)[-1]
        self.sensitivity = (abs(earlier - self.values) + abs(nudged - self.values)) / self.NUDGE

    def integrate(self, start, times):
        fun, jac = self.trial.tendencies, self.trial.jacobian
        tolerances = {"rtol": 1e-9, "atol": 1e-7 * self.trial.atol}
        with warnings.catch_warnings(), contextlib.suppress(ODEintWarning):
            warnings.simplefilter("error", ODEintWarning)
            return odeint(fun, start, times, Dfun=jac, tfirst=True, mxstep=30_000, **tolerances)
        # Radau is far slower, but gets past the corners at which LSODA gives up.
        result = solve_ivp(fun, times[[0, -1]], start, "Radau", times, jac=jac, **tolerances)
        if not result.success:
            raise NoReferenceError(result.message)
        return result.y.T

    def measure(self, result, rtol):
        """Returns the worst species' error as a multiple of its tolerance, and its index.

        No solver can do better than to solve for a start and an interval that are off
        by rtol, so the tolerance includes what that would change.
        """
        tolerance = ALLOWANCE * self.trial.atol + rtol * (abs(self.values) + self.sensitivity)
        multiples = abs(result - self.values) / tolerance
        return multiples.max(), multiples.argmax()
