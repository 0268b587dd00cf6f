"""The options of an integration, as callers write them and as the solver takes them."""

import math
import operator
from collections.abc import Callable
from typing import TypedDict

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Conditions, Given
from ._labels import Named, to_dict
from ._parts import Progress

MOST_THREADS = 4096
LARGEST = 1e300
_MOST_STEPS = 2**31 - 1


class EndConditions(Conditions, total=False):
    """Values at the end of a call. What is absent stays as it is at the start."""

    concentrations: Named | ArrayLike | None
    """Of fixed species, by name; or a whole array, whose variable species are not read."""


class SolverSettings(TypedDict, total=False):
    """An option of `None` has its default."""

    method: str | None
    rtol: float | None
    atol: float | None
    species_rtol: Named | None
    species_atol: Named | None
    min_step: float | None
    max_step: float | None
    max_steps: int | None
    nonnegative: bool
    threads: int | None
    """1 unless given. `None` takes as many as OpenMP would."""


class Settings(Conditions, SolverSettings, total=False):
    """How to integrate, and under which conditions."""

    step: Given | None
    """Carries each cell's step from call to call; 0 lets the solver choose."""
    check: bool
    """Unless it is false, a cell that fails raises `CellsFailedError`."""
    at_end: EndConditions | None
    """The conditions go linearly to these."""
    progress: Progress | bool | None
    """True prints a count of cells. A function is given the cells that are done, and all."""


def positive(name: str, value: float | None, limit: float) -> float:
    """To the solver 0 means the default, which a caller who writes it does not mean."""
    if value is None:
        return 0
    if not 0 < value <= limit:
        raise ValueError(f"'{name}' must be above 0 and at most {limit:g}, but is {value}")
    return value


def count(name: str, value: int | None, limit: int) -> int:
    return operator.index(positive(name, value, limit))  # type: ignore[arg-type]


def _find_method(name: str | None) -> int:
    if name is None:
        return 0
    methods = _native.methods
    if name.lower() not in methods:
        raise ValueError(f"unknown method '{name}'; the methods are {', '.join(methods[1:])}")
    return methods.index(name.lower())


def make_common_options(settings: SolverSettings) -> _native.Options:
    """All but the tolerances of single species."""
    options = _native.Options()
    options.method = _find_method(settings.get("method"))
    options.rtol = positive("rtol", settings.get("rtol"), 1)
    options.atol = positive("atol", settings.get("atol"), LARGEST)
    options.max_step = positive("max_step", settings.get("max_step"), math.inf)
    options.min_step = positive("min_step", settings.get("min_step"), options.max_step or LARGEST)
    options.max_steps = count("max_steps", settings.get("max_steps"), _MOST_STEPS)
    options.nonnegative = int(bool(settings.get("nonnegative")))
    options.threads = count("threads", settings.get("threads", 1), MOST_THREADS)
    return options


def make_options(
    compiled: _native.Compiled, find_species: Callable[[str], int], settings: Settings
) -> _native.Options:
    def spread(option: str, named: Named | None, common: float, limit: float) -> list[float]:
        tolerances = to_dict(option, named, "CONC.")
        if not tolerances:
            return []
        values = [common] * compiled.count(_native.List.VARIABLES)
        for name, tolerance in tolerances.items():
            if (index := find_species(name)) >= len(values):
                raise ValueError(f"'{option}' names '{name}', which is no variable species")
            values[index] = positive(f"{option}[{name}]", tolerance, limit)
        return values

    options = make_common_options(settings)
    options.species_rtol = spread(
        "species_rtol", settings.get("species_rtol"), options.rtol or _native.default_rtol, 1
    )
    options.species_atol = spread(
        "species_atol", settings.get("species_atol"), options.atol or compiled.default_atol, LARGEST
    )
    return options
