"""Power variations, and the activity index that they estimate: Hounyo and Varneskov (2015), equations 3 to 5."""

import math
from dataclasses import dataclass

import numpy as np

from hfboot._checks import check_number
from hfboot._errors import InputError
from hfboot._stable_moments import StableMoments, lowest_index
from hfboot._types import FloatArray


def moving_sums(values: FloatArray, lag: int) -> FloatArray:
    """Return the sums of ``lag`` neighbours along the last axis."""
    count = values.shape[-1] - lag + 1
    sums = values[..., :count]
    for shift in range(1, lag):
        sums = sums + values[..., shift : shift + count]
    return sums


@dataclass(frozen=True)
class PowerVariations:
    power: float
    terms: FloatArray  # |r|^p
    lag_1: FloatArray
    lag_2: FloatArray

    @property
    def index(self) -> FloatArray:
        estimate: FloatArray = self.power * math.log(2) / np.log(self.lag_2 / self.lag_1)
        return estimate

    @property
    def clamped_index(self) -> FloatArray:
        return np.clip(self.index, lowest_index(self.power), 2.0)

    def contrast_error(self, moments: StableMoments, a: float, b: float) -> FloatArray:
        """Return the standard error of a ln V(p, 1) + b ln V(p, 2)."""
        variance = sum(moments.contrast_terms(a, b, 1.0)) * (self.terms * self.terms).sum(axis=1)
        error: FloatArray = np.sqrt(variance) / self.lag_1
        return error

    def index_error(self, moments: StableMoments) -> FloatArray:
        """Return the index's standard error: equation C.1."""
        return self.index**2 / (self.power * math.log(2)) * self.contrast_error(moments, -1, 1)


def power_variations(returns: FloatArray, power: float) -> PowerVariations:
    terms = np.abs(returns) ** power
    return PowerVariations(power, terms, terms.sum(axis=1), (np.abs(moving_sums(returns, 2)) ** power).sum(axis=1))


def check_power(power: float, **indices: float | None) -> None:
    check_number("power", power, 0, 1)
    for name, index in indices.items():
        if index is not None:
            check_number(name, index, 0, 2, "(]")
            if index < lowest_index(power) - 1e-12:
                raise InputError(
                    f"{name} must be at least {lowest_index(power):g} with power {power:g}, or the power variation "
                    f"has no variance. For {index:g}, choose a power below {index / 2:g}."
                )
