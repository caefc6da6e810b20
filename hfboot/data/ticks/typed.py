"""The quick way to a tape, for a frame, a stream or a Parquet file whose columns have types and usual names.

It goes a batch at a time, and keeps a code in place of each text. Whatever needs a judgement goes to the layout.
"""

import itertools
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import parquet

from hfboot._base.arrays import offsets_of, read_only
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot.data.layout import names as usual
from hfboot.data.layout.names import Names
from hfboot.data.layout.paths import asset_names
from hfboot.data.sources.batches import SPLIT_IT
from hfboot.data.sources.table import as_cells, distinct
from hfboot.data.ticks import _sweeps
from hfboot.data.ticks.tape import Columns

_BATCH_ROWS = 2**20
_TEXTS = ("symbol", "exchange", "condition", "correction")
_BYTES_A_ROW = 64
_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_EARLIEST = -53 * 10**17
_LATEST = 73 * 10**17


class Batches(NamedTuple):
    schema: Any
    rest: Iterator[Any]
    form: str
    name: str  # of an asset with no symbol
    rows: int = 0  # if that is known


class Found(NamedTuple):
    columns: Columns  # in the source's order, and with each row's symbol if there is one
    names: dict[str, list[str]]
    zone: Any
    detected: str


def batches_of(source: Any) -> Batches | None:
    """Open a frame, a stream or a lone Parquet file. Leave any fault of theirs for the layout's reader to tell."""
    try:
        return _of_file(source) if isinstance(source, list) else _of_frame(source)
    except (pa.ArrowException, ValueError, OSError):
        return None


def _of_file(paths: list[Path]) -> Batches | None:
    if len(paths) > 1 or paths[0].suffix != ".parquet" or not paths[0].is_file():
        return None
    schema = parquet.read_schema(paths[0])
    texts = [field.name for field in schema if _is_text(field.type)]
    file = parquet.ParquetFile(paths[0], read_dictionary=texts, page_checksum_verification=True, pre_buffer=False)
    name = asset_names([paths[0].name])[paths[0].name]
    return Batches(schema, file.iter_batches(_BATCH_ROWS, use_threads=False), "Parquet", name, file.metadata.num_rows)


def _of_frame(frame: Any) -> Batches | None:
    library = type(frame).__module__.partition(".")[0].lstrip("_")
    tables: Iterator[Any]
    if isinstance(frame, pd.DataFrame):
        tables = iter([_of_pandas(frame)])
    elif library == "polars" and hasattr(frame, "collect"):
        parts = frame.collect_batches() if hasattr(frame, "collect_batches") else [frame.collect()]
        tables = (part.to_arrow() for part in parts)
    elif library == "polars":
        tables = iter([frame.to_arrow()])
    elif hasattr(frame, "__arrow_c_stream__"):
        tables = (pa.table(batch) for batch in pa.RecordBatchReader.from_stream(frame))
    else:
        return None
    first = next(tables, None)
    if first is None:
        return None
    rest = (batch for table in itertools.chain([first], tables) for batch in table.to_batches())
    return Batches(first.schema, rest, f"{library} frame", "price", len(first))


def _of_pandas(frame: pd.DataFrame) -> Any:
    """Convert a frame with no copy. Arrow's own way would search each column for NaN."""
    is_labelled = isinstance(frame.index, pd.DatetimeIndex) or any(frame.index.names)
    levels = map(frame.index.get_level_values, range(frame.index.nlevels if is_labelled else 0))
    columns: list[Any] = [*levels, *(column for _, column in frame.items())]
    arrays = [pa.array(each.to_numpy() if each.dtype == np.float64 else each) for each in columns]
    return pa.table(arrays, names=[str(each.name) for each in columns])


def _is_text(kind: Any) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_dictionary(kind))


def _is_number(kind: Any) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind))


def plain_places(schema: Any, prices: dict[str, tuple[str, ...]], details: tuple[str, ...]) -> dict[str, int] | None:
    """Return each role's column, unless something about the columns is in doubt."""
    header = Names(enumerate(schema.names))
    found = {role: header.all_named(names) for role, names in prices.items()}
    found["time"] = [at for at in header if pa.types.is_timestamp(schema[at].type)]
    symbols = header.all_named(usual.SYMBOL)
    if symbols:
        found["symbol"] = symbols
    if any(len(own) != 1 for own in found.values()) or header.all_named(usual.OPEN + usual.SUFFIX + usual.IDENTIFIER):
        return None
    places = {role: own[0] for role, own in found.items()} | usual.detail_places(schema.names, details, {})
    for role, at in places.items():
        kind = schema[at].type
        if not (role == "time" or _is_number(kind) or (role in _TEXTS and _is_text(kind))):
            return None
    # Any other text may tell assets or fields apart, and with no symbols so may any unknown number.
    known = {*usual.KNOWN, *itertools.chain(*usual.DETAILS.values()), "direction"}
    others = [at for at in header.without(places.values()) if not header.has(at, known)]
    return None if any(not symbols or _is_text(schema[at].type) for at in others) else places


