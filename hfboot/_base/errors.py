"""The errors and the warning that all others inherit, and how warnings reach the caller."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

from hfboot._base.public import public


@public
class InputError(ValueError):
    """Data or options that hfboot cannot use. The message names the cause and the mend."""


@public
class UnusableDayError(InputError):
    """A single day gives no result. ``status`` is what the day would get in a batch."""

    def __init__(self, message: str, status: str) -> None:
        super().__init__(message, status)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[0])


@public
class HfbootWarning(UserWarning):
    """A result was returned, but something about it needs the caller's attention."""


_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"
_OPTIONS = "every|hours|tz|calendar|stamp|ticks|count|window|lag"
_collected: ContextVar[list[HfbootWarning] | None] = ContextVar("hfboot warnings", default=None)


@contextmanager
def collecting_warnings() -> Iterator[list[HfbootWarning]]:
    """Gather this thread's warnings in a list. The standard library's way is not safe with threads."""
    gathered: list[HfbootWarning] = []
    token = _collected.set(gathered)
    try:
        yield gathered
    finally:
        _collected.reset(token)


def warn(message: str, kind: type[HfbootWarning]) -> None:
    """Warn at the first frame outside the package."""
    gathered = _collected.get()
    if gathered is not None:
        gathered.append(kind(message))
        return
    frame: FrameType | None = sys._getframe()  # noqa: SLF001
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(message, kind, stacklevel=level)


@contextmanager
def noting(notes: Callable[[], Iterable[str]]) -> Iterator[None]:
    """Add what is known so far to an error on its way out."""
    try:
        yield
    except InputError as error:
        for note in notes():
            if note not in getattr(error, "__notes__", []):
                error.add_note(note)
        raise


def with_flags(message: str) -> str:
    """Name the library's options as the flags that set them."""
    pattern = r"the option (\w+)(?: \((--[\w-]+)\))?"  # a flag of another name follows in brackets
    message = re.sub(pattern, lambda found: found[2] or "--" + found[1].replace("_", "-"), message)
    # Most options are plain words too, so they count only as a sentence's subject, or in the advice at its end.
    message = re.sub(rf"(^|: )({_OPTIONS})(?= must | is )", r"\1--\2", message)
    advice = rf"(?<=[.] )(Check|Leave) [^.]*[.]|(?:^|(?<=: ))Pass ({_OPTIONS}) or [^.]*[.]$"
    message = re.sub(advice, lambda found: re.sub(rf"(?<!the) ({_OPTIONS})\b", r" --\1", found[0]), message)
    return message.replace("n_resamples", "--resamples")
