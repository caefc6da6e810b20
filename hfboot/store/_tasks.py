"""Where an update's nights are computed."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from hfboot._base.errors import InputError
from hfboot._base.pool import Pool
from hfboot.report._workers import Workers, cluster, local

_Found = TypeVar("_Found")
_IN_FLIGHT_ON_A_CLUSTER = 32


class Tasks(NamedTuple):
    workers: Workers | None  # None to compute here
    in_flight: int
    threads: int  # of each task

    def map(self, function: Callable[..., _Found], arguments: Iterable[tuple[Any, ...]]) -> Iterator[_Found]:
        """Yield the results in order. Few tasks are in flight, which bounds the memory."""
        pending: deque[Future[_Found]] = deque()
        for each in arguments:
            if self.workers is None:
                yield function(*each)
                continue
            pending.append(self.workers.executor.submit(function, *each))
            if len(pending) >= self.in_flight:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def _result(self, future: Future[_Found]) -> _Found:
        assert self.workers is not None
        (finished,) = self.workers.finished([future])
        found: _Found = finished.result()
        return found


@contextmanager
def tasks_for(nights: int, workers: int, scheduler: str | None) -> Iterator[Tasks]:
    """Share one night's symbols among the cores, and many nights a night each."""
    cores = Pool(workers).size
    if scheduler is not None:
        try:
            with cluster(scheduler) as found:
                yield Tasks(found, _IN_FLIGHT_ON_A_CLUSTER, 1)
        except InputError as error:
            raise InputError(str(error).replace("the parts made so far are kept", "nothing was stored")) from None
    elif cores == 1 or nights < cores:
        yield Tasks(None, 1, cores)
    else:
        with local(cores, nights) as found:
            yield Tasks(found, cores + 1, 1)
