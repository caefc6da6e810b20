"""Time the whole command on a folder of Parquet files, beside the release at commit 4277db6."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.earlier import COMMIT, environment_of_release
from benchmarks.prices import TEN_YEARS, write_market
from benchmarks.timing import duration, faster
from studies.common import table

FILES, FEW, STOCKS = 200, 10, 5000


def report(files: list[Path], workers: int, environment: dict[str, str] | None = None) -> tuple[float, float]:
    """Return the seconds from start to exit, and the peak megabytes of its largest process."""
    out = files[0].parents[1] / "out"
    flags = ["--hours", "09:30-16:00", "--seed", "1", "--workers", str(workers), "--out", f"{out}/"]
    start = time.perf_counter()
    command = [sys.executable, "-P", "-m", "hfboot", "report", *files, *flags]
    child = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    taken = time.perf_counter() - start
    if child.returncode or len(list(out.glob("part-*"))) != len(files):
        raise RuntimeError(f"The report failed on {files[0].parent}.")
    shutil.rmtree(out)
    return taken, usage.ru_maxrss / 1024


def page() -> Iterator[str]:
    yield "# A whole market"
    yield (
        f"`hfboot report` from start to exit, with its default options, on Parquet files of {TEN_YEARS:,} days of "
        "five-minute prices. They are simulated, with a daily pattern, jumps and 3% of them stale, and move in cents "
        f"from a start between $20 and $200. Commit {COMMIT} is built from git, and writes fewer columns."
    )
    with tempfile.TemporaryDirectory() as folder:
        write_market(Path(folder) / "prices", FILES)
        files = sorted((Path(folder) / "prices").iterdir())
        runs = {
            (COMMIT, 1, 2 * FEW): report(files[:: FILES // FEW // 2], 1, environment_of_release()),
            ("Now", 1, FILES): report(files, 1),
            ("Now", 2, FILES): report(files, 2),
            ("Now", 2, FEW): report(files[:: FILES // FEW], 2),
        }
    a_file = {run: seconds / run[2] for run, (seconds, _) in runs.items()}
    before, one, two, _ = a_file.values()
    yield table(
        ["Version", "Cores", "Files", "Time", "A day", "Peak memory of a process"],
        (
            [*run, duration(seconds), duration(a_file[run] / TEN_YEARS), f"{peak:.0f} MB"]
            for run, (seconds, peak) in runs.items()
        ),
    )
    yield (
        f"One core is {faster(before / one)} as fast as at {COMMIT}, and two are {one / two:.2f}x as fast as one. "
        f"At that pace, {STOCKS:,} stocks take {two * STOCKS / 60:.0f} minutes on two cores."
    )
