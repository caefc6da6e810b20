"""Why a day has no result or a doubtful one, and how that is told: an error for one day, a warning for a batch."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError, UnusableDayError
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.warning_kinds import UnusableDayWarning, ZeroReturnsWarning
from hfboot._days.assets import ByAsset, about
from hfboot._days.batch import screen_days
from hfboot._days.container import Days


class Status(IntEnum):
    OK = 0
    NOT_FINITE = 1
    TOO_SHORT = 2
    ALL_ZEROS = 3
    PRICES = 4
    OUT_OF_RANGE = 5
    DEGENERATE = 6
    FLAT_RUN = 7


LABELS = np.array([status.name.lower().replace("_", " ") for status in Status], dtype=object)


def explain(status: Status, day: NDArray[Any], fewest: int, degenerate: str) -> str:
    """Name the cause and the mend for one day. What makes a day degenerate depends on the statistic."""
    match status:
        case Status.NOT_FINITE:
            bad = np.flatnonzero(~np.isfinite(day))
            return (
                f"{len(bad)} of {len(day)} returns are not finite, the first being {day[bad[0]]} at position {bad[0]}. "
                "Remove them, and check the prices for gaps and zeros."
            )
        case Status.TOO_SHORT:
            return (
                f"The day has {len(day)} returns, and at least {fewest} are needed. "
                "Sample more finely, or choose smaller blocks if you set them."
            )
        case Status.ALL_ZEROS:
            return f"All {len(day)} returns are zero: the price never moved. Leave this day out."
        case Status.PRICES:
            return (
                f"All {len(day)} values are {'positive' if day[0] > 0 else 'negative'} and near {np.median(day):.4g}: "
                "these look like prices. Pass log returns, such as np.diff(np.log(prices))."
            )
        case Status.OUT_OF_RANGE:
            return f"The largest return is {np.abs(day).max():.3g}, outside 1e-60 to 1e60. Rescale the returns."
        case Status.FLAT_RUN:
            longest = np.diff(np.flatnonzero(np.concatenate([[1], day, [1]]))).max() - 1
            return (
                f"The price is flat for {longest} returns in a row, as in a halt or a dead feed, so the move that ends "
                "the run would pass for a jump. Leave this day out, or cut its hours."
            )
    return degenerate


def tell_unusable(codes: NDArray[np.int8], series: Mapping[str, Days], fewest: int, degenerate: str) -> None:
    """Raise for a single day, or for an asset's days that are wrong as a whole; otherwise warn once."""
    days = next(iter(series.values()))
    by_asset = ByAsset.of(days.assets, len(days))
    starts = days.asset_offsets
    counts = np.diff(starts)

    are_all_prices = (counts > 0) & (by_asset.counts(codes == Status.PRICES) == counts)
    refused = np.flatnonzero(are_all_prices | days.single)[:1]
    if len(refused):
        row = int(starts[refused[0]])
        message = _explain_row(row, Status(codes[row]), series, fewest, degenerate)
        raise UnusableDayError(about(days.assets, refused, message), LABELS[codes[row]])
    if days.width is not None and days.width < fewest:
        raise InputError(
            f"The returns have shape {(int(counts[0]), days.width)}. A row is read as one day, which needs at least "
            f"{fewest} returns. If the days are in the columns, pass the transpose."
        )

    def describe(asset: int) -> str:
        own = codes[starts[asset] : starts[asset + 1]]
        first = int(np.flatnonzero(own)[0])
        row = int(starts[asset]) + first
        reasons = ", ".join(f"{count} {LABELS[code]}" for code, count in enumerate(np.bincount(own)) if code and count)
        where = f"day {first}" if days.dates is None else str(days.dates[row])
        return (
            f"{np.count_nonzero(own)} of {len(own)} days are unusable and got NaN ({reasons}). "
            f"First, {where}: {_explain_row(row, Status(codes[row]), series, fewest, degenerate)}"
        )

    by_asset.warn(by_asset.counts(codes != Status.OK) > 0, UnusableDayWarning, describe)


def _explain_row(row: int, status: Status, series: Mapping[str, Days], fewest: int, degenerate: str) -> str:
    """Explain a day's status by the series that is to blame, or by the first if none alone is."""
    for name, days in series.items():
        if screen_days([days.day(row)[None]], fewest, bytes(16)).status[0] == status:
            message = explain(status, days.day(row), fewest, degenerate)
            return f"In {name}: {message}" if len(series) > 1 else message
    return explain(status, next(iter(series.values())).day(row), fewest, degenerate)


def warn_of_zeros(zero_share: FloatArray, lengths: IntArray, remedy: str, by_asset: ByAsset) -> None:
    # From here on, stale prices move these statistics by about one standard error.
    misled = by_asset.counts(zero_share * np.sqrt(lengths) > 0.5)

    def describe(asset: int) -> str:
        own = zero_share[by_asset.owners == asset]
        where = f"On {misled[asset]:,} of {len(own):,} days, up to" if len(own) > 1 else "On this day,"
        return f"{where} {own.max():.0%} of the returns are zero, which is likely to mislead this method. {remedy}"

    by_asset.warn(misled > 0, ZeroReturnsWarning, describe)


def on_days(count: int, total: int) -> str:
    return f"On {count:,} of {total:,} days" if total > 1 else "On this day"
