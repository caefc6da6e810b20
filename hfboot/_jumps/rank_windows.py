"""The assets' returns at and around each common jump, from which `RankJumpTest` works."""

import math
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.types import BoolArray, FloatArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.container import Days
from hfboot._days.panel import some_of
from hfboot._engine.protocol import Periodic, periodic_factors
from hfboot._jumps.jump_times import JumpTimes

_CUT = 4  # in standard deviations: a neighbour is clipped to this, so that its own jump does not enter the bootstrap
# Of a result's jumps. At a false one the assets follow their continuous betas, which would pass for another factor.
LEAST_SCORE = 6
FEWEST_NEIGHBOURS = 10


class Windows(NamedTuple):
    """The returns at and around the jumps, of the assets that have them all."""

    symbols: tuple[Any, ...]
    jumps: FloatArray  # jumps x assets
    neighbours: FloatArray  # jumps x places x assets: the window before, and then the window after
    has_place: BoolArray  # jumps x places


def windows_at(times: JumpTimes, market: Days, procedure: Periodic, *, rank: int, steps: int, window: int) -> Windows:
    assert market.assets is not None
    symbols = market.assets.symbols
    lags = np.arange(-window, steps + window)
    is_jump = (lags >= 0) & (lags < steps)
    check_memory(48 * times.total * len(lags) * len(symbols), "Pass fewer times, or choose a shorter window.")
    assets = (market.asset(number) for number in range(len(symbols)))
    around = np.stack([_around(days, procedure, times, lags, is_jump) for days in assets], axis=2)

    # A jump keeps the places that most assets have, and an asset stays if it has all of those.
    is_known = np.isfinite(around)
    has_place = 2 * is_known.sum(axis=2) >= len(symbols)
    is_usable = has_place[:, is_jump].all(axis=1) & (has_place[:, ~is_jump].sum(axis=1) >= FEWEST_NEIGHBOURS)
    has_place = has_place[is_usable]
    around = np.where(has_place[:, :, None], around[is_usable], 0)
    is_whole = np.asarray(np.isfinite(around).all(axis=(0, 1)) & around[:, ~is_jump].any(axis=(0, 1)))
    _tell_left_out(is_usable, is_whole, symbols, rank)

    around = around[:, :, is_whole]
    has_place = has_place[:, ~is_jump]
    neighbours = around[:, ~is_jump]
    # A normal's standard deviation is sqrt(pi / 2) times its mean size.
    deviation = math.sqrt(math.pi / 2) * np.abs(neighbours).sum(axis=1) / has_place.sum(axis=1, keepdims=True)
    neighbours = neighbours.clip(-_CUT * deviation[:, None], _CUT * deviation[:, None])
    unit = deviation.mean(axis=0)
    kept = tuple(symbol for symbol, whole in zip(symbols, is_whole, strict=True) if whole)
    return Windows(kept, around[:, is_jump].sum(axis=1) / unit, neighbours / unit, has_place)


def _tell_left_out(is_usable: BoolArray, is_whole: BoolArray, symbols: tuple[Any, ...], rank: int) -> None:
    if is_usable.sum() <= rank:
        raise InputError(
            f"A test of rank {rank} needs {rank + 1} jumps with returns at and around them, and has "
            f"{is_usable.sum():,} of {len(is_usable):,}. Pass more days, or more times: of a result, only the jumps "
            f"with a score of {LEAST_SCORE} are taken, and of its jumps() all."
        )
    if is_whole.sum() <= rank:
        raise InputError(
            f"A test of rank {rank} needs {rank + 1} assets with returns at and around every jump, and has "
            f"{is_whole.sum():,}. Pass a period in which more of them trade."
        )
    if not is_usable.all():
        warn(
            f"{np.sum(~is_usable):,} of {len(is_usable):,} jumps were left out, as they are given twice or most "
            "assets lack returns at or around them.",
            PartialDataWarning,
        )
    lacking = [symbol for symbol, whole in zip(symbols, is_whole, strict=True) if not whole]
    if lacking:
        warn(
            f"{len(lacking):,} of {len(symbols):,} assets lack returns at or around some jump, and were left out: "
            f"{some_of(lacking)}.",
            PartialDataWarning,
        )


def _around(days: Days, procedure: Periodic, times: JumpTimes, lags: Any, is_jump: BoolArray) -> FloatArray:
    """Return one asset's returns at these lags from each jump, with NaN outside the jump's day."""
    positions = times.positions(days)
    is_first = np.isin(np.arange(len(positions)), np.unique(positions, return_index=True)[1])
    found = np.flatnonzero((positions >= 0) & is_first)
    offsets = days.offsets
    day = offsets.searchsorted(positions[found], side="right")[:, None] - 1
    wanted = positions[found, None] + lags
    within = wanted.clip(offsets[day], offsets[day + 1] - 1)
    returns = days.end_to_end()[within]
    factors = periodic_factors(procedure, days) if len(found) else None
    if factors is not None:
        own = factors.end_to_end()[within]
        at_the_jump = np.sqrt(np.mean(own[:, is_jump] ** 2, axis=1, keepdims=True))
        returns = returns * np.where(is_jump, 1, at_the_jump / own)
    around = np.full((len(positions), len(lags)), np.nan)
    around[found] = np.where(wanted == within, returns, np.nan)
    return around
