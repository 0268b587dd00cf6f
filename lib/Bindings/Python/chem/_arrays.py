"""Views the caller's arrays as the (cell, item) matrices that the solver takes."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._results import MechanismWarning

Reals = NDArray[np.float64]
Given = NDArray[np.float64 | np.float32]
"""What the solver reads and writes where it lies."""
Scalar = TypeVar("Scalar", bound=np.generic)


class Conditions(TypedDict, total=False):
    """What rates take from the host. Each value is broadcast over the cells."""

    temperature: ArrayLike | None
    """K"""
    pressure: ArrayLike | None
    """Pa"""
    air: ArrayLike | None
    """The density of air. If absent, it follows from the ideal gas law."""
    zenith: ArrayLike | None
    """Degrees"""
    inputs: Mapping[str, ArrayLike] | ArrayLike | None
    """By name, or an array whose last axis follows `Mechanism.inputs`."""
    host_coefficients: Mapping[str, ArrayLike] | ArrayLike | None
    """By name ("K.7"), or an array whose last axis follows `Mechanism.reactions`."""


def list_names(names: Sequence[object], shown: int = 6) -> str:
    text = ", ".join(f"'{name}'" for name in names[:shown])
    return text + (f" and {len(names) - shown} more" if len(names) > shown else "")


def _refuse_masked(name: str, values: object) -> None:
    # NumPy would silently hand over whatever lies under the mask.
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise ValueError(f"'{name}' has masked values")


def readable(name: str, values: ArrayLike) -> Reals:
    """The values as float64; a copy only if they are something else."""
    _refuse_masked(name, values)
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"'{name}' must hold real numbers, but has dtype {array.dtype}")
    return array.astype(np.float64, copy=not array.flags.aligned)


def as_given(name: str, values: ArrayLike) -> Given:
    """As `readable`, but float32 stays as it is."""
    _refuse_masked(name, values)
    array = np.asarray(values)
    return array if array.dtype == np.float32 and array.flags.aligned else readable(name, array)


def writable(name: str, array: object) -> Given:
    """The array itself: results written to a converted copy would be lost."""
    _refuse_masked(name, array)
    if not isinstance(array, np.ndarray) or array.dtype not in (np.float64, np.float32):
        found = (
            getattr(array, "dtype", "") if isinstance(array, np.ndarray) else type(array).__name__
        )
        raise TypeError(
            f"'{name}' is written to, so must be an array of float64 or float32, not {found}"
        )
    if not (array.flags.writeable and array.flags.aligned):
        raise ValueError(f"'{name}' is written to, but is read-only or not aligned")
    return np.asarray(array)


def _is_view(view: NDArray[Any], array: NDArray[Any]) -> bool:
    return array.size == 0 or np.may_share_memory(view, array)


class Grid:
    """The cells of a call: all axes of the concentrations but the last."""

    def __init__(self, concentrations: Given, species: int) -> None:
        if concentrations.shape[-1:] != (species,):
            raise ValueError(
                f"'concentrations' must have the {species} species on its last axis, "
                f"but has shape {concentrations.shape}"
            )
        self.shape: tuple[int, ...] = concentrations.shape[:-1]
        self.size = math.prod(self.shape)
        # Cells are numbered as they lie in memory, so that one stride reaches them all.
        axes = zip(concentrations.strides, self.shape, strict=False)
        strides = [abs(stride) for stride, length in axes if length > 1]
        self.order: Literal["C", "F"] = "F" if strides and strides[0] < strides[-1] else "C"

    def flatten(self, array: NDArray[Scalar]) -> NDArray[Scalar]:
        return array.reshape((self.size, array.shape[-1]), order=self.order)

    def unflatten(self, array: NDArray[Scalar]) -> NDArray[Scalar]:
        return array.reshape(self.shape + array.shape[1:], order=self.order)

    def broadcast(self, name: str, values: ArrayLike, items: tuple[int, ...] = ()) -> Given:
        array, shape = as_given(name, values), self.shape + items
        if array.shape == shape:
            return array
        if not items or array.shape[-len(items) :] == items:
            try:
                return np.broadcast_to(array, shape)
            except ValueError:
                pass
        raise ValueError(f"'{name}' has shape {array.shape}, which does not fit {shape}")

    def read(self, name: str, values: ArrayLike, items: tuple[int, ...] = ()) -> Given:
        array = self.broadcast(name, values, items)
        return self.flatten(array if items else array[..., np.newaxis])

    def write(self, name: str, target: object, items: tuple[int, ...] = ()) -> Given:
        array, shape = writable(name, target), self.shape + items
        if array.shape != shape:
            raise ValueError(f"'{name}' must have shape {shape}, but has {array.shape}")
        matrix = self.flatten(array if items else array[..., np.newaxis])
        if not _is_view(matrix, array):
            raise ValueError(
                f"'{name}' is written to, but its cells are not evenly spaced in the order "
                "of the concentrations; pass a copy, or one row of cells at a time"
            )
        return matrix

    def gather(
        self, values: Mapping[str, ArrayLike], columns: Mapping[str, int], items: int
    ) -> Reals:
        """Puts named values in their columns, once if they are the same in all cells."""
        if unused := [name for name in values if name not in columns]:
            warnings.warn(f"no rate uses {list_names(unused)}", MechanismWarning, stacklevel=5)
        if missing := [name for name in columns if name not in values]:
            raise ValueError(f"the rates need {list_names(missing)}")
        if all(np.ndim(values[name]) == 0 for name in columns):
            row = np.full(items, np.nan)
            for name, column in columns.items():
                row[column] = readable(name, values[name])
            return np.broadcast_to(row, (self.size, items))
        matrix = np.full((self.size, items), np.nan)
        for name, column in columns.items():
            matrix[:, column] = self.read(name, values[name])[:, 0]
        return matrix
