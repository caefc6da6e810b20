"""The cleaning of Barndorff-Nielsen, Hansen, Lunde and Shephard (2009), rule by rule."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Literal

from hfboot._base.checks import check_choice, check_flag, check_integer
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot.data.sessions.timetable import parse_hours
from hfboot.data.ticks import quotes as of_quotes
from hfboot.data.ticks import trades as of_trades
from hfboot.data.ticks.filters import drop_outliers, mark_other_exchanges
from hfboot.data.ticks.pairing import pair_up
from hfboot.data.ticks.sources import read_quotes, read_trades, wanted_of
from hfboot.data.ticks.tape import Tape, is_price
from hfboot.data.zones import as_zone

MERGES = ("median", "volume", "last")
VOCABULARIES = ("auto", "taq", "mask")


@public
@dataclass(frozen=True, eq=False)
class CleanedTicks:
    """The ticks that `TickRules` kept, and the count of all the others.

    Attributes
    ----------
    trades, quotes : pandas.DataFrame or None
        Indexed by time, one ``symbol`` after another. Trades have a ``price`` and a ``size``, and quotes a ``bid``,
        an ``ask``, a ``bid_size`` and an ``ask_size``, as far as the source has them.
    removed : pandas.DataFrame
        A row for each symbol. Under ``"trades"`` and ``"quotes"``, a column for each rule, in the rules' order.
    """

    trades: pd.DataFrame | None
    quotes: pd.DataFrame | None
    removed: pd.DataFrame

    def __repr__(self) -> str:
        lines = []
        for kind, kept in (("trades", self.trades), ("quotes", self.quotes)):
            if kept is not None:
                totals: Any = self.removed[kind].sum()
                lines.append(f"Kept {len(kept):,} of {len(kept) + totals.sum():,} {kind}")
                lines += [f"  {count:>11,}  {rule}" for rule, count in totals.items() if count]
        return "\n".join(lines)


@public
@dataclass(frozen=True, kw_only=True)
class TickRules:
    """Rules that clean raw trades and quotes. `clean` applies them, and so does ``load_days(..., clean=rules)``.

    Parameters
    ----------
    conditions : {"auto", "taq", "mask"}, sequence of str, int or None
        Which sale conditions are regular: those among TAQ's letters, or among the bits of AlgoSeek's and QuantConnect's
        masks, or by default whichever the source has. A list holds the whole codes to keep, and a number the bits
        that a trade may have. None keeps all.
    exchange : str, optional
        The one exchange to keep, or ``"busiest"`` for that of each symbol and day. By default the trades of all are
        kept, and their quotes make the best bid and offer.
    merge : {"median", "volume", "last"} or None
        The price of the one trade that stands for all at a stamp, and has their total size. ``"volume"`` is the mean
        by size. None keeps every trade, with its exchange and condition.
    merge_quotes : {"last", "median", "volume"} or None
        The same for the bid and the ask.
    outliers : bool
        Whether to remove wide spreads, trades outside the quotes, and prices far from their neighbours.
    consolidated : bool, optional
        Whether each quote is the best of all exchanges already. By default the quotes show that.

    References
    ----------
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2009).

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.to_datetime(["2024-07-03 10:00:00", "2024-07-03 10:00:00", "2024-07-03 10:00:01"])
    >>> trades = pd.DataFrame({"price": [10.0, 10.5, 9.0], "size": [100, 300, 100], "cond": ["@", "F", "Z"]}, times)
    >>> hf.TickRules(merge="volume").clean(trades).trades.to_dict("records")
    [{'price': 10.375, 'size': 400.0}]
    """

    conditions: str | Sequence[str] | int | None = "auto"
    exchange: str | None = None
    merge: Literal["median", "volume", "last"] | None = "median"
    merge_quotes: Literal["last", "median", "volume"] | None = "last"
    outliers: bool = True
    consolidated: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "conditions", _as_conditions(self.conditions))
        if self.exchange is not None and not isinstance(self.exchange, str):
            raise TypeError(f"exchange must be the text of one code, such as 'N', or 'busiest', not {self.exchange!r}.")
        for name in ("merge", "merge_quotes"):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), MERGES)
        check_flag("outliers", self.outliers)
        object.__setattr__(self, "outliers", bool(self.outliers))
        if self.consolidated is not None:
            check_flag("consolidated", self.consolidated)
            object.__setattr__(self, "consolidated", bool(self.consolidated))

    def clean(
        self,
        trades: Any = None,
        quotes: Any = None,
        *,
        hours: str | None = "09:30-16:00",
        tz: str | datetime.tzinfo | None = None,
        **reading: Any,
    ) -> CleanedTicks:
        """Clean the trades, the quotes or both, of any number of symbols and days.

        Parameters
        ----------
        trades, quotes : path, list of paths or frame, optional
            Whatever `read_panel` takes. With both, the trades are judged by the clean quotes too.
        hours, tz
            As in `intraday_returns`. The default is the US session, on the stamps' own clock; None keeps every hour.
        **reading
            The options of reading of `load_panel`, or ``symbol``; and ``quote_layout``, the layout of the quotes.

        Returns
        -------
        CleanedTicks
        """
        if trades is None and quotes is None:
            raise TypeError("Pass trades, quotes or both.")
        parse_hours(hours)
        zone = as_zone(tz)
        wanted, wanted_quotes = wanted_of(reading, has_trades=trades is not None)
        sales = None if trades is None else read_trades(trades, wanted)
        picked = sales.symbols if sales is not None and wanted.assets else None
        book = None if quotes is None else read_quotes(quotes, wanted_quotes, picked)
        apply_rules(self, sales, book, hours, zone)
        removed = _account([tape for tape in (sales, book) if tape is not None])
        return CleanedTicks(None if sales is None else sales.frame(), None if book is None else book.frame(), removed)


def _account(tapes: list[Tape]) -> pd.DataFrame:
    counts = {tape.kind: pd.DataFrame(tape.removed, tape.symbols) for tape in tapes}
    return pd.concat(counts, axis=1, sort=False).fillna(0).astype("int64").rename_axis("symbol")


def apply_rules(
    rules: TickRules, trades: Tape | None, quotes: Tape | None, hours: str | None, zone: datetime.tzinfo | None
) -> None:
    if trades is not None and quotes is not None:
        pair_up(trades, quotes)
        zone = zone or trades.zone
    if trades is not None:
        trades.cut(hours, zone)
        _select_trades(rules, trades)
    if quotes is not None:
        quotes.cut(hours, zone)
        # Beside trades of one exchange, quotes that name none are taken for the best.
        exchange = rules.exchange if trades is None or "exchange" in quotes.columns else None
        is_stale = of_quotes.make_best(quotes, exchange, rules.consolidated)
        _clean_quotes(rules, quotes)
        if trades is not None and rules.outliers:
            of_trades.drop_outside_quotes(trades, quotes, is_stale)
    if trades is not None and rules.outliers:
        drop_outliers(trades)


def _select_trades(rules: TickRules, trades: Tape) -> None:
    trades.mark("without a positive price", ~is_price(trades["price"]))
    of_trades.mark_corrected(trades)
    if rules.conditions is not None:
        of_trades.mark_conditions(trades, _as_conditions(rules.conditions))
    if rules.exchange is not None:
        mark_other_exchanges(trades, rules.exchange)
    if rules.merge is not None:
        of_trades.merge_stamps(trades, rules.merge)
    trades.sweep()


def _clean_quotes(rules: TickRules, quotes: Tape) -> None:
    if rules.merge_quotes is not None:
        of_quotes.merge_stamps(quotes, rules.merge_quotes)
    of_quotes.mark_crossed(quotes)
    quotes.sweep()
    if rules.outliers:
        of_quotes.drop_wide_spreads(quotes)
        drop_outliers(quotes)


def _as_conditions(given: Any) -> Any:
    if given is None or (isinstance(given, str) and given in VOCABULARIES):
        return given
    if isinstance(given, Integral):
        check_integer("conditions", given, 0)
        return int(given)
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(
            f"conditions must be 'auto', 'taq', 'mask', a number of bits, None, or a list such as ['', 'F'], "
            f"not {given!r}."
        )
    return tuple(sorted(set(map(str, given))))


def as_rules(clean: Any) -> bool | TickRules:
    """Take the option clean. A mapping holds the options of `TickRules`, as JSON and the command give them."""
    if isinstance(clean, Mapping):
        known = [field.name for field in fields(TickRules)]
        for name in clean.keys() - set(known):
            raise TypeError(f"TickRules has no option {name!r}. It has {', '.join(known)}.")
        return TickRules(**clean)
    if not isinstance(clean, TickRules):
        check_flag("clean", clean)
    return clean  # type: ignore[no-any-return]
