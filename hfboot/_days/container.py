"""The one container: all assets' days, end to end in one buffer, with their offsets and labels."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import filled, offsets_of, places_within, read_only
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd
from hfboot._base.types import FloatArray, IntArray
from hfboot._days.assets import Assets
from hfboot._days.batch import KeptTicks
from hfboot._days.dates import Dates
from hfboot._days.record import Record
from hfboot._days.session import Session

Rows = slice | IntArray

# Values in one chunk of days: a megabyte or two, whatever the number of days.
CHUNK_VALUES = 2**18
# A day's offset and labels, and the least that is computed from it.
_BYTES_A_DAY = 40


class Clock(NamedTuple):
    """When each return starts and ends: UTC if there is a zone, and the exchange's clock if not."""

    starts: NDArray[np.datetime64]
    ends: NDArray[np.datetime64]
    zone: tzinfo | None

    def take(self, positions: Any) -> Clock:
        return Clock(self.starts[positions], self.ends[positions], self.zone)

    def local(self, stamps: NDArray[np.datetime64]) -> pd.DatetimeIndex:
        index = pd.DatetimeIndex(stamps)
        return index if self.zone is None else index.tz_localize("UTC").tz_convert(self.zone)

    def shifts(self, positions: IntArray) -> IntArray:
        """Return the nanoseconds by which the exchange's clock is ahead of the stamps, where these returns end."""
        ends = self.ends[positions].astype("M8[ns]", copy=False)
        if self.zone is None:
            return np.zeros(len(ends), np.int64)
        local = np.asarray(self.local(ends).tz_localize(None), "M8[ns]")
        return local.view(np.int64) - ends.view(np.int64)


class Origin(NamedTuple):
    """What one of many assets came with. Where it lacks what others have, the buffers hold blanks."""

    has_clock: bool
    session: Session | None  # if it has a record
    has_ranges: bool


class Slots(NamedTuple):
    times: IntArray  # the distinct times of day at which returns end, in nanoseconds
    of_returns: NDArray[np.int32]  # each return's place among them
    step: int  # zero if the assets' grids differ

    @classmethod
    def of_runs(cls, firsts: IntArray, lengths: IntArray, step: int) -> Slots:
        """Take days that skip no point of one grid, with the time of day of each one's first return."""
        starts = (firsts - firsts.min()) // step
        points = int((starts + lengths).max()) + 1
        is_used = np.cumsum(np.bincount(starts, minlength=points) - np.bincount(starts + lengths)) > 0
        first_places = (is_used.cumsum() - 1)[starts]
        places = (first_places - offsets_of(lengths)[:-1]).astype(np.int32).repeat(lengths)
        places += np.arange(len(places), dtype=np.int32)
        return cls(firsts.min() + step * np.flatnonzero(is_used), places, step)


def runs_at(values: NDArray[Any], starts: IntArray, n: int) -> NDArray[Any]:
    """Return a row of ``n`` consecutive values from each start."""
    if not n:
        return np.empty((len(starts), 0))
    values = np.ascontiguousarray(values)
    (stride,) = values.strides
    # The view of `sliding_window_view`, without the cost of its checks.
    windows = np.ndarray((len(values) - n + 1, n), values.dtype, values, strides=(stride, stride))
    return np.asarray(windows[starts])


