"""The result of a run on many assets: one result for all their days, seen by asset or as assets x days."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from itertools import islice
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import offsets_of, places_within, read_only
from hfboot._base.display import Shown
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.assets import Assets, ByAsset, for_each, some_of
from hfboot._days.container import Clock, Days
from hfboot._days.joining import filled_in, joined_clock

_SHARED = ("procedure", "seed", "n_resamples")
_BLANKS = {"status": "no prices", "n": 0}
_ASSETS_SHOWN = 8


@public
class PanelResult(Shown):
    """A procedure's results for many assets. ``result[symbol]`` is exactly what that asset would get alone.

    Each field of those results is here an array of assets x days, in the order of ``symbols`` and ``dates``. On a day
    that an asset lacks it holds NaN, or -1 for whole numbers, and the ``status`` is "no prices".

    Examples
    --------
    >>> days = hf.simulate.heston(6, 78, rng=1).returns.reshape(2, 3, 78)
    >>> result = hf.VarianceInterval().run(days, rng=1)
    >>> result.estimate.shape, result.to_pandas().index.names
    ((2, 3), FrozenList(['symbol', 'day']))
    """

    def __init__(
        self, results: Mapping[Any, Any], symbols: tuple[Any, ...], dates: NDArray[np.datetime64] | None
    ) -> None:
        whole = _joined([results[symbol] for symbol in symbols if symbol in results])
        counts = np.array([len(results[symbol].status) if symbol in results else 0 for symbol in symbols])
        if dates is None:
            assets = Assets(symbols, offsets_of(counts), places_within(counts), None, int(counts.max()))
        else:
            assets = Assets(symbols, offsets_of(counts), dates.searchsorted(whole.dates), dates, len(dates))
        has_clock = [getattr(results.get(symbol), "_event_times", None) is not None for symbol in symbols]
        self._hold(whole, assets, has_clock)

    def _hold(self, whole: Any, assets: Assets, has_clock: list[bool]) -> None:
        self.symbols = assets.symbols
        self.dates = assets.dates
        self._whole = whole  # as if all the days were one asset's
        self._assets = assets
        self._has_clock = has_clock
        self._results: dict[Any, Any] = {}  # those that have been asked for

    def _revised(self, revise: Callable[[Any, ByAsset], Any]) -> Self:
        other = type(self).__new__(type(self))
        whole = revise(self._whole, ByAsset(self._assets.owners, self._assets))
        PanelResult._hold(other, whole, self._assets, self._has_clock)
        return other

    def __getitem__(self, symbol: Any) -> Any:
        if symbol not in self._results:
            if symbol not in self:
                raise KeyError(f"There is no result for {symbol!r} among {some_of(self)}.")
            number = self._assets.numbers[symbol]
            self._results[symbol] = _part(self._whole, self._assets.rows(number), self._has_clock[number])
        return self._results[symbol]

    def __contains__(self, symbol: object) -> bool:
        number = self._assets.numbers.get(symbol)
        return number is not None and bool(self._assets.offsets[number + 1] > self._assets.offsets[number])

    def __iter__(self) -> Iterator[Any]:
        return (self.symbols[number] for number in np.flatnonzero(np.diff(self._assets.offsets)).tolist())

    def __len__(self) -> int:
        return int(np.count_nonzero(np.diff(self._assets.offsets)))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        values = getattr(self._whole, name)
        if name in _SHARED or name == "grid" or values is None:
            return values
        if callable(values):
            raise AttributeError(f"{name} is for one asset. Pick it first, as in result[symbol].{name}.")
        return self._spread(values, _BLANKS.get(name))

    def __getstate__(self) -> dict[str, Any]:
        # These keys are a stored format.
        return {"_results": {symbol: self[symbol] for symbol in self}, "symbols": self.symbols, "dates": self.dates}

    def __setstate__(self, state: dict[str, Any]) -> None:
        PanelResult.__init__(self, state["_results"], state["symbols"], state["dates"])

    def _spread(self, values: NDArray[Any], blank: Any = None) -> NDArray[Any]:
        return read_only(self._assets.spread(values, blank))

    def _asset_by_asset(self, function: Callable[[Any], NDArray[Any]]) -> NDArray[Any]:
        """Apply a function that looks across an asset's days, and join what it gives."""
        return np.concatenate(list(for_each(function, {symbol: self[symbol] for symbol in self}).values()))

    def reject(self, level: float = 0.05, *, fdr: bool = False) -> BoolArray:
        """Apply `TestResult.reject` to each asset. The false discovery rate is that of each asset's own days.

        Returns
        -------
        numpy.ndarray
            Assets x days.
        """
        if fdr:
            return self._spread(self._asset_by_asset(lambda result: result.reject(level, fdr=fdr)))
        return self._spread(self._whole.reject(level, fdr=fdr))

    def adjusted_pvalue(self) -> FloatArray:
        """Apply `TestResult.adjusted_pvalue` to each asset.

        Returns
        -------
        numpy.ndarray
            Assets x days.
        """
        return self._spread(self._asset_by_asset(lambda result: result.adjusted_pvalue()))

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row for each day of each asset.

        Returns
        -------
        pandas.DataFrame
            Indexed by symbol and date, or by symbol and day where the dates are not known.
        """
        table: pd.DataFrame = self._whole.to_pandas()
        days = len(self._whole.status)
        labels = self._assets.labels(np.arange(days).repeat(len(table) // days))  # a curve has several rows a day
        if table.index.nlevels > 1:
            levels = [labels.get_level_values(0), labels.get_level_values(1), table.index.get_level_values(1)]
            labels = pd.MultiIndex.from_arrays(levels)
        return table.set_axis(labels)

    def __repr__(self) -> str:
        shown = {symbol: repr(self[symbol]).splitlines() for symbol in islice(self, _ASSETS_SHOWN)}
        title, question = next(iter(shown.values()))[:2]
        lines = [f"  {symbol}: {own[-1].strip()}" for symbol, own in shown.items()]
        if len(self) > len(shown):
            lines.append(f"  and {len(self) - len(shown):,} more")
        return "\n".join([f"{len(self):,} x {title}", question, *lines])


def panel_result(kind: type[PanelResult], whole: Any, days: Days) -> PanelResult:
    assert days.assets is not None
    has_clock = [origin.has_clock for origin in days.origins] or [False] * len(days.assets.symbols)
    result = kind.__new__(kind)
    result._hold(whole, days.assets, has_clock)  # noqa: SLF001
    return result


def whole_of(result: Any) -> Any:
    """Return a result as if all its days were one asset's."""
    return result._whole if isinstance(result, PanelResult) else result  # noqa: SLF001


