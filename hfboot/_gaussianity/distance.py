"""The distances of equations 11 and 23 and of Remark 7, for observed and for simulated days."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import evaluated
from hfboot._base.types import FloatArray, IntArray
from hfboot._engine.plans import shared_rows
from hfboot._gaussianity import _distance
from hfboot._gaussianity.region import Region
from hfboot._realized.moments import normal_cdf
from hfboot._realized.standardized import Layout, Sample

DISTANCES = ("ks", "cvm", "ad", "symmetry")
Weight = Callable[[FloatArray], Any]

# The variance of a block's bipower variation, over its squared mean, times its size.
SCALE_NOISE = (math.pi / 2) ** 2 + math.pi - 3
_TABLE_CELLS = 2**15
_GAUSS_LEGENDRE_NODES = (0.5 - 12**-0.5, 0.5 + 12**-0.5)  # on the unit interval
_KERNEL_CODES = {"ks": 0, "cvm": 1, "ad": 1, "symmetry": 2}  # a supremum, an integral, or the symmetry's integral


def normal_density(tau: FloatArray) -> FloatArray:
    density: FloatArray = np.exp(-tau * tau / 2) / math.sqrt(2 * math.pi)
    return density


def bias_term(tau: FloatArray, block_size: int) -> FloatArray:
    """H3 / k of equation 10: what the noise in the local scale adds to the CDF."""
    return -SCALE_NOISE / (8 * block_size) * (tau**3 + tau) * normal_density(tau)


def scale_terms(tau: FloatArray, layout: Layout, n: int, distance: "Distance") -> tuple[FloatArray, FloatArray]:
    """Return what the local scale adds to the limit of Lemma 2: the factor on one normal, and any bias that T lacks."""
    share = math.sqrt(layout.used / layout.size)
    shape = share * math.sqrt(SCALE_NOISE) / 2 * tau * normal_density(tau)
    if distance.bias_block is not None:
        return shape, np.zeros_like(tau)
    return shape, share * math.sqrt(n) * bias_term(tau, layout.size)


class Steps(NamedTuple):
    """The observed distance, and the CDF as a running sum over the returns in the order of ``keys``."""

    statistic: FloatArray
    keys: FloatArray
    sorted_keys: FloatArray
    signs: FloatArray  # in that order, with which each return enters the sum
    weights: NDArray[np.float32]  # of the step that each begins

    def order(self) -> IntArray:
        # The fast sort orders ties differently on each processor. Those at infinity have no weight, and do not matter.
        order = self.keys.argsort()
        ordered = self.sorted_keys
        tied = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < np.inf)).any(axis=1)
        order[tied] = self.keys[tied].argsort(kind="stable")
        return order


@dataclass(frozen=True)
class Distance:
    name: str
    region: Region
    bias_block: int | None = None  # the block size of the bias term, if there is one
    weight: Weight | None = None

    @property
    def reach(self) -> float:
        return max(-self.region[0][0], self.region[-1][1], 1.0)

    def target(self, tau: FloatArray) -> FloatArray:
        return normal_cdf(tau) + (bias_term(tau, self.bias_block) if self.bias_block else 0)

    def density(self, tau: FloatArray) -> FloatArray:
        """Return the integrating measure's density within the region."""
        if self.name == "symmetry":
            return np.ones_like(tau)
        if self.name == "ad":
            return normal_density(tau) / (normal_cdf(tau) * normal_cdf(-tau))
        return normal_density(tau) * (1 if self.weight is None else evaluated("weight", self.weight, tau))

    def steps(self, sample: Sample) -> Steps:
        statistic = np.empty(len(sample.z))
        weights = np.zeros(sample.z.shape, dtype=np.float32)
        keys = sample.z
        signs = np.ones((1, sample.layout.length))
        if self.name == "symmetry":
            # F(-t) + F(t) - 1 counts the returns below -t less those above t, so the largest come first.
            keys = np.where(keys < np.inf, -np.abs(keys), np.inf)
            signs = -np.sign(np.take_along_axis(sample.z, keys.argsort(kind="stable"), axis=1))
        table = _table(self)
        ordered = np.sort(keys)
        if self.name == "ks":
            _distance.supremum(
                ordered, kept=sample.kept, region=np.array(self.region), table=table, reach=self.reach,
                statistic=statistic, weight=weights,
            )  # fmt: skip
        else:
            _distance.integral(
                ordered, heights=signs.cumsum(axis=1), kept=sample.kept, table=table, reach=self.reach,
                statistic=statistic, weight=weights,
            )  # fmt: skip
        return Steps(statistic * sample.usable, keys, ordered, signs, weights)


