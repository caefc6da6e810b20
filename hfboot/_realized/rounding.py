"""The law of a non-zero return of a Gaussian price on a tick grid, in a form that a vector kernel can draw.

A move of x ticks, from a uniform place between two of them, is rounded up or down with mean x. Given that it is not
zero, its size is nearly ``max(1, round(slope |Z| + offset))`` ticks.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.types import FloatArray, IntArray

_ROWS = 1024
# Grades crowd towards a coarseness of one, where the law changes fastest.
_GRADES_AN_E_FOLD = 5
_CROWDING = 0.97
# The law of a size with mean square one, ``tick max(1, round(slope |Z| + offset))``, or just |Z| if there is no tick.
NO_TICK = {"tick": 0.0, "slope": 0.0, "offset": 0.0, "mean_size": math.sqrt(2 / math.pi)}


class Rounding(NamedTuple):
    offset: FloatArray
    zero_chance: FloatArray
    # These two are over the root mean square size.
    slope: FloatArray
    mean_size: FloatArray


def rounding(coarseness: FloatArray) -> Rounding:
    """Look up the law by the tick over the root mean square of the non-zero returns, which lies in [0, 1]."""
    row = (np.fmin(coarseness, 1.0) * _ROWS + 0.5).astype(np.intp)
    return Rounding(*(column.take(row) for column in rounding_table()))


@cache
def rounding_table() -> Rounding:
    from scipy.special import ndtr, ndtri

    rows = [(0.0, 0.0, 0.0, 1.0, np.sqrt(2 / np.pi))]
    for tick in np.geomspace(0.004, 3.5, 200):  # in standard deviations
        k = np.arange(1, 4 + 8 / tick)
        edge = tick * np.append(0, k)
        excess = np.exp(-(edge**2) / 2) / np.sqrt(2 * np.pi) - edge * ndtr(-edge)  # E max(Z - edge, 0)
        at_least = -2 * np.diff(excess) / tick  # P(size >= k ticks)
        given = at_least / at_least[0]  # the same, for a return that is not zero
        size = np.sqrt((2 * k - 1) @ given)  # since E K^2 = sum (2k - 1) P(K >= k)
        # Size k begins where |Z| passes a cut. A line through the cuts, weighted by the normal density at each,
        # leaves the first two moments right to first order.
        cuts = -ndtri(given[1:] / 2)
        spacing, intercept = np.polyfit(k[1:] - 0.5, cuts, 1, w=np.exp(-(cuts**2) / 4) + 1e-6)
        offset = -intercept / spacing
        zero_chance = 1 - at_least[0]
        slope = 1 / (spacing * size)
        mean_size = given.sum() / size
        rows.append((1 / size, offset, zero_chance, slope, mean_size))
    coarseness, *columns = np.transpose(rows)
    return Rounding._make(np.interp(np.linspace(0, 1, _ROWS + 1), coarseness, column) for column in columns)


def graded_law(coarseness: FloatArray) -> tuple[IntArray, dict[str, FloatArray]]:
    """Round each day's coarseness to a grade, so that days can share draws. Return it, and its law as in NO_TICK."""
    grade = np.rint(-_GRADES_AN_E_FOLD * np.log1p(-_CROWDING * coarseness)).astype(np.int64)
    return grade, dict(zip(NO_TICK, _graded_laws()[:, grade], strict=True))


@cache
def _graded_laws() -> FloatArray:
    from scipy.special import ndtr

    laws: list[Any] = [list(NO_TICK.values())]
    grades = np.arange(1, round(-_GRADES_AN_E_FOLD * math.log1p(-_CROWDING)) + 1)
    for coarseness in -np.expm1(-grades / _GRADES_AN_E_FOLD) / _CROWDING:
        rounded = rounding(coarseness)
        slope = rounded.slope / coarseness
        k = np.arange(1, 200)  # a size in ticks
        at_least = np.where(k > 1, 2 * ndtr((rounded.offset + 0.5 - k) / slope), 1)
        tick = ((2 * k - 1) @ at_least) ** -0.5
        laws.append([tick, slope, rounded.offset, tick * at_least.sum()])
    return np.transpose(laws)
