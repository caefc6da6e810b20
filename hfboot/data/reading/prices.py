from __future__ import annotations

import datetime
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.warning_kinds import LeftOutWarning, SuspectPriceWarning
from hfboot.data.layout.detection import as_source
from hfboot.data.layout.record import Layout
from hfboot.data.layout.wanted import Wanted

if TYPE_CHECKING:
    from hfboot.data.reading.ticks import Ticks


@public
def read_prices(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Any,
    *,
    layout: Layout | str | os.PathLike[str] | None = None,
    time: str | int | None = None,
    price: str | int | None = None,
    bid: str | int | None = None,
    ask: str | int | None = None,
    symbol: str | None = None,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    date: str | datetime.date | None = None,
    tz: str | datetime.tzinfo | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated_hour: Literal["order", "drop"] | None = None,
) -> pd.Series:
    """Read one asset's closes, trades or mid-quotes from a file, from many files or from a frame.

    The format, layout, columns and clock are detected. An option is needed only where the file is ambiguous,
    and the error then names it.

    Parameters
    ----------
    path : path, list of paths or frame
        Text, Parquet, Feather, JSON records or a workbook; ``"-"`` for standard input; a folder or a list of one
        asset's files; a frame of Polars, pandas or Arrow; or any Arrow stream, such as a DuckDB relation.
    layout : Layout or path, optional
        What each column is, from `detect_layout` or as the path of its JSON. Nothing is then detected.
    time, price, bid, ask : str or int, optional
        The columns of stamps, and of prices or else of quotes, by name, or by number from 1.
    symbol : str, optional
        Which asset to read, where the file holds several.
    start, end : str or date, optional
        The first and the last date to read, on the stamps' clock.
    date : str or date, optional
        The date of stamps that give only the time of day. By default it is taken from the file's name.
    tz : str, optional
        The zone of stamps that carry none. Without it they stay naive. Stamps that state a zone keep its clock.
    dayfirst : bool, optional
        Whether 03/07/2024 is in July.
    decimal : {".", ","}, optional
        The decimal mark.
    repeated_hour : {"order", "drop"}, optional
        For the hour that ``tz`` repeats in autumn: split it by the rows' order, or leave it out.

    Returns
    -------
    pandas.Series
        Prices in time order; the last row wins at a repeated stamp. Its ``attrs`` say what was ``"detected"``, and
        count the ``"rows"``, those ``"without_price"``, of which a warning tells too, and the ``"repeated"`` ones.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("prices.csv").write_text("03.07.2024 09:30;101,5")
    >>> hf.read_prices("prices.csv").tolist()
    [101.5]
    """
    wanted = Wanted(
        layout=layout, time=time, price=price, bid=bid, ask=ask, symbol=symbol, start=start, end=end, date=date, tz=tz,
        dayfirst=dayfirst, decimal=decimal, repeated_hour=repeated_hour,
    )  # fmt: skip
    return closes(read_rows(path, wanted))


def read_rows(source: Any, wanted: Wanted) -> Ticks:
    """Return all of an asset's rows in time order."""
    source = as_source(source)
    from hfboot.data.reading.ticks import Reading, release_memory

    ticks = Reading(source, wanted).one_asset()
    release_memory([ticks])
    return ticks


def closes(ticks: Ticks) -> pd.Series:
    table = ticks.table
    prices = table["price"] if "price" in table else mid_quotes(table).where((table["bid"] > 0) & (table["ask"] > 0))
    tidy = tidy_closes(prices).rename(ticks.name)
    missing = int(prices.isna().sum())
    repeated = len(table) - missing - len(tidy)
    tidy.attrs = {"detected": ticks.detected, "rows": len(table), "without_price": missing, "repeated": repeated}
    return tidy


def tidy_closes(prices: pd.Series) -> pd.Series:
    """Tidy a file's prices, whose repeated stamps may be a sign of several assets."""
    tidy = tidy_prices(prices)
    if 20 * (prices.count() - len(tidy)) > len(prices):
        _warn_of_mixed_assets(prices)
    return tidy


def _warn_of_mixed_assets(prices: Any) -> None:
    values = prices.to_numpy()
    instants = prices.index.asi8
    repeats = np.flatnonzero(instants[1:] == instants[:-1])
    with np.errstate(all="ignore"):
        apart = repeats[np.abs(values[repeats + 1] - values[repeats]) > 0.01 * values[repeats]]
    if 2 * len(apart) > len(repeats) >= 10:
        warn(
            f"{len(apart):,} rows repeat a stamp with a price over 1% away, first at {prices.index[apart[0]]}. The "
            "file may mix assets that no column tells apart; only the last price at each stamp was kept.",
            SuspectPriceWarning,
        )


def mid_quotes(quotes: pd.DataFrame) -> pd.Series:
    return (quotes["bid"] + quotes["ask"]) / 2


def tidy_prices(prices: pd.Series) -> pd.Series:
    """Leave out missing prices, sort by time, and keep the last price at each stamp."""
    missing = prices.isna()
    if missing.all():
        raise InputError("There are no prices: the series is empty, or every value is missing.")
    if missing.any():
        warn(
            f"{missing.sum():,} of {len(prices):,} rows have no price and were left out, first at {missing.idxmax()}.",
            LeftOutWarning,
        )
        prices = prices[~missing.to_numpy()]
    if not prices.index.is_monotonic_increasing:
        prices = prices.sort_index(kind="stable")
    stamps: Any = prices.index
    is_last = np.append(stamps.asi8[1:] != stamps.asi8[:-1], True)
    return prices if is_last.all() else prices.iloc[np.flatnonzero(is_last)]
