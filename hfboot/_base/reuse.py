"""Let procedures that run on the same days share what they derive from them.

Calls are matched by the values of their arguments, so a remembered answer is never out of date.
"""

import weakref
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple

import numpy as np

_CALLS_KEPT = 16  # for each function, which bounds the memory
_BYTES_KEPT = 2**25  # between tasks
_Calls = dict[object, deque[tuple[Any, Any, int]]]  # each call's arguments, its answer, and their bytes
_CALLS: ContextVar[_Calls | None] = ContextVar("calls", default=None)
_Arguments = TypeVarTuple("_Arguments")
_Value = TypeVar("_Value")

# What the latest task left, beside a weak reference to its owner.
_left: list[tuple[weakref.ref[object], _Calls]] = []


@contextmanager
def reusing(owner: object = None) -> Iterator[None]:
    """Remember calls for the length of a task. Given an ``owner``, leave them to its next task, while it lives."""
    if _CALLS.get() is not None:
        yield
        return
    calls = next((calls for known, calls in _left[:] if known() is owner), None)
    _left.clear()
    token = _CALLS.set(calls := calls or defaultdict(lambda: deque(maxlen=_CALLS_KEPT)))
    try:
        yield
    finally:
        _CALLS.reset(token)
    if owner is not None and 0 < sum(size for each in calls.values() for *_, size in each) <= _BYTES_KEPT:
        _left[:] = [(weakref.ref(owner, lambda _: _left.clear()), calls)]


def reused(function: Callable[[*_Arguments], _Value]) -> Callable[[*_Arguments], _Value]:
    """Within `reusing`, answer a repeated call from memory. Callers must then leave the answer unchanged."""

    @wraps(function)
    def remembering(*arguments: *_Arguments) -> _Value:
        if (calls := _CALLS.get()) is None:
            return function(*arguments)
        value: _Value
        for earlier, value, _ in list(calls[function]):
            if _are_same(earlier, arguments):
                return value
        value = function(*arguments)
        calls[function].append((arguments, value, _bytes_in((arguments, value))))
        return value

    return remembering


def _are_same(a: Any, b: Any) -> bool:
    if a is b:
        return True
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_are_same, a, b))
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return a.shape == b.shape and not np.count_nonzero(a != b)
    return isinstance(a, float) and isinstance(b, float) and a == b


def _bytes_in(value: object) -> int:
    if isinstance(value, tuple):
        return sum(map(_bytes_in, value))
    return value.nbytes if isinstance(value, np.ndarray) else 0
