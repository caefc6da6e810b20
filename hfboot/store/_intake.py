"""Set a source's nights against the stored ones, and keep those that are whole and that change something."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.errors import HfbootWarning, InputError
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.assets import some_of
from hfboot.store._flags import RECENT
from hfboot.store._pinned import Pinned
from hfboot.store._returns import digest, in_order, stored_returns
from hfboot.store._sampling import Arrival
from hfboot.store._snapshot import Snapshot
from hfboot.store._tables import RETURNS
from hfboot.store._wholeness import broken_end, shortfall

Date = datetime.date
_MANY_MISSING = 0.2  # of the symbols of the night before


class Delivery(NamedTuple):
    """All that a source holds."""

    nights: dict[Date, Arrival | InputError]
    last_row: tuple[str, Date]  # its symbol and its night
    warnings: list[HfbootWarning]  # of no one night


class Change(NamedTuple):
    """A night that is new or corrected, with all its symbols."""

    rows: pa.Table  # of returns
    key: int
    earlier_warnings: list[str]  # of the files that its other symbols came in
    warnings: list[HfbootWarning]  # of its own files
    missing: list[HfbootWarning]  # of symbols, which a later file may bring


def changes_in(
    delivery: Delivery, snapshot: Snapshot | None, pinned: Pinned, partial: bool
) -> tuple[dict[Date, Change], dict[Date, InputError]]:
    """Return the changes, and why each night that is left out is."""
    nights = {} if snapshot is None else snapshot.nights(min(delivery.nights) - RECENT, max(delivery.nights))
    changes: dict[Date, Change] = {}
    refusals: dict[Date, InputError] = {}
    for date, arrival in delivery.nights.items():
        if isinstance(arrival, InputError):
            refusals[date] = arrival
            continue
        stored = None
        if snapshot is not None and date in nights:
            if digest(date, arrival.rows) == nights[date].returns:
                continue
            stored = stored_returns(snapshot.side(RETURNS), {date: nights[date].returns})
        rows = arrival.rows if stored is None else in_order(pa.concat_tables([arrival.rows, stored]))
        key = digest(date, rows)
        if stored is not None and key == nights[date].returns:
            continue

        known = _known_symbols(date, nights, changes, snapshot)
        lack = shortfall(arrival, stored, pinned)
        if not lack and date == delivery.last_row[1]:
            lack = broken_end(arrival, delivery.last_row[0], known, pinned)
        if lack and not partial:
            mend = "Fetch the file again, or if that is all there is, set the option partial."
            refusals[date] = InputError(f"The night of {date} is cut short: {lack}. {mend}")
            continue
        earlier = nights[date].warnings if len(rows) > len(arrival.rows) else []
        changes[date] = Change(rows, key, earlier, arrival.warnings, _of_missing_symbols(rows, known))
    if changes:  # what was said of the whole source is kept with its last night
        last = max(changes)
        changes[last] = changes[last]._replace(warnings=[*delivery.warnings, *changes[last].warnings])
    return changes, refusals


def _known_symbols(
    date: Date, stored: Mapping[Date, object], changes: Mapping[Date, Change], snapshot: Snapshot | None
) -> list[str]:
    """Return the symbols that this night had, or else those of the night before."""
    last = max((each for each in (*stored, *changes) if date - RECENT <= each <= date), default=None)
    if last is None:
        return []
    rows = changes[last].rows if last in changes or snapshot is None else snapshot.rows([], None, last, last)
    symbols: list[str] = pc.unique(rows["symbol"]).to_pylist()
    return symbols


def _of_missing_symbols(rows: pa.Table, known: list[str]) -> list[HfbootWarning]:
    missing = sorted(set(known).difference(rows["symbol"].to_pylist()))
    if len(missing) <= max(1, _MANY_MISSING * len(known)):
        return []
    message = f"{len(missing):,} of the {len(known):,} symbols of the night before are missing: {some_of(missing)}."
    return [PartialDataWarning(f"{message} If they come later, update with them, and the night is redone.")]
