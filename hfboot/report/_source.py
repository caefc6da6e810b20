"""From a file to days of returns, with an account of what was found on the way."""

import argparse
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from hfboot import plots
from hfboot._base.errors import InputError, collecting_warnings
from hfboot._days.intraday import IntradayReturns
from hfboot.data.cleaning import clean_quotes, clean_trades
from hfboot.data.reading.prices import closes, read_rows
from hfboot.data.sampling.returns import intraday_returns
from hfboot.report._settings import Flags


@dataclass(frozen=True)
class Asset:
    title: str
    days: IntradayReturns
    flags: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    signature: Callable[..., Any] | None = None


@dataclass(frozen=True, kw_only=True)
class Source(Flags):
    time: str | None = None
    price: str | None = None
    symbol: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    file_tz: str | None = None
    repeated_hour: str | None = None
    clean: bool = False
    quotes: Path | None = None
    every: str = "5min"
    ticks: int | None = None
    count: int | None = None
    hours: str | None = None
    tz: str | None = None
    calendar: str | None = None
    stamp: Literal["start", "end"] = "end"

    def second(self, options: argparse.Namespace, prefix: str) -> "Source":
        """Return these settings for a second file, whose own flags begin with the prefix."""
        own: dict[str, Any] = {each.name: getattr(options, f"{prefix}_{each.name}", None) for each in fields(self)}
        reset = {"symbol", "quotes"} | ({"hours", "calendar", "tz"} if own["calendar"] else set())
        return replace(self, **{name: value for name, value in own.items() if value is not None or name in reset})

    def load(self, path: Path) -> Asset:
        sampling: dict[str, Any] = {"hours": self.hours, "tz": self.tz, "calendar": self.calendar, "stamp": self.stamp}
        with collecting_warnings() as problems:
            prices, sampling["opens"], notes = self._prices(path)
            days = intraday_returns(prices, self.every, ticks=self.ticks, count=self.count, **sampling)
        if prices.index.tz is None and (self.tz or self.calendar):
            notes.append("The stamps state no zone, and are taken as the exchange's time. If not, pass --file-tz.")
        title = " ".join(filter(None, [path.name, self.symbol])).encode(errors="replace").decode()
        return Asset(title, days, asdict(self), notes, problems, partial(plots.signature, prices, **sampling))

    def _prices(self, path: Path) -> tuple[Any, Any, list[str]]:
        reading: dict[str, Any] = {
            name: getattr(self, name) for name in ("symbol", "dayfirst", "decimal", "repeated_hour")
        }
        ticks = read_rows(path, time=self.time, price=self.price, tz=self.file_tz, **reading)
        table, notes = ticks.table, [f"Detected: {ticks.detected}."]
        if self.clean or self.quotes:
            if "price" in table:
                quotes = self.quotes and read_rows(self.quotes, tz=self.file_tz, quotes=True, **reading).table
                cleaned = clean_trades(table["price"], quotes, hours=self.hours, tz=self.tz)
            elif self.quotes:
                raise InputError("--quotes judges trades, but the file holds quotes itself. Use --clean alone.")
            else:
                cleaned = clean_quotes(table, hours=self.hours, tz=self.tz)
            prices, dropped = cleaned.prices, cleaned.removed
        else:
            prices = closes(ticks)
            dropped = {
                "with no price": prices.attrs["without_price"],
                "not the last at their stamp": prices.attrs["repeated"],
            }
        counts = "; ".join(f"{count:,} {rule}" for rule, count in dropped.items() if count)
        notes.append(f"Rows: {len(table):,}" + (f", of which these were left out: {counts}." if counts else "."))
        opens = table["open"][table["open"] > 0] if "open" in table and self.stamp == "start" else None
        return prices, opens, notes
