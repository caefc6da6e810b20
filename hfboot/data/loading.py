"""One call from a file, a folder or a frame to days."""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Sequence
from typing import Any, Literal

from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._days.container import Days
from hfboot._days.intraday import IntradayReturns, view
from hfboot._days.panel import Panel
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars
from hfboot.data.layout.record import Layout
from hfboot.data.loader import Loaded, Loader
from hfboot.data.sampling.panels import as_panel, sampled_markets
from hfboot.data.sampling.refresh import in_refresh_time
from hfboot.data.sessions.inference import Plan
from hfboot.data.ticks.rules import TickRules


@public
def load_days(
    source: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Any,
    every: str | datetime.timedelta | None = None,
    *,
    symbol: str | None = None,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    layout: Layout | str | os.PathLike[str] | None = None,
    session: Session | None = None,
    hours: str | None = None,
    tz: str | datetime.tzinfo | None = None,
    calendar: str | None = None,
    stamp: Literal["start", "end"] | None = None,
    ticks: int | None = None,
    count: int | None = None,
    clean: bool | TickRules = False,
    quotes: str | os.PathLike[str] | Any = None,
    time: str | int | None = None,
    price: str | int | None = None,
    bid: str | int | None = None,
    ask: str | int | None = None,
    date: str | datetime.date | None = None,
    file_tz: str | datetime.tzinfo | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated_hour: Literal["order", "drop"] | None = None,
) -> IntradayReturns:
    """Read one asset's bars, trades or quotes, and cut them into days of log returns, as the command does.

    The exchange's clock, its regular hours and half days, and the side of the stamps are worked out from the prices,
    unless they are given. Days that do not fit are mended or flagged, and warnings count them.

    Parameters
    ----------
    source : path, list of paths, frame or pandas.Series
        Whatever `read_prices` takes, or prices indexed by time.
    every : str or timedelta, optional
        The grid's step. By default five minutes, or the length of coarser bars.
    symbol : str, optional
        Which asset to read, where the source holds several.
    session : Session, optional
        That of earlier days, or your own. Nothing about the session is then inferred.
    hours, tz, calendar, stamp, ticks, count
        As in `intraday_returns`. Each wins over what is inferred, and over ``session``.
    clean : bool or TickRules
        Remove bad trades or quotes first: by these rules, or if True by those of `clean_trades` and `clean_quotes`,
        which read prices alone.
    quotes : path or frame, optional
        Clean the trades, and judge them by these quotes.
    layout, start, end, time, price, bid, ask, date, file_tz, dayfirst, decimal, repeated_hour
        As in `read_prices`, whose ``tz`` is here ``file_tz``.

    Returns
    -------
    IntradayReturns
        With the ``session`` and its evidence, and each day's ``overnight``, ``close_to_close`` and ``flags``.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-08 09:30", "2024-07-08 15:55", freq="5min", name="time")
    >>> closes = 100 * np.exp(np.random.default_rng(1).normal(0, 1e-3, 79).cumsum())
    >>> days = hf.load_days(pd.DataFrame({"open": closes[:-1], "close": closes[1:]}, times))
    >>> days
    IntradayReturns(1 day from 2024-07-08 to 2024-07-08, 78 returns a day)
    >>> days.session.hours, days.session.stamp
    ('09:30-16:00', 'start')
    """
    loader = Loader(
        every=every, symbol=symbol, session=session, hours=hours, tz=tz, calendar=calendar, stamp=stamp, ticks=ticks,
        count=count, clean=clean, quotes=quotes, time=time, price=price, bid=bid, ask=ask, date=date, file_tz=file_tz,
        dayfirst=dayfirst, decimal=decimal, repeated_hour=repeated_hour, layout=layout, start=start, end=end,
    )  # fmt: skip
    rows = loader.read(source)
    bars = loader.checked(loader.bars_of(rows, [], loader.quotes_of(rows)))
    return view(loader.days_of(bars, loader.plan_of([bars.asset(0)])).days)


