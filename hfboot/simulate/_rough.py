"""Days as hard as real ones: rough volatility, a steep open, and bursts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hfboot._base.checks import check_choice, check_number
from hfboot._base.types import FloatArray, Matrix, Seed
from hfboot.simulate._days import SimulatedDays, aggregate, by_chunks, check_jumps, compound_poisson, generator
from hfboot.simulate._diffusions import diurnal_pattern

_MEAN_VARIANCE = 1e-4
_LEVEL_DEVIATION = 0.6  # of the log of a day's variance
_BURST_HEIGHT = 3.0  # the median, as a multiple of the variance before it
_BURST_DEVIATION = 0.9  # of the log of the height
_BURST_MINUTES = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class RoughDays(SimulatedDays):
    """`SimulatedDays` that also know the volatility within each day.

    Attributes
    ----------
    volatility : array of shape (days, n)
        The root of each return's integrated variance, which `SpotVolatility` estimates.
    """

    volatility: Matrix


class _Session(NamedTuple):
    minutes: int
    pattern: Callable[[FloatArray], FloatArray]  # of the volatility, by the minutes since the open
    releases: tuple[int, ...] = ()  # the minutes at which a burst comes every day


def _steep_open(minute: FloatArray) -> FloatArray:
    return np.asarray(0.8 + 4.5 / np.sqrt(minute + 0.5) + 0.8 * np.exp((minute - 390) / 6))


def _three_centres(minute: FloatArray) -> FloatArray:
    """Return a hump each for London, New York and Tokyo, on New York's clock."""
    pattern = np.full(len(minute), 0.5)
    for peak, height, hours in ((3.5, 0.9, 1.8), (10.0, 1.1, 2.5), (21.0, 0.3, 1.5)):
        distance = (minute / 60 - peak + 12) % 24 - 12
        pattern += height * np.exp(-((distance / hours) ** 2) / 2)
    return pattern


_SESSIONS = {
    "flat": _Session(390, np.ones_like),
    "u_shape": _Session(390, lambda minute: diurnal_pattern(len(minute))),
    "steep_open": _Session(390, _steep_open),
    "round_the_clock": _Session(1440, _three_centres, releases=(510, 600, 840)),
}


