"""The joint statistic of the power variations at lags 1 and 2: Hounyo and Varneskov (2015), equations 14 to 16."""

import numpy as np

from hfboot._activity.variations import power_variations
from hfboot._base.types import FloatArray
from hfboot._nulls.stable_moments import StableMoments, stable_moments


def joint_statistic(returns: FloatArray, scale: FloatArray, power: float, index: float) -> FloatArray:
    """Return equation 16, for each day's integrated scale in the units of its returns."""
    variations = power_variations(returns, power)
    moments = stable_moments(power, np.array([index]))
    growth = 2 ** (power / index)  # of the mean, from lag 1 to lag 2
    mean = scale * returns.shape[1] ** (1 - power / index)
    gaps = np.stack([variations.lag_1 - mean, variations.lag_2 - growth * mean], axis=-1)
    squares = (variations.terms**2).sum(axis=1)
    return _whitened(gaps, squares, _covariance(moments, growth, lagged_weight=1.0))


def joint_replicates(returns: FloatArray, variates: FloatArray, power: float, index: float) -> FloatArray:
    """Return equation 14, from n + 1 stable variates for each day and replicate."""
    moments = stable_moments(power, np.array([index]))
    growth = 2 ** (power / index)
    weights = np.abs(returns[:, None]) ** power
    at_1 = weights * np.abs(variates[..., :-1]) ** power
    at_2 = weights * np.abs(variates[..., :-1] + variates[..., 1:]) ** power
    mean = moments.mean * weights.sum(axis=2)
    gaps = np.stack([at_1.sum(axis=2) - mean, at_2.sum(axis=2) - growth * mean], axis=-1)
    squares = (at_1**2).sum(axis=2)
    return _whitened(gaps, squares, _covariance(moments, growth, lagged_weight=moments.squared_mean))


def _covariance(moments: StableMoments, growth: float, lagged_weight: FloatArray | float) -> FloatArray:
    """Return the covariance matrix of the two gaps, over V(2p, 1)."""
    first, twice_cross, second = np.ravel(moments.contrast_terms(1, growth, lagged_weight))
    return np.array([[first, twice_cross / 2], [twice_cross / 2, second]])


def _whitened(gaps: FloatArray, squares: FloatArray, covariance: FloatArray) -> FloatArray:
    """Multiply each pair of gaps by the symmetric inverse root of ``squares`` times the covariance."""
    values, vectors = np.linalg.eigh(covariance)
    inverse_root = vectors / np.sqrt(values) @ vectors.T
    return np.asarray((gaps[..., None] * inverse_root).sum(axis=-2) / np.sqrt(squares)[..., None])
