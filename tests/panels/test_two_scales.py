"""The two-scale, robust and subsampled matrices."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import matrices as twin
from support import assert_mean

import hfboot as hf
from hfboot.measures import covariance_matrix

SEEDS = st.integers(0, 2**32)


def paths(seed, assets, n):
    """Noisy, correlated log prices with a common jump."""
    random = np.random.default_rng(seed)
    moves = random.normal(size=(assets, n)) + random.normal(size=n) + 25 * (np.arange(n) == n // 2)
    return moves.cumsum(axis=1) + random.normal(0, 0.5, (assets, n))


@settings(max_examples=8)
@given(SEEDS, st.integers(1, 3), st.integers(1, 3), st.integers(1, 6), st.sampled_from([1, 1e-8]))
def test_each_matches_its_twin_in_any_units(seed, assets, fast, more, unit):
    levels = unit * paths(seed, assets, 120)
    returns = np.diff(levels)
    slow = fast + more
    close = {"rtol": 1e-9, "atol": 1e-10 * unit**2}
    assert_allclose(covariance_matrix(returns, "subsampled", slow=slow), twin.subsampled(returns.T, slow), **close)
    for adjust in (False, True):
        expected = [[twin.two_scale(x, y, slow, fast, adjust) for x in levels] for y in levels]
        assert_allclose(covariance_matrix(returns, "two-scale", slow=slow, fast=fast, adjust=adjust), expected, **close)

    clock = np.arange(120)
    calms = [twin.robust_variance(x, clock, slow, fast) for x in levels]
    found = covariance_matrix(returns, "robust-two-scale", slow=slow, fast=fast)
    assert_allclose(found.diagonal(), [variance for variance, _ in calms], **close)
    if assets > 1:
        assert_allclose(found[0, 1], twin.robust_covariance(*levels[:2], clock, slow, fast, False, *calms[:2]), **close)


def test_pairs_are_cut_by_each_assets_own_ticks_and_by_the_time_that_passed():
    random = np.random.default_rng(1)
    times = [np.unique([0, 899, *(900 * random.random(count) ** 2).astype(int)]) for count in (600, 250)]
    levels = [1e-4 * path[own] for path, own in zip(paths(1, 2, 900), times, strict=True)]
    prices = {i: pd.Series(np.exp(levels[i]), pd.to_datetime(times[i], unit="s")) for i in range(2)}
    pair = np.vstack([[0, 0], twin.refresh_returns(times, levels).cumsum(axis=0)]).T
    calms = [twin.robust_variance(x, own, 8, 2) for x, own in zip(levels, times, strict=True)]
    robust = twin.robust_covariance(*pair, twin.refresh_times(times), 8, 2, True, *calms)
    options = {"pairwise": True, "slow": 8, "fast": 2, "day": 0}
    assert_allclose(
        covariance_matrix(prices, "robust-two-scale", **options), [[calms[0][0], robust], [robust, calms[1][0]]], 1e-9
    )
    assert_allclose(covariance_matrix(prices, "two-scale", **options)[0, 1], twin.two_scale(*pair, 8, 2, True), 1e-9)


def test_they_extend_the_measures_of_one_asset():
    returns = np.diff(paths(1, 3, 200))
    assert_allclose(covariance_matrix(returns, "two-scale").diagonal(), hf.measures.two_scale_variance(returns))
    assert_allclose(covariance_matrix(returns, "subsampled", slow=1), returns @ returns.T)
    bartlett = covariance_matrix(returns, "kernel", kernel="bartlett", bandwidth=14)
    assert_allclose(covariance_matrix(returns, "subsampled"), bartlett)


def test_two_scales_remove_noise_and_the_robust_form_a_jump():
    random = np.random.default_rng(1)
    moves = (random.normal(size=(2, 150, 1000)) + random.normal(size=(150, 1000))) / np.sqrt(1000)
    returns = moves + np.diff(random.normal(0, 0.05, (2, 150, 1001)))
    plain = covariance_matrix(returns, "two-scale", slow=10, adjust=True)
    assert_mean(plain[:, 0, 0], 2)
    assert_mean(plain[:, 0, 1], 1)
    returns[:, :, 500] += 3
    robust = covariance_matrix(returns, "robust-two-scale", slow=10, adjust=True)
    assert_mean(robust[:, 0, 1], 1)


def test_a_price_that_seldom_changes_keeps_its_variance():
    returns = np.zeros((1, 400))
    returns[0, 5::100] = 1
    returns[0, 6::100] = -0.5
    assert covariance_matrix(returns, "robust-two-scale").item() > 0
    assert not covariance_matrix(0 * returns, "robust-two-scale").any()


@pytest.mark.filterwarnings("ignore::hfboot.SingularMatrixWarning")
@pytest.mark.parametrize("estimator", ["two-scale", "robust-two-scale"])
def test_they_are_mended_when_asked(estimator):
    noise = np.diff(np.random.default_rng(1).normal(size=(10, 40)))
    raw, mended = (covariance_matrix(noise, estimator, psd=psd) for psd in (False, True))
    assert np.linalg.eigvalsh(raw)[0] < -1e-3
    assert_allclose(mended, hf.measures.nearest_psd(raw), atol=1e-12)


@pytest.mark.parametrize(
    ("options", "fewest"),
    [
        ({"estimator": "two-scale"}, 2),
        ({"estimator": "two-scale", "fast": 3}, 9),
        ({"estimator": "subsampled", "slow": 5}, 5),
        ({"estimator": "robust-two-scale"}, 16),
        ({"estimator": "robust-two-scale", "fast": 2}, 49),
        ({"estimator": "robust-two-scale", "slow": 7}, 21),
    ],
)
def test_every_day_from_the_shortest_on_has_a_matrix(options, fewest):
    days = np.random.default_rng(1).normal(size=(2, fewest + 12))
    for n in range(fewest, fewest + 12):
        assert np.isfinite(covariance_matrix(days[:, :n], **options)).all()
    with pytest.warns(hf.PartialDataWarning, match=f"fewer than {fewest} returns"):
        covariance_matrix(days[:, : fewest - 1], **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": "two-scale", "slow": 3, "fast": 3}, "slow must be more than fast"),
        ({"estimator": "subsampled", "fast": 2}, "fast goes with estimator='two-scale'"),
        ({"slow": 5}, "slow goes with"),
    ],
)
def test_bad_scales(options, message):
    with pytest.raises(hf.InputError, match=message):
        covariance_matrix(np.diff(paths(1, 2, 50)), **options)


def test_agreement_with_r(real_data):
    folder = real_data / "highfrequency"
    prices = hf.read_panel(folder / "multi_trades.csv.gz", symbols=["ETF", "AAA", "BBB"])
    expected = pd.read_csv(folder / "expected_async_covariance.csv", index_col=[0, 1]).sort_index()
    entries = [0, 1, 2, 0, 0, 1, 1], [0, 1, 2, 1, 2, 2, 0]
    for function, estimator in (("rTSCov", "two-scale"), ("rRTSCov", "robust-two-scale")):
        for slow, fast in ((300, 1), (30, 1), (30, 3)):
            found = covariance_matrix(prices, estimator, pairwise=True, slow=slow, fast=fast, day=0)
            assert_allclose(found[entries], expected.loc[function, f"K={slow} J={fast}"], rtol=1e-10)

    # The package's Hayashi-Yoshida is the realized matrix at one second. It carries the prices out to both bells.
    bells = pd.to_datetime(["2014-09-17 09:30", "2014-09-17 16:00"])
    carried = {
        symbol: pd.concat([own, own.iloc[[0, -1]].set_axis(bells)]).sort_index() for symbol, own in prices.items()
    }
    with pytest.warns(hf.ZeroReturnsWarning):
        found = covariance_matrix(hf.intraday_panel(carried, "1s", hours="09:30-16:00"), day=0)
    for function in ("rCov", "rHYCov"):
        assert_allclose(found[entries], expected.loc[function, "1s"], rtol=1e-9)
