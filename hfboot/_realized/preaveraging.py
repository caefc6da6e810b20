"""Pre-averaged returns and their power variations: Corradi, Distaso and Fernandes (2012), equations 11 to 13."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hfboot._base.checks import evaluated
from hfboot._base.types import FloatArray
from hfboot._realized import _smoothing
from hfboot._realized.moments import absolute_moment
from hfboot._realized.powers import absolute_powers

WeightFunction = Callable[[FloatArray], Any]


def window_weights(window: int, weight: WeightFunction | None = None) -> FloatArray:
    """Return g(l / window) for l = 1 .. window - 1; a window of one leaves the returns as they are."""
    if window == 1:
        return np.ones(1)
    u = np.arange(1, window) / window
    return np.minimum(u, 1 - u) if weight is None else evaluated("weight", weight, u, signed=True)


def preaveraged(returns: FloatArray, window: int, weight: WeightFunction | None = None) -> FloatArray:
    """Return the weighted sums of neighbouring returns, scaled to the variance of one return."""
    if window == 1:
        return returns
    weights = window_weights(window, weight)
    sums = np.zeros(returns.shape)
    if weight is None:
        _smoothing.triangular_sums(returns, window, sums)
        weights *= window
    else:
        _smoothing.weighted_sums(returns, weights, sums)
    return sums[:, : returns.shape[1] - window + 2] / np.linalg.norm(weights)


def variations(returns: FloatArray, window: int, weight: WeightFunction | None, *orders: int) -> list[FloatArray]:
    """Return the multipower variation of each order, from windows that do not overlap. Order 1 is realized variance."""
    sums = preaveraged(returns, window, weight)
    found = []
    for order in orders:
        mean = np.empty(len(returns))
        if order == 1:
            _smoothing.mean_products(sums, order=2, gap=0, out=mean)
        else:
            _smoothing.mean_products(absolute_powers(sums, 2 / order), order=order, gap=window, out=mean)
        found.append(returns.shape[1] * mean / absolute_moment(2 / order) ** order)
    return found
