"""A table from delimited text."""

import contextlib
import csv as plain_csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from hfboot._base.errors import InputError, noting, warn
from hfboot._base.warning_kinds import ReadingWarning
from hfboot._base.words import counted
from hfboot.data.sources.batches import Batch, Request, gather
from hfboot.data.sources.cells import is_clock, is_stamp, listed
from hfboot.data.sources.header import find_header
from hfboot.data.sources.sniffing import SEPARATORS, Grid, find_grid, records
from hfboot.data.sources.table import Dialect, Origin, Table

_BLANK = b" \t\r\n\x1a,;|"
_TAIL = 2**16
_PROBE = 101


def read_text(pieces: Iterator[bytes], name: str, kind: str, request: Request) -> Table:
    """Read UTF-8 that comes in pieces of whole lines. ``kind`` may have a place for the separator's name."""
    start = next(pieces, b"")
    if len(start) < 2**20:  # a last line with no line end comes on its own
        start += next(pieces, b"")
    grid = find_grid(start, name, request.dialect, request.words)
    start = start[sum(map(len, grid.above)) :]
    header = find_header(grid.headers, len(grid.rows[0]), request.words)
    form = kind.format(SEPARATORS.get(grid.separator, repr(grid.separator)))
    details = "" if grid.skip_lines < len(grid.above) else " and no header"

    with noting(lambda: [f"Detected: {form}{details}; columns {listed(header.names)}."]):
        narrowing = request.narrow(header, lambda: list(zip(*grid.rows, strict=True)))
        body = _Body(grid, name, narrowing.columns)
        table = gather(header, body.batches(itertools.chain([start], pieces)), form, narrowing)
    if body.remarks:
        warn(
            f"{len(body.remarks):,} lines within {name} are not rows and were left out, first {body.remarks[0]!r}.",
            ReadingWarning,
        )
    titles = sum(bool(line.strip(_BLANK)) for line in grid.above[: grid.skip_lines])
    passed = [counted(count, f"{what} line") for what, count in {"title": titles, **body.passed}.items() if count]
    if passed:
        details += f", less {' and '.join(passed)}"
    named = [at + 1 for at, line in enumerate(grid.above) if line.strip(_BLANK)]
    header_lines = max([grid.skip_lines, *named]) - grid.skip_lines
    dialect = Dialect(grid.separator, skip_lines=grid.skip_lines, header_lines=header_lines)
    origins = [Origin(first_line=body.first_line)]
    return replace(table, details=details, dialect=dialect, origins=origins, is_unended=body.is_unended)


