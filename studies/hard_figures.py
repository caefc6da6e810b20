"""Each default procedure's promise, and how far it is kept on one sample of hard days."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

import hfboot as hf
from studies.common import Array, covered
from studies.hard_designs import Sample, with_jumps

ASSETS = 10
# What a procedure is told of the past: its periodicity, or its whole profile.
Past = dict[str, Any]


class Figure(NamedTuple):
    name: str
    promised: float  # in percent; a rate of false alarms if under 50, and else a coverage
    measure: Callable[[Any, Past], Any]  # gives outcomes, whose mean is the figure
    takes_a_past: bool = True


def only_profile(past: Past) -> Past:
    return {name: value for name, value in past.items() if name == "profile"}


def size(test: Any, sample: Sample, past: Past) -> Any:
    result = test(**past).run(sample.calm, rng=1)
    return result.reject()[result.status == "ok"]


def false_discoveries(sample: Sample, past: Past) -> list[float]:
    shares = []
    for rows in np.array_split(np.arange(len(sample.jumpy)), max(1, len(sample.jumpy) // 250)):
        found = hf.JumpScan(**past).run(sample.jumpy[rows]).reject(fdr=True)
        shares.append(np.sum(found & ~sample.has_jump[rows]) / max(1, found.sum()))
    return shares


def false_alarms(sample: Sample, past: Past) -> Any:
    return hf.JumpMonitor.fit(sample.history, **only_profile(past)).replay(sample.calm).any(axis=1)


def variance(jumps: str, sample: Sample, past: Past) -> Any:
    result = hf.VarianceInterval(jumps=jumps, **only_profile(past)).run(sample.calm, rng=1)
    return covered(result, sample.truth.integrated_variance)


def pair(interval: Any, sample: Sample, past: Past) -> Any:
    """Make a second asset of the first plus moves of its own. Neither has frictions."""
    variance = sample.truth.integrated_variance
    truths = {
        hf.BetaInterval: 1.0,
        hf.CovarianceInterval: variance,
        hf.CorrelationInterval: np.sqrt(variance / (variance + sample.other.integrated_variance)),
    }
    result = interval(**only_profile(past)).run(
        sample.truth.returns + sample.other.returns, sample.truth.returns, rng=1
    )
    return covered(result, truths[interval])


def spot(sample: Sample, past: Past, **options: Any) -> Any:
    inside = covered(hf.SpotVolatility(**options, **past).run(sample.calm, rng=1), sample.truth.volatility)
    return inside.all(axis=1) if options.get("uniform") else inside.mean(axis=1)


def activity_index(sample: Sample, past: Past) -> Any:
    return covered(hf.ActivityInterval(**past).run(sample.calm, rng=1), 2)


def integrated_scale(sample: Sample, _: Past) -> Any:
    interval = hf.PowerVariationInterval()
    moment = 2 ** (interval.power / 2) * math.gamma((interval.power + 1) / 2) / math.sqrt(math.pi)
    truth = moment * np.mean((math.sqrt(sample.design.n) * sample.truth.volatility) ** interval.power, axis=1)
    return covered(interval.run(sample.calm, rng=1), truth)


def local_cdf(sample: Sample, _: Past) -> Any:
    result = hf.LocalCDF().run(sample.calm, rng=1)
    return covered(result, ndtr(result.grid)).all(axis=1)[result.status == "ok"]


def market_size(sample: Sample, past: Past) -> Any:
    own = np.array([np.roll(sample.other.returns, asset, axis=0) for asset in range(ASSETS)])
    market = [
        sample.design.seen(np.random.default_rng(asset), sample.truth.returns + own[asset]) for asset in range(ASSETS)
    ]
    return hf.MarketJumpTest(**past).run(np.array(market)[:, ::3], n_resamples=199, rng=1).reject()


DAILY = [
    Figure("`JumpScan`", 5, partial(size, hf.JumpScan)),
    Figure("`JumpScan`, false discovery rate", 5, false_discoveries),
    Figure("`JumpMonitor`", 5, false_alarms),
    Figure("`JumpTest`", 5, partial(size, hf.JumpTest)),
    Figure("`LeeMyklandTest`", 5, partial(size, hf.LeeMyklandTest)),
    Figure("`JiangOomenTest`", 5, partial(size, hf.JiangOomenTest)),
    Figure("`AitSahaliaJacodTest`", 5, partial(size, hf.AitSahaliaJacodTest)),
    Figure("`MarketJumpTest`", 5, market_size),
    Figure("`ActivityTest`", 5, partial(size, hf.ActivityTest)),
    Figure("`GaussianityTest`", 5, partial(size, hf.GaussianityTest)),
    Figure("`VarianceInterval`", 95, partial(variance, "include")),
    Figure("`VarianceInterval`, without jumps", 95, partial(variance, "exclude")),
    Figure("`BetaInterval`", 95, partial(pair, hf.BetaInterval)),
    Figure("`CovarianceInterval`", 95, partial(pair, hf.CovarianceInterval)),
    Figure("`CorrelationInterval`", 95, partial(pair, hf.CorrelationInterval)),
    Figure("`SpotVolatility`", 95, spot),
    Figure("`SpotVolatility`, uniform", 95, partial(spot, uniform=True)),
    Figure("`ActivityInterval`", 95, activity_index),
    Figure("`PowerVariationInterval`", 95, integrated_scale, takes_a_past=False),
    Figure("`LocalCDF`", 95, local_cdf, takes_a_past=False),
]


class Year(NamedTuple):
    """Days of two assets that are normal, given volatilities picked from a sample's."""

    calm: Array  # the first asset's, as they are seen
    market: Array  # the first asset's, with jumps
    own: Array  # the second's, with jumps of their own
    own_calm: Array

    @classmethod
    def draw(cls, sample: Sample, rng: np.random.Generator, count: int) -> "Year":
        def days(source: hf.simulate.RoughDays) -> hf.simulate.RoughDays:
            rows = rng.choice(len(source.returns), count)
            returns = source.volatility[rows] * rng.standard_normal((count, sample.design.n))
            return replace(source, returns=returns, integrated_variance=source.integrated_variance[rows])

        first, second = map(days, (sample.truth, sample.other))
        calm = sample.design.seen(rng, first.returns)
        return cls(calm, with_jumps(rng, first)[0], with_jumps(rng, second)[0], second.returns)


