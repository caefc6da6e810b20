"""From a source to its bars, and from the first source to what the store pins."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hfboot._base.durations import DAY
from hfboot._base.errors import HfbootWarning, InputError, collecting_warnings, warn
from hfboot._base.warning_kinds import ReadingWarning, SessionWarning
from hfboot._days.assets import some_of
from hfboot._days.intraday import IntradayReturns
from hfboot._days.panel import Panel
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars
from hfboot.data.layout.detection import detect_layout
from hfboot.data.layout.record import Layout
from hfboot.data.loader import Loader
from hfboot.data.sampling.returns import check_sampling
from hfboot.store._pinned import READING, SAMPLING, Pinned, as_settings

PICKING = ("layout", "start", "end", "date", "repeated_hour")  # options that may differ from one update to the next
_DAYS_THAT_SHOW_NO_PAUSE = 5
_DETECTING = ("time", "price", "bid", "ask", "date", "dayfirst", "decimal")


def as_prices(source: Any) -> Any:
    """Refuse returns, and hold a stream's rows, which may be read twice."""
    if isinstance(source, Panel | IntradayReturns):
        raise TypeError("A store cuts each night by itself, and so takes prices. Pass the files or the frame.")
    if isinstance(source, pd.DataFrame) and source.index.name is None and source.index.dtype.kind == "i":
        return source.reset_index(drop=True)  # or the row numbers of a filtered frame pass for a further column
    return source.read_all() if isinstance(source, pa.RecordBatchReader) else source


def read_first(source: Any, options: Mapping[str, Any]) -> tuple[Pinned, list[Bars]]:
    """Infer from all of the first source what the options leave open."""
    settings = as_settings(options)
    loader = Loader(**_some(options, *READING, *SAMPLING, *PICKING))
    if loader.layout is None and not isinstance(source, Mapping):
        loader = replace(loader, layout=_detected(source, options))
    markets = loader.markets_of(source, options.get("symbols"))[0]
    with collecting_warnings():  # each night will tell of its own faults
        checked = [loader.checked(bars) for bars in markets]
    every = loader.on_one_grid(checked).every
    lengths = np.concatenate([bars.length[bars.offsets[:-1]] for bars in checked])
    reading = {name: str(value) if name == "file_tz" else value for name, value in _some(options, *READING).items()}
    pinned = Pinned(
        settings=settings,
        market=_market(options.get("market"), markets),
        reading=reading,
        layout=_for_any_symbols(loader.layout),
        session=_session(loader, checked),
        step=check_sampling(every, None, None, None, "end", None, None)[0],
        bar_length=int(np.quantile(lengths, 0.5, method="lower")),
    )
    return pinned, markets


def read_later(source: Any, pinned: Pinned, options: Mapping[str, Any]) -> list[Bars]:
    loader = pinned.loader(**_some(options, *PICKING))
    if "layout" not in options and pinned.layout is not None and pinned.layout.shape == "blocks":
        loader = replace(loader, layout=_same_blocks(source, pinned, options))
    try:
        return loader.markets_of(source, options.get("symbols"))[0]
    except InputError as error:
        if "layout" not in options:
            mend = "The store pins its layout: to read another, set the option layout."
            error.args = (str(error).replace("Mend the layout, or detect it again.", mend),)
        raise


def refuse_a_cut_file(warnings: list[HfbootWarning]) -> None:
    """Take a file's broken last line, which a report goes on without, for a sign that the rest is missing."""
    for warning in warnings:
        if isinstance(warning, ReadingWarning) and "cut off" in str(warning):
            raise InputError(f"The file is cut short, so nothing was stored. {warning}")


def _some(options: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}


def _detected(source: Any, options: Mapping[str, Any]) -> Layout:
    paths = source if isinstance(source, list | tuple) else [source]
    if any(isinstance(path, str | Path) and str(path) == "-" for path in paths):
        raise InputError("Standard input can be read only once, so its layout cannot be pinned. Set the option layout.")
    with collecting_warnings():  # the reading that follows gives the same
        return detect_layout(source, **_some(options, *_DETECTING))


def _for_any_symbols(layout: Layout | None) -> Layout | None:
    """Take the symbols' names out of a wide layout, since they come and go."""
    return replace(layout, assets="rest") if layout is not None and layout.shape == "wide" else layout


def _same_blocks(source: Any, pinned: Pinned, options: Mapping[str, Any]) -> Layout:
    """Find the columns of this source's symbols, which must have the roles that the first ones had."""
    assert pinned.layout is not None
    said = {"dayfirst": pinned.layout.dayfirst, "decimal": pinned.layout.decimal}
    layout = _detected(source, {**pinned.reading, **said, **options})

    def roles(each: Any) -> object:
        return each.columns, {role for own in each.assets.values() for role in own}

    if roles(layout) != roles(pinned.layout):
        raise InputError("These are not the columns that the store pins. To read them, set the option layout.")
    return layout


def _market(symbol: Any, markets: list[Bars]) -> str | None:
    if symbol is not None and not isinstance(symbol, str):
        raise TypeError(f"market must be one of the source's symbols, such as 'SPY', not a {type(symbol).__name__}.")
    symbols = [str(each) for bars in markets for each in bars.symbols or ()]
    if symbol is not None and symbol not in symbols:
        raise InputError(f"The market {symbol!r} is not among {some_of(symbols)}. Pass its prices with the others.")
    return symbol


def _session(loader: Loader, markets: list[Bars]) -> Session:
    plans = [plan for _, plan in loader.plans_of(markets)]
    sessions = list(dict.fromkeys(plan.session for plan in plans))
    if len(sessions) > 1:
        raise InputError(
            f"A store has one session, and these symbols keep several: {sessions[0]}; and {sessions[1]}. Make a "
            "store for each, or set the option calendar and the option stamp."
        )
    session = sessions[0]
    if session.tz is None and plans[0].zone is not None:
        raise InputError("The stamps' offsets name no zone that later nights could be read in. Set the option tz.")
    first, last = markets[0].first_and_last()
    is_doubtful = session.hours is not None or last - first < _DAYS_THAT_SHOW_NO_PAUSE * DAY
    if session.calendar is None and "hours" in session.evidence and is_doubtful:
        warn(
            f"The store pins an inferred session with no calendar: {session}. A few days may not show the hours, and "
            "the night after a holiday is then unknown. To be sure, start the store with the option calendar, or with "
            "the option hours.",
            SessionWarning,
        )
    return session
