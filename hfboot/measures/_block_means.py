"""The studentized block bootstrap of a weighted mean, over blocks that do not overlap."""

import math

import numpy as np

from hfboot._base.types import FloatArray

MOST_BLOCKS = 16
FEWEST_BLOCKS = 5
_LEAST_ERROR = 0.25  # of the day's own; a replicate that draws only like blocks has next to none


class BlockMeans:
    """Days with equally many blocks share their draws, so a day's interval does not depend on the other days."""

    def __init__(self, level: float, n_resamples: int, seed: int) -> None:
        self._rank = min(math.ceil(level * (n_resamples + 1) - 1e-9), n_resamples) - 1
        self._n_resamples = n_resamples
        self._seed = seed
        self._draws: dict[int, FloatArray] = {}

    def _counts(self, blocks: int) -> FloatArray:
        """Return how often each replicate, a row, draws each block."""
        if blocks not in self._draws:
            random = np.random.default_rng([self._seed, blocks])
            self._draws[blocks] = random.multinomial(blocks, np.full(blocks, 1 / blocks), self._n_resamples) * 1.0
        return self._draws[blocks]

    def margin(self, deviations: FloatArray, weights: FloatArray, blocks: int) -> float:
        """Return half the width of the interval, given each value's deviation from the weighted mean."""
        starts = np.arange(blocks) * len(weights) // blocks
        sums = np.add.reduceat(weights * deviations, starts)
        sizes = np.add.reduceat(weights, starts)
        error = math.hypot(*sums) / sizes.sum()
        if not error:
            return 0.0
        sums /= error  # so that the day's own standard error is one, whatever the units

        counts = self._counts(blocks)
        totals = counts @ sizes
        shifts = counts @ sums / totals
        squares = counts @ sums**2 - 2 * shifts * (counts @ (sums * sizes)) + shifts**2 * (counts @ sizes**2)
        errors = np.sqrt(np.maximum(squares / totals**2, _LEAST_ERROR**2))
        return float(error * np.partition(np.abs(shifts) / errors, self._rank)[self._rank])
