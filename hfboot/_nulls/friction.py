"""Null days with the observed day's zeros and tick. docs/frictions.md explains the model."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_number
from hfboot._base.public import public
from hfboot._base.types import FloatArray, Seed
from hfboot._days.batch import Batch
from hfboot._days.days import as_days
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws
from hfboot._engine.resample import draw, resample_days
from hfboot._nulls.threshold import FEWEST_FOR_JUMPS
from hfboot._realized.frictions import Frictions, fit_frictions
from hfboot._realized.rounding import Rounding, rounding


@public
@dataclass(frozen=True, kw_only=True)
class FrictionBootstrap:
    """Jump-free Gaussian days with the observed day's zeros, stale prices and tick. This is not in the papers.

    A null day is zero exactly where the observed one is. Its other returns are normals rounded to the tick, given
    that they are not zero, with the local variance of the observed ones times the time since the price's last update.
    On a day with no zeros it is `ThresholdBootstrap` for `JumpTest`, and `LocalGaussianBootstrap` for the
    Gaussianity test.

    Parameters
    ----------
    tick : float, optional
        The tick in the returns' units, so the price's tick over the price; zero says that there is none.
        By default each day's own is estimated from its smallest returns.

    Examples
    --------
    >>> day = hf.simulate.with_frictions(hf.simulate.two_factor(1, 390, rng=1).returns, stale=0.1, tick=0.5, rng=1)[0]
    >>> days = hf.FrictionBootstrap().resample(day, rng=1)
    >>> bool(np.all((days == 0) == (day == 0)))
    True
    """

    tick: float | None = None

    def __post_init__(self) -> None:
        if self.tick is not None:
            check_number("tick", self.tick, 0, brackets="[)")

    def resample(self, returns: Returns, *, n_resamples: int = 999, rng: Seed = None) -> Any:
        """Draw null days.

        Returns
        -------
        numpy.ndarray or list
            Of shape (n_resamples, n) for one day and (days, n_resamples, n) for a matrix. For `IntradayReturns`, a list
            with an array a day.
        """
        return resample_days(
            partial(friction_days, tick=self.tick),
            {"returns": as_days(returns)},
            stream="jump",
            n_resamples=n_resamples,
            rng=rng,
            fewest=FEWEST_FOR_JUMPS,
            degenerate="No two neighbouring returns are both non-zero, so there is no variance. Sample more coarsely.",
        )


def friction_days(draws: Draws, batch: Batch, *, tick: float | None) -> FloatArray:
    frictions = fit_frictions(batch, tick)
    z = draw(draws, "normals", batch.n)
    unit, slope, offset = (row[:, None] for row in whole_day_law(frictions))
    ticks = np.copysign(np.maximum(1, np.rint(slope * np.abs(z) + offset)), z)
    in_units = np.where(frictions.tick[:, None] > 0, ticks, z)
    return np.asarray(unit * batch.scale[:, None, None] * in_units)


class SizeLaw(NamedTuple):
    """Each null return's size: ``unit |Z|``, or on a day with a tick ``unit max(1, round(slope |Z| + offset))``."""

    unit: NDArray[np.float32]
    slope: NDArray[np.float32]
    offset: NDArray[np.float32]


def size_law(size: FloatArray, tick: FloatArray, stretch: NDArray[Any], rounded: Rounding) -> SizeLaw:
    """Return the law of non-zero returns with this root mean square and tick, each times its ``stretch``."""
    unit = np.where(tick > 0, tick, size) * stretch
    slope = np.where(tick > 0, rounded.slope * size / tick, 0)
    return SizeLaw(unit.astype(np.float32), slope.astype(np.float32), rounded.offset.astype(np.float32))


def whole_day_law(frictions: Frictions) -> SizeLaw:
    """Return the law of days with the observed zeros, in the returns' own units."""
    stretch = np.sqrt(frictions.span) * frictions.moved
    return size_law(frictions.size, frictions.tick, stretch, rounding(frictions.tick / frictions.size))
