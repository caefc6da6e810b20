"""The test of jump spillover: Corradi, Distaso and Fernandes (2012)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer, check_method, check_number, check_stop
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd
from hfboot._base.pool import Pool
from hfboot._base.public import public
from hfboot._base.spans import OneDay, result_class
from hfboot._base.types import BoolArray, FloatArray, Progress, Seed, Workers
from hfboot._days.batch import screen_days
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws, Tail
from hfboot._engine.plans import Plan
from hfboot._engine.progress import as_reporter
from hfboot._engine.seeds import as_seed, stream_key
from hfboot._spillover.daily_jumps import DailyJumps, daily_jumps, matched, warn_of_short_windows
from hfboot._spillover.general import GeneralFit
from hfboot._spillover.methods import MoonBootstrap, Permutation
from hfboot._spillover.statistic import (
    Smoothing,
    Triples,
    fit_triples,
    mid_ranks,
    moon_plan,
    permutation_plans,
    untied_ranks,
)
from hfboot.results import Described, TestResult, own_fields

_FEWEST_DAYS = 100
_FEWEST_AFTER_JUMPS = 20
_MOST_SOURCES = 4
# Exact ties are common, and the ridge lets float32 magnify a replicate's rounding.
_TIES = (1e-3, 1e-9)


@result_class
class SpilloverResult(TestResult[OneDay]):
    """The result of `SpilloverTest`, with the fields of `TestResult`. There is one result for all the days.

    Attributes
    ----------
    days_used, days_left_out : int
        Days that both assets could use, whose ``dates`` are given if known, and all the others.
    target_jump_days, source_jump_days : int
        Days among those used whose jump variation is positive, after the noise floor. Any source counts.
    n : int
        Days in the statistic: the first ones serve only as a past, and ``after_jumps`` keeps few.
    zero_share : float
        The mean share of zeros in the target's input.
    status : str
        "ok"; or, with a p-value of one, "no jumps in the target", "no jumps in the source", or "too few jumps in the
        target" for ``after_jumps``.
    replicates, n_resamples
        Under both schemes of `Permutation`, those of the one with the larger p-value.
    """

    days_used: int
    days_left_out: int
    target_jump_days: int
    source_jump_days: int

    def to_pandas(self) -> "pd.DataFrame":
        """Return one row.

        Returns
        -------
        pandas.DataFrame
            With the test's outcome and its counts of days.
        """
        return pd.DataFrame([{name: getattr(self, name) for name in [*own_fields(type(self)), "status"]}])

    def _one_day(self) -> str:
        found = super()._one_day() + ("" if self.status == "ok" else f" ({self.status})")
        return (
            f"{found}\n  {self.days_used:,} days used and {self.days_left_out:,} left out; the target jumped on "
            f"{self.target_jump_days:,} and the source on {self.source_jump_days:,}"
        )


class _Outcome(NamedTuple):
    pvalue: float
    statistic: float
    replicates: NDArray[Any]
    used: int


@public
@dataclass(frozen=True, kw_only=True)
class SpilloverTest(Smoothing, Described):
    """Test whether one asset's daily jump variation depends on another's, given its own on the day before.

    ``D = h sum (F2_t - F1_t)^2`` compares local linear estimates of the target's conditional CDF with and without the
    source, on ranks (Corradi, Distaso and Fernandes 2012, equations 5 to 9). A rejection shows that the two series of
    jumps are dependent. It does not show which one drives the other.

    Parameters
    ----------
    method : Permutation or MoonBootstrap, optional
        By default ``Permutation()``. The paper's own test is ``method=MoonBootstrap(), noise_floor=None``.
    noise_floor : float or None
        Estimates within this many standard errors of zero count as no jump. With a floor and a window of one, the
        estimates also allow for stale prices and ticks, and a day with a long flat run is left out.
    window, order : int
        As in `hfboot.measures.jump_variation`.
    lag : int
        Days by which the source is delayed, for a market that closes later.
    after_jumps : bool
        Whether to use only the days after a jump of the target. That is less powerful, but holds its level when the
        target's past drives both assets. Jumps are then those that `JumpScan` finds at 1%, with no floor or window.
    stop_after : int, optional
        Stop drawing once this many replicates are as extreme as the statistic (Besag and Clifford 1991).
    bandwidth, bandwidth_exponent, marginal_bandwidth, marginal_bandwidth_exponent : float
        Over T days the fit with the source has ``h = bandwidth T^-bandwidth_exponent``, and the other likewise.
    ridge : float
        Added to the local variances of the regressors, in squared bandwidths.
    weight : callable, optional
        Maps the ranks of the target's past and of each source to each day's weight in ``D``.
    ranks : bool
        False takes the levels over their standard deviation, as the paper does. Use it with `Permutation`.
    kernel : {"epanechnikov", "quartic", "parzen"} or callable
        A function gives the kernel's shape on [0, 1]. All but the first are computed in NumPy, as several sources are.

    References
    ----------
    Corradi, Distaso and Fernandes (2012), equations 5 to 13.
    Besag and Clifford (1991), for ``stop_after``.

    Examples
    --------
    >>> pair = hf.simulate.two_assets(500, 390, cojump_share=0.6, rng=1)
    >>> hf.SpilloverTest().run(pair.target.returns, pair.source.returns, rng=1).reject()
    True
    """

    method: Permutation | MoonBootstrap | None = None
    noise_floor: float | None = 5.0
    window: int = 1
    order: int = 3
    lag: int = 0
    stop_after: int | None = None
    after_jumps: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_method(self.method, Permutation, MoonBootstrap)
        if self.noise_floor is not None:
            check_number("noise_floor", self.noise_floor, 0, brackets="[)")
        check_integer("window", self.window, 1)
        check_integer("order", self.order, 2)
        check_integer("lag", self.lag, 0)
        check_stop(self.stop_after)
        check_flag("after_jumps", self.after_jumps)
        if self.after_jumps and self.window != 1:
            raise InputError("window must be 1 with after_jumps, which scans the returns themselves. Leave it unset.")

    def run(
        self,
        target: Returns,
        source: Returns | Sequence[Returns],
        *,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        keep_replicates: bool = False,
        progress: Progress = False,
    ) -> SpilloverResult:
        """Test the target's jumps against the source's.

        Each is intraday returns (2-D, or `IntradayReturns`), or a 1-D series of daily jump variation, which is used as
        it is. They are matched on dates if both have them. A warning counts the days that are left out. The options are
        those of `JumpTest.run`, except that workers and progress go by replicates. A list of up to four sources tests
        them together.

        Returns
        -------
        SpilloverResult
            One result for all the days.
        """
        check_integer("n_resamples", n_resamples, 1)
        check_flag("keep_replicates", keep_replicates)
        check_memory(32 * int(n_resamples), "Use fewer resamples.")
        report = as_reporter(progress)
        seed = as_seed(rng)
        pool = Pool(workers)
        assets, left_out = self._matched_jumps(target, source)
        jumps = np.array([asset.above(None if self.after_jumps else self.noise_floor) for asset in assets])

        # The paper's A and B. The first has one day more, at its start, which serves only as a past.
        used = jumps.shape[1]
        start = max(1, self.lag)
        delayed = slice(start - self.lag, used - self.lag)
        a = jumps[0, start - 1 :]
        b = jumps[1:, delayed]
        chosen = a[:-1] > 0 if self.after_jumps else np.ones(len(a) - 1, bool)

        status = _status(a[1:][chosen], b[:, chosen])
        outcome = _Outcome(pvalue=1.0, statistic=0.0, replicates=np.zeros(n_resamples), used=0)
        if status == "ok":
            keys = screen_days([np.diff(each)[None] for each in (a, *b)], 1, stream_key("spillover", seed)).keys
            ranks = [mid_ranks(each.continuous[delayed][chosen]) for each in assets[1:] if each.continuous is not None]
            volatility = np.mean(ranks, axis=0) if ranks else None
            draws = Draws(keys, int(n_resamples), keep=True, pool=pool, report=report, stop_after=self.stop_after)
            with pool:
                outcome = self._calibrate(self._triples(a, b, chosen, keys), volatility, draws)
        return SpilloverResult(
            procedure=self,
            seed=seed,
            n_resamples=len(outcome.replicates),
            dates=assets[0].dates,
            replicates=read_only(outcome.replicates.astype(np.float64)) if keep_replicates else None,
            n=int(chosen.sum()),
            zero_share=float(assets[0].zero_share.mean()),
            status=status,
            statistic=outcome.statistic,
            pvalue=outcome.pvalue,
            resamples_used=outcome.used,
            days_used=used,
            days_left_out=left_out,
            target_jump_days=int(np.sum(jumps[0] > 0)),
            source_jump_days=int(np.sum((jumps[1:] > 0).any(axis=0))),
        )

    def _description(self) -> str:
        given = "on the days after its own" if self.after_jumps else "given its own of the day before"
        return f"Null: the target's jumps are independent of the source's, {given}."

    def _matched_jumps(self, target: Returns, source: Any) -> tuple[list[DailyJumps], int]:
        """Return the target's days and then each source's, and the number of days that were left out."""
        allow_for_zeros = self.after_jumps or (self.noise_floor is not None and self.window == 1)
        assets = [
            daily_jumps(each, name, self.window, self.order, allow_for_zeros=allow_for_zeros, by_scan=self.after_jumps)
            for name, each in {"target": target, **_named_sources(source)}.items()
        ]
        assets, left_out = matched(assets)
        used = len(assets[0].jumps)
        needed = _FEWEST_DAYS + max(1, self.lag)
        if used < needed:
            raise InputError(f"There are {used} usable days, and at least {needed} are needed. Pass more.")
        if not allow_for_zeros:
            warn_of_short_windows(assets, self.window)
        return assets, left_out

    def _triples(self, a: FloatArray, b: FloatArray, chosen: BoolArray, keys: NDArray[np.uint32]) -> Triples:
        """Put the chosen days on the statistic's scale, with a row for each source."""

        def scaled(values: FloatArray, stream: int) -> FloatArray:
            if not self.ranks:
                relative = values / (np.abs(values).max() or 1)
                return np.asarray(relative / (relative.std() or 1))
            return untied_ranks(values, keys, stream) if isinstance(self.method, MoonBootstrap) else mid_ranks(values)

        if self.after_jumps:
            y = scaled(a[1:][chosen], 0)
            past = scaled(a[:-1][chosen], 1 + len(b))
        else:
            target = scaled(a, 0)
            y = target[1:]
            past = target[:-1]
        sources = np.array([scaled(each[chosen], stream) for stream, each in enumerate(b, 1)])
        return Triples(y if self.ranks else mid_ranks(y), past, sources)  # only the order of y matters

    def _calibrate(self, days: Triples, volatility: FloatArray | None, draws: Draws) -> _Outcome:
        method = self.method or Permutation()
        if self.kernel != "epanechnikov" or len(days.source) > 1:
            general = GeneralFit(self, days)
            if isinstance(method, MoonBootstrap):
                return _outcome(general.centred(np.arange(len(days.y))), *general.moon(method, draws))
            distance = general.distance(days.source)
            schemes = general.permutations(method, volatility, draws)
        else:
            days = days._replace(source=days.source[0])
            fit = fit_triples(self, days, draws.pool)
            if isinstance(method, MoonBootstrap):
                return _outcome(fit.distance - fit.bias, draws, moon_plan(method, self, days))
            distance = fit.distance
            schemes = permutation_plans(method, self, days, fit, volatility, draws)
        return max((_outcome(distance, *scheme) for scheme in schemes), key=lambda outcome: outcome.pvalue)


def _named_sources(source: Any) -> dict[str, Returns]:
    """Tell a list of sources from a list of one source's days, which is far longer."""
    if not isinstance(source, list | tuple) or not 0 < len(source) <= _MOST_SOURCES or np.isscalar(source[0]):
        return {"source": source}
    return {f"source {place}": each for place, each in enumerate(source, 1)}


def _status(target: FloatArray, sources: FloatArray) -> str:
    if len(target) < _FEWEST_AFTER_JUMPS:
        return "too few jumps in the target"
    if not np.ptp(target):
        return "no jumps in the target"
    return "ok" if np.ptp(sources, axis=1).any() else "no jumps in the source"


def _outcome(statistic: float, draws: Draws, plan: Plan) -> _Outcome:
    found = draws.test(plan, np.array([statistic]), Tail.BOTH, _TIES)
    return _Outcome(found["pvalue"].item(), statistic, found["replicates"][0], found["resamples_used"].item())
