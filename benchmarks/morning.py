"""Time the morning page of a large market: to write it, and to use it in Chromium."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from playwright.sync_api import sync_playwright

import hfboot as hf
from benchmarks.timing import duration, peak_memory
from hfboot.store._store import snapshot_of
from studies.common import table

STOCKS = 5000
NIGHTS = 90
STEPS = 39
ROUNDS = 3
DATES = pd.bdate_range(end="2024-06-28", periods=NIGHTS)
OPTIONS = {"market": "INDEX", "questions": "variance,jumps,tail,risk", "hours": "09:30-16:00", "tz": "America/New_York"}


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


def make_store(path: Path) -> None:
    """Compute the last night, and draw the figures of the history at random. The page's cost is the same."""
    store = hf.Store(path)
    prices = deque(nights(STOCKS), 1)[0]
    store.update(prices.melt(var_name="symbol", value_name="price", ignore_index=False).reset_index(), **OPTIONS)
    snapshot = snapshot_of(store)
    night = snapshot.rows([name for name in snapshot.table.schema.names[2:] if name != "month"])
    random = np.random.default_rng(1)
    days = []
    for date in DATES.date:
        variance = np.asarray(night["variance"]) * random.lognormal(0, 0.5, len(night))
        returns = random.normal(0, np.sqrt(variance))
        risk = 2.5 * np.sqrt(night["variance"]) * random.lognormal(0, 0.1, len(night))
        shift = random.normal(0, 0.3, len(night))
        drawn = {name: np.asarray(night[name]) + shift for name in ("beta", "beta_low", "beta_high")}
        drawn |= {"variance": variance, "close_to_close": returns, "value_at_risk": risk, "breach": returns < -risk}
        drawn |= {"next_value_at_risk": risk, "date": [date] * len(night)}
        days.append(pa.table({name: drawn.get(name, night[name]) for name in night.column_names}))
    snapshot.table.replace(pa.concat_tables(days), "")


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
        steps["Unfold the table of all symbols"] = timed(click("#all summary"), "#all table")
        steps["Sort that table"] = timed(click("#all th:nth-child(2) button"), "[aria-sort]")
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
        "back as the page of so large a market reads. On its day the whole market jumps. The daily figures are "
        "drawn at random, and the browser is Chromium."
    )
    with tempfile.TemporaryDirectory() as folder:
        make_store(Path(folder, "store"))
        yield from measured(Path(folder, "store"), Path(folder, "morning.html"))
