from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._activity import PowerVariations, check_power, moving_sums, power_variations
from hfboot._batch import Batch
from hfboot._checks import check_flag, check_integer, check_number
from hfboot._days import as_days
from hfboot._draws import Draws, Plan
from hfboot._stable import stable_plan
from hfboot._stable_moments import StableMoments
from hfboot._types import FloatArray, Returns, Seed
from hfboot.bootstraps._resample import resample_days

_FORMS = ("index", "scale", "log scale")  # in the order of src_c/kernels/activity.h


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
        power: float = 0.7,
        lag: int = 1,
        n_resamples: int = 999,
        rng: Seed = None,
    ) -> Any:
        """Draw n increments over ``lag`` steps. Calls that differ only in ``lag`` share their stable variates.

        With no ``index``, each day takes its own estimate at this ``power``, clamped to ``[2 power + 0.01, 2]``.
        Returns an array of shape (n_resamples, n) for one day, (days, n_resamples, n) for a matrix,
        and a list with one such array a day for `IntradayReturns`.
        """
        check_power(power)
        check_integer("lag", lag, 1)
        if index is not None:
            check_number("index", index, 0, 2, "(]")

        def days(draws: Draws, batch: Batch) -> FloatArray:
            options = np.zeros((len(batch.scale), 3))
            options[:, 0] = index or power_variations(batch.returns, power).clamped_index
            variates = draws.outputs(stable_plan(batch.n + lag - 1, options)).transpose(0, 2, 1)
            scale = batch.scale * 2 ** (-1 / options[:, 0])
            return (batch.returns * scale[:, None])[:, None] * moving_sums(variates, lag)

        return resample_days(
            days,
            {"returns": as_days(returns)},
            stream="local stable",
            n_resamples=n_resamples,
            rng=rng,
            fewest=3,
            degenerate="A draw is too large for float64. Choose a larger index.",
        )

    def _plan(
        self, form: str, variations: PowerVariations, index: FloatArray, moments: StableMoments, a: float, b: float
    ) -> Plan:
        """Plan replicates of the contrast a ln V(p, 1) + b ln V(p, 2), studentized as in equation 15."""
        weights = variations.terms / (variations.lag_1 * moments.mean)[:, None]
        options = np.empty((len(weights), 8))
        options[:, :5] = _FORMS.index(form), 0, variations.power, a, b
        options[:, 1] = index
        options[:, 5:] = np.transpose(moments.contrast_terms(a, b, moments.squared_mean))
        return Plan("activity", weights.shape[1], weights.astype(np.float32), options, step_cost=3)
