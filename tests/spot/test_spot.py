import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import spot as twin
from scipy.stats import chi2

import hfboot as hf

SIDES = ["both", "past"]


@given(
    st.integers(0, 2**32),
    st.floats(1.1, 80),
    st.sampled_from(["gaussian", "epanechnikov", "uniform"]),
    st.sampled_from(SIDES),
)
def test_the_estimate_matches_its_twin(seed, bandwidth, kernel, side):
    day = np.random.default_rng(seed).normal(0, 1e-8, 50)
    result = hf.SpotVolatility(bandwidth=bandwidth, kernel=kernel, side=side, jumps="include").run(day, n_resamples=39)
    assert_allclose(result.estimate, twin.volatility(day, bandwidth, kernel, side), rtol=1e-9)


def test_with_no_roughness_the_band_of_a_plain_mean_is_the_chi_square_one():
    spot = hf.SpotVolatility(bandwidth=10, kernel="uniform", side="past", roughness=0, jumps="include")
    result = spot.run(np.random.default_rng(1).normal(size=30), n_resamples=40_000, rng=1)
    for edge, share in ((result.low, 0.975), (result.high, 0.025)):
        assert_allclose(chi2.cdf(10 * (result.estimate / edge)[9:] ** 2, 10), share, atol=4 * np.sqrt(0.025 / 40_000))


@pytest.mark.parametrize("uniform", [False, True])
@pytest.mark.parametrize("side", SIDES)
def test_the_band_covers_on_rough_days(side, uniform):
    rng = np.random.default_rng(1)
    truth = np.exp(rng.normal(0, np.sqrt(7 / 78), (1000, 78)).cumsum(axis=1) / 2)
    spot = hf.SpotVolatility(side=side, uniform=uniform, jumps="include")
    result = spot.run(truth * rng.standard_normal(truth.shape), n_resamples=9999, rng=1)
    inside = (result.low <= truth) & (truth <= result.high)
    assert np.mean(inside.all(axis=1) if uniform else inside) == pytest.approx(0.95, abs=3.5 * np.sqrt(0.05 / 1000))


@pytest.mark.parametrize("side", SIDES)
def test_a_jump_is_left_out(side):
    day = np.random.default_rng(1).normal(0, 1e-3, 390)
    jumped = day + 0.03 * (np.arange(390) == 200)
    calm, robust = (hf.SpotVolatility(side=side).run(each, rng=1) for each in (day, jumped))
    assert robust.jumps_left_out == calm.jumps_left_out + 1
    assert_allclose(robust.estimate, calm.estimate, rtol=0.1)
    assert hf.SpotVolatility(side=side, jumps="include").run(jumped).estimate[200] > 4e-3


@given(st.integers(0, 2**32), st.integers(1, 77))
def test_the_past_knows_nothing_of_what_follows(seed, cut):
    days = np.random.default_rng(seed).standard_t(2, (2, 78))
    days[1, :cut] = days[0, :cut]
    result = hf.SpotVolatility(side="past").run(days, n_resamples=99, rng=1)
    for curve in (result.estimate, result.low, result.high):
        assert_allclose(curve[0, :cut], curve[1, :cut], rtol=1e-12)


@pytest.mark.parametrize("options", [{}, {"keep_replicates": True}, {"workers": 2}])
def test_a_day_gets_the_same_alone_as_among_short_and_unusable_ones(options):
    rng = np.random.default_rng(1)
    days, spot = [rng.normal(size=78), np.zeros(78), rng.normal(size=42)], hf.SpotVolatility()
    with pytest.warns(hf.HfbootWarning, match="1 of 3 days"):
        result = pickle.loads(pickle.dumps(spot.run(days, rng=1, **options)))
    assert_array_equal(result.high[2, :42], spot.run(days[2], rng=1, **options).high)
    assert np.isnan(result.estimate).sum(axis=1).tolist() == [0, 78, 36]
    assert len(result.paths()) == 120
    assert_array_equal(hf.plots.spot_volatility(result, 2).lines[0].get_ydata(), result.estimate[2, :42])


def test_a_periodicity_is_taken_out_and_put_back():
    factors, day = hf.simulate.diurnal_pattern(78), np.random.default_rng(1).normal(size=78)
    found = hf.SpotVolatility(periodicity=hf.Periodicity(factors)).run(factors * day, rng=1)
    assert_allclose(found.low, factors * hf.SpotVolatility().run(day, rng=1).low)


