"""Which prices each return runs between: on a grid of times, or by counting ticks."""

from typing import NamedTuple

import numpy as np

from hfboot._base.arrays import places_within
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, IntArray
from hfboot.data.sessions import Sessions

_MOST_GRID_POINTS = 2 * 10**8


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


def by_time(path: Path, sessions: Sessions, step: int) -> Grid:
    first, last = (path.instants[end] for end in path.ends_of(sessions))
    skipped = -((sessions.opens - first) // step)
    lengths = np.maximum(0, (last - sessions.opens) // step - skipped)
    if lengths.sum(dtype=float) > _MOST_GRID_POINTS:
        raise InputError(f"This grid has {lengths.sum(dtype=float):.2g} points. Sample more coarsely, or fewer days.")
    starts = (sessions.opens + skipped * step).repeat(lengths) + places_within(lengths) * step
    before, after = (path.instants.searchsorted(times, side="right") - 1 for times in (starts, starts + step))
    return Grid(lengths, starts, starts + step, before, after)


def by_ticks(path: Path, sessions: Sessions, ticks: int) -> Grid:
    first, last = path.ends_of(sessions)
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
    wanted = np.minimum(count, total)
    lengths = so_far * wanted // total - (so_far - moves) * wanted // total
    start, span, parts = (each.repeat(lengths) for each in (first, moves, lengths))
    before, after = (start + (places_within(lengths) + side) * span // parts for side in (0, 1))
    return Grid(lengths, path.instants[before], path.instants[after], before, after)
