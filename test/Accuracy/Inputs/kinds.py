"""Each way in which a Rosenbrock step can be wrong while its estimate is small.

kinds.py [--run=PROGRAM] [--method=NAME] [KIND...]

Every case is solved with default tolerances by each method, from no first step and from
stale ones. The right values are closed forms.
"""

import argparse
import csv
import io
import re
import subprocess
from dataclasses import dataclass, field
from math import dist, exp
from pathlib import Path


@dataclass
class Kind:
    equations: str
    seconds: float
    # Each is the values at the start, and for some species the right one and its tolerance.
    cases: list
    flags: list = field(default_factory=list)
    status: str = "ok"
    warning: str = ""
    # A state, and the distance from it within which no cell may end.
    orbit: tuple = ({}, 0)


def within(value, share=0.02):
    return value, share * abs(value)


IDLE = "".join(f"S{i} = PROD : 1d-8;" for i in range(1000))
IDLE_START = {f"S{i}": 1e9 for i in range(1000)}
SOURCE = "S = S + X : 1d-3;"


def saturating(rate):
    """A sink of at most 4e6/s against a source of S/1000."""
    return Kind(
        f"{SOURCE} X = P : 4d6 * {rate};",
        1000,
        [
            # The source is the greater, and X leaves zero.
            ({"S": 5e9}, {"X": within(1e9), "P": within(4e9)}),
            ({"S": 5e9, "X": 1e-12}, {"X": within(1e9), "P": within(4e9)}),
            # The sink is the greater, and X runs out on the way.
            ({"S": 1e9, "X": 2e9}, {"X": (0, 1e4), "P": within(3e9, 1e-4)}),
            ({"X": 2e9}, {"X": (0, 1e4), "P": within(2e9, 1e-4)}),
        ],
    )


def circling(equations, centre, offsets, radius, seconds=300):
    """An oscillator near its steady state, which one long step would land on.

    Its phase hangs on the last digits of its start, so only its distance is checked.
    The values are in units of 1e9, and each radius is below the orbit's least.
    """
    middle = {name: 1e9 * x for name, x in zip("XYZ", centre, strict=False)}
    starts = [middle | {"S": 1e9, "X": middle["X"] * (1 + offset)} for offset in offsets]
    return Kind(equations, seconds, [(start, {}) for start in starts], orbit=(middle, 1e9 * radius))


