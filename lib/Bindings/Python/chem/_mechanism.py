"""A compiled mechanism and its entry points."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Conditions, Given, Grid, Reals, as_given, list_names, readable, writable
from ._code import Code, Extras, Path, Source
from ._derivatives import Derivatives, Seeds, make_seeds
from ._dimensions import require_writable, store
from ._host import HostValues, refuse_unknown
from ._labels import Axis, Named, Rows, is_labelled, require_reals, to_dict
from ._native import List
from ._options import LARGEST, MOST_THREADS, Settings, count, make_options
from ._parts import Request, select, split
from ._results import (
    CellsFailedError,
    Statistics,
    Status,
    check_call,
    describe_failures,
    warn_of_negative_coefficients,
)

Evaluator = Callable[[Given, Sequence[Given | None], Reals, int], int]

_MOST_CHECKPOINTS = 2**24
_SHOWN_REACTIONS = 200


def load(
    path: Path,
    *,
    companions: Iterable[Path] = (),
    format: str | None = None,
    press_unit: str | None = None,
    compile_host_state: bool = False,
    declare_species: bool = False,
    hold_coefficients: bool = False,
    precision: str = "double",
    cache: bool = True,
) -> "Mechanism":
    """Reads a mechanism in any format and compiles it for this machine.

    The options are those of `chem-run`: `--with`, `--from`, `--press-unit`,
    `--compile-host-state`, `--declare-species`, `--hold-coefficients`, `--precision` and the
    opposite of `--no-cache`.
    """
    source = Source(
        path, None, companions, format or "", press_unit or "", compile_host_state, declare_species
    )
    return Mechanism(Code(source, hold_coefficients, precision, cache))


def loads(
    text: str,
    *,
    companions: Iterable[Path] = (),
    format: str | None = None,
    press_unit: str | None = None,
    compile_host_state: bool = False,
    declare_species: bool = False,
    hold_coefficients: bool = False,
    precision: str = "double",
    cache: bool = True,
) -> "Mechanism":
    """As `load`, from a mechanism's text. What it includes is sought in the current folder."""
    reading = companions, format or "", press_unit or "", compile_host_state, declare_species
    source = Source("<text>", text.encode(), *reading)
    return Mechanism(Code(source, hold_coefficients, precision, cache))