def test_agreement_with_r(real_data):
    days = hf.intraday_returns(hf.read_prices(real_data / "highfrequency" / "one_minute.csv", price="STOCK"))[:3]
    expected = pd.read_csv(real_data / "highfrequency" / "expected_spot.csv")
    seconds = {"gaussian_900": 900, "epanechnikov_1800": 1800, "gaussian_rule": expected["h_rule"][0]}
    for name, width in seconds.items():
        spot = hf.SpotVolatility(bandwidth=width / 300, kernel=name.partition("_")[0], jumps="include")
        assert_allclose(spot.run(days).estimate.ravel(), expected[name], rtol=1e-9)
    rolling = hf.SpotVolatility(bandwidth=10, kernel="uniform", side="past", jumps="include").run(days).estimate
    assert_allclose(np.sqrt(10) * rolling[:, 10:], expected["rm_rv_10"].to_numpy().reshape(3, -1)[:, 10:], rtol=1e-9)


@pytest.mark.parametrize(
    ("kernel", "deviation", "side", "uniform"),
    [("gaussian", 1, "both", False), ("epanechnikov", 5**-0.5, "past", True), ("uniform", 3**-0.5, "both", True)],
)
def test_the_default_bandwidth_and_the_band_equal_their_twins(kernel, deviation, side, uniform):
    spot, day = hf.SpotVolatility(kernel=kernel, side=side, uniform=uniform), np.random.default_rng(1).normal(size=40)
    result = spot.run(day, n_resamples=199, rng=3, keep_replicates=True, independent_days=False)
    assert result.bandwidth == pytest.approx(0.6 * np.sqrt(40) / deviation)
    shocks = np.random.default_rng([3, 40]).standard_normal((199, 2, 40))
    multiples, largest = twin.band(shocks, result.bandwidth, kernel, side, uniform)
    assert_allclose([result.low, result.high], multiples * result.estimate, rtol=1e-4)
    assert_allclose(result.replicates, largest, rtol=1e-4)
    assert (
        f"volatility{' from the past' * (side == 'past')}, with a {'uniform' if uniform else 'pointwise'} 95% band"
        in repr(result)
    )


@pytest.mark.parametrize(("kernel", "bandwidth", "width"), [("gaussian", 2, 10), ("uniform", 30, 60 / 3**0.5)])
def test_the_jumps_that_the_past_shows_equal_their_twins(kernel, bandwidth, width):
    random = np.random.default_rng(1)
    days = random.normal(size=(100, 70)) * (random.random((100, 70)) > 0.1)
    days[:, 0], days[:, [8, 60]] = 1, random.uniform([5, 3.5], [15, 6], (100, 2))
    result = hf.SpotVolatility(kernel=kernel, bandwidth=bandwidth, side="past").run(days, n_resamples=39)
    squares = np.array([twin.squares_so_far(day, width) for day in days])
    assert_allclose(
        result.estimate, [twin.volatility(np.sqrt(each), bandwidth, kernel, "past") for each in squares], rtol=1e-7
    )
    assert result.jumps_left_out.tolist() == (squares != days**2).sum(1).tolist()


@pytest.mark.parametrize("own", [False, True])
def test_days_share_their_band_unless_asked(own):
    days = np.random.default_rng(1).normal(size=(2, 30))
    for options in ({"independent_days": own}, {"keep_replicates": own}):
        result = hf.SpotVolatility().run(days, n_resamples=39, rng=1, **options)
        assert np.allclose(*(result.high / result.estimate)) != own


def test_the_paths_are_dated_and_a_still_spell_has_no_upper_edge():
    returns = np.random.default_rng(1).normal(0, 1e-3, 31) * (np.arange(31) // 4 != 3)
    prices = pd.Series(np.exp(returns.cumsum()), pd.date_range("2024-01-02 09:30", periods=31, freq="5min"))
    paths = hf.SpotVolatility(kernel="uniform", bandwidth=2).run(hf.intraday_returns(prices), n_resamples=39).paths()
    assert list(paths)[:3] == ["date", "time", "day"]
    assert paths.query("estimate == 0")["high"].tolist() == [np.inf] * 2
