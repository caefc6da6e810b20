"""Read every row of one asset from a file, in the file's order."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

from hfboot._base.errors import InputError
from hfboot._base.types import IntArray
from hfboot.data.reading import streams
from hfboot.data.reading.columns import Roles, Wanted, find_roles, listed
from hfboot.data.reading.convert import BadCellError, Stamps, numbers, tidied
from hfboot.data.reading.layout import SEPARATORS, find_layout

_SAMPLE_ROWS = 500
_Batch = dict[int, Any]


class Ticks(NamedTuple):
    table: pd.DataFrame  # indexed by time, with a price, or a bid and an ask, and perhaps an open
    name: str
    detected: str


def read_ticks(path: Path, wanted: Wanted, dayfirst: bool | None, quotes: bool = False) -> Ticks:
    streams.check_file(path)
    with streams.opened(path) as (stream, compression):
        parts = streams.chunks(stream, path)
        start = next(parts, b"")
        parts = itertools.chain([start], parts)
        try:
            if start.startswith(b"PAR1"):
                form, roles, batches = _parquet(streams.as_file(parts) if compression else path, wanted, quotes)
            else:
                form, roles, batches = _text(parts, streams.encoding_of(start), path, wanted, quotes)
            table = _collect(batches, roles, wanted.symbol, dayfirst)
        except pa.ArrowException as error:
            if isinstance(error, MemoryError):
                raise
            reason = re.sub(r"Row #\d+: ", "", str(error))[:300]
            raise InputError(
                f"{path.name} cannot be read: {reason}. Check that it is whole, or mend that row."
            ) from None
    name = roles.names[roles.values["price"]] if "price" in roles.values else "mid"
    return Ticks(table, name, f"{form}{f' in {compression}' if compression else ''}; {roles.describe()}")


def _parquet(source: Any, wanted: Wanted, quotes: bool) -> tuple[str, Roles, Iterator[_Batch]]:
    file = parquet.ParquetFile(source)
    names, size = file.schema_arrow.names, 16 * file.metadata.num_rows
    if len(names) > streams.MOST_COLUMNS or size > streams.LARGEST_FILE:
        raise InputError(
            f"The file is beyond the limit of {streams.MOST_COLUMNS:,} columns or 4 billion rows. Split it."
        )
    sample = next(file.iter_batches(_SAMPLE_ROWS), None)
    if sample is None or len(set(names)) < len(names):
        raise InputError("The file has no rows of prices, or has two columns of one name. Check the export.")
    cells = [["" if value is None else str(value) for value in column.to_pylist()] for column in sample.columns]
    roles = find_roles(
        [names], [list(row) for row in zip(*cells, strict=True)], wanted._replace(decimal=wanted.decimal or "."), quotes
    )
    batches = file.iter_batches(2**18, columns=[names[at] for at in roles.used])
    return "Parquet", roles, ({at: batch[names[at]] for at in roles.used} for batch in batches)


def _text(
    parts: Iterator[bytes], encoding: str, path: Path, wanted: Wanted, quotes: bool
) -> tuple[str, Roles, Iterator[_Batch]]:
    pieces = streams.whole_lines(parts, encoding, path)
    start = next(pieces, b"")
    layout = find_layout(start[: 4 * streams.LONGEST_LINE], path.name)
    roles = find_roles(layout.headers, layout.rows, wanted, quotes)
    used = [str(at) for at in roles.used]
    options = {
        "read_options": csv.ReadOptions(
            use_threads=False, block_size=2**24, column_names=[str(at) for at in range(len(roles.names))]
        ),
        "parse_options": csv.ParseOptions(
            delimiter=layout.separator,
            invalid_row_handler=lambda row: "error" if row.text.strip(" \t\x1a,;") else "skip",
        ),
        "convert_options": csv.ConvertOptions(column_types=dict.fromkeys(used, pa.string()), include_columns=used),
    }

    def batches() -> Iterator[_Batch]:
        for piece in itertools.chain([b"".join(start.splitlines(keepends=True)[layout.skipped :])], pieces):
            if piece.strip():
                table = csv.read_csv(
                    pa.BufferReader(piece if piece.isascii() else piece.decode(errors="replace").encode()), **options
                )
                _check_quotes(piece, table.num_rows, path)
                yield {at: table[str(at)].combine_chunks() for at in roles.used}

    form = f"{encoding.removesuffix('-sig').upper()} text with {SEPARATORS[layout.separator]}"
    form += ", decimal commas" * (roles.decimal == ",") + " and no header" * (not layout.headers)
    return form, roles, batches()


def _check_quotes(piece: bytes, rows: int, path: Path) -> None:
    """Refuse a quotation mark that is left open, which would swallow the rows after it."""
    if b'"' in piece and rows < max(piece.count(b"\n"), piece.count(b"\r")):
        lines = [line for line in piece.splitlines() if line.strip(b" \t\x1a,;")]
        if rows < len(lines):
            line = next((line for line in lines if line.count(b'"') % 2), lines[0]).decode(errors="replace")
            raise InputError(
                f"{path.name} has a quoted cell that runs past the end of the line {line[:80]!r}. Mend it."
            )


def _collect(batches: Iterator[_Batch], roles: Roles, symbol: str | None, dayfirst: bool | None) -> pd.DataFrame:
    stamps, rows_before = Stamps(), 0
    values: dict[str, list[Any]] = {role: [] for role in roles.values}
    symbols: dict[str, int] = {}
    labels = []
    for batch in batches:
        keep = _filled(batch, roles)
        if roles.symbol:
            label = _labels(batch, roles, symbols, keep)
            if symbol is not None:
                keep &= label == symbols.get(str(symbol), -1)
            elif not roles.symbol_is_named:
                labels.append(label[keep].astype(np.int32))
        columns = batch if keep.all() else {at: column.filter(pa.array(keep)) for at, column in batch.items()}
        at = roles.time[-1]
        try:
            stamps.add(*(columns[at] for at in roles.time))
            for role, at in roles.values.items():
                values[role].append(numbers(columns[at], roles.decimal))
        except BadCellError as error:
            row = rows_before + np.flatnonzero(keep)[error.args[0]] + 1
            raise InputError(f"In data row {row:,}, column {roles.names[at]!r}: {error.args[1]}.") from None
        rows_before += len(keep)
    unpicked = str(symbol) not in symbols if symbol is not None else roles.symbol_is_named and len(symbols) > 1
    if not (roles.symbol and unpicked):
        index = stamps.index(dayfirst)
        table = pd.DataFrame({role: np.concatenate(values.pop(role)) for role in roles.values}, index, copy=False)
        if len(symbols) < 2 or not labels or not _are_assets(table, np.concatenate(labels)):
            return table
    raise InputError(f"The file holds {listed(list(symbols))}. Pick one of these with the option symbol.")


def _filled(batch: _Batch, roles: Roles) -> Any:
    """Tell the rows that are more than separators."""
    first = batch[roles.time[0]]
    if not pa.types.is_string(first.type) or not len(first) or pc.min(pc.binary_length(first)).as_py() > 2:
        return np.ones(len(first), dtype=bool)
    return np.any([np.asarray(pc.not_equal(tidied(column.cast(pa.string())), "")) for column in batch.values()], axis=0)


def _labels(batch: _Batch, roles: Roles, symbols: dict[str, int], keep: Any) -> IntArray:
    parts = [pc.fill_null(batch[at].cast(pa.string()), "") for at in roles.symbol]
    coded = pc.binary_join_element_wise(*parts, ".").dictionary_encode()
    indices = np.asarray(coded.indices)
    present = np.bincount(indices[keep], minlength=len(coded.dictionary))
    names = [name.strip().removesuffix(".") for name in coded.dictionary.to_pylist()]
    codes = [
        symbols.setdefault(name, len(symbols)) if count else -2 for name, count in zip(names, present, strict=True)
    ]
    return np.asarray(np.array(codes, dtype=np.int64)[indices])


def _are_assets(table: pd.DataFrame, labels: IntArray) -> bool:
    """Whether a column of words separates assets, and not venues or conditions: the price leaps when it changes."""
    order = table.index.argsort(kind="stable")
    with np.errstate(all="ignore"):
        moves = np.abs(np.diff(np.log(table.iloc[:, 0].to_numpy()[order])))
    changes = (np.diff(labels[order]) != 0) & np.isfinite(moves)
    return bool(changes.any() and np.median(moves[changes]) > 0.01)
