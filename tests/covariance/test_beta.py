import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import beta as twin
from reference.draws import Streams
from support import assert_mean, assert_rate, assert_same_draws, assert_same_law, covers, day_key, gaussian_days

import hfboot as hf

PAIR = hf.simulate.bivariate(3, 50, rng=1)
Y, X = PAIR.y[0], PAIR.x[0]
METHODS = [None, hf.Asymptotic(), hf.PairsBootstrap()]


@given(st.integers(12, 400), st.integers(3, 12), st.integers(0, 999))
def test_replicates_equal_the_twins(n, size, seed):
    y, x = gaussian_days(2, n, seed=seed) * [[30], [1]]
    result = hf.BetaInterval(block_size=size).run(y + x, x, n_resamples=39, rng=seed, keep_replicates=True)
    assert_allclose([result.estimate, result.standard_error], twin.fit(y + x, x, size)[:2])
    expected = twin.replicates(y + x, x, Streams(day_key("beta", seed, y + x, x), 39), size)
    assert_same_draws(result.replicates, expected)


@pytest.mark.parametrize("size", [3, 4, 7, 50])
def test_the_shortcut_is_the_same_as_resampling_both_assets(size):
    y, x = hf.LocalGaussianBootstrap().resample(Y, X, block_size=size, n_resamples=40_000, rng=1)
    estimate, error, _ = twin.fit(y, x, size)
    result = hf.BetaInterval(block_size=size).run(Y, X, n_resamples=40_000, rng=1, keep_replicates=True)
    assert_same_law(result.replicates, (estimate - result.estimate) / error)


def test_pairs_equal_the_twin():
    result = hf.BetaInterval(method=hf.PairsBootstrap()).run(Y, X, rng=1, keep_replicates=True)
    assert_allclose([result.estimate, result.standard_error], twin.whole_day(Y, X, lagged=True))
    picks = Streams(day_key("beta", 1, Y, X), 999).words(50).astype(np.int64) * 50 >> 32
    assert_allclose(hf.PairsBootstrap().resample(Y, X, rng=1), [Y[picks], X[picks]])
    slope, error = twin.whole_day(Y[picks], X[picks], lagged=False)
    assert_allclose(result.replicates, (slope - result.estimate) / error, atol=1e-4)


@pytest.mark.parametrize(("method", "measured"), [(hf.Asymptotic(), 0.936), (None, 0.958)])
def test_coverage_matches_an_independent_numpy_run(method, measured):
    days = hf.simulate.bivariate(10_000, 48, steps=240, rng=1)
    result = hf.BetaInterval(block_size=4, method=method).run(days.y, days.x, rng=1)
    assert_rate(covers(result, days.integrated_beta), measured, 4000)


def test_the_models_truth_is_what_its_returns_estimate():
    days = hf.simulate.bivariate(10_000, 100, steps=100, rng=1)
    assert_mean((days.y * days.x).sum(1) - days.integrated_covariance[:, 0, 1], 0)
    assert_mean((days.y**2).sum(1), 0.110 + 0.398)
    assert_mean(days.integrated_covariance[:, 1, 1].clip(0, 1e3), 0.636)


