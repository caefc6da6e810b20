"""The lag between two assets, and the two-scale matrices, beside loops that a user would write."""

import itertools
from collections.abc import Iterator
from functools import partial

import numba
import numpy as np
import pandas as pd

import hfboot as hf
from benchmarks.timing import duration, faster, race
from studies import lag_designs
from studies.common import Array, table
from studies.tick_designs import tick_day

TICKS = (5000, 50_000, 200_000)
SLOW = 100


@numba.njit(nogil=True)
def shifted_sums(y_times: Array, y: Array, x_times: Array, x: Array, lags: Array) -> Array:
    """Merge the ticks once for each lag. A return of x meets y's move from the tick before it to the tick after it."""
    sums = np.empty(len(lags))
    last = len(y) - 1
    for place, lag in enumerate(lags):
        total = 0.0
        before = 0
        for i in range(len(x) - 1):
            while before < last and y_times[before + 1] <= x_times[i] + lag:
                before += 1
            after = before
            while after < last and y_times[after] < x_times[i + 1] + lag:
                after += 1
            total += (x[i + 1] - x[i]) * (y[after] - y[before])
            before = max(before, after - 1)
        sums[place] = total
    return sums


@numba.njit(nogil=True)
def refreshed(y_times: Array, y: Array, x_times: Array, x: Array) -> Array:
    paths = np.empty((2, min(len(y), len(x))))
    i = j = count = 0
    while i < len(y) and j < len(x):
        now = max(y_times[i], x_times[j])
        while i < len(y) and y_times[i] <= now:
            i += 1
        while j < len(x) and x_times[j] <= now:
            j += 1
        paths[0, count] = y[i - 1]
        paths[1, count] = x[j - 1]
        count += 1
    return paths[:, :count]


def _ticks(prices: pd.Series) -> tuple[Array, Array]:
    return prices.index.as_unit("ns").asi8, np.log(prices.to_numpy())


def curve(y: pd.Series, x: pd.Series, grid: Array) -> Array:
    y_times, y_levels = _ticks(y)
    x_times, x_levels = _ticks(x)
    sums = shifted_sums(y_times, y_levels, x_times, x_levels, np.round(1e9 * grid).astype(np.int64))
    return sums / np.linalg.norm(np.diff(y_levels)) / np.linalg.norm(np.diff(x_levels))


def two_scale(prices: dict[str, pd.Series]) -> Array:
    ticks = [_ticks(own) for own in prices.values()]
    out = np.empty((len(ticks), len(ticks)))
    for i, j in itertools.combinations_with_replacement(range(len(ticks)), 2):
        y, x = (ticks[i][1], ticks[i][1]) if i == j else refreshed(*ticks[i], *ticks[j])
        count = (len(x) - SLOW + 1) / SLOW
        difference = (y[SLOW:] - y[:-SLOW]) @ (x[SLOW:] - x[:-SLOW]) / SLOW - count / len(x) * np.diff(y) @ np.diff(x)
        factor = 1 / (1 - count / len(x)) if i == j else len(x) / ((SLOW - 1) * count)
        out[i, j] = out[j, i] = factor * difference
    return out


def lag_rows() -> Iterator[list[object]]:
    procedure = hf.LeadLag()
    for ticks in TICKS:
        y, x = lag_designs.days(lag_designs.Design((ticks, ticks)), np.random.default_rng(1), 1)
        jobs = {"ours": partial(procedure.run, y, x, rng=1), "loop": partial(curve, y, x, procedure.grid)}
        np.testing.assert_allclose(jobs["ours"]().correlations[0], jobs["loop"](), atol=1e-9)
        best = race(jobs, 3)
        yield [f"{ticks:,}", duration(best["ours"]), duration(best["loop"]), faster(best["loop"] / best["ours"])]


def page() -> Iterator[str]:
    yield "# Lead and lag, and two-scale matrices"
    yield (
        "One day of two assets, on one thread, at 401 lags within 10 seconds. `LeadLag` gives the correlations and the "
        "interval from 999 replicates. The loop in Numba gives the same correlations, and no interval."
    )
    yield table(["Ticks of each", "`LeadLag`", "Numba", "Faster"], lag_rows())

    prices = tick_day(np.random.default_rng(1), [20_000] * 10, 1e-4)
    matrix = partial(hf.measures.covariance_matrix, prices, pairwise=True, slow=SLOW, day=0)
    jobs = {
        "Two-scale": partial(matrix, "two-scale"),
        "The same in NumPy, with refresh times from Numba": partial(two_scale, prices),
        "Robust two-scale": partial(matrix, "robust-two-scale"),
    }
    np.testing.assert_allclose(matrix("two-scale"), two_scale(prices), rtol=1e-8)
    yield "A day of ten assets with 20,000 ticks each, with every pair in its own refresh time:"
    yield table(["Matrix", "Time"], ([name, duration(time)] for name, time in race(jobs, 5).items()))
