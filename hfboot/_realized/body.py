"""The body of the scan's scores: those too small to be jumps. Its shape foretells their tail (docs/profile.md)."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.observed import observe
from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.batch import Batch
from hfboot._realized.frictions import SCRATCH_ROWS, friction_inputs

_SCRATCH_ROWS = SCRATCH_ROWS + 5
# If rounding is more of the variance than this, the scores take too few values to have a shape.
MOST_ROUNDING = 0.2
# The share of the sampling variance of a log scale, 2 / degrees, that the cut scores show and the scan allows for.
_ALLOWED_FOR = 0.68
# What a unit of excess spread adds to the tail's heaviness: at least this, which bursts need, and this times ln n.
_LEAST_SLOPE = 1.65
_SLOPE_A_LOG = 0.27
# The standard error of the spread, times the root of the number of scores.
_SPREAD_ERROR = 1.8


class Body(NamedTuple):
    """Sums over the scores z of each day, or of each asset. src_c/observed/body.h has the formulas."""

    sizes: FloatArray  # of |z|
    squares: FloatArray
    cubes: FloatArray
    weights: FloatArray  # the number of returns that are neither missed updates nor outliers
    rounding: FloatArray  # of the share of the variance that is due to the tick
    per_degree: FloatArray  # of one over the degrees of freedom

    def each(self, function: Callable[[FloatArray], FloatArray]) -> "Body":
        return Body._make(map(function, self))

    def has_shape(self) -> BoolArray:
        return np.asarray(self.rounding < MOST_ROUNDING * self.weights)

    def spread(self) -> FloatArray:
        """Return the variance of a log variance that would give normal scores these moments. Zeros drop out of it."""
        # Rounding adds to the mean square as any noise does, but leaves the mean size as it was.
        smooth_sizes = self.sizes / np.sqrt(1 - self.rounding / self.weights)
        return np.asarray(4 * np.log(math.pi / 4 * smooth_sizes * self.cubes / self.squares**2))

    def excess(self) -> FloatArray:
        """Return the part of the spread that the scan does not allow for."""
        return self.spread() - _ALLOWED_FOR * 2 * self.per_degree / self.weights


def excess_error(scores: FloatArray) -> FloatArray:
    """Return the standard error of the excess of so many scores."""
    return np.asarray(_SPREAD_ERROR / np.sqrt(scores))


def heaviness_for(excess: FloatArray, n: Any) -> FloatArray:
    """Return that of the tail on days of n returns. It is below one if the scan assumes too heavy a tail."""
    slope = np.maximum(_LEAST_SLOPE, _SLOPE_A_LOG * np.log(n))
    return np.asarray(1 + slope * excess)


def body_of(days: Batch) -> Body:
    """Return each day's sums. Some are NaN on a day where a return has no scale."""
    count, n = days.returns.shape
    body = Body._make(np.empty((len(Body._fields), count)))
    observe("body", count, n, _SCRATCH_ROWS, **friction_inputs(days), **body._asdict())
    return body
