"""Where a text file's table starts and ends, and what separates its cells."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hfboot._base.errors import InputError
from hfboot.data.reading.cells import MISSING, ROUNDED, SERIAL, is_clock, is_number, is_stamp, plain
from hfboot.data.reading.names import KNOWN, key_of
from hfboot.data.reading.streams import MOST_COLUMNS
from hfboot.data.reading.table import NoRowsError

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MOST_LINES, _ENOUGH_ROWS = 500, 30
_SUMMARY = r"(?i)(?:grand )?(?:totals?|sum|average|mean|count|rows|records|source|min|max)\b|合计|总计"


class NoTableError(InputError):
    """The text holds nothing like rows of prices."""


class Layout(NamedTuple):
    separator: str
    above: list[bytes]  # the lines before the first row of data
    headers: list[list[str]]  # those of them that are as wide as the table
    rows: list[list[str]]  # the first few
    time_place: int

    def split(self, line: str) -> list[str]:
        return _split(line, self.separator)

    def is_row(self, line: str) -> bool:
        """Whether a line may be a row of the table, however damaged, and not a remark or a total."""
        row = self.split(line)
        if re.match(_SUMMARY, next(filter(None, row), "")) and not any(map(is_stamp, row[self.time_place :][:1])):
            return False
        if (len(row) == len(self.rows[0]) and any(map(is_number, row))) or any(map(is_stamp, row[:1])):
            return True
        return any(cell[:1].isdigit() and not re.search("[^\\W\\d]{4}", cell) for cell in row[: self.time_place + 1])


def find_layout(start: bytes, name: str) -> Layout:
    size = 2**16 if start.count(b"\n", 0, 2**16) > _MOST_LINES else 2**22
    raw = [b"".join(each) for each in itertools.islice(records(start[:size].splitlines(keepends=True)), _MOST_LINES)]
    lines = [line.decode(errors="replace").rstrip("\r\n") for line in raw]
    if max((line.count(mark) for line in lines for mark in SEPARATORS if mark != " "), default=0) >= MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns. Export fewer.")
    # Decimal commas and the space within a stamp split rows too, but leave cells that are neither times nor numbers.
    for find_time in (_stamp_with_price, _stamp_alone, _undated_time):
        for marks in ("\t;|,", " "):
            if found := [layout for mark in marks if (layout := _with_separator(raw, lines, mark, find_time))]:
                return max(found, key=lambda layout: (_readable(layout), len(layout.rows)))
        if "\0" in "".join(lines[:20]):
            raise InputError(f"{name} is neither text nor Parquet, Feather or a workbook. Export the prices as CSV.")
    shown = next((line for line in reversed(lines[:3]) if line.strip()), "")[:80]
    raise (NoTableError if any(map(str.strip, lines[1:])) else NoRowsError)(
        f"{name} has no rows of a time, such as 2024-07-03 09:30:00, and a price; a line reads {shown!r}. "
        "Check the export."
    )


def records(lines: list[bytes]) -> Iterator[list[bytes]]:
    """Group the lines of a quoted cell, where its quotation mark is closed soon."""
    at = 0
    while at < len(lines):
        end = at + 1
        if lines[at].count(b'"') % 2 and re.search(rb'(?:^|[,;|\t])"(?:[^"]|"")*$', lines[at]):
            end = next((to + 1 for to in range(end, min(end + 50, len(lines))) if lines[to].count(b'"') % 2), end)
        yield lines[at:end]
        at = end


def _split(line: str, separator: str) -> list[str]:
    try:
        return [
            plain(cell) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=separator != " "), [])
        ]
    except csv.Error:
        return []


def _stamp_alone(row: list[str]) -> int | None:
    """Return where the stamp is, for a file whose first prices are all missing."""
    has_gap = any(cell.lower() in MISSING for cell in row)
    return next((at for at, cell in enumerate(row) if has_gap and is_stamp(cell)), None)


def _stamp_with_price(row: list[str]) -> int | None:
    return _beside_a_number(row, next((at for at, cell in enumerate(row) if is_stamp(cell)), None))


def _undated_time(row: list[str]) -> int | None:
    pattern = rf"{SERIAL}|{ROUNDED}|\d{{3,14}}(?:\.\d+)?$"
    place = next((at for at, cell in enumerate(row) if is_clock(cell) or re.match(pattern, cell)), None)
    return _beside_a_number(row, place)


def _beside_a_number(row: list[str], place: int | None) -> int | None:
    return place if place is not None and any(map(is_number, row[:place] + row[place + 1 :])) else None


def _with_separator(
    raw: list[bytes], lines: list[str], mark: str, find_time: Callable[[list[str]], int | None]
) -> Layout | None:
    rows: list[list[str]] = []
    shapes: dict[int, tuple[int, int]] = {}
    for at, line in enumerate(lines):
        rows.append(_split(line, mark) if mark in line else [])
        if (place := find_time(rows[at])) is not None:
            shapes[at] = len(rows[at]), place
        if len(shapes) == _ENOUGH_ROWS:
            break
    if len(shapes) < (_ENOUGH_ROWS if find_time is _stamp_alone else 1):  # a title may have a date too
        return None
    width, place = shape = Counter(shapes.values()).most_common(1)[0][0]
    first = next(at for at in shapes if shapes[at] == shape)
    # Rows with a missing or unreadable cell are data too, and are reported as such.
    for at in reversed(range(first)):
        if not any(rows[at]):
            continue
        has_header = any(len(row) == width and all(row[1:]) for row in rows[:at])
        if shapes.get(at, (0, -1))[1] != place and not _is_damaged_row(rows[at], width, place, has_header):
            break
        first = at
    headers = [
        [*row, ""][:width]
        for row in rows[:first]
        if len(row) in (width - 1, width, width + 1) and sum(map(bool, row)) > (width > 2)
    ]
    if headers and len(rows[first - 1]) == width - 1 and any(row[-1] for row in rows[first:] if row):
        headers[-1] = ["", *headers[-1][:-1]]  # R names every column but that of the row labels
    return Layout(mark, raw[:first], headers, [row for row in rows[first:] if len(row) == width and any(row)], place)


def _is_damaged_row(row: list[str], width: int, place: int, has_header: bool) -> bool:
    if len(row) != width:
        return False
    if re.match(r"\d\S*\d", row[place]) or is_stamp(row[place]):
        return True
    numbers = [cell for cell in row if is_number(cell)]
    # Whole numbers may be a header's names, unless there is a header above them and no usual name beside them.
    is_named = any(key_of(cell) in KNOWN for cell in row)
    return not all(map(str.isdecimal, numbers)) or (bool(numbers) and has_header and not is_named)


def _readable(layout: Layout) -> float:
    cells = [cell for row in layout.rows[:20] for cell in row]
    odd = sum(
        any(mark in cell for mark in "\t;|")
        or ("," in cell and not (is_number(cell) or is_stamp(cell) or is_clock(cell)))
        for cell in cells
    )
    return -odd / len(cells)
