"""Mark what is public, so that pickles and help name its public path, and its private home is free to move."""

from typing import Any, ForwardRef, TypeVar

_Member = TypeVar("_Member")


def public(member: _Member, module: str = "hfboot") -> _Member:
    annotations = vars(member).get("__annotations__", {})
    for name, annotation in annotations.items():
        # A class's quoted annotations are looked up in its module, so they must remember the true one.
        if isinstance(annotation, str):
            annotations[name] = ForwardRef(annotation, module=member.__module__, is_class=True)
    member.__module__ = module
    return member


def publish_all(namespace: dict[str, Any]) -> None:
    for name in namespace["__all__"]:
        public(namespace[name], namespace["__name__"])
