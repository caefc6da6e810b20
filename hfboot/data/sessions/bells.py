"""From the minutes in which stamps lie to the bells, and to the side of its bar that a stamp marks.

Exchanges ring their bells at round times. Bars stamped 09:30 to 15:55 span 09:30 to 16:00 if stamps start their bars,
and 09:25 to 15:55 if stamps end them, so they start them.
"""

from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

import numpy as np

from hfboot._base.durations import MINUTE
from hfboot._base.types import IntArray
from hfboot.data.sessions.activity import MINUTES_A_DAY, Activity
from hfboot.data.sessions.busy import Busy
from hfboot.data.sessions.timetable import clock_text

Side = Literal["start", "end"]
Spans = list[tuple[int, int]]

_ROUNDNESS = ((30, 3.0), (15, 2.0), (5, 1.0))  # a time that is a multiple of so many minutes gets so many points
_KNOWN_BELLS = 1.5
_SURE = 1.5  # points between the two sides
_LONGEST_EDGE_BAR = 10  # minutes; a longer bar is no closing print or opening auction
_LONGEST_TAIL = 20  # minutes for which an index may go on settling after the close
_STRAY = 0.75  # of its neighbour's rows; a last bar that is rarer is a late print
_SURGE = 1.25
_REACH = 2  # minutes by which the first or last tick may miss its bell
_BEFORE_A_TAIL = 15  # the minutes with which a tail is compared
_PAUSE = 30 * MINUTE


class Bells(NamedTuple):
    spans: Spans  # none if trading never stops
    side: Side
    is_sure: bool  # of the side
    why: str


class _Reading(NamedTuple):
    """The best bells if stamps mark one side."""

    points: float
    spans: Spans


def roundness(minute: int) -> float:
    return next((points for step, points in _ROUNDNESS if minute % step == 0), 0.0)


def bells_of(
    activity: Activity, busy: Busy, stamps: Callable[[], IntArray], known: Collection[tuple[int, int]], has_opens: bool
) -> Bells:
    """Take the rounder of the two readings. ``stamps`` gives one asset's, and ``known`` has likely pairs of bells."""
    if activity.length < MINUTE or not busy.spans:
        spans = [(_nearest_round(start), _nearest_round(end - 1) if end % 5 else end) for start, end in busy.spans]
        if not activity.length:
            return Bells(spans, "end", True, "These are ticks, each stamped when its price was seen.")
        return Bells(spans, *_side_by_pauses(stamps(), activity.length, "start" if has_opens else "end"))
    bar = activity.minutes
    readings = {side: _reading(activity, busy, side, known, has_opens) for side in ("start", "end")}
    lead = readings["start"].points - readings["end"].points
    stamped = f"The regular bars are stamped {clock_text(busy.spans[0][0])} to {clock_text(busy.spans[-1][1] - bar)}"
    side: Side = "start" if lead > 0 else "end"
    is_on_both_bells = readings["end"].spans[0][0] == busy.spans[0][0]
    if is_on_both_bells and not has_opens and lead <= 0:
        return Bells(readings["end"].spans, "end", True, "There is a price at the open and one at the close.")
    if lead:
        is_sure = abs(lead) >= _SURE or (side == "start" and has_opens and _opens_at_once(activity, busy))
        return Bells(readings[side].spans, side, is_sure, f"{stamped}, so their {side}s fall on the bells.")
    surge = _opening_surge(activity, busy) if has_opens else 1.0
    if not 1 / _SURGE < surge < _SURGE:
        side = "start" if surge > 1 else "end"
        odd = "last" if surge > 1 else "first"
        return Bells(readings[side].spans, side, True, f"{stamped}, and the {odd} of them is too calm to be one.")
    side = "start" if has_opens and not is_on_both_bells else "end"
    return Bells(readings[side].spans, side, False, f"{stamped}, which fits both sides.")


