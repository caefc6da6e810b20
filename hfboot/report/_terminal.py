"""Everything that the command prints. A name cannot drive the terminal, and a closed pipe does not stop a run."""

import errno
import os
import sys
from typing import TextIO

from hfboot._base.errors import with_flags


def escaped(text: str) -> str:
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)


def say(text: str) -> None:
    _write("\n".join(map(escaped, text.split("\n"))), sys.stdout)


def tell(kind: str, message: str) -> None:
    _write(f"hfboot: {kind}: {escaped(with_flags(message))}", sys.stderr)


def _write(text: str, stream: TextIO) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second for a closed pipe
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or the flush at exit fails again
