"""Draws the results of the box model with matplotlib."""

import itertools
import math
from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _native

_MOST_CHARTS = _MOST_BARS = 12
_MOST_LINES = 16
_LONGEST_LABEL = 42
_CONDITIONS = "temperature", "pressure", "air", "zenith"
# The results spell their units as the CF conventions do.
_UNITS = {"1e-6": "ppm", "1e-9": "ppb", "1e-12": "ppt", "cm-3": "molecules/cm3", "1": ""}


def _get_unit(array: xr.DataArray) -> str:
    unit: str = array.attrs.get("units", "")
    amount = unit.removesuffix(" s-1")
    return _UNITS.get(amount, amount) + ("" if amount == unit else "/s")


def _draw_series(axes: Axes, results: xr.Dataset, names: Sequence[str]) -> None:
    span = float(results["time"][-1] - results["time"][0])
    units = [(5 * 86400, 86400, "days"), (7200, 3600, "h"), (300, 60, "min"), (0, 1, "s")]
    seconds, unit = next((size, name) for least, size, name in units if span > least)
    times = results["time"] / seconds
    for name in names:
        array = results[name]
        swept = [str(axis) for axis in array.dims if axis not in ("time", "member")]
        if len(names) * math.prod(array.sizes[axis] for axis in swept) > _MOST_LINES:
            raise ValueError(f"'{name}' has too many boxes to draw; choose some with sel()")
        for number, box in enumerate(itertools.product(*(array[axis].values for axis in swept))):
            place = dict(zip(swept, box, strict=True))
            words = [f"{axis} = {value:g}" for axis, value in place.items()]
            label = ", ".join(words if words and len(names) == 1 else [name, *words])
            values = array.sel(place)
            middle = values.median("member") if "member" in values.dims else values
            colour = axes.plot(times, middle, label=label)[0].get_color()
            if "member" in values.dims:
                low, high = values.quantile([0.05, 0.95], "member")
                axes.fill_between(times, low, high, color=colour, alpha=0.2, linewidth=0)
            if number == 0 and (seen := results.get(f"observed {name}")) is not None:
                when = seen[seen.dims[0]] / seconds
                axes.plot(when, seen, "o", color=colour, markerfacecolor="white", markersize=4)
    since = results["time"].attrs.get("units", "").partition(" since ")[2]
    axes.set_xlabel(f"time ({unit})" + (f" since {since}" if since else ""))
    axes.set_ylabel(", ".join(dict.fromkeys(_get_unit(results[name]) for name in names)))
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend(fontsize="small")


def _draw_bars(axes: Axes, array: xr.DataArray) -> None:
    """The largest terms of a budget over the whole run, or of a sensitivity."""
    is_budget = "time" in array.dims
    totals = array.sum("time") if is_budget else array
    if totals.ndim > 1:
        raise ValueError(f"'{array.name}' has several boxes; choose one with sel()")
    axis = str(totals.dims[0])
    equations = totals[axis.replace("process", "equation") if is_budget else "equation"]
    order = np.argsort(-np.abs(totals.values), kind="stable")[: np.count_nonzero(totals.values)]
    bars = [
        (float(totals[i]), f"{totals[axis].values[i]}: {equations.values[i]}".removesuffix(": "))
        for i in order[:_MOST_BARS]
    ]
    if is_budget:
        bars.sort(reverse=True)
        if len(rest := order[_MOST_BARS:]):
            bars.append((float(totals[rest].sum()), f"{len(rest)} others"))
        bars.append((float(totals.sum()), "net change"))
    labels = [x if len(x) <= _LONGEST_LABEL else x[: _LONGEST_LABEL - 1] + "…" for _, x in bars]
    amounts = [amount for amount, _ in bars]
    axes.barh(range(len(bars)), amounts, color=["C1" if x < 0 else "C0" for x in amounts])
    axes.set_yticks(range(len(bars)), labels, fontsize="small")
    axes.invert_yaxis()
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlabel(f"change over the run ({_get_unit(array)})" if is_budget else "% for 1 % more")


def _is_series(array: xr.DataArray) -> bool:
    return array.dims[-1:] == ("time",)


def draw(results: xr.Dataset, charts: Sequence[str | Sequence[str]], log: set[str]) -> Figure:
    known = [str(name) for name in results.data_vars if not str(name).startswith("observed ")]
    if not charts:
        charts = [name for name in known if name not in _CONDITIONS][:_MOST_CHARTS]
    lists = [[chart] if isinstance(chart, str) else list(chart) for chart in charts]
    for name in itertools.chain(log, *lists):
        if name not in known:
            raise ValueError(f"the results have no '{name}'{_native.suggest_name(name, known)}")
    for names in lists:
        if len(names) != 1 and not (names and all(_is_series(results[x]) for x in names)):
            raise ValueError("a chart shows time series, or one budget or sensitivity")

    columns = min(len(lists), 2)
    rows = math.ceil(len(lists) / columns)
    figure = plt.figure(figsize=(6.4 * columns, 3.6 * rows), layout="constrained")
    figure.suptitle(results.attrs.get("title", ""))
    # Each chart has a part of its own, so that long labels do not narrow its neighbours.
    parts = figure.subfigures(rows, columns, squeeze=False)
    for part, names in zip(parts.flat, lists, strict=False):
        axes = part.add_subplot(title=", ".join(names))
        if _is_series(results[names[0]]):
            _draw_series(axes, results, names)
        else:
            _draw_bars(axes, results[names[0]])
        if log.intersection(names):
            # A radical that vanishes at night must not flatten the rest.
            peak = min(float(results[name].max()) for name in names)
            axes.set_yscale("log")
            axes.set_ylim(bottom=max(axes.get_ylim()[0], peak / 1e3))
    return figure
