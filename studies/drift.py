"""The size and power of the test for drift bursts, and the coverage of the interval on spot drift."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import hfboot as hf
from studies import drift_designs as designs
from studies.common import Array, coarsen, covered, table

TESTS = (hf.DriftBurstTest(), hf.DriftBurstTest(method=hf.Asymptotic()))
_AT_ONCE = 100  # days

# From a generator and a number of days, to each row's labels and its days.
Rows = Callable[[np.random.Generator, int], Iterator[tuple[tuple[str, ...], Any]]]
Judge = Callable[[Any], list[Any]]


def without_bursts(rng: np.random.Generator, days: int) -> Iterator[tuple[tuple[str, ...], Any]]:
    smooth = designs.heston(rng, days)
    rough = designs.rough(rng, days)
    with_jumps = designs.with_jumps(rng, rough)
    prices = {
        "Heston": smooth,
        "Heston, volatility burst": designs.with_volatility_burst(smooth, 0.4),
        "Heston, violent volatility burst": designs.with_volatility_burst(smooth, 0.45, height=1),
        "Rough": rough,
    }
    for name, returns in prices.items():
        yield (name, "Light noise"), designs.noisy(rng, returns)
    for name, market in designs.MARKETS.items():
        yield ("Rough, jumps", name), market(rng, with_jumps)
    two_factors = hf.simulate.two_factor(days, designs.SECONDS, rng=rng).returns
    two_factors *= 0.01 / np.linalg.norm(two_factors, axis=1, keepdims=True)
    for name, market in designs.FRESH_MARKETS.items():
        yield ("Two factors", name), market(rng, two_factors)


def with_bursts(rng: np.random.Generator, days: int) -> Iterator[tuple[tuple[str, ...], Any]]:
    smooth = designs.heston(rng, days)
    for alpha, beta in ((0.55, 0.1), (0.65, 0.2), (0.75, 0.4)):
        drift = designs.drift_burst(alpha)
        returns = designs.with_volatility_burst(smooth, beta) + drift
        name = f"Heston, crash of {-drift.cumsum().min():.1%} (α {alpha}, β {beta})"  # noqa: RUF001
        yield (name, "Light noise"), designs.noisy(rng, returns)
    returns = designs.rough(rng, days) + designs.steady_fall(0.01)
    for name, market in designs.MARKETS.items():
        if not any(word in name for word in ("lags", "Quotes", "means")):
            yield ("Rough, steady fall of 1%", name), market(rng, returns)


def shares(rows: Rows, judge: Judge, days: int, seed: tuple[int, int]) -> dict[tuple[str, ...], list[Any]]:
    rng = np.random.default_rng(seed)
    return {labels: [np.mean(hits) for hits in judge(returns)] for labels, returns in rows(rng, days)}


def percentages(rows: Rows, judge: Judge, days: int, seed: int) -> Iterator[list[object]]:
    """Judge a few days at a time, since they are long."""
    size = min(days, _AT_ONCE)
    parts = [shares(rows, judge, size, (seed, part)) for part in range(days // size)]
    for labels in parts[0]:
        means = np.mean([part[labels] for part in parts], axis=0)
        yield [*labels, *(f"{100 * mean:.1f}" for mean in means)]


def size_and_coverage(returns: Any) -> list[Any]:
    results = [test.run(returns, rng=1) for test in TESTS]
    spot = hf.SpotDrift().run(returns)
    is_covered = covered(spot, 0.0)[~np.isnan(spot.estimate)]
    return [*(result.reject(level) for result in results for level in (0.05, 0.01)), is_covered]


def power(returns: Any) -> list[Any]:
    return [test.run(returns, rng=1).reject() for test in TESTS]


def weighted_drift(drift: Array, kernel: str, bandwidth: int) -> Array:
    """Return what the interval is for, at each step."""
    ages = np.arange(len(drift))
    weights = np.exp(-ages / bandwidth) if kernel == "exponential" else 1.0 * (ages < bandwidth)
    return np.asarray(np.convolve(drift, weights)[: len(drift)] / weights.cumsum())


def drifting_rows(days: int) -> Iterator[list[object]]:
    rng = np.random.default_rng(293)
    drift = 0.04 / designs.SECONDS * np.sin(np.linspace(0, 6 * np.pi, designs.SECONDS))
    returns = designs.noisy(rng, designs.rough(rng, days) + drift)
    for name, steps, bandwidth in (
        ("30 seconds", 780, 10),
        ("1 minute", 390, 5),
        ("1 minute", 390, 30),
        ("5 minutes", 78, 5),
    ):
        cells = []
        for kernel in ("exponential", "uniform"):
            truth = weighted_drift(coarsen(drift[None], steps)[0], kernel, bandwidth)
            spot = hf.SpotDrift(bandwidth=bandwidth, kernel=kernel).run(coarsen(returns, steps))
            cells.append(f"{100 * covered(spot, truth).mean():.1f}")
        yield [name, bandwidth, *cells]


def page(days: int) -> Iterator[str]:
    days = max(days * 6 // 100, 4)
    yield "# Drift and drift bursts"
    yield (
        "The true price moves each second for 390 minutes, and by about 1% a day. Heston's days follow those "
        "of Christensen, Oomen and Renò (2022), as do the crashes and the first burst of volatility, which last 20 "
        "minutes around midday. Rough days have a steep open, leverage, and two bursts of volatility a day. Jumps come "
        "three times a day. Light and heavy noise are a half and four times the size of a second's return. All "
        "options are the defaults, and the published test is `method=Asymptotic()`."
    )
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        yield "## With no drift burst"
        yield (
            f"The percentage of {days:,} days that each test rejects; one near 5 has a standard error of "
            f"{(5 * 95 / days) ** 0.5:.1f}. The last column is the share of the steps at which the 95% interval of "
            "`SpotDrift` holds zero. The method's constants were chosen with the other rows in view, or with designs "
            "like them, but not those of the model with two factors of volatility."
        )
        header = ["Default, 5%", "Default, 1%", "Published, 5%", "Published, 1%", "Coverage"]
        yield table(["Price", "Seen as", *header], percentages(without_bursts, size_and_coverage, days, 291))
        yield "## With one"
        yield (
            f"The percentage of {days // 2:,} days rejected at 5%, with no allowance for the sizes above. "
            "The steady fall takes ten minutes."
        )
        yield table(["Price", "Seen as", "Default", "Published"], percentages(with_bursts, power, days // 2, 292))
        yield "## The interval, where there is a drift"
        yield (
            f"Coverage of the weighted mean of the drift, on {days // 4:,} rough days with light noise. The drift is a "
            "wave with three crests a day, at which its rate is 4% a day."
        )
        yield table(["Step", "Bandwidth, in steps", "Exponential", "Uniform"], drifting_rows(days // 4))
