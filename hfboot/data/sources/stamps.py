"""From a column of stamps, or of times of day, to readings of a clock. A cell is parsed whole, or refused."""

import itertools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.durations import DAY, SECOND
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, IntArray
from hfboot.data.sources import cells
from hfboot.data.sources.dates import parse_dates, shown_order
from hfboot.data.sources.numbers import numbers
from hfboot.data.sources.offsets import Stated, offset_of
from hfboot.data.sources.table import BadCellError, as_cells, distinct, is_missing, labels, require, tidied

SPREADSHEET_1970 = 25_569
COUNTS = {"minutes": 60 * SECOND, "seconds": SECOND, "milliseconds": 10**6, "microseconds": 1000, "nanoseconds": 1}
_NOT_A_TIME = "is not a time such as 2024-07-03 09:30:00. Mend it, set the option time, or write a layout"


class Readings(NamedTuple):
    nanoseconds: IntArray  # on the clock that was written, or in UTC if there is a zone
    stated: Stated | None = None
    zone: Any = None
    dayfirst: bool | None = None  # as it was given, or as the dates show

    def of_rows(self, rows: Any) -> "Readings":
        stated = self.stated
        if stated is not None:
            codes = stated.codes[rows]
            is_used = np.bincount(codes, minlength=len(stated.zones)) > 0
            stated = Stated(list(itertools.compress(stated.zones, is_used)), (is_used.cumsum() - 1)[codes])
        return self._replace(nanoseconds=self.nanoseconds[rows], stated=stated)


def respelt(column: Any) -> Any:
    """Write a column of times in the usual way, if its first is written in a rarer one."""
    first = as_cells(column[:1])[0]
    for pattern, usual in cells.RESPELLINGS.items():
        if re.match(pattern, first):
            column = pc.replace_substring_regex(tidied(column), pattern, usual)
            return pc.replace_substring_regex(column, cells.EXTRA_ZERO, r":\1")
    return column


def parse_stamps(column: Any, dayfirst: bool | None) -> Readings:
    if pa.types.is_timestamp(column.type):
        require(~is_missing(column), column, "is not a time. Drop such rows")
        try:
            instants = column.cast(pa.timestamp("ns", column.type.tz)).cast(pa.int64())
        except pa.ArrowInvalid:
            raise BadCellError(0, "this or a later time is outside the years 1678 to 2261. Mend it") from None
        return Readings(np.asarray(instants), zone=column.type.tz)
    first = as_cells(column[:1])[0]
    if re.match(cells.ROUNDED, first):
        raise BadCellError(0, f"{first!r} is a time that a spreadsheet has rounded. Use the vendor's own file")
    if re.match(cells.SERIAL, first):
        days = _floats(column)
        require((days > 2e4) & (days < 7e4), column, "is not a spreadsheet's time, as others are. Mend it")
        return Readings(_from_days(days, column) - SPREADSHEET_1970 * DAY)
    if re.match(cells.COMPACT, first):
        return _written(pc.replace_substring_regex(tidied(_digits(column)), cells.COMPACT, r"\1 \2"), dayfirst)
    if re.match(cells.EPOCH, first):
        return Readings(_epochs(column), zone="UTC")
    return _iso(column) or _written(_digits(column), dayfirst)


def parse_midnights(column: Any, dayfirst: bool | None) -> Readings:
    """Parse a column of dates, each distinct one once."""
    if pa.types.is_timestamp(column.type):
        return parse_stamps(column, dayfirst)
    return _each_once(column, lambda dates: parse_stamps(dates, dayfirst))


def parse_clock(column: Any, form: str | None) -> Readings:
    """Parse times of day: written out, as compact digits, or as a count from midnight."""
    return _each_once(column, lambda times: _clock(times, form))


def parse_formatted(column: Any, time_format: str) -> Readings:
    """Parse stamps by the codes of ``strptime``."""

    def parse(text: Any) -> Readings:
        try:
            times = pd.to_datetime(as_cells(text), format=time_format, errors="coerce", utc="%z" in time_format)
        except (ValueError, re.error) as error:
            raise InputError(f"The layout's time_format cannot be used: {error}. Mend it.") from None
        is_time = (times.year > 1800) & (times.year < 2200)
        require(is_time, text, f"is not a time such as {time_format}. Mend it, or the layout")
        return Readings(times.as_unit("ns").to_numpy("datetime64[ns]").view(np.int64), zone=times.tz)

    return _each_once(column, parse)


