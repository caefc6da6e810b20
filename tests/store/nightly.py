"""A small market of bars, and ways to compare stores."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from hfboot.store._store import snapshot_of
from hfboot.store._tables import DAYS, Table

SYMBOLS = ("AAA", "BBB", "CCC", "DDD", "SPY")
# 20 June is the first date and 25 July the last. The 3rd is a half day, and the 4th a holiday.
DATES = [str(date.date()) for date in pd.bdate_range("2024-06-20", "2024-07-25").drop("2024-07-04")]
QUICK = {"questions": "variance", "resamples": 39, "workers": 1}


def bars(dates=DATES, symbols=SYMBOLS, seed=0):
    """Return five-minute bars of New York, in the order of symbol and time."""
    random = np.random.default_rng(seed)
    counts = [42 if date == "2024-07-03" else 78 for date in dates]
    opens = pd.DatetimeIndex([f"{date} 09:30" for date in dates], tz="America/New_York")
    times = opens.repeat(counts) + np.concatenate([np.arange(count) for count in counts]) * np.timedelta64(5, "m")
    moves = 1e-3 * (random.normal(size=(len(symbols), len(times))) + random.normal(size=len(times)))
    gaps = np.where(times.isin(opens), random.normal(0, 5e-3, moves.shape), 0)
    closes = 100 * np.exp((moves + gaps).cumsum(axis=1))
    firsts = closes * np.exp(-moves)
    columns = {
        "symbol": np.repeat(symbols, len(times)),
        "time": times[np.tile(np.arange(len(times)), len(symbols))],
        "open": firsts.ravel(),
        "high": np.maximum(firsts, closes).ravel() * 1.0003,
        "low": np.minimum(firsts, closes).ravel() / 1.0003,
        "close": closes.ravel(),
        "volume": random.integers(1000, 9000, closes.size),
    }
    return pd.DataFrame(columns).round(dict.fromkeys(["open", "high", "low", "close"], 4))


def dates_of(frame):
    return np.asarray(frame["time"].dt.tz_localize(None), "M8[D]").astype(str)


def on(frame, *dates):
    return frame[np.isin(dates_of(frame), dates)].reset_index(drop=True)


def moved(frame, rows, factor):
    """Multiply the prices of these rows."""
    frame = frame.copy()
    frame.loc[rows, ["open", "high", "low", "close"]] *= factor
    return frame


def all_rows(store, version=None):
    """Return every column of the Delta table, the jumps and the keys too."""
    table = Table.open(snapshot_of(store).location, DAYS, version)
    return table.read(table.schema.names, []).sort_by([("date", "ascending"), ("symbol", "ascending")])


def assert_same_rows(found, expected):
    """Compare exactly. The tables hold no NaN, and so equal values have equal bits, but for the sign of zero."""
    assert found.schema == expected.schema
    assert [name for name in found.column_names if not found[name].equals(expected[name])] == []


def files_of(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): hashlib.md5(path.read_bytes()).hexdigest() for path in paths}
