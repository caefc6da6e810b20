"""The jump test of Lee and Mykland (2008), from the largest return over the volatility before it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._base.checks import check_integer
from hfboot._base.public import public
from hfboot._base.spans import Counts, Floats, ManyDays, OneDay, Span, result_class
from hfboot._base.types import Columns
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._engine.protocol import Output
from hfboot._jumps.classic import ClassicTest
from hfboot._jumps.precision import smallest_pvalues, warn_of_few_resamples
from hfboot._profile.fine_grids import Trouble
from hfboot._realized.tail import under_tail
from hfboot.results import TestResult


@result_class
class LeeMyklandResult(TestResult[Span]):
    """The result of `LeeMyklandTest`: a `TestResult` with the ``jump_index`` and ``jump_return`` of its statistic."""

    jump_index: Counts
    jump_return: Floats


@public
@dataclass(frozen=True, kw_only=True)
class LeeMyklandTest(ClassicTest[LeeMyklandResult[OneDay], LeeMyklandResult[ManyDays], LeeMyklandResult]):
    """Test each day for a return that is large beside the bipower volatility of the returns before it.

    The statistic is the largest ``|r_i| / sqrt((pi / 2) sum |r_j r_(j-1)| / (K - 2))``, over the ``K - 1`` returns
    before return i. The window stays within the day, so its first ``K`` returns are not tested.

    Parameters
    ----------
    window : int, optional
        ``K``, at least 3. By default ``2 sqrt(n)``, rounded up.
    method, periodicity, profile, stop_after
        As in `JumpTest`. ``Asymptotic()`` is the test as published. With a profile, the p-value allows for the
        tail that it has learnt.

    References
    ----------
    Lee and Mykland (2008).

    Examples
    --------
    >>> day = hf.simulate.heston(1, 390, rng=1).returns[0]
    >>> day[200] += 0.01
    >>> result = hf.LeeMyklandTest().run(day, rng=1)
    >>> result.pvalue, result.jump_index
    (0.001, 200)
    """

    window: int | None = None

    _stream = "lee mykland"
    _misled_by = Trouble.HEAVY_TAILS

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window is not None:
            check_integer("window", self.window, 3)

    def _fewest_returns(self) -> int:
        return (self.window or 5) + 1

    def _output(self) -> Output:
        return Output(LeeMyklandResult)

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        warn_of_few_resamples(columns, by_asset)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        found = super()._compute(draws, days)
        if days.profiles is not None:
            found["pvalue"] = under_tail(found["pvalue"], days.n, days.profiles.each(lambda profile: profile.tail))
        return found | smallest_pvalues(days, draws.n_resamples)

    def _window(self, n: int) -> int:
        return self.window or math.ceil(2 * math.sqrt(n))

    def _observe(self, days: Batch) -> Columns:
        window = self._window(days.n)
        size = np.abs(days.adjusted)
        so_far = (size[:, 1:] * size[:, :-1]).cumsum(axis=1)
        products = so_far[:, window - 2 : -1] - so_far[:, : days.n - window]
        variance = math.pi / 2 * products / (window - 2)
        score = np.where(variance > 0, size[:, window:] / np.sqrt(variance), -np.inf)  # with no scale there is no test
        position = window + score.argmax(axis=1)
        jump = days.returns[np.arange(len(size)), position] * days.scale
        return {"statistic": score.max(axis=1), "jump_index": position, "jump_return": jump}

    def _as_published(self, days: Batch) -> Columns:
        observed = self._observe(days)
        # The largest of n normals' sizes tends to centre + G / root, where G has Gumbel's law.
        root = math.sqrt(2 * math.log(days.n))
        centre = root - (math.log(math.pi) + math.log(math.log(days.n))) / (2 * root)
        gumbel_tail = -np.expm1(-np.exp(-root * (observed["statistic"] - centre)))
        return observed | {"pvalue": gumbel_tail, "resamples_used": np.zeros(len(gumbel_tail), np.int64)}

    def _bootstrapped(self, draws: Draws, days: Batch, null_days: dict[str, Any]) -> Columns:
        observed = self._observe(days)
        window = self._window(days.n)
        inputs = null_days | {"window": window}
        plan = Plan("lee_mykland", days.n, inputs, scratch_vectors=days.n + window + 3, step_cost=2)
        return observed | draws.test(plan, observed["statistic"])
