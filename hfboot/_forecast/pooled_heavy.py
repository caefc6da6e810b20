"""One HEAVY model for all assets, each in units of its own mean variance."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, FloatArray
from hfboot._forecast.dynamics import WARM_UP, Filtered, middle
from hfboot._forecast.heavy_equation import TERMS, fit_equation

__all__ = ["TERMS", "filter_days", "paths"]

# A short history leans on the usual parameters, as under a normal prior with a deviation of 0.14.
_PENALTY = 50
# No day counts as more than this many times its asset's geometric mean, so that no bad price rules a fit.
_LARGEST = 200
# An asset has no say in the parameters if its squared changes are this many times the median asset's.
_NOISY = 3


def filter_days(variance: FloatArray, returns: FloatArray, assets: NDArray[np.intp], for_paths: bool) -> Filtered:
    variance = variance[assets]
    is_usable = variance > 0
    is_warm = is_usable & (is_usable.cumsum(axis=1) > WARM_UP)
    ceilings = _LARGEST * np.exp(_means(np.log(variance), is_usable))
    variance = np.minimum(variance, ceilings)
    squares = np.minimum(returns[assets] ** 2, ceilings)
    levels = _means(variance, is_usable)
    measures = variance / levels
    outcomes = squares / _means(squares, is_usable & ~np.isnan(squares))

    is_noisy = _is_noisy(measures)[:, None]
    fit = fit_equation(measures, np.where(is_noisy, np.nan, outcomes), is_stationary=False, penalty=_PENALTY)
    forecasts = levels * fit.forecasts
    forecasts[:, :-1][~is_warm] = np.nan
    usual_slopes = fit.slopes[:, :-1].sum(axis=1) / is_usable.sum(axis=1)[:, None]
    filtered = Filtered(fit.params, forecasts, fit.influence, fit.slopes[:, -1] - usual_slopes)
    if not for_paths:
        return filtered
    second = fit_equation(measures, np.where(is_noisy, np.nan, measures), is_stationary=True, penalty=_PENALTY)
    return filtered._replace(
        params=np.append(fit.params, second.params),
        surprises=measures / second.forecasts[:, :-1],
        states=np.column_stack([fit.forecasts[:, -1], second.forecasts[:, -1]]),
    )


def _is_noisy(measures: FloatArray) -> BoolArray:
    """Tell the assets whose variance is mostly noise, which would teach the others that it does not last."""
    changes = np.diff(np.log(measures)) ** 2
    noise = np.nansum(changes, axis=1) / np.maximum(np.sum(~np.isnan(changes), axis=1), 1)
    return np.asarray(noise > _NOISY * middle(noise))


def _means(values: FloatArray, where: BoolArray) -> FloatArray:
    return np.asarray(values.sum(axis=1, where=where, keepdims=True) / where.sum(axis=1, keepdims=True))


def paths(params: FloatArray, state: FloatArray, moves: FloatArray, surprises: FloatArray) -> Iterator[FloatArray]:
    omega, alpha, beta, measure_omega, measure_alpha, measure_beta = params
    forecast, expected = state
    for surprise in surprises:
        yield forecast / state[0]
        measure = expected * surprise
        forecast = omega + alpha * measure + beta * forecast
        expected = measure_omega + measure_alpha * measure + measure_beta * expected
