from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer, check_method, check_number, check_stop
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.spans import OneDay, result_class
from hfboot._base.types import FloatArray, Progress, Seed, Workers
from hfboot._days.batch import screen_days
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws, Tail
from hfboot._engine.plans import Plan
from hfboot._engine.pool import Pool
from hfboot._engine.progress import as_reporter
from hfboot._engine.seeds import as_seed, stream_key
from hfboot._spillover.daily_jumps import daily_jumps, matched, warn_of_short_windows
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
        Days among those used whose jump variation is positive, after the noise floor.
    n : int
        Days in the statistic: the first ones serve only as a past.
    zero_share : float
        The mean share of zeros in the target's input.
    status : str
        "ok", or "no jumps in the target" or "no jumps in the source", which give a p-value of one.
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
    stop_after : int, optional
        Stop drawing once this many replicates are as extreme as the statistic (Besag and Clifford 1991).
    bandwidth, bandwidth_exponent, marginal_bandwidth, marginal_bandwidth_exponent : float
        Over T days the fit with the source has ``h = bandwidth T^-bandwidth_exponent``, and the other likewise.
    ridge : float
        Added to the local variances of the regressors, in squared bandwidths.
    weight : callable, optional
        Maps the ranks of the target's past and of the source to each day's weight in ``D``.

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

    def __post_init__(self) -> None:
        super().__post_init__()
        check_method(self.method, Permutation, MoonBootstrap)
        if self.noise_floor is not None:
            check_number("noise_floor", self.noise_floor, 0, brackets="[)")
        check_integer("window", self.window, 1)
        check_integer("order", self.order, 2)
        check_integer("lag", self.lag, 0)
        check_stop(self.stop_after)

    def run(
        self,
        target: Returns,
        source: Returns,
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
        those of `JumpTest.run`, except that workers and progress go by replicates.

        Returns
        -------
        SpilloverResult
            One result for all the days.
        """
        check_integer("n_resamples", n_resamples, 1)
        check_flag("keep_replicates", keep_replicates)
        check_memory(32 * int(n_resamples), "Use fewer resamples.")
        report, seed, pool = as_reporter(progress), as_seed(rng), Pool(workers)
        allow_for_zeros = self.noise_floor is not None and self.window == 1
        first, second, left_out = matched(
            daily_jumps(target, "target", self.window, self.order, allow_for_zeros=allow_for_zeros),
            daily_jumps(source, "source", self.window, self.order, allow_for_zeros=allow_for_zeros),
        )
        used, start = len(first.jumps), max(1, self.lag)
        if used - start < _FEWEST_DAYS:
            raise InputError(
                f"There are {used} usable days, and at least {_FEWEST_DAYS + start} are needed. Pass more."
            )
        if not allow_for_zeros:
            warn_of_short_windows([first, second], self.window)
        all_a, all_b = first.above(self.noise_floor), second.above(self.noise_floor)
        delayed = slice(start - self.lag, used - self.lag)
        a, b = all_a[start - 1 :], all_b[delayed]

        quiet = "target" if not np.ptp(a[1:]) else "source" if not np.ptp(b) else None
        outcome = _Outcome(1.0, 0.0, np.zeros(n_resamples), 0)
        if quiet is None:
            keys = screen_days([np.diff(a)[None], np.diff(b)[None]], 1, stream_key("spillover", seed)).keys
            volatility = None if second.continuous is None else second.continuous[delayed]
            with pool:
                outcome = self._calibrate(
                    a, b, volatility, Draws(keys, int(n_resamples), True, pool, report, self.stop_after)
                )
        return SpilloverResult(
            procedure=self,
            seed=seed,
            n_resamples=len(outcome.replicates),
            dates=first.dates,
            replicates=read_only(outcome.replicates.astype(np.float64)) if keep_replicates else None,
            n=len(b),
            zero_share=float(first.zero_share.mean()),
            status="ok" if quiet is None else f"no jumps in the {quiet}",
            statistic=outcome.statistic,
            pvalue=outcome.pvalue,
            resamples_used=outcome.used,
            days_used=used,
            days_left_out=left_out,
            target_jump_days=int(np.sum(all_a > 0)),
            source_jump_days=int(np.sum(all_b > 0)),
        )

    def _description(self) -> str:
        return "Null: the target's jumps are independent of the source's, given its own of the day before."

    def _calibrate(self, a: FloatArray, b: FloatArray, volatility: FloatArray | None, draws: Draws) -> _Outcome:
        method = self.method or Permutation()
        if isinstance(method, MoonBootstrap):
            days = Triples.of(untied_ranks(a, draws.keys, 0), untied_ranks(b, draws.keys, 1))
            fit = fit_triples(self, days, draws.pool)
            return _outcome(fit.distance - fit.bias, moon_plan(method, self, days), draws)
        days = Triples.of(mid_ranks(a), mid_ranks(b))
        fit = fit_triples(self, days, draws.pool)
        plans = permutation_plans(method, self, days, fit, volatility, draws)
        outcomes = (_outcome(fit.distance, plan, draws._replace(n_resamples=count)) for plan, count in plans)
        return max(outcomes, key=lambda outcome: outcome.pvalue)


def _outcome(statistic: float, plan: Plan, draws: Draws) -> _Outcome:
    found = draws.test(plan, np.array([statistic]), Tail.BOTH, _TIES)
    return _Outcome(found["pvalue"].item(), statistic, found["replicates"][0], found["resamples_used"].item())
