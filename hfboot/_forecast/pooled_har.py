"""One HAR regression in logs for all assets, with terms for the rise in variance after a fall.

The terms are a constant; the logs of the mean variance over a day, a week and a month, each over the asset's geometric
mean; and the means of the shock, a return over the root of its day's variance, over a day and a week.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray
from hfboot._forecast import _filters
from hfboot._forecast.dynamics import FURTHEST, WARM_UP, Filtered, middle
from hfboot._forecast.regressors import SPANS

TERMS = ("constant", "day", "week", "month", "day's shock", "week's shock")
_WEEK = SPANS["week"]
_MONTH = SPANS["month"]
# A short history leans on the usual coefficients, which weigh about as much as a month of one asset's days.
_USUAL = np.array([0, 0.35, 0.3, 0.2, 0, 0])
_PENALTY = np.diag([0.0, 10, 10, 10, 10, 10])
_LARGEST_SHOCK = 4
# An asset's weight falls once its squared errors are this many times the median asset's.
_NOISY = 2


def filter_days(variance: FloatArray, returns: FloatArray, assets: NDArray[np.intp], for_paths: bool) -> Filtered:
    days = variance.shape[1]
    products = np.empty((len(assets), len(_USUAL) + 1, len(_USUAL) + 1))
    _filters.har_products(
        variance,
        returns,
        assets=assets,
        warm_up=WARM_UP,
        furthest=FURTHEST,
        largest_shock=_LARGEST_SHOCK,
        products=products,
    )
    counts = products[:, 0, 0]  # the constant's products with itself
    weights = _weights(products, counts)
    pooled = np.einsum("a,aij->ij", weights, products)
    # Least squares with a pull towards the usual coefficients: (X'X + P)^-1 (X'y + P usual).
    inverse = np.linalg.inv(pooled[:-1, :-1] + _PENALTY)
    params = inverse @ (pooled[:-1, -1] + _PENALTY @ _USUAL)

    forecasts = np.empty((len(assets), days + 1))
    levels = np.empty(len(assets))
    latest = np.empty((len(assets), len(params)))
    scores = np.zeros((days, len(params)))
    _filters.har_forecasts(
        variance,
        returns,
        assets=assets,
        warm_up=WARM_UP,
        furthest=FURTHEST,
        largest_shock=_LARGEST_SHOCK,
        params=params,
        weights=weights,
        forecasts=forecasts,
        levels=levels,
        latest=latest,
        scores=scores,
    )
    mean_terms = products[:, 0, :-1] / counts[:, None]
    filtered = Filtered(params, forecasts, influence=scores @ inverse, sensitivity=latest - mean_terms)
    if not for_paths:
        return filtered
    states = np.array([_state(variance[row], returns[row], level) for row, level in zip(assets, levels, strict=True)])
    surprises = (variance[assets] / forecasts[:, :-1]).clip(1 / FURTHEST, FURTHEST)
    return filtered._replace(surprises=surprises, states=states)


def _weights(products: FloatArray, counts: FloatArray) -> FloatArray:
    """Weigh down the assets whose variance is mostly noise, which would teach the others that it does not last."""
    error = np.append(-_USUAL, 1)
    noise = np.einsum("i,aij,j->a", error, products, error) / counts
    tolerated = _NOISY * middle(noise)
    weights = np.ones(len(noise))
    np.divide(tolerated, noise, out=weights, where=(noise > tolerated) & (tolerated > 0))
    return weights


def _state(variance: FloatArray, returns: FloatArray, level: float) -> FloatArray:
    """Return the last month's variances and the last week's shocks. Their mean fills up a shorter month."""
    days = np.flatnonzero(variance > 0)[-_MONTH:]
    month = np.pad((variance[days] / level).clip(1 / FURTHEST, FURTHEST), (_MONTH - len(days), 0), "mean")
    shocks = np.nan_to_num(returns[days] / np.sqrt(variance[days])).clip(-_LARGEST_SHOCK, _LARGEST_SHOCK)
    return np.append(month, shocks[-_WEEK:])


def paths(params: FloatArray, state: FloatArray, moves: FloatArray, surprises: FloatArray) -> Iterator[FloatArray]:
    variances = list(state[:_MONTH])
    shocks = list(state[_MONTH:])
    month = sum(variances)
    first = None
    for move, surprise in zip(moves, surprises, strict=True):
        means = variances[-1], sum(variances[-_WEEK:]) / _WEEK, month / _MONTH
        terms = 1, *map(np.log, means), shocks[-1], sum(shocks[-_WEEK:]) / _WEEK
        forecast = np.exp(sum(param * term for param, term in zip(params, terms, strict=True)))
        first = forecast if first is None else first
        yield forecast / first
        variances.append((forecast * surprise).clip(1 / FURTHEST, FURTHEST))
        shocks.append((move / np.sqrt(surprise)).clip(-_LARGEST_SHOCK, _LARGEST_SHOCK))
        month = month + variances[-1] - variances[-_MONTH - 1]
