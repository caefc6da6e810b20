"""Libraries that are imported on first use, so that a program needs and pays for only those that it reaches."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = ["axes", "futures", "pd", "require"]


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        message = f"This needs {error.name}, which is not installed. Install hfboot with its extra: hfboot[{extra}]."
        raise ImportError(message, name=error.name) from None


if TYPE_CHECKING:
    from concurrent import futures

    import pandas as pd
    from matplotlib import axes
else:

    class _Deferred:
        """Stands for a module in code and in annotations, which `typing.get_type_hints` can then resolve."""

        def __init__(self, module, extra):
            self._names = module, extra

        def __getattr__(self, name):
            if name.startswith("_"):  # tools that inspect a module's globals must not set off the import
                raise AttributeError(name)
            return getattr(require(*self._names), name)

    futures = _Deferred("concurrent.futures", "")
    pd = _Deferred("pandas", "data")
    axes = _Deferred("matplotlib.axes", "cli")
