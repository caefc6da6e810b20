"""Days that do not fit their session or their neighbours: how they are found, and how they are told."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hfboot._base.durations import HOUR, MINUTE
from hfboot._base.errors import HfbootWarning
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._base.warning_kinds import IrregularDayWarning, NoTradeWarning, SplitWarning
from hfboot._days.container import Days
from hfboot._days.record import Flag
from hfboot._realized import _zeros
from hfboot.data.bars.runs import group_quantiles, runs_of
from hfboot.data.bars.telling import warn_of_assets
from hfboot.data.sampling import _steps
from hfboot.data.sampling.paths import Path

_SHORTEST_LOSS = 20 * MINUTE  # at either end of a day
_NIGHT = 8 * HOUR
_CHANCE = 1e-4
_HALF_DAY = 0.85  # of the usual session
_SHORTEST_HALT = 6  # steps
_MOST_NAMED = 8

_TOLD: dict[Flag, tuple[type[HfbootWarning], str]] = {
    Flag.CLOCK_MOVED: (
        IrregularDayWarning,
        "have stamps that are off the session's clock, as after a wrong offset for daylight saving, and were moved",
    ),
    Flag.TRADES_OUTSIDE: (
        IrregularDayWarning,
        "trade as busily just outside the hours as inside, and were cut. If the hours changed, set the option calendar",
    ),
    Flag.OTHER_BAR_LENGTH: (IrregularDayWarning, "have bars of another length than most days, and were read at theirs"),
    Flag.REVISED: (IrregularDayWarning, "have bars that were sent twice and disagree. The later row was taken"),
    Flag.READJUSTED: (
        IrregularDayWarning,
        "lie where downloads with different adjustments overlap. The nights into and out of the overlap are NaN",
    ),
    Flag.MIXED_ADJUSTMENT: (
        IrregularDayWarning,
        "have closes that are adjusted while the opens, highs and lows are not. Those were adjusted to match",
    ),
    Flag.BAD_PRICE_MENDED: (
        IrregularDayWarning,
        "have a price that its own bar and the next open disown. It was replaced by its neighbour",
    ),
    Flag.SPIKE: (
        IrregularDayWarning,
        "have a leap that is undone at once, which may be a bad price. It stays in their variance",
    ),
    Flag.STARTS_LATE: (IrregularDayWarning, "start late, so their overnight return is not known"),
    Flag.ENDS_EARLY: (IrregularDayWarning, "end early, so their close and the night after are not known"),
    Flag.HALT: (NoTradeWarning, "have a long stretch with no trade, as in a halt or a gap in the feed"),
    Flag.FILLS_DROPPED: (
        NoTradeWarning,
        "begin with prices that were filled forward through the night. Those days start at their first trade",
    ),
    Flag.SPLIT: (
        SplitWarning,
        "open with a gap that looks like a split. Their overnight return is NaN: adjust the prices to have it",
    ),
}


def tell_of_days(days: Days, wanted: Iterable[Flag] = _TOLD) -> None:
    assert days.record is not None
    of_assets = np.bitwise_or.reduceat(days.record.flags, days.asset_offsets[:-1])
    present = int(np.bitwise_or.reduce(of_assets))
    symbols = None if days.assets is None else days.assets.symbols
    for flag in wanted:
        if present & flag.value:
            warn_of_assets(symbols, of_assets & flag != 0, _TOLD[flag][0], partial(_told, days, flag))


def _told(days: Days, flag: Flag, asset: int) -> str:
    assert days.record is not None
    assert days.dates is not None
    first, stop = days.asset_offsets[asset : asset + 2]
    dates = days.dates[first:stop][days.record.flags[first:stop] & flag != 0]
    return f"Some days {_TOLD[flag][1]}: {len(dates):,} of {stop - first:,} ({some_dates(dates)})."


def some_dates(dates: NDArray[np.datetime64]) -> str:
    named = ", ".join(map(str, dates[:_MOST_NAMED]))
    return named if len(dates) <= _MOST_NAMED else f"{named} and {len(dates) - _MOST_NAMED:,} more"


def flags_of_times(days: Days, path: Path, traded: BoolArray, is_round_the_clock: bool) -> NDArray[np.uint16]:
    """Flag the half days, and the days that lack more of their start or end than the asset's thinness explains."""
    edges = path.day_edges()
    firsts = edges[:-1]
    lasts = edges[1:] - 1
    assets = path.assets[firsts]
    spans = np.add.reduceat(path.closes - path.opens, firsts)
    usual_spans, _ = group_quantiles(spans, assets, 0.5, higher=True)
    flags = np.where(spans < _HALF_DAY * usual_spans, Flag.HALF_DAY, 0).astype(np.uint16)

    late = path.first_instants[firsts] - path.opens[firsts]
    early = path.closes[lasts] - path.instants[path.last[lasts]]
    if max(late.max(), early.max()) <= _SHORTEST_LOSS:
        return flags
    # Round the clock, a week's first and last days are short every week.
    groups = 7 * assets + path.dates[firsts].astype(np.int64) % 7 * is_round_the_clock
    late -= _usual_loss(late, groups, is_round_the_clock)
    early -= _usual_loss(early, groups, is_round_the_clock)
    longest_waits = np.full(path.bars.n_assets, float(_SHORTEST_LOSS))
    steps = days.offsets[days.asset_offsets]
    for asset in np.unique(assets[np.maximum(late, early) > _SHORTEST_LOSS]).tolist():
        wait = _longest_wait(path.instants[path.rows_of(asset)], traded[steps[asset] : steps[asset + 1]])
        longest_waits[asset] = max(wait, _SHORTEST_LOSS)
    flags[late > longest_waits[assets]] |= np.uint16(Flag.STARTS_LATE)
    flags[early > longest_waits[assets]] |= np.uint16(Flag.ENDS_EARLY)
    return flags


