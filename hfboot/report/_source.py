"""From a file to days of returns, with an account of what was found on the way."""

import argparse
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hfboot._base.durations import MINUTE, SECOND
from hfboot._base.errors import InputError, collecting_warnings, noting, with_flags
from hfboot._base.types import BoolArray
from hfboot._days.assets import some_of
from hfboot._days.container import Days
from hfboot._days.intraday import IntradayReturns, days_in, view
from hfboot._days.panel import Panel
from hfboot._days.periodicity import time_slots
from hfboot._days.session import Session
from hfboot._profile.noise import Noise, noise_of
from hfboot._profile.steps import Trial
from hfboot.data.bars.container import Bars
from hfboot.data.bars.runs import runs_of
from hfboot.data.layout.record import Layout
from hfboot.data.loader import Loaded, Loader
from hfboot.data.loading import panel_from
from hfboot.data.reading.ticks import SeveralAssetsError
from hfboot.data.sampling.cutting import USUAL_STEP
from hfboot.data.sessions.inference import Plan
from hfboot.data.sources.streams import STANDARD_INPUT
from hfboot.data.ticks.rules import TickRules
from hfboot.report._estimator import try_finer_steps
from hfboot.report._settings import Flags
from hfboot.report._terminal import escaped

_USUAL_STEP = "5min"
_SHORTEST_BREAK = 30 * MINUTE
_FEWEST_STILL_STEPS = 3


@dataclass(frozen=True)
class Asset:
    title: str
    days: IntradayReturns
    flags: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    signature: Callable[..., Any] | None = None
    identity: dict[str, Any] = field(default_factory=dict)  # what tells it from another asset
    finer: Sequence[Trial] = ()  # what its rows show at shorter steps

    @cached_property
    def noise(self) -> Noise:
        """Kept, since a market is asked for it by every asset."""
        return noise_of(days_in(self.days))[0]


class Account(NamedTuple):
    """What reading and checking found out about an asset's rows."""

    notes: list[str]
    problems: list[str]
    symbol: str | None
    column: str  # of the price

    def lines(self) -> list[str]:
        return self.notes + self.problems


class Sampled(NamedTuple):
    """One asset's share of what was loaded."""

    days: Days
    bars: Bars
    finer: Sequence[Trial]
    warnings: Sequence[Warning]


class Assets(NamedTuple):
    """A market's assets, and what is said of them all."""

    title: str
    each: dict[Any, Asset]
    notes: list[str]
    problems: list[str]