KINDS = {
    "overshoot": Kind(
        "A = B : K;",
        1000,
        [
            ({"A": 5e9, "B": 1e11, "K": k}, {"A": (5e9 * exp(-1000 * k), 2e3)})
            for k in [0.02, 0.05, 0.1, 0.3, 1, 30, 1e3, 1e6]
        ],
    ),
    "idle species": Kind(
        "A = B : K;" + IDLE,
        1000,
        [
            (IDLE_START | {"A": 5e9, "B": 1e12, "K": k}, {"A": (end, 0.1 * end + 1e4)})
            for k in [1e-3, 3e-3, 5e-3, 0.03, 0.5, 10]
            for end in [5e9 * exp(-1000 * k)]
        ],
    ),
    "clipping": Kind(
        "A = B : K;" + IDLE,
        1000,
        [({"A": 5e9, "K": k}, {"B": within(5e9, 1e-6)}) for k in [0.03, 0.5, 10, 1e3]],
        ["--nonnegative", "--rtol=1e-2"],
    ),
    "guard": saturating("1 / (C(ind_X) + 1d-30)"),
    "Michaelis-Menten": saturating("1 / (C(ind_X) + 1d-2)"),
    "Hill": saturating("C(ind_X) / (C(ind_X)**2 + 1d-4)"),
    "limiter": saturating("1 / MAX(C(ind_X), 1d-6)"),
    # X stays far below atol until B has run out.
    "titration": Kind(
        f"{SOURCE} X + B = P : 1d2;",
        1000,
        [({"S": 5e9, "B": b}, {"X": within(5e9 - b), "B": (0, 1e4)}) for b in [1e8, 4e9]],
    ),
    # X = (source / K)^2 in the end.
    "root": Kind(
        f"{SOURCE} S = S + P - X : 1d-10 * K * SQRT(C(ind_X));",
        1000,
        [
            ({"S": 1e10, "X": x, "K": k}, {"X": (end, 0.02 * end + 10), "P": within(1e10 - end)})
            for x in [0, 1e-30, 1e-12, 1e6]
            for k in [1e3, 1e5, 1e8]
            for end in [(1e7 / k) ** 2]
        ],
    ),
    # sqrt(X) falls by K t / 4, until nothing is left.
    "extinction": Kind(
        "S = S + P - X : 0.5d-9 * K * SQRT(C(ind_X));",
        1000,
        [
            ({"S": 1e9, "X": 1e10, "K": 200}, {"X": within((1e5 - 200 * 250) ** 2)}),
            ({"S": 1e9, "X": 1e10, "K": 1e3}, {"X": (0, 1e3), "P": within(1e10, 1e-6)}),
        ],
    ),
    # Logistic growth, in every number of modes, from seeds above and below atol.
    "growth": Kind(
        "".join(f"A{i} + X{i} = 2 X{i} : {i + 1}d-12;" for i in range(4)),
        2000,
        [
            (
                {f"A{i}": 1e12 for i in range(4)} | {f"X{i}": seed for i in range(modes)},
                {f"X{i}": (1e12, 1e9) if i < modes else (0, 0) for i in range(4)},
            )
            for modes in range(5)
            for seed in [1e3, 1e-8]
        ],
    ),
    # Halfway up, where the time of the explosion shows.
    "seed below atol": Kind(
        "A + X = 2 X : 1d-12;",
        30,
        [({"A": 1e12, "X": 1e12 * exp(-30)}, {"X": within(5e11, 0.15)})],
    ),
    "chain branching": Kind(
        "A + X = 2 Y : 1d-11; Y = X : 50.; B + U = 2 V : 2d-11; V = U : 7.;",
        2000,
        [
            ({"A": 1e12, "B": 1e12, "X": 10, "U": 10}, {"X": within(1e12), "U": within(1e12)}),
            ({"A": 1e12, "B": 1e12, "X": 10}, {"X": within(1e12), "U": (0, 0)}),
        ],
    ),
    "Brusselator": circling(
        "S = S + X : 1.; 2 X + Y = 3 X : 1d-18; X = Y : 2.6; X = PROD : 1.;",
        [1, 2.6],
        [0.005, -0.03],
        0.4,
    ),
    # The loop closes through a dimer, and its two paths cancel over a long step.
    "delayed Brusselator": circling(
        "S = S + X : 1.; 2 X = 2 X + Z : 1d-9; Z = PROD : 50.; Z + Y = Z + X : 5d-8;"
        "X = Y : 3.; X = PROD : 1.;",
        [1, 3, 0.02],
        [0.01, -0.03],
        0.4,
    ),
    # The loop is a small share of X's loss, and neither grows nor dies away.
    "buffered Lotka-Volterra": circling(
        "X = 2 X : 1.; X + Y = 2 Y : 1d-9; Y = PROD : 1.; X = Z : 1d4; Z = X : 1d5; S = S : 0.;",
        [1, 1, 0.1],
        [0.1, -0.2],
        0.03,
        seconds=60,
    ),
    # No species feeds its own growth, and every pivot is positive.
    "negative feedback": circling(
        "S = S + X : 2 / (1 + (1d-9 * C(ind_Z))**30); X = Y : 1.; Y = Z : 1.; Z = PROD : 1.;",
        [1, 1, 1],
        [0.03, -0.1],
        0.1,
    ),
    # X falls below atol, where an error of sign would run away.
    "self-reaction": Kind(
        f"{SOURCE} X + X = P : 1d4; X = PROD : 1d3;",
        3600,
        [({"X": x}, {"X": (0, 1)}) for x in [1e-3, 1, 1e9]],
    ),
    # A negative yield and a negative start are meant, and a divisor sees them.
    "meant negative": Kind(
        "S = S - X : 1d-3; S = S + P : 1d6 / (2d9 + C(ind_X)); A = B : 1d-3;",
        1000,
        [
            ({"S": 1e9, "X": 1e8}, {"X": within(-9e8, 1e-9), "P": within(6.4663e8, 5e-3)}),
            ({"A": -1e9}, {"B": within(-1e9 * (1 - exp(-1)))}),
        ],
    ),
    "negative coefficient": Kind(
        "A = B : K;",
        1000,
        [({"A": 1e9, "K": -1e-3}, {"B": within(1e9 * (1 - exp(1)))})],
        warning="reaction R1 .* is negative",
    ),
    # It lies past the last stage of a whole step of Ros3, and its divisor overflows.
    "steep switch": Kind(
        f"{SOURCE} S = S + P : 1d-3 / (1 + EXP((5d8 - C(ind_X)) / 1d5));",
        1000,
        [({"S": 1e9}, {"P": within(5e8)})],
    ),
    "explosion": Kind("2 X = 3 X : 1d-9;", 10, [({"X": 1e9}, {})], status="step too small"),
}


