"""Days whose stamps are all off by the same time, as after a conversion with the wrong season's offset."""

from functools import cache
from typing import NamedTuple

import numpy as np

from hfboot._base.durations import DAY, HOUR, MINUTE
from hfboot._base.types import FloatArray, IntArray
from hfboot.data.sessions.activity import Activity, Periods
from hfboot.data.zones import DayRuns

_QUARTER = HOUR // 4
_QUARTERS_A_DAY = DAY // _QUARTER
FEWEST_DAYS_FOR_SLIPS = 3
_FEWEST_ROWS = 4  # in an hour, for its emptiness to count
_VACANT = 0.15  # of the activity that an hour usually has
_OCCUPIED = 0.5
_ROUNDS = 4
_HOUR = 4  # in quarters
_MOVES = (0, _HOUR, -_HOUR)


class Slips(NamedTuple):
    """What to add to the stamps of each of an asset's days, to make it like most of the others."""

    night: int  # the time of day at which those days start
    days: IntArray
    shifts: IntArray

    def of_rows(self, clock: IntArray) -> IntArray:
        runs = DayRuns.of(clock, self.night)
        places = self.days.searchsorted(runs.days).clip(max=len(self.days) - 1)
        return np.asarray(self.shifts[places].repeat(runs.counts))


def find_slips(activity: Activity) -> Slips:
    """Take one asset's activity, on the clock of its exchange."""
    if activity.stamps[-1] - activity.stamps[0] < DAY:
        return Slips(0, np.zeros(0, np.int64), np.zeros(0, np.int64))
    night = _night(activity)
    periods = Periods.of(activity.stamps, night, np.arange(0, DAY, _QUARTER))
    edges, dates = periods.runs
    counts = periods.runs.counts
    firsts = activity.stamps[edges[:-1]] - dates * DAY - night
    spans = activity.stamps[edges[1:] - 1] - activity.stamps[edges[:-1]]
    is_uniform = activity.volume is None and not (np.ptp(firsts) or np.ptp(spans) or np.ptp(counts))
    if len(dates) < FEWEST_DAYS_FOR_SLIPS or is_uniform:
        return Slips(night, dates, np.zeros(len(dates), np.int64))
    exact = _of_whole_days(firsts, spans, counts, activity.length)
    level = None if activity.volume is None else np.minimum(activity.volume, 1)
    return Slips(night, dates, np.where(exact, exact, _of_an_hour(periods.sums(level), activity.minutes)))


def _night(activity: Activity) -> int:
    """Return the time of day that lies farthest from the trading."""
    rows = activity.by_minute.rows.reshape(_QUARTERS_A_DAY, -1).sum(axis=1)
    return int((_nearness() * rows).sum(axis=1).argmin()) * _QUARTER


@cache
def _nearness() -> FloatArray:
    """Return for each two quarters of the day a weight that halves with each quarter between them."""
    quarters = np.arange(_QUARTERS_A_DAY)
    distance = np.minimum(quarters, _QUARTERS_A_DAY - quarters)
    return np.asarray((0.5**distance)[quarters[:, None] - quarters])


def _of_whole_days(firsts: IntArray, spans: IntArray, counts: IntArray, length: int) -> IntArray:
    """Find the days that have every bar of a usual day, at times that are off by a bar or by some half hours.

    Each day has the time of its first row, the time from that to its last, and its number of rows.
    """
    is_full = (counts == _commonest(counts)) & (spans == _commonest(spans))
    is_full &= 2 * counts * max(length, MINUTE) > spans
    if is_full.sum() < max(FEWEST_DAYS_FOR_SLIPS, len(counts) / 3):
        return np.zeros(len(counts), np.int64)
    shifts = _commonest(firsts[is_full]) - firsts
    return np.where(is_full & ((shifts % (HOUR // 2) == 0) | (np.abs(shifts) == length)), shifts, 0)


def _commonest(values: IntArray) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _of_an_hour(days: FloatArray, minutes_a_bar: int) -> IntArray:
    """Find the days whose first or last hour is vacant, while the hour beyond their other end is as busy as that.

    ``days`` has each day's activity in each quarter of an hour.
    """
    first, stop = _usual_span(days)
    timeline = days.ravel()

    def hour_from(quarter: int) -> FloatArray:
        """Add up an hour of each day, which may run into the day before or after."""
        places = np.arange(len(days)) * _QUARTERS_A_DAY + quarter + np.arange(_HOUR)[:, None]
        is_known = (places >= 0) & (places < len(timeline))
        return np.asarray((timeline.take(places, mode="clip") * is_known).sum(axis=0))

    before, opening, second = map(hour_from, (first - _HOUR, first, first + _HOUR))
    next_to_last, closing, after = map(hour_from, (stop - 2 * _HOUR, stop - _HOUR, stop))
    usual_opening, usual_closing = np.quantile([opening, closing], 0.75, axis=1)
    if stop - first < 3 * _HOUR or min(usual_opening, usual_closing) < min(_FEWEST_ROWS, 30 / minutes_a_bar):
        return np.zeros(len(days), np.int64)
    is_early = (before > _OCCUPIED * usual_opening) & (closing < _VACANT * np.minimum(usual_closing, next_to_last))
    is_late = (after > _OCCUPIED * usual_closing) & (opening < _VACANT * np.minimum(usual_opening, second))
    # Where the hour beyond is always busy, a day that merely stops early or starts late would pass for a slip.
    if is_early.any():
        is_early &= np.quantile(before, 0.25) < _VACANT * usual_opening
    if is_late.any():
        is_late &= np.quantile(after, 0.25) < _VACANT * usual_closing
    return np.asarray(HOUR * (is_early.astype(np.int64) - is_late))


def _usual_span(days: FloatArray) -> tuple[int, int]:
    """Return the quarters of an hour between which most days trade. The others are first moved onto those."""
    total = days.sum(axis=0)
    usual = total
    for _ in range(_ROUNDS):
        likeness = np.einsum("dq,mq->md", days, [np.roll(usual, -move) for move in _MOVES])
        chosen = likeness.argmax(axis=0)
        most = _MOVES[np.bincount(chosen).argmax()]
        early = days[chosen == 1].sum(axis=0)
        late = days[chosen == 2].sum(axis=0)
        before = usual
        usual = np.roll(total - early - late + np.roll(early, _HOUR) + np.roll(late, -_HOUR), -most)
        if np.array_equal(usual, before):
            break
    busy = np.flatnonzero(usual >= 0.4 * np.median(usual[usual >= 0.2 * usual.max()]))
    return int(busy[0]), int(busy[-1]) + 1
