"""A table from JSON: a record a line, a list of records, or either within the envelope of a vendor's answer."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot.data.sources.batches import Request
from hfboot.data.sources.cells import is_clock, is_number, is_stamp, listed
from hfboot.data.sources.streams import MOST_COLUMNS
from hfboot.data.sources.table import Table
from hfboot.data.sources.typed import read_batches

Record = dict[str | int, Any]  # a value with no name is under its position
# Values stay text, so that stamps keep their offsets and symbols their digits.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_MOST_LABELS = 8  # each is repeated in every row
_MINOR = 0.1  # of the largest list's length, below which another list is taken for a remark


def read_json(content: bytes, name: str, request: Request) -> Table:
    check_memory(12 * len(content), "Split the file, or convert it to Parquet.")
    try:
        document = _parsed(content.decode("utf-8-sig", "replace").strip(), name)
        records = _Unwrapper(request, name).records(document)
        if not records and isinstance(document, dict):
            records = [_flat(document)]
    except RecursionError:
        raise InputError(f"{name} is JSON that is nested too deeply. Export a record a line.") from None
    keys = list(dict.fromkeys(itertools.chain.from_iterable(records)))
    if len(keys) > MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns. Export fewer.")
    check_memory(16 * len(keys) * len(records), "Give each JSON record the same fields.")
    columns = [pa.array([record.get(key) for record in records], pa.string()) for key in keys]
    names = [key if isinstance(key, str) else "" for key in keys]
    return read_batches([pa.record_batch(columns, names)] if keys else [], "JSON", request)


def _parsed(text: str, name: str) -> Any:
    try:
        document, end = _DECODER.raw_decode(text)
        if end == len(text):
            return document
        # A comma leads each line, so that an error's line is the file's.
        return _DECODER.decode("[" + re.sub(r"[\r\n]\s*", r"\g<0>,", text) + "]")
    except json.JSONDecodeError as error:
        raise InputError(f"{name} is broken JSON, on line {error.lineno}: {error.msg}. Mend it.") from None


class _Unwrapper:
    def __init__(self, request: Request, name: str) -> None:
        self._chosen = request.dialect.records
        self._words = request.words
        self._name = name

    def records(self, node: Any) -> list[Record]:
        """Return the rows that lie anywhere within a node."""
        if isinstance(node, dict):
            found = _by_stamp(node) or _by_column(node) or self._within(node)
            labels = self._labels(node)
            return [labels | record for record in found] if labels else found
        if not isinstance(node, list) or not node or not isinstance(node[0], dict | list):
            return []
        first = [] if _is_plain_list(node[0]) else self.records(node[0])
        if not first and (isinstance(node[0], dict) or _is_plain_list(node[0])):
            return [_flat(item) for item in node]
        return first + [record for item in node[1:] for record in self.records(item)]

    def _within(self, node: dict[str, Any]) -> list[Record]:
        keys = [self._chosen] if self._chosen in node else node
        found = {key: self.records(node[key]) for key in keys}
        found = {key: records for key, records in found.items() if _has_time(records)}
        if not found:
            return []
        largest = max(found.values(), key=len)
        alike = {key: records for key, records in found.items() if _are_alike(records[0], largest[0])}
        if any(len(found[key]) > _MINOR * len(largest) for key in found.keys() - alike.keys()):
            raise InputError(
                f"{self._name} holds different rows under {listed(list(found))}. Name one as records in a layout."
            )
        # Keys in capitals say whose the rows are. Others may too, and their rows will show it.
        are_symbols = all(key == key.upper() for key in alike) and not all(map(is_stamp, alike))
        if len(alike) == 1 and not are_symbols:
            return largest
        column = "symbol" if are_symbols else "key"
        return [{column: key} | record for key, records in alike.items() for record in records]

    def _labels(self, node: dict[str, Any]) -> Record:
        """Return the words of an envelope that may say whose its rows are."""
        own = {key: value for key, value in node.items() if isinstance(value, str)}
        notes = [value for key, value in node.items() if isinstance(value, dict) and key.lower().startswith("meta")]
        labels: Record = {key: value for key, value in own.items() if not is_number(value) and not is_stamp(value)}
        labels = dict(itertools.islice(labels.items(), _MOST_LABELS))
        mappings: list[Any] = [*map(_flat, notes), own]
        for each in mappings:
            labels |= {key: value for key, value in each.items() if self._words.is_owner(str(key))}
        return dict(itertools.islice(labels.items(), 2 * _MOST_LABELS))


def _by_stamp(node: dict[str, Any]) -> list[Record]:
    """Read a mapping from stamps or row numbers to records, or from names to such mappings of values."""
    first = next(iter(node.values()), None)
    if not all(isinstance(value, dict) and not any(map(_is_nested, value.values())) for value in node.values()):
        return []
    if first and len(first) > len(node) and all(is_stamp(key) or key.isdecimal() for key in first):
        keys = dict.fromkeys(itertools.chain.from_iterable(node.values()))
        check_memory(64 * len(keys) * len(node), "Give each JSON column the same keys.")
        node = {key: {name: values.get(key) for name, values in node.items()} for key in keys}
    if all(map(is_stamp, node)):
        return [{0: stamp} | _flat(record) for stamp, record in node.items()]
    return [_flat(record) for record in node.values()] if all(map(str.isdecimal, node)) else []


def _by_column(node: dict[str, Any]) -> list[Record]:
    """Read a list of values for each column, or a list of names beside rows that have none."""
    lists = {key: value for key, value in node.items() if _is_plain_list(value)}
    names = next((lists[key] for key in ("columns", "column_names", "fields") if key in lists), None)
    rows = node.get("data")
    if names and isinstance(rows, list) and all(_is_plain_list(row) and len(row) == len(names) for row in rows):
        index = lists.get("index") or []
        labelled = zip(index if len(index) == len(rows) else [None] * len(rows), rows, strict=True)
        return [_flat({0: label} | dict(zip(map(str, names), row, strict=True))) for label, row in labelled]
    stamps = next((values for values in lists.values() if _has_time([{0: values[0]}])), None)
    if stamps is None or len(stamps) < 2:
        return []
    columns = {key: values for key, values in _plain_lists(node) if len(values) == len(stamps)}
    return [_flat(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def _plain_lists(node: dict[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    for key, value in node.items():
        if _is_plain_list(value):
            yield key, value
            continue
        inner = value[0] if isinstance(value, list) and len(value) == 1 else value
        if isinstance(inner, dict):
            yield from _plain_lists(inner)


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list)


def _is_plain_list(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not _is_nested(value[0])


def _has_time(records: list[Record]) -> bool:
    cells = records[0].values() if records else ()
    return any(isinstance(cell, str) and (is_stamp(cell) or is_clock(cell)) for cell in cells)


def _are_alike(first: Record, second: Record) -> bool:
    return first.keys() <= second.keys() or second.keys() <= first.keys()


def _flat(record: Any) -> Record:
    flat: Record = {}
    for key, value in record.items() if isinstance(record, dict) else enumerate(record if _is_nested(record) else []):
        if isinstance(value, dict):
            flat = _flat(value) | flat
        elif isinstance(value, str | bool):
            flat[key] = str(value)
    return flat
