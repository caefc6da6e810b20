"""Where a text file's table starts and ends, and what separates its cells."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hfboot._base.errors import InputError
from hfboot._base.words import counted
from hfboot.data.sources.cells import MISSING, ROUNDED, SERIAL, is_clock, is_fraction, is_number, is_stamp, plain
from hfboot.data.sources.header import Words, fewest_names
from hfboot.data.sources.streams import MOST_COLUMNS
from hfboot.data.sources.table import Dialect, NoRowsError

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MOST_LINES = 500
_ENOUGH_ROWS = 30
_SUMMARY = r"(?i)(?:grand )?(?:totals?|sum|average|mean|count|rows|records|source|min|max)\b|合计|总计"


class NoTableError(InputError):
    """The text holds nothing like rows of prices."""


class Grid(NamedTuple):
    separator: str
    above: list[bytes]  # the lines before the first row of data
    headers: list[list[str]]  # those of them that are as wide as the table
    rows: list[list[str]]  # the first few
    time_place: int
    skip_lines: int  # how many of the lines above are titles

    def split(self, line: str) -> list[str]:
        return _split(line, self.separator)

    def is_row(self, line: str) -> bool:
        """Whether a line may be a row of the table, however damaged, and not a remark or a total."""
        row = self.split(line)
        if len(row) == len(self.rows[0]) and any(map(_is_full_stamp, row)) and any(map(is_number, row)):
            return True
        if re.match(_SUMMARY, next(filter(None, row), "")) and not any(map(is_stamp, row[self.time_place :][:1])):
            return False
        if (len(row) == len(self.rows[0]) and any(map(is_number, row))) or any(map(is_stamp, row[:1])):
            return True
        return any(cell[:1].isdigit() and not re.search("[^\\W\\d]{4}", cell) for cell in row[: self.time_place + 1])


def find_grid(start: bytes, name: str, dialect: Dialect, words: Words) -> Grid:
    size = 2**16 if start.count(b"\n", 0, 2**16) > _MOST_LINES else 2**22
    raw = [b"".join(each) for each in itertools.islice(records(start[:size].splitlines(keepends=True)), _MOST_LINES)]
    lines = [line.decode(errors="replace").rstrip("\r\n") for line in raw]
    if max((line.count(mark) for line in lines for mark in SEPARATORS if mark != " "), default=0) >= MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns. Export fewer.")
    if dialect.header_lines is not None:
        return _as_told(raw, lines, name, dialect)
    # Decimal commas and the space within a stamp split rows too, but leave cells that are neither times nor numbers.
    for find_time in (_stamp_with_price, _stamp_alone, _undated_time):
        for marks in dialect.separator or ("\t;|,", " "):
            present = [mark for mark in marks if any(mark in line for line in lines)]
            grids = (_with_separator(raw, lines, mark, find_time, words) for mark in present)
            found = [grid for grid in grids if grid]
            if found:
                return max(found, key=lambda grid: (_readable(grid), len(grid.rows)))
        if "\0" in "".join(lines[:20]):
            raise InputError(f"{name} is neither text nor Parquet, Feather or a workbook. Export the prices as CSV.")
    shown = next((line for line in reversed(lines[:3]) if line.strip()), "")[:80]
    raise (NoTableError if any(map(str.strip, lines[1:])) else NoRowsError)(
        f"{name} has no rows of a time, such as 2024-07-03 09:30:00, and a price; a line reads {shown!r}. "
        "Check the export, or write a layout with its header_lines and time_format."
    )


def _as_told(raw: list[bytes], lines: list[str], name: str, dialect: Dialect) -> Grid:
    skipped = dialect.skip_lines or 0
    first = skipped + (dialect.header_lines or 0)
    body = [line for line in lines[first:] if line.strip()][:_ENOUGH_ROWS]
    if not body:
        raise NoRowsError(
            f"{name} has no rows after its first {counted(first, 'line')}. Check the export and the layout."
        )
    mark = dialect.separator or next((mark for mark in SEPARATORS if mark in body[0]), ",")
    rows = [_split(line, mark) for line in lines[:first] + body]
    width = Counter(map(len, rows[first:])).most_common(1)[0][0]
    places = [find(rows[first]) for find in (_stamp_with_price, _stamp_alone, _undated_time)]
    place = next((at for at in places if at is not None and at < width), 0)
    if width < 2:
        raise InputError(f"The layout does not fit {name}: {mark!r} does not split the line {body[0][:80]!r}.")
    last = rows[first - 1] if first else []
    if len(last) == width and (is_stamp(last[place]) or is_clock(last[place])):
        raise InputError(f"The layout does not fit {name}: line {first} is a row, and no title or header.")
    return _grid(raw, rows, mark, width, place, range(skipped, first))


def _is_full_stamp(cell: str) -> bool:
    return ":" in cell and is_stamp(cell)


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
    """Return where the stamp is, for a file whose first prices are all missing or cannot be read."""
    return next((at for at, cell in enumerate(row) if is_stamp(cell) and len(row) > 1), None)


def _stamp_with_price(row: list[str]) -> int | None:
    return _beside_a_number(row, _stamp_alone(row))


def _undated_time(row: list[str]) -> int | None:
    pattern = rf"{SERIAL}|{ROUNDED}|\d{{3,14}}(?:\.\d+)?$"
    place = next((at for at, cell in enumerate(row) if is_clock(cell) or re.match(pattern, cell)), None)
    return _beside_a_number(row, place)


def _beside_a_number(row: list[str], place: int | None) -> int | None:
    return place if place is not None and any(map(is_number, row[:place] + row[place + 1 :])) else None


def _with_separator(
    raw: list[bytes], lines: list[str], mark: str, find_time: Callable[[list[str]], int | None], words: Words
) -> Grid | None:
    rows: list[list[str]] = []
    shapes: dict[int, tuple[int, int]] = {}
    for at, line in enumerate(lines):
        rows.append(_split(line, mark) if mark in line else [])
        place = find_time(rows[at])
        if place is not None:
            shapes[at] = len(rows[at]), place
        if len(shapes) == _ENOUGH_ROWS:
            break
    if len(shapes) < (_ENOUGH_ROWS if find_time is _stamp_alone else 1):  # a title may have a date too
        return None
    shape = Counter(shapes.values()).most_common(1)[0][0]
    width, place = shape
    first = next(at for at in shapes if shapes[at] == shape)
    good = [rows[at] for at in shapes if shapes[at] == shape]
    # Rows with a missing or unreadable cell are data too, and are reported as such.
    for at in reversed(range(first)):
        if not any(rows[at]):
            continue
        has_header = any(len(row) == width and len(set(row[1:]) - {""}) == width - 1 for row in rows[:at])
        if shapes.get(at, (0, -1))[1] != place and not _is_damaged_row(rows[at], good, place, has_header, words):
            break
        first = at
    return _grid(raw, rows, mark, width, place, range(first))


def _grid(raw: list[bytes], rows: list[list[str]], mark: str, width: int, place: int, above: range) -> Grid:
    first = above.stop
    fitting = [at for at in above if abs(len(rows[at]) - width) <= 1 and any(rows[at])]
    headers = [[*rows[at], ""][:width] for at in fitting]
    if fitting and len(rows[fitting[-1]]) == width - 1 and any(row[-1] for row in rows[first:] if row):
        headers[-1] = ["", *headers[-1][:-1]]  # R names every column but that of the row labels
    titles = next((at for at in fitting if sum(map(bool, rows[at])) >= fewest_names(width)), first)
    body = [row for row in rows[first:] if len(row) == width and any(row)]
    return Grid(mark, raw[:first], headers, body, place, titles)


def _is_damaged_row(row: list[str], good: list[list[str]], place: int, has_header: bool, words: Words) -> bool:
    """Whether a line above the good rows is one of them, and no header, whose names may well be numbers."""
    if len(row) != len(good[0]):
        return has_header and any(map(is_fraction, row))
    if words.is_usual(row[place]):
        return False
    if re.match(r"\d\S*\d", row[place]) or is_stamp(row[place]) or any(map(_is_full_stamp, row)):
        return True
    below = {at: next((each[at] for each in good if is_number(each[at])), "") for at in range(len(row))}
    cells = {at: cell for at, cell in enumerate(row) if at != place and below[at] and cell.lower() not in MISSING}
    if not cells or not all(map(is_number, cells.values())):
        return False
    is_like_below = any(cell[:2] == below[at][:2] and len(cell) == len(below[at]) for at, cell in cells.items())
    return has_header or is_like_below or all(map(is_fraction, cells.values()))


def _readable(grid: Grid) -> float:
    cells = [cell for row in grid.rows[:20] for cell in row]
    odd = sum(
        any(mark in cell for mark in "\t;|")
        or ("," in cell and not (is_number(cell) or is_stamp(cell) or is_clock(cell)))
        for cell in cells
    )
    return -odd / len(cells)
