"""Which quotes go with which trades."""

from collections.abc import Iterator

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.types import IntArray
from hfboot._days.assets import some_of
from hfboot.data.ticks import _books
from hfboot.data.ticks.tape import Tape


def pair_up(trades: Tape, quotes: Tape) -> None:
    """Check that the two can meet. A lone asset that has no symbol takes the other's."""
    if trades.kind != "trades":
        raise InputError("The file holds quotes itself, and the option quotes judges trades. Leave that option out.")
    if (trades.zone is None) != (quotes.zone is None):
        raise InputError("Of the trades and the quotes, only one has a time zone. Give both one, or neither.")
    for lone, other in ((trades, quotes), (quotes, trades)):
        if not lone.is_named and len(other.symbols) > 1:
            raise InputError(
                f"The {other.kind} are of {some_of(other.symbols)}, and the {lone.kind} name no symbol. Give them a "
                "column of symbols."
            )
    if not quotes.is_named:
        quotes.symbols = trades.symbols
    elif not trades.is_named:
        trades.symbols = quotes.symbols


def pairs(trades: Tape, quotes: Tape, consequence: str) -> Iterator[tuple[slice, slice]]:
    """Yield each run of trades with its quotes, and warn of those that have none."""
    quoted = {(quotes.symbols[quotes.owners[run]], quotes.opens[run]): rows for run, rows in quotes.runs()}
    lacking = np.zeros(len(trades.owners), np.int64)
    for run, rows in trades.runs():
        own = quoted.get((trades.symbols[trades.owners[run]], trades.opens[run]), slice(0, 0))
        lacking[run] = 0 if own.stop else rows.stop - rows.start
        yield rows, own
    trades.tell(trades.by_symbol(lacking), f"have no quotes of their symbol and day, so {consequence}")


def prevailing(trades: IntArray, quotes: IntArray, delay: int = 0) -> IntArray:
    """Return the place of the last quote at or before each trade, or -1."""
    places = np.empty(len(trades), np.int64)
    _books.find_prevailing(trades, quotes, delay=delay, out=places)
    return places
