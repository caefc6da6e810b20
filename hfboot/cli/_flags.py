"""The flags that several commands share."""

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

# Adds a subcommand, given its name, its purpose and its examples.
NewCommand = Callable[[str, str, str], argparse.ArgumentParser]


def as_path(text: str) -> Path:
    """Expand a ~ that the shell has left, as in --market=~/spy.csv, so that every check sees the same file."""
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises at a name like ~x)


class _Out(argparse.Action):
    """Keeps the closing slash that marks a folder, which a Path drops."""

    def __call__(self, parser: object, options: argparse.Namespace, text: Any, flag: str | None = None) -> None:
        options.out = as_path(text)
        options.out_is_folder = text.endswith(("/", os.sep))


class _Clean(argparse.Action):
    """Leaves any tick rules in place, whichever flag comes first."""

    def __call__(self, parser: object, options: argparse.Namespace, text: Any, flag: str | None = None) -> None:
        if options.clean is False:
            options.clean = True


class _TickRule(argparse.Action):
    """Gathers the options of TickRules as the option clean, in a form that JSON can hold."""

    def __call__(self, parser: object, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        rules = dict(options.clean) if isinstance(options.clean, dict) else {}
        name, fixed = self.const
        if name:  # --tick-rules itself sets no rule
            rules[name] = fixed if self.nargs == 0 else value
        options.clean = rules


def _as_conditions(text: str) -> str | int | list[str] | None:
    if re.fullmatch(r"0x[0-9a-fA-F]+", text):
        return int(text, 16)
    if text in ("auto", "taq", "mask"):
        return text
    return None if text == "all" else text.split(",")


def _add_tick_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("cleaning raw ticks", "Any of these applies the tick rules, in place of --clean.")

    def add(flag: str, name: str, value: object = None, **more: Any) -> None:
        group.add_argument(flag, action=_TickRule, dest="clean", const=(name, value), default=False, **more)

    merges = ["median", "volume", "last"]
    add("--tick-rules", "", nargs=0, help="clean by sale conditions, corrections, stamps and outliers")
    add(
        "--conditions",
        "conditions",
        type=_as_conditions,
        metavar="WHICH",
        help="those to keep: taq, mask, all, a list such as ,F,I or bits such as 0x21 (default: the regular ones)",
    )
    add("--exchange", "exchange", metavar="CODE", help="the one to keep, or busiest (default: all)")
    add("--merge", "merge", choices=merges, help="the price of trades with one stamp (default: median)")
    add("--merge-quotes", "merge_quotes", choices=merges, help="the same for quotes (default: last)")
    add("--keep-outliers", "outliers", False, nargs=0, help="keep prices far from their neighbours or the quotes")
    add("--consolidated", "consolidated", True, nargs=0, help="the quotes are the best of all exchanges already")
    add("--no-consolidated", "consolidated", False, nargs=0, help="they are each exchange's own (default: inferred)")


def add_price_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--layout", type=as_path, metavar="FILE", help="the JSON that inspect stores, so that nothing is guessed")
    add("--time", metavar="COLUMN", help="the column of stamps, if its name does not tell")
    add("--price", metavar="COLUMN", help="the column of prices, if its name does not tell")
    add("--bid", metavar="COLUMN", help="the column of bids, to take mid-quotes")
    add("--ask", metavar="COLUMN", help="the column of asks")
    add("--symbol", help="the asset, if the file holds several")
    add("--start", metavar="DATE", help="the first date to read, on the stamps' clock")
    add("--end", metavar="DATE", help="the last date to read")
    add("--date", help="such as 2024-07-03, for times of day with no date (default: that in the file's name)")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 03/07/2024 is in July")
    add("--file-tz", metavar="ZONE", help="the zone of stamps that carry none (default: the exchange's)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or , if the file does not tell")
    add("--repeated-hour", choices=["order", "drop"], help="how to read the hour that --file-tz repeats in autumn")
    add(
        "--clean",
        action=_Clean,
        nargs=0,
        default=False,
        help="remove bad trades or quotes first, by their prices alone",
    )
    add("--quotes", type=as_path, metavar="FILE", help="clean the trades, and judge them by these quotes")
    _add_tick_flags(parser)
    sampling = parser.add_argument_group("sampling")
    add = sampling.add_mutually_exclusive_group().add_argument
    add("--every", metavar="STEP", help="the grid's step (default: 5min, or the step of coarser bars)")
    add("--ticks", type=int, metavar="N", help="sample every N prices instead")
    add("--count", type=int, metavar="N", help="sample by ticks so that each day has N returns")
    add = sampling.add_argument
    add("--calendar", metavar="EXCHANGE", help="such as XNYS, for its hours, holidays and breaks")
    add("--hours", metavar="OPEN-CLOSE", help="such as 09:30-16:00 or 09:30-11:30,13:00-15:00 (default: inferred)")
    add("--tz", metavar="ZONE", help="the exchange's zone, such as America/New_York (default: inferred)")
    add("--stamp", choices=["end", "start"], help="which end of its bar a stamp marks (default: inferred)")


def add_inference_flags(parser: argparse.ArgumentParser, seed: int | None) -> None:
    add = parser.add_argument_group("inference").add_argument
    add("--seed", type=int, default=seed, help=f"repeats a run (default: {seed or 'a fresh one, which is printed'})")
    add("--resamples", type=int, default=999, metavar="N", help="replicates for each test (default: 999)")
    add("--level", type=float, default=0.05, help="at which the summary counts rejections (default: 0.05)")
    add("--stop-after", type=int, metavar="N", help="stop a test once N replicates exceed its statistic")
    add("--workers", type=int, default=-1, metavar="N", help="cores to use (default: -1, all cores)")


def add_question_flags(parser: argparse.ArgumentParser, confidence: float | None, chosen_for: str) -> Any:
    """Add the flags that a report and a store share, and return the function that adds more to their group."""
    add = parser.add_argument_group("the daily table").add_argument
    add("--questions", metavar="LIST", help="some of variance,jumps,tail,activity,gaussianity,risk (default: all)")
    add("--confidence", type=float, default=confidence, metavar="LEVEL", help="of the intervals (default: 0.95)")
    add("--estimator", choices=["realized", "kernel"], help=f"of the intervals (default: whichever suits {chosen_for})")
    add("--independent-days", action="store_true", help="give each day random numbers of its own, which is slower")
    add("--no-periodicity", dest="periodicity", action="store_false", help="do not allow for the intraday pattern")
    return add


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(out_is_folder=False)
    add = add_question_flags(parser, confidence=0.95, chosen_for="the file")
    add("--jumps", type=as_path, metavar="FILE", help="a row a jump as .csv or .parquet")
    add(
        "--out",
        action=_Out,
        metavar="FILE",
        help="a row a day as .csv, .parquet or .json, a page as .html, or a folder for many files",
    )
