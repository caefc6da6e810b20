"""What the bars say of each step and each day."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.container import Days
from hfboot._days.record import Flag, Record
from hfboot._days.session import Session
from hfboot.data.sampling import _steps
from hfboot.data.sampling.grids import Grid
from hfboot.data.sampling.irregular import days_with_halts, days_with_spikes, flags_of_times
from hfboot.data.sampling.nights import follows_at_once, nights_of
from hfboot.data.sampling.paths import Path
from hfboot.data.sessions.timetable import Sessions


class Steps(NamedTuple):
    returns: FloatArray
    traded: BoolArray
    # The logs of each step's highest and lowest price over the old one, which counts too.
    highs: FloatArray | None
    lows: FloatArray | None
    # A value for each session.
    openings: FloatArray  # the price at which its first step starts
    idle: IntArray  # how many of its steps have no new price


def steps_of(path: Path, grid: Grid) -> Steps:
    bars = path.bars
    count = len(grid.after)
    has_range = bars.high is not None and bars.low is not None
    openings = np.where(grid.before == path.first, path.first_prices, bars.close[grid.before])
    steps = Steps(
        returns=np.empty(count),
        traded=np.empty(count, bool),
        highs=np.empty(count) if has_range else None,
        lows=np.empty(count) if has_range else None,
        openings=openings,
        idle=np.empty(len(openings), np.int64),
    )
    # Each buffer holds prices or their ratios first, and then their logs.
    _steps.read_steps(
        bars.close,
        highs=bars.high if has_range else None,
        lows=bars.low,
        traded=bars.traded.view(np.uint8),
        openings=openings,
        lengths=grid.lengths,
        before=grid.before,
        after=grid.after,
        prices=steps.returns,
        rises=steps.highs,
        falls=steps.lows,
        has_traded=steps.traded.view(np.uint8),
        idle=steps.idle,
    )
    for buffer in (steps.returns, steps.highs, steps.lows):
        if buffer is not None:
            np.log(buffer, out=buffer)
    _steps.to_returns(steps.returns, openings=np.log(openings), lengths=grid.lengths)
    return steps


def record_of(days: Days, path: Path, steps: Steps, timetable: Sessions, session: Session) -> Record:
    edges = path.day_edges()
    opens = np.log(path.first_prices[edges[:-1]])
    closes = np.log(path.bars.close[path.last[edges[1:] - 1]])

    flags = np.bitwise_or.reduceat(_handed_on(path), edges[:-1])
    flags |= flags_of_times(days, path, steps.traded, is_round_the_clock=not (session.hours or session.calendar))
    flags[days_with_halts(days, steps.traded)] |= np.uint16(Flag.HALT)
    follows = follows_at_once(days, timetable if session.calendar else None)
    overnight, close_to_close, is_split = nights_of(days, opens, closes, follows, flags)
    flags[is_split] |= np.uint16(Flag.SPLIT)
    flags[days_with_spikes(days, overnight)] |= np.uint16(Flag.SPIKE)
    return Record(
        session=session,
        overnight=overnight,
        close_to_close=close_to_close,
        flags=flags,
        traded=steps.traded,
        highs=steps.highs,
        lows=steps.lows,
    )


def _handed_on(path: Path) -> NDArray[np.uint16]:
    """Return the flags of each session's bars."""
    flags = path.bars.flags
    if not flags.any():
        return np.zeros(len(path.first), np.uint16)
    bounds = np.ravel([path.first + path.has_open, path.last + 1], "F")
    return np.asarray(np.bitwise_or.reduceat(np.append(flags, flags[-1:]), bounds)[::2])
