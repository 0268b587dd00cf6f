"""Solves a call's cells in parts, between which Python can show progress and see Ctrl-C.

A cell's bits depend on that cell alone, so the parts' sizes may depend on the clock.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arrays import Given, Reals

Progress = Callable[[int, int], object]

# Lanes idle at the end of each part, and each allocates a workspace. Both costs vanish in a part
# of this many seconds.
_SECONDS = 0.25
_FIRST_CELLS_PER_THREAD = 256


def select(arrays: Any, part: slice) -> Any:
    """Some cells of an array that has them on its first axis, or of each of a list's arrays."""
    if isinstance(arrays, Sequence):
        return [select(array, part) for array in arrays]
    return None if arrays is None else arrays[part]


@dataclass
class Request:
    """What an integration is to do beside advancing the cells."""

    is_adjoint: bool = False
    error_control: bool = False
    checkpoints: int = 0
    end_concentrations: Given | None = None
    end_conditions: Sequence[Given | None] | None = None
    integrated_rates: Reals | None = None
    mean_concentrations: Reals | None = None
    seeds: Reals | None = None
    results: Reals | None = None

    def select(self, part: slice) -> _native.Request:
        request = _native.Request()
        for name, value in vars(self).items():
            if value is not None:
                setattr(request, name, value if isinstance(value, int) else select(value, part))
        return request


def _print_progress(done: int, cells: int) -> None:
    end = "\n" if done == cells else ""
    print(f"\r{done} of {cells} cells", end=end, file=sys.stderr, flush=True)


def split(cells: int, threads: int, progress: Progress | bool | None) -> Iterator[slice]:
    """Gives one part even of no cells, so that the solver still checks the call."""
    report = _print_progress if progress is True else progress
    if report and not callable(report):
        raise TypeError("'progress' must be True, False or a function")
    done, size = 0, _FIRST_CELLS_PER_THREAD * (threads or os.cpu_count() or 1)
    least = size
    while True:
        started, end = time.perf_counter(), min(done + size, cells)
        yield slice(done, end)
        spent, done = time.perf_counter() - started, end
        if report:
            report(done, cells)
        if done == cells:
            return
        size = max(least, int(size * _SECONDS / max(spent, _SECONDS / 16)))