def clock_numbers(column: Any) -> FloatArray | None:
    """Return the numbers that stand for times of day, or None if the times are written out."""
    text = column if pa.types.is_floating(column.type) else tidied(_digits(column))
    values = _floats(text)
    is_dotted = pa.types.is_string(text.type) and pc.all(pc.match_substring_regex(text, r"^\d\d?\.[0-5]\d$")).as_py()
    return None if np.isnan(values[0]) or is_dotted else values


def as_compact(values: FloatArray, form: str) -> tuple[IntArray, Any]:
    """Return the times of day that digits such as 093000 spell, and which of them do spell one."""
    digits = values * 10.0 ** (len("hhmmss") - len(form))
    hour = digits // 10**4
    minute = digits // 100 % 100
    second = digits % 100
    times = (hour * 60 + minute).astype(np.int64) * 60 * SECOND + np.round(second * SECOND).astype(np.int64)
    return times, (hour <= 24) & (minute < 60) & (second < 60)


def _each_once(column: Any, parse: Callable[[Any], Readings]) -> Readings:
    values, codes = distinct(column)
    try:
        found = parse(values)
    except BadCellError as error:
        raise BadCellError(int(np.argmax(codes == error.args[0])), error.args[1]) from None
    return found.of_rows(codes)


def _digits(column: Any) -> Any:
    """Write numbers out in full."""
    if pa.types.is_floating(column.type):
        text = pa.array(np.char.mod("%.6f", column.to_numpy(zero_copy_only=False)))
        return pc.replace_substring_regex(text, r"\.0+$", "")
    return column.cast(pa.string())


def _floats(column: Any) -> FloatArray:
    return numbers(pc.replace_substring(column, ",", ".") if pa.types.is_string(column.type) else column, ".", False)


def _from_days(days: FloatArray, column: Any) -> IntArray:
    """Undo the rounding of fractions of a day, where every one lies within its last digit of a round time."""
    decimals = next((at for at in range(9) if np.abs(days - days.round(at)).max() < 2e-11), 9)
    seconds = days * 86_400
    last_digit = 86_400 / 10**decimals  # in seconds
    for grid in [300, *(grid for grid in (60, 1) if grid > last_digit)]:
        slack = last_digit / 2 if grid > last_digit else 0
        if grid > 2 * last_digit:  # which leaves room for digits that were cut off, and not rounded
            slack = last_digit
        snapped = np.round(seconds / grid) * grid
        if np.abs(seconds - snapped).max() <= slack + 1e-5:
            return np.asarray(snapped.astype(np.int64) * SECOND)
    require([last_digit < 1], column, f"has only {decimals} decimals, too few to tell the time. Export it as text")
    return np.round(seconds * 1000).astype(np.int64) * 10**6


