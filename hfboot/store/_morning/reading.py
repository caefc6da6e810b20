"""What the page reads of a store. None of it is from a later night than the page's."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot.report._figures import days_a_year, volatility
from hfboot.store._pinned import Pinned
from hfboot.store._returns import stored_returns
from hfboot.store._snapshot import Night, Snapshot, damaged
from hfboot.store._tables import RETURNS

Date = datetime.date
# The histories make most of a page's size, so those of a large market are shorter.
_MANY_SYMBOLS = 1000
_LONG = datetime.timedelta(days=365)
_SHORT = datetime.timedelta(weeks=18)  # which holds the nights that are compared, and those that they rest on
_SERIES = (
    "variance", "whole_day", "beta", "beta_low", "beta_high", "close_to_close", "value_at_risk", "breach", "scan_jumps",
)  # fmt: skip


@dataclass(frozen=True)
class Morning:
    version: int
    pinned: Pinned
    night: Night
    rows: pd.DataFrame  # the night's, by symbol
    jumps: pd.DataFrame  # the night's
    returns: pa.Table  # the night's, in the order of the rows
    dates: list[Date]  # the recent nights, of which the page's is the last
    symbols: "pd.Index[str]"  # all that those nights have
    past: dict[str, FloatArray]  # symbols x dates, with NaN for what is not known

    @property
    def date(self) -> Date:
        return self.dates[-1]

    @cached_property
    def places(self) -> IntArray:
        """Return where each of the night's rows is among the symbols."""
        return self.symbols.get_indexer(self.rows.index)

    @cached_property
    def has_day(self) -> BoolArray:
        return ~np.isnan(self.past["whole_day"])

    @cached_property
    def year(self) -> int:
        return days_a_year(np.array(self.dates, "M8[D]"))

    @cached_property
    def volatility(self) -> FloatArray:
        return np.asarray(volatility(self.past["variance"], self.year))


def read_morning(snapshot: Snapshot, date: Date | None) -> Morning:
    date = date or snapshot.last_date
    rows = snapshot.days(None, date, date).set_index("symbol")
    if rows.empty:
        raise InputError(_no_such_night(snapshot, date))
    night = snapshot.nights(date, date)[date]
    returns = stored_returns(snapshot.side(RETURNS), {date: night.returns})
    if len(returns) != len(rows):
        raise damaged(snapshot.location, RETURNS)

    names = [name for name in _SERIES if name in rows]
    start = date - (_SHORT if len(rows) > _MANY_SYMBOLS else _LONG)
    recent = snapshot.rows([*names, "jumps"], None, start, date)
    series = {name: np.asarray(recent[name].cast(pa.float64())) for name in names}
    if "scan_jumps" in series:
        is_scanned = ~np.isnan(series.pop("scan_jumps"))
        series["clear_jumps"] = np.where(is_scanned, _clear_jumps(recent["jumps"].combine_chunks()), np.nan)
    symbols = pc.unique(recent["symbol"]).sort()
    dates = pc.unique(recent["date"]).sort()
    cells = np.asarray(pc.index_in(recent["symbol"], symbols)), np.asarray(pc.index_in(recent["date"], dates))
    past = {name: np.full((len(symbols), len(dates)), np.nan) for name in series}
    for name, values in series.items():
        past[name][cells] = values
    return Morning(
        version=snapshot.version,
        pinned=snapshot.pinned,
        night=night,
        rows=rows,
        jumps=snapshot.jumps(None, date, date),
        returns=returns,
        dates=dates.to_pylist(),
        symbols=pd.Index(symbols.to_pylist()),
        past=past,
    )


def _clear_jumps(lists: pa.Array) -> IntArray:
    owners = pc.list_parent_indices(lists).filter(lists.flatten().field("clear"))
    return np.bincount(np.asarray(owners), minlength=len(lists))


def _no_such_night(snapshot: Snapshot, date: Date) -> str:
    dates = pc.unique(snapshot.table.read(["date"], [])["date"]).sort().to_pylist()
    earlier = [each for each in dates if each < date]
    later = [each for each in dates if each > date]
    nearest = " or ".join(map(str, earlier[-1:] + later[:1]))
    return (
        f"Version {snapshot.version} of the store has no night of {date}. Its nights run from {dates[0]} to "
        f"{dates[-1]}. Set --date to one of them, such as {nearest}."
    )
