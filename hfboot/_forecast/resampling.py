"""The bootstrap over dates, which keeps together the assets of a date and the dates of a block."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_integer, check_number
from hfboot._base.memory import check_memory
from hfboot._base.types import BoolArray, FloatArray
from hfboot._forecast.dynamics import single
from hfboot._forecast.filtering import MARKET_DAYS, Window
from hfboot._forecast.tails import (
    KURTOSIS,
    LOSSES,
    PRIOR_DATES,
    exceedances,
    own_share,
    quantile_and_shortfall,
    student,
    student_draws,
)

_LEAST_CHANGE = 0.1  # of a mean square, where a replicate misses nearly all of a new asset's days
_LEAST_UNEVEN = 1  # normal returns have 2
_CHUNK = 128  # assets at a time, so that memory does not grow with assets x replicates


def check_resamples(confidence_level: float, n_resamples: int, *, may_be_zero: bool = False) -> None:
    check_number("confidence_level", confidence_level, 0, 1)
    if n_resamples != 0 or not may_be_zero:
        # With fewer, the interval's ends would lie beyond the most extreme replicates.
        fewest = math.ceil(2 / (1 - confidence_level) - 1e-9) - 1
        check_integer("n_resamples", n_resamples, max(1, fewest))


def date_counts(dates: int, n_resamples: int, rng: "np.random.Generator", least_block: int = 1) -> FloatArray:
    """Return how often each replicate, a row, draws each date in the circular block bootstrap."""
    check_memory(32 * n_resamples * (dates + 2 * len(LOSSES)), "Use fewer resamples.")
    block = min(max(round(dates ** (1 / 3)), least_block), dates)
    starts = rng.integers(dates, size=(n_resamples, math.ceil(dates / block), 1))
    drawn = (starts + np.arange(block)).reshape(n_resamples, -1)[:, :dates] % dates
    drawn += dates * np.arange(n_resamples)[:, None]  # so that one count serves all replicates
    return np.bincount(drawn.ravel(), minlength=n_resamples * dates).reshape(n_resamples, dates).astype(np.float64)


def ranks_of(confidence_level: float, n_resamples: int) -> list[int]:
    """Return the places of an interval's ends among the sorted replicates."""
    low = max(math.floor((n_resamples + 1) * (1 - confidence_level) / 2 + 1e-9) - 1, 0)
    return [low, n_resamples - 1 - low]


class _Replicates(NamedTuple):
    """The dates that have residuals, weighed anew in each replicate."""

    is_used: BoolArray
    weights: FloatArray  # replicates x those dates
    counts: FloatArray  # of each replicate's residuals
    market: FloatArray  # their mean square, over that of the sample
    unevenness: float  # the variance of the sample's squares, over their mean squared


def error_bounds(window: Window, tail: float, confidence_level: float, n_resamples: int, seed: int) -> FloatArray:
    """Return the factors from an estimate to its interval: low and high x the three measures x the fitted assets.

    A replicate weighs the dates anew. That moves the model's parameters, each asset's factor and the law of the
    residuals. What stands in for missing days, the market's factor and Student's t, is drawn anew as well.
    """
    rng = np.random.default_rng([seed, 0])
    assets = len(window.fitted)
    drawn = _replicates(window.residuals, n_resamples, rng)
    shifts = _changes_of_multiples(window, tail, drawn, rng)
    params = (drawn.weights - 1) @ window.influence[drawn.is_used]
    # The market's factor is as far from one asset's as the mean of MARKET_DAYS days would be.
    apart = np.sqrt(drawn.unevenness / MARKET_DAYS * (1 - 1 / assets)) * rng.standard_normal(n_resamples)
    market = np.log(drawn.market) + apart

    # Single precision is ample for the ends of an interval, and halves the time that a market takes.
    weights, params, market, shifts = map(single, (drawn.weights, params, market, shifts))
    bounds = np.empty((2, len(shifts), assets))
    for rows in _chunks(assets):
        days = single(window.counts[rows, None])
        own = _changes_of_squares(single(window.residuals[rows]).compress(drawn.is_used, 1), days, weights)
        factor = (days * own + MARKET_DAYS * market) / (days + MARKET_DAYS)
        # All of these are changes of logs, and the volatility's is half of the variance's.
        volatility = (factor + single(window.sensitivity[rows]) @ params.T) / 2
        for measure, shift in enumerate(shifts):
            bounds[:, measure, rows] = np.sort(volatility + shift)[:, ranks_of(confidence_level, n_resamples)].T
    return np.exp([bounds[0].clip(max=0), bounds[1].clip(min=0)])  # so that each interval holds its estimate


def _chunks(assets: int) -> list[slice]:
    return [slice(start, start + _CHUNK) for start in range(0, assets, _CHUNK)]


def _squares(residuals: NDArray[Any]) -> NDArray[Any]:
    """Give a missing residual next to nothing. That keeps sums above zero even if an asset's returns never vary."""
    return np.asarray(np.fmax(residuals**2, 1e-15))


def _replicates(residuals: FloatArray, n_resamples: int, rng: "np.random.Generator") -> _Replicates:
    counts, squares, fourths = np.zeros((3, residuals.shape[1]))
    for rows in _chunks(len(residuals)):
        own = _squares(residuals[rows])
        counts += np.sum(~np.isnan(residuals[rows]), axis=0)
        squares += own.sum(axis=0)
        fourths += np.sum(own**2, axis=0)
    is_used = counts > 0
    weights = date_counts(int(is_used.sum()), n_resamples, rng)
    drawn_counts = weights @ counts[is_used]
    mean_square = squares.sum() / counts.sum()
    market = (weights @ squares[is_used]) / drawn_counts / mean_square
    unevenness = fourths.sum() / counts.sum() / mean_square**2 - 1
    return _Replicates(is_used, weights, drawn_counts, market.clip(min=_LEAST_CHANGE), max(unevenness, _LEAST_UNEVEN))


def _changes_of_squares(residuals: NDArray[Any], counts: NDArray[Any], weights: NDArray[Any]) -> NDArray[Any]:
    """Return the log change of each asset's mean square in each replicate."""
    squares = _squares(residuals)
    excess = squares / squares.sum(axis=1, keepdims=True) - ~np.isnan(residuals) / counts
    return np.asarray(np.log((1 + excess @ weights.T).clip(min=_LEAST_CHANGE)))


def _changes_of_multiples(window: Window, tail: float, drawn: _Replicates, rng: "np.random.Generator") -> FloatArray:
    """Return the log change of each replicate's three measures, in units of its own volatility."""
    by_date = exceedances(window.residuals, by_date=True)[drawn.is_used]
    share = own_share(len(by_date))
    estimate = share * by_date.sum(axis=0) / window.counts.sum() + (1 - share) * student(LOSSES / window.spread)

    scales = np.sqrt(drawn.market)
    own = (drawn.weights @ by_date) / drawn.counts[:, None]
    students = student_draws((PRIOR_DATES, len(scales)), rng) * (window.spread * scales)
    laws = share * own + (1 - share) * exceedances(students, by_date=True) / PRIOR_DATES
    multiples = np.array(quantile_and_shortfall(laws, tail)).clip(min=LOSSES[1] - LOSSES[0]) / scales
    changes = np.log(multiples / np.array(quantile_and_shortfall(estimate[None], tail)))
    # Few dates seldom hold the large moves that make a variance uncertain, so the mixture's kurtosis sets its error.
    widening = np.sqrt(max(share + (1 - share) * (KURTOSIS - 1) / drawn.unevenness, 1))
    return np.vstack([changes, (widening - 1) * np.log(scales)])
