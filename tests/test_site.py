"""The API reference leaves no name out, and each picture of the manual comes from an example."""

import re
from collections import Counter
from pathlib import Path

import hfboot as hf

DOCS = Path(__file__).parents[1] / "docs"


def test_every_public_name_is_under_one_task():
    public = [
        f"{module.__name__}.{name}".removeprefix("hfboot.")
        for module in (hf, hf.measures, hf.plots, hf.simulate)
        for name in module.__all__
        if callable(getattr(module, name))
    ]
    _, first, *tasks = (DOCS / "api.md").read_text("utf-8").split("\n## ")
    listed = Counter(re.findall(r"`([\w.]+)`", "".join(tasks)))
    assert listed - Counter(["method"]) == Counter(public)
    assert len(set(re.findall(r"^\| `(\w+)`", first, re.MULTILINE)) & set(public)) == 12


def test_the_gallery_lists_each_example_with_its_picture():
    index = (DOCS / "gallery" / "index.md").read_text("utf-8")
    pages = [page for page in (DOCS / "gallery").glob("*.md") if page.name != "index.md"]
    assert pages
    for page in pages:
        text = page.read_text("utf-8")
        question = text.partition("\n")[0].removeprefix("# ")
        (picture,) = re.findall(r"^!\[.+\]\((.+)\)", text, re.MULTILINE)
        assert f"[{question} ![]({picture})]({page.name})" in index


def test_no_stored_picture_is_left_over():
    text = "".join(page.read_text("utf-8") for page in DOCS.rglob("*.md"))
    assert {path.name for path in (DOCS / "pictures").iterdir()} == set(re.findall(r"pictures/([\w-]+\.png)", text))
