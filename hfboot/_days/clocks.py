"""Put several assets' stamps on one clock, so that their returns can meet by their times."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._days.container import Days

_SHIFTS = np.arange(-14 * 60, 14 * 60 + 1, 30).astype("timedelta64[m]")
_MOST_COMPARED = 5000  # returns
_SURE = 5  # standard errors
_SAME_HOURS = 0.9  # the share of the times of day that two series on one clock have in common


def comparable_ends(series: Sequence[Days], names: str) -> list[NDArray[np.datetime64]]:
    """Return when each return ends: in UTC if all have a zone, and else as each one's own clock reads."""
    clocks = [days.clock for days in series if days.clock is not None]
    if all(clock.zone is not None for clock in clocks):
        return [clock.ends for clock in clocks]
    ends = [np.asarray(clock.local(clock.ends).tz_localize(None)) for clock in clocks]
    # A panel's assets are on one clock, so the one with the most returns speaks for all.
    spans = [_fullest_asset(days) for days in series]
    if any(len(np.unique(own[span])) < len(own[span]) for own, span in zip(ends, spans, strict=True)):
        raise InputError("One asset has no zone, and the other's clock repeats an hour. Pass tz for both.")
    first = series[0].values[spans[0]]
    for other, clock, own_ends in zip(series[1:], clocks[1:], ends[1:], strict=True):
        _check_clocks((first, other.values), (ends[0][spans[0]], own_ends), clocks[0].zone or clock.zone, names)
    return ends


def _fullest_asset(days: Days) -> slice:
    edges = days.offsets[days.asset_offsets]
    fullest = np.diff(edges).argmax()
    return slice(edges[fullest], edges[fullest + 1])


def _check_clocks(returns: Sequence[NDArray[Any]], ends: Sequence[NDArray[Any]], zone: Any, names: str) -> None:
    """Refuse to pair by the clock's readings, where one asset has no zone, if those seem to be of different clocks."""
    if not all(map(len, ends)):
        return
    recent = ends[0] <= ends[1].max()
    times = ends[0][recent][-_MOST_COMPARED:]
    signs = np.sign(returns[0][recent][-_MOST_COMPARED:])
    order = np.argsort(ends[1])
    other_times = ends[1][order]
    other_signs = np.sign(returns[1][order])

    def comovement(shift: np.timedelta64) -> float:
        """Return the standard errors by which the two move together."""
        places = other_times.searchsorted(times + shift).clip(max=len(order) - 1)
        products = np.nan_to_num(signs * other_signs[places] * (other_times[places] == times + shift))
        return float(abs(products.sum()) / np.sqrt(np.count_nonzero(products) or 1))

    if comovement(np.timedelta64(0, "m")) > _SURE:
        return
    mend = "Give each its zone with the option tz (--file-tz), and the exchange's with --tz or a calendar."
    best = max(_SHIFTS, key=comovement)
    if comovement(best) > _SURE:
        raise InputError(f"{names} move together {abs(best)} apart, so their stamps are on different clocks. {mend}")
    hours = [np.unique(each - each.astype("datetime64[D]")) for each in ends]
    # Stamps in UTC, such as epochs, say nothing of the exchange's clock. So their hours must match, not just contain.
    compared = max(map(len, hours)) if str(zone) == "UTC" else min(map(len, hours))
    if zone is not None and len(np.intersect1d(hours[0], hours[1])) < _SAME_HOURS * compared:
        raise InputError(f"Of {names}, one is in {zone} and one states no zone, and their hours differ. {mend}")
