from __future__ import annotations

import os
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from hfboot._base.checks import check_choice, check_flag
from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd, require
from hfboot._base.public import public
from hfboot.data.reading.columns import Wanted
from hfboot.data.zones import as_zone, localise

if TYPE_CHECKING:
    from hfboot.data.reading.ticks import Ticks


@public
def read_prices(
    path: str | os.PathLike[str],
    *,
    time: str | int | None = None,
    price: str | int | None = None,
    symbol: str | None = None,
    tz: str | tzinfo | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated_hour: Literal["order", "drop"] | None = None,
) -> pd.Series:
    """Read one asset's closes, trades or mid-quotes from a text or Parquet file, plain or compressed.

    The separator, encoding, header and columns are detected. An option is needed only where the file is ambiguous,
    and the error then names it.

    Parameters
    ----------
    path : path
    time, price : str or int, optional
        The columns of stamps and of prices, by name, or by number from 1.
    symbol : str, optional
        Which asset to read, where the file holds several.
    tz : str, optional
        The zone of stamps that carry none. Without it they stay naive.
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
    options: dict[str, Any] = {"tz": tz, "dayfirst": dayfirst, "decimal": decimal, "repeated_hour": repeated_hour}
    return closes(read_rows(path, time=time, price=price, symbol=symbol, **options))


def read_rows(
    path: Any,
    *,
    time: Any = None,
    price: Any = None,
    symbol: Any = None,
    tz: Any = None,
    dayfirst: Any = None,
    decimal: Any = None,
    repeated_hour: Any = None,
    quotes: bool = False,
) -> Ticks:
    """Return all of an asset's rows in time order, with the options of `read_prices`."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's path, not {type(path).__name__}. A Series needs no reading.")
    if dayfirst is not None:
        check_flag("dayfirst", dayfirst)
    for name, value, choices in (("decimal", decimal, (".", ",")), ("repeated_hour", repeated_hour, ("order", "drop"))):
        if value is not None:
            check_choice(name, value, choices)
    zone = as_zone(tz)
    for module in ("pandas", "pyarrow"):
        require(module, "data")
    from hfboot.data.reading.ticks import read_ticks

    ticks = read_ticks(Path(path).expanduser(), Wanted(time, price, symbol, decimal), dayfirst, quotes)
    table: Any = ticks.table
    steps = np.diff(table.index.asi8)
    if np.count_nonzero(steps < 0) > 3 * np.count_nonzero(steps > 0):  # newest first, within each stamp too
        table = table.iloc[::-1]
    if zone is not None and table.index.tz is None:
        table = table.set_axis(localise(table.index, zone, repeated_hour))
        if table.index.hasnans:
            warn(f"{table.index.isna().sum():,} rows in a repeated hour were left out.")
            table = table[table.index.notna()]
    return ticks._replace(table=table if table.index.is_monotonic_increasing else table.sort_index(kind="stable"))


def closes(ticks: Ticks) -> pd.Series:
    table = ticks.table
    prices = table["price"] if "price" in table else mid_quotes(table).where((table["bid"] > 0) & (table["ask"] > 0))
    tidy, missing = tidy_prices(prices).rename(ticks.name), int(prices.isna().sum())
    tidy.attrs = {"detected": ticks.detected, "rows": len(table), "without_price": missing}
    tidy.attrs["repeated"] = len(table) - missing - len(tidy)
    return tidy


def mid_quotes(quotes: pd.DataFrame) -> pd.Series:
    return (quotes["bid"] + quotes["ask"]) / 2


def tidy_prices(prices: pd.Series) -> pd.Series:
    """Leave out missing prices, sort by time, and keep the last price at each stamp."""
    missing = prices.isna()
    if missing.all():
        raise InputError("There are no prices: the series is empty, or every value is missing.")
    if missing.any():
        warn(f"{missing.sum():,} of {len(prices):,} rows have no price and were left out, first at {missing.idxmax()}.")
        prices = prices[~missing.to_numpy()]
    if not prices.index.is_monotonic_increasing:
        prices = prices.sort_index(kind="stable")
    stamps: Any = prices.index
    is_last = np.append(stamps.asi8[1:] != stamps.asi8[:-1], True)
    return prices if is_last.all() else prices[is_last]
