"""What each subcommand does with its parsed flags."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import Progress

from hfboot._base.errors import InputError, with_flags
from hfboot._spillover.procedure import SpilloverTest
from hfboot.data.sampling.returns import intraday_returns
from hfboot.report._demo import HOURS, demo_prices, score
from hfboot.report._files import check_output, write_report
from hfboot.report._market import Job, Market, find_files, run_files, stored_seed
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, Source
from hfboot.report._spillover import spillover_summary
from hfboot.report._summary import summary
from hfboot.report._table import make_report


def report(options: argparse.Namespace) -> None:
    settings, source = Settings.of(options), Source.of(options)
    if options.market is None and (options.market_price or options.market_symbol):
        raise InputError("--market-price and --market-symbol need --market, which may name the same file.")
    path, out = options.files[0], options.out
    if len(options.files) > 1 or path.is_dir() or options.scheduler or (out is not None and out.is_dir()):
        _report_on_many(options, settings, source)
        return
    check_output(out, path, options.market, options.quotes)
    asset, market = _load(source, path), None
    if options.market is not None:
        with _blaming("--market"):
            market = _load(source.second(options, "market"), options.market)
    _run_report(asset, market, settings, options.out)


def _report_on_many(options: argparse.Namespace, settings: Settings, source: Source) -> None:
    out: Path | None = options.out
    if out is None or not (out.is_dir() or (out.suffix in ("", ".parquet") and not out.exists())):
        raise InputError("With many files or --scheduler, --out must name a folder for the Parquet parts.")
    if options.quotes:
        raise InputError("--quotes goes with one file of trades. For many files, use --clean.")
    files, market = find_files(options.files, out), None
    if options.market is not None:
        with _blaming("--market"):
            market = Market.at(source.second(options, "market"), options.market)
    # With a fresh seed, every part of an earlier run would be out of date.
    seed = stored_seed(out) if options.seed is None else None
    job = Job(source, replace(settings, seed=settings.seed if seed is None else seed, workers=1), market)
    made = failed = 0
    with (
        _progress_bar() as progress,
        closing(run_files(job, files, out, settings.workers, options.scheduler)) as outcomes,
    ):
        for done, (name, outcome) in enumerate(outcomes, 1):
            made, failed = made + (outcome.part is not None), failed + bool(outcome.error)
            _tell([f"{name}: {problem}" for problem in outcome.problems])
            if outcome.error:
                print(f"hfboot: error: {name}: {with_flags(outcome.error)}", file=sys.stderr)
            progress("Files", done, len(files))
    print(f"Parts in {out}: {made:,} made, {len(files) - made - failed:,} already up to date, {failed:,} failed.")
    print(f"Seed {job.settings.seed}.")
    if failed:
        raise InputError(f"{failed:,} of {len(files):,} files failed. Mend them and run this again: the rest is kept.")


def demo(options: argparse.Namespace) -> None:
    settings = Settings.of(options)
    check_output(options.out)
    prices, truth = demo_prices(settings.seed)
    print("Simulated five-minute prices, with stochastic volatility and a jump on one day in ten.\n")
    table = _run_report(Asset("Simulated prices", intraday_returns(prices, hours=HOURS)), None, settings, options.out)
    print(f"\n{score(table, truth, settings.level)}")


def spillover(options: argparse.Namespace) -> None:
    settings, source = Settings.of(options), Source.of(options)
    tests = [SpilloverTest(window=options.window, lag=lag, stop_after=settings.stop_after) for lag in (options.lag, 0)]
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
