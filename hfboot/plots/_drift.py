"""The plots of a day's drift."""

from __future__ import annotations

from typing import Any

import numpy as np

from hfboot._base.optional import axes, pd
from hfboot._days.dates import Date
from hfboot._spot.burst_results import DriftBurstResult
from hfboot._spot.drift import SpotDriftResult
from hfboot.plots._parts import (
    ALERT,
    BAND,
    INK,
    QUIET,
    in_percent,
    interval_name,
    label_times,
    labelled_axes,
    legend_above,
    of_day,
)


def bursts(found: DriftBurstResult, day: int | Date | None, ax: axes.Axes | None) -> axes.Axes:
    """Plot the statistic between its critical values, under the price with its bursts marked."""
    position, critical_value = _of_day(found, day, found.critical_value)
    path = _rows_of(found.paths(), position)
    ax, x = _steps_axis(ax, path, "Statistic")
    level = found.procedure.critical_level
    ax.plot(x, path["statistic"], color=QUIET, linewidth=0.5, label="Statistic")
    ax.axhline(critical_value, color=ALERT, linestyle="--", linewidth=0.7, label=f"{100 * level:g}% critical values")
    ax.axhline(-critical_value, color=ALERT, linestyle="--", linewidth=0.7)
    reach = 1.1 * max(critical_value, path["statistic"].abs().max())
    _confine(ax, -reach, reach, bottom=0, top=0.42)

    price_axes: Any = ax.twinx()
    price_axes.set_ylabel("Log return")
    price_axes.spines["top"].set_visible(False)
    in_percent(price_axes.yaxis)
    price_axes.plot(x, path["log_price"], color=INK, linewidth=1)
    _confine(price_axes, *price_axes.get_ylim(), bottom=0.44, top=1)
    ax.plot([], [], color=INK, linewidth=1, label="Price")
    own_bursts = _rows_of(found.bursts(level), position)
    for first, peak in zip(own_bursts["start_index"], own_bursts["index"], strict=True):
        within = path["index"].between(first - 1, peak).to_numpy()
        price_axes.plot(x[within], path["log_price"][within], color=ALERT, linewidth=1.6)
    if len(own_bursts):
        ax.plot([], [], color=ALERT, linewidth=1.6, label="Burst")
    return legend_above(ax)


def spot_drift(found: SpotDriftResult, day: int | Date | None, ax: axes.Axes | None) -> axes.Axes:
    position, unit, bandwidth = _of_day(found, day, found.per, found.bandwidth)
    path = _rows_of(found.paths(), position)
    ax, x = _steps_axis(ax, path, f"Drift, per {unit}")
    # The first few steps say little, and would flatten the rest.
    settled = path[path["index"] >= min(bandwidth, path["index"].median())]
    ends = np.abs(settled[["estimate", "low", "high"]].to_numpy())
    reach = 1.05 * ends[np.isfinite(ends)].max()
    low = path["low"].clip(lower=-reach)
    high = path["high"].clip(upper=reach)
    ax.fill_between(x, low, high, color=BAND, linewidth=0, label=interval_name(found))
    ax.axhline(0, color=QUIET, linewidth=0.5)
    ax.plot(x, path["estimate"], color=INK, linewidth=0.8, label="Estimate")
    if reach > 0:
        ax.set_ylim(-reach, reach)
    in_percent(ax.yaxis)
    return legend_above(ax)


def _confine(ax: axes.Axes, low: float, high: float, *, bottom: float, top: float) -> None:
    """Keep the values from low to high, with their ticks and label, between these shares of the axes' height."""
    ax.locator_params(axis="y", nbins=5)
    ax.set_ylim(low, high)
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])
    whole = (high - low) / (top - bottom)
    ax.set_ylim(low - bottom * whole, high + (1 - top) * whole)
    ax.yaxis.label.set_y((bottom + top) / 2)


def _of_day(found: Any, day: int | Date | None, *fields: Any) -> Any:
    """Return the day's position, and then its value of each field."""
    positions = 0 if isinstance(found.status, str) else np.arange(len(found.status))
    return of_day(found, day, positions, *fields)


def _rows_of(table: pd.DataFrame, position: int) -> pd.DataFrame:
    return table[table["day"] == position]


def _steps_axis(ax: axes.Axes | None, path: pd.DataFrame, y: str) -> tuple[axes.Axes, Any]:
    if "time" not in path:
        return labelled_axes(ax, "Return", y), path["index"].to_numpy() + 1
    ax = labelled_axes(ax, f"Time on {path['date'].iloc[0]:%Y-%m-%d}", y)
    label_times(ax, "%H:%M")
    return ax, path["time"].dt.tz_localize(None).to_numpy()
