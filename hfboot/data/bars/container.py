"""The bars or ticks of one asset or of many, as arrays: one asset after another, and each in time order."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import offsets_of
from hfboot._base.durations import DAY
from hfboot._base.errors import HfbootWarning, InputError
from hfboot._base.optional import pd
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.record import Flag
from hfboot.data.bars.runs import spans_of
from hfboot.data.bars.telling import call_for_assets, tell_of_left_out, warn_of_assets
from hfboot.data.zones import leads_of

_Found = TypeVar("_Found")
OPTIONAL = ("open", "high", "low", "volume")
_COLUMNS = ("stamps", "close", *OPTIONAL, "length", "traded", "flags")


class Bars(NamedTuple):
    """Every asset has at least one row."""

    stamps: IntArray  # as the file has them, in nanoseconds: UTC if there is a zone, and else its clock's readings
    zone: datetime.tzinfo | None
    close: FloatArray
    open: FloatArray | None
    high: FloatArray | None
    low: FloatArray | None
    volume: FloatArray | None
    length: IntArray  # of each bar; zero for ticks
    traded: BoolArray
    flags: NDArray[np.uint16]  # which each row hands on to its day
    offsets: IntArray  # where each asset's rows start, and where the last one's end
    symbols: tuple[Any, ...] | None  # None for a lone asset, which messages need not name

    @classmethod
    def of(cls, close: pd.Series, rest: pd.DataFrame | None = None) -> Bars:
        """Take one asset's closes in time order, and any of the columns open, high, low and volume for those rows."""
        index: Any = close.index
        columns = {} if rest is None else {str(name): column.to_numpy() for name, column in rest.items()}
        return cls.of_columns(index.asi8, index.tz, columns | {"price": close.to_numpy()}, np.array([0, len(close)]))

    @classmethod
    def of_columns(
        cls,
        stamps: IntArray,
        zone: datetime.tzinfo | None,
        columns: Mapping[str, NDArray[Any]],
        offsets: IntArray,
        symbols: Sequence[Any] | None = None,
    ) -> Bars:
        def column(name: str) -> FloatArray | None:
            return np.ascontiguousarray(columns[name], np.float64) if name in columns else None

        return cls(
            stamps=np.ascontiguousarray(stamps),
            zone=zone,
            close=np.ascontiguousarray(columns["price"], np.float64),
            open=column("open"),
            high=column("high"),
            low=column("low"),
            volume=column("volume"),
            length=np.zeros(len(stamps), np.int64),
            traded=np.ones(len(stamps), bool),
            flags=np.zeros(len(stamps), np.uint16),
            offsets=offsets,
            symbols=None if symbols is None else tuple(symbols),
        )

    # The rows

    def take(self, rows: NDArray[Any] | slice) -> Bars:
        """Keep these rows, which may be reordered only within a lone asset. An asset left with none is dropped."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        columns = {name: values[rows] for name, values in self._columns().items()}
        if self.symbols is None:
            return self._replace(**columns, offsets=np.array([0, len(columns["stamps"])]))
        counts = np.diff(np.arange(len(self.stamps))[rows].searchsorted(self.offsets))
        symbols = tuple(self.symbols[number] for number in np.flatnonzero(counts).tolist())
        return self._replace(**columns, offsets=offsets_of(counts[counts > 0]), symbols=symbols)

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _COLUMNS if getattr(self, name) is not None}

    def less(self, columns: Iterable[str]) -> Bars:
        blanks: dict[str, Any] = dict.fromkeys(columns)
        return self._replace(**blanks)

    def flagged(self, rows: NDArray[Any], flag: Flag) -> Bars:
        flags = self.flags.copy()
        flags[rows] |= np.uint16(flag)
        return self._replace(flags=flags)

    def scaled(self, factors: FloatArray, *names: str) -> Bars:
        """Multiply those of these prices that the bars have."""
        scaled: dict[str, Any] = {name: prices * factors for name, prices in self._columns().items() if name in names}
        return self._replace(**scaled)

    def times(self, rows: Any = slice(None)) -> pd.DatetimeIndex:
        index = pd.DatetimeIndex(self.stamps[rows].view("datetime64[ns]"))
        return index if self.zone is None else index.tz_localize("UTC").tz_convert(self.zone)

    def have_one_price(self, rows: Any = slice(None)) -> BoolArray:
        """Tell the bars within which the price did not move, as far as they show."""
        if self.high is not None and self.low is not None:
            return np.asarray(self.high[rows] == self.low[rows])
        closes = self.close[rows]
        return np.ones(len(closes), bool) if self.open is None else np.asarray(self.open[rows] == closes)

    def gaps(self) -> IntArray:
        """Return the time from each row to the next; a whole day after an asset's last."""
        gaps = np.empty_like(self.stamps)
        np.subtract(self.stamps[1:], self.stamps[:-1], out=gaps[:-1])
        gaps[self.offsets[1:] - 1] = DAY
        return gaps

    def pauses(self) -> IntArray:
        """Return the time from the end of each bar to the start of the next; a whole day after an asset's last."""
        pauses = self.gaps()
        pauses -= self.length
        pauses[self.offsets[1:] - 1] = DAY
        return pauses

    def are_replaced(self) -> BoolArray:
        """Tell the rows whose stamp the next row has too."""
        are_replaced = np.empty(len(self.stamps), bool)
        np.equal(self.stamps[1:], self.stamps[:-1], out=are_replaced[:-1])
        are_replaced[self.offsets[1:] - 1] = False
        return are_replaced

    def first_and_last(self) -> tuple[int, int]:
        """Return the earliest stamp and the latest."""
        return int(self.stamps[self.offsets[:-1]].min()), int(self.stamps[self.offsets[1:] - 1].max())

    def day_edges(self) -> IntArray:
        """Return the first row of each asset's each date on the stamps' own clock, and the number of rows."""
        first, last = self.first_and_last()
        days = np.arange(first // DAY, last // DAY + 2)
        midnights = days * DAY - leads_of(days, self.zone)
        dates = spans_of(self.stamps, self.offsets, np.append(min(first, midnights[0]), midnights), None)
        return np.append(dates.starts, len(self.stamps))

    # The assets

    @property
    def n_assets(self) -> int:
        return len(self.offsets) - 1

    @property
    def counts(self) -> IntArray:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def spans(self) -> IntArray:
        """The time from each asset's first stamp to its last."""
        return self.stamps[self.offsets[1:] - 1] - self.stamps[self.offsets[:-1]]

    def rows_of(self, number: int) -> slice:
        return slice(int(self.offsets[number]), int(self.offsets[number + 1]))

    def owners_of(self, rows: IntArray) -> IntArray:
        return self.offsets.searchsorted(rows, side="right") - 1

    def having(self, mask: BoolArray) -> BoolArray:
        """Tell the assets that have any of these rows."""
        return np.asarray(np.logical_or.reduceat(mask, self.offsets[:-1]))

    def alone(self, number: int) -> Bars:
        """Return one asset alone, with no copy."""
        return self._replace(symbols=None).take(self.rows_of(number))

    def asset(self, number: int) -> Bars:
        """Return one asset alone, less the columns in which it has nothing."""
        alone = self.alone(number)
        return alone.less(name for name in OPTIONAL if not _has_any(getattr(alone, name)))

    def of_assets(self, kept: BoolArray) -> Bars:
        return self if kept.all() else self.take(kept.repeat(self.counts))

    def each(self, chosen: BoolArray, function: Callable[[int], _Found]) -> dict[int, _Found]:
        """Call a function with each chosen asset's number. Its errors and warnings name the asset."""
        numbers: list[int] = np.flatnonzero(chosen).tolist()
        if self.symbols is None:
            return {number: function(number) for number in numbers}
        found = call_for_assets(function, {self.symbols[number]: number for number in numbers})
        return dict(zip(numbers, found, strict=True))

    def mended(self, chosen: BoolArray, mend: Callable[[Bars], Bars]) -> Bars:
        """Replace each chosen asset by what a function makes of it alone."""
        changed = self.each(chosen, lambda number: mend(self.alone(number)))
        if not changed or self.symbols is None:
            return changed.get(0, self)
        whole = self._replace(symbols=None)
        counts = self.counts
        pieces = []
        done = 0
        for number, bars in changed.items():
            pieces += [whole.take(slice(done, self.offsets[number])), bars]
            counts[number] = len(bars.stamps)
            done = self.offsets[number + 1]
        return _end_to_end([*pieces, whole.take(slice(done, None))], counts, self.symbols)

    def warn(self, chosen: BoolArray, kind: type[HfbootWarning], message: Callable[[int], str]) -> None:
        """Warn once, with the message for the first chosen asset."""
        warn_of_assets(self.symbols, chosen, kind, message)

    def without(self, refused: BoolArray, reason: Callable[[int], str]) -> Bars:
        """Leave these assets out with a warning, or raise if that leaves none."""
        numbers: list[int] = np.flatnonzero(refused).tolist()
        if not numbers:
            return self
        if self.symbols is None:
            raise InputError(reason(0))
        symbols = [self.symbols[number] for number in numbers]
        tell_of_left_out(symbols, self.n_assets, reason(numbers[0]))
        return self.of_assets(~refused)


def _has_any(values: FloatArray | None) -> bool:
    return values is not None and bool(values[0] > 0 or (values > 0).any())


def markets_of(assets: Mapping[Any, Bars]) -> list[Bars]:
    """Join the lone assets that have the same clock and the same columns."""
    kinds: dict[object, dict[Any, Bars]] = {}
    for symbol, bars in assets.items():
        kinds.setdefault((str(bars.zone), *bars._columns()), {})[symbol] = bars  # noqa: SLF001
    return [
        _end_to_end(list(alike.values()), np.array([len(bars.stamps) for bars in alike.values()]), tuple(alike))
        for alike in kinds.values()
    ]


def _end_to_end(pieces: Sequence[Bars], counts: IntArray, symbols: tuple[Any, ...]) -> Bars:
    names = pieces[0]._columns()  # noqa: SLF001
    columns: dict[str, Any] = {name: np.concatenate([getattr(piece, name) for piece in pieces]) for name in names}
    return pieces[0]._replace(**columns, offsets=offsets_of(counts), symbols=symbols)
