"""The tables of one file, in whichever format its content shows."""

import itertools
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from hfboot._base.errors import InputError, warn
from hfboot._base.warning_kinds import ReadingWarning
from hfboot.data.sources import streams
from hfboot.data.sources.batches import Request
from hfboot.data.sources.cells import listed
from hfboot.data.sources.records import read_json
from hfboot.data.sources.table import NoRowsError, Table
from hfboot.data.sources.text import read_text
from hfboot.data.sources.typed import read_feather, read_parquet
from hfboot.data.sources.workbooks import read_workbook
from hfboot.data.wording import left_out

_JSON = rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"|\s*\[\s*\['


def read_file(given: Path, name: str, request: Request) -> list[Table]:
    """Return the file's table, or one for each sheet or member. ``name`` is its path within the given folder."""
    folder = "" if given == streams.STANDARD_INPUT else given.absolute().parent.as_posix()
    with streams.on_disk(given) as path, streams.opened(path) as (content, packing):
        try:
            if packing == "workbook":
                tables = read_workbook(path, name, content, request)
            elif packing == "zip":
                tables = _read_members(content, path, name, request)
            else:
                tables = {name: _read_stream(content, path, packing is not None, request)}
        except pa.ArrowException as error:
            raise InputError(f"{path.name} cannot be read: {str(error)[:300]}. Check that it is whole.") from None
    packed = "" if packing in (None, "workbook") else f" in {packing}"
    return [
        replace(table, details=table.details + packed, origins=[table.origins[0]._replace(path=inner, folder=folder)])
        for inner, table in tables.items()
    ]


def _read_members(archive: Any, path: Path, name: str, request: Request) -> dict[str, Table]:
    members = {f"{name}/{member.filename}": member for member in streams.members(archive, path)}
    tables = {}
    empty = []
    for inner in request.choose(list(members)):
        try:
            with archive.open(members[inner]) as stream:
                tables[inner] = _read_stream(stream, path, True, request)
        except NoRowsError:
            empty.append(members[inner].filename)
    if not tables:
        raise NoRowsError(f"{path.name} holds not one table with rows. Check the export.")
    if empty:
        files = left_out(len(empty), "file", f"in {path.name} has no rows", f"in {path.name} have no rows")
        warn(f"{files}: {listed(empty)}.", ReadingWarning)
    return tables


def _read_stream(stream: Any, path: Path, is_packed: bool, request: Request) -> Table:
    if not is_packed and stream.peek(4).startswith(b"PAR1"):
        return read_parquet(path, request)
    parts = streams.chunks(stream, path)
    start = next(parts, b"")
    parts = itertools.chain([start], parts)
    if start.startswith(b"PAR1"):
        return read_parquet(streams.as_file(parts), request)
    if start.startswith((b"ARROW1", b"\xff\xff\xff\xff")):
        return read_feather(streams.as_file(parts) if is_packed else str(path), start.startswith(b"ARROW1"), request)
    if re.match(_JSON, start):
        return read_json(streams.as_file(parts).getvalue(), path.name, request)
    encoding = streams.encoding_of(start, request.words, request.dialect.encoding)
    kind = f"{encoding.removesuffix('-sig').upper()} text with {{}}"
    table = read_text(streams.whole_lines(parts, encoding, path), path.name, kind, request)
    # Unicode shows itself, so only a code page is a guess that is worth keeping.
    return table if encoding.startswith("utf") else replace(table, dialect=table.dialect._replace(encoding=encoding))
