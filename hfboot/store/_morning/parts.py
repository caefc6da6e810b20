"""What the page's sections share: links to histories, long lists, figures and the cards' wording."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from hfboot._base.words import counted
from hfboot.report import _html as html
from hfboot.report._html import Html, tag
from hfboot.report._terminal import escaped
from hfboot.store._morning.usual import Tally

_MOST_ROWS = 10
_MOST_NAMED = 12
_LEADERS = 3


class Topic(NamedTuple):
    """A question's answer at the top of the page, and the section that it leads to."""

    title: str
    figure: str
    lines: Sequence[str]
    content: Sequence[Html] = ()
    needs_care: bool = False

    @property
    def anchor(self) -> str:
        return self.title.lower().replace(" ", "-")

    def card(self) -> Html:
        title = tag("a", self.title, href=f"#{self.anchor}") if self.content else self.title
        lines = (tag("p", line) for line in self.lines if line)
        return html.card(title, self.figure, *lines, kind="care" if self.needs_care else "")

    def section(self) -> Html:
        return tag("section", tag("h2", self.title), *self.content, id=self.anchor)


def link(symbol: str) -> Html:
    return tag("a", escaped(symbol), href=f"#symbol={quote(symbol, safe='')}")


def links(symbols: Sequence[str]) -> Html:
    """Name the first symbols, and fold the others away."""
    if len(symbols) <= _MOST_NAMED:
        return _joined(symbols)
    return Html(_joined(symbols[:_MOST_NAMED]) + _folded(symbols[_MOST_NAMED:]))


def _joined(symbols: Iterable[str]) -> Html:
    return Html(", ".join(map(link, symbols)))


def _folded(symbols: Sequence[str]) -> Html:
    return html.folded(f"{len(symbols):,} more", _joined(symbols))


def ranking(header: Sequence[str], rows: Sequence[tuple[str, ...]], kind: str = "") -> Iterator[Html]:
    """Make a table of the first rows, each of which starts with its symbol. The others are only named."""
    if rows:
        cells = ([tag("td", link(symbol)), *figures] for symbol, *figures in rows[:_MOST_ROWS])
        yield html.table(["Symbol", *header], cells, f"symbols {kind}".strip())
    if len(rows) > _MOST_ROWS:
        yield _folded([row[0] for row in rows[_MOST_ROWS:]])


def leaders(rows: Sequence[tuple[str, ...]]) -> Html:
    """Name the first rows' symbols, each with its first figure."""
    named = (tag("span", link(symbol), f" {first}") for symbol, first, *_ in rows[:_LEADERS])
    return tag("span", Html(" ".join(named)), class_="leaders") if rows else Html()


def note(*sentences: str) -> Html:
    return tag("p", " ".join(filter(None, sentences)), class_="note")


def figure(value: float, form: str) -> str:
    return "" if np.isnan(value) else format(value, form)


def about(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.1f}"


def beside_earlier_nights(tally: Tally) -> str:
    if not len(tally.earlier):
        return "There is no earlier night to compare with."
    nights = counted(len(tally.earlier), "night")
    mean = about(tally.earlier.mean() * tally.judged)
    if not tally.hits:
        return f"The {nights} before averaged {mean}."
    return f"The {nights} before averaged {mean}, and {tally.as_many or 'none'} had as many."


def of_judged(tally: Tally) -> str:
    return f"{tally.hits:,} of {tally.judged:,}"
