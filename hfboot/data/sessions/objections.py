"""An option always wins. These warn where the prices speak strongly against one."""

import numpy as np

from hfboot._base.durations import DAY, MINUTE
from hfboot._base.errors import warn
from hfboot._base.warning_kinds import SessionWarning
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars
from hfboot.data.sessions.activity import MINUTES_A_DAY, Activity
from hfboot.data.sessions.finding import Finding, Zone, known_bells, on_clock
from hfboot.data.sessions.timetable import parse_hours

FEWEST_DAYS = 5
_LATEST_ROWS = 2**14
_MOST_ASSETS = 8  # of a market, whose assets come from one vendor
_DISPLACED = 30  # minutes


def object_to_stamp(finding: Finding, stamp: str) -> None:
    if not finding.bells.is_sure or not finding.activity.length or finding.activity.asset_days < FEWEST_DAYS:
        return
    harm = "every time is a bar early" if stamp == "end" else "every time is a bar late"
    warn(
        f"Stamps are taken to {stamp} their bars, but seem to {finding.bells.side} them. {finding.bells.why} If so, "
        f"{harm}, and a day may lose a return: set the option stamp to {finding.bells.side!r}.",
        SessionWarning,
    )


def object_to_hours(finding: Finding, hours: str) -> None:
    """Hours within the regular ones, or around them, may be meant. Hours beside them are a mistake."""
    if finding.hours in (None, hours) or finding.activity.asset_days < FEWEST_DAYS:
        return
    minutes = np.arange(MINUTES_A_DAY) * MINUTE + MINUTE // 2
    given = parse_hours(hours).hold(minutes)
    found = parse_hours(finding.hours).hold(minutes)
    if min(np.sum(given & ~found), np.sum(found & ~given)) >= _DISPLACED:
        warn(
            f"The session is {hours}, but on that clock the regular trading runs {finding.hours}. Check the time "
            "zones of the file and of the exchange.",
            SessionWarning,
        )


def object_to_defaults(bars: Bars, session: Session, zone: Zone) -> None:
    """Weigh some assets' latest bars against a session of which nothing was inferred."""
    is_long = bars.spans >= (FEWEST_DAYS - 1) * DAY
    is_weighed = is_long & (is_long.cumsum() <= _MOST_ASSETS)
    bars.each(is_weighed, lambda asset: _object_to_defaults(bars.asset(asset), session, zone))


def _object_to_defaults(bars: Bars, session: Session, zone: Zone) -> None:
    bars = bars.take(slice(-_LATEST_ROWS, None))
    if not bars.length.any() or not bars.traded.any() or np.ptp(bars.stamps) < (FEWEST_DAYS - 1) * DAY:
        return
    part = Activity.of(bars)
    finding = on_clock([part], bars, bars.zone and zone, known_bells(part.weekdays, None))
    if finding.bells.side != session.stamp:
        object_to_stamp(finding, session.stamp)
    if not (session.hours or session.calendar) and _days_with_extended_hours(finding) >= FEWEST_DAYS:
        warn(
            f"These prices have extended hours, which are sampled too: outside {finding.hours}, "
            f"{finding.busy.extended}. Set the option hours or the option calendar, or use load_days.",
            SessionWarning,
        )


def _days_with_extended_hours(finding: Finding) -> int:
    if not finding.busy.extended:
        return 0
    middles = finding.middles().stamps
    hours = parse_hours(finding.hours)
    is_outside = ~hours.hold(middles) & ~hours.hold(finding.activity.stamps)
    return len(np.unique(middles[is_outside] // DAY))
