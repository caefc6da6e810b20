"""The spillover statistic of Corradi, Distaso and Fernandes (2012, equations 5 to 9), on ranks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hfboot._checks import check_number, evaluated
from hfboot._draws import Draws, Plan
from hfboot._errors import InputError
from hfboot._pool import Pool
from hfboot._types import FloatArray


def mid_ranks(values: FloatArray) -> FloatArray:
    """Return (rank - 1/2) / count, where tied values share their mean rank."""
    _, level, copies = np.unique(values, return_inverse=True, return_counts=True)
    ranks: FloatArray = (copies.cumsum() - copies / 2)[level] / len(values)
    return ranks


class Triples(NamedTuple):
    """Ranks, in time order: the target's jumps on a day and on the day before, and the source's."""

    y: FloatArray
    past: FloatArray
    source: FloatArray

    @classmethod
    def of(cls, target_ranks: FloatArray, source_ranks: FloatArray) -> "Triples":
        return cls(target_ranks[1:], target_ranks[:-1], source_ranks)


class Fit(NamedTuple):
    distance: float  # D
    bias: float  # D less this is S
    marginal: FloatArray
    distinct: int


@dataclass(frozen=True, kw_only=True)
class Smoothing:
    """The statistic's options, which `SpilloverTest` inherits."""

    bandwidth: float = 2.3
    bandwidth_exponent: float = 0.22
    marginal_bandwidth: float = 2.3
    marginal_bandwidth_exponent: float = 0.25
    ridge: float = 0.001
    weight: Callable[[FloatArray, FloatArray], Any] | None = None

    def __post_init__(self) -> None:
        for name in ("bandwidth", "marginal_bandwidth"):
            check_number(name, getattr(self, name), 1e-3, 1e3, "[]")
            check_number(f"{name}_exponent", getattr(self, f"{name}_exponent"), 0, 1, "[)")
        check_number("ridge", self.ridge, 1e-5, 1e3, "[]")
        if self.weight is not None and not callable(self.weight):
            raise TypeError(f"weight must be a function of two arrays of ranks, not {self.weight!r}.")

    def _bandwidths(self, days: int) -> tuple[float, float]:
        return (
            self.bandwidth * days**-self.bandwidth_exponent,
            self.marginal_bandwidth * days**-self.marginal_bandwidth_exponent,
        )

    def _weights(self, past: FloatArray, source: FloatArray) -> FloatArray:
        return np.ones(len(past)) if self.weight is None else evaluated("weight", self.weight, past, source)

    def _weight_factors(self, days: Triples) -> tuple[FloatArray, FloatArray]:
        """Split the weight into a factor for the past and one for the source, which moves with it."""
        if self.weight is None:
            return np.ones(len(days.y)), np.ones(len(days.y))
        weights = self._weights(days.past, days.source)
        peak = np.full(len(weights), weights.argmax())
        of_past = self._weights(days.past, days.source[peak]) / weights.max()
        of_source = self._weights(days.past[peak], days.source)
        if not np.allclose(of_past * of_source, weights, rtol=1e-6, atol=1e-9 * weights.max()):
            raise InputError("weight must be a product f(past) * g(source) for Permutation. MoonBootstrap takes any.")
        return of_past, of_source

    def _fit(self, days: Triples, pool: Pool) -> Fit:
        h, b = self._bandwidths(len(days.y))
        order = np.lexsort((days.source, days.y, days.past))
        values = np.stack([days.y, days.past / h, days.source / h])[:, order]
        is_new = np.diff(values, prepend=-1).any(axis=0)
        entry = is_new.cumsum() - 1
        count = int(entry[-1]) + 1
        rows = np.pad(np.vstack([values[:, is_new], np.bincount(entry)]), [(0, 0), (0, 16)])
        options = np.append([h, self.ridge, b / h], rows)[None]
        plan = Plan("spillover_fits", count, options=options, outputs=4, dtype=np.float64)
        fits = Draws(np.zeros((1, 4), dtype=np.uint32), count, pool=pool).outputs(plan)[0]
        joint, marginal, alone, both = fits[:, entry[order.argsort()]]
        weights = self._weights(days.past, days.source)
        # 0.6 is the integral of the squared kernel, and 1/6 the mean variance of an indicator.
        bias = np.sum(weights * (0.6**2 / 6 * b / (0.75**2 * both) + 0.6 / 6 * h / (0.75 * alone)))
        return Fit(float(h * np.sum(weights * (joint - marginal) ** 2)), float(bias), marginal, count)
