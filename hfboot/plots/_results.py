"""The usual plot of each kind of result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._activity.pooled import PooledActivityResult
from hfboot._base.errors import InputError
from hfboot._base.optional import axes
from hfboot._days.dates import Date
from hfboot._engine.panels import PanelResult
from hfboot._engine.pooling import PanelPooledResult, PooledResult
from hfboot._forecast.backtests import RiskEvaluation
from hfboot._forecast.har import Forecast, HAREvaluation, HARFit
from hfboot._forecast.heavy import HEAVYFit
from hfboot._forecast.risk_results import MEASURES, RiskForecast, ValueAtRiskFit
from hfboot._gaussianity.local_cdf import LocalCDFResult
from hfboot._jumps.jump_beta import JumpBetaResult
from hfboot._spot.volatility import SpotVolatilityResult
from hfboot.plots._charts import local_cdf, replicates, spot_volatility
from hfboot.plots._parts import (
    ALERT,
    BAND,
    INK,
    band,
    days_axis,
    interval_name,
    labelled_axes,
    legend_above,
    of_day,
)
from hfboot.plots._risk import backtest
from hfboot.results import IntervalResult, Result, TestResult

_LEAST_PVALUE = 1e-12
_MOST_ROWS = 15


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
    if isinstance(found, PanelPooledResult):
        names = [str(symbol) for symbol in found.symbols]
        if isinstance(found[next(iter(found))], PooledActivityResult):
            return _rows(ax, names, found.index, found.low, found.high, "Activity index")
        return _rows(ax, names, found.pvalue, found.pvalue, 1, "p-value")
    if isinstance(found, PooledResult):
        ax = _rows(ax, ["All days"], found.pvalue, found.pvalue, 1, "p-value")
        ax.set_xlim(0, 1)
        return ax
    if isinstance(found, RiskEvaluation | RiskForecast | ValueAtRiskFit):
        return _risk(found, ax)
    return _panel(found, ax) if isinstance(found, PanelResult) else _model(found, ax)


def _over_days(found: Any, ax: axes.Axes | None) -> axes.Axes:
    is_test = isinstance(found, TestResult)
    ax, x = days_axis(ax, found.dates, len(found.status), "p-value" if is_test else "Estimate")
    if not is_test:
        band(ax, x, found.estimate, found.low, found.high, ("Estimate", interval_name(found)))
        return legend_above(ax)
    pvalue = np.maximum(found.pvalue, _LEAST_PVALUE)
    for rows, colour, name in ((pvalue > 0.05, BAND, "Not rejected"), (pvalue <= 0.05, ALERT, "Rejected at 5%")):
        ax.plot(x[rows], pvalue[rows], "o", color=colour, markersize=3, label=name)
    ax.set_yscale("log")
    ax.invert_yaxis()
    return legend_above(ax)


def _one_day(found: Any, day: int | Date | None, ax: axes.Axes | None) -> axes.Axes:
    if not isinstance(found, TestResult):
        ends = of_day(found, day, found.estimate, found.low, found.high)
        return _rows(ax, [""], ends[0], ends[1], ends[2], f"Estimate and {interval_name(found)}")
    if found.replicates is not None:
        return replicates(found, day, ax=ax)
    pvalue = max(of_day(found, day, found.pvalue)[0], _LEAST_PVALUE)
    ax = _rows(ax, [""], pvalue, pvalue, pvalue, "p-value")
    ax.axvline(0.05, color=ALERT, linewidth=1, label="5% level")
    ax.set(xscale="log", xlim=(min(pvalue / 2, 1e-3), 1))
    return legend_above(ax)


def _panel(found: PanelResult, ax: axes.Axes | None) -> axes.Axes:
    first, usable = found[next(iter(found))], found.status == "ok"
    if not isinstance(first, TestResult | IntervalResult):
        raise InputError("Each asset has a curve a day. Pick one first, as in result[symbol].plot().")
    is_test = isinstance(first, TestResult)
    ax, x = days_axis(ax, found.dates, usable.shape[1], "Assets rejected at 5%" if is_test else "Estimate")
    if is_test:
        ax.vlines(x, 0, found.reject().sum(axis=0), color=INK, linewidth=1)
        ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        return ax
    seen = usable.any(axis=0)
    middle, low, high = np.nanquantile(found.estimate[:, seen], [0.5, 0.1, 0.9], axis=0)
    band(ax, x[seen], middle, low, high, ("Median asset", "10% to 90% of the assets"))
    return legend_above(ax)


def _model(found: Any, ax: axes.Axes | None) -> axes.Axes:
    if isinstance(found, HAREvaluation | HARFit | HEAVYFit) and found.symbols is not None:
        raise InputError("This holds many assets. Pick one first, as in result[symbol].plot().")
    if isinstance(found, HAREvaluation):
        ax = days_axis(ax, found.days if found.days.dtype.kind == "M" else None, 0, "Daily variance")[0]
        band(ax, found.days, found.forecast, found.low, found.high, ("Forecast", "Its interval"))
        ax.plot(found.days, found.actual, ".", color=ALERT, markersize=3, label="Outcome")
        ax.set_yscale("log")
        return legend_above(ax)
    if isinstance(found, HARFit | HEAVYFit):
        middle, reach = found.params, 2 * found.standard_errors
        return _rows(ax, found.terms, middle, middle - reach, middle + reach, "Estimate, and two standard errors")
    if isinstance(found, JumpBetaResult):
        names = [f"{each} {kind}".strip() for each in found.symbols or [""] for kind in ("at jumps", "otherwise")]
        pairs = [("estimate", "continuous"), ("low", "continuous_low"), ("high", "continuous_high")]
        middle, low, high = (np.ravel([getattr(found, name) for name in pair], "F") for pair in pairs)
        return _rows(ax, names, middle, low, high, f"Beta and {interval_name(found)}")
    if isinstance(found, Forecast):
        names = [str(symbol) for symbol in found.symbols or [""]]
        return _rows(ax, names, found.estimate, found.low, found.high, f"Daily variance and {interval_name(found)}")
    raise TypeError(f"This takes a result of hfboot, not {type(found).__name__}.")


def _risk(found: RiskEvaluation | RiskForecast | ValueAtRiskFit, ax: axes.Axes | None) -> axes.Axes:
    if isinstance(found, RiskEvaluation):
        return backtest(found, ax)
    if isinstance(found, ValueAtRiskFit):
        return _rows(ax, found.terms, found.params, 0, found.params, "Estimate")
    ends = ("", "_low", "_high")
    if found.symbols is None:
        middle, low, high = ([getattr(found, name + end) for name in MEASURES] for end in ends)
        names = [name.replace("_", " ").capitalize() for name in MEASURES]
        return _rows(ax, names, middle, low, high, f"Estimate and {interval_name(found)}")
    largest = np.argsort(-found.value_at_risk)[: min(_MOST_ROWS, np.sum(found.status == "ok"))]
    middle, low, high = (getattr(found, "value_at_risk" + end)[largest] for end in ends)
    label = f"{100 * found.level:g}% value at risk and {interval_name(found)}"
    if len(largest) < len(found.symbols):
        label += f", for the {len(largest)} largest of {len(found.symbols):,}"
    return _rows(ax, [str(found.symbols[row]) for row in largest], middle, low, high, label)


def _rows(ax: axes.Axes | None, names: Sequence[str], middle: Any, low: Any, high: Any, x: str) -> axes.Axes:
    """Plot a few intervals, one above the other."""
    ax, y = labelled_axes(ax, x, ""), -np.arange(len(names))
    ax.hlines(y, low, high, color=BAND, linewidth=6)
    ax.plot(middle, y, "o", color=INK)
    ax.set_yticks(y, names, parse_math=False)
    ax.set_ylim(y[-1] - 0.7, 0.7)
    return ax
