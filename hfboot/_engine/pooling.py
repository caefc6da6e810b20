"""One answer from many days: contrasts of pairs of returns, with errors from their spread between the days."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import FineGridWarning, NoiseWarning, PartialDataWarning, RoughVolatilityWarning
from hfboot._days.assets import for_each, naming, some_of
from hfboot._days.batch import Batch
from hfboot._days.container import Days
from hfboot._days.intraday import Returns
from hfboot._days.panel import as_market
from hfboot._engine.mapping import map_days
from hfboot._engine.pooled_results import PanelPooledResult, PooledResult
from hfboot._profile.matching import profiles_of
from hfboot._profile.profile import Profiles
from hfboot._realized.rotation import FEWEST_FOR_PAIRS, LAG_WEIGHTS, LAGS, Contrast, pair_sums
from hfboot._realized.roughness import Roughness, fit_roughness

__all__ = ["PanelPooledResult", "Pooled", "PooledResult", "Pooling", "pooled_test"]

_FEWEST_DAYS = 15
_MOST_ZEROS = 1 / 3
# A correlation c between neighbouring returns lowers a contrast of order 1 by about this times c^2.
_CORRELATION_COST = 0.4
# How the volatility moves within one return cannot be seen. At worst it does not average out there at all. The bias is
# taken to lie this share of the way to that case, give or take the next. The last is the doubt in each slope.
_UNSEEN = 0.08
_DOUBT_OF_UNSEEN = 0.32
_DOUBT_OF_SLOPE = 0.1
# With no profile, a rejection at the first level is doubted if this Hurst index or less lifts it above the second.
_LEVEL = 0.05
_CLEAR = 0.01
_ROUGH = 0.25
# A tick, in typical returns, is about this times the odds of a zero. Up to the next, millions of returns show no bias.
_TICK_OF_ODDS = 1.5
_HARMLESS_TICK = 0.45


class Pooled(NamedTuple):
    contrasts: FloatArray
    covariance: FloatArray
    days_used: int
    days_left_out: int


class Pooling(NamedTuple):
    """What a test pools. The first contrast must be of order 1."""

    contrasts: Sequence[Contrast]
    slopes: Sequence[float]  # of each contrast, in the variance of the log variance's change within a pair
    effect_of_noise: str
    conclude: Callable[[Pooled], PooledResult]


def pooled_test(returns: Returns, pooling: Pooling, profile: Profiles | None) -> Any:
    """Pool one asset's days, or each asset's of many, and conclude from them."""
    days = as_market(returns)
    _check_count(int(np.diff(days.asset_offsets).max()), "")
    profiles = None if profile is None else profiles_of(profile, days)
    sums = _daily_sums(days, pooling.contrasts, profile)

    def of_asset(number: int, own_sums: FloatArray) -> PooledResult:
        plain = _pooled(own_sums, pooling.effect_of_noise)
        pooled = plain if profiles is None else _allowing_for(profiles[number].roughness, plain, pooling.slopes)
        result = pooling.conclude(pooled)
        if result.pvalue <= _LEVEL and plain.contrasts[0] < 0:
            _warn_of_ticks(float(np.nanmean(own_sums[:, -1])))
        elif result.pvalue <= _LEVEL and profiles is None:
            _warn_if_rough(days if days.assets is None else days.asset(number), plain, pooling)
        return result

    if days.assets is None:
        return of_asset(0, sums)
    assets = days.assets
    sums = assets.gather(sums)

    def attempt(number: int) -> PooledResult | InputError:
        try:
            return of_asset(number, sums[assets.rows(number)])
        except InputError as error:
            return error

    found = for_each(attempt, assets.numbers)
    results = {symbol: outcome for symbol, outcome in found.items() if isinstance(outcome, PooledResult)}
    failed = [symbol for symbol in found if symbol not in results]
    if failed:
        reason = naming(failed[:1], str(found[failed[0]]))
        if not results:
            raise InputError(reason)
        warn(f"{len(failed):,} of {len(found):,} assets got NaN: {some_of(failed)}. {reason}", PartialDataWarning)
    return PanelPooledResult(results, dict(zip(assets.symbols, np.diff(assets.offsets).tolist(), strict=True)))


def _daily_sums(days: Days, contrasts: Sequence[Contrast], profile: Profiles | None) -> FloatArray:
    """Return each day's sums over pairs, then the agreement of its signs and its share of zeros; NaN with no pair."""

    def daily(_: object, batch: Batch) -> FloatArray:
        sums = pair_sums(batch.adjusted, contrasts)
        signs = np.sign(batch.returns)
        agreement = (signs[:, 1:] * signs[:, :-1]).mean(axis=1)
        agreement[~sums[..., 1].any(axis=(1, 2))] = np.nan
        return np.column_stack([sums.reshape(len(sums), -1), agreement, batch.zero_share])

    found: FloatArray = map_days(
        daily,
        {"returns": days},
        fewest=FEWEST_FOR_PAIRS,
        shape=lambda n: (2 * len(contrasts) * len(LAGS) + 2,),
        degenerate="Too few neighbouring returns are non-zero. Sample more coarsely.",
        profile=profile,
    )
    return found


