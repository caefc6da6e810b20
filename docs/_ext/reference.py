"""Make the API reference from ``api.md``: a page for each task and each name, and links wherever a name is written."""

import inspect
import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref

import hfboot as hf

DOCS = Path(__file__).resolve().parents[1]

_LIST = re.compile(r"^- `.*(?:\n  `.*)*", re.MULTILINE)
_MEMBERS = {
    f"{module.__name__}.{name}".removeprefix("hfboot."): getattr(module, name)
    for module in (hf, hf.measures, hf.plots, hf.simulate)
    for name in module.__all__
    if callable(getattr(module, name))
}


def _names_in(text: str) -> list[str]:
    return [name for name in dict.fromkeys(re.findall(r"`([\w.]+)`", text)) if name in _MEMBERS]


def _tasks() -> dict[str, str]:
    """Return each task's text by its title. The first section only repeats some names."""
    sections = re.split(r"^## ", (DOCS / "api.md").read_text("utf-8"), flags=re.MULTILINE)[2:]
    return dict(section.split("\n", 1) for section in sections)


def _slug(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower())


def _toctree(pages: list[str]) -> str:
    return "\n".join(["\n```{toctree}", ":hidden:", "", *pages, "```\n"])


def _with_tables(text: str) -> str:
    """Turn each list of names into a table that adds their summaries."""

    def table(found: re.Match[str]) -> str:
        rows = [f"   {name}" for name in _names_in(found[0])]
        head = ["```{eval-rst}", ".. currentmodule:: hfboot", ".. autosummary::", "   :nosignatures:", ""]
        return "\n".join([*head, *rows, "```"])

    return _LIST.sub(table, text)


def _page_of(name: str) -> str:
    module, _, short = f"hfboot.{name}".rpartition(".")
    lines = [name, "=" * len(name), "", f".. currentmodule:: {module}", ""]
    if inspect.isclass(_MEMBERS[name]):
        lines += [f".. autoclass:: {short}", "   :members:", "   :inherited-members: tuple, BaseException, Mapping"]
    else:
        lines += [f".. autofunction:: {short}"]
    return "\n".join(lines) + "\n"


def _write_pages(app: Any) -> None:
    folder = DOCS / "api"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for title, text in _tasks().items():
        names = _names_in(text)
        for name in names:
            (folder / f"hfboot.{name}.rst").write_text(_page_of(name), "utf-8")
        body = _with_tables(text).replace("](", "](../") + _toctree([f"hfboot.{name}" for name in names])
        (folder / f"{_slug(title)}.md").write_text(f"# {title}\n{body}", "utf-8")


def _fill_the_index(app: Any, page: str, source: list[str]) -> None:
    if page == "api":
        tasks = _toctree([f"api/{_slug(title)}" for title in _tasks()])
        source[0] = _with_tables(source[0]).replace("\n## ", f"{tasks}\n## ", 1)


def _link_names(app: Any, page: nodes.document) -> None:
    """Link each public name that is written as code."""
    for code in list(page.findall(nodes.literal)):
        name = code.astext().removeprefix("hf.").removeprefix("hfboot.")
        if name in _MEMBERS and not isinstance(code.parent, pending_xref | nodes.reference | nodes.title):
            link = pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=f"hfboot.{name}")
            code.parent.replace(code, link)


def _link_references(app: Any, kind: str, name: str, member: Any, options: Any, lines: list[str]) -> None:
    """Give each cited work a line of its own, and point to the bibliography."""
    if "References" in lines:
        start = lines.index("References") + 2
        end = [*lines, ""].index("", start)
        lines[start:end] = [*(f"| {line}" for line in lines[start:end]), "", "See the :doc:`/bibliography`."]


def setup(app: Any) -> dict[str, bool]:
    """Join the build of the site."""
    app.connect("builder-inited", _write_pages)
    app.connect("source-read", _fill_the_index)
    app.connect("doctree-read", _link_names)
    app.connect("autodoc-process-docstring", _link_references, priority=400)
    return {"parallel_read_safe": True}
