"""How the faults of many assets are told: once for them all, or to each asset apart."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from hfboot._base.errors import HfbootWarning, InputError, collecting_warnings, warn
from hfboot._base.types import BoolArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.assets import for_each, naming, some_of

_Found = TypeVar("_Found")
Ledger = dict[Any, list[HfbootWarning]]
_ledger: ContextVar[Ledger | None] = ContextVar("hfboot warnings by symbol", default=None)


@contextmanager
def telling_apart() -> Iterator[Ledger]:
    """Gather by symbol the warnings that each asset would get alone. One that would be refused is just left out."""
    ledger: Ledger = defaultdict(list)
    token = _ledger.set(ledger)
    try:
        yield ledger
    finally:
        _ledger.reset(token)


def warn_of_assets(
    symbols: Sequence[Any] | None, chosen: BoolArray, kind: type[HfbootWarning], message: Callable[[int], str]
) -> None:
    """Warn once, with the message for the first chosen asset. A lone asset has None for its symbols."""
    numbers: list[int] = np.flatnonzero(chosen).tolist()
    ledger = _ledger.get()
    if not numbers:
        return
    if symbols is None:
        warn(message(0), kind)
    elif ledger is None:
        warn(naming([symbols[number] for number in numbers], message(numbers[0])), kind)
    else:
        for number in numbers:
            ledger[symbols[number]].append(kind(message(number)))


def call_for_assets(function: Callable[[int], _Found], numbers: Mapping[Any, int]) -> list[_Found]:
    """Call a function with each symbol's number. Its errors and warnings name the symbol."""
    ledger = _ledger.get()
    if ledger is None:
        return list(for_each(function, numbers).values())
    found = []
    for symbol, number in numbers.items():
        with collecting_warnings() as warnings:
            found.append(function(number))
        ledger[symbol] += warnings
    return found


def tell_of_left_out(symbols: Sequence[Any], count: int, reason: str) -> None:
    """Take the reason of the first of these assets, and how many there were in all."""
    if len(symbols) == count:
        raise InputError(naming(symbols, reason))
    if _ledger.get() is None:
        left_out = f"{len(symbols):,} of {count:,} assets were left out: {some_of(symbols)}."
        warn(f"{left_out} {naming(symbols[:1], reason)}", PartialDataWarning)
