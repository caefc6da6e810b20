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
from hfboot._intraday import IntradayReturns
from hfboot.data import intraday_returns
from hfboot.procedures._spillover import SpilloverTest
from hfboot.report._demo import HOURS, demo_prices, score
from hfboot.report._files import check_output, write_table
from hfboot.report._settings import Settings, Source
from hfboot.report._spillover import spillover_summary
from hfboot.report._summary import reasons, summary
from hfboot.report._table import make_report


def report(options: argparse.Namespace) -> None:
    settings, source = Settings.of(options), Source.of(options)
    if options.market is None and (options.market_price or options.market_symbol):
        raise InputError("--market-price and --market-symbol need --market, which may name the same file.")
    check_output(options.out, options.file, options.market or options.file)
    days, market = source.days(options.file), None
    if options.market is not None:
        with _blaming("--market"):
            market = source.second(options, "market").days(options.market)
    _run_report(days, market, settings, options.out)


def demo(options: argparse.Namespace) -> None:
    settings = Settings.of(options)
    check_output(options.out)
    prices, truth = demo_prices(settings.seed)
    print("Simulated five-minute prices, with stochastic volatility and a jump on one day in ten.\n")
    table = _run_report(intraday_returns(prices, "5min", hours=HOURS), None, settings, options.out)
    print(f"\n{score(table, truth, settings.level)}")


def spillover(options: argparse.Namespace) -> None:
    settings, source = Settings.of(options), Source.of(options)
    tests = [SpilloverTest(window=options.window, lag=lag) for lag in (options.lag, 0)]
    names, assets = [], []
    for label, path, own in (("A", options.file_a, source), ("B", options.file_b, source.second(options, "b"))):
        names.append(" ".join(filter(None, [path.name, own.symbol, own.price])))
        with _blaming(f"FILE_{label}"):
            assets.append(own.days(path))
    with _progress_bar() as progress:
        results = [
            test.run(*pair, **settings.run_options, progress=partial(progress, "Permutations"))
            for test, pair in zip(tests, (assets, assets[::-1]), strict=True)
        ]
    print(spillover_summary(names, results, settings.level))


def _run_report(
    days: IntradayReturns, market: IntradayReturns | None, settings: Settings, out: Path | None
) -> pd.DataFrame:
    with _progress_bar() as progress:
        found = make_report(days, market, settings, progress)
    table = found.table
    if not (table["status"] == "ok").any():
        raise InputError(f"No day is usable ({reasons(table)}). Check --every, --hours and --tz against the file.")
    if out is not None:
        write_table(table, out)
    print(summary(found))
    if out is not None:
        print(f"Wrote {len(table):,} rows to {out}.")
    return table


@contextmanager
def _blaming(argument: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In {argument}: {error}") from None


@contextmanager
def _progress_bar() -> Iterator[Callable[[str, int, int], object]]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda label, done, total: bar.update(task, description=label, completed=done, total=total)
