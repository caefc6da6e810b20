from dataclasses import replace

import numpy as np
import pytest
from catalogue import BOOTSTRAPPED, each, run
from numpy.testing import assert_array_equal
from support import assert_rate, gaussian_days

import hfboot as hf

DAYS = hf.simulate.two_factor(60, 83, jump_intensity=0.5, rng=1).returns
DAYS[:9] = hf.simulate.with_frictions(DAYS[:9], stale=0.03, rng=1)


@pytest.mark.filterwarnings("ignore:.*likely to mislead")
@each([test for test in BOOTSTRAPPED if hasattr(test, "stop_after")])
def test_it_stops_at_the_set_number_of_the_very_same_replicates(procedure):
    full, early = (
        run(replace(procedure, stop_after=stop), DAYS, n_resamples=999, keep_replicates=True) for stop in (None, 7)
    )
    tails = {hf.ActivityTest: np.negative, hf.AitSahaliaJacodTest: np.negative, hf.JiangOomenTest: np.abs}
    turned, statistic = tails.get(type(procedure), np.positive), full.statistic[:, None]
    so_far = np.cumsum(turned(full.replicates) - turned(statistic) >= -1e-5 * np.abs(statistic), axis=1)
    stopped, used = so_far[:, -1] >= 7, (so_far < 7).sum(1) + 1
    assert_array_equal(early.resamples_used, np.where(stopped, used, 999))
    assert_array_equal(early.pvalue, np.where(stopped, 7 / used, full.pvalue))
    assert_array_equal(
        early.replicates, np.where(np.arange(999) < early.resamples_used[:, None], full.replicates, np.nan)
    )


@pytest.mark.parametrize("level", [0.01, 0.05, 0.25])
def test_an_exact_test_stays_exact(level):
    test = hf.GaussianityTest(method=hf.LocalGaussianBootstrap(), stop_after=5)
    assert_rate(test.run(gaussian_days(10_000, 36), rng=1).reject(level), level)


def test_spillover_stops_too():
    pair = hf.simulate.two_assets(300, 1, rng=1)
    assets, method = (pair.target.jump_variation, pair.source.jump_variation), hf.Permutation(scheme="local")
    full, early = (
        hf.SpilloverTest(method=method, stop_after=stop).run(*assets, rng=1, keep_replicates=True) for stop in (None, 5)
    )
    assert early.resamples_used == 1 + np.flatnonzero(full.replicates >= 0.999 * full.statistic)[4]
    assert early.pvalue == 5 / early.resamples_used
