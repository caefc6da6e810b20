"""The jump test of Jiang and Oomen (2008), from the gain of a hedged variance swap."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns, FloatArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws, Tail
from hfboot._engine.plans import sums_plan
from hfboot._jumps.classic import ClassicTest
from hfboot._nulls.asymptotic import normal_test
from hfboot._realized.moments import absolute_moment, jump_measures
from hfboot.results import TestResult

_SIXTH_MOMENT = 15
# Below this size, exp(r) less its first terms is summed as a series, which loses no digits.
_SMALL_RETURN = 0.01


@public
@dataclass(frozen=True, kw_only=True)
class JiangOomenTest(ClassicTest[TestResult[OneDay], TestResult[ManyDays], TestResult]):
    """Test each day for jumps, by comparing realized variance with the gain from hedging a variance swap.

    With ``SwV = 2 sum (exp(r) - 1 - r)``, the statistic is ``n BV (1 - RV / SwV) / sqrt(Omega)``, where ``Omega`` is a
    multipower estimate of the sixth moment. It has the sign of the jump, and both tails reject.

    That formula needs log returns in their natural units, not in percent, and ``Asymptotic()`` uses it. The bootstraps
    take its limit for small returns, ``1 - RV / SwV = sum r^3 / (3 RV)``, in which units do not matter.

    Parameters
    ----------
    order : {4, 6}
        The neighbouring returns in each product of ``Omega``.
    method, periodicity, profile, stop_after
        As in `JumpTest`. ``Asymptotic()`` is the test as published.

    References
    ----------
    Jiang and Oomen (2008).

    Examples
    --------
    >>> day = hf.simulate.heston(1, 390, rng=1).returns[0]
    >>> day[200] -= 0.01
    >>> result = hf.JiangOomenTest().run(day, rng=1)
    >>> result.pvalue, result.statistic < 0
    (0.001, True)
    """

    order: Literal[4, 6] = 4

    _stream = "jiang oomen"
    _shares_draws = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("order", self.order, 4)
        if self.order not in (4, 6):
            raise InputError(f"order must be 4 or 6, not {self.order}.")

    def _fewest_returns(self) -> int:
        return self.order + 2

    def _omega_constant(self, n: int) -> float:
        return _SIXTH_MOMENT / 9 * n**3 / absolute_moment(6 / self.order) ** self.order / (n - self.order - 1)

    def _statistic(self, returns: FloatArray, relative_gap: FloatArray) -> FloatArray:
        """Take ``relative_gap`` as 1 - RV / SwV."""
        n = returns.shape[1]
        products = np.ones((len(returns), n - self.order + 1))
        powers = np.abs(returns) ** (6 / self.order)
        for shift in range(self.order):
            products *= powers[:, shift : n - self.order + 1 + shift]
        omega = self._omega_constant(n) * products.sum(axis=1)
        return np.asarray(n * jump_measures(returns).bipower * relative_gap / np.sqrt(omega))

    def _as_published(self, days: Batch) -> Columns:
        r = days.adjusted * days.scale[:, None]
        series = r**3 / 3 * (1 + r / 4 * (1 + r / 5 * (1 + r / 6 * (1 + r / 7))))
        gap = np.where(np.abs(r) < _SMALL_RETURN, series, 2 * (np.expm1(r) - r) - r * r).sum(axis=1)  # SwV - RV
        # The other terms are of the normalised returns, and have one power of their scale less than this one.
        statistic = self._statistic(days.adjusted, gap / ((r * r).sum(axis=1) + gap) / days.scale)
        lower_tail = normal_test(-np.abs(statistic))
        return {"statistic": statistic, **lower_tail, "pvalue": 2 * lower_tail["pvalue"]}

    def _bootstrapped(self, draws: Draws, days: Batch, null_days: dict[str, Any]) -> Columns:
        r = days.adjusted
        statistic = self._statistic(r, (r * r * r).sum(axis=1) / (3 * (r * r).sum(axis=1)))
        inputs = null_days | {"order": self.order, "omega_constant": self._omega_constant(days.n)}
        # Rounding to a tick makes a day's terms its own, so such a day shares no draws.
        laws = np.zeros(len(r), np.int64)
        laws[null_days["on_ticks"]] = -1
        plan = sums_plan("jiang_oomen", days.n, inputs, step_cost=2, laws=laws)
        return {"statistic": statistic, **draws.test(plan, statistic, Tail.BOTH)}
