"""The bootstraps that Hounyo (2013) compares with, none of which uses blocks."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hfboot._batch import Batch
from hfboot._checks import check_choice
from hfboot._days import as_days
from hfboot._draws import Draws, Plan
from hfboot._types import FloatArray, IntArray, Returns, Seed
from hfboot.bootstraps._local_gaussian import LocalGaussianBootstrap
from hfboot.bootstraps._resample import draw, resample_assets, resample_days

_RARE, _USUAL = (31 + math.sqrt(186)) / 25, (31 - math.sqrt(186)) / 25
_RARE_CHANCE = 1 / 2 - 3 / math.sqrt(186)


@dataclass(frozen=True, kw_only=True)
class WildBootstrap:
    """Each return times an independent multiplier (Goncalves and Meddahi 2009; Hounyo 2013, Table 2).

    Parameters
    ----------
    multiplier : {"two-point", "gaussian"}
        The two-point multiplier's square is ``(31 + sqrt(186)) / 25`` with probability ``1/2 - 3 / sqrt(186)``,
        and otherwise ``(31 - sqrt(186)) / 25``. The Gaussian one gives the local Gaussian bootstrap with blocks of 1.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> hf.VarianceInterval(method=hf.WildBootstrap()).run(day, rng=1).block_size
    1
    """

    multiplier: Literal["two-point", "gaussian"] = "two-point"

    def __post_init__(self) -> None:
        check_choice("multiplier", self.multiplier, ("two-point", "gaussian"))

    def resample(self, returns: Returns, *, n_resamples: int = 999, rng: Seed = None) -> Any:
        """Draw days, shaped as those of `LocalGaussianBootstrap.resample`."""

        def days(draws: Draws, batch: Batch) -> FloatArray:
            multipliers: Any
            if self.multiplier == "gaussian":
                multipliers = draw(draws, "normals", batch.n)
            else:
                rare = draw(draws, "words", batch.n).view(np.uint32) < int(_RARE_CHANCE * 2**32)
                multipliers = np.where(rare, math.sqrt(_RARE), -math.sqrt(_USUAL))
            drawn: FloatArray = batch.in_units()[:, None] * multipliers
            return drawn

        series = {"returns": as_days(returns)}
        return resample_days(days, series, stream="variance", n_resamples=n_resamples, rng=rng, fewest=2)

    def _variance_plan(self, shares: FloatArray, lengths: IntArray, log: bool) -> Plan:
        if self.multiplier == "gaussian":
            return LocalGaussianBootstrap()._variance_plan(shares, lengths, log)
        options = np.array([[log, _RARE, _USUAL, _RARE_CHANCE]])
        return Plan("wild_variance", len(lengths), shares.astype(np.float32), options)


@dataclass(frozen=True, kw_only=True)
class IIDBootstrap:
    """The day's returns, drawn independently with replacement (Goncalves and Meddahi 2009; Hounyo 2013, Table 2).

    Examples
    --------
    >>> set(hf.IIDBootstrap().resample([1.0, -2.0], rng=1).flat) == {1, -2}
    True
    """

    def resample(self, returns: Returns, *, n_resamples: int = 999, rng: Seed = None) -> Any:
        """Draw days, shaped as those of `LocalGaussianBootstrap.resample`."""
        given = {"returns": returns}
        drawn = resample_assets(_with_replacement, given, stream="variance", n_resamples=n_resamples, rng=rng, fewest=2)
        return drawn[0]

    def _variance_plan(self, shares: FloatArray, lengths: IntArray, log: bool) -> Plan:
        centred = (shares - 1 / len(lengths)).astype(np.float32)
        return Plan("iid_variance", len(lengths), centred, np.array([[float(log)]]))


@dataclass(frozen=True, kw_only=True)
class PairsBootstrap:
    """Pairs of simultaneous returns, drawn with replacement (Dovonon, Goncalves and Meddahi 2013).

    With it, `BetaInterval` is about another quantity: the slope of one regression over the whole day.

    Examples
    --------
    >>> days = hf.simulate.bivariate(1, 78, rng=1)
    >>> y, x = hf.PairsBootstrap().resample(days.y[0], days.x[0], n_resamples=199, rng=1)
    >>> y.shape
    (199, 78)
    """

    def resample(self, y: Returns, x: Returns, *, n_resamples: int = 999, rng: Seed = None) -> tuple[Any, ...]:
        """Draw days of both assets, each shaped as those of `LocalGaussianBootstrap.resample`."""
        given = {"y": y, "x": x}
        return resample_assets(_with_replacement, given, stream="beta", n_resamples=n_resamples, rng=rng, fewest=2)

    def _beta_plan(self, scores: FloatArray, squares: FloatArray) -> Plan:
        scaled = np.hstack([scores / np.abs(scores).max(axis=1, keepdims=True), squares])
        return Plan("pairs_beta", scores.shape[1], scaled.astype(np.float32), step_cost=2)


def _with_replacement(draws: Draws, *assets: Batch) -> FloatArray:
    n = assets[0].n
    positions = draw(draws, "words", n).view(np.uint32).astype(np.int64) * n >> 32
    return np.stack([np.take_along_axis(asset.in_units()[:, None], positions, axis=2) for asset in assets], axis=2)
