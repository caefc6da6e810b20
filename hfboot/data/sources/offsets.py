"""The clock that stamps state, by offset or by name."""

import datetime
import re
import zoneinfo
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from hfboot._base.durations import DAY, MINUTE, SECOND
from hfboot._base.errors import InputError, warn
from hfboot._base.types import IntArray
from hfboot._base.warning_kinds import ReadingWarning
from hfboot.data.sources.cells import listed

_FILE_TZ = "the option tz (--file-tz)"
# Each zone's short names, with the minutes by which they are ahead of UTC; None where that depends on the season.
_SHORT_NAMES: dict[str, dict[str, int | None]] = {
    "UTC": {"UTC": 0, "GMT": 0, "UT": 0},
    "America/New_York": {"EST": -300, "EDT": -240, "ET": None},
    "America/Chicago": {"CST": -360, "CDT": -300, "CT": None},
    "America/Denver": {"MST": -420, "MDT": -360, "MT": None},
    "America/Los_Angeles": {"PST": -480, "PDT": -420, "PT": None},
    "America/Sao_Paulo": {"BRT": -180, "BRST": -120},
    "Europe/London": {"GMT": 0, "BST": 60},
    "Europe/Berlin": {"CET": 60, "CEST": 120},
    "Europe/Athens": {"EET": 120, "EEST": 180},
    "Europe/Moscow": {"MSK": 180},
    "Africa/Johannesburg": {"SAST": 120},
    "Asia/Kolkata": {"IST": 330},
    "Asia/Hong_Kong": {"HKT": 480},
    "Asia/Singapore": {"SGT": 480},
    "Asia/Seoul": {"KST": 540},
    "Asia/Tokyo": {"JST": 540},
    "Australia/Sydney": {"AEST": 600, "AEDT": 660},
    "Pacific/Auckland": {"NZST": 720, "NZDT": 780},
}
_AMBIGUOUS = ({"CST"}, {"IST"})  # China or Chicago; India, Ireland or Israel


class Stated(NamedTuple):
    zones: list[tuple[str, str]]  # an offset and a name, either of which may be empty
    codes: IntArray  # each row's place among them


def offset_of(text: str) -> int:
    """Return the nanoseconds by which a stated offset is ahead of UTC."""
    digits = re.sub(r"\D", "", text)
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits or 0), 0)
    if hours > 18 or minutes > 59:
        raise InputError(f"{text!r} is not an offset from UTC. Mend the stamps.")
    return (60 * hours + minutes) * MINUTE * (-1 if "-" in text else 1)


def on_stated_clock(
    readings: IntArray, stated: Stated, given: datetime.tzinfo | None
) -> tuple[IntArray, datetime.tzinfo | None, bool]:
    """Return the stamps, their zone, and whether they are instants and not still readings of that zone's clock."""
    names = {name for _, name in stated.zones}
    if all(offset for offset, _ in stated.zones):
        offsets = np.array([offset_of(offset) for offset, _ in stated.zones])[stated.codes]
        hints = [given, *(_zone(name) for name in sorted(names) if "/" in name)]
        return readings - offsets, zone_with(readings - offsets, offsets, hints), True
    zone = _zone(min(names)) if len(names) == 1 and "/" in min(names) else None
    if zone:
        return readings, zone, False
    home = next((home for home, short in _SHORT_NAMES.items() if names <= short.keys()), None)
    if home is not None and names not in _AMBIGUOUS:
        zone = zoneinfo.ZoneInfo(home)
        minutes = [_SHORT_NAMES[home][name] for _, name in stated.zones]
        if None in minutes:
            return readings, zone, False
        offsets = np.array(minutes)[stated.codes] * MINUTE
        # EST in July may mean New York's clock, or five hours behind UTC.
        if _keeps(zone, readings - offsets, offsets):
            return readings - offsets, zone, True
    if given is None:
        doubt = f"The stamps state {listed(sorted(names))}, which on these dates is not one known clock"
        mend = f"Name the zone, such as America/New_York, with {_FILE_TZ}."
        if len(stated.zones) > 1:
            raise InputError(f"{doubt}. {mend}")
        warn(f"{doubt}, so they are read as they are written, with no zone. {mend}", ReadingWarning)
    return readings, given, False


def _zone(name: str) -> datetime.tzinfo | None:
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _keeps(zone: datetime.tzinfo, instants: IntArray, offsets: IntArray) -> bool:
    clock = pd.DatetimeIndex(instants.view("datetime64[ns]"), tz="UTC").tz_convert(zone).tz_localize(None)
    return np.array_equal(clock.to_numpy().view(np.int64) - instants, offsets)


def zone_with(instants: IntArray, offsets: IntArray, hints: list[datetime.tzinfo | None]) -> datetime.tzinfo:
    """Return a zone that has every stated offset at its instant. Any such zone reads these stamps alike."""
    edges = np.flatnonzero((np.diff(offsets) != 0) | (np.diff(instants // DAY) != 0))
    rows = np.concatenate([[0, -1], edges, edges + 1])
    instants = instants[rows]
    offsets = offsets[rows]
    for hint in hints:
        if hint and _keeps(hint, instants, offsets):
            return hint
    ahead = datetime.timedelta(minutes=int(offsets[0] // MINUTE))
    if not np.ptp(offsets):
        return datetime.timezone(ahead)
    first = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC) + datetime.timedelta(seconds=int(instants[0] // SECOND))
    for zone in filter(None, map(_zone, _zone_names())):
        if first.astimezone(zone).utcoffset() == ahead and _keeps(zone, instants, offsets):
            return zone
    if hints[0] is None:
        warn(
            f"The stamps' offsets fit no one zone, so hours and days are in UTC. Name the clock with {_FILE_TZ}.",
            ReadingWarning,
        )
    return hints[0] or datetime.UTC


def _zone_names() -> Iterator[str]:
    yield from _SHORT_NAMES
    yield from sorted(zoneinfo.available_timezones())
