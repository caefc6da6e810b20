"""Where tasks run. A pool lives for one call, because a lasting one would hang after fork."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextvars import copy_context
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError
from hfboot._base.types import Workers

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_RULE = "workers must be a thread count, -1 for all cores, or a concurrent.futures.Executor"
_Label = TypeVar("_Label")
_Value = TypeVar("_Value")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Threads of our own, started on first use, or the caller's executor, which stays open."""

    def __init__(self, workers: Workers) -> None:
        self._executor: Executor | None = None
        self._owned = type(workers) is int or (isinstance(workers, Integral) and not isinstance(workers, bool))
        if self._owned:
            self.size = usable_cores() if workers == -1 else int(workers)  # type: ignore[arg-type]
            if self.size < 1:
                raise InputError(f"{_RULE}, not {workers}.")
        elif hasattr(workers, "submit"):
            self._executor = workers  # type: ignore[assignment]
            # An executor need not tell its size, and a cluster's may be large.
            self.size = max(2, getattr(workers, "_max_workers", 64))
        else:
            raise TypeError(f"{_RULE}, not {workers!r}.")

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        if self._owned and self._executor is not None:
            self._executor.shutdown(cancel_futures=True)

    def map(
        self, function: Callable[..., _Value], tasks: Iterable[tuple[_Label, tuple[Any, ...]]]
    ) -> Iterator[tuple[_Label, _Value]]:
        """Yield each task's label and result in order. Few are in flight, which bounds memory."""
        if self.size == 1:
            for label, arguments in tasks:
                yield label, function(*arguments)
            return
        if self._executor is None:
            from concurrent.futures import ThreadPoolExecutor

            self._executor = ThreadPoolExecutor(self.size, thread_name_prefix="hfboot")
        pending: deque[tuple[_Label, Future[_Value]]] = deque()
        try:
            for label, arguments in tasks:
                task = partial(copy_context().run, function) if self._owned else function
                pending.append((label, self._executor.submit(task, *arguments)))
                if len(pending) > 2 * self.size:
                    yield pending[0][0], pending[0][1].result()
                    pending.popleft()
            while pending:
                yield pending[0][0], pending[0][1].result()
                pending.popleft()
        finally:
            for _, future in pending:
                future.cancel()


def threads(workers: int) -> Pool:
    """Return a pool for work that costs less than sending its days to another process would."""
    check_integer("workers", workers, -1)
    if not workers:
        raise InputError("workers must be a thread count, or -1 for all cores, not 0.")
    return Pool(workers)


INLINE = Pool(1)
