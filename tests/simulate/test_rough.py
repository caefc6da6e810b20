import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import assert_mean

import hfboot as hf

rough = hf.simulate.rough_volatility


def changes(days, width):
    """Return each day's mean squared change in the mean log variance of neighbouring blocks."""
    blocks = np.log(days.volatility**2).reshape(len(days.volatility), -1, width).mean(axis=2)
    return (np.diff(blocks) ** 2).mean(axis=1)


@pytest.mark.parametrize("hurst", [0.1, 0.3, 0.5])
def test_the_log_variance_has_the_stated_change_and_exponent(hurst):
    days = rough(400, 780, hurst=hurst, half_hour_change=0.3, pattern="flat", steps=780, rng=1)
    assert_mean(changes(days, 60), 0.3)
    assert_mean(changes(days, 30), 0.3 / 2 ** (2 * hurst))


@pytest.mark.parametrize("pattern", ["steep_open", "round_the_clock"])
def test_returns_are_normal_given_their_volatility(pattern):
    days = rough(500, 39, pattern=pattern, bursts=2, jump_intensity=1, steps=156, rng=1)
    scores = ((days.returns - days.jumps) / days.volatility).ravel()
    assert_mean(scores**2, 1)
    assert_mean(scores**4, 3)
    assert_allclose((days.volatility**2).sum(axis=1), days.integrated_variance)
    assert_mean(days.integrated_variance, 1e-4)
    assert_mean(days.jump_variation, 3e-5)


def test_the_steep_open_is_over_three_times_midday():
    volatility = rough(1, 78, pattern="steep_open", half_hour_change=0, rng=1).volatility[0]
    assert 3 < volatility[0] / volatility[39] < 4


def test_a_release_starts_a_burst_of_the_stated_height():
    variance = rough(400, 1440, pattern="round_the_clock", half_hour_change=0, steps=1440, rng=1).volatility ** 2
    assert_mean(np.log(variance[:, 510] / variance[:, 509] - 1), np.log(3) - 0.5 / 10)


def test_random_bursts_come_at_the_stated_rate():
    volatility = rough(1000, 390, pattern="flat", half_hour_change=0, bursts=1.5, steps=390, rng=1).volatility
    assert_mean((volatility[:, 1:] > 1.001 * volatility[:, :-1]).sum(axis=1), 1.5)


def test_leverage_raises_the_volatility_after_a_fall():
    days = rough(300, 130, hurst=0.5, pattern="flat", leverage=-0.6, steps=130, rng=1)
    moves = np.diff(np.log(days.volatility))
    assert_mean(((days.returns / days.volatility)[:, :-1] * moves).mean(axis=1) / moves.std(), -0.6)


def test_the_daily_totals_persist():
    level = np.log(rough(5000, 2, persistence=0.8, steps=2, rng=1).integrated_variance / 1e-4) / 0.6 + 0.3
    surprise = level[1:] - 0.8 * level[:-1]
    assert_mean(surprise * level[:-1], 0)
    assert_mean(surprise**2, 1 - 0.8**2)


@pytest.mark.parametrize(
    "option", [{"hurst": 0}, {"half_hour_change": -1}, {"pattern": "w"}, {"bursts": -1}, {"persistence": 1}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(hf.InputError, match=next(iter(option))):
        rough(1, 10, **option)
