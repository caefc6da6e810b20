"""Estimates of each time of day's factor.

They take a row a day of returns over that day's bipower volatility, with NaN where a day has no return.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray
from hfboot._days import _columns, _mixture

FEWEST_DAYS = 20
_FEWEST_RETURNS = 5
_CHI_SQUARE_99 = 6.6348966010212145
_UPPER_QUARTILE = 1.1503493803760079  # of |Z|
_LARGEST = 4  # in a time of day's robust standard deviations: a larger return passes for a jump
_FEWEST_MOVES = 0.25  # of the returns: with fewer, the upper quartile of their sizes is zero
# The standard deviations that a factor's true gap from the smooth curve may have, in its standard errors.
_GAP_SCALES = np.array([0, 0.5, 1, 2, 4, 8, 16, 32, 64])
_DOUBT_OF_GAPS = 5  # times of day that are added to those with no gap, so that noise alone makes few spikes
_EXTRA_TIMES = np.where(_GAP_SCALES == 0, float(_DOUBT_OF_GAPS), 0)
_LEAST_RELATIVE_VARIANCE = 0.1  # of a square, which for a normal return is 2
_TURNS = 3  # between the curve and the gaps from it
_STEPS = 49  # of expectation and maximization, before the last expectation


def shrunk_factors(scaled: FloatArray, worth: float = 1.0) -> FloatArray:
    """Return a smooth curve, plus what is credible of each time of day's gap from it.

    A row is ``worth`` less than a day if the rows are related, as many assets' are on one date.
    """
    size = np.abs(scaled, order="C")
    seen = len(size) - np.isnan(size).sum(axis=0)
    if np.count_nonzero(size > 0) < _FEWEST_MOVES * seen.sum():
        size = _over_the_usual_move(size)
    quartile = _of_rank(np.fmax(size.T, 0, order="C"), len(size) - 1 - seen // 4)

    # Zeros count: what a stale price or a tick hides in one return shows in another.
    kept = np.zeros(len(seen), np.int64)
    squares, fourth_powers = np.zeros((2, len(seen)))
    largest = _LARGEST * np.maximum(quartile / _UPPER_QUARTILE, 1)
    _columns.power_sums(size, largest=largest, kept=kept, squares=squares, fourth_powers=fourth_powers)
    live = np.flatnonzero(squares)  # the times of day at which the price ever moved
    days = kept[live]
    variance = squares[live] / days
    log_factor = np.log(variance) / 2
    # A square's relative variance, pooled over the times of day, gives the noise in each log factor.
    relative_variance = np.sum((fourth_powers[live] / days / variance**2 - 1) * days) / days.sum()
    noise = max(relative_variance, _LEAST_RELATIVE_VARIANCE) / (4 * days * worth)

    # The usual rate for a kernel's width. A spike must not bend the curve, so the two are fitted in turns.
    width = max(1.5, len(live) / 15 * (FEWEST_DAYS / (days.max() * worth)) ** 0.2)
    gap = np.zeros(len(live))
    local_line = _local_line(days, width)
    credible_part = _credible_part(noise)
    for _ in range(_TURNS):
        curve = local_line(log_factor - gap)
        gap = credible_part(log_factor - curve)
    factors = np.exp(np.interp(np.arange(scaled.shape[1]), live, curve + gap))
    return np.asarray(factors / np.sqrt(np.mean(factors**2)))


def _of_rank(rows: FloatArray, ranks: IntArray) -> FloatArray:
    """Return each row's value of its own rank, counted from zero."""
    found = np.empty(len(rows))
    for rank in np.unique(ranks).tolist():
        alike = rows[ranks == rank]
        alike.partition(rank)
        found[ranks == rank] = alike[:, rank]
    return found


def _over_the_usual_move(size: FloatArray) -> FloatArray:
    """Rescale days on which the price seldom moves. Their bipower is so small that every move would pass for a jump."""
    moves = np.maximum(np.count_nonzero(size > 0, axis=1, keepdims=True), 1)
    usual = math.sqrt(math.pi / 2) * np.nansum(size, axis=1, keepdims=True) / moves
    return np.asarray(size / np.where(usual > 0, usual, 1))


def _local_line(weights: IntArray, width: float) -> Callable[[FloatArray], FloatArray]:
    """Return what fits a line at each place under Gaussian weights. Unlike a mean, it follows a steep start."""
    reach = math.ceil(3 * width)
    offset = np.arange(-reach, reach + 1) / width
    kernels = [np.exp(-(offset**2) / 2) * offset**power for power in range(3)]

    def moment(series: NDArray[Any], power: int) -> FloatArray:
        return np.asarray(np.convolve(series, kernels[power])[reach:-reach])

    mass, first, second = (moment(weights, power) for power in range(3))
    second += 1e-9 * mass  # a lone place has no slope
    determinant = second * mass - first * first

    def fitted(values: FloatArray) -> FloatArray:
        level, tilt = (moment(weights * values, power) for power in range(2))
        return (second * level - first * tilt) / determinant  # the intercept, by Cramer's rule

    return fitted


def _credible_part(noise: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """Return what gives each true gap's posterior mean, under the mixture of normal laws that fits the gaps best."""
    signal = _GAP_SCALES[:, None] ** 2 * np.median(noise)
    variance = signal + noise
    log_variance = np.log(variance)

    def credible(gap: FloatArray) -> FloatArray:
        log_likelihood = -(gap**2 / variance + log_variance) / 2
        likelihood = np.exp(log_likelihood - log_likelihood.max(axis=0))
        shares = np.ones(len(signal))
        _mixture.fit_shares(likelihood, extra=_EXTRA_TIMES, steps=_STEPS, shares=shares)
        posterior = shares[:, None] * likelihood
        # Under each law the true gap's mean is the share signal / variance of the observed one.
        return np.asarray(gap * (posterior * signal / variance).sum(axis=0) / posterior.sum(axis=0))

    return credible


def published_factors(scaled: FloatArray) -> FloatArray:
    """Return Boudt, Croux and Laurent's (2011) weighted standard deviations."""
    scaled = np.nan_to_num(scaled)
    columns = [np.sort(column[column != 0]) for column in scaled.T]
    counts = np.array([len(z) for z in columns])
    enough = counts >= _FEWEST_RETURNS
    enough[-1] = counts[-1] >= FEWEST_DAYS  # as in the R package highfrequency, so that the two agree
    columns = [columns[slot] for slot in np.flatnonzero(enough)]
    shortest_half = np.array([np.min(z[len(z) // 2 :] - z[: len(z) - len(z) // 2]) for z in columns])
    limits = _CHI_SQUARE_99 * shortest_half**2 / (np.mean(shortest_half**2) or 1)
    # The usual constants, 0.7413 and 1.081, cancel when each stage is rescaled.
    variances = np.array(
        [np.mean(z * z, where=z * z <= max(limit, np.min(z * z))) for z, limit in zip(columns, limits, strict=True)]
    )
    factors = np.ones(len(counts))
    factors[enough] = np.sqrt(variances / variances.mean())
    return factors


ESTIMATORS = {"shrunk": shrunk_factors, "published": published_factors}
