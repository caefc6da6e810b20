"""Gaussian constants, and the realized measures that the jump test shares with `hfboot.measures`."""

import math
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._realized import _sums


def absolute_moment(power: float) -> float:
    """E|Z|^power for a standard normal Z."""
    return float(2 ** (power / 2) * math.gamma((power + 1) / 2) / math.sqrt(math.pi))


def normal_cdf(x: FloatArray) -> FloatArray:
    out = np.empty(x.shape)
    _sums.normal_cdf(x.ravel(), out.ravel())
    return out


def normal_quantile(probability: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(probability)


class JumpMeasures(NamedTuple):
    bipower: FloatArray
    quarticity: FloatArray


def jump_measures(returns: FloatArray) -> JumpMeasures:
    """BV and tripower quarticity with no finite-sample factors."""
    found = JumpMeasures(np.empty(len(returns)), np.empty(len(returns)))
    _sums.multipower(returns, bipower=found.bipower, quarticity=found.quarticity)
    return found
