import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference import paths as twin
from support import assert_mean, assert_rate

import hfboot as hf
from hfboot.simulate import _paths as paths

MODELS = [hf.simulate.heston, hf.simulate.two_factor]


@pytest.mark.parametrize(
    ("name", "options"), [("square_root_process", (2, 0.1, 3)), ("linear_process", (2, 0.1, 1, 0.3))]
)
def test_schemes_equal_their_twins(name, options):
    shocks, start, out = np.random.default_rng(0).standard_normal((5, 40)), np.linspace(0, 1, 5), np.empty((5, 40))
    named = dict(zip(("speed", "mean", "volatility", "feedback"), options, strict=False))
    getattr(paths, name)(start, shocks, **named, out=out)
    assert_allclose(out, getattr(twin, name)(start, shocks, *options), atol=1e-12)


def test_spliced_exp_equals_its_twin():
    x = np.linspace(-3, 5, 101)[None]
    out = x.copy()
    paths.spliced_exp(out)
    assert_allclose(out, twin.spliced_exp(x))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("diurnal", [False, True])
def test_realized_variance_is_unbiased_for_the_true_one(model, diurnal):
    days = model(5000, 50, drift=0, diurnal=diurnal, steps=200, rng=1)
    realized = (days.returns**2).sum(1)
    assert_mean((realized - days.integrated_variance).clip(-50, 50), 0)
    assert np.corrcoef(np.log(realized), np.log(days.integrated_variance))[0, 1] > 0.1


def test_heston_starts_from_its_stationary_law():
    variance = hf.simulate.heston(20_000, 10, volatility_of_variance=0.5 / 252, steps=10, rng=1).integrated_variance
    assert_mean(variance, 0.04 / 252)
    assert_mean((variance - 0.04 / 252) ** 2, 0.04 / 252 * (0.5 / 252) ** 2 / (2 * 5 / 252))


@pytest.mark.parametrize(
    ("model", "options"),
    [(hf.simulate.heston, {"volatility_of_variance": 0.01, "mean_reversion": 5}), (hf.simulate.two_factor, {})],
)
def test_leverage_makes_volatility_rise_after_a_fall(model, options):
    returns = model(20_000, 20, steps=100, rng=1, **options).returns
    assert np.corrcoef(np.sign(returns[:, :5].sum(1)), np.log((returns[:, 5:] ** 2).sum(1)))[0, 1] < -4 / np.sqrt(
        20_000
    )


def test_the_diurnal_pattern_shapes_the_variance():
    pattern = hf.simulate.diurnal_pattern(100)
    assert np.mean(hf.simulate.diurnal_pattern(10_000) ** 2) == pytest.approx(1, abs=1e-4)
    returns = hf.simulate.heston(20_000, 100, diurnal=True, steps=100, rng=1).returns
    for slot in (0, 50, 99):
        assert_mean(returns[:, slot] ** 2 * 100 / (0.04 / 252), pattern[slot] ** 2)


@pytest.mark.parametrize("model", MODELS)
def test_jumps_are_compound_poisson_and_add_to_the_same_diffusion(model):
    days = model(20_000, 10, jump_intensity=0.5, jump_variance=2.0, steps=10, rng=1)
    assert_rate(days.jump_variation > 0, 1 - np.exp(-0.5))
    assert_mean(days.jump_variation, 1.0)
    assert_mean((days.jumps**2).sum(1), 1.0)
    assert_array_equal(days.returns, model(20_000, 10, steps=10, rng=1).returns + days.jumps)


@pytest.mark.parametrize("option", [{"steps": 0}, {"jump_intensity": -1}, {"leverage": 2}, {"diurnal": 1}])
@pytest.mark.parametrize("model", MODELS)
def test_a_bad_option_is_named(model, option):
    with pytest.raises((hf.InputError, TypeError), match=next(iter(option))):
        model(1, 10, **option)
