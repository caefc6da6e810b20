"""Time the whole command on a folder of Parquet files, beside the least that reading them could take."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq

from benchmarks.prices import TEN_YEARS, write_market
from benchmarks.timing import duration, race
from studies.common import table

FILES, FEW, STOCKS = 100, 10, 5000


def report(files: list[Path], workers: int) -> tuple[float, float]:
    """Return the seconds from start to exit, and the peak megabytes of its largest process."""
    out = files[0].parents[1] / "out"
    flags = ["--hours", "09:30-16:00", "--seed", "1", "--workers", str(workers), "--out", f"{out}/"]
    start = time.perf_counter()
    command = [sys.executable, "-P", "-m", "hfboot", "report", *files, *flags]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    taken = time.perf_counter() - start
    if child.returncode or len(list(out.glob("part-*"))) != len(files):
        raise RuntimeError(f"The report failed on {files[0].parent}.")
    shutil.rmtree(out)
    return taken, usage.ru_maxrss / 1024


def with_polars(files: list[Path]) -> None:
    """Find each day's realized variance and bipower variation, with no interval and no test."""
    returns = pl.col("close").log().diff()
    measures = {"variance": (returns**2).sum(), "bipower": (returns * returns.shift()).abs().sum()}
    for path in files:
        pl.scan_parquet(path).group_by(pl.col("time").dt.date()).agg(**measures).collect()


def page() -> Iterator[str]:
    yield "# A whole market"
    yield (
        f"`hfboot report` from start to exit, with its default options, on Parquet files of {TEN_YEARS:,} days of "
        "five-minute prices. They are simulated, with a daily pattern, jumps and 3% of them stale, and move in cents "
        "from a start between 20 and 200 dollars."
    )
    with tempfile.TemporaryDirectory() as folder:
        write_market(Path(folder) / "prices", FILES)
        files = sorted((Path(folder) / "prices").iterdir())
        runs = {(1, FILES): report(files, 1), (2, FILES): report(files, 2), (2, FEW): report(files[:: FILES // FEW], 2)}
        peers = race(
            {
                "decoding": lambda: [pq.read_table(path, use_threads=False) for path in files[:FEW]],
                "polars": lambda: with_polars(files[:FEW]),
            },
            rounds=3,
        )
    a_file = {run: seconds / run[1] for run, (seconds, _) in runs.items()}
    one, two, _ = a_file.values()
    yield table(
        ["Cores", "Files", "Time", "A day", "Peak memory of a process"],
        (
            [*run, duration(seconds), duration(a_file[run] / TEN_YEARS), f"{peak:.0f} MB"]
            for run, (seconds, peak) in runs.items()
        ),
    )
    decoding, polars = (duration(seconds / FEW / TEN_YEARS) for seconds in peers.values())
    yield (
        f"Two cores are {one / two:.2f}x as fast as one. At that pace, {STOCKS:,} stocks take {two * STOCKS / 60:.0f} "
        f"minutes on two cores. No other library has these bootstraps. Decoding the files takes {decoding} a day on "
        f"one core, and Polars takes {polars} for the realized variance and the bipower variation alone."
    )
