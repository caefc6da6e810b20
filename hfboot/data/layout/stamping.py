"""The stamps that a layout's columns of dates and times spell."""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.durations import DAY
from hfboot._base.errors import InputError
from hfboot._base.types import IntArray
from hfboot.data.layout.paths import date_of
from hfboot.data.layout.record import FILE, as_names
from hfboot.data.sources.cells import MISSING
from hfboot.data.sources.stamps import Readings, parse_clock, parse_formatted, parse_midnights, parse_stamps, respelt
from hfboot.data.sources.table import BadCellError, Table, is_missing, require, tidied


class Time(NamedTuple):
    """The columns of a stamp, or of a date and a time of day, by their names."""

    time: tuple[str, ...]
    date: tuple[str, ...] = ()
    form: str | None = None

    @classmethod
    def of(cls, roles: Mapping[str, Any], form: str | None) -> "Time":
        return cls(as_names(roles["time"]), as_names(roles.get("date")), form)

    @property
    def columns(self) -> list[str]:
        return [name for name in (*self.date, *self.time) if name != FILE]

    @property
    def roles(self) -> dict[str, Any]:
        return {"date": self.date, "time": self.time} if self.date else {"time": self.time}


class Stamps(NamedTuple):
    rows: IntArray  # that have a stamp
    readings: Readings  # of all rows


def stamps_of(table: Table, time: Time, dayfirst: bool | None, date: datetime.date | None) -> Stamps:
    found = table.once((time, dayfirst), lambda: _stamps(table, time, dayfirst, date))
    return table.once((time, found.readings.dayfirst), lambda: found)


def _stamps(table: Table, time: Time, dayfirst: bool | None, date: datetime.date | None) -> Stamps:
    columns = {name: table.columns[table.header.names.index(name)] for name in time.columns}
    rows = _stamped_rows(list(columns.values()))
    if not len(rows):
        return Stamps(rows, Readings(np.zeros(len(table), np.int64)))
    if len(rows) < len(table):
        columns = {name: column.take(rows) for name, column in columns.items()}
    blamed = time.time[0]
    try:
        found = _times(_joined([columns[name] for name in time.time], " "), time, dayfirst)
        if time.date == (FILE,):
            found = found._replace(nanoseconds=found.nanoseconds + _dates_of_files(table, date)[rows])
        elif time.date:
            blamed = time.date[0]
            dates = _joined([columns[name] for name in time.date], "-")
            midnights = parse_midnights(dates, dayfirst)
            require(midnights.nanoseconds % DAY == 0, dates, "is not a date alone, as others are. Mend it")
            found = found._replace(nanoseconds=found.nanoseconds + midnights.nanoseconds, dayfirst=midnights.dayfirst)
        is_usual = (found.nanoseconds > -53 * 10**17) & (found.nanoseconds < 73 * 10**17)
        require(is_usual, columns[blamed], "is outside the years 1803 to 2200. Mend it")
    except BadCellError as error:
        row, complaint = error.args
        raise table.blame(BadCellError(rows[row], complaint), table.header.names.index(blamed)) from None
    if len(rows) < len(table):  # a row with no stamp gets a neighbour's, which is never used
        found = found.of_rows(rows.searchsorted(np.arange(len(table))).clip(max=len(rows) - 1))
    return Stamps(rows, found)


def _stamped_rows(columns: list[Any]) -> IntArray:
    for column in columns:
        is_text = pa.types.is_string(column.type) and not column.null_count
        is_long_text = is_text and (pc.min(pc.binary_length(column)).as_py() or 0) > max(map(len, MISSING))
        if is_long_text or (pa.types.is_timestamp(column.type) and not column.null_count):
            return np.arange(len(column))
    return np.flatnonzero(~np.all([is_missing(column) for column in columns], axis=0))


def _joined(columns: list[Any], separator: str) -> Any:
    return columns[0] if len(columns) == 1 else pc.binary_join_element_wise(*map(tidied, columns), separator)


def _times(column: Any, time: Time, dayfirst: bool | None) -> Readings:
    if time.form and "%" in time.form:
        found = parse_formatted(column, time.form)
        return found._replace(nanoseconds=found.nanoseconds % DAY) if time.date else found
    if time.form and not time.date:
        raise InputError(f"A time of day as {time.form} needs a date. Name its column in the layout, or {FILE!r}.")
    column = respelt(column)
    return parse_clock(column, time.form) if time.date else parse_stamps(column, dayfirst)


def _dates_of_files(table: Table, date: datetime.date | None) -> IntArray:
    if date and len(table.origins) > 1:
        raise InputError("One date cannot serve many files. Leave out the option date, and put it in each file's name.")
    dates = [date or date_of(origin.path, origin.folder) for origin in table.origins]
    if None in dates:
        raise InputError(
            "The stamps have no date. Give it with the option date, or in the file's name, as in 2024-07-03.csv."
        )
    return np.array(dates, dtype="datetime64[D]").astype(np.int64)[table.origin_of_rows()] * DAY
