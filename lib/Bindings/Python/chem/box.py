"""Runs the box model, and gives its results to xarray and matplotlib."""

import datetime
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import xarray as xr

from . import _native
from ._code import Path, Source
from ._host import refuse_unknown
from ._labels import to_dict
from ._mechanism import Mechanism
from ._options import LARGEST, SolverSettings, make_common_options, positive
from ._results import Error, MechanismWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["ScenarioError", "plot", "run"]


class ScenarioError(Error):
    """A run could not be read or finished. The text is that of `chem-run`."""


def _to_plain(value: Any) -> Any:
    """What JSON has no form for."""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range | np.generic) or hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    raise TypeError(f"a scenario cannot hold a {type(value).__name__}")


def _make_call(settings: SolverSettings) -> _native.BoxCall:
    refuse_unknown(settings, SolverSettings.__optional_keys__)

    def check(option: str, named: Any, limit: float) -> dict[str, float]:
        pairs = to_dict(option, named, "CONC.").items()
        return {name: positive(f"{option}[{name}]", value, limit) for name, value in pairs}

    call = _native.BoxCall()
    call.options = make_common_options(settings)
    call.rtol, call.atol = settings.get("rtol"), settings.get("atol")
    call.species_rtol = check("species_rtol", settings.get("species_rtol"), 1)
    call.species_atol = check("species_atol", settings.get("species_atol"), LARGEST)
    return call


def _print_progress(done: float) -> None:
    print(f"\r{done:.0%}", end="\n" if done >= 1 else "", file=sys.stderr, flush=True)


def _make_dataset(attributes: dict[str, str], variables: Sequence[Any]) -> xr.Dataset:
    names: list[str] = []
    taken = {"date"}
    coordinates, data = {}, {}
    for index, (name, axes, described, values) in enumerate(variables):
        while name in taken:
            name += "_"
        taken.add(name)
        names.append(name)
        shape = [len(variables[axis][-1]) for axis in axes]
        variable = xr.Variable([names[axis] for axis in axes], np.reshape(values, shape), described)
        if axes == [index] or isinstance(values, list):
            coordinates[name] = variable
        else:
            data[name] = variable
    time = coordinates["time"]
    if time.attrs["units"] != "s":
        start = datetime.datetime.strptime(time.attrs["units"], "seconds since %Y-%m-%d %X %z")
        utc = np.datetime64(start.astimezone(datetime.UTC).replace(tzinfo=None))
        dates = utc + np.round(time.values * 1e6).astype("timedelta64[us]")
        coordinates["date"] = xr.Variable("time", dates, {"long_name": "time (UTC)"})
    return xr.Dataset(data, coordinates, attributes)


def run(
    mechanism: Mechanism | Path,
    scenario: Mapping[str, Any] | Path | None = None,
    *,
    species: Iterable[str] = (),
    budgets: bool = False,
    sensitivities: bool = False,
    progress: Callable[[float], object] | bool = False,
    cache: bool = True,
    **settings: Unpack[SolverSettings],
) -> xr.Dataset:
    """Runs a scenario, as `chem-run` does, and returns all that it asks for.

    A dictionary has the keys of a scenario file, and its paths start in the current folder.
    Without a scenario, `mechanism` is a KPP, MusicBox or AtChem2 model. `species` replaces the
    scenario's choice; `budgets` and `sensitivities` ask for those of these species.
    """
    if isinstance(species, str):
        raise TypeError("'species' must be a list of names")
    call = _make_call(settings)
    call.species, call.cache = list(species), cache
    call.budgets, call.sensitivities = budgets, sensitivities
    if isinstance(scenario, Mapping):
        text = json.dumps(scenario, indent=1, ensure_ascii=False, default=_to_plain)
        call.set_scenario(b"<scenario>", text)
    elif scenario is not None:
        call.set_scenario(os.fsencode(scenario), None)
    source = mechanism._code.get_ir() if isinstance(mechanism, Mechanism) else Source(mechanism)
    # Python handles Ctrl-C when any function of its own runs.
    show = progress if callable(progress) else _print_progress if progress else lambda _: None
    found, messages = _native.run_box(source, call, show)
    if found is None:
        raise ScenarioError(messages.rstrip())
    if "warning: " in messages:
        warnings.warn(messages.rstrip(), MechanismWarning, stacklevel=2)
    dataset = _make_dataset(*found)
    if messages:
        dataset.attrs["comment"] = messages.rstrip()
    return dataset


def plot(results: xr.Dataset, *charts: str | Sequence[str], log: Iterable[str] = ()) -> "Figure":
    """Draws a chart for each name or list of names in `results`; by default, for the first 12.

    A chart with a name that is in `log` has a logarithmic axis.
    """
    from ._plot import draw

    return draw(results, charts, {log} if isinstance(log, str) else set(log))
