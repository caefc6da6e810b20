"""The plots of forecasts of risk."""

from __future__ import annotations

import numpy as np

from hfboot._base.optional import axes
from hfboot._forecast.backtests import RiskEvaluation
from hfboot.plots._parts import ALERT, BAND, INK, QUIET, dates_or_none, days_axis, in_percent, legend_above


def backtest(found: RiskEvaluation, ax: axes.Axes | None) -> axes.Axes:
    """Plot one asset's returns against its forecasts, or the share of many assets that breached on each date."""
    label = "Log return" if found.symbols is None else "Assets in breach"
    ax, x = days_axis(ax, dates_or_none(found.days), len(found.days), label)
    in_percent(ax.yaxis)
    if found.days.dtype.kind in "iu":
        x = found.days
    is_breach = found.returns < -found.value_at_risk
    rate = f"{found.pooled['breach_rate']:.2%}"
    if found.symbols is not None:
        shares = is_breach.sum(axis=0) / np.sum(~np.isnan(found.returns), axis=0)
        ax.vlines(x, 0, shares, color=ALERT, linewidth=1.5, label=f"Breached, {rate} in all")
        ax.axhline(1 - found.level, color=INK, linewidth=1, label=f"Expected, {1 - found.level:.2%}")
        ax.set_ylim(bottom=0)
        return legend_above(ax)
    ax.plot(x[~is_breach], found.returns[~is_breach], ".", color=BAND, markersize=3)
    ax.plot(x, -found.expected_shortfall, color=QUIET, linewidth=0.4, label="Expected shortfall")
    ax.plot(x, -found.value_at_risk, color=INK, linewidth=0.8, label=f"{100 * found.level:g}% value at risk")
    ax.plot(x[is_breach], found.returns[is_breach], "o", color=ALERT, markersize=3, label=f"Breaches, {rate}")
    return legend_above(ax)
