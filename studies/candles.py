"""The variance from simulated candles: its error, and its interval's coverage and width."""

import math
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import hfboot as hf
from hfboot._days.intraday import days_in, view
from studies.common import Array, cell, coarsen, covered, table

DAYS_A_HISTORY = 100  # that are judged with each fitted profile
BASIS_POINT = 1e-4


class Design(NamedTuple):
    n: int = 78
    trades: int = 120
    history: int = 60
    spread: float = 0  # in basis points, as are the next two
    tick: float = 0
    bad_high: float = 0
    varies: str = ""  # which of the trades and the spread change from day to day
    jump: float = 0  # its square, over the integrated variance
    jumps: str = "include"
    model: dict[str, Any] = {}  # noqa: RUF012


STEEP = {"pattern": "steep_open", "hurst": 0.2, "leverage": -0.5}
CLOCK = {"pattern": "round_the_clock", "hurst": 0.2, "bursts": 2}
SECTIONS = {
    "Trades, spreads and ticks": {
        "120 trades a bar": Design(),
        "480 trades": Design(trades=480),
        "40 trades": Design(trades=40),
        "10 trades": Design(trades=10),
        "3 trades": Design(trades=3),
        **{f"A spread of {spread} bp": Design(spread=spread) for spread in (2, 3, 4, 6, 10)},
        "10 trades and 4 bp": Design(trades=10, spread=4),
        **{f"A tick of {tick} bp": Design(tick=tick) for tick in (2, 5, 10)},
        "Trades vary by the day": Design(varies="trades"),
        "A spread of 3 bp varies by the day": Design(spread=3, varies="spread"),
        "Both vary": Design(spread=3, varies="trades and spread"),
    },
    "Other volatility, lengths and histories": {
        "A steep open": Design(model=STEEP),
        "A steep open, without jumps": Design(model=STEEP, jumps="exclude"),
        "Rougher: H = 0.05, changes of 0.3": Design(model={"hurst": 0.05, "half_hour_change": 0.3}),
        "The same, without jumps": Design(model={"hurst": 0.05, "half_hour_change": 0.3}, jumps="exclude"),
        "288 bars round the clock": Design(n=288, trades=40, model=CLOCK),
        "Round the clock, without jumps": Design(n=288, trades=40, model=CLOCK, jumps="exclude"),
        "13 bars": Design(n=13, trades=240),
        "26 bars": Design(n=26, trades=240),
        "390 bars of 24 trades": Design(n=390, trades=24),
        "390 bars, and a spread of 1 bp": Design(n=390, trades=24, spread=1),
        "20 days of history": Design(history=20),
        "20 days, and a spread of 3 bp": Design(history=20, spread=3),
        "250 days of history": Design(history=250),
    },
    "A jump or a bad high on every day": {
        **{f"A jump of {share}, included": Design(jump=share) for share in (0.1, 0.2, 0.3, 1)},
        **{f"A jump of {share}, excluded": Design(jump=share, jumps="exclude") for share in (0.1, 0.2, 0.3, 1)},
        **{f"A high {size} bp too high": Design(bad_high=size) for size in (30, 50, 100, 300)},
    },
}


