"""Each procedure takes a day of its documented least length, and refuses one return fewer."""

import numpy as np
import pytest
from catalogue import run

import hfboot as hf

DAY = 1e-3 * np.sin(1 + 0.9 * np.arange(40) ** 1.2)
STABLE = hf.LocalStableBootstrap()
PROCEDURES = [
    (hf.JumpTest(), 4),
    (hf.JumpTest(method=hf.ThresholdBootstrap(block_size=9)), 9),
    (hf.JumpScan(), 12),
    (hf.LeeMyklandTest(), 6),
    (hf.LeeMyklandTest(window=3), 4),
    (hf.JiangOomenTest(), 6),
    (hf.JiangOomenTest(order=6), 8),
    (hf.AitSahaliaJacodTest(step=3), 6),
    (hf.AitSahaliaJacodTest(method=hf.ThresholdBootstrap(block_size=9)), 9),
    (hf.VarianceInterval(), 2),
    (hf.VarianceInterval(estimator="kernel"), 12),
    (hf.BetaInterval(), 3),
    (hf.CovarianceInterval(), 12),
    (hf.ActivityTest(), 3),
    (hf.ActivityTest(lags=(2, 4)), 6),
    (hf.ActivityInterval(estimator="characteristic"), 36),
    (hf.GaussianityTest(), 16),
]
FUNCTIONS = [
    (hf.ThresholdBootstrap().resample, 4),
    (lambda day: hf.PairsBootstrap().resample(day, day), 2),
    (hf.WildBootstrap().resample, 2),
    (hf.IIDBootstrap().resample, 2),
    (hf.LocalGaussianBootstrap().resample, 2),
    (STABLE.resample, 3),
    (lambda day: STABLE.joint_statistic(day, 1.0, index=2), 3),
    (lambda day: STABLE.joint_replicates(day, index=2, n_resamples=9), 3),
]


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@pytest.mark.parametrize(("call", "fewest"), PROCEDURES + FUNCTIONS)
def test_the_shortest_day(call, fewest):
    def on(day):
        return call(day) if callable(call) else run(call, day)

    on(DAY[:fewest])
    with pytest.raises(hf.InputError, match=f"{fewest - 1} returns, and at least {fewest} "):
        on(DAY[: fewest - 1])


def test_a_pooled_test_takes_days_of_17_returns():
    days = np.random.default_rng(1).normal(size=(20, 17))
    assert hf.PooledActivityTest().run(days).days_used == 20
    with pytest.raises(hf.InputError, match="at least 17 "):
        hf.PooledActivityTest().run(days[:, 1:])
