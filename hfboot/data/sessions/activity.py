"""The evidence for a session: how much happens in each minute of the day, over many days and assets."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hfboot._base.arrays import edges_of, offsets_of
from hfboot._base.durations import DAY, MINUTE
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot.data.bars.container import Bars
from hfboot.data.sessions import _tallies
from hfboot.data.zones import DayRuns, clock_of

MINUTES_A_DAY = 1440
_CAP = 4  # times an asset's usual size, so that no one bar's news or auction outweighs the others
_BARE_ROW = 0.25  # what a row counts for if its price did not move
_MOST_SIZES = 2**14
_NIGHT = DAY // 8  # over which a move is not that of its bar


class ByMinute(NamedTuple):
    """Sums over each minute of the day. A bar is taken to start at its stamp, and counts in each of its minutes."""

    rows: FloatArray
    movement: FloatArray
    weight: FloatArray  # the volume, or else the movement
    of_one_price: FloatArray  # rows


@dataclass(frozen=True, eq=False)
class Activity:
    """A row for each bar that traded, or for each minute of ticks."""

    stamps: IntArray
    offsets: IntArray  # where each asset's rows start, and where the last one's end
    movement: FloatArray  # in units of the asset's usual one
    volume: FloatArray | None  # likewise
    has_one_price: BoolArray  # False where the bars do not show it
    length: int  # of the bars; zero for ticks

    @classmethod
    def of(cls, bars: Bars) -> "Activity":
        """Measure the bars of the asset's commonest length."""
        if bars.traded.any():  # if none did, sampling will say so
            bars = bars.take(bars.traded)
        length = commonest_length(bars)
        bars = bars.take(bars.length == length)
        if length < MINUTE:
            bars = _as_minutes(bars)
        moves = _moves(bars)
        movement = _relative(moves, plus=_BARE_ROW, out=moves)
        volume = None if bars.volume is None else _relative(bars.volume, plus=0, out=np.empty(len(moves)))
        has_one_price = np.zeros(len(moves), bool) if bars.open is None else bars.have_one_price()
        return cls(bars.stamps, np.array([0, len(moves)]), movement, volume, has_one_price, length)

    @classmethod
    def joined(cls, parts: Sequence["Activity"]) -> "Activity":
        """Join those assets whose bars have the commonest length."""
        if len(parts) == 1:
            return parts[0]
        lengths = [part.length for part in parts]
        commonest = max(set(lengths), key=lengths.count)
        parts = [part for part in parts if part.length == commonest]
        volumes = [part.volume for part in parts if part.volume is not None]
        return cls(
            stamps=np.concatenate([part.stamps for part in parts]),
            offsets=offsets_of(np.array([len(part.stamps) for part in parts])),
            movement=np.concatenate([part.movement for part in parts]),
            volume=np.concatenate(volumes) if len(volumes) == len(parts) else None,
            has_one_price=np.concatenate([part.has_one_price for part in parts]),
            length=parts[0].length,
        )

    @property
    def minutes(self) -> int:
        """The minutes that a row covers."""
        return max(1, self.length // MINUTE)

    @property
    def weight(self) -> FloatArray:
        """The best measure that there is of how much happened."""
        return self.movement if self.volume is None else self.volume

    def on_clock(self, zone: datetime.tzinfo | None) -> "Activity":
        return self.at(clock_of(self.stamps, zone))

    def at(self, stamps: IntArray) -> "Activity":
        return self if stamps is self.stamps else replace(self, stamps=stamps)

    def later(self, shift: int) -> "Activity":
        return self.at(self.stamps + shift) if shift else self

    def to_the_middle(self, side: str) -> int:
        """Return the time from a stamp that marks this side of its bar to the bar's middle."""
        half = self.minutes * MINUTE // 2
        return -half if side == "end" and self.length >= MINUTE else half

    @cached_property
    def dates(self) -> DayRuns:
        return DayRuns.of(self.stamps)

    @cached_property
    def asset_days(self) -> int:
        edges = self.dates.edges
        starts_within_a_run = edges[edges.searchsorted(self.offsets)] != self.offsets
        return len(edges) - 1 + int(np.count_nonzero(starts_within_a_run))

    @cached_property
    def weekdays(self) -> IntArray:
        """Those from the first row to the last, counted from 1970; or all those days, if none is a weekday."""
        days = np.arange(self.dates.days.min(), self.dates.days.max() + 1)
        is_weekday = np.is_busday(days.astype("datetime64[D]"))
        return days[is_weekday] if is_weekday.any() else days

    @cached_property
    def by_minute(self) -> ByMinute:
        sums = np.zeros((MINUTES_A_DAY, len(ByMinute._fields)))
        _tallies.add_by_minute(
            self.stamps,
            edges=self.dates.edges,
            starts=self.dates.days * DAY,
            movement=self.movement,
            volume=self.volume,
            has_one_price=self.has_one_price.view(np.uint8),
            out=sums,
        )
        twice = np.concatenate([sums.T, sums.T], axis=1)
        covered = np.zeros(sums.T.shape)
        for later in range(self.minutes):
            covered += twice[:, MINUTES_A_DAY - later :][:, :MINUTES_A_DAY]
        rows, movement, volume, of_one_price = covered
        return ByMinute(rows, movement, movement if self.volume is None else volume, of_one_price)


class Periods(NamedTuple):
    """Stamps sorted into days, and into periods of those days."""

    stamps: IntArray
    runs: DayRuns
    origin: int  # the time at which a day starts
    cuts: IntArray  # how long after that each period starts, from zero up

    @classmethod
    def of(cls, stamps: IntArray, origin: int, cuts: IntArray) -> "Periods":
        return cls(stamps, DayRuns.of(stamps, origin), origin, cuts)

    def sums(self, weights: FloatArray | None, groups: IntArray | None = None) -> FloatArray:
        """Add up the rows, or their weights, as days x periods. The days of one group share a row."""
        places = np.arange(len(self.runs.days)) if groups is None else groups.astype(np.int64, copy=False)
        sums = np.zeros((places.max() + 1, len(self.cuts)))
        starts = self.runs.days * DAY + self.origin
        _tallies.add_by_period(
            self.stamps, edges=self.runs.edges, starts=starts, places=places, cuts=self.cuts, weights=weights, out=sums
        )
        return sums


def commonest_length(bars: Bars) -> int:
    """Return the length of the bars that cover the most time."""
    if (bars.length == bars.length[0]).all():
        return int(bars.length[0])
    lengths, counts = np.unique(bars.length, return_counts=True)
    return int(lengths[(lengths * counts).argmax()])


def _as_minutes(bars: Bars) -> Bars:
    edges = edges_of(bars.stamps // MINUTE)
    volume = None if bars.volume is None else np.add.reduceat(np.nan_to_num(bars.volume), edges[:-1])
    lasts = bars.take(edges[1:] - 1)
    return lasts._replace(stamps=lasts.stamps // MINUTE * MINUTE, open=None, high=None, low=None, volume=volume)


def _moves(bars: Bars) -> FloatArray:
    """Return each bar's range, or else its move from the close before; NaN after a night."""
    moves = np.empty(len(bars.close))
    if bars.high is not None and bars.low is not None:
        _tallies.measure_ranges(bars.high, bars.low, out=moves)
    else:
        _tallies.measure_moves(bars.close, stamps=bars.stamps, night=_NIGHT, out=moves)
    return moves


def _relative(sizes: FloatArray, plus: float, out: FloatArray) -> FloatArray:
    """Divide by a usual size, cap, and add a constant. A size that is not known counts as usual."""
    some = sizes[:: 1 + len(sizes) // _MOST_SIZES].copy()
    some = some[(some > 0) & (some < np.inf)]
    # Most rows may lie outside the regular hours, so the usual size is the upper quartile.
    quartile = 3 * len(some) // 4
    usual = np.partition(some, quartile)[quartile] if len(some) else 1.0
    _tallies.scale(sizes, usual=usual, cap=_CAP, plus=plus, out=out)
    return out
