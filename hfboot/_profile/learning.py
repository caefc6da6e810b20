"""From the days of one asset or of a market to the parts of each one's profile."""

import operator
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.pool import Pool
from hfboot._base.types import BoolArray, IntArray
from hfboot._base.warning_kinds import ShortHistoryWarning
from hfboot._base.words import counted
from hfboot._days.assets import ByAsset, about
from hfboot._days.batch import screen_days
from hfboot._days.container import Days
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.patterns import patterns_where_possible
from hfboot._days.periodicity import Periodicities, Periodicity, factors_where_known, periodicity_of
from hfboot._days.status import Status, explain
from hfboot._profile.evidence import gather_evidence
from hfboot._profile.noise import Noise, noise_of
from hfboot._profile.tail import fit_tails
from hfboot._realized.candles import CandleFactor, fit_candles
from hfboot._realized.roughness import Roughness, fit_roughness
from hfboot._realized.scores import FEWEST_TO_SCORE

_UNKNOWN_ROUGHNESS = Roughness(change=np.nan, hurst=np.nan, error=np.nan, scatter=np.nan)


class Parts(NamedTuple):
    days: int
    n: int
    step: int  # in nanoseconds; zero if the days had no even grid of times
    periodicity: Periodicity | None
    tail: float
    noise: Noise
    roughness: Roughness
    candles: CandleFactor


def learn(
    days: Days, periodicity: Periodicities | bool, shrink: bool, pool: Pool, *, whole: bool = True
) -> list[Parts]:
    """Return each asset's parts, in the order of the symbols. Unless ``whole``, they serve only the scan."""
    patterns = _periodicities(days, periodicity, shrink)
    factors = factors_where_known(patterns, days)
    if whole:
        fits = [(fit_candles, days, factors), (fit_roughness, days, factors, shrink), (gather_evidence, days, factors)]
        candles, roughness, seen = (found for _, found in pool.map(operator.call, enumerate(fits)))
    else:
        candles = [CandleFactor()] * len(patterns)
        roughness = [_UNKNOWN_ROUGHNESS] * len(patterns)
        seen = gather_evidence(days, factors)
    if not seen.is_usable.any():
        raise InputError(f"No day of the history is usable. The first: {_fault_of_the_first(days)}")
    counts = ByAsset.of(days.assets, len(days)).counts(seen.is_usable)
    n = _usual_lengths(days, seen.is_usable)
    _warn_of_short_histories(days, counts, patterns, wants_patterns=periodicity is not False, shrink=shrink)
    columns = (
        counts.tolist(),
        n.tolist(),
        days.steps.tolist(),
        patterns,
        fit_tails(days, factors, seen, n, shrink).tolist(),
        noise_of(days),
        roughness,
        candles,
    )
    return [Parts._make(row) for row in zip(*columns, strict=True)]


def _periodicities(days: Days, given: Periodicities | bool, shrink: bool) -> list[Periodicity | None]:
    if given is True:
        patterns = patterns_where_possible(days, shrink)
        return [None if pattern is None else Periodicity(*pattern) for pattern in patterns]
    return [periodicity_of(None if given is False else given, symbol) for symbol in days.symbols]


def _usual_lengths(days: Days, is_usable: BoolArray) -> IntArray:
    """Return the median length of each asset's usable days, or zero if it has none."""
    lengths = days.lengths()
    own = (np.sort(lengths[start:end][is_usable[start:end]]) for start, end in pairwise(days.asset_offsets.tolist()))
    return np.array([each[len(each) // 2] if len(each) else 0 for each in own])


def _warn_of_short_histories(
    days: Days, counts: IntArray, patterns: Sequence[Periodicity | None], *, wants_patterns: bool, shrink: bool
) -> None:
    lacks_pattern = wants_patterns & np.array([pattern is None for pattern in patterns])
    short = np.flatnonzero((counts < FEWEST_DAYS) | lacks_pattern)
    if not len(short):
        return
    count = counts[short[0]]
    message = f"The history has {counted(count, 'usable day')}"
    if lacks_pattern[short[0]]:
        message += f", so the profile has no periodicity. That takes {FEWEST_DAYS} full days on which the price moves."
    elif shrink and np.count_nonzero(counts) > bool(count):
        message += f", under {FEWEST_DAYS}, so the profile leans on the other assets."
    else:
        message += f", under {FEWEST_DAYS}, so the profile is rough."
    warn(about(days.assets, short, f"{message} Fit it anew when there are more."), ShortHistoryWarning)


def _fault_of_the_first(days: Days) -> str:
    first = days.day(0)
    status = Status(screen_days([first[None]], FEWEST_TO_SCORE, bytes(16)).status[0])
    return explain(status, first, FEWEST_TO_SCORE, "")
