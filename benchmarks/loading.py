"""Time `load_panel`, which checks every bar and day, beside Polars and DuckDB, which only sample."""

import datetime
import tempfile
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import duckdb
import exchange_calendars
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq

import hfboot as hf
from benchmarks.prices import TEN_YEARS, write_market
from benchmarks.timing import Job, duration, peak_memory, race
from studies.common import table

NIGHT = (5000, 1, 1)  # stocks, days, and the minutes of a bar
SHAPES = [(500, 1, 1), NIGHT, (5000, 10, 1), (32, 250, 5)]
ZONE = "America/New_York"


def write_bars(path: Path, stocks: int, days: int, minutes: int) -> None:
    """Write a long file of OHLCV bars, stamped at their start in UTC."""
    opens = pd.DatetimeIndex(exchange_calendars.get_calendar("XNYS", start="2024-01-02").opens[:days])
    times = opens.repeat(390 // minutes) + np.tile(np.arange(0, 390, minutes).astype("m8[m]"), days)
    random = np.random.default_rng(1)
    prices = 100 * np.exp(random.normal(0, 5e-4 * minutes**0.5, (stocks, len(times) + 1)).cumsum(axis=1))
    first = prices[:, :-1].ravel().round(2)
    last = prices[:, 1:].ravel().round(2)
    symbols = pl.Series([f"S{stock:04}" for stock in range(stocks)])
    columns = {
        "symbol": symbols.gather(np.arange(stocks).repeat(len(times))),
        "timestamp": pl.Series(np.tile(times.to_numpy("M8[us]"), stocks)).dt.replace_time_zone("UTC"),
        "open": first,
        "high": (np.maximum(first, last) + 0.01).round(2),
        "low": (np.minimum(first, last) - 0.01).round(2),
        "close": last,
        "volume": random.integers(1000, 9000, len(first)),
    }
    pq.write_table(pl.DataFrame(columns).to_arrow(), path)


def write_history(path: Path) -> None:
    """Write ten years of a stock's five-minute OHLCV bars in UTC. Out of hours, half of the bars have a trade."""
    schedule = exchange_calendars.get_calendar("XNYS", start="2014-01-02").schedule[:TEN_YEARS]
    opens, closes = (schedule[bell].to_numpy("M8[us]")[:, None] for bell in ("open", "close"))
    times = opens + np.arange(-330, 630, 5).astype("m8[m]")
    is_regular = (times >= opens) & (times < closes)
    random = np.random.default_rng(1)
    has_traded = is_regular | (random.random(times.shape) < 0.5)
    liveliness = np.where(is_regular[has_traded], 1, 0.2)
    prices = 100 * np.exp(np.append(0, random.normal(0, 1e-3 * liveliness).cumsum()))
    first = prices[:-1].round(2)
    last = prices[1:].round(2)
    columns = {
        "timestamp": pd.DatetimeIndex(times[has_traded], tz="UTC"),
        "open": first,
        "high": (np.maximum(first, last) + 0.01).round(2),
        "low": (np.minimum(first, last) - 0.01).round(2),
        "close": last,
        "volume": (random.lognormal(9, 0.7, len(first)) * liveliness**2).astype(int) + 1,
    }
    pd.DataFrame(columns).to_parquet(path, index=False)


def history_row(name: str, path: Path) -> list[str]:
    jobs: dict[str, Job] = {
        "inferred": partial(hf.load_days, path),
        "hours": partial(hf.load_days, path, hours="09:30-16:00"),
        "calendar": partial(hf.load_days, path, calendar="XNYS"),
        "decoding": partial(pq.read_table, path, use_threads=False),
    }
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        times = race(jobs, clock=time.process_time)
    a_day = [duration(taken / TEN_YEARS) for taken in times.values()]
    return [name, *a_day, f"{times['hours'] / times['decoding']:.1f}x"]


def histories() -> Iterator[str]:
    yield "## Ten years of one stock"
    yield (
        "`load_days` reads a Parquet file of five-minute prices, infers what it is not told, and checks every bar and "
        "day, as the command does for each file of a folder. The times are those of one core, for each day."
    )
    with tempfile.TemporaryDirectory() as folder:
        write_market(Path(folder) / "closes", 1)
        write_history(Path(folder) / "bars.parquet")
        rows = [
            history_row("Closes, on the exchange's clock", next((Path(folder) / "closes").iterdir())),
            history_row("OHLCV bars in UTC, with extended hours", Path(folder) / "bars.parquet"),
        ]
    yield table(["File", "No options", "With hours", "With a calendar", "Decoding", "With hours, over decoding"], rows)


def with_polars(path: Path) -> pl.DataFrame:
    """Return the five-minute steps' returns from the day's open, and their ranges. This knows no half day."""
    clock = pl.col("timestamp").dt.convert_time_zone(ZONE).dt.time()
    bars = pl.scan_parquet(path).filter(clock.is_between(datetime.time(9, 30), datetime.time(16), closed="left"))
    steps = bars.group_by("symbol", pl.col("timestamp").dt.truncate("5m"), maintain_order=True).agg(
        pl.col("open").first(), pl.col("high").max(), pl.col("low").min(), pl.col("close").last()
    )
    goes_on = (pl.col("symbol") == pl.col("symbol").shift()) & (
        pl.col("timestamp").diff() < datetime.timedelta(hours=8)
    )
    old = pl.when(goes_on).then(pl.col("close").shift()).otherwise(pl.col("open"))
    return steps.select("symbol", "timestamp", (pl.col("close", "high", "low") / old).log()).collect()


def with_duckdb(path: Path) -> object:
    query = """
        with steps as (
            select symbol, epoch_ms(timestamp) // 300000 as step, arg_min(open, timestamp) as first,
                max(high) as high, min(low) as low, arg_max(close, timestamp) as last
            from read_parquet(?) group by all
        ), joined as (
            select *, coalesce(lag(last) over (partition by symbol, step // 288 order by step), first) as old from steps
        )
        select symbol, step, ln(last / old), ln(high / old), ln(low / old) from joined
    """
    return duckdb.connect().execute(query, [str(path)]).fetchnumpy()


def row(name: str, path: Path, rounds: int) -> list[str]:
    jobs = {
        "calendar": partial(hf.load_panel, path, calendar="XNYS"),
        "inferred": partial(hf.load_panel, path),
        "polars": partial(with_polars, path),
        "duckdb": partial(with_duckdb, path),
        "decoding": partial(pq.read_table, path, read_dictionary=["symbol"]),
    }
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        times = race(jobs, rounds)
    peak, _ = peak_memory("import warnings; warnings.simplefilter('ignore')", f"hf.load_panel({str(path)!r})")
    ratios = [f"{times['calendar'] / times[other]:.1f}x" for other in ("polars", "decoding")]
    return [name, *map(duration, times.values()), *ratios, f"{peak:,.0f} MB"]


def page(prices: list[Path]) -> Iterator[str]:
    yield "# From bars to days"
    yield (
        "`load_panel` takes a long Parquet file of OHLCV bars to five-minute returns with their highs and lows. It "
        "finds the layout and the stamps' side, and checks every bar and day. Polars is told the hours and DuckDB "
        "keeps every bar, and both check nothing. The limit is decoding the file with pyarrow. All may use every core. "
        "The first call in a process also builds the calendar."
    )
    rows = [row(f"Real: {path.stem}", path, 3) for path in prices if path.suffix == ".parquet"]
    with tempfile.TemporaryDirectory() as folder:
        for stocks, days, minutes in SHAPES:
            path = Path(folder) / "bars.parquet"
            write_bars(path, stocks, days, minutes)
            rows.append(row(f"{stocks:,} x {days} x {390 // minutes}", path, 1 if stocks * days > 10_000 else 3))
    times = ["With a calendar", "No options", "Polars", "DuckDB", "Decoding"]
    yield table(["Stocks x days x bars", *times, "Over Polars", "Over decoding", "Peak memory"], rows)
    yield from histories()
