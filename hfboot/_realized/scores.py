"""How far each return stands out from its neighbours, and how often a jump-free day would show that anywhere.

docs/scan.md explains each step, and how the constants were chosen.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._realized import _scores
from hfboot._realized.frictions import Frictions, fit_frictions
from hfboot._realized.moments import normal_quantile

FEWEST_TO_SCORE = 12
# The memories of the exponential weights, in roots of the day's number of returns.
MEMORY, _PAST_MEMORY, _SURGE_MEMORY = 0.45, 3.0, 0.27
# A return is kept out of the others' scales if it passes sqrt(2 ln n) by this many standard deviations.
_OUTLIER_MARGIN = 1.0
# What the variance of the log variance over the day adds to 1 / degrees, times n^(1/4).
_ROUGHNESS_COST = 0.17
# One day's zeros cannot rule out staleness, so a zero is a missed update with at least this chance.
_LEAST_STALE = 0.15
# Rounding errors are bounded, so in the far tail they count for less than their variance.
_ROUNDING_IN_THE_TAIL = 0.7
# At a surge of volatility: the share of the level that a return must meet against the past, and the number of returns
# that are taken to meet it, over sqrt(n).
_SURGE_SHARE, _SURGE_RETURNS = 0.015, 0.4
_ROUNDING_VARIANCE = 1 / 6  # in squared ticks: each of a return's two prices adds 1/12

# At which the intervals take a return for a jump. A missed jump harms them more than a false one.
_FLAG_LEVEL = 0.1

BEFORE, AFTER = -1, 1


class Scales(NamedTuple):
    """A value for each return, from the other returns alone."""

    squares: FloatArray  # for each step of time; zero for an outlier
    weights: FloatArray  # the chance that it shows the volatility: zero for an outlier or a missed update
    variance: FloatArray
    degrees: FloatArray  # of freedom, in that variance
    roughness: FloatArray  # for each day: what the moving volatility adds to 1 / degrees


class Candidates(NamedTuple):
    """The returns that could be jumps, in time order. Every day has its largest score among them."""

    day: IntArray
    position: IntArray
    score: FloatArray


def decay_for(memory: float, n: int) -> float:
    return math.exp(-1 / (memory * math.sqrt(n)))


def neighbour_sums(values: FloatArray, decay: float) -> FloatArray:
    out = np.empty(values.shape)
    _scores.neighbour_sums(values, decay=decay, out=out)
    return out


def one_side(
    squares: FloatArray, weights: FloatArray, at: Candidates, direction: int, memory: float
) -> tuple[FloatArray, FloatArray]:
    """Return the variance before or after each candidate, and its degrees of freedom."""
    variance, degrees = np.empty((2, len(at.day)))
    _scores.one_side(
        squares, weights=weights, day=at.day, index=at.position, direction=direction,
        decay=decay_for(memory, squares.shape[1]), variance=variance, degrees=degrees,
    )  # fmt: skip
    return variance, degrees


def local_scales(frictions: Frictions) -> Scales:
    n = frictions.moved.shape[1]
    decay, size = decay_for(MEMORY, n), np.abs(frictions.returns)
    weights = np.maximum(frictions.moved, 1 - frictions.stale)
    rounding_variance = _ROUNDING_VARIANCE * frictions.tick**2

    # Jumps would hide each other in a mean of squares. They move a mean of sizes less, so that picks them out first.
    pilot = math.pi / 2 * (neighbour_sums(size, decay) / neighbour_sums(weights, decay)) ** 2 + rounding_variance
    squares = size * size
    outlier = squares > (math.sqrt(2 * math.log(n)) + _OUTLIER_MARGIN) ** 2 * pilot
    squares[outlier], weights[outlier] = 0, 0

    mass = neighbour_sums(weights, decay)
    variance = np.maximum(neighbour_sums(squares, decay) / mass, rounding_variance)
    degrees = mass * mass / neighbour_sums(weights, decay * decay)

    # Sampling error alone gives the log of a mean of squares a variance of about 2 / degrees.
    movement = np.log(variance).var(axis=1) - (2 / degrees).mean(axis=1)
    return Scales(squares, weights, variance, degrees, _ROUGHNESS_COST * n**-0.25 * np.maximum(movement, 0))


def candidates(frictions: Frictions, scales: Scales) -> Candidates:
    """List the scores that a normal day would not reach even once on average, and each day's largest."""
    n = frictions.moved.shape[1]
    squared_score = np.fmax(frictions.returns**2 / scales.variance, 0)  # and not NaN, where nothing moves
    least = np.minimum(normal_quantile(0.5 / n) ** 2, squared_score.max(axis=1, keepdims=True))
    day, position = np.divmod(np.flatnonzero(squared_score >= least), n)
    return Candidates(day, position, np.sqrt(squared_score[day, position]))


