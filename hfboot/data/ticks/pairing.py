"""Which quotes go with which trades."""

from collections.abc import Iterator
from typing import NamedTuple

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


class Pairs(NamedTuple):
    """For each run of trades, the run of its quotes and their rows. One with no quotes has -1, and no rows."""

    runs: IntArray
    starts: IntArray
    stops: IntArray


def pairs_of(trades: Tape, quotes: Tape, consequence: str) -> Pairs:
    """Find the quotes of each symbol and session, and warn of the trades that have none."""
    quoted = {key: run for run, key in enumerate(_keys(quotes))}
    runs = np.array([quoted.get(key, -1) for key in _keys(trades)], np.int64)
    starts = np.where(runs < 0, 0, quotes.edges[runs])
    stops = np.where(runs < 0, 0, quotes.edges[runs + 1])
    lacking = trades.by_symbol((starts == stops) * np.diff(trades.edges))
    trades.tell(lacking, f"have no quotes of their symbol and day, so {consequence}")
    return Pairs(runs, starts, stops)


def _keys(tape: Tape) -> Iterator[tuple[str, int]]:
    return zip([tape.symbols[owner] for owner in tape.owners.tolist()], tape.opens.tolist(), strict=True)


def prevailing(trades: Tape, quotes: Tape, pairs: Pairs, delay: int = 0) -> IntArray:
    """Return the row of the last quote at or before each trade, or -1."""
    rows = np.empty(len(trades), np.int64)
    _books.find_prevailing(
        trades["time"],
        quotes["time"],
        edges=trades.edges,
        starts=pairs.starts,
        stops=pairs.stops,
        delay=delay,
        out=rows,
    )
    return rows
