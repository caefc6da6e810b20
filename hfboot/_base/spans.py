"""How type checkers learn that a result's fields are scalars for one day, and arrays for many.

A result is generic in its span, and each field's annotation is a descriptor that looks at it. Where the span is
unknown, as for an array of unknown shape, the fields are `Any`. At run time the annotations are plain unions.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Generic, Never, TypeAlias, dataclass_transform, overload

import numpy as np
from numpy.typing import NDArray

from hfboot._base.public import public
from hfboot._base.types import FloatArray, IntArray

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Span = TypeVar("Span", covariant=True, default=object)
else:
    from typing import TypeVar

    Span = TypeVar("Span", covariant=True)


class OneDay:
    """The span of a run on a single day."""


class ManyDays:
    """The span of a run on a batch."""


class Spanning(Generic[Span]):
    """Whatever has fields that depend on its span."""


_Kind = TypeVar("_Kind", bound=type)


@dataclass_transform(eq_default=False, kw_only_default=True)
def result_class(kind: _Kind) -> _Kind:
    """Make a public, frozen dataclass. mypy ignores descriptors in one that it knows to be frozen."""
    dataclass(frozen=True, kw_only=True, eq=False, repr=False)(kind)
    return public(kind)


Curves: TypeAlias = Annotated[FloatArray, "with a grid on the last axis"]

if TYPE_CHECKING:
    _One = TypeVar("_One")
    _Many = TypeVar("_Many")

    class _Field(Generic[_One, _Many]):
        # Only a span of Any matches this, which mypy would otherwise take for one day.
        @overload
        def __get__(self, result: Spanning[Never], owner: object) -> Any: ...
        @overload
        def __get__(self, result: Spanning[OneDay], owner: object) -> _One: ...
        @overload
        def __get__(self, result: Spanning[ManyDays], owner: object) -> _Many: ...
        @overload
        def __get__(self, result: object, owner: object) -> Any: ...
        def __get__(self, result: object, owner: object) -> Any: ...
        def __set__(self, result: object, value: _One | _Many) -> None: ...

    Floats: TypeAlias = _Field[float, FloatArray]
    Counts: TypeAlias = _Field[int, IntArray]
    Labels: TypeAlias = _Field[str, NDArray[np.object_]]
else:
    Floats = float | FloatArray
    Counts = int | IntArray
    Labels = str | NDArray[np.object_]