@dataclass(frozen=True, kw_only=True)
class Source(Loader, Flags):
    """The flags of reading and of sampling."""

    def second(self, options: argparse.Namespace, prefix: str) -> "Source":
        """Return these settings for a second file, whose own flags begin with the prefix."""
        own: dict[str, Any] = {each.name: getattr(options, f"{prefix}_{each.name}", None) for each in fields(self)}
        reset = {"symbol", "quotes", "layout"}
        if own["calendar"]:
            reset |= {"hours", "calendar", "tz"}
        if own["hours"]:
            reset.add("calendar")
        if own["price"]:
            reset |= {"bid", "ask"}
        try:
            return replace(self, **{name: value for name, value in own.items() if value is not None or name in reset})
        except InputError as error:  # the shared flags have passed already
            raise InputError(with_flags(str(error)).replace("--", f"--{prefix}-")) from None

    def on_grid_of(self, asset: Asset) -> "Source":
        """Return these settings with the step of an asset's coarse bars, so that the two can be paired."""
        return self if self.every or asset.flags["every"] == _USUAL_STEP else replace(self, every=asset.flags["every"])

    def load(self, given: Any, owner: str | None = None) -> Asset:
        """Read one asset from a file, a folder, a list of them or a frame. ``owner`` picks its quotes from many."""
        notes: list[str] = []
        with collecting_warnings() as warnings, noting(lambda: [*notes, *map(str, warnings)]):
            ticks = self.read([given] if isinstance(given, Path) else given, owner)
            notes.append(f"Detected: {ticks.detected}.")
            bars = self.checked(self.bars_of(ticks, notes, self.quotes_of(ticks, owner)))
            plan = self.plan_of([bars.asset(0)])
        title = " ".join(filter(None, [_title_of(given), self.symbol]))
        return self.sample(title, Account(notes, list(map(str, warnings)), ticks.symbol, ticks.name), bars, plan)

    def load_each(self, given: Any, symbols: Sequence[str] | None) -> Assets:
        """Read all of a source's assets in one pass."""
        notes: list[str] = []
        finer: dict[Any, Sequence[Trial]] = {}

        def try_steps(loaded: Loaded) -> None:
            finer.update(zip(loaded.days.symbols, try_finer_steps(loaded.path, loaded.days), strict=True))

        with collecting_warnings() as warnings, noting(lambda: map(str, warnings)):
            panel = panel_from(self, given, symbols, notes, try_steps)
        assets = assets_of(panel, None, self)
        assets.each.update({symbol: replace(asset, finer=finer[symbol]) for symbol, asset in assets.each.items()})
        assets.notes[:0] = notes
        return assets._replace(title=escaped(_title_of(given)), problems=[str(warning) for warning in warnings])

    def flags(self, days: IntradayReturns) -> dict[str, Any]:
        """Return the options as they were given or inferred, in a form that JSON can hold."""
        flags = {name: _plain(value) for name, value in vars(self).items()}
        flags["every"] = flags["every"] or _step_of(days)
        if days.session is not None:
            flags |= {"stamp": days.session.stamp, "session": str(days.session)}
        return flags

    def holds_several(self, path: Path | list[Path]) -> bool:
        """Whether a file has several assets' rows, as that of a rolled future has not."""
        with collecting_warnings():
            try:
                self.read(path)
            except InputError as error:
                return isinstance(error, SeveralAssetsError)
        return False

    def sample(self, title: str, account: Account, bars: Bars, plan: Plan) -> Asset:
        """Make an asset's days from its checked bars."""
        known = [*account.notes, *session_lines(plan.session), *account.problems]
        with collecting_warnings() as warnings, noting(lambda: [*known, *map(str, warnings)]):
            days, sampled, path = self.days_of(bars, plan)
        finer = try_finer_steps(path, days)[0]
        return self.as_asset(title, account, bars, plan, Sampled(days, sampled, finer, warnings))

    def as_asset(self, title: str, account: Account, bars: Bars, plan: Plan, sampled: Sampled) -> Asset:
        """Take an asset's checked bars, and what sampling made of them."""
        days = view(sampled.days)
        notes = account.notes + session_lines(plan.session)
        if sampled.bars.zone is None and (self.tz or self.calendar):
            notes.append("The stamps state no zone, and are taken as the exchange's time. If not, pass --file-tz.")
        flags = self.flags(days)
        every = flags["every"]
        if not self.every and every != _USUAL_STEP:
            notes.append(f"The bars are coarser than {_USUAL_STEP}, and are used at their own step of {every}.")
        identity = {"symbol": account.symbol, "column": account.column, "first_price": float(bars.close[0])}
        problems = [*account.problems, *map(str, sampled.warnings), *_breaks(days)]
        signature = partial(_signature, sampled.bars, plan)
        return Asset(escaped(title), days, flags, notes, problems, signature, identity, sampled.finer)


def asset_of(days: IntradayReturns, source: Source | None = None) -> Asset:
    """Take days that are sampled already."""
    if days.dates is None:
        raise InputError("A report needs the days' dates. Make the days with load_days, or give them dates.")
    symbol = days_in(days).symbol
    notes = [] if days.session is None else session_lines(days.session)
    identity = {"symbol": None if symbol is None else str(symbol), "column": None, "first_price": None}
    title = "Returns" if symbol is None else escaped(str(symbol))
    return Asset(title, days, (source or Source()).flags(days), notes, identity=identity)


