"""How long each bar lasts. A history may change it, as where a vendor keeps minute bars for recent days only."""

from typing import NamedTuple

import numpy as np

from hfboot._base.durations import DAY, MINUTE, SECOND
from hfboot._base.types import IntArray
from hfboot._days.record import Flag
from hfboot.data.bars import _rows
from hfboot.data.bars.container import Bars

_MOST_GAPS = 2**16
_FEWEST_GAPS = 6  # from which a day shows its own length
_ON_THE_GRID = 0.95
_PLAIN = 0.25  # of the gaps; a shortest one that is rarer may be a stray print's


class _DailyGaps(NamedTuple):
    """The gaps between the stamps of each day."""

    counts: IntArray
    divisors: IntArray  # the greatest that is common to them; zero if there are none
    even: IntArray  # how many of them equal that

    @classmethod
    def of(cls, bars: Bars, edges: IntArray) -> "_DailyGaps":
        divisors, even = np.empty((2, len(edges) - 1), np.int64)
        _rows.common_gaps(bars.stamps, edges=edges, common=divisors, counts=even)
        return cls(np.diff(edges) - 1, divisors, even)


def usual_length(bars: Bars, are_bars: bool = False) -> int:
    """Return the length of the commonest bars, or zero if the rows are ticks and not known to be bars."""
    stride = 1 + (len(bars.stamps) - 1) // _MOST_GAPS
    gaps = bars.stamps[1::stride] - bars.stamps[:-1:stride]
    gaps = gaps[(gaps > 0) & (gaps < DAY)]
    if not len(gaps):
        return 0
    sizes, counts = np.unique(gaps, return_counts=True)
    commonest = int(sizes[counts.argmax()])
    # The commonest gap of a very thin stock spans several bars.
    on_the_grid = (int(size) for size in sizes[:8] if counts[sizes % size == 0].sum() / len(gaps) >= _ON_THE_GRID)
    length = max(on_the_grid, default=0)
    if length >= MINUTE and not length % MINUTE:
        return commonest if counts.max() > len(gaps) / 2 else length
    is_even = counts.max() >= 0.9 * len(gaps) and commonest >= SECOND
    return commonest if is_even or are_bars or bars.open is not None else 0


def with_lengths(bars: Bars, are_bars: bool = False) -> Bars:
    """Give each day's bars the gap that most of them keep, and flag the days whose length is not the usual one."""
    edges = bars.day_edges()
    gaps = _DailyGaps.of(bars, edges)
    days = edges.searchsorted(bars.offsets)  # where each asset's start
    plain = _plain_lengths(gaps, days)
    bars = bars._replace(length=plain.repeat(bars.counts), flags=bars.flags.copy())
    for asset in np.flatnonzero(plain == 0).tolist():
        own_gaps = _DailyGaps._make(column[days[asset] : days[asset + 1]] for column in gaps)
        alone = _with_own_lengths(bars.asset(asset), own_gaps, are_bars)
        bars.length[bars.rows_of(asset)] = alone.length
        bars.flags[bars.rows_of(asset)] = alone.flags
    return bars


def _plain_lengths(gaps: _DailyGaps, days: IntArray) -> IntArray:
    """Return the length of each asset whose days all show the same whole minutes, as most do; zero for the others."""
    lengths = np.maximum.reduceat(gaps.divisors, days[:-1])
    agrees = (gaps.counts == 0) | ((gaps.even > 0) & (gaps.divisors == lengths.repeat(np.diff(days))))
    is_plain = np.logical_and.reduceat(agrees, days[:-1]) & (lengths % MINUTE == 0)
    is_plain &= np.add.reduceat(gaps.even - _PLAIN * gaps.counts, days[:-1]) > 0
    return np.where(is_plain, lengths, 0)


def _with_own_lengths(bars: Bars, gaps: _DailyGaps, are_bars: bool) -> Bars:
    usual = usual_length(bars, are_bars)
    if not usual:
        return bars
    shown = np.unique(gaps.divisors[(gaps.counts >= _FEWEST_GAPS) & (2 * gaps.even > gaps.counts)])
    if set(shown.tolist()) <= {usual}:
        return bars._replace(length=np.full(len(bars.stamps), usual))
    lengths = _of_each_day(gaps.divisors, gaps.counts, np.union1d(shown, [usual]), usual)
    values, days = np.unique(lengths, return_counts=True)
    length = lengths.repeat(gaps.counts + 1)
    return bars._replace(length=length).flagged(length != values[days.argmax()], Flag.OTHER_BAR_LENGTH)


def _of_each_day(common: IntArray, counts: IntArray, known: IntArray, usual: int) -> IntArray:
    """Take the longest known length that divides all of a day's gaps. A day that cannot tell follows the one before."""
    lengths = np.zeros(len(common), np.int64)
    for length in known:
        lengths[(common % length == 0) & (counts >= _FEWEST_GAPS)] = length
    told = np.flatnonzero(lengths)
    if not len(told):
        return np.full(len(common), usual)
    latest = told.searchsorted(np.arange(len(lengths)), side="right") - 1
    return np.asarray(lengths[told[latest.clip(0)]])
