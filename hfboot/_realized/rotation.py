"""How far pairs of returns are from looking the same in every direction. docs/diffusion.md gives the reasons.

Two independent returns of one law have a uniform angle at every radius only if that law is normal. Each contrast here
has mean zero over the angle, so it is unbiased for a diffusion of any volatility at any number of returns.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray

NEIGHBOURS = 12  # returns in a pair's local scale
LAGS = (1, 4)
# A moving volatility adds a bias in proportion to lag - 1/3, which these weights cancel. Fat tails show at any lag.
LAG_WEIGHTS = (11 / 9, -2 / 9)
FEWEST_FOR_PAIRS = NEIGHBOURS + LAGS[-1] + 1


class Contrast(NamedTuple):
    """With the pair's angle a, order 1 is (cos 4a - cos 8a) / 4 and order 2 is (cos 8a - cos 12a) / 4."""

    order: int
    peak: float  # the squared radius, in local variances, that has the most weight

    @property
    def degree(self) -> int:
        """Of the squared radius in the weight. It makes the contrast a polynomial, which a tick then hardly moves."""
        return 2 + 2 * self.order


def pair_sums(returns: FloatArray, contrasts: Sequence[Contrast]) -> FloatArray:
    """Return each day's weighted sums, of shape (days, contrasts, lags, 2): of the contrast, and of sin^2 2a.

    Both vanish when either return is zero, and a return after a zero, which may span several steps, is not used.
    """
    count = returns.shape[1] - LAGS[-1]
    squares = returns * returns
    squares[:, 1:] *= returns[:, :-1] != 0
    variance = _local_variance(returns)
    sums = np.empty((len(returns), len(contrasts), len(LAGS), 2))
    for place, lag in enumerate(LAGS):
        first = squares[:, :count]
        second = squares[:, lag : lag + count]
        total = first + second
        off_axis = np.fmax(4 * (first / total) * (second / total), 0)  # sin^2 2a, and not NaN for two zeros
        radius = np.fmin(total / variance, 1e6)  # which has no weight, as a pair with no scale must not
        for row, contrast in enumerate(contrasts):
            scaled = radius / contrast.peak
            weight = off_axis * np.square(scaled * np.exp(1 - scaled)) ** (contrast.degree // 2)
            # The contrast over sin^2 2a, by cos 4a = 1 - 2 sin^2 2a and the formulas for its multiples.
            shape = 1.5 - 2 * off_axis if contrast.order == 1 else 2.5 + off_axis * (8 * off_axis - 10)
            sums[:, row, place, 0] = (weight * shape).sum(axis=1)
            sums[:, row, place, 1] = weight.sum(axis=1)
    return sums


def _local_variance(returns: FloatArray) -> FloatArray:
    """Return, for the pairs that start at each return, a variance from the nearest returns outside them."""
    n = returns.shape[1]
    width = LAGS[-1] + 1
    first = np.arange(n - LAGS[-1])
    start = (first - NEIGHBOURS // 2).clip(0, n - NEIGHBOURS - width)

    def around(values: FloatArray) -> FloatArray:
        running = np.pad(values.cumsum(axis=1), [(0, 0), (1, 0)])
        before = running[:, first] - running[:, start]
        after = running[:, start + NEIGHBOURS + width] - running[:, first + width]
        return np.asarray(before + after)

    mean_size = around(np.abs(returns)) / around((returns != 0).astype(np.float64))
    return math.pi / 2 * mean_size**2
