"""One activity index for many days. docs/diffusion.md explains why it is not a mean of the daily ones."""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.checks import check_number
from hfboot._base.public import public
from hfboot._base.spans import result_class
from hfboot._base.types import FloatArray
from hfboot._days.intraday import IntradayReturns, Returns
from hfboot._days.panel import Panel
from hfboot._engine.pooling import PanelPooledResult, Pooled, PooledResult, Pooling, pooled_test
from hfboot._engine.protocol import Profiled
from hfboot._nulls.stable import standard_stable
from hfboot._profile.profile import Profiles
from hfboot._realized.rotation import NEIGHBOURS, Contrast

_CONTRAST = Contrast(order=1, peak=6)
_SLOPE = 0.066  # from simulation
_INDICES = np.linspace(2, 1, 21)
_SCALES = 2**13  # local scales that are simulated for each index
_SCALES_KEPT = 2**8  # means of those in sorted groups, over which the limit is averaged


@result_class
class PooledActivityResult(PooledResult):
    """The result of `PooledActivityTest`: a `PooledResult` with the ``index``, and its interval ``low`` to ``high``."""

    index: float
    low: float
    high: float

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n  index {self.index:.3f}, from {self.low:.3f} to {self.high:.3f}"


@public
@dataclass(frozen=True, kw_only=True)
class PooledActivityTest(Profiled):
    """Test whether many days together are a diffusion, and estimate one activity index for them.

    Two neighbouring returns of a diffusion point equally often in every direction. Those of a pure-jump process lie
    nearer the axes, by an amount that gives the index. Rare jumps, stale prices, ticks and a gently moving volatility
    are allowed for. Real volatility is rougher, and needs a profile. The statistic is Student's t over the days, so
    nothing is drawn. It is not in the papers.

    Parameters
    ----------
    null_index : float
        From 1 to 2. A lower index rejects.
    confidence_level : float
        Of the index's interval, which is not cut off at 2.
    profile : Profile or mapping, optional
        Its periodicity is taken out, and its roughness allowed for. It may be fitted on these same days.

    References
    ----------
    Hounyo and Varneskov (2015), for the model and the index.

    Examples
    --------
    >>> days = hf.simulate.locally_stable(250, 78, index=1.5, rng=1).returns
    >>> result = hf.PooledActivityTest().run(days)
    >>> result.reject(), result.low < 1.5 < result.high
    (True, True)
    """

    null_index: float = 2.0
    confidence_level: float = 0.95
    profile: Profiles | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        check_number("null_index", self.null_index, 1, 2, "[]")
        check_number("confidence_level", self.confidence_level, 0, 1)
        self._check_profile()

    @overload
    def run(self, returns: Panel) -> PanelPooledResult: ...
    @overload
    def run(self, returns: ArrayLike | IntradayReturns) -> PooledActivityResult: ...
    @overload
    def run(self, returns: Returns) -> Any: ...
    def run(self, returns: Returns) -> Any:
        """Pool 15 or more days, whose lengths may differ. A warning counts those that are left out.

        Returns
        -------
        PooledActivityResult or PanelPooledResult
            One result for all the days. Many assets get one each.
        """
        pooling = Pooling([_CONTRAST], [_SLOPE], "raises the activity index and hides a low one", self._conclude)
        return pooled_test(returns, pooling, self.profile)

    def _conclude(self, pooled: Pooled) -> PooledActivityResult:
        from scipy.special import stdtr, stdtrit

        contrast = pooled.contrasts[0]
        error = math.sqrt(pooled.covariance[0, 0])
        degrees = pooled.days_used - 1
        under_null = np.interp(-self.null_index, -_INDICES, _stable_contrasts())  # negated, so that they rise
        statistic = (under_null - contrast) / error
        reach = stdtrit(degrees, (1 + self.confidence_level) / 2) * error
        return PooledActivityResult(
            procedure=self,
            statistic=float(statistic),
            pvalue=float(stdtr(degrees, statistic)),
            days_used=pooled.days_used,
            days_left_out=pooled.days_left_out,
            index=_index_of(contrast),
            low=_index_of(contrast + reach),
            high=_index_of(contrast - reach),
        )


def _index_of(contrast: float) -> float:
    """Invert the table, and continue it in a straight line beyond its ends."""
    table = _stable_contrasts()
    row = int(table.searchsorted(contrast).clip(1, len(table) - 1))
    slope = (_INDICES[row] - _INDICES[row - 1]) / (table[row] - table[row - 1])
    return float(_INDICES[row] + slope * (contrast - table[row]))


@cache
def _stable_contrasts() -> FloatArray:
    """Return the contrast's limit for independent stable returns of each index.

    Given the local scale, the weight is a product of powers and normal densities, so the limit needs only
    m_k = E z^(2k) exp(-z^2 / 2) of one return. Parseval's formula gives those from its characteristic function.
    """
    nodes, node_weights = np.polynomial.legendre.leggauss(64)
    root = 1.5 * (nodes + 1)  # of the frequency, which smooths the cusp at zero
    # The Fourier transform of z^(2k) exp(-z^2 / 2) is (-1)^k He_2k(u) exp(-u^2 / 2), up to a factor that cancels.
    hermite = np.polynomial.hermite_e.hermevander(root**2, 6)[:, 2::2] * [-1, 1, -1]
    transforms = hermite * (node_weights * root * np.exp(-(root**4) / 2))[:, None]
    contrasts = []
    for index in _INDICES:
        sizes = np.abs(standard_stable(index, 0, _SCALES * NEIGHBOURS, seed=0, continuous=False))
        scales = np.sort(sizes.reshape(_SCALES, NEIGHBOURS).mean(axis=1))
        scales = scales.reshape(_SCALES_KEPT, -1).mean(axis=1)
        units = scales * math.sqrt(math.pi / 2 * _CONTRAST.peak / (2 * _CONTRAST.degree))  # of z
        characteristic = np.exp(-((root**2 / units[:, None]) ** index))  # scales x frequencies
        m1, m2, m3 = np.einsum("sf,fk->ks", characteristic, transforms)
        contrasts.append(1.5 - 4 * np.sum(m2 * m2) / np.sum(m1 * m3 + m2 * m2))
    return np.array(contrasts)
