"""Plots of results. Each draws on ``ax``, or on a new figure, and returns its axes. They need the ``cli`` extra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._activity.pooled import PooledActivityResult
from hfboot._base.errors import InputError
from hfboot._base.optional import axes, pd, require
from hfboot._days.dates import Date, by_position
from hfboot._days.days import as_days
from hfboot._days.intraday import Flat, IntradayReturns, Returns
from hfboot._days.periodicity import Periodicity
from hfboot._engine.panels import PanelResult
from hfboot._engine.pooling import PooledResult
from hfboot._forecast.har import Forecast, HAREvaluation, HARFit
from hfboot._gaussianity.local_cdf import LocalCDFResult, stable_limit
from hfboot._jumps.jump_beta import JumpBetaResult
from hfboot._realized.moments import normal_cdf
from hfboot._spot.volatility import SpotVolatilityResult
from hfboot.data.sampling.returns import intraday_returns
from hfboot.results import IntervalResult, Result, TestResult

__all__ = [
    "daily_variance",
    "day_path",
    "jump_times",
    "local_cdf",
    "periodicity",
    "replicates",
    "result",
    "signature",
    "spot_volatility",
]

_INK, _BAND, _ALERT, _QUIET = "#1f4e79", "#a9c6e3", "#c8372d", "#555555"
_FEW = 60  # days, up to which each is drawn by itself
_LEAST_PVALUE = 1e-12
_VOLATILITY = "Volatility, % a year"


def _axes(ax: axes.Axes | None, x: str, y: str) -> axes.Axes:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "cli").subplots(figsize=(8, 3.6), layout="constrained")
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _label_times(ax: axes.Axes, pattern: str | None = None) -> None:
    dates = require("matplotlib.dates", "cli")
    fewest = max(2, min(4, round(ax.figure.bbox.width / ax.figure.dpi / 2.5)))
    locator = dates.AutoDateLocator(minticks=fewest, maxticks=2 * fewest + 2)  # a narrower range can have no step
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.DateFormatter(pattern) if pattern else dates.ConciseDateFormatter(locator))


def _of_day(result: Result, day: int | Date | None, *fields: Any) -> Sequence[Any]:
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


def _days_axis(ax: axes.Axes | None, dates: Any, count: int, y: str) -> tuple[axes.Axes, Any]:
    ax = _axes(ax, "Day" if dates is None else "", y)
    if dates is not None:
        _label_times(ax)
    return ax, np.arange(count) if dates is None else dates


def _band(ax: axes.Axes, x: Any, middle: Any, low: Any, high: Any, names: tuple[str, str]) -> None:
    if len(x) > _FEW:
        ax.fill_between(x, low, high, color=_BAND, linewidth=0, label=names[1])
    else:
        ax.vlines(x, low, high, color=_BAND, linewidth=4, label=names[1])
    ax.plot(x, middle, "-" if len(x) > _FEW else "o", color=_INK, linewidth=0.8, markersize=4, label=names[0])


def _legend_above(ax: axes.Axes) -> axes.Axes:
    ax.legend(
        frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1), columnspacing=1, handlelength=1, fontsize=9
    )
    return ax


def _rows(ax: axes.Axes | None, names: Sequence[str], middle: Any, low: Any, high: Any, x: str) -> axes.Axes:
    """Plot a few intervals, one above the other."""
    ax, y = _axes(ax, x, ""), -np.arange(len(names))
    ax.hlines(y, low, high, color=_BAND, linewidth=6)
    ax.plot(middle, y, "o", color=_INK)
    ax.set_yticks(y, names, parse_math=False)
    ax.set_ylim(y[-1] - 0.7, 0.7)
    return ax


def _interval_name(found: Any) -> str:
    return f"{100 * getattr(found, 'procedure', found).confidence_level:g}% interval"


def result(found: Any, day: int | Date | None = None, *, ax: axes.Axes | None = None) -> axes.Axes:
    """Draw the usual plot of any result, which is what its own ``plot`` does.

    Many days show their estimates or p-values over time. One day of a test shows its replicates, if they were kept.
    A result that is a curve for each day shows the last usable one, unless ``day`` is given.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    if isinstance(found, LocalCDFResult | SpotVolatilityResult):
        if day is None and not isinstance(found.status, str):
            day = int(np.flatnonzero(found.status == "ok").max(initial=0))
        return local_cdf(found, day, ax=ax) if isinstance(found, LocalCDFResult) else spot_volatility(found, day, ax=ax)
    if isinstance(found, Result):
        return _over_days(found, ax) if day is None and not isinstance(found.status, str) else _one_day(found, day, ax)
    if day is not None:
        raise InputError(f"A {type(found).__name__} is plotted whole. Leave out day.")
    if isinstance(found, PooledActivityResult):
        return _rows(ax, ["All days"], found.index, found.low, found.high, "Activity index")
    if isinstance(found, PooledResult):
        ax = _rows(ax, ["All days"], found.pvalue, found.pvalue, 1, "p-value")
        ax.set_xlim(0, 1)
        return ax
    return _panel(found, ax) if isinstance(found, PanelResult) else _model(found, ax)


