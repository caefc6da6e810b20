"""Time the whole command on a folder of Parquet files, beside the least that reading them could take."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet as pq

from benchmarks.loading import write_bars
from benchmarks.prices import TEN_YEARS, write_market
from benchmarks.timing import duration, race
from studies.common import table

FILES, FEW, STOCKS = 60, 6, 5000
SYMBOLS, A_YEAR = 200, 250
QUESTIONS = {
    "All": [],
    "All but the tail and the risk": ["--questions", "jumps,activity,gaussianity"],
    "Variance and jumps": ["--questions", "jumps"],
    "Variance": ["--questions", "variance"],
}
# A replicate of the jump test, the activity test or the activity interval takes three multiply-adds a return.
MULTIPLY_ADDS_A_DAY = 3 * 3 * 78 * 999


def report(files: list[Path], workers: int, questions: list[str]) -> tuple[float, float]:
    """Return the seconds from start to exit, and the peak megabytes of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--hours", "09:30-16:00", "--seed", "1", "--workers", str(workers), "--out", f"{folder}/parts/"]
        start = time.perf_counter()
        command = [sys.executable, "-P", "-m", "hfboot", "report", *files, *flags, *questions]
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        taken = time.perf_counter() - start
    if child.returncode:
        raise RuntimeError(f"The report failed on {files[0].parent}.")
    return taken, usage.ru_maxrss / 1024


def with_polars(files: list[Path]) -> None:
    """Find each day's realized variance and bipower variation, with no interval and no test."""
    returns = pl.col("close").log().diff()
    measures = {"variance": (returns**2).sum(), "bipower": (returns * returns.shift()).abs().sum()}
    for path in files:
        pl.scan_parquet(path).group_by(pl.col("time").dt.date()).agg(**measures).collect()


def limits(files: list[Path]) -> str:
    weights = np.ones((2000, 3 * 78), np.float32)
    terms = np.ones((3 * 78, 999), np.float32)
    product = np.empty((2000, 999), np.float32)
    times = race(
        {
            "decoding": lambda: [pq.read_table(path, use_threads=False) for path in files],
            "polars": lambda: with_polars(files),
            "product": lambda: np.matmul(weights, terms, out=product),
        },
        rounds=3,
    )
    days = len(files) * TEN_YEARS
    arithmetic = times["product"] * MULTIPLY_ADDS_A_DAY / (weights.size * terms.shape[1])
    return (
        f"No other library has these bootstraps. On one core, the multiply-adds of the three heaviest take "
        f"{duration(arithmetic)} a day as one large matrix product, and decoding the files takes "
        f"{duration(times['decoding'] / days)}. Polars takes {duration(times['polars'] / days)} for the realized "
        "variance and the bipower variation alone."
    )


def row(label: str, files: list[Path], assets: int, days: int, workers: int) -> list[object]:
    taken, peak = report(files, workers, QUESTIONS[label])
    minutes = f"{taken / assets * STOCKS / 60:.1f} minutes"
    return [label, workers, assets, duration(taken), duration(taken / assets / days), minutes, f"{peak:.0f} MB"]


def page() -> Iterator[str]:
    header = ["Questions", "Cores", "Stocks", "Time", "A day", f"{STOCKS:,} stocks at that pace", "Peak of a process"]
    yield "# A whole market"
    yield "`hfboot report` from start to exit, on simulated five-minute prices, with a folder of parts as its output."
    with tempfile.TemporaryDirectory() as folder:
        yield "## Ten years, a file a stock"
        yield (
            f"Each Parquet file has {TEN_YEARS:,} days, with a daily pattern, jumps and 3% of the prices stale. They "
            "move in cents from a start between 20 and 200 dollars."
        )
        write_market(Path(folder) / "prices", FILES)
        files = sorted((Path(folder) / "prices").iterdir())
        rows = [row("All", files[:FEW], FEW, TEN_YEARS, 2), row("All", files, FILES, TEN_YEARS, 1)]
        yield table(header, rows + [row(label, files, FILES, TEN_YEARS, 2) for label in QUESTIONS])
        yield limits(files[:FEW])
        yield "## One year, all stocks in one file"
        yield f"The file has {A_YEAR} days of each stock's bars, with their opens, highs, lows and volumes."
        bars = Path(folder) / "bars.parquet"
        write_bars(bars, SYMBOLS, A_YEAR, 5)
        yield table(header, [row(label, [bars], SYMBOLS, A_YEAR, 2) for label in ("All", "Variance and jumps")])
