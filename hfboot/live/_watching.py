"""The loop of ``hfboot watch``: lines in, alarms out, and the state kept on the disk."""

import json
import os
import select
import signal
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hfboot._base.durations import SECOND
from hfboot._base.errors import InputError
from hfboot.live._lines import Lines
from hfboot.live._monitor import LiveMonitor, feed_of
from hfboot.live._sampler import Alarm
from hfboot.live._timetable import stamps_of
from hfboot.report._terminal import tell
from hfboot.store._store import Store, snapshot_of

_POLL = 0.1  # seconds
_SAVE_EVERY = 5  # seconds
_READ = 2**20  # bytes
_STOPS = ("SIGTERM", "SIGINT", "SIGHUP")
_FAULTS = {
    "bad line": "A line is not a time, a symbol and a price",
    "bad time": "A tick's time cannot be read as ISO 8601, or as a time since 1970",
    "bad price": "A tick's price is not a positive number",
    "future time": "A tick's time is ahead of this machine's clock, or far ahead of the other ticks",
    "unknown symbol": "A tick's symbol is not among those that are watched",
    "late": "A tick came after its step was judged",
}


def watch(store: Store, state: Path | None, options: Mapping[str, Any]) -> None:
    """Read standard input until it ends or a signal comes. ``options`` are those of `LiveMonitor.fit`."""
    monitor = _started(store, state, options)
    tell("note", f"{monitor!r}, on the session {feed_of(monitor).fitted.session}.")
    watcher = _Watcher(monitor, state)
    with _catching_stops() as signals:
        watcher.save()
        watcher.run(signals)
    if signal.SIGINT in signals:
        raise KeyboardInterrupt


def _started(store: Store, state: Path | None, options: Mapping[str, Any]) -> LiveMonitor:
    """Resume the state's day. If the store has that night by now, fit anew and carry on from the state's clock."""
    if state is None or not state.exists():
        if state is not None and not state.parent.is_dir():
            raise InputError(f"There is no folder {state.parent} to write into. Create it, or change --state.")
        return LiveMonitor.fit(store, **options)
    try:
        old = LiveMonitor.from_json(state.read_bytes())
    except InputError as error:
        raise InputError(f"In {state}: {error} For that, delete the file or change --state.") from None
    feed = feed_of(old)
    fitted = feed.fitted
    snapshot = snapshot_of(store)
    if (snapshot.pinned.session, snapshot.pinned.step) != (fitted.session, fitted.step):
        raise InputError(f"{state} is of a store with another session or step. Delete it, or change --state.")
    own = {"level": fitted.level, "market_wide": fitted.market_wide, "wait": feed.wait / SECOND}
    changed = [name for name, value in options.items() if value != own[name]]
    last = snapshot.last_date
    is_in_a_day = feed.sampler is not None and feed.sampler.has_begun and feed.sampler.steps.date > last
    if is_in_a_day and changed:
        flag = "--" + changed[0].replace("_", "-")
        raise InputError(f"{state} is in mid-day, with {flag} {own[changed[0]]}. Leave out {flag}, or delete the file.")
    if is_in_a_day or not (changed or str(last) > fitted.fitted_to):
        return old
    monitor = LiveMonitor.fit(store, **{**own, **options})
    _write(old.flush())
    if old.time is not None:
        monitor.advance(old.time)
    return monitor


class _Watcher:
    def __init__(self, monitor: LiveMonitor, state: Path | None) -> None:
        self.monitor = monitor
        self.feed = feed_of(monitor)
        self.state = state
        self.lines = Lines()
        self.told = {name for name in _FAULTS if self.feed.counts[name]}
        self.has_news = False
        self.saved_at = time.monotonic()
        self.heard_at: float | None = None  # when the feed's clock last moved

    def run(self, signals: list[int]) -> None:
        """Save the state only after its alarms are written, so that a crash may repeat one but loses none."""
        source = sys.stdin.fileno()
        while not signals:
            # Windows cannot wait on a pipe, so there a step is closed only by a later tick.
            if os.name == "nt" or select.select([source], [], [], _POLL)[0]:
                data = os.read(source, _READ)
                if not data:
                    break
                alarms = self._take(data)
            else:
                alarms = self._keep_time()
            _write(alarms)
            self._tell_faults()
            if alarms or (self.has_news and time.monotonic() > self.saved_at + _SAVE_EVERY):
                self._try_to_save()
        _write(self._finish(is_final=self.state is None and not signals))
        self._tell_faults()
        self.save()
        counts = ", ".join(f"{count:,} {name}" for name, count in self.monitor.counts.items() if count)
        tell("note", f"Ticks: {counts or 'none'}.")

    def _take(self, data: bytes) -> list[Alarm]:
        ticks = self.lines.ticks(data)
        clock = self.feed.clock
        alarms = self.monitor.update(*zip(*ticks, strict=True)) if ticks else []
        self.has_news = True
        if self.feed.clock > clock:
            self.heard_at = time.monotonic()
        return alarms

    def _keep_time(self) -> list[Alarm]:
        """Close the open step once its time is up. Later ones wait, as a stalled feed may yet send their ticks."""
        sampler = self.feed.sampler
        if sampler is None or not sampler.has_ticked or self.heard_at is None:
            return []
        silence = (time.monotonic() - self.heard_at) * SECOND
        if self.feed.clock + silence <= self.feed.due:
            return []
        self.has_news = True
        self.heard_at = time.monotonic()
        return self.monitor.advance(stamps_of(self.feed.due + 1, self.feed.fitted.session))

    def _finish(self, is_final: bool) -> list[Alarm]:
        """Close the open step, unless a restart may bring the rest of it."""
        if is_final:
            return self._take(b"\n") + self.monitor.flush()
        self.lines.refuse_the_rest()
        sampler = self.feed.sampler
        if sampler is not None and sampler.is_at_the_close and sampler.end < time.time_ns():
            return self.monitor.flush()
        return []

    def _tell_faults(self) -> None:
        if self.lines.bad:
            self.feed.counts["bad line"] += self.lines.bad
            self.lines.bad = 0
        for name, sentence in _FAULTS.items():
            if self.feed.counts[name] and name not in self.told:
                self.told.add(name)
                example = f": {self.lines.first_bad!r}" if name == "bad line" else ""
                tell("warning", f"{sentence}{example}. Any more are only counted.")

    def save(self) -> None:
        self.has_news = False
        self.saved_at = time.monotonic()
        if self.state is not None:
            self.monitor.save(self.state)

    def _try_to_save(self) -> None:
        """Go on if that fails, since a full disk must not silence the alarms."""
        try:
            self.save()
        except OSError as error:
            if "save" not in self.told:
                tell("warning", str(error))
            self.told.add("save")


def _write(alarms: list[Alarm]) -> None:
    if not alarms:
        return
    lines = (json.dumps(alarm | {"time": alarm["time"].isoformat()}) for alarm in alarms)
    try:
        print(*lines, sep="\n", flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        raise OSError("The alarms' reader has closed its pipe. Any state is as it was before these alarms.") from None


@contextmanager
def _catching_stops() -> Iterator[list[int]]:
    """Note the signals that ask for an end, so that it comes between two batches. One that is ignored stays so."""
    caught: list[int] = []
    numbers = [getattr(signal, name) for name in _STOPS if hasattr(signal, name)]
    before = {number: signal.getsignal(number) for number in numbers if signal.getsignal(number) != signal.SIG_IGN}
    for number in before:
        signal.signal(number, lambda number, _: caught.append(number))
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
