import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference import spot as twin
from support import assert_mean, rate_error

import hfboot as hf
from hfboot._realized.roughness import Roughness
from hfboot._spot.laws import OF_SQUARES, Learnt, best_bandwidth
from hfboot._spot.smoothing import Smoother, envelope

LAW = Learnt(Roughness(change=0.1, hurst=0.15, error=0, scatter=0.05), OF_SQUARES)


def inside(result, truth):
    return (result.low <= truth) & (truth <= result.high)


def assert_same(first, second, rows=slice(None)):
    for name in ("estimate", "low", "high", "bandwidth", "jumps_left_out"):
        assert_array_equal(getattr(first, name)[rows], getattr(second, name)[rows])


@pytest.fixture(scope="module")
def bars():
    trades = hf.simulate.rough_volatility(260, 39 * 40, steps=1, rng=1)
    truth = np.sqrt((trades.volatility**2).reshape(260, 39, 40).sum(axis=2))
    days = hf.simulate.candles(trades.returns, 39)
    return hf.Profile.fit(days[:160]), days[160:], truth[160:]


def test_the_envelope_matches_its_twin():
    squares = np.random.default_rng(1).standard_t(2, 120) ** 2
    variance = twin.volatility(np.sqrt(squares), 9, "gaussian", "both") ** 2
    found = envelope(squares[None], variance[None], Smoother("gaussian", 9, is_causal=False))
    assert_allclose(np.concatenate(found), twin.envelope(squares, 9), rtol=1e-9)


@pytest.mark.parametrize("dispersion", [OF_SQUARES, 0.3])
def test_null_days_have_the_stated_changes_and_noise(dispersion):
    variance, squares = LAW._replace(dispersion=dispersion).draw(np.random.default_rng(1), 4000, 40)
    logs = np.log(variance)
    for lag in (1, 7):
        assert_mean(np.square(logs[:, lag:] - logs[:, :-lag]).mean(axis=1), LAW.roughness.changes(lag) + 0.05)
    assert_mean((squares / variance)[:, 0], 1)
    assert_mean(((squares / variance)[:, 0] - 1) ** 2, dispersion)


@pytest.mark.parametrize("side", ["both", "past"])
def test_the_bandwidth_has_less_error_than_half_or_twice_of_it(side):
    law = Learnt(Roughness(change=0.03, hurst=0.3, error=0, scatter=0), dispersion=0.3)
    variance, squares = law.draw(np.random.default_rng(2), 300, 100)
    best = best_bandwidth(law, "gaussian", side == "past", 100)
    estimates = [[twin.volatility(day, k * best, "gaussian", side) for day in squares**0.5] for k in (1, 0.5, 2)]
    errors = np.log(np.square(estimates) / variance)[..., 20:80].var(axis=(1, 2))
    assert errors.argmin() == 0


@pytest.mark.parametrize(("n", "options"), [(390, {}), (288, {"pattern": "round_the_clock", "bursts": 2})])
def test_a_profile_makes_the_uniform_band_hold_rough_days(n, options):
    days = hf.simulate.rough_volatility(650, n, **options, steps=2 * n, rng=3)
    profile = hf.Profile.fit(days.returns[:250])

    def coverage(**given):
        return inside(hf.SpotVolatility(**given).run(days.returns[250:], rng=1), days.volatility[250:])

    assert coverage(uniform=True, periodicity=profile.periodicity).all(axis=1).mean() < 0.5
    assert coverage(uniform=True, profile=profile).all(axis=1).mean() > 0.95 - rate_error(0.95, 400)
    assert 0.93 < coverage(profile=profile).mean() < 0.98


def test_each_asset_gets_its_own_band_as_it_would_alone():
    market = np.array([hf.simulate.rough_volatility(63, 78, half_hour_change=c, rng=4).returns for c in (0, 0.6)])
    profiles = hf.Profile.fit(market[:, :60])
    spot = pickle.loads(pickle.dumps(hf.SpotVolatility(profile=profiles, uniform=True)))
    together = spot.run(market[:, 60:], rng=1)
    for asset in (0, 1):
        alone = hf.SpotVolatility(profile=profiles[asset], uniform=True).run(market[asset, 60:], rng=1)
        assert_same(together[asset], alone)
    calm, rough = np.log(together.high / together.low).mean(axis=(1, 2))
    assert calm < 0.8 * rough


def test_candles_have_less_error_and_a_band_that_holds(bars):
    profile, days, truth = bars
    closes, candles = (hf.SpotVolatility(profile=profile, estimator=e).run(days, rng=1) for e in ("realized", "range"))
    assert np.log(candles.estimate / truth).std() < 0.8 * np.log(closes.estimate / truth).std()
    assert np.log(candles.high / candles.low).mean() < 0.85 * np.log(closes.high / closes.low).mean()
    assert 0.93 < inside(candles, truth).mean() < 0.99


def test_the_closes_stand_in_for_missing_candles(bars):
    profile, days, _ = bars
    returns = np.array(list(days[:3]))
    with pytest.warns(hf.CandleWarning, match="no highs and lows"):
        found = hf.SpotVolatility(profile=profile, estimator="range", uniform=True).run(returns, rng=1)
    assert_same(found, hf.SpotVolatility(profile=profile, uniform=True).run(returns, rng=1))


@pytest.mark.parametrize(("jumps", "left_out"), [("exclude", 1), ("include", 0)])
def test_a_jump_in_a_candle_is_left_out_or_kept(bars, jumps, left_out):
    trades = np.random.default_rng(5).normal(0, 2.5e-4, (1, 39 * 40))
    trades[0, 820] += 0.03
    result = hf.SpotVolatility(profile=bars[0], estimator="range", jumps=jumps).run(hf.simulate.candles(trades, 39))
    assert result.jumps_left_out[0] == left_out
    assert (result.estimate[0, 20] < 2 * 2.5e-4 * np.sqrt(40)) == left_out


def test_options_that_clash_are_refused(bars):
    with pytest.raises(hf.InputError, match="needs a profile"):
        hf.SpotVolatility(estimator="range")
    with pytest.raises(hf.InputError, match="side='both'"):
        hf.SpotVolatility(estimator="range", side="past", profile=bars[0])
    with pytest.raises(hf.InputError, match="own roughness"):
        hf.SpotVolatility(roughness=3, profile=bars[0])
