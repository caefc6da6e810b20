"""Gaussian constants, and the realized measures that the jump test shares with `hfboot.measures`."""

import math
from typing import NamedTuple

import numpy as np

from hfboot._kernels import realized
from hfboot._types import FloatArray, IntArray


def absolute_moment(power: float) -> float:
    """E|Z|^power for a standard normal Z."""
    return float(2 ** (power / 2) * math.gamma((power + 1) / 2) / math.sqrt(math.pi))


def normal_cdf(x: FloatArray) -> FloatArray:
    out = np.empty(x.shape)
    realized.normal_cdf(x.ravel(), out.ravel())
    return out


def normal_quantile(probability: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(probability)


_TRIPOWER_FACTOR = absolute_moment(4 / 3) ** -3


class JumpMeasures(NamedTuple):
    variance: FloatArray
    bipower: FloatArray
    quarticity: FloatArray
    largest: IntArray


def jump_measures(returns: FloatArray) -> JumpMeasures:
    """RV, BV and tripower quarticity with no finite-sample factors, and the largest return's position."""
    days, n = returns.shape
    sums, largest = np.empty((3, days)), np.empty(days, dtype=np.int64)
    realized.jump_sums(returns, sums, largest)
    return JumpMeasures(sums[0], math.pi / 2 * sums[1], n * _TRIPOWER_FACTOR * sums[2], largest)
