"""Bars that were sent twice. The last row at a stamp wins, whole, and no day is left on two bases of adjustment."""

from itertools import pairwise

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot._days.record import Flag
from hfboot.data.bars.container import Bars
from hfboot.data.bars.lengths import usual_length

_SAME_PRICE = 1e-6  # in logs; two exports may round a price differently


def without_repeats(bars: Bars) -> Bars:
    return bars.mended(bars.having(bars.are_replaced()), _with_last_rows)


def _with_last_rows(bars: Bars) -> Bars:
    is_last = ~bars.are_replaced()
    kept = bars.take(is_last)
    if bars.open is None and not _are_bars(bars, kept):  # many trades share a stamp
        return kept
    # Each kept row's log change from the row that it replaces; NaN if it replaces none.
    replaces = np.append(False, ~is_last[:-1])
    with np.errstate(all="ignore"):
        change = np.where(replaces, np.log(bars.close / np.roll(bars.close, 1)), np.nan)[is_last]
    kept = kept.flagged(np.abs(change) > _SAME_PRICE, Flag.REVISED)
    return _on_one_basis(kept, change) if kept.flags.any() else kept


def _are_bars(bars: Bars, distinct: Bars) -> bool:
    return usual_length(distinct) > 0 and len(bars.close) <= 2 * len(distinct.close)


def _on_one_basis(bars: Bars, change: FloatArray) -> Bars:
    """Where a download rescales a day, rescale that day's rows which only the other download has."""
    factors = np.ones(len(change))
    is_readjusted = np.zeros(len(change), bool)
    edges = bars.day_edges()
    for day in np.unique(edges.searchsorted(np.flatnonzero(bars.flags), side="right") - 1):
        rows = slice(edges[day], edges[day + 1])
        shared = np.flatnonzero(np.isfinite(change[rows]))
        shift = np.median(change[rows][shared])
        if abs(shift) <= _SAME_PRICE or np.abs(change[rows][shared] - shift).mean() > abs(shift) / 4:
            continue  # single bars were corrected
        with np.errstate(all="ignore"):
            is_old = _on_old_basis(np.log(bars.close[rows]), shared, shift)
        if len(shared) == 1 and not is_old.any():
            continue  # a bar was sent before it was complete
        is_readjusted[rows] = True
        factors[rows] = np.exp(shift * is_old)
    return bars.scaled(factors, "open", "high", "low", "close").flagged(is_readjusted, Flag.READJUSTED)


def _on_old_basis(logs: FloatArray, shared: IntArray, shift: float) -> FloatArray:
    """Tell the rows that only the old download has: each run of them joins its shared neighbour better if shifted."""
    is_old = np.zeros(len(logs))
    bounds = np.concatenate([[-1], shared, [len(logs)]])
    for before, after in pairwise(bounds):
        if after - before > 1:
            gap = logs[after] - logs[after - 1] if before < 0 else logs[before] - logs[before + 1]
            is_old[before + 1 : after] = abs(gap - shift) < abs(gap)
    return is_old
