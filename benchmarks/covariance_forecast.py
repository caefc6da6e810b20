"""Tomorrow's covariance of a whole market, beside the same products in NumPy and scikit-learn's factor analysis."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.decomposition import FactorAnalysis

import hfboot as hf
from benchmarks.timing import duration, peak_memory, race
from studies.common import Array, table

DAYS = 125
READ = 100  # the days whose returns enter the correlations
FACTORS = 20


def market(assets: int) -> tuple[hf.Panel, Array]:
    random = np.random.default_rng(1)
    loadings = random.normal(0.3, 0.3, (assets, FACTORS))
    factors = random.standard_normal((FACTORS, DAYS * 78))
    cube = np.empty((assets, DAYS, 78))
    for days, own in zip(cube, loadings, strict=True):
        days.flat = 1e-3 * (own @ factors + 2 * random.standard_normal(DAYS * 78))
    return hf.Panel(dict(enumerate(cube))), cube


def weighted(cube: Array) -> Array:
    roots = 0.5 ** (np.arange(READ)[::-1, None] / 40)
    return (cube[:, -READ:] * roots).reshape(len(cube), -1)


def products(cube: Array) -> Array:
    rows = weighted(cube)
    return rows @ rows.T


def factor_analysis(cube: Array) -> object:
    return FactorAnalysis(FACTORS, copy=False).fit(weighted(cube).T)


def row(assets: int) -> list[object]:
    panel, cube = market(assets)
    returns = cube.sum(axis=2)
    jobs = {
        "full": partial(hf.CovarianceForecast().fit, panel, returns=returns),
        "products": partial(products, cube),
        "factors": partial(hf.CovarianceForecast(factors=FACTORS).fit, panel, returns=returns),
        "scikit-learn": partial(factor_analysis, cube),
    }
    return [f"{assets:,}", *map(duration, race(jobs, 1 if assets > 1000 else 3).values())]


def added_memory(assets: int, factors: int | None) -> str:
    setup = f"from benchmarks.covariance_forecast import market; panel, cube = market({assets})"
    job = f"hf.CovarianceForecast(factors={factors}).fit(panel, returns=cube.sum(axis=2))"
    return f"{peak_memory(setup, job)[1]:,.0f} MB"


def page() -> Iterator[str]:
    yield "# Tomorrow's covariance"
    yield (
        f"`CovarianceForecast.fit` on {DAYS} days of five-minute returns, on one core. The baselines start from a "
        f"clean array of the last {READ} days and do only the correlations: they forecast no variance, and handle no "
        "missing day, stale price or hedge."
    )
    header = ["Assets", "Full matrix", "Its weighted products in NumPy", f"{FACTORS} factors"]
    yield table([*header, "scikit-learn's `FactorAnalysis`"], map(row, (50, 500, 5000)))
    yield (
        f"For 5,000 assets the full matrix adds {added_memory(5000, None)} to the process's peak, and the factor form "
        f"{added_memory(5000, FACTORS)}. Most of the latter is the weighted returns, which grow only as the assets do."
    )
