"""Turn a file's columns into numbers, a batch of rows at a time, with Arrow."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, IntArray
from hfboot.data.reading import cells
from hfboot.data.reading.dates import parse_dates
from hfboot.data.sessions import DAY

_SECOND = 10**9
_SPREADSHEET_1970 = 25_569


class BadCellError(Exception):
    """A row within the batch, and what is wrong with it."""


def tidied(text: Any) -> Any:
    text = pc.utf8_trim_whitespace(pc.replace_substring_regex(pc.fill_null(text, ""), cells.ODD_SPACES, " "))
    return pc.replace_substring_regex(text, cells.NOISE, "")


def _require(good: Any, text: Any, complaint: str) -> None:
    if not np.all(good := np.asarray(good)):
        row = int(good.argmin())
        raise BadCellError(row, f"{text[row].as_py()!r} {complaint}")


def numbers(column: Any, decimal: str) -> FloatArray:
    """Return NaN where a value is missing."""
    if decimal == "." or not pa.types.is_string(column.type):
        try:
            return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            pass
    text = tidied(column.cast(pa.string()))
    missing = pc.is_in(pc.utf8_lower(text), pa.array(cells.MISSING))
    readable = pc.or_(missing, pc.match_substring_regex(text, cells.number_pattern(decimal)))
    _require(
        readable,
        text,
        f"is not a number with the decimal mark {decimal!r}. Mend it, or set the option price or decimal",
    )
    text = pc.replace_substring(pc.replace_substring_regex(text, cells.grouping_pattern(decimal), ""), ",", ".")
    return np.asarray(pc.if_else(missing, "nan", text).cast(pa.float64()))


class Stamps:
    """Collects stamps. Dates wait until the end, when all of them can show whether the day or the month is first."""

    def __init__(self) -> None:
        self._parts: list[tuple[IntArray, NDArray[Any] | None]] = []
        self._dates: dict[str, int] = {}
        self._zones: set[Any] = set()
        self._clock_width = 0

    def add(self, column: Any, clock: Any = None) -> None:
        if not len(column):
            return
        if pa.types.is_timestamp(column.type) and clock is None:
            _require(column.is_valid(), column, "is not a time. Drop such rows")
            try:
                self._keep(np.asarray(column.cast(pa.timestamp("ns", column.type.tz)).cast(pa.int64())), column.type.tz)
            except pa.ArrowInvalid:
                raise BadCellError(0, "or a later one has a time outside the years 1678 to 2261. Mend it") from None
            return
        if pa.types.is_floating(column.type):
            column = pa.array(np.char.mod("%.6f" if pc.max(column).as_py() > 1e6 else "%.9f", column.to_numpy(False)))
        text = column.cast(pa.string())
        if clock is not None:
            date = pc.replace_substring_regex(tidied(text), r"[ T]0?0:00(?::00(?:\.0*)?)?$", "")
            text = pc.binary_join_element_wise(date, self._padded(tidied(clock.cast(pa.string()))), " ")
        if not self._add_iso(text):
            self._add_other(tidied(text))

    def _padded(self, clock: Any) -> Any:
        """Restore the zeros that a compact time loses when it is saved as a number."""
        if not pc.all(pc.utf8_is_decimal(clock)).as_py():
            return clock
        longest = pc.max(pc.utf8_length(clock)).as_py()
        self._clock_width = self._clock_width or (4 if longest <= 4 else 6 if longest <= 6 else 9)
        _require(pc.less_equal(pc.utf8_length(clock), self._clock_width), clock, "is longer than the times before it")
        return pc.utf8_lpad(clock, self._clock_width, "0")

    def _keep(self, nanoseconds: IntArray, zone: Any, dates: NDArray[Any] | None = None) -> None:
        self._parts.append((nanoseconds, dates))
        self._zones.add(zone)
        if len(self._zones) > 1:
            raise BadCellError(0, "or one near it states an offset, and other stamps do not. Write them all one way")

    def _add_iso(self, text: Any) -> bool:
        for zone in (None, "UTC"):
            try:
                text[:1].cast(pa.timestamp("ns", zone))  # a failed cast of every row would be slow
                found = text.cast(pa.timestamp("ns", zone))
            except pa.ArrowInvalid:
                continue
            if not found.null_count:
                self._keep(np.asarray(found.cast(pa.int64())), zone)
                return True
        return False

    def _add_other(self, text: Any) -> None:
        first = text[0].as_py()
        if re.fullmatch(r"\d\.\d+E\+\d\d", first):
            raise BadCellError(0, f"{first!r} is a time that a spreadsheet has rounded. Use the vendor's own file")
        if re.fullmatch(r"\d{5}(?:[.,]\d+)?", first):
            days = numbers(pc.replace_substring(text, ",", "."), ".")
            _require((days > 2e4) & (days < 7e4), text, "is not a spreadsheet's time, as others are. Mend it")
            self._keep(np.round((days - _SPREADSHEET_1970) * 86_400_000).astype(np.int64) * 10**6, None)
        elif re.match(cells.EPOCH, first) and not (len(first) in (12, 14, 17) and re.match(cells.STAMP, first)):
            self._add_epochs(text)
        else:
            self._add_written(text)

    def _add_epochs(self, text: Any) -> None:
        parts = pc.extract_regex(text, r"^(?P<whole>\d{9,18}|[1-7]\d{18})(?:\.(?P<fraction>\d{0,9})\d*)?$")
        _require(parts.is_valid(), text, "is not an epoch, as others are. Mend it")
        whole, fraction = _integers(parts.field("whole")), _integers(pc.utf8_rpad(parts.field("fraction"), 9, "0"))
        # The size tells the unit, row by row, because vendors have changed it within a series.
        unit = _SECOND // 1000 ** np.searchsorted([10**11, 10**14, 10**17], whole)
        _require(whole < 7 * 10**18 // unit, text, "is not an epoch before the year 2190. Mend it")
        self._keep(whole * unit + fraction * unit // _SECOND, "UTC")

    def _add_written(self, text: Any) -> None:
        complaint = (
            "is not a time such as 2024-07-03 09:30:00, with at most a numeric offset. Mend it, or set the option time"
        )
        parts = pc.extract_regex(text, cells.STAMP)
        _require(parts.is_valid(), text, complaint)
        hour, minute, second = (_integers(parts.field(name)) for name in ("hour", "minute", "second"))
        half = pc.utf8_lower(pc.utf8_slice_codeunits(parts.field("half"), 0, 1))
        twelve_hours = np.asarray(pc.not_equal(half, ""))
        in_range = (hour <= np.where(twelve_hours, 12, 24)) & (minute < 60) & (second <= 60)
        _require(in_range, text, complaint)
        hour = np.where(twelve_hours, hour % 12 + 12 * np.asarray(pc.equal(half, "p")), hour)
        zones, dates = (parts.field(name).dictionary_encode() for name in ("zone", "date"))
        stated = np.asarray(pc.not_equal(parts.field("zone"), ""))
        _require(stated == stated[0], text, "differs from other stamps in stating an offset. Write them all one way")
        offset = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])[np.asarray(zones.indices)]
        codes = [self._dates.setdefault(date, len(self._dates)) for date in dates.dictionary.to_pylist()]
        fraction = _integers(pc.utf8_rpad(parts.field("fraction"), 9, "0"))
        since_midnight = ((hour * 60 + minute - offset) * 60 + second) * _SECOND + fraction
        self._keep(since_midnight, "UTC" if stated[0] else None, np.array(codes, np.int32)[np.asarray(dates.indices)])

    def index(self, dayfirst: bool | None) -> pd.DatetimeIndex:
        midnights = np.array(parse_dates(list(self._dates), dayfirst), dtype="datetime64[D]").astype(np.int64) * DAY
        if not self._parts:
            raise InputError("The file has no rows of prices. Check the export.")
        nanoseconds = np.concatenate(
            [part if dates is None else part + midnights[dates] for part, dates in self._parts]
        )
        self._parts.clear()
        stamps, zone = pd.DatetimeIndex(nanoseconds.view("datetime64[ns]"), name="time", copy=False), self._zones.pop()
        return stamps if zone is None else stamps.tz_localize("UTC").tz_convert(zone)


def _integers(digits: Any) -> IntArray:
    return np.asarray(pc.utf8_lpad(digits, 1, "0").cast(pa.int64()))


def _offset(zone: str) -> int:
    """Return the minutes by which a stated zone is ahead of UTC."""
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (60 * int(digits[:2]) + int(digits[2:])) * (-1 if "-" in zone else 1)
