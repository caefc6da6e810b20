"""When each trading day opens and closes."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.durations import DAY, HOUR, MINUTE, SECOND
from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot._base.types import IntArray
from hfboot.data import _stamps
from hfboot.data.bars.runs import rows_within
from hfboot.data.zones import exact_clock_of, instants_of

if TYPE_CHECKING:
    from datetime import tzinfo

# Calendars, each with the usual names of exchanges that keep it, which exchange_calendars does not know.
_KEPT_BY = {
    "XBOM": "XNSE NSE",
    "XSHG": "XSHE SZSE BJSE",
    "XKRX": "XKOS KRX KOSPI KOSDAQ",
    "XTAI": "ROCO TWSE TPEX",
    "XNYS": "AMEX ARCA IEXG IEX",
    "XETR": "XETRA",
    "BVMF": "B3 BOVESPA",
    "XSES": "SGX",
    "XMOS": "MOEX MISX",
}
_MARGIN = np.timedelta64(15, "D")  # which makes sure of some sessions on each side
_CLOCK = r"(\d\d?):([0-5]\d)(?::([0-5]\d))?"


class Hours(NamedTuple):
    """Nanoseconds on the clock from the midnight that begins the close's date; negative on the day before."""

    opens: tuple[int, ...]
    closes: tuple[int, ...]

    @property
    def longest(self) -> int:
        return max(close - start for start, close in zip(*self, strict=True))

    def hold(self, clock: IntArray) -> NDArray[np.bool_]:
        """Tell which readings lie within the hours, their ends included."""
        is_held = np.zeros(len(clock), bool)
        for start, close in zip(self.opens, self.closes, strict=True):
            _stamps.mark_hours(np.ascontiguousarray(clock), start=start, end=close, out=is_held.view(np.uint8))
        return is_held

    def day_of(self, clock: IntArray) -> IntArray:
        return (clock - self.opens[0]) // DAY


class Sessions(NamedTuple):
    """Stretches of trading in time order, with their ends in nanoseconds: UTC if there is a zone.

    A day with a lunch break has two, with the same date.
    """

    dates: NDArray[np.datetime64]
    opens: IntArray
    closes: IntArray

    def hold(self, instants: IntArray) -> NDArray[np.bool_]:
        """Tell which of the sorted instants lie in a session, its ends included."""
        starts = instants.searchsorted(self.opens)
        return rows_within(starts, instants.searchsorted(self.closes, side="right"), len(instants))

    def on_clock(self, zone: tzinfo | None) -> Sessions:
        return Sessions(self.dates, exact_clock_of(self.opens, zone), exact_clock_of(self.closes, zone))


def parse_hours(hours: str | None) -> Hours:
    found = Hours((0,), (DAY,)) if hours is None else _parsed_hours(str(hours))
    if found is None:
        raise InputError(
            "hours must be like '09:30-16:00', '17:00-16:00' across midnight, or '09:30-11:30,13:00-15:00' with a "
            f"break, not {hours!r}."
        )
    return found


@lru_cache(maxsize=64)
def _parsed_hours(hours: str) -> Hours | None:
    spans = [re.fullmatch(f" *{_CLOCK} *- *{_CLOCK} *", span) for span in hours.strip().split(",")]
    if not all(spans):
        return None
    parts = np.array([int(part or 0) for span in spans if span for part in span.groups()]).reshape(-1, 3)
    readings = parts @ [HOUR, MINUTE, SECOND]
    steps = np.diff(readings) % DAY  # each reading is the next time that the clock shows it
    steps[::2][steps[::2] == 0] = DAY  # a span that ends as it starts runs round the clock
    if readings[::2].max() >= DAY or readings.max() > DAY or steps.sum() > DAY:
        return None
    last_close = readings[-1] or DAY
    ends = last_close - steps.sum() + np.append(0, steps.cumsum())
    return Hours(tuple(ends[::2].tolist()), tuple(ends[1::2].tolist()))


