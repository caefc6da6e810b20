"""Tomorrow's volatility, with which the summary and the page end."""

import math

import numpy as np
import pandas as pd

from hfboot._base.errors import InputError
from hfboot._days.patterns import is_full_day
from hfboot._forecast.har import HAR
from hfboot._forecast.regressors import HISTORY, gaps
from hfboot.report._table import AssetReport

_FEWEST_DAYS = 100


def tomorrow(report: AssetReport) -> str:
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
    year = report.year
    middle, low, high = np.sqrt(year * np.array([found.estimate, found.low, found.high]))
    return (
        f"{middle:.1%} a year within the trading hours, on the first trading day after {dates[-1]:%Y-%m-%d} "
        f"({low:.1%} to {high:.1%} with {100 * settings.confidence:g}% confidence), by a HAR model in logs, for {year} "
        "days a year."
    )
