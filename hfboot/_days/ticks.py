"""Several assets' ticks at their own times: one day of them at a time, and that day in refresh time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import as_numbers
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days import _ticks
from hfboot._days.intraday import IntradayReturns, days_in
from hfboot._days.panel import Panel, for_each

# Summed log returns that should cancel can leave this much, and no two prices are so close.
_ROUNDING = 1e-14
# An asset that misses this share of another's ticks has their covariance biased by about as much.
_MUCH_OF_A_DAY = 0.1
_FEW_TICKS = 10
_HALT = 20  # mean waits between an asset's ticks
_USE_A_PANEL = "Pass intraday_panel(prices, 'tick', tz=...), which puts them on one."

_Path = tuple[IntArray, FloatArray]  # times, and log prices up to a constant


class TickDay(NamedTuple):
    """The ticks of the assets that have at least two on a day, one asset after another."""

    assets: IntArray  # their places among all the symbols
    times: IntArray
    levels: FloatArray
    first: IntArray
    last: IntArray

    def among(self, chosen: list[int]) -> "TickDay":
        return self._replace(assets=self.assets[chosen], first=self.first[chosen], last=self.last[chosen])

    def refreshed(self) -> tuple[IntArray, FloatArray]:
        """Return the refresh times, and each asset's returns between them."""
        most = int((self.last - self.first).min()) + 1
        rows = np.empty((most, len(self.assets)), np.int64)
        times = np.empty(most, np.int64)
        count = _ticks.refresh_rows(self.times, first=self.first, last=self.last, rows=rows, refresh_times=times)
        returns = np.diff(self.levels.take(rows[:count].T))
        returns[np.abs(returns) < _ROUNDING] = 0
        return times[:count], returns

    def are_partial(self) -> BoolArray:
        """Tell the assets that miss much of another's trading: before their first tick, after their last, or halted."""
        own_times = [self.times[first : last + 1] for first, last in zip(self.first, self.last, strict=True)]
        halts, resumptions = np.reshape([_halt(times) for times in own_times], (-1, 2)).T
        opens = self.times[self.first]
        closes = self.times[self.last]
        is_partial = np.zeros(len(self.assets), bool)
        for times in own_times:
            covered = times.searchsorted(closes, "right") - times.searchsorted(opens)
            in_halt = (times.searchsorted(resumptions) - times.searchsorted(halts, "right")).clip(0)
            is_partial |= len(times) - covered + in_halt > max(_FEW_TICKS, _MUCH_OF_A_DAY * len(times))
        return is_partial

    def hayashi_yoshida(self) -> FloatArray:
        half = np.zeros((len(self.assets), len(self.assets)))
        bits = (len(self.assets) - 1).bit_length()
        span = self.times[self.last].max() - self.times[self.first].min()
        if int(span + 1).bit_length() + bits > 63:  # a day's nanoseconds leave room for 65,536 assets
            raise InputError(f"{len(self.assets):,} assets are too many for one matrix. Pass fewer.")
        _ticks.overlap_sums(self.times, self.levels, first=self.first, last=self.last, asset_bits=bits, out=half)
        return np.asarray(half + half.T)


def _halt(times: IntArray) -> IntArray:
    """Return the ends of an asset's longest wait for a tick if chance cannot explain it, and else one time twice."""
    waits = np.diff(times)
    longest = waits.argmax()
    if waits[longest] > _HALT * waits.mean():
        return times[[longest, longest + 1]]
    return times[[longest, longest]]


