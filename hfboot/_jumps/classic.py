"""What the classic jump tests share: their options, and the null days that calibrate them."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

import numpy as np

from hfboot._base.checks import check_method, check_stop
from hfboot._base.types import Columns
from hfboot._days.batch import Batch
from hfboot._days.periodicity import Periodicities
from hfboot._engine.draws import Draws
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing, Needs, Output, Periodic
from hfboot._engine.zeros import USE_THE_DEFAULT, by_zeros
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.friction import FrictionBootstrap, whole_day_law
from hfboot._nulls.threshold import ThresholdBootstrap, fewest_returns, null_variance
from hfboot._profile.fine_grids import Trouble
from hfboot._profile.profile import Profiles
from hfboot._realized.frictions import fit_frictions
from hfboot.results import TestResult

_OfOne = TypeVar("_OfOne")
_OfMany = TypeVar("_OfMany")
_OfEither = TypeVar("_OfEither")

_PAPERS = ThresholdBootstrap()


@dataclass(frozen=True, kw_only=True)
class ClassicTest(Periodic, OneAssetProcedure[_OfOne, _OfMany, _OfEither]):
    method: FrictionBootstrap | ThresholdBootstrap | Asymptotic | None = None
    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)
    stop_after: int | None = None

    _shares_draws: ClassVar[bool] = False
    _misled_by: ClassVar[Trouble] = Trouble.NONE

    def __post_init__(self) -> None:
        check_method(self.method, FrictionBootstrap, ThresholdBootstrap, Asymptotic)
        self._check_periodicity()
        check_stop(self.stop_after)

    def _description(self) -> str:
        return "Null: the price did not jump."

    def _as_published(self, days: Batch) -> Columns:
        """Return the statistic and its asymptotic p-value."""
        raise NotImplementedError

    def _bootstrapped(self, draws: Draws, days: Batch, null_days: dict[str, Any]) -> Columns:
        """Return the statistic and its p-value. ``null_days`` are the first inputs of its kernel."""
        raise NotImplementedError

    def _fewest_returns(self) -> int:
        """Return what the statistic itself needs."""
        raise NotImplementedError

    def _needs(self) -> Needs:
        of_method = fewest_returns(self.method) if isinstance(self.method, ThresholdBootstrap) else 0
        is_as_published = isinstance(self.method, ThresholdBootstrap | Asymptotic)
        return Needs(
            fewest_returns=max(self._fewest_returns(), of_method),
            degenerate="Too few neighbouring returns are non-zero, or the returns are too large to be log returns. "
            "Sample more coarsely, or leave this day out.",
            refuses_flat_runs=not is_as_published,
            remedy_for_zeros=USE_THE_DEFAULT if is_as_published else None,
            misled_by=self._misled_by,
        )

    def _drawing(self) -> Drawing:
        return Drawing(not isinstance(self.method, Asymptotic), self._shares_draws, self.stop_after)

    def _output(self) -> Output:
        return Output(TestResult)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        if isinstance(self.method, Asymptotic):
            return self._as_published(days)
        method = self.method or FrictionBootstrap()

        def without_zeros(draws: Draws, days: Batch) -> Columns:
            variance = null_variance(method if isinstance(method, ThresholdBootstrap) else _PAPERS, days)
            unit = np.sqrt(variance / variance.mean(axis=1, keepdims=True)).astype(np.float32)
            return self._bootstrapped(draws, days, {"unit": unit, "slope": None, "offset": None, "on_ticks": False})

        if isinstance(method, ThresholdBootstrap):
            return without_zeros(draws, days)

        def with_zeros(draws: Draws, days: Batch) -> Columns:
            frictions = fit_frictions(days, method.tick)
            law = whole_day_law(frictions)
            typical = np.sqrt((frictions.size**2).mean(axis=1, keepdims=True))
            law = law._replace(unit=(law.unit / typical).astype(np.float32))  # high powers must fit in float32
            return self._bootstrapped(draws, days, law._asdict() | {"on_ticks": frictions.tick[:, 0] > 0})

        return by_zeros(draws, days, without_zeros, with_zeros)
