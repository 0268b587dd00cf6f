"""Reads xarray's objects by the names of their dimensions and by their coordinates.

As with pandas, a caller who holds such an object has imported the library.
"""

import re
import sys
from collections.abc import Hashable, Set
from typing import Any

_ITEM = "_item"


def _is(kind: str, values: object) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(values, getattr(xarray, kind))


def _has_names(array: Any) -> bool:
    """xarray numbers the dimensions that were given no names."""
    return _is("DataArray", array) and not any(re.fullmatch(r"dim_\d+", str(x)) for x in array.dims)


def find_table(values: Any, names: Set[str]) -> Any:
    """A DataArray whose last dimension has the items, if `values` labels any of those `names`."""
    if _is("Dataset", values):
        return values.to_dataarray(_ITEM).transpose(..., _ITEM)
    if _is("DataArray", values):
        for dimension in reversed(values.dims):
            if not names.isdisjoint(values.indexes.get(dimension, ())):
                return values.transpose(..., dimension)
    return None


def store(target: Any, table: Any, numbers: Any) -> None:
    """Writes new numbers for the `table` that was found in `target`."""
    table = table.copy(data=numbers)
    if _is("DataArray", target):
        target.values[...] = table.transpose(*target.dims).values
        return
    for name, array in target.items():
        array.values[...] = table.sel({_ITEM: name}).transpose(*array.dims).values


def require_writable(argument: str, target: Any, table: Any) -> None:
    for array in target.values() if _is("Dataset", target) else [target]:
        if array.chunks or (_is("Dataset", target) and array.ndim < table.ndim - 1):
            raise ValueError(
                f"'{argument}' is written to, so must hold each cell in memory; "
                "chem.xarray.integrate returns new arrays"
            )
        if array.dtype.kind != "f":
            raise TypeError(f"'{argument}' is written to, so must hold floats, not {array.dtype}")


class Dimensions:
    """Matches the cells of the DataArrays in one call.

    A table of concentrations sets their order. Without one, the arguments must agree.
    """

    def __init__(self, table: Any) -> None:
        self._cells = None if table is None else table.isel({table.dims[-1]: 0}, drop=True)
        # By dimension: its place from the last, its labels, and who had it first.
        self._first: dict[Hashable, tuple[int, Any, str]] = {}

    def align(self, argument: str, array: Any, has_items: bool = False) -> Any:
        """`array` in the order of the cells, if it is a DataArray that names its dimensions."""
        if not _has_names(array):
            return array
        items = array.dims[-1:] if has_items else ()
        own = array.dims[: array.ndim - len(items)]
        if self._cells is None:
            self._require_agreement(argument, array, own)
            return array
        for dimension in own:
            if dimension not in self._cells.dims:
                raise ValueError(f"'{argument}' has the dimension '{dimension}', but no cell has")
            labels, wanted = array.indexes.get(dimension), self._cells.indexes.get(dimension)
            if labels is None or wanted is None or labels.equals(wanted):
                continue
            if not labels.is_unique or len(labels.symmetric_difference(wanted, sort=False)):
                raise ValueError(f"'{argument}' and 'concentrations' differ along '{dimension}'")
            array = array.sel({dimension: wanted})
        missing = [dimension for dimension in self._cells.dims if dimension not in own]
        return array.expand_dims(missing).transpose(*self._cells.dims, *items)

    def _require_agreement(self, argument: str, array: Any, own: tuple[Hashable, ...]) -> None:
        for place, dimension in enumerate(reversed(own)):
            labels = array.indexes.get(dimension)
            first, wanted, other = self._first.setdefault(dimension, (place, labels, argument))
            if place != first or not (labels is None or wanted is None or labels.equals(wanted)):
                raise ValueError(
                    f"'{argument}' and '{other}' have '{dimension}' in different places or orders, "
                    "and no labelled concentrations say which is meant"
                )
