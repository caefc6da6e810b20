"""What an asset's past says of the noise in its prices, and which estimator of the variance that calls for."""

import math
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import places_within
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.container import Days
from hfboot._days.factors import FEWEST_DAYS
from hfboot._profile.evidence import usable_batches
from hfboot._realized.kernel import kernel_sums
from hfboot._realized.noise import (
    COARSE_GRID,
    HARMLESS_BIAS,
    MOST_HARMED_DAYS,
    bounce,
    cautious_lags,
    usual_bias,
    usual_biases,
    zeros_harm_variance,
)

_SAMPLED_DAYS = 64  # of an asset on a coarse grid, in the search for lasting noise
_WIDEST_SHARE = 1 / 6  # of a day's returns, for a kernel's lags


class Noise(NamedTuple):
    """The noise in an asset's prices, on the grid that this was fitted on.

    Attributes
    ----------
    bias : float
        That of a usual day's realized variance, in its standard errors. It is zero if it is harmless or not sure.
    harmed_share : float
        The share of days that have too many zero returns for a realized variance.
    bandwidth : int
        The fewest lags that a kernel must span. It is 1 if the noise does not last, and zero if the days cannot tell.
    autocorrelation, autocorrelation_error : float
        The mean correlation of neighbouring returns, and its standard error.
    days : int
        The usable days that showed all this.
    """

    bias: float = 0.0
    harmed_share: float = 0.0
    bandwidth: int = 0
    autocorrelation: float = 0.0
    autocorrelation_error: float = 0.0
    days: int = 0

    @property
    def needs_kernel(self) -> bool:
        """Whether the variance should be estimated with a kernel on all days."""
        return bool(self.bias) or self.harmed_share > MOST_HARMED_DAYS

    def options(self) -> dict[str, Any]:
        """Return the options of `VarianceInterval` that suit the asset."""
        if not self.needs_kernel:
            return {}
        return {"estimator": "kernel", "bandwidth": self.bandwidth} if self.bandwidth else {"estimator": "kernel"}


class _Signs(NamedTuple):
    """A value for each usable day."""

    n: FloatArray
    is_harmed: FloatArray  # by its zeros, if its variance is realized
    bounce: FloatArray
    autocorrelation: FloatArray
    left_out: FloatArray  # by its narrowest kernel; NaN if the day was not sampled


def noise_of(days: Days) -> list[Noise]:
    """Return each asset's."""
    table = np.full((len(_Signs._fields), len(days)), np.nan)
    counts = np.diff(days.asset_offsets)
    is_sampled = places_within(counts) % np.ceil(counts / _SAMPLED_DAYS).repeat(counts) == 0
    for rows, batch in usable_batches(days, None):
        table[:, rows] = _signs(batch, is_sampled[rows] | (batch.n > COARSE_GRID))
    is_usable = ~np.isnan(table[0])
    signs = _Signs._make(table[:, is_usable])
    by_asset = ByAsset.of(days.assets, len(days)).take(is_usable)
    counts = by_asset.counts()

    def mean(values: FloatArray) -> FloatArray:
        return by_asset.sums(values) / np.maximum(counts, 1)

    n = np.maximum(mean(signs.n), 1)
    correlation = mean(signs.autocorrelation)
    deviations = signs.autocorrelation - correlation[by_asset.owners]
    # One day of chance correlation is added to those seen, so that a single day has an error too.
    error = np.sqrt(by_asset.sums(deviations**2) + 1 / n) / np.maximum(counts, 1)
    bias = usual_biases(by_asset.sums(signs.bounce), counts)
    bandwidths = _bandwidths(days, by_asset, signs.left_out, n, bias)
    columns = (bias, mean(signs.is_harmed), bandwidths, correlation, error, counts)
    return [Noise._make(row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _signs(days: Batch, is_sampled: BoolArray) -> _Signs:
    returns = days.returns
    neighbours = np.einsum("ij,ij->i", returns[:, 1:], returns[:, :-1])
    squares = np.einsum("ij,ij->i", returns, returns)
    left_out = np.full(len(returns), np.nan)
    if is_sampled.any():
        left_out[is_sampled] = _left_out(days.take(is_sampled), 1)
    return _Signs(
        n=np.full(len(returns), float(days.n)),
        is_harmed=zeros_harm_variance(days).astype(np.float64),
        bounce=bounce(days, days)[:, 0],
        autocorrelation=neighbours / squares,
        left_out=left_out,
    )


def _left_out(days: Batch, lags: int) -> FloatArray:
    return kernel_sums(days, days, least_lags=lags, with_jumps=False, find_jumps=False).left_out[:, 0]


def _bandwidths(days: Days, by_asset: ByAsset, left_out: FloatArray, n: FloatArray, bias: FloatArray) -> IntArray:
    counts = by_asset.counts(~np.isnan(left_out))
    sums = by_asset.sums(np.nan_to_num(left_out))
    is_seen_short = (counts >= FEWEST_DAYS) & (math.sqrt(2) * np.abs(sums) <= HARMLESS_BIAS * counts)
    is_taken_for_short = (n <= COARSE_GRID) & (bias == 0)
    bandwidths = np.where(is_seen_short | is_taken_for_short, 1, 0)
    for asset in np.flatnonzero(usual_biases(sums, counts)).tolist():
        bandwidths[asset] = _enough_lags(days if days.assets is None else days.asset(asset), n[asset])
    return bandwidths


def _enough_lags(days: Days, n: float) -> int:
    """Double the lags of one asset's kernel, until it leaves no harmful bias or has too few blocks for an interval."""

    def signs(lags: int) -> FloatArray:
        return np.concatenate([_left_out(batch, lags) for _, batch in usable_batches(days, None)])

    if n <= COARSE_GRID and len(days) > _SAMPLED_DAYS and not usual_bias(signs(1)):
        return 1  # the sample's sign was chance
    lags = cautious_lags(n)
    while 2 * lags <= n * _WIDEST_SHARE and math.sqrt(2) * abs(signs(lags).mean()) > HARMLESS_BIAS:
        lags *= 2
    return lags
