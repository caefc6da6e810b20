"""A file's columns as Arrow arrays, whatever its format. Every choice of a column is made on one of these."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.types import IntArray
from hfboot.data.reading import names as usual
from hfboot.data.reading.cells import MISSING, NOISE, ODD_SPACES, plain
from hfboot.data.reading.header import Header
from hfboot.data.reading.wanted import Wanted

Batch = dict[int, Any]
_SAMPLE = np.sort(np.random.default_rng(0).random(40))  # uneven, so that it cannot fall in step with the days


class BadCellError(Exception):
    """A row, and what is wrong with it."""


class NoRowsError(InputError):
    """A file is empty, or has only its header."""


class Origin(NamedTuple):
    name: str  # a file's path within the folder that was given, and its member or sheet
    folder: str = ""
    first_row: int = 0


@dataclass(frozen=True)
class Table:
    header: Header
    columns: Batch  # by position in the file
    form: str
    details: str = ""  # which follow the form when the file is described
    origins: Sequence[Origin] = (Origin(""),)
    rows: IntArray | None = None  # their numbers in the file, if some were left out
    is_unended: bool = False  # the last line has no line end
    _cells: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def numbers(self) -> IntArray:
        return np.arange(len(self)) if self.rows is None else self.rows

    def origin_of_rows(self) -> IntArray:
        return np.searchsorted([origin.first_row for origin in self.origins], self.numbers, side="right") - 1

    def take(self, rows: Any) -> "Table":
        columns = {at: column.take(rows) for at, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.numbers[rows])

    def cells(self, at: int) -> list[str]:
        """Return some filled cells from all over a column, as text."""
        if at not in self._cells:
            column = self.columns[at]
            found = _spread(column)
            if not found and len(column) > len(_SAMPLE):
                found = _spread(column.filter(pc.invert(is_missing(column))))
            self._cells[at] = found
        return self._cells[at]

    def holding(self, test: Callable[[str], object], among: Iterable[int]) -> list[int]:
        """Return the columns most of whose cells pass a test."""
        return [at for at in among if _mostly(test, self.cells(at))]

    def blame(self, error: BadCellError, at: int) -> InputError:
        row, complaint = error.args
        origin = self.origins[self.origin_of_rows()[row]]
        place = f"{self.numbers[row] - origin.first_row + 1:,}" + f" of {origin.name}" * (len(self.origins) > 1)
        return InputError(f"In data row {place}, column {self.header.names[at]!r}: {complaint}.")


def _mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells[:: 1 + len(cells) // 12]) > len(cells[:: 1 + len(cells) // 12])


def _spread(column: Any) -> list[str]:
    if len(column) > len(_SAMPLE):
        places = (_SAMPLE * len(column)).astype(int)
        # To take from many chunks would first join them all.
        column = column.take(places) if column.num_chunks == 1 else pa.array([column[at] for at in places], column.type)
    return [cell for cell in as_cells(column) if cell.lower() not in MISSING]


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
    if not pa.types.is_string(column.type):
        return pc.is_null(column, nan_is_null=True)
    return pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(pc.fill_null(column, ""))), pa.array(MISSING))


def require(good: Any, column: Any, complaint: str) -> None:
    if not np.all(good := np.asarray(good)):
        row = int(good.argmin())
        raise BadCellError(row, f"{as_cells(column[row : row + 1])[0][:80]!r} {complaint}")


def distinct(column: Any) -> tuple[Any, IntArray]:
    """Return a column's distinct values, in the order of their first rows, and each row's place among them."""
    coded = pc.dictionary_encode(column, null_encoding="encode")
    coded = coded.combine_chunks() if isinstance(coded, pa.ChunkedArray) else coded
    return coded.dictionary, np.asarray(coded.indices)


def labels(column: Any) -> tuple[list[str], IntArray]:
    values, codes = distinct(column)
    return merged(as_cells(values), codes)


def merged(names: list[str], codes: IntArray) -> tuple[list[str], IntArray]:
    places = {name: at for at, name in enumerate(dict.fromkeys(names))}
    return list(places), codes if len(places) == len(names) else np.array([places[name] for name in names])[codes]


def gather(header: Header, batches: Iterable[Batch], form: str, wanted: Wanted) -> Table:
    """Join batches of rows. Those of other symbols go at once, so that one asset of a huge file fits in memory."""
    kept: list[Batch] = []
    numbers: list[Any] = []
    symbols: dict[str, None] = {}
    total = size = 0
    for batch in batches:
        count = len(next(iter(batch.values())))
        keep = _filled(batch, count) & _may_be_picked(header, batch, wanted, symbols)
        numbers.append(range(total, total + count) if keep.all() else total + np.flatnonzero(keep))
        kept.append(batch if keep.all() else {at: column.filter(pa.array(keep)) for at, column in batch.items()})
        total, size = total + count, size + sum(column.nbytes for column in kept[-1].values()) + 48 * len(numbers[-1])
        check_memory(size, "Split the file, or pick one asset with the option symbol.")
    if not total:
        raise NoRowsError("The file has no rows of prices. Check the export.")
    columns = {at: pa.chunked_array([batch[at] for batch in kept]) for at in kept[0]}
    rows = None if sum(map(len, numbers)) == total else np.concatenate(numbers).astype(np.int64)
    return Table(header, columns, form, rows=rows)


def _filled(batch: Batch, count: int) -> Any:
    """Tell the rows that are more than separators."""
    blank = np.ones(count, dtype=bool)
    for column in batch.values():
        if pa.types.is_string(column.type) and not column.null_count:
            blank &= np.asarray(pc.binary_length(column)) <= 2
            if blank.any():
                blank[blank] = np.asarray(pc.equal(tidied(column.filter(pa.array(blank))), ""))
        else:
            blank &= np.asarray(is_missing(column))
        if not blank.any():
            break
    return ~blank


def _may_be_picked(header: Header, batch: Batch, wanted: Wanted, seen: dict[str, None]) -> Any:
    """Keep the symbol's rows, and one row of each other symbol, so that an error can list them."""
    if wanted.symbol is None or header.owners or not header.all_named(usual.SYMBOL, batch):
        return True
    keep, pick = np.zeros(len(next(iter(batch.values()))), dtype=bool), wanted.picks[0]
    for at in header.all_named(usual.SYMBOL + usual.IDENTIFIER, batch):
        names, codes = labels(batch[at])
        keep |= np.array([pick in (name, pick.startswith(f"{name}.") and pick) for name in names], dtype=bool)[codes]
        if new := [code for code, name in enumerate(names) if name not in seen]:
            keep[np.unique(codes, return_index=True)[1][new]] = True
            seen |= dict.fromkeys(names)
    return keep
