"""Plots of results. Each draws on ``ax``, or on a new figure, and returns its axes. They need the ``cli`` extra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.optional import axes, pd, require
from hfboot._days.days import as_days
from hfboot._days.intraday import Flat, IntradayReturns, Returns
from hfboot._days.periodicity import Periodicity
from hfboot._gaussianity.local_cdf import LocalCDFResult
from hfboot._realized.moments import normal_cdf
from hfboot._spot.volatility import SpotVolatilityResult
from hfboot.data.sampling.returns import intraday_returns
from hfboot.results import IntervalResult, Result, TestResult

__all__ = ["daily_variance", "day_path", "local_cdf", "periodicity", "replicates", "signature", "spot_volatility"]

_INK, _BAND, _ALERT, _QUIET = "#1f4e79", "#a9c6e3", "#c8372d", "#555555"


def _axes(ax: axes.Axes | None, x: str, y: str) -> axes.Axes:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "cli").subplots(figsize=(8, 3.6), layout="constrained")
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _label_times(ax: axes.Axes, pattern: str | None = None) -> None:
    dates = require("matplotlib.dates", "cli")
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.DateFormatter(pattern) if pattern else dates.ConciseDateFormatter(locator))


def _of_day(result: Result, day: int | None, *fields: Any) -> Sequence[Any]:
    if isinstance(result.status, str):
        return fields
    if day is None:
        raise InputError("This result has many days. Pick one by its position with the option day.")
    if result.status[day] != "ok":
        raise InputError(f"Day {day} has no result: it is {result.status[day]!r}. Pick another.")
    return [field[day] for field in fields]


def daily_variance(
    variance: IntervalResult, jumps: TestResult | None = None, *, level: float = 0.05, ax: axes.Axes | None = None
) -> axes.Axes:
    """Plot each day's variance and its interval on a log scale, and mark the days that ``jumps`` rejects.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    estimate, low, high = (np.atleast_1d(field) for field in (variance.estimate, variance.low, variance.high))
    x: Any = np.arange(len(estimate)) if variance.dates is None else variance.dates
    ax = _axes(ax, "Day" if variance.dates is None else "", "Daily variance")
    label = f"{100 * variance.procedure.confidence_level:g}% interval"
    if len(x) > 60:
        ax.fill_between(x, low, high, color=_BAND, linewidth=0, label=label)
    else:
        ax.vlines(x, low, high, color=_BAND, linewidth=4, label=label)
    ax.plot(x, estimate, "-" if len(x) > 60 else "o", color=_INK, linewidth=0.8, markersize=4, label="Estimate")
    if jumps is not None:
        if len(flagged := np.atleast_1d(jumps.reject(level))) != len(x):
            raise InputError(f"variance has {len(x)} days and jumps {len(flagged)}. Run both on the same days.")
        ax.plot(x[flagged], estimate[flagged], "o", color=_ALERT, markersize=4, label=f"Jump at {100 * level:g}%")
    ax.set_yscale("log")
    if variance.dates is not None:
        _label_times(ax)
    ax.legend(frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def day_path(
    returns: Returns, day: int = 0, *, jump_index: int | None = None, ax: axes.Axes | None = None
) -> axes.Axes:
    """Plot one day's cumulative log return, and mark the return at ``jump_index``.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    data = as_days(returns).data
    path = np.append(0, np.cumsum(data[day]))
    x: Any = np.arange(len(path))
    clock = Flat.of(data[[day]]).clock if isinstance(data, IntradayReturns) and len(path) > 1 else None
    ax = _axes(ax, "Return" if clock is None else "Time", "Log return since the first price")
    if clock is not None:
        x = clock.local(np.append(clock.starts[:1], clock.ends)).tz_localize(None)
        _label_times(ax, "%H:%M")
    ax.plot(x, path, color=_INK, linewidth=1)
    if jump_index is not None and jump_index >= 0:
        ends = slice(jump_index, jump_index + 2)
        ax.plot(x[ends], path[ends], "o-", color=_ALERT, markersize=4, label="Likeliest jump")
        ax.legend(frameon=False)
    return ax


def replicates(result: TestResult, day: int | None = None, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Plot a histogram of a test's replicates, and its statistic.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    if result.replicates is None or not isinstance(result, TestResult):
        raise InputError("This needs a test's replicates. Run a bootstrap test with keep_replicates=True.")
    drawn, statistic, pvalue = _of_day(result, day, result.replicates, result.statistic, result.pvalue)
    ax = _axes(ax, "Statistic", "Replicates")
    ax.hist(drawn[np.isfinite(drawn)], bins=40, color=_BAND, label="Under the null")
    ax.axvline(statistic, color=_ALERT, label=f"Observed, p = {pvalue:.3g}")
    ax.legend(frameon=False, loc="upper center")
    return ax


def local_cdf(result: LocalCDFResult, day: int | None = None, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Plot the CDF of the standardized returns with its band, beside the normal CDF.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    order = result.grid.argsort()
    cdf, bias, low, high = (
        curve[order] for curve in _of_day(result, day, result.cdf, result.bias, result.low, result.high)
    )
    ax, tau = _axes(ax, "Standardized return", "Cumulative share"), result.grid[order]
    ax.fill_between(
        tau, low, high, color=_BAND, linewidth=0, label=f"{100 * result.procedure.confidence_level:g}% band"
    )
    ax.plot(tau, cdf - bias * result.procedure.bias_correction, color=_INK, linewidth=1, label="Observed")
    ax.plot(tau, normal_cdf(tau), "--", color=_ALERT, linewidth=1, label="Normal")
    ax.legend(frameon=False)
    return ax


def spot_volatility(result: SpotVolatilityResult, day: int | None = None, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Plot one day's spot volatility with its band.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    (n,) = _of_day(result, day, result.n)
    estimate, low, high = (curve[:n] for curve in _of_day(result, day, result.estimate, result.low, result.high))
    x: Any = np.arange(1, n + 1)
    ax = _axes(ax, "Return", "Standard deviation of one return")
    if result.dates is not None and "time" in (paths := result.paths()):
        x = paths["time"][paths["date"] == result.dates[day or 0]].dt.tz_localize(None).to_numpy()
        ax.set_xlabel("Time")
        _label_times(ax, "%H:%M")
    top = 1.05 * min(high.max(), 3 * estimate.max())  # the first few returns say little, and would flatten the rest
    kind = "uniform" if result.procedure.uniform else "pointwise"
    label = f"{100 * result.procedure.confidence_level:g}% {kind} band"
    ax.fill_between(x, low, high.clip(max=top), color=_BAND, linewidth=0, label=label)
    ax.plot(x, estimate, color=_INK, linewidth=1, label="Estimate")
    ax.set_ylim(0, top)
    ax.legend(frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def periodicity(fitted: Periodicity, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Plot the factor of each time of day.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    ax = _axes(ax, "Return" if fitted.times is None else "Time", "Volatility, relative to the day's")
    x: Any = np.arange(1, len(fitted.factors) + 1)
    if fitted.times is not None:
        x = np.datetime64("2000-01-02") + fitted.times
        _label_times(ax, "%H:%M")
    ax.axhline(1, color=_QUIET, linewidth=0.5)
    ax.plot(x, fitted.factors, color=_INK, linewidth=1)
    ax.set_ylim(bottom=0)
    return ax


def signature(
    prices: pd.Series, steps: Sequence[str] | None = None, *, ax: axes.Axes | None = None, **sampling: Any
) -> axes.Axes:
    """Plot the mean daily realized variance against the sampling step. A rise at short steps shows noise.

    ``steps`` are by default those from a second to half an hour that are no finer than the prices. The other
    options are those of `intraday_returns`.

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
    ax = _axes(ax, "Sampling step", "Mean daily variance")
    ax.plot(
        seconds,
        [np.sum(Flat.of(days).values ** 2) / len(days) for days in sampled],
        "o-",
        color=_INK,
        linewidth=1,
        markersize=4,
    )
    ax.set_xscale("log")
    ax.set_xticks(seconds, steps)
    ax.minorticks_off()
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    ax.ticklabel_format(axis="y", scilimits=(-2, 3))
    return ax