def _over_days(found: Any, ax: axes.Axes | None) -> axes.Axes:
    is_test = isinstance(found, TestResult)
    ax, x = _days_axis(ax, found.dates, len(found.status), "p-value" if is_test else "Estimate")
    if not is_test:
        _band(ax, x, found.estimate, found.low, found.high, ("Estimate", _interval_name(found)))
        return _legend_above(ax)
    pvalue = np.maximum(found.pvalue, _LEAST_PVALUE)
    for rows, colour, name in ((pvalue > 0.05, _BAND, "Not rejected"), (pvalue <= 0.05, _ALERT, "Rejected at 5%")):
        ax.plot(x[rows], pvalue[rows], "o", color=colour, markersize=3, label=name)
    ax.set_yscale("log")
    ax.invert_yaxis()
    return _legend_above(ax)


def _one_day(found: Any, day: int | Date | None, ax: axes.Axes | None) -> axes.Axes:
    if not isinstance(found, TestResult):
        ends = _of_day(found, day, found.estimate, found.low, found.high)
        return _rows(ax, [""], ends[0], ends[1], ends[2], f"Estimate and {_interval_name(found)}")
    if found.replicates is not None:
        return replicates(found, day, ax=ax)
    pvalue = max(_of_day(found, day, found.pvalue)[0], _LEAST_PVALUE)
    ax = _rows(ax, [""], pvalue, pvalue, pvalue, "p-value")
    ax.axvline(0.05, color=_ALERT, linewidth=1, label="5% level")
    ax.set(xscale="log", xlim=(min(pvalue / 2, 1e-3), 1))
    return _legend_above(ax)


def _panel(found: PanelResult, ax: axes.Axes | None) -> axes.Axes:
    first, usable = found[next(iter(found))], found.status == "ok"
    if not isinstance(first, TestResult | IntervalResult):
        raise InputError("Each asset has a curve a day. Pick one first, as in result[symbol].plot().")
    is_test = isinstance(first, TestResult)
    ax, x = _days_axis(ax, found.dates, usable.shape[1], "Assets rejected at 5%" if is_test else "Estimate")
    if is_test:
        ax.vlines(x, 0, found.reject().sum(axis=0), color=_INK, linewidth=1)
        ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        return ax
    seen = usable.any(axis=0)
    middle, low, high = np.nanquantile(found.estimate[:, seen], [0.5, 0.1, 0.9], axis=0)
    _band(ax, x[seen], middle, low, high, ("Median asset", "10% to 90% of the assets"))
    return _legend_above(ax)


