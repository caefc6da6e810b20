"""Whether the data can be trusted: its gaps, stale prices, tick and noise, and the days that were left out."""

from typing import NamedTuple

import numpy as np

from hfboot._base.errors import collecting_warnings
from hfboot._base.types import FloatArray
from hfboot._base.words import counted
from hfboot._days.batch import Batch
from hfboot._days.days import as_days
from hfboot._days.periodicity import is_full_day
from hfboot._engine.mapping import map_days
from hfboot._realized.frictions import fit_frictions
from hfboot.report._table import AssetReport, kept_on_report, reasons

# Beyond these, a check calls for care.
_MOST_LEFT_OUT = 0.02
_MOST_STALE = 0.1
_MOST_SHORT = 0.1
_LONGEST_CLOSURE = 4
# With a coarser tick, or fewer returns, one day's tests of the process find under a third of pure-jump days.
_COARSE_TICK = 0.3
_RETURNS_FOR_POWER = 200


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
    tick_check = _tick(tick, coarseness)
    checks = [
        _left_out(report),
        _gaps(report),
        Check("Stale prices", f"at most about {stale.mean():.1%}", stale.mean() <= _MOST_STALE),
        tick_check,
        Check("Sampling step", report.fitted.step.finding, report.fitted.step.suits),
    ]
    n = report.usable["n"].median()
    if n < _RETURNS_FOR_POWER:
        return Quality(checks, f"at {n:,.0f} returns a day")
    return Quality(checks, "" if tick_check.is_fine else "on so coarse a tick")


def _frictions(_: object, days: Batch) -> FloatArray:
    """Return each day's tick, that over its root mean square return, and its share of missed updates."""
    frictions = fit_frictions(days)
    tick = frictions.tick[:, 0]
    coarseness = tick / np.sqrt((days.returns**2).mean(axis=1))
    return np.transpose([tick * days.scale, coarseness, (frictions.stale * ~frictions.moved).mean(axis=1)])


def _tick(tick: FloatArray, coarseness: FloatArray) -> Check:
    if not np.mean(tick > 0) > 0.5:
        return Check("Tick", "too fine to be seen on most days", True)
    usual = float(np.median(coarseness))
    finding = f"{1e4 * np.median(tick):.2g} basis points, or {usual:.0%} of a usual return"
    return Check("Tick", finding, usual <= _COARSE_TICK)


def _left_out(report: AssetReport) -> Check:
    days = len(report.table)
    left_out = days - len(report.usable)
    finding = f"{left_out:,} of {days:,} ({reasons(report.columns['status'])})" if left_out else "none"
    return Check("Days left out", finding, left_out <= _MOST_LEFT_OUT * days)


def _gaps(report: AssetReport) -> Check:
    dates = report.table.index.to_numpy("M8[D]")
    missing = np.busday_count(dates[:-1] + np.timedelta64(1, "D"), dates[1:])
    short = int(np.count_nonzero(~is_full_day(report.days.lengths)))
    is_long = missing.max(initial=0) > _LONGEST_CLOSURE
    is_ragged = short > _MOST_SHORT * len(dates)
    finding = (
        f"{counted(missing.sum(), 'weekday')} with no prices, holidays included, and {counted(short, 'short day')}"
    )
    if is_long:
        finding += f"; {missing.max():,} in a row after {dates[missing.argmax()]}"
    if is_ragged:
        finding += ". If those are parts of sessions, set --hours and --tz"
    return Check("Gaps", finding, not (is_long or is_ragged))
