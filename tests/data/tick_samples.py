"""Small feeds of trades and quotes, for the tests of ticks."""

import numpy as np
import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st

import hfboot as hf

OPEN = pd.Timestamp("2024-07-01 09:30")
RAW = hf.TickRules(merge=None, merge_quotes=None, outliers=False)
seeded = settings(max_examples=12)
seeds = st.integers(0, 2**32)


def at(seconds):
    return pd.DatetimeIndex(OPEN + pd.to_timedelta(np.asarray(seconds), "s"), name="time").as_unit("ns")


def frame(**columns):
    return pd.DataFrame(columns, at(range(max(np.size(values) for values in columns.values()))))


def walk(random, count):
    """Stamps with repeats, and prices in cents with flat spells, a jump and bad prints."""
    stamps = np.sort(random.integers(2 * count, size=count))
    steps = random.choice([-1, 0, 1, 40], count, p=[0.1, 0.79, 0.1, 0.01])
    return stamps, 10_000 + steps.cumsum() + random.integers(-30, 30, count) * (random.random(count) < 0.03)


def removed(cleaned, kind="trades"):
    return {rule: count for rule, count in cleaned.removed[kind].sum().items() if count}


def market(symbols=("A", "B"), count=3000, days=1):
    """Trades and quotes in time order, of which every hundredth trade is a late report at a bad price."""
    random = np.random.default_rng(1)
    trades, quotes = [], []
    for symbol in symbols:
        times = at(np.sort(random.integers(23_400, size=(days, count)) + 86_400 * np.arange(days)[:, None]).ravel())
        bid = (10_000 + random.integers(-1, 2, len(times)).cumsum()) / 100
        is_late = np.arange(len(times)) % 100 == 50
        price = (bid + random.choice([0, 0.02], len(times)) + 0.06 * is_late).round(2)
        own = {"price": price, "size": 100.0, "ex": random.choice(["N", "P"], len(times))}
        trades.append(pd.DataFrame({"symbol": symbol, **own, "cond": np.where(is_late, "Z", "@")}, times))
        own = {"bid": bid, "ask": (bid + 0.02).round(2), "bid_size": 3.0, "ask_size": 5.0}
        quotes.append(pd.DataFrame({"symbol": symbol, **own}, times))
    return [pd.concat(parts).sort_index(kind="stable") for parts in (trades, quotes)]


def stored(rows, path):
    rows.to_parquet(path, row_group_size=100) if path.suffix == ".parquet" else rows.to_csv(path)
    return path
