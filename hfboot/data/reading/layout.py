"""Where a text file's table starts, and what separates its cells."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from hfboot._base.errors import InputError
from hfboot.data.reading.cells import is_clock, is_number, is_stamp, plain
from hfboot.data.reading.streams import MOST_COLUMNS

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE_LINES = 500


class Layout(NamedTuple):
    separator: str
    skipped: int  # lines before the first row of data
    headers: list[list[str]]  # those of them that are as wide as the table
    rows: list[list[str]]  # a sample


def find_layout(start: bytes, name: str) -> Layout:
    lines = [line.decode(errors="replace") for line in start.splitlines()[:_SAMPLE_LINES]]
    if "\0" in "".join(lines[:20]):
        raise InputError(f"{name} is neither text nor Parquet. Export the prices as CSV.")
    if max((line.count(mark) for line in lines for mark in SEPARATORS if mark != " "), default=0) >= MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns. Export fewer.")
    found = [layout for mark in SEPARATORS if (layout := _with_separator(lines, mark))]
    if not found:
        shown = next((line for line in reversed(lines[:3]) if line.strip()), "")[:80]
        raise InputError(
            f"{name} has no rows of a time and a price; a line reads {shown!r}. A time needs its date, and may state "
            "its zone only as a numeric offset. Check the export."
        )
    # Decimal commas and the space within a stamp split rows too, but leave cells that are neither times nor numbers.
    return max(found, key=lambda layout: (layout.separator != " ", _readable(layout), len(layout.rows)))


def _split(line: str, separator: str) -> list[str]:
    try:
        return [
            plain(cell) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=separator != " "), [])
        ]
    except csv.Error:
        return []


def _is_data(row: list[str]) -> bool:
    stamps = [cell for cell in row if is_stamp(cell) or re.fullmatch(r"[2-6]\d{4}[.,]\d{4,}|\d\.\d+E\+\d\d", cell)]
    return bool(stamps) and sum(map(is_number, row)) > is_number(stamps[0])


def _with_separator(lines: list[str], separator: str) -> Layout | None:
    rows = [_split(line, separator) if separator in line else [] for line in lines]
    data = [at for at, row in enumerate(rows) if _is_data(row)]
    if not data:
        return None
    width = Counter(len(rows[at]) for at in data).most_common(1)[0][0]
    first = data[0]
    # Rows with a missing or unreadable cell are data too, and are reported as such.
    while (
        first and len(rows[first - 1]) == width and any(is_stamp(cell) or is_number(cell) for cell in rows[first - 1])
    ):
        if not any(is_stamp(cell) or re.search(r"\d\.\d|\d,\d", cell) for cell in rows[first - 1]):
            break
        first -= 1
    headers = [
        [*row, ""][:width]
        for row in rows[:first]
        if len(row) in (width - 1, width, width + 1) and sum(map(bool, row)) > (width > 2)
    ]
    if headers and len(rows[first - 1]) == width - 1 and any(row[-1] for row in rows[first:] if row):
        headers[-1] = ["", *headers[-1][:-1]]  # R names every column but that of the row labels
    return Layout(separator, first, headers, [row for row in rows[first:] if len(row) == width and any(row)])


def _readable(layout: Layout) -> float:
    cells = [cell for row in layout.rows[:20] for cell in row]
    odd = sum(
        any(mark in cell for mark in "\t;|")
        or ("," in cell and not (is_number(cell) or is_stamp(cell) or is_clock(cell)))
        for cell in cells
    )
    return -odd / len(cells)
