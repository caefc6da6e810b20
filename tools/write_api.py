"""Write ``docs/api.md`` and ``hfboot/__init__.pyi`` from the public names."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import hfboot as hf

_METHODS = (
    "run",
    "resample",
    "joint_statistic",
    "joint_replicates",
    "fit",
    "forecast",
    "evaluate",
    "cojumps",
    "adjust",
    "times",
    "reject",
    "adjusted_pvalue",
    "to_pandas",
)
_ONLY_RETURNED = (
    Exception,
    hf.Result,
    hf.Cleaned,
    hf.PanelResult,
    hf.PooledResult,
    hf.JumpBetaResult,
    hf.HARFit,
    hf.HAREvaluation,
    hf.Forecast,
)


def entry(name: str, member: Any) -> str:
    """Return a name, with its arguments if users call it, and its summary."""
    if not (inspect.isclass(member) and (issubclass(member, _ONLY_RETURNED) or name.endswith("Days"))):
        parameters = [each for each in inspect.signature(member).parameters.values() if each.name != "self"]
        name += str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))
    return f"- `{name}`: {inspect.getdoc(member).splitlines()[0].replace('``', '`')}"


def lines() -> Iterator[str]:
    """Yield the page."""
    yield "# API reference\n\n`help()` on any name gives its formula, options and an example."
    yield "`python tools/write_api.py` writes this page."
    for module in (hf, hf.measures, hf.simulate, hf.plots):
        yield f"\n## `{module.__name__}`\n"
        for name in module.__all__:
            if callable(member := getattr(module, name)):
                yield entry(name, member)
                inherited = inspect.isclass(member) and issubclass(member, hf.Result)
                for method in _METHODS:
                    if callable(own := getattr(member, method, None)) and (not inherited or method in vars(member)):
                        yield f"  {entry(method, own)}"


def stub() -> Iterator[str]:
    """Yield what type checkers read in place of the lazy imports."""
    homes = {**hf._HOMES, "__version__": "_base.version", "show_config": "_engine.config"}
    yield "# `python tools/write_api.py` writes this file.\n"
    yield from (f"from hfboot import {name} as {name}" for name in hf._MODULES)
    for name in sorted(homes, key=lambda name: (homes[name], name)):
        yield f"from hfboot.{homes[name]} import {name} as {name}"
    yield "\n__all__ = ["
    yield from (f'    "{name}",' for name in hf.__all__)
    yield "]"


PAGES = {"docs/api.md": lines, "hfboot/__init__.pyi": stub}

if __name__ == "__main__":
    for path, page in PAGES.items():
        (Path(__file__).parents[1] / path).write_text("\n".join(page()) + "\n")
