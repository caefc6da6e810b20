"""The trades, or the quotes, of many symbols in flat columns, with an account of every row that is removed."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import offsets_of
from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._base.warning_kinds import TickWarning
from hfboot._days.assets import some_of
from hfboot.data.bars.runs import rows_within, spans_of
from hfboot.data.sessions.timetable import daily_sessions, parse_hours
from hfboot.data.ticks import _sweeps

Columns = dict[str, NDArray[Any]]
_ROUNDING = 1e-10  # of a price; far under any tick, and over the error of one that was written to 12 digits
_SINGLE_ROUNDING = 2.0**-23
_JUDGED_ROWS = 1000


class BarsError(InputError):
    """The rows are bars, and not ticks."""


class Tape:
    """A run is one symbol's rows in one session, in time order. No rule looks beyond a run, which may become empty.

    A tape is changed in place, a column at a time, so that a day of a market is never held twice.
    A column that is read-only is the caller's own.
    """

    def __init__(
        self,
        columns: Columns,
        names: dict[str, list[str]],
        symbols: list[str],
        offsets: IntArray,
        zone: datetime.tzinfo | None,
        *,
        is_named: bool,
        detected: str,
    ) -> None:
        self.columns = columns  # "time" has nanoseconds: in UTC if there is a zone, and else on the exchange's clock
        self.names = names  # of the codes in the columns of text
        self.symbols = symbols
        self.zone = zone
        self.is_named = is_named  # or else its one symbol is only the name of a file
        self.detected = detected
        self.edges = offsets  # where each run starts, and where the last ends
        self.owners = np.arange(len(symbols))  # the symbol of each run
        self.opens = np.zeros(len(symbols), np.int64)  # of each run's session
        self.closes = self.opens
        self.removed: dict[str, IntArray] = {}  # each rule's count for each symbol
        self.kind = "trades" if "price" in columns else "quotes"
        self.tolerance = _tolerance(columns["price" if self.kind == "trades" else "bid"])
        self._kept: BoolArray | None = None

    def __len__(self) -> int:
        return len(self.columns["time"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @property
    def named_symbols(self) -> list[str] | None:
        return self.symbols if self.is_named else None

    def own(self, name: str) -> NDArray[Any]:
        """Return a column that may be changed."""
        if not self.columns[name].flags.writeable:
            self.columns[name] = self.columns[name].copy()
        return self.columns[name]

    def runs(self, chosen: NDArray[Any] | bool = True) -> Iterator[tuple[int, slice]]:
        """Yield the number and the rows of each chosen run that has some."""
        for run in np.flatnonzero(np.logical_and(np.diff(self.edges), chosen)).tolist():
            yield run, slice(int(self.edges[run]), int(self.edges[run + 1]))

    def by_symbol(self, of_runs: NDArray[Any]) -> IntArray:
        return np.bincount(self.owners, of_runs, len(self.symbols)).astype(np.int64)

    def counts(self) -> IntArray:
        return self.by_symbol(np.diff(self.edges))

    def count_by_run(self, mask: BoolArray) -> IntArray:
        counts = np.empty(len(self.owners), np.int64)
        _sweeps.count_by_run(mask.view(np.uint8), edges=self.edges, out=counts)
        return counts

    # Removing rows

    def mark(self, rule: str, is_bad: BoolArray) -> IntArray:
        """Count under this rule the rows that no earlier one has marked, and return each symbol's count."""
        counts = np.zeros(len(self.symbols), np.int64)
        if is_bad.any():
            is_new = is_bad if self._kept is None else is_bad & self._kept
            counts = self.by_symbol(self.count_by_run(is_new))
            self._kept = ~is_bad if self._kept is None else self._kept & ~is_bad
        self.removed[rule] = counts
        return counts

    def is_kept(self, rows: slice) -> BoolArray:
        return np.ones(rows.stop - rows.start, bool) if self._kept is None else self._kept[rows]

    def sweep(self) -> None:
        """Remove the rows that are marked."""
        if self._kept is not None:
            self.edges = offsets_of(self.count_by_run(self._kept))
            for name in self.columns:
                out = np.empty(self.edges[-1], self[name].dtype)
                _sweeps.keep(self[name], kept=self._kept.view(np.uint8), out=out)
                self.columns[name] = out
        self._kept = None

    def drop(self, rule: str, is_bad: BoolArray) -> IntArray:
        counts = self.mark(rule, is_bad)
        self.sweep()
        return counts

    def cut(self, hours: str | None, zone: datetime.tzinfo | None) -> None:
        """Part each symbol's rows into sessions on this zone's clock, and mark those outside the hours."""
        self.zone = self.zone and (zone or self.zone)
        stamps = self["time"]
        first = int(stamps[self.edges[:-1]].min())
        last = int(stamps[self.edges[1:] - 1].max())
        _, opens, closes = daily_sessions(first, last, parse_hours(hours), self.zone, {})
        closes = closes - np.append(closes[:-1] == opens[1:], False)  # an instant belongs to one session
        spans = spans_of(stamps, self.edges, opens, closes)
        self.mark("outside the hours", ~rows_within(spans.starts, spans.stops, len(self)))
        if not len(spans.starts):
            raise InputError(
                f"None of the {len(self):,} {self.kind} lies within the hours {hours} on the clock of "
                f"{self.zone or 'their stamps'}. Set the option hours or the option tz."
            )
        # Until the next sweep, a run also holds the marked rows beside it.
        self.edges = np.concatenate([[0], spans.starts[1:], [len(self)]])
        self.owners = spans.assets
        self.opens = opens[spans.places]
        self.closes = closes[spans.places]

    def is_last_at_stamp(self) -> BoolArray:
        is_last = np.ones(len(self), bool)
        np.not_equal(self["time"][1:], self["time"][:-1], out=is_last[:-1])
        is_last[self.edges[self.edges > 0] - 1] = True
        return is_last

    # Telling

    def tell(self, counts: IntArray, what: str) -> None:
        """Warn of so many of each symbol's rows, if there are any."""
        if counts.any():
            symbols = [self.symbols[number] for number in np.flatnonzero(counts)]
            whose = f" of {some_of(symbols)}" if self.is_named else ""
            warn(f"Some {self.kind}{whose}, {counts.sum():,} in all, {what}", TickWarning)

    def times(self, stamps: IntArray) -> pd.DatetimeIndex:
        if self.zone is None:
            return pd.DatetimeIndex(stamps.view("datetime64[ns]"), name="time", copy=False)
        return pd.DatetimeIndex(stamps, dtype=pd.DatetimeTZDtype("ns", self.zone), name="time", copy=False)

    def frame(self) -> pd.DataFrame:
        """Return the rows indexed by time, one symbol after another."""
        found: dict[str, Any] = {}
        if self.is_named:
            codes = np.arange(len(self.symbols), dtype=np.min_scalar_type(-len(self.symbols) - 1))
            found["symbol"] = _categories(codes.repeat(self.counts()), self.symbols)
        for name in self.columns:
            found[name] = _categories(self[name], self.names[name]) if name in self.names else self.own(name)
        index = self.times(found.pop("time"))
        return pd.DataFrame(found, index, copy=False)


def _categories(codes: NDArray[Any], names: list[str]) -> Any:
    return pd.Categorical.from_codes(codes, pd.Index(names), validate=False)


def _tolerance(prices: FloatArray) -> float:
    """Return the share of a price within which another is the same. It is wider for prices once held in 32 bits."""
    some = prices[:: 1 + len(prices) // _JUDGED_ROWS]
    with np.errstate(over="ignore"):
        return _SINGLE_ROUNDING if np.array_equal(some, some.astype(np.float32), equal_nan=True) else _ROUNDING


def is_price(values: FloatArray) -> BoolArray:
    return (values > 0) & (values < np.inf)


def part(column: NDArray[Any] | None, rows: slice) -> Any:
    """Return these rows of a column that a tape may lack."""
    return None if column is None else column[rows]