@public
def load_panel(
    source: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Any,
    every: str | datetime.timedelta | None = None,
    *,
    symbols: Sequence[str] | None = None,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    layout: Layout | str | os.PathLike[str] | None = None,
    session: Session | None = None,
    hours: str | None = None,
    tz: str | datetime.tzinfo | None = None,
    calendar: str | None = None,
    stamp: Literal["start", "end"] | None = None,
    clean: bool | TickRules = False,
    quotes: str | os.PathLike[str] | Any = None,
    time: str | int | None = None,
    price: str | int | None = None,
    bid: str | int | None = None,
    ask: str | int | None = None,
    date: str | datetime.date | None = None,
    file_tz: str | datetime.tzinfo | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated_hour: Literal["order", "drop"] | None = None,
) -> Panel:
    """Read every asset of a long file, a wide file, a folder or a frame, and cut each into days as `load_days` does.

    Assets that trade at the same times pool their evidence of the session. One that cannot be sampled is left out,
    and a warning says why. The other options are those of `load_days`.

    Parameters
    ----------
    source : path, list of paths, frame or mapping
        Whatever `read_panel` takes, or a mapping from each symbol to what `load_days` takes.
    every : str or timedelta, optional
        The grid's step, or ``"refresh"`` or ``"tick"`` as in `intraday_panel`. By default five minutes, or the length
        of the coarsest asset's bars.
    symbols : sequence of str, optional
        The assets to keep, in this order. By default all.
    quotes : path or frame, optional
        With `TickRules` as ``clean``, the quotes of these assets, by which their trades are judged.

    Returns
    -------
    Panel
        With the ``session``, and ``overnight`` and ``close_to_close`` as assets x days.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-08 09:30", "2024-07-08 16:00", freq="5min", name="time")
    >>> prices = 100 * np.exp(np.random.default_rng(1).normal(0, 1e-3, (79, 2)).cumsum(axis=0))
    >>> hf.load_panel(pd.DataFrame(prices, times, ["AAPL", "MSFT"]))
    Panel(2 assets, 1 day from 2024-07-08 to 2024-07-08)
    """
    if isinstance(symbols, str):
        raise TypeError(f"symbols must be a list, such as [{symbols!r}].")
    by_ticks = isinstance(every, str) and every in ("refresh", "tick")
    loader = Loader(
        every=None if by_ticks else every, ticks=1 if by_ticks else None, session=session, hours=hours, tz=tz,
        calendar=calendar, stamp=stamp, clean=clean, time=time, price=price, bid=bid, ask=ask, date=date,
        file_tz=file_tz, dayfirst=dayfirst, decimal=decimal, repeated_hour=repeated_hour, layout=layout, start=start,
        end=end, quotes=quotes,
    )  # fmt: skip
    if quotes is not None and not isinstance(loader.clean, TickRules):
        raise InputError("The quotes of many assets are read by the tick rules. Pass clean=hf.TickRules() too.")
    panel = panel_from(loader, source, symbols)
    return in_refresh_time(panel) if by_ticks and every == "refresh" else panel


def panel_from(
    loader: Loader,
    source: Any,
    symbols: Sequence[str] | None,
    notes: list[str] | None = None,
    on_sampled: Callable[[Loaded], None] | None = None,
) -> Panel:
    """``on_sampled`` sees each part of the market while its rows are at hand."""
    markets, order = loader.markets_of(source, symbols, notes)
    markets = [loader.checked(bars) for bars in markets]
    on_one_grid = loader.on_one_grid(markets)

    def days_of(part: tuple[Bars, Plan]) -> Days:
        loaded = on_one_grid.days_of(*part)
        if on_sampled is not None:
            on_sampled(loaded)
        return loaded.days

    return as_panel(_on_one_clock(sampled_markets(days_of, loader.plans_of(markets))), order)


def _on_one_clock(parts: list[Days]) -> list[Days]:
    """Show the times of assets from several exchanges on the first one's clock. Their dates stay their own."""
    zones = [days.clock and days.clock.zone for days in parts]
    if None in zones and any(zones):
        raise InputError(
            "Some assets' stamps state a zone and others do not. Give the others' with the option file_tz."
        )
    return [days._replace(clock=days.clock and days.clock._replace(zone=zones[0])) for days in parts]
