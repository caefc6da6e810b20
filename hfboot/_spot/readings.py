"""What each return or bar says of its own variance, without the pattern."""

from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._realized.candle_variance import CandleVariance
from hfboot._realized.scores import jump_flags
from hfboot._spot.smoothing import Smoother, squares_without_jumps_so_far, weighted_sums


class Readings(NamedTuple):
    squares: FloatArray  # with any jumps that a burst could explain
    kept: FloatArray  # the same, with a jump's replaced
    counts: FloatArray  # zero for a jump that gets no weight, and else one
    jumps_left_out: IntArray

    def smoothed(self, smoother: Smoother) -> FloatArray:
        weights = smoother.weights(self.kept.shape[1])
        return weighted_sums(self.kept, weights) / weighted_sums(self.counts, weights)


def of_closes(days: Batch, smoother: Smoother, excludes_jumps: bool) -> Readings:
    squares = days.adjusted**2
    if not excludes_jumps:
        return Readings(squares, squares, np.ones(days.n), np.zeros(len(squares), np.int64))
    if smoother.is_causal:
        kept = squares_without_jumps_so_far(days.adjusted, smoother)
        return Readings(squares, kept, np.ones(days.n), (kept != squares).sum(axis=1))
    is_jump = jump_flags([days])
    kept = np.where(is_jump, 0, squares)
    counts = np.where(is_jump, 0.0, 1.0)
    return Readings(squares, kept, counts, is_jump.sum(axis=1))


def of_candles(days: Batch, candles: CandleVariance, rows: IntArray, excludes_jumps: bool) -> Readings:
    """Take some days, and the rows that they have among the candles."""
    assert candles.of_bars is not None
    assert candles.jump_weights is not None
    kept = candles.of_bars[rows]
    if days.periodicity is not None:
        kept = kept / days.periodicity**2
    is_jump = (candles.jump_weights[rows] > 0.5) & excludes_jumps
    squares = np.where(is_jump, days.adjusted**2, kept)
    return Readings(squares, kept, np.ones(days.n), is_jump.sum(axis=1))
