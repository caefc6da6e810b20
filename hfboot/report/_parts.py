"""A results folder: the parts in it, and what may replace one."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import parquet

from hfboot._base.errors import InputError
from hfboot._base.types import Columns
from hfboot.data.layout.names import KNOWN, key_of
from hfboot.report._drafts import replacing

FORMAT = 2
_KEY = b"hfboot"
_LONGEST_NAME = 200
_CHECKSUM = b"sha256 of this file:"
_BLANK = b"0" * 64
_UNREADABLE = (OSError, pa.ArrowException, KeyError, TypeError, ValueError)

Facts = dict[str, Any]


def part_path(out: Path, name: str) -> Path:
    stem = quote(name, safe="")
    return out / f"part-{stem if len(stem) <= _LONGEST_NAME else hashlib.sha256(name.encode()).hexdigest()}.parquet"


def as_part(columns: Columns, facts: Facts) -> Any:
    metadata = {_KEY: json.dumps({"format": FORMAT, **facts}), b"hfboot checksum": _CHECKSUM + _BLANK}
    return pa.table({name: _as_arrow(column) for name, column in columns.items()}, metadata=metadata)


def _as_arrow(column: NDArray[Any]) -> Any:
    if column.dtype.kind == "O":  # text that is empty in one part must still be text, or readers refuse to join them
        return pa.array(column, pa.string())
    if column.dtype.kind == "M":
        return pa.array(column.astype("M8[ms]"))
    return pa.array(column, from_pandas=True)  # which makes NaN null


def facts_of(part: Any) -> Facts:
    return dict(json.loads(part.schema.metadata[_KEY]))


def write_part(part: Any, path: Path) -> None:
    """Write a part whose footer holds the hash of all its bytes, taken with zeros in the hash's place."""
    buffer = pa.BufferOutputStream()
    # Few numbers repeat, and the search for those that do takes most of the time.
    parquet.write_table(part, buffer, use_dictionary=[field.name for field in part.schema if field.type == pa.string()])
    content = buffer.getvalue().to_pybytes()
    head, _, tail = content.rpartition(_CHECKSUM + _BLANK)
    with replacing(path) as draft:
        draft.write_bytes(head + _CHECKSUM + hashlib.sha256(content).hexdigest().encode() + tail)


def is_whole(path: Path) -> bool:
    head, mark, rest = path.read_bytes().rpartition(_CHECKSUM)
    return rest[: len(_BLANK)] == hashlib.sha256(head + mark + _BLANK + rest[len(_BLANK) :]).hexdigest().encode()


def stored_facts(path: Path) -> Facts:
    """Return what a part says of its making, or nothing if it is missing, or its footer is damaged."""
    try:
        return dict(json.loads(parquet.read_schema(path).metadata[_KEY]))
    except _UNREADABLE:
        return {}


def stored_seed(out: Path, names: Collection[str]) -> int | None:
    """Return the seed of this run's parts, or else of any other."""
    parts = [*(part_path(out, name) for name in names), *sorted(out.glob("part-*.parquet"))]
    seeds = (stored_facts(part).get("seed") for part in parts)
    return next((seed for seed in seeds if isinstance(seed, int)), None)


def strays(out: Path, names: Collection[str]) -> list[Path]:
    """Return the parts that belong to none of these files. What hfboot did not write is never among them."""
    own = {part_path(out, name) for name in names}
    return [
        part
        for part in sorted(out.glob("part-*.parquet"))
        if part not in own and (stored_facts(part) or _is_marked(part))
    ]


def lacking_columns(out: Path) -> tuple[list[Path], list[str]]:
    """Return the parts that lack columns which others have, and those columns."""
    names = {}
    for part in sorted(out.glob("part-*.parquet")):
        with suppress(*_UNREADABLE):
            names[part] = parquet.read_schema(part).names
    every = dict.fromkeys(name for own in names.values() for name in own)
    lacking = [part for part, own in names.items() if len(own) < len(every)]
    return lacking, [name for name in every if any(name not in names[part] for part in lacking)]


def _is_marked(path: Path) -> bool:
    """Whether a file whose footer cannot be read was a part."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2**18))
        return _CHECKSUM in file.read()


def check_replaceable(path: Path, new: Facts, inputs: Collection[Path]) -> list[str]:
    """Refuse to replace anything but a damaged part, or one of the same asset and period. Return any warning."""
    if not path.exists():
        return []
    old = stored_facts(path)
    if path.resolve() in inputs or (not old and (path.is_symlink() or _is_other_table(path))):
        raise InputError(f"Its part would overwrite {path}, which is not a part. Move that, or change --out.")
    old = _with_period(old, path)
    if old.get("fingerprint") == new["fingerprint"]:
        return []
    difference = _difference(old, new) if old else None
    if difference:
        raise InputError(f"Its part would replace {path}, which {difference}. Change --out, or delete that part.")
    if old and old.get("digest") != new["digest"] and (old["first"] < new["first"] or old["last"] > new["last"]):
        return [f"Its part held {old['first']} to {old['last']}, and now holds {new['first']} to {new['last']}."]
    return []


def _is_other_table(path: Path) -> bool:
    try:
        return "jump_pvalue" not in parquet.read_schema(path).names and not _is_marked(path)
    except _UNREADABLE:
        return False


def _with_period(facts: Facts, path: Path) -> Facts:
    """Add the dates that the facts of format 1 lack."""
    if not facts or {"first", "last"} <= facts.keys():
        return facts
    try:
        dates = [str(date)[:10] for date in parquet.read_table(path, columns=["date"])["date"].to_pylist()]
        return facts | {"first": min(dates), "last": max(dates)}
    except _UNREADABLE:
        return {}


def _difference(old: Facts, new: Facts) -> str | None:
    if old.get("format", FORMAT) > FORMAT:
        return "was made by a later release"
    # Format 1 has only the flags.
    was = old.get("asset") or {"symbol": old.get("symbol"), "column": old.get("price")}
    now = new["asset"]
    if was["symbol"] and now["symbol"] and was["symbol"] != now["symbol"]:
        return f"holds the symbol {was['symbol']!r}"
    columns = {key_of(column) for column in (was["column"], now["column"]) if column}
    if len(columns) > 1 and not columns & KNOWN and old.get("price") != new["price"]:  # two tickers, not two fields
        return f"holds the prices of the column {was['column']!r}"
    if old.get("digest") == new["digest"]:
        return None
    is_elsewhere = old.get("path", new["path"]) != new["path"]
    is_apart = old["last"] < new["first"] or new["last"] < old["first"]
    if is_apart or (is_elsewhere and (old["first"] < new["first"] or old["last"] > new["last"])):
        return f"holds another period, {old['first']} to {old['last']}"
    if is_elsewhere and was["first_price"] != now["first_price"]:
        return f"holds other prices, from {old['path']}"
    return None
