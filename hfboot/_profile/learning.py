"""From the days of one asset or of a market to the parts of each one's profile."""

from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.warning_kinds import ShortHistoryWarning
from hfboot._days.assets import about
from hfboot._days.batch import Batch, screen_days
from hfboot._days.container import CHUNK_VALUES, Days
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.patterns import patterns_where_possible
from hfboot._days.periodicity import Periodicities, Periodicity, factors_of, periodicity_of
from hfboot._days.status import Status, explain
from hfboot._profile.noise import Noise, fit_noise
from hfboot._profile.tail import heaviness_from
from hfboot._realized.scores import FEWEST_TO_SCORE, scan


class Parts(NamedTuple):
    days: int
    n: int
    step: int  # in nanoseconds; zero if the days had no even grid of times
    periodicity: Periodicity | None
    tail: float
    noise: Noise


def learn(days: Days, periodicity: Periodicities | bool, shrink: bool) -> list[Parts]:
    """Return each asset's parts, in the order of the symbols."""
    patterns = _periodicities(days, periodicity, shrink)
    assets = [days] if days.assets is None else map(days.slotted_asset, range(len(patterns)))
    found = [_of_one(own, pattern) for own, pattern in zip(assets, patterns, strict=True)]
    counts = np.array([parts.days for parts in found])
    if not counts.any():
        _refuse(days)
    short = np.flatnonzero(counts < FEWEST_DAYS)
    if len(short):
        message = f"The profile rests on {counts[short[0]]} usable days, and {FEWEST_DAYS} are needed."
        warn(about(days.assets, short, message), ShortHistoryWarning)
    return found


def _periodicities(days: Days, given: Periodicities | bool, shrink: bool) -> list[Periodicity | None]:
    symbols: Any = [days.symbol] if days.assets is None else days.assets.symbols
    if given is True:
        return [pattern and Periodicity(*pattern) for pattern in patterns_where_possible(days, shrink)]
    return [periodicity_of(None if given is False else given, symbol) for symbol in symbols]


def _of_one(days: Days, periodicity: Periodicity | None) -> Parts:
    batches = _usable_batches(days, periodicity)
    if not batches:
        return Parts(0, 0, 0, periodicity, 1.0, Noise())
    lengths = np.repeat([batch.n for batch in batches], [len(batch.scale) for batch in batches])
    n = int(np.median(lengths))
    with np.errstate(all="ignore"):
        tail = heaviness_from(np.concatenate([scan(batch).pvalue for batch in batches]), len(lengths), n)
        return Parts(len(lengths), n, days.step(), periodicity, tail, fit_noise(batches, n))


def _usable_batches(days: Days, periodicity: Periodicity | None) -> list[Batch]:
    if not len(days):
        return []
    factors = None if periodicity is None else factors_of(periodicity, days)
    batches = []
    for rows, matrix in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        (batch,), _, status = screen_days([matrix], FEWEST_TO_SCORE, bytes(16))
        batch = batch._replace(ticks=days.kept_ticks(rows))
        if factors is not None:
            batch = batch._replace(periodicity=np.ascontiguousarray(factors.matrix(rows)))
        if status.any():
            batch = batch.take(np.flatnonzero(status == Status.OK))
        if len(batch.scale):
            batches.append(batch)
    return batches


def _refuse(days: Days) -> None:
    first = days.day(0)
    status = Status(screen_days([first[None]], FEWEST_TO_SCORE, bytes(16)).status[0])
    raise InputError(f"No day of the history is usable. The first: {explain(status, first, FEWEST_TO_SCORE, '')}")
