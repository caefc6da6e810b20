"""Time one night's `hfboot update` from start to exit, on a store of one year and on one of four."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import exchange_calendars
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import hfboot as hf
from benchmarks.timing import duration
from hfboot.store._returns import stored_returns
from hfboot.store._snapshot import nights_table
from hfboot.store._store import location_of, snapshot_of
from hfboot.store._tables import DAYS, NIGHTS, RETURNS, Table, key_of
from studies.common import table

STOCKS = 5000
BARS = 78
ROUNDS = 3
OPENS = exchange_calendars.get_calendar("XNYS", start="2020-07-01", end="2024-07-31").opens
OLD = OPENS[:"2023-06-30"]
YEAR = OPENS["2023-07-01":"2024-06-21"]
MODELS = OPENS["2024-06-24":"2024-06-28"]
TIMED = OPENS["2024-07-01":].drop("2024-07-03")  # which is a half day


def write_night(path: Path, bell: pd.Timestamp) -> Path:
    """Write bars in cents, with a market's factor and a daily pattern. A fifth of the stocks lack a fifth of them."""
    random = np.random.default_rng(bell.toordinal())
    pattern = 1 + 2 * np.exp(-np.arange(BARS + 1) / 6)
    moves = 1e-3 * pattern * (random.standard_t(8, (STOCKS, BARS + 1)) + 0.7 * random.normal(size=BARS + 1))
    prices = (np.geomspace(20, 200, STOCKS)[:, None] * np.exp(moves.cumsum(axis=1))).round(2)
    first = prices[:, :-1].ravel()
    last = prices[:, 1:].ravel()
    reach = 1 + 4e-4 * random.exponential(size=(2, len(first)))
    times = pd.date_range(bell, periods=BARS, freq="5min").tz_convert("America/New_York")
    columns = {
        "symbol": pa.array([f"S{stock:04}" for stock in range(STOCKS)]).take(np.arange(STOCKS).repeat(BARS)),
        "timestamp": times[np.tile(np.arange(BARS), STOCKS)],
        "open": first,
        "high": (np.maximum(first, last) * reach[0]).round(2),
        "low": (np.minimum(first, last) / reach[1]).round(2),
        "close": last,
        "volume": random.integers(1000, 9000, len(first)),
    }
    is_thin = np.arange(STOCKS).repeat(BARS) % 5 == 1
    pq.write_table(pa.table(columns).filter(~is_thin | (random.random(len(first)) > 0.2)), path)
    return path


def add_history(store: hf.Store, opens: pd.Series, stocks_with_returns: int) -> None:
    """Copy the model nights to earlier dates, a month a commit. To compute them all would take most of an hour."""
    snapshot = snapshot_of(store)
    random = np.random.default_rng(1)
    models = []
    for date, night in snapshot.nights(MODELS.index[0].date(), MODELS.index[-1].date()).items():
        days = snapshot.rows(snapshot.table.schema.names[2:-1], None, date, date)
        returns = stored_returns(snapshot.side(RETURNS), {date: night.returns})[:stocks_with_returns]
        models.append((night, days, returns, MODELS[str(date)]))
    for _, month in opens.groupby(opens.index.to_period("M")):
        nights = {}
        keys = {}
        all_days = []
        all_returns = []
        for stamp, bell in month.items():
            date = stamp.date()
            night, days, returns, own_bell = models[random.integers(len(models))]
            keys[date] = key_of(date)
            nights[date] = night._replace(returns=keys[date])
            ends = returns["ends"].combine_chunks()
            ends = pa.ListArray.from_arrays(ends.offsets, pc.add(ends.flatten(), (bell - own_bell).value))
            returns = _with(returns, date=pa.repeat(date, len(ends)), ends=ends)
            all_returns.append(returns.append_column("key", pa.repeat(keys[date], len(ends))))
            variance = np.asarray(days["realized_variance"]) * random.lognormal(0, 0.3, STOCKS)
            changed = {"realized_variance": variance, "close_to_close": random.normal(0, variance**0.5)}
            all_days.append(_with(days, date=pa.repeat(date, STOCKS), night=pa.repeat(keys[date], STOCKS), **changed))
        # A whole market's returns keep a file a night, and smaller ones are merged.
        for returns in all_returns if stocks_with_returns == STOCKS else [pa.concat_tables(all_returns)]:
            Table.open(location_of(store), RETURNS).append(returns)
        Table.open(location_of(store), NIGHTS).append(nights_table(nights, keys))
        Table.open(location_of(store), DAYS).replace(pa.concat_tables(all_days), "")


def _with(rows: pa.Table, **columns: object) -> pa.Table:
    return pa.table({name: columns.get(name, rows[name]) for name in rows.column_names})


def update(*arguments: object) -> tuple[float, float]:
    """Return the seconds from start to exit, and the peak megabytes."""
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", "hfboot", "update", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode:
        raise RuntimeError(f"The update of {arguments[0]} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def megabytes_in(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


def page() -> Iterator[str]:
    yield "# A night in the store"
    yield (
        f"`hfboot update` from start to exit, with every question and with betas, on a Parquet file of {STOCKS:,} "
        "simulated stocks' five-minute OHLCV bars, a fifth of them with gaps. Each time is the slowest of "
        f"{ROUNDS} nights, but for the first of the month. The store's past is made of copies of {len(MODELS)} "
        "computed nights."
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = folder / "store"
        store = hf.Store(path)
        files = (write_night(folder / "night.parquet", bell) for bell in [*MODELS, *TIMED])
        for _ in MODELS:
            update(path, next(files), "--market", "S0000")
        add_history(store, YEAR, STOCKS)
        age = len(YEAR) + len(MODELS)
        runs = [("The first of the month, which fits the profiles", age, *update(path, next(files)))]
        before = megabytes_in(path)
        runs.append(("Any other", age + 1, *np.max([update(path, next(files)) for _ in range(ROUNDS)], axis=0)))
        growth = (megabytes_in(path) - before) / ROUNDS
        add_history(store, OLD, 50)  # no update reads returns that are so old
        age += len(OLD) + ROUNDS + 1
        runs.append(("Any other", age, *np.max([update(path, next(files)) for _ in range(ROUNDS)], axis=0)))
    yield table(
        ["Night", "Days in the store", "Time", "Peak memory"],
        ([night, f"{days:,}", duration(seconds), f"{peak:,.0f} MB"] for night, days, seconds, peak in runs),
    )
    yield f"A night adds {growth:.0f} MB to the store."