class _Body:
    """The lines from the first row on, with an account of those that are not rows."""

    def __init__(self, grid: Grid, name: str, used: Sequence[int]) -> None:
        self._grid = grid
        self._name = name
        self._used = used
        self._above = {line.strip() for line in grid.above if line.strip(_BLANK)}
        self._lines = 0  # that have been parsed
        self.first_line = len(b"".join(grid.above).splitlines()) + 1
        self.passed: Counter[str] = Counter()
        self.remarks: list[str] = []
        self.is_unended = False

    def batches(self, pieces: Iterator[bytes]) -> Iterator[Batch]:
        held = b""
        for piece in pieces:
            if len(piece) > _TAIL and held and not _ends_within_quotes(held):
                yield self._parsed(held)
                if held.endswith(b"\r"):  # a line end of two bytes may have been cut in half
                    piece = piece.removeprefix(b"\n")
                held = b""
            held += piece
        held = self._without_footer(held)
        if held:
            yield self._parsed(held)

    def _without_footer(self, piece: bytes) -> bytes:
        lines = piece[-_TAIL:].splitlines(keepends=True)
        if len(piece) > _TAIL:
            del lines[0]  # which may be only the end of one
        end = len(piece)
        for line in map(b"".join, reversed(list(records(lines)))):
            text = line.decode(errors="replace").rstrip("\r\n")
            if line.strip(_BLANK) and self._grid.is_row(text):
                if line.endswith((b"\n", b"\r")):
                    break
                self.is_unended = len(self._grid.split(text)) >= len(self._grid.rows[0])
                if self.is_unended:
                    return piece[:end] + b"\n"
                warn(
                    f"The last line of {self._name}, {text[:80]!r}, is cut off and was left out. Fetch it again.",
                    ReadingWarning,
                )
                return piece[: end - len(line)]
            self.passed["footer"] += bool(line.strip(_BLANK))
            end -= len(line)
        return piece[:end]

    def _parsed(self, piece: bytes) -> Batch:
        for line in self._above:  # joined files repeat their headers
            if line[:1] in piece and line in piece:  # one byte is found faster
                pattern = rb"(?<![^\r\n])(?:\xef\xbb\xbf)? *%b[ \t]*(?![^\r\n])" % re.escape(line)
                piece, count = re.subn(pattern, b"", piece)
                self.passed["repeated header"] += count
        probe = piece[::_PROBE]
        if piece.isspace() or (len(piece) > _TAIL and 2 * len(probe.translate(None, b"\r\n")) < len(probe)):
            piece = self._without_empty_lines(piece)
        if not piece:
            return Batch({at: pa.array([], pa.string()) for at in self._used}, range(0))
        used = [str(at) for at in self._used]
        is_quoted = b'"' in piece
        odd: list[Any] = []

        def skip(row: Any) -> str:
            odd.append(row)
            return "skip" if self._is_remark(row) else "error"

        try:
            table = csv.read_csv(
                pa.BufferReader(piece if piece.isascii() else piece.decode(errors="replace").encode()),
                read_options=csv.ReadOptions(
                    use_threads=False,
                    block_size=len(piece) * 3 + 1,
                    column_names=[str(at) for at in range(len(self._grid.rows[0]))],
                ),
                # Empty lines stay, so that each row's number is that of its line.
                parse_options=csv.ParseOptions(
                    delimiter=self._grid.separator,
                    newlines_in_values=is_quoted,
                    ignore_empty_lines=False,
                    invalid_row_handler=skip,
                ),
                convert_options=csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(used, pa.string()), include_columns=used
                ),
            )
        except pa.ArrowInvalid:
            if not odd:
                raise
            raise self._torn(odd[-1], piece) from None
        self.remarks += [row.text[:80] for row in odd if row.text.encode().strip(_BLANK)]
        numbers = self._numbers(piece, table.num_rows, odd)
        return Batch({at: table[str(at)].combine_chunks() for at in self._used}, numbers)

    def _without_empty_lines(self, piece: bytes) -> bytes:
        """Drop a flood of them, each of which would take a row. The lines of this piece are then numbered too late."""
        kept = b"" if piece.isspace() else re.sub(rb"[\r\n]{3,}", b"\n", piece)
        self._lines += max(piece.count(b"\n") - kept.count(b"\n"), 0)
        return kept

    def _is_remark(self, row: Any) -> bool:
        if not row.text.encode().strip(_BLANK):
            return True
        # Words that fill a row may be the header of other columns.
        return not self._grid.is_row(row.text) and row.actual_columns < row.expected_columns

    def _torn(self, row: Any, piece: bytes) -> InputError:
        within = self._starts(piece)[row.number - 1] if b'"' in piece else row.number - 1
        return InputError(
            f"{self._name} cannot be read at line {self.first_line + self._lines + within}. Expected "
            f"{row.expected_columns} columns, got {row.actual_columns}: {row.text[:80]!r}. Mend or remove that line."
        )

    def _numbers(self, piece: bytes, count: int, odd: list[Any]) -> Any:
        """Return the line on which each row of a piece starts, counted from the first row's."""
        first = self._lines
        lines = count + len(odd)
        numbers: Any = range(first, first + lines)
        if b'"' in piece and lines < (piece.count(b"\n") or piece.count(b"\r")):
            starts = self._starts(piece)
            if len(starts) == lines + 1:
                numbers = first + np.array(starts[:-1])
                lines = starts[-1]
        self._lines += lines
        return np.delete(numbers, [row.number - 1 for row in odd]) if odd else numbers

    def _starts(self, piece: bytes) -> list[int]:
        """Return the line on which each record starts. Refuse a quotation mark that swallows the rows after it."""
        rows = plain_csv.reader(io.StringIO(piece.decode(errors="replace"), newline=""), delimiter=self._grid.separator)
        starts = [0]
        with contextlib.suppress(plain_csv.Error):
            for row in rows:
                inner = (line for cell in row for line in cell.splitlines()[1:])
                if any(self._is_whole_row(self._grid.split(line)) for line in inner):
                    break
                starts.append(rows.line_num)
            else:
                return starts
        line = self.first_line + self._lines + starts[-1]
        raise InputError(f"{self._name} has a quoted cell that runs past the end of its line, on line {line}. Mend it.")

    def _is_whole_row(self, row: list[str]) -> bool:
        time = "".join(row[self._grid.time_place :][:1])
        return len(row) > 1 and (is_stamp(time) or is_clock(time) or time.replace(".", "").isdecimal())


def _ends_within_quotes(piece: bytes) -> bool:
    return b'"' in piece[-_TAIL:] and piece.count(b'"') % 2 == 1 and len(piece) < 2**25
