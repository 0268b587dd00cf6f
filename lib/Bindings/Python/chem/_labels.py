"""Reads pandas's Series and DataFrames, and xarray's tables, by their labels.

NumPy would take their values by position, whatever the labels say. pandas is never imported
here: a caller who holds one of its objects has imported it.
"""

import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from . import _native
from ._arrays import Reals, list_names, readable
from ._dimensions import Dimensions, find_table


class Named(Protocol):
    """Values by name: a dictionary, a Series, or a DataFrame with a column for each name."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


def is_labelled(values: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, (pandas.Series, pandas.DataFrame))


def _refuse_repeated(argument: str, labels: Iterable[Hashable]) -> None:
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(f"'{argument}' has {list_names(repeated)} more than once")


def _get_numbers(argument: str, table: Any) -> Reals:
    """The values of a Series or a DataFrame as they lie, without their labels."""
    array = table.to_numpy()
    if array.dtype == object and is_labelled(table):
        # Columns of mixed or nullable types, or a row of a table that also holds text.
        if table.isna().to_numpy().any():
            raise ValueError(f"'{argument}' has missing values")
        array = np.array(array.tolist())
    return readable(argument, array)


def to_dict(argument: str, values: Named | None, prefix: str) -> dict[str, Any]:
    """The values by name. A label of pandas may have the `prefix` of a cells file's column."""
    if values is None or not is_labelled(values):
        return dict(values.items()) if values else {}
    pairs = [(str(label).removeprefix(prefix), value) for label, value in values.items()]
    _refuse_repeated(argument, (name for name, _ in pairs))
    return dict(pairs)


class Axis:
    """The names along an argument's last axis, such as the species."""

    def __init__(
        self, names: Sequence[str], prefix: str = "", needed: Mapping[str, int] | None = None
    ) -> None:
        """Only the places in `needed` must have a value; its keys are further names for them."""
        self._names = list(names)
        places = {name: place for place, name in enumerate(names)}
        self._needed = places if needed is None else needed
        counts = Counter(names)
        unique = {name: place for name, place in places.items() if counts[name] == 1}
        self._places = {prefix + name: place for name, place in unique.items()} | unique
        self._places.update(self._needed)

    def find_table(self, values: Any) -> Any:
        """A DataArray with the names on its last dimension, if `values` is one or a Dataset."""
        return find_table(values, self._places.keys())

    def find(self, argument: str, table: Any) -> list[int]:
        """The place of each label along the last axis of a Series, a DataFrame or a DataArray."""
        labels = (table.axes[-1] if is_labelled(table) else table[table.dims[-1]].values).tolist()
        # pandas numbers what was given no names.
        if labels in (self._names, list(range(len(self._names)))):
            return list(range(len(labels)))
        if unknown := [str(label) for label in labels if label not in self._places]:
            raise ValueError(
                f"'{argument}' has the unknown label {list_names(unknown)}"
                + (
                    _native.suggest_name(unknown[0], self._names)
                    or f"; the names are {list_names(list(self._needed)) or 'none'}"
                )
            )
        places = [self._places[label] for label in labels]
        _refuse_repeated(argument, (self._names[place] for place in places))
        given = set(places)
        if missing := [name for name, place in self._needed.items() if place not in given]:
            raise ValueError(f"'{argument}' lacks the label {list_names(missing)}")
        return places

    def arrange(self, argument: str, values: Any) -> Any:
        """An array in the order of the names if `values` is labelled; else `values` itself."""
        if isinstance(values, (list, tuple)) and values and is_labelled(values[0]):
            return [self.arrange(argument, row) for row in values]
        if (table := self.find_table(values)) is not None:
            values = table
        elif not is_labelled(values):
            return values
        array = np.full(values.shape[:-1] + (len(self._names),), np.nan)
        array[..., self.find(argument, values)] = _get_numbers(argument, values)
        return array


class Rows:
    """Matches the labels that the arguments of one call give to the cells.

    The rows of a DataFrame of concentrations set the order. Without them nothing says which of
    two orders the cells are in, so the arguments must agree.
    """

    def __init__(self, concentrations: Any, species: Axis) -> None:
        self._dimensions = Dimensions(species.find_table(concentrations))
        # By axis of the cells, counted from the last: who labelled it first, and how.
        self._first: dict[int, tuple[str, Any]] = {}
        self._sets_order = is_labelled(concentrations) and concentrations.ndim == 2
        if self._sets_order:
            self._first[-1] = "concentrations", concentrations.index

    def align(self, argument: str, values: Any) -> Any:
        """An array in the order of the cells if `values` is labelled; else `values` itself."""
        if not is_labelled(values):
            return self._dimensions.align(argument, values)
        return _get_numbers(argument, self._match(argument, values, values.ndim))

    def align_table(self, argument: str, values: Any, items: Axis) -> Any:
        """The same for values that have `items` on their last axis, or a dictionary of them."""
        if isinstance(values, Mapping):
            return {name: self.align(name, value) for name, value in values.items()}
        if is_labelled(values):
            values = self._match(argument, values, values.ndim - 1)
        else:
            table = items.find_table(values)
            values = self._dimensions.align(argument, values if table is None else table, True)
        return items.arrange(argument, values)

    def _match(self, argument: str, table: Any, rank: int) -> Any:
        for axis, labels in enumerate(table.axes[:rank]):
            other, wanted = self._first.setdefault(axis - rank, (argument, labels))
            if labels.equals(wanted):
                continue
            problem = f"the cells of '{argument}' and '{other}' have different labels"
            if not (labels.is_unique and wanted.is_unique):
                raise ValueError(f"{problem}, and some are repeated")
            if strays := labels.symmetric_difference(wanted, sort=False).tolist():
                raise ValueError(f"{problem}: only one of them has {list_names(strays)}")
            if not self._sets_order:
                raise ValueError(
                    f"the cells of '{argument}' and '{other}' are in different orders, and no "
                    "DataFrame of concentrations says which is meant"
                )
            table = table.take(labels.get_indexer(wanted), axis=axis)
        return table


def require_reals(argument: str, table: Any) -> None:
    """Results that are stored in integers or single precision would be rounded."""
    for dtype in table.dtypes if table.ndim == 2 else [table.dtype]:
        if dtype != np.float64:
            raise TypeError(
                f"'{argument}' is written to, so must hold float64, not {dtype}; use astype(float)"
            )
