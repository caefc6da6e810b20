"""What an asset's past says of the noise in its prices, and which estimator of the variance that calls for."""

from typing import Any, NamedTuple

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.container import Days
from hfboot._profile.evidence import usable_batches
from hfboot._realized.kernel import kernel_sums
from hfboot._realized.noise import MOST_HARMED_DAYS, bounce, lags_for_lasting_noise, usual_biases, zeros_harm_variance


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


class _Signs(NamedTuple):
    """A value for each usable day."""

    n: FloatArray
    is_harmed: FloatArray  # by its zeros, if its variance is realized
    bounce: FloatArray
    autocorrelation: FloatArray
    left_out: FloatArray  # by its narrowest kernel


def noise_of(days: Days) -> list[Noise]:
    """Return each asset's."""
    table = np.full((len(_Signs._fields), len(days)), np.nan)
    for rows, batch in usable_batches(days, None):
        table[:, rows] = _signs(batch)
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
    lasting_bias = usual_biases(by_asset.sums(signs.left_out), counts)
    bandwidths = np.where(lasting_bias != 0, [lags_for_lasting_noise(each) for each in n.tolist()], 0)
    columns = (bias, mean(signs.is_harmed), bandwidths, correlation, error, counts)
    return [Noise._make(row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _signs(days: Batch) -> _Signs:
    returns = days.returns
    neighbours = np.einsum("ij,ij->i", returns[:, 1:], returns[:, :-1])
    squares = np.einsum("ij,ij->i", returns, returns)
    return _Signs(
        n=np.full(len(returns), float(days.n)),
        is_harmed=zeros_harm_variance(days).astype(np.float64),
        bounce=bounce(days, days)[:, 0],
        autocorrelation=neighbours / squares,
        left_out=kernel_sums(days, days, least_lags=1, with_jumps=False, find_jumps=False).left_out[:, 0],
    )


def fit_noise(days: Days, *_: object) -> list[Noise]:
    return noise_of(days)
