"""A compiled mechanism and its entry points."""

import math
import operator
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Conditions, Given, Grid, Reals, as_given, list_names, readable, writable
from ._labels import Axis, Named, Rows, is_labelled, require_reals, to_dict
from ._native import List
from ._results import (
    CellsFailedError,
    CompileError,
    MechanismWarning,
    Statistics,
    Status,
    check_call,
    describe_failures,
    warn_of_negative_coefficients,
)

Path = str | os.PathLike[str]
Evaluator = Callable[[Given, Sequence[Given | None], Reals, int], int]

_MOST_THREADS = 4096
_MOST_STEPS = 2**31 - 1
_LARGEST = 1e300


def load(
    path: Path,
    *,
    companions: Iterable[Path] = (),
    format: str | None = None,
    press_unit: str | None = None,
    compile_host_state: bool = False,
    hold_coefficients: bool = False,
    precision: str = "double",
    cache: bool = True,
) -> "Mechanism":
    """Reads a mechanism in any format and compiles it for this machine.

    The options are those of `chem-run`: `--with`, `--from`, `--press-unit`,
    `--compile-host-state`, `--hold-coefficients`, `--precision` and the opposite of `--no-cache`.
    """
    if isinstance(companions, str | os.PathLike):
        raise TypeError("'companions' must be a list of paths")
    others = [os.fsencode(companion) for companion in companions]
    compiled, messages = _native.load(
        os.fsencode(path),
        others,
        format or "",
        press_unit or "",
        compile_host_state,
        hold_coefficients,
        precision,
        cache,
    )
    if compiled is None:
        raise CompileError(messages.rstrip())
    if messages:
        warnings.warn(messages.rstrip(), MechanismWarning, stacklevel=2)
    return Mechanism(compiled)


def _positive(name: str, value: float | None, limit: float) -> float:
    """To the solver 0 means the default, which a caller who writes it does not mean."""
    if value is None:
        return 0
    if not 0 < value <= limit:
        raise ValueError(f"'{name}' must be above 0 and at most {limit:g}, but is {value}")
    return value


def _count(name: str, value: int | None, limit: int) -> int:
    return operator.index(_positive(name, value, limit))  # type: ignore[arg-type]


