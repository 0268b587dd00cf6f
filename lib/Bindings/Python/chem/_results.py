"""What a call gives back or raises."""

import enum
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _native


class _HasStatuses(enum.EnumType):
    if TYPE_CHECKING:

        def __getattr__(cls, name: str) -> "Status": ...


class Status(enum.IntEnum, metaclass=_HasStatuses):
    """The outcome of a call or of one cell, named and numbered as in the C interface."""

    vars().update({name: number for number, name in enumerate(_native.statuses)})


@dataclass(frozen=True, eq=False)
class Statistics:
    """What an integration did. Each array has the shape of the cells."""

    status: NDArray[np.int32]
    """A `Status`."""
    blamed_species: NDArray[np.int32]
    """The index of the species most to blame for a failure, or -1."""
    accepted_steps: NDArray[np.int32]
    rejected_steps: NDArray[np.int32]
    time_reached: NDArray[np.float64]
    """Seconds."""
    last_step: NDArray[np.float64]
    """The last step accepted, in seconds."""
    negative_coefficient: NDArray[np.int32] = field(default_factory=lambda: np.array(-1, np.int32))
    """The first reaction whose coefficient comes from the inputs and is negative, or -1."""
    promoted_cells: int = 0
    """How many cells a mechanism of mixed or single precision has solved in double."""
    integrated_rates: NDArray[np.float64] | None = None
    """If asked for: each reaction's flux, integrated over the call, on a last axis."""
    mean_concentrations: NDArray[np.float64] | None = None
    """With those: each variable species' mean over the call."""


class Error(Exception):
    """The base of Chem's own exceptions."""


class CompileError(Error):
    """A mechanism could not be read or compiled. The text is the compiler's."""


class CellsFailedError(Error):
    """Some cells failed and keep their concentrations. The others are solved."""

    def __init__(self, message: str, statistics: Statistics) -> None:
        # With both in `args` the error can be pickled, as process pools need.
        super().__init__(message, statistics)
        self.statistics = statistics

    def __str__(self) -> str:
        return str(self.args[0])


class MechanismWarning(UserWarning):
    """A warning of the compiler, a value that no rate uses, or a negative rate coefficient."""


def describe_status(status: int) -> str:
    return Status(status).name.lower().replace("_", " ")


def check_call(status: int) -> None:
    """Raises if the solver refused a whole call."""
    if status > Status.CELLS_FAILED:
        kind = MemoryError if status == Status.NO_MEMORY else ValueError
        raise kind(f"the solver refused the call: {describe_status(status)}")


def describe_failures(statistics: Statistics, species: tuple[str, ...]) -> str:
    failed = np.argwhere(statistics.status != Status.OK)
    first = tuple(failed[0].tolist())
    message = "the cell failed"
    if first:
        message = f"{len(failed)} of {statistics.status.size} cells failed, first {list(first)}"
    message += f": {describe_status(int(statistics.status[first]))}"
    if (blamed := int(statistics.blamed_species[first])) >= 0:
        message += f"; species '{species[blamed]}' is most to blame"
    return message


def warn_of_negative_coefficients(statistics: Statistics, reactions: tuple[str, ...]) -> None:
    found = statistics.negative_coefficient
    if not (found >= 0).any():
        return
    cells = np.argwhere(found >= 0)
    first = tuple(cells[0].tolist())
    message = f"the rate coefficient of reaction {reactions[int(found[first])]} is negative"
    if first:
        message += f" in cell {list(first)}; {len(cells)} of {found.size} cells have such a one"
    warnings.warn(message, MechanismWarning, stacklevel=4)