@lru_cache(maxsize=16)
def _table(distance: Distance) -> FloatArray:
    """Tabulate the target T, or for an integral the running integrals of 1, T and T^2 over the region."""
    knots = np.linspace(-distance.reach, distance.reach, _TABLE_CELLS + 1)
    if distance.name == "ks":
        return distance.target(knots)[:, None]
    # The pieces of the cells that lie within the region.
    edges = np.array([knots.clip(low, high) for low, high in distance.region])
    interval, cell = np.nonzero(np.diff(edges))
    start = edges[interval, cell]
    width = edges[interval, cell + 1] - start

    cells = np.zeros((_TABLE_CELLS + 1, 3))
    for node in _GAUSS_LEGENDRE_NODES:
        tau = start + node * width
        powers_of_target = distance.target(tau) ** [[0], [1], [2]]
        terms = width / 2 * distance.density(tau) * powers_of_target
        np.add.at(cells, cell + 1, terms.T)
    if distance.name == "symmetry":  # the target is zero, and t counts as -|t|
        cells[1:, 0] = (cells[1:, 0] + cells[:0:-1, 0]) * (knots[:-1] < 0)
        cells[:, 1:] = 0
    return cells.cumsum(axis=0)


@lru_cache(maxsize=16)
def cell_tables(distance: Distance, layout: Layout) -> dict[str, Any]:
    """Return the inputs of ``src_c/kernels/gaussianity/simulated.h`` that all days share.

    With the sorted z_c, c = 1 .. N, and W0, W1, W2 the running integrals of `_table`, summing by parts gives::

        N sup |F - T|           max of c - N T(first point of the region >= z_c), N T(last point < z_c) - (c - 1)
        N integral (F - T)^2    N (W0 - 2 W1 + W2)(inf) - sum (2c - 1) W0(z_c) / N + 2 sum W1(z_c)
        N integral (D / N)^2    sum (W0(inf) - W0(z_c)) (D_c^2 - D_(c-1)^2) / N, for the running sum D of signs
    """
    # The cells narrow as the CDF's steps do, so that rounding stays far below its sampling error.
    middle = max(2048, 32 * math.isqrt(layout.length))
    cells_a_unit = (middle - 1) / distance.reach
    tau = np.arange(-middle, middle + 1) / cells_a_unit
    constant = 0.0
    neutral = (0.0, 0.0)  # the pair of values that adds nothing to the distance
    if distance.name == "ks":
        lows, highs = np.array(distance.region).T
        after = highs.searchsorted(tau)  # the first interval that reaches tau
        before = lows.searchsorted(tau) - 1  # the last that starts below it
        neutral = (2.0, -1.0)
        first = np.where(after < len(lows), distance.target(np.maximum(tau, lows.take(after, mode="clip"))), neutral[0])
        second = np.where(before >= 0, distance.target(np.minimum(tau, highs[before])), neutral[1])
    else:
        table = _table(distance)
        knots = np.linspace(-distance.reach, distance.reach, len(table))
        first, second = (np.interp(tau, knots, table[:, power]) for power in (0, 1))
        if distance.name == "symmetry":
            # Each cell has an entry for each sign.
            first = (table[-1, 0] - first[: middle + 1]).repeat(2)
            second = np.tile([-1.0, 1.0], middle + 1)
        else:
            constant = table[-1] @ [1, -2, 1]
    return {
        "distance": _KERNEL_CODES[distance.name],
        "block_size": layout.size,
        "used": layout.used,
        "limit": layout.limit,
        "cells_a_unit": cells_a_unit,
        "middle_cell": middle,
        "left_out_cell": len(first),
        "constant": constant,
        **shared_rows(np.float32, first_table=np.append(first, neutral[0]), second_table=np.append(second, neutral[1])),
    }
