"""Where a market run's files are done: on this machine, or on a Dask cluster that may be empty or get lost."""

import ctypes
import gc
import logging
import multiprocessing
import os
import platform
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot._base.pool import Pool
from hfboot.report._terminal import tell

SECONDS_WITHOUT_WORKERS = 120
_SECONDS_A_LOOK = 2
_TRIES = 2
_FILES_A_PROCESS = 8  # fewer do not repay its start
_OBJECTS_A_COLLECTION = 50_000
_LARGEST_KEPT_ARRAY = 2**25  # in bytes
_M_TRIM_THRESHOLD = -1  # these two are from malloc.h
_M_MMAP_THRESHOLD = -3


class Workers(NamedTuple):
    executor: Executor
    progress: Callable[..., object] | None  # for tasks to call, so that they can be stopped
    check: Callable[[], None]  # raises if the workers themselves have failed

    def finished(self, futures: Collection[Future[Any]]) -> Iterator[Future[Any]]:
        done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        for future in futures:
            future.add_done_callback(done.put)
        left = len(futures)
        while left:
            try:
                future = done.get(timeout=_SECONDS_A_LOOK)
            except queue.Empty:
                self.check()
                continue
            if future.cancelled() or future.exception():
                self.check()
            left -= 1
            yield future


def local(count: int, files: int) -> AbstractContextManager[Workers]:
    """Threads start at once, but take turns in Python's own code, and so do not fill many cores."""
    size = Pool(count).size
    # A new process imports the main module again, which is safe only if that is the command itself.
    main = sys.modules["__main__"]
    is_the_command = Path(sys.argv[0]).stem == "hfboot" or getattr(main.__spec__, "name", "") == "hfboot.__main__"
    return _processes(size) if is_the_command and size > 1 and files >= _FILES_A_PROCESS * size else _threads(size)


class _Processes(ThreadPoolExecutor):
    """Each thread hands its tasks to a process of its own. In a shared pool, one death would fail every task."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._own = threading.local()
        self._pools: list[ProcessPoolExecutor] = []
        self._starting = threading.Lock()
        self._is_closing = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        return super().submit(self._in_a_process, partial(function, *arguments, **options))

    def _in_a_process(self, task: Callable[[], Any]) -> Any:
        for _ in range(_TRIES):
            try:
                return self._started(task).result()
            except BrokenProcessPool:
                del self._own.pool
        raise InputError(f"Its worker was killed {_TRIES} times, as for lack of memory. Try fewer --workers.")

    def _started(self, task: Callable[[], Any]) -> Future[Any]:
        with self._starting:
            if self._is_closing:
                raise InterruptedError
            if not hasattr(self._own, "pool"):
                self._own.pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_the_command)
                self._pools.append(self._own.pool)
            future: Future[Any] = self._own.pool.submit(task)
            return future

    def close(self) -> None:
        with self._starting:
            self._is_closing = True
        for child in multiprocessing.active_children():  # they write nothing, so nothing is lost
            child.kill()
        for executor in (self, *self._pools):
            executor.shutdown(cancel_futures=True)


@contextmanager
def _processes(size: int) -> Iterator[Workers]:
    with closing(_Processes(size)) as executor:
        yield Workers(executor, None, lambda: None)


def _follow_the_command() -> None:
    """Leave Ctrl-C to the command, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _spare_the_upkeep()

    def wait() -> None:
        command = multiprocessing.parent_process()
        if command:
            command.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _spare_the_upkeep() -> None:
    """Tune the memory of a process that is the command's own. Each task needs much the same arrays as the last."""
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    if platform.libc_ver()[0] == "glibc":  # which would hand them back to the system, and fault them in again
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, _LARGEST_KEPT_ARRAY)
        libc.mallopt(_M_TRIM_THRESHOLD, 4 * _LARGEST_KEPT_ARRAY)


@contextmanager
def _threads(size: int) -> Iterator[Workers]:
    executor = ThreadPoolExecutor(size)
    stopping = threading.Event()

    def stop_if_asked(*_: object) -> None:
        if stopping.is_set():
            raise InterruptedError

    try:
        yield Workers(executor, stop_if_asked, lambda: None)
    finally:
        stopping.set()
        executor.shutdown(cancel_futures=True)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    distributed = require("distributed", "dask")
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)  # its tracebacks would bury the one line that names the cause
    try:
        try:
            client = distributed.Client(address, set_as_default=False, timeout="10s")
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}. Check --scheduler.") from None
        with client:
            yield Workers(client.get_executor(pure=False), None, _Watch(client, address).check)
    finally:
        log.setLevel(level)


class _Watch:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._empty_since: float | None = None

    def check(self) -> None:
        try:
            workers = self._client.nthreads() if self._client.status == "running" else None
        except Exception:  # each layer of Dask has its own class for a broken connection
            workers = None
        again = "and run this again: the parts made so far are kept."
        if workers is None:
            raise InputError(f"The Dask scheduler at {self._address} was lost. Start it, {again}")
        if workers:
            self._empty_since = None
        elif self._empty_since is None:  # a cluster that scales on demand may yet start some
            self._empty_since = time.monotonic()
            tell("warning", f"The Dask cluster has no workers. Waiting {SECONDS_WITHOUT_WORKERS} seconds for one.")
        elif time.monotonic() - self._empty_since > SECONDS_WITHOUT_WORKERS:
            raise InputError(f"The Dask scheduler at {self._address} has no workers. Start some, {again}")
