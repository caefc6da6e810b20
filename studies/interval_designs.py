"""Two assets whose volatilities and correlation move, seen through stale prices, ticks and noise."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import signal

import hfboot as hf
from studies.common import Array


class Scenario(NamedTuple):
    """Ticks and noise are in standard deviations of one return."""

    stale: float = 0
    tick: float = 0
    noise: float = 0
    noise_memory: float = 0  # its autocorrelation
    stale_run: float = 0  # the mean length of a run of missed updates, if they cluster
    jumps: str = ""  # the option that is asked for, if the prices jump
    fisher: float = 0.7  # the mean of the correlation's inverse hyperbolic tangent
    wildness: float = 1


class Days(NamedTuple):
    y: Array
    x: Array
    matrix: Array  # each day's yy, xy and xx
    mean_beta: Array


MILD = {"stale": 0.1, "tick": 0.5, "noise": 0.5}
ALL = {"stale": 0.25, "tick": 1, "noise": 1}
ONLY_ZEROS = {
    "Clean": Scenario(),
    **{f"{share:g}% stale": Scenario(stale=share / 100) for share in (1, 2.5, 5, 10, 25)},
    **{f"Tick {size:g}": Scenario(tick=size) for size in (0.25, 0.5, 1)},
    "10% stale, tick 0.5": Scenario(stale=0.1, tick=0.5),
    "5% stale, in runs of 5": Scenario(stale=0.05, stale_run=5),
    "25% stale, in runs of 5": Scenario(stale=0.25, stale_run=5),
}
SCENARIOS = {
    **{name: ONLY_ZEROS[name] for name in ("Clean", "10% stale", "25% stale", "25% stale, in runs of 5")},
    **{name: ONLY_ZEROS[name] for name in ("Tick 0.5", "Tick 1")},
    **{f"Noise {size:g}": Scenario(noise=size) for size in (0.1, 0.25, 0.5, 1, 2)},
    "Noise 0.5, memory 0.5": Scenario(noise=0.5, noise_memory=0.5),
    "Noise 1, memory 0.5": Scenario(noise=1, noise_memory=0.5),
    "Noise 1, memory 0.8": Scenario(noise=1, noise_memory=0.8),
    "All, mild": Scenario(**MILD),
    "All": Scenario(**ALL),
    **{f"Jumps, {option}d": Scenario(jumps=option) for option in ("include", "exclude")},
    **{f"All and jumps, {option}d": Scenario(**ALL, jumps=option) for option in ("include", "exclude")},
    "Correlation 0": Scenario(fisher=0),
    "Correlation 0.99": Scenario(fisher=2.65),
    "All, correlation 0.9": Scenario(**ALL, fisher=1.5),
    "Wild volatility": Scenario(wildness=2),
    "All, wild volatility": Scenario(**ALL, wildness=2),
}
LEGEND = (
    "The market's volatility is the diurnal pattern times exp(0.4 f1), and the asset's 1.5 times the pattern times "
    "exp(0.32 f1 + 0.24 f2). Their correlation is tanh(0.7 + 0.15 f3), about 0.6. Each f is a stationary "
    "Ornstein-Uhlenbeck factor with variance 1 and mean reversion 2 a day, and f1 has the leverage -0.5. "
    "Wild volatility doubles the exponents. "
    "Each asset's log price gets noise, is rounded to a tick, and goes stale, in that order. "
    "Ticks and noise are in standard deviations of one return, and memory is the noise's autocorrelation. "
    "Mild is 10% stale with a tick and noise of 0.5, and All is 25% with 1 and 1. "
    "The jumps are a common one and one of the asset's own, each normal with half of the day's standard deviation."
)


def autoregression(shocks: Array, memory: float) -> Array:
    """Return a stationary series of variance one, whose value at each step is from the shocks up to it."""
    scaled = np.concatenate([shocks[..., :1], np.sqrt(1 - memory**2) * shocks[..., 1:]], axis=-1)
    return signal.lfilter([1], [1, -memory], scaled)


@lru_cache(maxsize=1)
def efficient(days: int, n: int, fisher: float, wildness: float, seed: int) -> Days:
    shocks = np.random.default_rng(seed).standard_normal((5, days, n + 1))
    f1, f2, f3 = autoregression(shocks[:3], np.exp(-2 / n))[..., :-1]
    pattern = hf.simulate.diurnal_pattern(n) / np.sqrt(n)
    of_x = pattern * np.exp(wildness * 0.4 * f1)
    of_y = 1.5 * pattern * np.exp(wildness * (0.32 * f1 + 0.24 * f2))
    correlation = np.tanh(fisher + 0.15 * f3)
    market = -0.5 * shocks[0, :, 1:] + np.sqrt(0.75) * shocks[3, :, 1:]
    asset = correlation * market + np.sqrt(1 - correlation**2) * shocks[4, :, 1:]
    matrix = np.array([of_y**2, correlation * of_y * of_x, of_x**2]).sum(axis=2)
    return Days(of_y * asset, of_x * market, matrix, (correlation * of_y / of_x).mean(axis=1))


def observed(returns: Array, unit: Array, scenario: Scenario, random: np.random.Generator) -> Array:
    path = np.pad(returns, [(0, 0), (1, 0)]).cumsum(axis=1) / unit
    if scenario.noise:
        path += scenario.noise * autoregression(random.standard_normal(path.shape), scenario.noise_memory)
    if scenario.tick:
        path = scenario.tick * np.floor(path / scenario.tick + random.random(unit.shape))
    if scenario.stale:
        steps = np.arange(path.shape[1])
        missed = random.random(path.shape) < scenario.stale
        if scenario.stale_run:  # a Markov chain, whose state is drawn afresh only now and then
            afresh = random.random(path.shape) < 1 / (scenario.stale_run * (1 - scenario.stale))
            missed = np.take_along_axis(missed, np.maximum.accumulate(afresh * steps, axis=1), axis=1)
        path = np.take_along_axis(path, np.maximum.accumulate(~missed * steps, axis=1), axis=1)
    return np.diff(path) * unit


def simulate(scenario: Scenario, days: int, n: int, seed: int) -> Days:
    y, x, matrix, mean_beta = efficient(days, n, scenario.fisher, scenario.wildness, seed)
    random = np.random.default_rng(seed + 1)
    of_y, _, of_x = np.sqrt(np.abs(matrix))[..., None]
    if scenario.jumps:
        sizes = 0.5 * random.standard_normal((2, days, 1))
        places = random.integers(n, size=(2, days, 1))
        common, own = sizes * (places == np.arange(n))
        jump_y = of_y * (common + own)
        jump_x = of_x * common
        y = y + jump_y
        x = x + jump_x
        if scenario.jumps == "include":
            matrix = matrix + np.array([jump_y**2, jump_y * jump_x, jump_x**2]).sum(axis=2)
    seen = (observed(returns, unit / np.sqrt(n), scenario, random) for returns, unit in ((y, of_y), (x, of_x)))
    return Days(*seen, matrix, mean_beta)
