"""The local block bootstrap of a day's weighted mean.

Blocks are drawn within stretches of the day, so that a spread that is always wide at the open does not pass for error.
"""

import math

import numpy as np

from hfboot._base.types import FloatArray

BLOCKS_A_STRETCH = 4
_LEAST_ERROR = 0.25  # of the day's own; a replicate that draws only like blocks has next to none


class BlockMeans:
    """Days with equally many blocks share their draws, so a day's interval does not depend on the other days."""

    def __init__(self, level: float, n_resamples: int, seed: int) -> None:
        self._rank = min(math.ceil(level * (n_resamples + 1) - 1e-9), n_resamples) - 1
        self._n_resamples = n_resamples
        self._seed = seed
        self._counts = np.empty((0, n_resamples, BLOCKS_A_STRETCH))

    def counts(self, stretches: int) -> FloatArray:
        """Return how often each block is drawn: stretches x replicates x blocks."""
        if stretches > len(self._counts):
            chances = np.full(BLOCKS_A_STRETCH, 1 / BLOCKS_A_STRETCH)
            drawn = np.random.default_rng(self._seed).multinomial(
                BLOCKS_A_STRETCH, chances, (stretches, self._n_resamples)
            )
            self._counts = drawn.astype(np.float64)
        return self._counts[:stretches]

    def margin(self, values: FloatArray, weights: FloatArray, stretches: int) -> float:
        """Return half the width of the studentized interval."""
        blocks = stretches * BLOCKS_A_STRETCH
        starts = np.arange(blocks) * len(weights) // blocks
        sums = np.add.reduceat(weights * values, starts).reshape(stretches, -1)
        sizes = np.add.reduceat(weights, starts).reshape(stretches, -1)
        shares = sizes / sizes.sum(axis=1, keepdims=True)
        # A heavy block pulls its stretch's mean towards itself, and so shows less than its error.
        residuals = (sums - shares * sums.sum(axis=1, keepdims=True)) / np.sqrt(np.maximum(1 - shares, 1e-12))
        error = math.hypot(*residuals.ravel())
        if not error:
            return 0.0
        residuals = (residuals - residuals.mean(axis=1, keepdims=True))[:, :, None] / error

        totals = self.counts(stretches) @ residuals
        squares = self.counts(stretches) @ residuals**2
        variances = np.sum(squares - totals**2 / BLOCKS_A_STRETCH, axis=0) * BLOCKS_A_STRETCH / (BLOCKS_A_STRETCH - 1)
        statistics = np.abs(totals.sum(axis=0)) / np.sqrt(np.maximum(variances, _LEAST_ERROR**2))
        return float(error / sizes.sum() * np.partition(statistics.ravel(), self._rank)[self._rank])
