"""What the commands show while they run, and when they end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import Progress

from hfboot._base.words import counted
from hfboot.report._files import write_jumps
from hfboot.report._terminal import escaped, tell


def deliver_jumps(jumps: pd.DataFrame, path: Path) -> str:
    write_jumps(jumps, path)
    return f"Wrote {counted(len(jumps), 'jump')} to {escaped(str(path))}."


def tell_problems(problems: list[str]) -> None:
    for problem in problems:
        tell("warning", problem)


@contextmanager
def progress_bar(first: str = "Starting") -> Iterator[Callable[[str, int, int], object]]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(first, total=None)
        yield lambda label, done, total: bar.update(task, description=label, completed=done, total=total)
