"""What a day's zero returns say of its tick and its stale prices. docs/frictions.md derives each step."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.batch import Batch
from hfboot._realized import _zeros
from hfboot._realized.blocks import THRESHOLD, THRESHOLD_EXPONENT
from hfboot._realized.rounding import rounding_table

# In units of the day's largest return. A finer tick has more steps than float32 can count, and does not matter.
_FINEST_TICK = 1e-6


class Frictions(NamedTuple):
    """A value for each return."""

    returns: FloatArray  # over the root of the time that each spans, or zero for a zero return
    size: FloatArray  # their local root mean square
    tick: FloatArray  # in the same units
    moved: BoolArray
    span: FloatArray  # the expected steps since the price's last update
    stale: FloatArray  # the chance that a zero here is a missed update
    doubt: FloatArray  # the mean square of the span over its squared mean

    def updated(self) -> BoolArray:
        """Mark all but the missed updates. Which zeros those are is unknown, so their expected number goes, evenly."""
        rounded_so_far = np.where(self.moved | ~(self.tick > 0), 0, 1 - self.stale).cumsum(axis=1)
        return np.asarray(self.moved | (np.diff(np.floor(rounded_so_far + 0.5), prepend=0) > 0))


def fit_frictions(days: Batch, known_tick: float | None = None) -> Frictions:
    returns, size, tick, span, stale, doubt = np.empty((6, *days.returns.shape))
    moved, raw_tick = np.empty(returns.shape, bool), _ticks(days, known_tick)
    _zeros.fit(
        days.returns, periodicity=days.periodicity, raw_tick=raw_tick, zero_chances=rounding_table().zero_chance,
        threshold_factor=THRESHOLD * days.n**-THRESHOLD_EXPONENT, block_size=math.isqrt(days.n),
        returns=returns, size=size, tick=tick, moved=moved.view(np.uint8), span=span, stale=stale, doubt=doubt,
    )  # fmt: skip
    return Frictions(returns, size, tick, moved, span, stale, doubt)


def _ticks(days: Batch, known_tick: float | None) -> FloatArray:
    """Return each day's tick, or zero. One that leaves no zero return is too fine to matter."""
    has_zeros = days.zero_share > 0
    if known_tick is None:
        found = np.empty(np.count_nonzero(has_zeros))
        _zeros.find_tick(np.sort(np.abs(days.returns[has_zeros])), found)
    else:
        found = known_tick / days.scale[has_zeros]
    tick = np.zeros(len(has_zeros))
    tick[has_zeros] = np.where(found > _FINEST_TICK, found, 0.0)
    return tick


def lattice_power(returns: FloatArray, tick: FloatArray, power: float) -> FloatArray:
    """Return |r|^p, and for a zero what Euler and Maclaurin's formula says that the lattice takes from their sum."""
    from scipy.special import zeta

    size = np.abs(returns)
    return np.where(size <= 0.5 * tick, -2 * zeta(-power) * tick**power, size**power)


def packed(kept: BoolArray, *arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """Move each day's kept positions to its front."""
    order = (~kept).argsort(axis=1, kind="stable") + kept.shape[1] * np.arange(len(kept))[:, None]
    return [array.take(order) for array in arrays]
