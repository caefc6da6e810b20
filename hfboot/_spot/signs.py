"""The drift-burst statistic on a day's steps, and its law when their signs are left to chance."""

import math
from typing import NamedTuple

import numpy as np

from hfboot._base.types import BoolArray, Columns, FloatArray
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._spot._recursions import decayed_sums
from hfboot._spot.denoising import denoised
from hfboot._spot.steps import Steps

# Beside a day's largest square, which is one. It keeps a long flat run from dividing by zero.
LEAST_VARIANCE = 1e-24
_TIE = 1e-5  # a float32 replicate that is this near to the statistic, relatively, equals it


class Tested(NamedTuple):
    """The signed statistic and its p-value, as days x steps, and what else the method found of each day."""

    is_tested: BoolArray
    statistic: FloatArray
    pvalue: FloatArray
    columns: Columns


def with_random_signs(draws: Draws, steps: Steps, *, variance_ratio: float, denoise: bool, level: float) -> Tested:
    returns = denoised(steps.returns) if denoise else steps.returns
    decay = math.exp(-1 / steps.bandwidth)
    variance_decay = math.exp(-1 / (variance_ratio * steps.bandwidth))
    ones = np.ones((1, returns.shape[1]))

    drift = decayed_sums(returns, decay)
    step_variance = decayed_sums(returns**2, variance_decay**2) / decayed_sums(ones, variance_decay**2)
    drift_variance = step_variance * decayed_sums(ones, decay**2)
    is_tested = steps.has_returns & (drift_variance > LEAST_VARIANCE)
    scale = np.where(is_tested, 1 / np.sqrt(drift_variance), 0)
    statistic = drift * scale

    inputs = {"returns": returns.astype(np.float32), "scale": scale.astype(np.float32), "decay": decay}
    replicates = draws.replicates(Plan("largest_drift", returns.shape[1], inputs))
    ordered = np.sort(replicates, axis=1)
    sizes = (np.abs(statistic) * (1 - _TIE)).astype(np.float32)
    milder = np.array([own.searchsorted(size) for own, size in zip(ordered, sizes, strict=True)])
    pvalue = (1 + draws.n_resamples - milder) / (1 + draws.n_resamples)
    columns = {"critical_value": draws.quantile(ordered, 1 - level), **draws.kept(replicates)}
    return Tested(is_tested, statistic, pvalue, columns)