def test_a_block_in_which_the_market_did_not_move_is_left_out():
    x = np.where(np.arange(50) // 5 == 3, 0, X)
    with pytest.warns(hf.HfbootWarning, match="estimator='kernel'"):
        result = hf.BetaInterval(block_size=5).run(Y, x, rng=1)
    assert_allclose([result.estimate, result.standard_error], twin.fit(Y[x != 0], X[x != 0], 5)[:2])
    assert result.low < result.estimate < result.high


@pytest.mark.parametrize("method", METHODS)
def test_an_exact_fit_has_no_width(method):
    result = hf.BetaInterval(method=method).run(2 * X, X, rng=1)
    assert (result.low, result.estimate, result.high) == pytest.approx((2, 2, 2))


def test_min_volatility_starts_from_three():
    sizes = hf.BetaInterval(block_size="min-volatility").run(PAIR.y, PAIR.x, rng=1).block_size
    assert np.all((sizes >= 5) & (sizes <= 10))


def sampled(prices, **options):
    return hf.intraday_returns(prices, **{"hours": "09:30-16:00", **options})


TIMES = pd.date_range("2024-07-01", "2024-07-05", freq="5min", tz="America/New_York")
MARKET = pd.Series(np.exp(gaussian_days(len(TIMES)).cumsum()), TIMES)


@pytest.mark.parametrize("restamp", [lambda p: p, lambda p: p.tz_convert("UTC"), lambda p: p.tz_localize(None)])
def test_days_are_matched_on_dates_and_times(restamp):
    asset = restamp(MARKET["2024-07-02 11:00":] ** 3)
    y = sampled(asset, hours="13:30-20:00") if str(asset.index.tz) == "UTC" else sampled(asset)
    with pytest.warns(hf.HfbootWarning, match="3 and 3 days. Only the 2"):
        result = hf.BetaInterval().run(y, sampled(MARKET[:"2024-07-03 13:00"]), rng=1)
    assert result.dates.astype(str).tolist() == ["2024-07-02", "2024-07-03"]
    assert result.n.tolist() == [60, 42]
    assert_allclose(result.estimate, 3)


def test_frames_are_matched_on_dates():
    dates = pd.date_range("2024-07-01", periods=3)
    result = hf.BetaInterval().run(pd.DataFrame(PAIR.y, dates), hf.IntradayReturns(PAIR.x[::-1], dates[::-1]), rng=1)
    assert result.low.tolist() == hf.BetaInterval().run(PAIR.y, PAIR.x, rng=1).low.tolist()


@pytest.mark.parametrize(
    ("y", "x", "message"),
    [
        (Y, X[:-1], "50 and 49 returns"),
        (PAIR.y, PAIR.x[:2], "3 and 2 days"),
        (Y, 0 * X, "In x: All 50 returns are zero"),
        (Y * np.nan, X, "In y: 50 of 50"),
        (pd.Series(Y), pd.Series(X, range(1, 51)), "different indexes"),
        (sampled(MARKET), sampled(MARKET, every="10min"), "same grid"),
        (sampled(MARKET[:"2024-07-01"]), sampled(MARKET["2024-07-02":]), "share no date"),
        (hf.IntradayReturns([Y], ["2024-07-01"]), hf.IntradayReturns([X], ["2024-07-02"]), "share no date"),
    ],
)
def test_series_that_cannot_be_paired(y, x, message):
    with pytest.raises(hf.InputError, match=message):
        hf.BetaInterval().run(y, x)


def test_any_number_of_assets_with_singular_blocks():
    assets = [*PAIR.y, X, 100 * (Y - X), np.where(np.arange(50) < 2, 0, PAIR.x[1])]
    drawn = hf.LocalGaussianBootstrap().resample(*assets, block_size=2, n_resamples=20_000, rng=1)
    assert_allclose(drawn[4], 100 * (drawn[0] - drawn[3]), atol=1e-9)
    assert np.abs(drawn[5][:, :2]).max() < 1e-12
    for first, second in [(0, 0), (0, 3), (1, 2), (4, 5)]:
        assert_mean((drawn[first] * drawn[second]).sum(1), assets[first] @ assets[second])


@pytest.mark.parametrize("size", [4, 7])
def test_the_percentile_interval_has_the_law_of_the_resampled_estimates(size):
    y, x = hf.LocalGaussianBootstrap().resample(Y, X, block_size=size, n_resamples=40_000, rng=1)
    interval = hf.BetaInterval(block_size=size, studentize=False)
    result = interval.run(Y, X, n_resamples=40_000, rng=1, keep_replicates=True)
    assert_same_law(result.replicates * result.standard_error, twin.fit(y, x, size)[0] - result.estimate)
    exact = interval.run(2 * X, X, rng=1)
    assert (exact.low, exact.high) == pytest.approx((2, 2))


@pytest.mark.parametrize(("jumps", "ending"), [("include", "beta."), ("exclude", "beta, without jumps.")])
def test_the_result_names_what_it_estimates(jumps, ending):
    assert ending in repr(hf.BetaInterval(jumps=jumps).run(Y, X))


@pytest.mark.parametrize("options", [{"estimator": "kernel"}, {"method": hf.PairsBootstrap()}])
def test_the_kernel_and_the_pairs_are_about_the_whole_days_slope(options):
    assert "whole day's slope" in repr(hf.BetaInterval(**options).run(Y, X))
