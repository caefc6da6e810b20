"""Tables whose columns have types: Parquet, Feather, and frames or any other Arrow stream."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot.data.sources.batches import NO_ROWS, SPLIT_IT, Batch, Filter, Request, gather
from hfboot.data.sources.header import header_of
from hfboot.data.sources.streams import LARGEST_FILE, MOST_COLUMNS
from hfboot.data.sources.table import NoRowsError, Table, as_cells

_BATCH_ROWS = 2**18
_UNFILTERED_BATCH_ROWS = 2**20  # one asset's history mostly fits, and its columns then need not be joined
_HEAD_ROWS = 30


def read_frame(frame: Any, request: Request) -> Table:
    library = type(frame).__module__.partition(".")[0].lstrip("_")
    try:
        return read_batches(_batches_of(frame, library), f"{library} frame", request)
    except InputError:
        raise
    except (pa.ArrowException, ValueError) as error:
        raise InputError(f"The frame cannot be read: {error}. Give each column one type and its own name.") from None


def _batches_of(frame: Any, library: str) -> Any:
    if library == "pandas":
        return pa.Table.from_pandas(frame).to_batches(_BATCH_ROWS)
    if library == "polars":
        frames = [frame]
        if hasattr(frame, "collect"):
            frames = frame.collect_batches() if hasattr(frame, "collect_batches") else [frame.collect()]
        return (batch for each in frames for batch in each.to_arrow().to_batches(_BATCH_ROWS))
    if hasattr(frame, "scanner"):
        return frame.to_batches(use_threads=False)
    return pa.RecordBatchReader.from_stream(frame if hasattr(frame, "__arrow_c_stream__") else pa.table(frame))


def read_feather(source: Any, has_footer: bool, request: Request) -> Table:
    file = pa.ipc.open_file(source) if has_footer else pa.ipc.open_stream(source)

    def batches() -> Iterator[Any]:
        for batch in map(file.get_batch, range(file.num_record_batches)) if has_footer else file:
            batch.validate(full=True)  # Arrow trusts this format, and would crash on a damaged file
            yield batch

    return read_batches(batches(), "Feather", request)


def read_batches(batches: Iterable[Any], form: str, request: Request) -> Table:
    batches = filter(len, batches)
    first: Any = next(batches, None)
    if first is None or not first.num_columns:
        raise NoRowsError(NO_ROWS)
    header = header_of(first.schema.names)
    narrowing = request.narrow(header, lambda: _head(first))
    narrowed = (batch.select(narrowing.columns) for batch in itertools.chain([first], batches))
    return gather(header, _numbered(narrowed, narrowing.columns), form, narrowing)


def read_parquet(source: Any, request: Request) -> Table:
    file = parquet.ParquetFile(source, page_checksum_verification=True)
    names = file.schema_arrow.names
    if len(names) > MOST_COLUMNS or 16 * file.metadata.num_rows > LARGEST_FILE:
        raise InputError(f"The file is beyond the limit of {MOST_COLUMNS:,} columns or 4 billion rows. Split it.")
    if len(set(names)) < len(names):
        raise InputError("The file has two columns of one name. Check the export.")
    if not names or not file.metadata.num_rows:
        raise NoRowsError(NO_ROWS)
    header = header_of(names)
    narrowing = request.narrow(header, lambda: _head(next(file.iter_batches(_HEAD_ROWS, use_threads=False), None)))
    if not narrowing.filters:
        check_memory(64 * file.metadata.num_rows, SPLIT_IT)
    used = [names[at] for at in narrowing.columns]
    groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
    starts = np.cumsum([0, *(group.num_rows for group in groups)]).tolist()
    chosen = list(range(len(groups)))
    for each in narrowing.filters if file.metadata.num_columns == len(names) else ():
        # If no group seems to hold what is wanted, it may be spelt otherwise, or an error must list what there is.
        chosen = [at for at in chosen if _may_hold(groups[at], each)] or chosen
    size = _BATCH_ROWS if narrowing.filters else _UNFILTERED_BATCH_ROWS

    def batches() -> Iterator[Batch]:
        for run in _neighbours(chosen):
            read = file.iter_batches(size, run, used, use_threads=False)
            yield from _numbered((batch.select(used) for batch in read), narrowing.columns, starts[run[0]])

    return gather(header, batches(), "Parquet", narrowing)


def _neighbours(numbers: list[int]) -> list[list[int]]:
    """Cut rising numbers into runs with no gap."""
    runs: list[list[int]] = []
    for number in numbers:
        if not runs or number > runs[-1][-1] + 1:
            runs.append([])
        runs[-1].append(number)
    return runs


def _may_hold(group: Any, wanted: Filter) -> bool:
    """Whether a row group's least and greatest values leave room for a row that is wanted."""
    for at in wanted.places:
        known = group.column(at).statistics
        if not (known and known.has_min_max and (isinstance(known.min, str) or hasattr(known.min, "year"))):
            return True
        if wanted.may_lie_between(str(known.min), str(known.max)):
            return True
    return False


def _head(batch: Any) -> list[list[str]]:
    if batch is None:
        raise NoRowsError(NO_ROWS)
    return [as_cells(_simple(column[:_HEAD_ROWS])) for column in batch.columns]


def _numbered(batches: Iterable[Any], places: Sequence[int], start: int = 0) -> Iterator[Batch]:
    for batch in batches:
        yield Batch(dict(zip(places, map(_simple, batch.columns), strict=True)), range(start, start + len(batch)))
        start += len(batch)


def _simple(column: Any) -> Any:
    """Leave only numbers, times and plain strings. A column of anything else is as good as empty."""
    if pa.types.is_dictionary(column.type):
        column = _simple(column.dictionary).take(column.indices)
    kind = column.type
    if pa.types.is_decimal(kind) or pa.types.is_float16(kind):
        return column.cast(pa.float64())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_timestamp(kind):
        return column
    if pa.types.is_duration(kind):
        column = column.cast(pa.duration("ns")).cast(pa.int64()).cast(pa.time64("ns"))
    try:
        return column.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.nulls(len(column), pa.string())
