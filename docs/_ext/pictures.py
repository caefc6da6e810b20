"""Draw the pictures of the manual's examples.

An image under ``pictures/`` shows the figure that the ``pycon`` block before it drew. The site runs the examples and
draws its own. For those who read the plain files, ``python docs/_ext/pictures.py [PAGE ...]`` redraws the stored ones.
"""

import contextlib
import doctest
import io
import os
import re
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import pyplot as plt
from PIL import Image

DOCS = Path(__file__).resolve().parents[1]

_BLOCK = r"^```pycon\n(?P<code>.*?)^```"
_PICTURE = r"^!\[[^\]]*\]\((?P<link>(?:\.\./)*pictures/(?P<name>[\w-]+\.png))\)"
_DOTS_AN_INCH = 150
_STYLE = {"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False, "figure.figsize": (8, 3.6)}


def draw(page: Path, folder: Path) -> list[Path]:
    """Run a page's examples as far as its last picture, and save the pictures in the folder."""
    mpl.use("agg")
    names: dict[str, Any] = {}
    waiting: list[str] = []
    saved = []
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch), mpl.rc_context(_STYLE):
        for part in re.finditer(f"{_BLOCK}|{_PICTURE}", page.read_text("utf-8"), re.DOTALL | re.MULTILINE):
            if part["code"] is not None:
                waiting.append(part["code"])
            elif waiting:  # otherwise the picture is another page's
                _run("\n".join(waiting), names, page)
                waiting.clear()
                saved.append(_save(folder / part["name"], page))
    return saved


def _run(code: str, names: dict[str, Any], page: Path) -> None:
    """Run the examples. It is the tests that check what they print and warn of."""
    for example in doctest.DocTestParser().get_examples(code):
        if example.options.get(doctest.SKIP):
            continue
        expected = Exception if example.exc_msg else ()
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(record=True):
            try:
                exec(compile(example.source, page.name, "exec"), names)
            except expected:
                continue


def _save(path: Path, page: Path) -> Path:
    if not plt.get_fignums():
        raise ValueError(f"In {page.name}, the examples before {path.name} draw nothing.")
    drawn = io.BytesIO()
    plt.savefig(drawn, dpi=_DOTS_AN_INCH, bbox_inches="tight", pil_kwargs={"compress_level": 0})
    plt.close("all")
    path.parent.mkdir(parents=True, exist_ok=True)
    # A palette makes the file a third of the size.
    Image.open(drawn).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(path)
    return path


def _draw_for_the_site(app: Any, env: Any, unread: list[str]) -> None:
    for name in unread:
        draw(Path(env.doc2path(name)), Path(app.doctreedir, "pictures"))


def _show_on_the_site(app: Any, name: str, source: list[str]) -> None:
    fresh = Path(os.path.relpath(Path(app.doctreedir, "pictures"), (DOCS / name).parent)).as_posix()
    source[0] = re.sub(r"\]\((?:\.\./)*pictures/", f"]({fresh}/", source[0])
    # An example ends in a blank line for the sake of doctest alone.
    source[0] = source[0].replace("\n\n```\n", "\n```\n")


def setup(app: Any) -> dict[str, bool]:
    """Join the build of the site."""
    app.connect("env-before-read-docs", _draw_for_the_site)
    app.connect("source-read", _show_on_the_site)
    return {"parallel_read_safe": True}


if __name__ == "__main__":
    for given in sys.argv[1:] or sorted(DOCS.rglob("*.md")):
        for picture in draw(Path(given).resolve(), DOCS / "pictures"):
            print(f"wrote {picture}")