class Mechanism:
    """What `load` returns. Any number of threads may use it at once.

    Concentrations are arrays with `species` on the last axis and cells on the others.
    The objects of pandas and xarray are read by their labels.
    """

    def __init__(self, code: Code) -> None:
        self._code = code
        self._compiled = compiled = code.plain
        self.unit = compiled.unit
        """Of concentrations."""
        self.species = compiled.names(List.SPECIES)
        """The variable species, the counting ones, then the fixed ones that the host gives."""
        self.variables = compiled.names(List.VARIABLES)
        """The first species: those that are integrated."""
        self.unknowns = compiled.names(List.UNKNOWNS)
        """The variables, then sums such as RO2."""
        self.reactions = compiled.names(List.REACTIONS)
        self.equations = tuple(compiled.equations)
        """By `reactions`."""
        self.inputs = compiled.names(List.INPUTS)
        self.host_coefficients = compiled.names(List.HOST_COEFFICIENTS)
        """"K.<n>" for each reaction n, counted from 1, whose rate is host code."""
        self.environment = compiled.names(List.ENVIRONMENT)
        """Those of temperature, pressure, air and zenith that the rates need."""
        self.input_units: Mapping[str, str] = self._get_units(List.INPUTS)
        self.environment_units: Mapping[str, str] = self._get_units(List.ENVIRONMENT)
        self._species = {name: index for index, name in enumerate(self.species)}
        self._species_axis = Axis(self.species, "CONC.")
        self._host = HostValues(compiled)

    def __reduce__(self) -> tuple[type["Mechanism"], tuple[Code]]:
        return Mechanism, (self._code,)

    def __repr__(self) -> str:
        return f"<Mechanism of {len(self.species)} species and {len(self.reactions)} reactions>"

    def _repr_html_(self) -> str:
        """The table that a notebook shows."""
        shown = zip(self.reactions[:_SHOWN_REACTIONS], self.equations, strict=False)
        rows = "".join(
            f"<tr><td>{html.escape(name)}</td><td>{html.escape(equation)}</td></tr>"
            for name, equation in shown
        )
        if (more := len(self.reactions) - _SHOWN_REACTIONS) > 0:
            rows += f"<tr><td></td><td>and {more} more</td></tr>"
        caption = f"<caption>{html.escape(repr(self)[1:-1])}</caption>"
        return f"<table>{caption}<tr><th>Reaction</th><th>Equation</th></tr>{rows}</table>"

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
        rows = Rows(None, self._species_axis)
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

    def reactivities(
        self,
        concentrations: ArrayLike,
        *,
        out: Reals | None = None,
        threads: int | None = 1,
        **conditions: Unpack[Conditions],
    ) -> Reals:
        """By `variables`: the loss of each as a reactant, over its concentration, in 1/s."""
        task = self._compiled.reactivities, List.VARIABLES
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
        integrated_rates: bool = False,
        **settings: Unpack[Settings],
    ) -> Statistics:
        """Advances the concentrations by `seconds`, in place.

        A cell that fails keeps its values. With `integrated_rates` the statistics have those,
        and the mean concentrations.
        """
        name, axis = "concentrations", self._species_axis
        cells: Any = concentrations
        table = axis.find_table(cells)
        if table is not None:
            require_writable(name, cells, table)
        elif is_labelled(cells):
            require_reals(name, table := cells)
        if table is not None:
            cells = axis.arrange(name, table)
        grid = Grid(writable(name, cells), len(self.species))
        state = grid.write(name, cells, (len(self.species),))
        extras = Extras(integrated_rates=integrated_rates)
        statistics = self._advance(grid, state, Rows(table, axis), seconds, settings, extras)
        if table is not None:
            final = grid.unflatten(state)[..., axis.find(name, table)]
            if is_labelled(table):
                table.iloc[:] = final
            else:
                store(concentrations, table, final)
        return self._check(statistics, settings)

    def tangent(
        self,
        concentrations: ArrayLike,
        seconds: float,
        directions: Seeds,
        *,
        error_control: bool = False,
        **settings: Unpack[Settings],
    ) -> Derivatives:
        """The derivatives of all final variables along some of the `parameters`.

        The concentrations that are given stay as they are. With `error_control` the steps keep
        the derivatives within the tolerances too.
        """
        request = Request(error_control=bool(error_control))
        return self._differentiate(concentrations, seconds, directions, request, settings)

    def adjoint(
        self,
        concentrations: ArrayLike,
        seconds: float,
        costs: Seeds,
        *,
        checkpoints: int | None = None,
        **settings: Unpack[Settings],
    ) -> Derivatives:
        """The derivatives of some final variables, or of sums of them, by all `parameters`.

        The concentrations that are given stay as they are.
        """
        request = Request(is_adjoint=True)
        request.checkpoints = count("checkpoints", checkpoints, _MOST_CHECKPOINTS)
        return self._differentiate(concentrations, seconds, costs, request, settings)

    def parameters(self, *, ramps: bool = False) -> tuple[str, ...]:
        """What derivatives are taken by. With `ramps`, those of a call that has `at_end`."""
        species = [f"CONC.{name}" for name in self.species]
        scales = [f"LNK.{n + 1}" for n in range(len(self.reactions))]
        conditions = self._host.parameters
        ends = [f"END.{name}" for name in species[len(self.variables) :] + conditions]
        return tuple(species + scales + conditions + (ends if ramps else []))

    def _differentiate(
        self,
        concentrations: ArrayLike,
        seconds: float,
        seeds: Seeds,
        request: Request,
        settings: Settings,
    ) -> Derivatives:
        cells = self._read_concentrations(concentrations)
        grid = Grid(cells, len(self.species))
        state = grid.flatten(cells).copy()
        parameters = self.parameters(ramps=settings.get("at_end") is not None)
        if request.is_adjoint:
            columns = parameters
            request.seeds, rows = make_seeds("costs", "variable", seeds, self.variables, grid)
        else:
            columns = self.variables
            request.seeds, rows = make_seeds("directions", "parameter", seeds, parameters, grid)
        request.results = results = np.empty((grid.size, len(rows), len(columns)))
        extras = Extras(tangent=not request.is_adjoint, adjoint=request.is_adjoint)
        labels = Rows(concentrations, self._species_axis)
        statistics = self._advance(grid, state, labels, seconds, settings, extras, request)
        self._check(statistics, settings)
        final = grid.unflatten(state)
        return Derivatives(grid.unflatten(results), rows, columns, final, statistics)

    def _advance(
        self,
        grid: Grid,
        state: Given,
        rows: Rows,
        seconds: float,
        settings: Settings,
        extras: Extras,
        request: Request | None = None,
    ) -> Statistics:
        refuse_unknown(settings, Settings.__optional_keys__)
        step = settings.get("step")
        steps = None if step is None else grid.write("step", step)
        if not 0 <= seconds <= LARGEST:
            raise ValueError(f"'seconds' must be finite and not negative, but is {seconds}")
        options = make_options(self._compiled, self.index, settings)
        arrays = self._host.take(grid, rows, settings)
        request = request or Request()
        if (end := settings.get("at_end")) is not None:
            extras = extras._replace(ramps=True)
            request.end_conditions = self._host.take_end(grid, rows, end, arrays)
            if (fixed := end.get("concentrations")) is not None:
                request.end_concentrations = self._take_fixed_species(grid, rows, fixed, state)
        integrals: list[Reals] = []
        if extras.integrated_rates:
            integrals = [np.empty((grid.size, len(x))) for x in (self.reactions, self.variables)]
            request.integrated_rates, request.mean_concentrations = integrals

        counts = [np.empty(grid.size, np.int32) for _ in range(5)]
        times = [np.empty(grid.size) for _ in range(2)]
        compiled, promoted = self._code.get(extras), 0
        for part in split(grid.size, options.threads, settings.get("progress")):
            status, more = compiled.integrate(
                state[part],
                select(arrays, part),
                seconds,
                select(steps, part),
                options,
                select(counts, part),
                select(times, part),
                request.select(part),
            )
            check_call(status)
            promoted += more
        outcome, blamed, accepted, rejected, negative = map(grid.unflatten, counts)
        reached, last_step = map(grid.unflatten, times)
        rates, means = map(grid.unflatten, integrals) if integrals else (None, None)
        return Statistics(
            outcome,
            blamed,
            accepted,
            rejected,
            reached,
            last_step,
            negative,
            promoted,
            rates,
            means,
        )

    def _take_fixed_species(self, grid: Grid, rows: Rows, values: Any, start: Given) -> Given:
        if not isinstance(values, Mapping):
            arranged = rows.align_table("concentrations", values, self._species_axis)
            return grid.read("concentrations", arranged, (len(self.species),))
        end = start.copy()
        for name, value in values.items():
            if (index := self.index(name)) < len(self.variables):
                raise ValueError(f"'at_end' names '{name}', which is no fixed species")
            end[:, index] = grid.read(name, rows.align(name, value))[:, 0]
        return end

    def _check(self, statistics: Statistics, settings: Settings) -> Statistics:
        warn_of_negative_coefficients(statistics, self.reactions)
        if settings.get("check", True) and np.any(statistics.status != Status.OK):
            raise CellsFailedError(describe_failures(statistics, self.variables), statistics)
        return statistics

    def _get_units(self, items: List) -> Mapping[str, str]:
        pairs = zip(self._compiled.names(items), self._compiled.units(items), strict=True)
        return MappingProxyType(dict(pairs))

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
        refuse_unknown(conditions, Conditions.__optional_keys__)
        arrays = self._host.take(grid, Rows(concentrations, self._species_axis), conditions)
        thread_count = count("threads", threads, MOST_THREADS)
        check_call(evaluator(grid.flatten(state), arrays, results, thread_count))
        return grid.unflatten(results) if out is None else out
