"""The answers at the top of an asset's page."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hfboot.report._figures import medians, volatility
from hfboot.report._html import Html, card, tag
from hfboot.report._table import AssetReport

_LARGEST = 3


def cards(report: AssetReport) -> Iterator[Html]:
    yield _volatility(report)
    if report.settings.asks("jumps"):
        yield _count_of_jumps(report)
    if len(report.jumps):
        yield _largest_jumps(report)
    if "beta" in report.columns and report.usable["beta"].count():
        yield _beta(report)


def when(jump: "pd.Series[Any]") -> str:
    time = jump["time"]
    if pd.isna(time):
        text = f"{jump['date']:%Y-%m-%d}"
    else:
        text = f"{time:%Y-%m-%d at %H:%M:%S}" if time.second else f"{time:%Y-%m-%d at %H:%M}"
    return f"{text}, undone at once" if jump["reverted"] else text


def _volatility(report: AssetReport) -> Html:
    variance = report.usable["variance"]
    middle, low, high = volatility(medians(report.usable, "variance"), report.year)
    return card(
        "How volatile?",
        f"{middle:.1%} a year",
        tag("p", f"on the median day, within the trading hours. {_interval(report)} is {low:.1%} to {high:.1%}."),
        tag(
            "p", f"The wildest day was {variance.idxmax():%Y-%m-%d}, at {volatility(variance.max(), report.year):.0%}."
        ),
    )


def _count_of_jumps(report: AssetReport) -> Html:
    scanned = report.table["scan_pvalue"].count()
    if not scanned:
        return card("How many jumps?", "Unknown", tag("p", "The days have too few returns for the scan."))
    level = report.settings.level
    clear = report.jumps["clear"].sum()
    lines = []
    if clear and report.fitted.profile is None:
        lines.append(f"If the volatility is rough, over {100 * level:g}% of them may be false.")
    elif clear:
        lines.append(f"Under the tail that these days show, about {100 * level:g}% of them may be false.")
    flagged = report.jumps["day"].nunique()
    lines.append(
        f"The scan flags {flagged:,} of {scanned:,} days, where chance would give about {level * scanned:,.0f}."
    )
    return card("How many jumps?", f"{clear:,} clear", *(tag("p", line) for line in lines))


def _largest_jumps(report: AssetReport) -> Html:
    clear = report.jumps[report.jumps["clear"]]
    are_clear = len(clear) >= _LARGEST
    largest = (clear if are_clear else report.jumps).sort_values("return", key=np.abs, ascending=False)
    first, *others = (jump for _, jump in largest.head(_LARGEST).iterrows())
    return card(
        "The largest clear ones?" if are_clear else "The largest flagged?",
        f"{first['return']:+.2%}",
        tag("p", f"on {when(first)} ({report.zone})"),
        *(tag("p", f"{jump['return']:+.2%} on {when(jump)}") for jump in others),
    )


def _beta(report: AssetReport) -> Html:
    middle, low, high = medians(report.usable, "beta")
    correlation = report.usable["correlation"].dropna().median()
    return card(
        "What beta?",
        f"{middle:.2f}",
        tag("p", f"on the median day. {_interval(report)} is {low:.2f} to {high:.2f}."),
        tag("p", f"The correlation with the market is {correlation:.2f}.") if pd.notna(correlation) else "",
    )


def _interval(report: AssetReport) -> str:
    return f"One day's {100 * report.settings.confidence:g}% interval"
