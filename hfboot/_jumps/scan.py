"""The scan of each return against the volatility around it. docs/scan.md gives the method."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_method
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns, FloatArray
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.periodicity import Periodicities
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing, Listed, Needs, Output, Periodic
from hfboot._jumps.cojumps import PanelScanResult
from hfboot._jumps.events import LARGEST_KEPT
from hfboot._jumps.precision import smallest_pvalues, warn_of_few_resamples
from hfboot._jumps.scan_result import EVENT, JumpScanResult, found_events, under_profile
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap
from hfboot._profile.fine_grids import Trouble
from hfboot._profile.profile import Profiles
from hfboot._realized.scores import (
    FEWEST_TO_SCORE,
    MEMORY,
    Scan,
    Surroundings,
    decay_for,
    described_scan,
    neighbour_sums,
    under_learnt_tail,
)

__all__ = ["JumpScan", "JumpScanResult", "found_events", "under_profile"]

_TROUBLES = Trouble.HEAVY_TAILS | Trouble.STALE_TICKS
_TROUBLES_DESPITE_A_PROFILE = Trouble.COARSE_TICKS | Trouble.NOISE | Trouble.RARE_MOVES


@public
@dataclass(frozen=True, kw_only=True)
class JumpScan(Periodic, OneAssetProcedure[JumpScanResult[OneDay], JumpScanResult[ManyDays], JumpScanResult]):
    """Find each day's jumps, their times and their sizes.

    A return's score is its size over the volatility of its neighbours on both sides, with other jumps left out. Its
    p-value is the chance that a jump-free day has any return so surprising. Stale prices and ticks are allowed for.

    Parameters
    ----------
    periodicity : Periodicity or mapping, optional
        The scan then sees each return over its time of day's factor.
    profile : Profile or mapping, optional
        In place of ``periodicity``. The p-values then allow for the tail that it has learnt, too.
    method : Asymptotic or LocalGaussianBootstrap, optional
        By default ``Asymptotic()``, which takes Student's law with the day's own degrees of freedom, draws nothing, and
        reaches the far tail. The bootstrap draws days with the observed path of volatility, and compares scores alone.

    References
    ----------
    Lee and Mykland (2008), for the largest locally standardized return. The scales and the calibration are ours.

    Examples
    --------
    >>> day = hf.simulate.heston(1, 390, rng=1).returns[0]
    >>> day[200] += 0.01
    >>> result = hf.JumpScan().run(day)
    >>> result.pvalue < 1e-8, result.jump_index
    (True, 200)
    """

    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)
    method: Asymptotic | LocalGaussianBootstrap | None = None

    _stream = "scan"

    def __post_init__(self) -> None:
        self._check_periodicity()
        check_method(self.method, Asymptotic, LocalGaussianBootstrap)

    def _description(self) -> str:
        return "Null: the price did not jump."

    def _needs(self) -> Needs:
        degenerate = (
            "Too few returns are non-zero to tell the volatility around each. "
            "Sample more coarsely, or leave this day out."
        )
        misled_by = _TROUBLES if self.profile is None else _TROUBLES_DESPITE_A_PROFILE
        return Needs(FEWEST_TO_SCORE, degenerate, refuses_flat_runs=True, misled_by=misled_by)

    def _drawing(self) -> Drawing:
        simulates = isinstance(self.method, LocalGaussianBootstrap)
        return Drawing(simulates, is_light=not simulates)

    def _output(self) -> Output:
        return Output(JumpScanResult, PanelScanResult, event_type=EVENT)

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        warn_of_few_resamples(columns, by_asset)

    def _compute(self, draws: Draws, days: Batch) -> Listed:
        count = len(days.scale)
        drawn = {}
        kept: Any = slice(None)
        if draws.n_resamples:
            squares, weights = np.empty((2, *days.returns.shape))
            found, around = described_scan(days, squares, weights)
            replicates = draws.replicates(_plan(squares, weights))
            found = found._replace(pvalue=_bootstrap_pvalues(found, replicates))
            kept = found.pvalue <= LARGEST_KEPT
            kept[found.likeliest] = True
            drawn = draws.kept(replicates) | smallest_pvalues(days, draws.n_resamples)
        else:
            found, around = described_scan(days)
        found = under_learnt_tail(found, days)

        likeliest = found.likeliest
        position = found.position[likeliest]
        columns = {
            "statistic": found.score[likeliest],
            "pvalue": np.where(np.isfinite(found.roughness), found.pvalue[likeliest], np.nan),
            "resamples_used": np.full(count, draws.n_resamples, np.int64),
            "jump_index": position,
            "jump_return": days.returns[np.arange(count), position] * days.scale,
            **drawn,
        }
        return Listed(columns, _events(days, found, around)[kept])


def _bootstrap_pvalues(found: Scan, largest_scores: NDArray[np.float32]) -> FloatArray:
    """Return (1 + the null days with a score as large) / (1 + all null days), for each listed return."""
    pairs = zip(found.day, found.score, strict=True)
    milder = np.array([np.count_nonzero(largest_scores[day] < score) for day, score in pairs])
    return np.asarray(1 - milder / (1 + largest_scores.shape[1]))


def _plan(squares: FloatArray, weights: FloatArray) -> Plan:
    """Plan the largest scores of Gaussian days. Their volatility is a closer mean, in which each return counts too."""
    n = squares.shape[1]
    close = decay_for(MEMORY / 2, n)
    nearby_squares = squares + close * neighbour_sums(squares, close)
    nearby_weights = weights + close * neighbour_sums(weights, close)
    variance = nearby_squares / nearby_weights
    is_tested = weights > 0
    decay = decay_for(MEMORY, n)
    inputs = {
        "variance": (is_tested * variance / variance.mean(axis=1, keepdims=True)).astype(np.float32),
        "weight": weights.astype(np.float32),
        "mass": neighbour_sums(weights, decay).astype(np.float32),
        "decay": decay,
    }
    return Plan("largest_score", n, inputs, scratch_vectors=2 * n + 4, step_cost=2)


def _events(days: Batch, found: Scan, around: Surroundings) -> NDArray[np.void]:
    units = days.scale[found.day]
    events = np.empty(len(units), EVENT)
    events["day"] = found.day
    events["index"] = found.position
    events["return"] = days.returns[found.day, found.position] * units
    events["score"] = found.score
    events["pvalue"] = found.pvalue
    events["reverted"] = around.reverted
    events["volatility_before"] = np.sqrt(around.variance_before) * units
    events["volatility_after"] = np.sqrt(around.variance_after) * units
    return events
