"""The coverage of the band on spot volatility."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import hfboot as hf
from studies.common import Array, covered, table
from studies.hard_designs import DESIGNS as HARD_DESIGNS
from studies.hard_designs import with_jumps

# The variance of the log variance's daily change, the diurnal pattern, jumps a day, and the share of stale prices.
DESIGNS = {
    "Constant volatility": (0, False, 0, 0),
    "Diurnal pattern alone": (0, True, 0, 0),
    "Roughness 3, diurnal": (3, True, 0, 0),
    "The same, with a jump a day": (3, True, 1, 0),
    "The same, with 10% stale prices too": (3, True, 1, 0.1),
    "Roughness 9, diurnal": (9, True, 0, 0),
}


def sample(days: int, n: int, roughness: float, diurnal: bool, jumps: float, stale: float) -> tuple[Array, Array]:
    """Return the returns, and each one's standard deviation. The log variance reverts to its mean, with leverage."""
    rng = np.random.default_rng(162)
    moves, others = rng.standard_normal((2, days, n))
    logs = np.zeros((days, n))
    for i in range(1, n):
        shock = -0.5 * moves[:, i - 1] + 0.75**0.5 * others[:, i]
        logs[:, i] = logs[:, i - 1] * (1 - 1.4 / n) + (roughness / n) ** 0.5 * shock
    truth = 0.001 * np.exp(logs / 2) * (hf.simulate.diurnal_pattern(n) if diurnal else 1)
    path = np.cumsum(truth * (moves + rng.normal(0, 10, (days, n)) * (rng.random((days, n)) < jumps / n)), axis=1)
    latest = np.maximum.accumulate(np.arange(n) * (rng.random((days, n)) >= stale), axis=1)
    return np.diff(np.take_along_axis(path, latest, axis=1), prepend=0), truth


def row(n: int, name: str, days: int) -> list[object]:
    returns, truth = sample(days, n, *DESIGNS[name])
    cells = []
    for side in ("both", "past"):
        for uniform in (False, True):
            result = hf.SpotVolatility(side=side, uniform=uniform).run(returns, n_resamples=9999, rng=1)
            inside = ((result.low <= truth) & (truth <= result.high))[result.status == "ok"]
            cells.append(f"{100 * np.mean(inside.all(axis=1) if uniform else inside):.1f}")
        cells.append(f"{100 * np.nanmedian(np.abs(result.estimate / truth - 1)):.0f}")
    return [n, name, *cells]


def judged(days: Any, truth: Array, **options: Any) -> list[str]:
    pointwise, uniform = (hf.SpotVolatility(uniform=each, **options).run(days, rng=1) for each in (False, True))
    return [
        f"{100 * covered(pointwise, truth).mean():.1f}",
        f"{100 * covered(uniform, truth).all(axis=1).mean():.1f}",
        f"{np.median(uniform.high / uniform.low):.1f}",
        f"{100 * np.median(np.abs(pointwise.estimate / truth - 1)):.0f}",
    ]


def hard_rows(days: int) -> Iterator[list[object]]:
    for name in ("Stock 78", "Index 390", "Smoother 130", "Currency 288"):
        rng = np.random.default_rng(164)
        history, _ = with_jumps(rng, HARD_DESIGNS[name].days(rng, 250))
        later = HARD_DESIGNS[name].days(rng, days)
        profile = hf.Profile.fit(history)
        ways = {
            "The periodicity alone": {"periodicity": profile.periodicity},
            "A profile of 250 days": {"profile": profile},
            "The same, from the past": {"profile": profile, "side": "past"},
            "A profile of 30 days": {"profile": hf.Profile.fit(history[:30])},
        }
        yield from ([name, way, *judged(later.returns, later.volatility, **options)] for way, options in ways.items())


def candle_rows(days: int) -> Iterator[list[object]]:
    trades = hf.simulate.rough_volatility(250 + days, 78 * 50, **HARD_DESIGNS["Stock 78"].model, rng=165)
    truth = np.sqrt(np.square(trades.volatility[250:]).reshape(days, 78, 50).sum(axis=2))
    for spread in (0, 2):
        bars = hf.simulate.candles(trades.returns, 78, spread=spread * 1e-4, rng=1)
        profile = hf.Profile.fit(bars[:250])
        for estimator in ("realized", "range"):
            yield [spread, estimator, *judged(bars[250:], truth, profile=profile, estimator=estimator)]


def page(days: int) -> Iterator[str]:
    days //= 5
    yield "# Spot volatility"
    yield "## Hard days"
    yield (
        f"Coverage of 95% bands on {days // 2:,} of the [hard days](hard_days.md#the-designs), with one history. "
        "The width is the uniform band's median ratio of upper to lower edge. The error is the median, in percent."
    )
    columns = ["Pointwise", "Uniform", "Width", "Error"]
    yield table(["Design", "Given", *columns], hard_rows(days // 2))
    yield "## Candles"
    yield "The stock's days at 78 bars of 50 trades, with a profile of 250 days. The daily volatility is about 1%."
    yield table(["Spread, basis points", "Estimator", *columns], candle_rows(days // 2))
    yield "## Gentler days, with no profile"
    yield (
        f"Coverage of 95% bands with the default options, in percent of {days:,} days, with 9,999 replicates. A "
        "pointwise band is judged at each return, and a uniform one on each whole day. The error is the median, in "
        "percent. The log variance reverts to its mean and moves against the price, which the band does not assume. "
        "Jumps are normal, ten times the size of an ordinary return."
    )
    header = [f"{side}: {what}" for side in ("Both sides", "Past") for what in ("pointwise", "uniform", "error")]
    yield table(["n", "Prices", *header], [row(n, name, days) for n in (78, 390) for name in DESIGNS])