@dataclass(eq=False)
class Days:
    """The days of one asset, or of many, one asset after another. Nothing in it is ever changed.

    `IntradayReturns` and `Panel` are views of one. A caller's own array is put in one with no copy.
    """

    # A caller's array keeps its dtype. It keeps its shape too, if it cannot be flattened in place.
    values: NDArray[Any]
    offsets: IntArray  # where each day starts, and where the last ends
    dates: Dates = None
    clock: Clock | None = None
    record: Record | None = None  # if they were made from prices
    assets: Assets | None = None  # if there are many
    origins: tuple[Origin, ...] = ()  # of a panel's assets
    symbol: Any = None  # of one asset that was picked from many
    width: int | None = None  # the returns a day, if they came as an array
    times: NDArray[np.timedelta64] | None = None  # of day, if its returns were labelled with them
    single: bool = False  # whether it was one day, which gets scalars for results

    @classmethod
    def from_lengths(
        cls, values: FloatArray, lengths: IntArray, dates: Dates, clock: Clock | None, record: Record | None = None
    ) -> Self:
        return cls(read_only(values), offsets_of(lengths), None if dates is None else read_only(dates), clock, record)

    @classmethod
    def from_array(cls, array: NDArray[Any], dates: Dates = None) -> Self:
        """Hold one day, days x returns, or assets x days x returns."""
        width = array.shape[-1]
        if array.ndim == 1:
            return cls(np.ascontiguousarray(array), np.array((0, width)), width=width, single=True)
        count = math.prod(array.shape[:-1])
        check_memory(_BYTES_A_DAY * count, "Pass fewer days at a time.")
        assets = None
        if array.ndim == 3:
            assets = Assets.of(range(len(array)), np.full(len(array), array.shape[1]), None)
        values = array.reshape(-1) if array.flags.c_contiguous else array
        return cls(values, np.arange(count + 1) * width, dates, assets=assets, width=width)

    def _replace(self, **changes: Any) -> Self:
        """Return a changed copy, which keeps nothing that was derived from this one."""
        return replace(self, **changes)

    def with_values(self, values: FloatArray) -> Self:
        # The highs and lows are in the units of the old values.
        record = self.record and self.record._replace(highs=None, lows=None)
        return self._replace(values=read_only(values), record=record)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def is_array(self) -> bool:
        return self.width is not None

    @property
    def symbols(self) -> tuple[Any, ...]:
        """Each asset's; None for one that has none."""
        return (self.symbol,) if self.assets is None else self.assets.symbols

    def lengths(self) -> IntArray:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def asset_offsets(self) -> IntArray:
        """Where each asset's days start, and where the last one's end."""
        return np.array([0, len(self)]) if self.assets is None else self.assets.offsets

    def end_to_end(self) -> FloatArray:
        return np.asarray(self.values, np.float64).reshape(-1)

    def day(self, row: int) -> NDArray[Any]:
        if self.values.ndim > 1:
            return np.asarray(self.values[np.unravel_index(row, self.values.shape[:-1])])
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def matrix(self, rows: Rows) -> NDArray[Any]:
        """Return these days, which are equally long, as a row each. A slice of a flat buffer is not copied."""
        if isinstance(rows, slice) and self.values.ndim == 1:
            count = rows.stop - rows.start
            values = self.values[self.offsets[rows.start] : self.offsets[rows.stop]]
            return values.reshape(count, len(values) // count)
        if self.values.ndim == 2:
            return self.values[rows]
        if self.values.ndim == 3:
            return np.asarray(self.values[np.divmod(np.r_[rows], self.values.shape[1])])
        assert not isinstance(rows, slice)
        starts = self.offsets[rows]
        n = self.offsets[rows[0] + 1] - starts[0]
        return runs_at(self.values, starts, n)

    def extremes(self, rows: Rows) -> tuple[FloatArray, FloatArray] | tuple[None, None]:
        """Return these days' highs and lows, laid out as `matrix` lays their returns."""
        if self.record is None or self.record.highs is None or self.record.lows is None:
            return None, None
        return Days(self.record.highs, self.offsets).matrix(rows), Days(self.record.lows, self.offsets).matrix(rows)

    def stamps(self, rows: Rows) -> tuple[NDArray[Any], NDArray[Any]] | tuple[None, None]:
        """Return when these days' returns start and end, laid out as `matrix` lays them."""
        if self.clock is None:
            return None, None
        return Days(self.clock.starts, self.offsets).matrix(rows), Days(self.clock.ends, self.offsets).matrix(rows)

    def chunk_rows(self, rows_for_length: Callable[[int], int]) -> Iterator[Rows]:
        """Cut the days into chunks of equal length, whichever assets they belong to."""
        lengths = self.lengths()
        distinct = np.unique(lengths).tolist() if self.width is None else [self.width]
        for n in distinct:
            alike = np.flatnonzero(lengths == n)
            count = math.ceil(len(alike) / max(1, rows_for_length(n)))
            step = math.ceil(len(alike) / count) if count else 1  # so that the last chunk is no sliver
            for start in range(0, len(alike), step):
                rows = alike[start : start + step]
                are_neighbours = rows[-1] - rows[0] < len(rows)
                yield slice(int(rows[0]), int(rows[-1]) + 1) if are_neighbours else rows

    def chunks(self, rows_for_length: Callable[[int], int]) -> Iterator[tuple[Rows, NDArray[Any]]]:
        """Yield each chunk's rows and its matrix. Nothing is copied before it is asked for."""
        return ((rows, self.matrix(rows)) for rows in self.chunk_rows(rows_for_length))

    def positions(self, rows: IntArray) -> IntArray:
        """Return where the returns of these days lie in the buffer."""
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        return np.asarray(self.offsets[rows].repeat(lengths) + places_within(lengths))

    def take(self, rows: IntArray) -> Days:
        """Copy these days. Of many assets, they must come one asset after another, as they do here."""
        positions = self.positions(rows)
        return self._replace(
            values=read_only(self.values.reshape(-1)[positions]),
            offsets=offsets_of(self.lengths()[rows]),
            dates=None if self.dates is None else read_only(self.dates[rows]),
            clock=self.clock and self.clock.take(positions),
            record=self.record and self.record.take(rows, positions),
            assets=None if self.assets is None else self.assets.take(rows),
        )

    def asset(self, number: int) -> Days:
        """Return the days of one of many assets, with no copy."""
        assert self.assets is not None
        symbol = self.assets.symbols[number]
        rows: Any = self.assets.rows(number)
        offsets = self.offsets[rows.start : rows.stop + 1]
        span: Any = slice(offsets[0], offsets[-1])
        origin = self.origins[number] if self.origins else Origin(False, None, False)
        record = None
        if self.record is not None and origin.session is not None:
            record = self.record.take(rows, span)._replace(session=origin.session)
            record = record if origin.has_ranges else record._replace(highs=None, lows=None)
        return Days(
            values=self.values[span] if self.values.ndim == 1 else self.values[number],
            offsets=offsets - offsets[0],
            dates=None if self.dates is None else self.dates[rows],
            clock=self.clock.take(span) if self.clock is not None and origin.has_clock else None,
            record=record,
            symbol=symbol,
            width=self.width,
        )

    def step(self) -> int:
        """Return the step of the grid that all returns lie on, in nanoseconds, or zero if there is none."""
        steps = self.steps[np.diff(self.offsets[self.asset_offsets]) > 0]
        return int(steps[0]) if len(steps) and not np.ptp(steps) else 0

    # What follows is derived once and kept, for every procedure that runs on these days.

    @cached_property
    def steps(self) -> IntArray:
        """Each asset's step in nanoseconds, or zero if it has no even grid of times."""
        edges = self.offsets[self.asset_offsets]
        steps = np.zeros(len(edges) - 1, np.int64)
        if self.clock is not None and edges[-1]:
            spans = self.clock.ends.view(np.int64) - self.clock.starts.view(np.int64)  # zero where both are blank
            has_returns = np.diff(edges) > 0
            least = np.minimum.reduceat(spans, edges[:-1][has_returns])
            most = np.maximum.reduceat(spans, edges[:-1][has_returns])
            steps[has_returns] = np.where(least == most, least, 0)
        return steps

    @cached_property
    def slots(self) -> Slots | None:
        """The time of day of each return, if any asset has an even grid. The others' returns all get the first."""
        if self.clock is None or self.dates is None or not self.steps.any():
            return None
        lengths = self.lengths()
        rows = np.flatnonzero(lengths)
        midnights = self.dates[rows].astype("M8[ns]").view(np.int64)
        first_places = self.offsets[rows]
        last_places = self.offsets[rows + 1] - 1
        # The zone is slow to look up. So that is done at each day's two ends, and between them only if they differ.
        ends = self.clock.ends.astype("M8[ns]", copy=False).view(np.int64)
        shifts = self.clock.shifts(first_places)
        is_changed = shifts != self.clock.shifts(last_places)
        to_time_of_day = shifts - midnights

        step = self.step()
        firsts = ends[first_places] + to_time_of_day
        have_no_gap = np.array_equal(ends[last_places] - ends[first_places], (lengths[rows] - 1) * step)
        if step and have_no_gap and not is_changed.any() and not np.ptp(firsts % step):
            return Slots.of_runs(firsts, lengths[rows], step)

        times = ends + to_time_of_day.repeat(lengths[rows])
        if is_changed.any():
            positions = self.positions(rows[is_changed])
            times[positions] += self.clock.shifts(positions) - shifts[is_changed].repeat(lengths[rows[is_changed]])
        if not self.steps.all():
            is_even = (self.steps > 0).repeat(np.diff(self.offsets[self.asset_offsets]))
            times[~is_even] = times[is_even].min()
        places, distinct = pd.factorize(times, sort=True)
        return Slots(distinct, places.astype(np.int32), step)

    def slots_of(self, number: int) -> Slots | None:
        """Return the `slots` of one of many assets, from those of them all."""
        if self.slots is None or not self.steps[number]:
            return None
        start, end = self.offsets[self.asset_offsets[number : number + 2]]
        places = self.slots.of_returns[start:end]
        is_used = np.bincount(places, minlength=len(self.slots.times)) > 0
        own_places = (is_used.cumsum() - 1).astype(np.int32).take(places)
        return Slots(self.slots.times[is_used], own_places, int(self.steps[number]))

    def kept_ticks(self, rows: Rows) -> KeptTicks | None:
        """Return where these days keep their ticks. A caller's array may change between runs, and so keeps none."""
        if self.is_array:
            return None
        return KeptTicks(self._ticks, np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows)

    @cached_property
    def _ticks(self) -> FloatArray:
        """Each day's tick, as a share of its largest return. It is NaN until some procedure has needed it."""
        return filled(len(self), np.nan)
