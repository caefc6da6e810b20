"""From days to their intraday pattern: of one asset, and of each of a market's. docs/frictions.md explains both."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.assets import for_each
from hfboot._days.batch import screen_days
from hfboot._days.container import CHUNK_VALUES, Days, Slots
from hfboot._days.factors import ESTIMATORS, FEWEST_DAYS, shrunk_factors
from hfboot._days.status import Status

# A day this much shorter than the usual is a half day: its own variance would scale its returns differently.
_FULL_DAY = 0.9
# An asset's own days count from the first of these, and from the second on they alone do.
_FEWEST_OWN_DAYS = 10
ENOUGH_OWN_DAYS = 60
# In between, the market's pattern counts as this many of them. It forecast the later days of US stocks best.
_MARKET_DAYS = 40
# The market's pattern rests on about this many returns, since more would not change it.
_POOLED_RETURNS = 2**21
# Assets move together, so one date's are worth no more than this many independent days.
_DAYS_A_DATE = 10
# The scaled returns, and the copies that an estimator makes of them.
_BYTES_A_RETURN = 40


class Pattern(NamedTuple):
    factors: FloatArray
    times: NDArray[np.timedelta64] | None


class Scaled(NamedTuple):
    """A row a day of returns over that day's volatility. It is NaN where a day has none, or is not full and usable."""

    returns: FloatArray
    times: IntArray  # of each column, in nanoseconds; or its position, if the step is zero
    step: int

    def full_days(self) -> BoolArray:
        return np.asarray((np.abs(self.returns) > 0).any(axis=1))

    def pattern(self, factors: FloatArray, times: IntArray) -> Pattern:
        return Pattern(factors, times.view("m8[ns]") if self.step else None)


def is_full_day(lengths: IntArray) -> BoolArray:
    usual = np.interp(0.75 * (len(lengths) - 1), np.arange(len(lengths)), np.sort(lengths))  # the upper quartile
    return np.asarray(lengths >= _FULL_DAY * usual)


def scaled_days(days: Days, slots: Slots | None = None) -> Scaled:
    slots = slots or days.slots
    lengths = days.lengths()
    times = np.arange(lengths.max()) if slots is None else slots.times
    check_memory(_BYTES_A_RETURN * len(days) * len(times), "Fit the periodicity on fewer days.")
    is_full = is_full_day(lengths)
    scaled = np.full((len(days), len(times)), np.nan)
    for rows, matrix in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        (batch,), _, status = screen_days([matrix], 2, bytes(16))
        usable = (status == Status.OK) & is_full[rows]
        if usable.any():
            values = batch.returns if usable.all() else batch.returns[usable]
            bipower = np.pi / 2 * np.abs(values[:, 1:] * values[:, :-1]).sum(axis=1, keepdims=True)
            values /= np.where(bipower > 0, np.sqrt(bipower / batch.n), np.nan)
            places = np.r_[rows][usable]
            if slots is None or batch.n == len(times):  # so each return is in its own column
                scaled[places, : batch.n] = values
            else:
                columns = slots.of_returns[days.offsets[places, None] + np.arange(batch.n)]
                scaled[places[:, None], columns] = values
    return Scaled(scaled, times, 0 if slots is None else slots.step)


def own_pattern(scaled: Scaled, estimator: str) -> Pattern:
    shortage = _shortage(scaled)
    if shortage:
        raise InputError(shortage)
    return _fitted(scaled, estimator)


def _fitted(scaled: Scaled, estimator: str, worth: float = 1.0) -> Pattern:
    is_seen = np.asarray((np.abs(scaled.returns) > 0).any(axis=0)) | (not scaled.step)
    inner = slice(is_seen.argmax(), len(is_seen) - is_seen[::-1].argmax())
    returns = scaled.returns[:, inner]
    factors = shrunk_factors(returns, worth) if estimator == "shrunk" else ESTIMATORS[estimator](returns)
    return scaled.pattern(factors, scaled.times[inner])


def _shortage(scaled: Scaled) -> str:
    """Say why these days give no pattern, if they do not."""
    moved = np.abs(scaled.returns) > 0
    count = np.count_nonzero(moved.any(axis=1))
    if count < FEWEST_DAYS:
        return (
            f"There are {count} full and usable days, and a periodicity needs at least {FEWEST_DAYS}. "
            "Pass more days, or go without it."
        )
    if moved.sum(axis=0).max() < FEWEST_DAYS:
        return f"No time of day has {FEWEST_DAYS} non-zero returns. Pass more days, or sample more coarsely."
    return ""


