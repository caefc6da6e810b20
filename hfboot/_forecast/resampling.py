"""The bootstrap over dates, which keeps together the assets of a date and the dates of a block."""

import math

import numpy as np

from hfboot._base.checks import check_integer, check_number
from hfboot._base.memory import check_memory
from hfboot._base.types import BoolArray, FloatArray
from hfboot._forecast.filtering import MARKET_DAYS, Window
from hfboot._forecast.tails import (
    LOSSES,
    PRIOR_DATES,
    count_dates,
    exceedances,
    own_share,
    quantile_and_shortfall,
    student,
)

_CHUNK = 128  # assets at a time, so that memory does not grow with assets x replicates


def check_resamples(confidence_level: float, n_resamples: int, *, may_be_zero: bool = False) -> None:
    check_number("confidence_level", confidence_level, 0, 1)
    if n_resamples != 0 or not may_be_zero:
        check_integer("n_resamples", n_resamples, max(1, math.ceil(2 / (1 - confidence_level) - 1e-9) - 1))


def date_counts(dates: int, n_resamples: int, rng: "np.random.Generator", least_block: int = 1) -> FloatArray:
    """Return how often each replicate, a row, draws each date in the circular block bootstrap."""
    check_memory(32 * n_resamples * (dates + 2 * len(LOSSES)), "Use fewer resamples.")
    block = min(max(round(dates ** (1 / 3)), least_block), dates)
    starts = rng.integers(dates, size=(n_resamples, math.ceil(dates / block), 1))
    drawn = (starts + np.arange(block)).reshape(n_resamples, -1)[:, :dates] % dates
    drawn += dates * np.arange(n_resamples)[:, None]
    return np.bincount(drawn.ravel(), minlength=n_resamples * dates).reshape(n_resamples, dates).astype(np.float64)


def error_bounds(window: Window, tail: float, confidence_level: float, n_resamples: int, seed: int) -> FloatArray:
    """Return the factors from an estimate to its interval: low and high x the three measures x the fitted assets.

    A replicate weighs the dates anew. That moves the model's parameters, each asset's factor and the law of the
    residuals. What stands in for missing days, the market's factor and Student's t, is drawn anew as well.
    """
    rng = np.random.default_rng([seed, 0])
    is_used = ~np.isnan(window.residuals).all(axis=0)
    weights = date_counts(np.count_nonzero(is_used), n_resamples, rng)
    residuals = window.residuals
    chunks = [slice(start, start + _CHUNK) for start in range(0, len(residuals), _CHUNK)]
    totals, fourths = _sums_by_date(residuals, chunks)
    counts = np.sum(~np.isnan(residuals), axis=0)[is_used]
    mean_square = totals.sum() / counts.sum()
    market = (weights @ totals[is_used]) / (weights @ counts) / mean_square
    tails = _tail_errors(window, tail, weights, is_used, market, rng)
    params = (weights - 1) @ window.influence[is_used]
    # How far one asset's factor may lie from the market's is what made that count as MARKET_DAYS days.
    unevenness = fourths / counts.sum() / mean_square**2 - 1
    apart = np.sqrt(unevenness / MARKET_DAYS * (1 - 1 / len(residuals))) * rng.standard_normal(n_resamples)
    prior = np.log(market) + apart

    bounds = np.empty((2, 3, len(residuals)))
    ranks = ranks_of(confidence_level, n_resamples)
    for rows in chunks:
        squares = residuals[rows][:, is_used] ** 2 / mean_square
        is_known = ~np.isnan(squares)
        squares[~is_known] = 0
        own_counts = window.counts[rows, None]
        excess = squares - is_known * squares.sum(axis=1, keepdims=True) / own_counts
        own = own_counts * np.log((1 + excess @ weights.T / own_counts).clip(min=0.1))
        variance = (own + MARKET_DAYS * prior) / (own_counts + MARKET_DAYS) + window.sensitivity[rows] @ params.T
        for measure, shift in enumerate(tails):
            bounds[:, measure, rows] = np.sort(variance / 2 + shift, axis=1)[:, ranks].T
    return np.exp(np.stack([bounds[0].clip(max=0), bounds[1].clip(min=0)]))


def ranks_of(confidence_level: float, n_resamples: int) -> list[int]:
    low = max(math.floor((n_resamples + 1) * (1 - confidence_level) / 2 + 1e-9) - 1, 0)
    return [low, n_resamples - 1 - low]


def _sums_by_date(residuals: FloatArray, chunks: list[slice]) -> tuple[FloatArray, float]:
    """Return each date's sum of squares, and the sum of all fourth powers."""
    totals = np.zeros(residuals.shape[1])
    fourths = 0.0
    for rows in chunks:
        squares = np.fmax(residuals[rows] ** 2, 0)
        totals += squares.sum(axis=0)
        fourths += np.sum(squares**2)
    return totals, fourths


def _tail_errors(
    window: Window, tail: float, weights: FloatArray, is_used: BoolArray, market: FloatArray, rng: "np.random.Generator"
) -> FloatArray:
    """Return the log change of each replicate's three measures, in units of its own volatility."""
    by_date = exceedances(window.residuals, by_date=True)[is_used]
    counts = np.sum(~np.isnan(window.residuals), axis=0)[is_used]
    share = own_share(count_dates(window.residuals))
    estimate = share * by_date.sum(axis=0) / counts.sum() + (1 - share) * student(LOSSES / window.spread)

    scales = np.sqrt(market)
    own = (weights @ by_date) / (weights @ counts)[:, None]
    chances = -np.diff(student(LOSSES / (window.spread * scales[:, None])), prepend=1, append=0).clip(max=0)
    prior = rng.multinomial(PRIOR_DATES, chances)[:, :0:-1].cumsum(axis=1)[:, ::-1] / PRIOR_DATES
    drawn = np.array(quantile_and_shortfall(share * own + (1 - share) * prior, tail)) / scales
    changes = np.log(drawn / np.array(quantile_and_shortfall(estimate[None], tail)))
    return np.vstack([changes, np.zeros(len(weights))])
