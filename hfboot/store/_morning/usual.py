"""What is usual: a symbol's interval from its own nights before, and a night's count beside the earlier ones."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import stdtrit

from hfboot._base.types import BoolArray, FloatArray

NIGHTS = 20  # that an interval rests on
FEWEST_DAYS = 15  # of those, that must be whole days of the symbol
CHANCE = 0.01  # that a day leaves it, if days are independent and normal
COMPARED = 60  # earlier nights, beside which a count is set
_LEAST_SPREAD = 0.005  # or a series that never moved would leave its interval by a rounding error


class Intervals(NamedTuple):
    """Each is symbols x dates, and NaN where a day cannot be judged."""

    usual: FloatArray
    reach: FloatArray  # from there to either end
    distance: FloatArray  # from there to the day's value, in reaches


def prediction_intervals(values: FloatArray, is_whole: BoolArray, errors: FloatArray | None = None) -> Intervals:
    """Give the last date, and those that it is compared with, Student's prediction interval from the nights before.

    The spread of those nights holds their own errors of measurement. A day with a larger error adds the excess.
    """
    known = np.where(is_whole, values, np.nan)
    usual = np.full(values.shape, np.nan)
    reach = np.full(values.shape, np.nan)
    quantiles = stdtrit(np.arange(NIGHTS + 1) - 1, 1 - CHANCE / 2)  # by the number of days
    for date in range(values.shape[1])[-COMPARED - 1 :]:
        before = slice(max(0, date - NIGHTS), date)
        counts = np.isfinite(known[:, before]).sum(axis=1)
        judged = np.flatnonzero((counts >= FEWEST_DAYS) & np.isfinite(values[:, date]))
        if not len(judged):
            continue
        days = known[judged, before]
        n = counts[judged]
        variance = np.nanvar(days, axis=1, ddof=1) * (1 + 1 / n)
        if errors is not None:
            usual_error = np.nansum(errors[judged, before] ** 2 * np.isfinite(days), axis=1) / n
            variance += np.fmax(errors[judged, date] ** 2 - usual_error, 0)
        usual[judged, date] = np.nanmean(days, axis=1)
        reach[judged, date] = quantiles[n] * np.maximum(np.sqrt(variance), _LEAST_SPREAD)
    return Intervals(usual, reach, (values - usual) / reach)


class Tally(NamedTuple):
    """How many symbols something happened to on the last night, and to what share of them on each earlier one."""

    hits: int
    judged: int
    earlier: FloatArray

    @classmethod
    def of(cls, is_hit: BoolArray, is_judged: BoolArray) -> Self:
        """Take symbols x dates."""
        hits = (is_hit & is_judged).sum(axis=0)[-COMPARED - 1 :]
        judged = is_judged.sum(axis=0)[-COMPARED - 1 :]
        nights = np.flatnonzero(judged[:-1])
        return cls(int(hits[-1]), int(judged[-1]), hits[nights] / judged[nights])

    @property
    def as_many(self) -> int:
        """Count the earlier nights with this share or a larger one."""
        return int(np.sum(self.earlier >= self.hits / self.judged))

    @property
    def is_rare(self) -> bool:
        """Whether the night is among the top twentieth. Symbols move together, so no binomial law could tell."""
        return bool(self.judged) and 20 * (1 + self.as_many) <= 1 + len(self.earlier)
