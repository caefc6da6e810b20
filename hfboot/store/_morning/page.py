"""The page as a whole, and the places that it may be written to."""

import datetime
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from hfboot._base.errors import InputError
from hfboot._base.words import counted
from hfboot.report import _html as html
from hfboot.report._drafts import replacing
from hfboot.report._files import Output, check_outputs
from hfboot.report._html import Html, tag
from hfboot.store._morning.breaches import breaches
from hfboot.store._morning.departures import Measure, beta_of, departures, volatility_of
from hfboot.store._morning.faults import faults
from hfboot.store._morning.histories import histories
from hfboot.store._morning.jumps import market_jumps, single_jumps
from hfboot.store._morning.parts import Topic, note
from hfboot.store._morning.reading import Morning, read_morning
from hfboot.store._store import Store, location_of, snapshot_of
from hfboot.store._tables import DAYS, NIGHTS, PROFILES, RETURNS

_MARK = "morning-page"  # the id of its stylesheet, by which an earlier page is known


class Shown(NamedTuple):
    title: str
    topics: list[Topic]


def write_page(store: Store, out: Path, date: datetime.date | None = None, version: int | None = None) -> Shown:
    _check_out(out, location_of(store))
    morning = read_morning(snapshot_of(store, version), date)
    measures = [volatility_of(morning)]
    if morning.pinned.market is not None:
        measures.append(beta_of(morning))
    shown = Shown(f"The market on {morning.date:%A}, {morning.date}", list(_topics(morning, measures)))
    text = html.document(
        shown.title,
        _subtitle(morning),
        tag("style", Html(_asset("morning.css")), id=_MARK),
        tag("div", *(topic.card() for topic in shown.topics), class_="cards"),
        *(topic.section() for topic in shown.topics if topic.content),
        _footnote(morning),
        histories(morning, measures),
        script=_asset("history.js") + _asset("symbols.js"),
    )
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")
    return shown


def _topics(morning: Morning, measures: list[Measure]) -> Iterator[Topic]:
    asks = morning.pinned.settings.asks
    if asks("jumps"):
        yield market_jumps(morning)
        yield single_jumps(morning)
    if asks("risk"):
        yield breaches(morning)
    for measure in measures:
        yield departures(morning, measure)
    yield faults(morning)


def _subtitle(morning: Morning) -> str:
    text = f"{counted(len(morning.rows), 'symbol')}, from version {morning.version} of the store."
    returns = morning.rows["close_to_close"].dropna()
    if len(returns):
        text += f" The median one returned {returns.median():+.2%} from close to close."
    return f"{text} Click a symbol for its history."


def _footnote(morning: Morning) -> Html:
    pinned = morning.pinned
    lacks = {
        "jumps": not pinned.settings.asks("jumps"),
        "value at risk": not pinned.settings.asks("risk"),
        "betas": pinned.market is None,
    }
    absent = " or ".join(name for name, is_absent in lacks.items() if is_absent)
    clock = pinned.zone or "the stamps' own clock"
    return note(
        f"Returns are log returns, and a time is the end of its return ({clock}).",
        "A count is orange if its night is in the top twentieth of the recent ones.",
        "Counts of earlier nights are scaled to this night's number of symbols.",
        f"This store was made without {absent}." if absent else "",
    )


def _check_out(out: Path, location: str) -> None:
    check_outputs([Output("--out", out, suffixes=[".html"])])
    if any(out.resolve().is_relative_to(Path(location, name).resolve()) for name in (DAYS, NIGHTS, PROFILES, RETURNS)):
        raise InputError("--out is within one of the store's tables, whose readers it would hinder. Put it elsewhere.")
    if out.exists() and out.stat().st_size:
        with out.open("rb") as file:
            if f'<style id="{_MARK}">'.encode() not in file.read(2**16):
                raise InputError(
                    f"--out would overwrite {out}, which is a report and not a morning page. Choose another name, or "
                    "delete it."
                )


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
