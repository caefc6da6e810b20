"""The coverage of the band on spot volatility."""

from collections.abc import Iterator

import numpy as np

import hfboot as hf
from studies.common import Array, table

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
    (returns, truth), cells = sample(days, n, *DESIGNS[name]), []
    for side in ("both", "past"):
        for uniform in (False, True):
            result = hf.SpotVolatility(side=side, uniform=uniform).run(returns, n_resamples=9999, rng=1)
            inside = ((result.low <= truth) & (truth <= result.high))[result.status == "ok"]
            cells.append(f"{100 * np.mean(inside.all(axis=1) if uniform else inside):.1f}")
        cells.append(f"{100 * np.nanmedian(np.abs(result.estimate / truth - 1)):.0f}")
    return [n, name, *cells]


def page(days: int) -> Iterator[str]:
    days //= 5
    yield "# Spot volatility"
    yield (
        f"Coverage of 95% bands with the default options, in percent of {days:,} days, with 9,999 replicates. A "
        "pointwise band is judged at each return, and a uniform one on each whole day. The error is the median, in "
        "percent. The log variance reverts to its mean and moves against the price, which the band does not assume. "
        "Jumps are normal, ten times the size of an ordinary return."
    )
    header = [f"{side}: {what}" for side in ("Both sides", "Past") for what in ("pointwise", "uniform", "error")]
    yield table(["n", "Prices", *header], [row(n, name, days) for n in (78, 390) for name in DESIGNS])
