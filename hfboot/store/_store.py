"""The store, as a user sees it."""

from __future__ import annotations

import datetime
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from hfboot._base.optional import pd, require
from hfboot._base.public import public

if TYPE_CHECKING:
    from hfboot.store._snapshot import Snapshot


@public
class Store:
    """A market's daily results on Delta Lake, to which each night adds a day. It needs the extra ``hfboot[store]``.

    A row rests on its own night and on earlier ones, so it changes only if one of those is corrected. Other programs
    can read the Delta table ``path/days``.

    Parameters
    ----------
    path : path or URL
        A folder, or a URL that ``deltalake`` takes. The first `update` makes the store.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-08 09:30", "2024-07-08 16:00", freq="5min", name="time")
    >>> prices = 100 * np.exp(np.random.default_rng(1).normal(0, 1e-3, (79, 2)).cumsum(axis=0))
    >>> store = hf.Store("results")
    >>> store.update(pd.DataFrame(prices, times, ["AAPL", "SPY"]), calendar="XNYS", market="SPY")
    0
    >>> store.days()[["symbol", "date", "n", "status"]]
      symbol       date   n status
    0   AAPL 2024-07-08  78     ok
    1    SPY 2024-07-08  78     ok
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        text = os.fspath(path)
        self._location = text if "://" in text else os.path.abspath(os.path.expanduser(text))  # noqa: PTH100, PTH111

    def update(self, source: Any, *, partial: bool = False, scheduler: str | None = None, **options: Any) -> int:
        """Add the nights of a source, in one commit. A stored day of the same symbol and date is replaced.

        The later nights that rest on a corrected or late one are redone. A night that is cut short is left out, with a
        warning if the source has whole ones too, and else with an error.

        Parameters
        ----------
        source : path, list of paths, frame or mapping
            Prices, as `load_panel` takes them.
        partial : bool
            Store the nights that look cut short too.
        scheduler : str, optional
            The address of a Dask cluster, which then computes the nights.
        **options
            Those of `analyze`, but for ``ticks``, ``count`` and ``quotes``; and ``market`` must be one of the
            symbols. The first update pins them, and later ones need none. The seed is 1 unless it is given, and all
            cores are used unless ``workers`` is.

        Returns
        -------
        int
            The store's version after this update, which `days` and `jumps` take.
        """
        _require_the_extra()
        from hfboot.store._update import update

        return update(self._location, source, options | {"partial": partial, "scheduler": scheduler}).version

    def days(
        self,
        symbols: str | Sequence[str] | None = None,
        start: str | datetime.date | None = None,
        end: str | datetime.date | None = None,
        version: int | None = None,
    ) -> pd.DataFrame:
        """Read a row for each symbol and date, with the columns of a report.

        Parameters
        ----------
        symbols : str or sequence of str, optional
            By default all.
        start, end : str or date, optional
            The first and the last date to read.
        version : int, optional
            Read the store as it was then. By default the latest.

        Returns
        -------
        pandas.DataFrame
            In the order of its columns ``symbol`` and ``date``.
        """
        return snapshot_of(self, version).days(*_selection(symbols, start, end))

    def jumps(
        self,
        symbols: str | Sequence[str] | None = None,
        start: str | datetime.date | None = None,
        end: str | datetime.date | None = None,
        version: int | None = None,
    ) -> pd.DataFrame:
        """Read a row for each jump that the scan found. The arguments are those of `days`.

        Returns
        -------
        pandas.DataFrame
            In the order of its columns ``symbol``, ``date`` and ``time``.
        """
        return snapshot_of(self, version).jumps(*_selection(symbols, start, end))

    def __repr__(self) -> str:
        return f"Store({self._location!r})"


def location_of(store: Store) -> str:
    return store._location  # noqa: SLF001


def snapshot_of(store: Store, version: int | None = None) -> Snapshot:
    _require_the_extra()
    from hfboot.store._snapshot import Snapshot

    return Snapshot.open(location_of(store), version)


def _require_the_extra() -> None:
    for module in ("deltalake", "pandas", "pyarrow"):
        require(module, "store")


def _selection(symbols: Any, start: Any, end: Any) -> tuple[list[str] | None, Any, Any]:
    from hfboot.data.layout.wanted import Wanted

    dates = Wanted(start=start, end=end)
    names = [symbols] if isinstance(symbols, str) else symbols
    return None if names is None else list(map(str, names)), dates.start, dates.end
