"""What the command was asked for, apart from its files."""

import argparse
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, Self

from hfboot._checks import check_integer, check_number
from hfboot._intraday import IntradayReturns
from hfboot._pool import Pool
from hfboot._seeds import as_seed
from hfboot.data import intraday_returns, read_prices


@dataclass(frozen=True)
class _Flags:
    """Fields are named for their flags."""

    @classmethod
    def of(cls, options: argparse.Namespace) -> Self:
        return cls(**{field.name: getattr(options, field.name) for field in fields(cls) if field.name in options})


@dataclass(frozen=True, kw_only=True)
class Settings(_Flags):
    seed: int
    resamples: int = 999
    level: float = 0.05
    confidence: float = 0.95
    workers: int = 1
    periodicity: bool = True

    def __post_init__(self) -> None:
        check_integer("--seed", self.seed or 0, 0)
        check_integer("--resamples", self.resamples, 1)
        check_number("--level", self.level, 0, 1)
        check_number("--confidence", self.confidence, 0, 1)
        Pool(self.workers)
        object.__setattr__(self, "seed", as_seed(self.seed))

    @property
    def run_options(self) -> dict[str, Any]:
        return {"n_resamples": self.resamples, "rng": self.seed, "workers": self.workers}


@dataclass(frozen=True, kw_only=True)
class Source(_Flags):
    """How a file becomes days of returns."""

    time: str | None = None
    price: str | None = None
    symbol: str | None = None
    dayfirst: bool | None = None
    file_tz: str | None = None
    every: str = "5min"
    hours: str | None = None
    tz: str | None = None
    stamp: Literal["start", "end"] = "end"

    def second(self, options: argparse.Namespace, prefix: str) -> "Source":
        """Return these settings for a second file, whose own flags begin with the prefix."""
        own: dict[str, Any] = {field.name: getattr(options, f"{prefix}_{field.name}", None) for field in fields(self)}
        return replace(self, **{name: value for name, value in own.items() if value is not None or name == "symbol"})

    def days(self, path: Path) -> IntradayReturns:
        prices = read_prices(
            path, time=self.time, price=self.price, symbol=self.symbol, tz=self.file_tz, dayfirst=self.dayfirst
        )
        return intraday_returns(prices, self.every, hours=self.hours, tz=self.tz, stamp=self.stamp)
