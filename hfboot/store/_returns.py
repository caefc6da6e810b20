"""Days as the rows of a table, one for each symbol and date, and back."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hfboot._base.arrays import edges_of, read_only
from hfboot._base.types import FloatArray
from hfboot._days.assets import Assets
from hfboot._days.container import Clock, Days, Origin
from hfboot._days.record import Record
from hfboot.store._pinned import Pinned
from hfboot.store._tables import Table, among, key_of, keyed

RETURNS_SCHEMA = pa.schema(
    {
        "symbol": pa.string(),
        "date": pa.date32(),
        "open": pa.float64(),  # the day's first price
        "close": pa.float64(),
        "flags": pa.int32(),  # those that the night shows by itself
        "returns": pa.list_(pa.float64()),
        "ends": pa.list_(pa.int64()),  # of the steps, in nanoseconds: UTC if the session has a zone
        "traded": pa.list_(pa.bool_()),
        "highs": pa.list_(pa.float64()),  # null if the bars had none
        "lows": pa.list_(pa.float64()),
    }
)


def as_rows(days: Days, opens: FloatArray, closes: FloatArray) -> pa.Table:
    assert days.assets is not None
    assert days.clock is not None
    assert days.record is not None

    def by_day(values: NDArray[Any] | None) -> pa.Array:
        return pa.nulls(len(days)) if values is None else pa.ListArray.from_arrays(days.offsets, values)

    columns = {
        "symbol": pa.array(map(str, days.assets.symbols), pa.string()).take(days.assets.owners),
        "date": days.dates,
        "open": opens,
        "close": closes,
        "flags": days.record.flags,
        "returns": by_day(days.values),
        "ends": by_day(days.clock.ends.view(np.int64)),
        "traded": by_day(days.record.traded),
        "highs": by_day(days.record.highs),
        "lows": by_day(days.record.lows),
    }
    return pa.table(columns).cast(RETURNS_SCHEMA)


def as_market(rows: pa.Table, pinned: Pinned) -> Days:
    """Take rows in the order of symbol and date. The nights between their days are left unknown."""
    lengths = lengths_of(rows)
    ends = _flat(rows["ends"]).view("M8[ns]")
    clock = Clock(ends - np.timedelta64(pinned.step, "ns"), ends, pinned.zone)
    has_ranges = np.asarray(rows["highs"].is_valid())

    def extremes(name: str) -> FloatArray | None:
        if not has_ranges.any():
            return None
        values = np.full(len(ends), np.nan)
        values[has_ranges.repeat(lengths)] = _flat(rows[name])
        return values

    unknown = read_only(np.full(len(rows), np.nan))
    flags = np.asarray(rows["flags"], np.uint16)
    record = Record(pinned.session, unknown, unknown, flags, _flat(rows["traded"]), extremes("highs"), extremes("lows"))
    days = Days.from_lengths(_flat(rows["returns"]), lengths, dates_of(rows), clock, record)
    assets = assets_of(rows)
    all_have_ranges = np.logical_and.reduceat(has_ranges, assets.offsets[:-1]).tolist()
    return days._replace(assets=assets, origins=tuple(Origin(True, pinned.session, has) for has in all_have_ranges))


def assets_of(rows: pa.Table) -> Assets:
    symbols = rows["symbol"].combine_chunks().dictionary_encode()
    counts = np.diff(edges_of(np.asarray(symbols.indices)))
    return Assets.of(symbols.dictionary.to_pylist(), counts, dates_of(rows))


def dates_of(rows: pa.Table) -> NDArray[np.datetime64]:
    return np.asarray(rows["date"], "M8[D]")


def lengths_of(rows: pa.Table) -> NDArray[np.int64]:
    return np.asarray(pc.list_value_length(rows["returns"]), np.int64)


def in_order(rows: pa.Table) -> pa.Table:
    """Sort by symbol and date, and keep the first of the rows that share both."""
    order = pc.sort_indices(rows, [("symbol", "ascending"), ("date", "ascending")])
    if len(order):
        labels = rows.select(["symbol", "date"]).take(order)
        order = order.take(edges_of(assets_of(labels).owners, dates_of(labels))[:-1])
    return rows.take(order)


def stored_returns(table: Table, keys: Mapping[datetime.date, int], symbols: Sequence[str] | None = None) -> pa.Table:
    conditions = keyed(keys) + ([] if symbols is None else [among("symbol", symbols)])
    return in_order(table.read(RETURNS_SCHEMA.names, conditions).cast(RETURNS_SCHEMA))


def digest(date: datetime.date, rows: pa.Table) -> int:
    """Return the key of a night's returns."""
    lists = [_flat(rows[name]) for name in ("returns", "ends", "traded", "highs", "lows")]
    plain = [np.asarray(rows[name]) for name in ("open", "close", "flags")]
    return key_of(str(date), rows["symbol"].to_pylist(), lengths_of(rows), *plain, *lists)


def _flat(lists: pa.ChunkedArray) -> NDArray[Any]:
    return np.asarray(pc.list_flatten(lists))
