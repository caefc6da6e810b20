"""Whether a night arrived whole. A file that is cut short lacks the end of every symbol's day, or its last symbols."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.types import BoolArray, IntArray
from hfboot._days.record import Flag
from hfboot.store._pinned import Pinned
from hfboot.store._returns import lengths_of
from hfboot.store._sampling import Arrival

_FEWEST_WITNESSES = 3  # symbols that trade in every step, and so show a loss of a few minutes
_MANY_MISSING = 0.1


def shortfall(arrival: Arrival, stored: pa.Table | None, pinned: Pinned) -> str:
    """Say what most symbols lack, if anything. ``stored`` is what the store has of that night."""
    rows = arrival.rows
    for flag, what in ((Flag.ENDS_EARLY, "end early"), (Flag.STARTS_LATE, "start late")):
        count = np.count_nonzero(np.asarray(rows["flags"]) & flag)
        if 2 * count > len(rows):
            return f"{count:,} of its {len(rows):,} symbols {what}"
    if 2 * np.count_nonzero(lengths_of(rows) == 0) > len(rows):
        return "most of its symbols have no return"
    stops_early = _stop_early(arrival, pinned)
    if stops_early.sum() >= _FEWEST_WITNESSES and 2 * stops_early.sum() > len(rows):
        return f"{stops_early.sum():,} of its {len(rows):,} symbols stop before the close"
    if stored is not None:
        places = pc.index_in(rows["symbol"], stored["symbol"]).fill_null(len(stored))
        count = np.count_nonzero(lengths_of(rows) < np.append(lengths_of(stored), 0)[places])
        if 2 * count > len(rows):
            return f"{count:,} of its {len(rows):,} symbols have shorter days than those in the store"
    return ""


def broken_end(arrival: Arrival, last_symbol: str, known: Collection[str], pinned: Pinned) -> str:
    """Say whether the source stops within its last symbol's day, while symbols that the store knows are missing."""
    symbols = arrival.rows["symbol"].to_pylist()
    if last_symbol in symbols:
        row = symbols.index(last_symbol)
        if not (arrival.rows["flags"][row].as_py() & Flag.ENDS_EARLY or _stop_early(arrival, pinned)[row]):
            return ""
    missing = set(known) - {*symbols, last_symbol}
    later = {symbol for symbol in known if symbol > last_symbol}
    if (later and later <= missing) or len(missing) > _MANY_MISSING * len(known):
        return f"it stops within the day of {last_symbol!r}, and lacks {len(missing):,} of {len(known):,} symbols"
    return ""


def _stop_early(arrival: Arrival, pinned: Pinned) -> BoolArray:
    """Tell the symbols that trade in every step, and then lack the last. Given hours may outlast the bars by one."""
    session = pinned.session
    rows = arrival.rows
    if session.hours is None and session.calendar is None:
        return np.zeros(len(rows), bool)
    owners = np.arange(len(rows)).repeat(lengths_of(rows))
    last_ends: IntArray = np.zeros(len(rows), np.int64)
    np.maximum.at(last_ends, owners, np.asarray(pc.list_flatten(rows["ends"])))
    idle_steps = np.bincount(owners, ~np.asarray(pc.list_flatten(rows["traded"])), len(rows))
    steps = 1 if "hours" in session.evidence or session.stamp == "start" else 2
    return np.asarray((idle_steps == 0) & (arrival.bell - last_ends >= steps * pinned.step))
