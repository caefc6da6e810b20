"""The steps of a monitor's day. Live returns come by position, so one stray step would shift every factor after it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import offsets_of
from hfboot._base.errors import InputError, warn
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._base.warning_kinds import IrregularDayWarning, LeftOutWarning
from hfboot._days.container import Days
from hfboot._days.periodicity import Periodicity, factors_of

_RIVAL_SHARE = 0.2  # of the days: if so many start at another time, the hours have probably changed
_SMALL_SHIFT = 2  # in steps: a thin stock often starts so late
_OTHER_GRID = 1.5  # days with no times that differ in length by this factor have another step
_ONE_GRID = "Sample them all with the same step and hours."


def within_usual_hours(history: Days) -> Days:
    """Leave out the returns before the commonest start, and those at a time that most days pass over."""
    slots = history.slots
    if slots is None:
        return history
    has_returns = history.lengths() > 0
    size = len(slots.times)
    firsts = np.bincount(slots.of_returns[history.offsets[:-1][has_returns]], minlength=size)
    lasts = np.bincount(slots.of_returns[history.offsets[1:][has_returns] - 1], minlength=size)
    start = int(firsts.argmax())
    spanning = firsts.cumsum() - lasts.cumsum() + lasts  # the days that have started by each time, and not yet ended
    is_usual = (np.arange(size) >= start) & (2 * np.bincount(slots.of_returns, minlength=size) >= spanning)
    is_usual &= (slots.times - slots.times[start]) % slots.step == 0

    opening = _time_of_day(slots.times[start])
    later = firsts * (np.arange(size) > start + _SMALL_SHIFT)
    if later.max() > _RIVAL_SHARE * has_returns.sum():
        warn(
            f"The monitor's first return ends at {opening}, as on {firsts[start]:,} days of the history, but on "
            f"{later.max():,} days it ends at {_time_of_day(slots.times[later.argmax()])}. Cut the history to the "
            "hours that you will feed it.",
            IrregularDayWarning,
        )
    if is_usual.all():
        return history
    kept = is_usual[slots.of_returns]
    warn(
        f"{np.sum(~kept):,} returns of the history lie outside its usual hours, and were left out. The monitor's first "
        f"return ends at {opening}.",
        IrregularDayWarning,
    )
    return _only(history, kept)


def fit_pattern(history: Days, known: Periodicity | None = None) -> Periodicity:
    """Give the factors from the day's first step on, even if the price never moves in it."""
    if known is not None:
        return _on_the_steps(history, known)
    fitted = Periodicity.fit(history)
    if history.slots is None or fitted.times is None:
        return fitted
    times = history.slots.times.view("m8[ns]")
    early = times[times < fitted.times[0]]
    return Periodicity(np.pad(fitted.factors, (len(early), 0), "edge"), np.append(early, fitted.times))


def _on_the_steps(history: Days, known: Periodicity) -> Periodicity:
    """Lay a pattern on the history's own steps, since it may have been fitted on other hours."""
    factors = factors_of(known, history)
    if history.slots is None:
        return known
    by_step = np.empty(len(history.slots.times))
    by_step[history.slots.of_returns] = factors.end_to_end()
    return Periodicity(by_step, history.slots.times.view("m8[ns]"))


class Watched(NamedTuple):
    is_watched: BoolArray  # for each return
    days: Days  # with those returns alone
    factors: FloatArray  # for each of those


def watched(days: Days, pattern: Periodicity) -> Watched:
    """Find the returns that lie in the monitor's day: by the clock where both have times, and else by position."""
    slots = days.slots
    is_watched = np.ones(days.offsets[-1], bool)
    if slots is None or pattern.times is None:
        longest = days.lengths().max()
        if longest > len(pattern.factors):
            raise InputError(
                f"A day runs to return {longest}, and the monitor's have {len(pattern.factors)}. Fit it anew."
            )
    else:
        first, last = pattern.times.view(np.int64)[[0, -1]]
        is_watched = ((slots.times >= first) & (slots.times <= last))[slots.of_returns]
    factors = factors_of(pattern, days).end_to_end()
    if is_watched.all():
        return Watched(is_watched, days, factors)
    warn(f"{np.sum(~is_watched):,} returns lie outside the monitor's hours, and raise no alarm.", LeftOutWarning)
    return Watched(is_watched, _only(days, is_watched), factors[is_watched])


def _only(days: Days, kept: BoolArray) -> Days:
    assert days.clock is not None
    lengths = np.diff(offsets_of(kept.astype(np.int64))[days.offsets])
    return Days.from_lengths(days.end_to_end()[kept], lengths, days.dates, days.clock.take(kept))


def _time_of_day(nanoseconds: int) -> str:
    return str(np.datetime64(int(nanoseconds), "ns").astype("M8[s]"))[-8:]


def check_one_grid(patterns: Mapping[Any, Periodicity]) -> None:
    """Refuse monitors with other steps. One that knows no times can be matched only by the length of its day."""
    times = [each.times.view(np.int64) for each in patterns.values() if each.times is not None]
    lengths = {symbol: len(each.factors) for symbol, each in patterns.items() if each.times is None}
    steps = _all_steps(times) if times else np.arange(max(lengths.values()))
    if len({int(np.diff(own).min()) for own in (*times, steps)}) > 1:
        raise InputError(f"The assets are on different grids. {_ONE_GRID}")
    others = {symbol: n for symbol, n in lengths.items() if n != len(steps)}
    if not others:
        return
    symbol = min(others, key=others.__getitem__)
    found = f"{symbol!r} has {others[symbol]} returns a day and no times to match, where others have {len(steps)}"
    if times or len(steps) >= _OTHER_GRID * others[symbol]:
        raise InputError(f"The assets are on different grids: {found}. {_ONE_GRID}")
    warn(f"{found}. All days are taken to start together. {_ONE_GRID}", IrregularDayWarning)


def on_one_grid(patterns: list[Periodicity]) -> FloatArray:
    """Return steps x assets. An asset whose history has shorter hours keeps its nearest factor outside them."""
    known = [each.times.view(np.int64) for each in patterns if each.times is not None]
    longest = max((len(each.factors) for each in patterns if each.times is None), default=0)
    steps = _all_steps(known) if known else np.arange(longest)
    if longest > len(steps):  # as a stored monitor may have
        return on_one_grid([Periodicity(each.factors) for each in patterns])
    times = [steps[: len(each.factors)] if each.times is None else each.times.view(np.int64) for each in patterns]
    return np.column_stack([np.interp(steps, own, each.factors) for own, each in zip(times, patterns, strict=True)])


def _all_steps(times: list[IntArray]) -> IntArray:
    return np.unique(np.concatenate(times))
