import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.variance import studentized
from support import assert_mean, assert_rate, covers

import hfboot as hf
from hfboot._variance.rivals import RARE, RARE_CHANCE, USUAL

DAY = hf.simulate.two_factor(1, 70, rng=3).returns[0]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    ("method", "error_variance"),
    [
        (hf.WildBootstrap(), lambda r: 6 / 31 * (r**4).sum(1)),
        (hf.WildBootstrap(multiplier="gaussian"), lambda r: 2 / 3 * (r**4).sum(1)),
        (hf.IIDBootstrap(), lambda r: (r**4).sum(1) - (r**2).sum(1) ** 2 / 70),
    ],
)
def test_replicates_are_the_statistic_of_the_resampled_days(method, error_variance, log):
    result = hf.VarianceInterval(method=method, log=log).run(DAY, rng=1, keep_replicates=True)
    days = method.resample(DAY, rng=1)
    expected = studentized((days**2).sum(1), np.sqrt(error_variance(days)), result.estimate, log)
    assert_allclose(result.replicates, expected, atol=1e-4, rtol=1e-4)
    assert result.standard_error == pytest.approx(np.sqrt(2 / 3 * np.sum(DAY**4)))


def test_the_two_point_multiplier_has_the_right_moments():
    multipliers = hf.WildBootstrap().resample(DAY, n_resamples=9999, rng=1) / DAY
    assert_mean(multipliers**2, 1)
    assert_mean(multipliers**4, 31 / 25)
    assert np.dot([RARE_CHANCE, 1 - RARE_CHANCE], [RARE, USUAL]) == pytest.approx(1)


@pytest.mark.parametrize(("method", "published"), [(hf.WildBootstrap(), 0.8998), (hf.IIDBootstrap(), 0.9277)])
def test_coverage_matches_the_papers_table_2(method, published):
    days = hf.simulate.two_factor(10_000, 48, steps=480, rng=1)
    result = hf.VarianceInterval(log=False, method=method).run(days.returns, rng=1)
    assert_rate(covers(result, days.integrated_variance), published, 10_000)


def test_the_two_point_multiplier_takes_both_signs():
    multipliers = hf.WildBootstrap().resample(DAY, n_resamples=9, rng=1) / DAY
    assert_allclose(np.unique(multipliers.round(9)), [-np.sqrt(31 - 186**0.5) / 5, np.sqrt(31 + 186**0.5) / 5])
