"""Which prices each return runs between: on a grid of times, or by counting ticks."""

from typing import NamedTuple

import numpy as np

from hfboot._base.arrays import places_within
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray, IntArray
from hfboot.data.sessions import Sessions

MINUTE = 60 * 10**9
_MOST_GRID_POINTS = 2 * 10**8
_BYTES_A_POINT = 64


class Path(NamedTuple):
    instants: IntArray
    prices: FloatArray

    def ends_of(self, sessions: Sessions) -> tuple[IntArray, IntArray]:
        """Return the positions of each session's first and last price."""
        return self.instants.searchsorted(sessions.opens), self.instants.searchsorted(sessions.closes, side="right") - 1

    def with_opens(self, opens: "Path", sessions: Sessions) -> "Path":
        """Add each session's first opening price, where it comes before its first close."""
        first, first_open = self.ends_of(sessions)[0], opens.ends_of(sessions)[0]
        early = np.append(opens.instants, np.iinfo(np.int64).max)[first_open] < self.instants[first]
        return Path._make(
            np.insert(own, first[early], new[first_open[early]]) for own, new in zip(self, opens, strict=True)
        )


class Grid(NamedTuple):
    lengths: IntArray  # returns in each session
    starts: IntArray
    ends: IntArray
    before: IntArray  # positions of the prices
    after: IntArray


def by_time(path: Path, sessions: Sessions, step: int, has_bells: bool) -> Grid:
    """Sample on a grid from each open. A tick just inside the day's first or last grid point stands for that point."""
    first, last = path.ends_of(sessions)
    begin, end = path.instants[first] - sessions.opens, path.instants[last] - sessions.opens
    span = sessions.closes - sessions.opens
    if (path.instants % MINUTE).any():  # a bar that is missing is not a tick that came late
        moment, reach = step // 60, step // 2 * has_bells
        begin = np.where(begin <= reach, 0, begin - moment)
        end = np.where(span - end <= max(reach, moment), span, end + moment)
    skipped = -(-begin // step)
    lengths = np.maximum(0, end // step - skipped) * (last > first)
    if (points := lengths.sum(dtype=float)) > _MOST_GRID_POINTS:
        raise InputError(f"This grid has {points:.2g} points. Sample more coarsely, or fewer days.")
    check_memory(_BYTES_A_POINT * int(points), "Sample more coarsely, or fewer days.")
    starts = (sessions.opens + skipped * step).repeat(lengths) + places_within(lengths) * step
    after = path.instants.searchsorted(starts + step, side="right") - 1
    # A return starts where the last one ended, unless it is its session's first.
    before, opening = np.roll(after, 1), (lengths.cumsum() - lengths)[lengths > 0]
    before[opening] = path.instants.searchsorted(starts[opening], side="right") - 1
    return Grid(lengths, starts, starts + step, np.maximum(before, first.repeat(lengths)), after)


def by_ticks(path: Path, sessions: Sessions, ticks: int) -> Grid:
    first, last = path.ends_of(sessions)
    ticks = min(ticks, len(path.instants))
    lengths = (last - first) // ticks
    before = first.repeat(lengths) + places_within(lengths) * ticks
    return Grid(lengths, path.instants[before], path.instants[before + ticks], before, before + ticks)


def by_count(path: Path, sessions: Sessions, count: int) -> Grid:
    """Share a day's returns among its sessions by their ticks. A day with too few ticks gets all that it has."""
    first, last = path.ends_of(sessions)
    moves = last - first
    _, opening, day = np.unique(sessions.dates, return_index=True, return_inverse=True)
    total = np.add.reduceat(moves, opening)[day].clip(1)
    so_far = moves.cumsum() - (moves.cumsum() - moves)[opening][day]
    wanted = np.minimum(min(count, len(path.instants)), total)
    lengths = so_far * wanted // total - (so_far - moves) * wanted // total
    start, span, parts = (each.repeat(lengths) for each in (first, moves, lengths))
    before, after = (start + (places_within(lengths) + side) * span // parts for side in (0, 1))
    return Grid(lengths, path.instants[before], path.instants[after], before, after)


def commonest_gap(instants: IntArray) -> tuple[int, float]:
    """Return the commonest gap between stamps, and its share of them."""
    gaps, counts = np.unique(np.diff(instants), return_counts=True)
    return (int(gaps[counts.argmax()]), float(counts.max() / counts.sum())) if len(gaps) else (0, 0.0)
