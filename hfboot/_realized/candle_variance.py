"""A day's variance from its candles, with its error, or else why the closes must stand in. See docs/candles.md."""

from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import filled
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.warning_kinds import CandleWarning
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.status import on_days
from hfboot._realized import _candles
from hfboot._realized.blocks import cube_root_block
from hfboot._realized.candles import FEWEST_BARS, ODD_ZERO_WICKS, REASONS, SCRATCH_ROWS, share_removed, shortfall

# A candle's variance over its squared mean: 0.27 for a Brownian bar, and more with the shortfall of few trades.
_DISPERSION = 0.28
_DISPERSION_OF_SHORTFALL = 0.6
# How far a factor wanders after its history has ended, which that history cannot show.
_WANDERING = 0.03
# Candles and closes that differ by this many standard errors do not describe the same prices.
_AT_ODDS = 5.5
# A factor is stale if over at least so many days they differ by this share, and by so many standard errors.
_DAYS_TO_TELL = 10
_STALE_GAP = 0.12
_SURE = 4.0

_CAUSES = REASONS | {
    "missing": "there are no highs and lows, which load_days takes from a file of bars",
    "short day": f"there are fewer than {FEWEST_BARS} bars",
    "flat day": "far more wicks have no length than in the profile's history, as in a halt or on a thin day",
    "at odds": "the highs and lows disagree with the closes",
}
# A day's standing is zero if its candles are used, and else the number of the cause.
_STANDINGS = {cause: number for number, cause in enumerate(["", *_CAUSES])}


class CandleVariance(NamedTuple):
    """For each day, in the units of its batch. Where ``standing`` is not zero, the other fields mean nothing."""

    standing: IntArray
    total: FloatArray
    block_errors: FloatArray  # the variance that chance gives the total, in each block of n^(1/3) bars
    other_error: FloatArray  # the variance that the factor, the jumps and the doubtful wicks give it
    dispersion: FloatArray  # the variance of one bar's estimate, over its squared mean
    gap: FloatArray  # by what share the squared returns exceed the candles; zero where those are not used
    # For each bar, if they were asked for.
    of_bars: FloatArray | None
    jump_weights: FloatArray | None  # from 0 for a smooth bar to 1 for a jump


class _Learnt(NamedTuple):
    """The fields of each day's `CandleFactor`."""

    standing: FloatArray
    factor: FloatArray
    slope: FloatArray
    typical_size: FloatArray
    factor_error: FloatArray
    slope_error: FloatArray
    correlation: FloatArray
    zero_wicks: FloatArray
    noise: FloatArray
    drift: FloatArray


class _Sums(NamedTuple):
    """For each day. The four in the middle weigh each bar by one less its weight as a jump."""

    total: FloatArray
    doubt: FloatArray  # the variance that jumps and doubtful wicks give the total
    smooth: FloatArray  # the candles times their factors
    candles: FloatArray
    calm_candles: FloatArray  # the candles times their calmness
    squares: FloatArray  # of the returns
    zero_wicks: FloatArray


