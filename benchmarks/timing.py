"""Time rivals in turns, so that a slow spell of the machine falls on all of them."""

import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar
from unittest import mock

import numpy as np

from hfboot._base.pool import usable_cores
from hfboot._engine.config import ISA

Name = TypeVar("Name")
Job = Callable[[], object]
Clock = Callable[[], float]
ISA_NAMES = {"avx512": "AVX-512", "avx2": "AVX2", "baseline": "Baseline"}


def seconds(job: Job, least: float = 0.02, clock: Clock = time.perf_counter) -> float:
    """Return the mean time of as many calls as fill `least` seconds."""
    calls = 0
    start = clock()
    while (elapsed := clock() - start) < least or not calls:
        job()
        calls += 1
    return elapsed / calls


def race(jobs: Mapping[Name, Job], rounds: int = 7, clock: Clock = time.perf_counter) -> dict[Name, float]:
    """Return each job's best time."""
    times = [[seconds(job, clock=clock) for job in jobs.values()] for _ in range(rounds)]
    return dict(zip(jobs, np.min(times, axis=0).tolist(), strict=True))


def on(isa: str, job: Job) -> Job:
    def forced() -> object:
        with mock.patch("hfboot._engine.plans.ISA", isa), mock.patch("hfboot._base.observed.ISA", isa):
            return job()

    return forced


def duration(time_taken: float) -> str:
    unit, size = next((pair for pair in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if time_taken >= pair[1]), ("ns", 1e-9))
    return f"{float(f'{time_taken / size:.3g}'):g} {unit}"


def faster(ratio: float) -> str:
    return f"{ratio:,.0f}x" if ratio >= 100 else f"{ratio:.1f}x"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{usable_cores()} cores of {model[1] if model else platform.machine()} ({ISA_NAMES[ISA]}), "
        f"with Python {platform.python_version()} and NumPy {np.__version__}"
    )


def peak_memory(setup: str, job: str) -> tuple[float, float]:
    """Return a fresh process's peak in megabytes, and how much the job added to that of its setup."""
    peak = "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    code = "\n".join(["import numpy as np, hfboot as hf", setup, peak, job, peak])
    before, after = map(int, subprocess.check_output([sys.executable, "-c", code]).split())
    return after / 1024, (after - before) / 1024
