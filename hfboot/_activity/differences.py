"""The index at lags 2 and 4: Hounyo and Varneskov (2015), Remark 2.

The returns enter with alternating signs, since that is what cancels a drift and makes skewed jumps symmetric.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._activity.variations import IndexEstimate
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch
from hfboot._engine.derived import derived
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._nulls.stable import stable_plan
from hfboot._nulls.stable_moments import absolute_stable_moment, overlap_moments
from hfboot._realized.blocks import moving_sums
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.powers import absolute_powers

FEWEST_FOR_DIFFERENCES = 6
# The ways in which two sums can share variates, in the order in which `_contrast_terms` names them.
_OVERLAPS = ((1, 1, 1), (1, 3, 1), (2, 2, 2), (3, 1, 3), (0, 2, 2), (1, 1, 3))


@dataclass(frozen=True)
class DifferenceVariations(IndexEstimate):
    terms: FloatArray  # |r_i - r_(i-1)|^p
    growth: FloatArray  # the mean power at lag 4 over that at lag 2

    @property
    def index(self) -> FloatArray:
        estimate: FloatArray = self.power * math.log(2) / np.log(self.growth)
        return estimate

    def index_error(self) -> FloatArray:
        variance = sum(_contrast_terms(self.power, self.clamped_index, resampled=False))
        error = np.sqrt(variance * (self.terms**2).sum(axis=1)) / self.terms.sum(axis=1)
        return np.asarray(self.index**2 / (self.power * math.log(2)) * error)

    def index_replicates(self, draws: Draws, index: FloatArray) -> tuple[Draws, Plan]:
        power = self.power
        index = np.broadcast_to(index, len(self.terms)).copy()
        m22, m24, m44 = _contrast_terms(power, index, resampled=True)

        def studentized(day: int, _: range, variates: NDArray[Any]) -> Any:
            pairs = moving_sums(variates, 2)
            log2_growth = power / index[day]
            at_2 = self.terms[day] * np.abs(pairs[:, :-2]) ** power
            at_4 = self.terms[day] * np.abs(pairs[:, :-2] + pairs[:, 2:]) ** power
            # The two power variations, scaled to have the same mean.
            x = at_2.sum(axis=1)
            y = at_4.sum(axis=1) / 2**log2_growth
            contrast = np.log(y / x)
            error = np.sqrt((at_2**2).sum(axis=1) * (m22[day] / x**2 + m24[day] / (x * y) + m44[day] / y**2))
            # With g = p ln 2 / index, index* is p ln 2 / (g + contrast), and se* is index*^2 error / (p ln 2).
            # So (index* - index) / se* is -contrast (1 + contrast / g) / error, which has no pole.
            return -contrast * (1 + contrast / (math.log(2) * log2_growth)) / error

        return derived(draws, stable_plan(self.terms.shape[1] + 3, index), studentized)


def difference_variations(returns: FloatArray, power: float) -> DifferenceVariations:
    at_2, at_4 = (absolute_powers(each, power) for each in _differences(returns))
    return DifferenceVariations(power, at_2, at_4.mean(axis=1) / at_2.mean(axis=1))


def differences_despite_zeros(days: Batch, power: float) -> DifferenceVariations:
    returns, tick, count = fit_frictions(days).updates(whole_ticks=True)

    def powers(differences: FloatArray, lost: int) -> FloatArray:
        """Return the powers of differences that start ``lost`` returns into the day, and zeros after its updates."""
        is_within = np.arange(lost, days.n) < count[:, None]
        return np.asarray(absolute_powers(differences, power, tick[:, lost:]) * is_within)

    of_two, of_four = _differences(returns)
    at_2 = powers(of_two, lost=1)
    at_4 = powers(of_four, lost=3)
    mean_at_2 = at_2.sum(axis=1) / (count - 1)
    mean_at_4 = at_4.sum(axis=1) / (count - 3)
    growth = mean_at_4 / mean_at_2
    # A price that only bounces between ticks has no index, least of all a low one.
    growth[(growth <= 1) & (days.zero_share > 0)] = np.nan
    return DifferenceVariations(power, at_2, growth)


def _differences(returns: FloatArray) -> tuple[FloatArray, FloatArray]:
    at_2 = np.diff(returns)
    return at_2, at_2[:, 2:] + at_2[:, :-2]


def _contrast_terms(power: float, index: FloatArray, *, resampled: bool) -> list[FloatArray]:
    """Return the three terms of the long-run variance of the lag-4 power less the lag-2 one, over a mean square.

    In the bootstrap each term has a random scale, so a covariance is weighted by the mean product of the two scales.
    """
    squared_mean = absolute_stable_moment(power, index) ** 2 / absolute_stable_moment(2 * power, index)
    products = overlap_moments(power, index, _OVERLAPS)
    # Covariances of powers: of neighbouring sums of two; of sums of four that are 1, 2 and 3 steps apart; and of a sum
    # of two with a sum of four that holds both of its terms, or only one.
    twos, fours_1, fours_2, fours_3, within, at_an_end = products - squared_mean
    near = products[0] if resampled else 1  # the weight at one step apart
    far = squared_mean if resampled else 1  # and at more
    return [
        1 - squared_mean + 2 * near * twos,
        -2 * ((1 + near + far) * within + (near + far) * at_an_end),
        1 - squared_mean + 2 * (near * fours_1 + far * (fours_2 + fours_3)),
    ]
