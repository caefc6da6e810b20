"""Every row of the assets that are asked for, from all the tables of a source."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hfboot._base.errors import InputError, noting, warn
from hfboot._base.warning_kinds import ReadingWarning
from hfboot._days.panel import for_each
from hfboot.data.layout import names as usual
from hfboot.data.layout.detector import detect
from hfboot.data.layout.findings import NOT_ASKED_FOR
from hfboot.data.layout.parting import Moves, parting_file
from hfboot.data.layout.paths import are_downloads, short_names
from hfboot.data.layout.record import DATED_FILE, FILE, Layout
from hfboot.data.layout.selection import Selection
from hfboot.data.layout.wanted import Wanted
from hfboot.data.reading.market import Market
from hfboot.data.reading.pinned import fitted
from hfboot.data.reading.strict import Part, Reader, SeveralAssetsError, Ticks
from hfboot.data.sources.cells import is_stamp, listed
from hfboot.data.sources.offsets import zone_with
from hfboot.data.sources.table import Labels
from hfboot.data.wording import left_out

__all__ = ["Reading", "SeveralAssetsError", "Ticks"]


class Piece(NamedTuple):
    reader: Reader
    part: Part


class Reading:
    """A source's tables with their layouts. ``source`` is a list of paths, or a frame."""

    def __init__(self, source: Any, wanted: Wanted) -> None:
        self._wanted = wanted
        self._selection = Selection(wanted)
        tables = self._selection.load(source)
        self._names = tables[0].header.names
        self._readers = [
            Reader(
                table, detect(table, wanted) if wanted.layout is None else fitted(wanted.layout, table, wanted), wanted
            )
            for table in tables
            if len(table)
        ]

    @property
    def layouts(self) -> list[Layout]:
        return [reader.layout for reader in self._readers]

    def one_asset(self) -> Ticks:
        symbol = None if self._wanted.symbol is None else str(self._wanted.symbol)
        pieces = []
        met: list[str] = []
        for reader in self._readers:
            if symbol is None and not (reader.keys or reader.layout.assets):
                pieces.append(Piece(reader, reader.whole()))
                continue
            parts = reader.parts()
            met += parts
            if symbol is None and reader.layout.assets:
                parts = {name: part for name, part in parts.items() if reader.has_prices(part)} or parts
            elif symbol is not None:
                parts = {name: part for name, part in parts.items() if f"{name}::".startswith(f"{symbol}::")}
            if len(parts) > 1:
                raise _several(reader, list(parts))
            pieces += [Piece(reader, part) for part in parts.values()]
        if not pieces:
            raise self._absent([symbol], met)
        self._warn_of_nameless_files(pieces)
        found = self._joined(pieces)
        if not len(found.table) and (self._wanted.start or self._wanted.end):
            raise self._absent([], [])
        return found

    def each_asset(self) -> dict[str, Ticks]:
        return self._read(self._pieces())

    def market(self) -> Market | dict[str, Ticks]:
        """Return what `each_asset` does, but flat if it is a long table in time order. That takes no step an asset."""
        pieces = self._pieces()
        if len(self._readers) == 1 and pieces and not self.layouts[0].assets:
            reader = self._readers[0]
            parts = [own[0].part for own in pieces.values()]
            found = reader.flat(parts)
            if found is not None:
                offsets, index, columns = found
                detected = reader.described(parts[0], reader.places_of(parts[0]), index.tz)
                return Market(list(pieces), offsets, index.asi8, index.tz, columns, parts[0].roles["price"], detected)
        return self._read(pieces)

    def _pieces(self) -> dict[str, list[Piece]]:
        pieces: dict[str, list[Piece]] = {}
        for reader in self._readers:
            for name, part in reader.parts().items():
                if not name and reader.keys:
                    warn(f"{len(part.rows):,} rows have no symbol, and were left out.", ReadingWarning)  # type: ignore[arg-type]
                else:
                    pieces.setdefault(name, []).append(Piece(reader, part))
        if len(pieces) == 1 and not self._wanted.symbols:
            pieces = {_lone_name(name, own[0]): own for name, own in pieces.items()}
        if self._wanted.symbols is not None:
            pieces = self._picked(pieces, self._wanted.symbols)
        priced = pieces
        if not all(reader.is_complete for reader in self._readers):
            priced = for_each(lambda own: [each for each in own if each.reader.has_prices(each.part)], pieces)
        if any(priced.values()):  # or else the reader will say that there are no prices
            self._warn_of_what_is_left([name for name, own in priced.items() if not own], len(pieces))
            pieces = {name: own for name, own in priced.items() if own}
        _warn_of_twins(pieces)
        return pieces

    def _read(self, pieces: dict[str, list[Piece]]) -> dict[str, Ticks]:
        found = for_each(self._joined, pieces)
        if self._wanted.start or self._wanted.end:
            found = {name: ticks for name, ticks in found.items() if len(ticks.table)}
        if len(found) < len(self._wanted.symbols or ()) and pieces.keys() - found.keys():
            raise self._absent(list(pieces.keys() - found.keys()), list(found))
        if not found and self._wanted.symbols is None:
            raise self._absent([], [])
        return found

    def _picked(self, pieces: dict[str, list[Piece]], symbols: Sequence[str]) -> dict[str, list[Piece]]:
        """Return these assets in this order. ``SPY`` finds ``SPY_5min`` if all names end so."""
        names = short_names(list(dict.fromkeys(filter(None, [*self._selection.seen, *pieces]))) or [""])
        names |= {_lone_name(name, own[0]): name for name, own in pieces.items() if len(pieces) == 1}
        unknown = [symbol for symbol in symbols if names.get(symbol) not in pieces]
        if unknown:
            raise self._absent(unknown, list(pieces))
        return {symbol: pieces[names[symbol]] for symbol in symbols}

    def _absent(self, symbols: list[Any], met: list[str]) -> InputError:
        wanted = self._wanted
        dates = " between the option start and the option end" if wanted.start or wanted.end else ""
        if not any(symbols):
            return InputError(f"No asset has rows{dates}. Check the export.")
        unasked = [name for each in self.layouts for name, why in (each.unused or {}).items() if why == NOT_ASKED_FOR]
        is_wide = any(each.shape == "wide" for each in self.layouts)
        names = list(dict.fromkeys(filter(None, [*self._selection.seen, *met, *(unasked if is_wide else [])])))
        has_symbols = self._selection.seen or any(each.keys or each.layout.assets for each in self._readers)
        if len(names) < 2 and not has_symbols:
            columns = f"The columns are {listed(self._names)}."
            return InputError(f"No column holds symbols, so {listed(symbols)} cannot be picked. {columns}")
        return InputError(f"{listed(symbols)} cannot be found{dates}. The symbols are {listed(names)}.")

    def _warn_of_nameless_files(self, pieces: list[Piece]) -> None:
        if not self._selection.is_by_file and any(piece.reader.keys for piece in pieces):
            nameless = [each for each in self._readers if not (each.keys or each.layout.assets)]
            paths = [origin.path for each in nameless for origin in each.table.origins]
            if paths:
                files = left_out(len(paths), "file", "names no symbol", "name no symbol")
                warn(f"{files}: {listed(paths)}.", ReadingWarning)

    def _warn_of_what_is_left(self, empty: list[str], count: int) -> None:
        wide = [each for each in self._readers if each.layout.shape == "wide" and set(each.layout.assets) <= each.names]
        if wide:
            others = [name for reader in wide if self._wanted.layout is None for name in _odd_columns(reader)]
            names = list(dict.fromkeys(others + empty))
            if names:
                columns = left_out(len(names), "column", "holds no prices", "hold no prices")
                warn(f"{columns}: {listed(names)}.", ReadingWarning)
        elif empty:
            warn(
                f"{len(empty):,} of {count:,} assets have no price, and were left out: {listed(empty)}.", ReadingWarning
            )

    def _joined(self, pieces: list[Piece]) -> Ticks:
        parts = [_ticks(piece, self._wanted) for piece in pieces]
        if len(parts) == 1:
            return parts[0]
        names = {piece.part.symbol for piece in pieces}
        paths = [origin.path for piece in pieces for origin in _origins(piece)]
        if len(names - {None}) > 1:
            raise InputError(f"The files hold {listed(sorted(filter(None, names)))}. Pass those of one asset.")
        return _concatenated(parts, self._wanted, are_downloads(paths))


