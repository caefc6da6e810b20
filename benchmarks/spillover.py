"""The spillover test beside plain NumPy, and its memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import hfboot as hf
from benchmarks.baselines import Array, random
from benchmarks.timing import duration, faster, peak_memory, race
from studies.common import table

DAYS = 2500
RESAMPLES = 999


def local_cdf(chunk: int, y: Array, bandwidth: float, *regressors: Array) -> Array:
    """Fit each day from the days in its window, for days sorted by the first regressor."""
    x = [each / bandwidth for each in regressors]
    design = np.stack([np.ones(len(y)), *x], axis=1)
    size = 1 + len(x)
    products = (design[:, :, None] * design[:, None]).reshape(len(y), -1)
    moments = np.empty(products.shape)
    hits = np.empty(design.shape)
    for start in range(0, len(y), chunk):
        own = slice(start, start + chunk)
        window = slice(*x[0].searchsorted([x[0][own][0] - 1, x[0][own][-1] + 1]))
        w = epanechnikov(x[0][own], x[0][window])
        for each in x[1:]:
            w *= epanechnikov(each[own], each[window])
        moments[own] = w @ products[window]
        w *= y[window] <= y[own, None]
        hits[own] = w @ design[window]
    moments = moments.reshape(-1, size, size)
    moments += 0.001 * moments[:, :1, :1] * np.diag([0] + [1] * len(x))
    return np.vecdot(np.linalg.solve(moments, hits[..., None])[..., 0], design)


def epanechnikov(at: Array, x: Array) -> Array:
    """Return 1 - (x - at)^2 where that is positive, as one matrix product."""
    w = np.stack([1 - at * at, 2 * at, np.ones(len(at))], axis=1) @ np.stack([np.ones(len(x)), x, -x * x])
    return np.maximum(w, 0, out=w)


def plain_permutation(chunk: int, y: Array, past: Array, source: Array) -> Array:
    return local_cdf(chunk, y, 2.3 * DAYS**-0.22, past, random.permutation(source))


def plain_moon(chunk: int, y: Array, past: Array, source: Array) -> object:
    rows = np.sort((random.integers(DAYS - 5, size=39)[:, None] + np.arange(6)).ravel())
    y = y[rows]
    past = past[rows]
    source = source[rows]
    h = 2.3 * 234**-0.22
    b = 2.3 * 234**-0.25
    near = epanechnikov(past / b, past / b)
    mass = near.sum(axis=1), np.vecdot(near, epanechnikov(source / h, source / h))
    return local_cdf(chunk, y, h, past, source) - local_cdf(chunk, y, b, past), mass


def run(pair: hf.simulate.TwoAssetDays, n_resamples: int = RESAMPLES, **options: object) -> object:
    return hf.SpilloverTest(**options).run(pair.target.returns, pair.source.returns, n_resamples=n_resamples, rng=1)


def page() -> Iterator[str]:
    yield "# Spillover"
    yield (
        "One thread, from 2,500 days of 78 returns, with 999 replicates. NumPy's time is a few replicates', scaled up. "
        "It uses the sliding window, chunks that fit the cache and matrix products, but does not merge identical days. "
        "A whole call also estimates each day's jumps and fits the statistic, which NumPy's time leaves out."
    )
    triples = random.random(DAYS), np.sort(random.random(DAYS)), random.random(DAYS)
    usual, rare = (hf.simulate.two_assets(DAYS + 1, 78, jump_intensity=rate, rng=1) for rate in (0.5, 0.05))
    cases = {
        "Default, 0.5 jumps a day": (partial(run, usual), plain_permutation, 2),
        "Default, 0.05 jumps a day": (partial(run, rare), plain_permutation, 2),
        "No noise floor, so no identical days": (partial(run, usual, noise_floor=None), plain_permutation, 2),
        "The paper's test": (partial(run, usual, method=hf.MoonBootstrap(), noise_floor=None), plain_moon, 1),
    }
    rows = []
    for name, (ours, plain, schemes) in cases.items():
        jobs = {chunk: partial(plain, chunk, *triples) for chunk in (16, 32, 64, 256)}
        times = race(jobs | {"call": ours, "one": partial(ours, n_resamples=1)}, 7)
        call = times["call"]
        replicates = times["call"] - times["one"]
        scaled = min(times[chunk] for chunk in jobs) * schemes * RESAMPLES
        rows.append(
            [name, duration(scaled), *(f"{duration(each)}, {faster(scaled / each)}" for each in (replicates, call))]
        )
    yield table(["Case", "NumPy's replicates", "hfboot's replicates", "hfboot's whole call"], rows)
    setup = "a, b = np.random.default_rng(1).random((2, 25_001))"
    total, _ = peak_memory(setup, "hf.SpilloverTest().run(a, b, n_resamples=9)")
    yield f"With 25,000 days, none identical, the whole process peaks at {total:.0f} MB."
