"""Which columns hold the time, and the stamps that they give."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.errors import InputError
from hfboot.data.reading import cells
from hfboot.data.reading import names as usual
from hfboot.data.reading.cells import is_clock, is_date, is_number, is_stamp
from hfboot.data.reading.folders import date_in
from hfboot.data.reading.names import key_of, listed
from hfboot.data.reading.numbers import numbers
from hfboot.data.reading.offsets import on_stated_clock
from hfboot.data.reading.stamps import Readings, parse_clock, parse_midnights, parse_stamps
from hfboot.data.reading.table import BadCellError, Table, require, tidied
from hfboot.data.reading.wanted import Wanted
from hfboot.data.sessions import DAY

_SUFFIX = (
    rf"{cells.HALF}|[A-Za-z]+/[A-Za-z]+_[A-Za-z]+|(?:America|Asia|Australia|Europe|US)/\w+|UTC|GMT|[EC][SD]T|CES?T"
)


class TimeColumns(NamedTuple):
    """A stamp, a date and a time of day, or a time of day alone; and any cells such as PM that finish the time."""

    stamp: int | None
    clock: int | None = None
    suffixes: tuple[int, ...] = ()

    @property
    def places(self) -> list[int]:
        return [at for at in (self.stamp, self.clock, *self.suffixes) if at is not None]


class Stamps(NamedTuple):
    index: pd.DatetimeIndex  # in the file's order
    clock_zone: Any  # if the index is naive, the zone in which to read it


def find_time(table: Table, wanted: Wanted) -> TimeColumns:
    given = table.header.given(wanted)
    free = [at for at in table.columns if at == given.get("time") or at not in given.values()]
    found = _time_columns(table, given.get("time"), [at for at in free if table.cells(at)])
    suffixes, last = [], found.places[-1]
    while (last := last + 1) in free and table.cells(last) and pa.types.is_string(table.columns[last - 1].type):
        if not all(re.fullmatch(_SUFFIX, cell) for cell in table.cells(last)):
            break
        if not all(re.search(r":\d\d(?:\.\d+)?$|[Mm]\.?$", cell) for cell in table.cells(last - 1)):
            break
        if key_of(table.header.names[last]) not in usual.KNOWN:
            suffixes.append(last)
    return found._replace(suffixes=tuple(suffixes))


def _time_columns(table: Table, given: int | None, free: list[int]) -> TimeColumns:
    header = table.header
    free = [at for at in free if at == given or key_of(header.names[at]) not in usual.OTHER]
    stamps = table.holding(is_stamp, [at for at in free if at == given or not _is_price_or_id(header.names[at])])
    named_serials = table.holding(lambda cell: re.match(cells.SERIAL, cell), header.all_named(usual.DATE, free))
    dates = [at for at in stamps if all(map(is_date, table.cells(at)))]
    dates += [at for at in named_serials if all(map(str.isdecimal, table.cells(at)))]
    dates = header.all_named(usual.DATE, dates) or dates
    whole = [at for at in stamps + named_serials if at not in dates and not all(map(is_date, table.cells(at)))]
    clocks = table.holding(is_clock, [at for at in free if at not in stamps])

    first = given if given is not None else header.named(usual.TIME, whole)
    if first in whole and not (given is None and dates and clocks and _is_counter(table, first)):
        return TimeColumns(first)
    date = given if given in dates else next(iter(dates), None)
    others = [at for at in free if at not in dates and at not in whole]
    clock = given if given is not None and given not in dates else header.named(usual.CLOCK + usual.TIME, clocks)
    if clock is None:
        clock = header.named(usual.CLOCK + usual.TIME, table.holding(is_number, others))
    if given is None and (clock is None or date is None):
        true_stamps = [at for at in whole if not (clocks and _is_counter(table, at))]
        if true_stamps and not (date is not None and clocks):
            return TimeColumns(_likeliest(table, true_stamps))
    if clock is None:
        beside = 0 if date is None else date + 1
        clock = next(iter(clocks), beside if beside in others and _is_bare_clock(table, beside, date) else None)
    if clock is not None and date is None and _is_stamp_after_all(table, clock):
        return TimeColumns(clock)
    if clock is None and date is None:
        raise _unclear(table)
    return TimeColumns(date, clock)


def _unclear(table: Table) -> InputError:
    return InputError(
        f"Which column holds the time is unclear. Set the option time to one of {listed(table.header.names)}."
    )


def _is_price_or_id(name: str) -> bool:
    return key_of(name) in usual.PRICE[2:] + usual.CLOSE + usual.OPEN or bool(
        re.search(r"(?i:^id|[_ ]id)$|[a-z]I[dD]$", name)
    )


def _is_stamp_after_all(table: Table, at: int) -> bool:
    """Whether a column that was named as the time is anything but a time of day."""
    found = table.cells(at)
    if not found or not table.holding(lambda cell: is_clock(cell) or is_number(cell), [at]):
        return True
    if not table.holding(lambda cell: re.match(f"{cells.SERIAL}|{cells.ROUNDED}", cell), [at]):
        return False
    # Seconds after midnight have five digits too, but run through thousands where days run through a few.
    values = _values(table, at)
    is_days = (
        np.nanmedian(np.abs(np.diff(values))) < 0.3 and np.ptp(values) < 0.3 * len(values) if len(values) > 1 else True
    )
    return bool(is_days or "E" in found[0])


def _values(table: Table, at: int) -> Any:
    values = numbers(table.columns[at], "," if any("," in cell for cell in table.cells(at)) else ".", strict=False)
    return values[np.isfinite(values)]


def _is_ordered(values: Any) -> bool:
    steps = np.diff(values)
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(max(rising, falling) > 4 * min(rising, falling))


def _is_counter(table: Table, at: int) -> bool:
    if not all(map(str.isdecimal, table.cells(at))) or table.holding(lambda cell: re.match(cells.COMPACT, cell), [at]):
        return False
    steps = np.diff(np.sort(_values(table, at)))
    return bool(len(steps) and 0 < np.median(steps) < 10 and (steps > 0).all() and max(map(len, table.cells(at))) < 16)


def _is_bare_clock(table: Table, at: int, date: int | None) -> bool:
    """Whether numbers of no known name run through the day in order, or are the same few each day."""
    if not table.holding(is_number, [at]) or key_of(table.header.names[at]) in usual.KNOWN or len(table.columns) < 2:
        return False
    is_padded = all(re.fullmatch(r"[0-2]\d[0-5]\d(?:[0-5]\d)?", cell) for cell in table.cells(at))
    if date is not None and len(pc.unique(table.columns[date])) == len(table) > 1:
        return is_padded and table.header.is_unnamed(at)
    values = _values(table, at)
    is_row_number = len(values) > 1 and np.array_equal(np.abs(np.diff(values)), np.ones(len(values) - 1))
    return (is_padded and date is not None) or (_is_ordered(values) and not is_row_number)


def _likeliest(table: Table, stamps: list[int]) -> int:
    """Prefer written stamps to epochs, and epochs to what only has their size: a volume or a counter."""
    choices = [at for at in stamps if not is_number(table.cells(at)[0])] or stamps
    if len(choices) > 1 and is_number(table.cells(choices[0])[0]):
        choices = [at for at in choices if _is_ordered(_values(table, at))] or choices
        choices = [at for at in choices if not _is_counter(table, at)] or choices
    if len(choices) == 1:
        return choices[0]
    if all(map(table.header.is_unnamed, choices)):  # a bar's start and end
        try:
            starts = [parse_stamps(table.columns[at][:1], True).nanoseconds[0] for at in choices]
        except BadCellError:
            raise _unclear(table) from None
        if np.ptp(starts) <= DAY:
            return choices[0]
    raise _unclear(table)


def read_stamps(table: Table, time: TimeColumns, wanted: Wanted) -> Stamps:
    at = time.places[-1 - len(time.suffixes)]
    column = table.columns[at]
    for suffix in time.suffixes:
        column = pc.binary_join_element_wise(tidied(column), tidied(table.columns[suffix]), " ")
    try:
        found = parse_stamps(column, wanted.dayfirst) if time.clock is None else parse_clock(column)
        if time.clock is not None:
            at = at if time.stamp is None else time.stamp
            midnights = _dates_elsewhere(table, wanted) if time.stamp is None else _midnights(table, at, wanted)
            found = found._replace(nanoseconds=found.nanoseconds + midnights)
    except BadCellError as error:
        raise table.blame(error, at) from None
    return _as_stamps(found, wanted)


def _midnights(table: Table, at: int, wanted: Wanted) -> Any:
    midnights = parse_midnights(table.columns[at], wanted.dayfirst).nanoseconds
    require(midnights % DAY == 0, table.columns[at], "is not a date alone, as others are. Mend it")
    return midnights


def _dates_elsewhere(table: Table, wanted: Wanted) -> Any:
    if wanted.date and len(table.origins) > 1:
        raise InputError("One date cannot serve many files. Leave out the option date, and put it in each file's name.")
    dates = [wanted.date or date_in(origin.name) for origin in table.origins]
    if None in dates:
        raise InputError(
            "The stamps have no date. Give it with the option date, or in the file's name, as in 2024-07-03.csv."
        )
    return np.array(dates, dtype="datetime64[D]").astype(np.int64)[table.origin_of_rows()] * DAY


def _as_stamps(found: Readings, wanted: Wanted) -> Stamps:
    nanoseconds, zone, are_instants = found.nanoseconds, found.zone or wanted.tz, found.zone is not None
    if len(nanoseconds) and not -53 * 10**17 < nanoseconds.min() <= nanoseconds.max() < 73 * 10**17:
        raise InputError("Some stamps are outside the years 1803 to 2200. Mend them.")
    if found.stated is not None:
        nanoseconds, zone, are_instants = on_stated_clock(nanoseconds, found.stated, wanted.tz)
    index = pd.DatetimeIndex(nanoseconds.view("datetime64[ns]"), name="time", copy=False)
    try:
        return Stamps(index.tz_localize("UTC").tz_convert(zone), None) if are_instants else Stamps(index, zone)
    except (KeyError, ValueError):
        raise InputError(f"The stamps are in the zone {zone!r}, which is not known. Save them in another.") from None
