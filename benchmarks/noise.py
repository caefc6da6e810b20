"""Time ReMeDI beside the same sums in NumPy, and what the choice of the kernel's bandwidth adds to an interval."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import hfboot as hf
from benchmarks.timing import duration, faster, race
from studies.common import Array, table

SHAPES = [(5000, 78), (1000, 390), (20, 23_400)]
LAGS = 10
WINDOW = 3


def in_numpy(returns: Array) -> Array:
    """Take each of the two changes once, and their products without a copy."""
    prices = np.pad(returns, [(0, 0), (1, 0)]).cumsum(axis=1)
    before = prices[:, 2 * WINDOW :] - prices[:, : -2 * WINDOW]
    after = prices[:, 2 * WINDOW : -WINDOW] - prices[:, 3 * WINDOW :]
    terms = after.shape[1]
    sums = [np.vecdot(before[:, : terms - lag], after[:, lag:]) for lag in range(LAGS + 1)]
    return np.transpose(sums) / prices.shape[1]


def rows(days: int, n: int) -> tuple[list[object], list[object]]:
    returns = hf.simulate.with_frictions(1e-3 * np.random.default_rng(1).standard_normal((days, n)), noise=1, rng=2)
    remedi = partial(hf.measures.noise_autocovariance, returns, LAGS)
    np.testing.assert_allclose(remedi(WINDOW), in_numpy(returns), atol=1e-15)
    jobs = {
        "ours": partial(remedi, WINDOW),
        "numpy": partial(in_numpy, returns),
        "own window": remedi,
        "own lags": partial(hf.VarianceInterval(estimator="kernel").run, returns, rng=1, workers=1),
        "one lag": partial(hf.VarianceInterval(estimator="kernel", bandwidth=1).run, returns, rng=1, workers=1),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        times = race(jobs, rounds=5)
    each = {name: duration(time / days) for name, time in times.items()}
    return (
        [f"{n:,}", each["ours"], each["numpy"], faster(times["numpy"] / times["ours"]), each["own window"]],
        [f"{n:,}", each["own lags"], each["one lag"], f"{times['own lags'] / times['one lag']:.2f}"],
    )


def page() -> Iterator[str]:
    of_remedi, of_kernel = zip(*(rows(days, n) for days, n in SHAPES), strict=True)
    yield "# Noise"
    yield f"The time for a day's autocovariances at the lags 0 to {LAGS}, with a window of {WINDOW}, on one core."
    yield table(["Returns", "hfboot", "NumPy", "Speed-up", "With the choice of the window"], of_remedi)
    yield "The time for a day's kernel interval of the variance, with 999 replicates."
    yield table(["Returns", "Bandwidth from the noise", "`bandwidth=1`", "Ratio"], of_kernel)
