"""The plots of a lead and lag."""

from __future__ import annotations

from typing import Any

import numpy as np

from hfboot._base.optional import axes
from hfboot._days.dates import Date
from hfboot.plots._parts import (
    BAND,
    INK,
    QUIET,
    band,
    days_axis,
    interval_name,
    labelled_axes,
    legend_above,
    of_day,
)

_LAG = "Seconds by which y follows x"


def lead_lag(found: Any, day: int | Date | None, ax: axes.Axes | None) -> axes.Axes:
    """Plot one day's correlation at each lag, or many days' lags. An interval with no end runs to that of the grid."""
    if day is None and len(found.status) > 1:
        return _over_days(found, ax)
    fields = found.correlations, found.estimate, found.correlation, found.low, found.high
    curve, lag, peak, *ends = of_day(found, 0 if day is None else day, *fields)
    ax = labelled_axes(ax, _LAG, "Correlation")
    ax.axvspan(*np.clip(ends, found.grid[0], found.grid[-1]), color=BAND, linewidth=0, label=interval_name(found))
    ax.plot(found.grid, curve, color=INK, linewidth=1)
    ax.plot(lag, peak, "o", color=INK, label="Estimate")
    ax.axvline(0, color=QUIET, linewidth=0.5)
    return legend_above(ax)


def _over_days(found: Any, ax: axes.Axes | None) -> axes.Axes:
    ax, days = days_axis(ax, found.dates, len(found.status), _LAG)
    low, high = np.clip([found.low, found.high], found.grid[0], found.grid[-1])
    band(ax, days, found.estimate, low, high, ("Estimate", interval_name(found)))
    ax.axhline(0, color=QUIET, linewidth=0.5)
    return legend_above(ax)
