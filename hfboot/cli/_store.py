"""The command that updates a store: its flags, and what it prints."""

import argparse
import datetime
import sys
from typing import Any

from hfboot._base.optional import require
from hfboot.cli._flags import NewCommand, add_inference_flags, add_price_flags, add_question_flags, as_path
from hfboot.report._terminal import say

_EXAMPLES = """examples:
  Start a store from a history. This pins the options:
    hfboot update results/ history.parquet --calendar XNYS --market SPY
  Add a night, or correct one:
    hfboot update results/ 2026-03-11.parquet
  Compute a long history on a cluster:
    hfboot update results/ history/ --scheduler tcp://head:8786"""
_NOT_OPTIONS = ("command", "run", "store", "files")


def add_commands(command: NewCommand) -> None:
    update = command("update", "Add nights to a store of daily results, or correct them.", _EXAMPLES)
    update.add_argument("store", metavar="STORE", help="a folder or a URL; the first update makes it")
    update.add_argument("files", nargs="+", type=as_path, metavar="FILE", help="bars or trades, or a folder of them")
    update.add_argument("--partial", action="store_true", help="store the nights that look cut short too")
    update.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster, which computes the nights")
    add_price_flags(update)
    add_inference_flags(update, seed=1)
    add = add_question_flags(update, confidence=None, chosen_for="each symbol")
    add("--market", metavar="SYMBOL", help="the symbol that betas are on")
    # A flag that is not given means the store's own value, and not the default.
    unsaid = ("seed", "resamples", "level", "clean", "independent_days", "periodicity")
    update.set_defaults(run=_update, **dict.fromkeys(unsaid))


def _update(options: argparse.Namespace) -> None:
    require("deltalake", "store")
    from hfboot.store._store import Store, location_of
    from hfboot.store._update import update

    keywords: dict[str, Any] = {name: value for name, value in vars(options).items() if name not in _NOT_OPTIONS}
    outcome = update(location_of(Store(options.store)), options.files, keywords, _show_progress)
    if not outcome.changed:
        say(f"The store has these nights already, and stays at version {outcome.version}.")
        return
    if outcome.version == 0:
        say(f"Session: {outcome.pinned.session}. Seed: {outcome.pinned.settings.seed}.")
    redone = f", and redid {_nights(outcome.redone)}" if outcome.redone else ""
    say(f"Version {outcome.version}: stored {_nights(outcome.changed)}{redone}.")


def _show_progress(done: int, total: int) -> None:
    if total > 1 and sys.stderr.isatty():
        print(f"\r{done:,} of {total:,} nights", end="\n" if done == total else "", file=sys.stderr, flush=True)


def _nights(dates: list[datetime.date]) -> str:
    return str(dates[0]) if len(dates) == 1 else f"{len(dates):,} nights from {dates[0]} to {dates[-1]}"
