"""One test of local Gaussianity for many days. docs/diffusion.md explains why it is not a mean of the daily ones."""

from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.public import public
from hfboot._days.intraday import IntradayReturns, Returns
from hfboot._days.panel import Panel
from hfboot._engine.pooling import PanelPooledResult, Pooled, PooledResult, Pooling, pooled_test
from hfboot._engine.protocol import Profiled
from hfboot._profile.profile import Profiles
from hfboot._realized.rotation import Contrast

_CONTRASTS = (Contrast(order=1, peak=6), Contrast(order=1, peak=9), Contrast(order=2, peak=12))
_SLOPES = (0.066, 0.092, 0.005)  # from simulation


@public
@dataclass(frozen=True, kw_only=True)
class PooledGaussianityTest(Profiled):
    """Test whether the returns of many days together are locally normal, apart from rare jumps.

    Two neighbouring normal returns point equally often in every direction, and no others do. Three contrasts of
    direction find tails that are too fat or too thin, but not skewness. Stale prices, ticks and a gently moving
    volatility are allowed for. Real volatility is rougher, and needs a profile. The statistic is Hotelling's over the
    days, so nothing is drawn. It is not in the papers.

    Parameters
    ----------
    profile : Profile or mapping, optional
        Its periodicity is taken out, and its roughness allowed for. It may be fitted on these same days.

    References
    ----------
    Hounyo and Varneskov (2018), for the hypothesis.

    Examples
    --------
    >>> days = hf.simulate.gaussianity_design(3, 250, 78, rng=1).returns
    >>> hf.PooledGaussianityTest().run(days).reject()
    True
    """

    profile: Profiles | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        self._check_profile()

    @overload
    def run(self, returns: Panel) -> PanelPooledResult: ...
    @overload
    def run(self, returns: ArrayLike | IntradayReturns) -> PooledResult: ...
    @overload
    def run(self, returns: Returns) -> Any: ...
    def run(self, returns: Returns) -> Any:
        """Pool 15 or more days, whose lengths may differ. A warning counts those that are left out.

        Returns
        -------
        PooledResult or PanelPooledResult
            One result for all the days. Many assets get one each.
        """
        pooling = Pooling(_CONTRASTS, _SLOPES, "can pass for tails that are too thin", self._conclude)
        return pooled_test(returns, pooling, self.profile)

    def _conclude(self, pooled: Pooled) -> PooledResult:
        from scipy.special import fdtrc

        days = pooled.days_used
        count = len(_CONTRASTS)
        statistic = float(pooled.contrasts @ np.linalg.solve(pooled.covariance, pooled.contrasts))
        f_ratio = statistic * (days - count) / (count * (days - 1))  # Hotelling's T^2 as Fisher's F
        return PooledResult(
            procedure=self,
            statistic=statistic,
            pvalue=float(fdtrc(count, days - count, f_ratio)),
            days_used=days,
            days_left_out=pooled.days_left_out,
        )
