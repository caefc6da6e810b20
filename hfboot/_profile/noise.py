"""What an asset's past says of the noise in its prices, and which estimator of the variance that calls for."""

from typing import Any, NamedTuple

import numpy as np

from hfboot._base.types import IntArray
from hfboot._days.assets import ByAsset
from hfboot._days.container import Days
from hfboot._profile.evidence import Evidence, gather_evidence, usable_batches
from hfboot._realized.kernel import kernel_sums
from hfboot._realized.noise import MOST_HARMED_DAYS, lags_for_lasting_noise, usual_biases


class Noise(NamedTuple):
    """The noise in an asset's prices, on the grid that this was fitted on.

    Attributes
    ----------
    bias : float
        That of a usual day's realized variance, in its standard errors. It is zero if it is harmless or not sure.
    harmed_share : float
        The share of days that have too many zero returns for a realized variance.
    bandwidth : int
        The fewest lags that a kernel must span, if the returns are correlated over several; and else zero.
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


def fit_noise(days: Days, seen: Evidence, n: IntArray) -> list[Noise]:
    """Return each asset's. Its usual day has n returns."""
    by_asset = ByAsset.of(days.assets, len(days))
    counts = by_asset.counts(seen.is_usable)
    at_least_one = np.maximum(counts, 1)
    correlation = by_asset.sums(seen.autocorrelation) / at_least_one
    deviations = (seen.autocorrelation - correlation[by_asset.owners]) * seen.is_usable
    # One day of chance correlation is added to those seen, so that a single day has an error too.
    error = np.sqrt(by_asset.sums(deviations**2) + 1 / np.maximum(n, 1)) / at_least_one
    bias = usual_biases(by_asset.sums(seen.bounce), counts)
    harmed_share = by_asset.counts(seen.is_harmed) / at_least_one
    bandwidths = _bandwidths(days, by_asset, n)
    columns = (bias, harmed_share, bandwidths, correlation, error, counts)
    return [Noise._make(row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def noise_of(days: Days) -> list[Noise]:
    """Return each asset's, as its profile would have it."""
    seen = gather_evidence(days, None)
    by_asset = ByAsset.of(days.assets, len(days))
    lengths = days.lengths()
    own = (lengths[seen.is_usable & (by_asset.owners == asset)] for asset in range(by_asset.size))
    return fit_noise(days, seen, np.array([np.sort(each)[len(each) // 2] if len(each) else 0 for each in own]))


def _bandwidths(days: Days, by_asset: ByAsset, n: IntArray) -> IntArray:
    """Return the lags that each asset needs, by the usual bias that its narrowest kernel leaves."""
    left_out = np.full(len(days), np.nan)
    for rows, batch in usable_batches(days, None):
        sums = kernel_sums(batch, batch, least_lags=1, with_jumps=False, find_jumps=False)
        left_out[rows] = sums.left_out[:, 0]
    is_known = np.isfinite(left_out)
    bias = usual_biases(by_asset.sums(np.where(is_known, left_out, 0)), by_asset.counts(is_known))
    return np.where(bias != 0, [lags_for_lasting_noise(each) for each in n.tolist()], 0)