def daily_sessions(first: int, last: int, hours: Hours, zone: tzinfo | None, half_days: Mapping[int, int]) -> Sessions:
    """Return the sessions of every date that stamps from first to last could belong to."""
    days = np.arange(first // DAY - 2, last // DAY + 3)
    opens = np.add.outer(days * DAY, hours.opens)
    closes = np.add.outer(days * DAY, hours.closes)
    for day, close in half_days.items():
        closes[days == day] = np.minimum(closes[days == day], day * DAY + close)
    is_open = (opens < closes).ravel()
    dates = days.repeat(len(hours.opens)).view("datetime64[D]")[is_open]
    bells = np.stack([opens.ravel()[is_open], closes.ravel()[is_open]])
    if zone is not None:
        bells = instants_of(bells.ravel(), zone, is_strict=False).reshape(2, -1)
    return Sessions(dates, *bells)


def calendar_name(name: str) -> str:
    calendars = require("exchange_calendars", "data")
    try:
        return str(calendars.resolve_alias(name))
    except (calendars.errors.InvalidCalendarName, TypeError):
        known = {each: each for each in calendars.get_calendar_names()}
        known |= {other: own for own, others in _KEPT_BY.items() for other in others.split()}
        nearest = difflib.get_close_matches(str(name).upper(), known, n=1, cutoff=0.7)
        hint = f" Did you mean {known[nearest[0]]!r}?" if nearest else ""
        if nearest == [str(name).upper()] and known[nearest[0]] != nearest[0]:
            hint = f" That exchange keeps the hours and holidays of {known[nearest[0]]!r}, so pass that."
        message = f"calendar must name an exchange, such as 'XNYS', 'XLON' or 'XTKS', not {name!r}.{hint}"
        raise InputError(f"{message} For one that has no calendar, set the option hours.") from None


def calendar_sessions(name: str, first: int, last: int) -> tuple[Sessions, tzinfo]:
    """Return the sessions from a little before the first instant to a little after the last, and their zone."""
    name = calendar_name(name)
    start = np.datetime64(int(first // DAY), "D")
    end = np.datetime64(int(last // DAY), "D")
    for span in _spans_to_build(start, end):
        found = _calendar(name, *(str(date.astype("datetime64[D]")) for date in span))
        if not isinstance(found, str):
            sessions, zone = found
            is_near = (sessions.dates >= start - _MARGIN) & (sessions.dates <= end + _MARGIN)
            return Sessions._make(column[is_near] for column in sessions), zone
    raise InputError(f"The calendar {name} does not cover these dates, so pass hours. {found}")


def _spans_to_build(start: np.datetime64, end: np.datetime64) -> Iterator[tuple[np.datetime64, np.datetime64]]:
    """Yield ever tighter spans around two dates, since a calendar's own range may not allow the wider ones."""
    # A calendar is slow to build, so whole years come first, which a market's other assets can share.
    first_year = (start - _MARGIN).astype("datetime64[Y]").astype(np.int64) // 5 * 5
    year_after = (end + _MARGIN).astype("datetime64[Y]") + np.timedelta64(1, "Y")
    yield np.datetime64(int(first_year), "Y"), year_after
    for before, after in ((15, 15), (15, 1), (1, 15), (15, 0), (0, 15), (0, 0)):
        yield start - np.timedelta64(before, "D"), end + np.timedelta64(after, "D")


def calendar_hours(sessions: Sessions) -> str:
    """Spell the commonest hours among a calendar's sessions, which are on its own clock."""
    days: dict[int, tuple[tuple[int, int], ...]] = {}
    minutes = (np.array(sessions[1:]) % DAY // MINUTE).tolist()
    for day, start, close in zip(sessions.dates.view(np.int64).tolist(), *minutes, strict=True):
        days[day] = (*days.get(day, ()), (start, close))
    return spans_text(Counter(days.values()).most_common(1)[0][0])


def spans_text(spans: Iterable[tuple[int, int]]) -> str:
    """Spell spans of minutes from midnight as hours."""
    return ",".join(f"{clock_text(start)}-{clock_text(end)}" for start, end in spans)


def clock_text(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


@lru_cache(maxsize=16)
def _calendar(name: str, start: str, end: str) -> tuple[Sessions, tzinfo] | str:
    """Return the sessions and their zone, or why there are none."""
    calendars = require("exchange_calendars", "data")
    try:
        calendar = calendars.get_calendar(name, start=start, end=end)
    except (ValueError, calendars.errors.CalendarError) as error:
        return str(error)
    times = calendar.schedule[["open", "break_start", "break_end", "close"]]
    ends = np.stack([times[column].to_numpy("datetime64[ns]") for column in times], axis=1)
    dates = np.broadcast_to(times.index.to_numpy("datetime64[D]")[:, None], ends.shape)[~np.isnat(ends)]
    opens, closes = ends[~np.isnat(ends)].view(np.int64).reshape(-1, 2).T
    return Sessions(dates[::2], opens.copy(), closes.copy()), calendar.tz
