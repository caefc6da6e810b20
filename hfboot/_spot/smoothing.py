"""Kernel-weighted means of a day's squared returns."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray


class Kernel(NamedTuple):
    """A kernel's shape; and in bandwidths, where it ends and its standard deviation."""

    shape: Callable[[FloatArray], FloatArray]
    reach: float
    deviation: float


KERNELS = {
    "gaussian": Kernel(lambda x: np.exp(-x * x / 2), reach=8.5, deviation=1.0),  # by then it is below 1e-15
    "epanechnikov": Kernel(lambda x: 1 - x * x, reach=1.0, deviation=5**-0.5),
    "uniform": Kernel(np.ones_like, reach=1.0, deviation=3**-0.5),
}
_JUMP_TAIL = 1e-4  # the chance that the past takes an ordinary return for a jump
_SUSPECT_SQUARE = 9  # in variances; no smaller one can be so rare
_PILOT_WIDTH = 2  # in the smoother's standard deviations
_LEAST_PILOT_WIDTH = 10.0  # in returns
_SIZE_EFFICIENCY = 0.88  # of a mean of sizes, against one of squares
_PEAK_WIDTH = 0.25  # of the bandwidth
_PEAK_WEIGHT = 1.3
_SIDE_WEIGHT = 1.2
_LEANING = 1.0  # returns at the smoothed variance that a side gains, since at the day's ends it has few
_LARGEST_SQUARE = 16.0  # in smoothed variances, so that a jump lifts the band no more than a burst would

Sums = Callable[[FloatArray, FloatArray], FloatArray]


class Smoother(NamedTuple):
    kernel: str
    bandwidth: float  # in returns
    is_causal: bool

    def weights(self, n: int) -> FloatArray:
        """Return those of the returns from so many steps before to as many after."""
        kernel = KERNELS[self.kernel]
        reach = min(n - 1, math.ceil(kernel.reach * self.bandwidth) - 1)
        x = np.arange(-reach, reach + 1) / self.bandwidth
        weights = kernel.shape(x)
        if self.is_causal:
            weights[x > 0] = 0
        return weights


def weighted_sums(values: FloatArray, weights: FloatArray) -> FloatArray:
    # NumPy's version would use BLAS, whose rounding depends on the processor.
    from scipy.ndimage import correlate1d

    return np.asarray(correlate1d(values, weights, mode="constant"))


def envelope(
    squares: FloatArray, variance: FloatArray, smoother: Smoother, sums: Sums = weighted_sums
) -> tuple[FloatArray, FloatArray]:
    """Return the smoothed variance twice: lowered beside a burst that it smeared, and raised within one."""
    n = squares.shape[1]
    squares = np.minimum(squares, _LARGEST_SQUARE * variance)

    def mean(weights: FloatArray, leaning: float = 0.0) -> FloatArray:
        return (sums(squares, weights) + leaning * variance) / (weighted_sums(np.ones(n), weights) + leaning)

    narrow = mean(smoother._replace(bandwidth=_PEAK_WIDTH * smoother.bandwidth).weights(n))
    peaks = np.maximum(variance, _PEAK_WEIGHT * narrow)
    if smoother.is_causal:
        return variance, peaks
    earlier = smoother._replace(is_causal=True).weights(n)
    calmer_side = np.minimum(mean(earlier, _LEANING), mean(earlier[::-1], _LEANING))
    return np.minimum(variance, _SIDE_WEIGHT * calmer_side), peaks


def squares_without_jumps_so_far(returns: FloatArray, smoother: Smoother) -> FloatArray:
    """Return the squares, but for a return that is far too large for the moves before it, their variance."""
    from scipy.special import stdtr

    width = max(_LEAST_PILOT_WIDTH, _PILOT_WIDTH * smoother.bandwidth * KERNELS[smoother.kernel].deviation)
    weights = Smoother("gaussian", width, is_causal=True).weights(returns.shape[1])
    weights[len(weights) // 2] = 0  # a return is no judge of itself
    moved = (returns != 0).astype(np.float64)
    mass = weighted_sums(moved, weights)
    # Earlier jumps would hide this one in a mean of squares. They move a mean of sizes less.
    variance = math.pi / 2 * (weighted_sums(np.abs(returns), weights) / mass) ** 2
    degrees = _SIZE_EFFICIENCY * mass**2 / weighted_sums(moved, weights**2)
    squares = returns**2
    large = np.nonzero(squares > _SUSPECT_SQUARE * variance)
    score = np.sqrt(squares[large] / variance[large])
    is_jump = 2 * stdtr(degrees[large], -score) < _JUMP_TAIL
    squares[large] = np.where(is_jump, variance[large], squares[large])
    return np.asarray(squares)
