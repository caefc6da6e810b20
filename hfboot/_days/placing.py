"""Give each return its periodic factor: by its time of day where both have times, and else by its position."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import offsets_of, places_within, read_only
from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.assets import ByAsset, about
from hfboot._days.container import Days, Rows, Slots, runs_at


class HasFactors(Protocol):
    """What is read of a `Periodicity`."""

    @property
    def factors(self) -> FloatArray: ...
    @property
    def times(self) -> NDArray[np.timedelta64] | None: ...


def factors_by_asset(patterns: Sequence[HasFactors], days: Days) -> Days:
    """Take a pattern for each asset, and return factors that are laid out as the returns are."""
    slots = days.slots
    by_time = np.zeros(len(patterns), bool)
    if slots is not None:
        by_time = (days.steps > 0) & [pattern.times is not None for pattern in patterns]
    _check_lengths(patterns, days, ~by_time)
    if days.width is not None:
        return _broadcast(patterns, days, days.width)

    owners = ByAsset.of(days.assets, len(days)).owners
    lengths = days.lengths()
    if slots is None or not by_time.any():
        end_to_end, starts = _end_to_end(patterns)
        return _Runs(end_to_end, days.offsets, starts=starts[owners])
    table = _by_time(patterns, by_time, days, slots)
    starts = owners * table.shape[1]
    first = slots.of_returns.take(days.offsets[:-1], mode="clip")
    last = slots.of_returns.take(days.offsets[1:] - 1, mode="clip")
    skips_no_time = by_time[owners] & (last - first == lengths - 1)
    if np.all(skips_no_time | (lengths == 0)):
        return _Runs(table.reshape(-1), days.offsets, starts=starts + first)

    factors = table.take(starts.repeat(lengths) + slots.of_returns)
    if not by_time.all():
        end_to_end, starts = _end_to_end(patterns)
        by_position = ~by_time[owners].repeat(lengths)
        places = starts[owners].repeat(lengths) + places_within(lengths)
        factors[by_position] = end_to_end[places[by_position]]
    return Days(read_only(factors), days.offsets)


@dataclass(eq=False, kw_only=True)
class _Runs(Days):
    """Factors at no cost in memory: each day's are a run of the values, which the days of an asset share."""

    starts: IntArray

    def matrix(self, rows: Rows) -> FloatArray:
        first = rows.start if isinstance(rows, slice) else rows[0]
        n = self.offsets[first + 1] - self.offsets[first]
        return runs_at(self.values, self.starts[rows], n)

    def end_to_end(self) -> FloatArray:
        lengths = self.lengths()
        return np.asarray(self.values[self.starts.repeat(lengths) + places_within(lengths)])


def _end_to_end(patterns: Sequence[HasFactors]) -> tuple[FloatArray, IntArray]:
    """Return all the assets' factors, and where each one's start."""
    factors = [pattern.factors for pattern in patterns]
    return np.concatenate(factors), offsets_of(np.fromiter(map(len, factors), np.int64))


def _broadcast(patterns: Sequence[HasFactors], days: Days, width: int) -> Days:
    """Give an array's days their factors, at no cost in memory."""
    rows = [pattern.factors[_start_by_labels(pattern, days) :][:width] for pattern in patterns]
    if days.single:
        return Days.from_array(rows[0])
    table = np.array(rows)[:, None]
    spread = np.broadcast_to(table, (len(table), len(days) // len(table), width))
    return Days(spread[0] if days.assets is None else spread, days.offsets, width=width)


def _start_by_labels(pattern: HasFactors, days: Days) -> int:
    """Return where an array's returns start among the factors: zero, unless their labels are a later run of times."""
    if pattern.times is None or days.times is None:
        return 0
    start = int(pattern.times.searchsorted(days.times[0]))
    return start if np.array_equal(pattern.times[start : start + len(days.times)], days.times) else 0


def _check_lengths(patterns: Sequence[HasFactors], days: Days, by_position: BoolArray) -> None:
    if not by_position.any():
        return
    owners = ByAsset.of(days.assets, len(days)).owners
    sizes = np.array([len(pattern.factors) for pattern in patterns])
    lengths = days.lengths()
    asset = owners[by_position[owners] & (lengths > sizes[owners])][:1]
    if len(asset):
        longest = lengths[owners == asset[0]].max()
        message = f"A day has {longest} returns, and the periodicity {sizes[asset[0]]}. Fit it anew."
        raise InputError(about(days.assets, asset, message))


def _by_time(patterns: Sequence[HasFactors], by_time: BoolArray, days: Days, slots: Slots) -> FloatArray:
    """Return assets x times of day. Most assets have the same times, and are checked and filled in together."""
    alike: dict[bytes, list[int]] = {}
    for asset in np.flatnonzero(by_time).tolist():
        alike.setdefault(np.asarray(patterns[asset].times).tobytes(), []).append(asset)
    table = np.ones((len(patterns), len(slots.times)))
    is_within = np.ones(table.shape, bool)
    for times, assets in alike.items():
        known = np.frombuffer(times, np.int64)
        _check_steps(known, days, np.array(assets))
        is_within[assets] = (slots.times >= known[0]) & (slots.times <= known[-1])
        own = [patterns[asset].factors for asset in assets]
        is_exact = np.array_equal(known, slots.times)
        table[assets] = own if is_exact else [np.interp(slots.times, known, factors) for factors in own]
    if not is_within.all():
        owners = ByAsset.of(days.assets, len(days)).owners.repeat(days.lengths())
        outside = np.bincount(owners[~is_within[owners, slots.of_returns]], minlength=len(patterns))
        astray = np.flatnonzero(2 * outside > np.diff(days.offsets[days.asset_offsets]))
        if len(astray):
            message = "Most of these returns lie outside the periodicity's hours. Check hours and tz."
            raise InputError(about(days.assets, astray, message))
    return table


def _check_steps(known: IntArray, days: Days, assets: IntArray) -> None:
    if len(known) < 2:
        return
    step = np.diff(known).min()
    asset = assets[days.steps[assets] != step][:1]
    if len(asset):
        fitted, given = map(spoken_step, (step, days.steps[asset[0]]))
        message = f"The periodicity has a return every {fitted}, and these days every {given}. Fit it anew."
        raise InputError(about(days.assets, asset, message))


def spoken_step(nanoseconds: int) -> str:
    return str(np.timedelta64(nanoseconds, "ns").astype("m8[ms]").item())
