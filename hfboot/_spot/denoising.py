"""Take out of a day's steps the correlation that noise, or a price that lags, puts between neighbours."""

import math

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._spot._recursions import decayed_sums, smoothed_returns

_MEMORY = 10.0  # steps on each side, of the local variance
_CALM = 1.5  # a local variance up to this many times the day's median counts as calm
_SIGNIFICANT = 2.5  # standard errors of the day's correlation, under which the day is left as it is
_NOISIEST = -0.49  # at a correlation of minus a half, the returns would be noise alone
_STEEPEST = 0.95


def denoised(returns: FloatArray) -> FloatArray:
    """Return the moves of the best guess of the true price."""
    before = np.insert(returns[:, :-1], 0, 0, axis=1)
    products = returns * before
    squares = (returns**2 + before**2) / 2
    calmness = _calmness(squares)
    weights = calmness**2  # so that neither a jump nor a burst decides the day's correlation
    covariance = _sum(weights * products)
    score = covariance / np.sqrt(_sum((weights * products) ** 2))
    moves = returns.copy()

    # Noise has about the same variance all day, so its part in a return is less where the price moves more.
    is_noisy = score[:, 0] < -_SIGNIFICANT
    correlation = calmness * (covariance / _sum(weights * squares * calmness))
    moves[is_noisy] = smoothed_returns(returns[is_noisy], _inertia(correlation[is_noisy]))

    # A price that lags has returns r[i] = slope r[i - 1] + (1 - slope) move[i].
    is_lagging = score[:, 0] > _SIGNIFICANT
    slope = (covariance / _sum(weights * squares))[is_lagging].clip(max=_STEEPEST)
    moves[is_lagging] = (returns[is_lagging] - slope * before[is_lagging]) / (1 - slope)
    return moves


def _calmness(squares: FloatArray) -> FloatArray:
    """Return one where the day is calm, and elsewhere the calm variance over the local one."""
    local_variance = _sums_on_both_sides(squares) / _sums_on_both_sides(np.ones((1, squares.shape[1])))
    calm_variance = _CALM * np.median(local_variance, axis=1, keepdims=True)
    return np.asarray(np.fmin(1, calm_variance / local_variance))


def _inertia(correlation: FloatArray) -> FloatArray:
    """Solve correlation = -inertia / (1 + inertia^2), which is that of e[i] - inertia e[i - 1] for uncorrelated e."""
    correlation = correlation.clip(min=_NOISIEST)
    return np.asarray(-2 * correlation / (1 + np.sqrt(1 - 4 * correlation**2)))


def _sums_on_both_sides(values: FloatArray) -> FloatArray:
    decay = math.exp(-1 / _MEMORY)
    return decayed_sums(values, decay) + decayed_sums(values[:, ::-1], decay)[:, ::-1] - values


def _sum(values: FloatArray) -> FloatArray:
    return np.asarray(values.sum(axis=1, keepdims=True))