def _reading(
    activity: Activity, busy: Busy, side: str, known: Collection[tuple[int, int]], has_opens: bool
) -> _Reading:
    """Give points for round and known bells, and take some off for each bar that they leave outside."""
    bar = activity.minutes
    shift = bar if side == "end" else 0
    # Each edge may have one bar beyond its bell. With closes alone, that before the open is simply the open's price.
    cost = 1.0 if bar <= _LONGEST_EDGE_BAR else 4.0
    first_cost = 0.0 if side == "end" and not has_opens else cost
    rows = activity.by_minute.rows
    points = 0.0
    spans = []
    for start, end in busy.spans:
        opens = {start - shift: 0.0, start - shift + bar: first_cost}
        is_stray = rows[(end - bar) % MINUTES_A_DAY] < _STRAY * rows[(end - 2 * bar) % MINUTES_A_DAY]
        closes = {end - shift: cost if is_stray else 0.0, end - shift - bar: 0.0 if is_stray else cost}
        if end == busy.spans[-1][1]:
            closes |= dict.fromkeys(_tails(activity, busy, shift, known), cost / 2)
            if busy.auction is not None:
                # An auction that ends at the bell needs a pause before it, in which to gather its orders.
                is_rushed = side == "end" and busy.auction == end and busy.auction % 5 == 0
                closes.setdefault(busy.auction - (shift if busy.auction % 5 else 0), cost if is_rushed else 0.0)
        scores = {
            (first, last): _points(first, last, known) - opens[first] - closes[last]
            for first in opens
            for last in closes
            if first < last
        }
        spans.append(max(scores, key=scores.__getitem__))
        points += scores[spans[-1]]
    return _Reading(points, spans)


def _points(first: int, last: int, known: Collection[tuple[int, int]]) -> float:
    points = roundness(first) + roundness(last)
    return points + _KNOWN_BELLS if (first % MINUTES_A_DAY, last % MINUTES_A_DAY) in known else points


def _tails(activity: Activity, busy: Busy, shift: int, known: Collection[tuple[int, int]]) -> list[int]:
    """Return the half hours just before the last stamp, after which come only late prints and closing auctions."""
    first = busy.spans[0][0]
    end = busy.spans[-1][1]
    closes = []
    for tail in range(2 * activity.minutes, _LONGEST_TAIL + 1):
        close = end - shift - tail
        if close % 30:
            continue
        minutes = np.arange(end - tail - _BEFORE_A_TAIL, end) % MINUTES_A_DAY
        movement = activity.by_minute.movement[minutes]
        weight = activity.by_minute.weight[minutes]
        is_calm = movement[-tail:].mean() < 0.5 * movement[:-tail].mean()
        is_known = ((first - shift) % MINUTES_A_DAY, close % MINUTES_A_DAY) in known
        has_lull = weight[-tail:].min() < 0.5 * weight[:-tail].mean()  # between two auctions' prints
        if is_calm or (is_known and has_lull):
            closes.append(close)
    return closes


def _opens_at_once(activity: Activity, busy: Busy) -> bool:
    """Whether the first bar moves more than the second, which one that ended at the open would not."""
    movement = np.roll(activity.by_minute.movement, -busy.spans[0][0])
    return bool(activity.asset_days >= 3 and movement[0] >= movement[activity.minutes])


def _opening_surge(activity: Activity, busy: Busy) -> float:
    """Compare the first bar with the second, and the last with the one before. A bar beyond its bell is the calmer."""
    if activity.asset_days < 3:
        return 1.0
    bar = activity.minutes
    means = activity.by_minute.movement / activity.by_minute.rows.clip(1)
    first = busy.spans[0][0]
    last = busy.spans[-1][1] - bar
    opening, second, closing, before = means[np.array([first, first + bar, last, last - bar]) % MINUTES_A_DAY]
    surge = opening * before / (second * closing) if second * closing else 1.0
    # The four means have a relative error of about 0.4 over the root of the days each.
    return float(surge) if abs(np.log(surge or 1)) > 2.5 / np.sqrt(activity.asset_days) else 1.0


def _nearest_round(minute: int) -> int:
    return max(range(minute - _REACH, minute + _REACH + 1), key=lambda each: (roundness(each), -abs(each - minute)))


def _side_by_pauses(stamps: IntArray, length: int, usual: Side) -> tuple[Side, bool, str]:
    """Count the pauses, such as weekends and the file's two ends, at which only one side gives a round time."""
    pauses = np.flatnonzero(np.diff(stamps) - length >= _PAUSE)
    firsts = stamps[np.append(0, pauses + 1)]
    lasts = stamps[np.append(pauses, -1)]

    def on_half_hours(*times: IntArray) -> int:
        return int(np.count_nonzero(np.concatenate(times) % (30 * MINUTE) == 0))

    starts = on_half_hours(firsts, lasts + length)
    ends = on_half_hours(firsts - length, lasts)
    side: Side = "start" if starts > ends else "end"
    if max(starts, ends) < 2 * min(starts, ends) + 2:
        return usual, False, "The first and last stamps of each stretch of trading fit both sides."
    return side, True, f"Trading starts and stops on the half hour {max(starts, ends):,} times if stamps {side} bars."