def release_memory(ticks: Iterable[Ticks]) -> None:
    if sum(len(each.table) for each in ticks) > 2**20:  # or Arrow keeps the memory of the text
        pa.default_memory_pool().release_unused()


def _ticks(piece: Piece, wanted: Wanted) -> Ticks:
    reader, part = piece
    with noting(lambda: [f"Detected: {reader.described(part, reader.places_of(part))}."]), np.errstate(all="ignore"):
        if wanted.layout is not None and len(reader.table.origins) > 1:
            _check_files(piece)
        return reader.ticks(part)


def _check_files(piece: Piece) -> None:
    rows, instants, prices = piece.reader.series(piece.part)
    if parting_file(piece.reader.table, [rows], instants, prices):
        raise _several(piece.reader, [origin.path for origin in _origins(piece)])


def _origins(piece: Piece) -> list[Any]:
    table = piece.reader.table
    files = table.origin_of_rows()
    return [table.origins[at] for at in np.unique(files if piece.part.rows is None else files[piece.part.rows])]


def _several(reader: Reader, names: list[str]) -> SeveralAssetsError:
    columns = [key for key in reader.keys if key not in (FILE, DATED_FILE)]
    holder = f"The column {columns[-1]!r} holds" if columns else "The files or sheets hold"
    mend = "Pick one of these assets with the option symbol"
    if reader.layout.assets:
        holder = "The file holds"
        mend += ", or a column with the option price"
    return SeveralAssetsError(f"{holder} {listed(names)}. {mend}.")


