"""Two assets whose volatilities, Brownian motions and jumps can each be linked."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.arrays import as_numbers
from hfboot._base.checks import check_flag, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray, Seed
from hfboot.simulate import _paths
from hfboot.simulate._days import SimulatedDays, generator
from hfboot.simulate._diffusions import diurnal_pattern

_PERSISTENCE = 0.97
_LOADING = 0.7
_BURN_IN = 500
_MOST_JUMPS = 1000


@dataclass(frozen=True, eq=False)
class TwoAssetDays:
    """The `SimulatedDays` of a ``target`` and a ``source``, over the same consecutive days."""

    target: SimulatedDays
    source: SimulatedDays


def two_assets(
    n_days: int,
    n: int,
    *,
    jump_intensity: ArrayLike = 0.5,
    jump_variance: float = 0.5,
    cojump_share: float = 0.0,
    excitation: ArrayLike = 0.0,
    decay: float = 1.0,
    affine: ArrayLike = 0.0,
    common_volatility: float = 0.0,
    intraday_volatility: float = 0.0,
    correlation: float = 0.0,
    diurnal: bool = False,
    noise: float = 0.0,
    rng: Seed = None,
) -> TwoAssetDays:
    """Simulate consecutive days of two assets, for `SpilloverTest`. Pairs of options are (target, source).

    Each asset's daily variance is ``exp(0.7 v - 0.245)``, where ``v`` is an autoregression with coefficient 0.97 and
    variance one. Jump sizes are independent normals, even at common times.

    Parameters
    ----------
    n_days, n : int
        Days, and returns a day.
    jump_intensity : float or pair
        Jumps a day, before any excitation.
    jump_variance : float
    cojump_share : float
        The share of the smaller intensity at which both jump at once.
    excitation : float or 2 x 2 array
        Hawkes's branching ratios: ``[i][j]`` is the mean number of jumps in asset i that one in asset j sets off.
        A number excites each asset by itself.
    decay : float
        The daily rate at which excitation fades.
    affine : float or 2 x 2 array
        In place of co-jumps and excitation: each day, asset i's intensity gains ``[i][j]`` times asset j's log price at
        the open, which starts from zero. It may be negative, and the intensity stops at zero.
    common_volatility : float
        The share of the variance of ``v`` that the assets have in common.
    intraday_volatility : float
        The standard deviation, over a day, of a random walk in the log variance. It is as common as ``v``.
    correlation : float
        Of the Brownian motions.
    diurnal : bool
        Whether volatility is multiplied by `diurnal_pattern`.
    noise : float
        The standard deviation of independent errors in the log prices.
    rng : optional
        Whatever `numpy.random.default_rng` takes.

    Returns
    -------
    TwoAssetDays
        Each asset's returns, with their integrated variance and their jumps.

    Examples
    --------
    >>> hf.simulate.two_assets(1000, 78, excitation=[[0.25, 0.5], [0, 0.5]], rng=1).target.returns.shape
    (1000, 78)
    """
    check_integer("n_days", n_days, 1)
    check_integer("n", n, 1)
    check_memory(64 * int(n_days) * int(n), "Simulate fewer days.")
    for name, value in (
        ("jump_variance", jump_variance),
        ("intraday_volatility", intraday_volatility),
        ("noise", noise),
    ):
        check_number(name, value, 0, brackets="[)")
    check_number("cojump_share", cojump_share, 0, 1, "[]")
    check_number("common_volatility", common_volatility, 0, 1, "[]")
    check_number("correlation", correlation, -1, 1, "[]")
    check_number("decay", decay, 0)
    check_flag("diurnal", diurnal)
    intensity = _rates("jump_intensity", jump_intensity, np.ones(2))
    branching = _rates("excitation", excitation, np.eye(2))
    if np.abs(np.linalg.eigvals(branching)).max() >= 1:
        raise InputError("excitation must have eigenvalues below 1, or the jumps explode. Lower it.")
    slopes = _rates("affine", affine, np.eye(2), least=-np.inf)
    if slopes.any() and (cojump_share or branching.any()):
        raise InputError("affine must be zero with cojump_share or excitation. Choose one link between the jumps.")
    random = generator(rng)

    level = _autoregression(_linked(random, (n_days + 1,), common_volatility))
    log_variance = _LOADING * level[..., None] - _LOADING**2 / 2
    if intraday_volatility:
        walk = _linked(random, (n_days, n), common_volatility).cumsum(axis=2)
        log_variance = log_variance + intraday_volatility * walk / n**0.5
    variance = np.exp(log_variance) * (diurnal_pattern(n) ** 2 if diurnal else 1)
    returns = np.sqrt(variance / n) * _linked(random, (n_days, n), correlation)
    moves = returns.sum(axis=2)
    if noise:
        returns += np.diff(random.normal(0, noise, (2, n_days, n + 1)))
    assets = []
    if slopes.any():
        drawn = _affine_jumps(random, moves, intensity, slopes, math.sqrt(jump_variance))
    else:
        all_times = _jump_times(random, n_days, intensity, cojump_share, branching, decay)
        drawn = [(times, random.normal(0, math.sqrt(jump_variance), len(times))) for times in all_times]
    for asset, (times, size) in enumerate(drawn):
        place = (times * n).astype(np.int64)
        jumps = np.bincount(place, size, n_days * n).astype(np.float64, copy=False).reshape(n_days, n)
        variation = np.bincount(place // n, size**2, n_days).astype(np.float64)
        assets.append(SimulatedDays(returns[asset] + jumps, variance[asset].mean(axis=1), jumps, variation))
    return TwoAssetDays(*assets)


def _rates(name: str, value: ArrayLike, pattern: FloatArray, least: float = 0) -> FloatArray:
    rates = np.asarray(as_numbers(value, name), dtype=np.float64)
    if rates.shape not in ((), pattern.shape) or not np.all(np.isfinite(rates) & (rates >= least)):
        rule = "not be negative" if least == 0 else "be finite"
        raise InputError(f"{name} must be a number or have the shape {pattern.shape}, and {rule}: {value!r}.")
    return rates if rates.ndim else rates * pattern


def _linked(random: np.random.Generator, shape: tuple[int, ...], correlation: float) -> FloatArray:
    z = random.standard_normal((2, *shape))
    if correlation:
        z[1] = correlation * z[0] + math.sqrt(1 - correlation**2) * z[1]
    return z


def _autoregression(shocks: FloatArray) -> FloatArray:
    """Start from the first shock. Euler's scheme, with these rates, is exactly the autoregression."""
    days = shocks.shape[1] - 1
    path = np.empty((2, days))
    volatility = math.sqrt((1 - _PERSISTENCE**2) * days)
    _paths.linear_process(
        shocks[:, 0].copy(),
        shocks[:, 1:].copy(),
        speed=(1 - _PERSISTENCE) * days,
        mean=0,
        volatility=volatility,
        feedback=0,
        out=path,
    )
    return path


