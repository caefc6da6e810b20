"""The minutes of the day in which the regular trading's stamps lie, apart from extended hours, breaks and auctions."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot.data.bars.runs import runs_of
from hfboot.data.sessions.activity import MINUTES_A_DAY, Activity

_EMPTY = 0.05  # of the usual number of rows, below which a minute has no trading
_SHORTEST_BREAK = 15
_ROWS_TO_MISS = 12  # that a stretch must lack, for that not to be chance
_FEWEST_DAYS = 3
_ROUND_THE_CLOCK = 20 * 60
_LONGEST_REGULAR_DAY = 9 * 60  # no stock exchange's is longer
_BUSIEST = 4 * 60  # the minutes that set the level of regular trading
_SPARSE = 0.4  # of the regular hours' rows
_LIGHT = 0.25  # of their volume
_STEP = 1.8  # by which the movement changes at a bell
_LATEST_AUCTION = 15
_NEAR = 15  # the minutes just inside a bell
_BEYOND = 30  # those just outside it
_LIVELY = 0.35  # of the regular level of activity, above which a minute adds to the core of the day


class Busy(NamedTuple):
    """Spans of minutes from midnight, in order. Each runs from its first stamp to one bar past its last."""

    spans: list[tuple[int, int]]  # none if trading never stops
    extended: str = ""  # how the hours outside them differ, if anything trades there
    auction: int | None = None  # the stamp of a closing auction
    trades_later: bool = False  # than that auction, within the next hours


class _Profile(NamedTuple):
    rows: FloatArray
    movement: FloatArray
    volume: FloatArray | None
    rows_a_bar: int  # how many minutes count each row


def busy_spans(activity: Activity) -> Busy:
    rows = activity.by_minute.rows
    usual = _usual(rows)
    auctions = _auctions(rows, activity.by_minute.of_one_price, activity.minutes)
    is_open = (rows > _EMPTY * usual) & ~auctions
    night = _night(is_open, usual / activity.minutes, activity.asset_days)
    if night is None:
        return Busy([])

    # From here on, minutes count from the middle of the night.
    def turned(values: FloatArray) -> FloatArray:
        return np.roll(values * ~auctions, -night)

    volume = None if activity.volume is None else turned(activity.by_minute.weight)
    profile = _Profile(turned(rows), turned(activity.by_minute.movement), volume, activity.minutes)
    is_open = np.roll(is_open, -night)
    first, stop = np.flatnonzero(is_open)[[0, -1]] + [0, 1]
    for start, end in runs_of(~is_open[first:stop]) + first:
        is_seen = (end - start) * usual / activity.minutes >= _ROWS_TO_MISS or activity.asset_days >= _ROWS_TO_MISS
        is_open[start:end] = not (end - start >= _SHORTEST_BREAK and is_seen and activity.asset_days >= _FEWEST_DAYS)
    extended = ""
    if is_open.sum() < _ROUND_THE_CLOCK:
        is_open, extended = _regular(profile, is_open, activity.asset_days)
    spans = [(int(start) + night, int(end) + night) for start, end in runs_of(is_open)]
    close = spans[-1][1]
    is_auction = np.roll(auctions, -close)[: _LATEST_AUCTION + 1]
    if not is_auction.any():
        return Busy(spans, extended)
    later = np.roll(rows * ~auctions, -close)[: 2 * 60].sum()
    return Busy(spans, extended, close + int(is_auction.argmax()), trades_later=later > 0.01 * usual)


def within_known_bells(activity: Activity, busy: Busy, known: Collection[tuple[int, int]]) -> Busy:
    """Cut off quiet trading beyond an exchange's bells. A few days show too little of it to stand out by itself."""
    if not busy.spans or busy.spans[-1][1] - busy.spans[0][0] >= _ROUND_THE_CLOCK:
        return busy
    origin = busy.spans[0][0]
    length = busy.spans[-1][1] - origin
    bar = activity.minutes
    weight = np.roll(activity.by_minute.weight, -origin)[:length]
    quiet = 1 / _STEP if activity.volume is None else _LIGHT
    held = {}
    for opens, closes in sorted(known):
        for shift in (0, bar):  # stamps may start or end their bars
            first = (opens + shift - origin) % MINUTES_A_DAY
            stop = first + (closes - opens) % MINUTES_A_DAY
            if not first < stop <= length:  # hours that run round the clock cut nothing off
                continue
            if first <= bar and stop >= length - bar:
                return busy
            edges = [(weight[:first], weight[first:stop][:_NEAR]), (weight[stop:], weight[first:stop][-_NEAR:])]
            if all(len(outside) <= bar or outside.mean() < quiet * inside.min() for outside, inside in edges):
                held[first, stop] = weight[first:stop].sum()
    if not held:
        return busy
    first, stop = max(held, key=held.__getitem__)
    spans = [(max(start, origin + first), min(end, origin + stop)) for start, end in busy.spans]
    spans = [(start, end) for start, end in spans if start < end]
    return Busy(spans, busy.extended or "trading is quiet") if spans else busy


def _usual(rows: FloatArray) -> float:
    """Return the number of rows in the minute of the median row."""
    ordered = np.sort(rows)
    return float(ordered[ordered.cumsum().searchsorted(ordered.sum() / 2)])