def _lone_name(name: str, piece: Piece) -> str:
    """Name the one asset of a source by its one column, if that bears a ticker, and otherwise by its file."""
    roles = piece.part.roles
    header = piece.reader.table.header
    column: str = roles.get("price", "mid")
    if piece.part.symbol or "open" in roles or "price" not in roles or not header.title(header.names.index(column)):
        return name or column
    fields = usual.KNOWN if header.names[0].isupper() else usual.PRICE
    is_a_ticker = column == column.upper() and column.isascii() and usual.key_of(column) not in fields
    return column if is_a_ticker else name or column


def _odd_columns(reader: Reader) -> list[str]:
    """Return the unused columns of a wide table that a user may have taken for assets."""
    table = reader.table
    unused = reader.layout.unused or {}
    places = [at for at, name in enumerate(table.header.names) if unused.get(name, NOT_ASKED_FOR) != NOT_ASKED_FOR]
    times = table.holding(is_stamp, places)
    return [table.header.names[at] for at in places if table.header.title(at) and at not in times]


def _warn_of_twins(symbols: Iterable[str]) -> None:
    """They are not merged, since case and punctuation do tell some listings apart, as BCpC from BCPC."""
    spellings: dict[str, list[str]] = {}
    for symbol in symbols:
        letters = re.sub(r"[\W_]+$", "", unicodedata.normalize("NFKC", symbol).casefold())
        spellings.setdefault(letters, []).append(symbol)
    twins = [symbol for alike in spellings.values() if len(alike) > 1 for symbol in alike]
    if twins:
        warn(
            f"Some symbols are spelt almost alike, and were kept apart: {listed(twins)}. Mend any that are one.",
            ReadingWarning,
        )


def _concatenated(parts: list[Ticks], wanted: Wanted, are_revisions: bool) -> Ticks:
    """Join files whose columns differ, each kind having been read on its own."""
    tables: list[Any] = [_with_details(part) for part in parts if len(part.table)] or [parts[0].table]
    if not are_revisions:
        tables.sort(key=lambda rows: rows.index.asi8[:1].tolist())
    if len({(rows.index.tz is None, "price" in rows) for rows in tables}) != 1:
        raise InputError(
            "Some of the files state a zone, or hold quotes, and others do not. Give the others' zone with "
            "the option tz (--file-tz), or read them apart."
        )
    if len({str(rows.index.tz) for rows in tables}) > 1:
        instants = np.concatenate([rows.index.asi8 for rows in tables])
        readings = np.concatenate([rows.index.tz_localize(None).asi8 for rows in tables])
        zone = zone_with(instants, readings - instants, [wanted.tz, tables[0].index.tz])
        tables = [rows.tz_convert(zone) for rows in tables]
    rows = pd.concat(tables)
    by_file = Labels(["file"] * len(tables), np.arange(len(tables)).repeat([len(each) for each in tables]))
    moves = Moves(np.arange(len(rows)), rows.index.asi8, rows.iloc[:, 0].to_numpy())
    if not are_revisions and moves.are_parted_by(by_file):
        raise InputError("The files hold different prices at the same times. Pass those of one asset.")
    detected = "; and ".join(dict.fromkeys(part.detected for part in parts))
    symbol = next(filter(None, (part.symbol for part in parts)), None)
    rows = rows.sort_index(kind="stable")
    is_detail = rows.columns.isin(wanted.details)
    details = rows.loc[:, is_detail] if is_detail.any() else None
    steps_back = sum(part.steps_back for part in parts)
    return Ticks(rows.loc[:, ~is_detail], parts[0].name, detected, symbol, details, steps_back)


def _with_details(ticks: Ticks) -> pd.DataFrame:
    return ticks.table if ticks.details is None else pd.concat([ticks.table, ticks.details], axis=1)
