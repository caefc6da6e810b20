"""The parts of a page that needs nothing else. Plain strings are text, and only `Html` is markup."""

import base64
import hashlib
import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from importlib import resources
from typing import Any

from hfboot._base.errors import InputError
from hfboot._base.optional import require

# In inches, at which a chart's text has the size of the page's.
_WIDE = (10, 3)
_NARROW = (4, 2.7)
_UNCLOSED = ("img", "input", "meta", "source")


class Html(str):
    """Markup that is safe as it is."""


def tag(name: str, /, *content: object, **attributes: object) -> Html:
    """Make an element. An attribute's underscores become hyphens, and a last one is dropped."""
    given = "".join(f' {key.rstrip("_").replace("_", "-")}="{escape(str(each))}"' for key, each in attributes.items())
    inner = "".join(each if isinstance(each, Html) else escape(str(each)) for each in content)
    if name in _UNCLOSED:
        return Html(f"<{name}{given}>")
    return Html(f"<{name}{given}>{inner}</{name}>")


def section(title: str, *content: object) -> Html:
    return tag("section", tag("h2", title), *content)


def folded(summary: str, *content: object) -> Html:
    return tag("details", tag("summary", summary), *content)


def bullets(items: Iterable[object]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def card(title: str, figure: str, *content: object, kind: str = "") -> Html:
    return tag("div", tag("h2", title), tag("p", figure, class_="key"), *content, class_=f"card {kind}".strip())


def table(header: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "") -> Html:
    """Make a table that scrolls by itself on a narrow screen. A cell that is `Html` must be a whole ``td``."""
    head = tag("thead", tag("tr", *(tag("th", name, scope="col") for name in header)))
    body = (tag("tr", *(each if isinstance(each, Html) else tag("td", each) for each in row)) for row in rows)
    return tag("div", tag("table", head, tag("tbody", *body), class_=kind), class_="scroll")


def chart(draw: Callable[..., Any], caption: str, *, wide: bool = False) -> Html:
    """Draw a chart. A wide one is drawn a second time for phones, since shrinking it would shrink its text."""
    try:
        images = [tag("img", src=_drawn(draw, _WIDE if wide else _NARROW), alt=caption)]
        if wide:
            images.insert(0, tag("source", media="screen and (max-width: 40rem)", srcset=_drawn(draw, _NARROW)))
    except InputError as error:
        return tag("p", f"One chart could not be drawn. {error}")
    return tag("figure", tag("picture", *images), tag("figcaption", caption))


def _drawn(draw: Callable[..., Any], size: tuple[float, float]) -> str:
    figure = require("matplotlib.figure", "cli").Figure(figsize=size, layout="constrained")
    draw(ax=figure.subplots())
    image = io.BytesIO()
    with require("matplotlib", "cli").rc_context({"svg.hashsalt": "hfboot"}):  # so that a rerun gives the same bytes
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"


def document(title: str, subtitle: str, *content: object, script: str = "") -> str:
    """Make a page that may load nothing, and run no script but its own."""
    body = [tag("header", tag("h1", title), tag("p", subtitle)), tag("main", *content)]
    allowed = "none"
    if script:
        body.append(tag("script", Html(script)))
        allowed = f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}"
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src '{allowed}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="generator", content="hfboot"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("title", title),
        tag("style", Html(asset("page.css"))),
    )
    return f"<!doctype html>\n{tag('html', head, tag('body', *body), lang='en')}\n"


def asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def is_our_page(start: str) -> bool:
    """Whether a file that starts so is a report of this release, or of an earlier one."""
    return tag("meta", name="generator", content="hfboot") in start or "</h1>\n<h2>Findings</h2>" in start
