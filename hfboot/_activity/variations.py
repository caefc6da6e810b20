"""Power variations, and the activity index that they estimate: Hounyo and Varneskov (2015), equations 3 to 5."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfboot._base.checks import check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.plans import BANKS, Plan, sums_plan
from hfboot._nulls.stable_moments import lowest_index, stable_moments
from hfboot._realized.blocks import moving_sums
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.powers import absolute_powers

_FORMS = ("index", "scale", "log scale")  # in the order of src_c/kernels/activity/local_stable.h
# The grid of indices is 2 - step k^(2/3), since the law changes ever faster towards twice the power.
_WIDEST_STEP = 0.16
_FEWEST_STEPS = 7
# Estimates spread over many of its points, so each needs fewer banks than a null index.
_BANKS_AN_INDEX = 4


@dataclass(frozen=True)
class IndexEstimate:
    """What the procedures need from an estimator of the index."""

    power: float

    @property
    def index(self) -> FloatArray:
        raise NotImplementedError

    @cached_property
    def clamped_index(self) -> FloatArray:
        return np.asarray(np.minimum(np.maximum(self.index, lowest_index(self.power)), 2.0))

    def index_error(self) -> FloatArray:
        raise NotImplementedError

    def index_replicates(self, draws: Draws, index: FloatArray) -> tuple[Draws, Plan]:
        """Plan studentized estimates on days of this index."""
        raise NotImplementedError

    def own_replicates(self, draws: Draws) -> tuple[Draws, Plan]:
        """Plan them at each day's own index."""
        return self.index_replicates(draws, self.clamped_index)


@dataclass(frozen=True)
class PowerVariations(IndexEstimate):
    terms: FloatArray  # |r|^p
    lag_1: FloatArray  # V(p, 1), the sum of those
    lag_2: FloatArray  # V(p, 2), the sum of |r_i + r_(i+1)|^p

    @cached_property
    def index(self) -> FloatArray:
        estimate: FloatArray = self.power * math.log(2) / np.log(self.lag_2 / self.lag_1)
        return estimate

    @cached_property
    def squares(self) -> FloatArray:
        """V(2p, 1)."""
        return np.asarray((self.terms * self.terms).sum(axis=1))

    def contrast_error(self, index: FloatArray, a: float, b: float) -> FloatArray:
        """Return the standard error of a ln V(p, 1) + b ln V(p, 2), with the constants of this index."""
        moments = stable_moments(self.power, index)
        relative_variance = sum(moments.contrast_terms(a, b, lagged_weight=1.0))
        error: FloatArray = np.sqrt(relative_variance * self.squares) / self.lag_1
        return error

    def index_error(self) -> FloatArray:
        """Return the index's standard error: equation C.1."""
        # The index is p ln 2 / x for x = ln V(p, 2) - ln V(p, 1), so its slope in x has the size index^2 / (p ln 2).
        slope = self.index**2 / (self.power * math.log(2))
        return slope * self.contrast_error(self.clamped_index, a=-1, b=1)

    def index_replicates(self, draws: Draws, index: FloatArray) -> tuple[Draws, Plan]:
        return draws, self.plan("index", index, a=-1, b=1)

    def own_replicates(self, draws: Draws) -> tuple[Draws, Plan]:
        return draws, self.plan("index", self.clamped_index, a=-1, b=1, on_grid=draws.are_shared)

    def plan(self, form: str, index: FloatArray, a: float, b: float, *, on_grid: bool = False) -> Plan:
        """Plan replicates of the contrast a ln V(p, 1) + b ln V(p, 2), studentized as in equation 15.

        Days share stable draws only at equal indices, so estimated ones can be put ``on_grid`` first.
        """
        laws = None
        banks = BANKS
        if on_grid:
            laws, index = _nearest_on_grid(index, self.power)
            banks = _BANKS_AN_INDEX
        moments = stable_moments(self.power, index)
        weights = self.terms * (1 / (self.lag_1 * moments.mean))[:, None]  # so that V*(p, 1) has mean one
        m11, m12, m22 = moments.contrast_terms(a, b, lagged_weight=moments.squared_mean)
        inputs = {
            "weights": weights.astype(np.float32),
            "index": index,
            "power": self.power,
            "form": _FORMS.index(form),
            "a": a,
            "b": b,
            "m11": m11,
            "m12": m12,
            "m22": m22,
        }
        return sums_plan("activity", weights.shape[1], inputs, step_cost=3, banks=banks, laws=laws)


def _nearest_on_grid(index: FloatArray, power: float) -> tuple[IntArray, FloatArray]:
    """Return the number k of each index's nearest point on the grid, and that point."""
    lowest = lowest_index(power)
    step = min(_WIDEST_STEP, (2 - lowest) / _FEWEST_STEPS ** (2 / 3))
    steps_below_two = np.fmax(2 - index, 0) / step
    number = np.rint(steps_below_two**1.5).astype(np.int64)
    return number, np.maximum(2 - step * number ** (2 / 3), lowest)


def power_variations(returns: FloatArray, power: float) -> PowerVariations:
    terms = absolute_powers(returns, power)
    pairs = absolute_powers(moving_sums(returns, 2), power)
    return PowerVariations(power, terms, terms.sum(axis=1), pairs.sum(axis=1))


def variations_despite_zeros(days: Batch, power: float) -> PowerVariations:
    """Return them with the missed updates taken out, and with what rounding hides in a zero put back."""
    returns, tick, count = fit_frictions(days).updates(whole_ticks=True)  # so that opposite ticks still cancel
    terms = absolute_powers(returns, power, tick)
    pairs = absolute_powers(moving_sums(returns, 2), power, tick[:, 1:])
    pairs[np.arange(1, days.n) == count[:, None]] = 0  # the last return has no next
    lag_1 = terms.sum(axis=1)
    lag_2 = pairs.sum(axis=1)
    # A price that only bounces between ticks has no index, least of all a low one.
    lag_2[(lag_2 <= lag_1) & (days.zero_share > 0)] = np.nan
    return PowerVariations(power, terms, lag_1, lag_2)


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
