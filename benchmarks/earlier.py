"""The release at commit 4277db6, built from git, and jobs that are timed in a process of either version."""

import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

COMMIT = "4277db6"
_ROOT = Path(__file__).parents[1]
# It reads pairs of code and names, and answers each with the best of some timings. Every call has a new seed.
_TIMER = """
import itertools, pickle, sys, time, warnings
import hfboot as hf
warnings.simplefilter("ignore")
seeds = itertools.count()
while True:
    try:
        setup, job, calls, names = pickle.load(sys.stdin.buffer)
    except EOFError:
        break
    names["hf"], job, times = hf, compile(job, "job", "exec"), []
    exec(setup, names)
    for names["seed"] in itertools.islice(seeds, calls):
        start = time.perf_counter()
        exec(job, names)
        times.append(time.perf_counter() - start)
    print(min(times), flush=True)
"""


@cache
def environment_of_release() -> dict[str, str]:
    """Build it once, into a folder that later runs find again, and return an environment that imports it."""
    site = _ROOT / "build" / f"release-{COMMIT}"
    if not site.exists():
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["git", "archive", "-o", f"{folder}/source.tar", COMMIT], cwd=_ROOT, check=True)
            with tarfile.open(f"{folder}/source.tar") as archive:
                archive.extractall(f"{folder}/source", filter="data")
            install = ["-m", "pip", "install", "--quiet", "--no-deps", "--target", site, f"{folder}/source"]
            subprocess.run([sys.executable, *install], check=True)
    return {**os.environ, "PYTHONPATH": str(site)}


class Timer:
    def __init__(self, environment: dict[str, str] | None) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _TIMER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )
        if hasattr(os, "sched_setaffinity"):  # one core for both versions, since a shared machine's cores differ
            os.sched_setaffinity(self._process.pid, {max(os.sched_getaffinity(0))})

    def seconds(self, setup: str, job: str, calls: int, **names: Any) -> float:
        self._process.stdin.write(pickle.dumps((setup, job, calls, names)))
        self._process.stdin.flush()
        return float(self._process.stdout.readline())

    def close(self) -> None:
        self._process.communicate()


@contextmanager
def timers() -> Iterator[tuple[Timer, Timer]]:
    """Yield the release's timer, and this version's."""
    both = Timer(environment_of_release()), Timer(None)
    try:
        yield both
    finally:
        for timer in both:
            timer.close()
