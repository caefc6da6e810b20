"""What the order of the rows shows about their stamps."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from hfboot._base.arrays import edges_of
from hfboot._base.durations import DAY, HOUR
from hfboot._base.errors import InputError, collecting_warnings, warn
from hfboot._base.types import IntArray
from hfboot._base.warning_kinds import LeftOutWarning, ReadingWarning
from hfboot.data.layout.wanted import Wanted
from hfboot.data.sources.offsets import on_stated_clock
from hfboot.data.sources.stamps import Readings
from hfboot.data.zones import localise


def in_time_order(readings: Readings, files: IntArray, wanted: Wanted) -> tuple[Any, pd.DatetimeIndex]:
    """Return which rows to keep and in what order, as an array or a slice, and their stamps."""
    index, clock_zone = _as_index(readings, wanted.tz)
    order: Any = slice(None)

    def keep(rows: IntArray) -> None:
        nonlocal order, index
        order = rows if isinstance(order, slice) else order[rows]
        index = index[rows]

    if _steps_back(index.asi8):
        steps = np.diff(index.asi8)
        if np.count_nonzero(steps < 0) > 3 * np.count_nonzero(steps > 0):  # newest first, within each stamp too
            keep(np.arange(len(index))[::-1][np.argsort(files[::-1], kind="stable")])
        shifts = _unwrapped(index.tz_localize(None).asi8)
        if shifts.any():
            index = (index + shifts.view("timedelta64[ns]")).rename("time")
    if clock_zone is not None:
        index = localise(index, clock_zone, wanted.repeated_hour)
        if index.hasnans:
            warn(f"{np.count_nonzero(index.isna()):,} rows in a repeated hour were left out.", LeftOutWarning)
            keep(np.flatnonzero(index.notna()))
    if _steps_back(index.asi8):
        keep(index.asi8.argsort(kind="stable"))
    if wanted.start or wanted.end:
        dates = index.tz_localize(None).to_numpy("datetime64[D]")
        is_early = dates < np.datetime64(wanted.start or "NaT", "D")
        is_late = dates > np.datetime64(wanted.end or "NaT", "D")
        keep(np.flatnonzero(~is_early & ~is_late))
    return order, index


def plain_index(readings: Readings, is_within: Any, given: Any) -> pd.DatetimeIndex | None:
    """Return many assets' stamps on one clock, if each asset's are in order and none of them is in doubt."""
    if ((readings.nanoseconds[1:] < readings.nanoseconds[:-1]) & is_within).any():
        return None
    with collecting_warnings() as doubts, suppress(InputError):
        index, clock_zone = _as_index(readings, given)
        found: pd.DatetimeIndex = index if clock_zone is None else localise(index, clock_zone)
        is_ordered = readings.stated is None or not ((np.diff(index.asi8) < 0) & is_within).any()
        return found if is_ordered and not doubts else None
    return None


def _steps_back(stamps: IntArray) -> bool:
    return bool((stamps[1:] < stamps[:-1]).any())


def _as_index(readings: Readings, given: Any) -> tuple[Any, Any]:
    """Return the stamps, and if they are naive the zone in which to read them."""
    nanoseconds = readings.nanoseconds
    zone = readings.zone or given
    are_instants = readings.zone is not None
    if readings.stated is not None and len(nanoseconds):
        nanoseconds, zone, are_instants = on_stated_clock(nanoseconds, readings.stated, given)
    index = pd.DatetimeIndex(nanoseconds.view("datetime64[ns]"), name="time", copy=False)
    try:
        return (index.tz_localize("UTC").tz_convert(zone), None) if are_instants else (index, zone)
    except (KeyError, ValueError):
        raise InputError(f"The stamps are in the zone {zone!r}, which is not known. Save them in another.") from None


def _unwrapped(clock: IntArray) -> IntArray:
    """Return what to add to stamps that are in order, but for a clock that wraps round under one date."""
    shifts = np.zeros_like(clock)
    dates, times = np.divmod(clock, DAY)
    steps = np.diff(clock)
    wraps = np.flatnonzero((np.diff(dates) == 0) & (steps < -4 * HOUR)) + 1
    is_shuffled = 5 * np.count_nonzero(steps < 0) > np.count_nonzero(steps)
    if not len(wraps) or is_shuffled:
        return shifts
    edges = edges_of(dates)
    day = edges.searchsorted(wraps, side="right")
    starts = edges[day - 1]
    ends = edges[day]
    is_clean = times[ends - 1] <= times[starts]  # the rows after the wrap end before those before it began
    is_at_night = is_clean & (times[wraps - 1] >= 18 * HOUR)
    has_12_hours = times.min() >= HOUR and times.max() < 13 * HOUR and (times[wraps] < 3 * HOUR).all()
    first = pd.Timestamp(clock[wraps[0]])
    if has_12_hours:
        if not is_clean.all() or len(np.unique(day)) < len(day):
            raise InputError(
                f"At {first} the rows step back in time, as on a 12-hour clock with no AM or PM. Export the times on "
                "a 24-hour clock."
            )
        morning = max(times[starts].min(), times[ends - 1].max() + 1)  # the earliest time that is before noon
        shifts[times < morning] = 12 * HOUR
        warn(
            f"At {first} the rows step back in time, as on a 12-hour clock, so such rows were taken for the afternoon.",
            ReadingWarning,
        )
    elif is_at_night.any():
        # The hours on one side of midnight have the other side's date.
        for start, wrap, end in zip(starts[is_at_night], wraps[is_at_night], ends[is_at_night], strict=True):
            if times[start] >= 15 * HOUR:
                shifts[start:wrap] = -DAY
            else:
                shifts[wrap:end] = DAY
        warn(
            f"The rows step back in time within a date, first at {first}, so they seem dated by trading day. "
            f"{np.count_nonzero(shifts):,} rows of the night were moved by a day, to keep them in their order.",
            ReadingWarning,
        )
    elif is_clean.any():
        warn(
            f"The rows step back in time within a date, first at {first}, and were sorted. Check their dates.",
            ReadingWarning,
        )
    return shifts
