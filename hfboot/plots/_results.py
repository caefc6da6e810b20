"""The usual plot of each kind of result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._activity.pooled import PooledActivityResult
from hfboot._base.errors import InputError
from hfboot._base.optional import axes
from hfboot._covariance.lead_lag_result import LeadLagResult
from hfboot._days.dates import Date
from hfboot._engine.panels import PanelResult
from hfboot._engine.pooling import PanelPooledResult, PooledResult
from hfboot._forecast.backtests import RiskEvaluation
from hfboot._forecast.har import Forecast, HAREvaluation, HARFit
from hfboot._forecast.heavy import HEAVYFit
from hfboot._forecast.risk_results import MEASURES, RiskForecast, ValueAtRiskFit
from hfboot._gaussianity.local_cdf import LocalCDFResult
from hfboot._jumps.jump_beta import JumpBetaResult
from hfboot._spot.burst_results import DriftBurstResult
from hfboot._spot.drift import SpotDriftResult
from hfboot._spot.volatility import SpotVolatilityResult
from hfboot.plots._charts import local_cdf, replicates, spot_volatility
from hfboot.plots._drift import bursts, spot_drift
from hfboot.plots._lead_lag import lead_lag
from hfboot.plots._parts import (
    ALERT,
    BAND,
    INK,
    band,
    dates_or_none,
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
    A result that is a curve for each day shows the last usable one, unless ``day`` is given. A test for drift
    bursts shows the day with the smallest p-value.

    Returns
    -------
    matplotlib.axes.Axes
        Those that were drawn on.
    """
    if isinstance(found, Result):
        return _daily(found, day, ax)
    if day is not None:
        raise InputError(f"A {type(found).__name__} is plotted whole. Leave out day.")
    if isinstance(found, PooledResult | PanelPooledResult):
        return _pooled(found, ax)
    if isinstance(found, RiskEvaluation | RiskForecast | ValueAtRiskFit):
        return _risk(found, ax)
    if isinstance(found, PanelResult):
        return _panel(found, ax)
    return _model(found, ax)


def _daily(found: Result, day: int | Date | None, ax: axes.Axes | None) -> axes.Axes:
    if isinstance(found, LeadLagResult):
        return lead_lag(found, day, ax)
    needs_a_day = day is None and not isinstance(found.status, str)
    if isinstance(found, DriftBurstResult):
        if needs_a_day:
            day = int(np.lexsort((-found.statistic, found.pvalue))[0])
        return bursts(found, day, ax)
    if not isinstance(found, LocalCDFResult | SpotVolatilityResult | SpotDriftResult):
        return _over_days(found, ax) if needs_a_day else _one_day(found, day, ax)
    if needs_a_day:
        day = int(np.flatnonzero(found.status == "ok").max(initial=0))
    if isinstance(found, LocalCDFResult):
        return local_cdf(found, day, ax=ax)
    if isinstance(found, SpotDriftResult):
        return spot_drift(found, day, ax)
    return spot_volatility(found, day, ax=ax)


def _pooled(found: PooledResult | PanelPooledResult, ax: axes.Axes | None) -> axes.Axes:
    if isinstance(found, PooledActivityResult):
        return _rows(ax, ["All days"], found.index, found.low, found.high, "Activity index")
    if isinstance(found, PanelPooledResult):
        names = [str(symbol) for symbol in found.symbols]
        if isinstance(found[next(iter(found))], PooledActivityResult):
            return _rows(ax, names, found.index, found.low, found.high, "Activity index")
        return _rows(ax, names, found.pvalue, found.pvalue, 1, "p-value")
    ax = _rows(ax, ["All days"], found.pvalue, found.pvalue, 1, "p-value")
    ax.set_xlim(0, 1)
    return ax


