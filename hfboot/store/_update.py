"""One update, from a source to one commit."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pyarrow as pa

from hfboot._base.alike import grouped_alike
from hfboot._base.checks import check_flag
from hfboot._base.errors import HfbootWarning, InputError, collecting_warnings, warn
from hfboot._base.warning_kinds import PartialDataWarning, StoreWarning
from hfboot._base.words import counted
from hfboot._days.assets import some_of
from hfboot.store._intake import Change, Delivery, changes_in
from hfboot.store._options import given_options
from hfboot.store._pinned import Pinned
from hfboot.store._reading import as_prices, read_first, read_later, refuse_a_cut_file
from hfboot.store._rows import Redoing
from hfboot.store._sampling import nights_in, object_to_the_session, sample_night
from hfboot.store._snapshot import Snapshot, nights_table
from hfboot.store._tables import DAYS, NIGHTS, PROFILES, RETURNS, OvertakenError, Table
from hfboot.store._tasks import tasks_for

Date = datetime.date
_TRIES = 5


class Outcome(NamedTuple):
    version: int
    pinned: Pinned
    changed: list[Date]  # the nights that are new or corrected
    redone: list[Date]  # the later ones that rest on those


class _Run(NamedTuple):
    """The options that are of this update, and not of the store."""

    workers: int
    scheduler: str | None
    partial: bool
    progress: Callable[[int, int], object]


def update(
    location: str, source: Any, options: Mapping[str, Any], progress: Callable[[int, int], object] = lambda *_: None
) -> Outcome:
    options = given_options(options)
    run = _Run(options.get("workers", -1), options.get("scheduler"), options.get("partial", False), progress)
    check_flag("partial", run.partial)
    snapshot = Snapshot.find(location)
    pinned, delivery = _delivered(as_prices(source), snapshot, options, run)
    for _ in range(_TRIES - 1):
        try:
            return _stored(location, snapshot, pinned, delivery, run)
        except OvertakenError:
            snapshot = Snapshot.open(location)
            if snapshot.pinned != pinned:
                raise InputError(
                    "Another update made this store meanwhile, and pinned other settings. Run this one again."
                ) from None
    return _stored(location, snapshot, pinned, delivery, run)


def _delivered(
    source: Any, snapshot: Snapshot | None, options: Mapping[str, Any], run: _Run
) -> tuple[Pinned, Delivery]:
    with collecting_warnings() as warnings:
        if snapshot is None:
            pinned, markets = read_first(source, options)
        else:
            pinned = snapshot.pinned
            pinned.check(options)
            markets = read_later(source, pinned, options)
        pieces = nights_in(markets, pinned)
        if snapshot is not None:
            object_to_the_session(pieces[max(pieces)][0].bars(), pinned)
    if not run.partial:
        refuse_a_cut_file(warnings)
    with tasks_for(len(pieces), run.workers, None) as tasks:  # to send the bars to a cluster would take longer
        bars = ((date, [piece.bars() for piece in own], pinned) for date, own in pieces.items())
        nights = dict(zip(pieces, tasks.map(sample_night, bars), strict=True))
    last = markets[-1]
    assert last.symbols is not None
    (last_date,) = nights_in([last.take(slice(-1, None))], pinned)
    return pinned, Delivery(nights, (str(last.symbols[-1]), last_date), warnings)


def _stored(location: str, snapshot: Snapshot | None, pinned: Pinned, delivery: Delivery, run: _Run) -> Outcome:
    changes, refusals = changes_in(delivery, snapshot, pinned, run.partial)
    if len(refusals) == len(delivery.nights):
        raise refusals[max(refusals)]
    if snapshot is not None and not changes:
        _tell({}, refusals)
        return Outcome(snapshot.version, pinned, [], [])

    returns = Table.open(location, RETURNS) if snapshot is None else snapshot.side(RETURNS)
    returns.append(pa.concat_tables(map(_under_its_key, changes.values())))
    redoing = Redoing(location, snapshot, pinned, changes)
    rows = []
    with tasks_for(len(redoing.dates), run.workers, run.scheduler) as tasks:
        for night in redoing.rows(tasks):
            rows.append(night)
            run.progress(len(rows), len(redoing.dates))
    Table.open(location, NIGHTS).append(nights_table(redoing.nights, redoing.night_keys))
    _tell(redoing.warnings, refusals)  # before the commit, so that a warning which is made an error stores nothing
    days = Table(location, DAYS, None) if snapshot is None else snapshot.table
    days.replace(pa.concat_tables(rows), pinned.to_json())
    _compact(days)
    redone = [date for date in redoing.dates if date not in changes]
    return Outcome(days.version or 0, pinned, list(changes), redone)


def _under_its_key(change: Change) -> pa.Table:
    return change.rows.append_column("key", pa.repeat(change.key, len(change.rows)))


def _compact(days: Table) -> None:
    """Merge small files. The night is stored whatever happens here, and the next update will try again."""
    try:
        days.compact()
        for name in (NIGHTS, RETURNS, PROFILES):
            Table.open(days.location, name).compact()
    except OSError as error:
        warn(f"The update is stored, but small files were not merged. {error}", StoreWarning)


def _tell(warnings: Mapping[Date, list[HfbootWarning]], refusals: Mapping[Date, InputError]) -> None:
    """Give one warning of each kind, however many nights have it."""
    dated = ((date, warning) for date, own in warnings.items() for warning in own)
    for warning, nights in grouped_alike(dated):
        first, *later = dict.fromkeys(nights)
        others = f" Likewise on {counted(len(later), 'later night')}." if later else ""
        warn(f"{first}: {warning}{others}", type(warning))
    if refusals:
        dates = list(map(str, refusals))
        left_out = f"{counted(len(dates), 'night')} had to be left out: {some_of(dates)}."
        warn(f"{left_out} {refusals[max(refusals)]}", PartialDataWarning)