def candle_variance(days: Batch, *, with_jumps: bool, lists_bars: bool = False) -> CandleVariance:
    """Take days that carry their profiles, their periodicity, and their highs and lows if they have any."""
    assert days.profiles is not None
    count, n = days.returns.shape
    block_size = cube_root_block(n)
    learnt = _Learnt._make(np.ascontiguousarray(days.profiles.each(_fields).T))
    dispersion = _DISPERSION + _DISPERSION_OF_SHORTFALL * shortfall(learnt.factor, learnt.slope)
    sums = _Sums._make(np.full((len(_Sums._fields), count), np.nan))
    block_errors = np.zeros((count, n // block_size))
    of_bars = np.zeros((count, n)) if lists_bars else None
    jump_weights = np.zeros((count, n)) if lists_bars else None
    if days.highs is not None and days.lows is not None and n >= FEWEST_BARS and not learnt.standing.all():
        _candles.variances(
            days.returns,
            highs=days.highs,
            lows=days.lows,
            periodicity=np.ones((count, n)) if days.periodicity is None else days.periodicity,
            typical_size=learnt.typical_size / days.scale,
            factor=learnt.factor,
            slope=learnt.slope,
            dispersion=dispersion,
            with_jumps=with_jumps,
            block_size=block_size,
            scratch=np.empty((SCRATCH_ROWS, n)),
            of_bars=of_bars,
            jump_weights=jump_weights,
            block_errors=block_errors,
            **sums._asdict(),
        )
    ratio = (1 - share_removed(learnt.noise) * learnt.noise) * sums.squares / sums.smooth
    # A squared return has the relative variance 2, of which a candle shares its own.
    ratio_variance = (2 - dispersion) * block_errors.sum(axis=1) / dispersion / sums.smooth**2
    standing = _standing(days, learnt, sums.zero_wicks, ratio, np.sqrt(ratio_variance))
    gap = np.where(standing == 0, ratio - 1, 0)

    # The day's closes tell a little of its own factor, and the more so the more bars it has.
    factor_variance = _factor_variance(learnt, sums)
    say = factor_variance / (factor_variance + ratio_variance)
    total = sums.total + say * gap * sums.smooth
    other_error = sums.doubt + (1 - say) * factor_variance * sums.smooth**2
    if of_bars is not None:
        of_bars *= (total / sums.total)[:, None]
    return CandleVariance(standing, total, block_errors, other_error, dispersion, gap, of_bars, jump_weights)


def _fields(profile: Any) -> list[float]:
    candles = profile.candles
    standing = _STANDINGS.get(candles.reason, _STANDINGS["no candles"])
    return [float(standing), *(getattr(candles, name) for name in _Learnt._fields[1:])]


def _factor_variance(learnt: _Learnt, sums: _Sums) -> FloatArray:
    """Return the relative variance of a day's factor, from the error of the fitted line and from drift."""
    of_factor = learnt.factor_error * sums.candles / sums.smooth
    of_slope = learnt.slope_error * (sums.calm_candles - sums.candles) / sums.smooth
    of_line = of_factor**2 + of_slope**2 + 2 * learnt.correlation * of_factor * of_slope
    return np.asarray(of_line + learnt.drift**2 + _WANDERING**2)


def _standing(days: Batch, learnt: _Learnt, zero_wicks: FloatArray, ratio: FloatArray, error: FloatArray) -> IntArray:
    """``ratio`` is that of the squared returns to the candles, and ``error`` its standard error."""
    if days.highs is None:
        return filled(len(days.scale), _STANDINGS["missing"])
    score = 3 * (np.cbrt(ratio) - 1) / error  # the cube root of a sum of squares is nearly normal
    causes = [
        (learnt.standing > 0, learnt.standing.astype(np.int64)),
        (days.n < FEWEST_BARS, _STANDINGS["short day"]),
        (np.isnan(zero_wicks), _STANDINGS["missing"]),
        (zero_wicks > learnt.zero_wicks + ODD_ZERO_WICKS, _STANDINGS["flat day"]),
        (~(np.abs(score) <= _AT_ODDS), _STANDINGS["at odds"]),
    ]
    return np.asarray(np.select(*zip(*causes, strict=True)))


def warn_of_closes(standing: IntArray, by_asset: ByAsset) -> None:
    """Warn, once for each cause, of the days on which the closes stand in for the candles."""
    if not np.count_nonzero(standing):
        return
    totals = by_asset.counts()
    for cause, sentence in _CAUSES.items():
        counts = by_asset.counts(standing == _STANDINGS[cause])

        def message(asset: int, counts: IntArray = counts, sentence: str = sentence) -> str:
            return f"{on_days(counts[asset], totals[asset])} the closes stand in for the candles, since {sentence}."

        by_asset.warn(counts > 0, CandleWarning, message)


def warn_of_stale_factors(gap: FloatArray, standing: IntArray, by_asset: ByAsset) -> None:
    """Warn of the assets whose candles and closes have drifted apart, as after a change of spread or of vendor."""
    if len(gap) < _DAYS_TO_TELL:
        return
    counts = by_asset.counts(standing == 0)
    sums = by_asset.sums(gap)
    mean = sums / np.maximum(counts, 1)
    spread = by_asset.sums(gap**2) - sums * mean
    is_sure = sums**2 >= _SURE**2 * spread
    is_stale = (counts >= _DAYS_TO_TELL) & (np.abs(mean) > _STALE_GAP) & is_sure

    def message(asset: int) -> str:
        return (
            f"Over {counts[asset]:,} days the squared returns differ by {mean[asset]:+.0%} from the variance of the "
            "candles, so the profile no longer fits them. Fit it on days that are nearer to these."
        )

    by_asset.warn(is_stale, CandleWarning, message)