def read_plain(batches: Batches, places: dict[str, int], symbols: Collection[str] | None) -> Found:
    """Read the rows of these symbols, or of all."""
    if symbols is None:
        check_memory(_BYTES_A_ROW * batches.rows, SPLIT_IT)
    codes: dict[str, dict[str, int]] = {role: {} for role in places if role in _TEXTS}
    columns = {role: _Column(batches.rows) for role in places}
    try:
        for batch in batches.rest:
            own = {role: _as_array(role, batch.column(at), codes) for role, at in places.items()}
            rows: Any = slice(None)
            if symbols is not None and "symbol" in own:
                rows = np.array([name in symbols for name in codes["symbol"]], bool)[own["symbol"]]
            for role, values in own.items():
                columns[role].add(values[rows])
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"The ticks cannot be read: {str(error)[:300]}. Check that they are whole.") from None
    said = ", ".join(f"{role} in {batches.schema.names[at]!r}" for role, at in places.items())
    return Found(
        {role: column.values[: column.count] for role, column in columns.items()},
        {role: list(own) for role, own in codes.items()},
        batches.schema[places["time"]].type.tz,
        f"{batches.form}; {said}",
    )


def _as_array(role: str, column: Any, codes: dict[str, dict[str, int]]) -> NDArray[Any]:
    if role in codes:
        return _coded(column, codes[role])
    if role != "time":
        return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    if column.null_count:
        raise InputError("Some ticks have no time. Mend or remove those rows.")
    counts = np.asarray(column.view(pa.int64()))
    unit = _NANOSECONDS[column.type.unit]
    if len(counts) and not _EARLIEST // unit < counts.min() <= counts.max() < _LATEST // unit:
        raise InputError("Some ticks have a time outside the years 1803 to 2200. Mend or remove those rows.")
    return counts if unit == 1 else counts * unit


def _coded(column: Any, codes: dict[str, int]) -> NDArray[np.int32]:
    """Return each row's code, and give the next codes to the texts that are new."""
    if pa.types.is_dictionary(column.type):
        texts = [*as_cells(column.dictionary), *([""] if column.null_count else [])]
        places = column.indices.cast(pa.int32())
        places = np.asarray(places.fill_null(len(column.dictionary)) if column.null_count else places)
    else:
        values, places = distinct(column)
        texts = as_cells(values)
    own = np.array([codes.setdefault(text, len(codes)) for text in texts], np.int32)
    return np.asarray(places if np.array_equal(own, np.arange(len(own))) else own.take(places))


class _Column:
    """An array that grows. A lone batch is not copied, and room that is never written takes no memory."""

    def __init__(self, expected: int) -> None:
        self._expected = expected
        self.values: NDArray[Any] = np.empty(0)
        self.count = 0

    def add(self, values: NDArray[Any]) -> None:
        total = self.count + len(values)
        if not self.count:
            self.values = read_only(values) if values.base is not None else values
        elif len(values):
            if total > len(self.values):
                grown = np.empty(self._expected if total <= self._expected else 2 * total, values.dtype)
                grown[: self.count] = self.values[: self.count]
                self.values = grown
            self.values[self.count : total] = values
        self.count = total


def by_symbol(found: Found) -> tuple[list[str], NDArray[np.int64]]:
    """Put each symbol's rows side by side, and return the symbols that have some, and where their rows start."""
    codes = found.columns.pop("symbol")
    names = found.names.pop("symbol")
    if (codes[1:] >= codes[:-1]).all():
        counts = np.diff(codes.searchsorted(np.arange(len(names) + 1, dtype=np.int32)))
    else:
        totals = np.zeros(len(names))
        _sweeps.total_by_code(codes, weights=None, out=totals)
        counts = totals.astype(np.int64)
        for role in found.columns:
            out = np.empty_like(found.columns[role])
            _sweeps.gather_by_code(found.columns[role], codes=codes, places=offsets_of(counts), out=out)
            found.columns[role] = out
    return [name for name, count in zip(names, counts, strict=True) if count], offsets_of(counts[counts > 0])