def _model(found: Any, ax: axes.Axes | None) -> axes.Axes:
    if isinstance(found, HAREvaluation):
        ax = _days_axis(ax, found.days if found.days.dtype.kind == "M" else None, 0, "Daily variance")[0]
        _band(ax, found.days, found.forecast, found.low, found.high, ("Forecast", "Its interval"))
        ax.plot(found.days, found.actual, ".", color=_ALERT, markersize=3, label="Outcome")
        ax.set_yscale("log")
        return _legend_above(ax)
    if isinstance(found, HARFit):
        middle, reach = found.params, 2 * found.standard_errors
        return _rows(ax, found.terms, middle, middle - reach, middle + reach, "Estimate, and two standard errors")
    if isinstance(found, JumpBetaResult):
        names = [f"{each} {kind}".strip() for each in found.symbols or [""] for kind in ("at jumps", "otherwise")]
        pairs = [("estimate", "continuous"), ("low", "continuous_low"), ("high", "continuous_high")]
        middle, low, high = (np.ravel([getattr(found, name) for name in pair], "F") for pair in pairs)
        return _rows(ax, names, middle, low, high, f"Beta and {_interval_name(found)}")
    if isinstance(found, Forecast):
        return _rows(ax, [""], found.estimate, found.low, found.high, f"Daily variance and {_interval_name(found)}")
    raise TypeError(f"This takes a result of hfboot, not {type(found).__name__}.")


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
    estimate, low, high = (
        _in_unit(np.atleast_1d(field), days_a_year) for field in (variance.estimate, variance.low, variance.high)
    )
    ax, x = _days_axis(ax, variance.dates, len(estimate), _VOLATILITY if days_a_year else "Daily variance")
    _band(ax, x, estimate, low, high, ("Estimate", _interval_name(variance)))
    if jumps is not None:
        if len(flagged := np.atleast_1d(jumps.reject(level))) != len(x):
            raise InputError(f"variance has {len(x)} days and jumps {len(flagged)}. Run both on the same days.")
        ax.plot(x[flagged], estimate[flagged], "o", color=_ALERT, markersize=2.5, label=f"Jump at {100 * level:g}%")
    ax.set_yscale("log")
    if days_a_year:
        ticker = require("matplotlib.ticker", "cli")
        steps = (1, 2, 5) if np.nanmax(high) > 4 * np.nanmin(low) else range(1, 10)
        ax.yaxis.set(major_locator=ticker.LogLocator(subs=steps), major_formatter=ticker.FormatStrFormatter("%g"))
        ax.minorticks_off()
    return _legend_above(ax)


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
    data, day = as_days(returns).data, by_position(day, as_days(returns).dates)
    path = np.append(0, np.cumsum(data[day]))
    x: Any = np.arange(len(path))
    clock = Flat.of(data[[day]]).clock if isinstance(data, IntradayReturns) and len(path) > 1 else None
    ax = _axes(ax, "Return" if clock is None else "Time", "Log return since the first price")
    if clock is not None:
        x = clock.local(np.append(clock.starts[:1], clock.ends)).tz_localize(None)
        _label_times(ax, "%H:%M")
        ax.set_xlabel("Time" if clock.zone is None else f"Time in {clock.zone}")
    ax.plot(x, path, color=_INK, linewidth=1)
    if percent:
        ax.yaxis.set_major_formatter(lambda value, _: f"{round(100 * value, 6):g}%")
    if jump_index is not None and jump_index >= 0:
        ends = slice(jump_index, jump_index + 2)
        ax.plot(x[ends], path[ends], "o-", color=_ALERT, markersize=4, label="Likeliest jump")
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
    counts = (pd.Timestamp("2000-01-02") + (times - times.dt.normalize())).value_counts()
    ax = _axes(ax, "Time" if jumps["time"].dt.tz is None else f"Time in {jumps['time'].dt.tz}", "Jumps")
    ax.bar(counts.index, counts, width=np.timedelta64(4, "m"), color=_INK)
    if len(counts):
        ax.set_xlim(counts.index.min() - pd.Timedelta("20min"), counts.index.max() + pd.Timedelta("20min"))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    _label_times(ax, "%H:%M")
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
    drawn, statistic, pvalue = _of_day(result, day, result.replicates, result.statistic, result.pvalue)
    ax = _axes(ax, "Statistic", "Replicates")
    ax.hist(drawn[np.isfinite(drawn)], bins=40, color=_BAND, label="Under the null")
    ax.axvline(statistic, color=_ALERT, label=f"Observed, p = {pvalue:.3g}")
    return _legend_above(ax)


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
    cdf, bias, low, high = (
        curve[order] for curve in _of_day(result, day, result.cdf, result.bias, result.low, result.high)
    )
    ax, tau = _axes(ax, "Standardized return", "Cumulative share"), result.grid[order]
    ax.fill_between(
        tau, low, high, color=_BAND, linewidth=0, label=f"{100 * result.procedure.confidence_level:g}% band"
    )
    ax.plot(tau, cdf - bias * result.procedure.bias_correction, color=_INK, linewidth=1, label="Observed")
    ax.plot(tau, normal_cdf(tau), "--", color=_ALERT, linewidth=1, label="Normal")
    if index is not None:
        ax.plot(tau, stable_limit(tau, index), ":", color=_QUIET, linewidth=1.5, label=f"Stable, index {index:g}")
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
    (n,) = _of_day(result, day, result.n)
    estimate, low, high = (curve[:n] for curve in _of_day(result, day, result.estimate, result.low, result.high))
    x: Any = np.arange(1, n + 1)
    ax = _axes(ax, "Return", "Standard deviation of one return")
    if result.dates is not None and "time" in (paths := result.paths()):
        x = paths["time"][paths["date"] == _of_day(result, day, result.dates)[0]].dt.tz_localize(None).to_numpy()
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
    ax = _axes(ax, "Sampling step", _VOLATILITY if days_a_year else "Mean daily variance")
    ax.plot(
        seconds,
        [_in_unit(np.sum(Flat.of(days).values ** 2) / len(days), days_a_year) for days in sampled],
        "o-",
        color=_INK,
        linewidth=1,
        markersize=4,
    )
    ax.set_xscale("log")
    ax.set_xticks(seconds, steps, rotation=45)
    ax.minorticks_off()
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    ax.ticklabel_format(axis="y", scilimits=(-2, 3))
    return ax
