"""Run every example in the docstrings, the README and the manual."""

import doctest
import importlib
import pkgutil
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import hfboot as hf

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = [module.name for module in pkgutil.walk_packages(hf.__path__, "hfboot.") if "__main__" not in module.name]
EXAMPLES = [
    test
    for name in MODULES
    for test in doctest.DocTestFinder().find(importlib.import_module(name), globs={"hf": hf, "np": np})
    if test.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_docstring(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


def blocks(page):
    return re.findall(r"^```pycon\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page)), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_manual_names_everything_public():
    manual = "".join(page.read_text() for page in PAGES if page.name != "api.md")
    names = [*hf.__all__, *hf.measures.__all__, *hf.simulate.__all__, *hf.plots.__all__]
    assert [name for name in names if not re.search(rf"\b{name}\b", manual)] == []


def test_the_api_reference_is_up_to_date():
    expected = "\n".join(runpy.run_path(str(ROOT / "tools" / "write_api.py"))["lines"]()) + "\n"
    assert (ROOT / "docs" / "api.md").read_text() == expected
