"""From any source to a tape, with each symbol's rows in time order."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hfboot._base.arrays import offsets_of
from hfboot._base.errors import InputError, warn
from hfboot._base.warning_kinds import ReadingWarning
from hfboot._days.assets import some_of
from hfboot.data.layout import names as usual
from hfboot.data.layout.detection import as_source
from hfboot.data.layout.wanted import Wanted
from hfboot.data.reading.panels import read_assets
from hfboot.data.reading.prices import read_rows
from hfboot.data.reading.ticks import SeveralAssetsError, Ticks
from hfboot.data.ticks import typed
from hfboot.data.ticks.tape import BarsError, Tape
from hfboot.data.zones import as_zone

_TRADES = {"price": usual.PRICE}
_QUOTES = {"bid": usual.BID, "ask": usual.ASK}
_OF_TRADES = ("size", "exchange", "condition", "correction")
_OF_QUOTES = ("bid_size", "ask_size", "exchange")
_UNSORTED = (
    "came after a later one. The unsorted rows were put in time order; sort them first to be sure of each stamp's."
)


def read_tape(source: Any, wanted: Wanted, is_one_asset: bool, among: Collection[str] | None) -> Tape:
    """Read trades, or quotes if those are wanted or there is nothing else. Skip the symbols not ``among`` these."""
    source = as_source(source.to_frame("price") if isinstance(source, pd.Series) else source)
    batches = typed.batches_of(source) if _is_plain(wanted) else None
    prices, details = (_QUOTES, _OF_QUOTES) if wanted.quotes else (_TRADES, _OF_TRADES)
    places = batches and typed.plain_places(batches.schema, prices, details)
    asked = wanted.picks or wanted.symbols
    if batches and places and ("symbol" in places or not asked):
        found = typed.read_plain(batches, places, set(asked or among or ()) or None)
        tape = _of_typed(found, batches.name, asked, among)
    else:
        if batches and not isinstance(source, list | pd.DataFrame) and not batches.form.startswith("polars"):
            source = pa.RecordBatchReader.from_batches(batches.schema, batches.rest)  # a stream is read only once
        wanted = replace(wanted, details=(*_OF_TRADES, "bid_size", "ask_size"), may_carry=False)
        is_lone = is_one_asset or wanted.symbol is not None
        assets = {"": read_rows(source, wanted)} if is_lone else read_assets(source, wanted)
        tape = _of_assets(assets, among)
    if is_one_asset and len(tape.symbols) > 1:
        raise SeveralAssetsError(
            f"The ticks are of {some_of(tape.symbols)}. Pick one of these assets with the option symbol."
        )
    if "size" in tape.columns and (tape["size"] < 0).any():
        raise InputError("Some trades have a negative size. If its sign is the trade's side, pass the size without it.")
    return tape


def _is_plain(wanted: Wanted) -> bool:
    return wanted == Wanted(symbol=wanted.symbol, symbols=wanted.symbols, quotes=wanted.quotes)


def _of_typed(found: typed.Found, name: str, asked: Collection[str] | None, among: Collection[str] | None) -> Tape:
    is_named = "symbol" in found.columns
    seen = found.names.get("symbol", [])
    if "" in seen:
        _drop_nameless(found, seen.index(""))
    if not len(found.columns["time"]):
        sought = asked or among
        raise _absent(sought, seen) if sought and seen else InputError("There are no ticks. Check the export.")
    symbols, offsets = typed.by_symbol(found) if is_named else ([name], np.array([0, len(found.columns["time"])]))
    lacking = set(asked or ()).difference(symbols)
    if lacking:
        raise _absent(sorted(lacking), seen)
    zone = found.zone and (pd.Timestamp(0, tz=found.zone).tz if found.zone[0] in "+-" else as_zone(found.zone))
    tape = Tape(found.columns, found.names, symbols, offsets, zone, is_named=is_named, detected=found.detected)
    _sort(tape)
    return tape


def _absent(symbols: Collection[str], seen: Collection[str]) -> InputError:
    return InputError(f"There are no trades or no quotes of {some_of(symbols)}. Their source has {some_of(seen)}.")


def _drop_nameless(found: typed.Found, code: int) -> None:
    is_named = found.columns["symbol"] != code
    if not is_named.all():
        warn(f"{np.count_nonzero(~is_named):,} rows have no symbol, and were left out.", ReadingWarning)
        for role in found.columns:
            found.columns[role] = found.columns[role][is_named]


def _sort(tape: Tape) -> None:
    is_earlier = np.append(False, tape["time"][1:] < tape["time"][:-1])
    is_earlier[tape.edges[:-1]] = False
    steps_back = tape.count_by_run(is_earlier)
    for symbol, rows in tape.runs(steps_back > 0):
        stamps = tape["time"][rows]
        if steps_back[symbol] > 3 * np.count_nonzero(stamps[1:] > stamps[:-1]):  # newest first, within a stamp too
            order = len(stamps) - 1 - stamps[::-1].argsort(kind="stable")
        else:
            order = stamps.argsort(kind="stable")
        for name in tape.columns:
            tape.own(name)[rows] = tape[name][rows][order]
    tape.tell(steps_back, _UNSORTED)


def _of_assets(assets: Mapping[str, Ticks], among: Collection[str] | None) -> Tape:
    is_named = len(assets) > 1 or any(ticks.symbol for ticks in assets.values())
    if among and is_named:
        if assets.keys().isdisjoint(among):
            raise _absent(among, assets)
        assets = {symbol: assets[symbol] for symbol in among if symbol in assets}
    first = next(iter(assets.values()))
    if any("open" in ticks.table for ticks in assets.values()):
        raise BarsError("The rows have an open and a close, and so are bars. Pass trades or quotes.")
    if len({(ticks.table.index.tz is None, "price" in ticks.table) for ticks in assets.values()}) > 1:  # type: ignore[attr-defined]
        raise InputError("Some assets' ticks state a zone, or are quotes, and others do not. Read them apart.")
    prices, details = (_TRADES, _OF_TRADES) if "price" in first.table else (_QUOTES, _OF_QUOTES)
    tables: list[Any] = [ticks.table for ticks in assets.values()]
    extras = [
        pd.DataFrame(index=each.table.index) if each.details is None else each.details for each in assets.values()
    ]
    columns = {"time": np.concatenate([table.index.as_unit("ns").asi8 for table in tables])}
    columns |= {role: np.concatenate([table[role].to_numpy(np.float64) for table in tables]) for role in prices}
    names = {}
    for role in (role for role in details if any(role in extra for extra in extras)):
        blank = np.nan if role.endswith("size") else ""
        parts = [extra.get(role, pd.Series(blank, extra.index)) for extra in extras]
        if role.endswith("size"):
            columns[role] = np.concatenate(parts, dtype=np.float64)
        else:
            columns[role], names[role] = _coded(parts)
    symbols = [name or first.symbol or first.name for name in assets]
    offsets = offsets_of(np.array([len(table) for table in tables]))
    tape = Tape(columns, names, symbols, offsets, tables[0].index.tz, is_named=is_named, detected=first.detected)
    tape.tell(np.array([ticks.steps_back for ticks in assets.values()]), _UNSORTED)
    return tape


def _coded(parts: list[Any]) -> tuple[Any, list[str]]:
    codes: dict[str, int] = {}
    coded = []
    for texts in (part.astype("category").cat for part in parts):
        names = [*texts.categories, *([""] if (texts.codes < 0).any() else [])]  # a missing text has the code -1
        coded.append(np.array([codes.setdefault(name, len(codes)) for name in names], np.int32)[texts.codes.to_numpy()])
    return np.concatenate(coded), list(codes)