def assets_of(panel: Panel, symbols: Sequence[Any] | None, source: Source | None = None) -> Assets:
    wanted = panel.symbols if symbols is None else symbols
    missing = [symbol for symbol in wanted if symbol not in panel]
    if missing or not len(wanted):
        raise InputError(f"symbols must name some of {some_of(panel.symbols)}, and not {some_of(missing) or 'none'}.")
    each = {symbol: asset_of(panel[symbol], source) for symbol in wanted}
    notes = dict.fromkeys(note for asset in each.values() for note in asset.notes)
    return Assets("Market", each, list(notes), [])


def _title_of(given: Any) -> str:
    paths = given if isinstance(given, list | tuple) else [given]
    if not paths or not isinstance(paths[0], str | os.PathLike):
        return "Prices"
    first = Path(paths[0])
    name = "Standard input" if first == STANDARD_INPUT else first.name or first.resolve().name
    return name if len(paths) == 1 else f"{name} and {len(paths) - 1:,} more"


def _plain(value: Any) -> Any:
    if isinstance(value, Layout | TickRules):
        return asdict(value)
    if isinstance(value, pd.DataFrame):
        return "a frame"
    return value if value is None or isinstance(value, str | int) else str(value)


def session_lines(session: Session) -> list[str]:
    """State a session, and the evidence for each part of it that was inferred."""
    return [f"Session: {session}.", *(f"  {name}: {with_flags(why)}" for name, why in session.evidence.items())]


def _signature(bars: Bars, plan: Plan, **drawing: Any) -> Any:
    from hfboot import plots  # which a worker never needs

    session = plan.session
    index = bars.times()
    sampling: dict[str, Any] = {"calendar": session.calendar} if session.calendar else {"hours": session.hours}
    opens = None if bars.open is None or not bars.length.any() else pd.Series(bars.open, index)
    return plots.signature(
        pd.Series(bars.close, index), tz=plan.zone, stamp=session.stamp, opens=opens, **sampling, **drawing
    )


def _step_of(days: IntradayReturns) -> str:
    flat = days_in(days)
    if _first_step(flat) <= USUAL_STEP or flat.step() <= USUAL_STEP:
        return _USUAL_STEP
    seconds = flat.step() // SECOND
    return f"{seconds}s" if seconds % 60 else f"{seconds // 60}min"


def _first_step(days: Days) -> int:
    """Return the time that the first return spans. That is quick to find, and is the grid's step if there is one."""
    if days.clock is None or not len(days.clock.ends):
        return 0
    return int(days.clock.ends[0].view(np.int64) - days.clock.starts[0].view(np.int64))


def zone_of(days: IntradayReturns) -> str:
    """Name the clock of every time that is printed."""
    clock = days_in(days).clock
    return str((clock and clock.zone) or "the file's own clock")


def _breaks(days: IntradayReturns) -> list[str]:
    """Name the longest stretch of the day in which the price never moves, since that is a break in trading."""
    flat = days_in(days)
    fewest = max(_FEWEST_STILL_STEPS, math.ceil(_SHORTEST_BREAK / max(_first_step(flat), 1)))
    is_zero = flat.values == 0
    if fewest > len(is_zero) or is_zero.all() or not _may_have_a_break(is_zero, len(days), fewest):
        return []
    found = time_slots(days)
    if found is None:
        return []
    times, slots, step = found
    is_still = (np.bincount(slots, ~is_zero) == 0) & (np.bincount(slots) > max(1, len(days) / 2))
    stretches = runs_of(is_still, fewest).tolist()
    if not stretches:
        return []
    first, last = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
    start, end = (str(np.datetime64(int(at), "ns"))[11:16] for at in (times[first] - step, times[last - 1]))
    return [
        f"The price never moves from {start} to {end} ({zone_of(days)}). If that is a break, pass --calendar, or "
        "--hours with its breaks, as in 09:30-11:30,13:00-15:00."
    ]


def _may_have_a_break(is_zero: BoolArray, days: int, steps: int) -> bool:
    """Spare most assets the search by time of day. Over half of the days hold at least half of a break."""
    half = (steps + 1) // 2
    return bool(np.diff(runs_of(is_zero, half)).sum() >= half * days / 2)
