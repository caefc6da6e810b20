"""The last line of defence: warnings about days that were sampled as asked, but are unlikely to be what was meant."""

import datetime

import numpy as np

from hfboot._base.arrays import offsets_of
from hfboot._base.durations import DAY, MINUTE
from hfboot._base.errors import warn
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.warning_kinds import MissingSessionWarning, SuspectPriceWarning, TimeZoneWarning, ZeroReturnsWarning
from hfboot.data.bars.container import Bars
from hfboot.data.bars.runs import Spans, counts_of, rows_within, totals_of
from hfboot.data.sampling.grids import Grid, commonest_gap
from hfboot.data.sampling.irregular import some_dates
from hfboot.data.sampling.paths import Path
from hfboot.data.sampling.records import Steps
from hfboot.data.sessions.timetable import Sessions
from hfboot.data.zones import DayRuns, clock_of

_STRAY_ROWS = 2  # on a date with no session
_SMALLEST_LEAP = 0.005
_IMPOSSIBLE = 0.4  # a return beyond this size is false
_LARGE = 0.1  # and so is one beyond this, if it is many times the mean size
_TIMES_THE_MEAN = 50


def warn_of_a_wrong_zone(bars: Bars, ends: IntArray, inside: Spans, sessions: Sessions) -> None:
    caught = np.bincount(inside.assets, inside.stops - inside.starts) / bars.counts
    shares = (ends[inside.stops - 1] - ends[inside.starts]) / (sessions.closes - sessions.opens)[inside.places]
    edges = inside.assets.searchsorted(np.arange(bars.n_assets + 1))
    covered = np.ones(bars.n_assets)
    for asset in np.flatnonzero(caught < 0.5):
        covered[asset] = np.median(shares[edges[asset] : edges[asset + 1]])

    def message(asset: int) -> str:
        return (
            f"The hours catch only {caught[asset]:.0%} of the prices, which cover {covered[asset]:.0%} of a usual "
            "session. Check the time zones of the file and of the exchange."
        )

    bars.warn(covered < 0.8, TimeZoneWarning, message)


def warn_of_a_fine_grid(path: Path, grid: Grid, steps: Steps, every: object) -> None:
    edges = grid.edges_of_assets(path)
    idle = np.bincount(path.assets, steps.idle) / np.diff(edges).clip(1)

    def message(asset: int) -> str:
        gap, share = commonest_gap(path.instants[path.rows_of(asset)])
        is_coarser = share >= 0.5 and gap > grid.ends[edges[asset]] - grid.starts[edges[asset]] and not gap % MINUTE
        mend = f"The bars suggest a step of {gap // MINUTE}min" if is_coarser else f"Sample less often than {every}"
        return f"The grid is finer than the data: {idle[asset]:.0%} of its steps have no new price. {mend}."

    path.bars.warn(idle > 0.3, ZeroReturnsWarning, message)


def warn_of_missing_sessions(
    bars: Bars, inside: Spans, sessions: Sessions, zone: datetime.tzinfo | None, calendar: str
) -> None:
    """Name the dates that have prices and no session."""
    outside = bars.counts - np.bincount(inside.assets, inside.stops - inside.starts)
    if not outside.any():
        return
    local = sessions.on_clock(zone)
    midnights = local.dates.view(np.int64) * DAY
    start = int(np.quantile(local.opens - midnights, 0.2))
    close = int(np.quantile(local.closes - midnights, 0.8))
    origin = min(start, 0)  # a day that opens on the evening before starts then
    clock = clock_of(bars.stamps, bars.zone and zone)
    runs = DayRuns.of(clock, origin)
    has_no_session = ~np.isin(runs.days, sessions.dates.view(np.int64))
    rows = np.flatnonzero(has_no_session.repeat(runs.counts) & ~rows_within(inside.starts, inside.stops, len(clock)))
    days, times = np.divmod(clock[rows] - origin, DAY)
    assets = bars.owners_of(rows)
    # Of an asset that often trades out of hours, as on Sunday evenings, only the usual hours count.
    is_habit = 10 * outside > bars.counts
    matters = ~is_habit[assets] | ((times > max(start, 0)) & (times < close - origin))
    if not matters.any():
        return
    pairs, counts = np.unique(np.stack([assets[matters], days[matters]], axis=1), axis=0, return_counts=True)
    assets, days = pairs[counts > _STRAY_ROWS].T

    def message(asset: int) -> str:
        missing = days[assets == asset].astype("datetime64[D]")
        return (
            f"Some dates have prices but no session in the calendar {calendar}, and were left out: {len(missing):,} "
            f"({some_dates(missing)}). To keep them, give the hours in place of the calendar."
        )

    bars.warn(np.bincount(assets, minlength=bars.n_assets) > 0, MissingSessionWarning, message)


