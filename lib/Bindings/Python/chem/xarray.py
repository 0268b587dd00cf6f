"""Solves a grid that xarray holds, by its labels. With Dask it stays lazy."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ._arrays import Conditions, Reals, list_names
from ._mechanism import Mechanism

_TABLES = "inputs", "host_coefficients"
# These would have to follow each chunk, or would leave a failed cell looking solved.
_UNAVAILABLE = "step", "at_end", "integrated_rates", "check"


def _require_labels(name: str, values: Any) -> None:
    if not isinstance(values, xr.DataArray) and np.ndim(values) > 0:
        raise TypeError(f"'{name}' must be a DataArray or one number")


def _take_conditions(settings: dict[str, Any]) -> dict[tuple[str, str | None], Any]:
    """Moves each value out of `settings`, under its argument and its name in that, if any."""
    values: dict[tuple[str, str | None], Any] = {}
    for argument in sorted(Conditions.__optional_keys__):
        given = settings.pop(argument, None)
        if given is None:
            continue
        if argument not in _TABLES:
            values[argument, None] = given
        elif isinstance(given, Mapping):
            values |= {(argument, str(name)): value for name, value in given.items()}
        else:
            raise TypeError(f"'{argument}' must be a Dataset or a dictionary")
    return values


def _solve(
    *arrays: Reals,
    mechanism: Mechanism,
    keys: list[tuple[str, str | None]],
    seconds: float,
    settings: Mapping[str, Any],
) -> Reals:
    arguments: dict[str, Any] = {}
    for (argument, name), array in zip(keys, arrays, strict=True):
        if name is None:
            arguments[argument] = array
        else:
            arguments.setdefault(argument, {})[name] = array
    species = arguments.pop("concentrations")
    cells = mechanism.concentrations(species, shape=np.broadcast_shapes(*map(np.shape, arrays)))
    mechanism.integrate(cells, seconds, **arguments, **settings)
    return cells


def integrate(
    mechanism: Mechanism, concentrations: xr.Dataset, seconds: float, **settings: Any
) -> xr.Dataset:
    """Returns the concentrations after `seconds`, with a variable for each species.

    Each condition, input and host coefficient is a DataArray or one number. They are broadcast by
    the names of their dimensions, and their coordinates must be the same.
    """
    if not isinstance(concentrations, xr.Dataset):
        raise TypeError("'concentrations' must be a Dataset with a variable for each species")
    if unavailable := [name for name in _UNAVAILABLE if name in settings]:
        raise TypeError(f"{list_names(unavailable)} needs Mechanism.integrate")
    if missing := [name for name in mechanism.species if name not in concentrations]:
        raise ValueError(f"'concentrations' lacks the species {list_names(missing)}")
    values: dict[tuple[str, str | None], Any] = {}
    for label, array in concentrations.items():
        values["concentrations", mechanism.species[mechanism.index(str(label))]] = array
    values |= _take_conditions(settings)
    for (argument, name), value in values.items():
        _require_labels(name or argument, value)

    final: xr.DataArray = xr.apply_ufunc(
        _solve,
        *values.values(),
        kwargs={
            "mechanism": mechanism,
            "keys": list(values),
            "seconds": seconds,
            "settings": settings,
        },
        output_core_dims=[["_species"]],
        keep_attrs=False,
        dask="parallelized",
        output_dtypes=[np.float64],
        dask_gufunc_kwargs={"output_sizes": {"_species": len(mechanism.species)}},
    )
    return xr.Dataset(
        {
            name: final.isel(_species=place).assign_attrs(concentrations[name].attrs)
            for place, name in enumerate(mechanism.species)
        },
        concentrations.coords,
        concentrations.attrs,
    )
