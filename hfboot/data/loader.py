"""The steps from a source to days, which `load_days`, `load_panel` and the command share."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np

from hfboot._base.errors import InputError, collecting_warnings, warn
from hfboot._base.optional import pd
from hfboot._base.warning_kinds import TickWarning
from hfboot._days.container import Days
from hfboot._days.panel import for_each
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars, markets_of
from hfboot.data.bars.fills import with_fills_marked
from hfboot.data.bars.lengths import with_lengths
from hfboot.data.bars.repairs import with_prices_mended
from hfboot.data.bars.revisions import without_repeats
from hfboot.data.cleaning import clean_quotes, clean_trades, point_to_conditions
from hfboot.data.layout.paths import short_names, shortest_names
from hfboot.data.layout.record import as_layout
from hfboot.data.layout.wanted import Wanted
from hfboot.data.reading.market import Market
from hfboot.data.reading.panels import pick, read_assets, read_market
from hfboot.data.reading.prices import closes, read_rows, tidy_closes
from hfboot.data.sampling.cutting import USUAL_STEP, Sampling, days_and_path
from hfboot.data.sampling.grids import coarse_steps
from hfboot.data.sampling.irregular import tell_of_days
from hfboot.data.sampling.mending import on_session
from hfboot.data.sampling.panels import sampled_assets
from hfboot.data.sampling.paths import Path
from hfboot.data.sampling.returns import as_series, check_sampling
from hfboot.data.sessions.groups import plans_of
from hfboot.data.sessions.inference import Given, Plan, infer_plan, pinned_plan
from hfboot.data.ticks.rules import TickRules, as_rules
from hfboot.data.ticks.sources import read_ticks
from hfboot.data.ticks.tape import BarsError
from hfboot.data.zones import as_zone, zone_name

if TYPE_CHECKING:
    from hfboot.data.reading.ticks import Ticks


_NO_PRICE = "with no price"
_REPLACED = "not the last at their stamp"


class Loaded(NamedTuple):
    days: Days
    bars: Bars  # as they were sampled
    path: Path  # their prices within the sessions


@dataclass(frozen=True, kw_only=True)
class Loader:
    """The options of `load_days`."""

    layout: Any = None
    time: str | int | None = None
    price: str | int | None = None
    bid: str | int | None = None
    ask: str | int | None = None
    symbol: str | None = None
    start: str | datetime.date | None = None
    end: str | datetime.date | None = None
    date: str | datetime.date | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    file_tz: Any = None
    repeated_hour: str | None = None
    clean: bool | TickRules | Mapping[str, Any] = False
    quotes: Any = None
    every: str | datetime.timedelta | None = None
    ticks: int | None = None
    count: int | None = None
    hours: str | None = None
    tz: Any = None
    calendar: str | None = None
    stamp: Literal["start", "end"] | None = None
    session: Session | None = None

    def __post_init__(self) -> None:
        """Refuse a bad option before any file is read."""
        as_zone(self.file_tz, "the option file_tz")
        object.__setattr__(self, "layout", as_layout(self.layout))
        object.__setattr__(self, "clean", as_rules(self.clean))
        if self.session is not None and not isinstance(self.session, Session):
            raise TypeError(f"session must be a Session, such as days.session, not a {type(self.session).__name__}.")
        for of_quotes in (False, True):
            self.wanted(of_quotes)
        check_sampling(self.every, self.hours, self.tz, self.calendar, self.stamp or "end", self.ticks, self.count)

    def read(self, source: Any, owner: str | None = None) -> Ticks:
        """Read one asset. ``owner`` is its symbol among the quotes, for rows that name none themselves."""
        if isinstance(source, pd.Series):
            source = as_series(source, "prices").rename_axis("time").to_frame("close")
        cleaned = self._by_rules(source, self.wanted(), owner, is_one_asset=True)
        return next(iter(cleaned.values())) if cleaned else read_rows(source, self.wanted())

    def read_each(self, source: Any, symbols: Sequence[str] | None = None) -> dict[str, Ticks]:
        if isinstance(source, Mapping):
            if not source:
                raise InputError("source is empty: it holds no assets.")
            return for_each(self.read, source if symbols is None else pick(dict(source), symbols))
        wanted = self.wanted(symbols=symbols)
        cleaned = self._by_rules(source, wanted, None, is_one_asset=False)
        if not cleaned:
            return read_assets(source, wanted)
        return {symbol: cleaned[symbol] for symbol in symbols or cleaned}

    def read_all(self, source: Any, symbols: Sequence[str] | None = None) -> Market | dict[str, Ticks]:
        """Return what `read_each` does, or the same in flat columns if no asset needs work of its own."""
        if isinstance(source, Mapping) or self.clean or self.quotes is not None:
            return self.read_each(source, symbols)
        return read_market(source, self.wanted(symbols=symbols))

    def markets_of(
        self, source: Any, symbols: Sequence[str] | None, notes: list[str] | None = None
    ) -> tuple[list[Bars], list[Any]]:
        """Return all assets' bars, joined where they have the same clock and columns, and the assets' order.

        ``notes`` gets the count of the rows that tick rules removed.
        """
        found = self.read_all(source, symbols)
        if isinstance(found, Market):
            bars = Bars.of_columns(found.stamps, found.zone, found.columns, found.offsets, found.symbols)
            return [with_prices(bars)[0]], found.symbols
        if notes is not None and isinstance(self.clean, TickRules):
            notes.append(_account(list(found.values()), {}))
        quotes = self.quotes_of_each(list(found))
        assets = sampled_assets(
            lambda symbol: self.bars_of(found[symbol], [], quotes.get(symbol)), {symbol: symbol for symbol in found}
        )
        return markets_of(assets), list(assets)

    def quotes_of(self, rows: Ticks, owner: str | None = None) -> pd.DataFrame | None:
        """Read the quotes that `bars_of` needs. Given an owner, they are those of many assets."""
        if not self._cleans_by_prices or self.quotes is None or "price" not in rows.table:
            return None
        return read_rows(self.quotes, self._wanted_quotes(owner and (rows.symbol or owner))).table

    def quotes_of_each(self, symbols: Sequence[str]) -> dict[str, pd.DataFrame]:
        """Read once the quotes that `bars_of` needs. Those of ``IBM_quotes`` are for ``IBM`` and ``IBM_trades``."""
        if not self._cleans_by_prices or self.quotes is None:
            return {}
        books = read_assets(self.quotes, self.wanted(of_quotes=True))
        if len(books) == len(symbols) == 1:
            return {symbols[0]: next(iter(books.values())).table}
        names = short_names(list(books))
        shortest = shortest_names(symbols)
        found = {symbol: names.get(symbol) or names.get(shortest.get(symbol, symbol)) for symbol in symbols}
        return {symbol: books[name].table for symbol, name in found.items() if name}

    def bars_of(self, rows: Ticks, notes: list[str], quotes: pd.DataFrame | None = None) -> Bars:
        """Keep the rows that have a price, or the clean ones. ``notes`` gets the count of the rows."""
        table = rows.table
        if rows.removed is not None and table.empty:
            raise InputError(f"The tick rules left no row. {_account([rows], {})}")
        if self._cleans_by_prices:
            prices, dropped = self._cleaned(table, quotes)
            point_to_conditions(table, rows.details, prices)
            rest = table[~table.index.duplicated(keep="last")].reindex(prices.index) if "open" in table else None
            bars = Bars.of(prices, rest)
        elif "price" in table and len(table):
            bars, of_assets = with_prices(Bars.of(table["price"], table))
            dropped = of_assets.get(0, {})
        else:
            prices = closes(rows)
            bars = Bars.of(prices)
            dropped = {_NO_PRICE: prices.attrs["without_price"], _REPLACED: prices.attrs["repeated"]}
        notes.append(_account([rows], dropped))
        return bars

    def checked(self, bars: Bars) -> Bars:
        """Keep one whole row at each stamp, and mend what needs no session."""
        bars = with_lengths(without_repeats(bars), are_bars=self.stamp == "start")
        return with_fills_marked(with_prices_mended(bars))

    def plan_of(self, assets: Sequence[Bars]) -> Plan:
        if self.session is None:
            return infer_plan(assets, Given(self.hours, self.tz, self.calendar, self.stamp))
        given: dict[str, Any] = {"stamp": self.stamp, "tz": zone_name(as_zone(self.tz))}
        given = {name: value for name, value in given.items() if value is not None}
        if self.hours or self.calendar:
            given |= {"hours": self.hours, "calendar": self.calendar}
        return pinned_plan(assets, replace(self.session, **given))

    def plans_of(self, markets: Sequence[Bars]) -> list[tuple[Bars, Plan]]:
        return plans_of(markets, self.plan_of, may_differ=self.session is None)

    def plan_of_each(self, assets: Mapping[Any, Bars]) -> dict[Any, Plan]:
        """Take lone assets' bars as they were read."""
        with collecting_warnings():  # each asset's own run will tell of its faults
            markets = [self.checked(bars) for bars in markets_of(assets)]
        parts = self.plans_of(markets) if markets else []
        plans = {symbol: plan for bars, plan in parts for symbol in bars.symbols or ()}
        return {symbol: plans[symbol] for symbol in assets}

    def on_one_grid(self, assets: Iterable[Bars]) -> Self:
        """Return these options with a step that suits the coarsest of these assets."""
        step = max(int(coarse_steps(bars, USUAL_STEP).max()) for bars in assets)
        is_settled = self.every is not None or self.ticks or self.count or step <= USUAL_STEP
        return self if is_settled else replace(self, every=datetime.timedelta(microseconds=step // 1000))

    def days_of(self, bars: Bars, plan: Plan) -> Loaded:
        step = check_sampling(self.every, None, None, None, "end", self.ticks, self.count)[0]
        bars = on_session(bars, plan)
        if (self.ticks or self.count) and plan.session.stamp == "end":
            bars = _with_uneven_bars_whole(bars)
        sampling = Sampling(self.every, step, self.ticks, self.count)
        days, path = days_and_path(bars, plan.session, plan.zone, sampling, plan.half_days)
        tell_of_days(days)
        return Loaded(days, bars, path)

    def wanted(self, of_quotes: bool = False, **more: Any) -> Wanted:
        """Return the options for the file of prices, or for that of the quotes, to which bid and ask then belong."""
        names = ["symbol", "start", "end", "date", "dayfirst", "decimal", "repeated_hour"]
        if of_quotes or self.quotes is None:
            names += ["bid", "ask"]
        if not of_quotes:
            names += ["time", "price", "layout"]
        file_tz = self.file_tz or (self.session and self.session.file_tz)
        if not of_quotes and self._cleans_by_prices:
            more["details"] = ("condition",)
        return Wanted(**{name: getattr(self, name) for name in names}, tz=file_tz, quotes=of_quotes, **more)

    def _wanted_quotes(self, owner: str | None) -> Wanted:
        return replace(self.wanted(of_quotes=True), symbol=self.symbol or owner)

    @property
    def _cleans_by_prices(self) -> bool:
        """Whether the rules of `clean_trades` and `clean_quotes` apply, as against the tick rules or none."""
        return not isinstance(self.clean, TickRules) and bool(self.clean or self.quotes is not None)

    def _by_rules(self, source: Any, wanted: Wanted, owner: str | None, is_one_asset: bool) -> dict[str, Ticks] | None:
        """Return each asset's clean ticks, if there are tick rules and the rows are ticks."""
        if not isinstance(self.clean, TickRules):
            return None
        try:
            tape = read_ticks(source, wanted, is_one_asset=is_one_asset)
        except BarsError:  # as the market's file may hold, beside an asset's ticks
            warn("The rows are bars, so the tick rules were not applied to them.", TickWarning)
            return None
        from hfboot.data.ticks.assets import clean_assets

        return clean_assets(self.clean, tape, self.quotes, self._wanted_quotes(owner), as_zone(self.tz))

    def _cleaned(self, table: pd.DataFrame, quotes: pd.DataFrame | None) -> tuple[pd.Series, dict[str, int]]:
        if "price" in table:
            if quotes is None and self.quotes is not None:
                raise InputError("The quotes have none for this symbol. Add them, or use the option clean alone.")
            cleaned = clean_trades(table["price"], quotes, hours=self.hours, tz=self.tz)
        elif self.quotes is not None:
            raise InputError(
                "The file holds quotes itself, and the option quotes judges trades. Use the option clean alone."
            )
        else:
            cleaned = clean_quotes(table, hours=self.hours, tz=self.tz)
        return cleaned.prices, cleaned.removed


def _account(assets: Sequence[Ticks], dropped: Mapping[str, int]) -> str:
    """Count the rows that were read, and those left out: by the tick rules, and then as ``dropped`` says."""
    removed: Counter[str] = Counter()
    for ticks in assets:
        removed.update(ticks.removed)
    count = sum(len(ticks.table) for ticks in assets) + removed.total()
    removed.update(dropped)
    return account_of(count, removed)


def account_of(rows: int, left_out: Mapping[str, int]) -> str:
    counts = "; ".join(f"{count:,} {rule}" for rule, count in left_out.items() if count)
    return f"Rows: {rows:,}, of which these were left out: {counts}." if counts else f"Rows: {rows:,}."


def _with_uneven_bars_whole(bars: Bars) -> Bars:
    """Give bars of trades or of volume next to no length. With the commonest, the first may seem to start too early."""
    if bars.open is None:
        return bars
    is_off_the_grid = bars.gaps() % np.maximum(bars.length, 1) != 0
    is_uneven = 2 * np.add.reduceat(is_off_the_grid, bars.offsets[:-1], dtype=np.int64) > bars.counts
    return bars._replace(length=np.where(is_uneven.repeat(bars.counts), 1, bars.length))


def with_prices(bars: Bars) -> tuple[Bars, dict[int, dict[str, int]]]:
    """Leave out the rows with no price, and tell of those and of repeated stamps. Count both, by the asset."""
    is_missing = np.isnan(bars.close)

    def dropped(asset: int) -> dict[str, int]:
        rows = bars.rows_of(asset)
        distinct = len(tidy_closes(pd.Series(bars.close[rows], bars.times(rows))))
        missing = int(np.count_nonzero(is_missing[rows]))
        return {_NO_PRICE: missing, _REPLACED: rows.stop - rows.start - missing - distinct}

    counts = bars.each(bars.having(is_missing | bars.are_replaced()), dropped)
    return bars.take(~is_missing), counts
