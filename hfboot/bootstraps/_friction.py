import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._activity import PowerVariations
from hfboot._batch import Batch
from hfboot._blocks import block_lengths
from hfboot._cdf._distance import Distance
from hfboot._cdf._sample import Layout
from hfboot._checks import check_number
from hfboot._days import as_days
from hfboot._draws import Draws, Plan
from hfboot._kernels import smoothing, zeros
from hfboot._moments import absolute_moment
from hfboot._rounding import Rounding, rounding
from hfboot._types import BoolArray, FloatArray, Returns, Seed
from hfboot.bootstraps._local_gaussian import LocalGaussianBootstrap
from hfboot.bootstraps._resample import draw, resample_days
from hfboot.bootstraps._threshold import ThresholdBootstrap

_PLAIN = ThresholdBootstrap()


class Frictions(NamedTuple):
    """A day's returns over the root of the time that each spans, or zero for a zero return."""

    returns: FloatArray
    size: FloatArray  # their local root mean square
    tick: FloatArray  # in the same units
    moved: BoolArray
    span: FloatArray
    stale: FloatArray  # the chance that a zero here is a missed update
    doubt: FloatArray  # the mean square of that time over its squared mean

    def values(self) -> NDArray[np.float32]:
        """Return the kernels' values for whole days, in the returns' own units."""
        return _values(self.size, self.tick, np.sqrt(self.span) * self.moved, rounding(self.tick / self.size))

    def updated(self) -> BoolArray:
        """Mark all but the missed updates. Which zeros those are is unknown, so their expected number goes, evenly."""
        rounded = np.where(self.moved | ~(self.tick > 0), 0, 1 - self.stale).cumsum(axis=1)
        return np.asarray(self.moved | (np.diff(np.floor(rounded + 0.5), prepend=0) > 0))


