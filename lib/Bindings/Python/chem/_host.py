"""Turns the conditions of a call into the arrays that the solver takes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _native
from ._arrays import Conditions, Given, Grid
from ._labels import Axis, Rows
from ._native import List
from ._options import EndConditions

ENVIRONMENT = "temperature", "pressure", "air", "zenith"


def refuse_unknown(given: Iterable[str], known: Iterable[str]) -> None:
    names = sorted(known)
    for name in given:
        if name not in names:
            raise TypeError(f"unknown argument '{name}'{_native.suggest_name(name, names)}")


class HostValues:
    def __init__(self, compiled: _native.Compiled) -> None:
        inputs, reactions = compiled.names(List.INPUTS), compiled.names(List.REACTIONS)
        given = {name: int(name[2:]) - 1 for name in compiled.names(List.HOST_COEFFICIENTS)}
        self._needed = compiled.names(List.ENVIRONMENT)
        self.inputs_axis = Axis(inputs, "INPUT.")
        self.tables = {
            "inputs": (self.inputs_axis, {name: i for i, name in enumerate(inputs)}, len(inputs)),
            "host_coefficients": (Axis(reactions, needed=given), given, len(reactions)),
        }
        """By argument: its last axis, the places on that which are read, and its length."""
        self.parameters = [
            *(f"ENV.{name}" for name in ENVIRONMENT),
            *(f"INPUT.{name}" for name in inputs),
            *given,
        ]

    def take(self, grid: Grid, rows: Rows, conditions: Conditions) -> list[Given | None]:
        arrays = self._take_environment(grid, rows, conditions)
        environment = dict(zip(ENVIRONMENT, arrays, strict=True))
        for name in self._needed:
            if environment[name] is not None:
                continue
            if name != "air":
                raise ValueError(f"the rates need '{name}'")
            if environment["temperature"] is None or environment["pressure"] is None:
                raise ValueError("the rates need 'air', or else 'temperature' and 'pressure'")

        for name, (axis, columns, items) in self.tables.items():
            values = rows.align_table(name, conditions.get(name), axis)
            if values is None and not columns:
                arrays.append(None)
            elif values is None or isinstance(values, Mapping):
                arrays.append(grid.gather(values or {}, columns, items))
            else:
                arrays.append(grid.read(name, values, (items,)))
        return arrays

    def take_end(
        self, grid: Grid, rows: Rows, end: EndConditions, start: Sequence[Given | None]
    ) -> list[Given | None]:
        refuse_unknown(end, EndConditions.__optional_keys__)
        arrays = self._take_environment(grid, rows, end)
        for name, at_end, at_start in zip(ENVIRONMENT, arrays, start, strict=False):
            if at_end is not None and at_start is None:
                raise ValueError(f"'at_end' has '{name}', which needs a value at the start too")
        for name, (axis, columns, items) in self.tables.items():
            values, first = rows.align_table(name, end.get(name), axis), start[len(arrays)]
            if values is None or first is None:
                arrays.append(None)
            elif isinstance(values, Mapping):
                kept = {key: grid.unflatten(first[:, place]) for key, place in columns.items()}
                arrays.append(grid.gather(kept | dict(values), columns, items))
            else:
                arrays.append(grid.read(name, values, (items,)))
        return arrays

    @staticmethod
    def _take_environment(grid: Grid, rows: Rows, given: Mapping[str, Any]) -> list[Given | None]:
        return [
            None if given.get(name) is None else grid.read(name, rows.align(name, given[name]))
            for name in ENVIRONMENT
        ]
