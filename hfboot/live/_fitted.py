"""What a live monitor learns from earlier days, as plain numbers."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from hfboot._base.errors import InputError, collecting_warnings, warn
from hfboot._base.types import BoolArray, IntArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._base.words import counted
from hfboot._days.intraday import days_in
from hfboot._days.panel import Panel, for_each, market_in, some_of
from hfboot._days.session import Session
from hfboot._jumps.monitor import JumpMonitor
from hfboot._jumps.panel_monitor import PanelMonitor, PanelMonitorDay
from hfboot._profile.profile import Profile
from hfboot.store._store import Store, snapshot_of

_YEAR = datetime.timedelta(days=365)
_MONTH = datetime.timedelta(days=31)
_SYMBOLS_A_BLOCK = 250  # whose histories are read from a store at once
_UNLIKELY = 1e-3  # a chance that no symbol trades in a step


@dataclass(frozen=True, kw_only=True, eq=False)
class Fitted:
    session: Session
    step: int
    level: float
    market_wide: bool
    fitted_to: str  # the history's last date
    symbols: tuple[Any, ...]
    left_out: dict[Any, str]
    silence_is_an_outage: bool
    times: IntArray  # of day, at which the monitors' steps end
    hours: IntArray  # 2 x symbols: the first and the last of those that each is watched in
    opening: dict[str, Any]  # the stored form of a `PanelMonitorDay` at its start

    def day(self, times: IntArray, progress: Mapping[str, Any] | None = None) -> PanelMonitorDay:
        """Open a day whose steps end at these times, which may be fewer than usual, or come twice."""
        rows = self.times.searchsorted(times).clip(max=len(self.times) - 1)
        day = PanelMonitorDay.__new__(PanelMonitorDay)
        day.__setstate__({**self.opening, "factors": self.opening["factors"][rows], **(progress or {})})
        return day

    def are_watched(self, time: int) -> BoolArray:
        return np.asarray((self.hours[0] <= time) & (time <= self.hours[1]))

    def stored(self) -> dict[str, Any]:
        odd = [symbol for symbol in (*self.symbols, *self.left_out) if type(symbol) not in (str, int)]
        if odd:
            raise InputError(f"JSON cannot hold the symbols {some_of(odd)}. Name the assets with text or integers.")
        return vars(self) | {"session": asdict(self.session), "left_out": list(self.left_out.items())}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        symbols = tuple(stored["symbols"])
        opening = {name: np.array(own) if isinstance(own, list) else own for name, own in stored["opening"].items()}
        rebuilt = {
            "session": Session(**stored["session"]),
            "symbols": symbols,
            "left_out": dict(stored["left_out"]),
            "times": np.array(stored["times"], np.int64),
            "hours": np.array(stored["hours"], np.int64),
            "opening": opening | {"symbols": symbols},
        }
        return cls(**{**stored, **rebuilt})


def fit(history: Panel | Store, level: float, market_wide: bool, profile: Any) -> Fitted:
    blocks: Iterable[Panel]
    if isinstance(history, Store):
        snapshot = snapshot_of(history)
        last = snapshot.last_date
        symbols = sorted(set(snapshot.rows([], start=last - _MONTH)["symbol"].to_pylist()))
        blocks = (snapshot.panel(block, last - _YEAR) for block in _in_blocks(symbols))
        profile = snapshot.profiles() if profile is None else profile
        return _fit(blocks, len(symbols), profile, level, market_wide)
    if not isinstance(history, Panel):
        raise TypeError(
            f"history must be a Store or a Panel, not a {type(history).__name__}. Make one with load_panel, or for one "
            "asset with Panel({symbol: days})."
        )
    if history.session is None or not market_in(history).step():
        raise InputError(
            "A feed is sampled as its history was, so the history needs one session and one grid of times. Make it "
            "from prices, with load_panel or intraday_panel."
        )
    return _fit([history], len(history), profile, level, market_wide)


def _in_blocks(symbols: list[str]) -> Iterator[list[str]]:
    return (symbols[start : start + _SYMBOLS_A_BLOCK] for start in range(0, len(symbols), _SYMBOLS_A_BLOCK))


def _fit(blocks: Iterable[Panel], n_symbols: int, profile: Any, level: float, market_wide: bool) -> Fitted:
    own_level = level / n_symbols if market_wide else level
    monitors = {}
    left_out = {}
    silence = 1.0  # the chance that no symbol trades in a step, if they are independent
    dates: list[Any] = []
    for panel in blocks:
        if profile is None:
            with collecting_warnings():  # of short histories, which are left out below
                profiles: Any = Profile.fit(panel)
        else:
            profiles = profile if isinstance(profile, Mapping) else dict.fromkeys(panel, profile)
        pairs = {symbol: (days, profiles.get(symbol)) for symbol, days in panel.items()}
        for symbol, found in for_each(lambda pair: _attempt(pair[0], own_level, pair[1]), pairs).items():
            if isinstance(found, str):
                left_out[symbol] = found
                continue
            monitors[symbol] = found
            record = days_in(panel[symbol]).record
            assert record is not None
            silence *= (np.count_nonzero(~record.traded) + 1) / (len(record.traded) + 1)
        assert panel.dates is not None
        dates.extend(panel.dates[-1:])
    if left_out:
        first = next(iter(left_out))
        reason = f"In {first!r}: {left_out[first]}"
        if not monitors:
            raise InputError(f"None of the {len(left_out):,} symbols can be watched. {reason}")
        warn(
            f"{counted(len(left_out), 'symbol')} will not be watched: {some_of(left_out)}. {reason}", PartialDataWarning
        )
    assert panel.session is not None
    times = [np.asarray(monitor.periodicity.times).view(np.int64) for monitor in monitors.values()]
    return Fitted(
        session=panel.session,
        step=market_in(panel).step(),
        level=float(level),
        market_wide=bool(market_wide),
        fitted_to=str(max(dates)),
        symbols=tuple(monitors),
        left_out=left_out,
        silence_is_an_outage=bool(silence < _UNLIKELY),
        times=np.unique(np.concatenate(times)),
        hours=np.transpose([own[[0, -1]] for own in times]),
        opening=PanelMonitor(monitors).start().__getstate__(),
    )


def _attempt(days: Any, level: float, profile: Profile | None) -> Any:
    """Return a symbol's monitor, or why it has none."""
    try:
        return JumpMonitor.fit(days, level, profile=profile)
    except InputError as error:
        return str(error)