def warn_of_false_returns(path: Path, grid: Grid, steps: Steps) -> None:
    edges = grid.edges_of_assets(path)
    largest = np.maximum(totals_of(np.maximum, steps.returns, edges), -totals_of(np.minimum, steps.returns, edges))
    leaps = counts_of((steps.returns > _SMALLEST_LEAP) | (steps.returns < -_SMALLEST_LEAP), edges)
    is_suspect = (largest > _LARGE) | (leaps >= np.maximum(20, 0.02 * np.diff(edges)))

    def check(asset: int) -> None:
        own = slice(edges[asset], edges[asset + 1])
        returns = steps.returns[own]
        sizes = np.abs(returns)
        usual = np.minimum(sizes, _LARGE).mean()
        false = np.flatnonzero(sizes > np.clip(_TIMES_THE_MEAN * usual, _LARGE, _IMPOSSIBLE))
        if len(false):
            at = own.start + false[0]
            old, new = _prices_around(path, grid, steps, at)
            is_last = grid.after[at] == path.last[path.sessions_of(asset)][-1]
            warn(
                f"Some returns are larger than markets make: {len(false):,} in all, the first from {old:.10g} to "
                f"{new:.10g} at {path.bars.times(grid.after[[at]])[0]}. "
                f"{_likely_cause(returns, false, is_last)}",
                SuspectPriceWarning,
            )
        elif _flips_between_levels(returns, path.bars.close[path.bars.rows_of(asset)]):
            at = own.start + sizes.argmax()
            warn(
                f"The price keeps leaping and falling back, as by {steps.returns[at]:+.2%} at "
                f"{path.bars.times(grid.after[[at]])[0]}. The rows may mix two assets or contracts: pick one.",
                SuspectPriceWarning,
            )

    path.bars.each(is_suspect, check)


def _prices_around(path: Path, grid: Grid, steps: Steps, at: int) -> tuple[float, float]:
    """Return the prices at the start and the end of a step that moved."""
    firsts = offsets_of(grid.lengths)
    session = firsts.searchsorted(at, side="right") - 1
    has_not_moved = at == firsts[session] or grid.after[at - 1] == grid.before[session]
    old = steps.openings[session] if has_not_moved else path.bars.close[grid.after[at - 1]]
    return old, path.bars.close[grid.after[at]]


def _likely_cause(returns: FloatArray, false: IntArray, is_last: bool) -> str:
    size = returns[false[0]]
    clean = "remove it with --clean or clean_trades"
    comes_back = len(false) > 1 and abs(size + returns[false[1]]) < 0.2 * abs(size)
    if is_last:
        return "That is the last price, so the file may be cut off: fetch it again, or drop that row."
    if len(false) > max(10, 0.05 * len(returns)):
        return "So many suggest that the rows mix several assets: pick one."
    powers = size / np.log(10)
    if abs(powers) > 0.9 and abs(powers - round(powers)) < 0.02:
        return f"That is likely a slip of units, as of pounds among pence: mend it, or if it is brief {clean}."
    if comes_back:
        return f"It comes back, so it is likely a bad price: {clean}."
    return "Unless news explains it, it is likely a split, a futures roll or another asset: adjust the prices."


def _flips_between_levels(returns: FloatArray, prices: FloatArray) -> bool:
    """Whether many large moves undo each other, and are too many ticks wide to be a bounce between bid and ask."""
    leaps = returns[np.abs(returns) > max(_SMALLEST_LEAP, np.quantile(np.abs(returns), 0.99) / 2)]
    if len(leaps) < max(20, 0.02 * len(returns)) or np.mean(leaps[1:] * leaps[:-1] < 0) < 0.95:
        return False
    return bool(np.median(np.abs(leaps)) > 10 * np.diff(np.log(np.unique(prices[prices > 0]))).min())
