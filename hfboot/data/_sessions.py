"""When each trading day opens and closes."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._errors import InputError, require
from hfboot._types import IntArray

if TYPE_CHECKING:
    from datetime import tzinfo

DAY = 86_400 * 10**9
_CLOCK = r"(\d\d?):([0-5]\d)(?::([0-5]\d))?"


class Hours(NamedTuple):
    """Nanoseconds on the clock from the midnight that begins the close's date; negative on the day before."""

    open: int
    close: int

    def hold(self, clock: IntArray) -> NDArray[np.bool_]:
        return (clock - self.open) % DAY <= self.close - self.open


class Sessions(NamedTuple):
    """Each day's date, and its ends in nanoseconds: UTC if there is a zone, and the clock's if not."""

    dates: NDArray[np.datetime64]
    opens: IntArray
    closes: IntArray


def parse_hours(hours: str | None) -> Hours:
    if hours is None:
        return Hours(0, DAY)
    match = re.fullmatch(f"{_CLOCK} *- *{_CLOCK}", hours.strip()) if isinstance(hours, str) else None
    if match:
        parts = np.array([int(part or 0) for part in match.groups()]).reshape(2, 3)
        start, end = (parts @ [3600, 60, 1] * 10**9).tolist()
        if start < DAY and end <= DAY:
            end = end or DAY
            return Hours(start if start < end else start - DAY, end)
    raise InputError(f"hours must be like '09:30-16:00', or '17:00-16:00' across midnight, not {hours!r}.")


def daily_sessions(clock: IntArray, hours: Hours, zone: tzinfo | None) -> Sessions:
    """Return a session for every date that the clock's readings could belong to."""
    midnights = np.arange(clock.min() // DAY - 1, clock.max() // DAY + 2) * DAY
    dates = midnights.view("datetime64[ns]").astype("datetime64[D]")
    return Sessions(dates, _instants(midnights + hours.open, zone), _instants(midnights + hours.close, zone))


def _instants(clock: IntArray, zone: tzinfo | None) -> IntArray:
    """Return the first instant at which the zone's clock reaches each reading."""
    if zone is None:
        return clock
    stamps = require("pandas", "data").DatetimeIndex(clock.view("datetime64[ns]"))
    instants: IntArray = stamps.tz_localize(zone, ambiguous=np.ones(len(clock), bool), nonexistent="shift_forward").asi8
    return instants
