"""The seeds and the results of the tangent and the adjoint."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Grid, Reals, readable
from ._results import Statistics

Seeds = str | Sequence[str | Mapping[str, float]] | ArrayLike
"""Names, or weights by name; or an array of (..., vector, item) that is broadcast over cells."""


@dataclass(frozen=True, eq=False)
class Derivatives:
    """What `Mechanism.tangent` and `Mechanism.adjoint` give."""

    values: Reals
    """Of shape (cells..., rows, columns). They are NaN in a cell that failed."""
    rows: tuple[str, ...]
    """The directions or the costs: by name where they were given so, and else by number."""
    columns: tuple[str, ...]
    """The variable species of a tangent, or the parameters of an adjoint."""
    concentrations: Reals
    """At the end of the call."""
    statistics: Statistics

    def __getitem__(self, names: tuple[str, str]) -> Reals:
        """One row and column, in all cells."""
        row, column = names
        return self.values[..., find("row", row, self.rows), find("column", column, self.columns)]


def find(what: str, name: str, names: Sequence[str]) -> int:
    """A species may be named with or without `CONC.`."""
    for spelling in name, f"CONC.{name}", name.removeprefix("CONC."):
        if spelling in names:
            return names.index(spelling)
    raise ValueError(f"there is no {what} '{name}'{_native.suggest_name(name, names)}")


def make_seeds(
    argument: str, what: str, seeds: Seeds, names: Sequence[str], grid: Grid
) -> tuple[Reals, tuple[str, ...]]:
    """An array of (cell, vector, item), and a name for each vector."""
    listed = [seeds] if isinstance(seeds, str | Mapping) else seeds
    if isinstance(listed, list | tuple) and all(isinstance(x, str | Mapping) for x in listed):
        array = np.zeros((len(listed), len(names)))
        for vector, seed in zip(array, listed, strict=True):
            for name, weight in ({seed: 1} if isinstance(seed, str) else seed).items():
                vector[find(what, name, names)] += weight
        rows = tuple(x if isinstance(x, str) else str(i) for i, x in enumerate(listed))
    else:
        array = np.atleast_2d(readable(argument, seeds))  # type: ignore[arg-type]
        rows = tuple(map(str, range(array.shape[-2])))
    shape = (len(rows), len(names))
    if array.shape == shape:
        return np.broadcast_to(array, (grid.size, *shape)), rows
    cells = grid.broadcast(argument, array, shape)
    return np.asarray(cells.reshape((grid.size, *shape), order=grid.order), np.float64), rows
