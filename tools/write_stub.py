"""Write ``hfboot/__init__.pyi``, which type checkers read in place of the lazy imports."""

from collections.abc import Iterator
from pathlib import Path

import hfboot as hf

STUB = Path(__file__).parents[1] / "hfboot" / "__init__.pyi"


def stub() -> Iterator[str]:
    """Yield its lines."""
    homes = {**hf._HOMES, "__version__": "_base.version", "show_config": "_engine.config"}
    yield "# `python tools/write_stub.py` writes this file.\n"
    yield from (f"from hfboot import {name} as {name}" for name in hf._MODULES)
    for name in sorted(homes, key=lambda name: (homes[name], name)):
        yield f"from hfboot.{homes[name]} import {name} as {name}"
    yield "\n__all__ = ["
    yield from (f'    "{name}",' for name in hf.__all__)
    yield "]"


if __name__ == "__main__":
    STUB.write_text("\n".join(stub()) + "\n", encoding="utf-8")
