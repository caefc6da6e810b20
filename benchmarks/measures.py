"""The realized measures beside NumPy, Numba, Polars and DuckDB, and beside the time it takes to read their memory."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import duckdb
import numba
import numpy as np
import polars as pl

from benchmarks.baselines import Array
from benchmarks.timing import Job, duration, faster, peak_memory, race
from hfboot import measures
from studies.common import table

SHAPES = [(20_000, 390), (100_000, 78)]
MEDIAN_FACTOR = math.pi / (6 - 4 * math.sqrt(3) + math.pi)
_CACHED = 2**14  # returns, with which NumPy's temporaries stay in the cache
compiled = numba.njit(fastmath=True, nogil=True)


def squares(x: Array) -> Array:
    return np.einsum("ij,ij->i", x, x)


def numpy_bipower(x: Array) -> Array:
    size = np.abs(x)
    return math.pi / 2 * np.einsum("ij,ij->i", size[:, 1:], size[:, :-1])


def numpy_median(x: Array) -> Array:
    n = x.shape[1]
    size = np.abs(x)
    a = size[:, :-2]
    b = size[:, 1:-1]
    c = size[:, 2:]
    return MEDIAN_FACTOR * n / (n - 2) * squares(np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c)))


def in_blocks(measure, x: Array) -> Array:
    step = _CACHED // x.shape[1]
    return np.concatenate([measure(x[start : start + step]) for start in range(0, len(x), step)])


@compiled
def lagged(r, lag):
    early = r[: len(r) - lag]
    late = r[lag:]
    total = 0.0
    for i in range(len(early)):
        total += early[i] * late[i]
    return total


@compiled
def day_variance(r):
    return lagged(r, 0)


@compiled
def day_bipower(r):
    total = 0.0
    for i in range(len(r) - 1):
        total += abs(r[i] * r[i + 1])
    return math.pi / 2 * total


@compiled
def day_median(r):
    total = 0.0
    for i in range(len(r) - 2):
        a = abs(r[i])
        b = abs(r[i + 1])
        c = abs(r[i + 2])
        total += max(min(a, b), min(max(a, b), c)) ** 2
    return MEDIAN_FACTOR * len(r) / (len(r) - 2) * total


@compiled
def each_day(measure, x):
    return np.array([measure(x[day]) for day in range(len(x))])


@compiled
def day_kernel(r, variance):
    n = len(r)
    step = max(1, n // 20)
    moving = r[:step].sum()
    sparse = moving * moving
    for i in range(n - step):
        moving += r[i + step] - r[i]
        sparse += moving * moving
    noise_share = variance / (2 * n) / (sparse / step * n / (n - step + 1))
    lags = min(n - 1, math.ceil(3.5134 * n * (noise_share / n) ** 0.4))
    for lag in range(1, lags + 1):
        u = lag / (lags + 1)
        variance += 2 * (1 - 6 * u * u * (1 - u) if u <= 0.5 else 2 * (1 - u) ** 3) * lagged(r, lag)
    return variance


@compiled
def numba_table(x):
    """Return the ten columns of `measures.table`, in one visit to each day."""
    n = x.shape[1]
    out = np.empty((len(x), 10))
    for day in range(len(x)):
        r = x[day]
        two = three = four = falls = 0.0
        for i in range(n):
            square = r[i] * r[i]
            two += square
            three += square * r[i]
            four += square * square
            falls += square if r[i] < 0 else 0.0
        out[day, :5] = two, day_bipower(r), day_median(r), day_kernel(r, two), falls
        out[day, 5:] = two - falls, n / 3 * four, n**0.5 * three / two**1.5, n * four / two**2, -lagged(r, 1) / (n - 1)
    return out


def peers(x: Array) -> dict[str, dict[str, Job]]:
    """Return each measure's jobs. The data frames have a row a return, and may use every core."""
    frame = pl.DataFrame({"day": np.arange(len(x)).repeat(x.shape[1]), "r": x.ravel()}).set_sorted("day")
    database = duckdb.connect()
    database.execute("create table returns as select * from frame")
    r = pl.col("r")

    def with_numpy(measure) -> dict[str, Job]:
        return {"NumPy": partial(measure, x), "NumPy in blocks": partial(in_blocks, measure, x)}

    return {
        "realized_variance": {
            "NumPy": partial(squares, x),
            "Numba": partial(each_day, day_variance, x),
            "Polars": lambda: frame.group_by("day", maintain_order=True).agg((r * r).sum())["r"],
            "DuckDB": lambda: database.sql("select sum(r * r) r from returns group by day order by day").pl()["r"],
        },
        "bipower_variation": with_numpy(numpy_bipower) | {"Numba": partial(each_day, day_bipower, x)},
        "med_rv": with_numpy(numpy_median) | {"Numba": partial(each_day, day_median, x)},
        "table": {"Numba": partial(numba_table, x)},
    }


def read_in_two_threads(x: Array) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda half: np.dot(half, half), np.array_split(x.ravel(), 2)))


def beside_peers(x: Array) -> str:
    rows = []
    for name, jobs in peers(x).items():
        ours = partial(getattr(measures, name), x)
        expected = ours().drop(columns="n") if name == "table" else ours()
        for job in jobs.values():
            np.testing.assert_allclose(job(), expected, rtol=1e-6)
        reads = {"dot": partial(np.dot, x.ravel(), x.ravel()), "max": x.max}
        in_two = {"two": partial(ours, workers=2), "two reads": partial(read_in_two_threads, x)}
        times = race({"ours": ours} | in_two | jobs | reads, 9)
        own = times["ours"]
        limit = min(times[read] for read in reads)
        others = ", ".join(f"{peer} {faster(times[peer] / own)}" for peer in jobs)
        gains = [faster(own / times["two"]), faster(times["dot"] / times["two reads"])]
        rows.append([f"`{name}`", duration(own / x.size), f"{own / limit:.2f}", others, *gains])
    return table(
        ["Measure", "Time a return", "Over the limit", "Faster than", "Two threads", "A bare read on two"], rows
    )


def growth() -> str:
    rows = []
    for days in (10_000, 100_000):
        x = np.random.default_rng(1).standard_normal((days, 390))
        times = race({name: partial(getattr(measures, name), x) for name in ("realized_variance", "table")}, 3)
        setup = f"x = np.random.default_rng(1).standard_normal(({days}, 390)); hf.measures.table(x[:9])"
        added = peak_memory(setup, "hf.measures.table(x)")[1]
        rows.append([f"{days:,}", f"{x.nbytes / 2**20:.0f} MB", *map(duration, times.values()), f"{added:.0f} MB"])
    return table(["Days of 390", "Returns", "`realized_variance`", "`table`", "Memory that `table` adds"], rows)


def page() -> Iterator[str]:
    yield "# Realized measures"
    yield (
        "One thread, on a float64 array that is larger than the processor's cache. The limit is the time in which "
        "NumPy merely reads that array, by the faster of a dot product and a maximum. The peers give the same numbers "
        "but check nothing. Numba has fast math, and Polars and DuckDB use every core."
    )
    for shape in SHAPES:
        yield f"## {shape[0]:,} days of {shape[1]} returns"
        yield beside_peers(1e-3 * np.random.default_rng(1).standard_normal(shape))
    yield "## Ten times the days"
    yield growth()
