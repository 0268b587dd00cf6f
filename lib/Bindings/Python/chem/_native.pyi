from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ._code import Source

_Reals = NDArray[np.float64]
_Integers = NDArray[np.int32]
_Given = NDArray[np.float64 | np.float32]
_Conditions = Sequence[_Given | None]

version: str
default_rtol: float
statuses: list[str]
methods: list[str]

class _HasLists(type):
    def __getattr__(cls, name: str) -> List: ...

class List(metaclass=_HasLists): ...

class Options:
    method: int
    rtol: float
    atol: float
    species_rtol: list[float]
    species_atol: list[float]
    min_step: float
    max_step: float
    max_steps: int
    nonnegative: int
    threads: int

class Request:
    end_concentrations: _Given | None
    end_conditions: _Conditions | None
    integrated_rates: _Reals | None
    mean_concentrations: _Reals | None
    seeds: _Reals | None
    results: _Reals | None
    is_adjoint: bool
    error_control: bool
    checkpoints: int

class Compiled:
    @property
    def ir(self) -> bytes: ...
    @property
    def unit(self) -> str: ...
    @property
    def default_atol(self) -> float: ...
    @property
    def initial_values(self) -> list[float | None]: ...
    @property
    def equations(self) -> list[str]: ...
    @property
    def is_needed(self) -> list[bool]: ...
    def count(self, items: List, /) -> int: ...
    def names(self, items: List, /) -> tuple[str, ...]: ...
    def units(self, items: List, /) -> tuple[str, ...]: ...
    def jacobian_pattern(self, rows: _Integers, columns: _Integers) -> None: ...
    def integrate(
        self,
        concentrations: _Given,
        conditions: _Conditions,
        seconds: float,
        step: _Given | None,
        options: Options,
        counts: Sequence[_Integers],
        times: Sequence[_Reals],
        request: Request,
    ) -> list[int]: ...
    def coefficients(
        self, concentrations: _Given, conditions: _Conditions, results: _Reals, threads: int
    ) -> int: ...
    fluxes = coefficients
    tendencies = coefficients
    reactivities = coefficients
    jacobian = coefficients

class BoxCall:
    species: list[str]
    budgets: bool
    sensitivities: bool
    rtol: float | None
    atol: float | None
    species_rtol: dict[str, float]
    species_atol: dict[str, float]
    options: Options
    cache: bool
    def set_scenario(self, path: bytes, text: str | None) -> None: ...

_Variable = tuple[str, list[int], dict[str, str], _Reals | list[str]]

def run_box(
    source: Source, call: BoxCall, progress: Callable[[float], object], /
) -> tuple[tuple[dict[str, str], list[_Variable]] | None, str]: ...
def load(
    source: Source, hold_coefficients: bool, precision: str, cache: bool, extras: Sequence[bool]
) -> tuple[Compiled | None, str]: ...
def suggest_name(name: str, candidates: Sequence[str], /) -> str: ...