def _epochs(column: Any) -> IntArray:
    fraction: Any = 0
    try:
        whole = np.asarray(pc.fill_null(column.cast(pa.int64(), safe=not pa.types.is_floating(column.type)), 0))
        if pa.types.is_floating(column.type):
            fraction = np.round(np.nan_to_num(np.asarray(column)) % 1 * 10**6).astype(np.int64) * 1000
    except pa.ArrowInvalid:
        parts = _fields(tidied(column), r"^(?P<whole>\d{9,18}|[1-7]\d{18})(?:\.(?P<fraction>\d{0,9})\d*)?$")
        whole = _integers(parts["whole"])
        fraction = _fraction(parts["fraction"])
    # The size tells the unit, row by row, because vendors have changed it within a series.
    unit = np.array([SECOND, 10**6, 1000, 1])[np.searchsorted([10**11, 10**14, 10**17], whole)]
    in_range = (whole >= 10**17 // unit) & (whole < 7 * 10**18 // unit)
    require(in_range, column, "is not an epoch from 1973 to 2190, as others are. Mend it, or set the option time")
    return np.asarray(whole * unit + fraction * unit // SECOND)


def _iso(column: Any) -> Readings | None:
    if not pa.types.is_string(column.type) or column.null_count:
        return None
    for zone in (None, "UTC"):
        try:
            column[:1].cast(pa.timestamp("ns", zone))  # a failed cast of every row would be slow
            instants = np.asarray(column.cast(pa.timestamp("ns", zone)).cast(pa.int64()))
        except pa.ArrowInvalid:
            continue
        if zone is None or pc.all(pc.ends_with(column, "Z")).as_py():
            return Readings(instants, zone=zone)
        endings, codes = labels(pc.binary_slice(column.cast(pa.binary()), -6, 2**30).cast(pa.string()))
        offsets = [re.sub(r".*(?=[Z+-])", "", ending) for ending in endings]
        ahead = np.array([offset_of(offset) for offset in offsets])[codes]
        return Readings(instants + ahead, Stated([(offset, "") for offset in offsets], codes))
    return None


def _written(text: Any, dayfirst: bool | None) -> Readings:
    parts = _fields(text, cells.STAMP)
    dates, codes = labels(parts["date"])
    clock = _time_of_day(parts, text)
    if dayfirst is None:
        dayfirst = shown_order(dates)
    try:
        midnights = np.array(parse_dates(dates, bool(dayfirst)), dtype="datetime64[D]").astype(np.int64) * DAY
    except BadCellError as error:
        raise BadCellError(int(np.argmax(codes == error.args[0])), error.args[1]) from None
    return clock._replace(nanoseconds=clock.nanoseconds + midnights[codes], dayfirst=dayfirst)


def _clock(column: Any, form: str | None) -> Readings:
    values = clock_numbers(column)
    fits = (values is None) == (form is None)
    require([fits], column, f"is not a time of day as {form or '09:30:00'}. Mend it, or the layout's time_format")
    if values is None or form is None:
        text = tidied(column)
        return _time_of_day(_fields(text, cells.CLOCK), text)
    most = 1 if form == "days" else DAY // COUNTS.get(form, 1)
    require((values >= 0) & (values <= most), column, "is not a time of day. Mend it, or set the option time")
    if form == "days":
        return Readings(_from_days(values, column))
    if form in COUNTS:
        return Readings(np.round(values * COUNTS[form]).astype(np.int64))
    times, are_times = as_compact(values, form)
    require(are_times, column, "is not a time of day such as 0930 or 093000, as others are. Mend it")
    return Readings(times)


def _fields(text: Any, pattern: str) -> dict[str, Any]:
    parts = pc.extract_regex(text, pattern)
    if parts.null_count:
        parts = pc.extract_regex(tidied(text), pattern)
        require(parts.is_valid(), text, _NOT_A_TIME)
    return {field.name: values for field, values in zip(parts.type, parts.flatten(), strict=True)}


def _time_of_day(parts: dict[str, Any], text: Any) -> Readings:
    hour, minute, second = (_integers(parts[name]) for name in ("hour", "minute", "second"))
    if _any(parts["half"]):
        halves, codes = labels(parts["half"])
        is_marked, is_after_noon = np.array([[bool(half), half[:1] in ("p", "P")] for half in halves])[codes].T
        require(is_marked | (hour + minute + second == 0), text, "has no AM or PM, as others have. Mend it")
        require((hour <= 12) | is_after_noon, text, _NOT_A_TIME)
        hour = np.where(hour > 12, hour, hour % 12 + 12 * is_after_noon)
    seconds = (hour * 60 + minute) * 60 + second
    require((seconds <= 86_400) & (minute < 60) & (second <= 60), text, _NOT_A_TIME)
    stated = None
    if _any(parts["offset"]) or _any(parts["zone"]):
        zones, codes = labels(pc.binary_join_element_wise(parts["offset"], parts["zone"], "|"))
        is_stated = np.array([zone != "|" for zone in zones])[codes]
        complaint = "differs from other stamps in stating an offset or a zone. Write them all one way"
        require(is_stated == (is_stated.mean() > 0.5), text, complaint)
        stated = Stated([(zone.partition("|")[0], zone.partition("|")[2]) for zone in zones], codes)
    return Readings(seconds * SECOND + (_fraction(parts["fraction"]) if _any(parts["fraction"]) else 0), stated)


def _any(text: Any) -> bool:
    return bool(pc.max(pc.binary_length(text)).as_py())


def _integers(digits: Any) -> IntArray:
    return np.asarray(pc.ascii_lpad(digits, 1, "0").cast(pa.int64()))


def _fraction(digits: Any) -> IntArray:
    return _integers(pc.ascii_rpad(digits, 9, "0"))
