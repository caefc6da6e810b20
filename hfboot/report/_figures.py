"""The key figures of some days, which the summary, the page and a market's overview share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hfboot._base.types import Columns, FloatArray

_TRADING_DAYS = 252
_DAYS_A_YEAR = {6: 302, 7: 365}  # by the days in a week of trading, where those are more than five
_FEWEST_NIGHTS = 20


def days_a_year(dates: NDArray[np.datetime64]) -> int:
    """Return the number of days on which an asset with these full days trades in a year."""
    counts = np.bincount(dates.astype(np.int64) % 7, minlength=7)
    return _DAYS_A_YEAR.get(int(np.sum(counts > counts.max() / 2)), _TRADING_DAYS)


def volatility(variance: Any, year: int) -> Any:
    """Return a daily variance in the report's one unit: the volatility of a year of such days."""
    return np.sqrt(year * np.maximum(variance, 0))


def medians(table: pd.DataFrame, estimate: str, prefix: str = "") -> list[float]:
    """Return the median estimate, and the median ends of its intervals."""
    return table[[estimate, f"{prefix or estimate}_low", f"{prefix or estimate}_high"]].median().tolist()


def night_share(columns: Columns) -> float | None:
    """Return the nights' share of the close-to-close variance, over the days that have both parts."""
    is_known = (columns["status"] == "ok") & np.isfinite(columns["overnight"])
    if is_known.sum() < _FEWEST_NIGHTS:
        return None
    nights = (columns["overnight"][is_known] ** 2).sum()
    return float(nights / (nights + columns["variance"][is_known].clip(0).sum()))


class Figures(NamedTuple):
    days: int
    left_out: int
    volatility: float | None  # on the median day
    highest_volatility: float | None
    jump_days: int | None
    sure_jumps: int | None  # the clear ones
    largest_jump: float | None
    beta: float | None
    zero_share: float | None
    # Earlier parts lack the rest.
    night_share: float | None = None
    value_at_risk: float | None = None  # tomorrow's, as is the next
    expected_shortfall: float | None = None
    step: float | None = None  # the finest that suits the asset, in seconds
    last_date: str | None = None
    wildest_date: str | None = None
    largest_jump_date: str | None = None


def figures_of(dates: NDArray[np.datetime64], columns: Columns, jumps: Columns, year: int) -> Figures:
    """Take a row a day, and a row a jump whose ``day`` counts those rows."""
    is_usable = columns["status"] == "ok"
    variance = columns["variance"][is_usable]
    has_scan = "scan_pvalue" in columns
    return Figures(
        days=len(is_usable),
        left_out=int(np.sum(~is_usable)),
        volatility=_of_known(lambda each: volatility(np.median(each), year), variance),
        highest_volatility=_of_known(lambda each: volatility(each.max(), year), variance),
        jump_days=len(np.unique(jumps["day"])) if has_scan else None,
        sure_jumps=int(jumps["clear"].sum()) if has_scan else None,
        largest_jump=_of_known(lambda sizes: sizes[np.abs(sizes).argmax()], jumps["return"]),
        beta=_of_known(np.median, columns["beta"]) if "beta" in columns else None,
        zero_share=_of_known(np.mean, columns["zero_share"][is_usable]),
        night_share=night_share(columns),
        last_date=str(dates[-1]),
        wildest_date=_date_of_largest(dates[is_usable], variance),
        largest_jump_date=_date_of_largest(dates[jumps["day"]], np.abs(jumps["return"])),
    )


def _date_of_largest(dates: NDArray[np.datetime64], values: FloatArray) -> str | None:
    return None if np.isnan(values).all() else str(dates[np.nanargmax(values)])


def _of_known(statistic: Callable[[FloatArray], Any], values: FloatArray) -> float | None:
    known = values[~np.isnan(values)]
    return float(statistic(known)) if len(known) else None
