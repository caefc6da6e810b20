"""Each asset's rows of a table, as its layout says. Nothing is guessed, and a cell that does not fit is an error."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.words import counted
from hfboot._days.panel import for_each
from hfboot.data.layout.fields import carried
from hfboot.data.layout.keys import having, is_identifier, key_labels, label_columns, split, split_further, takes_turns
from hfboot.data.layout.names import Names, detail_places
from hfboot.data.layout.record import DATED_FILE, FILE, VALUES, Layout, as_names, roles_by_asset, used_columns
from hfboot.data.layout.stamping import Stamps, Time, stamps_of
from hfboot.data.layout.wanted import KEY_SEPARATOR, Wanted
from hfboot.data.reading.checks import disorder, warn_of_a_cut_price, warn_of_a_roll
from hfboot.data.reading.order import in_time_order, plain_index
from hfboot.data.reading.pinned import misfit
from hfboot.data.sources.numbers import has_numbers, numbers, numbers_in
from hfboot.data.sources.table import BadCellError, Labels, Table, take

_PRICES = ("price", "bid", "ask")
_OF_A_BAR = ("price", "open", "high", "low", "volume")
_NOTATIONS = {".": "", ",": ", decimal commas", "32nds": ", prices in 32nds"}


class Ticks(NamedTuple):
    table: pd.DataFrame  # indexed by time: a price and any of open, high, low and volume; or a bid and an ask
    name: str
    detected: str
    symbol: str | None = None
    details: pd.DataFrame | None = None  # those that were asked for and found, for the same rows
    steps_back: int = 0  # how many rows were earlier than the one before; counted only with the details
    removed: Mapping[str, int] | None = None  # by each of the tick rules, if those have been applied


class Part(NamedTuple):
    """Where one asset lies in a table."""

    roles: Mapping[str, Any]
    symbol: str | None
    rows: IntArray | None = None  # all that have a stamp, by default


class Reader:
    def __init__(self, table: Table, layout: Layout, wanted: Wanted) -> None:
        self.layout = layout
        self.wanted = wanted
        self.keys = as_names(layout.columns.get("symbol"))
        self._suffix = layout.columns.get("suffix")
        self._places = {name: at for at, name in enumerate(table.header.names)}
        self.names = self._places.keys()
        for name, value in layout.rows.items():
            table = having(table, name, str(value))
            if not len(table):
                raise misfit(table, f"no row has {value!r} in the column {name!r}")
        self.table = table

    def parts(self) -> dict[str, Part]:
        """Return the assets by name. With the option symbol, return those that it names, or else all."""
        if self.layout.assets:
            return {symbol: Part(roles, symbol) for symbol, roles in roles_by_asset(self.layout).items()}
        keys = self.keys or (FILE,)
        picks = self.wanted.picks if self._keeps(keys, self.wanted.picks) else []
        rows = self._rows(self.whole())
        if picks:
            groups = {KEY_SEPARATOR.join(picks): rows}
        else:
            groups = split(rows, key_labels(self.table, keys[0], self._suffix))
        for key in keys[max(len(picks), 1) :]:
            instants = self._stamps(self.layout.columns).readings.nanoseconds
            groups = split_further(groups, key_labels(self.table, key), instants)
        is_named = bool(picks) or keys[0] not in (FILE, DATED_FILE)
        return {name: Part(self.layout.columns, name if is_named else None, rows) for name, rows in groups.items()}

    def whole(self) -> Part:
        return Part(self.layout.columns, None)

    def _keeps(self, keys: tuple[str, ...], picks: list[str]) -> bool:
        """Keep only the rows with these values of the keys, if there are any."""
        table = self.table
        for at, (key, value) in enumerate(zip(keys, picks, strict=False)):
            table = having(table, key, value, None if at else self._suffix)
        if not len(table) or len(picks) > len(keys):
            return False
        self.table = table
        return True

    @cached_property
    def is_complete(self) -> bool:
        """Whether it is a long table in which every row has a stamp and a price."""
        roles = self.layout.columns
        if self.layout.assets or "price" not in roles or len(self._stamps(roles).rows) < len(self.table):
            return False
        return not np.isnan(numbers_in(self.table, self._places[roles["price"]], self.layout.decimal)).any()

    def places_of(self, part: Part) -> dict[str, int]:
        """Return the column of each of an asset's values."""
        return {role: self._places[part.roles[role]] for role in VALUES if role in part.roles}

    def has_prices(self, part: Part) -> bool:
        return any(self._has(part, role) for role in _PRICES)

    def _has(self, part: Part, role: str) -> bool:
        if role not in part.roles:
            return False
        rows = self._rows(part)
        return has_numbers(self._prices(self._places[part.roles[role]], rows))

    def series(self, part: Part) -> tuple[IntArray, IntArray, FloatArray]:
        """Return an asset's rows, and the stamps and the prices of all rows."""
        at = self._places[part.roles.get("price") or part.roles["bid"]]
        instants = self._stamps(part.roles).readings.nanoseconds
        return self._rows(part), instants, numbers_in(self.table, at, self.layout.decimal)

    def ticks(self, part: Part) -> Ticks:
        takes_quotes = "bid" in part.roles and (self.wanted.quotes or not self._has(part, "price"))
        roles = ("bid", "ask") if takes_quotes else [role for role in _OF_A_BAR if role in part.roles]
        places = {role: self._places[part.roles[role]] for role in roles}
        rows = self._rows(part)
        # The rest of a bar may never be used, so what cannot be read there is missing.
        values = {role: (self._prices if role in _PRICES else self._numbers)(at, rows) for role, at in places.items()}
        values = {role: own for role, own in values.items() if role in _PRICES or has_numbers(own)}
        main = places[roles[0]]
        warn_of_a_cut_price(self.table, main, rows, numbers_in(self.table, main, self.layout.decimal))
        order, index = self._order(part)
        values = {role: own[order] for role, own in values.items()}
        cause = None if self.wanted.layout is None else disorder(values)
        if cause:
            raise misfit(self.table, cause)
        if takes_quotes and self.layout.carry_quotes and self.wanted.may_carry:
            values = {side: carried(own) for side, own in values.items()}
        self._check_labels(rows[order], index, values[roles[0]])
        frame = pd.DataFrame(values, index, copy=False)
        if self.layout.assets and self.wanted.every_asset:  # an empty row is a time at which only others traded
            frame = frame.dropna(how="all")
        name = "mid" if takes_quotes else self._field(main, part.symbol)
        found = Ticks(frame, name, self.described(part, places, index.tz), part.symbol)
        if not self.wanted.details or self.layout.assets:
            return found
        steps_back = 0 if isinstance(order, slice) else np.count_nonzero(order[1:] < order[:-1])
        return found._replace(details=self._details(rows[order], index), steps_back=int(steps_back))

    def _details(self, rows: IntArray, index: pd.DatetimeIndex) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for role, at in detail_places(self.table.header.names, self.wanted.details, self.layout.columns).items():
            if role.endswith("size"):
                columns[role] = numbers_in(self.table, at, self.layout.decimal)[rows]
            else:
                names, codes = self.table.labels(at)
                columns[role] = pd.Categorical.from_codes(codes[rows], pd.Index(names))
        return pd.DataFrame(columns, index, copy=False)

    def flat(self, parts: list[Part]) -> tuple[IntArray, Any, dict[str, FloatArray]] | None:
        """Return these assets' offsets, stamps and values at once, unless some asset's rows need work of their own."""
        roles = self.layout.columns
        if "price" not in roles or "bid" in roles or self.table.is_unended or self.wanted.start or self.wanted.end:
            return None
        own = [self._rows(part) for part in parts]
        rows = np.concatenate(own)
        offsets = np.cumsum([0, *map(len, own)])
        is_whole = len(rows) == len(self.table) and not (rows[1:] < rows[:-1]).any()
        taken = slice(None) if is_whole else rows
        readings = self._stamps(roles).readings.of_rows(taken)
        is_within = np.ones(len(rows) - 1, dtype=bool)  # a step between two rows of one asset
        is_within[offsets[1:-1] - 1] = False
        index = plain_index(readings, is_within, self.wanted.tz)
        if index is None:
            return None
        places = self.places_of(self.whole())
        values = {role: numbers_in(self.table, at, self.layout.decimal)[taken] for role, at in places.items()}
        if self.wanted.layout is not None and (len(self.table.origins) > 1 or disorder(values)):
            return None
        changing: set[int] = set()  # the assets within which some label changes
        for labels in self._labels.values():
            changes = np.flatnonzero((np.diff(labels.codes[taken]) != 0) & is_within)
            changing.update(np.unique(offsets.searchsorted(changes, "right") - 1).tolist())

        def check(asset: int) -> None:
            span = slice(offsets[asset], offsets[asset + 1])
            self._check_labels(rows[span], index[span], values["price"][span])

        for_each(check, {parts[asset].symbol or asset + 1: asset for asset in sorted(changing)})
        return offsets, index, values

    def _stamps(self, roles: Mapping[str, Any]) -> Stamps:
        return stamps_of(self.table, Time.of(roles, self.layout.time_format), self.layout.dayfirst, self.wanted.date)

    def _rows(self, part: Part) -> IntArray:
        """Return an asset's rows. One with no stamp is no row, unless it has a price."""
        if part.rows is not None:
            return part.rows
        stamped = self._stamps(part.roles).rows
        if len(stamped) < len(self.table):
            for name in (part.roles[role] for role in _PRICES if role in part.roles):
                self.table.once(("stamped", name), partial(self._check_stamped, part, name, stamped))
        return stamped

    def _check_stamped(self, part: Part, name: str, stamped: IntArray) -> None:
        is_lost = np.isfinite(numbers_in(self.table, self._places[name], self.layout.decimal))
        is_lost[stamped] = False
        if is_lost.any():
            error = BadCellError(int(is_lost.argmax()), "there is a price but no time. Mend or remove that row")
            raise self.table.blame(error, self._places[as_names(part.roles["time"])[0]])

    def _numbers(self, at: int, rows: IntArray) -> FloatArray:
        values = numbers_in(self.table, at, self.layout.decimal)
        return values if len(rows) == len(values) else values[rows]

    def _prices(self, at: int, rows: IntArray) -> FloatArray:
        values = self._numbers(at, rows)
        gaps = rows[np.isnan(values)]
        try:
            if len(gaps):
                numbers(take(self.table.columns[at], gaps), self.layout.decimal)
        except BadCellError as error:
            raise self.table.blame(BadCellError(gaps[error.args[0]], error.args[1]), at) from None
        return values

    def _order(self, part: Part) -> tuple[Any, pd.DatetimeIndex]:
        def find() -> tuple[Any, pd.DatetimeIndex]:
            rows = self._rows(part)
            own = rows if len(rows) < len(self.table) else slice(None)
            readings = self._stamps(part.roles).readings.of_rows(own)
            return in_time_order(readings, self.table.origin_of_rows()[own], self.wanted)

        # Assets that lie side by side share their stamps.
        return self.table.once(("order", Time.of(part.roles, None)), find) if part.rows is None else find()

    @cached_property
    def _labels(self) -> dict[str, Labels]:
        """The columns with few values that the layout does not use, and the files."""
        used = set(used_columns(self.layout))
        spare = Names({at: name for name, at in self._places.items() if at in self.table.columns and name not in used})
        places = [] if self.layout.assets else label_columns(self.table, spare)
        found = {spare[at]: self.table.labels(at) for at in places}
        if len(self.table.origins) > 1:
            found["file"] = key_labels(self.table, DATED_FILE)
        return found

    def _check_labels(self, rows: IntArray, index: Any, prices: FloatArray) -> None:
        for name, labels in self._labels.items():
            if len(labels.names) == 1:
                continue
            own = labels._replace(codes=labels.codes[rows])
            is_named = name in self._places and is_identifier(self.table, self._places[name])
            if is_named and self.wanted.layout is not None and takes_turns(own.codes, index.asi8):
                raise misfit(self.table, f"the column {name!r} holds several assets, and is not its symbol")
            if warn_of_a_roll(name, own, is_named, index, prices):
                return

    def _field(self, at: int, symbol: str | None) -> str:
        name = self.table.header.names[at]
        is_pair = len(self.table.header.levels) > 1
        return name.removeprefix(f"{symbol} ").removesuffix(f" {symbol}") if is_pair else name

    def described(self, part: Part, places: Mapping[str, int], zone: Any = None) -> str:
        time = Time.of(part.roles, None)
        roles = {"symbol": [key for key in self.keys if key not in (FILE, DATED_FILE)], "time": time.columns}
        roles |= {role: [self._field(at, part.symbol)] for role, at in places.items()}
        said = [f"{role} in {' and '.join(map(repr, names))}" for role, names in roles.items() if names]
        said += [f"only the rows whose {name!r} is {value!r}" for name, value in self.layout.rows.items()]
        if time.date == (FILE,):
            said.append(f"date from the {'option' if self.wanted.date else 'name'}")
        unstamped = len(self.table) - len(self._stamps(part.roles).rows)
        if unstamped:
            said.append(f"less {counted(unstamped, 'row')} with no time and no price")
        text = f"{self.table.form}{_NOTATIONS[self.layout.decimal]}{self.table.details}; {', '.join(said)}"
        return text if zone in (None, self.wanted.tz) else f"{text}; clock {zone}"


class SeveralAssetsError(InputError):
    """The rows are of more than one asset, and none was picked."""
