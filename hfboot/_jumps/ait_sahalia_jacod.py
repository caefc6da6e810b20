"""The jump test of Ait-Sahalia and Jacod (2009), from power variations at two steps."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._base.checks import check_integer, check_number
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns, FloatArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws, Tail
from hfboot._engine.plans import Plan
from hfboot._jumps.classic import ClassicTest
from hfboot._nulls.asymptotic import normal_test
from hfboot._profile.fine_grids import Trouble
from hfboot._realized.moments import absolute_moment, jump_measures
from hfboot.results import TestResult


@public
@dataclass(frozen=True, kw_only=True)
class AitSahaliaJacodTest(ClassicTest[TestResult[OneDay], TestResult[ManyDays], TestResult]):
    """Test each day for jumps, by comparing a high power variation at two sampling steps.

    ``S = sum |k-step returns|^p / sum |r|^p`` tends to ``k^(p/2 - 1)`` with no jump, and to one with a jump. The
    statistic is its gap from the first over a standard error from the returns under a threshold. Low values reject.

    Parameters
    ----------
    power : float
        ``p``, above 2 and at most 8.
    step : int
        ``k``, at least 2. Returns after the last whole step are left out of the numerator.
    threshold, threshold_exponent : float
        The standard error uses the returns up to ``threshold sqrt(BV) n^-threshold_exponent``.
    method, periodicity, profile, stop_after
        As in `JumpTest`. ``Asymptotic()`` is the test as published.

    References
    ----------
    Ait-Sahalia and Jacod (2009).

    Examples
    --------
    >>> day = hf.simulate.heston(1, 390, rng=1).returns[0]
    >>> day[200] += 0.02
    >>> hf.AitSahaliaJacodTest().run(day, rng=1).reject()
    True
    """

    power: float = 4.0
    step: int = 2
    threshold: float = 4.0
    threshold_exponent: float = 0.47

    _stream = "ait sahalia jacod"
    _misled_by = Trouble.FAST_VOLATILITY | Trouble.NOISE | Trouble.COARSE_TICKS

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("power", self.power, 2, 8, "(]")
        check_integer("step", self.step, 2)
        check_number("threshold", self.threshold, 0, math.inf, "(]")
        check_number("threshold_exponent", self.threshold_exponent, 0, 0.5)

    def _fewest_returns(self) -> int:
        return 2 * self.step

    def _variance_constant(self) -> float:
        """Return the paper's M(p, k), times the moments that turn power variations into integrals of the volatility."""
        from scipy.special import hyp2f1

        p = self.power
        k = self.step
        moment = absolute_moment(p)
        double_moment = absolute_moment(2 * p)
        # E |U|^p |U + sqrt(k - 1) V|^p, for two normals whose squared correlation is 1 / k.
        cross_moment = k ** (p / 2) * moment**2 * hyp2f1(-p / 2, -p / 2, 0.5, 1 / k)
        m = k ** (p - 2) * ((1 + k) * double_moment + (k - 1) * moment**2) - 2 * k ** (p / 2 - 1) * cross_moment
        return float(m / double_moment)

    def _threshold(self, n: int) -> float:
        return float(self.threshold * n**-self.threshold_exponent)

    def _statistic(self, days: Batch) -> FloatArray:
        returns = days.adjusted
        p = self.power
        k = self.step
        terms = np.abs(returns) ** p
        moves = returns[:, : days.n // k * k].reshape(len(returns), -1, k).sum(axis=2)
        ratio = (np.abs(moves) ** p).sum(axis=1) / terms.sum(axis=1)
        threshold = self._threshold(days.n) * np.sqrt(jump_measures(returns).bipower)
        kept = terms * (np.abs(returns) <= threshold[:, None])
        error = np.sqrt(self._variance_constant() * (kept * kept).sum(axis=1)) / kept.sum(axis=1)
        return np.asarray((ratio - k ** (p / 2 - 1)) / error)

    def _as_published(self, days: Batch) -> Columns:
        statistic = self._statistic(days)
        return {"statistic": statistic, **normal_test(statistic)}

    def _bootstrapped(self, draws: Draws, days: Batch, null_days: dict[str, Any]) -> Columns:
        statistic = self._statistic(days)
        constants = {
            "power": self.power,
            "step": self.step,
            "threshold": self._threshold(days.n),
            "variance_constant": self._variance_constant(),
        }
        plan = Plan("ait_sahalia_jacod", days.n, null_days | constants, scratch_vectors=days.n + 3, step_cost=2)
        return {"statistic": statistic, **draws.test(plan, statistic, Tail.LOWER)}