def _longest_wait(instants: IntArray, traded: BoolArray) -> float:
    """Return a wait for a trade that chance seldom exceeds. Trades come at random, so waits are about exponential."""
    stride = 1 + len(instants) // 2**16
    waits = np.diff(instants[::stride]) / stride
    waits = waits[waits < _NIGHT]
    if traded.all() or not waits.any():
        return 0.0
    met_by_chance = (waits**2).sum() / waits.sum()  # a given moment is likelier to fall in a long wait
    return float(-np.log(_CHANCE) * met_by_chance * np.sqrt(1 - traded.mean()))


def _usual_loss(lost: IntArray, groups: IntArray, is_round_the_clock: bool) -> IntArray:
    if is_round_the_clock:
        # With no bells, the edges of a day move by an hour with another zone's daylight saving.
        return group_quantiles(lost, groups, 0.75, higher=True)[0] + HOUR
    medians, sizes = group_quantiles(lost, groups, 0.5, higher=False)
    return np.where(sizes >= 3, medians, 0)


def days_with_halts(days: Days, traded: BoolArray) -> list[int]:
    """Judge a run of steps with no trade as the procedures judge a run of zeros."""
    runs = runs_of(~traded, _SHORTEST_HALT)
    first_and_last_steps = runs - np.array([0, 1])
    found = []
    for day in np.unique(days.offsets.searchsorted(first_and_last_steps, side="right") - 1).tolist():
        is_halted = np.zeros(1, np.int8)
        own = traded[None, days.offsets[day] : days.offsets[day + 1]]
        _zeros.flat_runs(own.astype(np.float64), code=1, out=is_halted)
        if is_halted[0]:
            found.append(day)
    return found


def days_with_spikes(days: Days, overnight: FloatArray) -> BoolArray:
    """Tell the days with a leap that the next return undoes, or the night after."""
    has_spike = np.zeros(len(days), bool)
    _steps.find_spikes(
        days.values,
        nights=np.where(np.isnan(overnight), 0, overnight),
        offsets=days.offsets,
        assets=days.asset_offsets,
        out=has_spike.view(np.uint8),
    )
    return has_spike