def with_fewer_trades(fine: Array, random: np.random.Generator) -> Array:
    """Let each day trade at every step, or at every second, third or fourth."""
    sparse = np.zeros_like(fine)
    for day, gap in enumerate(random.choice([1, 2, 3, 4], len(fine), p=[0.15, 0.4, 0.3, 0.15])):
        sparse[day, ::gap] = coarsen(fine[day, None], fine.shape[1] // gap)
    return sparse


def with_bad_highs(days: hf.IntradayReturns, sizes: Array, random: np.random.Generator) -> hf.IntradayReturns:
    inner = days_in(days)
    highs = inner.record.highs.copy()
    highs[inner.offsets[:-1] + random.integers(days.lengths)] += sizes
    return view(inner._replace(record=inner.record._replace(highs=highs)))


@lru_cache(maxsize=1)
def trades_of(count: int, steps: int, seed: int, **model: Any) -> Any:
    return hf.simulate.rough_volatility(count, steps, steps=steps, rng=seed, **model)


def simulate(design: Design, count: int, seed: int) -> tuple[hf.IntradayReturns, Array]:
    """Return a history, a tenth of whose days jump, and then ``count`` days; and each day's true value."""
    random = np.random.default_rng(seed)
    total = design.history + count
    steps = design.n * design.trades
    model = trades_of(total, steps, seed, **design.model)
    is_past = np.arange(total) < design.history
    jump_variation = model.integrated_variance * np.where(is_past, 0.3 * (random.random(total) < 0.1), design.jump)
    fine = model.returns.copy()
    fine[np.arange(total), random.integers(steps, size=total)] += np.sqrt(jump_variation)
    spread = design.spread * BASIS_POINT
    if "trades" in design.varies:
        fine = with_fewer_trades(fine, random)
    if "spread" in design.varies:
        spread = spread * random.lognormal(0, 0.25, total)
    days = hf.simulate.candles(fine, design.n, spread=spread, tick=design.tick * BASIS_POINT, rng=seed)
    days = with_bad_highs(days, np.where(is_past, 0, design.bad_high * BASIS_POINT), random)
    return days, model.integrated_variance + (jump_variation if design.jumps == "include" else 0)


def compared(candles: Any, closes: Any, truth: Array) -> Array:
    """Return a column a day: if candles were used, the two log errors, if each interval covers, and the width."""
    errors = [np.log(result.estimate / truth) for result in (candles, closes)]
    width = (candles.high - candles.low) / (closes.high - closes.low)
    return np.array([candles.estimator == "range", *errors, covered(candles, truth), covered(closes, truth), width])


HEADER = ["Candles used, %", "Error", "Bias, %", "Coverage, %", "Width", "Realized: bias, %", "Coverage, %"]


def summary(days: Array) -> list[object]:
    """Judge the candles on the days that used them."""
    used = days[0] == 1
    _, error, rival_error, hits, _, width = days[:, used]
    realized = [f"{100 * np.nanmean(np.expm1(days[2])):+.1f}", cell(days[4])]
    if not used.any():
        return [cell(used), "", "", "", "", *realized]
    ratio = math.sqrt(np.nanmean(error**2) / np.nanmean(rival_error**2))
    bias = 100 * np.mean(np.expm1(error))
    return [cell(used), f"{ratio:.2f}", f"{bias:+.1f}", cell(hits), f"{np.nanmedian(width):.2f}", *realized]


def outcome(design: Design, count: int, seed: int) -> Array:
    days, truth = simulate(design, count, seed)
    later = days[design.history :]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        profile = hf.Profile.fit(days[: design.history])
        candles = hf.VarianceInterval(estimator="range", jumps=design.jumps, profile=profile).run(later, rng=seed)
        closes = hf.VarianceInterval(estimator="realized", jumps=design.jumps).run(later, rng=seed)
    return compared(candles, closes, truth[design.history :])


def page(days: int) -> Iterator[str]:
    count = min(DAYS_A_HISTORY, days // 5)
    seeds = range(1, 1 + days // 5 // count)
    judged = count * len(seeds)
    yield "# The variance from candles"
    yield (
        '`VarianceInterval(estimator="range")` at 95%, on [hard days](../models.md#hard-days) with a volatility near '
        "1%. Unless a row says otherwise, a day has 78 bars of 120 trades, H is 0.1, and the profile rests on 60 days, "
        f"a tenth of which have a jump. Each row has {judged:,} days, over {len(seeds)} histories, so a coverage has a "
        f"standard error of about {math.sqrt(3 * 97 / judged):.1f}."
    )
    yield (
        "**Error** is the root mean squared log error over that of realized variance, and **width** is the median "
        "ratio to the width of the realized interval with no profile, whose own figures come last. The four "
        "columns in the middle are of the days that used their candles. A jump's size is its square over the day's "
        "integrated variance, and bp is a basis point. Trades that vary are 30, 40, 60 or 120 a bar, and a spread that "
        "varies has a standard deviation of a quarter of itself."
    )
    for title, designs in SECTIONS.items():
        yield f"## {title}"
        by_seed = [{name: outcome(design, count, seed) for name, design in designs.items()} for seed in seeds]
        rows = ([name, *summary(np.hstack([found[name] for found in by_seed]))] for name in designs)
        yield table(["Design", *HEADER], rows)
