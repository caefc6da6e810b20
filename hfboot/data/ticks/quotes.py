"""From the rows of a feed to the best bid and offer, and the rules that clean those."""

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, FloatArray
from hfboot.data.ticks import _books, _sweeps
from hfboot.data.ticks.filters import MERGED, OUTLIER, mark_other_exchanges, outliers_among
from hfboot.data.ticks.tape import Tape, is_price

_WIDE = 50  # times the median spread
_JUDGED_ROWS = 2**18
_CROSSED_SHARE = 0.25
_FEWEST_CROSSED = 20


def make_best(tape: Tape, exchange: str | None, consolidated: bool | None) -> None:
    """Give each row the best bid and offer that stood after it, of one exchange or of all."""
    tape.sweep()
    is_best = np.full(len(tape.owners), consolidated or "exchange" not in tape.columns)
    if consolidated is None and not is_best.all():
        is_best = _are_consolidated(tape)
    if exchange is not None:
        mark_other_exchanges(tape, exchange, spared=is_best)
        tape.sweep()
    for run, rows in tape.runs():
        is_one_stream = is_best[run] or exchange is not None
        if not (is_one_stream and is_price(tape["bid"][rows]).all() and is_price(tape["ask"][rows]).all()):
            _build(tape, rows, is_one_stream)
    tape.columns.pop("exchange", None)
    tape.mark("without both sides", np.isnan(tape["bid"]))


def _build(tape: Tape, rows: slice, is_one_stream: bool) -> None:
    has_sizes = "bid_size" in tape.columns and "ask_size" in tape.columns
    _books.build_best(
        tape.own("bid")[rows],
        tape.own("ask")[rows],
        bid_sizes=tape.own("bid_size")[rows] if has_sizes else None,
        ask_sizes=tape.own("ask_size")[rows] if has_sizes else None,
        exchanges=None if is_one_stream else tape["exchange"][rows],
        n_exchanges=1 if is_one_stream else len(tape.names["exchange"]),
        zero_withdraws=not is_one_stream and _gives_both_sides(tape["bid"][rows], tape["ask"][rows]),
    )


def _gives_both_sides(bids: FloatArray, asks: FloatArray) -> bool:
    """Whether most rows do. A zero is then a quote that was withdrawn, and otherwise a side that did not change."""
    return bool(2 * np.count_nonzero((bids > 0) & (asks > 0)) >= len(bids))


def _are_consolidated(tape: Tape) -> BoolArray:
    """Tell the runs whose rows are the best already, and name only the exchange that holds it.

    Such a feed never says that an exchange's quote is gone, so a book that is built from it stays crossed.
    """
    found = np.zeros(len(tape.owners), bool)
    for run, rows in tape.runs():
        bids, asks, exchanges = (tape[name][rows][:_JUDGED_ROWS].copy() for name in ("bid", "ask", "exchange"))
        _books.build_best(
            bids,
            asks,
            bid_sizes=None,
            ask_sizes=None,
            exchanges=exchanges,
            n_exchanges=len(tape.names["exchange"]),
            zero_withdraws=_gives_both_sides(bids, asks),
        )
        found[run] = np.count_nonzero(bids > asks) > max(_CROSSED_SHARE * len(bids), _FEWEST_CROSSED)
    tape.tell(
        tape.by_symbol(found * np.diff(tape.edges)),
        "were taken to be the best bid and offer already, since as each exchange's own they would often cross. "
        "Set the option consolidated to say which they are.",
    )
    return found


def mark_crossed(tape: Tape) -> None:
    is_crossed = np.zeros(len(tape), bool)
    for _, rows in tape.runs():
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
        _sweeps.merge_prices(tape.own(side), sizes=sizes, is_last=is_last.view(np.uint8))
    tape.mark(MERGED, ~is_last)


def drop_outliers(tape: Tape) -> None:
    is_bad = np.zeros(len(tape), bool)
    for _, rows in tape.runs():
        spreads = tape["ask"][rows] - tape["bid"][rows]
        usual = np.median(spreads)
        margin = _WIDE * tape.tolerance * tape["ask"][rows.start]
        if usual > margin / _WIDE:  # as it is not where most quotes are locked
            is_bad[rows] = spreads > _WIDE * usual + margin
    tape.drop("over 50 times the day's median spread", is_bad)
    is_bad = np.zeros(len(tape), bool)
    for _, rows in tape.runs():
        is_bad[rows] = outliers_among((tape["bid"][rows] + tape["ask"][rows]) / 2, tape.tolerance)
    tape.drop(OUTLIER, is_bad)
