"""Each trade with the quote that stood when it was made, and the side that asked for it."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from hfboot._base.checks import check_flag
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.time_options import as_nanoseconds
from hfboot.data.ticks import _books
from hfboot.data.ticks.pairing import pair_up, pairs_of, prevailing
from hfboot.data.ticks.quotes import make_best, mark_crossed
from hfboot.data.ticks.sources import read_quotes, read_trades, wanted_of
from hfboot.data.ticks.tape import Tape
from hfboot.data.zones import as_zone


@public
def match_quotes(
    trades: Any,
    quotes: Any,
    *,
    delay: str | datetime.timedelta = "0s",
    consolidated: bool | None = None,
    tz: str | datetime.tzinfo | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Give each trade the prevailing bid and ask, and tell whether a buyer or a seller began it.

    A trade above the mid-quote is a purchase, and one below it a sale. One at the mid-quote, or with no quote, follows
    the last change in price of its day, and is a purchase before the first.

    Parameters
    ----------
    trades, quotes : path, list of paths or frame
        Of one symbol or many, raw or as `TickRules` cleaned them. A side that a quote leaves out is carried forward,
        exchanges' quotes make the best bid and offer, and crossed quotes are passed over.
    delay : str or timedelta
        How much older than its trade a quote must be. By default one of the same stamp counts.
    consolidated : bool, optional
        As in `TickRules`.
    tz : str, optional
        The exchange's zone, by default that of the trades. No quote lasts past its midnight.
    **reading
        As in `TickRules.clean`.

    Returns
    -------
    pandas.DataFrame
        A row a trade, indexed by time, one ``symbol`` after another: ``price``, ``size``, ``bid``, ``ask``,
        ``bid_size`` and ``ask_size``, as far as the sources have them, and ``direction``, which is 1 for a purchase
        and -1 for a sale. The quote is NaN before the day's first. The ``attrs`` count the ``"removed_quotes"``.

    References
    ----------
    Lee and Ready (1991).

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 10:00", periods=3, freq="s")
    >>> trades = pd.DataFrame({"price": [10.3, 10.2, 10.1], "size": 100}, times)
    >>> quotes = pd.DataFrame({"bid": 10.1, "ask": 10.3}, times[:1])
    >>> hf.match_quotes(trades, quotes)["direction"].tolist()
    [1, -1, -1]
    """
    wait = as_nanoseconds("delay", delay, may_be_zero=True)
    if consolidated is not None:
        check_flag("consolidated", consolidated)
    zone = as_zone(tz)
    wanted, wanted_quotes = wanted_of(reading)
    sales = read_trades(trades, wanted)
    book = read_quotes(quotes, wanted_quotes, sales.named_symbols)
    pair_up(sales, book)
    sales.cut(None, zone)
    book.cut(None, sales.zone)
    make_best(book, None, consolidated)
    mark_crossed(book)
    book.sweep()
    _add_quotes(sales, book, wait)
    unpriced = sales.by_symbol(sales.count_by_run(sales["direction"] == 0))
    sales.tell(unpriced, "have no positive price, so their direction is 0.")
    matched = sales.frame()
    matched.attrs["removed_quotes"] = {rule: int(counts.sum()) for rule, counts in book.removed.items() if counts.any()}
    return matched


def _add_quotes(trades: Tape, quotes: Tape, delay: int) -> None:
    pairs = pairs_of(trades, quotes, "their bid and ask are NaN, and their direction is that of the price.")
    rows = prevailing(trades, quotes, pairs, delay)
    for name in ("bid", "ask", "bid_size", "ask_size"):
        if name in quotes.columns:
            trades.columns[name] = np.empty(len(trades))
            _books.take_prevailing(quotes.columns.pop(name), prevailing=rows, out=trades[name])
    trades.columns["direction"] = np.empty(len(trades), np.int8)
    _books.find_directions(
        trades["price"],
        edges=trades.edges,
        bids=trades["bid"],
        asks=trades["ask"],
        tolerance=trades.tolerance + quotes.tolerance,
        out=trades["direction"],
    )
