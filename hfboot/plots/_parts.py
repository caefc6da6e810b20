"""What the plots share: colours, axes, bands and the choice of a day."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.optional import axes, require
from hfboot._days.dates import Date, by_position
from hfboot.results import Result

INK = "#1f4e79"
BAND = "#a9c6e3"
ALERT = "#c8372d"
QUIET = "#555555"
_FEW = 60  # days, up to which each is drawn by itself
_INCHES_A_LETTER = 0.062
_INCHES_A_HANDLE = 0.3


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


def dates_or_none(days: Any) -> Any:
    """Return an evaluation's ``days`` if they are dates, and not positions."""
    return days if days.dtype.kind == "M" else None


def band(ax: axes.Axes, x: Any, middle: Any, low: Any, high: Any, names: tuple[str, str]) -> None:
    middle_name, band_name = names
    if len(x) > _FEW:
        ax.fill_between(x, low, high, color=BAND, linewidth=0, label=band_name)
        ax.plot(x, middle, color=INK, linewidth=0.8, label=middle_name)
    else:
        ax.vlines(x, low, high, color=BAND, linewidth=4, label=band_name)
        ax.plot(x, middle, "o", color=INK, markersize=4, label=middle_name)


def legend_above(ax: axes.Axes) -> axes.Axes:
    """Put the legend over the axes, in as many columns as their width has room for."""
    labels = ax.get_legend_handles_labels()[1]
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    columns = max(1, len(labels))
    while columns > 1 and _legend_inches(labels, columns) > inches:
        columns -= 1
    ax.legend(
        frameon=False,
        ncols=columns,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        columnspacing=1,
        handlelength=1,
        fontsize=9,
    )
    return ax


def _legend_inches(labels: list[str], columns: int) -> float:
    letters = sum(max(map(len, column)) for column in np.array_split(labels, columns))
    return letters * _INCHES_A_LETTER + columns * _INCHES_A_HANDLE


def in_percent(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _: f"{round(100 * value, 6):g}%")


def interval_name(found: Any) -> str:
    options = getattr(found, "procedure", found)  # a forecast holds its own level
    return f"{100 * options.confidence_level:g}% interval"
