"""The rows of the nights that changed, and of the later ones that rest on them.

A night goes through three steps, each of which sees only that night and earlier ones: its answers, under the profiles
of its month; its gap from the night before; and the forecast for the day after it.
"""

import datetime
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.errors import HfbootWarning
from hfboot._base.types import Columns
from hfboot._days.record import flag_words
from hfboot._profile.profile import Profile
from hfboot.store._answers import Answers, answer_night
from hfboot.store._columns import as_column, days_schema
from hfboot.store._flags import RECENT, flag_warnings, flags_of, other_problems, with_nights
from hfboot.store._intake import Change
from hfboot.store._past import FIELDS, Past
from hfboot.store._pinned import Pinned
from hfboot.store._profiles import (
    LONGEST_WAIT,
    YEAR,
    fit_block,
    fitting_nights,
    in_blocks,
    profiles_in,
    profiles_table,
    stored_profiles,
)
from hfboot.store._returns import digest, stored_returns
from hfboot.store._risk import FORECAST, forecast_night, judged
from hfboot.store._snapshot import Night, Snapshot, damaged
from hfboot.store._tables import PROFILES, RETURNS, Table, key_of
from hfboot.store._tasks import Tasks

Date = datetime.date
# No row rests on a night that is longer ago. A split is judged by recent days, a forecast is fitted on a year of
# them, and it is judged within as many again. A profile reaches less far.
REACH = RECENT + YEAR + RECENT
assert REACH > YEAR + LONGEST_WAIT


