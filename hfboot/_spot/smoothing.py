"""Kernel-weighted means of a day's squared returns, and the law of their error on days of moving volatility."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray

# For each kernel, in bandwidths: where it ends, and its standard deviation. The Gaussian is below 1e-15 by then.
KERNELS = {"gaussian": (8.5, 1.0), "epanechnikov": (1.0, 5**-0.5), "uniform": (1.0, 3**-0.5)}
_JUMP_TAIL = 1e-4  # the chance that the past takes an ordinary return for a jump
_PILOT_WIDTH, _LEAST_PILOT_WIDTH = 2, 10.0  # in the smoother's standard deviations, and in returns
_SIZE_EFFICIENCY = 0.88  # of a mean of sizes, against one of squares
_CHUNK_VALUES = 2**18


class Smoother(NamedTuple):
    kernel: str
    bandwidth: float  # in returns
    is_causal: bool

    def weights(self, n: int) -> FloatArray:
        """Return those of the returns from so many steps before to as many after."""
        reach = min(n - 1, math.ceil(KERNELS[self.kernel][0] * self.bandwidth) - 1)
        x = np.arange(-reach, reach + 1) / self.bandwidth
        shapes = {"gaussian": np.exp(-x * x / 2), "epanechnikov": 1 - x * x, "uniform": np.ones(len(x))}
        return np.asarray(shapes[self.kernel] * ((x <= 0) | (not self.is_causal)))


def weighted_sums(values: FloatArray, weights: FloatArray) -> FloatArray:
    # NumPy's version would use BLAS, whose rounding depends on the processor.
    from scipy.ndimage import correlate1d

    return np.asarray(correlate1d(values, weights, mode="constant"))


def squares_without_jumps_so_far(returns: FloatArray, smoother: Smoother) -> FloatArray:
    """Return the squares, but for a return that is far too large for the moves before it, their variance."""
    from scipy.special import stdtr

    width = max(_LEAST_PILOT_WIDTH, _PILOT_WIDTH * smoother.bandwidth * KERNELS[smoother.kernel][1])
    weights = Smoother("gaussian", width, is_causal=True).weights(returns.shape[1])
    weights[len(weights) // 2] = 0
    moved = (returns != 0).astype(np.float64)
    mass = weighted_sums(moved, weights)
    # Earlier jumps would hide this one in a mean of squares. They move a mean of sizes less.
    variance = math.pi / 2 * (weighted_sums(np.abs(returns), weights) / mass) ** 2
    degrees = _SIZE_EFFICIENCY * mass**2 / weighted_sums(moved, weights**2)
    squares = returns**2
    large = np.nonzero(squares > 9 * variance)
    is_jump = 2 * stdtr(degrees[large], -np.sqrt(squares[large] / variance[large])) < _JUMP_TAIL
    squares[large] = np.where(is_jump, variance[large], squares[large])
    return np.asarray(squares)


class Band(NamedTuple):
    """Multiples of the estimated volatility at each return, and each null day's largest relative error."""

    low: FloatArray
    high: FloatArray
    replicates: FloatArray


@lru_cache(maxsize=8)
def bootstrap_band(
    smoother: Smoother, n: int, roughness: float, level: float, uniform: bool, n_resamples: int, seed: int
) -> Band:
    """Smooth Gaussian days whose log variance is a random walk. The error's law depends only on their length."""
    check_memory(16 * n * n_resamples, "Use fewer resamples, or sample more coarsely.")
    rng, weights = np.random.default_rng([seed, n]), smoother.weights(n)
    size, reach = 1 << (n + len(weights)).bit_length(), len(weights) // 2
    transform, mass = np.fft.rfft(weights[::-1], size), weighted_sums(np.ones(n), weights)
    ratios = np.empty((n_resamples, n), np.float32)
    for rows in np.array_split(ratios, min(n_resamples, math.ceil(size * n_resamples / _CHUNK_VALUES))):
        shocks = rng.standard_normal((len(rows), 2, n))
        variance = np.exp(math.sqrt(roughness / n) * shocks[:, 0].cumsum(axis=1))
        sums = np.fft.irfft(np.fft.rfft(variance * shocks[:, 1] ** 2, size) * transform, size)[:, reach : reach + n]
        rows[:] = (sums / mass / variance).clip(min=1e-30)

    # Logs overdo the skew of few squares and ratios keep it, so errors are measured against each tail's own quantile.
    errors = np.log(ratios, out=ratios)
    below, centre, above = np.quantile(errors, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0, method="weibull")
    errors -= centre
    largest = np.maximum(errors / (above - centre), errors / (below - centre)).max(axis=1).astype(np.float64)
    widening = np.quantile(largest, level, method="weibull") if uniform else 1.0
    low, high = (np.exp(-(centre + widening * (end - centre)).astype(np.float64) / 2) for end in (above, below))
    return Band(low, high, largest)
