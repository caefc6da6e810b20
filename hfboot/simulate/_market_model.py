"""The true prices of the simulated market, a minute at a time: an index, and stocks that follow it in part.

The constants were set by comparison with five-minute bars of US stocks.
"""

from typing import NamedTuple

import numpy as np

from hfboot._base.types import BoolArray, FloatArray
from hfboot.simulate._exchange import MINUTES


class Listing(NamedTuple):
    last_price: float
    beta: float
    volatility: float  # a year, within the day, and apart from the index's part
    spread: float  # in cents
    daily_volume: float


LISTINGS = {
    "INDEX": Listing(last_price=540, beta=1.0, volatility=0.09, spread=1, daily_volume=60e6),
    "BANK": Listing(last_price=190, beta=1.1, volatility=0.16, spread=3, daily_volume=9e6),
    "CHIPS": Listing(last_price=160, beta=2.2, volatility=0.32, spread=2, daily_volume=40e6),
    "ENERGY": Listing(last_price=110, beta=0.7, volatility=0.19, spread=2, daily_volume=8e6),
    "PHARMA": Listing(last_price=85, beta=0.9, volatility=0.27, spread=3, daily_volume=4e6),
    "RETAIL": Listing(last_price=240, beta=1.2, volatility=0.21, spread=6, daily_volume=3e6),
    "PENNY": Listing(last_price=8, beta=2.0, volatility=0.45, spread=1, daily_volume=25e6),
}

_YEAR = 252
_QUARTER = 63
_DAYS_BETWEEN_MEETINGS = 32
_TWO_PM = 270
_NEWS_A_DAY = 0.05
_MINUTE = np.arange(MINUTES)


class Moves(NamedTuple):
    """Log returns and their variances, as days x minutes, and the nights before those days."""

    diffusion: FloatArray
    variance: FloatArray
    jumps: FloatArray
    overnight: FloatArray
    has_earnings: BoolArray
    level: FloatArray  # the log of each day's volatility over the usual one


def index_moves(random: np.random.Generator, n_days: int) -> Moves:
    level = 1.3 * _daily_level(random, n_days)
    daily = LISTINGS["INDEX"].volatility / np.sqrt(_YEAR) * np.exp(level)
    pattern = _pattern(first_minutes=0.3, first_hour=1.5, last_minutes=1.3)
    jumps = _news(random, daily, pattern, _NEWS_A_DAY / 2)
    # A central bank speaks at two in the afternoon.
    meetings = np.arange(n_days - 12, -1, -_DAYS_BETWEEN_MEETINGS)
    jumps[meetings, _TWO_PM] += daily[meetings] * _shocks(random, len(meetings), least=0.3, mean_excess=0.2)
    diffusion, variance = _diffusion(random, daily, pattern, jumps)
    overnight = 0.55 * daily * random.standard_t(5, n_days)
    return Moves(diffusion, variance, jumps, overnight, np.zeros(n_days, bool), level)


def stock_moves(random: np.random.Generator, listing: Listing, index: Moves) -> Moves:
    n_days = len(index.level)
    level = 0.35 * index.level + 0.85 * _daily_level(random, n_days)
    daily = listing.volatility / np.sqrt(_YEAR) * np.exp(level)
    overnight = 0.35 * daily * random.standard_t(4, n_days)

    # Earnings come out at night once a quarter, and the next day is wild.
    has_earnings = np.arange(n_days) % _QUARTER == random.integers(_QUARTER)
    overnight[has_earnings] += daily[has_earnings] * _shocks(random, has_earnings.sum(), least=1.5, mean_excess=1.5)
    daily[has_earnings] *= 2

    pattern = _pattern(first_minutes=5.0, first_hour=3.1, last_minutes=0.6)
    jumps = _news(random, daily, pattern, _NEWS_A_DAY)
    diffusion, variance = _diffusion(random, daily, pattern, jumps)
    return Moves(
        diffusion=listing.beta * index.diffusion + diffusion,
        variance=listing.beta**2 * index.variance + variance,
        jumps=listing.beta * index.jumps + jumps,
        overnight=listing.beta * index.overnight + overnight,
        has_earnings=has_earnings,
        level=level,
    )


def _daily_level(random: np.random.Generator, n_days: int) -> FloatArray:
    """Return a log volatility with a part that lasts for weeks and a part that lasts for a day or two."""
    return 0.2 * _autoregression(random, (n_days,), 0.95) + 0.19 * _autoregression(random, (n_days,), 0.45)


def _autoregression(random: np.random.Generator, shape: tuple[int, ...], persistence: float) -> FloatArray:
    """Return a stationary series of variance 1 along the first axis."""
    series = random.standard_normal(shape)
    series[1:] *= np.sqrt(1 - persistence**2)
    for step in range(1, len(series)):
        series[step] += persistence * series[step - 1]
    return series


def _pattern(*, first_minutes: float, first_hour: float, last_minutes: float) -> FloatArray:
    """Return each minute's volatility, from its excess over midday's at the two ends. The squares sum to 1."""
    opening = first_minutes * np.exp(-_MINUTE / 2.5) + first_hour * np.exp(-_MINUTE / 58)
    closing = last_minutes * np.exp(-_MINUTE[::-1] / 8)
    pattern = 1 + opening + closing
    return np.asarray(pattern / np.linalg.norm(pattern))


def _shocks(random: np.random.Generator, count: int, *, least: float, mean_excess: float) -> FloatArray:
    signs: FloatArray = random.choice([-1.0, 1.0], count)
    return signs * (least + random.exponential(mean_excess, count))


def _news(random: np.random.Generator, daily: FloatArray, pattern: FloatArray, rate: float) -> FloatArray:
    """Return jumps, which are likelier at the busy times of day."""
    days = np.flatnonzero(random.random(len(daily)) < rate)
    minutes = random.choice(MINUTES, len(days), p=pattern / pattern.sum())
    jumps = np.zeros((len(daily), MINUTES))
    jumps[days, minutes] = daily[days] * _shocks(random, len(days), least=0.3, mean_excess=0.3)
    return jumps


def _diffusion(
    random: np.random.Generator, daily: FloatArray, pattern: FloatArray, jumps: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return normal returns and their variances. Volatility wanders within the day, and flares after a jump."""
    roughness = 0.35
    wandering = np.exp(roughness * _autoregression(random, (MINUTES, len(daily)), 0.965).T - roughness**2)
    volatility = daily[:, None] * pattern * wandering
    for day, minute in np.argwhere(jumps):
        volatility[day, minute:] *= 1 + np.exp(-_MINUTE[: MINUTES - minute] / 15)
    return volatility * random.standard_normal(volatility.shape), volatility**2
