"""Days of a price each second, with and without a drift burst, and the ways in which a market shows them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hfboot as hf
from studies.common import Array, coarsen

SECONDS = 23_400
TYPICAL = 0.01 / SECONDS**0.5  # a second's standard deviation
_REACH = 0.025  # of a burst on each side of its peak, in days
_FROM_PEAK = np.abs(np.arange(SECONDS + 1) / SECONDS - 0.5)
NEAR_PEAK = _FROM_PEAK[1:] < _REACH

Random = np.random.Generator
Market = Callable[[Random, Array], Any]


def heston(rng: Random, days: int) -> Array:
    """Return the paper's days, whose volatility is 15% a year."""
    return hf.simulate.heston(
        days, SECONDS, mean_variance=0.0225 / 252, volatility_of_variance=0.4 / 252, rng=rng
    ).returns


def rough(rng: Random, days: int) -> Array:
    return hf.simulate.rough_volatility(days, SECONDS, pattern="steep_open", leverage=-0.5, bursts=2, rng=rng).returns


def drift_burst(alpha: float) -> Array:
    """Return each second's drift in the paper's flash crash, whose rate is 3 / |time to the peak|^alpha a year."""
    return np.diff(3 / 252 * np.minimum(_FROM_PEAK, _REACH) ** (1 - alpha) / (1 - alpha))


def steady_fall(size: float) -> Array:
    """Return the drift of a fall over the ten minutes before noon."""
    drift = np.zeros(SECONDS)
    drift[SECONDS // 2 - 600 : SECONDS // 2] = -size / 600
    return drift


def with_volatility_burst(returns: Array, beta: float, height: float = 0.15) -> Array:
    from_peak = (_FROM_PEAK[1:] + _FROM_PEAK[:-1]) / 2
    return returns * (1 + NEAR_PEAK * height / from_peak**beta)


def with_jumps(rng: Random, returns: Array) -> Array:
    """Add three a day, which together hold about half of the variance."""
    jumps = np.zeros(returns.shape)
    for _ in range(3):
        jumps[np.arange(len(jumps)), rng.integers(SECONDS, size=len(jumps))] += rng.normal(0, 0.006, len(jumps))
    return returns + jumps


def _prices(returns: Array) -> Array:
    return np.insert(returns, 0, 0, axis=1).cumsum(axis=1)


def noisy(rng: Random, returns: Array, size: float = 0.5, memory: float = 0.0) -> Array:
    """Add noise of this size in a second's standard deviations, and with this correlation from second to second."""
    shocks = rng.standard_normal((len(returns), SECONDS + 1))
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks)
    return returns + size * TYPICAL * np.diff(noise)


def in_cents(rng: Random, returns: Array, price: float, bounces: bool = True) -> Array:
    """Round down to the bid, and trade there or at the ask, a cent higher."""
    cents = np.floor(100 * price * np.exp(_prices(returns)) + rng.random((len(returns), 1)))
    if bounces:
        cents += rng.integers(2, size=cents.shape)
    return np.diff(np.log(cents))


def in_runs(rng: Random, returns: Array) -> Array:
    """Add half of a spread of two basis points, on a side that lasts five seconds on average."""
    changes = rng.random((len(returns), SECONDS + 1)) < 0.2
    return returns + 1e-4 * np.diff((-1.0) ** changes.cumsum(axis=1))


def halted(rng: Random, returns: Array) -> Array:
    """Stop trading for ten minutes, and let the first trade after them make up the move."""
    seen = noisy(rng, returns)
    seen[:, 8600] += seen[:, 8000:8600].sum(axis=1)
    seen[:, 8000:8600] = 0
    return seen


def lagging(rng: Random, returns: Array, seconds: float, share: float = 1.0) -> Array:
    """Let the price take in a share of the news gradually, with this mean delay."""
    kept = seconds / (1 + seconds)
    return np.asarray(share * lfilter([1 - kept], [1, -kept], returns) + (1 - share) * returns)


def averaged_bars(rng: Random, returns: Array) -> Array:
    """Take each minute's mean price for its close."""
    return np.diff(coarsen(returns.cumsum(axis=1), 390) / 60, prepend=0)


def traded_unevenly(rng: Random, returns: Array, trades: int, price: float = 50.0) -> hf.IntradayReturns:
    """Show the price in cents at about so many trades, which cluster, and are thickest at the open and the close."""
    days = len(returns)
    mood = lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], rng.standard_normal((days, 390))).repeat(60, axis=1)
    rate = np.exp(0.8 * mood) * (1 + 12 * _FROM_PEAK[1:] ** 2)
    day, second = np.nonzero(rng.random(rate.shape) < trades * rate / rate.sum(axis=1, keepdims=True))
    prices = price * np.exp(in_cents(rng, returns, price).cumsum(axis=1)[day, second])
    opens = pd.bdate_range("2001-01-01", periods=days).to_numpy() + np.timedelta64(570, "m")
    return hf.intraday_returns(
        pd.Series(prices, opens[day] + (second + 1).astype("m8[s]")), ticks=1, hours="09:30-16:00"
    )


def in_bars(rng: Random, returns: Array, n: int) -> Array:
    return coarsen(in_cents(rng, returns, 100), n)


MARKETS: dict[str, Market] = {
    "Light noise": noisy,
    "Heavy noise": partial(noisy, size=4),
    "Noise that lasts 10 seconds": partial(noisy, size=2, memory=0.9),
    "Trades in cents at 60 dollars": partial(in_cents, price=60),
    "Trades in cents at 10 dollars": partial(in_cents, price=10),
    "Quotes in cents at 30 dollars": partial(in_cents, price=30, bounces=False),
    "4,000 uneven trades": partial(traded_unevenly, trades=4000),
    "400 uneven trades": partial(traded_unevenly, trades=400),
    "A price that lags by 10 seconds": partial(lagging, seconds=10),
    "A third of each move lags by 30 seconds": partial(lagging, seconds=30, share=1 / 3),
    "One-minute bars": partial(in_bars, n=390),
    "One-minute means": averaged_bars,
    "Five-minute bars": partial(in_bars, n=78),
}
# No constant of the method was chosen with these in view.
FRESH_MARKETS: dict[str, Market] = {
    "Purchases and sales in runs": in_runs,
    "A halt of ten minutes": halted,
    "1,500 uneven trades at 15 dollars": partial(traded_unevenly, trades=1500, price=15),
    "Ten-second bars": partial(in_bars, n=2340),
}
