"""Tests and losses of forecasts of risk. Arrays are assets x days, with NaN where there is no forecast."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, FloatArray

_erfc = np.vectorize(math.erfc, otypes=[float])


def breaches_of(returns: FloatArray, value_at_risk: FloatArray) -> FloatArray:
    """Return 1 for a loss beyond the value at risk, and 0 for any other outcome."""
    return np.where(np.isnan(returns + value_at_risk), np.nan, returns < -value_at_risk)


def quantile_loss(returns: FloatArray, value_at_risk: FloatArray, tail: float) -> FloatArray:
    return np.asarray((tail - (returns < -value_at_risk)) * (returns + value_at_risk))


def fz_loss(returns: FloatArray, value_at_risk: FloatArray, shortfall: FloatArray, tail: float) -> FloatArray:
    """Return the loss that Patton, Ziegel and Chen call FZ0. A change of unit adds its log to every model's."""
    excess = np.maximum(-returns - value_at_risk, 0)
    return np.asarray(excess / (tail * shortfall) + value_at_risk / shortfall + np.log(shortfall) - 1)


def mean(values: FloatArray, axis: int | None) -> Any:
    """Return the mean of what is known, and NaN with no warning where nothing is."""
    is_known = ~np.isnan(values)
    counts = is_known.sum(axis=axis)
    return np.sum(values, axis=axis, where=is_known) / np.where(counts, counts, np.nan)


def kupiec(breaches: FloatArray, tail: float, axis: int | None) -> Any:
    """Return the p-value for the rate of breaches being ``tail``.

    Over all assets, the likelihood ratio is divided by the factor by which their breaching together raises the
    variance of the count (Rao and Scott's correction).
    """
    hits = np.sum(breaches == 1, axis=axis)
    misses = np.sum(breaches == 0, axis=axis)
    ratio = 2 * (_best_likelihood(hits, misses) - hits * math.log(tail) - misses * math.log1p(-tail))
    if axis is None:
        ratio = ratio / _clustering(breaches - mean(breaches, None))
    return np.where(hits + misses, _chi_square_tail(ratio), np.nan)


def christoffersen(breaches: FloatArray, axis: int | None) -> Any:
    """Return the p-value for a breach being as likely after a breach of the same asset as after none."""
    before = breaches[:, :-1]
    after = breaches[:, 1:]

    def counts(where: BoolArray) -> tuple[Any, Any]:
        return np.sum(where & (after == 1), axis=axis), np.sum(where & (after == 0), axis=axis)

    either = counts(~np.isnan(before))
    with_two_rates = _best_likelihood(*counts(before == 1)) + _best_likelihood(*counts(before == 0))
    ratio = 2 * (with_two_rates - _best_likelihood(*either))
    if axis is None:
        rate = mean(breaches, None)
        ratio = ratio / max(_clustering((before - rate) * (after - rate)), _clustering(breaches - rate))
    return np.where(sum(either), _chi_square_tail(ratio), np.nan)


def _clustering(terms: FloatArray) -> float:
    """Return the variance of the terms' sum, over what it would be if those of one date were independent."""
    independent = np.nansum(terms**2)
    return max(float(np.sum(np.nansum(terms, axis=0) ** 2) / independent), 1) if independent else 1


def _best_likelihood(hits: NDArray[Any], misses: NDArray[Any]) -> Any:
    """Return the log likelihood of independent trials at their own rate."""
    total = np.maximum(hits + misses, 1)
    return hits * np.log(np.maximum(hits, 1) / total) + misses * np.log(np.maximum(misses, 1) / total)


def _chi_square_tail(ratio: Any) -> Any:
    """With one degree of freedom."""
    return _erfc(np.sqrt(np.maximum(ratio, 0) / 2))