def pooled(test: Any, year: Year, past: Past) -> list[bool]:
    if "periodicity" in past:
        return [test().run(past["periodicity"].adjust(year.calm)).reject()]
    return [test(**past).run(year.calm).reject()]


def jump_beta(year: Year, past: Past) -> list[bool]:
    result = hf.JumpBeta(**past).run(year.market + year.own_calm, year.market, rng=1)
    return [result.low <= 1 <= result.high]


def rank(year: Year, past: Past) -> list[bool]:
    assets = [year.market + np.roll(year.own_calm, asset, axis=0) / 2 for asset in range(3)]
    times = hf.JumpScan(**past).run(year.market)
    return [hf.RankJumpTest(**past).run(np.array(assets), times=times, n_resamples=199, rng=1).reject()]


def spillover(year: Year, _: Past) -> list[bool]:
    return [hf.SpilloverTest().run(year.market, year.own, rng=1).reject()]


POOLED = [
    Figure("`PooledActivityTest`", 5, partial(pooled, hf.PooledActivityTest)),
    Figure("`PooledGaussianityTest`", 5, partial(pooled, hf.PooledGaussianityTest)),
]
YEARLY = [
    *POOLED,
    Figure("`RankJumpTest`", 5, rank),
    Figure("`SpilloverTest`", 5, spillover, takes_a_past=False),
    Figure("`JumpBeta`", 95, jump_beta),
]


def har(returns: Array, _: Past) -> Any:
    found = hf.HAR().evaluate(hf.measures.realized_variance(returns), window=500, rng=1)
    return covered(found, found.actual)


def value_at_risk(returns: Array, _: Past) -> Any:
    daily = returns.sum(axis=1)
    found = hf.ValueAtRisk().evaluate(hf.measures.realized_variance(returns), returns=daily, window=500, rng=1)
    table = found.to_pandas()
    return (-table["return"] > table["value_at_risk"]).to_numpy()


FORECASTS = [
    Figure("`HAR`", 90, har, takes_a_past=False),
    Figure("`ValueAtRisk`", 1, value_at_risk, takes_a_past=False),
]
