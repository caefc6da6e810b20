"""The local stable bootstrap: Hounyo and Varneskov (2015), equations 10 to 16."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._activity.joint import joint_replicates, joint_statistic
from hfboot._activity.variations import check_power, power_variations
from hfboot._base.checks import check_flag, check_integer, check_number
from hfboot._base.public import public
from hfboot._base.types import FloatArray, Seed
from hfboot._days.batch import Batch
from hfboot._days.days import CHUNK_VALUES, as_days
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws
from hfboot._engine.mapping import map_days
from hfboot._engine.resample import resample_days
from hfboot._nulls.stable import stable_plan
from hfboot._realized.blocks import moving_sums

USUAL_POWER = 0.7
_TOO_LARGE = "A draw is too large for float64. Choose a larger index."


@public
@dataclass(frozen=True, kw_only=True)
class LocalStableBootstrap:
    """Each return times independent stable variates (Hounyo and Varneskov 2015, equations 10 to 12).

    The increment over ``lag`` steps is ``r_i (S_i + ... + S_(i+lag-1))``, where ``S`` has the characteristic
    function ``exp(-|u|^index / 2)``.

    Parameters
    ----------
    impose_null : bool
        Whether `ActivityTest` draws with its null index (the paper's LSB 2) or with the day's estimate (LSB 1).
        Intervals have no null, and ignore it.

    References
    ----------
    Hounyo and Varneskov (2015), equations 10 to 12.

    Examples
    --------
    >>> day = hf.simulate.locally_stable(1, 78, index=1.7, rng=1).returns[0]
    >>> hf.LocalStableBootstrap().resample(day, lag=2, n_resamples=199, rng=1).shape
    (199, 78)
    """

    impose_null: bool = True

    def __post_init__(self) -> None:
        check_flag("impose_null", self.impose_null)

    def resample(
        self,
        returns: Returns,
        *,
        index: float | None = None,
        power: float = USUAL_POWER,
        lag: int = 1,
        n_resamples: int = 999,
        rng: Seed = None,
    ) -> Any:
        """Draw n increments over ``lag`` steps. Calls that differ only in ``lag`` share their stable variates.

        With no ``index``, each day takes its own estimate at this ``power``, clamped to ``[2 power + 0.01, 2]``.

        Returns
        -------
        numpy.ndarray or list
            Of shape (n_resamples, n) for one day and (days, n_resamples, n) for a matrix. For `IntradayReturns`, a list
            with an array a day.
        """
        check_power(power)
        check_integer("lag", lag, 1)
        if index is not None:
            check_number("index", index, 0, 2, "(]")

        def days(draws: Draws, batch: Batch) -> FloatArray:
            if index is None:
                indices = power_variations(batch.returns, power).clamped_index
            else:
                indices = np.full(len(batch.scale), float(index))
            return stable_days(draws, batch, indices, lag)

        return resample_days(
            days,
            {"returns": as_days(returns)},
            stream="local stable",
            n_resamples=n_resamples,
            rng=rng,
            fewest=3,
            degenerate=_TOO_LARGE,
        )

    def joint_statistic(
        self, returns: Returns, integrated_scale: float, *, index: float, power: float = USUAL_POWER
    ) -> Any:
        """Return the gaps of the power variations at lags 1 and 2 from their limits, studentized together.

        At the true ``index`` and ``integrated_scale`` the two are independent standard normals in the limit, so they
        test both at once. The root of their covariance is the symmetric one.

        Returns
        -------
        numpy.ndarray
            Of shape (2,) for one day, and (days, 2) for many.

        References
        ----------
        Hounyo and Varneskov (2015), equation 16.
        """
        check_number("index", index, 0, 2, "(]")
        check_power(power, index=index)
        check_number("integrated_scale", integrated_scale, 0)
        return map_days(
            lambda _, days: joint_statistic(days.returns, integrated_scale / days.scale**power, power, index),
            {"returns": as_days(returns)},
            fewest=3,
            shape=lambda n: (2,),
            degenerate="The statistic overflows. Give integrated_scale in the returns' units.",
        )

    def joint_replicates(
        self, returns: Returns, *, index: float, power: float = USUAL_POWER, n_resamples: int = 999, rng: Seed = None
    ) -> Any:
        """Draw replicates of `joint_statistic`, from the increments that `resample` gives with this seed.

        Returns
        -------
        numpy.ndarray
            Of shape (n_resamples, 2) for one day, and (days, n_resamples, 2) for many.

        References
        ----------
        Hounyo and Varneskov (2015), equations 14 and 15.
        """
        check_number("index", index, 0, 2, "(]")
        check_power(power, index=index)

        def pairs(draws: Draws, batch: Batch) -> FloatArray:
            plan = stable_plan(batch.n + 1, float(index))
            step = max(1, CHUNK_VALUES // batch.returns.size)
            parts = []
            for first in range(0, n_resamples, step):
                drawn = draws._replace(n_resamples=min(step, n_resamples - first)).outputs(plan, first)
                variates = drawn.transpose(0, 2, 1) / 2 ** (1 / index)  # scaled as in `stable_days`
                parts.append(joint_replicates(batch.returns, variates, power, index))
            return np.concatenate(parts, axis=1)

        return resample_days(
            pairs,
            {"returns": as_days(returns)},
            stream="local stable",
            n_resamples=n_resamples,
            rng=rng,
            fewest=3,
            shape=lambda n: (2,),
            ragged=False,
            degenerate=_TOO_LARGE,
        )


def stable_days(draws: Draws, batch: Batch, indices: FloatArray, lag: int) -> FloatArray:
    """Return r_i (S_i + ... + S_(i+lag-1)), as days x replicates x returns."""
    variates = draws.outputs(stable_plan(batch.n + lag - 1, indices)).transpose(0, 2, 1)
    scale = batch.scale * 2 ** (-1 / indices)  # the sampler's exponent is |u|^index, and ours half of that
    return (batch.returns * scale[:, None])[:, None] * moving_sums(variates, lag)
