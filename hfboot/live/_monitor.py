"""The live monitor, as a user sees it."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hfboot._base.checks import check_flag, check_number
from hfboot._base.durations import SECOND
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.words import counted
from hfboot._days.panel import Panel
from hfboot._days.periodicity import spoken_step
from hfboot._profile.profile import Profiles, check_profile
from hfboot.live import _fitted
from hfboot.live._feed import Feed
from hfboot.live._ticks import EARLIEST, NEVER, Ticks, as_instant, as_instants, as_places, as_price, as_prices
from hfboot.live._timetable import stamps_of
from hfboot.report._drafts import replacing
from hfboot.store._store import Store

FORMAT = 1
KIND = "hfboot.LiveMonitor"
COUNTS = ("used", "waiting", "outside hours", "late", "unknown symbol", "bad price", "bad time", "future time")
_LONGEST_QUEUE = 4096


@public
class LiveMonitor:
    """Raise an alarm when a symbol's price jumps, from a feed of stamped prices. `fit` makes one from earlier days.

    It samples the feed as the history was sampled, and judges each step with the symbol's `JumpMonitor`. It belongs
    to one feed, and so to one thread.

    Examples
    --------
    >>> import pandas as pd
    >>> dates = pd.bdate_range("2024-01-01", periods=41).to_numpy()
    >>> times = pd.DatetimeIndex(np.add.outer(dates, np.arange(570, 961, 5).astype("m8[m]")).ravel())
    >>> prices = pd.Series(100 * np.exp(np.random.default_rng(1).normal(0, 1e-3, len(times)).cumsum()), times)
    >>> prices["2024-02-26 14:00":] *= 1.02
    >>> live = hf.LiveMonitor.fit(hf.intraday_panel({"A": prices[:-79]}, hours="09:30-16:00"), level=0.01)
    >>> [alarm["time"] for alarm in live.update(times[-79:], "A", prices[-79:])]
    [Timestamp('2024-02-26 14:00:00')]
    """

    def __init__(self) -> None:
        raise TypeError("A LiveMonitor is fitted on earlier days. Make one with LiveMonitor.fit(store) or fit(panel).")

    @classmethod
    def fit(
        cls,
        history: Store | Panel,
        level: float = 0.05,
        *,
        market_wide: bool = False,
        wait: float = 1.0,
        profile: Profiles | None = None,
    ) -> LiveMonitor:
        """Fit each symbol's monitor. One with under 20 full days is not watched, and a warning names those.

        Parameters
        ----------
        history : Store or Panel
            Its session and its step become the feed's. Of a store, the last year of the symbols that still trade.
        level : float
            The share of a symbol's jump-free days on which to raise a false alarm.
        market_wide : bool
            Make that the share of days with a false alarm in any symbol, by dividing it among them.
        wait : float
            The seconds for which a step stays open after its end, for ticks that are on their way.
        profile : Profile or mapping, optional
            As in `JumpMonitor.fit`. By default a store's latest, or those that are fitted to the panel.

        Returns
        -------
        LiveMonitor
            Whose `update` takes the feed.
        """
        check_number("level", level, 0, 0.5, "(]")
        check_flag("market_wide", market_wide)
        check_number("wait", wait, 0, 3600, "[]")
        check_profile(profile)
        return cls._of(Feed(_fitted.fit(history, level, market_wide, profile), round(wait * SECOND)))

    @classmethod
    def _of(cls, feed: Feed) -> LiveMonitor:
        monitor = cls.__new__(cls)
        monitor._hold(feed)  # noqa: SLF001
        return monitor

    def _hold(self, feed: Feed) -> None:
        self._feed = feed
        self._places = {symbol: place for place, symbol in enumerate(feed.fitted.symbols)}
        self._queue: list[tuple[int, int, float]] = []  # single ticks that can close no step

    def update(self, time: Any, symbol: Any, price: Any) -> list[dict[str, Any]]:
        """Take in a tick, or a batch of them in the order of their arrival. A bad one is counted, and never raises.

        Parameters
        ----------
        time : stamp or array_like
            When the price was seen: a stamp, ISO 8601 text, or seconds to nanoseconds since 1970 in UTC. A stamp with
            no zone is on the clock of the history's files.
        symbol : str or array_like
            A batch may have one for all its ticks.
        price : float or array_like

        Returns
        -------
        list of dict
            The alarms of the steps that these ticks closed, each with the ``time`` at which its step ended, and its
            ``symbol``, log ``return``, ``price``, ``score`` and ``threshold``.
        """
        if any(map(_is_many, (time, symbol, price))):
            return self._take_batch(time, symbol, price)
        instant = as_instant(time, self._feed.fitted.session)
        self._queue.append((instant, self._places.get(symbol, -1), as_price(price)))
        can_wait = instant <= self._feed.due and not self._feed.held.size and len(self._queue) < _LONGEST_QUEUE
        return [] if can_wait else self._drain()

    def _take_batch(self, times: Any, symbols: Any, prices: Any) -> list[dict[str, Any]]:
        columns = (times, symbols, prices) if _is_many(symbols) else (times, prices)
        if not all(map(_is_many, columns)) or len(set(map(len, columns))) > 1 or getattr(prices, "ndim", 1) != 1:
            raise InputError("A batch needs a time and a price for each tick, and a symbol for each or one for all.")
        if _is_many(symbols):
            places = as_places(symbols, self._places)
        else:
            places = np.full(len(times), self._places.get(symbols, -1))
        ticks = Ticks(as_instants(times, self._feed.fitted.session), places, as_prices(prices))
        return self._drain() + self._feed.take(ticks)

    def advance(self, time: Any) -> list[dict[str, Any]]:
        """Tell the monitor that the feed's time has come so far, as a heartbeat does when nothing trades.

        Returns
        -------
        list of dict
            The alarms of the steps that this closed.
        """
        instant = as_instant(time, self._feed.fitted.session)
        if instant < EARLIEST:
            raise InputError(f"time must be a stamp, ISO 8601 text or a time since 1970, not {time!r}.")
        return self._drain() + self._feed.advance(instant)

    def flush(self) -> list[dict[str, Any]]:
        """Close the step of the latest tick without waiting, as at the end of a file.

        Returns
        -------
        list of dict
            Its alarms.
        """
        return self._drain() + self._feed.flush()

    def _drain(self) -> list[dict[str, Any]]:
        if not self._queue:
            return []
        ticks = Ticks.of(*zip(*self._queue, strict=True))
        self._queue.clear()
        return self._feed.take(ticks)

    @property
    def symbols(self) -> tuple[Any, ...]:
        """Those that are watched."""
        return self._feed.fitted.symbols

    @property
    def left_out(self) -> dict[Any, str]:
        """From each of the history's other symbols to why it is not."""
        return dict(self._feed.fitted.left_out)

    @property
    def time(self) -> pd.Timestamp | None:
        """The feed's clock, which is the latest stamp that was believed."""
        feed = feed_of(self)
        return None if feed.clock == NEVER else stamps_of(feed.clock, feed.fitted.session)

    @property
    def counts(self) -> dict[str, int]:
        """What became of the ticks so far. Each is in one count."""
        feed = feed_of(self)
        waiting = feed.held.size + (0 if feed.sampler is None else feed.sampler.pending.size)
        return dict.fromkeys(COUNTS, 0) | feed.counts | {"waiting": waiting}

    def to_json(self) -> str:
        """Give all that was fitted and all that the feed has told, so that `from_json` resumes at the same tick.

        Returns
        -------
        str
            JSON, with the version of its format.
        """
        feed = _as_json(feed_of(self).stored())
        return f'{{"kind": "{KIND}", "format": {FORMAT}, "feed": {feed}, "fitted": {self._fitted_json}}}'

    @cached_property
    def _fitted_json(self) -> str:
        return _as_json(self._feed.fitted.stored())

    @classmethod
    def from_json(cls, text: str | bytes) -> LiveMonitor:
        """Resume from what `to_json` gave or `save` wrote.

        Returns
        -------
        LiveMonitor
            As it was then.
        """
        return cls._of(_feed_in(text))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `to_json` to a file. After a crash at any moment, the file is the old state or the new."""
        with replacing(Path(path)) as draft:
            draft.write_text(self.to_json() + "\n", "utf-8")

    def __getstate__(self) -> str:
        return self.to_json()

    def __setstate__(self, state: str) -> None:
        self._hold(_feed_in(state))

    def __repr__(self) -> str:
        fitted = self._feed.fitted
        scope = "the market" if fitted.market_wide else "each"
        when = "no tick yet" if self.time is None else f"at {self.time}"
        return (
            f"LiveMonitor({counted(len(fitted.symbols), 'symbol')}, every {spoken_step(fitted.step)}, "
            f"level {fitted.level:g} for {scope}, {when})"
        )


def feed_of(monitor: LiveMonitor) -> Feed:
    """Return the feed, with the queue taken in. What waits there raises no alarm."""
    monitor._drain()  # noqa: SLF001
    return monitor._feed  # noqa: SLF001


def _is_many(value: Any) -> bool:
    return not isinstance(value, str | bytes | float | datetime.datetime) and hasattr(value, "__len__")


def _as_json(stored: Mapping[str, Any]) -> str:
    return json.dumps(stored, default=lambda array: array.tolist(), allow_nan=False)


def _feed_in(text: str | bytes) -> Feed:
    try:
        stored = json.loads(text)
        is_ours = stored["kind"] == KIND
    except (ValueError, KeyError, TypeError):
        is_ours = False
    if not is_ours:
        raise InputError("This is not the JSON of a LiveMonitor, or is cut short. Fit the monitor anew.")
    if stored.get("format") != FORMAT:
        raise InputError(
            f"This state has format {stored.get('format')!r}, and this release reads {FORMAT}. Upgrade hfboot."
        )
    try:
        return Feed.from_stored(stored["feed"], _fitted.Fitted.from_stored(stored["fitted"]))
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"This state of a LiveMonitor cannot be resumed ({error}). Fit the monitor anew.") from None
