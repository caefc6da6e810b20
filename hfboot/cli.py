"""The ``hfboot`` command. Its flags are public; this module's names are not."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from hfboot._checks import check_integer, check_number
from hfboot._errors import InputError, require
from hfboot._intraday import IntradayReturns
from hfboot._seeds import as_seed
from hfboot._version import __version__
from hfboot.data import intraday_returns, read_prices

if TYPE_CHECKING:
    import pandas as pd

    from hfboot.report._table import Settings


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return 0 on success, 1 on bad input and 130 on Ctrl-C. Bad usage exits with 2."""
    options = _parser().parse_args(arguments)
    try:
        for module in ("pandas", "pyarrow", "rich"):
            require(module, "cli")
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"hfboot: warning: {message}", file=sys.stderr)
            options.command(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
    except (InputError, OSError, ImportError) as error:
        print(f"hfboot: error: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("hfboot: error: Out of memory. Use fewer resamples, a coarser grid or fewer days.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("hfboot: interrupted.", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    # Abbreviated flags would break as soon as a new flag shares their start.
    parser = argparse.ArgumentParser(
        prog="hfboot", description="Bootstrap inference on high-frequency prices.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"hfboot {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], None], purpose: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        subparser.set_defaults(command=run)
        return subparser

    report = command("report", _report, "Test each day of a price file, and put intervals on its estimates.")
    report.add_argument("file", type=Path, help="CSV or Parquet, with a column of times and one of prices")
    _add_price_flags(report)
    add = report.add_argument_group("beta").add_argument
    add("--market", type=Path, metavar="FILE", help="the market's prices, which are read and sampled the same way")
    add("--market-price", metavar="COLUMN", help="its column of prices (default: as --price)")
    add("--market-symbol", metavar="SYMBOL", help="its symbol, if the file holds several")
    _add_inference_flags(report, seed=None)
    _add_inference_flags(command("demo", _demo, "Run the report on simulated prices with known jumps."), seed=1)
    return parser


def _add_price_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--time", metavar="COLUMN", help="the column of stamps, if its name does not tell")
    add("--price", metavar="COLUMN", help="the column of prices, if its name does not tell")
    add("--symbol", help="the asset, if the file holds several")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 03/07/2024 is in July")
    add("--file-tz", metavar="ZONE", help="the zone of stamps that carry none (default: the exchange's)")
    add = parser.add_argument_group("sampling").add_argument
    add("--every", default="5min", metavar="STEP", help="the grid's step (default: 5min)")
    add("--hours", metavar="OPEN-CLOSE", help="such as 09:30-16:00 (default: midnight to midnight)")
    add("--tz", metavar="ZONE", help="the exchange's zone, such as America/New_York (default: the stamps')")
    add("--stamp", choices=["end", "start"], default="end", help="which end of its bar a stamp marks (default: end)")


def _add_inference_flags(parser: argparse.ArgumentParser, seed: int | None) -> None:
    add = parser.add_argument_group("inference").add_argument
    add("--seed", type=int, default=seed, help=f"repeats a run (default: {seed or 'a fresh one, which is printed'})")
    add("--resamples", type=int, default=999, metavar="N", help="replicates a day (default: 999)")
    add("--level", type=float, default=0.05, help="at which the summary counts rejections (default: 0.05)")
    add("--confidence", type=float, default=0.95, metavar="LEVEL", help="of the intervals (default: 0.95)")
    add("--workers", type=int, default=-1, metavar="N", help="threads (default: -1, all cores)")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write a row a day to this .csv or .parquet")


def _settings(options: argparse.Namespace, *inputs: Path) -> Settings:
    from hfboot.report._files import check_output
    from hfboot.report._table import Settings

    check_integer("--seed", options.seed or 0, 0)
    check_integer("--resamples", options.resamples, 1)
    check_number("--level", options.level, 0, 1)
    check_number("--confidence", options.confidence, 0, 1)
    if options.out is not None:
        check_output(options.out, *inputs)
    return Settings(
        seed=as_seed(options.seed),
        n_resamples=options.resamples,
        level=options.level,
        confidence_level=options.confidence,
        workers=options.workers,
    )


def _read_days(path: Path, options: argparse.Namespace, price: str | None, symbol: str | None) -> IntradayReturns:
    prices = read_prices(
        path,
        time=options.time,
        price=price,
        symbol=symbol,
        tz=options.file_tz,
        dayfirst=options.dayfirst,
    )
    return intraday_returns(prices, options.every, hours=options.hours, tz=options.tz, stamp=options.stamp)


def _report(options: argparse.Namespace) -> None:
    settings = _settings(options, options.file, options.market or options.file)
    days, market = _read_days(options.file, options, options.price, options.symbol), None
    if options.market is not None:
        try:
            market = _read_days(options.market, options, options.market_price or options.price, options.market_symbol)
        except InputError as error:
            raise InputError(f"In --market: {error}") from None
    elif options.market_price or options.market_symbol:
        raise InputError("--market-price and --market-symbol need --market, which may name the same file.")
    _run_report(days, market, settings, options.out)


def _demo(options: argparse.Namespace) -> None:
    from hfboot.report._demo import HOURS, demo_prices, score

    settings = _settings(options)
    prices, truth = demo_prices(settings.seed)
    print("Simulated five-minute prices, with stochastic volatility and a jump on one day in ten.\n")
    table = _run_report(intraday_returns(prices, "5min", hours=HOURS), None, settings, options.out)
    print(f"\n{score(table, truth, settings.level)}")


def _run_report(
    days: IntradayReturns, market: IntradayReturns | None, settings: Settings, out: Path | None
) -> pd.DataFrame:
    from hfboot.report._files import write_table
    from hfboot.report._summary import reasons, summary
    from hfboot.report._table import daily_table

    with _progress_bar() as progress:
        table = daily_table(days, market, settings, progress)
    if not (table["status"] == "ok").any():
        raise InputError(f"No day is usable ({reasons(table)}). Check --every, --hours and --tz against the file.")
    if out is not None:
        write_table(table, out)
    print(summary(table, settings))
    if out is not None:
        print(f"Wrote {len(table):,} rows to {out}.")
    return table


@contextmanager
def _progress_bar() -> Iterator[Callable[[str, int, int], object] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda label, done, total: bar.update(task, description=label, completed=done, total=total)
