"""The answers at the top of an asset's page."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hfboot._base.words import counted
from hfboot.report._figures import medians, volatility
from hfboot.report._forecast import outlook_of
from hfboot.report._html import Html, card, tag
from hfboot.report._risk import MODEL, forecast_of, record_of
from hfboot.report._table import AssetReport


def cards(report: AssetReport) -> Iterator[Html]:
    if report.settings.asks("risk"):
        yield _risk(report)
        yield _outlook(report)
    yield _volatility(report)
    if report.settings.asks("jumps"):
        yield _jumps(report)
    if "beta" in report.columns and report.usable["beta"].count():
        yield _beta(report)


def when(jump: "pd.Series[Any]") -> str:
    time = jump["time"]
    if pd.isna(time):
        text = f"{jump['date']:%Y-%m-%d}"
    else:
        text = f"{time:%Y-%m-%d at %H:%M:%S}" if time.second else f"{time:%Y-%m-%d at %H:%M}"
    return f"{text}, undone at once" if jump["reverted"] else text


def _card(title: str, figure: str, *lines: str) -> Html:
    return card(title, figure, *map(_paragraph, lines))


def _paragraph(text: str) -> Html:
    """Mark the dates, which a narrow card would break at their hyphens."""
    parts = re.split(r"(\d{4}-\d\d-\d\d)", text)
    return tag("p", *(tag("time", part) if place % 2 else part for place, part in enumerate(parts)))


def _risk(report: AssetReport) -> Html:
    title = "Tomorrow's risk"
    forecast = forecast_of(report)
    if forecast is None:
        return _card(title, "Unknown", "The section on tomorrow's risk says why.")
    chance = 1 - MODEL.level
    lines = [f"or more is lost with a chance of {chance:.0%}. Such losses average {forecast.expected_shortfall:.2%}."]
    record = record_of(report)
    if record is not None:
        lines.append(f"Past forecasts breached: {record.breaches:,} of {record.n:,}.")
    return _card(title, f"{forecast.value_at_risk:.2%}", *lines)


def _outlook(report: AssetReport) -> Html:
    title = "Tomorrow's volatility"
    found = outlook_of(report)
    if isinstance(found, str):
        return _card(title, "Unknown", found)
    return _card(
        title,
        f"{found.middle:.1%} a year",
        f"within the trading hours, on the day after {found.after}.",
        f"The {100 * report.settings.confidence:g}% interval is {found.low:.1%} to {found.high:.1%}.",
    )


def _volatility(report: AssetReport) -> Html:
    variance = report.usable["variance"]
    middle, low, high = volatility(medians(report.usable, "variance"), report.year)
    return _card(
        "Past volatility",
        f"{middle:.1%} a year",
        f"on the median day. {_interval(report)} is {low:.1%} to {high:.1%}.",
        f"The wildest day was {variance.idxmax():%Y-%m-%d}, at {volatility(variance.max(), report.year):.0%}.",
    )


def _jumps(report: AssetReport) -> Html:
    title = "Jumps"
    scanned = report.table["scan_pvalue"].count()
    if not scanned:
        return _card(title, "Unknown", "The days have too few returns for the scan.")
    flagged = report.jumps["day"].nunique()
    by_chance = report.settings.level * scanned
    lines = [
        f"The scan flags {flagged:,} of {counted(scanned, 'day')}, where chance would give about {by_chance:,.0f}."
    ]
    clear = report.jumps[report.jumps["clear"]]
    if len(report.jumps):
        candidates = clear if len(clear) else report.jumps
        largest = candidates.iloc[np.argmax(candidates["return"].abs())]
        kind = "clear one" if len(clear) else "flagged move"
        lines.append(f"The largest {kind} was {largest['return']:+.2%} on {when(largest)}.")
    if len(clear) and report.fitted.profile is None:
        lines.append("With so few days, rough volatility can pass for a clear jump.")
    return _card(title, f"{len(clear):,} clear" if len(clear) else "None clear", *lines)


def _beta(report: AssetReport) -> Html:
    middle, low, high = medians(report.usable, "beta")
    correlation = report.usable["correlation"].dropna().median()
    lines = [f"on the median day. {_interval(report)} is {low:.2f} to {high:.2f}."]
    if pd.notna(correlation):
        lines.append(f"The correlation with the market is {correlation:.2f}.")
    return _card("Beta", f"{middle:.2f}", *lines)


def _interval(report: AssetReport) -> str:
    return f"One day's {100 * report.settings.confidence:g}% interval"