def _number(names: Sequence[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


class Mechanism:
    """What `load` returns. Any number of threads may use it at once.

    Concentrations are arrays with `species` on the last axis and cells on the others.
    Series and DataFrames of pandas are read by their labels.
    """

    def __init__(self, compiled: _native.Compiled) -> None:
        self._compiled = compiled
        self.unit = compiled.unit
        """Of concentrations."""
        self.species = compiled.names(List.SPECIES)
        """The variable species, the counting ones, then the fixed ones that the host gives."""
        self.variables = compiled.names(List.VARIABLES)
        """The first species: those that are integrated."""
        self.unknowns = compiled.names(List.UNKNOWNS)
        """The variables, then sums such as RO2."""
        self.reactions = compiled.names(List.REACTIONS)
        self.inputs = compiled.names(List.INPUTS)
        self.host_coefficients = compiled.names(List.HOST_COEFFICIENTS)
        """"K.<n>" for each reaction n, counted from 1, whose rate is host code."""
        self.environment = compiled.names(List.ENVIRONMENT)
        """Those of temperature, pressure, air and zenith that the rates need."""
        self.input_units: Mapping[str, str] = self._get_units(List.INPUTS)
        self.environment_units: Mapping[str, str] = self._get_units(List.ENVIRONMENT)
        self._species = _number(self.species)
        self._inputs = _number(self.inputs)
        self._host_coefficients = {name: int(name[2:]) - 1 for name in self.host_coefficients}
        self._species_axis = Axis(self.species, "CONC.")
        self._inputs_axis = Axis(self.inputs, "INPUT.")
        self._reactions_axis = Axis(self.reactions, needed=self._host_coefficients)

    def __repr__(self) -> str:
        return f"<Mechanism of {len(self.species)} species and {len(self.reactions)} reactions>"

    def index(self, species: str) -> int:
        """The place of a species on the last axis of the concentrations."""
        if species not in self._species:
            suggestion = _native.suggest_name(species, self.species)
            raise ValueError(f"the concentrations hold no species '{species}'{suggestion}")
        return self._species[species]

    def concentrations(
        self, values: Named | None = None, *, shape: int | Sequence[int] = ()
    ) -> Reals:
        """A new array for cells of `shape`, broadcast with the shapes of `values`.

        A species without a value gets the mechanism's initial one. Failing that, a
        variable species is 0, and a fixed one is an error if it reacts.
        """
        rows = Rows()
        given = {
            self.index(name): readable(name, rows.align(name, value))
            for name, value in to_dict("values", values, "CONC.").items()
        }
        row, missing = np.zeros(len(self.species)), []
        is_needed = self._compiled.is_needed
        for index, initial in enumerate(self._compiled.initial_values):
            if initial is not None:
                row[index] = initial
            elif index >= len(self.variables):
                row[index] = np.nan
                if is_needed[index] and index not in given:
                    missing.append(self.species[index])
        if missing:
            raise ValueError(f"the rates need the fixed species {list_names(missing)}")
        cells = np.broadcast_shapes(shape, *{value.shape for value in given.values()})
        result = np.full(cells + row.shape, row)
        for index, value in given.items():
            result[..., index] = value
        return result

    def coefficients(
        self,
        concentrations: ArrayLike,
        *,
        out: Reals | None = None,
        threads: int | None = 1,
        **conditions: Unpack[Conditions],
    ) -> Reals:
        """By `reactions`: each rate coefficient as the mechanism states it."""
        task = self._compiled.coefficients, List.REACTIONS
        return self._evaluate(*task, concentrations, out, threads, conditions)

    def fluxes(
        self,
        concentrations: ArrayLike,
        *,
        out: Reals | None = None,
        threads: int | None = 1,
        **conditions: Unpack[Conditions],
    ) -> Reals:
        """By `reactions`: each coefficient times its reactants."""
        task = self._compiled.fluxes, List.REACTIONS
        return self._evaluate(*task, concentrations, out, threads, conditions)

    def tendencies(
        self,
        concentrations: ArrayLike,
        *,
        out: Reals | None = None,
        threads: int | None = 1,
        **conditions: Unpack[Conditions],
    ) -> Reals:
        """By `variables`: the change of each concentration per second."""
        task = self._compiled.tendencies, List.VARIABLES
        return self._evaluate(*task, concentrations, out, threads, conditions)

    def jacobian(
        self,
        concentrations: ArrayLike,
        *,
        out: Reals | None = None,
        threads: int | None = 1,
        **conditions: Unpack[Conditions],
    ) -> Reals:
        """The entries of `jacobian_pattern`. `OdeSystem.jac` gives a whole matrix."""
        task = self._compiled.jacobian, List.JACOBIAN_ENTRIES
        return self._evaluate(*task, concentrations, out, threads, conditions)

    @cached_property
    def jacobian_pattern(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Each entry's row and column in `unknowns`.

        The row of a sum z = g(y) holds the derivatives of g(y) - z.
        """
        rows, columns = np.empty((2, self._compiled.count(List.JACOBIAN_ENTRIES)), np.int32)
        self._compiled.jacobian_pattern(rows, columns)
        rows.flags.writeable = columns.flags.writeable = False
        return rows, columns

    def integrate(
        self,
        concentrations: Given | Named,
        seconds: float,
        *,
        step: Given | None = None,
        method: str | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        species_rtol: Named | None = None,
        species_atol: Named | None = None,
        min_step: float | None = None,
        max_step: float | None = None,
        max_steps: int | None = None,
        nonnegative: bool = False,
        threads: int | None = 1,
        check: bool = True,
        **conditions: Unpack[Conditions],
    ) -> Statistics:
        """Advances the concentrations by `seconds`, in place.

        `step` carries each cell's step from call to call; 0 lets the solver choose. A cell
        that fails keeps its values, and raises `CellsFailedError` unless `check` is false.
        """
        table: Any = concentrations if is_labelled(concentrations) else None
        cells = concentrations
        if table is not None:
            require_reals("concentrations", table)
            cells = self._species_axis.arrange("concentrations", table)
        grid = Grid(writable("concentrations", cells), len(self.species))
        state = grid.write("concentrations", cells, (len(self.species),))
        steps = None if step is None else grid.write("step", step)
        if not 0 <= seconds <= _LARGEST:
            raise ValueError(f"'seconds' must be finite and not negative, but is {seconds}")

        options = _native.Options()
        options.method = self._find_method(method)
        options.rtol = _positive("rtol", rtol, 1)
        options.atol = _positive("atol", atol, _LARGEST)
        options.species_rtol = self._spread(
            "species_rtol", species_rtol, rtol or _native.default_rtol, 1
        )
        options.species_atol = self._spread(
            "species_atol", species_atol, atol or self._compiled.default_atol, _LARGEST
        )
        options.max_step = _positive("max_step", max_step, math.inf)
        options.min_step = _positive("min_step", min_step, max_step or _LARGEST)
        options.max_steps = _count("max_steps", max_steps, _MOST_STEPS)
        options.nonnegative = int(bool(nonnegative))
        options.threads = _count("threads", threads, _MOST_THREADS)

        counts = [np.empty(grid.size, np.int32) for _ in range(5)]
        times = [np.empty(grid.size) for _ in range(2)]
        arrays = self._take_conditions(grid, Rows(table), conditions)
        status, promoted = self._compiled.integrate(
            state, arrays, seconds, steps, options, counts, times
        )
        check_call(status)
        if table is not None:
            places = self._species_axis.find("concentrations", table)
            table.iloc[:] = grid.unflatten(state)[..., places]
        outcome, blamed, accepted, rejected, negative = (grid.unflatten(array) for array in counts)
        reached, last_step = (grid.unflatten(array) for array in times)
        statistics = Statistics(
            outcome, blamed, accepted, rejected, reached, last_step, negative, promoted
        )
        warn_of_negative_coefficients(statistics, self.reactions)
        if check and status == Status.CELLS_FAILED:
            raise CellsFailedError(describe_failures(statistics, self.variables), statistics)
        return statistics

    def _get_units(self, items: List) -> Mapping[str, str]:
        pairs = zip(self._compiled.names(items), self._compiled.units(items), strict=True)
        return MappingProxyType(dict(pairs))

    def _find_method(self, name: str | None) -> int:
        if name is None:
            return 0
        methods = self._compiled.names(List.METHODS)
        if name.lower() not in methods:
            raise ValueError(f"unknown method '{name}'; the methods are {', '.join(methods[1:])}")
        return methods.index(name.lower())

    def _spread(self, option: str, named: Named | None, common: float, limit: float) -> list[float]:
        tolerances = to_dict(option, named, "CONC.")
        if not tolerances:
            return []
        values = [common] * len(self.variables)
        for name, tolerance in tolerances.items():
            if (index := self.index(name)) >= len(values):
                raise ValueError(f"'{option}' names '{name}', which is no variable species")
            values[index] = _positive(f"{option}[{name}]", tolerance, limit)
        return values

    def _take_conditions(
        self, grid: Grid, rows: Rows, conditions: Conditions
    ) -> list[Given | None]:
        for name in conditions:
            if name not in Conditions.__optional_keys__:
                suggestion = _native.suggest_name(name, sorted(Conditions.__optional_keys__))
                raise TypeError(f"unknown argument '{name}'{suggestion}")
        environment = {
            "temperature": conditions.get("temperature"),
            "pressure": conditions.get("pressure"),
            "air": conditions.get("air"),
            "zenith": conditions.get("zenith"),
        }
        for name in self.environment:
            if environment[name] is not None:
                continue
            if name != "air":
                raise ValueError(f"the rates need '{name}'")
            if environment["temperature"] is None or environment["pressure"] is None:
                raise ValueError("the rates need 'air', or else 'temperature' and 'pressure'")

        arrays = [
            None if value is None else grid.read(name, rows.align(name, value))
            for name, value in environment.items()
        ]
        for name, axis, columns, items in [
            ("inputs", self._inputs_axis, self._inputs, len(self.inputs)),
            (
                "host_coefficients",
                self._reactions_axis,
                self._host_coefficients,
                len(self.reactions),
            ),
        ]:
            values = rows.align_table(name, conditions.get(name), axis)
            if values is None and not columns:
                arrays.append(None)
            elif values is None or isinstance(values, Mapping):
                arrays.append(grid.gather(values or {}, columns, items))
            else:
                arrays.append(grid.read(name, values, (items,)))
        return arrays

    def _read_concentrations(self, concentrations: ArrayLike) -> Reals:
        name = "concentrations"
        return readable(name, self._species_axis.arrange(name, concentrations))

    def _evaluate(
        self,
        evaluator: Evaluator,
        items: List,
        concentrations: ArrayLike,
        out: Reals | None,
        threads: int | None,
        conditions: Conditions,
    ) -> Reals:
        name = "concentrations"
        state = as_given(name, self._species_axis.arrange(name, concentrations))
        grid = Grid(state, len(self.species))
        width = self._compiled.count(items)
        results: Any = (
            np.empty((grid.size, width)) if out is None else grid.write("out", out, (width,))
        )
        if results.dtype != np.float64:
            raise TypeError(f"'out' must be an array of float64, not {results.dtype}")
        if out is not None and np.shares_memory(results, state):
            raise ValueError("'out' overlaps 'concentrations'")
        arrays = self._take_conditions(grid, Rows(concentrations), conditions)
        thread_count = _count("threads", threads, _MOST_THREADS)
        check_call(evaluator(grid.flatten(state), arrays, results, thread_count))
        return grid.unflatten(results) if out is None else out