def whole_day_pvalues(frictions: Frictions, scales: Scales, at: Candidates) -> FloatArray:
    """Return the chance that a jump-free day has any return as surprising as each candidate."""
    tests = scales.weights.sum(axis=1).clip(1)[at.day]
    anywhere = -np.expm1(tests * np.log1p(-_own_tail(frictions, scales, at)))
    return np.asarray(np.fmin(anywhere, _at_a_surge(frictions, scales, at)).clip(np.finfo(np.float64).tiny))


def _own_tail(frictions: Frictions, scales: Scales, at: Candidates) -> FloatArray:
    """Return each candidate's two-sided Student tail, averaged over the number of steps that it may span."""
    here = at.day, at.position
    degrees = 1 / (1 / scales.degrees[here] + scales.roughness[at.day])
    expected_span = frictions.span[here]
    square = frictions.returns[here] ** 2 * expected_span
    rounding_variance = _ROUNDING_VARIANCE * frictions.tick[here] ** 2 * expected_span
    step_variance = np.maximum(scales.variance[here] - rounding_variance, 0)

    tail, reaches = np.zeros(len(square)), np.ones(len(square))  # the chance that the span is at least so long
    rows, span = np.arange(len(square)), 1
    while len(rows):
        previous = at.day[rows], np.maximum(at.position[rows] - span, 0)
        is_zero = ~frictions.moved[previous] & (at.position[rows] >= span)
        stale = np.maximum(frictions.stale[previous], _LEAST_STALE)
        longer = is_zero * (stale + span - 1) / span  # each missed update in a run makes the next more likely
        variance = span * step_variance[rows] + _ROUNDING_IN_THE_TAIL * rounding_variance[rows]
        tail[rows] += reaches[rows] * (1 - longer) * _student_tail(square[rows] / variance, degrees[rows])
        reaches[rows] *= longer
        rows, span = rows[is_zero], span + 1
    return tail.clip(0, 1)


def _at_a_surge(frictions: Frictions, scales: Scales, at: Candidates) -> FloatArray:
    """Return a second p-value, for a jump that a surge of volatility follows.

    The return must stand out from the past, among all of the day's. It must stand out from what follows too, but only
    among the few places where the first holds. So neither steady volatility nor a surge alone explains it.
    """
    here, n = (at.day, at.position), frictions.moved.shape[1]
    square, rounding_variance = frictions.returns[here] ** 2, _ROUNDING_VARIANCE * frictions.tick[here] ** 2
    past, past_degrees = one_side(scales.squares, scales.weights, at, BEFORE, _PAST_MEMORY)
    past_square = square / (past + rounding_variance)
    # Where even the normal law would give a p-value above one, there is nothing to compute.
    rows = np.flatnonzero(past_square > normal_quantile(_SURGE_SHARE / n / 2) ** 2)
    at = Candidates._make(column[rows] for column in at)
    past_degrees = 1 / (1 / past_degrees[rows] + scales.roughness[at.day] / 2)
    against_past = n / _SURGE_SHARE * _student_tail(past_square[rows], past_degrees)
    surge, surge_degrees = one_side(scales.squares, scales.weights, at, AFTER, _SURGE_MEMORY)
    surge_square = square[rows] / (surge + rounding_variance[rows])
    against_surge = _SURGE_RETURNS * math.sqrt(n) * _student_tail(surge_square, surge_degrees)
    pvalue = np.ones(len(square))
    pvalue[rows] = np.maximum(against_past, against_surge)
    return pvalue


def _student_tail(squared_score: FloatArray, degrees: FloatArray) -> FloatArray:
    from scipy.special import stdtr

    return np.asarray(2 * stdtr(degrees, -np.sqrt(squared_score)))


def jump_flags(assets: Sequence[Batch]) -> BoolArray:
    """Mark the steps at which the scan finds a jump in any of the assets."""
    flags = np.zeros(assets[0].returns.shape, bool)
    for days in assets:
        frictions = fit_frictions(days)
        scales = local_scales(frictions)
        found = candidates(frictions, scales)
        is_jump = whole_day_pvalues(frictions, scales, found) <= _FLAG_LEVEL
        flags[found.day[is_jump], found.position[is_jump]] = True
    return flags
