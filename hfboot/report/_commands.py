"""What each subcommand does with its parsed flags."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import Progress

from hfboot._errors import InputError
from hfboot.data import intraday_returns
from hfboot.procedures._spillover import SpilloverTest
from hfboot.report._demo import HOURS, demo_prices, score
from hfboot.report._files import check_output, write_report
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, Source
from hfboot.report._spillover import spillover_summary
from hfboot.report._summary import summary
from hfboot.report._table import make_report


def report(options: argparse.Namespace) -> None:
    settings, source = Settings.of(options), Source.of(options)
    if options.market is None and (options.market_price or options.market_symbol):
        raise InputError("--market-price and --market-symbol need --market, which may name the same file.")
    check_output(options.out, options.file, options.market, options.quotes)
    asset, market = _load(source, options.file), None
    if options.market is not None:
        with _blaming("--market"):
            market = _load(source.second(options, "market"), options.market)
    _run_report(asset, market, settings, options.out)


def demo(options: argparse.Namespace) -> None:
    settings = Settings.of(options)
    check_output(options.out)
    prices, truth = demo_prices(settings.seed)
    print("Simulated five-minute prices, with stochastic volatility and a jump on one day in ten.\n")
    table = _run_report(Asset("Simulated prices", intraday_returns(prices, hours=HOURS)), None, settings, options.out)
    print(f"\n{score(table, truth, settings.level)}")


def spillover(options: argparse.Namespace) -> None:
    settings, source = Settings.of(options), Source.of(options)
    tests = [SpilloverTest(window=options.window, lag=lag) for lag in (options.lag, 0)]
    names, assets = [], []
    for label, path, own in (("A", options.file_a, source), ("B", options.file_b, source.second(options, "b"))):
        with _blaming(f"FILE_{label}"):
            asset = _load(own, path)
        names.append("\n   ".join([asset.title, *asset.notes]))
        assets.append(asset.days)
        _tell([f"In FILE_{label}: {problem}" for problem in asset.problems])
    with _progress_bar() as progress:
        results = [
            test.run(*pair, **settings.run_options, progress=partial(progress, "Permutations"))
            for test, pair in zip(tests, (assets, assets[::-1]), strict=True)
        ]
    print(spillover_summary(names, results, settings.level))


def _run_report(asset: Asset, market: Asset | None, settings: Settings, out: Path | None) -> pd.DataFrame:
    with _progress_bar() as progress:
        try:
            found = make_report(asset, market, settings, progress)
        except InputError:
            _tell(asset.problems)  # they may well be the cause
            raise
    if out is not None:
        write_report(found, out)
    print(summary(found))
    if out is not None:
        print(f"Wrote {len(found.table):,} days to {out}.")
    _tell(found.problems)
    return found.table


def _tell(problems: list[str]) -> None:
    sys.stdout.flush()
    for problem in problems:
        print(f"hfboot: warning: {problem}", file=sys.stderr)


def _load(source: Source, path: Path) -> Asset:
    with _progress_bar("Reading"):
        return source.load(path)


@contextmanager
def _blaming(argument: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In {argument}: {error}") from None


@contextmanager
def _progress_bar(first: str = "Starting") -> Iterator[Callable[[str, int, int], object]]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(first, total=None)
        yield lambda label, done, total: bar.update(task, description=label, completed=done, total=total)
