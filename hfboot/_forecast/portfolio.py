"""From many assets and their weights to the days of one portfolio."""

from typing import Any

import numpy as np

from hfboot._base.arrays import as_numbers, offsets_of, places_within
from hfboot._base.errors import InputError, warn
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.container import Days
from hfboot._days.panel import some_of
from hfboot._forecast.daily import Daily

# A day counts if the holdings that it has make up this share of the sum of the weights' sizes.
COVERED = 0.9


def weights_of(weights: Any, symbols: tuple[Any, ...] | None) -> FloatArray:
    """Return a weight for each symbol. Labelled weights meet the symbols by label, and others by position."""
    if symbols is None:
        raise InputError("weights go with many assets, and this is one. Pass a panel, or leave out weights.")
    if hasattr(weights, "items"):
        given = dict(weights.items())
        if len(given) < len(weights):
            raise InputError("weights names some symbols twice. Add up their weights.")
        unknown = given.keys() - set(symbols)
        if unknown:
            raise InputError(f"weights has symbols that the days lack: {some_of(sorted(unknown, key=str))}.")
        weights = [given.get(symbol, 0) for symbol in symbols]
    values = np.asarray(as_numbers(weights, "weights"), np.float64)
    if values.shape != (len(symbols),):
        raise InputError(
            f"weights has shape {values.shape}, for {len(symbols):,} assets. Pass one for each, or a mapping from "
            "symbol to weight."
        )
    if not np.isfinite(values).all() or not values.any():
        raise InputError("weights must be finite, and not all zero.")
    return values


def portfolio_of(daily: Daily, weights: FloatArray, days: Days | None) -> Daily:
    """Return the weighted sum of the returns, with its realized variance if ``days`` are on one clock.

    Otherwise the variance is that of assets which move as one, and the model's factor learns how far they do not.
    """
    held = np.flatnonzero(weights)
    sizes = np.abs(weights[held])
    returns = daily.returns[held]
    has_return = ~np.isnan(returns)
    has_variance = daily.variance[held] > 0
    total = np.einsum("a,ad->d", weights[held], np.nan_to_num(returns)) * _scale_up(sizes, has_return)
    if days is not None and len(held) > 1 and _share_a_session(days, held):
        variance, has_variance = _realized_variance(days, weights, daily.variance > 0)
        has_variance = has_variance[held]
    else:
        variance = np.einsum("a,ad->d", sizes, np.sqrt(np.where(has_variance, daily.variance[held], 0))) ** 2
    variance *= _scale_up(sizes, has_variance) ** 2
    variance[variance == 0] = np.nan

    lacks = has_return.any(axis=0) & ~has_return
    if lacks.any():
        flagged = np.zeros(len(weights), bool)
        flagged[held] = lacks.any(axis=1)
        left_out = np.count_nonzero(lacks.any(axis=0) & np.isnan(total))
        warn(
            f"{daily.whose(flagged)}A holding has no return on {lacks.any(axis=0).sum():,} of {len(total):,} days. "
            f"The {left_out:,} that lack over {1 - COVERED:.0%} of the weights were left out, and on any others the "
            "rest of the portfolio was scaled up to stand for it.",
            PartialDataWarning,
        )
    return Daily(variance[None], total[None], None, daily.labels)


def _share_a_session(days: Days, assets: IntArray) -> bool:
    return not days.origins or len({days.origins[asset].session for asset in assets}) == 1


def _scale_up(sizes: FloatArray, is_known: BoolArray) -> FloatArray:
    """Return the factor from each day's known holdings to all of them, or NaN if too few are known."""
    missing = np.einsum("a,ad->d", sizes, ~is_known) / sizes.sum()
    return 1 / np.where(missing <= 1 - COVERED + 1e-9, 1 - missing, np.nan)


def _realized_variance(days: Days, weights: FloatArray, is_usable: BoolArray) -> tuple[FloatArray, BoolArray]:
    """Add up the holdings' returns within each date. Return their variance, and which assets each date has.

    A day joins if it has as many returns as the longest of its date.
    """
    assets = days.assets
    assert assets is not None
    lengths = np.where(is_usable & (weights != 0)[:, None], assets.spread(days.lengths(), 0), 0)
    longest = lengths.max(axis=0)
    joins = (lengths == longest) & (lengths > 0)
    starts = offsets_of(longest)
    values = days.end_to_end()
    total = np.zeros(starts[-1])
    for asset in np.flatnonzero(weights).tolist():
        rows = np.r_[assets.rows(asset)]
        rows = rows[joins[asset, assets.places[rows]]]
        dates = assets.places[rows]
        places = starts[dates].repeat(longest[dates]) + places_within(longest[dates])
        total[places] += weights[asset] * values[days.positions(rows)]
    squares = np.bincount(np.arange(len(longest)).repeat(longest), total**2, len(longest))
    return squares.astype(np.float64), joins
