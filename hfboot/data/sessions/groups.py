"""A session for each asset of a file. Those that trade at the same times pool their evidence."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hfboot._base.arrays import offsets_of, places_within
from hfboot._base.durations import HOUR
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot.data.bars.container import Bars
from hfboot.data.bars.runs import spans_of
from hfboot.data.sessions.bells import Side
from hfboot.data.sessions.inference import Plan
from hfboot.data.sessions.timetable import daily_sessions, parse_hours

_ALIKE = 0.75  # the cosine between two assets' activity by the hour
_LULL = 0.2  # of the busiest hour's rows; a quieter hour is a pause
_FEW_ROWS = 50  # show too little to set an asset apart
_MOST_GROUPS = 8
_MOST_ASSETS = 32  # of a group, whose evidence is weighed
_MOST_ROWS = 150_000  # likewise, where that leaves enough assets
_FEWEST_ASSETS = 8
_FEWEST_DAYS = 3


def plans_of(
    markets: Sequence[Bars], plan_of: Callable[[Sequence[Bars]], Plan], may_differ: bool
) -> list[tuple[Bars, Plan]]:
    """Split the markets into parts that each have one plan. Assets are numbered through all the markets."""
    sizes = np.array([bars.n_assets for bars in markets])
    homes = np.arange(len(markets)).repeat(sizes)
    places = places_within(sizes)
    counts = np.concatenate([bars.counts for bars in markets])
    spans = np.concatenate([bars.spans for bars in markets])
    parts = []
    for group in _groups(markets, homes, counts):
        plan = plan_of([markets[homes[each]].asset(places[each]) for each in _sample(group, counts, spans)])
        is_member = np.zeros(len(homes), bool)
        is_member[group] = True
        for bars, members in zip(markets, np.split(is_member, offsets_of(sizes)[1:-1]), strict=True):
            is_odd = np.zeros_like(members)
            if may_differ and len(group) > 1 and members.any():
                is_odd = members & _on_the_other_side(bars, plan)
            is_usual = members & ~is_odd
            if is_usual.any():
                parts.append((bars.of_assets(is_usual), plan))
            if is_odd.any():
                parts.append((bars.of_assets(is_odd), _with_other_side(plan)))
    return parts


def _groups(markets: Sequence[Bars], homes: IntArray, counts: IntArray) -> list[IntArray]:
    """Set apart the assets on another clock, or that trade at other hours."""
    profiles = np.concatenate([_by_hour(bars) for bars in markets])
    zones = np.unique([str(bars.zone) for bars in markets], return_inverse=True)[1][homes]
    are_bars = np.concatenate([bars.length[bars.offsets[:-1]] > 0 for bars in markets])
    never_stops = profiles.min(axis=1) > _LULL * profiles.max(axis=1)
    kinds = np.ravel_multi_index((zones, are_bars, never_stops), (len(markets), 2, 2))
    groups: list[IntArray] = []
    for kind in dict.fromkeys(kinds.tolist()):
        left = np.flatnonzero(kinds == kind)
        while len(left):
            leader = left[counts[left].argsort(kind="stable")[len(left) // 2]]
            is_alike = (profiles[left] * profiles[leader]).sum(axis=1) >= _ALIKE
            is_alike |= counts[left] < _FEW_ROWS
            if counts[leader] < _FEW_ROWS or len(groups) >= _MOST_GROUPS - 1:
                is_alike[:] = True
            groups.append(left[is_alike])
            left = left[~is_alike]
    return groups


def _by_hour(bars: Bars) -> FloatArray:
    """Return for each asset the rows that traded in each hour of the day, as a vector of unit length."""
    first, last = bars.first_and_last()
    hours = np.arange(first // HOUR, last // HOUR + 1)
    spans = spans_of(bars.stamps, bars.offsets, hours * HOUR, None)
    trades = np.add.reduceat(bars.traded, spans.starts, dtype=np.int64)
    rows = np.bincount(24 * spans.assets + hours[spans.places] % 24, trades, 24 * bars.n_assets).reshape(-1, 24) + 1e-9
    return np.asarray(rows / np.sqrt((rows**2).sum(axis=1, keepdims=True)))


def _sample(group: IntArray, counts: IntArray, spans: IntArray) -> list[int]:
    """Take assets from all over a group, with the longest history first."""
    for_assets = math.ceil(len(group) / _MOST_ASSETS)
    for_rows = min(counts[group].sum() // _MOST_ROWS, len(group) // _FEWEST_ASSETS)
    step = max(for_assets, for_rows)
    longest = int(group[spans[group].argmax()])
    return [longest, *(asset for asset in group[::step].tolist() if asset != longest)]


def _on_the_other_side(bars: Bars, plan: Plan) -> BoolArray:
    """Tell the assets, as from another vendor, that on nearly every day have their stamps on the other side."""
    session = plan.session
    if "stamp" not in session.evidence or session.hours is None:
        return np.zeros(bars.n_assets, bool)
    hours = parse_hours(session.hours)
    outer = hours._replace(opens=hours.opens[:1], closes=hours.closes[-1:])
    days = daily_sessions(*bars.first_and_last(), outer, plan.zone if bars.zone or session.file_tz else None, {})

    def trades_at(bells: IntArray) -> FloatArray:
        found = spans_of(bars.stamps, bars.offsets, bells, bells)
        return np.bincount(found.assets, bars.traded[found.starts], bars.n_assets).astype(np.float64)

    # Stamps that start their bars fall on the open, and those that end them on the close.
    expected = trades_at(days.opens if session.stamp == "start" else days.closes)
    other = trades_at(days.closes if session.stamp == "start" else days.opens)
    shows_it = (bars.length[bars.offsets[:-1]] > 0) & (bars.counts >= _FEW_ROWS * _FEWEST_DAYS)
    return np.asarray(shows_it & (other >= _FEWEST_DAYS + 4 * expected))


def _with_other_side(plan: Plan) -> Plan:
    session = plan.session
    side: Side = "end" if session.stamp == "start" else "start"
    why = f"Unlike the other assets' days, its own have a bar stamped at the {'close' if side == 'end' else 'open'}."
    return plan._replace(session=replace(session, stamp=side, evidence={**session.evidence, "stamp": why}))