def _over_days(found: Any, ax: axes.Axes | None) -> axes.Axes:
    is_test = isinstance(found, TestResult)
    ax, x = days_axis(ax, found.dates, len(found.status), "p-value" if is_test else "Estimate")
    if not is_test:
        band(ax, x, found.estimate, found.low, found.high, ("Estimate", interval_name(found)))
        return legend_above(ax)
    pvalue = np.maximum(found.pvalue, _LEAST_PVALUE)
    passed = pvalue > 0.05
    rejected = pvalue <= 0.05
    ax.plot(x[passed], pvalue[passed], "o", color=BAND, markersize=3, label="Not rejected")
    ax.plot(x[rejected], pvalue[rejected], "o", color=ALERT, markersize=3, label="Rejected at 5%")
    ax.set_yscale("log")
    ax.invert_yaxis()
    return legend_above(ax)


def _one_day(found: Any, day: int | Date | None, ax: axes.Axes | None) -> axes.Axes:
    if not isinstance(found, TestResult):
        estimate, low, high = of_day(found, day, found.estimate, found.low, found.high)
        return _rows(ax, [""], estimate, low, high, f"Estimate and {interval_name(found)}")
    if found.replicates is not None:
        return replicates(found, day, ax=ax)
    pvalue = max(of_day(found, day, found.pvalue)[0], _LEAST_PVALUE)
    ax = _rows(ax, [""], pvalue, pvalue, pvalue, "p-value")
    ax.axvline(0.05, color=ALERT, linewidth=1, label="5% level")
    ax.set(xscale="log", xlim=(min(pvalue / 2, 1e-3), 1))
    return legend_above(ax)


def _panel(found: PanelResult, ax: axes.Axes | None) -> axes.Axes:
    first = found[next(iter(found))]
    usable = found.status == "ok"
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
        ax, _ = days_axis(ax, dates_or_none(found.days), 0, "Daily variance")
        band(ax, found.days, found.forecast, found.low, found.high, ("Forecast", "Its interval"))
        ax.plot(found.days, found.actual, ".", color=ALERT, markersize=3, label="Outcome")
        ax.set_yscale("log")
        return legend_above(ax)
    if isinstance(found, HARFit | HEAVYFit):
        low = found.params - 2 * found.standard_errors
        high = found.params + 2 * found.standard_errors
        return _rows(ax, found.terms, found.params, low, high, "Estimate, and two standard errors")
    if isinstance(found, JumpBetaResult):
        names = [f"{each} {kind}".strip() for each in found.symbols or [""] for kind in ("at jumps", "otherwise")]
        middle = np.column_stack([found.estimate, found.continuous]).ravel()
        low = np.column_stack([found.low, found.continuous_low]).ravel()
        high = np.column_stack([found.high, found.continuous_high]).ravel()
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
    if found.symbols is None:
        middle = [getattr(found, name) for name in MEASURES]
        low = [getattr(found, f"{name}_low") for name in MEASURES]
        high = [getattr(found, f"{name}_high") for name in MEASURES]
        names = [name.replace("_", " ").capitalize() for name in MEASURES]
        return _rows(ax, names, middle, low, high, f"Estimate and {interval_name(found)}")
    largest = np.argsort(-found.value_at_risk)[: min(_MOST_ROWS, np.sum(found.status == "ok"))]
    middle = found.value_at_risk[largest]
    low = found.value_at_risk_low[largest]
    high = found.value_at_risk_high[largest]
    label = f"{100 * found.level:g}% value at risk and {interval_name(found)}"
    if len(largest) < len(found.symbols):
        label += f", for the {len(largest)} largest of {len(found.symbols):,}"
    return _rows(ax, [str(found.symbols[row]) for row in largest], middle, low, high, label)


def _rows(ax: axes.Axes | None, names: Sequence[str], middle: Any, low: Any, high: Any, x: str) -> axes.Axes:
    """Plot a few intervals, one above the other."""
    ax = labelled_axes(ax, x, "")
    y = -np.arange(len(names))
    ax.hlines(y, low, high, color=BAND, linewidth=6)
    ax.plot(middle, y, "o", color=INK)
    ax.set_yticks(y, names, parse_math=False)
    ax.set_ylim(y[-1] - 0.7, 0.7)
    return ax
