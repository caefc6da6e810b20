"""Run a procedure on each of many assets, and gather their results."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.display import Shown
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import BoolArray, FloatArray, Progress, Seed
from hfboot._days.panel import Panel, for_each, some_of, with_days
from hfboot._engine.progress import as_reporter
from hfboot._engine.seeds import as_seed

_SHARED = ("procedure", "seed", "n_resamples")
# What a field of each kind of dtype holds on a day that an asset lacks.
_BLANKS = {"f": np.nan, "i": -1, "b": False, "O": None}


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
        self._results, self.symbols, self.dates = dict(results), symbols, dates

    def __getitem__(self, symbol: Any) -> Any:
        if symbol not in self._results:
            raise KeyError(f"There is no result for {symbol!r} among {some_of(self._results)}.")
        return self._results[symbol]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        first = getattr(next(iter(self._results.values())), name)
        if name in _SHARED or name == "grid" or first is None:
            return first
        if callable(first):
            raise AttributeError(f"{name} is for one asset. Pick it first, as in result[symbol].{name}.")
        return self._stacked(lambda result: getattr(result, name), {"status": "no prices", "n": 0}.get(name))

    def _positions(self, symbol: Any) -> NDArray[np.intp]:
        own = self._results[symbol]
        return np.arange(len(own.status)) if self.dates is None else self.dates.searchsorted(own.dates)

    def _stacked(self, field: Callable[[Any], Any], blank: Any = None) -> NDArray[Any]:
        found = for_each(field, self._results)
        first, rows = next(iter(found.values())), {symbol: row for row, symbol in enumerate(self.symbols)}
        inner = np.max([values.shape for values in found.values()], axis=0)[1:]
        shape = (len(rows), len(first if self.dates is None else self.dates), *inner)
        stacked = np.full(shape, _BLANKS[first.dtype.kind] if blank is None else blank, first.dtype)
        for symbol, values in found.items():
            place: Any = (rows[symbol], self._positions(symbol), *map(slice, values.shape[1:]))
            stacked[place] = values
        return read_only(stacked)

    def reject(self, level: float = 0.05, *, fdr: bool = False) -> BoolArray:
        """Apply `TestResult.reject` to each asset. The false discovery rate is that of each asset's own days.

        Returns
        -------
        numpy.ndarray
            Assets x days.
        """
        return self._stacked(lambda result: result.reject(level, fdr=fdr))

    def adjusted_pvalue(self) -> FloatArray:
        """Apply `TestResult.adjusted_pvalue` to each asset.

        Returns
        -------
        numpy.ndarray
            Assets x days.
        """
        return self._stacked(lambda result: result.adjusted_pvalue())

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row for each day of each asset.

        Returns
        -------
        pandas.DataFrame
            Indexed by symbol and date, or by symbol and day where the dates are not known.
        """
        frames = {symbol: result.to_pandas() for symbol, result in self._results.items()}
        table: pd.DataFrame = pd.concat(frames, names=["symbol"])
        return table

    def __repr__(self) -> str:
        first = repr(next(iter(self._results.values()))).splitlines()
        lines = [f"  {symbol}: {repr(self[symbol]).splitlines()[-1].strip()}" for symbol in list(self._results)[:8]]
        more = [f"  and {len(self) - len(lines):,} more"] * (len(self) > len(lines))
        return "\n".join([f"{len(self):,} x {first[0]}", first[1], *lines, *more])


def run_each(
    run: Callable[[Any, int, Progress], Any], assets: Mapping[Any, Any], rng: Seed, progress: Progress, kind: type
) -> Any:
    """Call ``run(returns, seed, progress)`` for each asset, with one seed and one count of days for all."""
    report, seed, present = as_reporter(progress), as_seed(rng), with_days(assets)
    total, done = sum(map(len, present.values())), 0

    def of_asset(returns: Any) -> Any:
        nonlocal done
        result = run(returns, seed, (lambda own, _: report(done + own, total)) if report else False)
        done += len(returns)
        return result

    return kind(for_each(of_asset, present), tuple(assets), assets.dates if isinstance(assets, Panel) else None)
