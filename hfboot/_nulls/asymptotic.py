"""The method that takes a statistic's limit for its law."""

from dataclasses import dataclass

import numpy as np

from hfboot._base.public import public
from hfboot._base.types import Columns, FloatArray
from hfboot._realized.moments import normal_cdf


@public
@dataclass(frozen=True, kw_only=True)
class Asymptotic:
    """The statistic's limiting distribution, as the textbooks give it.

    At real sample sizes most of its tests reject too often, and its intervals are too short.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> hf.JumpTest(method=hf.Asymptotic()).run(day).n_resamples
    0
    """


def normal_test(statistic: FloatArray) -> Columns:
    """Reject in the lower tail."""
    return {"pvalue": normal_cdf(statistic), "resamples_used": np.zeros(len(statistic), dtype=np.int64)}
