"""The symbols of long or wide files, each of which gets a part of its own.

They are read, checked and sampled together, as `load_panel` does it. Yet each gets the notes, the warnings and the
error that it would get alone.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hfboot._base.durations import DAY
from hfboot._base.errors import InputError, collecting_warnings
from hfboot.data.bars.container import OPTIONAL, Bars, markets_of
from hfboot.data.bars.telling import telling_apart
from hfboot.data.layout.paths import asset_names, shortest_names
from hfboot.data.layout.wanted import KeptFiles
from hfboot.data.loader import account_of, with_prices
from hfboot.data.reading.market import Market
from hfboot.data.reading.ticks import Ticks
from hfboot.data.sessions.inference import Plan
from hfboot.report._estimator import try_finer_steps
from hfboot.report._source import Account, Asset, Sampled, Source


class Symbol(NamedTuple):
    """One asset's checked bars, which go to a worker in place of a file."""

    name: str
    path: Path  # the first of those that were given
    account: Account
    found: tuple[Bars, Plan] | InputError  # the plan is that which all the symbols' rows showed

    @property
    def file(self) -> str:
        return self.path.name.encode(errors="backslashreplace").decode()

    @property
    def title(self) -> str:
        return f"{self.file} {self.name}"

    @property
    def rows(self) -> int:
        return 0 if isinstance(self.found, InputError) else len(self.found[0].stamps)

    def digest(self) -> str:
        """Hash its own bars alone, so that its part stays when only other symbols change."""
        digest = hashlib.sha256(repr([self.name, self.file]).encode())
        if isinstance(self.found, InputError):
            return digest.hexdigest()
        bars, plan = self.found
        for name in ("stamps", "close", *OPTIONAL, "traded", "flags"):
            values = getattr(bars, name)
            digest.update(f"no {name}".encode() if values is None else values)
        first, last = (stamp // DAY for stamp in bars.first_and_last())
        half_days = sorted((day, close) for day, close in plan.half_days.items() if first - 1 <= day <= last + 1)
        digest.update(repr([str(bars.zone), replace(plan.session, evidence={}), half_days]).encode())
        return digest.hexdigest()

    def load(self, source: Source) -> Asset:
        if isinstance(self.found, InputError):
            raise self.found
        return source.sample(self.title, self.account, *self.found)


def symbols_in(source: Source, files: Sequence[Path], probe: Path | None = None) -> dict[str, Symbol]:
    """Return the symbols of some files. Given one of those to probe, return none unless that holds several."""
    kept = KeptFiles(files)
    if probe is not None and not source.holds_several(kept if kept == [probe] else probe):
        return {}
    return with_sessions(source, source.read_all(kept), files[0])


def with_sessions(source: Source, rows: Market | Mapping[str, Ticks], path: Path) -> dict[str, Symbol]:
    """Check the symbols' bars, and infer their sessions from them all."""
    found: dict[str, tuple[Bars, Plan] | InputError] = {}
    with telling_apart() as warnings:
        if isinstance(rows, Market):
            markets, accounts = _of_flat_rows(rows)
        else:
            markets, accounts, errors = _of_own_rows(source, rows)
            found |= errors
        markets = [source.checked(bars) for bars in markets]
    for bars, plan in source.plans_of(markets) if markets else []:
        found |= {name: (bars.alone(number), plan) for number, name in enumerate(bars.symbols or ())}
    for name, account in accounts.items():
        account.problems.extend(map(str, warnings[name]))
    path = path.resolve()
    return {name: Symbol(name, path, account, found[name]) for name, account in accounts.items()}


def _of_flat_rows(rows: Market) -> tuple[list[Bars], dict[str, Account]]:
    bars = Bars.of_columns(rows.stamps, rows.zone, rows.columns, rows.offsets, rows.symbols)
    priced, dropped = with_prices(bars)
    accounts = {
        name: Account([f"Detected: {rows.detected}.", account_of(count, dropped.get(number, {}))], [], name, rows.name)
        for number, (name, count) in enumerate(zip(rows.symbols, bars.counts.tolist(), strict=True))
    }
    return _by_their_columns(priced), accounts


def _by_their_columns(bars: Bars) -> list[Bars]:
    """Set apart the assets that lack a column which others have."""
    is_missing = {name: np.isnan(getattr(bars, name)) for name in OPTIONAL if getattr(bars, name) is not None}
    lacks = {name: ~bars.having(~missing) for name, missing in is_missing.items() if missing.any()}
    if not any(assets.any() for assets in lacks.values()):
        return [bars]
    assets = {}
    for number, symbol in enumerate(bars.symbols or ()):
        assets[symbol] = bars.alone(number).less(name for name in lacks if lacks[name][number])
    return markets_of(assets)


def _of_own_rows(
    source: Source, assets: Mapping[str, Ticks]
) -> tuple[list[Bars], dict[str, Account], dict[str, InputError]]:
    quotes = source.quotes_of_each(list(assets))
    bars = {}
    accounts = {}
    errors = {}
    for name, ticks in assets.items():
        notes = [f"Detected: {ticks.detected}."]
        with collecting_warnings() as warnings:
            try:
                bars[name] = source.bars_of(ticks, notes, quotes.get(name))
            except InputError as error:
                errors[name] = error
        accounts[name] = Account(notes, list(map(str, warnings)), name, ticks.name)
    for name, refusal in errors.items():
        for line in accounts[name].lines():
            refusal.add_note(line)
    return markets_of(bars), accounts, errors


def load_symbols(source: Source, symbols: Sequence[Symbol]) -> list[Asset | InputError]:
    """Sample in one pass the symbols that share a session. Any that this leaves out is tried alone, for its error."""
    alike: dict[int, tuple[Plan, dict[str, Bars]]] = {}
    for symbol in symbols:
        if not isinstance(symbol.found, InputError):
            bars, plan = symbol.found
            alike.setdefault(id(plan), (plan, {}))[1][symbol.name] = bars
    by_name = {symbol.name: symbol for symbol in symbols}
    assets: dict[str, Asset] = {}
    for plan, members in alike.values():
        for market in markets_of(members):
            with suppress(InputError):
                assets |= _sampled_together(source, market, plan, by_name)
    return [assets.get(symbol.name) or _alone(source, symbol) for symbol in symbols]


def _sampled_together(source: Source, market: Bars, plan: Plan, symbols: Mapping[str, Symbol]) -> dict[str, Asset]:
    with telling_apart() as warnings:
        days, bars, path = source.days_of(market, plan)
    finer = try_finer_steps(path, days)
    places = {name: number for number, name in enumerate(bars.symbols or ())}
    assets = {}
    for number, name in enumerate(days.symbols):
        own = days.asset(number)._replace(symbol=None)
        sampled = Sampled(own, bars.alone(places[name]), finer[number], warnings[name])
        symbol = symbols[name]
        assert not isinstance(symbol.found, InputError)
        assets[name] = source.as_asset(symbol.title, symbol.account, *symbol.found, sampled)
    return assets


def _alone(source: Source, symbol: Symbol) -> Asset | InputError:
    try:
        return symbol.load(source)
    except InputError as error:
        return error


def owners_of(files: Iterable[str]) -> dict[str, str | None]:
    """Return the symbol in each file's name, by which its quotes are found. A lone file has them all."""
    names = asset_names(files)
    if len(names) == 1:
        return dict.fromkeys(names)
    shortest = shortest_names(list(dict.fromkeys(names.values())))
    return {file: shortest[name] for file, name in names.items()}
