"""Half days, where no calendar tells them: trading stops on a half hour, and at most a trickle follows."""

import numpy as np

from hfboot._base.durations import DAY, HOUR
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot.data.sessions.activity import Activity, Periods
from hfboot.data.sessions.timetable import Hours

_HALF_HOUR = HOUR // 2
_SHORTEST_DAY = 4  # half hours
_LEAST_SAVED = 3  # half hours
_FEWEST_DAYS = 5
_FULL = 0.75  # of the usual rows, in the last half hour of a half day
_TRICKLE_OF_ROWS = 0.4
_TRICKLE_OF_VOLUME = 0.15
_ROWS_TO_MISS = 12
_CLOSING_SURGE = 1.3


def early_closes(activity: Activity, side: str, hours: Hours) -> dict[int, int]:
    """Take rows stamped on this side of their bars. Map each half day, counted from 1970, to its closing time."""
    if activity.length > _HALF_HOUR:
        return {}
    start = hours.opens[0] // _HALF_HOUR * _HALF_HOUR
    dates, rows, volume = _by_half_hour(activity, side, hours, start)
    if len(dates) < _FEWEST_DAYS:
        return {}
    last_hour = rows[:, -2:]
    if volume is None and (last_hour == last_hour[0]).all():
        return {}
    width = rows.shape[1]
    usual_rows = np.median(rows, axis=0)
    usual_volume = None if volume is None else np.median(volume, axis=0)
    if volume is None and last_hour.sum(axis=1).min() >= usual_rows[-2:].sum():  # no day lacks it
        return {}
    # A feed that died also stops early, but not before a holiday, nor with a closing surge or after-hours trades.
    neighbours = np.busday_offset(dates.astype("datetime64[D]")[:, None], [-1, 1], roll="forward").astype(np.int64)
    by_a_holiday = (~np.isin(neighbours, dates) & (neighbours > dates[0]) & (neighbours < dates[-1])).any(axis=1)
    found: dict[int, int] = {}
    for close in range(_SHORTEST_DAY, width - _LEAST_SAVED + 1):
        if not usual_rows[close - 1]:
            continue
        level = rows[:, :close].sum(axis=1) / usual_rows[:close].sum()
        ran_to_it = rows[:, close - 1] >= _FULL * level * usual_rows[close - 1]
        stops = _falls(rows, usual_rows, close, _TRICKLE_OF_ROWS) & (level * usual_rows[close:].sum() >= _ROWS_TO_MISS)
        trades_later = rows[:, close + 1 :].any(axis=1)
        stops &= trades_later | (rows[:, close] <= rows[:, close - 1] / 5)  # or else it stopped after the half hour
        is_meant = by_a_holiday | trades_later
        if volume is not None and usual_volume is not None:
            stops |= _falls(volume, usual_volume, close, _TRICKLE_OF_VOLUME) & rows[:, close:].any(axis=1)
            is_meant |= volume[:, close - 1] > _CLOSING_SURGE * volume[:, close - 2]
        for date in dates[ran_to_it & stops & is_meant & (level > 0)]:
            found.setdefault(int(date), start + close * _HALF_HOUR)
    return found


def _by_half_hour(
    activity: Activity, side: str, hours: Hours, start: int
) -> tuple[IntArray, FloatArray, FloatArray | None]:
    """Return the dates with rows within the hours, and those rows and their volume as dates x half hours."""
    width = -((start - hours.closes[-1]) // _HALF_HOUR)
    bells = np.append(hours.opens, np.add(hours.closes, 1))  # a close is within the hours
    cuts = np.union1d(np.arange(width) * _HALF_HOUR, bells - start) % DAY
    periods = Periods.of(activity.stamps, start - activity.to_the_middle(side), np.unique(cuts))
    half_hours = np.minimum(periods.cuts // _HALF_HOUR, width - 1)
    inside = np.flatnonzero(hours.hold(start + periods.cuts))
    dates, groups = np.unique(periods.runs.days, return_inverse=True)

    def table(weights: FloatArray | None) -> FloatArray:
        by_period = periods.sums(weights, groups)
        sums = np.zeros((len(dates), width), order="F")
        for period in inside:
            sums[:, half_hours[period]] += by_period[:, period]
        return sums

    rows = table(None)
    has_rows = rows.any(axis=1)
    kept = slice(None) if has_rows.all() else has_rows
    return dates[kept], rows[kept], None if activity.volume is None else table(activity.volume)[kept]


def _falls(table: FloatArray, usual: FloatArray, close: int, share: float) -> BoolArray:
    """Tell the days that fall off at once after this half hour, and do not recover in the usual last hour."""
    with np.errstate(all="ignore"):
        level = table[:, :close].sum(axis=1) / usual[:close].sum()
        is_low = table[:, close:].sum(axis=1) <= share * level * usual[close:].sum()
        stays_low = table[:, -2:].sum(axis=1) <= share * level * usual[-2:].sum()
        return np.asarray(is_low & stays_low & (table[:, close] <= 0.7 * table[:, close - 1]))
