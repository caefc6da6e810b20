"""The charts that have names of their own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.optional import axes, pd, require
from hfboot._days.dates import Date, by_position
from hfboot._days.days import as_days
from hfboot._days.intraday import Returns, days_in
from hfboot._days.periodicity import Periodicity
from hfboot._gaussianity.local_cdf import LocalCDFResult, stable_limit
from hfboot._realized.moments import normal_cdf
from hfboot._spot.volatility import SpotVolatilityResult
from hfboot.data.sampling.returns import intraday_returns
from hfboot.plots._parts import (
    ALERT,
    BAND,
    INK,
    QUIET,
    band,
    days_axis,
    in_percent,
    interval_name,
    label_times,
    labelled_axes,
    legend_above,
    of_day,
)
from hfboot.results import IntervalResult, TestResult

_VOLATILITY = "Volatility, % a year"
_ANY_DATE = "2000-01-02"  # on which times of day are drawn


def daily_variance(
    variance: IntervalResult,
    jumps: TestResult | None = None,
    *,
    level: float = 0.05,
    days_a_year: int | None = None,
    ax: axes.Axes | None = None,
) -> axes.Axes:
    """Plot each day's variance and its interval on a log scale, and mark the days that ``jumps`` rejects.

    With ``days_a_year``, such as 252, they are shown as annualised volatilities in percent.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    estimate = _in_unit(np.atleast_1d(variance.estimate), days_a_year)
    low = _in_unit(np.atleast_1d(variance.low), days_a_year)
    high = _in_unit(np.atleast_1d(variance.high), days_a_year)
    ax, x = days_axis(ax, variance.dates, len(estimate), _VOLATILITY if days_a_year else "Daily variance")
    band(ax, x, estimate, low, high, ("Estimate", interval_name(variance)))
    if jumps is not None:
        flagged = np.atleast_1d(jumps.reject(level))
        if len(flagged) != len(x):
            raise InputError(f"variance has {len(x)} days and jumps {len(flagged)}. Run both on the same days.")
        label = f"Flagged at {100 * level:g}%"
        ax.plot(x[flagged], estimate[flagged], "o", color=ALERT, markersize=2.5, label=label)
    ax.set_yscale("log")
    if days_a_year:
        ticker = require("matplotlib.ticker", "cli")
        steps = (1, 2, 5) if np.nanmax(high) > 4 * np.nanmin(low) else range(1, 10)
        ax.yaxis.set(major_locator=ticker.LogLocator(subs=steps), major_formatter=ticker.FormatStrFormatter("%g"))
        ax.minorticks_off()
    return legend_above(ax)


def _in_unit(variance: Any, days_a_year: int | None) -> Any:
    return 100 * np.sqrt(days_a_year * np.maximum(variance, 0)) if days_a_year else variance


def day_path(
    returns: Returns,
    day: int | Date = 0,
    *,
    jump_index: int | None = None,
    percent: bool = False,
    ax: axes.Axes | None = None,
) -> axes.Axes:
    """Plot one day's cumulative log return, and mark the return at ``jump_index``.

    With ``percent``, the axis is labelled in percent.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    days = as_days(returns)
    today = days.take(np.arange(len(days))[[by_position(day, days.dates)]])
    path = np.append(0, np.cumsum(today.values))
    x: Any = np.arange(len(path))
    clock = today.clock if len(path) > 1 else None
    ax = labelled_axes(ax, "Return" if clock is None else "Time", "Log return since the first price")
    if clock is not None:
        x = clock.local(np.append(clock.starts[:1], clock.ends)).tz_localize(None)
        label_times(ax, "%H:%M")
        ax.set_xlabel("Time" if clock.zone is None else f"Time in {clock.zone}")
    ax.plot(x, path, color=INK, linewidth=1)
    if percent:
        in_percent(ax.yaxis)
    if jump_index is not None and jump_index >= 0:
        ends = slice(jump_index, jump_index + 2)
        ax.plot(x[ends], path[ends], "o-", color=ALERT, markersize=4, label="Likeliest jump")
        ax.legend(frameon=False)
    return ax


def jump_times(jumps: pd.DataFrame, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Plot how many of the scan's ``jumps()`` ended in each five minutes of the day.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    if "time" not in jumps:
        raise InputError("These jumps have no times. Scan days that come from intraday_returns.")
    times = jumps["time"].dt.tz_localize(None).dt.ceil("5min")
    times_of_day = times - times.dt.normalize()
    counts = (pd.Timestamp(_ANY_DATE) + times_of_day).value_counts()
    zone = jumps["time"].dt.tz
    ax = labelled_axes(ax, "Time" if zone is None else f"Time in {zone}", "Jumps")
    ax.bar(counts.index, counts, width=np.timedelta64(4, "m"), color=INK)
    if len(counts):
        ax.set_xlim(counts.index.min() - pd.Timedelta("20min"), counts.index.max() + pd.Timedelta("20min"))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    label_times(ax, "%H:%M")
    return ax


def replicates(result: TestResult, day: int | Date | None = None, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Plot a histogram of a test's replicates, and its statistic.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    if result.replicates is None or not isinstance(result, TestResult):
        raise InputError("This needs a test's replicates. Run a bootstrap test with keep_replicates=True.")
    drawn, statistic, pvalue = of_day(result, day, result.replicates, result.statistic, result.pvalue)
    ax = labelled_axes(ax, "Statistic", "Replicates")
    ax.hist(drawn[np.isfinite(drawn)], bins=40, color=BAND, label="Under the null")
    ax.axvline(statistic, color=ALERT, label=f"Observed, p = {pvalue:.3g}")
    return legend_above(ax)


def local_cdf(
    result: LocalCDFResult, day: int | Date | None = None, *, index: float | None = None, ax: axes.Axes | None = None
) -> axes.Axes:
    """Plot the CDF of the standardized returns with its band, beside the normal CDF.

    An activity ``index`` above 1 adds the CDF's limit for a pure-jump price (Hounyo and Varneskov 2018, Lemma 1).

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    order = result.grid.argsort()
    tau = result.grid[order]
    curves = of_day(result, day, result.cdf, result.bias, result.low, result.high)
    cdf, bias, low, high = np.array(curves)[:, order]
    if result.procedure.bias_correction:
        cdf = cdf - bias
    ax = labelled_axes(ax, "Standardized return", "Cumulative share")
    ax.fill_between(tau, low, high, color=BAND, linewidth=0, label=f"{100 * result.procedure.confidence_level:g}% band")
    ax.plot(tau, cdf, color=INK, linewidth=1, label="Observed")
    ax.plot(tau, normal_cdf(tau), "--", color=ALERT, linewidth=1, label="Normal")
    if index is not None:
        ax.plot(tau, stable_limit(tau, index), ":", color=QUIET, linewidth=1.5, label=f"Stable, index {index:g}")
    ax.legend(frameon=False)
    return ax


