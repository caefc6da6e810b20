"""Time the morning page of a large market: to write it, and to use it in Chromium."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import hfboot as hf
from benchmarks.timing import duration, peak_memory
from studies.common import table

STOCKS, NIGHTS, STEPS, ROUNDS = 5000, 90, 39, 3
DATES = pd.bdate_range(end="2024-06-28", periods=NIGHTS)


def nights(stocks: int) -> Iterator[pd.DataFrame]:
    """Simulate ten-minute prices of stocks and their INDEX. On the last day all fall at once, and one is missing."""
    random = np.random.default_rng(1)
    names = ["INDEX", *(f"S{stock:04}" for stock in range(1, stocks))]
    betas = np.append(1, random.uniform(0.4, 1.8, stocks - 1))
    scales = np.append(0, random.lognormal(np.log(2e-3), 0.4, stocks - 1))
    pattern = np.append(3, 1 + np.exp(-np.arange(STEPS) / 3))[:, None]  # the night comes first
    moods = np.zeros(stocks)
    last = np.zeros(stocks)
    for date in DATES:
        moods = 0.9 * moods + random.normal(0, 0.1, stocks)
        common = 1.2e-3 * np.exp(moods[0]) * random.normal(size=(STEPS + 1, 1))
        own = scales * np.exp(moods) * random.normal(size=(STEPS + 1, stocks))
        own[1:] += 12 * scales * random.normal(size=(STEPS, stocks)) * (random.random((STEPS, stocks)) < 1e-3)
        if date == DATES[-1]:
            common[28] -= 0.011
        path = last + (pattern * (betas * common + own)).cumsum(axis=0)
        last = path[-1]
        times = pd.date_range(date + pd.Timedelta("570min"), periods=STEPS + 1, freq="10min", name="time")
        prices = pd.DataFrame(100 * np.exp(path), times, names)
        yield prices.drop(columns=names[7]) if date == DATES[-1] else prices


def make_store(path: Path, stocks: int) -> None:
    """Ask only what the page shows, with few replicates. Neither changes the page's cost."""
    store = hf.Store(path)
    options = {"market": "INDEX", "questions": "variance,jumps,tail,risk", "resamples": 199, "workers": 1}
    prices = list(nights(stocks))
    for start in range(0, NIGHTS, 30):
        store.update(pd.concat(prices[start : start + 30]), hours="09:30-16:00", tz="America/New_York", **options)


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def in_browser(path: Path) -> dict[str, float]:
    """Return the seconds of each step, until the frame after it is drawn."""
    with sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()

        def timed(action: Callable[[], object], awaited: str) -> float:
            start = time.perf_counter()
            action()
            tab.wait_for_function("selector => document.querySelector(selector)", arg=awaited)
            tab.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            return time.perf_counter() - start

        def click(selector: str) -> Callable[[], object]:
            return lambda: tab.evaluate("selector => document.querySelector(selector).click()", selector)

        steps = {"Open the page": timed(lambda: tab.goto(path.as_uri()), "#finder")}
        steps["Show the first history"] = timed(click(".leaders a"), "dialog table")
        tab.keyboard.press("Escape")
        steps["Unfold the table of all symbols"] = timed(click("details:has(.sortable) summary"), "details[open]")
        steps["Sort that table"] = timed(click(".sortable th:nth-child(2) button"), "[aria-sort]")
        return steps


def measured(store: Path, out: Path) -> Iterator[str]:
    arguments = ["show", str(store), "--out", str(out)]
    command = [sys.executable, "-P", "-m", "hfboot", *arguments]
    writing = min(_seconds(lambda: subprocess.check_output(command)) for _ in range(ROUNDS))
    quietly = f"with contextlib.redirect_stdout(None): main({arguments!r})"
    peak = peak_memory("import contextlib; from hfboot.cli import main", quietly)[0]
    rounds = pd.DataFrame([in_browser(out) for _ in range(ROUNDS)])
    steps = {"`hfboot show`, from start to exit": writing, **rounds.min()}
    yield table(["Step", "Time"], ([step, duration(seconds)] for step, seconds in steps.items()))
    yield f"The page takes {out.stat().st_size / 1e6:.1f} MB, and the command's memory peaks at {peak:,.0f} MB."


def page() -> Iterator[str]:
    yield "# The morning page"
    yield (
        f"The best of {ROUNDS} times, for a store of {STOCKS:,} simulated stocks and {NIGHTS} nights, which is as far "
        "back as the page of so large a market reads. On its day the whole market jumps. The browser is Chromium."
    )
    with tempfile.TemporaryDirectory() as folder:
        make_store(Path(folder, "store"), STOCKS)
        yield from measured(Path(folder, "store"), Path(folder, "morning.html"))
