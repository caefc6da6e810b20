"""The ``hfboot`` command. Its flags are public; this module's names are not."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot._base.version import __version__
from hfboot.cli import _reports, _show, _store, _watch
from hfboot.report._terminal import escaped, tell

# Abbreviated flags would break as soon as a new flag shares their start.
_STYLE: dict[str, Any] = {"allow_abbrev": False, "formatter_class": argparse.RawDescriptionHelpFormatter}
_EXAMPLES = """examples:
  hfboot demo --out demo.html
  hfboot report bars.parquet --out results/
  hfboot report --help"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return 0 on success, 1 on bad input and 130 on Ctrl-C. Bad usage exits with 2."""
    options = _parser().parse_args(arguments)
    try:
        for module in ("pandas", "pyarrow", "rich"):
            require(module, "cli")
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell("warning", str(message))
            options.run(options)
    except (InputError, OSError, ImportError) as error:
        for note in getattr(error, "__notes__", []):
            tell("note", note)
        tell("error", str(error))
        return 1
    except MemoryError:
        tell("error", "Out of memory. Use fewer resamples, a coarser grid or fewer days.")
        return 1
    except KeyboardInterrupt:
        print("hfboot: interrupted.", file=sys.stderr)
        return 130
    return 0


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(escaped(message))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hfboot", description="Bootstrap inference on high-frequency prices.", epilog=_EXAMPLES, **_STYLE
    )
    parser.add_argument("--version", action="version", version=f"hfboot {__version__}")
    commands = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")

    def command(name: str, purpose: str, examples: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, epilog=examples, **_STYLE)

    _reports.add_commands(command)
    _store.add_commands(command)
    _show.add_commands(command)
    _watch.add_commands(command)
    return parser
