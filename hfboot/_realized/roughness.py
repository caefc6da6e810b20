"""How fast an asset's volatility moves within the day. docs/spot.md explains the fit."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.types import FloatArray
from hfboot._days.container import Days
from hfboot._realized.unlikeness import BLOCK, Unlikeness, lags_of, measure_unlikeness

DAYS_TO_STAND_ALONE = 60
_DOUBT_OF_MARKET = 3  # assets of any roughness that are added to the market's own
_MARKET_SAMPLE = 500  # assets
_MARKET_STEPS = 5

# The candidates: a Hurst index with a height, which is the variance of the change over so many returns; and a scatter.
_ANCHOR = 8
_HURSTS = np.linspace(0.025, 0.775, 16)
_HURST, _HEIGHT = (grid.ravel() for grid in np.meshgrid(_HURSTS, np.geomspace(0.002, 4, 80)))
_SCATTER = np.linspace(0, 1, 201)
# How likely each is before any day is seen. Liquid stocks have heights near 0.4, and Hurst indices near 0.12.
_CURVE_PRIOR = _HEIGHT * np.exp(-_HEIGHT / 0.5 - _HURST / 0.2)
_SCATTER_PRIOR = (_SCATTER + 0.08) ** -2


class Roughness(NamedTuple):
    """How the log variance moves within a day, without its pattern, on the grid that this was fitted on.

    Attributes
    ----------
    change : float
        The variance of its change from one return to the next.
    hurst : float
        The variance of its change grows as the time to the power ``2 hurst``. It is 0.5 for a random walk.
    error : float
        The standard error of ``change``.
    scatter : float
        What is added to that variance at every distance, by bursts within one return, small jumps or fat tails.
    """

    change: float
    hurst: float
    error: float
    scatter: float

    def changes(self, lags: ArrayLike) -> FloatArray:
        """Return the variance of the change between returns that are so many steps apart, without the scatter."""
        return self.change * _growth(lags, self.hurst)


def _growth(lags: ArrayLike, hurst: ArrayLike) -> FloatArray:
    """Return the variance of the change in a fractional Brownian motion's mean over a step, relative to lag 1's."""
    lag = np.asarray(lags, np.float64)
    power = 2 * np.asarray(hurst) + 2
    return np.asarray(((lag + 1) ** power - 2 * lag**power + np.abs(lag - 1) ** power - 2) / (2**power - 4))


_CHANGE = _HEIGHT / _growth(_ANCHOR, _HURST)
_GROWTH_TO_ANCHOR = _growth(_ANCHOR, _HURSTS)
_BLOCK_LAGS = np.array([later - earlier for later in range(BLOCK) for earlier in range(later)])


def fit_roughness(days: Days, factors: Days | None = None, shrink: bool = True) -> list[Roughness]:
    """Fit each asset, given its returns' periodic factors. Unusable days are passed over.

    With ``shrink``, an asset with few days is drawn toward the others, as far as those days leave doubt.
    """
    seen = measure_unlikeness(days, factors)
    leans = [shrink and len(seen) > 1 and each.days < DAYS_TO_STAND_ALONE for each in seen]
    alone = (_CURVE_PRIOR, _SCATTER_PRIOR)
    market = _market_priors(seen) if any(leans) else alone
    return [_estimate(each, *(market if is_short else alone)) for each, is_short in zip(seen, leans, strict=True)]


def _estimate(seen: Unlikeness, curve_prior: FloatArray, scatter_prior: FloatArray) -> Roughness:
    """Return the means of the candidates, each weighed by its prior and by how well it fits."""
    mean = _averaging(curve_prior * _curve_likelihood(seen))
    change = mean(_CHANGE)
    hurst = float(np.interp(mean(_HEIGHT) / change, _GROWTH_TO_ANCHOR, _HURSTS))
    curve = Roughness(change, hurst, error=math.sqrt(mean((_CHANGE - change) ** 2)), scatter=0.0)
    return curve._replace(scatter=_averaging(scatter_prior * _scatter_likelihood(seen, curve))(_SCATTER))


def _averaging(weights: FloatArray) -> Callable[[FloatArray], float]:
    shares = weights / weights.sum()
    return lambda values: float((shares * values).sum())


def _curve_likelihood(seen: Unlikeness) -> FloatArray:
    """Fit only the growth from octave to octave. Jumps, ticks and fat tails add the same to all, and drop out."""
    if not seen.precisions.any():
        return np.ones(len(_CHANGE))
    precisions = seen.precisions[:, None]
    gaps = seen.changes[:, None] - _curves(len(precisions))
    gaps -= (precisions * gaps).sum(axis=0) / precisions.sum()
    return _likelihood((precisions * gaps * gaps).sum(axis=0))


@lru_cache(maxsize=16)
def _curves(octaves: int) -> FloatArray:
    """Return each candidate's mean change in each octave."""
    lags = [np.array(lags_of(octave))[:, None] for octave in range(octaves)]
    return np.array([_CHANGE * _growth(each, _HURST).mean(axis=0) for each in lags])


def _scatter_likelihood(seen: Unlikeness, curve: Roughness) -> FloatArray:
    unexplained = seen.within_blocks - curve.changes(_BLOCK_LAGS).mean()
    return _likelihood((unexplained - _SCATTER) ** 2 / (seen.within_blocks_error**2 + curve.error**2))


def _likelihood(misfit: FloatArray) -> FloatArray:
    return np.asarray(np.exp((misfit.min() - misfit) / 2))


def _market_priors(seen: Sequence[Unlikeness]) -> tuple[FloatArray, FloatArray]:
    sample = seen[:: math.ceil(len(seen) / _MARKET_SAMPLE)]
    curve_prior = _commonness(np.array([_curve_likelihood(each) for each in sample]), _CURVE_PRIOR)
    scatters = [_scatter_likelihood(each, _estimate(each, curve_prior, _SCATTER_PRIOR)) for each in sample]
    return curve_prior, _commonness(np.array(scatters), _SCATTER_PRIOR)


def _commonness(likelihoods: FloatArray, start: FloatArray) -> FloatArray:
    """Return how common each candidate is among the assets, by expectation and maximization."""
    shares = start
    for _ in range(_MARKET_STEPS):
        posteriors = likelihoods * shares
        posteriors /= posteriors.sum(axis=1, keepdims=True)
        shares = posteriors.sum(axis=0) + _DOUBT_OF_MARKET * start / start.sum()
    return shares
