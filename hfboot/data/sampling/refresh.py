"""A panel in refresh time, which steps on whenever every asset has traded again."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import warn
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.assets import some_of
from hfboot._days.container import Clock, Days
from hfboot._days.intraday import IntradayReturns, days_in, view
from hfboot._days.panel import Panel, refreshed_panel
from hfboot._days.ticks import TickDays

# One asset rules refresh time if the others' median has so many times its ticks, or if this share of the time is lost.
_ILLIQUID = 5
_LOST_TIME = 0.1


class _Day(NamedTuple):
    date: np.datetime64
    times: NDArray[np.datetime64]  # one more than the returns
    returns: FloatArray


def in_refresh_time(panel: Panel) -> Panel:
    ticks = TickDays(panel)
    symbols = panel.symbols
    refreshed: list[list[_Day]] = [[] for _ in symbols]
    blamed = []
    for date, day in zip(ticks.dates, ticks.days(range(len(ticks.dates))), strict=True):
        if not len(day.assets):
            continue
        times, returns = day.refreshed()
        for asset, own in zip(day.assets, returns, strict=True):
            refreshed[asset].append(_Day(date, times.view("datetime64[ns]"), own))
        counts = day.last - day.first
        spans = day.times[day.last] - day.times[day.first]
        if times[-1] - times[0] < (1 - _LOST_TIME) * spans.max():
            blamed.append(symbols[day.assets[spans.argmin()]])
        elif len(counts) > 1 and _ILLIQUID * counts.min() < np.median(np.sort(counts)[1:]):
            blamed.append(symbols[day.assets[counts.argmin()]])

    clocks = (days_in(days).clock for days in panel.values())
    zone = next(clock.zone for clock in clocks if clock)
    assets = {symbol: _joined(own, zone) for symbol, own in zip(symbols, refreshed, strict=True)}
    kept = {symbol: float(days.lengths.sum() / max(1, panel[symbol].lengths.sum())) for symbol, days in assets.items()}
    if blamed:
        warn(
            f"On {len(blamed):,} of {len(ticks.dates):,} days, one asset trades so seldom or so briefly that "
            f"refresh time discards much of the others: {some_of(dict.fromkeys(blamed))}. It keeps "
            f"{np.median(list(kept.values())):.0%} of the median asset's ticks. Leave those assets out, or sample with "
            "every='tick' for pairwise=True or hayashi_yoshida.",
            PartialDataWarning,
        )
    return refreshed_panel(assets, kept)


def _joined(days: list[_Day], zone: Any) -> IntradayReturns:
    never = np.empty(0, "datetime64[ns]")  # for an asset with no day
    starts = np.concatenate([never, *(day.times[:-1] for day in days)])
    ends = np.concatenate([never, *(day.times[1:] for day in days)])
    values = np.concatenate([[], *(day.returns for day in days)])
    lengths = np.array([len(day.returns) for day in days], np.int64)
    dates = np.array([day.date for day in days], "datetime64[D]")
    return view(Days.from_lengths(values, lengths, dates, Clock(starts, ends, zone)))
