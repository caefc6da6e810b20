"""The band: the law of the estimate's error on null days."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray
from hfboot._spot.laws import Law
from hfboot._spot.smoothing import Smoother, Sums, envelope, weighted_sums

_CHUNK_VALUES = 2**18
_LEAST_RATIO = 1e-30  # a fast transform can round a tiny sum to zero or below


class Band(NamedTuple):
    """Multiples of the estimated volatility at each return, and each null day's largest relative error."""

    low: FloatArray
    high: FloatArray
    replicates: FloatArray


class Aim(NamedTuple):
    level: float
    uniform: bool
    follows_bursts: bool  # whether the edges are multiples of the `envelope`, and not of the estimate


class _Errors(NamedTuple):
    """Logs of estimate over truth, a row a null day, less their median; and three quantiles at each time."""

    centred: NDArray[np.float32]
    below: NDArray[Any]
    centre: NDArray[Any]
    above: NDArray[Any]


@lru_cache(maxsize=256)
def bootstrap_band(smoother: Smoother, n: int, law: Law, aim: Aim, n_resamples: int, seed: int) -> Band:
    """Smooth null days as the real ones are smoothed. The error's law does not depend on the day's own returns."""
    layers = 2 if aim.follows_bursts else 1
    check_memory(16 * layers * n * n_resamples, "Use fewer resamples, or sample more coarsely.")
    rng = np.random.default_rng([seed, n])
    weights = smoother.weights(n)
    size = 2 ** (n + len(weights)).bit_length()  # long enough that the transform does not wrap round
    sums = _fast_sums(size)
    mass = weighted_sums(np.ones(n), weights)
    ratios = np.empty((layers, n_resamples, n), np.float32)
    chunks = min(n_resamples, math.ceil(size * n_resamples / _CHUNK_VALUES))
    for rows in np.array_split(ratios, chunks, axis=1):
        variance, squares = law.draw(rng, rows.shape[1], n)
        estimate = sums(squares, weights) / mass
        edges = envelope(squares, estimate, smoother, sums) if aim.follows_bursts else estimate
        rows[:] = np.divide(edges, variance)

    # Logs overdo the skew of few squares and ratios keep it, so errors are measured against each tail's own quantile.
    errors = [_log_errors(layer, aim.level) for layer in ratios]
    over = errors[0]  # an estimate that is too high sets the lower edge
    under = errors[-1]
    reach_over = over.above - over.centre
    reach_under = under.below - under.centre
    largest = np.maximum(over.centred / reach_over, under.centred / reach_under).max(axis=1).astype(np.float64)
    widening = np.quantile(largest, aim.level, method="weibull") if aim.uniform else 1.0
    low = np.exp(-(over.centre + widening * reach_over).astype(np.float64) / 2)
    high = np.exp(-(under.centre + widening * reach_under).astype(np.float64) / 2)
    return Band(low, high, largest)


def _log_errors(ratios: NDArray[np.float32], level: float) -> _Errors:
    ratios.clip(min=_LEAST_RATIO, out=ratios)
    errors = np.log(ratios, out=ratios)
    below, centre, above = np.quantile(errors, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0, method="weibull")
    errors -= centre
    return _Errors(errors, below, centre, above)


def _fast_sums(size: int) -> Sums:
    """Return `weighted_sums` by a Fourier transform of this size."""

    def sums(values: FloatArray, weights: FloatArray) -> FloatArray:
        reach = len(weights) // 2
        whole = np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(weights[::-1], size), size)
        return whole[:, reach : reach + values.shape[1]]

    return sums
