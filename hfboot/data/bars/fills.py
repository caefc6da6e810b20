"""Rows that stand for no trade: bars of no volume, and prices that were filled forward."""

import numpy as np

from hfboot._base.durations import HOUR, MINUTE
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot.data.bars.container import Bars
from hfboot.data.bars.runs import rows_within, runs_of

_NIGHT = 3 * HOUR  # no break within a day is longer
_SHORTEST_FILL = 30 * MINUTE
_FEWEST_FILLED = 6
_FALSE_FILLS = 1e-3  # the chance that a whole history shows one
_COMPLETE = 0.98
_LARGE_MOVE = 3  # times the usual one


def with_fills_marked(bars: Bars) -> Bars:
    if bars.volume is not None and bars.volume.min() > 0:
        return bars
    has_volume = np.zeros(bars.n_assets, bool) if bars.volume is None else bars.having(bars.volume > 0)
    is_a_bar = bars.length > 0
    if not is_a_bar.any() or (has_volume.all() and np.all(bars.volume)):
        return bars
    has_one_price = bars.have_one_price() & is_a_bar
    repeats = has_one_price & np.append(False, bars.close[1:] == bars.close[:-1])
    repeats[bars.offsets[:-1]] = False
    pauses = bars.pauses()
    opens_a_day = np.append(True, pauses[:-1] >= _NIGHT)
    traded = np.ones(len(repeats), bool)
    if has_volume.any():
        # A bar with no volume whose price moves is an index's or an auction's, or its volume was omitted.
        is_idle = (bars.volume == 0) & has_one_price & has_volume.repeat(bars.counts)
        before_any_trade = _leading(is_idle, opens_a_day) if bars.open is not None else False
        traded = ~(is_idle & (repeats | before_any_trade))
    is_suspect = bars.having(repeats & opens_a_day)
    is_suspect[bars.owners_of(runs_of(repeats, _FEWEST_FILLED)[:, 0])] = True
    for asset in np.flatnonzero(is_suspect & ~has_volume).tolist():
        rows = bars.rows_of(asset)
        if _has_every_bar(pauses[rows], opens_a_day[rows]):
            traded[rows] = ~_filled(bars.asset(asset), repeats[rows], opens_a_day[rows])
    return bars._replace(traded=traded)


def _filled(bars: Bars, repeats: BoolArray, opens_a_day: BoolArray) -> BoolArray:
    """Tell the fills of one asset that has no volumes."""
    filled = _in_long_runs(bars, repeats & ~opens_a_day)
    carried = _leading(repeats, opens_a_day)
    if bars.open is None:
        is_free = ~filled & ~opens_a_day
        chance = int(np.count_nonzero(repeats & is_free)) / max(1, int(np.count_nonzero(is_free)))
        carried = _beyond_chance(bars, carried, opens_a_day, chance)
    return filled | carried


def _has_every_bar(pauses: IntArray, opens_a_day: BoolArray) -> bool:
    """Whether no step lacks a row. A vendor that omits the idle steps has a trade behind every row that it sends."""
    steps = np.count_nonzero(~opens_a_day)
    return bool(steps and np.count_nonzero(pauses == 0) / steps >= _COMPLETE - 1 / steps**0.5)


def _leading(mask: BoolArray, opens_a_day: BoolArray) -> BoolArray:
    """Tell the rows of a mask that no other row comes before on their day."""
    leading = np.zeros(len(mask), bool)
    goes_on = np.append(mask & ~opens_a_day, False)
    rows = np.flatnonzero(mask & opens_a_day)
    for _ in range(_FEWEST_FILLED):  # most such runs are short, and are quickest to follow row by row
        leading[rows] = True
        rows = rows[goes_on[rows + 1]] + 1
    if not len(rows):
        return leading
    runs = runs_of(goes_on)
    stops = runs[runs[:, 0].searchsorted(rows, side="right") - 1, 1]
    return leading | rows_within(rows, stops, len(mask))


def _in_long_runs(bars: Bars, repeats: BoolArray) -> BoolArray:
    """Tell the runs of one price that are too long for a price that merely rests on its tick."""
    runs = runs_of(repeats, _FEWEST_FILLED)
    rows = runs[:, 1] - runs[:, 0]
    lengths = bars.length[runs[:, 0]]
    # A run's own rows count only up to the length that makes it long, or nights would pass for a sticky price.
    excess = (rows - np.maximum(_FEWEST_FILLED, _SHORTEST_FILL // lengths)).clip(0).sum()
    chance = (np.count_nonzero(repeats) - excess) / (len(repeats) - excess)
    is_fill = (rows * lengths >= _SHORTEST_FILL) & (len(repeats) * chance**rows < _FALSE_FILLS)
    return _within(runs[is_fill], len(repeats))


def _beyond_chance(bars: Bars, carried: BoolArray, opens_a_day: BoolArray, chance: float) -> BoolArray:
    """Of closes that start a day at yesterday's price, keep those that are fills and not a night with no gap."""
    runs = runs_of(carried)
    runs = runs[runs[:, 1] < len(carried)]
    nights = np.count_nonzero(opens_a_day) - 1
    if not len(runs) or len(runs) >= 0.9 * nights:  # as in simulated or stitched prices
        return np.zeros(len(carried), bool)
    expected = chance * nights
    is_habit = len(runs) > expected + 4 * np.sqrt(expected) + 1
    if is_habit:
        return _within(runs, len(carried))
    runs = runs[runs[:, 1] - runs[:, 0] > 1]
    gaps = np.abs(bars.close[runs[:, 1]] - bars.close[runs[:, 1] - 1])
    return _within(runs[_are_large(gaps, bars.close)], len(carried))


def _are_large(gaps: FloatArray, closes: FloatArray) -> BoolArray:
    """Tell the gaps that are several times the median of the closes' moves."""
    if not len(gaps):
        return np.zeros(0, bool)
    moves = np.abs(np.diff(closes))
    return np.asarray(gaps > _LARGE_MOVE * np.median(moves[moves > 0], overwrite_input=True))


def _within(runs: IntArray, count: int) -> BoolArray:
    return rows_within(runs[:, 0], runs[:, 1], count)
