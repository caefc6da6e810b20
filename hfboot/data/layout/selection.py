"""Which files, columns and rows of a source are worth loading."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.errors import collecting_warnings, noting, warn
from hfboot.data.layout import names as usual
from hfboot.data.layout.keys import holds_symbols
from hfboot.data.layout.names import Names, key_of
from hfboot.data.layout.paths import are_downloads, asset_names, date_of, short_names
from hfboot.data.layout.record import as_names, roles_by_asset, used_columns
from hfboot.data.layout.wanted import KeptFiles, Wanted
from hfboot.data.sources.batches import Filter, Narrowing
from hfboot.data.sources.cells import is_stamp
from hfboot.data.sources.folders import read_files
from hfboot.data.sources.header import Header, Words
from hfboot.data.sources.table import Dialect, Table, labels
from hfboot.data.sources.typed import read_frame

# Gives each column's first cells. In a Parquet file that costs a page of every column, so call it only if need be.
Head = Callable[[], Sequence[Sequence[str]]]
_OF_A_BAR = usual.FIELDS | {*usual.SHORT_BAR, "v"}
_KNOWN = usual.KNOWN | _OF_A_BAR
_ISO_DATE = r"^\d{4}-\d\d-\d\d"
_SLACK = datetime.timedelta(days=4)  # a date may be another zone's, or the next trading day's


class Selection:
    """Loads a source, but not the assets and dates that are not asked for."""

    def __init__(self, wanted: Wanted) -> None:
        self._wanted = wanted
        self.asked = set(wanted.assets)
        self._roots = {symbol.rpartition(".")[0] for symbol in self.asked} - {""}  # BRK, if B has its own column
        self._narrowings: dict[Header, Narrowing] = {}
        self._unopened: list[str] = []
        self._layouts = [] if wanted.layout is None else [wanted.layout, *wanted.layout.others]
        self._used = {name for layout in self._layouts for name in used_columns(layout)}
        self.seen: dict[str, bool] = {}  # every symbol that was met, and whether it may be wanted
        self.is_by_file = False
        self._suits_every_asset = True  # no column was left out that may be another asset's
        told = [{getattr(layout, name) for layout in self._layouts} for name in Dialect._fields]
        self.dialect = Dialect(*(values.pop() if len(values) == 1 else None for values in told))
        self.words = Words(
            is_usual=lambda name: key_of(name) in usual.KNOWN,
            is_owner=lambda name: key_of(name) in usual.SYMBOL,
            expected=[*map(str, wanted.columns.values()), *wanted.picks, *self._used],
        )

    def load(self, source: Any) -> list[Table]:
        """Return a table for each set of columns in a list of paths, or that of a frame."""
        if not isinstance(source, list):
            return [read_frame(source, self)]
        if not isinstance(source, KeptFiles) or self.asked:
            return self._tables_of(source)
        if source.kept is not None and self._wanted.every_asset:
            tables, doubts = source.kept
            source.kept = None
        else:
            with collecting_warnings() as doubts, noting(lambda: map(str, doubts)):
                tables = self._tables_of(source)
            source.kept = (tables, doubts) if self._suits_every_asset and not self._wanted.every_asset else None
        for doubt in doubts:
            warn(str(doubt), type(doubt))
        return tables

    def _tables_of(self, paths: list[Path]) -> list[Table]:
        tables = read_files(paths, self)
        opened = [origin.path for table in tables for origin in table.origins]
        names = asset_names([*opened, *self._unopened], tables[0].origins[0].folder)
        short = short_names(list(dict.fromkeys(names.values())))
        asked = {short[symbol]: symbol for symbol in self.asked & short.keys()}
        names = {path: asked.get(name, name) for path, name in names.items()}
        return [replace(each, origins=[own._replace(name=names[own.path]) for own in each.origins]) for each in tables]

    def wants(self, name: str) -> bool:
        """Whether a symbol may be one that is asked for, as ``SPY_5min`` may be ``SPY``."""
        if name not in self.seen:
            self.seen[name] = not self.asked or name in self._roots or bool(self.asked & _phrases(name))
        return self.seen[name]

    def choose(self, paths: Sequence[str]) -> Sequence[str]:
        chosen = [path for path in paths if self._wants_partitions(path)] or list(paths[:1])
        if self.asked and len(paths) > 1:
            names = asset_names(paths)
            short = short_names(list(dict.fromkeys(names.values())))
            if self.asked <= short.keys() and len(set(names.values())) > 1:
                self.is_by_file = True
                asked = {short[symbol] for symbol in self.asked}
                chosen = [path for path in chosen if names[path] in asked] or chosen
        self._unopened += set(paths) - set(chosen)
        # Of one asset's downloads, the later one's rows must come later.
        return sorted(chosen, key=lambda path: str(date_of(path))) if are_downloads(chosen) else chosen

    def _wants_partitions(self, path: str) -> bool:
        partitions = [(key_of(key), unquote(value)) for key, value in re.findall(r"(\w+)=([^/]*)/", path)]
        if not all(self.wants(value) for key, value in partitions if key in usual.SYMBOL):
            return False
        date = date_of(path.rpartition("/")[0]) if any(key in usual.DATE for key, _ in partitions) else None
        return date is None or self._dates([]).may_lie_between(str(date), str(date))

    def _dates(self, places: list[int]) -> "_Dates":
        start = self._wanted.start or datetime.date(1800, 1, 1)
        end = self._wanted.end or datetime.date(2200, 1, 1)
        return _Dates(places, str(start - _SLACK), str(end + _SLACK))

    def narrow(self, header: Header, head: Head) -> Narrowing:
        if header not in self._narrowings:
            self._narrowings[header] = self._narrowing(header, cache(head))
        return self._narrowings[header]

    def _narrowing(self, header: Header, head: Head) -> Narrowing:
        names = Names(enumerate(header.names))
        keys = [at for at in names.all_named(usual.SYMBOL) if holds_symbols(names, at, head()[at])]
        keys += names.all_named(usual.IDENTIFIER) if keys else []
        if self._layouts:
            firsts = [name for layout in self._layouts for name in as_names(layout.columns.get("symbol"))[:1]]
            keys = [at for at in names if names[at] in firsts]
        filters: list[Filter] = []
        if self.asked and keys and len(header.levels) == 1 and not self.is_by_file:
            filters.append(_Symbols(keys, self))
        if (self._wanted.start or self._wanted.end) and self._wanted.time is None:
            dated = [at for at in names if all(re.match(_ISO_DATE, cell) for cell in head()[at])]
            if len(dated) == 1 and names.has(dated[0], usual.TIME):
                filters.append(self._dates(dated))
        unneeded = self._unneeded(header, head, bool(keys))
        unneeded -= set(usual.detail_places(header.names, self._wanted.details, {}).values())
        return Narrowing([at for at in names if at not in unneeded] or list(names), filters)

    def _unneeded(self, header: Header, head: Head, has_key: bool) -> set[int]:
        """Return the columns whose names or first cells prove that they hold no time, key or price that is wanted."""
        names = Names(enumerate(header.names))
        given = {key_of(str(name)) for name in self._wanted.columns.values()}
        spare = [at for at in names if not given & {key_of(names[at]), key_of(header.levels[0][at]), str(at + 1)}]
        unknown = [at for at in spare if not names.has(at, _KNOWN)]
        if any(layout.assets for layout in self._layouts):
            others = self._of_other_assets()
            return {at for at in spare if names[at] in others}
        mentioned = {at: self.asked & _phrases(names[at]) for at in names}
        if self.asked and self.asked <= set().union(*mentioned.values()) and not (has_key or self._layouts):
            return _prices_among([at for at in unknown if not mentioned[at]], header, head)

        # Beside a column that is surely the price, sizes and further prices are of no use.
        sizes = {at for at in spare if names.has(at, usual.OTHER) and not names.has(at, _OF_A_BAR)}
        if not (unknown or sizes) or len(header.levels) > 1 or (self._wanted.every_asset and not has_key):
            return set()
        prices = [at for at in names.all_named(usual.PRICE + usual.BID) if not names[at].isupper()]
        keys = {key_of(name) for name in header.names} | {str(at + 1) for at in names}
        is_given = self._wanted.prices and given <= keys  # and not just a field of each asset
        if not is_given and not any(len(set(head()[at])) > 2 for at in prices):
            return set()
        wandering = {at for at in unknown if _wanders(head()[at])}
        unneeded = {at for at in wandering | sizes if names[at] not in self._used}
        self._suits_every_asset &= has_key or not unneeded
        return unneeded

    def _of_other_assets(self) -> set[str]:
        """Return the columns that the layouts give only to assets that are not wanted."""
        assets = [each for layout in self._layouts for each in roles_by_asset(layout).items()]
        wanted = {name for symbol, roles in assets if self.wants(symbol) for name in roles.values()}
        return {name for _, roles in assets for name in roles.values()} - wanted


class _Symbols(NamedTuple):
    places: list[int]
    selection: Selection

    def keeps(self, column: Any) -> Any:
        names, codes = labels(column)
        return np.array([self.selection.wants(name) for name in names], dtype=bool)[codes]

    def may_lie_between(self, least: str, most: str) -> bool:
        is_padded = not (least[:1].isalnum() and most[:1].isalnum())
        roots = (symbol.partition(".")[0] for symbol in self.selection.asked)
        return is_padded or any(least[: len(root)] <= root <= most for root in roots)


class _Dates(NamedTuple):
    places: list[int]
    first: str
    last: str

    def keeps(self, column: Any) -> Any:
        if pa.types.is_timestamp(column.type):
            times = column.cast(pa.timestamp(column.type.unit)).to_numpy(zero_copy_only=False)
            return ~((times < np.datetime64(self.first)) | (times > np.datetime64(self.last)))
        text = pc.fill_null(column.cast(pa.string()), "")
        is_outside = np.asarray(pc.or_(pc.less(text, self.first), pc.greater(text, self.last)))
        return ~(is_outside & np.asarray(pc.match_substring_regex(text, _ISO_DATE)))

    def may_lie_between(self, least: str, most: str) -> bool:
        return least <= self.last and most >= self.first


def _prices_among(places: list[int], header: Header, head: Head) -> set[int]:
    """Return those of some columns that are plainly an asset's prices or fields."""
    if len(header.levels) == 1:
        return {at for at in places if _wanders(head()[at])}
    fields = [at for at in places if at and any(key_of(level[at]) in _OF_A_BAR for level in header.levels)]
    return {at for at in fields if not any(map(is_stamp, head()[at][:1]))}


def _phrases(name: str) -> set[str]:
    """Return every run of a name's words."""
    pieces = re.split(r"([-_. /:|()])", name)[:24]
    return {name} | {"".join(pieces[start:end]) for end in range(len(pieces) + 1) for start in range(0, end, 2)}


def _wanders(cells: Sequence[str]) -> bool:
    """Whether a column has ever new fractions that go up and down, as no time or key has."""
    fractions = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell)]
    is_in_order = sorted(fractions) in (fractions, fractions[::-1])
    return 2 * len(set(fractions)) > max(len(cells), 16) and not is_in_order and fractions[0] < 8e8
