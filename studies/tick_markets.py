"""Simulated trades with their quotes, whose true spreads, impact, depth and imbalance are known."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import norm

SESSION = 23_400  # seconds
SPREAD = 0.04
IMPACT = 0.005  # the lasting move after a trade whose side was a surprise
DEPTH = 500
TILT = 0.1  # by which purchases outnumber sales


class Design(NamedTuple):
    trades: int
    memory: float = 0.7  # the correlation of neighbouring trades' sides, and of the drivers of spread and depth
    size_spread: float = 0.8  # the standard deviation of the log size
    opening: float = 0.0  # how much wider spreads are at the open, as a multiple
    weights: str = "trades"


def _gaussian_ar(random: np.random.Generator, count: int, memory: float) -> np.ndarray:
    shocks = random.standard_normal(count)
    shocks[1:] *= np.sqrt(1 - memory**2)
    return np.asarray(lfilter([1], [1, -memory], shocks))


def day(design: Design, random: np.random.Generator, date: str = "2024-07-01") -> tuple[pd.DataFrame, dict[str, float]]:
    """Return a day as `match_quotes` would give it, and each measure's expectation given the trades' times.

    A side repeats the one before with the chance ``memory``, and is otherwise drawn afresh. The mid-quote moves with
    the surprise in each side, after Madhavan, Richardson and Roomans (1997), and by 1% a day besides.
    """
    count = design.trades
    seconds = np.sort(random.uniform(0, SESSION, count))
    fresh = np.where(random.random(count + 1) < (1 + TILT) / 2, 1, -1)
    is_fresh = random.random(count + 1) >= design.memory
    sides = fresh[np.maximum.accumulate(np.arange(count + 1) * is_fresh)]
    direction = sides[1:]
    surprise = direction - design.memory * sides[:-1] - (1 - design.memory) * TILT
    pattern = 1 + design.opening * np.exp(-seconds / 1200)
    news = random.standard_normal(count) * np.sqrt(np.diff(seconds, prepend=0) * pattern / SESSION)
    mid = 100 + news.cumsum() + IMPACT * np.append(0, surprise[:-1]).cumsum()
    spread = SPREAD * pattern * np.exp(0.4 * _gaussian_ar(random, count, design.memory) - 0.08)
    is_inside = _gaussian_ar(random, count, design.memory) < norm.ppf(0.3)  # and so at half of the spread
    depth = DEPTH * np.exp(0.8 * _gaussian_ar(random, count, design.memory) - 0.32)
    frame = pd.DataFrame(
        {
            "price": mid + direction * spread / np.where(is_inside, 4, 2),
            "size": np.exp(5 + design.size_spread * random.standard_normal(count)),
            "bid": mid - spread / 2,
            "ask": mid + spread / 2,
            "bid_size": depth,
            "ask_size": depth,
            "direction": direction,
        },
        pd.Timestamp(f"{date} 09:30") + pd.to_timedelta(seconds, "s"),
    )
    impact = IMPACT * (1 - design.memory**2) * (1 - TILT**2)  # a side's covariance with its own surprise
    has_later = seconds + 300 <= seconds[-1]
    truth = {
        "quoted_spread": SPREAD * pattern.mean(),
        "effective_spread": 0.85 * SPREAD * pattern.mean(),
        "realized_spread": 0.85 * SPREAD * pattern[has_later].mean() - 2 * impact,
        "price_impact": impact,
        "depth": DEPTH,
        "order_imbalance": TILT,
    }
    return frame, truth