class _Hours(NamedTuple):
    """When an asset's usual full day starts and ends. Assets that keep the same hours make a market."""

    step: int
    first: int
    last: int

    @classmethod
    def of(cls, scaled: Scaled) -> "_Hours":
        is_seen = ~np.isnan(scaled.returns)
        first = np.sort(is_seen.argmax(axis=1))[len(is_seen) // 2]
        last = np.sort(is_seen[:, ::-1].argmax(axis=1))[len(is_seen) // 2]
        return cls(scaled.step, int(scaled.times[first]), int(scaled.times[-1 - last]))

    def likeness(self, other: "_Hours") -> float:
        """Return the share of either's hours that both keep, or zero if most of these lie outside the other's."""
        shared = min(self.last, other.last) - max(self.first, other.first)
        if self.step != other.step or 2 * shared < self.last - self.first:
            return 0.0
        return shared / (max(self.last, other.last) - min(self.first, other.first))


class _Member(NamedTuple):
    scaled: Scaled  # its full days; or a sample of them, if it has its pattern
    places: IntArray  # of those days among the market's
    hours: _Hours
    pattern: Pattern | None  # if its own days are enough


def market_patterns(days: Days, estimator: str) -> dict[Any, Pattern]:
    return for_each(_required, _market_patterns(days, estimator))


def patterns_where_possible(days: Days, shrink: bool) -> list[Pattern | None]:
    """Return each asset's default pattern, or None if its days are too few."""
    if days.assets is None:
        return [_alone(days)]
    if shrink:
        return list(_market_patterns(days, "shrunk").values())
    return [_alone(days.asset(number), days.slots_of(number)) for number in range(len(days.symbols))]


def _alone(days: Days, slots: Slots | None = None) -> Pattern | None:
    if not len(days):
        return None
    scaled = scaled_days(days, slots)
    return None if _shortage(scaled) else _fitted(scaled, "shrunk")


def _market_patterns(days: Days, estimator: str) -> dict[Any, Pattern | None]:
    assert days.assets is not None
    assets = days.assets
    most_days = math.ceil(_POOLED_RETURNS / len(assets.symbols) / max(1, days.lengths().max()))

    def member(number: int) -> _Member | None:
        own = days.asset(number)
        if not len(own):
            return None
        scaled = scaled_days(own, days.slots_of(number))
        return _member(scaled, assets.places[assets.rows(number)], estimator, most_days)

    members = for_each(member, assets.numbers)
    markets: dict[_Hours, Pattern] = {}
    if any(each is None or each.pattern is None for each in members.values()):
        markets = _markets([each for each in members.values() if each is not None], estimator, most_days)
    return for_each(lambda each: _pattern_of(each, markets, estimator), members)


def _member(scaled: Scaled, places: IntArray, estimator: str, most_days: int) -> _Member | None:
    rows = np.flatnonzero(scaled.full_days())
    if not len(rows):
        return None
    enough = ENOUGH_OWN_DAYS if estimator == "shrunk" else FEWEST_DAYS
    pattern = None
    if len(rows) >= enough and not _shortage(scaled):
        pattern = _fitted(scaled, estimator)
        rows = rows[-most_days:]
    scaled = scaled._replace(returns=scaled.returns[rows])
    return _Member(scaled, places[rows], _Hours.of(scaled), pattern)


def _markets(members: Sequence[_Member], estimator: str, most_days: int) -> dict[_Hours, Pattern]:
    """Pool the days of the assets that keep the same hours. The market with the most assets comes first."""
    groups: dict[_Hours, list[_Member]] = {}
    for member in members:
        groups.setdefault(member.hours, []).append(member)
    markets = {}
    for hours, group in sorted(groups.items(), key=lambda item: -len(item[1])):
        times = np.unique(np.concatenate([member.scaled.times for member in group]))
        blocks = []
        for member in group:
            latest = member.scaled.returns[-most_days:]
            block = np.full((len(latest), len(times)), np.nan)
            block[:, times.searchsorted(member.scaled.times)] = latest
            blocks.append(block)
        pooled = Scaled(np.concatenate(blocks), times, hours.step)
        dates = np.unique(np.concatenate([member.places[-most_days:] for member in group]))
        if not _shortage(pooled):
            worth = min(1, _DAYS_A_DATE * len(dates) / len(pooled.returns))
            markets[hours] = _fitted(pooled, estimator, worth)
    return markets


def _pattern_of(member: _Member | None, markets: dict[_Hours, Pattern], estimator: str) -> Pattern | None:
    if member is None:
        return next(iter(markets.values()), None)
    if member.pattern is not None:
        return member.pattern
    nearest = max(markets, key=member.hours.likeness, default=None)
    if nearest is not None and member.hours.likeness(nearest):
        return _drawn_towards(markets[nearest], member.scaled)
    return None if _shortage(member.scaled) else _fitted(member.scaled, estimator)


def _required(pattern: Pattern | None) -> Pattern:
    if pattern is not None:
        return pattern
    raise InputError(
        f"It has too few full and usable days, and so have the assets that keep its hours: a periodicity needs "
        f"{FEWEST_DAYS} among them. Pass more days, or leave it out."
    )


def _drawn_towards(market: Pattern, scaled: Scaled) -> Pattern:
    """Multiply the market's factors by the asset's own departure from them, as far as its days can show one."""
    known = np.arange(len(market.factors)) if market.times is None else market.times.view(np.int64)
    times = np.union1d(known, scaled.times[~np.isnan(scaled.returns).all(axis=0)])
    factors = np.interp(times, known, market.factors)
    count = len(scaled.returns)
    if count >= _FEWEST_OWN_DAYS:
        departure = shrunk_factors(scaled.returns / np.interp(scaled.times, known, market.factors))
        weight = count / (count + _MARKET_DAYS)
        factors *= np.interp(times, scaled.times, departure) ** weight
    return scaled.pattern(factors / np.sqrt(np.mean(factors**2)), times)
