"""Time the whole command on a folder of Parquet files, beside the least that reading them could take."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.loading import write_bars
from benchmarks.prices import TEN_YEARS, write_market
from benchmarks.timing import duration, race
from hfboot._days.intraday import days_in, view
from hfboot.report._making import Subject, make_reports
from hfboot.report._market import part_of
from hfboot.report._parts import write_part
from hfboot.report._settings import Settings
from hfboot.report._source import Source
from studies.common import table

FILES = 60
FEW = 6
STOCKS = 5000
SYMBOLS = 200
A_YEAR = 250
TESTS = ("jumps", "activity", "gaussianity")
QUESTIONS = {
    "All": [],
    "All but the tail and the risk": ["--questions", ",".join(TESTS)],
    "Variance and jumps": ["--questions", "jumps"],
    "Variance": ["--questions", "variance"],
}
# In a replicate: three a return for the activity test and for its interval, six at each of the jump test's eleven
# changes of weight, and two for each of the variance's 19 blocks.
MULTIPLY_ADDS_A_DAY = (2 * 3 * 78 + 6 * 11 + 2 * 19) * 999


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


def stages(files: list[Path], folder: Path) -> Iterator[str]:
    """Time each stage of one task, beside the least that it could take."""
    source = Source(hours="09:30-16:00")
    settings = Settings(seed=1, questions=TESTS)

    def load() -> list[Subject]:
        return [Subject(source.load(path)) for path in files]

    def unfitted() -> list[Subject]:
        """Return days that keep nothing from an earlier timing."""
        return [Subject(replace(each.asset, days=view(days_in(each.asset.days)._replace()))) for each in subjects]

    def parts() -> list[Any]:
        return [part_of(each, "name", {"file": "name"}, {}) for each in reports]

    subjects = load()
    reports = make_reports(subjects, settings, lambda *_: None)
    tables = parts()
    weights = np.ones((2000, 3 * 78), np.float32)
    terms = np.ones((3 * 78, 999), np.float32)
    product = np.empty((2000, 999), np.float32)
    jobs = {
        "loading": load,
        "decoding": lambda: [pq.read_table(path, use_threads=False) for path in files],
        "answering": lambda: make_reports(unfitted(), settings, lambda *_: None),
        "product": lambda: np.matmul(weights, terms, out=product),
        "writing": lambda: [write_part(part, folder / "part.parquet") for part in parts()],
        "encoding": lambda: [pq.write_table(part, pa.BufferOutputStream(), use_dictionary=False) for part in tables],
        "polars": lambda: with_polars(files),
    }
    best = race(jobs, rounds=9)
    a_day = {name: taken / (len(files) * TEN_YEARS) for name, taken in best.items()}
    a_day["product"] = best["product"] * MULTIPLY_ADDS_A_DAY / (weights.size * terms.shape[1])
    rows = [
        ["Reading, the session, checks and sampling", a_day["loading"], "Decoding the file", a_day["decoding"]],
        ["The fits, the scan and five bootstraps", a_day["answering"], "Their multiply-adds in BLAS", a_day["product"]],
        ["The part", a_day["writing"], "Encoding its table", a_day["encoding"]],
    ]
    rows.append(["All", sum(row[1] for row in rows), "", sum(row[3] for row in rows)])
    cells = [[stage, duration(own), what, duration(limit), f"{own / limit:.1f}"] for stage, own, what, limit in rows]
    yield (
        "Each stage's time a day on one core, without the tail and the risk. The limit of the bootstraps leaves out "
        "their draws, their statistics and all work on the observed returns."
    )
    yield table(["Stage", "Time", "Limit", "Its time", "Over the limit"], cells)
    yield (
        f"No other library has these bootstraps. Polars takes {duration(a_day['polars'])} for the realized variance "
        "and the bipower variation alone."
    )


def row(label: str, files: list[Path], assets: int, days: int, workers: int) -> list[object]:
    taken, peak = report(files, workers, QUESTIONS[label])
    minutes = f"{taken / assets * STOCKS / 60:.1f} minutes"
    return [label, workers, assets, duration(taken), duration(taken / assets / days), minutes, f"{peak:.0f} MB"]


def ten_times(files: list[Path]) -> list[Path]:
    """Give each file ten names, which the command takes for ten stocks."""
    links = {path.with_name(f"{copy}{path.name}"): path for copy in "ABCDEFGHIJ" for path in files}
    for link, path in links.items():
        link.hardlink_to(path)
    return list(links)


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
        rows += [row(label, files, FILES, TEN_YEARS, 2) for label in QUESTIONS]
        rows.append(row("All", ten_times(files), 10 * FILES, TEN_YEARS, 2))
        yield table(header, rows)
        yield from stages(files[:2], Path(folder))
        yield "## One year, all stocks in one file"
        yield f"The file has {A_YEAR} days of each stock's bars, with their opens, highs, lows and volumes."
        bars = Path(folder) / "bars.parquet"
        write_bars(bars, SYMBOLS, A_YEAR, 5)
        yield table(header, [row(label, [bars], SYMBOLS, A_YEAR, 2) for label in ("All", "Variance and jumps")])
