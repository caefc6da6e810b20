"""Whether the data can be trusted: its gaps, stale prices, tick and noise, and the days that were left out."""

from typing import NamedTuple

import numpy as np

from hfboot._base.errors import collecting_warnings
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch
from hfboot._days.days import as_days
from hfboot._days.periodicity import is_full_day
from hfboot._engine.mapping import map_days
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.noise import FEWEST_DAYS_FOR_NOISE, harmless_step
from hfboot.report._table import AssetReport, kept_on_report, reasons

# Beyond these, a check calls for care.
_MOST_LEFT_OUT, _MOST_STALE, _MOST_SHORT, _LONGEST_CLOSURE = 0.02, 0.1, 0.1, 4
# With a coarser tick, or fewer returns, one day's tests of the process find under a third of pure-jump days.
_COARSE_TICK, _RETURNS_FOR_POWER = 0.3, 200


class Check(NamedTuple):
    name: str
    finding: str
    is_fine: bool


class Quality(NamedTuple):
    checks: list[Check]
    why_powerless: str  # why one day's tests of the process can find little; empty if they can


@kept_on_report
def quality_of(report: AssetReport) -> Quality:
    with collecting_warnings():
        found = map_days(_frictions, {"returns": as_days(report.days)}, fewest=2, shape=lambda _: (3,))
    tick, coarseness, stale = found[np.isfinite(found[:, 0])].T
    has_tick, n = np.mean(tick > 0) > 0.5, report.usable["n"].median()
    is_coarse, why = has_tick and np.median(coarseness) > _COARSE_TICK, ""
    if is_coarse or n < _RETURNS_FOR_POWER:
        why = f"at {n:,.0f} returns a day" if n < _RETURNS_FOR_POWER else "on so coarse a tick"
    of_tick = "too fine to be seen on most days"
    if has_tick:
        of_tick = f"{1e4 * np.median(tick):.2g} basis points, or {np.median(coarseness):.0%} of a usual return"
    left_out = len(report.table) - len(report.usable)
    checks = [
        Check(
            "Days left out",
            f"{left_out:,} of {len(report.table):,} ({reasons(report.columns['status'])})" if left_out else "none",
            left_out <= _MOST_LEFT_OUT * len(report.table),
        ),
        _gaps(report),
        Check("Stale prices", f"at most about {stale.mean():.1%}", stale.mean() <= _MOST_STALE),
        Check("Tick", of_tick, not is_coarse),
        _step(report),
    ]
    return Quality(checks, why)


def _frictions(_: object, days: Batch) -> FloatArray:
    """Return each day's tick, that over its root mean square return, and its share of missed updates."""
    frictions = fit_frictions(days)
    tick = frictions.tick[:, 0]
    coarseness = tick / np.sqrt((days.returns**2).mean(axis=1))
    return np.transpose([tick * days.scale, coarseness, (frictions.stale * ~frictions.moved).mean(axis=1)])


def _gaps(report: AssetReport) -> Check:
    dates = report.table.index.to_numpy("M8[D]")
    missing = np.busday_count(dates[:-1] + np.timedelta64(1, "D"), dates[1:])
    short = np.count_nonzero(~is_full_day(report.days.lengths))
    finding = f"{missing.sum():,} weekday(s) with no prices, holidays included, and {short:,} short day(s)"
    if is_long := missing.max(initial=0) > _LONGEST_CLOSURE:
        finding += f"; {missing.max():,} in a row after {dates[missing.argmax()]}"
    if is_ragged := short > _MOST_SHORT * len(dates):
        finding += ". If those are parts of sessions, set --hours and --tz"
    return Check("Gaps", finding, not (is_long or is_ragged))


def _step(report: AssetReport) -> Check:
    if bias := report.fitted.estimator.bias:
        mend = (
            "The kernel allows for it"
            if report.fitted.estimator.options["estimator"] == "kernel"
            else "It biases the volatility"
        )
        finding = f"the prices are noisy at it. {mend}; a step {harmless_step(bias)} times as long would avoid it"
        return Check("Sampling step", finding, False)
    seen = len(report.usable) >= FEWEST_DAYS_FOR_NOISE
    return Check("Sampling step", "suits the noise" if seen else "too few days to judge the noise", seen)
