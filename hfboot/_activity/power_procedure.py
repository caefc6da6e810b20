"""What the procedures that rest on power variations share."""

from dataclasses import dataclass
from typing import TypeVar

from hfboot._activity.local_stable import USUAL_POWER, LocalStableBootstrap
from hfboot._activity.variations import check_power
from hfboot._base.checks import check_method
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing
from hfboot._nulls.asymptotic import Asymptotic

FEWEST_RETURNS = 3
NO_INDEX = (
    "The returns bounce so much that their power variations at the two lags give no index. "
    "Sample more coarsely, or leave this day out."
)

_OfOne = TypeVar("_OfOne")
_OfMany = TypeVar("_OfMany")
_OfEither = TypeVar("_OfEither")


@dataclass(frozen=True, kw_only=True)
class PowerProcedure(OneAssetProcedure[_OfOne, _OfMany, _OfEither]):
    power: float = USUAL_POWER
    method: LocalStableBootstrap | Asymptotic | None = None

    _stream = "activity"

    def __post_init__(self) -> None:
        check_power(self.power)
        check_method(self.method, LocalStableBootstrap, Asymptotic)

    def _drawing(self) -> Drawing:
        return Drawing(not isinstance(self.method, Asymptotic), is_light=True)
