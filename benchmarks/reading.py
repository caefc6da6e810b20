"""From a file of ticks to five-minute returns, beside pandas."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

import hfboot as hf
from benchmarks.timing import duration, peak_memory, race
from studies.common import table


def write_ticks(path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    days = count // 50_000
    opens = pd.bdate_range("2023-01-02", periods=days).to_numpy("M8[ms]") + np.timedelta64(570, "m")
    times = opens[:, None] + np.sort(random.integers(23_400_000, size=(days, 50_000))).astype("m8[ms]")
    prices = (400 * np.exp(5e-5 * random.standard_normal(count).cumsum())).round(2)
    csv.write_csv(pa.table({"time": times.ravel(), "price": prices, "size": random.integers(1, 500, count)}), path)


def ours(path: Path) -> object:
    return hf.intraday_returns(hf.read_prices(path), "5min", hours="09:30-16:00")


def with_pandas(path: Path) -> object:
    prices = pd.read_csv(path, usecols=["time", "price"], parse_dates=["time"], index_col="time")["price"]
    return np.log(prices.resample("5min").last().dropna()).diff()


def page() -> Iterator[str]:
    yield "# Reading"
    yield ("A tidy CSV file of ticks becomes five-minute returns, on one thread.")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ticks.csv"
        for count in (10**6, 3 * 10**6, 10**7):
            write_ticks(path, count)
            times = race({job: partial(job, path) for job in (with_pandas, ours)}, 1 if count > 10**6 else 2)
            total, added = peak_memory("import pandas, pyarrow", f"hf.intraday_returns(hf.read_prices({str(path)!r}))")
            ratio = f"{times[ours] / times[with_pandas]:.2f}"
            rows.append([f"{count:,}", *map(duration, times.values()), ratio, f"{total:.0f} MB", f"{added:.0f} MB"])
    yield table(["Ticks", "pandas", "hfboot", "Ratio", "Peak memory", "Beyond the imports"], rows)
    yield from other_layouts()
    yield from markets()


def other_layouts() -> Iterator[str]:
    yield "Ten years of five-minute bars, 199,080 rows with five columns of numbers, take this long."
    opens = pd.bdate_range("2014-01-06", periods=2520).to_numpy()[:, None]
    times = pd.DatetimeIndex((opens + np.arange(570, 961, 5).astype("m8[m]")).ravel(), name="time")
    close = (400 * np.exp(1e-3 * np.random.default_rng(1).standard_normal(len(times)).cumsum())).round(2)
    bars = pd.DataFrame({"open": close, "high": close + 1, "low": close - 1, "close": close, "volume": 100}, times)
    writers = {
        "Parquet": bars.to_parquet,
        "CSV": bars.to_csv,
        "CSV with offsets": bars.tz_localize("America/New_York").to_csv,
        "CSV with dotted dates and no header": partial(bars.to_csv, header=False, date_format="%d.%m.%Y %H:%M"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, write in writers.items():
            write(Path(folder, name))
        found = race({name: partial(ours, Path(folder, name)) for name in writers}, 3)
    yield table(["File", "hfboot"], [[name, duration(time)] for name, time in found.items()])


def markets() -> Iterator[str]:
    yield "A day of one-minute bars of 1,000 symbols, in one long file, becomes a series for each symbol."
    times = pd.date_range("2024-07-08 09:30", periods=390, freq="min", name="time")
    moves = 1e-3 * np.random.default_rng(1).standard_normal((len(times), 1000))
    closes = pd.DataFrame((100 * np.exp(moves.cumsum(axis=0))).round(2), times).add_prefix("S")
    rows = closes.rename_axis(columns="symbol").stack().rename("close").reset_index()
    rows = rows.assign(open=rows["close"], high=rows["close"] + 0.05, low=rows["close"] - 0.05, volume=100)
    found = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "market")
        for name, write, read in (
            ("Parquet", rows.to_parquet, pd.read_parquet),
            ("CSV", rows.to_csv, partial(pd.read_csv, parse_dates=["time"])),
        ):
            write(path, index=False)
            jobs = {
                "pandas": lambda read=read: dict(iter(read(path).set_index("time").groupby("symbol")["close"])),
                "detected": partial(hf.read_panel, path),
                "pinned": partial(hf.read_panel, path, layout=hf.detect_layout(path)),
                "one": partial(hf.read_panel, path, symbols=["S7"]),
            }
            found.append([name, *map(duration, race(jobs, 2).values())])
    yield table(["File", "pandas, with no checks", "hfboot", "With a pinned layout", "One symbol alone"], found)
