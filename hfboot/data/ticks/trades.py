"""The rules that clean trades."""

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray
from hfboot._days.assets import some_of
from hfboot.data.ticks import _books, _medians, _sweeps
from hfboot.data.ticks.conditions import Conditions, Verdict, is_corrected, verdicts_of
from hfboot.data.ticks.filters import MERGED, totals_of
from hfboot.data.ticks.pairing import pairs_of, prevailing
from hfboot.data.ticks.quotes import median_spreads
from hfboot.data.ticks.tape import Tape

_MEND = "List those to keep with the option conditions."
_MANY_OUTSIDE = 0.1  # of a symbol's trades


def mark_corrected(tape: Tape) -> None:
    if "correction" in tape.columns:
        is_bad = np.array([is_corrected(name) for name in tape.names["correction"]])
        tape.mark("corrected or cancelled", is_bad[tape.columns.pop("correction")])


def mark_conditions(tape: Tape, conditions: Conditions) -> None:
    if "condition" not in tape.columns:
        if conditions != "auto":
            raise InputError(
                "No column holds sale conditions. Name it in a layout, or leave out the option conditions."
            )
        return
    names = tape.names["condition"]
    counts = totals_of(tape, "condition", slice(None))
    verdicts = verdicts_of(names, counts, conditions)
    if not counts[verdicts == Verdict.REGULAR].any():
        found = some_of(names[at] for at in np.argsort(-counts) if counts[at])
        raise InputError(f"No trade has a regular sale condition: they have {found}. {_MEND}")
    of_rows = verdicts[tape["condition"]]
    tape.mark("with an irregular condition", of_rows == Verdict.IRREGULAR.value)
    unknown = some_of(names[at] for at in np.flatnonzero((verdicts == Verdict.UNKNOWN) & (counts > 0)))
    removed = tape.mark("with an unknown condition", of_rows == Verdict.UNKNOWN.value)
    tape.tell(removed, f"have an unknown sale condition, among {unknown}, and were left out. {_MEND}")


def merge_stamps(tape: Tape, how: str) -> None:
    """Keep one trade at each stamp, with the size of all."""
    if how == "volume" and "size" not in tape.columns:
        raise InputError("To be merged by volume, trades need a size. Name its column in a layout, or use the median.")
    for name in tape.names:  # a merged trade has no one exchange or condition
        tape.columns.pop(name, None)
    tape.sweep()
    is_last = tape.is_last_at_stamp()
    if how != "last":
        sizes = tape["size"] if how == "volume" else None
        _medians.merge_prices(tape.own("price"), sizes=sizes, is_last=is_last.view(np.uint8))
    if "size" in tape.columns:
        _sweeps.merge_sizes(tape.own("size"), is_last=is_last.view(np.uint8))
    tape.drop(MERGED, ~is_last)


def drop_outside_quotes(trades: Tape, quotes: Tape, is_stale: BoolArray) -> None:
    """Judge the trades by their quotes, but not by a run that is stale."""
    pairs = pairs_of(trades, quotes, "they were judged by their neighbours alone.")
    is_outside = np.zeros(len(trades), bool)
    _books.find_outside(
        trades["price"],
        edges=trades.edges,
        prevailing=prevailing(trades, quotes, pairs),
        stops=np.where(is_stale[pairs.runs], 0, pairs.stops),
        bids=quotes["bid"],
        asks=quotes["ask"],
        least_spreads=median_spreads(quotes)[pairs.runs],
        tolerance=trades.tolerance + quotes.tolerance,
        out=is_outside.view(np.uint8),
    )
    judged = trades.counts()
    removed = trades.drop("a spread outside the quotes", is_outside)
    trades.tell(
        np.where(removed > np.maximum(_MANY_OUTSIDE * judged, 10), removed, 0),
        "lie over a spread outside the quotes, and were left out. That is over a tenth of them, so check that the "
        "trades and the quotes have one clock and one unit.",
    )
