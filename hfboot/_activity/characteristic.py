"""The index from the characteristic function of self-normalized differences of returns, after Todorov (2015)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._activity.variations import IndexEstimate
from hfboot._base.types import FloatArray
from hfboot._engine.derived import derived
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._nulls.stable import stable_plan

FEWEST_FOR_CHARACTERISTIC = 36
_FREQUENCIES = (0.25, 0.5)  # those of Hounyo and Varneskov (2018), Figure 2
# About that at an index of 1.8. A day that happens to lack large returns would otherwise seem far too sure of itself.
_LEAST_VARIANCE = 8.0


@dataclass(frozen=True)
class CharacteristicIndex(IndexEstimate):
    n: int
    estimate: FloatArray
    error: FloatArray

    @property
    def index(self) -> FloatArray:
        return self.estimate

    def index_error(self) -> FloatArray:
        return self.error

    def index_replicates(self, draws: Draws, index: FloatArray) -> tuple[Draws, Plan]:
        """Plan days of independent stable returns: the local scale cancels in the estimate."""

        def studentized(day: int, _: range, variates: NDArray[Any]) -> Any:
            drawn = characteristic_index(variates, self.power)
            return (drawn.estimate - index[day]) / drawn.error

        return derived(draws, stable_plan(self.n, index), studentized)


def characteristic_index(returns: FloatArray, power: float) -> CharacteristicIndex:
    """Estimate the index as the slope of ln(-ln L(u)) in ln u, since a stable law has L(u) = exp(-c u^index)."""
    z = _self_normalized_differences(returns, power)
    count = z.shape[1]
    low, high = _FREQUENCIES
    span = math.log(high / low)

    estimate = np.zeros(len(z))
    influence = np.zeros(z.shape)  # of each difference on the estimate, by the delta method
    for sign, frequency in ((-1, low), (1, high)):
        cosines = np.cos(frequency * z)
        mean = cosines.mean(axis=1, keepdims=True)  # L(u)
        estimate += sign * np.log(-np.log(mean[:, 0])) / span
        influence += sign * (cosines - mean) / (mean * np.log(mean) * span)

    # Neighbouring differences share a return. Their covariance is positive, though its estimate need not be.
    lagged = np.maximum((influence[:, 1:] * influence[:, :-1]).sum(axis=1), 0)
    variance = ((influence**2).sum(axis=1) + 2 * lagged) / count
    error = np.sqrt(np.maximum(variance, _LEAST_VARIANCE) / count)
    return CharacteristicIndex(power, returns.shape[1], estimate, error)


def _self_normalized_differences(returns: FloatArray, power: float) -> FloatArray:
    """Return each r_i - r_(i-1) over the power mean of the sizes of those in a window before it."""
    differences = np.diff(returns)
    window = round(3 * math.sqrt(returns.shape[1]))  # near the paper's 50, 75 and 100 at 264, 660 and 1,320 returns
    running_sums = np.pad((np.abs(differences) ** power).cumsum(axis=1), [(0, 0), (1, 0)])
    # The window ends two steps before its difference, with which it then shares no return.
    window_sums = running_sums[:, window:-2] - running_sums[:, : -window - 2]
    scale = (window_sums / window) ** (1 / power)
    return np.asarray(differences[:, window + 1 :] / scale)
