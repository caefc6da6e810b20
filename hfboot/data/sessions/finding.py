"""What the bars of some assets say of their session, before any option is looked at."""

import datetime
import zoneinfo
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from hfboot._base.durations import MINUTE
from hfboot._base.types import IntArray
from hfboot.data.bars.container import Bars
from hfboot.data.sessions.activity import MINUTES_A_DAY, Activity
from hfboot.data.sessions.bells import Bells, Side, Spans, bells_of, roundness
from hfboot.data.sessions.busy import Busy, busy_spans, within_known_bells
from hfboot.data.sessions.exchanges import EXCHANGES, Exchange
from hfboot.data.sessions.slips import find_slips
from hfboot.data.sessions.timetable import spans_text
from hfboot.data.zones import clock_of, leads_of

Zone = datetime.tzinfo | None
_OWN_BELLS = frozenset(exchange.bells for exchange in EXCHANGES)


class Finding(NamedTuple):
    zone: Zone  # on whose clock the rest is; None for the readings of naive stamps
    activity: Activity  # with slipped days put right
    busy: Busy
    bells: Bells
    shifts: list[int]  # the minutes by which some days were moved

    @property
    def hours(self) -> str | None:
        return spans_text(self.bells.spans) or None

    def moved(self, minutes: int, zone: Zone) -> "Finding":
        """Return the same on a clock that is always so many minutes ahead."""
        if not minutes and zone is self.zone:
            return self
        auction = None if self.busy.auction is None else self.busy.auction + minutes
        return self._replace(
            zone=zone,
            activity=self.activity.later(minutes * MINUTE),
            busy=self.busy._replace(spans=_later(self.busy.spans, minutes), auction=auction),
            bells=self.bells._replace(spans=_later(self.bells.spans, minutes)),
        )

    def with_side(self, side: Side) -> "Finding":
        """Return the hours that hold every regular bar, if its stamp marks this side."""
        is_end = side == "end" and self.activity.length >= MINUTE
        spans = _later(self.busy.spans, -self.activity.minutes if is_end else 0)
        return self._replace(bells=self.bells._replace(spans=spans, side=side))

    @property
    def outer_bells(self) -> tuple[int, int] | None:
        spans = self.bells.spans
        return (spans[0][0] % MINUTES_A_DAY, spans[-1][1] % MINUTES_A_DAY) if spans else None

    @property
    def shows_hours(self) -> bool:
        """Whether the hours are more than the times at which one day's file happens to start and stop."""
        if self.outer_bells is None:
            return False
        return self.activity.asset_days > 1 or min(map(roundness, self.outer_bells)) > 1

    def middles(self) -> Activity:
        """Return the rows, each stamped in the middle of its bar."""
        return self.activity.later(self.activity.to_the_middle(self.bells.side))


def _later(spans: Spans, minutes: int) -> Spans:
    return [(start + minutes, end + minutes) for start, end in spans]


def on_clock(parts: Sequence[Activity], first: Bars, zone: Zone, known: Collection[tuple[int, int]]) -> Finding:
    """Find the hours on one clock. ``first`` is one of the assets whose activities these are."""
    aligned = []
    shifts: set[int] = set()
    for part in parts:
        local = part.on_clock(zone)
        slips = find_slips(local)
        if slips.shifts.any():
            local = local.at(local.stamps + slips.of_rows(local.stamps))
            shifts |= set((slips.shifts // MINUTE).tolist())
        aligned.append(local)
    activity = Activity.joined(aligned)
    busy = within_known_bells(activity, busy_spans(activity), known)

    def stamps() -> IntArray:
        return clock_of(first.stamps[first.traded] if first.traded.any() else first.stamps, zone)

    bells = bells_of(activity, busy, stamps, known, has_opens=first.open is not None)
    return Finding(zone, activity, busy, bells, sorted(shifts - {0}))


def known_bells(days: IntArray, clock: Zone) -> set[tuple[int, int]]:
    """Return the exchanges' opens and closes on their own clocks, or where it is known on this one."""
    if clock is None:
        return set(_OWN_BELLS)
    leads = {exchange: lead_of(exchange.zone, days, clock) for exchange in EXCHANGES}
    return {
        ((exchange.bells[0] - lead) % MINUTES_A_DAY, (exchange.bells[1] - lead) % MINUTES_A_DAY)
        for exchange, lead in leads.items()
        if lead is not None
    }


def exchanges_for(finding: Finding, clock: Zone, *, open_only: bool = False) -> list[tuple[Exchange, int]]:
    """Return the exchanges that ring these bells, each with the minutes by which its clock leads the finding's."""
    if not finding.bells.spans:
        return []
    first = finding.bells.spans[0][0]
    last = finding.bells.spans[-1][1]
    found = []
    for exchange in EXCHANGES:
        opens, closes = exchange.bells
        is_as_long = (last - first) % MINUTES_A_DAY == (closes - opens) % MINUTES_A_DAY
        if not (is_as_long or open_only):
            continue
        lead = 0 if clock is None else lead_of(exchange.zone, finding.activity.weekdays, clock)
        if lead is not None and (first + lead - opens) % MINUTES_A_DAY == 0:
            found.append((exchange, lead))
    return found


def lead_of(zone: str, days: IntArray, clock: datetime.tzinfo) -> int | None:
    """Return the minutes by which a zone is ahead of a clock on all these days, if that never changes."""
    days = days[:: 1 + 5 * (len(days) // 500)]  # a stride that runs through the days of the week
    leads = (leads_of(days, zoneinfo.ZoneInfo(zone)) - leads_of(days, clock)) // MINUTE
    return None if np.ptp(leads) else int(leads[0])
