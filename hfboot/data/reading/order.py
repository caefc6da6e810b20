"""What the order of the rows shows about their stamps."""

from typing import Any

import numpy as np
import pandas as pd

from hfboot._base.errors import InputError, warn
from hfboot._base.types import IntArray
from hfboot.data.sessions import DAY
from hfboot.data.zones import localise

_HOUR = DAY // 24


def in_time_order(rows: Any, clock_zone: Any, repeated_hour: str | None) -> pd.DataFrame:
    if not rows.index.is_monotonic_increasing:
        steps = np.diff(rows.index.asi8)
        if np.count_nonzero(steps < 0) > 3 * np.count_nonzero(steps > 0):  # newest first, within each stamp too
            rows = rows.iloc[::-1]
        clock = rows.index.tz_localize(None).asi8
        if (shifts := _unwrapped(clock)).any():
            rows = rows.set_axis(rows.index + shifts.view("timedelta64[ns]")).rename_axis("time")
    if clock_zone is not None:
        rows = rows.set_axis(localise(rows.index, clock_zone, repeated_hour))
        if rows.index.hasnans:
            warn(f"{rows.index.isna().sum():,} rows in a repeated hour were left out.")
            rows = rows[rows.index.notna()]
    ordered: pd.DataFrame = rows if rows.index.is_monotonic_increasing else rows.sort_index(kind="stable")
    return ordered


def _unwrapped(clock: IntArray) -> IntArray:
    """Return what to add to stamps that are in order, but for a clock that wraps round under one date."""
    shifts, (dates, times) = np.zeros_like(clock), np.divmod(clock, DAY)
    steps, same_date = np.diff(clock), np.diff(dates) == 0
    wraps = np.flatnonzero(same_date & (steps < -4 * _HOUR)) + 1
    if not len(wraps) or 5 * np.count_nonzero(steps < 0) > np.count_nonzero(steps):
        return shifts
    edges = np.concatenate([[0], np.flatnonzero(~same_date) + 1, [len(clock)]])
    day = edges.searchsorted(wraps, side="right")
    starts, ends = edges[day - 1], edges[day]
    is_clean = times[ends - 1] <= times[starts]  # the rows after the wrap end before those before it began
    if times.min() >= _HOUR and times.max() < 13 * _HOUR and (times[wraps - 1] >= 12 * _HOUR).all():
        if (times[wraps] >= 2 * _HOUR).all():
            return shifts
        if not is_clean.all() or len(np.unique(day)) < len(day):
            raise InputError(
                f"At {pd.Timestamp(clock[wraps[0]])} the rows step back in time, as on a 12-hour clock with no AM or "
                "PM. Export the times on a 24-hour clock."
            )
        shifts[times < times[starts].min()] = 12 * _HOUR
        warn("The rows step back from 12 to 1 o'clock, so the later ones were taken for the afternoon.")
    elif (evenings := is_clean & (times[starts] >= 15 * _HOUR) & (times[wraps - 1] >= 18 * _HOUR)).any():
        for start, wrap in zip(starts[evenings], wraps[evenings], strict=True):
            shifts[start:wrap] = -DAY
        warn(
            f"The rows step back in time within a date, first at {pd.Timestamp(clock[wraps[evenings][0]])}, so they "
            f"seem dated by trading day. {np.count_nonzero(shifts):,} evening rows were moved to the day before."
        )
    return shifts
