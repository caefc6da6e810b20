"""The pooled activity and Gaussianity tests."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from studies.common import Array, cell, table

YEAR = 250
N = 78
MODELS: dict[str, tuple[float, Callable[..., object]]] = {
    "Two-factor, diurnal": (2, partial(hf.simulate.two_factor, diurnal=True)),
    "A large jump a day (F)": (2, partial(hf.simulate.activity_design, "F")),
    "Many small jumps (B)": (2, partial(hf.simulate.activity_design, "B")),
    "Stable, 1.8": (1.8, partial(hf.simulate.locally_stable, index=1.8)),
    "Stable, 1.5": (1.5, partial(hf.simulate.locally_stable, index=1.5)),
}
FRICTIONS = {"none": {}, "10% stale": {"stale": 0.1}, "tick 0.5": {"tick": 0.5}, "tick 1": {"tick": 1}}
# The model, its years as a share of the most, and its frictions.
ROWS = [
    ("Two-factor, diurnal", 1, list(FRICTIONS)),
    ("A large jump a day (F)", 0.5, ["none"]),
    ("Many small jumps (B)", 0.5, ["none"]),
    ("Stable, 1.8", 0.25, ["none"]),
    ("Stable, 1.5", 0.25, ["none", "10% stale"]),
]


def outcomes(samples: Array, index: float, has_profile: bool = False) -> list[object]:
    with collecting_warnings():
        profile = hf.Profile.fit(samples) if has_profile else None
        activity = hf.PooledActivityTest(profile=profile).run(samples)
        gaussianity = hf.PooledGaussianityTest(profile=profile).run(samples).reject()
    results = [activity[sample] for sample in activity]
    found = np.array([(each.reject(), each.index, each.low, each.high) for each in results])
    rejected, estimate, low, high = found.T
    spread = f"{np.median(estimate):.2f} ± {np.median(high - low) / 2:.2f}"
    return [len(samples), cell(rejected), cell(gaussianity), spread, cell((low <= index) & (index <= high))]


def page(days: int) -> Iterator[str]:
    most = max(1, days // 25)
    yield "# Pooled tests"
    yield (
        f"Rejections at 5% on samples of days of {N} returns, with {2 * N} Euler steps a day. The first three models "
        "are diffusions, so there the figure is the size. With 400 samples one near 5 has a standard error of 1.1. "
        "A tick is in root mean square returns. The index is the median estimate, with the median half width of its "
        "95% interval."
    )
    years = []
    profiled = []
    months = []
    for seed, (name, share, frictions) in enumerate(ROWS):
        index, model = MODELS[name]
        returns = model(max(1, int(most * share)) * YEAR, N, steps=2 * N, rng=seed).returns
        for friction in frictions:
            seen = hf.simulate.with_frictions(returns, **FRICTIONS[friction], rng=9)
            years.append([name, friction, *outcomes(seen.reshape(-1, YEAR, N), index)])
        profiled.append([name, "none", *outcomes(returns.reshape(-1, YEAR, N), index, has_profile=True)])
        months.append([name, "none", *outcomes(returns[: 21 * 2 * most].reshape(-1, 21, N), index)])
    header = ["Model", "Frictions", "Samples", "Activity", "Gaussianity", "Index", "Covered"]
    yield "## A year of 250 days"
    yield table(header, years)
    yield "## The same years, each with its own profile"
    yield "On such gentle days a profile only costs. See what it gains on [hard days](hard_days.md)."
    yield table(header, profiled)
    yield "## A month of 21 days"
    yield table(header, months)
