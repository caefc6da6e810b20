"""From a file, a frame, days or a panel to what a report holds."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from hfboot._base.errors import InputError, noting
from hfboot._days.assets import some_of
from hfboot._days.intraday import IntradayReturns
from hfboot._days.panel import Panel
from hfboot.data.layout.wanted import KeptFiles
from hfboot.data.reading.ticks import SeveralAssetsError
from hfboot.report._files import Found
from hfboot.report._making import Subject, make_report, make_reports
from hfboot.report._options import Request
from hfboot.report._questions import Progress
from hfboot.report._source import Asset, Assets, Source, asset_of, assets_of
from hfboot.report._whole import MarketReport

_RETURNS_A_RUN = 2**21  # which are copied, to be run together


def analysis(given: Any, request: Request, progress: Progress) -> Found:
    if isinstance(given, str | os.PathLike):
        given = Path(given).expanduser()
    if isinstance(given, IntradayReturns | Panel):
        request.refuse_loading_options()
    if isinstance(given, Panel):
        return _of_market(assets_of(given, request.symbols), request, progress)
    if isinstance(given, IntradayReturns):
        return _of_asset(asset_of(given), None, request, progress)
    loaded = _load(given, request)
    if isinstance(loaded, Asset):
        return _of_asset(loaded, given, request, progress)
    return _of_market(loaded, request, progress)


def _load(given: Any, request: Request) -> Asset | Assets:
    """Take the source for one asset, unless it proves to hold several. Files are decoded once for both tries."""
    paths = given if isinstance(given, list) else [given]
    if paths and all(isinstance(path, Path) for path in paths):
        given = KeptFiles(paths)
    if request.symbols is None and not request.each_symbol and not isinstance(given, Mapping):
        try:
            return request.source.load(given)
        except SeveralAssetsError:
            if request.is_one_asset or request.source.symbol is not None:
                raise
    return request.source.load_each(given, request.symbols)


def _of_asset(asset: Asset, given: Any, request: Request, progress: Progress) -> Found:
    subject = Subject(asset, _market(request, asset, given))
    notes = [*asset.notes, *(f"Market: {note}" for note in (subject.market.notes if subject.market else []))]
    with noting(lambda: [*notes, *asset.problems]):  # the problems may well be the cause of an error
        return make_report(subject, request.settings, progress)


def _of_market(assets: Assets, request: Request, progress: Progress) -> Found:
    if isinstance(request.market, str | int) and request.market in assets.each:
        market: Asset | None = replace(assets.each[request.market], notes=[], problems=[])
    else:
        market = _market(request, next(iter(assets.each.values())), None, assets.each)
    reports = {}
    errors = {}
    for symbols in _runs(assets.each):
        subjects = [Subject(assets.each[symbol], market) for symbol in symbols]
        for symbol, report in zip(symbols, make_reports(subjects, request.settings, lambda *_: None), strict=True):
            if isinstance(report, InputError):
                errors[symbol] = str(report)
            else:
                reports[symbol] = report
        progress("Symbols", len(reports) + len(errors), len(assets.each))
    if not reports:
        symbol, error = next(iter(errors.items()))
        raise InputError(f"No asset can be reported on. In {symbol!r}: {error}")
    return MarketReport(assets.title, reports, errors, assets.notes, assets.problems)


def _runs(assets: Mapping[Any, Asset]) -> Iterator[list[Any]]:
    symbols = []
    returns = 0
    for symbol, asset in assets.items():
        symbols.append(symbol)
        returns += int(asset.days.lengths.sum())
        if returns >= _RETURNS_A_RUN:
            yield symbols
            symbols = []
            returns = 0
    if symbols:
        yield symbols


def _market(
    request: Request, asset: Asset, given: Any, symbols: Sequence[Any] | Mapping[Any, Any] = ()
) -> Asset | None:
    """Load the market on the asset's grid. A name that is no file is a symbol of the asset's own source."""
    market = request.market
    source: Source = request.market_source
    if market is None:
        return None
    if isinstance(market, IntradayReturns):
        return asset_of(market)
    if isinstance(market, str) and not Path(market).expanduser().exists():
        if given is None:
            among = f" among {some_of(symbols)}" if symbols else ""
            raise InputError(f"The market {market!r} is neither a file nor a symbol{among}. Pass its file or its days.")
        source = replace(source, symbol=market, layout=request.source.layout)
        market = given
    with blaming("--market"):
        return source.on_grid_of(asset).load(Path(market).expanduser() if isinstance(market, str) else market)


@contextmanager
def blaming(argument: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"In {argument}: {error}",)
        raise
