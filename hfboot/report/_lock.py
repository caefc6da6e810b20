"""One writer at a time in a results folder. The system lifts the lock when the process ends, however it ends."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hfboot._base.errors import InputError


@contextmanager
def only_writer(out: Path) -> Iterator[None]:
    """Make the folder and lock it."""
    try:
        out.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {out} cannot be made: {error.strerror}. Change --out.") from None
    with ExitStack() as stack:
        if not _lock(out, stack):
            raise InputError(f"Another run is writing to {out}. Wait for it, or change --out.")
        for draft in out.glob(".hfboot-*.tmp"):  # left by a killed run
            draft.unlink(missing_ok=True)
        yield


def _opened(path: Path, mode: int, stack: ExitStack) -> int:
    handle = os.open(path, mode, 0o666)
    stack.callback(os.close, handle)
    return handle


if sys.platform == "win32":
    import msvcrt

    def _lock(out: Path, stack: ExitStack) -> bool:
        handle = _opened(out / ".hfboot-lock", os.O_RDWR | os.O_CREAT, stack)
        try:
            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

else:
    import fcntl

    def _lock(out: Path, stack: ExitStack) -> bool:
        try:
            try:
                fcntl.flock(_opened(out, os.O_RDONLY, stack), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise
            except OSError:  # a network file system may lock only a file that is open for writing
                fcntl.flock(_opened(out / ".hfboot-lock", os.O_RDWR | os.O_CREAT, stack), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True
