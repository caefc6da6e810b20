"""From the bars of assets that trade together, and the options that were given, to their `Session`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from hfboot._base.durations import MINUTE
from hfboot._base.errors import warn
from hfboot._base.warning_kinds import SessionWarning
from hfboot._base.words import counted
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars
from hfboot.data.sessions.activity import MINUTES_A_DAY, Activity
from hfboot.data.sessions.bells import Side
from hfboot.data.sessions.calendars import Fit
from hfboot.data.sessions.finding import Finding, Zone, known_bells, on_clock
from hfboot.data.sessions.half_days import early_closes
from hfboot.data.sessions.objections import object_to_hours, object_to_stamp
from hfboot.data.sessions.placing import Place, Placer
from hfboot.data.sessions.timetable import calendar_hours, calendar_sessions, parse_hours
from hfboot.data.zones import as_zone, zone_name


class Given(NamedTuple):
    hours: str | None = None
    tz: Any = None
    calendar: str | None = None
    stamp: Side | None = None


class Plan(NamedTuple):
    """All that it takes to cut an asset's days."""

    session: Session
    zone: Zone  # the session's, which a name cannot always spell
    half_days: dict[int, int]  # those that no calendar tells


class SteadyPlan(Plan):
    """That of one asset, all of whose days were seen to keep the same clock. Sampling need not look for slips again."""


def infer_plan(assets: Sequence[Bars], given: Given) -> Plan:
    first = assets[0]
    hours = given.hours
    zone = as_zone(given.tz)
    if given.calendar is not None:
        sessions, own_zone = calendar_sessions(given.calendar, first.stamps[0], first.stamps[-1])
        zone = zone or own_zone
        # On another clock a calendar has no one set of hours.
        hours = calendar_hours(sessions.on_clock(zone)) if str(zone) == str(own_zone) else None
    parts = [Activity.of(bars) for bars in assets]
    place = Placer(parts, first, zone, _outer_bells(hours), has_calendar=given.calendar is not None).place()
    evidence = {"tz": place.why} if place.why else {}

    finding = _with_stamp(place.finding, given.stamp)
    if given.stamp is None:
        evidence["stamp"] = _why_stamp(finding, has_opens=first.open is not None)
    if hours is not None:
        object_to_hours(finding, hours)
    elif given.calendar is None:
        hours = finding.hours if finding.shows_hours and not place.is_wrong_clock else None
        evidence["hours"] = _why_hours(finding, place)
    calendar = given.calendar
    if place.fit is not None and parse_hours(hours) == place.fit.exchange.hours:
        calendar = place.fit.exchange.calendar
        evidence["calendar"] = _why_calendar(place.fit)
    closes_with_the_bars = hours is not None and _outer_bells(hours) == finding.outer_bells
    has_last_print = finding.busy.auction is not None and closes_with_the_bars
    if has_last_print:
        evidence["auction"] = _why_auction(finding)

    session = Session(
        hours=hours,
        tz=zone_name(finding.zone),
        calendar=calendar,
        stamp=finding.bells.side,
        file_tz="UTC" if place.is_utc else None,
        auction=has_last_print and not finding.busy.trades_later,
        evidence=evidence,
    )
    return _plan(session, finding.zone, finding, assets)


def pinned_plan(assets: Sequence[Bars], session: Session) -> Plan:
    """Take a session as it is. Only its half days are looked for, if it has no calendar."""
    first = assets[0]
    zone = as_zone(session.tz)
    if zone is None and first.zone is not None:
        zone = calendar_sessions(session.calendar, *first.stamps[[0, -1]])[1] if session.calendar else first.zone
    parts = [Activity.of(bars) for bars in assets]
    finding = on_clock(parts, first, first.zone and zone, known_bells(parts[0].weekdays, None))
    finding = _with_stamp(finding, session.stamp)
    if session.hours is not None:
        object_to_hours(finding, session.hours)
    return _plan(session, zone, finding, assets)


def _plan(session: Session, zone: Zone, finding: Finding, assets: Sequence[Bars]) -> Plan:
    kind = SteadyPlan if len(assets) == 1 and not finding.shifts else Plan
    return kind(session, zone, _half_days(finding, session))


def _outer_bells(hours: str | None) -> tuple[int, int] | None:
    if hours is None:
        return None
    opens, closes = parse_hours(hours)
    return opens[0] // MINUTE % MINUTES_A_DAY, closes[-1] // MINUTE % MINUTES_A_DAY


def _with_stamp(finding: Finding, stamp: Side | None) -> Finding:
    if stamp is None or stamp == finding.bells.side:
        return finding
    object_to_stamp(finding, stamp)
    return finding.with_side(stamp)


def _half_days(finding: Finding, session: Session) -> dict[int, int]:
    """Hours that are not the regular ones were chosen for another purpose, and are kept on every day."""
    if session.calendar is not None or session.hours is None or _outer_bells(session.hours) != finding.outer_bells:
        return {}
    return early_closes(finding.activity, finding.bells.side, parse_hours(session.hours))


def _why_stamp(finding: Finding, has_opens: bool) -> str:
    if finding.bells.is_sure:
        return finding.bells.why
    why = f"{finding.bells.why} Stamps are assumed to {finding.bells.side} their bars. If not, set the option stamp."
    if has_opens:
        warn(why, SessionWarning)
    return why


def _why_hours(finding: Finding, place: Place) -> str:
    if not finding.bells.spans:
        return "Trading has no daily pause, so a day runs from midnight to midnight."
    if place.is_wrong_clock:
        why = f"On the clock of {finding.zone} the open moves with the seasons, so all of each date is used."
        warn(f"{why} For the regular hours, set the option tz to the exchange's zone.", SessionWarning)
        return why
    if not finding.shows_hours:
        return "One day does not show the hours, so all of it is used. For others, set the option hours."
    days = f"{counted(finding.activity.asset_days, 'day')} of prices"
    if finding.busy.extended:
        return f"In {days}, {finding.busy.extended} outside these hours. For others, set the option hours."
    return f"In {days}, trading keeps to these hours."


def _why_calendar(fit: Fit) -> str:
    why = f"The hours are those of {fit.exchange.calendar}, and nothing trades while it is shut."
    return f"{why} Its holidays explain {counted(fit.holidays, 'weekday')} with no prices." if fit.holidays else why


def _why_auction(finding: Finding) -> str:
    """Beside after-hours trading, a last bar of one price may be that and not the official close."""
    if finding.busy.trades_later:
        return "A bar of one price follows the close, as an auction's would. So do later trades, so it is left out."
    why = "Each day ends with a bar of one price. It is taken for the closing auction, and gives the day's close."
    if finding.busy.spans[-1][1] >= finding.bells.spans[-1][1]:
        warn(f"{why} The close of the bar before it is not used.", SessionWarning)
    return why
