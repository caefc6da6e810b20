"""The site. Build it with ``sphinx-build -W docs build/site``, after ``pip install --group docs``."""

import inspect
import shutil
import sys
from pathlib import Path
from typing import Any

import hfboot as hf

sys.path.append(str(Path(__file__).with_name("_ext")))

project, copyright, release = "hfboot", "2026, the hfboot developers", hf.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "pictures"]
html_theme = "pydata_sphinx_theme"
html_title = f"hfboot {release}"
html_theme_options = {"header_links_before_dropdown": 6, "navbar_align": "left"}
html_show_sourcelink = False
default_role = "py:obj"
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

_API = Path(__file__).with_name("api")


def _heading(text: str) -> str:
    return f"{text}\n{'=' * len(text)}\n\n"


def _write_api() -> None:
    """Write a page for each public name, and a table of them for each module."""
    shutil.rmtree(_API, ignore_errors=True)
    for place, module in enumerate((hf, hf.measures, hf.simulate, hf.plots), 1):
        (folder := _API / f"{place}-{module.__name__}").mkdir(parents=True)
        members = {name: getattr(module, name) for name in module.__all__ if callable(getattr(module, name))}
        current = f".. currentmodule:: {module.__name__}\n\n"
        for name, member in members.items():
            directive = f".. autofunction:: {name}\n"
            if inspect.isclass(member):
                directive = f".. autoclass:: {name}\n   :members:\n"
                directive += "   :inherited-members: tuple, BaseException, Mapping\n"
            (folder / f"{name}.rst").write_text(_heading(name) + current + directive, "utf-8")
        listed = "".join(f"   {name}\n" for name in members)
        tables = f".. autosummary::\n   :nosignatures:\n\n{listed}\n.. toctree::\n   :hidden:\n\n{listed}"
        (folder / "index.rst").write_text(_heading(module.__name__) + current + tables, "utf-8")


def _link_references(app: Any, kind: str, name: str, member: Any, options: Any, lines: list[str]) -> None:
    """Give each cited work a line of its own, and point to the bibliography."""
    if "References" in lines:
        start = lines.index("References") + 2
        end = [*lines, ""].index("", start)
        lines[start:end] = [*(f"| {line}" for line in lines[start:end]), "", "See the :doc:`/bibliography`."]


def setup(app: Any) -> None:
    """Add the API's pages."""
    _write_api()
    app.connect("autodoc-process-docstring", _link_references, priority=400)
