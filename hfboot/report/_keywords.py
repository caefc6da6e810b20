import datetime
from collections.abc import Sequence
from typing import Any, Literal, TypedDict

from hfboot._base.types import Seed
from hfboot._days.session import Session
from hfboot.data.ticks.rules import TickRules


class Options(TypedDict, total=False):
    """The keywords of `analyze`."""

    market: Any
    market_symbol: str | None
    market_price: str | int | None
    market_layout: Any
    questions: str | Sequence[str] | None
    rng: Seed
    seed: Seed
    n_resamples: int
    resamples: int
    level: float
    confidence: float
    workers: int
    periodicity: bool
    stop_after: int | None
    estimator: Literal["realized", "kernel"] | None
    independent_days: bool
    symbol: str | None
    symbols: Sequence[str] | None
    every: str | datetime.timedelta | None
    ticks: int | None
    count: int | None
    session: Session | None
    hours: str | None
    tz: str | datetime.tzinfo | None
    calendar: str | None
    stamp: Literal["start", "end"] | None
    start: str | datetime.date | None
    end: str | datetime.date | None
    layout: Any
    time: str | int | None
    price: str | int | None
    bid: str | int | None
    ask: str | int | None
    date: str | datetime.date | None
    dayfirst: bool | None
    decimal: Literal[".", ","] | None
    file_tz: str | datetime.tzinfo | None
    repeated_hour: Literal["order", "drop"] | None
    clean: bool | TickRules
    quotes: Any
