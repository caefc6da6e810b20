"""The models against the parameters and moments that the papers print."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import paths as twin
from reference.activity import moment
from scipy import signal
from support import assert_mean

import hfboot as hf
from hfboot.simulate._activity import _simulate
from hfboot.simulate._two_assets import _affine_jumps, _jump_times

# Table 1 of Hounyo and Varneskov (2015): the index, and the other jumps' (index, factor, intensity) or (rate, size).
DESIGNS = {
    "A": (2, (0.1, 0.0119, 0.125)),
    "B": (2, (0.5, 0.0161, 0.4)),
    "C": (2, (0.8, 0.0106, 0.1)),
    "D": (2, (0.9, 0.0161, 0.1)),
    "E": (2, (0.1, 1)),
    "F": (2, (1, 1.5)),
    "G": (1.51, (0, 0)),
    "H": (1.91, (0.1, 1)),
    "I": (1.51, (0.05, 0.0106, 0.1)),
    "J": (1.91, (0.05, 0.0106, 0.1)),
}
DAYS = 40_000


def source():
    return np.random.Generator(np.random.SFC64(1))


def tempered_exponent(u, index, intensity, tempering):
    return 2 * intensity * math.gamma(-index) * (((tempering + 1j * u) ** index).real - tempering**index)


def other_jumps(design):
    diffusion = _simulate(DAYS, 2, DESIGNS[design][0], 0.7, 2, source(), tempered=True).returns
    return (hf.simulate.activity_design(design, DAYS, 2, steps=2, rng=1).returns - diffusion).sum(1)


@pytest.mark.parametrize("design", DESIGNS)
def test_each_designs_other_jumps_have_their_characteristic_function(design):
    jumps, (index, law) = other_jumps(design), DESIGNS[design]
    assert hf.simulate.activity_design(design, 1, 2, steps=2).index == index
    for u in (0.7, 3, 30):
        if len(law) == 2:
            exponent = law[0] * np.expm1(-((u * law[1]) ** 2) / 2)
        else:
            exponent = tempered_exponent(u * law[1], law[0], law[2], 0.015)
        assert_mean(np.cos(u * jumps), np.exp(exponent))


@pytest.mark.parametrize("design", "AB")
def test_the_first_designs_jumps_vary_by_the_published_tenth(design):
    assert_mean(other_jumps(design) ** 2, 0.1)


def test_the_pure_jump_designs_are_tempered_stable_under_the_two_factor_volatility():
    random = source()
    volatility = twin.two_factor_volatility(random, random.standard_normal((2, DAYS, 1)))
    scaled = (hf.simulate.activity_design("G", DAYS, 1, steps=1, rng=1).returns - 0.03) / volatility
    on_a_clock = hf.simulate.gaussianity_design(3, DAYS, 1, steps=1, rng=1).returns
    for u in (0.2, 0.6):
        exponent = tempered_exponent(u, 1.51, 1, 0.25)
        assert_mean(np.cos(u * scaled), np.exp(exponent))
        assert_mean(np.cos(u * on_a_clock) - np.exp(exponent * volatility**2), 0)


def test_the_gaussianity_designs_take_their_jumps_from_a_and_f():
    one, two, three, four = (hf.simulate.gaussianity_design(each, 5000, 2, steps=2, rng=1) for each in (1, 2, 3, 4))
    for days, design in ((one, "A"), (two, "F")):
        assert_allclose(days.returns, hf.simulate.activity_design(design, 5000, 2, steps=2, rng=1).returns)
    assert_mean((four.returns - three.returns).sum(1) ** 2, 1.5**2)


def test_the_diffusion_of_the_activity_designs_equals_its_twin():
    random = source()
    shocks = random.standard_normal((2, 9, 20))
    volatility = twin.two_factor_volatility(random, shocks)
    driver = -0.3 * shocks.sum(0) + np.sqrt(0.82) * random.standard_normal((9, 20))
    days = hf.simulate.locally_stable(9, 20, index=2, steps=20, rng=1)
    assert_allclose(days.returns, 0.03 / 20 + volatility * driver / np.sqrt(20))
    assert_allclose(days.integrated_scale, moment(0.7, 2) * np.mean(volatility**0.7, axis=1))


@pytest.mark.parametrize("options", [{}, {"leverage": (0.2, -0.7)}])
def test_the_two_factor_model_equals_its_twin(options):
    random, leverage = source(), np.array(options.get("leverage", (-0.3, -0.3)))
    shocks = random.standard_normal((3, 9, 20))
    volatility = twin.two_factor_volatility(random, shocks)
    driver = np.tensordot([*leverage, np.sqrt(1 - leverage @ leverage)], shocks, 1)
    days = hf.simulate.two_factor(9, 20, steps=20, rng=1, **options)
    assert_allclose(days.returns, 0.03 / 20 + volatility * driver / np.sqrt(20))
    assert_allclose(days.integrated_variance, np.mean(volatility**2, axis=1))


def test_hestons_model_equals_its_twin():
    random, (speed, mean, gamma) = source(), np.array([5, 0.04, 0.05]) / 252
    start = random.gamma(2 * speed * mean / gamma**2, gamma**2 / (2 * speed), 9)
    shocks, own = random.standard_normal((2, 9, 20))
    v = twin.square_root_process(start, shocks, speed, mean, gamma)
    expected = (0.05 / 252 - v / 2) / 20 + np.sqrt(v / 20) * (np.sqrt(0.75) * own - 0.5 * shocks)
    assert_allclose(hf.simulate.heston(9, 20, steps=20, rng=1).returns, expected)


def test_the_bivariate_model_equals_its_twin():
    random = source()
    first, second, correlation = twin.bivariate(random, (9, 20))
    market, own = random.standard_normal((2, 9, 20))
    days = hf.simulate.bivariate(9, 20, steps=20, rng=1)
    assert_allclose(days.x, np.sqrt(second / 20) * market)
    assert_allclose(days.y, np.sqrt(first / 20) * (correlation * market + np.sqrt(1 - correlation**2) * own))
    assert_allclose(days.integrated_beta, np.mean(correlation * np.sqrt(first / second), axis=1))


def test_two_assets_noise_and_moving_volatility():
    noisy = hf.simulate.two_assets(5000, 10, jump_intensity=0, noise=3, rng=1).target.returns
    assert_mean((noisy[:, 1:] * noisy[:, :-1]).mean(1), -9)
    moving = hf.simulate.two_assets(20_000, 10, jump_intensity=0, intraday_volatility=2, rng=1).source.returns
    # The log of a squared normal has the variance pi^2 / 2.
    assert_mean(np.log((moving[:, 9] / moving[:, 0]) ** 2) ** 2, 0.9 * 2**2 + np.pi**2)


def test_affine_intensities_follow_the_prices_at_the_open():
    slopes = np.array([[0.01, -0.02], [0.015, 0]])
    pair = hf.simulate.two_assets(8000, 3, jump_intensity=(0.5, 1), affine=slopes, rng=1)
    moves = np.array([pair.target.returns.sum(1), pair.source.returns.sum(1)])
    rates = np.maximum([[0.5], [1]] + slopes @ (moves.cumsum(1) - moves), 0)
    for asset, rate in zip((pair.target, pair.source), rates, strict=True):
        assert rate.std() > 0.1
        for weight in (1, rate - rate.mean()):
            assert_mean(weight * (asset.jump_variation - 0.5 * rate), 0)
    with pytest.raises(hf.InputError, match="^affine"):
        hf.simulate.two_assets(10, 3, affine=0.1, cojump_share=0.5)


def test_the_integrated_scale_of_the_pure_jump_designs_equals_its_twin():
    random = source()
    volatility = twin.two_factor_volatility(random, random.standard_normal((2, 9, 20)))
    # Over short times, the Levy density |x|^-2.51 is that of a stable law with the exponent -(this / 2) |u|^1.51.
    multiple = (-4 * math.gamma(-1.51) * math.cos(math.pi * 1.51 / 2)) ** (1 / 1.51)
    for days, power in [
        (hf.simulate.activity_design("G", 9, 20, steps=20, rng=1), 0.7),
        (hf.simulate.gaussianity_design(3, 9, 20, steps=20, rng=1), 2 * 0.7 / 1.51),
    ]:
        assert_allclose(days.integrated_scale, moment(0.7, 1.51) * multiple**0.7 * np.mean(volatility**power, axis=1))


def test_a_locally_stable_step_has_the_stated_characteristic_function():
    random = source()
    volatility = twin.two_factor_volatility(random, random.standard_normal((2, DAYS, 3)))
    steps = (hf.simulate.locally_stable(DAYS, 3, index=1.5, steps=3, rng=1).returns - 0.01) / volatility
    assert_mean(np.cos(2 * steps), np.exp(-(2**1.5) / 2 / 3))


@pytest.mark.parametrize("design", [True, 0, 5])
def test_there_are_four_gaussianity_designs(design):
    with pytest.raises(hf.InputError, match="design must be"):
        hf.simulate.gaussianity_design(design, 1, 2)


def test_the_diffusion_of_two_assets_equals_its_twin():
    random = source()

    def linked(shape, correlation):
        first, second = random.standard_normal((2, *shape))
        return np.array([first, correlation * first + np.sqrt(1 - correlation**2) * second])

    shocks = linked((10,), 0.3)[:, :-1] * np.append(1, np.full(8, np.sqrt(1 - 0.97**2)))
    logs = 0.7 * signal.lfilter([1], [1, -0.97], shocks)[..., None] - 0.245 + linked((9, 5), 0.3).cumsum(2) * 2 / 5**0.5
    t = np.linspace(0.1, 0.9, 5)
    variance = np.exp(logs) * (0.88929198 + 0.75 * np.exp(-10 * t) + 0.25 * np.exp(-10 * (1 - t))) ** 2
    returns = np.sqrt(variance / 5) * linked((9, 5), -0.6) + np.diff(random.normal(0, 0.1, (2, 9, 6)))
    options = {"common_volatility": 0.3, "intraday_volatility": 2, "correlation": -0.6, "diurnal": True, "noise": 0.1}
    pair = hf.simulate.two_assets(9, 5, **options, rng=1)
    assert_allclose([each.returns - each.jumps for each in (pair.target, pair.source)], returns)
    assert_allclose([each.integrated_variance for each in (pair.target, pair.source)], variance.mean(2))


def test_frictions_equal_their_twin():
    days, random = 1e-3 * np.random.default_rng(1).normal(size=(3, 30)), source()
    unit = np.sqrt(np.mean(days**2, axis=1, keepdims=True))
    prices = np.pad(days.cumsum(1), [(0, 0), (1, 0)]) + 0.3 * unit * random.standard_normal((3, 31))
    prices = 0.5 * unit * np.floor(prices / (0.5 * unit) + random.random((3, 1)))
    for day, step in np.argwhere(random.random((3, 30)) < 0.2):
        prices[day, step + 1] = prices[day, step]
    assert_allclose(hf.simulate.with_frictions(days, stale=0.2, tick=0.5, noise=0.3, rng=1), np.diff(prices))


def test_affine_jumps_fall_within_the_day_whose_open_set_their_rate():
    class Counted:
        poisson, normal, random = (
            np.rint,
            staticmethod(lambda *shape: np.ones(shape[-1])),
            staticmethod(lambda n: np.full(n, 0.3)),
        )

    (times, _), _ = _affine_jumps(Counted, np.zeros((2, 3)), np.array([1, 0]), np.eye(2), 1)
    assert_allclose(times, [0.3, 1.3, 1.3, 2.3, 2.3, 2.3, 2.3])


def test_excitation_fades_at_the_stated_rate():
    rates, branching = np.array([0, 0.002]), np.array([[0, 1], [0, 0]])
    children, parents = _jump_times(source(), 10**6, rates, 0, branching, decay=4)
    parents = np.sort(parents)
    assert_mean(children - parents[parents.searchsorted(children) - 1], 1 / 4)


@pytest.mark.parametrize(
    ("model", "option", "message"),
    [
        (hf.simulate.two_assets, {"jump_intensity": -1}, "not be negative"),
        (hf.simulate.two_assets, {"jump_intensity": [1, 1, 1]}, "have the shape"),
        (hf.simulate.two_assets, {"excitation": 1}, "eigenvalues below 1"),
        (hf.simulate.two_assets, {"affine": np.inf}, "be finite"),
        (hf.simulate.two_factor, {"mean_reversion": (-0.5, 1)}, "mean_reversion"),
        (hf.simulate.two_factor, {"leverage": (0.8, 0.8)}, "sum to at most 1"),
    ],
)
def test_a_model_that_cannot_be_is_refused(model, option, message):
    with pytest.raises(hf.InputError, match=message):
        model(2, 2, **option)


def test_frictions_refuse_what_are_no_days_or_chances():
    days = np.ones((2, 3))
    assert hf.simulate.with_frictions(days[0], stale=[1, 0, 1]).tolist() == [0, 2, 0]
    for returns, stale in [([days], 0), ([], 0), (days * np.nan, 0), (days, -0.5), (days, 1.5), (days, [0, 0])]:
        with pytest.raises(hf.InputError, match="^(returns|stale) must"):
            hf.simulate.with_frictions(returns, stale=stale)


def test_stable_draws_take_their_scale_and_tell_of_overflow():
    assert_allclose(hf.simulate.stable(1.5, 9, scale=2, rng=1), 2 * hf.simulate.stable(1.5, 9, rng=1))
    with pytest.warns(hf.HfbootWarning, match="too large for float64"):
        hf.simulate.stable(1.5, 99, scale=1e308, rng=1)


def test_the_first_day_has_its_jumps():
    assert_mean(hf.simulate.two_assets(1, 200, jump_intensity=400, rng=1).target.jumps ** 2, 400 * 0.5 / 200)


def test_a_long_tempered_step_is_summed_from_pieces():
    assert_mean(hf.simulate.tempered_stable(0.5, 4000, tempering=2, rng=1) ** 2, 2 * math.gamma(1.5) * 2**-1.5)