def _auctions(rows: FloatArray, of_one_price: FloatArray, minutes: int) -> BoolArray:
    """Tell the bars that have one price nearly every day, at an edge of trading in which bars have more."""
    usual = _usual(rows)
    if of_one_price.sum() > 0.8 * rows.sum():  # so thin that this tells nothing
        return np.zeros(MINUTES_A_DAY, bool)
    is_single = (rows > 0.5 * usual) & (rows >= 2) & (of_one_price >= 0.85 * rows)
    quieter_side = np.minimum(np.roll(rows, minutes), np.roll(rows, -minutes))
    return np.asarray(is_single & (quieter_side < 0.25 * rows))


def _night(is_open: BoolArray, rows_a_minute: float, asset_days: int) -> int | None:
    """Return the middle of the longest pause, if that is one."""
    if is_open.all() or not is_open.any():
        return None
    turn = int(is_open.argmax())
    start, end = max(runs_of(~np.roll(is_open, -turn)).tolist(), key=lambda run: run[1] - run[0])
    is_daily = asset_days >= _FEWEST_DAYS and (end - start) * rows_a_minute >= _ROWS_TO_MISS
    if end - start < _SHORTEST_BREAK or not (is_daily or end - start > MINUTES_A_DAY - _ROUND_THE_CLOCK):
        return None
    return int(turn + (start + end) // 2) % MINUTES_A_DAY


def _regular(profile: _Profile, is_open: BoolArray, asset_days: int) -> tuple[BoolArray, str]:
    """Cut off each end of the day that is far quieter than its core, and say in what."""
    minutes = np.flatnonzero(is_open)
    first, stop = _core(profile, minutes, asset_days)
    core = minutes[first:stop]
    kept = is_open.copy()
    reasons = []
    for outside, near, beyond in (
        (minutes[:first], core[:_NEAR], minutes[:first][-_BEYOND:]),
        (minutes[stop:], core[-_NEAR:], minutes[stop:][:_BEYOND]),
    ):
        reason = _why_quiet(profile, core, outside) if len(outside) else ""
        is_long = len(minutes) > _LONGEST_REGULAR_DAY and asset_days >= _FEWEST_DAYS
        if len(outside) and not reason and is_long and _step(profile.movement, near, beyond) >= _STEP:
            reason = "prices move far less"
        if reason:
            kept[outside] = False
            reasons.append(reason)
    if not reasons and profile.rows[~is_open].sum() >= _ROWS_TO_MISS * profile.rows_a_bar:
        reasons.append("bars are sparse")
    return kept, " and ".join(dict.fromkeys(reasons))


def _core(profile: _Profile, minutes: IntArray, asset_days: int) -> tuple[int, int]:
    """Return the stretch of these minutes in which activity most exceeds a share of its regular level."""
    activity = profile.movement[minutes]
    if profile.volume is not None and profile.volume.any():
        activity = profile.volume[minutes]
    level = np.sort(activity)[-min(_BUSIEST, (len(minutes) + 1) // 2)] or activity.mean()
    # The stretch with the largest sum ends where the running sum has gained most over its least so far.
    gains = np.append(0, (np.minimum(activity / level, 1) - _LIVELY).cumsum())
    stop = int((gains - np.minimum.accumulate(gains)).argmax())
    first = int(gains[: stop + 1].argmin())
    if stop - first <= _LONGEST_REGULAR_DAY or asset_days < _FEWEST_DAYS:
        return first, stop
    # Extended hours can be lively. The bells still show, as the sharpest steps up and down.
    width = max(_NEAR, profile.rows_a_bar)
    places = np.arange(first + width, stop - width + 1)
    sums = np.append(0, activity.cumsum()) + level * np.arange(len(activity) + 1) / 100
    rises = (sums[places + width] - sums[places]) / (sums[places] - sums[places - width])
    sharpness = rises * activity[places].clip(level / 100) / activity[places - 1].clip(level / 100)
    up = sharpness.argmax()
    if rises[up] >= _STEP and places[up] < stop - _BUSIEST:
        first = int(places[up])
    later = np.flatnonzero(places >= first + _BUSIEST)
    if len(later):
        down = later[sharpness[later].argmin()]
        if rises[down] <= 1 / _STEP:
            stop = int(places[down])
    return first, stop


def _why_quiet(profile: _Profile, core: IntArray, outside: IntArray) -> str:
    usual = np.median(profile.rows[core])
    missed = (usual - profile.rows[outside]).sum() / profile.rows_a_bar
    if profile.rows[outside].mean() < _SPARSE * usual and missed >= _ROWS_TO_MISS:
        return "bars are sparse"
    is_many = profile.rows[outside].sum() / profile.rows_a_bar >= _ROWS_TO_MISS / 2 and len(outside) >= _SHORTEST_BREAK
    if is_many and profile.volume is not None and _step(profile.volume, core, outside) > 1 / _LIGHT:
        return "volume is light"
    return ""


def _step(values: FloatArray, inside: IntArray, outside: IntArray) -> float:
    with np.errstate(all="ignore"):
        return float(np.median(values[inside]) / np.median(values[outside]))
