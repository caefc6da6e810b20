"""What the caller has said about a file. Each of these wins over anything that is detected."""

import datetime
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hfboot._base.checks import check_choice, check_flag
from hfboot._base.errors import HfbootWarning, InputError
from hfboot.data.layout.record import as_layout
from hfboot.data.zones import as_zone

KEY_SEPARATOR = "::"


class KeptFiles(list[Path]):
    """Paths that keep the tables in which one asset was sought, so that reading all assets next loads nothing."""

    kept: tuple[list[Any], list[HfbootWarning]] | None = None  # with the warnings that loading them gave

    def __init__(self, paths: Iterable[Path]) -> None:
        super().__init__(Path(os.path.expanduser(path)) for path in paths)  # noqa: PTH111 (Path's raises at ~x)


@dataclass(frozen=True, kw_only=True)
class Wanted:
    layout: Any = None
    time: str | int | None = None
    price: str | int | None = None
    bid: str | int | None = None
    ask: str | int | None = None
    symbol: Any = None
    symbols: Sequence[str] | None = None
    start: Any = None
    end: Any = None
    date: Any = None
    tz: Any = None
    dayfirst: bool | None = None
    decimal: str | None = None
    repeated_hour: str | None = None
    quotes: bool = False  # take a bid and an ask even where there are trades too
    every_asset: bool = False  # a panel is asked for, and not one asset
    details: tuple[str, ...] = ()  # those of a tick to read too, such as its condition
    may_carry: bool = True  # a side that a quote leaves out is filled in, if the layout says so

    def __post_init__(self) -> None:
        if self.dayfirst is not None:
            check_flag("dayfirst", self.dayfirst)
        for name, choices in (("decimal", (".", ",")), ("repeated_hour", ("order", "drop"))):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        if (self.bid is None) != (self.ask is None) or (self.bid is not None and self.price is not None):
            raise InputError("Set the option bid together with the option ask, and then not the option price.")
        if isinstance(self.symbols, str):
            raise TypeError(f"symbols must be a list, such as [{self.symbols!r}].")
        object.__setattr__(self, "symbols", None if self.symbols is None else list(self.symbols))
        object.__setattr__(self, "layout", as_layout(self.layout))
        object.__setattr__(self, "tz", as_zone(self.tz))
        for name in ("date", "start", "end"):
            object.__setattr__(self, name, _as_date(name, getattr(self, name)))
        if self.start and self.end and self.end < self.start:
            raise InputError(f"Set the option end to {self.start} or later, or move the option start.")

    @property
    def columns(self) -> dict[str, str | int]:
        given = {"time": self.time, "price": self.price, "bid": self.bid, "ask": self.ask}
        return {role: name for role, name in given.items() if name is not None}

    @property
    def prices(self) -> dict[str, str | int]:
        return {role: name for role, name in self.columns.items() if role != "time"}

    @property
    def picks(self) -> list[str]:
        """The symbol, in a part for each key where it takes several to name an asset."""
        return [] if self.symbol is None else str(self.symbol).split(KEY_SEPARATOR)

    @property
    def assets(self) -> list[str]:
        """The symbols that are asked for, each by its first key; none if all are."""
        return self.picks[:1] or [str(symbol).partition(KEY_SEPARATOR)[0] for symbol in self.symbols or ()]


def _as_date(name: str, date: Any) -> datetime.date | None:
    if date is None or date == "":
        return None
    try:
        found = datetime.datetime.fromisoformat(str(date)).date()
    except ValueError:
        found = datetime.date.min
    if not 1800 < found.year < 2200:
        raise InputError(f"Set the option {name} to a date such as '2024-07-03', not {date!r}.")
    return found
