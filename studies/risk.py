"""The value at risk and its intervals on simulated markets, and the interval of HAR on rough days."""

import warnings
from collections.abc import Iterator

import numpy as np

import hfboot as hf
from studies.common import Array, table
from studies.risk_designs import LAWS, markets, true_multiples

MEASURES = ("value_at_risk", "expected_shortfall", "volatility")
SIZES = [(1, 60), (1, 250), (1, 1000), (30, 60), (30, 250)]


def interval_row(assets: int, days: int, law: str, count: int) -> list[object]:
    model = hf.ValueAtRisk()
    found = []
    for seed, market in enumerate(markets(count, assets, days, law, np.random.default_rng([assets, days]))):
        forecast = model.fit(market.variance, returns=market.returns).forecast(n_resamples=199, rng=seed)
        ends = [[getattr(forecast, name + end) for name in MEASURES] for end in ("_low", "", "_high")]
        found.append(ends / np.outer(true_multiples(law, model.level), market.volatility[:, -1]))
    low, estimate, high = np.moveaxis(found, 1, 0)
    coverage = np.mean((low <= 1) & (high >= 1), axis=(0, 2))
    errors = np.median(estimate, axis=(0, 2)) - 1
    return [
        assets,
        days,
        law,
        *(f"{100 * each:.0f}" for each in coverage),
        f"{np.median(high[:, 0] / low[:, 0]):.2f}",
        *(f"{each:+.0%}" for each in errors[:2]),
    ]


def har_row(window: int, horizon: int, variance: Array) -> list[object]:
    """Cut one long series into windows that end a week apart."""
    spans = np.lib.stride_tricks.sliding_window_view(variance, window + horizon)[::5]
    actual = spans[:, window:].mean(axis=1)
    cells = []
    for log in (True, False):
        found = hf.HAR(log=log, horizon=horizon).fit(spans[:, :window]).forecast(rng=1)
        cells.append(f"{100 * np.mean((found.low <= actual) & (actual <= found.high)):.1f}")
    return [window, horizon, *cells]


def page(days: int) -> Iterator[str]:
    warnings.simplefilter("ignore", hf.HfbootWarning)
    count = max(days // 50, 2)
    yield "# Forecasts on simulated days"
    yield "## The 90% intervals of `ValueAtRisk()`"
    yield (
        "The log variance follows its own day, week and month and rises after a fall, so the true risk is known. A "
        "third of each shock is common to a market's assets, and each has a night of its own size. The skewed law is "
        "Student's t(8) with falls a quarter larger than rises. Coverage is in percent of "
        f"{count:,} markets with 199 replicates, so near 90 its standard error is at most "
        f"{np.sqrt(900 / count):.1f}. The width is the high end of the value at risk over its low end. Widths and "
        "errors are medians."
    )
    header = ["Assets", "Days", "Shocks", "Value at risk", "Shortfall", "Volatility", "Width", "Error of the value"]
    yield table([*header, "Of the shortfall"], (interval_row(*size, law, count) for size in SIZES for law in LAWS))
    yield "## The 90% interval of `HAR`"
    yield f"Coverage in percent on {days + 300:,} rough days with jumps and bursts, with a forecast every fifth day."
    rough = hf.simulate.rough_volatility(
        days + 300, 78, hurst=0.15, persistence=0.95, bursts=2, jump_intensity=0.1, steps=234, rng=7
    )
    variance = hf.measures.realized_variance(rough.returns)
    designs = [(60, 1), (120, 1), (250, 1), (120, 5), (250, 22)]
    yield table(["Days", "Horizon", "In logs", "In levels"], (har_row(*design, variance) for design in designs))
