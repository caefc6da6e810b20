"""The activity index's interval and its test in one run, which estimates the index once."""

from dataclasses import dataclass

from hfboot._activity.procedures import ActivityInterval, ActivityTest
from hfboot._activity.variations import IndexEstimate
from hfboot._base.spans import ManyDays
from hfboot._base.types import Columns, FloatArray
from hfboot._engine.draws import Draws
from hfboot._engine.protocol import Output
from hfboot.results import IntervalResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IntervalAndPvalue(IntervalResult[ManyDays]):  # type: ignore[misc]  # mypy cannot see that results are frozen
    pvalue: FloatArray


@dataclass(frozen=True, kw_only=True)
class ActivityIntervalAndTest(ActivityInterval):
    """The two have one stream, so each gives the numbers that it gives alone."""

    stop_after: int | None = None  # for the test

    def _output(self) -> Output:
        return Output(IntervalAndPvalue)

    def _infer(self, draws: Draws, variations: IndexEstimate) -> Columns:
        test = ActivityTest(power=self.power, stop_after=self.stop_after)
        tested = test._infer(draws.stopping_after(self.stop_after), variations)  # noqa: SLF001
        return super()._infer(draws, variations) | {"pvalue": tested["pvalue"]}
