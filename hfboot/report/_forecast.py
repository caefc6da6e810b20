"""Tomorrow's volatility, with which the summary and the page end."""

import math

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.reuse import reused
from hfboot._days.periodicity import is_full_day
from hfboot._forecast.har import HAR
from hfboot.report._figures import volatility
from hfboot.report._table import Report

_FEWEST_DAYS = 100


@reused
def tomorrow(report: Report) -> str:
    variance, settings = report.table["variance"].to_numpy(), report.settings
    usable = np.flatnonzero((variance > 0) & is_full_day(report.days.lengths))  # a half day would pass for a calm one
    if len(usable) < _FEWEST_DAYS:
        return f"Not forecast, which takes {_FEWEST_DAYS} full days."
    resamples = max(999, math.ceil(2 / (1 - settings.confidence)))
    try:
        found = (
            HAR(log=True).fit(variance[usable]).forecast(settings.confidence, n_resamples=resamples, rng=settings.seed)
        )
    except InputError:
        return "Not forecast: the days' variances hardly differ."
    middle, low, high = volatility(np.array([found.estimate, found.low, found.high]))
    return (
        f"{middle:.1%} a year within the trading hours, on the first trading day after "
        f"{report.table.index[usable[-1]]:%Y-%m-%d} ({low:.1%} to {high:.1%} with {100 * settings.confidence:g}% "
        "confidence), by a HAR model in logs."
    )
