"""Which steps each trading day has, on the grid that the history was sampled on."""

import datetime
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import places_within
from hfboot._base.durations import DAY
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.types import IntArray
from hfboot._days.session import Session
from hfboot.data.sessions.timetable import Sessions, calendar_sessions, daily_sessions, parse_hours
from hfboot.data.zones import as_zone

_MOMENTS_A_STEP = 60


class Steps(NamedTuple):
    """One date's steps, in nanoseconds: UTC if the session has a zone."""

    date: datetime.date
    opens: IntArray  # of the stretch of trading that each is in. A day with a lunch break has two.
    starts: IntArray
    ends: IntArray
    reaches: IntArray  # a symbol's first tick stands for the step's start if it comes by then
    times: IntArray  # of day, at which they end


def steps_after(instant: int, session: Session, step: int) -> Steps:
    """Return the first date that has a step which ends after this instant. The rules are those of the sampler."""
    sessions = _sessions_near(instant, session)
    counts = (sessions.closes - sessions.opens) // step
    ahead = np.flatnonzero((counts > 0) & (sessions.opens + counts * step > instant))
    if not len(ahead):
        raise InputError(f"No session follows {np.datetime64(instant, 'ns')} soon ({session}). Check the stamps.")
    date = sessions.dates[ahead[0]]
    counts = np.where(sessions.dates == date, counts, 0)
    opens = sessions.opens.repeat(counts)
    starts = opens + places_within(counts) * step
    has_bells = bool(session.hours or session.calendar)
    reaches = starts + np.where((starts == opens) & has_bells, step // 2, step // _MOMENTS_A_STEP)
    ends = starts + step
    readings = np.asarray(stamps_of(ends, session).tz_localize(None), "M8[ns]")
    return Steps(date.item(), opens, starts, ends, reaches, (readings - date).view(np.int64))


def stamps_of(instants: Any, session: Session) -> Any:
    """Return a stamp, or an index of them, on the exchange's clock."""
    zone = as_zone(session.tz)
    stamps = pd.to_datetime(instants, unit="ns", utc=zone is not None)
    return stamps if zone is None else stamps.tz_convert(zone)


def _sessions_near(instant: int, session: Session) -> Sessions:
    zone = as_zone(session.tz)
    if session.calendar is None:
        return daily_sessions(instant, instant + DAY, parse_hours(session.hours), zone, {})
    sessions, own_zone = calendar_sessions(session.calendar, instant, instant)
    return sessions.on_clock(own_zone) if zone is None else sessions
