"""The ``hfboot`` command. Its flags are public; this module's names are not."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from hfboot._base.errors import InputError, with_flags
from hfboot._base.optional import require
from hfboot._base.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return 0 on success, 1 on bad input and 130 on Ctrl-C. Bad usage exits with 2."""
    options = _parser().parse_args(arguments)
    try:
        for module in ("pandas", "pyarrow", "rich"):
            require(module, "cli")
        from hfboot.report import _commands

        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"hfboot: warning: {message}", file=sys.stderr)
            getattr(_commands, options.command)(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
    except (InputError, OSError, ImportError) as error:
        print(f"hfboot: error: {with_flags(str(error))}", file=sys.stderr)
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
    commands = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    report = command("report", "Test each day of a price file, and put intervals on its estimates.")
    report.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="bars, trades or quotes; or a folder of them"
    )
    report.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster, whose workers read the files")
    _add_price_flags(report)
    add = report.add_argument_group("beta").add_argument
    add("--market", type=Path, metavar="FILE", help="the market's prices, which are read and sampled the same way")
    add("--market-price", metavar="COLUMN", help="its column of prices (default: as --price)")
    add("--market-symbol", metavar="SYMBOL", help="its symbol, if the file holds several")
    _add_inference_flags(report, seed=None)
    _add_table_flags(report)

    spillover = command("spillover", "Test whether two assets' jumps are dependent, in both directions.")
    spillover.add_argument("file_a", type=Path, metavar="FILE_A")
    spillover.add_argument("file_b", type=Path, metavar="FILE_B")
    _add_price_flags(spillover)
    add = spillover.add_argument_group("where B differs from A").add_argument
    for flag, value in (
        ("price", "COLUMN"),
        ("symbol", "SYMBOL"),
        ("hours", "OPEN-CLOSE"),
        ("tz", "ZONE"),
        ("calendar", "EXCHANGE"),
    ):
        add(f"--b-{flag}", metavar=value, help=f"--{flag} for B")
    add("--lag", type=int, default=0, metavar="DAYS", help="delay B as a source, if it closes later (default: 0)")
    _add_inference_flags(spillover, seed=None)
    spillover.add_argument("--window", type=int, default=1, metavar="N", help="pre-average N returns against noise")

    demo = command("demo", "Run the report on simulated prices with known jumps.")
    _add_inference_flags(demo, seed=1)
    _add_table_flags(demo)
    return parser


def _add_price_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--time", metavar="COLUMN", help="the column of stamps, if its name does not tell")
    add("--price", metavar="COLUMN", help="the column of prices, if its name does not tell")
    add("--symbol", help="the asset, if the file holds several")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 03/07/2024 is in July")
    add("--file-tz", metavar="ZONE", help="the zone of stamps that carry none (default: the exchange's)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or , if the file does not tell")
    add("--repeated-hour", choices=["order", "drop"], help="how to read the hour that --file-tz repeats in autumn")
    add("--clean", action="store_true", help="remove bad trades or quotes first")
    add("--quotes", type=Path, metavar="FILE", help="clean the trades, and judge them by these quotes")
    sampling = parser.add_argument_group("sampling")
    add = sampling.add_mutually_exclusive_group().add_argument
    add("--every", default="5min", metavar="STEP", help="the grid's step (default: 5min)")
    add("--ticks", type=int, metavar="N", help="sample every N prices instead")
    add("--count", type=int, metavar="N", help="sample by ticks so that each day has N returns")
    add = sampling.add_argument
    add("--calendar", metavar="EXCHANGE", help="such as XNYS, for its hours, holidays and breaks")
    add("--hours", metavar="OPEN-CLOSE", help="such as 09:30-16:00 (default: midnight to midnight)")
    add("--tz", metavar="ZONE", help="the exchange's zone, such as America/New_York (default: the stamps')")
    add("--stamp", choices=["end", "start"], default="end", help="which end of its bar a stamp marks (default: end)")


def _add_inference_flags(parser: argparse.ArgumentParser, seed: int | None) -> None:
    add = parser.add_argument_group("inference").add_argument
    add("--seed", type=int, default=seed, help=f"repeats a run (default: {seed or 'a fresh one, which is printed'})")
    add("--resamples", type=int, default=999, metavar="N", help="replicates for each test (default: 999)")
    add("--level", type=float, default=0.05, help="at which the summary counts rejections (default: 0.05)")
    add("--stop-after", type=int, metavar="N", help="stop a test once N replicates exceed its statistic")
    add("--workers", type=int, default=-1, metavar="N", help="threads (default: -1, all cores)")


def _add_table_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the daily table").add_argument
    add("--confidence", type=float, default=0.95, metavar="LEVEL", help="of the intervals (default: 0.95)")
    add("--no-periodicity", dest="periodicity", action="store_false", help="do not allow for the intraday pattern")
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="a row a day as .csv, .parquet or .json, a page as .html, or a folder for many files",
    )
