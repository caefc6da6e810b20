"""Each day's matrix from ticks that every asset has at its own times."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot._days.ticks import TickDay, TickDays
from hfboot.measures._estimators import TWO_SCALES, Estimator
from hfboot.measures._matrix_axes import Axes
from hfboot.measures._two_scales import Calm, paths_of


def from_ticks(prices: Any, day: int | None, rule: Estimator | None) -> tuple[Axes, FloatArray, FloatArray]:
    """Return the axes, each day's matrix and its number of steps. With no rule, it is Hayashi and Yoshida's."""
    ticks = TickDays(prices)
    axes = Axes.of(ticks.symbols, ticks.dates, len(ticks.dates), day)
    out = axes.allocate()
    out[:] = np.nan
    is_partial = np.zeros(out.shape[:2], bool)
    steps = np.empty(len(out))
    for row, (matrix, today) in enumerate(zip(out, ticks.days(axes.days), strict=True)):
        steps[row] = _shared_steps(today)
        is_partial[row, today.assets] = today.are_partial()
        if rule is not None:
            for i, j, value in _pairs(today, rule):
                matrix[i, j] = matrix[j, i] = value
        elif len(today.assets):
            matrix[np.ix_(today.assets, today.assets)] = today.hayashi_yoshida()
    known = ~np.isnan(out.diagonal(axis1=1, axis2=2))
    axes.tell(
        is_partial & known, "the asset halts, starts late or stops early, so its entries cover only part of the day"
    )
    axes.tell(~known, "the asset has too few ticks, and got NaN")
    if rule is not None:
        has_gap = [own & np.isnan(matrix[:, own]).any(axis=1) for matrix, own in zip(out, known, strict=True)]
        axes.tell(np.array(has_gap), "the asset shares too few refresh times with another, and that entry got NaN")
    return axes, out, steps


def _shared_steps(day: TickDay) -> float:
    """Return the number of returns if all assets tick together. If they do not, nothing bounds the rank."""
    counts = day.last - day.first
    if not len(counts) or np.ptp(counts):
        return np.inf
    times = day.times[day.first[0] : day.last[0] + 1]
    is_shared = all(np.array_equal(day.times[first : first + len(times)], times) for first in day.first)
    return float(counts[0]) if is_shared else np.inf


def _pairs(day: TickDay, rule: Estimator) -> Iterator[tuple[int, int, float]]:
    """Yield each variance, from all of its asset's ticks, and then each covariance, in its pair's refresh time."""
    places = range(len(day.assets))
    calms: dict[int, Calm] = {}
    for chosen in [*([at] for at in places), *map(list, combinations(places, 2))]:
        times, returns = day.among(chosen).refreshed()
        n = returns.shape[1]
        if n < rule.fewest_returns:
            continue
        out = np.empty((len(chosen), len(chosen)))
        with np.errstate(all="ignore"):
            if rule.name in TWO_SCALES:
                out = _two_scales(rule, times, paths_of(returns), chosen, calms)
            else:
                rule.write(returns, np.full(len(chosen), n), out)
        yield day.assets[chosen[0]], day.assets[chosen[-1]], out[0, -1]


def _two_scales(
    rule: Estimator, times: IntArray, paths: FloatArray, chosen: list[int], calms: dict[int, Calm]
) -> FloatArray:
    """Estimate one asset's variance, and note in `calms` what sets its jumps apart; or a pair's matrix, with those."""
    scales = rule.scales(len(times) - 1)
    if len(chosen) == 2:
        scales = scales._replace(adjust=True)  # as in Zhang (2011)
    if rule.name == "two-scale":
        return scales.matrix(paths)
    if len(chosen) == 1:
        calms[chosen[0]] = scales.calm(paths[0], times)
    return scales.robust_matrix(paths, times, [calms[at] for at in chosen])
