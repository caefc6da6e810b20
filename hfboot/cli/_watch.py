"""The command that watches a feed: its flags, and what it calls."""

import argparse

from hfboot.cli._flags import NewCommand, as_path

_EXAMPLES = """Each line of standard input is a time, a symbol and a price, as CSV or JSON:
  2026-03-12T09:30:01.25-04:00,AAPL,258.31
  {"time": 1773322201250, "symbol": "AAPL", "price": 258.31}
Each alarm is written at once, as a line of JSON.

examples:
  Watch a feed, and resume after a restart:
    feed | hfboot watch results/ --state watch.json >> alarms.jsonl
  Allow a false alarm in the whole market on one day in twenty:
    hfboot watch results/ --level 0.05 --market-wide < ticks.csv"""
_OPTIONS = ("level", "market_wide", "wait")


def add_commands(command: NewCommand) -> None:
    watch = command("watch", "Raise an alarm at each jump in a feed of prices.", _EXAMPLES)
    watch.set_defaults(run=_watch)
    add = watch.add_argument
    add("store", metavar="STORE", help="whose last year the monitor is fitted on")
    add("--state", type=as_path, metavar="FILE", help="the JSON to keep the state in, and to resume from")
    add("--level", type=float, help="the share of a symbol's days with a false alarm (default: 0.05)")
    add("--market-wide", action="store_true", default=None, help="make that the share for all symbols together")
    add("--wait", type=float, metavar="SECONDS", help="for late ticks, before a step is judged (default: 1)")


def _watch(options: argparse.Namespace) -> None:
    from hfboot.live._watching import watch
    from hfboot.store._store import Store

    given = {name: value for name, value in vars(options).items() if name in _OPTIONS and value is not None}
    watch(Store(options.store), options.state, given)
