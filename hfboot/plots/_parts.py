"""What the plots share: colours, axes, bands and the choice of a day."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.optional import axes, require
from hfboot._days.dates import Date, by_position
from hfboot.results import Result

INK, BAND, ALERT, QUIET = "#1f4e79", "#a9c6e3", "#c8372d", "#555555"
_FEW = 60  # days, up to which each is drawn by itself


def labelled_axes(ax: axes.Axes | None, x: str, y: str) -> axes.Axes:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "cli").subplots(figsize=(8, 3.6), layout="constrained")
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label_times(ax: axes.Axes, pattern: str | None = None) -> None:
    dates = require("matplotlib.dates", "cli")
    fewest = max(2, min(4, round(ax.figure.bbox.width / ax.figure.dpi / 2.5)))
    locator = dates.AutoDateLocator(minticks=fewest, maxticks=2 * fewest + 2)  # a narrower range can have no step
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.DateFormatter(pattern) if pattern else dates.ConciseDateFormatter(locator))


def of_day(result: Result, day: int | Date | None, *fields: Any) -> Sequence[Any]:
    if isinstance(result.status, str):
        return fields
    if day is None:
        raise InputError("This result has many days. Pick one by its position or date with the option day.")
    at = by_position(day, result.dates)
    if not isinstance(at, int | np.integer):
        raise InputError(f"{day!r} is not one day. Give a position or a date.")
    if result.status[at] != "ok":
        raise InputError(f"Day {day} has no result: it is {result.status[at]!r}. Pick another.")
    return [field[at] for field in fields]


def days_axis(ax: axes.Axes | None, dates: Any, count: int, y: str) -> tuple[axes.Axes, Any]:
    ax = labelled_axes(ax, "Day" if dates is None else "", y)
    if dates is not None:
        label_times(ax)
    return ax, np.arange(count) if dates is None else dates


def band(ax: axes.Axes, x: Any, middle: Any, low: Any, high: Any, names: tuple[str, str]) -> None:
    if len(x) > _FEW:
        ax.fill_between(x, low, high, color=BAND, linewidth=0, label=names[1])
    else:
        ax.vlines(x, low, high, color=BAND, linewidth=4, label=names[1])
    ax.plot(x, middle, "-" if len(x) > _FEW else "o", color=INK, linewidth=0.8, markersize=4, label=names[0])


def legend_above(ax: axes.Axes) -> axes.Axes:
    ax.legend(
        frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1), columnspacing=1, handlelength=1, fontsize=9
    )
    return ax


def interval_name(found: Any) -> str:
    return f"{100 * getattr(found, 'procedure', found).confidence_level:g}% interval"
