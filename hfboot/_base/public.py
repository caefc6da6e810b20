"""Mark what is public, so that pickles name its public path, and its private home is free to move."""

import copyreg
import pkgutil
from typing import Any, TypeVar

_Member = TypeVar("_Member")

_PATHS: dict[type, str] = {}


def public(member: _Member, module: str = "hfboot") -> _Member:
    """Give a function its public module. A class keeps its own, which is where `inspect` looks for its source."""
    if isinstance(member, type):
        _PATHS[member] = f"{module}:{member.__name__}"
        member.__reduce_ex__ = _reduce_by_path  # type: ignore[method-assign,assignment]
    else:
        member.__module__ = module
    return member


def publish_all(namespace: dict[str, Any]) -> None:
    for name in namespace["__all__"]:
        public(namespace[name], namespace["__name__"])


def _reduce_by_path(instance: Any, protocol: int) -> Any:
    usual: Any = object.__reduce_ex__(instance, max(protocol, 2))
    build, arguments, *rest = usual
    kind = type(instance)
    if kind in _PATHS and build is copyreg.__newobj__:  # type: ignore[attr-defined]
        return _blank, (_PATHS[kind], *arguments[1:]), *rest
    if kind in _PATHS and build is kind:  # as for an exception
        return _called, (_PATHS[kind], *arguments), *rest
    return build, arguments, *rest


# Pickles name these two as hfboot._blank and hfboot._called, so those names are a stored format.
@public
def _blank(path: str, *arguments: Any) -> Any:
    kind = pkgutil.resolve_name(path)
    return kind.__new__(kind, *arguments)


@public
def _called(path: str, *arguments: Any) -> Any:
    return pkgutil.resolve_name(path)(*arguments)
