"""The feed's clock, which is its latest believable stamp, and which closes the steps."""

import time
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from hfboot._base.durations import HOUR, MINUTE
from hfboot._base.types import BoolArray
from hfboot.live._fitted import Fitted
from hfboot.live._sampler import Alarm, Sampler
from hfboot.live._ticks import EARLIEST, NEVER, Ticks

_SKEW = MINUTE  # between the feed's clock and the machine's
_FURTHEST_ZONE = 14 * HOUR
_LEAP = 2  # steps: a stamp further ahead of the clock is held until others bear it out
_WITNESSES = 3
_CHUNK = 8192  # ticks, which bounds the work that one odd stamp wastes


class Feed:
    """The alarms depend on the order of the ticks, and not on how they are cut into batches."""

    def __init__(self, fitted: Fitted, wait: int) -> None:
        self.fitted = fitted
        self.wait = wait
        self.counts: Counter[str] = Counter()
        self.clock = NEVER
        self.held = Ticks.of()
        self.sampler: Sampler | None = None

    @property
    def due(self) -> int:
        """The latest stamp that closes no step."""
        return NEVER if self.sampler is None else self.sampler.end + self.wait

    def take(self, ticks: Ticks) -> list[Alarm]:
        now = time.time_ns()
        furthest = now + _SKEW + (_FURTHEST_ZONE if self.fitted.session.tz is None else 0)
        ticks = self._without(ticks, ticks.times < EARLIEST, "bad time")
        ticks = self._without(ticks, ticks.symbols < 0, "unknown symbol")
        ticks = self._without(ticks, ~(np.isfinite(ticks.prices) & (ticks.prices > 0)), "bad price")
        ticks = self._without(ticks, ticks.times > furthest, "future time")
        alarms = []
        done = 0
        while done < ticks.size:
            chunk = ticks.take(slice(done, done + _CHUNK))
            count = self._believable(chunk, now)
            if count:
                alarms += self._believe(chunk.take(slice(count)))
            else:
                alarms += self._hold(chunk.take(slice(1)))
            done += count or 1
        return alarms

    def advance(self, instant: int) -> list[Alarm]:
        """Move the clock on the caller's word, which also bears out the ticks that were held until then."""
        held = self.held.take(self.held.times.argsort(kind="stable"))
        is_past = held.times <= instant
        self.held = held.take(~is_past)
        alarms = self._sample(held.take(is_past))
        return alarms + self._move_to(instant)

    def flush(self) -> list[Alarm]:
        """Close the step of the latest tick, which is believed unless it alone leaps past the day."""
        alarms = []
        if self.held.size and self.sampler is not None:
            is_today = self.held.times <= self.sampler.steps.ends[-1]
            alarms += self.advance(int(self.held.times.max(where=is_today, initial=NEVER)))
        while self.sampler is not None and (self.sampler.has_ticked or self.sampler.pending.size):
            alarms += self.advance(self.due + 1)
        return alarms

    def _without(self, ticks: Ticks, is_bad: BoolArray, reason: str) -> Ticks:
        if not is_bad.any():
            return ticks
        self.counts[reason] += int(is_bad.sum())
        return ticks.take(~is_bad)

    def _believable(self, ticks: Ticks, now: int) -> int:
        """Count the ticks before the first that leaps. One that the machine's own clock bears out never does."""
        clocks = np.maximum.accumulate(np.append(self.clock, ticks.times[:-1]))
        leaps = ticks.times > clocks + _LEAP * self.fitted.step
        if self.fitted.session.tz is not None:
            leaps &= ticks.times < now - _SKEW
        return int(leaps.argmax()) if leaps.any() else ticks.size

    def _believe(self, ticks: Ticks) -> list[Alarm]:
        """Take ticks that do not leap. The first that is not old settles those that are held."""
        is_fresh = ticks.times >= self.clock
        if not (self.held.size and is_fresh.any()):
            return self._sample(ticks)
        first = int(is_fresh.argmax())
        alarms = self._sample(ticks.take(slice(first)))
        alarms += self.advance(int(ticks.times[first]))
        self.counts["future time"] += self.held.size
        self.held = Ticks.of()
        return alarms + self._sample(ticks.take(slice(first, None)))

    def _hold(self, tick: Ticks) -> list[Alarm]:
        self.held = self.held.then(tick)
        if self.held.size < _WITNESSES:
            return []
        # The middle one is no stray in either direction.
        alarms = self.advance(int(np.sort(self.held.times)[_WITNESSES // 2]))
        if self.held.size and self.held.times.max() <= self.clock + _LEAP * self.fitted.step:
            alarms += self.advance(int(self.held.times.max()))
        return alarms

    def _sample(self, ticks: Ticks) -> list[Alarm]:
        alarms = []
        clocks = np.maximum.accumulate(ticks.times)
        done = 0
        while done < ticks.size:
            alarms += self._move_to(int(clocks[done]))
            stop = int(clocks.searchsorted(self.due, side="right"))
            assert self.sampler is not None
            self.sampler.take(ticks.take(slice(done, stop)))
            self.clock = max(self.clock, int(clocks[stop - 1]))
            done = stop
        return alarms

    def _move_to(self, instant: int) -> list[Alarm]:
        if instant <= self.clock:
            return []
        if self.sampler is None:
            self.sampler = Sampler(self.fitted, self.counts, instant - self.wait - 1)
        alarms = self.sampler.close_before(instant - self.wait)
        self.clock = instant
        return alarms

    def stored(self) -> dict[str, Any]:
        sampler = self.sampler and self.sampler.stored()
        return {"wait": self.wait, "counts": self.counts, "clock": self.clock, "held": self.held, "sampler": sampler}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any], fitted: Fitted) -> "Feed":
        feed = cls(fitted, int(stored["wait"]))
        feed.counts.update(stored["counts"])
        feed.clock = int(stored["clock"])
        feed.held = Ticks.of(*stored["held"])
        if stored["sampler"] is not None:
            feed.sampler = Sampler.from_stored(stored["sampler"], fitted, feed.counts)
        return feed
