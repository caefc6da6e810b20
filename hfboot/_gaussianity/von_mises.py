"""The von Mises statistic of a user's kernel: Hounyo and Varneskov (2018), equations 22 and 24."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import evaluated
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot._engine.derived import derived, raw_plan
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._gaussianity.distance import Distance, scale_terms
from hfboot._gaussianity.multiplied import Multiplied, derived_from_gaps
from hfboot._realized.moments import normal_cdf
from hfboot._realized.standardized import Layout, Sample

Kernel = Callable[[FloatArray, FloatArray], Any]
_CELLS = 120


@dataclass(frozen=True)
class VonMises:
    """N times the double integral of G(s) G(t) against the kernel, where G is F - T, taken at the cells' middles."""

    kernel: Kernel
    distance: Distance  # for its region and target

    @cached_property
    def _cells(self) -> FloatArray:
        """Each cell's low edge in the first row, and its high edge in the second."""
        length = sum(high - low for low, high in self.distance.region)
        parts = [np.linspace(a, b, 1 + math.ceil(_CELLS * (b - a) / length - 1e-9)) for a, b in self.distance.region]
        return np.hstack([[edges[:-1], edges[1:]] for edges in parts])

    @property
    def _tau(self) -> FloatArray:
        return np.asarray(self._cells.mean(axis=0))

    @cached_property
    def _mass(self) -> FloatArray:
        """The kernel's measure of each pair of cells, from its values at their four corners."""

        def at(first: FloatArray, second: FloatArray) -> FloatArray:
            return evaluated("kernel", self.kernel, *np.meshgrid(first, second, indexing="ij"), signed=True)

        low, high = self._cells
        high_high = at(high, high)
        mass = (high_high - at(high, low)) - (at(low, high) - at(low, low))
        largest = np.abs(mass).max()
        if largest < 1e-12 * np.abs(high_high).max() or np.abs(mass - mass.T).max() > 1e-6 * largest:
            raise InputError("kernel must be symmetric in its two arguments, and not a sum f(s) + f(t). Mend it.")
        return mass

    def _form(self, gaps: FloatArray) -> FloatArray:
        return np.asarray((np.einsum("bs,st->bt", gaps, self._mass) * gaps).sum(axis=1))

    def statistic(self, sample: Sample) -> FloatArray:
        gaps = sample.counts_up_to(self._tau) / sample.kept[:, None] - self.distance.target(self._tau)
        return sample.kept * self._form(gaps) * sample.usable

    def multiplied(self, draws: Draws, method: Multiplied, sample: Sample) -> tuple[Draws, Plan]:
        counts = sample.counts_up_to(self._tau)
        return derived_from_gaps(draws, method, sample, counts, lambda day, gaps: sample.kept[day] * self._form(gaps))

    def limit(self, draws: Draws, layout: Layout, n: int) -> tuple[Draws, Plan]:
        """Plan draws of Lemma 2: a Brownian bridge, the noise of the local scale, and any bias that T lacks."""
        tau = self._tau
        level = normal_cdf(tau)
        step_size = np.sqrt(np.diff(level, prepend=0, append=1))
        shape, drift = scale_terms(tau, layout, n, self.distance)

        def of_normals(_: int, __: range, z: NDArray[Any]) -> FloatArray:
            motion = (step_size * z[:, 1:]).cumsum(axis=1)
            bridge = motion[:, :-1] - level * motion[:, -1:]
            return self._form(bridge + shape * z[:, :1] + drift)

        return derived(draws, raw_plan("normals", len(tau) + 2), of_normals)
