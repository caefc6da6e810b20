"""What an asset's past says of its candles: the factor that turns them into variances. docs/candles.md explains it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.assets import ByAsset
from hfboot._days.container import CHUNK_VALUES, Days
from hfboot._realized import _candles

FEWEST_BARS = 12
SCRATCH_ROWS = 4
# A day with this much more of zero wicks than its asset's usual day is of another kind.
ODD_ZERO_WICKS = 0.25
# The limits of trust.
_FEWEST_DAYS = 20
_MOST_ZERO_WICKS = 0.5
_FACTORS = (0.6, 2.0)
_MOST_NOISE = 0.15
_MOST_DRIFT = 0.14
# Noise up to this share of the squared returns is left in them: real prices revert by as much, with no noise.
_HARMLESS_NOISE = 0.03
# The standard deviation of the slope among assets, towards whose mean of zero a fitted one is drawn.
_SLOPE_SPREAD = 0.15
# How far a day's own log factor strays from its asset's, before the history is seen: a part for any asset, and parts
# for the daily changes in the log number of trades and in the log spread. The truth is a multiple of that, whose
# logarithm has Student's law with three degrees, so that a history can overrule it.
_DRIFT = 0.02
_DRIFT_OF_TRADES = 0.25
_DRIFT_OF_SPREAD = 0.35
_SPREAD_EFFECT = 1.3  # on the log factor, of a spread of one standard deviation of a bar
_NOISE_BY_CHANCE = 0.01
_LOG_MULTIPLES = np.linspace(-1.6, 2.4, 21)
_LOG_MULTIPLE_SCALE = 0.6

# Why an asset's candles are not trusted. The keys are stored with its profile.
REASONS = {
    "no candles": "the profile's history had no highs and lows",
    "few days": f"the profile's history had highs and lows on fewer than {_FEWEST_DAYS} days",
    "few trades": "too many of the history's wicks had no length, as when a bar has few trades or spans few ticks",
    "noise": "the history's closes were too noisy, as with a wide spread or a coarse tick",
    "long wicks": "the history's wicks were too long for its returns, as with a wide spread",
    "short wicks": "the history's wicks were too short for its returns, as with smoothed prices",
    "unsteady": "the history's wicks changed too much from day to day, as when the spread or the trading does",
}


@dataclass(frozen=True, kw_only=True)
class CandleFactor:
    """A bar of local size s has the variance ``(factor + slope (typical_size / s - 1))`` times its candle's.

    Attributes
    ----------
    factor, slope : float
        Few trades shorten the wicks, and so raise the factor. A spread lengthens them, most of all in calm bars.
    typical_size : float
        The standard deviation of a typical bar, by its candle, as a log return.
    factor_error, slope_error, correlation : float
        The standard errors of the first two, and the correlation of their errors.
    drift : float
        The standard deviation of a day's own log factor about that line.
    zero_wicks : float
        The share of wicks that have no length.
    noise : float
        The share of the squared returns that is noise in the closes.
    days : int
        How many days these rest on.
    reason : str
        Why the candles are not trusted: "no candles", "few days", "few trades", "noise", "long wicks",
        "short wicks" or "unsteady". It is empty if they are.
    """

    factor: float = 1.0
    slope: float = 0.0
    typical_size: float = 0.0
    factor_error: float = 0.0
    slope_error: float = 0.0
    correlation: float = 0.0
    drift: float = 0.0
    zero_wicks: float = 0.0
    noise: float = 0.0
    days: int = 0
    reason: str = "no candles"

    @property
    def trusted(self) -> bool:
        """Whether the candles are used."""
        return not self.reason


class _Sums(NamedTuple):
    """For each day, weighted sums over its bars. A column is a power of x, which is a bar's calmness less one."""

    candles: FloatArray
    squares: FloatArray
    bounces: FloatArray  # the noise in the squares
    products: FloatArray  # of the candles and the squares: the first squared, both, and the second squared
    mean_size: FloatArray
    zero_wicks: FloatArray

    @classmethod
    def blank(cls, count: int) -> "_Sums":
        return cls(
            candles=np.zeros((count, 3)),
            squares=np.zeros((count, 2)),
            bounces=np.zeros((count, 2)),
            products=np.zeros((count, 3)),
            mean_size=np.zeros(count),
            zero_wicks=np.zeros(count),
        )

    def take(self, days: BoolArray) -> "_Sums":
        return _Sums._make(column[days] for column in self)