def write_mechanism(kind):
    reactions = [text.strip() for text in kind.equations.split(";")[:-1]]
    sides = " ".join(text.split(":")[0] for text in reactions)
    species = sorted(set(re.findall(r"[A-Z]\w*", sides)) - {"PROD"})
    text = "#DEFVAR\n" + "".join(f"{name} = IGNORE;\n" for name in species)
    return species, text + "#EQUATIONS\n" + "".join(f"{line};\n" for line in reactions)


def find_faults(name, kind, method):
    species, text = write_mechanism(kind)
    mechanism = Path(name.replace(" ", "-") + ".kpp")
    mechanism.write_text(text)
    inputs = ["K"] if "K" in kind.cases[0][0] else []
    steps = [0, 1e-9 * kind.seconds, 0.5 * kind.seconds, 1e3 * kind.seconds]
    trials = [(step, *case) for case in kind.cases for step in steps]
    with open("cells.csv", "w") as file:
        print(
            "STEP",
            *(f"CONC.{x}" for x in species),
            *(f"INPUT.{x}" for x in inputs),
            sep=",",
            file=file,
        )
        for step, start, _ in trials:
            print(step, *(start.get(x, 0) for x in species + inputs), sep=",", file=file)
    command = [arguments.run, mechanism, "--cells=cells.csv", f"--time={kind.seconds}"]
    command += [f"--method={method}", "-o", "result.csv", *kind.flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert Path("result.csv").exists(), done.stderr
    rows = list(csv.DictReader(io.StringIO(Path("result.csv").read_text())))
    Path("result.csv").unlink()
    if not re.search(kind.warning, done.stderr):
        yield "no warning"
    for (step, start, wanted), row in zip(trials, rows, strict=True):
        case = {x: value for x, value in start.items() if x not in IDLE_START} | {"step": step}
        if row["STATUS"] != kind.status:
            yield f"{case}: {row['STATUS']}"
            continue
        centre, radius = kind.orbit
        if dist(centre.values(), [float(row[f"CONC.{x}"]) for x in centre]) < radius:
            yield f"{case}: the oscillation has died"
        for x, (value, tolerance) in wanted.items():
            if not abs(float(row[f"CONC.{x}"]) - value) <= tolerance:
                yield f"{case}: {x} is {row[f'CONC.{x}']}, not {value:.6g}"


parser = argparse.ArgumentParser()
parser.add_argument("--run", default="chem-run")
parser.add_argument("--method", action="append")
parser.add_argument("kinds", nargs="*", default=KINDS)
arguments = parser.parse_args()
faults = [
    f"{name}, {method}: {fault}"
    for name in arguments.kinds
    for method in arguments.method or ["ros2", "ros3", "rodas3", "rodas3.1", "rodas4", "ros4"]
    for fault in find_faults(name, KINDS[name], method)
]
assert not faults, "\n".join(faults)
