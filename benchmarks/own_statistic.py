"""`bootstrap` beside a NumPy loop that does the same work, and beside SciPy's, which does other work."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import hfboot as hf
from benchmarks.baselines import Array, random
from benchmarks.prices import real_like
from benchmarks.timing import duration, faster, race
from studies.common import table

DAYS = 10
RESAMPLES = 999
INNER_DAYS = 20
RETURNS_AT_ONCE = 2**17  # which keeps NumPy's arrays in the cache


def downside_share(r: Array, axis: int = -1) -> Array:
    return (r.clip(max=0) ** 2).sum(axis=axis) / (r**2).sum(axis=axis)


def share_error(r: Array) -> Array:
    """Return the share's standard error by the delta method, up to a factor."""
    squares = r**2
    influence = squares * ((r < 0) - downside_share(r)[:, None])
    return np.sqrt((influence**2).sum(axis=-1)) / squares.sum(axis=-1)


def local_volatility(days: Array) -> Array:
    """Give each return its block's root mean square. The last block takes the remainder."""
    n = days.shape[1]
    size = round(n ** (1 / 3))
    starts = np.arange(n // size) * size
    lengths = np.diff(starts, append=n)
    return np.sqrt(np.add.reduceat(days**2, starts, axis=1) / lengths).repeat(lengths, axis=1)


def nested_error(days: Array, normals: Array) -> Array:
    step = max(1, RETURNS_AT_ONCE // normals.size)
    parts = (local_volatility(days[start : start + step]) for start in range(0, len(days), step))
    return np.concatenate([downside_share(part[:, None] * normals).std(axis=1, ddof=1) for part in parts])


def plain_interval(day: Array, case: str) -> tuple[float, float]:
    drawn = local_volatility(day[None]) * random.standard_normal((RESAMPLES, len(day)))
    errors = {
        "nested": partial(nested_error, normals=random.standard_normal((INNER_DAYS, len(day)))),
        "formula": share_error,
        "none": lambda days: np.ones(len(days)),
    }
    values = downside_share(drawn)
    studentized = (values - values.mean()) / errors[case](drawn)
    reach = np.quantile(np.abs(studentized), 0.95) * errors[case](day[None])[0]
    estimate = downside_share(day)
    return estimate - reach, estimate + reach


def plain_loop(days: Array, case: str) -> object:
    return [plain_interval(day, case) for day in days]


def scipy_loop(days: Array) -> object:
    return [stats.bootstrap((day,), downside_share, n_resamples=RESAMPLES, rng=random) for day in days]


def page() -> Iterator[str]:
    yield "# A statistic of your own"
    yield (
        f"The time a day for an interval of the downside share of the variance, with {RESAMPLES} replicates on one "
        "thread. The loop draws the same local Gaussian days and takes the same errors, in chunks that fit the cache, "
        "but checks nothing. SciPy's default interval draws the returns with replacement, as if the volatility were "
        "constant, and takes no standard errors. Each ratio is the rival's time over hfboot's."
    )
    cases = {
        "nested": (f"From {INNER_DAYS} further days, the default", {}),
        "formula": ("From a formula", {"standard_error": share_error}),
        "none": ("None", {"studentize": False}),
    }
    np.ones(2**21)  # once a large array has come and gone, as in any real run, the allocator keeps its pages
    rows = []
    for n in (78, 390):
        days = real_like(DAYS, n)
        for case, (name, options) in cases.items():
            jobs = {
                "hfboot": partial(hf.bootstrap, downside_share, days, n_resamples=RESAMPLES, rng=1, **options),
                "numpy": partial(plain_loop, days, case),
                "scipy": partial(scipy_loop, days),
            }
            ours, *others = (each / DAYS for each in race(jobs, rounds=3).values())
            rows.append([n, name, duration(ours), *(f"{duration(each)}, {faster(each / ours)}" for each in others)])
    yield table(["Returns", "Each replicate's error", "hfboot", "NumPy loop", "scipy.stats.bootstrap"], rows)
