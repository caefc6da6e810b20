"""From the rows of a feed to the best bid and offer, and the rules that clean those."""

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, FloatArray
from hfboot.data.ticks import _books, _medians
from hfboot.data.ticks.filters import MERGED, mark_other_exchanges
from hfboot.data.ticks.tape import Tape, is_price

_WIDE = 50  # times the median spread
_JUDGED_ROWS = 2**18
_CROSSED_SHARE = 0.05
_FEWEST_CROSSED = 20


def make_best(tape: Tape, exchange: str | None, consolidated: bool | None) -> BoolArray:
    """Give each row the best bid and offer that stood after it, of one exchange or of all. Tell the stale runs."""
    tape.sweep()
    is_best = np.full(len(tape.owners), consolidated or "exchange" not in tape.columns)
    if consolidated is None and not is_best.all():
        is_best = _are_consolidated(tape)
    if exchange is not None:
        mark_other_exchanges(tape, exchange, spared=is_best)
        tape.sweep()
    is_stale = np.zeros(len(tape.owners), bool)
    is_one_stream = is_best | (exchange is not None)
    for run, rows in tape.runs(~is_one_stream):
        is_stale[run] = _often_crosses(tape, rows)
        _build(tape, rows, tape["exchange"][rows], is_stale[run])
    lacks_a_side = tape.count_by_run(~(is_price(tape["bid"]) & is_price(tape["ask"]))) > 0
    for _, rows in tape.runs(is_one_stream & lacks_a_side):
        _build(tape, rows, None, is_stale=False)
    tape.tell(
        tape.by_symbol(is_stale * np.diff(tape.edges)),
        "are of days on which the exchanges often cross, as if some updates were missing. There a quote was ended "
        "once a newer one crossed it, and no trade is removed for lying outside the quotes. One exchange's quotes may "
        "be sounder: clean them with the option exchange.",
    )
    tape.columns.pop("exchange", None)
    tape.mark("without both sides", np.isnan(tape["bid"]))
    return is_stale


def _build(tape: Tape, rows: slice, exchanges: NDArray[np.int32] | None, is_stale: bool) -> None:
    has_sizes = "bid_size" in tape.columns and "ask_size" in tape.columns
    _books.build_best(
        tape.own("bid")[rows],
        tape.own("ask")[rows],
        bid_sizes=tape.own("bid_size")[rows] if has_sizes else None,
        ask_sizes=tape.own("ask_size")[rows] if has_sizes else None,
        exchanges=exchanges,
        n_exchanges=1 if exchanges is None else len(tape.names["exchange"]),
        zero_withdraws=exchanges is not None and _gives_both_sides(tape, rows),
        crossing_expires=is_stale,
    )


def _gives_both_sides(tape: Tape, rows: slice) -> bool:
    """Whether most rows do. A zero is then a quote that was withdrawn, and otherwise a side that did not change."""
    has_both = (tape["bid"][rows] > 0) & (tape["ask"][rows] > 0)
    return bool(2 * np.count_nonzero(has_both) >= len(has_both))


def _often_crosses(tape: Tape, rows: slice) -> bool:
    """Whether the book is often crossed if each row is taken for its exchange's own quote."""
    bids, asks, exchanges = (tape[name][rows][:_JUDGED_ROWS].copy() for name in ("bid", "ask", "exchange"))
    _books.build_best(
        bids,
        asks,
        bid_sizes=None,
        ask_sizes=None,
        exchanges=exchanges,
        n_exchanges=len(tape.names["exchange"]),
        zero_withdraws=_gives_both_sides(tape, rows),
        crossing_expires=False,
    )
    return bool(np.count_nonzero(bids > asks) > max(_CROSSED_SHARE * len(bids), _FEWEST_CROSSED))


def _are_consolidated(tape: Tape) -> BoolArray:
    """Tell the runs whose rows are the best already, and name only the exchange that holds it.

    Such a feed gives each side a row of its own, since the two have different holders. And it never says that an
    exchange's quote is gone, so a book that is built from it stays crossed.
    """
    found = np.zeros(len(tape.owners), bool)
    for run, rows in tape.runs():
        found[run] = not _gives_both_sides(tape, rows) and _often_crosses(tape, rows)
    tape.tell(
        tape.by_symbol(found * np.diff(tape.edges)),
        "were taken to be the best bid and offer already, since as each exchange's own they would often cross. "
        "Set the option consolidated to say which they are.",
    )
    return found


def mark_crossed(tape: Tape) -> None:
    is_crossed = tape["bid"] > tape["ask"]
    rows = np.flatnonzero(is_crossed)
    is_crossed[rows] = tape["bid"][rows] > tape["ask"][rows] * (1 + tape.tolerance)
    counts = tape.mark("crossed", is_crossed)
    tape.tell(counts, "are crossed, with the bid above the ask, and were left out. The quote before each still stands.")


def merge_stamps(tape: Tape, how: str) -> None:
    """Keep one quote at each stamp. It has the last one's sizes, since the same shares are shown again and again."""
    tape.sweep()
    is_last = tape.is_last_at_stamp()
    if how == "volume" and not {"bid_size", "ask_size"} <= tape.columns.keys():
        raise InputError("To be merged by volume, quotes need the sizes of both sides. Merge them by their median.")
    for side in ("bid", "ask") if how != "last" else ():
        sizes = tape[f"{side}_size"] if how == "volume" else None
        _medians.merge_prices(tape.own(side), sizes=sizes, is_last=is_last.view(np.uint8))
    tape.mark(MERGED, ~is_last)


def median_spreads(tape: Tape) -> FloatArray:
    medians = np.empty(len(tape.owners))
    _medians.median_spreads(tape["bid"], tape["ask"], edges=tape.edges, out=medians)
    return medians


def drop_wide_spreads(tape: Tape) -> None:
    is_wide = np.zeros(len(tape), bool)
    usual = median_spreads(tape)
    for run, rows in tape.runs():
        margin = tape.tolerance * tape["ask"][rows.start]
        if usual[run] > margin:  # as it is not where most quotes are locked
            is_wide[rows] = tape["ask"][rows] - tape["bid"][rows] > _WIDE * (usual[run] + margin)
    tape.drop("over 50 times the day's median spread", is_wide)
