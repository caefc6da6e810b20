"""The option ``progress``."""

import sys
from collections.abc import Callable

from hfboot._base.types import Progress


def as_reporter(progress: Progress) -> Callable[[int, int], object] | None:
    if callable(progress):
        return progress
    if not isinstance(progress, bool):
        raise TypeError(f"progress must be True, False or a function of (done, total), not {progress!r}.")
    return _print_progress if progress else None


def _print_progress(done: int, total: int) -> None:
    print(f"\rhfboot: {done:,} of {total:,}", end="\n" if done == total else "", file=sys.stderr, flush=True)
