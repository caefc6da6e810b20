"""Let procedures that run on the same days share what they derive from them, for the length of one task."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple

import numpy as np

_CALLS_KEPT = 16  # for each function, which bounds the memory
_CALLS: ContextVar[dict[object, deque[tuple[Any, Any]]] | None] = ContextVar("calls", default=None)
_Arguments = TypeVarTuple("_Arguments")
_Value = TypeVar("_Value")


@contextmanager
def reusing() -> Iterator[None]:
    token = _CALLS.set(_CALLS.get() or defaultdict(lambda: deque(maxlen=_CALLS_KEPT)))
    try:
        yield
    finally:
        _CALLS.reset(token)


def reused(function: Callable[[*_Arguments], _Value]) -> Callable[[*_Arguments], _Value]:
    """Within `reusing`, answer a repeated call from memory. Callers must then leave the answer unchanged."""

    @wraps(function)
    def remembering(*arguments: *_Arguments) -> _Value:
        if (calls := _CALLS.get()) is None:
            return function(*arguments)
        value: _Value
        for earlier, value in list(calls[function]):
            if _are_same(earlier, arguments):
                return value
        calls[function].append((arguments, value := function(*arguments)))
        return value

    return remembering


def _are_same(a: Any, b: Any) -> bool:
    if a is b:
        return True
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_are_same, a, b))
    return isinstance(a, np.ndarray | float) and np.array_equal(a, b)
