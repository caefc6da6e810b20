"""What cleaning does to the jumps of real ticks: ``python -m studies.real_ticks TRADES QUOTES``."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import hfboot as hf
from studies.common import cell, table

PLAIN = hf.TickRules(merge=None, outliers=False)
RULES = hf.TickRules(consolidated=True)
SIZES = (0.002, 0.01)
JUMPS_A_DAY = 20


def count_jumps(prices: pd.Series) -> int:
    return len(hf.JumpScan().run(hf.intraday_returns(prices, "1s", hours="09:30-16:00"), rng=1).jumps())


def survivors(trades: pd.DataFrame, quotes: pd.DataFrame | None, size: float, seed: int) -> np.ndarray:
    """Add lasting jumps, and tell those of which the clean prices show 80% in the second of the next regular trade."""
    random = np.random.default_rng(seed)
    plain = PLAIN.clean(trades).trades
    slots = (
        9.5
        + 6.5
        * (np.arange(JUMPS_A_DAY) + random.uniform(0.1, 0.9, (plain.index.normalize().nunique(), JUMPS_A_DAY)))
        / JUMPS_A_DAY
    )
    times = plain.index.normalize().unique().repeat(JUMPS_A_DAY) + pd.to_timedelta(slots.ravel(), "h")
    jumps = size * random.choice([-1, 1], len(times))

    def shifted(rows: pd.DataFrame, *names: str) -> pd.DataFrame:
        level = np.exp(np.append(0, jumps.cumsum()))[times.searchsorted(rows.index.as_unit(times.unit))]
        return rows.assign(**{name: rows[name] * level for name in names})

    cleaned = RULES.clean(shifted(trades, "price"), None if quotes is None else shifted(quotes, "bid", "ask")).trades
    ends = plain.index[plain.index.searchsorted(times)].ceil("1s")
    logs = np.log(cleaned["price"])
    moves = logs.asof(ends).to_numpy() - logs.asof(ends - pd.Timedelta("1s")).to_numpy()
    logs = np.log(RULES.clean(trades).trades["price"])
    own_moves = logs.asof(ends).to_numpy() - logs.asof(ends - pd.Timedelta("1s")).to_numpy()
    return np.asarray((moves - own_moves) / jumps >= 0.8)


def row(symbol: str, trades: pd.DataFrame, quotes: pd.DataFrame) -> list[object]:
    books = [None, quotes] if len(quotes) else [None]
    prices = [trades["price"], hf.clean_trades(trades["price"]).prices, PLAIN.clean(trades).trades["price"]]
    prices += [RULES.clean(trades, book).trades["price"] for book in books]
    kept = [cell(survivors(trades, books[-1], size, seed)) for seed, size in enumerate(SIZES)]
    return [symbol, f"{len(trades):,}", *map(count_jumps, prices), *([] if len(quotes) else [""]), *kept]


def page(trades_path: Path, quotes_path: Path) -> Iterator[str]:
    trades, quotes = (pd.read_parquet(path).set_index("timestamp") for path in (trades_path, quotes_path))
    yield "# Cleaning real ticks"
    yield (
        f"The jumps that `JumpScan` finds at one second, in {trades.index.normalize().nunique()} days of US trades "
        f"from {trades.index.min():%B %Y}. The plain filter drops irregular sale conditions, and does nothing else."
    )
    rows = [row(symbol, own, quotes[quotes["symbol"] == symbol]) for symbol, own in trades.groupby("symbol")]
    ways = ["Raw", "`clean_trades`", "Plain filter", "`TickRules`", "With quotes"]
    yield table(["Symbol", "Trades", *ways, *(f"Jumps of {size:.1%} kept" for size in SIZES)], rows)
    yield (
        f"For the last columns, {JUMPS_A_DAY} lasting jumps a day are added to the raw trades, and to the quotes where "
        "there are some. They give the percentage that the clean prices show, to at least 80% of their size, in the "
        "second of the next regular trade."
    )
    yield "`python -m studies.real_ticks TRADES QUOTES` writes this page, from Parquet files of QuantConnect's ticks."


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    text = "\n\n".join(page(*map(Path, sys.argv[1:])))
    (Path(__file__).parents[1] / "docs" / "studies" / "real_ticks.md").write_text(text + "\n", "utf-8")
