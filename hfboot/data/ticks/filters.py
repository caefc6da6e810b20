"""The rules that trades and quotes share."""

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.assets import some_of
from hfboot.data.ticks import _medians, _sweeps
from hfboot.data.ticks.tape import Tape, part

MERGED = "merged into another at their stamp"
_OFF_EXCHANGE = "D"  # TAQ's letter for the trades that dealers report, which often outnumber any exchange's


def totals_of(tape: Tape, name: str, rows: slice, weights: FloatArray | None = None) -> FloatArray:
    """Return how many of these rows have each text of a column, or their total weight."""
    totals = np.zeros(len(tape.names[name]))
    _sweeps.total_by_code(tape[name][rows], weights=weights, out=totals)
    return totals


def mark_other_exchanges(tape: Tape, exchange: str, spared: BoolArray | None = None) -> None:
    """Keep one exchange, or in each run the one with the most shares or quotes. Some runs may be spared."""
    if "exchange" not in tape.columns:
        raise InputError(f"No column of the {tape.kind} names their exchange. Name it in a layout, or pick none.")
    names = tape.names["exchange"]
    runs = list(tape.runs(True if spared is None else ~spared))
    if runs and exchange not in ("busiest", *names):
        raise InputError(
            f"None of the {tape.kind} is of the exchange {exchange!r}. Set the option exchange to 'busiest', or to one "
            f"of {some_of(sorted(names), 20)}."
        )
    is_other = np.zeros(len(tape), bool)
    for _, rows in runs:
        chosen = _busiest(tape, rows) if exchange == "busiest" else names.index(exchange)
        is_other[rows] = tape["exchange"][rows] != chosen
    tape.mark("of another exchange", is_other)


def _busiest(tape: Tape, rows: slice) -> int:
    names = tape.names["exchange"]
    kept = tape.is_kept(rows).astype(np.float64)
    counts = totals_of(tape, "exchange", rows, kept)
    sizes = part(tape.columns.get("size"), rows)
    shares = counts if sizes is None else totals_of(tape, "exchange", rows, np.where(kept, sizes, 0))
    present = np.flatnonzero(counts).tolist() or [0]
    return int(max(present, key=lambda at: (names[at] != _OFF_EXCHANGE, shares[at], counts[at], names[at])))


def drop_outliers(tape: Tape) -> None:
    """Remove the prices or mid-quotes that lie far from their local median. A lasting jump moves that median."""
    prices = tape["price"] if tape.kind == "trades" else tape["bid"] + tape["ask"]  # the rule knows no unit
    is_outlier = np.zeros(len(tape), bool)
    _medians.find_outliers(prices, edges=tape.edges, tolerance=tape.tolerance, out=is_outlier.view(np.uint8))
    del prices
    tape.drop("10 deviations from the local median", is_outlier)
