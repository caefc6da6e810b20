"""One day's job, as well as other libraries can do it."""

import numpy as np
from scipy import stats

from benchmarks.baselines import Array, jump_null, jump_statistic, random
from benchmarks.cases import RESAMPLES


def scipy_jump(day: Array) -> float:
    volatility, _ = jump_null(day)
    return stats.monte_carlo_test(
        day,
        lambda size: volatility * random.standard_normal(size),
        lambda x, axis: jump_statistic(np.abs(np.moveaxis(x, axis, -1))),
        vectorized=True,
        n_resamples=RESAMPLES,
        batch=64,
        alternative="greater",
    ).pvalue


def scipy_variance(day: Array) -> object:
    return stats.bootstrap((day * day,), np.sum, n_resamples=RESAMPLES, batch=128, method="basic", rng=random)


RIVALS = {
    "Jump test": {"`scipy.stats.monte_carlo_test`": scipy_jump},
    "Variance interval": {"`scipy.stats.bootstrap`": scipy_variance},
}