def rough_volatility(
    n_days: int,
    n: int,
    *,
    hurst: float = 0.1,
    half_hour_change: float = 0.17,
    pattern: Literal["flat", "u_shape", "steep_open", "round_the_clock"] = "u_shape",
    bursts: float = 0.0,
    leverage: float = 0.0,
    persistence: float = 0.0,
    jump_intensity: float = 0.0,
    jump_variance: float = 3e-5,
    steps: int = 2340,
    rng: Seed = None,
) -> RoughDays:
    """Simulate days whose volatility changes as fast as that of real prices. The defaults are near a stock index's.

    The log variance is a moving average of normal shocks, whose weights fall as their age to the power
    ``hurst - 1/2``. The pattern and the bursts multiply the variance, and each day is then scaled to a lognormal
    total with the mean 1e-4.

    Parameters
    ----------
    n_days, n : int
        Days, and returns a day.
    hurst : float
        In (0, 1). The log variance is a random walk at 0.5, and rougher below.
    half_hour_change : float
        The variance of the change in the mean log variance from one half hour to the next.
    pattern : {"flat", "u_shape", "steep_open", "round_the_clock"}
        The first three last 390 minutes. "u_shape" is `diurnal_pattern`, and "steep_open" has a first five minutes
        over three times the size of midday's. The last is a currency's 24 hours from midnight in New York, with a
        burst every day at 08:30, 10:00 and 14:00.
    bursts : float
        Expected bursts a day at random times. A burst adds a lognormal multiple of the variance at once, 3 at the
        median, which falls by the factor e in ten minutes.
    leverage : float
        The correlation of the price's shocks with those of the log variance.
    persistence : float
        In [0, 1): the correlation of the logs of two neighbouring days' totals.
    jump_intensity, jump_variance : float
        Expected jumps a day, and the variance of their normal sizes.
    steps : int
        Steps of the volatility a day, rounded up to a multiple of n.
    rng : optional
        Whatever `numpy.random.default_rng` takes.

    Returns
    -------
    RoughDays
        The returns, with their volatility, their integrated variance and their jumps.

    References
    ----------
    Gatheral, Jaisson and Rosenbaum (2018), for rough volatility.

    Examples
    --------
    >>> hf.simulate.rough_volatility(250, 288, pattern="round_the_clock", bursts=2, rng=1)
    RoughDays(250 days of 288 returns, 0 with jumps)
    """
    check_number("hurst", hurst, 0, 1)
    check_number("half_hour_change", half_hour_change, 0, 2, "[]")
    check_choice("pattern", pattern, _SESSIONS)
    check_number("bursts", bursts, 0, 100, "[]")
    check_number("leverage", leverage, -1, 1, "[]")
    check_number("persistence", persistence, 0, 1, "[)")
    check_jumps(jump_intensity, jump_variance)
    random = generator(rng)
    session = _SESSIONS[pattern]

    def simulate(days: int, steps: int) -> tuple[FloatArray, ...]:
        minute = (np.arange(steps) + 0.5) * session.minutes / steps
        # The shocks start a day before the open, so that the morning is as rough as the afternoon.
        shocks = random.standard_normal((days, 2 * steps))
        weights = _weights(2 * steps, hurst, half_hour=30 * steps / session.minutes)
        log_variance = math.sqrt(half_hour_change) * _moving_average(shocks, weights)[:, steps - 1 : -1]
        variance = np.exp(log_variance - log_variance.max(axis=1, keepdims=True))
        variance *= session.pattern(minute) ** 2 * _burst_factors(random, days, minute, session, bursts)
        variance /= variance.sum(axis=1, keepdims=True)
        own = random.standard_normal((days, steps))
        price_shocks = leverage * shocks[:, steps:] + math.sqrt(1 - leverage**2) * own
        return aggregate(np.sqrt(variance) * price_shocks, n), aggregate(variance, n)

    moves, shares = by_chunks(simulate, n_days, n, steps)
    totals = _daily_variances(random, n_days, persistence)
    jumps, jump_variation = compound_poisson(random, moves.shape, jump_intensity, jump_variance)
    returns = np.sqrt(totals[:, None]) * moves + jumps
    return RoughDays(returns, totals, jumps, jump_variation, np.sqrt(totals[:, None] * shares))


def _weights(count: int, hurst: float, half_hour: float) -> FloatArray:
    """Return the weight of a shock of each age. The means of neighbouring half hours then differ with variance one."""
    weights = np.sqrt(np.diff(np.arange(count + 1.0) ** (2 * hurst)))
    total = np.append(0, weights.cumsum())

    def summed_until(lag: float) -> FloatArray:
        return np.asarray(np.interp(np.arange(count + 1) - lag, np.arange(count + 1), total))

    change = (total - 2 * summed_until(half_hour) + summed_until(2 * half_hour)) / half_hour
    return np.asarray(weights / math.sqrt(np.sum(change**2)))


def _moving_average(shocks: FloatArray, weights: FloatArray) -> FloatArray:
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(2 * len(weights), real=True)
    return np.asarray(irfft(rfft(shocks, size) * rfft(weights, size), size)[:, : len(weights)])


def _burst_factors(
    random: np.random.Generator, days: int, minute: FloatArray, session: _Session, bursts: float
) -> FloatArray:
    counts = random.poisson(bursts, days)
    unscheduled = [random.uniform(0, session.minutes, days) for _ in range(counts.max())]
    starts = [np.where(number < counts, start, np.inf) for number, start in enumerate(unscheduled)]
    starts += [np.full(days, float(release)) for release in session.releases]
    factors = np.ones((days, len(minute)))
    for start in starts:
        age = minute - start[:, None]
        height = _BURST_HEIGHT * random.lognormal(0, _BURST_DEVIATION, (days, 1))
        factors += height * np.exp(-age / _BURST_MINUTES, out=np.zeros(age.shape), where=age >= 0)
    return factors


def _daily_variances(random: np.random.Generator, days: int, persistence: float) -> FloatArray:
    level = random.standard_normal(days)
    for day in range(1, days):
        level[day] = persistence * level[day - 1] + math.sqrt(1 - persistence**2) * level[day]
    return np.asarray(_MEAN_VARIANCE * np.exp(_LEVEL_DEVIATION * level - _LEVEL_DEVIATION**2 / 2))
