"""The cleaning rules in appendix A of Hounyo (2013), after Barndorff-Nielsen, Hansen, Lunde and Shephard (2009)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.warning_kinds import ConditionWarning, LeftOutWarning
from hfboot.data.layout.names import detail_places
from hfboot.data.layout.record import as_layout
from hfboot.data.layout.wanted import Wanted
from hfboot.data.reading.prices import mid_quotes, read_rows, tidy_prices
from hfboot.data.sessions.timetable import parse_hours
from hfboot.data.ticks.conditions import Verdict, verdicts_of
from hfboot.data.zones import as_zone

_NEIGHBOURHOOD = 51  # rows, with the one that is judged in their middle
_CODES = 3  # the most values that a vendor may use for no price


@public
@dataclass(frozen=True, eq=False)
class Cleaned:
    """Clean ``prices`` for `intraday_returns`, and the number of rows that each rule ``removed``, in their order."""

    prices: pd.Series
    removed: dict[str, int]

    def __repr__(self) -> str:
        lines = [f"  {count:>9,}  {rule}" for rule, count in self.removed.items()]
        return "\n".join([f"Cleaned({len(self.prices):,} prices), after removing", *lines])


class _Rows:
    def __init__(self, table: pd.DataFrame, hours: str | None, tz: Any) -> None:
        self.removed: dict[str, int] = {}
        trading = parse_hours(hours)
        zone = as_zone(tz)
        stamps: Any = table.index
        if stamps.tz is not None and zone is not None:
            stamps = stamps.tz_convert(zone)
        clock = stamps.tz_localize(None).asi8
        self.table: Any = table.assign(day=trading.day_of(clock))
        self.drop("outside the hours", ~trading.hold(clock))
        self.drop("missing", ~np.isfinite(self.table).all(axis=1))
        self.drop("zero", (self.table.drop(columns="day") == 0).any(axis=1))
        is_negative = (self.table.drop(columns="day") < 0).any(axis=1)
        _warn_of_negative_prices(self.table[is_negative].iloc[:, 0], len(self.table))
        self.drop("negative", is_negative)

    def drop(self, rule: str, bad: Any) -> None:
        bad = np.asarray(bad)
        self.removed[rule] = int(bad.sum())
        self.table = self.table[~bad]
        if self.table.empty:
            raise InputError(f"No row is left after removing those that are {rule}. Check the columns, hours and tz.")

    def daily(self, values: Any, summary: Any) -> Any:
        return values.groupby(self.table["day"].to_numpy()).transform(summary)

    def local_median(self, values: Any) -> Any:
        return self.daily(values, lambda day: day.rolling(_NEIGHBOURHOOD, 1, center=True).median().to_numpy())

    def is_outlier(self, values: Any, centre: Any) -> Any:
        gap = (values - centre).abs()
        local = self.daily(gap, lambda day: day.rolling(_NEIGHBOURHOOD, 1, center=True).mean().to_numpy())
        # Where prices sit on one tick the local deviation is zero, and any move at all would be ten times that.
        return (gap >= 10 * np.maximum(local, self.daily(gap, "mean"))) & (gap > 0)

    def cleaned(self, prices: Any) -> Cleaned:
        tidy = tidy_prices(prices)
        return Cleaned(tidy, self.removed | {"not the last at their stamp": len(prices) - len(tidy)})


def _warn_of_negative_prices(negative: pd.Series, count: int) -> None:
    """Tell of prices that move below zero, which are real. A code for no price, such as -1, has one value."""
    if negative.nunique() > _CODES and len(negative) > 0.01 * count:
        warn(
            f"{len(negative):,} of {count:,} prices are negative, first at {negative.index[0]}, and were left out. "
            "Log returns near zero mean nothing: for a spread, use the price of each leg.",
            LeftOutWarning,
        )


@public
def clean_quotes(quotes: Any, *, hours: str | None = "09:30-16:00", tz: Any = None, **reading: Any) -> Cleaned:
    """Remove bad quotes, and return the mid-quotes of the rest.

    These rules read prices alone. For sizes, exchanges and many symbols, see `TickRules`.

    Parameters
    ----------
    quotes : path or pandas.DataFrame
        A file or a Polars frame, or a pandas frame indexed by time with the columns ``bid`` and ``ask``.
    hours, tz
        As in `intraday_returns`; None keeps every hour.
    **reading
        For a file, the options of `read_prices` other than ``tz``.

    Returns
    -------
    Cleaned
        The mid-quotes, and the number of rows that each rule removed.

    References
    ----------
    Hounyo (2013), appendix A.
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2009).

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 10:00", periods=3, freq="s")
    >>> hf.clean_quotes(pd.DataFrame({"bid": [9.0, 0, 12], "ask": 11.0}, times)).prices.tolist()
    [10.0]
    """
    rows = _quotes(_table(quotes, ["bid", "ask"], reading)[0], hours, tz)
    return rows.cleaned(mid_quotes(rows.table).rename("mid"))


def _quotes(table: pd.DataFrame, hours: str | None, tz: Any) -> _Rows:
    rows = _Rows(table, hours, tz)
    rows.drop("with a negative spread", rows.table["ask"] < rows.table["bid"])
    spread = rows.table["ask"] - rows.table["bid"]
    usual = rows.daily(spread, "median")
    rows.drop("with 50 times the day's median spread", (spread >= 50 * usual) & (usual > 0))
    mid = mid_quotes(rows.table)
    rows.drop("10 deviations from the local median", rows.is_outlier(mid, rows.local_median(mid)))
    return rows


@public
def clean_trades(
    trades: Any, quotes: Any = None, *, hours: str | None = "09:30-16:00", tz: Any = None, **reading: Any
) -> Cleaned:
    """Remove bad trades, judged by the clean quotes if there are any, and otherwise by their neighbours.

    These rules read prices alone. For sale conditions, sizes, exchanges and many symbols, see `TickRules`.
    ``trades`` is a file, a Polars frame, or a Series indexed by time. The other arguments are those of `clean_quotes`.

    Returns
    -------
    Cleaned
        The prices, and the number of rows that each rule removed.

    References
    ----------
    Hounyo (2013), appendix A.
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2009).

    Examples
    --------
    >>> import pandas as pd
    >>> trades = pd.Series([10.0, 10.1, 99.0], pd.date_range("2024-07-03 10:00", periods=3, freq="s"))
    >>> hf.clean_trades(trades).removed["5 times the day's median"]
    1
    """
    of_trades = reading if quotes is None else reading | {"bid": None, "ask": None}
    table, details = _table(trades, ["price"], of_trades)
    rows = _Rows(table, hours, tz)
    if quotes is None:
        rows.drop("5 times the day's median", rows.table["price"] >= 5 * rows.daily(rows.table["price"], "median"))
        centre = rows.local_median(rows.table["price"])
    else:
        book = _quotes(_table(quotes, ["bid", "ask"], _of_quotes(reading))[0], hours, tz)
        _add_prevailing_quotes(rows, book)
        price, bid, ask = (rows.table[name] for name in ("price", "bid", "ask"))
        farthest = 2.5 * (ask - bid) + 1e-12 * price  # from the mid-quote, which is half a spread inside
        rows.drop("2 spreads outside the quotes", (price - mid_quotes(rows.table)).abs() > farthest)
        rows.drop("5 times the day's median", rows.table["price"] >= 5 * rows.table["usual"])
        centre = rows.table["local"]
    rows.drop("10 deviations from the local median", rows.is_outlier(rows.table["price"], centre))
    cleaned = rows.cleaned(rows.table["price"])
    point_to_conditions(table, details, cleaned.prices)
    return cleaned


def _add_prevailing_quotes(trades: _Rows, book: _Rows) -> None:
    """Give each trade the latest quote of its day, with the local and the daily median of the mid-quotes."""
    stamps = trades.table.index
    if (book.table.index.tz is None) != (stamps.tz is None):
        raise InputError("Of the trades and the quotes, only one has a time zone. Give both one, or neither.")
    mid = mid_quotes(book.table)
    facts = book.table.assign(local=book.local_median(mid), usual=book.daily(mid, "median"))
    latest = facts.index.asi8.searchsorted(stamps.asi8, side="right") - 1
    prevailing = facts.iloc[latest.clip(0)]
    is_known = (latest >= 0) & (prevailing["day"].to_numpy() == trades.table["day"].to_numpy())
    if not is_known.any():
        raise InputError("No trade has an earlier quote on its day. Pass quotes of the same days.")
    columns = {name: np.where(is_known, prevailing[name], np.nan) for name in facts if name != "day"}
    trades.table = trades.table.assign(**columns)


def point_to_conditions(table: pd.DataFrame, details: pd.DataFrame | None, prices: pd.Series) -> None:
    """Warn if some of the clean prices are those of irregular trades. Where none is, the conditions did no harm."""
    if details is None or "condition" not in details or "price" not in table:
        return
    codes, names = pd.factorize(details["condition"], use_na_sentinel=False)
    texts = ["" if pd.isna(name) else str(name).removesuffix(".0") for name in names]
    is_irregular = (verdicts_of(texts, np.bincount(codes), "auto") == Verdict.IRREGULAR)[codes]
    rows = pd.DataFrame({"time": table.index, "price": table["price"].to_numpy(), "is_irregular": is_irregular})
    rows = rows[table.index.isin(table.index[is_irregular])]
    rows = rows[rows["price"].to_numpy() == prices.reindex(rows["time"]).to_numpy()]
    count = rows.groupby("time")["is_irregular"].all().sum()
    if count:
        warn(
            f"{count:,} of the clean prices are of trades with an irregular sale condition, such as a late report, "
            "which may pass for jumps. To remove them, clean with TickRules(), or with the flag --tick-rules.",
            ConditionWarning,
        )


def _of_quotes(reading: dict[str, Any]) -> dict[str, Any]:
    """Return the options for a file of quotes. A layout is that of the trades, unless it names a bid."""
    layout = as_layout(reading.get("layout"))
    return reading | {"price": None, "layout": layout if layout and "bid" in layout.columns else None}


def _table(given: Any, columns: list[str], reading: dict[str, Any]) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return these columns in time order, and the rows' conditions if there are any."""
    if isinstance(given, pd.Series):
        given = given.to_frame("price")
    if not isinstance(given, pd.DataFrame):
        ticks = read_rows(given, Wanted(**reading, quotes="bid" in columns, details=("condition",)))
        given = ticks.table if ticks.details is None else pd.concat([ticks.table, ticks.details], axis=1)
    table = given.rename(columns=lambda name: str(name).lower())
    if not isinstance(table.index, pd.DatetimeIndex) or table.index.hasnans or not set(columns) <= set(table):
        raise InputError(f"These rows need an index of times, and {' and '.join(columns)}, but have {list(table)}.")
    table = table.set_axis(table.index.as_unit("ns")).sort_index(kind="stable")
    places = detail_places(list(table), ["condition"], {})
    details = table.iloc[:, list(places.values())].set_axis(list(places), axis=1)
    return _with_both_sides(table[columns].astype(np.float64)), details


def _with_both_sides(table: pd.DataFrame) -> pd.DataFrame:
    """Carry each side forward in a feed whose every row updates one."""
    is_given = table > 0
    if "bid" not in table or is_given.all(axis=1).any():
        return table
    return table.where(is_given).ffill()
