"""A store as it was at one version."""

import datetime
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError
from hfboot._days.panel import Panel, panel_of
from hfboot._profile.profile import Profile
from hfboot.store._columns import INNER
from hfboot.store._flags import flags_of
from hfboot.store._pinned import Pinned
from hfboot.store._profiles import stored_profiles
from hfboot.store._returns import as_market, stored_returns
from hfboot.store._tables import DAYS, NIGHTS, PROFILES, RETURNS, Table, among, between, keyed

Date = datetime.date
_BY_SYMBOL = [("symbol", "ascending"), ("date", "ascending")]


class Night(NamedTuple):
    """What belongs to a date, and to no one symbol."""

    returns: int  # the key of its returns
    profiles: int | None  # and that of the profiles which it used
    fitted_to: str | None  # the last date that those rest on
    problems: list[str]  # which its rows show
    warnings: list[str]  # which its files gave when they were read
    market: dict[str, Any]  # the market-wide test's status, pvalue and jumps; empty if jumps are not asked about


def nights_table(nights: Mapping[Date, Night], keys: Mapping[Date, int]) -> pa.Table:
    records = [json.dumps(night._asdict()) for night in nights.values()]
    return pa.table({"date": list(nights), "key": [keys[date] for date in nights], "night": records})


@dataclass(frozen=True)
class Snapshot:
    """Later updates do not show in it."""

    location: str
    table: Table  # of days
    pinned: Pinned

    @classmethod
    def find(cls, location: str) -> Self | None:
        """Return the latest version, if there is a store."""
        table = Table.open(location, DAYS)
        return None if table.delta is None else cls(location, table, Pinned.from_json(table.description, table.uri))

    @classmethod
    def open(cls, location: str, version: int | None = None) -> Self:
        latest = cls.find(location)
        if latest is None:
            raise InputError(f"There is no store at {location}. Make one with hfboot update, or Store.update.")
        if version is None:
            return latest
        check_integer("version", version, 0)
        if version > latest.version:
            raise InputError(f"There is no version {version}. This store has those from 0 to {latest.version}.")
        return cls(location, Table.open(location, DAYS, int(version)), latest.pinned)

    @property
    def version(self) -> int:
        assert self.table.version is not None
        return self.table.version

    @cached_property
    def last_date(self) -> Date:
        dates = self.table.read(["date"], [among("month", self.table.months()[-1:])])
        last: Date = pc.max(dates["date"]).as_py()
        return last

    def rows(
        self,
        columns: Sequence[str],
        symbols: Iterable[str] | None = None,
        start: Date | None = None,
        end: Date | None = None,
    ) -> pa.Table:
        """Return the symbol, the date and these columns, in no certain order."""
        conditions = between(start, end) + ([] if symbols is None else [among("symbol", symbols)])
        return self.table.read(["symbol", "date", *columns], conditions)

    def days(
        self,
        symbols: Iterable[str] | None = None,
        start: Date | None = None,
        end: Date | None = None,
        columns: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        if columns is None:
            columns = [name for name in self.table.schema.names[2:] if name not in INNER]
        return _as_frame(self.rows(columns, symbols, start, end).sort_by(_BY_SYMBOL))

    def jumps(
        self, symbols: Iterable[str] | None = None, start: Date | None = None, end: Date | None = None
    ) -> pd.DataFrame:
        rows = self.rows(["jumps"], symbols, start, end).sort_by(_BY_SYMBOL)
        lists = rows["jumps"].combine_chunks()
        jumps = rows.drop_columns("jumps").take(pc.list_parent_indices(lists))
        for field, values in zip(lists.type.value_type, lists.flatten().flatten(), strict=True):
            jumps = jumps.append_column(field.name, values)
        frame = _as_frame(jumps)
        return frame if self.pinned.zone is None else frame.assign(time=frame["time"].dt.tz_convert(self.pinned.zone))

    def nights(self, start: Date | None = None, end: Date | None = None) -> dict[Date, Night]:
        """Return each stored date's record, in order."""
        named = self.table.read(["date", "night"], between(start, end)).group_by(["date", "night"]).aggregate([])
        keys = dict(zip(named["date"].to_pylist(), named["night"].to_pylist(), strict=True))
        rows = self.side(NIGHTS).read(["key", "night"], keyed(keys))
        records = dict(zip(rows["key"].to_pylist(), rows["night"].to_pylist(), strict=True))
        if not records.keys() >= set(keys.values()):
            raise damaged(self.location, NIGHTS)
        return {date: Night(**json.loads(records[keys[date]])) for date in sorted(keys)}

    def panel(self, symbols: Sequence[str] | None = None, start: Date | None = None, end: Date | None = None) -> Panel:
        """Return the stored returns, with their clock, highs, lows, nights and flags."""
        rows = self.rows(["overnight", "close_to_close", "flags"], symbols, start, end).sort_by(_BY_SYMBOL)
        if not len(rows):
            raise InputError("The store has no day of these symbols and dates.")
        keys = {date: night.returns for date, night in self.nights(start, end).items()}
        days = as_market(stored_returns(self.side(RETURNS), keys, symbols), self.pinned)
        if len(days) != len(rows):
            raise damaged(self.location, RETURNS)
        assert days.record is not None
        record = days.record._replace(
            overnight=np.asarray(rows["overnight"]),
            close_to_close=np.asarray(rows["close_to_close"]),
            flags=flags_of(rows["flags"]),
        )
        return panel_of(days._replace(record=record))

    def profiles(self, date: Date | None = None) -> dict[str, Profile]:
        """Return the profiles that a stored date used, by default the last. A young store has none."""
        date = date or self.last_date
        night = self.nights(date, date)[date]
        if night.profiles is None or night.fitted_to is None:
            return {}
        profiles = stored_profiles(self.side(PROFILES), Date.fromisoformat(night.fitted_to), night.profiles)
        if profiles is None:
            raise damaged(self.location, PROFILES)
        return profiles

    def side(self, name: str) -> Table:
        table = Table.open(self.location, name)
        if table.delta is None:
            raise damaged(self.location, name)
        return table


def damaged(location: str, name: str) -> InputError:
    return InputError(f"{location} lacks rows of its table {name}. Restore the whole folder, and not days alone.")


def _as_frame(rows: pa.Table) -> pd.DataFrame:
    """Give truths that may be unknown one dtype, whether or not any is."""
    frame: pd.DataFrame = rows.to_pandas(date_as_object=False)
    return frame.astype({"date": "M8[s]"} | ({"breach": "boolean"} if "breach" in frame else {}))
