"""Sample ticks on the day's grid, and hand each step's returns to the day's monitor."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot.live._fitted import Fitted
from hfboot.live._ticks import NEVER, Ticks
from hfboot.live._timetable import stamps_of, steps_after

Alarm = dict[str, Any]
_NO_FIRST = np.iinfo(np.int64).max
_ARRAYS = ("first_times", "first_prices", "last_times", "last_prices", "start_prices")
_PROGRESS = ("position", "states")


class Sampler:
    """One step is open at a time. A price of zero means that there is none yet."""

    def __init__(self, fitted: Fitted, counts: Counter[str], after: int) -> None:
        self.fitted = fitted
        self.counts = counts
        self.closed = NEVER  # the end of the last step that was judged
        self.pending = Ticks.of()  # those that came for later steps
        self.has_ticked = False  # in the open step
        size = len(fitted.symbols)
        # Each symbol's first and latest tick since the opening bell, and its price when the step started.
        self.first_times: IntArray = np.full(size, _NO_FIRST)
        self.first_prices: FloatArray = np.zeros(size)
        self.last_times: IntArray = np.full(size, NEVER)
        self.last_prices: FloatArray = np.zeros(size)
        self.start_prices: FloatArray = np.zeros(size)
        self.steps = steps_after(after, fitted.session, fitted.step)
        self.day = fitted.day(self.steps.times)

    @property
    def end(self) -> int:
        """When the open step ends."""
        return int(self.steps.ends[self.day.position])

    @property
    def has_begun(self) -> bool:
        return self.day.position > 0 or self.has_ticked

    @property
    def is_at_the_close(self) -> bool:
        return self.day.position == len(self.steps.ends) - 1

    def take(self, ticks: Ticks) -> None:
        """Take in ticks in the order of their arrival. Of those with one symbol and stamp, the last counts."""
        is_later = ticks.times > self.end
        if is_later.any():
            self.pending = self.pending.then(ticks.take(is_later))
            ticks = ticks.take(~is_later)
        is_late = ticks.times <= self.closed
        is_timely = ~is_late & (ticks.times >= self.steps.opens[self.day.position])
        if not is_timely.all():
            self.counts["late"] += int(is_late.sum())
            self.counts["outside hours"] += int(np.sum(~is_late & ~is_timely))
            # A late tick that is still its symbol's newest tells of a move, which the open step then holds.
            late = ticks.take(is_late)
            is_news = (late.times > self.last_times[late.symbols]) & (self.start_prices[late.symbols] > 0)
            _keep(np.maximum, self.last_times, self.last_prices, _first_at_each_stamp(late.take(is_news)))
            ticks = ticks.take(is_timely)
        if ticks.size:
            self.counts["used"] += ticks.size
            self.has_ticked = True
            _keep(np.maximum, self.last_times, self.last_prices, ticks)
            _keep(np.minimum, self.first_times, self.first_prices, ticks)

    def close_before(self, instant: int) -> list[Alarm]:
        """Judge each step that ends before this instant."""
        alarms = []
        while self.end < instant:
            # The next day is looked up first, so that a failure of the calendar changes nothing.
            tomorrow = None
            if self.is_at_the_close:
                next_tick = int(self.pending.times.min(initial=instant))
                tomorrow = steps_after(max(self.end, next_tick - 1), self.fitted.session, self.fitted.step)
            end = self.end
            alarms += self._judge()
            self.closed = end
            self.has_ticked = False
            if tomorrow is not None:
                self.steps = tomorrow
                self.day = self.fitted.day(tomorrow.times)
            if self.steps.opens[self.day.position] == self.steps.starts[self.day.position]:
                self._ring_the_bell()
            pending = self.pending
            self.pending = Ticks.of()
            self.take(pending)
        return alarms

    def _judge(self) -> list[Alarm]:
        position = self.day.position
        end = self.end
        opens_now = (self.start_prices == 0) & (self.first_times <= self.steps.reaches[position])
        self.start_prices[opens_now] = self.first_prices[opens_now]
        is_an_outage = self.fitted.silence_is_an_outage and not self.has_ticked
        trading = (self.start_prices > 0) & self.fitted.are_watched(self.steps.times[position]) & (not is_an_outage)
        returns = np.zeros(len(trading))
        returns[trading] = np.log(self.last_prices[trading]) - np.log(self.start_prices[trading])
        found = self.day.update(returns, trading)
        if not is_an_outage:
            self.start_prices[:] = self.last_prices
        return [
            {
                "time": stamps_of(end, self.fitted.session),
                "symbol": self.fitted.symbols[place],
                "return": float(returns[place]),
                "price": float(self.last_prices[place]),
                "score": float(found.score[place]),
                "threshold": float(self.fitted.opening["thresholds"][place]),
            }
            for place in np.flatnonzero(found.alarm)
        ]

    def _ring_the_bell(self) -> None:
        """Forget the prices, so that no return crosses a night or a break. One at this instant is of both sides."""
        is_kept = self.last_times == self.steps.starts[self.day.position]
        self.first_times = np.where(is_kept, self.last_times, _NO_FIRST)
        self.last_times = np.where(is_kept, self.last_times, NEVER)
        self.last_prices = np.where(is_kept, self.last_prices, 0.0)
        self.first_prices = self.last_prices.copy()
        self.start_prices = np.zeros(len(is_kept))

    def stored(self) -> dict[str, Any]:
        day = self.day.__getstate__()
        plain = {name: getattr(self, name) for name in ("end", "closed", "pending", "has_ticked", *_ARRAYS)}
        return plain | {"day": {name: day[name] for name in _PROGRESS}}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any], fitted: Fitted, counts: Counter[str]) -> "Sampler":
        sampler = cls(fitted, counts, stored["end"] - 1)
        progress = {"position": stored["day"]["position"], "states": np.array(stored["day"]["states"], np.float64)}
        if progress["states"].shape != fitted.opening["states"].shape:
            raise ValueError("the states are of other symbols")
        sampler.day = fitted.day(sampler.steps.times, progress)
        if sampler.end != stored["end"]:
            raise ValueError("the calendar has other hours for its day")
        sampler.closed = int(stored["closed"])
        sampler.pending = Ticks.of(*stored["pending"])
        sampler.has_ticked = bool(stored["has_ticked"])
        for name in _ARRAYS:
            getattr(sampler, name)[:] = stored[name]
        return sampler


def _keep(choose: np.ufunc, times: IntArray, prices: FloatArray, ticks: Ticks) -> None:
    """Keep each symbol's earliest or latest tick. Where NumPy assigns to one place twice, the last value stays."""
    choose.at(times, ticks.symbols, ticks.times)
    is_chosen = ticks.times == times[ticks.symbols]
    prices[ticks.symbols[is_chosen]] = ticks.prices[is_chosen]


def _first_at_each_stamp(ticks: Ticks) -> Ticks:
    """Turn the order round, so that a batch keeps the same one of equal stamps as single ticks do."""
    return ticks.take(slice(None, None, -1))
