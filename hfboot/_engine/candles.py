"""Each day's variance from its candles, for the measures and the forecasts."""

from typing import Any

import numpy as np

from hfboot._base.checks import check_choice
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.container import Days
from hfboot._engine.estimators import Jumps
from hfboot._engine.mapping import map_days, shaped_like
from hfboot._profile.profile import Profiles
from hfboot._realized.candle_variance import candle_variance, warn_of_closes, warn_of_stale_factors
from hfboot._realized.continuous import continuous_part
from hfboot._realized.scores import FEWEST_TO_SCORE


def require_profile(profile: Profiles | None, what: str) -> None:
    if profile is None:
        raise InputError(
            f"{what} needs a profile, since what highs and lows say of the variance differs from asset to asset. "
            "Pass profile=hf.Profile.fit(history), fitted on 20 or more days of bars."
        )


def range_variances(days: Days, profile: Profiles, *, jumps: Jumps = "include", workers: int = 1) -> Any:
    """Return a value a day, shaped as a measure's. Realized variance stands in where it must, with a warning."""
    check_choice("jumps", jumps, ("include", "exclude"))

    def of_batch(_: object, batch: Batch) -> FloatArray:
        found = candle_variance(batch, with_jumps=jumps == "include")
        variance = found.total
        if found.standing.any():
            closes = batch.take(found.standing > 0)
            if jumps == "exclude":
                closes = continuous_part(closes)
            variance[found.standing > 0] = np.sum(closes.returns**2, axis=1)
        return np.column_stack([variance * batch.scale**2, found.standing, found.gap])

    table = map_days(
        of_batch,
        {"returns": days},
        fewest=FEWEST_TO_SCORE if jumps == "exclude" else 1,
        shape=lambda _: (3,),
        zeros_give=0.0,
        degenerate="The variance overflows on this day. Rescale the returns, or leave the day out.",
        workers=workers,
        profile=profile,
        extremes=True,
    )
    variance, standing, gap = np.reshape(table if days.assets is None else days.assets.gather(table), (-1, 3)).T
    usable = variance > 0
    by_asset = ByAsset.of(days.assets, len(days)).take(usable)
    warn_of_closes(standing[usable], by_asset)
    warn_of_stale_factors(gap[usable], standing[usable], by_asset)
    return shaped_like(days, variance.copy())
