"""Time the tick rules and `match_quotes` beside the same rules in Polars, and measure their memory on a large day."""

import datetime
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq

import hfboot as hf
from benchmarks.timing import duration, faster, peak_memory, race
from studies.common import table

SHAPES = [(1, 3_000_000), (100, 3_000_000), (3000, 3_000_000)]  # symbols and ticks
LARGE_DAY = (500, 50_000_000)
TRADE_SHARE = 0.2
CONDITIONS = {"@": 0.5, "F": 0.3, "F I": 0.1, "I": 0.08, "4 B": 0.01, "Z": 0.01}
_OPEN = np.datetime64("2024-07-01T09:20", "ms")
_MILLISECONDS = 410 * 60_000
_ROWS_A_PIECE = 1_000_000
_MARGIN = 1e-10


def write_day(folder: Path, symbols: int, ticks: int) -> tuple[Path, Path]:
    """Write a day of trades, and of the best quotes, in time order. Ticks come in bursts of one stamp."""
    random = np.random.default_rng(1)
    names = pl.Series([f"S{symbol:04}" for symbol in range(symbols)])
    cents = np.full(symbols, 10_000)
    paths = folder / "trades.parquet", folder / "quotes.parquet"
    writers: dict[Path, pq.ParquetWriter] = {}
    pieces = max(ticks // _ROWS_A_PIECE, 1)
    for piece in range(pieces):
        count = ticks // pieces
        burst = np.cumsum(random.random(count) < 0.6)
        span = _MILLISECONDS // pieces
        stamps = _OPEN + piece * span + np.sort(random.integers(span, size=count + 1))[burst]
        owners = random.integers(symbols, size=count + 1)[burst]
        steps = random.choice([-1, 0, 1], count, p=[0.01, 0.98, 0.01])
        bids = cents[owners] + pd.Series(steps).groupby(owners).cumsum().to_numpy()
        cents += np.bincount(owners, steps, symbols).astype(int)
        asks = bids + random.choice([-1, 1, 2, 3], count, p=[0.001, 0.6, 0.3, 0.099])
        prices = (bids + (asks - bids) * random.choice([0, 0.5, 1], count)) + 50 * (random.random(count) < 1e-3)
        sizes = 100 * random.integers(1, 10, (2, count))
        kinds = random.choice(len(CONDITIONS), count, p=list(CONDITIONS.values()))
        keys = pl.DataFrame({"symbol": names.gather(owners), "time": stamps})
        trades = keys.with_columns(price=prices / 100, size=sizes[0], cond=pl.Series(list(CONDITIONS)).gather(kinds))
        quotes = keys.with_columns(bid=bids / 100, ask=asks / 100, bid_size=sizes[0], ask_size=sizes[1])
        is_trade = random.random(count) < TRADE_SHARE
        for path, rows in zip(
            paths, (trades.filter(is_trade).to_arrow(), quotes.filter(~is_trade).to_arrow()), strict=True
        ):
            if path not in writers:
                writers[path] = pq.ParquetWriter(path, rows.schema)
            writers[path].write_table(rows)
    for writer in writers.values():
        writer.close()
    return paths


def _without_outliers(rows: pl.LazyFrame, price: pl.Expr) -> pl.LazyFrame:
    window = {"window_size": 51, "min_samples": 1, "center": True}
    margin = _MARGIN * price
    gap = (price - price.rolling_quantile(0.5, "lower", **window)).abs()
    move = price.diff().abs()
    rows = rows.with_columns(gap=gap.over("symbol"), usual=move.filter(move > margin).median().over("symbol"))
    limit = pl.max_horizontal(10 * pl.col("gap").rolling_mean(**window).over("symbol"), 5 * pl.col("usual"))
    return rows.filter(pl.col("gap") <= limit + margin).drop("gap", "usual")


def polars_clean(trades: pl.LazyFrame, quotes: pl.LazyFrame) -> list[pl.DataFrame]:
    """Apply the default rules to one day in time order, with no count and no check."""
    price, bid, ask = (pl.col(name) for name in ("price", "bid", "ask"))
    in_hours = pl.col("time").dt.time().is_between(datetime.time(9, 30), datetime.time(16))
    spread = ask - bid
    quotes = quotes.filter(in_hours, bid > 0, ask > 0).unique(["symbol", "time"], keep="last", maintain_order=True)
    quotes = quotes.filter(spread >= 0).filter(spread <= 50 * (spread.median().over("symbol") + _MARGIN * ask))
    book = _without_outliers(quotes, (bid + ask) / 2).collect()

    trades = trades.filter(in_hours, price > 0, pl.col("cond").is_in(["@", "F", "F I", "I"]))
    trades = trades.group_by("symbol", "time", maintain_order=True).agg(price.median(), pl.col("size").sum())
    slack = pl.max_horizontal(spread, spread.median().over("symbol")) + _MARGIN * ask
    limits = book.lazy().select("symbol", "time", low=bid - slack, high=ask + slack)
    limits = limits.with_columns(pl.col("low", "high").shift(-1).over("symbol").name.prefix("next_"))
    trades = trades.join_asof(limits, on="time", by="symbol", check_sortedness=False)
    is_inside = (
        price.is_between("low", "high") | price.is_between("next_low", "next_high") | pl.col("next_low").is_null()
    )
    trades = _without_outliers(trades.filter(is_inside).select("symbol", "time", "price", "size"), price)
    return [trades.collect(), book]


def polars_match(trades: pl.LazyFrame, quotes: pl.LazyFrame) -> pl.DataFrame:
    price, bid, ask = (pl.col(name) for name in ("price", "bid", "ask"))
    matched = trades.join_asof(quotes.filter(bid > 0, ask >= bid), on="time", by="symbol", check_sortedness=False)

    def side(excess: pl.Expr) -> pl.Expr:
        return pl.when(excess.abs() > _MARGIN * price).then(excess.sign())

    tick = side(price.diff()).forward_fill().over("symbol")
    return matched.with_columns(direction=pl.coalesce(side(price - (bid + ask) / 2), tick, 1).cast(pl.Int8)).collect()


def with_polars(trades: Path, quotes: Path) -> pl.DataFrame:
    return polars_match(*(rows.lazy() for rows in polars_clean(pl.scan_parquet(trades), pl.scan_parquet(quotes))))


def with_hfboot(trades: Path, quotes: Path) -> pd.DataFrame:
    cleaned = hf.TickRules().clean(trades, quotes)
    return hf.match_quotes(cleaned.trades, cleaned.quotes)


def check_alike(ours: pd.DataFrame, theirs: pl.DataFrame) -> None:
    columns = ["price", "size", "bid", "ask", "bid_size", "ask_size", "direction"]
    found = ours.astype({"symbol": str}).sort_values("symbol", kind="stable")[columns].to_numpy()
    np.testing.assert_allclose(found, theirs.sort("symbol", "time").select(columns).to_numpy(), rtol=1e-12)


def rows(paths: tuple[Path, Path], symbols: int, rounds: int = 2) -> Iterator[list[str]]:
    check_alike(with_hfboot(*paths), with_polars(*paths))
    raw = [pl.read_parquet(path).with_columns(pl.col(pl.String).cast(pl.Categorical)) for path in paths]
    lazy = [frame.lazy() for frame in raw]
    frames = [frame.to_pandas() for frame in raw]
    ours = hf.TickRules().clean(*frames)
    theirs = [frame.rechunk().lazy() for frame in polars_clean(*lazy)]
    jobs = {
        "Cleaning, in memory": (partial(hf.TickRules().clean, *frames), partial(polars_clean, *lazy)),
        "Matching the clean ticks": (
            partial(hf.match_quotes, ours.trades, ours.quotes),
            partial(polars_match, *theirs),
        ),
        "Both, from Parquet": (partial(with_hfboot, *paths), partial(with_polars, *paths)),
    }
    for name, pair in jobs.items():
        own, other = race(dict(enumerate(pair)), rounds).values()
        yield [f"{symbols:,}", name, duration(own), duration(other), faster(other / own)]


def speed() -> str:
    found = []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=hf.TickWarning):
        for symbols, ticks in SHAPES:
            found += rows(write_day(Path(folder), symbols, ticks), symbols)
    return table(["Symbols", "Job", "hfboot", "Polars", "Faster"], found)


def memory() -> str:
    symbols, ticks = LARGE_DAY
    with tempfile.TemporaryDirectory() as folder:
        paths = list(map(str, write_day(Path(folder), symbols, ticks)))
        job = f"clean = hf.TickRules().clean(*{paths})\n"
        job += "hf.measures.liquidity(hf.match_quotes(clean.trades, clean.quotes))"
        peak, _ = peak_memory("import warnings; warnings.simplefilter('ignore')", job)
    return (
        f"A day of {ticks:,} ticks in {symbols} symbols is read from Parquet, cleaned, matched and measured by "
        f"`liquidity`. The process peaks at {peak / 1024:.1f} GB."
    )


def page() -> Iterator[str]:
    yield "# Cleaning and matching ticks"
    yield (
        f"Each day has {SHAPES[0][1]:,} ticks in time order, of which {TRADE_SHARE:.0%} are trades and the rest the "
        "best quotes. Polars applies the default [tick rules](../ticks.md) with `join_asof`, and its rows are checked "
        "to be the same. It may use every core, and counts nothing; hfboot uses one. In memory, each takes the frames "
        "that suit it, with their text as categories."
    )
    yield speed()
    yield memory()