class Redoing:
    """The changed nights' returns are in their table already."""

    def __init__(
        self, location: str, snapshot: Snapshot | None, pinned: Pinned, changes: Mapping[Date, Change]
    ) -> None:
        self._location = location
        self._snapshot = snapshot
        self._pinned = pinned
        self._changes = changes
        self._returns = Table.open(location, RETURNS)
        first = min(changes)
        self._stored = {} if snapshot is None else snapshot.nights(first - REACH, max(changes) + REACH)
        keys = {date: night.returns for date, night in self._stored.items()}
        self._keys = dict(sorted((keys | {date: change.key for date, change in changes.items()}).items()))
        self.dates = [date for date in self._keys if date >= first]
        self._past = self._earlier_days()
        self._forecasts = self._earlier_forecasts()  # by the date that made them
        self.nights: dict[Date, Night] = {}
        self.night_keys: dict[Date, int] = {}
        self.warnings: dict[Date, list[HfbootWarning]] = {}

    def rows(self, tasks: Tasks) -> Iterator[pa.Table]:
        """Yield each night's rows. The nights that share their profiles are computed side by side."""
        known = list(self._keys)
        for fitted_on, group in groupby(self.dates, lambda date: fitting_nights(date, known)):
            dates = list(group)
            key = key_of([self._keys[date] for date in fitted_on], self._pinned.settings.periodicity)
            profiles = self._profiles(fitted_on, key, tasks) if fitted_on else {}
            asked = ((self._returns_of(date), profiles, self._pinned, tasks.threads) for date in dates)
            answers = dict(zip(dates, tasks.map(answer_night, asked), strict=True))
            for date in dates:
                self._add_the_night(date, answers[date].columns)
                self._record(date, answers[date], key, fitted_on)
            if self._pinned.settings.asks("risk"):
                histories = ((self._past.up_to(date, YEAR), answers[date].columns["symbol"]) for date in dates)
                for date, forecast in zip(dates, tasks.map(forecast_night, histories), strict=True):
                    self._add_the_risk(date, answers[date].columns, forecast)
            yield from (self._as_table(date, answers[date]) for date in dates)

    def _earlier_days(self) -> Past:
        symbols = {symbol for change in self._changes.values() for symbol in change.rows["symbol"].to_pylist()}
        if self._snapshot is None:
            return Past.blank(symbols, self._keys)
        rows = self._snapshot.rows(FIELDS, None, min(self._keys), max(self._keys))
        past = Past.blank(symbols.union(pc.unique(rows["symbol"]).to_pylist()), self._keys)
        rows = rows.filter(pc.field("date") < self.dates[0])
        columns = {name: flags_of(rows[name]) if name == "flags" else np.asarray(rows[name]) for name in FIELDS}
        past.enter(rows["symbol"], rows["date"], columns)
        return past

    def _earlier_forecasts(self) -> dict[Date, Columns]:
        """Return what the night before the first one forecast."""
        before = [date for date in self._keys if date < self.dates[0]]
        if self._snapshot is None or not before or not self._pinned.settings.asks("risk"):
            return {}
        rows = self._snapshot.rows(FORECAST, None, before[-1], before[-1])
        return {before[-1]: {name: np.asarray(rows[name]) for name in ("symbol", *FORECAST)}}

    def _returns_of(self, date: Date) -> pa.Table:
        if date in self._changes:
            return self._changes[date].rows
        rows = stored_returns(self._returns, {date: self._keys[date]})
        if digest(date, rows) != self._keys[date]:
            raise damaged(self._location, RETURNS)
        return rows

    def _profiles(self, dates: tuple[Date, ...], key: int, tasks: Tasks) -> dict[str, Profile]:
        table = Table.open(self._location, PROFILES)
        profiles = stored_profiles(table, dates[-1], key)
        if profiles is not None:
            return profiles
        keys = {date: self._keys[date] for date in dates}
        past = self._past.up_to(dates[-1], dates[-1] - dates[0])
        counts = dict(zip(past.symbols.tolist(), past.has_day.sum(axis=1).tolist(), strict=True))

        def history(symbols: list[str]) -> pa.Table:
            rows = stored_returns(self._returns, keys, symbols)
            if len(rows) != sum(counts[symbol] for symbol in symbols):
                raise damaged(self._location, RETURNS)
            return rows

        histories = ((history(block), self._pinned, tasks.threads) for block in in_blocks(list(counts)))
        blocks = list(tasks.map(fit_block, histories))
        table.append(profiles_table(dates[-1], key, blocks))
        return profiles_in(blocks)

    def _add_the_night(self, date: Date, columns: Columns) -> None:
        self._past.enter(columns["symbol"], date, columns)
        columns |= with_nights(self._past.up_to(date, RECENT, columns["symbol"]), self._pinned)
        self._past.enter(columns["symbol"], date, columns)

    def _add_the_risk(self, date: Date, columns: Columns, forecast: Columns) -> None:
        before = next((made for made_on, made in self._forecasts.items() if date - made_on <= RECENT), None)
        columns |= judged(before, columns) | forecast
        self._forecasts = {date: forecast | {"symbol": columns["symbol"]}}

    def _record(self, date: Date, answers: Answers, profiles_key: int, fitted_on: tuple[Date, ...]) -> None:
        profiles = profiles_key if fitted_on else None
        fitted_to = str(fitted_on[-1]) if fitted_on else None
        flagged = flag_warnings(answers.columns)
        others = other_problems(answers.columns, self._past.symbols_before(date, RECENT), self._pinned.market)
        problems = [*map(str, flagged), *others]
        if date in self._changes:
            change = self._changes[date]
            self.warnings[date] = [*change.warnings, *change.missing, *flagged]
            said = list(dict.fromkeys([*change.earlier_warnings, *map(str, change.warnings)]))
        else:
            said = self._stored[date].warnings
        self.nights[date] = Night(self._keys[date], profiles, fitted_to, problems, said, answers.market)
        self.night_keys[date] = key_of(self._keys[date], profiles, problems, answers.market)

    def _as_table(self, date: Date, answers: Answers) -> pa.Table:
        count = len(answers.jumps)
        columns: dict[str, Any] = answers.columns | {
            "date": pa.repeat(date, count),
            "flags": flag_words(answers.columns["flags"]),
            "jumps": answers.jumps,
            "night": pa.repeat(self.night_keys[date], count),
        }
        schema = days_schema(self._pinned)
        return pa.table(
            [as_column(columns.get(each.name, pa.nulls(count)), each.type) for each in schema], schema=schema
        )
