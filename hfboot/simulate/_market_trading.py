"""What is seen of the simulated market's true prices: bars, trades and quotes, all in cents."""

import numpy as np

from hfboot._base.types import Columns, FloatArray
from hfboot.simulate._exchange import CENTS, MINUTES
from hfboot.simulate._market_model import Listing, Moves

_LOT = 100
_MILLISECONDS = 1000
_LATE_REPORTS = 0.002
_LATENESS = 600  # in trades


def minute_bars(random: np.random.Generator, listing: Listing, moves: Moves, path: FloatArray) -> FloatArray:
    """Return the open, high, low, close and volume, as days x minutes x 5, from the true log prices at their edges."""
    starts = path[:, :-1]
    ends = path[:, 1:]
    opens = _traded(np.exp(starts), listing, _sides(random, starts.shape))
    closes = _traded(np.exp(ends), listing, _sides(random, starts.shape))
    highs = _traded(np.exp(starts + _rise(random, moves.diffusion, moves.variance)), listing, 0.0)
    lows = _traded(np.exp(starts - _rise(random, -moves.diffusion, moves.variance)), listing, 0.0)
    highs = np.maximum(highs, np.maximum(opens, closes))
    lows = np.minimum(lows, np.minimum(opens, closes))
    return np.stack([opens, highs, lows, closes, _volume(random, listing, moves)], axis=-1)


def _sides(random: np.random.Generator, shape: tuple[int, ...]) -> FloatArray:
    """Draw whether each trade is at the bid, in the middle or at the ask."""
    return random.integers(-1, 2, shape, dtype=np.int8) / 2


def _traded(true: FloatArray, listing: Listing, side: FloatArray | float) -> FloatArray:
    """Return prices in cents. A side of 0.5 is the ask, and one of -0.5 the bid."""
    cents: FloatArray = np.round(CENTS * true + side * listing.spread)
    return np.maximum(cents, 1) / CENTS


def _rise(random: np.random.Generator, change: FloatArray, variance: FloatArray) -> FloatArray:
    """Draw the maximum of a Brownian bridge, which exceeds m with the chance exp(-2 m (m - change) / variance)."""
    return (change + np.sqrt(change**2 + 2 * variance * random.standard_exponential(change.shape))) / 2


def _volume(random: np.random.Generator, listing: Listing, moves: Moves) -> FloatArray:
    """Return volumes that follow volatility, and swell before the close."""
    closing = 1 + 5 * np.exp(-np.arange(MINUTES)[::-1] / 3)
    activity = moves.variance**0.6 * closing * random.lognormal(0, 0.4, moves.variance.shape)
    return np.asarray(np.ceil(listing.daily_volume / MINUTES * activity / activity.mean()))


def day_of_ticks(
    random: np.random.Generator, listing: Listing, path: FloatArray, variance: FloatArray, jumps: FloatArray
) -> tuple[Columns, Columns]:
    """Return a day's trades and quotes, timed from the open. There is a quote a second, and at most one trade."""
    true = np.exp(_by_second(random, path, variance, jumps))
    seconds = np.arange(len(true))
    # The spread is widest at the open.
    spread = 1 + random.poisson((listing.spread - 1) * (1 + 2 * np.exp(-seconds / 900)))
    bid = np.maximum(np.round(CENTS * true - spread / 2), 1)
    quotes = {
        "time": seconds * np.timedelta64(_MILLISECONDS, "ms"),
        "bid": bid / CENTS,
        "ask": (bid + spread) / CENTS,
        "bid_size": _LOT * random.geometric(0.25, len(true)),
        "ask_size": _LOT * random.geometric(0.25, len(true)),
    }

    busyness = np.sqrt(variance / variance.mean()).repeat(60)
    traded = np.flatnonzero(random.random(len(true)) < 0.6 * busyness)
    share_of_spread = 0.5 + _sides(random, traded.shape)
    prices = np.round(bid[traded] + share_of_spread * spread[traded]) / CENTS
    is_late = random.random(len(traded)) < _LATE_REPORTS
    earlier = prices[np.maximum(np.arange(len(traded)) - _LATENESS, 0)]
    trades = {
        "time": quotes["time"][traded] + random.integers(1, _MILLISECONDS, len(traded)).astype("m8[ms]"),
        "price": np.where(is_late, earlier, prices),
        "size": _LOT * random.geometric(0.4, len(traded)),
        "condition": np.where(is_late, "Z", "@"),
    }
    return trades, quotes


def _by_second(random: np.random.Generator, path: FloatArray, variance: FloatArray, jumps: FloatArray) -> FloatArray:
    """Join the minutes' log prices by Brownian bridges. A jump comes halfway through its minute."""
    steps = np.sqrt(variance / 60)[:, None] * random.standard_normal((len(variance), 60))
    steps += ((np.diff(path) - jumps) / 60 - steps.mean(axis=1))[:, None]
    steps[:, 30] += jumps
    return np.asarray(path[0] + steps.cumsum() - steps.ravel())
