"""Tomorrow's volatility within the trading hours."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from hfboot._base.errors import InputError
from hfboot._days.patterns import is_full_day
from hfboot._forecast.har import HAR
from hfboot._forecast.regressors import HISTORY, gaps
from hfboot.report._table import AssetReport, kept_on_report

_FEWEST_DAYS = 100


class Outlook(NamedTuple):
    """A volatility a year and its interval, for the first trading day after a date."""

    after: str
    middle: float
    low: float
    high: float


def tomorrow(report: AssetReport) -> str:
    found = outlook_of(report)
    if isinstance(found, str):
        return found
    return (
        f"{found.middle:.1%} a year within the trading hours, on the first trading day after {found.after} "
        f"({found.low:.1%} to {found.high:.1%} with {100 * report.settings.confidence:g}% confidence), by a HAR model "
        f"in logs, for {report.year} days a year."
    )


@kept_on_report
def outlook_of(report: AssetReport) -> Outlook | str:
    """Return the forecast, or why there is none."""
    table = report.table
    settings = report.settings
    # A half day or a skipped one would pass for a calm one.
    usable = table[(table["status"] == "ok") & (table["variance"] > 0) & is_full_day(report.days.lengths)]
    if len(usable) < _FEWEST_DAYS:
        return f"Not forecast, which takes {_FEWEST_DAYS} full days."
    dates = pd.DatetimeIndex(usable.index)
    since = len(dates) - gaps(dates.to_numpy()).max(initial=0)
    if since < HISTORY:
        return (
            f"Not forecast: no day is usable between {dates[-since - 1]:%Y-%m-%d} and {dates[-since]:%Y-%m-%d}, and a "
            f"forecast takes {HISTORY} full days since."
        )
    try:
        fit = HAR(log=True).fit(usable["variance"].to_numpy())
    except InputError:
        return "Not forecast: the days' variances hardly differ."
    resamples = max(999, math.ceil(2 / (1 - settings.confidence)))
    found = fit.forecast(settings.confidence, n_resamples=resamples, rng=settings.seed)
    volatilities = np.sqrt(report.year * np.array([found.estimate, found.low, found.high]))
    return Outlook(f"{dates[-1]:%Y-%m-%d}", *volatilities)
