"""The drift-burst test as Christensen, Oomen and Reno (2022) give it: on every tick, with Gaussian critical values."""

import math

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot._realized.moments import normal_cdf
from hfboot._spot._recursions import tick_sums
from hfboot._spot.signs import LEAST_VARIANCE, Tested
from hfboot._spot.steps import Steps

_MOST_NOISE_LAGS = 20
_HIGHEST_CORRELATION = 1 - 1e-6
_PARTS = 40  # into which each round of the search for a critical value cuts its range
_ROUNDS = 5


def as_published(
    returns: FloatArray, steps: Steps, *, variance_ratio: float, window: int, lags: int | None, level: float
) -> Tested:
    """Test the days that have these ``returns``, at the ends of their steps."""
    bandwidth = steps.bandwidth * steps.width
    drift, variance = np.empty((2, *steps.returns.shape))
    for day, own in enumerate(returns):
        lag_count = 2 * (window - 1) + _noise_lags(own, steps.bandwidth_in_returns()) if lags is None else lags
        tick_sums(
            _pre_averaged(own, window),
            starts=steps.starts[steps.rows[day]] - steps.origins[day],
            last=steps.last[day],
            width=steps.width,
            bandwidth=bandwidth,
            variance_bandwidth=variance_ratio * bandwidth,
            lag_weights=_lag_weights(lag_count),
            drift=drift[day],
            variance=variance[day],
        )
    # Until its bandwidth has passed, the variance lacks much of its weight.
    is_warm = np.arange(1, drift.shape[1] + 1) >= variance_ratio * steps.bandwidth
    is_tested = steps.has_returns & is_warm & (variance > LEAST_VARIANCE)
    statistic = np.where(is_tested, drift / np.sqrt(variance / variance_ratio), 0)

    count = is_tested.sum(axis=1, keepdims=True)
    correlation = np.array([[_autoregression(path[kept])] for path, kept in zip(statistic, is_tested, strict=True)])
    pvalue = chance_of_largest(np.abs(statistic), count, correlation)
    return Tested(is_tested, statistic, pvalue, {"critical_value": critical_values(level, count, correlation)})


def _pre_averaged(returns: FloatArray, window: int) -> FloatArray:
    """Sum the window - 1 returns that end at each, with the weights min(j, window - j). Zero until there are enough."""
    averaged = np.zeros(len(returns))
    for j in range(1, window):
        averaged[window - 2 :] += min(j, window - j) * returns[j - 1 : len(returns) - (window - 1 - j)]
    return averaged


def _lag_weights(lags: int) -> FloatArray:
    """Return Parzen's weights from the lag zero on. Each other lag counts twice, for its two sides."""
    x = np.arange(1, lags) / max(lags, 1)
    parzen = np.where(x <= 0.5, 1 - 6 * x * x * (1 - x), 2 * (1 - x) * (1 - x) * (1 - x))
    return np.append(1.0, 2 * parzen)


def _noise_lags(returns: FloatArray, sample_size: float) -> int:
    """Choose Parzen's lags as Newey and West (1994) do, for a mean of ``sample_size`` such returns."""
    lags = np.arange(1, min(len(returns), 1 + int(4 * (sample_size / 100) ** (4 / 25))))
    covariances = np.array([np.sum(returns[lag:] * returns[:-lag]) for lag in lags])
    long_run_variance = np.sum(returns**2) + 2 * np.sum(covariances)
    curvature = 2 * np.sum(lags**2 * covariances)
    best = 2.6614 * ((curvature / long_run_variance) ** 2 * sample_size) ** (1 / 5)
    return int(np.fmin(best, _MOST_NOISE_LAGS))


def _autoregression(path: FloatArray) -> float:
    """Return the least-squares slope of each value on the one before."""
    slope = np.sum(path[1:] * path[:-1]) / np.sum(path[:-1] ** 2)
    return float(np.clip(slope, 0, _HIGHEST_CORRELATION))


def chance_of_largest(size: FloatArray, count: IntArray, correlation: FloatArray) -> FloatArray:
    """Return the chance that one of ``count`` values of a standard Gaussian AR(1) exceeds this size.

    The paper simulates it. Values beyond a high level come in clusters, which start nearly as a Poisson process
    does. The share of them that start one is x^2 nu(x) / 2, with the nu of Siegmund and Yakir (2007).
    """
    tail = 2 * normal_cdf(-size)
    half_x = np.maximum(size, 1) * np.sqrt((1 - correlation) / (1 + correlation))
    below = normal_cdf(half_x)
    density = np.exp(-(half_x**2) / 2) / math.sqrt(2 * math.pi)
    starting_share = 2 * half_x * (below - 0.5) / (half_x * below + density)
    later_clusters = (count - 1) * starting_share * tail / (1 - tail)
    return np.asarray(tail - (1 - tail) * np.expm1(-later_clusters))


def critical_values(level: float, count: IntArray, correlation: FloatArray) -> FloatArray:
    """Find where `chance_of_largest` is the level, by narrowing a grid of sizes. Each argument is a column."""
    low = np.zeros(count.shape)
    for done in range(_ROUNDS):
        spacing = 1 / _PARTS**done
        too_low = chance_of_largest(low + spacing * np.arange(1, _PARTS), count, correlation) > level
        low = low + spacing * too_low.sum(axis=1, keepdims=True)
    return np.asarray(low[:, 0])
