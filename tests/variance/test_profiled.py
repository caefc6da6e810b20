"""The intervals from closes, with a profile."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import covers, rate_error

import hfboot as hf

PAST = 120
KINDS = [hf.VarianceInterval, hf.BetaInterval, hf.CovarianceInterval, hf.CorrelationInterval]


@cache
def steep():
    days = hf.simulate.rough_volatility(PAST + 4000, 78, pattern="steep_open", steps=312, rng=1)
    return hf.Profile.fit(days.returns[:PAST]), days.returns[PAST:], days.integrated_variance[PAST:]


@pytest.mark.parametrize("share", [0, 0.3])
def test_the_continuous_variance_is_covered_under_a_steep_open(share):
    profile, returns, truth = steep()
    places = np.random.default_rng(1).integers(78, size=(len(truth), 1))
    seen = returns + np.sqrt(share * truth)[:, None] * (np.arange(78) == places)
    result = hf.VarianceInterval(jumps="exclude", profile=profile).run(seen, rng=1, n_resamples=199)
    assert covers(result, truth).mean() > 0.95 - rate_error(0.95, len(truth))


def test_a_likely_jump_is_drawn_towards_its_local_variance():
    profile, returns, _ = steep()
    days = returns[:60].copy()
    days[:, 40] = np.geomspace(1e-3, 0.1, 60)
    scan = hf.JumpScan(profile=profile).run(days)
    is_alone = hf.JumpScan(profile=profile).run(returns[:60]).pvalue > 0.5
    weight = np.clip(np.log(0.2 / scan.pvalue) / np.log(200), 0, 1)
    assert np.any(is_alone & (weight > 0) & (weight < 1))
    square = days[:, 40] ** 2
    expected = np.sum(days**2, axis=1) - weight * (square - square / scan.statistic**2)
    found = hf.VarianceInterval(jumps="exclude", profile=profile, method=hf.Asymptotic()).run(days)
    assert_allclose(found.estimate[is_alone], expected[is_alone])


@pytest.mark.parametrize(("n", "of_variance", "of_beta"), [(3, 1, 3), (78, 2, 6), (390, 2, 9), (2340, 4, 24)])
def test_blocks_are_shorter(n, of_variance, of_beta):
    days = np.random.default_rng(1).standard_normal((22, max(n, 12)))
    profile = hf.Profile.fit(days, periodicity=False)
    assert hf.VarianceInterval(profile=profile).run(days[0, :n], rng=1).block_size == of_variance
    assert hf.BetaInterval(profile=profile).run(days[0, :n], days[1, :n], rng=1).block_size == of_beta


def test_a_beta_is_that_of_both_assets_over_the_pattern():
    profile, returns, _ = steep()
    y = returns[:5] + returns[5:10]
    x = returns[:5]
    found = hf.BetaInterval(profile=profile).run(y, x, rng=1)
    expected = hf.BetaInterval(block_size=6).run(*map(profile.periodicity.adjust, (y, x)), rng=1)
    assert_allclose([found.estimate, found.high], [expected.estimate, expected.high], rtol=1e-5)


@cache
def market():
    """Return profiles and later days of a clean asset, a noisy one, and one whose noise lasts."""
    random = np.random.default_rng(2)
    common, *own = 1e-3 * random.standard_normal((4, 64, 390))
    white = 1e-3 * random.standard_normal((64, 396))
    lasting = sum(white[:, lag : lag + 391] for lag in range(6))
    assets = {
        "clean": own[0],
        "noisy": own[1] + np.diff(white[:, :391]),
        "lasting": own[2] + np.diff(lasting + white[:, :391]),
    }
    panel = hf.Panel({symbol: hf.IntradayReturns(common + days) for symbol, days in assets.items()})
    return hf.Profile.fit(panel[:60]), panel[60:]


def test_each_asset_takes_the_estimator_and_the_bandwidth_of_its_noise():
    profiles, panel = market()
    options = [profile.noise.options() for profile in profiles.values()]
    assert options[:2] == [{}, {"estimator": "kernel", "bandwidth": 1}]
    assert options[2]["bandwidth"] >= 20  # the cautious 10 lags leave a bias of several standard errors
    result = hf.VarianceInterval(profile=profiles).run(panel, rng=1)
    assert result.estimator[:, 0].tolist() == ["realized", "kernel", "kernel"]
    for (symbol, profile), own in zip(profiles.items(), options, strict=True):
        assert_array_equal(
            result[symbol].high, hf.VarianceInterval(profile=profile, **own).run(panel[symbol], rng=1).high
        )


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize(("y", "x"), [("noisy", "clean"), ("clean", "noisy")])
def test_a_pair_takes_the_kernel_if_either_asset_is_noisy(kind, y, x):
    profiles, panel = market()
    assert set(kind(profile=profiles).run(panel[y], panel[x], rng=1).estimator) == {"kernel"}
    assert set(kind(profile=profiles, estimator="realized").run(panel[y], panel[x], rng=1).estimator) == {"realized"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_profile_is_checked_when_the_procedure_is_built(kind):
    with pytest.raises(TypeError, match="Profile.fit"):
        kind(profile=steep()[0].periodicity)
