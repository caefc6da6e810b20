"""The bootstraps that Hounyo (2013) compares with, none of which uses blocks."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from hfboot._base.checks import check_choice
from hfboot._base.public import public
from hfboot._base.types import FloatArray, Seed
from hfboot._days.batch import Batch
from hfboot._days.days import as_days
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws
from hfboot._engine.resample import draw, resample_assets, resample_days, with_replacement

# The two values of the two-point multiplier's square.
RARE = (31 + math.sqrt(186)) / 25
USUAL = (31 - math.sqrt(186)) / 25
RARE_CHANCE = 1 / 2 - 3 / math.sqrt(186)


@public
@dataclass(frozen=True, kw_only=True)
class WildBootstrap:
    """Each return times an independent multiplier (Goncalves and Meddahi 2009; Hounyo 2013, Table 2).

    Parameters
    ----------
    multiplier : {"two-point", "gaussian"}
        The two-point multiplier's square is ``(31 + sqrt(186)) / 25`` with probability ``1/2 - 3 / sqrt(186)``,
        and otherwise ``(31 - sqrt(186)) / 25``. The Gaussian one gives the local Gaussian bootstrap with blocks of 1.

    References
    ----------
    Goncalves and Meddahi (2009).
    Hounyo (2013), Table 2.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> hf.VarianceInterval(method=hf.WildBootstrap()).run(day, rng=1).block_size
    1
    """

    multiplier: Literal["two-point", "gaussian"] = "two-point"

    def __post_init__(self) -> None:
        check_choice("multiplier", self.multiplier, ("two-point", "gaussian"))

    def resample(self, returns: Returns, *, n_resamples: int = 999, rng: Seed = None) -> Any:
        """Draw whole days.

        Returns
        -------
        numpy.ndarray or list
            Of shape (n_resamples, n) for one day and (days, n_resamples, n) for a matrix. For `IntradayReturns`, a list
            with an array a day.
        """
        series = {"returns": as_days(returns)}
        days = partial(wild_days, multiplier=self.multiplier)
        return resample_days(days, series, stream="variance", n_resamples=n_resamples, rng=rng, fewest=2)


@public
@dataclass(frozen=True, kw_only=True)
class IIDBootstrap:
    """The day's returns, drawn independently with replacement (Goncalves and Meddahi 2009; Hounyo 2013, Table 2).

    References
    ----------
    Goncalves and Meddahi (2009).
    Hounyo (2013), Table 2.

    Examples
    --------
    >>> set(hf.IIDBootstrap().resample([1.0, -2.0], rng=1).flat) == {1, -2}
    True
    """

    def resample(self, returns: Returns, *, n_resamples: int = 999, rng: Seed = None) -> Any:
        """Draw whole days.

        Returns
        -------
        numpy.ndarray or list
            Of shape (n_resamples, n) for one day and (days, n_resamples, n) for a matrix. For `IntradayReturns`, a list
            with an array a day.
        """
        given = {"returns": returns}
        drawn = resample_assets(with_replacement, given, stream="variance", n_resamples=n_resamples, rng=rng, fewest=2)
        return drawn[0]


def wild_days(draws: Draws, batch: Batch, *, multiplier: str) -> FloatArray:
    multipliers: Any
    if multiplier == "gaussian":
        multipliers = draw(draws, "normals", batch.n)
    else:
        rare = draw(draws, "raw_words", batch.n).view(np.uint32) < int(RARE_CHANCE * 2**32)
        multipliers = np.where(rare, math.sqrt(RARE), -math.sqrt(USUAL))
    drawn: FloatArray = batch.in_units()[:, None] * multipliers
    return drawn
