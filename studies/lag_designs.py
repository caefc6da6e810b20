"""Two assets' ticks, of which one follows the other by a known time."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hfboot as hf
from studies.common import Array

SECONDS = 23_400
VOLATILITY = 0.01
_MARGIN = 3600  # seconds on either side of the session, so that a lagged price has a past
_PATTERN = np.pad(hf.simulate.diurnal_pattern(390) ** 2, _MARGIN // 60, "edge")
_MINUTES = np.arange(-_MARGIN, SECONDS + _MARGIN + 1, 60)

Path = tuple[Array, Array]  # seconds after the open, and log prices


class Design(NamedTuple):
    ticks: tuple[int, int] = (8000, 8000)  # of the follower y and of the leader x
    lag: float = 1.0  # in seconds
    correlation: float = 0.6
    noise: float = 0.0  # the standard deviation of a log price's error
    max_lag: str = "10s"
    wander: float = 0.0  # the standard deviation of the log variance, which trading follows too
    jumps: int = 0  # that both assets share, each with 5% of a day's variance
    price_step: float = 0.0  # to which prices near 100 are rounded
    burst: int = 1  # trades come in groups of this mean size, about 0.1 seconds apart
    scatter: float = 0.0  # y takes in each move in five equal parts, from this many seconds before the lag to after
    stamp: float = 1e-6  # to which times are cut, in seconds
    echoes: float = 0.0  # if set, prices move only at trades, and this share of y's trades repeat one of x's


def _times(random: np.random.Generator, count: int, design: Design, variance: Array) -> Array:
    activity = np.append(0, np.cumsum(variance**0.5))
    opening, closing = np.interp([0, SECONDS], _MINUTES, activity)
    times = np.interp(random.uniform(opening, closing, count // design.burst), activity, _MINUTES)
    if design.burst > 1:
        times = times.repeat(random.geometric(1 / design.burst, len(times)))
        times += random.exponential(0.1 * design.burst, len(times))
    return np.unique(np.floor(times / design.stamp)) * design.stamp


def _walk(random: np.random.Generator, times: Array, variance: Array) -> Array:
    """Return a Brownian path at times that come in any order."""
    order = np.argsort(times, kind="stable")
    clock = np.interp(times[order], _MINUTES, np.append(0, np.cumsum(variance)) / 390)
    path = np.empty(times.size)
    path[order] = VOLATILITY * np.cumsum(np.sqrt(np.diff(clock, prepend=0)) * random.standard_normal(times.size))
    return path


def _diffusions(random: np.random.Generator, design: Design) -> tuple[Path, Path]:
    wander = lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], random.standard_normal(len(_PATTERN)))
    variance = _PATTERN * np.exp(design.wander * wander - design.wander**2 / 2)
    y_times, x_times = (_times(random, count, design, variance) for count in design.ticks)
    delays = design.lag + (np.linspace(-1, 1, 5) * design.scatter if design.scatter else np.zeros(1))
    seen = np.concatenate([x_times, *(y_times - delay for delay in delays)])
    leader = _walk(random, seen, variance)
    for time in random.uniform(0, SECONDS, design.jumps):
        leader += random.choice([-1, 1]) * VOLATILITY * 0.05**0.5 * (seen > time)
    followed = leader[len(x_times) :].reshape(len(delays), -1).mean(axis=0)
    own = _walk(random, y_times, variance)
    y = design.correlation * followed + np.sqrt(1 - design.correlation**2) * own
    return (y_times, y), (x_times, leader[: len(x_times)])


def _echoing_trades(random: np.random.Generator, design: Design) -> tuple[Path, Path]:
    y_times, x_times = (_times(random, count, design, _PATTERN) for count in design.ticks)
    y_moves, x_moves = (random.standard_normal(len(times)) for times in (y_times, x_times))
    repeated = random.choice(len(x_times), round(design.echoes * len(y_times)), replace=False)
    echoes = random.choice(len(y_times), len(repeated), replace=False)
    y_times[echoes] = x_times[repeated] + design.lag
    y_moves[echoes] = design.correlation * x_moves[repeated] + np.sqrt(1 - design.correlation**2) * y_moves[echoes]
    order = y_times.argsort()
    y, x = (VOLATILITY * moves.cumsum() / np.sqrt(len(moves)) for moves in (y_moves[order], x_moves))
    return (y_times[order], y), (x_times, x)


def day(design: Design, random: np.random.Generator, date: np.datetime64) -> tuple[pd.Series, pd.Series]:
    """Return the prices of y and of x."""

    def observed(times: Array, levels: Array) -> pd.Series:
        prices = 100 * np.exp(levels + design.noise * random.standard_normal(len(levels)))
        if design.price_step:
            prices = np.round(prices / design.price_step) * design.price_step
        stamps = date + np.timedelta64(570, "m") + np.round(1e6 * times).astype("m8[us]")
        return pd.Series(prices, pd.DatetimeIndex(stamps))

    y, x = (_echoing_trades if design.echoes else _diffusions)(random, design)
    return observed(*y), observed(*x)


def days(design: Design, random: np.random.Generator, count: int) -> tuple[pd.Series, pd.Series]:
    dates = np.datetime64("2024-01-01") + np.arange(count).astype("m8[D]")
    y, x = zip(*(day(design, random, date) for date in dates), strict=True)
    return pd.concat(y), pd.concat(x)
