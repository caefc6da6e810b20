"""Many files: which of them hold data, and their tables joined."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.warning_kinds import ReadingWarning
from hfboot.data.sources.batches import BYTES_A_ROW, Request
from hfboot.data.sources.cells import listed
from hfboot.data.sources.formats import read_file
from hfboot.data.sources.table import Dialect, NoRowsError, Table
from hfboot.data.wording import left_out

_MARKER = (
    r"(?i)\..*|_(?:SUCCESS|(?:common_)?metadata|temporary|delta_log|(?:committed|started)_\d+)|.*\.(?:crc|checksum)"
)
_LITTER = r"(?i)~\$.*|thumbs\.db|desktop\.ini|__MACOSX|readme(?:\.\w+)?"
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def files_within(folder: Path) -> Iterator[Path]:
    """Yield a folder's files, but for hidden ones and the markers of a partitioned data set."""
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if not path.is_dir() and not any(re.fullmatch(kind, part) for part in parts for kind in (_MARKER, _LITTER)):
            yield path


def named_files(paths: Sequence[Path]) -> dict[Path, str]:
    files: dict[Path, str] = {}
    for path in paths:
        if not path.is_dir():
            files[path] = path.name if len(paths) == 1 else path.as_posix()
            continue
        within = list(files_within(path))
        if not within:
            raise InputError(f"There are no files in the folder {path}. Check its name.")
        files |= {each: (each.relative_to(path) if len(paths) == 1 else each).as_posix() for each in within}
    return files


def read_files(paths: Sequence[Path], request: Request) -> list[Table]:
    """Return a table for each set of columns that the files have."""
    files = {name: path for path, name in named_files(paths).items()}
    chosen = request.choose(list(files))
    kinds: dict[object, list[Table]] = {}
    empty: list[str] = []
    size = 0
    for name in chosen:
        try:
            tables = read_file(files[name], name, request)
        except NoRowsError:
            empty.append(name)
            if len(empty) == len(chosen):
                raise
            continue
        except InputError as error:
            raise (InputError(f"In {name}: {error}") if len(files) > 1 else error) from None
        for table in map(_with_partitions, tables):
            types = tuple((at, column.type) for at, column in table.columns.items())
            kinds.setdefault((table.header, types), []).append(table)
            size += sum(column.nbytes for column in table.columns.values()) + BYTES_A_ROW * len(table)
        check_memory(size, "Read fewer files at a time.")
    if empty:
        warn(f"{left_out(len(empty), 'file', 'has no rows', 'have no rows')}: {listed(empty)}.", ReadingWarning)
    return [_joined(tables) for tables in kinds.values()]


def _with_partitions(table: Table) -> Table:
    """Add a column for each folder named ``key=value``."""
    for folder in PurePosixPath(table.origins[0].path).parent.parts:
        key, equals, value = unquote(folder).encode(errors="replace").decode().partition("=")
        if equals and key not in table.header.names:
            column = pa.chunked_array([pa.repeat("" if value == _NO_VALUE else value, len(table))])
            columns = table.columns | {len(table.header.names): column}
            table = replace(table, header=table.header.with_column(key), columns=columns)
    return table


def _joined(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    starts = np.cumsum([0, *(table.numbers.max(initial=0) + 1 for table in tables[:-1])]).tolist()
    dialects = zip(*(table.dialect for table in tables), strict=True)
    return replace(
        tables[-1],
        columns={
            at: pa.chunked_array([chunk for table in tables for chunk in table.columns[at].chunks], column.type)
            for at, column in tables[0].columns.items()
        },
        details=f"{tables[0].details}, joined from {len(tables):,} tables",
        dialect=Dialect(*(values[0] if len(set(values)) == 1 else None for values in dialects)),
        origins=[table.origins[0]._replace(first_row=start) for table, start in zip(tables, starts, strict=True)],
        rows=np.concatenate([table.numbers + start for table, start in zip(tables, starts, strict=True)]),
    )
