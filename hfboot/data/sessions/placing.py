"""Which exchange's clock the prices keep, and which calendar."""

import datetime
import zoneinfo
from collections.abc import Sequence
from typing import NamedTuple

from hfboot.data.bars.container import Bars
from hfboot.data.sessions.activity import Activity
from hfboot.data.sessions.calendars import Fit, best_calendar, idle_weekdays
from hfboot.data.sessions.exchanges import Exchange
from hfboot.data.sessions.finding import Finding, Zone, exchanges_for, known_bells, lead_of, on_clock
from hfboot.data.sessions.timetable import parse_hours
from hfboot.data.sessions.zones import seasonal_zone
from hfboot.data.zones import zone_name

_IF_ELSEWHERE = "If the exchange is elsewhere, set the option tz."


class Place(NamedTuple):
    finding: Finding
    fit: Fit | None = None
    why: str = ""  # how the zone was found, if it was
    is_utc: bool = False  # whether naive stamps proved to be in UTC
    is_wrong_clock: bool = False  # whether the open moves with the seasons on the clock that was given


class Placer(NamedTuple):
    """Some assets' activity, and what the options say of their place."""

    parts: Sequence[Activity]
    first: Bars
    zone: Zone
    bells: tuple[int, int] | None
    has_calendar: bool

    def place(self) -> Place:
        if self.first.zone is None:
            return self._of_readings()
        if self.zone is None and zone_name(self.first.zone) == "UTC":
            why = f"Nothing points to another clock than UTC. {_IF_ELSEWHERE}"
            return self._of_instants() or Place(self._on(self.first.zone), why=why)
        finding = self._on(self.zone or self.first.zone)
        exchanges = [exchange for exchange, lead in exchanges_for(finding, finding.zone) if not lead]
        if self.zone is None and exchanges and isinstance(self.first.zone, datetime.timezone):
            # An offset is only this season's, and the session may be used again in the next.
            return self._at_best_of([(exchange, 0) for exchange in exchanges], finding, "")
        is_wrong_clock = self._moves_with_the_seasons(finding)
        if self.zone is None and not exchanges:  # the stamps may be on their owner's clock
            place = self._of_instants()
            if place is not None and (is_wrong_clock or (place.fit is not None and place.fit.holidays)):
                return place
        return Place(finding, self._fit(finding, exchanges), is_wrong_clock=is_wrong_clock)

    def _known(self, clock: Zone = None) -> set[tuple[int, int]]:
        given = {self.bells} if self.bells and clock is None else set()
        return known_bells(self.parts[0].weekdays, clock) | given

    def _on(self, zone: Zone) -> Finding:
        return on_clock(self.parts, self.first, zone, self._known())

    def _moves_with_the_seasons(self, finding: Finding) -> bool:
        seasonal = seasonal_zone(Activity.joined(self.parts)) if finding.shifts else None
        clock = finding.zone or datetime.UTC
        return seasonal is not None and lead_of(seasonal, finding.activity.weekdays, clock) is None

    def _of_readings(self) -> Place:
        """Take naive stamps for the exchange's clock, unless they fit an exchange only as UTC."""
        finding = self._on(None)
        known = self._known()
        # Where days slip, those that an exchange's hours fit are the right ones, however few.
        choices = (finding.moved(-shift, None) for shift in (0, *finding.shifts))
        finding = next((each for each in choices if each.outer_bells in known), finding)
        if finding.bells.spans and finding.outer_bells not in known:
            place = self._of_instants()
            if place is not None and (self.zone is not None or (place.fit is not None and place.fit.holidays)):
                return place._replace(is_utc=True, why=f"The stamps state no zone, but fit UTC. {place.why}")
        exchanges = [exchange for exchange, lead in exchanges_for(finding, self.zone) if not lead]
        # With no zone, the hours alone do not name an exchange. Its holidays must show too.
        may_show = self.zone or len(idle_weekdays(finding.activity.dates.days))
        fit = self._fit(finding, exchanges) if may_show else None
        is_shown = fit is not None and (fit.holidays > 0 or self.zone is not None)
        return Place(finding._replace(zone=self.zone), fit if is_shown else None)

    def _of_instants(self) -> Place | None:
        """Look for the exchange's clock: first its daylight saving, then its hours, then its holidays."""
        seasonal = seasonal_zone(Activity.joined(self.parts))
        clock = zoneinfo.ZoneInfo(seasonal or "UTC")
        finding = on_clock(self.parts, self.first, clock, self._known(clock))
        if not finding.shows_hours:
            return None
        exact = self._allowed(finding, exchanges_for(finding, clock))
        moves = f"The open moves with the daylight saving of {seasonal}. " if seasonal else ""
        if exact:
            return self._at_best_of(exact, finding, moves)
        if seasonal is None or self.zone is not None:
            return None
        for exchange, lead in self._allowed(finding, exchanges_for(finding, clock, open_only=True)):
            why = f"{moves}On the clock of {exchange.zone}, it is that of {exchange.calendar}. {_IF_ELSEWHERE}"
            return Place(finding.moved(lead, zoneinfo.ZoneInfo(exchange.zone)), why=why)
        return Place(finding, why=moves + _IF_ELSEWHERE) if self.bells in (None, finding.outer_bells) else None

    def _allowed(self, finding: Finding, matches: list[tuple[Exchange, int]]) -> list[tuple[Exchange, int]]:
        return [
            (exchange, lead)
            for exchange, lead in matches
            if zone_name(self.zone) in (None, exchange.zone)
            and self.bells in (None, finding.moved(lead, None).outer_bells)
        ]

    def _at_best_of(self, matches: list[tuple[Exchange, int]], finding: Finding, moves: str) -> Place:
        fits = {}
        for lead in dict.fromkeys(lead for _, lead in matches):
            fit = self._fit(finding.moved(lead, None), [exchange for exchange, own in matches if own == lead])
            if fit is not None:
                fits[fit] = lead
        fit = max(fits, key=lambda each: each.holidays, default=None)
        exchange, lead = matches[0] if fit is None else (fit.exchange, fits[fit])
        why = f"{moves}On the clock of {exchange.zone}, the hours are those of {exchange.calendar}."
        if fit is None or not fit.holidays:
            why += f" {_IF_ELSEWHERE}"
        return Place(finding.moved(lead, zoneinfo.ZoneInfo(exchange.zone)), fit, why)

    def _fit(self, finding: Finding, exchanges: Sequence[Exchange]) -> Fit | None:
        if self.has_calendar or not finding.shows_hours or self.bells not in (None, finding.outer_bells):
            return None
        hours = parse_hours(finding.hours)
        alike = [exchange for exchange in exchanges if exchange.hours == hours]  # in their breaks too
        return best_calendar(finding.middles(), hours, alike) if alike else None
