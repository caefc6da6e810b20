"""The coverage and the size of `bootstrap`, for statistics with and without a procedure of their own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import hfboot as hf
from studies.common import Array, cell, covered, table

RETURNS = 78
REPLICATES = 199
METHODS = {
    "Local Gaussian": hf.LocalGaussianBootstrap(),
    "Wild, Gaussian": hf.WildBootstrap(multiplier="gaussian"),
    "Wild, two-point": hf.WildBootstrap(),
}


def variance(r: Array) -> Array:
    return (r**2).sum(axis=-1)


def downside(r: Array) -> Array:
    return variance(r.clip(max=0))


def downside_share(r: Array) -> Array:
    return downside(r) / variance(r)


def largest_share(r: Array) -> Array:
    return (r**2).max(axis=-1) / variance(r)


def bipower_share(r: Array) -> Array:
    return np.abs(r[:, 1:] * r[:, :-1]).sum(axis=-1) / variance(r)


def run(statistic: Any, returns: Array, **options: Any) -> Any:
    return hf.bootstrap(statistic, returns, n_resamples=REPLICATES, rng=1, **options)


def intervals(count: int) -> str:
    designs = {
        "Heston, with a daily pattern": hf.simulate.heston(count, RETURNS, diurnal=True, rng=11),
        "Two factors": hf.simulate.two_factor(count, RETURNS, rng=12),
        "Rough": hf.simulate.rough_volatility(count, RETURNS, rng=13),
    }
    rows = []
    for design, days in designs.items():
        truth = days.integrated_variance
        for name, method in METHODS.items():
            cases = [(variance, truth, True), (downside, truth / 2, True), (downside_share, 0.5, False)]
            hits = [covered(run(each, days.returns, method=method, log=log), mean) for each, mean, log in cases]
            rows.append([design, name, *map(cell, hits)])
    return table(["Days", "Method", "Variance, in logs", "Downside variance, in logs", "Downside share"], rows)


def stable_intervals(count: int) -> str:
    rows = []
    for index in (1.6, 1.9):
        days = hf.simulate.locally_stable(count, RETURNS, index=index, rng=14)

        def scale(r: Array, index: float = index) -> Array:
            return RETURNS ** (0.7 / index - 1) * (np.abs(r) ** 0.7).sum(axis=-1)

        results = (run(scale, days.returns, method=hf.LocalStableBootstrap(), index=given) for given in (index, None))
        rows.append([index, *(cell(covered(result, days.integrated_scale)) for result in results)])
    return table(["Index", "Given to the bootstrap", "Estimated by it"], rows)


def tests(count: int) -> str:
    clean = hf.simulate.heston(count, RETURNS, rng=15).returns
    designs = {
        "Heston": clean,
        "Heston, 10% stale and on a tick": hf.simulate.with_frictions(clean, stale=0.1, tick=0.5, rng=16),
        "Rough": hf.simulate.rough_volatility(count, RETURNS, rng=17).returns,
    }
    rows = []
    for design, returns in designs.items():
        jumped = returns.copy()
        jumped[:, RETURNS // 2] += np.sqrt(0.3 * variance(returns))
        cells = [
            cell(run(each, days, method=hf.FrictionBootstrap(), alternative=side, studentize=False).reject())
            for each, side in ((bipower_share, "less"), (largest_share, "greater"))
            for days in (returns, jumped)
        ]
        rows.append([design, *cells])
    return table(["Days", "Bipower share: size", "Power", "Largest square's share: size", "Power"], rows)


def page(days: int) -> Iterator[str]:
    count = days // 10  # since each replicate is a day in NumPy
    yield "# A statistic of your own"
    yield (
        f"Figures are percentages of {count:,} simulated days of {RETURNS} returns, with {REPLICATES} replicates each, "
        f"so one near 5 or 95 has a standard error of {(5 * 95 / count) ** 0.5:.1f}. `bootstrap` was given no formula."
    )
    yield "## Coverage of 95% intervals, on days with no jumps"
    yield intervals(count)
    yield "## Pure-jump days"
    yield "The local stable method's coverage of the integrated scale, by the sum of the returns' sizes to the 0.7."
    yield stable_intervals(count)
    yield "## Tests for jumps at 5%"
    yield "By the friction method, with `studentize=False`. The power is against a jump that adds 30% to the variance."
    yield tests(count)
