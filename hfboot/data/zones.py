"""From a clock's readings to instants."""

from __future__ import annotations

import datetime
import re
import zoneinfo
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.durations import DAY
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.types import IntArray
from hfboot.data import _stamps

_DAYS_A_BLOCK = 1024  # a zone's leads are looked up for whole blocks and kept, so that a market's files share them
_LAST_DAY = np.iinfo(np.int64).max // DAY - 2  # that pandas can read on any clock


class DayRuns(NamedTuple):
    """Stamps cut wherever the day changes. What is the same for all of a day is then worked out once."""

    edges: IntArray  # each run's first row, and the number of rows
    days: IntArray  # of each run, counted from 1970

    @classmethod
    def of(cls, stamps: IntArray, origin: int = 0) -> DayRuns:
        """Take days that start at the time ``origin``."""
        edges = np.empty(len(stamps) + 1, np.int64)
        count = _stamps.find_days(np.ascontiguousarray(stamps), origin=origin, out=edges)
        edges = edges[:count].copy()
        return cls(edges, (stamps[edges[:-1]] - origin) // DAY)

    @property
    def counts(self) -> IntArray:
        return self.edges[1:] - self.edges[:-1]

    def added(self, stamps: IntArray, shifts: IntArray) -> IntArray:
        """Return the stamps, each moved by the shift of its run."""
        moved = shifts.repeat(self.counts)
        moved += stamps
        return moved


def as_zone(tz: str | datetime.tzinfo | None, name: str = "tz") -> datetime.tzinfo | None:
    if tz is None or isinstance(tz, datetime.tzinfo):
        return tz
    offset = re.fullmatch(r"UTC([+-])([01]\d):([0-5]\d)", str(tz))
    if offset:
        ahead = datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3]))
        return datetime.timezone(ahead if offset[1] == "+" else -ahead)
    try:
        return zoneinfo.ZoneInfo(tz)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f"{name} must name a time zone, such as 'America/New_York' or 'UTC', not {tz!r}.") from None


def zone_name(zone: datetime.tzinfo | None) -> str | None:
    """Return the name from which `as_zone` makes this zone again, if it has one."""
    try:
        return str(zone) if zone is not None and as_zone(str(zone)) else None
    except InputError:
        return None


def leads_of(days: IntArray, zone: datetime.tzinfo | None) -> IntArray:
    """Return how far a zone's clock is ahead of UTC at noon on these days, which count from 1970."""
    if zone is None or not len(days):
        return np.zeros(len(days), np.int64)
    if not isinstance(zone, zoneinfo.ZoneInfo | datetime.timezone):  # others may not be hashable
        return _leads_at(days * DAY + DAY // 2, zone)
    first = int(days.min()) // _DAYS_A_BLOCK
    last = int(days.max()) // _DAYS_A_BLOCK
    return _leads_of_blocks(first, last, zone)[days - first * _DAYS_A_BLOCK]


@lru_cache(maxsize=256)
def _leads_of_blocks(first: int, last: int, zone: datetime.tzinfo) -> IntArray:
    days = np.arange(first * _DAYS_A_BLOCK, (last + 1) * _DAYS_A_BLOCK)
    return _leads_at(days.clip(-_LAST_DAY, _LAST_DAY) * DAY + DAY // 2, zone)


def _leads_at(instants: IntArray, zone: datetime.tzinfo) -> IntArray:
    local: Any = pd.DatetimeIndex(instants.view("datetime64[ns]"), tz="UTC").tz_convert(zone).tz_localize(None)
    return np.asarray(local.asi8 - instants)


def clock_of(stamps: IntArray, zone: datetime.tzinfo | None) -> IntArray:
    """Read instants on a zone's clock, with one lead a day. That is quick, and exact while exchanges are open."""
    if zone is None:
        return stamps
    runs = DayRuns.of(stamps)
    return runs.added(stamps, leads_of(runs.days, zone))


def exact_clock_of(instants: IntArray, zone: datetime.tzinfo | None) -> IntArray:
    """Read instants on a zone's clock. Those between two noons with different leads are looked up one by one."""
    noon_before = (instants - DAY // 2) // DAY
    leads = leads_of(noon_before, zone)
    changes = leads != leads_of(noon_before + 1, zone)
    if zone is not None and changes.any():
        leads[changes] = _leads_at(instants[changes], zone)
    return instants + leads


def instants_of(readings: IntArray, zone: datetime.tzinfo, *, is_strict: bool) -> IntArray:
    """Return the first instant at which a zone's clock reaches each reading.

    If ``is_strict``, a reading that the clock skips or repeats gets the number that stands for NaT.
    """
    runs = DayRuns.of(readings)
    # No clock is a day from UTC, so all of a date lies between the noons two days before and two days after.
    leads = leads_of(runs.days - 2, zone)
    instants = runs.added(readings, -leads)
    changes = leads != leads_of(runs.days + 2, zone)
    if changes.any():
        rows = np.flatnonzero(changes.repeat(runs.counts))
        unclear: Any = pd.DatetimeIndex(readings[rows].view("datetime64[ns]"))
        if is_strict:
            found = unclear.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        else:
            found = unclear.tz_localize(zone, ambiguous=np.ones(len(rows), bool), nonexistent="shift_forward")
        instants[rows] = found.asi8
    return instants


def localise(stamps: pd.DatetimeIndex, zone: datetime.tzinfo, repeated_hour: str | None = None) -> pd.DatetimeIndex:
    """Read naive stamps on a zone's clock. Those in a repeated hour become NaT if they are to be dropped."""
    instants = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if not instants.hasnans:
        return instants
    unclear = np.flatnonzero(instants.isna())
    odd = stamps[unclear]
    skipped = odd[odd.tz_localize(zone, ambiguous=np.ones(len(odd), bool), nonexistent="NaT").isna()]
    if len(skipped):
        raise InputError(
            f"{len(skipped)} stamps, first {skipped[0]}, are in an hour that {zone} skips. Check the zone."
        )
    if repeated_hour == "drop":
        return instants
    if repeated_hour is None:
        raise InputError(
            f"{len(odd)} stamps, first {odd[0]}, are in an hour that the clock of {zone} repeats. Read the file in "
            "that zone with the option repeated_hour set to 'order', if its rows are in time order, or else to 'drop'."
        )
    summer = np.ones(len(stamps), dtype=bool)
    for date in odd.normalize().unique():
        rows = unclear[odd.normalize() == date]
        steps_back = np.flatnonzero(np.diff(stamps[rows].to_numpy()) < np.timedelta64(0, "ns"))
        if len(steps_back) != 1:
            raise InputError(
                f"The rows' order does not split the repeated hour of {date:%F}. Set repeated_hour to 'drop'."
            )
        summer[rows[steps_back[0] + 1 :]] = False
    return stamps.tz_localize(zone, ambiguous=summer)