def spot_volatility(
    result: SpotVolatilityResult, day: int | Date | None = None, *, ax: axes.Axes | None = None
) -> axes.Axes:
    """Plot one day's spot volatility with its band.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    n, *curves = of_day(result, day, result.n, result.estimate, result.low, result.high)
    estimate, low, high = np.array(curves)[:, :n]
    x: Any = np.arange(1, n + 1)
    ax = labelled_axes(ax, "Return", "Standard deviation of one return")
    paths = result.paths()
    if "date" in paths and "time" in paths:
        (date,) = of_day(result, day, result.dates)
        x = paths["time"][paths["date"] == date].dt.tz_localize(None).to_numpy()
        ax.set_xlabel("Time")
        label_times(ax, "%H:%M")
    top = 1.05 * min(high.max(), 3 * estimate.max())  # the first few returns say little, and would flatten the rest
    kind = "uniform" if result.procedure.uniform else "pointwise"
    label = f"{100 * result.procedure.confidence_level:g}% {kind} band"
    ax.fill_between(x, low, high.clip(max=top), color=BAND, linewidth=0, label=label)
    ax.plot(x, estimate, color=INK, linewidth=1, label="Estimate")
    ax.set_ylim(0, top)
    return legend_above(ax)


def periodicity(fitted: Periodicity, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Plot the factor of each time of day.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    ax = labelled_axes(ax, "Return" if fitted.times is None else "Time", "Volatility, relative to the day's")
    x: Any = np.arange(1, len(fitted.factors) + 1)
    if fitted.times is not None:
        x = np.datetime64(_ANY_DATE) + fitted.times
        label_times(ax, "%H:%M")
    ax.axhline(1, color=QUIET, linewidth=0.5)
    ax.plot(x, fitted.factors, color=INK, linewidth=1)
    ax.set_ylim(bottom=0)
    return ax


def signature(
    prices: pd.Series,
    steps: Sequence[str] | None = None,
    *,
    days_a_year: int | None = None,
    ax: axes.Axes | None = None,
    **sampling: Any,
) -> axes.Axes:
    """Plot the mean daily realized variance against the sampling step. A rise at short steps shows noise.

    ``steps`` are by default those from a second to half an hour that are no finer than the prices. With
    ``days_a_year`` the plot is of annualised volatility. The other options are those of `intraday_returns`.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.

    References
    ----------
    Andersen, Bollerslev, Diebold and Labys (2000).
    """
    if steps is None:
        gaps = prices.index.sort_values().to_series().diff()
        finest = min(gaps.mean(), gaps.median())
        offered = ["1s", "5s", "15s", "30s", "1min", "2min", "3min", "5min", "10min", "15min", "30min"]
        steps = [step for step in offered if pd.Timedelta(step) >= finest] or ["1h"]
    sampled = [intraday_returns(prices, step, **sampling) for step in steps]
    seconds = [pd.Timedelta(step).total_seconds() for step in steps]
    ax = labelled_axes(ax, "Sampling step", _VOLATILITY if days_a_year else "Mean daily variance")
    variances = np.array([np.sum(days_in(days).values ** 2) / len(days) for days in sampled])
    ax.plot(seconds, _in_unit(variances, days_a_year), "o-", color=INK, linewidth=1, markersize=4)
    ax.set_xscale("log")
    ax.set_xticks(seconds, steps, rotation=45)
    ax.minorticks_off()
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    ax.ticklabel_format(axis="y", scilimits=(-2, 3))
    return ax