def revised(result: Any, revise: Callable[[Any, ByAsset], Any]) -> Any:
    """Return another result for the same assets and days. ``revise`` takes `whole_of` it, and each day's asset."""
    if not isinstance(result, PanelResult):
        return revise(result, ByAsset.of(None, np.size(result.status)))
    return result._revised(revise)  # noqa: SLF001


def _daily_fields(result: Any) -> list[str]:
    return [field.name for field in fields(result) if field.name not in _SHARED and field.name[0] != "_"]


def _part(whole: Any, rows: slice, has_clock: bool) -> Any:
    """Return the result of these days alone."""
    state = vars(whole)
    own = {name: None if state[name] is None else state[name][rows] for name in _daily_fields(whole)}
    if own["replicates"] is not None and not np.any(own["status"] == "ok"):
        own["replicates"] = None
    if "_events" in state:
        event_days = state["_events"]["day"]
        span = slice(bisect_left(event_days, rows.start), bisect_left(event_days, rows.stop))
        events = state["_events"][span].copy()
        events["day"] -= rows.start
        own["_events"] = read_only(events)
        own["_event_times"] = None
        if has_clock and state["_event_times"] is not None:
            own["_event_times"] = tuple(Clock(*state["_event_times"]).take(span))
    return replace(whole, **own)


def _joined(results: list[Any]) -> Any:
    """Undo `_part`."""
    states = [vars(result) for result in results]
    counts = np.array([len(result.status) for result in results])
    whole: dict[str, Any] = {}
    for name in _daily_fields(results[0]):
        values = filled_in([state[name] for state in states], counts.tolist())
        whole[name] = None if values is None else read_only(values)
    if "_events" in states[0]:
        sizes = [len(state["_events"]) for state in states]
        events = np.concatenate([state["_events"] for state in states])
        events["day"] += offsets_of(counts)[:-1].repeat(sizes)
        whole["_events"] = read_only(events)
        clock = joined_clock([state["_event_times"] and Clock(*state["_event_times"]) for state in states], sizes)
        whole["_event_times"] = clock and tuple(clock)
    return replace(results[0], **whole)
