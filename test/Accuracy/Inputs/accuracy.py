"""Fails if a cell comes back as solved and is far from an independent solution.

Each cell is solved by every method at several tolerances, without a first step and with
a stale one. docs/solver.md has the long run and its results.
"""

import argparse
import itertools
import sys
import tempfile
import warnings
from pathlib import Path

import chem
import corpus_trials
import numpy as np
import random_trials
from trials import METHODS, NoReferenceError, Reference

# A solved cell's worst species may be off by this many times its tolerance. Errors add
# up over steps, and the worst are Ros2's after many periods of an oscillation.
GREATEST_MULTIPLE = 200
# Failing with a status is honest, but must stay rare.
GREATEST_SHARE_FAILED = 0.01


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=0, help="how many random mechanisms")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--corpus", type=Path, nargs="*", default=[], help="folders of cases")
    parser.add_argument("--rounds", type=int, default=1, help="sets of cells for each case")
    parser.add_argument("--rtol", type=float, nargs="*", default=[5e-3, 1e-3, 1e-5])
    return parser.parse_args()


def make_trials(arguments, scratch):
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
        yield from random_trials.make_trials(seed, scratch)
    for folder in arguments.corpus:
        yield from corpus_trials.make_trials(folder, arguments.rounds)


def main(scratch):
    arguments = parse_arguments()
    warnings.simplefilter("ignore", chem.MechanismWarning)
    solved, failures, unjudged = [], 0, 0
    for trial in make_trials(arguments, scratch):
        try:
            reference = Reference(trial)
        except NoReferenceError as error:
            unjudged += 1
            print(f"no reference: {trial.name}: {error}")
            continue
        for method, rtol, step in itertools.product(
            METHODS, arguments.rtol, [0, trial.carried_step]
        ):
            result, statistics = trial.solve(method, rtol, step)
            what = f"{trial.name}, {trial.seconds} s, {method}, rtol {rtol:g}, step {step:.3g}"
            if statistics.status != chem.Status.OK:
                failures += 1
                print(f"failed: {what}: {chem.Status(int(statistics.status)).name}")
                continue
            multiple, species = reference.measure(result, rtol)
            what += (
                f": {trial.mechanism.variables[species]} is {result[species]:.6g},"
                f" not {reference.values[species]:.6g}"
            )
            solved.append((multiple, what))
            if not multiple <= GREATEST_MULTIPLE:
                print(f"wrong by {multiple:.0f} tolerances: {what}")

    multiples = np.array([multiple for multiple, _ in solved])
    wrong = np.count_nonzero(~(multiples <= GREATEST_MULTIPLE))
    median, p99 = np.percentile(multiples, [50, 99])
    print(f"{len(solved)} solved, {wrong} of them wrong; {failures} failed with a status")
    print(f"{unjudged} cells had no reference")
    print(f"multiples of the tolerance: median {median:.2g}, 99th percentile {p99:.2g}")
    print("worst {:.3g}: {}".format(*max(solved)))
    return wrong > 0 or failures > GREATEST_SHARE_FAILED * len(solved)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))
