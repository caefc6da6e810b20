"""Moments of the stable law with characteristic function exp(-|u|^index / 2), for Hounyo and Varneskov (2015)."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._nulls import _chebyshev

_TABLE_DEGREE = 24
# For two sums of independent variates: the terms of the first alone, of both, and of the second alone.
Overlap = tuple[int, int, int]


class StableMoments(NamedTuple):
    """For independent S1, S2, S3, with X = |S1|^p, and Y and Y' being |S1 + S2|^p and |S2 + S3|^p over 2^(p/index)."""

    mean: FloatArray  # E X
    # These are over E X^2, which keeps them smooth as the index falls to 2p.
    squared_mean: FloatArray
    single_with_pair: FloatArray  # Cov(X, Y)
    pair_with_pair: FloatArray  # Cov(Y, Y')

    def contrast_terms(self, a: float, b: float, lagged_weight: FloatArray | float) -> list[FloatArray]:
        """Return the three terms of the long-run variance of a X + b Y, over E X^2.

        Covariances between neighbouring returns get ``lagged_weight``: one in the data, and
        ``squared_mean`` in the bootstrap, where each return has its own random scale.
        """
        variance = 1 - self.squared_mean
        return [
            a * a * variance,
            2 * a * b * (1 + lagged_weight) * self.single_with_pair,
            b * b * (variance + 2 * lagged_weight * self.pair_with_pair),
        ]


def lowest_index(power: float) -> float:
    """Return the least index for which constants are taken: E|S|^(2p) is infinite from 2p down."""
    return min(2 * power + 0.01, power + 1)


def stable_moments(power: float, index: FloatArray) -> StableMoments:
    return StableMoments._make(_interpolated(_moments_by_quadrature, power, index))


def _moments_by_quadrature(power: float, index: FloatArray) -> FloatArray:
    mean = absolute_stable_moment(power, index)
    squared_mean = mean * mean / absolute_stable_moment(2 * power, index)
    covariances = _overlaps_by_quadrature(power, index, ((0, 1, 1), (1, 1, 1))) - squared_mean
    return np.array([mean, squared_mean, *covariances])


def overlap_moments(power: float, index: FloatArray, overlaps: tuple[Overlap, ...]) -> FloatArray:
    """Return a row of `cross_moment` for each overlap, over E X^2, with each sum scaled to the law of one variate."""
    return _interpolated(_overlaps_by_quadrature, power, index, overlaps)


def _overlaps_by_quadrature(power: float, index: FloatArray, overlaps: tuple[Overlap, ...]) -> FloatArray:
    products = np.array([[cross_moment(power, each, overlap) for each in index] for overlap in overlaps])
    # A sum of m variates is m^(1 / index) times one.
    terms = np.array([[(first + shared) * (shared + second)] for first, shared, second in overlaps])
    return np.asarray(products / (terms ** (power / index) * absolute_stable_moment(2 * power, index)))


def absolute_stable_moment(power: float, index: FloatArray) -> FloatArray:
    """Return E|S|^p = 2^(p - p / index) Gamma((1 + p) / 2) Gamma(1 - p / index) / (Gamma(1 - p / 2) sqrt(pi))."""
    from scipy.special import gamma

    factor = math.gamma((1 + power) / 2) / (math.gamma(1 - power / 2) * math.sqrt(math.pi))
    moment: FloatArray = factor * 2 ** (power - power / index) * gamma(1 - power / index)
    return moment


def _interpolated(rows_at: Callable[..., FloatArray], power: float, index: FloatArray, *options: object) -> FloatArray:
    """Return ``rows_at(power, index, *options)`` from series in ln(index): a quadrature a day would cost too much."""
    coefficients = _series(rows_at, power, *options)
    log_lowest = math.log(lowest_index(power))
    rows = np.empty((len(coefficients), index.size))
    _chebyshev.evaluate(np.log(index).ravel(), low=log_lowest, high=math.log(2), coefficients=coefficients, out=rows)
    return rows.reshape(-1, *index.shape)


@lru_cache(maxsize=16)
def _series(rows_at: Callable[..., FloatArray], power: float, *options: object) -> FloatArray:
    nodes = np.polynomial.chebyshev.chebpts1(_TABLE_DEGREE + 1)
    lowest = lowest_index(power)
    indices = lowest * (2 / lowest) ** ((nodes + 1) / 2)  # the nodes, moved from (-1, 1) onto the range of ln(index)
    rows = rows_at(power, indices, *options)
    # The polynomials are orthogonal over these nodes, with a mean square of 1/2, or 1 for the constant.
    coefficients = 2 * (rows[:, :, None] * np.polynomial.chebyshev.chebvander(nodes, _TABLE_DEGREE)).mean(axis=1)
    coefficients[:, 0] /= 2
    return np.ascontiguousarray(coefficients)


def cross_moment(power: float, index: float, overlap: Overlap) -> float:
    """Return E|X|^p |Y|^p, for two sums of stable variates.

    With A(u, v) = (-ln E exp(iuX + ivY))^g and g = 2p / index, it is a constant times the integral over t > 0 of
    t^(-1-p) [(A(1, t) + A(1, -t)) / 2 - A(1, 0) - A(0, t)]. A is homogeneous, so t > 1 folds onto t < 1.
    """
    first, shared, second = overlap
    g = 2 * power / index
    # The tanh-sinh rule, whose nodes absorb the singularities at both ends.
    step = 1 / 16
    x = np.arange(-6, 3.01, step)
    t = 1 / (1 + np.exp(-np.pi * np.sinh(x)))
    weight = t**-power * (1 - t) * np.pi * np.cosh(x) * step  # t^(-1-p) dt

    def half(own_first: int, own_second: int) -> float:
        """Integrate over t < 1, where each variable has this many terms that the other lacks."""
        at_first = ((shared + own_first) / 2) ** g  # A(1, 0)
        at_second = ((shared + own_second) / 2) ** g  # A(0, 1), whose term has the integral 1 / p
        # A(1, t) / A(1, 0) - 1, averaged over t and -t, in a form that keeps its digits as t vanishes.
        growth = shared * np.expm1(index * np.log1p([t, -t])) + own_second * t**index
        curve = np.expm1(g * np.log1p(growth / (shared + own_first))).mean(axis=0)
        return float(at_first * (weight @ curve) - at_second / power)

    constant = 2 / math.pi * math.gamma(1 + power) * math.sin(math.pi * power / 2)
    return constant**2 * math.gamma(-g) / index * (half(first, second) + half(second, first))
