"""A market's days as matrices of assets x returns, whose columns are the same steps of time."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import places_within
from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.assets import Assets
from hfboot._days.container import Clock, Days
from hfboot._days.record import Flag

_SYNCHRONISE = (
    "The assets' returns do not span the same times. "
    "Sample them on one grid or with every='refresh', or pass pairwise=True."
)


class Grid(NamedTuple):
    """Where the returns of one date go in a matrix with a row for each day, and a column for each stretch of time."""

    positions: IntArray  # of the returns, in the market's buffer
    lengths: IntArray  # of the days
    columns: IntArray  # of the returns
    clock: Clock | None  # of the columns

    @classmethod
    def of(cls, days: Days, rows: IntArray, lengths: IntArray, clock: Clock | None, refusal: str) -> "Grid":
        """Line the days up by the clock, or with none by position. ``refusal`` is the error if their steps overlap."""
        columns = places_within(lengths)
        positions = days.offsets[rows].repeat(lengths) + columns
        if clock is None:
            return cls(positions, lengths, columns, None)
        own = clock.take(positions)
        if not len(rows):
            return cls(positions, lengths, columns, own)
        # Mostly all days start together, and the longest has every step.
        steps = own.take(lengths[: lengths.argmax()].sum() + np.arange(lengths.max()))
        if not np.array_equal(steps.ends[columns], own.ends):
            _, firsts, columns = np.unique(own.ends.view(np.int64), return_index=True, return_inverse=True)
            steps = own.take(firsts)
        if not np.array_equal(steps.starts[columns], own.starts) or (steps.starts[1:] < steps.ends[:-1]).any():
            raise InputError(refusal)
        return cls(positions, lengths, columns, steps)

    def matrix(self, values: FloatArray, blank: float) -> FloatArray:
        """Lay out a buffer that has a value for each of the market's returns."""
        count = len(self.lengths)
        width = self.columns.max(initial=-1) + 1
        if len(self.positions) == count * width:
            return values[self.positions].reshape(count, width)
        matrix = np.full((count, width), blank)
        matrix[np.arange(count).repeat(self.lengths), self.columns] = values[self.positions]
        return matrix


def rows_by_date(assets: Assets, is_wanted: BoolArray) -> list[IntArray]:
    """Return the rows of the wanted days, for each position on the market's axis."""
    rows = np.flatnonzero(is_wanted)
    rows = rows[assets.places[rows].argsort(kind="stable")]
    return np.split(rows, assets.places[rows].searchsorted(np.arange(1, assets.n_days)))


class CrossSection(NamedTuple):
    returns: FloatArray  # zero at the steps that an asset lacks
    counts: IntArray  # the steps that each has
    halted: BoolArray  # the assets that stopped for a long while in which others moved

    @classmethod
    def whole(cls, returns: NDArray[Any]) -> "CrossSection":
        """Take assets that all have every step."""
        assets, n = returns.shape
        return cls(np.asarray(returns, np.float64), np.full(assets, n), np.zeros(assets, bool))


def cross_sections(days: Days, wanted: Sequence[int]) -> Iterator[CrossSection]:
    """Yield the days at these positions on the market's axis."""
    assets = days.assets
    assert assets is not None
    lengths = days.lengths()
    by_date = rows_by_date(assets, lengths > 0)
    has_clocks = days.clock is not None and all(origin.has_clock for origin in days.origins)
    for place in wanted:
        rows = by_date[place]
        owners = assets.owners[rows]
        counts = np.zeros(len(assets.symbols), np.int64)
        counts[owners] = lengths[rows]
        returns = _side_by_side(days, rows, lengths[rows], days.clock if has_clocks else None)
        if len(rows) < len(counts):
            present = returns
            returns = np.zeros((len(counts), present.shape[1]))
            returns[owners] = present
        has_halt = np.zeros(len(counts), bool)
        if days.record is not None:
            has_halt[owners] = days.record.flags[rows] & Flag.HALT
        yield CrossSection(returns, counts, _halted_alone(returns, has_halt))


def _side_by_side(days: Days, rows: IntArray, lengths: IntArray, clock: Clock | None) -> FloatArray:
    """Return a row for each of these days, and a column for each step that any of them has."""
    if not len(rows):
        return np.zeros((0, 0))
    if not np.ptp(lengths):
        ends = None if clock is None else Days(clock.ends.view(np.int64), days.offsets).matrix(rows)
        if ends is None or (ends == ends[0]).all():
            return np.asarray(days.matrix(rows), np.float64)
    if clock is None:
        raise InputError("The assets differ in a day's number of returns, and have no times. Use intraday_panel.")
    return Grid.of(days, rows, lengths, clock, _SYNCHRONISE).matrix(days.values, 0.0)


def _halted_alone(returns: FloatArray, has_halt: BoolArray) -> BoolArray:
    """Tell the assets in whose longest stillness others moved. A pause that all share leaves their moves in step."""
    halted = np.zeros(len(returns), bool)
    for asset in np.flatnonzero(has_halt):
        moves = np.concatenate([[-1], np.flatnonzero(returns[asset]), [returns.shape[1]]])
        longest = np.diff(moves).argmax()
        others_moved = returns[:, moves[longest] + 1 : moves[longest + 1]].any(axis=0)
        halted[asset] = 2 * others_moved.sum() > others_moved.size
    return halted