class TickDays:
    """The days of a panel with times, or of a mapping of prices, whose days are then calendar dates."""

    def __init__(self, given: Any) -> None:
        if hasattr(given, "columns") and hasattr(given, "items"):
            if not isinstance(given.index, pd.DatetimeIndex) or any(kind.kind == "O" for kind in given.dtypes):
                raise TypeError(
                    "A frame must be indexed by time, with a column of prices for each asset. For a table with a row "
                    "a trade, pass read_panel(table)."
                )
            given = dict(given.items())
        if not isinstance(given, Mapping) or not given:
            raise TypeError("prices must map each symbol to a Series of prices indexed by time, as read_panel gives.")
        self.symbols = tuple(given)
        self._paths = list(for_each(_of_returns if isinstance(given, Panel) else _of_prices, given).values())
        if not isinstance(given, Panel) and len({str(prices.index.tz) for prices in given.values()}) > 1:
            raise InputError(f"The assets' stamps are on different clocks. {_USE_A_PANEL}")
        self.dates: NDArray[np.datetime64] = np.array(sorted(set().union(*self._paths)), "datetime64[D]")
        if not len(self.dates):
            raise InputError("There are no prices: every series is empty, or every value is missing.")

    def days(self, positions: Sequence[int]) -> Iterator[TickDay]:
        for date in self.dates[list(positions)].tolist():
            found = {at: own[date] for at, own in enumerate(self._paths) if date in own and len(own[date][0]) > 1}
            counts = np.array([len(times) for times, _ in found.values()], np.int64)
            times = np.concatenate([np.empty(0, np.int64), *(path[0] for path in found.values())])
            levels = np.concatenate([np.empty(0), *(path[1] for path in found.values())])
            ends = counts.cumsum()
            yield TickDay(np.array(list(found), np.int64), times, levels, first=ends - counts, last=ends - 1)


def _of_returns(returns: IntradayReturns) -> dict[Any, _Path]:
    days = days_in(returns)
    if days.clock is None or days.dates is None:
        raise InputError("These returns carry no times of day. Make the panel with intraday_panel(prices, 'tick').")
    paths = {}
    for date, start, stop in zip(days.dates.tolist(), days.offsets[:-1], days.offsets[1:], strict=True):
        starts, ends = (times[start:stop].view(np.int64) for times in (days.clock.starts, days.clock.ends))
        # A session's first price is a tick with no move, so that nothing of a lunch break counts.
        opens = np.flatnonzero(starts != np.roll(ends, 1))
        times = np.insert(ends, opens, starts[opens])
        moves = np.insert(days.values[start:stop], opens, 0)
        paths[date] = times, moves.cumsum()
    return paths


def _of_prices(prices: Any) -> dict[Any, _Path]:
    if not isinstance(prices, pd.Series) or not isinstance(prices.index, pd.DatetimeIndex):
        raise TypeError(f"The prices must be a pandas Series indexed by time, not this {type(prices).__name__}.")
    values = np.asarray(as_numbers(prices, "prices"), np.float64)
    stamps = prices.index
    if stamps.hasnans:
        raise InputError("Some prices have no time. Drop them: prices[prices.index.notna()].")
    missing = np.isnan(values)
    if missing.any():  # as in a wide frame, where another asset traded
        values = values[~missing]
        stamps = stamps[~missing]
    if not len(values):
        return {}
    if not 0 < values.min() <= values.max() < np.inf:
        raise InputError("Some prices are not positive and finite. Remove them; if these are returns, pass prices.")
    times = _nanoseconds(stamps)
    if not (times[1:] > times[:-1]).all():
        order = times.argsort(kind="stable")
        order = order[np.append(np.diff(times[order]) > 0, True)]  # the last price at each stamp
        values = values[order]
        stamps = stamps[order]
        times = times[order]
    clock = (times if stamps.tz is None else _nanoseconds(stamps.tz_localize(None))).view("datetime64[ns]")
    dates = np.arange(clock[0].astype("datetime64[D]"), clock[-1].astype("datetime64[D]") + np.timedelta64(2, "D"))
    edges = clock.searchsorted(dates.astype(clock.dtype))
    levels = np.log(values)
    spans = zip(dates.tolist(), edges[:-1], edges[1:], strict=False)
    return {date: (times[start:stop], levels[start:stop]) for date, start, stop in spans if stop > start}


def _nanoseconds(stamps: Any) -> IntArray:
    unit = np.timedelta64(1, stamps.unit) // np.timedelta64(1, "ns")
    return np.asarray(stamps.asi8 if unit == 1 else stamps.asi8 * unit)
