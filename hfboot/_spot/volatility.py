"""The volatility at each time of the day, with a band. docs/spot.md explains both."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from hfboot._base.checks import check_choice, check_flag, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.types import Columns, FloatArray, IntArray, Progress, Seed, Workers
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.intraday import Returns
from hfboot._days.panel import as_market
from hfboot._days.periodicity import Periodicities
from hfboot._engine.candles import require_profile
from hfboot._engine.draws import Draws
from hfboot._engine.protocol import Listed, Needs, Output, Periodic, Procedure
from hfboot._engine.runner import Options, run
from hfboot._profile.profile import Profiles
from hfboot._realized.candle_variance import CandleVariance, candle_variance, warn_of_closes
from hfboot._realized.roughness import Roughness
from hfboot._realized.scores import FEWEST_TO_SCORE
from hfboot._spot.band import Aim, Band, bootstrap_band
from hfboot._spot.laws import OF_SQUARES, Law, Learnt, RandomWalk, best_bandwidth, with_doubt
from hfboot._spot.paths import POINT
from hfboot._spot.readings import of_candles, of_closes
from hfboot._spot.result import SpotVolatilityResult
from hfboot._spot.smoothing import KERNELS, Smoother, envelope

__all__ = ["SpotVolatility", "SpotVolatilityResult"]

# The kernel's standard deviation, in roots of the day's returns. It gives the least squared error at a roughness of 7.
_WIDTH = 0.6
_ROUGHNESS = 7.0
_DISPERSION_STEP = 0.05  # to which it is rounded, so that similar days share one bootstrap


@public
@dataclass(frozen=True, kw_only=True)
class SpotVolatility(Periodic, Procedure):
    """The volatility at each time of the day: the root of a kernel-weighted mean of squared returns, with a band.

    The band comes from Gaussian days whose volatility moves as the ``profile`` says, or else as a random walk. So it
    holds both the noise of few returns, and what the volatility may have moved within the kernel's reach. Real
    volatility is rougher than a random walk, so give a profile, above all for a uniform band.

    Parameters
    ----------
    bandwidth : float, optional
        In returns: the Gaussian kernel's standard deviation, or the others' reach. By default it suits the
        profile's roughness, and with no profile the kernel's standard deviation is ``0.6 sqrt(n)``.
    kernel : {"gaussian", "epanechnikov", "uniform"}
    side : {"both", "past"}
        With "past", each estimate uses only the returns up to and including its own.
    jumps : {"exclude", "include"}
        The jumps are those of `JumpScan`, or with "past" the returns that are far too large for the earlier ones.
    confidence_level : float
    uniform : bool
        Whether the band holds the whole day's path at once with that confidence, or each time's volatility.
    roughness : float
        With no profile, the variance of the log variance's change over a day. With zero, the band is for the
        kernel-weighted mean of the variance.
    periodicity : Periodicity or mapping, optional
        The returns are smoothed without this pattern, and it is then put back. That sharpens the open and the close.
    profile : Profile or mapping, optional
        Gives the periodicity and the roughness.
    estimator : {"realized", "range"}
        "range" smooths what each bar's high and low say of its variance, and needs a profile. Where that does not
        trust the candles, the closes stand in, with a `CandleWarning`.

    References
    ----------
    Kristensen (2010), for the estimator. The band is ours.

    Examples
    --------
    >>> day = np.random.default_rng(1).normal(0, 0.001, 390)
    >>> day[200] += 0.05
    >>> result = hf.SpotVolatility().run(day, rng=1)
    >>> bool(result.low[200] < 0.001 < result.high[200]), result.jumps_left_out
    (True, 1)
    """

    bandwidth: float | None = None
    kernel: Literal["gaussian", "epanechnikov", "uniform"] = "gaussian"
    side: Literal["both", "past"] = "both"
    jumps: Literal["exclude", "include"] = "exclude"
    confidence_level: float = 0.95
    uniform: bool = False
    roughness: float = _ROUGHNESS
    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)
    estimator: Literal["realized", "range"] = "realized"

    _stream = "spot"
    _is_misled_by_a_pattern = False  # which is part of what it estimates

    def __post_init__(self) -> None:
        if self.bandwidth is not None:
            check_number("bandwidth", self.bandwidth, 1)
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("side", self.side, ("both", "past"))
        check_choice("jumps", self.jumps, ("exclude", "include"))
        check_number("confidence_level", self.confidence_level, 0.5, 1, "[)")
        check_flag("uniform", self.uniform)
        check_number("roughness", self.roughness, 0, 30, "[]")
        check_choice("estimator", self.estimator, ("realized", "range"))
        self._check_periodicity()
        if self.profile is not None and self.roughness != _ROUGHNESS:
            raise InputError("A profile holds its own roughness. For another, pass periodicity=profile.periodicity.")
        if self.estimator == "range":
            require_profile(self.profile, "estimator='range'")
            if self.side == "past":
                raise InputError("Wicks are checked against later bars, so estimator='range' needs side='both'.")

    def run(
        self,
        returns: Returns,
        *,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        keep_replicates: bool = False,
        progress: Progress = False,
        independent_days: bool | None = None,
    ) -> Any:
        """Estimate each day's path. The arguments are those of `JumpTest.run`.

        A replicate is a null day's largest error, as a multiple of the pointwise band's reach.

        Returns
        -------
        SpotVolatilityResult or PanelResult
            The second for many assets.
        """
        tail = (1 - self.confidence_level) / 2
        check_integer("n_resamples", n_resamples, math.ceil(1 / tail - 1e-9) - 1)  # so that each tail holds one
        options = Options(n_resamples, rng, workers, keep_replicates, progress, independent_days)
        return run(self, {"returns": as_market(returns)}, options)

    def _description(self) -> str:
        kind = "uniform" if self.uniform else "pointwise"
        band = f"{kind} {100 * self.confidence_level:g}% band"
        if self.estimator == "range":
            return f"Spot volatility from candles, with a {band}."
        source = " from the past" if self.side == "past" else ""
        return f"Spot volatility{source}, with a {band}."

    def _needs(self) -> Needs:
        degenerate = "Only jumps lie within the kernel's reach of some return. Choose a wider bandwidth."
        return Needs(FEWEST_TO_SCORE, degenerate, refuses_flat_runs=True, extremes=self.estimator == "range")

    def _output(self) -> Output:
        return Output(SpotVolatilityResult, event_type=POINT, lists_every_return=True)

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        if self.estimator == "range":
            warn_of_closes(columns["_standing"], by_asset)

    def _compute(self, draws: Draws, days: Batch) -> Listed:
        count = len(days.scale)
        columns: Columns = {"bandwidth": np.empty(count), "jumps_left_out": np.empty(count, np.int64)}
        if draws.keep:
            columns["replicates"] = np.empty((count, draws.n_resamples))
        candles = None
        if self.estimator == "range":
            candles = candle_variance(days, with_jumps=self.jumps == "include", lists_bars=True)
            columns["_standing"] = candles.standing
        points = np.empty(days.returns.shape, POINT)
        points["day"], points["index"] = np.indices(points.shape)
        aim = Aim(self.confidence_level, self.uniform, follows_bursts=self.uniform and self.profile is not None)

        for law, rows in self._days_by_law(days, candles):
            alike = days.take(rows)
            smoother = Smoother(self.kernel, self._bandwidth(law, days.n), is_causal=self.side == "past")
            if candles is None or candles.standing[rows[0]]:
                readings = of_closes(alike, smoother, excludes_jumps=self.jumps == "exclude")
            else:
                readings = of_candles(alike, candles, rows, excludes_jumps=self.jumps == "exclude")
            variance = readings.smoothed(smoother)
            lower = upper = variance
            if aim.follows_bursts:
                lower, upper = envelope(readings.squares, variance, smoother)
            band = _bands(draws.take(rows), smoother, days.n, law, aim)
            volatility = _in_units(variance, alike)
            points["estimate"][rows] = volatility
            points["low"][rows] = _in_units(lower, alike) * band.low
            points["high"][rows] = np.where(volatility > 0, _in_units(upper, alike) * band.high, np.inf)
            columns["bandwidth"][rows] = np.where(np.isfinite(variance).all(axis=1), smoother.bandwidth, np.nan)
            columns["jumps_left_out"][rows] = readings.jumps_left_out
            if draws.keep:
                columns["replicates"][rows] = band.replicates
        return Listed(columns, points.ravel())

    def _days_by_law(self, days: Batch, candles: CandleVariance | None) -> Iterator[tuple[Law, IntArray]]:
        """Yield each law of null days, with the rows of the days that it serves."""
        if days.profiles is None:
            yield RandomWalk(self.roughness), np.arange(len(days.scale))
            return
        # A row a day: the fields of its roughness, and then its dispersion.
        laws = days.profiles.each(lambda past: (*with_doubt(past.roughness, past.days, has_candles=False), OF_SQUARES))
        if candles is not None:
            roughness = days.profiles.each(lambda past: with_doubt(past.roughness, past.days, has_candles=True))
            dispersion = np.round(candles.dispersion / _DISPERSION_STEP) * _DISPERSION_STEP
            laws = np.where(candles.standing[:, None], laws, np.column_stack([roughness, dispersion]))
        kinds, kind_of_day = np.unique(laws, axis=0, return_inverse=True)
        for kind, (*fields, of_one_bar) in enumerate(kinds.tolist()):
            yield Learnt(Roughness(*fields), of_one_bar), np.flatnonzero(kind_of_day.ravel() == kind)

    def _bandwidth(self, law: Law, n: int) -> float:
        if self.bandwidth is not None:
            return self.bandwidth
        if isinstance(law, Learnt):
            return best_bandwidth(law, self.kernel, self.side == "past", n)
        return _WIDTH * math.sqrt(n) / KERNELS[self.kernel].deviation


def _bands(draws: Draws, smoother: Smoother, n: int, law: Law, aim: Aim) -> Band:
    """Return a row for each day, or one for all where they share their draws."""
    seeds = [draws.seed] if draws.are_shared else [int.from_bytes(key.tobytes()) for key in draws.keys]
    bands = [bootstrap_band(smoother, n, law, aim, draws.n_resamples, seed) for seed in seeds]
    return Band._make(map(np.array, zip(*bands, strict=True)))


def _in_units(variance: FloatArray, days: Batch) -> FloatArray:
    """Return the volatility, with the day's scale and its pattern put back."""
    volatility: FloatArray = np.sqrt(variance) * days.scale[:, None]
    if days.periodicity is not None:
        volatility *= days.periodicity
    return volatility