def shortfall(factor: FloatArray, slope: FloatArray) -> FloatArray:
    """Return by what share a wild bar's true size exceeds its candle's. It falls as the root of the bar's trades."""
    wild_factor = factor - np.minimum(slope, 0)
    return np.asarray(np.sqrt(np.maximum(wild_factor, 1)) - 1)


def share_removed(noise: FloatArray) -> FloatArray:
    """Return the share of the noise that is taken out of the squared returns."""
    return np.asarray(1 - (_HARMLESS_NOISE / np.maximum(noise, _HARMLESS_NOISE)) ** 2)


def fit_candles(days: Days, periodicity: Days | None = None) -> list[CandleFactor]:
    """Fit each asset's factor. ``periodicity`` has each return's factor, by which the open is told from a jump."""
    everyone = ByAsset.of(days.assets, len(days))
    if days.record is None or days.record.highs is None:
        return [CandleFactor()] * everyone.size
    with np.errstate(all="ignore"):  # an asset with no usable day divides by zero, and is refused
        # With an infinite typical size all bars have the same weight.
        rough = _day_sums(days, periodicity, np.full(len(days), np.inf), np.ones(len(days)))
        usable = _usual_days(rough, everyone)
        by_asset = everyone.take(usable)
        rough = rough.take(usable)
        typical_size = np.exp(_means(np.log(rough.mean_size), by_asset))
        rough_factor = _means(rough.squares[:, 0] / rough.candles[:, 0], by_asset)
        sums = _day_sums(days, periodicity, typical_size[everyone.owners], rough_factor[everyone.owners]).take(usable)
        fields = _regression(sums, by_asset)
    fields["typical_size"] = typical_size
    rows = zip(*(column.tolist() for column in fields.values()), strict=True)
    counts = by_asset.counts().tolist()
    return [_judged(dict(zip(fields, row, strict=True)), count) for row, count in zip(rows, counts, strict=True)]


def _day_sums(days: Days, periodicity: Days | None, typical_size: FloatArray, rough_factor: FloatArray) -> _Sums:
    assert days.record is not None
    highs = Days(np.asarray(days.record.highs), days.offsets)
    lows = Days(np.asarray(days.record.lows), days.offsets)
    whole = _Sums.blank(len(days))
    for rows, returns in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        count, n = returns.shape
        if n < FEWEST_BARS:
            continue
        part = _Sums.blank(count)
        _candles.fit_sums(
            returns,
            highs=highs.matrix(rows),
            lows=lows.matrix(rows),
            periodicity=np.ones((count, n)) if periodicity is None else np.ascontiguousarray(periodicity.matrix(rows)),
            typical_size=typical_size[rows],
            rough_factor=rough_factor[rows],
            scratch=np.empty((SCRATCH_ROWS, n)),
            **part._asdict(),
        )
        for column, values in zip(whole, part, strict=True):
            column[rows] = values
    return whole


def _means(values: FloatArray, by_asset: ByAsset) -> FloatArray:
    return by_asset.sums(values) / by_asset.counts()


def _usual_days(sums: _Sums, by_asset: ByAsset) -> BoolArray:
    """Pass over the days that lack candles, and those whose candles are far flatter than their asset's others."""
    has_wicks = (sums.mean_size > 0) & (sums.candles[:, 0] > 0) & (sums.zero_wicks < 1)
    usual = _means(sums.zero_wicks[has_wicks], by_asset.take(has_wicks))
    return np.asarray(has_wicks & (sums.zero_wicks <= usual[by_asset.owners] + ODD_ZERO_WICKS))


