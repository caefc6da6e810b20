"""The return from one session's close to the next one's open. It is NaN wherever it would hold more than that."""

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import edges_of
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.container import Days
from hfboot._days.record import Flag
from hfboot.data.sessions.timetable import Sessions

_SPLITS = np.log([5 / 4, 4 / 3, 3 / 2, 5 / 2, *range(2, 1001)])
_SURE_SPLIT = 0.6  # news seldom moves a price so far, and then seldom by a round ratio
_DAYS_BEFORE = 10  # which show the usual variance
_BEYOND_A_NIGHT = 5  # daily volatilities
_WILD = 3  # times the usual variance, on the day after news
_SMALL_GAP = 0.35  # smaller gaps are far more often news, and need a calmer day to pass for a split
_LIVELY = 2  # times the usual variance, which that day must stay below
_THURSDAY = 3  # the weekday of 1970-01-01


def follows_at_once(days: Days, calendar: Sessions | None) -> BoolArray:
    """Tell the days that come one session after their asset's day before."""
    assert days.dates is not None
    follows = np.zeros(len(days), bool)
    if calendar is not None:
        sessions = calendar.dates[edges_of(calendar.dates)[:-1]]  # a day with a break has its date twice
        follows[1:] = np.diff(sessions.searchsorted(days.dates)) == 1
    else:
        weeks = _trading_weeks(days)[1:]
        for week in np.unique(weeks).tolist():
            later = np.flatnonzero(weeks == week) + 1
            weekmask = [week >> weekday & 1 for weekday in range(7)]
            day_after = days.dates[later - 1] + np.timedelta64(1, "D")
            follows[later] = np.busday_count(day_after, days.dates[later], weekmask=weekmask) == 0
    follows[days.asset_offsets[:-1]] = False
    return follows


def _trading_weeks(days: Days) -> IntArray:
    """Return for each day the weekdays on which its asset trades, as bits from Monday up. Each is a session."""
    assert days.dates is not None
    sizes = np.diff(days.asset_offsets)
    assets = np.arange(len(sizes)).repeat(sizes)
    weekdays = (days.dates.astype(np.int64) + _THURSDAY) % 7
    counts = np.bincount(7 * assets + weekdays, minlength=7 * len(sizes)).reshape(-1, 7)
    most = counts.max(axis=1)
    trades_on = counts >= most[:, None] / 2
    trades_on[most < 3, :5] = True  # too few weeks to show which days are off
    return np.asarray((trades_on << np.arange(7)).sum(axis=1)[assets])


def nights_of(
    days: Days, opens: FloatArray, closes: FloatArray, follows: BoolArray, flags: NDArray[np.uint16]
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Take each day's first and last log price. Return the overnight and close-to-close returns, and the splits."""
    has_open = flags & Flag.STARTS_LATE == 0
    has_close = flags & Flag.ENDS_EARLY == 0
    is_readjusted = flags & Flag.READJUSTED != 0
    last_close = np.roll(closes, 1)
    is_split = _look_like_splits(np.where(follows, opens - last_close, 0), days)
    is_joined = follows & np.roll(has_close, 1) & (is_readjusted == np.roll(is_readjusted, 1)) & ~is_split
    overnight = np.where(is_joined & has_open, opens - last_close, np.nan)
    close_to_close = np.where(is_joined & has_close, closes - last_close, np.nan)
    return overnight, close_to_close, is_split


def _look_like_splits(gaps: FloatArray, days: Days) -> BoolArray:
    """Tell splits, which move the price by a round ratio and leave the next day calm. News does neither."""
    is_split = np.zeros(len(gaps), bool)
    for day in np.flatnonzero(np.abs(gaps) > 0.8 * _SPLITS[0]).tolist():
        first = days.asset_offsets[days.asset_offsets.searchsorted(day, side="right") - 1]
        earlier = range(max(first, day - _DAYS_BEFORE), day)
        usual = np.median([_variance(days, each) for each in earlier])
        size = abs(gaps[day])
        miss = np.abs(size - _SPLITS).min()  # which is that night's own move
        if size > _SURE_SPLIT:
            is_split[day] = miss < min(0.03 + 2 * np.sqrt(usual), 0.15) or size > np.log(4)
        elif size > _BEYOND_A_NIGHT * np.sqrt(usual) and not 0 < gaps[day] < _SMALL_GAP:  # no reverse split is so small
            calm = _LIVELY if size < _SMALL_GAP else _WILD
            is_split[day] = miss < 0.015 + np.sqrt(usual) and _variance(days, day) < calm * usual
    return is_split


def _variance(days: Days, day: int) -> float:
    return float((days.values[days.offsets[day] : days.offsets[day + 1]] ** 2).sum())
