"""What a day's zero returns say of its tick and its stale prices. docs/frictions.md derives each step."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.batch import Batch
from hfboot._realized import _zeros
from hfboot._realized.blocks import THRESHOLD, THRESHOLD_EXPONENT, block_lengths, thresholded_variance
from hfboot._realized.rounding import rounding

# In units of the day's largest return. A finer tick has more steps than float32 can count, and does not matter.
_FINEST_TICK = 1e-6
# In ticks. A smaller return is a zero with rounding error in it.
_LARGEST_ZERO = 0.1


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
    raw_tick = _ticks(days, known_tick)[:, None]
    zero = np.abs(days.returns) <= _LARGEST_ZERO * raw_tick
    returns = np.where(zero, 0.0, days.adjusted)
    tick = raw_tick / (np.ones(returns.shape) if days.periodicity is None else days.periodicity)

    # The zeros that rounding does not explain are missed updates. Too few of those would raise false alarms,
    # and too many cost little power, so their number is raised by its standard error.
    rounds_to_zero = rounding(tick / _local_size(returns)).zero_chance * (tick > 0)
    unexplained = (zero - rounds_to_zero).sum(axis=1)
    standard_error = np.sqrt((rounds_to_zero * (1 - rounds_to_zero)).sum(axis=1))
    would_have_moved = (1 - rounds_to_zero).sum(axis=1)
    miss_chance = ((unexplained + standard_error) / would_have_moved).clip(0, 1)[:, None]

    # By Bayes's rule. Where neither cause is possible there is no zero, and the last term only avoids 0 / 0.
    stale = miss_chance / (miss_chance + (1 - miss_chance) * rounds_to_zero + 1e-300)
    span, mean_square = np.empty(returns.shape), np.empty(returns.shape)
    _zeros.spans(zero.view(np.uint8), stale=stale, mean=span, mean_square=mean_square)
    stretch = np.sqrt(span)
    returns /= stretch
    return Frictions(returns, _local_size(returns) * ~zero, tick / stretch, ~zero, span, stale, mean_square / span**2)


def _ticks(days: Batch, known_tick: float | None) -> FloatArray:
    tick = np.empty(len(days.scale))
    if known_tick is None:
        _zeros.find_tick(np.sort(np.abs(days.returns)), tick)
    else:
        tick[:] = known_tick / days.scale
    return np.where((days.zero_share > 0) & (tick > _FINEST_TICK), tick, 0.0)


def _local_size(returns: FloatArray) -> FloatArray:
    """Return the root mean square of the non-zero returns in each one's block, thresholded as in the jump paper."""
    n, size = returns.shape[1], np.abs(returns)
    products = size[:, 1:] * size[:, :-1]
    bipower = math.pi / 2 * (n - 1) * products.sum(axis=1) / np.count_nonzero(products, axis=1)
    variance = thresholded_variance(returns, bipower, THRESHOLD * n**-THRESHOLD_EXPONENT, math.isqrt(n))
    lengths = block_lengths(n, math.isqrt(n))
    moved = np.add.reduceat(size > 0, lengths.cumsum() - lengths, axis=1, dtype=np.int64)
    moved_share = (np.maximum(moved, 1) / lengths).repeat(lengths, axis=1)
    return np.asarray(np.sqrt(variance / moved_share))


def lattice_power(returns: FloatArray, tick: FloatArray, power: float) -> FloatArray:
    """Return |r|^p, and for a zero what Euler and Maclaurin's formula says that the lattice takes from their sum."""
    from scipy.special import zeta

    size = np.abs(returns)
    return np.where(size <= 0.5 * tick, -2 * zeta(-power) * tick**power, size**power)


def packed(kept: BoolArray, *arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """Move each day's kept positions to its front."""
    order = (~kept).argsort(axis=1, kind="stable") + kept.shape[1] * np.arange(len(kept))[:, None]
    return [array.take(order) for array in arrays]
