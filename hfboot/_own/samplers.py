"""Each method as a function that draws days like those of a batch."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._activity.local_stable import USUAL_POWER, LocalStableBootstrap, stable_days
from hfboot._activity.variations import power_variations
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._nulls.friction import FrictionBootstrap, friction_days
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap, local_gaussian_days
from hfboot._nulls.threshold import ThresholdBootstrap, threshold_days
from hfboot._variance.rivals import WildBootstrap, wild_days

Method = LocalGaussianBootstrap | WildBootstrap | FrictionBootstrap | ThresholdBootstrap | LocalStableBootstrap
# Gives days x replicates x returns, in the returns' own units.
Sampler = Callable[[Draws, Batch], FloatArray]


def sampler_for(method: Method, day: Batch, block_size: int | None, index: float | None) -> Sampler:
    if isinstance(method, WildBootstrap):
        return _two_point_days if method.multiplier == "two-point" else partial(wild_days, multiplier="gaussian")
    if isinstance(method, FrictionBootstrap):
        return partial(friction_days, tick=method.tick)
    if isinstance(method, ThresholdBootstrap):
        return partial(threshold_days, method=method)
    if isinstance(method, LocalStableBootstrap):
        # The replicates keep the observed day's index, since their own tails are heavier than its.
        own = index or power_variations(day.returns, USUAL_POWER).clamped_index.item()
        return lambda draws, days: stable_days(draws, days, np.full(len(days.scale), float(own)), lag=1)
    return lambda draws, days: local_gaussian_days(draws, days, block_size=block_size)[:, :, 0]


def _two_point_days(draws: Draws, days: Batch) -> FloatArray:
    """Keep each return's sign. The multiplier's own goes with its size, as a return's does not."""
    return np.copysign(wild_days(draws, days, multiplier="two-point"), days.returns[:, None])


class _LaterDraws(Draws):
    first: int

    def outputs(self, plan: Plan, start: int = 0) -> NDArray[Any]:
        return super().outputs(plan, self.first + start)


def numbered(key: NDArray[np.uint32], first: int, count: int) -> Draws:
    """Return ``count`` of a stream's replicates from the number ``first`` on, for one day."""
    draws = _LaterDraws(key[None], count)
    draws.first = first
    return draws


class _RepeatedDraws(Draws):
    """Gives each of its days the same random numbers. A sampler asks for one plan alone, so they are drawn once."""

    source: Draws
    drawn: list[NDArray[Any]]

    def outputs(self, plan: Plan, start: int = 0) -> NDArray[Any]:
        if not self.drawn:
            self.drawn.append(np.asfortranarray(self.source.outputs(plan.take(np.array([0])), start)[0]))
        return np.broadcast_to(self.drawn[0], (len(self.keys), *self.drawn[0].shape))


def repeated(key: NDArray[np.uint32], first: int, count: int) -> Callable[[int], Draws]:
    """Return what gives any number of days the same `numbered` replicates."""
    source = numbered(key, first, count)
    drawn: list[NDArray[Any]] = []

    def for_days(days: int) -> Draws:
        if days == 1:
            return source
        draws = _RepeatedDraws(np.tile(key, (days, 1)), count)
        draws.source = source
        draws.drawn = drawn
        return draws

    return for_days
