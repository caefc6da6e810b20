"""What a profile does for the intervals from closes: on hard days, and on noisy prices."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import hfboot as hf
from studies.common import Array, cell, covered, table

HISTORY = 250
STEEP = {"pattern": "steep_open", "hurst": 0.2}
CLOCK = {"pattern": "round_the_clock", "hurst": 0.2, "bursts": 2}
DESIGNS = {
    "H = 0.2": ({"hurst": 0.2}, (78, 390)),
    "H = 0.1": ({}, (26, 78, 390, 2340)),
    "H = 0.05, changes of 0.3": ({"hurst": 0.05, "half_hour_change": 0.3}, (78, 390)),
    "Steep open": (STEEP, (26, 78, 390)),
    "Steep open, leverage, bursts": (STEEP | {"leverage": -0.6, "bursts": 1}, (78, 390)),
    "Round the clock": (CLOCK, (96, 288, 1440)),
}
KINDS = (hf.VarianceInterval, hf.BetaInterval, hf.CovarianceInterval, hf.CorrelationInterval)


def with_jumps(returns: Array, squares: Array, random: np.random.Generator) -> Array:
    count, n = returns.shape
    return returns + np.sqrt(squares)[:, None] * (np.arange(n) == random.integers(n, size=(count, 1)))


def fitted(history: Array, random: np.random.Generator) -> hf.Profile:
    jumps = 0.3 * np.sum(history**2, axis=1) * (random.random(len(history)) < 0.1)
    return hf.Profile.fit(with_jumps(history, jumps, random))


def before_and_after(kind: Any, assets: list[Any], truth: Any, profile: Any, **options: Any) -> str:
    results = (kind(profile=each, **options).run(*assets, rng=1) for each in (None, profile))
    return " / ".join(str(cell(covered(result, truth))) for result in results)


def variance_row(model: dict[str, Any], n: int, count: int) -> list[object]:
    random = np.random.default_rng(n)
    days = hf.simulate.rough_volatility(HISTORY + count, n, rng=n, **model)
    profile = fitted(days.returns[:HISTORY], random)
    returns = days.returns[HISTORY:]
    variance = days.integrated_variance[HISTORY:]
    cases = [(returns, "include"), (returns, "exclude"), (with_jumps(returns, 0.3 * variance, random), "exclude")]
    rates = [before_and_after(KINDS[0], [seen], variance, profile, jumps=jumps) for seen, jumps in cases]
    plain, profiled = (hf.VarianceInterval(profile=each).run(returns, rng=1) for each in (None, profile))
    return [f"{n:,}", *rates, f"{np.median((profiled.high - profiled.low) / (plain.high - plain.low)):.2f}"]


def pair_row(model: dict[str, Any], n: int, noise: float, jumps: str, count: int) -> list[object]:
    random = np.random.default_rng(n)
    days = hf.simulate.rough_volatility(HISTORY + count, n, rng=n, **model)
    asset = days.returns + days.volatility * random.standard_normal(days.returns.shape)
    seen = [hf.simulate.with_frictions(each, noise=noise, rng=seed) for seed, each in enumerate((asset, days.returns))]
    profiles = {symbol: fitted(each[:HISTORY], random) for symbol, each in zip("yx", seen, strict=True)}
    panel = hf.Panel({symbol: hf.IntradayReturns(each[HISTORY:]) for symbol, each in zip("yx", seen, strict=True)})
    variance = days.integrated_variance[HISTORY:]
    rates = []
    for kind, truth in zip(KINDS, (2 * variance, 1, variance, math.sqrt(0.5)), strict=True):
        assets = [panel["y"]] if kind is hf.VarianceInterval else [panel["y"], panel["x"]]
        rates.append(before_and_after(kind, assets, truth, profiles, jumps=jumps))
    return [f"{n:,}", noise, jumps, *rates]


def page(days: int) -> Iterator[str]:
    count = days * 2 // 5
    yield "# The intervals with a profile"
    yield (
        'Each cell is the coverage of a 95% interval as "without a profile / with one", in percent of '
        f"{count:,} [hard days](../models.md#hard-days); its standard error is {math.sqrt(5 * 95 / count):.1f}. The "
        f"profile rests on {HISTORY} other days, a tenth of which have a jump."
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        yield "## The variance"
        yield "The jump's square is 0.3 of the day's variance. The width is with a profile over that without."
        header = ["Design", "n", "No jump, included", "No jump, excluded", "A jump, excluded", "Width"]
        rows = ([name, *variance_row(model, n, count)] for name, (model, lengths) in DESIGNS.items() for n in lengths)
        yield table(header, rows)
        yield "## Two assets"
        yield (
            "The assets share a volatility, and have a beta of 1, a correlation of 0.71 and no jumps. Each has its own "
            "noise, whose size is in standard deviations of one return, and its own profile."
        )
        cases = [
            *(("H = 0.1", {}, n, noise, "include") for n in (78, 390) for noise in (0, 0.15, 0.25, 0.5)),
            *(("Steep open", STEEP, n, 0, jumps) for n in (78, 390) for jumps in ("include", "exclude")),
            *(("Round the clock", CLOCK, 288, 0, jumps) for jumps in ("include", "exclude")),
        ]
        header = ["Design", "n", "Noise", "Jumps", "Variance", "Beta", "Covariance", "Correlation"]
        yield table(header, ([name, *pair_row(*case, count)] for name, *case in cases))
