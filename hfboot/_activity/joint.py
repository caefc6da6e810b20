"""The joint statistic of the power variations at lags 1 and 2: Hounyo and Varneskov (2015), equations 14 to 16."""

import numpy as np

from hfboot._activity.variations import power_variations
from hfboot._base.types import FloatArray
from hfboot._nulls.stable_moments import StableMoments, stable_moments


def joint_statistic(returns: FloatArray, scale: FloatArray, power: float, index: float) -> FloatArray:
    """Return equation 16, for each day's integrated scale in the units of its returns."""
    found, moments = power_variations(returns, power), stable_moments(power, np.array([index]))
    mean = scale * returns.shape[1] ** (1 - power / index)
    gaps = np.stack([found.lag_1 - mean, found.lag_2 - 2 ** (power / index) * mean], axis=-1)
    return _whitened(gaps, (found.terms**2).sum(axis=1), _covariance(moments, power / index, 1.0))


def joint_replicates(returns: FloatArray, variates: FloatArray, power: float, index: float) -> FloatArray:
    """Return equation 14, from n + 1 stable variates for each day and replicate."""
    moments, weights = stable_moments(power, np.array([index])), np.abs(returns[:, None]) ** power
    at_1 = weights * np.abs(variates[..., :-1]) ** power
    at_2 = weights * np.abs(variates[..., :-1] + variates[..., 1:]) ** power
    mean = moments.mean * weights.sum(axis=2)
    gaps = np.stack([at_1.sum(axis=2) - mean, at_2.sum(axis=2) - 2 ** (power / index) * mean], axis=-1)
    return _whitened(gaps, (at_1**2).sum(axis=2), _covariance(moments, power / index, moments.squared_mean))


def _covariance(moments: StableMoments, log2_growth: float, lagged_weight: FloatArray | float) -> FloatArray:
    first, twice_cross, second = np.ravel(moments.contrast_terms(1, 2**log2_growth, lagged_weight))
    return np.array([[first, twice_cross / 2], [twice_cross / 2, second]])


def _whitened(gaps: FloatArray, squares: FloatArray, covariance: FloatArray) -> FloatArray:
    values, vectors = np.linalg.eigh(covariance)
    inverse_root = vectors / np.sqrt(values) @ vectors.T
    return np.asarray((gaps[..., None] * inverse_root).sum(axis=-2) / np.sqrt(squares)[..., None])