def _regression(sums: _Sums, by_asset: ByAsset) -> dict[str, FloatArray]:
    """Find the line in x with which the weighted candles add up to the squared returns, and likewise times x."""
    noise = by_asset.sums(sums.bounces[:, 0]) / by_asset.sums(sums.squares[:, 0])
    targets = sums.squares - share_removed(noise)[by_asset.owners, None] * sums.bounces
    g0, g1, g2 = (by_asset.sums(column) for column in sums.candles.T)
    y0, y1 = (by_asset.sums(column) for column in targets.T)

    # About the mean of x, the line's height and its slope are fitted apart.
    centre = g1 / g0
    spread_of_x = g2 - centre * g1
    height = y0 / g0
    slope = (y1 - centre * y0) / spread_of_x

    # Each day's part in their errors. Days are the independent draws, so that a factor that wanders counts as error.
    owners = by_asset.owners
    intercept = height - slope * centre
    residuals = targets - intercept[owners, None] * sums.candles[:, :2] - slope[owners, None] * sums.candles[:, 1:]
    in_height = residuals[:, 0] / g0[owners]
    in_slope = (residuals[:, 1] - centre[owners] * residuals[:, 0]) / spread_of_x[owners]
    correction = by_asset.counts() / (by_asset.counts() - 2)
    height_variance = correction * by_asset.sums(in_height**2)
    slope_variance = correction * by_asset.sums(in_slope**2)

    kept = _SLOPE_SPREAD**2 / (_SLOPE_SPREAD**2 + slope_variance)
    slope_error = np.sqrt(kept * slope_variance)
    factor_error = np.sqrt(height_variance + (centre * slope_error) ** 2)
    factor = height - kept * slope * centre
    expected_drift = _expected_drift(factor, kept * slope, noise)
    return {
        "factor": factor,
        "slope": kept * slope,
        "factor_error": factor_error,
        "slope_error": slope_error,
        "correlation": -centre * slope_error / factor_error,
        "drift": _drift(sums, targets[:, 0] - residuals[:, 0], expected_drift, by_asset),
        "zero_wicks": _means(sums.zero_wicks, by_asset),
        "noise": noise,
    }


def _expected_drift(factor: FloatArray, slope: FloatArray, noise: FloatArray) -> FloatArray:
    # The slope and the noise each tell the spread, in standard deviations of a bar.
    by_noise = np.sqrt(2 * np.maximum(noise - _NOISE_BY_CHANCE, 0))
    spread = (np.abs(slope) + by_noise) / 2
    of_spread = _DRIFT_OF_SPREAD * _SPREAD_EFFECT * spread
    of_trades = _DRIFT_OF_TRADES * shortfall(factor, slope)
    return np.asarray(np.sqrt(_DRIFT**2 + of_trades**2 + of_spread**2))


def _drift(sums: _Sums, line: FloatArray, expected: FloatArray, by_asset: ByAsset) -> FloatArray:
    """Return the root of the posterior mean of the variance of a day's factor about the fitted ``line``.

    Were the factor steady, a day's squared residual would on average be the sum of its bars' squared residuals.
    """
    counts = by_asset.counts()[:, None]
    squares = sums.squares[:, 0]
    fitted = line * (by_asset.sums(squares) / by_asset.sums(line))[by_asset.owners]  # with the noise put back
    factor = fitted / sums.candles[:, 0]
    of_candles, of_both, of_squares = sums.products.T
    by_chance = _means((of_squares - 2 * factor * of_both + factor**2 * of_candles) / fitted**2, by_asset)[:, None]
    seen = by_asset.sums((squares / fitted - 1) ** 2)[:, None] / (counts - 2)
    candidates = (expected[:, None] * np.exp(_LOG_MULTIPLES)) ** 2
    log_likelihood = -counts / 2 * (np.log(by_chance + candidates) + seen / (by_chance + candidates))
    log_posterior = log_likelihood - 2 * np.log1p((_LOG_MULTIPLES / _LOG_MULTIPLE_SCALE) ** 2 / 3)
    weights = np.exp(log_posterior - log_posterior.max(axis=1, keepdims=True))
    return np.asarray(np.sqrt(np.sum(weights * candidates, axis=1) / weights.sum(axis=1)))


def _judged(fields: dict[str, float], days: int) -> CandleFactor:
    if not days:
        return CandleFactor()
    if not np.isfinite(list(fields.values())).all():  # on a day or two, or where the bars never differ
        return CandleFactor(days=days, reason="few days" if days < _FEWEST_DAYS else "few trades")
    faults = {
        "few days": days < _FEWEST_DAYS,
        "few trades": fields["zero_wicks"] > _MOST_ZERO_WICKS,
        "noise": fields["noise"] > _MOST_NOISE,
        "long wicks": fields["factor"] < _FACTORS[0],
        "short wicks": fields["factor"] > _FACTORS[1],
        "unsteady": fields["drift"] > _MOST_DRIFT,
    }
    return CandleFactor(**fields, days=days, reason=next((reason for reason in faults if faults[reason]), ""))
