"""A file's columns as Arrow arrays, whatever its format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.errors import InputError
from hfboot._base.types import IntArray
from hfboot.data.sources.cells import MISSING, NOISE, ODD_SPACES, plain
from hfboot.data.sources.header import Header

Columns = dict[int, Any]  # by position in the file
_Found = TypeVar("_Found")
_SPREAD = np.sort(np.random.default_rng(0).random(40))  # uneven, so that it cannot fall in step with the days
_JUDGED_CELLS = 12


class BadCellError(Exception):
    """A row, and what is wrong with it."""


class NoRowsError(InputError):
    """A file is empty, or has only its header."""


class Dialect(NamedTuple):
    """How a file is written. What is None is found from its content."""

    separator: str | None = None
    encoding: str | None = None
    skip_lines: int | None = None
    header_lines: int | None = None
    records: str | None = None


class Origin(NamedTuple):
    path: str = ""  # within the folder that was given, and on to a member or a sheet
    folder: str = ""
    first_row: int = 0
    first_line: int | None = None  # of the data, in text
    name: str = ""  # by which the caller knows it


class Labels(NamedTuple):
    names: list[str]  # in the order of their first rows
    codes: IntArray  # each row's place among the names


@dataclass(frozen=True)
class Table:
    header: Header
    columns: Columns
    form: str
    details: str = ""  # which follow the form when the file is described
    dialect: Dialect = field(default_factory=Dialect)
    origins: Sequence[Origin] = (Origin(),)
    rows: IntArray | None = None  # their numbers in the file, if some were left out
    is_unended: bool = False  # the last line has no line end
    memory: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def once(self, key: object, compute: Callable[[], _Found]) -> _Found:
        """Remember a result, so that what detection has parsed is not parsed again."""
        if key not in self.memory:
            self.memory[key] = compute()
        found: _Found = self.memory[key]
        return found

    @property
    def numbers(self) -> IntArray:
        return np.arange(len(self)) if self.rows is None else self.rows

    def origin_of_rows(self) -> IntArray:
        if len(self.origins) == 1:
            return np.broadcast_to(np.int64(0), len(self))
        starts = [origin.first_row for origin in self.origins[1:]]
        return self.once("origins", lambda: np.searchsorted(starts, self.numbers, side="right"))

    def having(self, key: Labels, value: str) -> "Table":
        """Return the rows with one value of a key."""
        keep = key.codes == (key.names.index(value) if value in key.names else -1)
        if keep.all():
            return self
        mask = pa.array(keep)
        columns = {at: column.filter(mask) for at, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.numbers[keep], is_unended=self.is_unended and keep[-1])

    def cells(self, at: int) -> list[str]:
        """Return some filled cells from all over a column, as text."""
        return self.once(("cells", at), lambda: _filled_cells(self.columns[at]))

    def labels(self, at: int) -> Labels:
        return self.once(("labels", at), lambda: labels(self.columns[at]))

    def holding(self, test: Callable[[str], object], among: Iterable[int]) -> list[int]:
        """Return the columns most of whose cells pass a test."""
        return [at for at in among if self.once((test, at), partial(_mostly, test, self.cells(at)))]

    def blame(self, error: BadCellError, at: int) -> InputError:
        row, complaint = error.args
        origin = self.origins[self.origin_of_rows()[row]]
        number = int(self.numbers[row]) - origin.first_row
        place = f"data row {number + 1:,}"
        if len(self.origins) > 1:
            place += f" of {origin.path}"
        line = "" if origin.first_line is None else f" It is on line {origin.first_line + number}."
        return InputError(f"In {place}, column {self.header.names[at]!r}: {complaint}.{line}")


def _mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    judged = cells[:: 1 + len(cells) // _JUDGED_CELLS]
    return 2 * sum(bool(test(cell)) for cell in judged) > len(judged)


def take(column: Any, rows: IntArray) -> Any:
    """Return a few rows, given in order. Arrow's own way would first join all the chunks."""
    if column.num_chunks == 1:
        return column.chunk(0).take(rows)
    starts = np.cumsum([0, *map(len, column.chunks)])
    cuts = rows.searchsorted(starts)
    parts = [column.chunk(at).take(rows[cuts[at] : cuts[at + 1]] - starts[at]) for at in np.flatnonzero(np.diff(cuts))]
    return pa.concat_arrays(parts) if parts else pa.array([], column.type)


def _filled_cells(column: Any) -> list[str]:
    def spread(rows: Any) -> list[str]:
        some = take(rows, (_SPREAD * len(rows)).astype(np.int64)) if len(rows) > len(_SPREAD) else rows
        return [cell for cell in as_cells(some) if cell.lower() not in MISSING]

    found = spread(column)
    return found if len(found) >= _JUDGED_CELLS else spread(column.filter(pa.array(~is_missing(column))))


def as_cells(column: Any) -> list[str]:
    if pa.types.is_floating(column.type):
        return ["" if x is None else f"{x:.0f}" if x.is_integer() else repr(x) for x in column.to_pylist()]
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = column.cast(pa.timestamp(column.type.unit))
    return [plain(cell or "") for cell in column.cast(pa.string()).to_pylist()]


def tidied(column: Any) -> Any:
    text = pc.replace_substring_regex(pc.fill_null(column.cast(pa.string()), ""), ODD_SPACES, " ")
    return pc.replace_substring_regex(pc.utf8_trim_whitespace(text), NOISE, "")


def is_missing(column: Any) -> Any:
    if not column.null_count and (pa.types.is_timestamp(column.type) or pa.types.is_integer(column.type)):
        return np.zeros(len(column), bool)
    if not pa.types.is_string(column.type):
        return np.asarray(pc.is_null(column, nan_is_null=True))
    return np.asarray(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(pc.fill_null(column, ""))), pa.array(MISSING)))


def require(good: Any, column: Any, complaint: str) -> None:
    good = np.asarray(good)
    if not good.all():
        row = int(good.argmin())
        raise BadCellError(row, f"{as_cells(column[row : row + 1])[0][:80]!r} {complaint}")


def distinct(column: Any) -> tuple[Any, IntArray]:
    """Return a column's distinct values, in the order of their first rows, and each row's place among them."""
    coded = pc.dictionary_encode(column, null_encoding="encode")
    coded = coded.combine_chunks() if isinstance(coded, pa.ChunkedArray) else coded
    return coded.dictionary, np.asarray(coded.indices)


def labels(column: Any) -> Labels:
    values, codes = distinct(column)
    return merged(as_cells(values), codes)


def merged(names: list[str], codes: IntArray) -> Labels:
    places = {name: at for at, name in enumerate(dict.fromkeys(names))}
    if len(places) < len(names):
        codes = np.array([places[name] for name in names])[codes]
    return Labels(list(places), codes)