def _jump_times(
    random: np.random.Generator, days: int, intensity: FloatArray, common: float, branching: FloatArray, decay: float
) -> list[FloatArray]:
    """Draw a Hawkes process generation by generation: each jump has a Poisson number of children."""

    def poisson(rate: float) -> FloatArray:
        return random.uniform(-_BURN_IN, days, (random.poisson(rate * (days + _BURN_IN)),))

    def children(parents: FloatArray, ratio: float) -> FloatArray:
        born = parents.repeat(random.poisson(ratio, len(parents)))
        born += random.exponential(1 / decay, len(born))
        return born[born < days]

    together = poisson(common * intensity.min())
    generation = [np.append(together, poisson(rate - common * intensity.min())) for rate in intensity]
    times = generation
    while any(map(len, generation)):
        generation = [np.concatenate(list(map(children, generation, ratios))) for ratios in branching]
        times = [np.append(*both) for both in zip(times, generation, strict=True)]
    return [each[each >= 0] for each in times]


def _affine_jumps(
    random: np.random.Generator, moves: FloatArray, intensity: FloatArray, slopes: FloatArray, deviation: float
) -> list[tuple[FloatArray, FloatArray]]:
    """Draw each asset's times and sizes, a day at a time, since the jumps move the prices that set their rate."""
    prices = np.zeros(2)
    counts = np.empty(moves.shape, np.int64)
    sizes: list[list[FloatArray]] = [[], []]
    for day in range(moves.shape[1]):
        rates = np.maximum(intensity + slopes @ prices, 0)
        if rates.max() > _MOST_JUMPS:
            raise InputError(f"affine drove an intensity above {_MOST_JUMPS:,} jumps a day, on day {day}. Lower it.")
        counts[:, day] = random.poisson(rates)
        for asset, own in enumerate(sizes):
            own.append(random.normal(0, deviation, counts[asset, day]))
            prices[asset] += moves[asset, day] + own[-1].sum()
    days = [np.arange(moves.shape[1]).repeat(own) for own in counts]
    return [(day + random.random(len(day)), np.concatenate(own)) for day, own in zip(days, sizes, strict=True)]
