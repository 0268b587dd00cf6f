"""Fails unless mixed and single precision are about as accurate as double, at rtol 1e-3.

It takes the cells of accuracy.py. One rounding can change which steps are accepted, so
errors are compared over all solves of a mechanism, and not one by one.
"""

import itertools
import sys
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

import chem
import numpy as np
from accuracy import make_trials, parse_arguments
from trials import METHODS, NoReferenceError, Reference

RTOL = 1e-3
GREATEST_RATIO = 1.25
# In tolerances. Where double is exact, single still has its own rounding.
NEGLIGIBLE = 0.01


def measure(trials):
    """Returns each solve's error by mechanism and precision, and whether it was promoted."""
    errors, promoted = defaultdict(lambda: defaultdict(list)), defaultdict(list)
    for trial in trials:
        try:
            reference = Reference(trial)
        except NoReferenceError:
            continue
        for method, step in itertools.product(METHODS, [0, trial.carried_step]):
            for precision in ["double", "mixed", "single"]:
                result, statistics = trial.solve(method, RTOL, step, precision)
                if precision == "double" and statistics.status != 0:
                    break
                error = reference.measure(result, RTOL)[0] if statistics.status == 0 else np.inf
                errors[trial.name.split(",")[0]][precision].append(error)
                promoted[precision].append(statistics.promoted_cells)
    return errors, promoted


def main(scratch):
    warnings.simplefilter("ignore", chem.MechanismWarning)
    errors, promoted = measure(make_trials(parse_arguments(), scratch))
    worst = 0.0
    for precision in ["mixed", "single"]:
        ratios = {
            name: max(
                summary(own[precision]) / max(summary(own["double"]), NEGLIGIBLE)
                for summary in [np.mean, np.max]
            )
            for name, own in errors.items()
        }
        for name, ratio in ratios.items():
            if not ratio <= GREATEST_RATIO:
                print(f"{precision}: {name} has {ratio:.2f} times the error of double")
        most = np.max(list(ratios.values()))
        worst = np.max([worst, most])
        print(
            f"{precision}: {len(promoted[precision])} solves, {sum(promoted[precision])} promoted;"
            f" errors up to {most:.3f} times double's"
        )
    return not worst <= GREATEST_RATIO


with tempfile.TemporaryDirectory() as folder:
    sys.exit(main(Path(folder)))