def _values(size: FloatArray, tick: FloatArray, stretch: NDArray[Any], law: Rounding) -> NDArray[np.float32]:
    """Return rows for a size of ``unit |Z|``, or on a day with a tick ``unit max(1, round(slope |Z| + offset))``."""
    unit, slope = np.where(tick > 0, tick, size) * stretch, np.where(tick > 0, law.slope * size / tick, 0)
    return np.concatenate([unit, slope, law.offset], axis=1, dtype=np.float32)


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
        """Draw null days, shaped as those of `ThresholdBootstrap.resample`."""

        def days(draws: Draws, batch: Batch) -> FloatArray:
            frictions, z = self._frictions(batch), draw(draws, "normals", batch.n)
            unit, slope, offset = np.split(frictions.values()[:, None], 3, axis=2)
            ticks = np.copysign(np.maximum(1, np.rint(slope * np.abs(z) + offset)), z)
            return np.asarray(unit * batch.scale[:, None, None] * np.where(frictions.tick[:, None] > 0, ticks, z))

        return resample_days(
            days,
            {"returns": as_days(returns)},
            stream="jump",
            n_resamples=n_resamples,
            rng=rng,
            fewest=_PLAIN._fewest_returns(),
            degenerate="No two neighbouring returns are both non-zero, so there is no variance. Sample more coarsely.",
        )

    def _ticks(self, days: Batch) -> FloatArray:
        tick = np.empty(len(days.scale))
        if self.tick is None:
            zeros.find_tick(np.sort(np.abs(days.returns)), tick)
        else:
            tick[:] = self.tick / days.scale
        # A tick that leaves no zero, or that float32 cannot count in, is too fine to matter.
        return np.where((days.zero_share > 0) & (tick > 1e-6), tick, 0.0)

    def _frictions(self, days: Batch) -> Frictions:
        tick = self._ticks(days)[:, None]
        zero = np.abs(days.returns) <= 0.1 * tick
        returns = np.where(zero, 0.0, days.adjusted)
        tick = tick / (np.ones(returns.shape) if days.periodicity is None else days.periodicity)

        # The zeros that rounding does not explain are missed updates. Too few of those would raise false alarms,
        # and too many cost little power, so the estimate is raised by its standard error.
        rounded = rounding(tick / _local_size(returns)).zero_chance * (tick > 0)
        unexplained = (zero - rounded).sum(axis=1) + np.sqrt((rounded * (1 - rounded)).sum(axis=1))
        missed = (unexplained / (1 - rounded).sum(axis=1)).clip(0, 1)[:, None]
        span, mean_square = moments = np.empty((2, *returns.shape))
        stale = missed / (missed + (1 - missed) * rounded + 1e-300)
        zeros.spans(zero.view(np.uint8), stale, moments)
        stretch = np.sqrt(span)
        returns /= stretch
        return Frictions(
            returns, _local_size(returns) * ~zero, tick / stretch, ~zero, span, stale, mean_square / span**2
        )

    def _jump_plan(self, days: Batch, form: int) -> tuple[Plan, FloatArray, FloatArray]:
        """Plan replicates for the non-zero returns alone, which are returned too, with the factor on their BV."""
        frictions = self._frictions(days)
        returns, size, tick, doubt = _packed(frictions.moved, *frictions[:3], frictions.doubt)
        scale = np.sqrt((size * size).mean(axis=1, keepdims=True))
        size, tick = size / scale, tick / scale
        law = rounding(tick / size)

        # Centres as in Boot2. Non-zero sizes vary less than normal ones, which the factor undoes.
        mean, products = size * law.mean_size, (size[:, 1:] * size[:, :-1]).sum(axis=1)
        boost = products / _bipower(mean)
        last = np.take_along_axis(size, np.count_nonzero(returns, axis=1)[:, None] - 1, axis=1)[:, 0]
        options = np.empty((len(size), 5))
        options[:, :2] = form, days.n
        options[:, 2:] = np.transpose([products + (size[:, 0] ** 2 + last**2) / 2, tick[:, 0] > 0, boost])

        # Where the time is in doubt, the observed return is a mixture of scales, which lowers its mean size.
        observed_boost = products / _bipower(mean / np.sqrt(np.sqrt(np.sqrt(doubt))))
        return Plan("jump", days.n, _values(size, tick, returns != 0, law), options), returns, observed_boost

    def _power_variations(self, days: Batch, power: float) -> PowerVariations:
        """Return them with the missed updates taken out, and with what rounding hides in a zero put back."""
        frictions = self._frictions(days)
        updated = frictions.updated()
        # On a lattice the returns stay whole, so that opposite ticks still cancel.
        stretch = np.where(frictions.tick > 0, np.sqrt(frictions.span), 1)
        kept, returns, tick = _packed(updated, updated, frictions.returns * stretch, frictions.tick * stretch)
        terms = _lattice_power(returns, tick, power) * kept
        pairs = _lattice_power(returns[:, 1:] + returns[:, :-1], tick[:, 1:], power) * kept[:, 1:]
        lag_1, lag_2 = terms.sum(axis=1), pairs.sum(axis=1)
        # A price that only bounces between ticks has no index, least of all a low one.
        return PowerVariations(power, terms, lag_1, np.where(lag_2 > lag_1, lag_2, np.nan))

    def _variations(self, days: Batch, order: int) -> list[FloatArray]:
        """Return realized variance and the multipower variation of this order, with the same two corrections."""
        frictions = self._frictions(days)
        updated = frictions.updated()
        kept, returns, tick = _packed(updated, updated, frictions.returns, frictions.tick)
        count, products = kept.sum(axis=1), np.empty(len(kept))
        smoothing.mean_products(_lattice_power(returns, tick, 2 / order) * kept, order, 1, products)
        products *= np.where(count >= order, (days.n - order + 1) / (count - order + 1), np.nan)
        return [days.n * (returns**2).sum(axis=1) / count, days.n * products / absolute_moment(2 / order) ** order]

    def _gaussianity_plan(self, days: Batch, distance: Distance, layout: Layout) -> Plan:
        plan, frictions = LocalGaussianBootstrap()._gaussianity_plan(days, distance, layout), self._frictions(days)
        assert plan.options is not None
        options = plan.options.repeat(len(days.scale), axis=0)
        options[:, -1] = frictions.tick[:, 0] > 0
        return plan._replace(values=frictions.values(), options=options)


def _lattice_power(returns: FloatArray, tick: FloatArray, power: float) -> FloatArray:
    """Return |r|^p, and for a zero what Euler and Maclaurin's formula says that the lattice takes from their sum."""
    from scipy.special import zeta

    size = np.abs(returns)
    return np.where(size <= 0.5 * tick, -2 * zeta(-power) * tick**power, size**power)


def _bipower(sizes: FloatArray) -> FloatArray:
    return np.asarray(math.pi / 2 * (sizes[:, 1:] * sizes[:, :-1]).sum(axis=1))


def _packed(kept: BoolArray, *arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """Move each day's kept positions to its front."""
    order = (~kept).argsort(axis=1, kind="stable") + kept.shape[1] * np.arange(len(kept))[:, None]
    return [array.take(order) for array in arrays]


def _local_size(returns: FloatArray) -> FloatArray:
    """Return the root mean square of the non-zero returns in each one's block, thresholded as in the jump paper."""
    n, size = returns.shape[1], np.abs(returns)
    products = size[:, 1:] * size[:, :-1]
    bipower = math.pi / 2 * (n - 1) * products.sum(axis=1) / np.count_nonzero(products, axis=1)
    lengths = block_lengths(n, math.isqrt(n))
    moved = np.add.reduceat(size > 0, lengths.cumsum() - lengths, axis=1, dtype=np.int64)
    share = (np.maximum(moved, 1) / lengths).repeat(lengths, axis=1)
    return np.asarray(np.sqrt(_PLAIN._local_variance(returns, bipower) / share))
