"""The live feed: ticks a second, beside pandas' sampling of a finished day, and the cost of its state."""

import io
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import hfboot as hf
from benchmarks.timing import duration, race
from hfboot.live._lines import Lines
from studies.common import table

SYMBOLS = 5000
FITTED = 100
TICKS = 2_000_000
FEW = 50_000  # of those, for the slow ways
ZONE = "America/New_York"


def history(symbols: int, days: int) -> hf.Panel:
    dates = pd.bdate_range("2023-01-02", periods=days).to_numpy()
    stamps = pd.DatetimeIndex(np.add.outer(dates, (570 + 5 * np.arange(79)).astype("m8[m]")).ravel())
    prices = np.exp(np.random.default_rng(1).normal(0, 1e-3, (len(stamps), symbols)).cumsum(axis=0))
    frame = pd.DataFrame(prices, stamps.tz_localize(ZONE), [f"S{number}" for number in range(symbols)])
    return hf.intraday_panel(frame, hours="09:30-16:00")


def market_monitor() -> hf.LiveMonitor:
    return hf.LiveMonitor.fit(history(SYMBOLS, 20))


def day_of_ticks() -> pd.DataFrame:
    random = np.random.default_rng(2)
    each = TICKS // SYMBOLS
    seconds = np.sort(random.uniform(0, 23_400, (SYMBOLS, each)), axis=1).ravel()
    columns = {
        "time": pd.Timestamp("2024-03-01 09:30", tz=ZONE) + pd.to_timedelta((seconds * 1000).astype(int), unit="ms"),
        "symbol": np.repeat([f"S{number}" for number in range(SYMBOLS)], each),
        "price": 100 * np.exp(random.normal(0, 1e-3 * np.sqrt(78 / each), (SYMBOLS, each)).cumsum(axis=1)).ravel(),
    }
    return pd.DataFrame(columns).sort_values("time", ignore_index=True)


def rate(state: str, count: int, job: Callable[[hf.LiveMonitor], object]) -> str:
    times = []
    for _ in range(2):
        monitor = hf.LiveMonitor.from_json(state)
        start = time.perf_counter()
        job(monitor)
        times.append(time.perf_counter() - start)
    return f"{float(f'{count / min(times):.2g}'):,.0f}"


def rows(state: str, ticks: pd.DataFrame) -> Iterator[list[object]]:
    def in_batches(size: int, count: int) -> str:
        batches = [[ticks[name][start : start + size] for name in ticks] for start in range(0, count, size)]
        return rate(state, count, lambda monitor: [monitor.update(*batch) for batch in batches])

    def from_lines(text: str) -> str:
        def job(monitor: hf.LiveMonitor) -> None:
            lines = Lines()
            stream = io.BytesIO(text.encode())
            while data := stream.read(2**16):
                monitor.update(*zip(*lines.ticks(data), strict=True))

        return rate(state, FEW, job)

    few = ticks[:FEW]
    singles = list(few.itertuples(index=False))
    yield ["One batch", in_batches(TICKS, TICKS)]
    yield ["Batches of 10,000", in_batches(10_000, TICKS)]
    yield ["Batches of 1,000", in_batches(1000, 4 * FEW)]
    yield ["One at a time", rate(state, FEW, lambda monitor: [monitor.update(*tick) for tick in singles])]
    yield ["Lines of CSV with ISO 8601 times, as `hfboot watch` reads them", from_lines(few.to_csv(index=False))]
    epochs = few.assign(time=few["time"].dt.as_unit("ms").astype("int64"))
    yield ["Lines of JSON with times in milliseconds", from_lines(epochs.to_json(orient="records", lines=True))]

    def with_pandas(_: object) -> object:
        last = ticks.groupby([ticks["time"].dt.ceil("5min"), "symbol"])["price"].last()
        return np.log(last.unstack().ffill()).diff()

    yield ["Beside it: pandas, which only samples the finished day", rate(state, TICKS, with_pandas)]


def page() -> Iterator[str]:
    year = history(FITTED, 250)
    fitting = race({"fit": lambda: hf.LiveMonitor.fit(year)}, 1)["fit"]
    monitor = market_monitor()
    ticks = day_of_ticks()
    yield "# The live feed"
    yield (
        f"A simulated day of {TICKS:,} ticks in {SYMBOLS:,} symbols, on a grid of five minutes and on one core. The "
        "times include reading the stamps, looking up the symbols, sampling and judging."
    )
    yield table(["The ticks come as", "Ticks a second"], list(rows(monitor.to_json(), ticks)))
    monitor.update(*(ticks[name][: TICKS // 2] for name in ticks))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "state.json")
        jobs = {"save": lambda: monitor.save(path), "resume": lambda: hf.LiveMonitor.from_json(path.read_bytes())}
        best = race(jobs, 3)
        size = path.stat().st_size / 1e6
    yield (
        f"In mid-day the state is {size:.0f} MB of JSON. It takes {duration(best['save'])} to save and "
        f"{duration(best['resume'])} to resume. Fitting on a year of days takes {duration(fitting / FITTED)} a symbol."
    )
