import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference import stable as twin
from reference.draws import Streams
from scipy import integrate, stats
from support import SIGMAS, assert_mean, assert_rate, assert_same_law

import hfboot as hf
from hfboot._engine.seeds import stream_key

INDICES = [0.05, 0.3, 0.8, 0.95, 1 - 1e-7, 1, 1 + 1e-4, 1.2, 1.7, 1.999, 2]
SKEWNESSES = [-1, 0, 0.4, 1]


def shift(index, skewness):
    return 0 if index in (1, 2) else skewness * np.tan(np.pi * index / 2)


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("skewness", SKEWNESSES)
def test_variates_equal_the_twins(index, skewness):
    streams = Streams(np.frombuffer(stream_key("stable", 1), "<u4"), 32)
    near_one = abs(index - 1) < 1e-6  # where the textbook formula loses its digits
    expected = twin.variates(streams, 64, 1 if near_one else index, skewness).T.ravel()
    found = hf.simulate.stable(index, 2048, skewness=skewness, parameterization="S0", rng=1)
    expected -= 0 if near_one else shift(index, skewness)
    assert np.quantile(np.abs(found - expected) / (1 + np.abs(expected)), 0.999) < 2e-4 / min(index, 1)


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("skewness", SKEWNESSES)
def test_characteristic_function(index, skewness):
    x = hf.simulate.stable(index, 100_000, skewness=skewness, scale=0.7, location=3, rng=2)
    for u in (0.3, 1.5):
        size = (0.7 * u) ** index
        phase = 3 * u + size * (-2 / np.pi * skewness * np.log(u) if index == 1 else shift(index, skewness))
        assert_mean(np.cos(u * x - phase), np.exp(-size))
        assert_mean(np.sin(u * x - phase), 0)


@pytest.mark.parametrize(("index", "skewness"), [(0.5, 1), (0.99, -0.5), (1, 0.7), (1.01, 0.2), (1.5, -1), (2, 0)])
def test_same_law_as_scipy(index, skewness):
    theirs = stats.levy_stable.rvs(index, skewness, loc=1, scale=2, size=100_000, random_state=1)
    assert_same_law(hf.simulate.stable(index, 100_000, skewness=skewness, location=1, scale=2, rng=1), theirs)


def test_tails_pass_the_range_of_float32():
    x = hf.simulate.stable(0.05, 10**7, skewness=1, rng=1)
    assert np.isfinite(x).all()
    assert x.min() > 0
    for edge in (1e60, 1e100):
        assert_rate(x > edge, 2 * math.gamma(0.05) * math.sin(math.pi * 0.05 / 2) / math.pi * edge**-0.05)


def test_overflow_of_float64_is_told():
    with pytest.warns(hf.HfbootWarning, match="too large for float64"):
        assert not np.isnan(hf.simulate.stable(0.002, 1000, rng=1)).any()


@pytest.mark.parametrize("index", [0.5, 1, 1.6])
def test_every_instruction_set_gives_the_same_bits(isa, index, monkeypatch):
    found = hf.simulate.stable(index, 50_000, skewness=0.3, rng=1)
    monkeypatch.setattr("hfboot._engine.plans.ISA", "baseline")
    assert_array_equal(found, hf.simulate.stable(index, 50_000, skewness=0.3, rng=1))


def test_shapes():
    assert hf.simulate.stable(1.5, rng=1) == hf.simulate.stable(1.5, (40, 70), rng=1)[0, 0]
    assert hf.simulate.stable(1.5, 0).shape == (0,)


@pytest.mark.parametrize("index", [0.05, 0.5, 0.95, 1, 1.51, 1.91])
def test_tempered_variance_and_characteristic_function(index):
    x = hf.simulate.tempered_stable(index, 200_000, intensity=0.8, tempering=1.5, step=0.02, rng=1)
    second, fourth = (2 * 0.02 * 0.8 * math.gamma(order - index) * 1.5 ** (index - order) for order in (2, 4))

    def characteristic(u):
        # The Levy-Khintchine integral, with (1 - cos ux) / x^2 kept apart from the singular weight.
        def smooth(jump):
            return u**2 / 2 * np.sinc(u * jump / (2 * np.pi)) ** 2 * np.exp(-1.5 * jump)

        exponent = integrate.quad(smooth, 0, 30, weight="alg", wvar=(1 - index, 0), limit=200)[0]
        return np.exp(-2 * 0.02 * 0.8 * exponent)

    # Rare jumps carry these means, so their errors come from theory and not from the sample.
    assert abs(np.mean(x**2) - second) < SIGMAS * np.sqrt((fourth + 2 * second**2) / len(x))
    for u in (1, 4):
        variance = (1 + characteristic(2 * u)) / 2 - characteristic(u) ** 2
        assert abs(np.mean(np.cos(u * x)) - characteristic(u)) < SIGMAS * np.sqrt(variance / len(x))


@pytest.mark.parametrize("design", "ABCDEFGHIJ")
def test_each_design_has_its_index_and_scale(design):
    days = hf.simulate.activity_design(design, 40, 23_400, power=0.5, rng=1)
    result = hf.PowerVariationInterval(power=0.5, index=days.index, method=hf.Asymptotic()).run(days.returns)
    assert_allclose(np.median(result.estimate / days.integrated_scale), 1, atol=0.02)
