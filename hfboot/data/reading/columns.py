"""Which columns hold the time, the price and the symbol: by their names where those tell, and else by their content."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hfboot._base.errors import InputError
from hfboot.data.reading.cells import MISSING, as_number, decimal_mark, is_clock, is_date, is_number, is_stamp

_TIME = ("timestamp", "datetime", "dt", "ts", "opentime", "tsevent", "time", "date")
_CLOCK = ("time", "timem")
_PRICE = ("close", "price", "last", "mid", "closeprice", "lastprice", "tradeprice", "adjclose")
_BID, _ASK = ("bid", "bidprice", "bidclose"), ("ask", "ofr", "offer", "askprice", "askclose")
_SYMBOL = ("symbol", "ticker", "symroot", "sym", "ric", "instrument", "pair", "symbols")
_KNOWN = {*_TIME, *_PRICE, *_BID, *_ASK, *_SYMBOL, "open", "high", "low", "volume"}


class Wanted(NamedTuple):
    time: str | int | None = None
    price: str | int | None = None
    symbol: str | None = None
    decimal: str | None = None


class Roles(NamedTuple):
    """Positions of columns. ``values`` has a price, or a bid and an ask, and perhaps an open."""

    names: list[str]
    time: list[int]
    values: dict[str, int]
    symbol: list[int]
    symbol_is_named: bool
    decimal: str

    @property
    def used(self) -> list[int]:
        return sorted({*self.time, *self.values.values(), *self.symbol})

    def describe(self) -> str:
        parts = {"time": self.time, **{role: [at] for role, at in self.values.items()}}
        parts["symbol"] = self.symbol if self.symbol_is_named else []
        return ", ".join(
            f"{role} in {' and '.join(repr(self.names[at]) for at in places)}"
            for role, places in parts.items()
            if places
        )


def listed(names: Sequence[object], most: int = 12) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def _key(name: str) -> str:
    return re.sub(r"[\W_]|\(.*\)", "", name).lower()


class _Table:
    def __init__(self, headers: list[list[str]], rows: list[list[str]], symbol: str | None) -> None:
        width = len(rows[0])
        best = max(reversed(headers), key=lambda row: sum(_key(name) in _KNOWN for name in row), default=[""] * width)
        self.names = [name or str(at + 1) for at, name in enumerate(best)]
        self.cells = [[row[at] for row in rows if row[at].lower() not in MISSING] for at in range(width)]
        self.free = list(range(width))
        # A header row may give each column's symbol.
        owners = next((row for row in headers if row is not best and _key(row[0]) in _SYMBOL), None)
        self.picked_symbol = owners is not None
        if owners is not None:
            symbols = [name for name in dict.fromkeys(owners[1:]) if name]
            if symbol not in symbols and (symbol is not None or len(symbols) > 1):
                raise InputError(f"The file holds {listed(symbols)}. Pick one of these with the option symbol.")
            self.free = [at for at in self.free if not at or symbol in (None, owners[at])]

    def named(self, keys: Sequence[str], among: Sequence[int] | None = None) -> int | None:
        for key in keys:
            places = [at for at in (self.free if among is None else among) if _key(self.names[at]) == key]
            if len(places) > 1:
                raise InputError(f"{len(places)} columns are named {self.names[places[0]]!r}. Pick one by its number.")
            if places:
                return places[0]
        return None

    def given(self, option: str, name: str | int) -> int:
        exact = [at for at in self.free if self.names[at] == name]
        place = exact[0] if len(exact) == 1 else self.named([_key(str(name))])
        if place is None and str(name).isdecimal() and 0 < int(name) <= len(self.names):
            return int(name) - 1
        if place is None:
            raise InputError(f"There is no column {name!r}. Set the option {option} to one of {listed(self.names)}.")
        return place

    def holding(self, test: Callable[[str], object]) -> list[int]:
        return [
            at
            for at in self.free
            if self.cells[at] and 2 * sum(bool(test(cell)) for cell in self.cells[at]) > len(self.cells[at])
        ]


def find_roles(headers: list[list[str]], rows: list[list[str]], wanted: Wanted, quotes: bool = False) -> Roles:
    table = _Table(headers, rows, wanted.symbol)
    time = _time_columns(table, wanted.time)
    table.free = [at for at in table.free if at not in time]
    named_symbol = table.named(_SYMBOL)
    numbers = [at for at in table.holding(is_number) if at != named_symbol]
    others = (cell for at in numbers for cell in table.cells[at][:50])
    values = _named_values(table, wanted.price, quotes)
    decimal = wanted.decimal or decimal_mark(
        [cell for at in (values.values() or numbers) for cell in table.cells[at]], others
    )
    values = values or _values_by_content(table, rows, numbers, decimal)

    if named_symbol is not None:
        symbol = [named_symbol, *[at for at in [table.named(["symsuffix"])] if at is not None]]
    else:
        symbol = [
            at
            for at in table.holding(lambda cell: re.match(r"[\^A-Za-z][\w./=^ -]*$", cell))
            if at not in values.values()
        ][:1]
    if table.picked_symbol:
        symbol = []
    elif wanted.symbol is not None and not symbol:
        raise InputError(
            f"No column holds symbols, so {wanted.symbol!r} cannot be picked. If it names one of "
            f"{listed(table.names)}, use the option price."
        )
    return Roles(table.names, time, values, symbol, named_symbol is not None, decimal)


def _time_columns(table: _Table, given: str | int | None) -> list[int]:
    stamps, dates = table.holding(is_stamp), table.holding(is_date)
    first = table.given("time", given) if given is not None else table.named(_TIME, stamps)
    if first is None:
        worded = [at for at in stamps if not is_number(table.cells[at][0])]
        unnamed = all(table.names[at].isdecimal() for at in stamps)
        choices = stamps[:1] if unnamed else worded or stamps
        first = choices[0] if len(choices) == 1 else table.named(_TIME)
    if first is None:
        raise InputError(
            f"Which column holds the time is unclear. Set the option time to one of {listed(table.names)}."
        )
    clocks = [at for at in table.holding(is_clock) if at not in stamps]
    if first in clocks and dates:
        return [dates[0], first]
    if first in dates and all(map(is_date, table.cells[first])):
        beside = first + 1 < len(table.names) and table.names[first + 1].isdecimal() and table.cells[first + 1]
        compact = [first + 1] * bool(
            beside and all(re.fullmatch(r"[0-2]\d[0-5]\d(?:[0-5]\d)?", cell) for cell in table.cells[first + 1])
        )
        clock = table.named(_CLOCK, [at for at in table.free if at != first])
        if found := [clock] if clock is not None else clocks or compact:
            return [found[0]] if found[0] in stamps else [first, found[0]]
    return [first]


def _named_values(table: _Table, given: str | int | None, quotes: bool) -> dict[str, int]:
    filled = [at for at in table.free if table.cells[at]]
    price = table.given("price", given) if given is not None else table.named(_PRICE, filled)
    bid, ask = (table.named(keys, filled) for keys in (_BID, _ASK))
    if (price is None or quotes) and bid is not None and ask is not None:
        return {"bid": bid, "ask": ask}
    if price is None:
        return {}
    opening = (
        table.named(["open", "openprice"], filled) if _key(table.names[price]) in ("close", "closeprice") else None
    )
    return {"price": price} | ({} if opening is None else {"open": opening})


def _values_by_content(table: _Table, rows: list[list[str]], numbers: list[int], decimal: str) -> dict[str, int]:
    is_rising = {
        at: len(rows) > 2
        and all(map(str.isdecimal, table.cells[at]))
        and bool(np.all(np.diff([float(cell) for cell in table.cells[at]]) > 0))
        for at in numbers
    }
    numbers = [at for at in numbers if not is_rising[at]] or numbers  # row numbers and identifiers
    if len(numbers) == 1 and _key(table.names[numbers[0]]) not in ("volume", "size", "vol"):
        return {"price": numbers[0]}
    values = np.array([[as_number(row[at], decimal) for at in numbers] for row in rows]).reshape(len(rows), -1)
    values = values[values.any(axis=1)]
    for at in range(len(numbers) - 3):
        first, high, low, last = values[:, at : at + 4].T
        bars = (high >= np.maximum(first, last)) & (low <= np.minimum(first, last)) & (2 * low > high)
        if bars.mean() > 0.9 and _key(table.names[numbers[at]]) not in _PRICE:
            return {"price": numbers[at + 3], "open": numbers[at]}
    changes = np.abs(np.diff(values, axis=0)) < 0.02 * values[1:]
    steady = [
        at for at in range(len(numbers)) if len(values) > 9 and changes[:, at].mean() > 0.9 and np.ptp(values[:, at])
    ]
    if len(steady) == 1 and _key(table.names[numbers[steady[0]]]) not in ("open", "high", "low"):
        return {"price": numbers[steady[0]]}
    if len(steady) == 2 and all(table.names[numbers[at]].isdecimal() for at in steady):
        spread = values[:, steady[1]] / values[:, steady[0]].clip(1e-300) - 1
        if np.mean((spread >= 0) & (spread < 0.01)) > 0.95:
            return {"bid": numbers[steady[0]], "ask": numbers[steady[1]]}
    raise InputError(f"Which column holds the price is unclear. Set the option price to one of {listed(table.names)}.")
