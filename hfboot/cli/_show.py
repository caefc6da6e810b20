"""The command that writes a store's morning page."""

import argparse
import datetime

from hfboot._base.optional import require
from hfboot.cli._flags import NewCommand, as_path
from hfboot.report._terminal import escaped, say

_EXAMPLES = """examples:
  The store's last night:
    hfboot show results/ --out morning.html
  An earlier night, as it was known before a correction:
    hfboot show results/ --date 2025-10-29 --version 118 --out before.html"""


def add_commands(command: NewCommand) -> None:
    show = command("show", "Write a page of one night in a store: the market's day at a glance.", _EXAMPLES)
    show.add_argument("store", metavar="STORE", help="the folder or URL that hfboot update writes to")
    show.add_argument("--out", required=True, type=as_path, metavar="FILE", help="the page, as .html")
    show.add_argument("--date", type=_as_date, help="such as 2025-10-29 (default: the store's last)")
    show.add_argument("--version", type=int, metavar="N", help="read the store as it was then (default: the latest)")
    show.set_defaults(run=_show)


def _as_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date. Write it as in 2025-10-29") from None


def _show(options: argparse.Namespace) -> None:
    require("deltalake", "store")
    from hfboot.store._morning.page import write_page
    from hfboot.store._store import Store

    shown = write_page(Store(options.store), options.out, options.date, options.version)
    say(shown.title)
    for topic in shown.topics:
        say(escaped(f"  {topic.title + ':':<19}{topic.figure}"))
    say(escaped(f"Wrote {options.out}."))
