"""Which prices each return runs between: on a grid of times, or by counting ticks."""

from typing import NamedTuple

import numpy as np

from hfboot._base.arrays import edges_of, offsets_of, places_within
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.types import BoolArray, IntArray
from hfboot.data.bars.container import Bars
from hfboot.data.sampling import _steps
from hfboot.data.sampling.paths import Path

_MOST_GRID_POINTS = 2 * 10**8
_BYTES_A_POINT = 64
_GOOD_PART = 0.1


class Grid(NamedTuple):
    lengths: IntArray  # returns in each session
    starts: IntArray
    ends: IntArray
    before: IntArray  # the position of the price at which each session's first return starts
    after: IntArray  # that at which each return ends, and the next starts

    def edges_of_assets(self, path: Path) -> IntArray:
        """Return where each asset's steps start, and where the last one's end."""
        return offsets_of(self.lengths)[edges_of(path.assets)]


def by_time(path: Path, opens: IntArray, steps: IntArray, has_bells: bool) -> Grid:
    """Sample on a grid from each open. A tick just inside the day's first or last grid point stands for that point."""
    begin = path.first_instants - opens
    end = path.instants[path.last] - opens
    span = path.closes - opens
    are_ticks = _have_seconds(path)  # a bar that is missing is not a tick that came late
    moment = steps // 60
    reach = steps // 2 if has_bells else 0
    begin = np.where(are_ticks, np.where(begin <= reach, 0, begin - moment), begin)
    end = np.where(are_ticks, np.where(span - end <= np.maximum(reach, moment), span, end + moment), end)
    # Whole bars give the day's first and last trade, and the steps in which those fall are kept.
    begin = np.where(path.has_open, begin.clip(0) // steps * steps, begin)
    end = np.where(path.has_open, np.minimum(-(-end // steps) * steps, span), end)
    skipped = -(-begin // steps)  # rounded up
    lengths = np.where(path.last > path.first, np.maximum(0, end // steps - skipped), 0)

    points = lengths.sum(dtype=float)
    if np.bincount(path.assets, lengths).max() > _MOST_GRID_POINTS:
        raise InputError(f"This grid has {points:.2g} points. Sample more coarsely, or fewer days.")
    check_memory(_BYTES_A_POINT * int(points), "Sample more coarsely, or fewer days.")
    starts, ends, after = (np.empty(int(points), np.int64) for _ in range(3))
    grid = Grid(lengths, starts, ends, np.empty_like(lengths), after)
    origins = np.asarray(opens + skipped * steps, np.int64)
    _steps.locate(path.instants, first=path.first, last=path.last, origins=origins, steps=steps, **grid._asdict())
    return grid


def _have_seconds(path: Path) -> BoolArray:
    """Tell the sessions of the assets that have a price at other than a whole minute."""
    has_seconds = np.empty(len(path.first), bool)
    _steps.find_seconds(path.instants, first=path.first + path.has_open, last=path.last, out=has_seconds.view(np.uint8))
    return np.asarray(np.bincount(path.assets, has_seconds)[path.assets] > 0)


def by_ticks(path: Path, ticks: int) -> Grid:
    ticks = min(ticks, len(path.instants) + 1)
    lengths = (path.last - path.first) // ticks
    before = path.first.repeat(lengths) + places_within(lengths) * ticks
    return _between(path, lengths, before, before + ticks)


def by_count(path: Path, count: int) -> Grid:
    """Share a day's returns among its sessions by their ticks. A day with too few ticks gets all that it has."""
    moves = path.last - path.first
    edges = path.day_edges()
    total = np.add.reduceat(moves, edges[:-1]).repeat(np.diff(edges)).clip(1)
    so_far = moves.cumsum() - offsets_of(moves)[edges[:-1]].repeat(np.diff(edges))
    wanted = np.minimum(min(count, len(path.instants)), total)
    lengths = so_far * wanted // total - (so_far - moves) * wanted // total
    start, span, parts = (each.repeat(lengths) for each in (path.first, moves, lengths))
    places = places_within(lengths)
    return _between(path, lengths, start + places * span // parts, start + (places + 1) * span // parts)


def _between(path: Path, lengths: IntArray, before: IntArray, after: IntArray) -> Grid:
    return Grid(lengths, path.instants_at(before, lengths), path.instants_at(after, lengths), path.first, after)


def coarse_steps(bars: Bars, least: int) -> IntArray:
    """Return for each asset the step that its bars allow, which is at least this one."""
    steps = np.full(bars.n_assets, least)
    for asset in np.flatnonzero(np.maximum.reduceat(bars.length, bars.offsets[:-1]) > least).tolist():
        steps[asset] = max(least, _coarse_step(bars.asset(asset)))
    return steps


def _coarse_step(bars: Bars) -> int:
    """Return the length of the longest bars that cover a good part of the history, if most steps have one."""
    lengths = bars.length[:: 1 + len(bars.length) // 2**12]
    lengths, counts = np.unique(lengths, return_counts=True)
    longest = int(lengths[lengths * counts >= _GOOD_PART * (lengths * counts).sum()].max())
    follows = np.diff(bars.stamps)[bars.length[:-1] == longest] == longest
    return longest if len(follows) and follows.mean() >= 0.5 else 0


def commonest_gap(instants: IntArray) -> tuple[int, float]:
    """Return the commonest gap between stamps, and its share of them."""
    gaps, counts = np.unique(np.diff(instants), return_counts=True)
    return (int(gaps[counts.argmax()]), float(counts.max() / counts.sum())) if len(gaps) else (0, 0.0)
