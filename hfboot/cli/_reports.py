"""The commands that report on files: their flags, and what each calls."""

import argparse
from collections.abc import Callable

from hfboot.cli._flags import NewCommand, add_inference_flags, add_price_flags, add_table_flags, as_path

_REPORT_EXAMPLES = """examples:
  Every stock of a file. The hours, the clock and the stamps are worked out:
    hfboot report bars.parquet --out results/
  A page for one of them:
    hfboot report bars.parquet --symbol AAPL --out aapl.html
  A row a day and a row a jump, with nothing left to be inferred:
    hfboot report es.csv --every 1min --stamp start --file-tz UTC \
        --calendar XNYS --out days.csv --jumps jumps.csv
  With the beta and the correlation on a market:
    hfboot report aapl.csv --market spy.csv --out aapl.html
  A folder with a file for each stock:
    hfboot report prices/ --seed 1 --out results/"""
_INSPECT_EXAMPLES = """examples:
  See how a file is read, store that, and read tomorrow's file the same way:
    hfboot inspect today.csv --out layout.json
    hfboot report tomorrow.csv --layout layout.json --out results/"""
_SPILLOVER_EXAMPLES = """example:
  hfboot spillover spx.csv ndx.csv --every 1min --calendar XNYS"""
_DEMO_EXAMPLES = """example:
  hfboot demo --out demo.html"""


def add_commands(command: NewCommand) -> None:
    for add in (_add_report, _add_inspect, _add_spillover, _add_demo):
        add(command)


def _calling(name: str) -> Callable[[argparse.Namespace], None]:
    """Import the command only once it is run, so that --help needs no extra."""

    def run(options: argparse.Namespace) -> None:
        from hfboot.report import _commands

        getattr(_commands, name)(options)

    return run


def _add_report(command: NewCommand) -> None:
    report = command("report", "Test each day of a price file, and put intervals on its estimates.", _REPORT_EXAMPLES)
    report.set_defaults(run=_calling("report"))
    report.add_argument(
        "files",
        nargs="+",
        type=as_path,
        metavar="FILE",
        help="bars, trades or quotes; a folder of them; or - for standard input",
    )
    report.add_argument("--join", action="store_true", help="read all the files as one asset")
    report.add_argument("--each-symbol", action="store_true", help="make a part for every symbol of long or wide files")
    report.add_argument("--prune", action="store_true", help="remove the parts in --out that have no file in this run")
    report.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster, whose workers read the files")
    add_price_flags(report)
    add = report.add_argument_group("beta").add_argument
    add("--market", type=as_path, metavar="FILE", help="the market's prices, or its symbol in the file, such as SPY")
    add("--market-layout", type=as_path, metavar="FILE", help="its layout (default: detected)")
    add("--market-price", metavar="COLUMN", help="its column of prices (default: as --price)")
    add("--market-symbol", metavar="SYMBOL", help="its symbol, if the file holds several")
    add_inference_flags(report, seed=None)
    add_table_flags(report)


def _add_inspect(command: NewCommand) -> None:
    inspect = command(
        "inspect", "Show how a price file is read: its layout, first rows and session, and why.", _INSPECT_EXAMPLES
    )
    inspect.set_defaults(run=_calling("inspect"))
    inspect.add_argument("files", nargs="+", type=as_path, metavar="FILE", help="as for report")
    inspect.add_argument("--out", type=as_path, metavar="FILE", help="store the layout as .json, for --layout")
    add_price_flags(inspect)


def _add_spillover(command: NewCommand) -> None:
    spillover = command(
        "spillover", "Test whether two assets' jumps are dependent, in both directions.", _SPILLOVER_EXAMPLES
    )
    spillover.set_defaults(run=_calling("spillover"))
    spillover.add_argument("file_a", type=as_path, metavar="FILE_A")
    spillover.add_argument("file_b", type=as_path, metavar="FILE_B")
    add_price_flags(spillover)
    add = spillover.add_argument_group("where B differs from A").add_argument
    for flag, value in (
        ("price", "COLUMN"),
        ("symbol", "SYMBOL"),
        ("hours", "OPEN-CLOSE"),
        ("tz", "ZONE"),
        ("calendar", "EXCHANGE"),
    ):
        add(f"--b-{flag}", metavar=value, help=f"--{flag} for B")
    add("--b-layout", type=as_path, metavar="FILE", help="--layout for B (default: detected)")
    add("--lag", type=int, default=0, metavar="DAYS", help="delay B as a source, if it closes later (default: 0)")
    add_inference_flags(spillover, seed=None)
    spillover.set_defaults(confidence=0.5)  # it has no interval, and so any number of resamples will do
    spillover.add_argument("--window", type=int, default=1, metavar="N", help="pre-average N returns against noise")


def _add_demo(command: NewCommand) -> None:
    demo = command("demo", "Run the report on simulated prices with known jumps.", _DEMO_EXAMPLES)
    demo.set_defaults(run=_calling("demo"))
    add_inference_flags(demo, seed=1)
    add_table_flags(demo)
