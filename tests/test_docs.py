"""Run every example in the docstrings, the README and the manual."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from catalogue import public_members

import hfboot as hf

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = [
    doctest.DocTestParser().get_doctest(member.__doc__, {"hf": hf, "np": np}, name, None, 0)
    for name, member in public_members().items()
    if ">>>" in (member.__doc__ or "")
]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_docstring(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


def blocks(page):
    return re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page)), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_manual_names_everything_public():
    manual = "".join(page.read_text("utf-8") for page in PAGES if page.name != "api.md")
    names = [*hf.__all__, *hf.measures.__all__, *hf.simulate.__all__, *hf.plots.__all__]
    assert [name for name in names if not re.search(rf"\b{name}\b", manual)] == []


def test_the_stub_is_up_to_date():
    tool = runpy.run_path(str(ROOT / "tools" / "write_stub.py"))
    assert tool["STUB"].read_text("utf-8") == "\n".join(tool["stub"]()) + "\n"


def test_the_version_is_the_same_everywhere():
    assert f"version: {hf.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[0] == hf.__version__


def sections(member, title):
    return re.findall(rf"^{title}\n-+\n(.*?)(?:\n\n|\Z)", inspect.getdoc(member) or "", re.DOTALL | re.MULTILINE)


def test_every_function_says_what_it_returns():
    functions = {name: member for name, member in public_members().items() if inspect.isfunction(member)}
    giving = {name for name, member in functions.items() if member.__annotations__["return"] not in (None, "None")}
    assert [name for name in giving if not sections(functions[name], "Returns")] == []


def test_every_reference_is_in_the_bibliography_and_every_statistic_has_one():
    listed = set(re.findall(r"^- \*\*(.*?)\*\*", (ROOT / "docs" / "bibliography.md").read_text("utf-8"), re.MULTILINE))
    references = {name: "".join(sections(member, "References")) for name, member in public_members().items()}
    assert set(re.findall(r"^\w.*?\(\d{4}[a-z]?\)", "\n".join(references.values()), re.MULTILINE)) <= listed
    statistics = [f"hfboot.{name}" for name in hf.__all__ if hasattr(getattr(hf, name), "run")]
    statistics += [f"hfboot.measures.{name}" for name in hf.measures.__all__ if name != "table"]
    assert [name for name in statistics if not references[name]] == []
