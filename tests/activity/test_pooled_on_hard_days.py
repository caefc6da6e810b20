import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import gaussian_days, rate_error

import hfboot as hf
from hfboot._engine.pooling import Pooled, _allowing_for
from hfboot._realized.roughness import Roughness

TESTS = [hf.PooledActivityTest, hf.PooledGaussianityTest]


@pytest.fixture(scope="module")
def years():
    volatility = hf.simulate.rough_volatility(500, 130, hurst=0.08, half_hour_change=0.4, steps=780, rng=1).volatility
    return volatility * np.random.default_rng(1).standard_normal((24, 500, 130))


def test_rough_days_get_a_warning_or_with_a_profile_the_level(years):
    with pytest.warns(hf.RoughVolatilityWarning, match="Pass profile="):
        plain = hf.PooledActivityTest().run(years)
    assert plain.reject().mean() > 0.6
    profiles = hf.Profile.fit(years)
    for test in TESTS:
        assert test(profile=profiles).run(years).reject().mean() <= 0.05 + rate_error(0.05, len(years))


@pytest.mark.parametrize("test", TESTS)
def test_a_pure_jump_price_is_still_found_and_with_no_warning(test):
    days = hf.simulate.locally_stable(250, 78, index=1.5, steps=78, rng=1).returns
    assert test().run(days).reject(0.001)
    assert test(profile=hf.Profile.fit(days)).run(days).reject(0.01)


def test_a_profile_takes_out_a_spiky_pattern():
    days = gaussian_days(200, 78) * np.resize([1, 3], 78)
    assert hf.PooledActivityTest().run(days).index < 1.5
    result = hf.PooledActivityTest(profile=hf.Profile.fit(days), confidence_level=0.9999).run(days)
    assert result.low < 2 < result.high


def test_an_asset_gets_what_it_would_alone(years):
    profiles = hf.Profile.fit(years[:2, :60])
    together = hf.PooledActivityTest(profile=profiles).run(years[:2, :60])
    assert together.index[1] == hf.PooledActivityTest(profile=profiles[1]).run(years[1, :60]).index


def test_the_allowance_for_a_random_walk():
    # Its changes at the lags 1 and 4 are 2/3 and 11/3, which cancel. Unaveraged they are 1 and 4, which leave 1/3.
    plain = Pooled(np.ones(1), np.ones((1, 1)), 20, 0)
    found = _allowing_for(Roughness(change=2 / 3, hurst=0.5, error=0.25, scatter=9), plain, slopes=[2])
    bias = 2 * 0.08 / 3
    assert_allclose(found.contrasts, 1 - bias)
    assert_allclose(found.covariance, 1 + 4 * (0.25**2 + (0.32 / 3) ** 2) + (0.1 * bias) ** 2)


def test_a_tick_that_passes_for_thin_tails_gets_a_grid_on_which_it_does_not():
    days = hf.simulate.with_frictions(gaussian_days(40, 4200) * np.linspace(0.3, 1.5, 4200), tick=0.65, rng=1)
    with pytest.warns(hf.FineGridWarning, match="a step 3 times as long"):
        assert hf.PooledGaussianityTest().run(days).reject()
    with warnings.catch_warnings(action="error"):
        assert not hf.PooledGaussianityTest().run(days.reshape(40, -1, 3).sum(axis=2).round(12)).reject(0.001)


def test_a_wrong_profile_is_refused():
    for test in TESTS:
        with pytest.raises(TypeError, match="Profile.fit"):
            test(profile=1)