def _pooled(found: FloatArray, effect_of_noise: str) -> Pooled:
    total = len(found)
    found = found[~np.isnan(found[:, 0])]
    used = len(found)
    _check_count(used, " usable")
    # Each of these is days x contrasts x lags. A contrast at a lag is a ratio of sums over the days.
    values, weights = np.moveaxis(found[:, :-2].reshape(used, -1, len(LAGS), 2), -1, 0)
    with np.errstate(all="ignore"):
        ratios = values.sum(axis=0) / weights.sum(axis=0)
        influence = (values - ratios * weights) / weights.sum(axis=0)  # of each day on a ratio, to first order
        errors = (influence * LAG_WEIGHTS).sum(axis=2)
    covariance = (errors[:, :, None] * errors[:, None]).sum(axis=0) * used / (used - 1)
    if not (np.isfinite(covariance).all() and np.linalg.eigvalsh(covariance)[0] > 1e-20):
        raise InputError("These days are all alike, or their prices hardly move. Pass other days, or sample coarsely.")
    agreement, zero_share = found[:, -2:].mean(axis=0)
    correlation = np.sin(np.pi / 2 * agreement)  # from signs, which jumps cannot sway
    if zero_share > _MOST_ZEROS:
        warn(
            f"{zero_share:.0%} of the returns are zero. A tick so coarse {effect_of_noise}. Sample more coarsely.",
            NoiseWarning,
        )
    elif _CORRELATION_COST * correlation**2 > np.sqrt(covariance[0, 0]) / 2:
        warn(
            f"Neighbouring returns have a correlation of {correlation:.2f}, as noisy or smoothed prices do, which "
            f"{effect_of_noise}. Sample more coarsely.",
            NoiseWarning,
        )
    return Pooled((ratios * LAG_WEIGHTS).sum(axis=1), covariance, used, total - used)


def _allowing_for(roughness: Roughness, pooled: Pooled, slopes: Sequence[float]) -> Pooled:
    """Take out the bias that a rough volatility leaves, and count what is unknown of it as error."""
    changes = roughness.changes(LAGS)
    left = np.sum(changes * LAG_WEIGHTS)  # what the weights on the lags fail to cancel
    unaveraged = np.power(LAGS, 2 * roughness.hurst)
    at_worst = np.ptp(changes) * np.sum(unaveraged * LAG_WEIGHTS) / np.ptp(unaveraged)
    unseen = max(at_worst - left, 0)
    bias = max(left + _UNSEEN * unseen, 0) * np.array(slopes)
    variance = roughness.error**2 + (_DOUBT_OF_UNSEEN * unseen) ** 2
    doubt = variance * np.outer(slopes, slopes) + np.diag(_DOUBT_OF_SLOPE * bias) ** 2
    return pooled._replace(contrasts=pooled.contrasts - bias, covariance=pooled.covariance + doubt)


def _warn_if_rough(days: Days, pooled: Pooled, pooling: Pooling) -> None:
    """Warn if the days' own roughness is plain, and puts a rejection in doubt."""
    (roughness,) = fit_roughness(days)
    allowing = _allowing_for(roughness, pooled, pooling.slopes)
    matters = pooled.contrasts[0] - allowing.contrasts[0] > np.sqrt(pooled.covariance[0, 0]) * 2 / 3
    pvalue = pooling.conclude(allowing).pvalue
    if roughness.hurst < _ROUGH and matters and pvalue > _CLEAR:
        warn(
            "The volatility of these days is rough, which passes for fat tails. Allowing for it, the p-value is about "
            f"{pvalue:.2f}. Pass profile=hf.Profile.fit(days).",
            RoughVolatilityWarning,
        )


def _warn_of_ticks(zero_share: float) -> None:
    """Warn if a tick can explain tails that seem too thin."""
    tick = _TICK_OF_ODDS * zero_share / (1 - zero_share)
    if tick > _HARMLESS_TICK:
        joined = math.ceil((tick / _HARMLESS_TICK) ** 2)
        warn(
            f"The grid may be too fine for these prices: {zero_share:.0%} of the returns are zero, and such a tick "
            f"passes for tails that are too thin. Sample with a step {joined} times as long.",
            FineGridWarning,
        )


def _check_count(days: int, kind: str) -> None:
    if days < _FEWEST_DAYS:
        raise InputError(
            f"A pooled test needs at least {_FEWEST_DAYS}{kind} days of {FEWEST_FOR_PAIRS} or more returns, and has "
            f"{days}. Pass more days, a row each."
        )
