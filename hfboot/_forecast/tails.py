"""The law of a day's loss in units of its volatility: the past days' own, mixed with Student's t where they are few.

A law is held as its chance of exceeding each point of `LOSSES`, so laws are mixed and resampled by adding them up.
"""

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._forecast import _filters

FREEDOM = 5
KURTOSIS = 3 + 6 / (FREEDOM - 4)
# Student's t counts as this many dates. The assets of one date breach together, and so count as one.
PRIOR_DATES = 250
_STEP = 0.04
LOSSES = np.arange(-25, 501) * _STEP


def count_dates(residuals: FloatArray) -> int:
    return int(np.count_nonzero(~np.isnan(residuals).all(axis=0)))


def own_share(dates: int) -> float:
    """Return the weight of the residuals in the mixture."""
    return dates / (dates + PRIOR_DATES)


def exceedances(residuals: FloatArray, *, by_date: bool = False) -> FloatArray:
    """Count the losses above each point, in one row or in a row a date."""
    bins = np.zeros((residuals.shape[1] if by_date else 1, len(LOSSES) + 1))
    _filters.bin_losses(residuals, first=LOSSES[0] - _STEP / 2, step=_STEP, bins=bins)
    from_the_largest = bins[:, :0:-1].cumsum(axis=1)
    return from_the_largest[:, ::-1]


def student(losses: FloatArray) -> FloatArray:
    """Return the chance of a larger loss under Student's t with five degrees of freedom and a variance of one."""
    # With tan(a) = t / sqrt(5), the chance is 1/2 - (a + sin(a) cos(a) (1 + 2/3 cos(a)^2)) / pi.
    slope = losses / np.sqrt(FREEDOM - 2)
    cos_squared = 1 / (1 + slope**2)
    return np.asarray(0.5 - (np.arctan(slope) + slope * cos_squared * (1 + 2 / 3 * cos_squared)) / np.pi)


def student_draws(shape: tuple[int, int], rng: "np.random.Generator") -> FloatArray:
    return np.asarray(rng.standard_t(FREEDOM, shape) * np.sqrt(1 - 2 / FREEDOM))


def law_of(residuals: FloatArray, count: int, spread: float) -> FloatArray:
    """Return the mixture, as one row."""
    share = own_share(count_dates(residuals))
    return share * exceedances(residuals) / count + (1 - share) * student(LOSSES / spread)


def quantile_and_shortfall(laws: FloatArray, tail: float) -> tuple[FloatArray, FloatArray]:
    """Return the loss that each law, a row, exceeds with the chance ``tail``, and the mean of the losses beyond it."""
    rows = np.arange(len(laws))
    is_beyond = laws <= tail
    is_beyond[:, -1] = True
    after = is_beyond.argmax(axis=1)
    above = laws[rows, after - 1]
    below = np.minimum(laws[rows, after], tail)  # a replicate's law may not fall so far by the last point
    rest = _STEP * (tail - below) / (above - below)
    quantile = LOSSES[after] - rest
    # The mean excess is the area under the law beyond the quantile, here by trapezoids, over the tail.
    area = rest * (tail + below) / 2 + _STEP * ((laws * is_beyond).sum(axis=1) - below / 2)
    return quantile, quantile + area / tail
