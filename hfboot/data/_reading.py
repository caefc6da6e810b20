from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hfboot._checks import check_flag
from hfboot._errors import InputError, require, warn
from hfboot._types import FloatArray
from hfboot.data._stamps import as_zone, localise, parse_stamps
from hfboot.data._tables import find_column, listed, read_table

if TYPE_CHECKING:
    from datetime import tzinfo

    import pandas as pd

_TIME_NAMES = ("timestamp", "datetime", "date_time", "dt", "ts", "time", "date", "index", "")
_PRICE_NAMES = ("close", "price", "last", "mid")
_SYMBOL_NAMES = ("symbol", "ticker")
_MISSING = ("", "na", "n/a", "nan", "null", "none", "#n/a")


def read_prices(
    path: str | os.PathLike[str],
    *,
    time: str | None = None,
    price: str | None = None,
    symbol: str | None = None,
    tz: str | tzinfo | None = None,
    dayfirst: bool | None = None,
) -> pd.Series[float]:
    """Read one asset's prices from a CSV file with a header, plain or compressed, or from Parquet.

    Parameters
    ----------
    path : path
    time, price : str, optional
        The columns of stamps and of prices, where their names do not tell.
    symbol : str, optional
        Which asset to read, where a column named ``symbol`` or ``ticker`` holds several.
    tz : str, optional
        The zone of stamps that carry none. Without it they stay naive.
    dayfirst : bool, optional
        Whether 03/07/2024 is in July. Needed only where the file's dates read both ways.

    Returns
    -------
    pandas.Series
        Prices in time order; the last row wins at a repeated stamp. Rows with no price are left out,
        and a warning counts them.

    Examples
    --------
    >>> with open("prices.csv", "w") as file:
    ...     print("timestamp,close", "2024-07-03 09:35,101.5", "2024-07-03 09:30,101.0", sep="\\n", file=file)
    >>> hf.read_prices("prices.csv").tolist()
    [101.0, 101.5]
    """  # noqa: D301
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's path, not {type(path).__name__}. A Series needs no reading.")
    if dayfirst is not None:
        check_flag("dayfirst", dayfirst)
    zone = as_zone(tz)
    table = _rows_of_symbol(read_table(Path(path).expanduser()), symbol)
    time_column = _time_column(table, time)
    price_column = _price_column(table, price, time_column)
    stamps = parse_stamps(time_column, dayfirst)
    if zone is not None and stamps.tz is None:
        stamps = localise(stamps, zone)
    series = require("pandas", "data").Series(
        _parse_prices(price_column), stamps.rename("time"), name=price_column.name
    )
    return tidy_prices(series)


def tidy_prices(prices: pd.Series[float]) -> pd.Series[float]:
    """Leave out missing prices, sort by time, and keep the last price at each stamp."""
    missing = prices.isna()
    if missing.all():
        raise InputError("There are no prices: the series is empty, or every value is missing.")
    if missing.any():
        warn(f"{missing.sum():,} of {len(prices):,} rows have no price and were left out, first at {missing.idxmax()}.")
        prices = prices[~missing.to_numpy()]
    if not prices.index.is_monotonic_increasing:
        prices = prices.sort_index(kind="stable")
    return prices if prices.index.is_unique else prices[~prices.index.duplicated(keep="last")]


def _rows_of_symbol(table: pd.DataFrame, symbol: str | None) -> pd.DataFrame:
    column = find_column(table, "symbol", None, _SYMBOL_NAMES)
    if column is None:
        if symbol is not None:
            raise InputError(
                f"No column is named symbol or ticker, so {symbol!r} cannot be picked. If it names one of "
                f"{listed(list(table.columns))}, use the option price."
            )
        return table
    labels = table[column].astype(str)
    symbols = list(labels.unique())
    if symbol is None and len(symbols) == 1:
        return table
    if symbol is None or str(symbol) not in symbols:
        raise InputError(f"The file holds {listed(symbols)}. Pick one of these with the option symbol.")
    return table[labels == str(symbol)]


def _time_column(table: pd.DataFrame, given: str | None) -> pd.Series[Any]:
    if given is None:
        date, clock = (find_column(table, "time", None, [name]) for name in ("date", "time"))
        if date is not None and clock is not None and str(table[clock].iloc[0]).find(":") in (1, 2):
            return (table[date].astype(str).str.split().str[0] + " " + table[clock].astype(str)).rename(date)
    typed = [name for name, kind in table.dtypes.items() if kind.kind == "M"]
    name = find_column(table, "time", given, [*_TIME_NAMES, *(map(str, typed) if len(typed) == 1 else [])])
    if name is None:
        raise InputError(f"No column is named like a time. Set the option time to one of {listed(list(table))}.")
    return table[name]


def _price_column(table: pd.DataFrame, given: str | None, times: pd.Series[Any]) -> pd.Series[Any]:
    others = [name for name in table.columns if name != times.name and name.lower() not in _SYMBOL_NAMES]
    name = find_column(table, "price", given, [*_PRICE_NAMES, *(others if len(others) == 1 else [])])
    if name is None:
        raise InputError(f"No column is named like a price. Set the option price to one of {listed(list(table))}.")
    return table[name]


def _parse_prices(column: pd.Series[Any]) -> FloatArray:
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    text = column.astype(str).fillna("").str.strip()
    text = text.mask(text.str.lower().isin(_MISSING), "nan")
    unread = ~text.str.fullmatch(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|nan")
    if unread.any():
        raise InputError(
            f"{unread.sum()} values of column {column.name!r} are not numbers, the first being "
            f"{text[unread].iloc[0]!r} in data row {text[unread].index[0] + 1}. Mend them, or name another column "
            "with the option price."
        )
    return np.asarray(text.astype(np.float64), dtype=np.float64)
