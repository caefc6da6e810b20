"""What the live monitor learns from earlier days: the rules of its scores, and their threshold."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hfboot._base.arrays import offsets_of
from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch, screen_days
from hfboot._days.days import CHUNK_VALUES, Days
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.patterns import is_full_day
from hfboot._days.periodicity import Periodicity, factors_of
from hfboot._days.status import Status
from hfboot._engine.zeros import flat_run_status
from hfboot._jumps import _monitor
from hfboot._profile.fine_grids import Trouble, warn_of_fine_grids
from hfboot._profile.matching import day_profiles
from hfboot._profile.profile import Profile
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.scores import FEWEST_TO_SCORE, Scan, decay_for, scan
from hfboot.results import false_discovery_pvalues

FORMAT = 2  # of every monitor's pickle
_MEMORY = 0.55  # of the exponential weights, in roots of the day's number of returns
_MOST_OPENING_WEIGHT = 4  # in returns: today may well be unlike every day of the history
_TAIL_SHARE = 0.3  # of the days, whose largest scores give the shape of the tail
_FALSE_DISCOVERY_RATE = 0.05  # at which the history's jumps are taken out

Rules = dict[str, float]  # the struct of that name in _monitor.pyx


def fit_rules(
    history: Days, periodicity: Periodicity, level: float, profile: Profile | None = None
) -> tuple[Rules, float]:
    batches = list(_full_days(history, periodicity, profile))
    n = len(periodicity.factors)
    count = sum(len(batch.scale) for batch in batches)
    if count < FEWEST_DAYS:
        raise InputError(
            f"There are {count} full and usable days of at least {FEWEST_TO_SCORE} returns, and a monitor needs "
            f"{FEWEST_DAYS}. Pass more days, or sample more finely."
        )
    with np.errstate(all="ignore"):
        adjusted, stale_share = _without_jumps(batches)
    rules = {"decay": decay_for(_MEMORY, n), "stale_share": stale_share, **_opening(adjusted, n)}
    rules["longest_run"] = max(map(_longest_run, adjusted))
    scores = (live_scores(matrix, np.ones(matrix.shape), rules) for matrix in adjusted)
    largest = np.concatenate([matrix.max(axis=1, initial=0) for matrix in scores])
    return rules, _threshold(largest, level)


def warn_of_a_fine_grid(history: Days, periodicity: Periodicity, profile: Profile | None) -> None:
    zeros = np.diff(offsets_of((history.end_to_end() == 0).astype(np.int64))[history.offsets])
    zero_share = zeros / np.maximum(history.lengths(), 1)
    feared = Trouble.HEAVY_TAILS
    if profile is None:
        feared |= Trouble.STALE_TICKS
    warn_of_fine_grids(history, factors_of(periodicity, history), zero_share, feared)


def stored_rules(rules: Rules) -> Rules:
    """Complete the rules of format 1, which took no run of zeros for an outage."""
    return {"longest_run": math.inf} | rules


def live_scores(returns: FloatArray, factors: FloatArray, rules: Rules) -> FloatArray:
    out = np.empty(returns.shape)
    _monitor.scores(np.ascontiguousarray(returns, np.float64), factors=factors, rules=rules, out=out)
    return out


def check_stored(state: dict[str, Any]) -> None:
    if state["format"] > FORMAT:
        raise InputError("This monitor was stored by a later hfboot. Upgrade hfboot, or fit it anew.")


def check_position(position: int, n: int) -> None:
    check_integer("position", position, 0)
    if position >= n:
        raise InputError(f"position must be below the {n} returns of a day, not {position}.")


def check_steps(steps: int, left: int) -> None:
    check_integer("steps", steps, 0)
    if steps > left:
        raise InputError(f"Only {left} steps of this day are left, so {steps} cannot be skipped. Nothing has changed.")


def _longest_run(returns: FloatArray) -> float:
    """Return the most zeros in a row that a move ended."""
    places = np.flatnonzero(np.pad(returns != 0, [(0, 0), (1, 0)], constant_values=True))
    is_a_move = places[1:] % (returns.shape[1] + 1) > 0
    return float(np.max(np.diff(places) - 1, where=is_a_move, initial=0))


def _full_days(history: Days, periodicity: Periodicity, profile: Profile | None) -> Iterator[Batch]:
    profiles = day_profiles(profile, history)
    full = is_full_day(history.lengths())
    chunks = (days.chunks(lambda n: CHUNK_VALUES // (n + 1)) for days in (history, factors_of(periodicity, history)))
    for (rows, matrix), (_, factors) in zip(*chunks, strict=True):
        (batch,), _, status = screen_days([matrix], FEWEST_TO_SCORE, bytes(16))
        batch = batch._replace(periodicity=factors, profiles=profiles and profiles[rows])
        batch = batch.take(np.flatnonzero((status == Status.OK) & full[rows]))
        halts = flat_run_status(batch)
        if halts:
            batch = batch.take(halts["status"] == Status.OK)
        if len(batch.scale):
            yield batch


def _without_jumps(batches: list[Batch]) -> tuple[list[FloatArray], float]:
    """Return the adjusted returns with each jump cut to an ordinary size, and the share of zeros that are stale."""
    scans = []
    stale = 0.0
    zeros = 0
    for batch in batches:
        frictions = fit_frictions(batch)
        stale += frictions.stale[~frictions.moved].sum()
        zeros += int(np.sum(~frictions.moved))
        scans.append(scan(batch))

    daily = np.concatenate([_smallest_of_each_day(found) for found in scans])
    cut = np.max(daily, where=false_discovery_pvalues(daily) <= _FALSE_DISCOVERY_RATE, initial=0)
    adjusted = [batch.adjusted * batch.scale[:, None] for batch in batches]
    for returns, found in zip(adjusted, scans, strict=True):
        is_jump = found.pvalue <= cut
        returns[found.day[is_jump], found.position[is_jump]] /= found.score[is_jump]
    return adjusted, float(stale / max(zeros, 1))


def _smallest_of_each_day(found: Scan) -> FloatArray:
    _, starts = np.unique(found.day, return_index=True)
    return np.minimum.reduceat(found.pvalue, starts)


def _opening(adjusted: list[FloatArray], n: int) -> dict[str, float]:
    """Return the variance with which a day starts, and how many returns that guess is worth."""
    count = math.isqrt(n)
    variance = np.concatenate([(matrix[:, :count] ** 2).mean(axis=1) for matrix in adjusted])
    if np.count_nonzero(variance) < len(variance) / 2:  # the price seldom moves so early
        variance = np.concatenate([(matrix**2).mean(axis=1) for matrix in adjusted])
    logs = np.log(variance[variance > 0])
    # The log of a mean of k squared normals has a variance near 2 / (k - 1). What is left is that of the days' levels.
    spread = max(logs.var() - 2 / (count - 1), 2 / (_MOST_OPENING_WEIGHT - 1))
    return {"opening_variance": math.exp(logs.mean()), "opening_weight": 1 + 2 / float(spread)}


def _threshold(largest: FloatArray, level: float) -> float:
    """Return what a new day's largest score exceeds with this chance, if squared scores have an exponential tail."""
    days = len(largest)
    squares = np.sort(largest)[::-1] ** 2
    count = math.ceil(max(_TAIL_SHARE, 1.5 * level) * (days + 1))  # the days in the tail
    base = squares[count]
    total_excess = np.sum(squares[:count] - base)
    # The error in the tail's fitted mean makes the excess Pareto, and not exponential. So a new day passes base + x
    # with the chance count / (days + 1) times (1 + x / total_excess)^-count, which is set to the level.
    return math.sqrt(base + total_excess * ((count / (days + 1) / level) ** (1 / count) - 1))
