"""The usable days of a market, date by date, as the tests of common jumps need them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.types import BoolArray, FloatArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.batch import screen_days
from hfboot._days.container import Clock, Days
from hfboot._days.days import CHUNK_VALUES
from hfboot._days.panel import as_market
from hfboot._days.stacking import Grid, rows_by_date
from hfboot._days.status import LABELS, Status, explain
from hfboot._engine.protocol import Periodic, periodic_factors

_ONE_GRID = "The assets are on different grids. Sample them all with the same step, or in refresh time."


class CrossSections(NamedTuple):
    """One day. Only the assets that have it are rows."""

    returns: FloatArray  # NaN at a time that an asset lacks
    factors: FloatArray | None  # of the periodicity
    clock: Clock | None  # of the columns


def many_assets(returns: Any, fewest: int) -> Days:
    market = as_market(returns)
    if market.assets is None or len(market.assets.symbols) < fewest:
        raise InputError(
            f"This needs at least {fewest} assets, as a Panel or an array of assets x days x returns. For one day of "
            "assets x returns, pass returns[:, None]."
        )
    if market.clock is not None and not all(origin.has_clock for origin in market.origins):
        raise InputError("Some assets have times of day and some have none. Make them all with load_panel.")
    return market


def each_day(market: Days, procedure: Periodic) -> Iterator[CrossSections]:
    """Yield each of the market's days. One warning counts the assets' days that cannot be used."""
    assert market.assets is not None
    copies = 0
    if market.values.dtype != np.float64 or market.values.ndim > 1:
        copies += 1  # to lay the returns end to end
    if procedure.periodicity is not None or procedure.profile is not None:
        copies += 1
    check_memory(8 * market.values.size * copies, "Pass fewer days at a time.")
    values = market.end_to_end()
    known = periodic_factors(procedure, market)
    factors = None if known is None else known.end_to_end()
    all_lengths = market.lengths()
    for rows in rows_by_date(market.assets, _is_usable(market)):
        grid = Grid.of(market, rows, all_lengths[rows], market.clock, _ONE_GRID)
        yield CrossSections(
            returns=grid.matrix(values, np.nan),
            factors=None if factors is None else grid.matrix(factors, np.nan),
            clock=grid.clock,
        )


def _is_usable(market: Days) -> BoolArray:
    assert market.assets is not None
    codes = np.empty(len(market), np.int8)
    for rows, matrix in market.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        codes[rows] = screen_days([matrix], 2, bytes(16)).status
    if len(codes) and (codes == Status.PRICES).all():
        raise InputError(explain(Status.PRICES, market.day(0), 2, ""))
    reasons = LABELS[codes]
    if market.clock is None:
        reasons[(codes == Status.OK) & _differs_in_length(market)] = "of another length, with no times to match"
    unusable = np.flatnonzero(reasons != "ok")
    if len(unusable):
        words, counts = np.unique(reasons[unusable], return_counts=True)
        listed = ", ".join(f"{count:,} {word}" for word, count in zip(words, counts, strict=True))
        first = market.assets.symbols[market.assets.owners[unusable[0]]]
        warn(
            f"{len(unusable):,} of the assets' {len(codes):,} days were left out of the cross-sections ({listed}). "
            f"The first is of {first!r}.",
            PartialDataWarning,
        )
    return np.asarray(reasons == "ok")


def _differs_in_length(market: Days) -> BoolArray:
    """Tell the days whose length is not their date's commonest."""
    assert market.assets is not None
    lengths = market.lengths()
    places = market.assets.places
    kinds, kind_of_day = np.unique(lengths, return_inverse=True)
    counts = np.zeros((market.assets.n_days, len(kinds) or 1), np.int64)
    np.add.at(counts, (places, kind_of_day), 1)
    return np.asarray(kind_of_day != counts.argmax(axis=1)[places])
