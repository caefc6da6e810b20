"""Tables 2 and 3 of Hounyo and Varneskov (2015), and the coverage of the index and scale intervals."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

import hfboot as hf
from studies.common import Array, cell, coarsen, covered, figures, legend, run, table

METHODS = {
    "asymptotic": hf.Asymptotic(),
    "LSB 1": hf.LocalStableBootstrap(impose_null=False),
    "LSB 2": hf.LocalStableBootstrap(),
}
COLUMNS = [(power, name) for power in (0.7, 0.9) for name in METHODS]
LENGTHS = (39, 78, 195, 390)
PAPER_DAYS = 1000

# A line a design: the columns for each length in turn.
SIZE = figures("""
    10.0 5.0 1.2 13.2 7.4 3.7  10.1 4.9 1.7 13.6 7.5 3.5  10.4 6.1 3.5 14.8 9.8 5.0  10.6 5.4 3.6 13.1 8.3 4.7
    10.1 4.6 1.2 12.7 6.6 3.2  10.8 4.9 1.7 13.9 7.6 3.3  10.6 6.6 3.9 14.3 10.0 5.4  9.7 5.3 3.6 12.3 7.8 4.4
    8.0 4.4 1.5 11.1 6.4 3.4  9.3 5.1 2.2 12.6 7.7 4.0  10.0 6.7 3.8 13.4 10.4 5.4  9.1 5.4 3.7 11.4 8.5 4.3
    9.0 4.3 1.5 11.9 6.3 3.3  10.2 5.9 2.1 13.6 8.6 4.2  11.5 7.1 4.3 15.2 11.1 5.9  10.3 6.4 3.7 12.6 8.4 4.9
    8.5 5.6 1.2 12.9 8.2 3.7  8.3 4.8 1.5 12.2 7.7 2.6  8.2 5.4 3.7 11.2 8.8 4.9  8.2 5.9 3.9 9.8 7.8 4.9
    25.2 8.4 1.3 34.4 8.9 3.2  27.8 10.5 2.1 35.0 11.0 3.6  25.1 9.9 3.0 31.6 8.2 3.4  22.4 8.7 3.5 28.6 7.4 3.1
""")
# Two lines a design, and a fifth length.
POWER = figures("""
    22.4 14.2 4 27.8 15.4 7.2  39.9 28.8 12.7 44.4 27.8 14.3  79.2 69.7 52.9 77.5 65.1 43.7
    99.6 98.9 97.5 98.2 96 88.7  100 100 100 100 100 99.5
    12.8 8.5 2.8 18.4 10.7 5.7  18.4 12.9 4.9 23.6 15.7 7.5  43.9 34.9 22.8 44.9 36.7 21.9
    91.4 89.2 84.6 84.9 78.7 68.2  100 100 100 99.8 99.6 99.4
    27.7 15.5 4.1 32.3 15.8 7.2  42.7 28.9 11 47 27 12.5  77.3 65.5 47.4 76 59.1 38
    99.6 97.7 94.7 98.5 91.9 82.5  100 99.7 98.5 99.6 97.8 95.8
    17.7 9.3 2.7 22.6 12 5.4  24.3 14 5.4 29.2 16.1 7  45.3 33.3 21.6 47.2 33.5 19.7
    94.3 88.2 81.1 86.9 76 64.8  100 99.5 98.7 100 97.9 96.3
""")
# The mean and the median estimate at each power, for each length in turn.
ESTIMATES = figures("""
    1.99 1.82 1.98 1.83  1.78 1.71 1.79 1.72  1.64 1.59 1.66 1.62  1.6 1.59 1.63 1.61  1.56 1.55 1.58 1.57
    2.56 2.05 2.71 2.02  2.08 1.96 2.1 1.94  1.95 1.92 1.92 1.86  1.92 1.91 1.89 1.9  1.9 1.88 1.87 1.88
    3.06 1.87 2.29 1.9  1.81 1.66 1.82 1.7  1.62 1.57 1.64 1.6  1.58 1.57 1.59 1.59  1.54 1.54 1.56 1.56
    2.68 2.11 2.36 2.03  2.23 1.95 2.12 1.92  1.94 1.93 1.91 1.86  1.92 1.9 1.89 1.86  1.89 1.88 1.85 1.82
""")


def lengths_of(design: str, seed: int, days: int, lengths: tuple[int, ...]) -> dict[int, Array]:
    returns = hf.simulate.activity_design(design, days, lengths[-1], rng=seed).returns
    return {n: coarsen(returns, n) for n in lengths}


def rejections(designs: dict[str, dict[int, Array]], published: list[list[float | None]]) -> str:
    paper = chain.from_iterable(published)
    rows = []
    for design, samples in designs.items():
        for n, returns in samples.items():
            tests = (hf.ActivityTest(power=power, method=METHODS[name]) for power, name in COLUMNS)
            rows.append([design, n, *(cell(run(t, returns).reject(), next(paper), PAPER_DAYS) for t in tests)])
    return table(["Design", "n", *(f"p = {power}, {name}" for power, name in COLUMNS)], rows)


def estimates(designs: dict[str, dict[int, Array]]) -> str:
    paper = chain.from_iterable(ESTIMATES)
    rows = []
    for design, samples in designs.items():
        for n, returns in samples.items():
            indices = (run(hf.ActivityTest(power=p, method=hf.Asymptotic()), returns).index for p in (0.7, 0.9))
            found = (average(index) for index in indices for average in (np.nanmean, np.nanmedian))
            rows.append([design, n, *(f"{each:.2f} ({next(paper):.2f})" for each in found)])
    return table(["Design", "n", *(f"p = {p}, {name}" for p in (0.7, 0.9) for name in ("mean", "median"))], rows)


def variants(days: int) -> str:
    rows = []
    for index in (1.5, 1.8, 2.0):
        returns = hf.simulate.locally_stable(days, 390, index=index, steps=390, rng=2).returns
        found = []
        for options in ({}, {"lags": (2, 4)}, {"estimator": "characteristic"}):
            result = hf.ActivityInterval(**options).run(returns, n_resamples=199, rng=1)
            found.append(f"{cell(covered(result, index))} / {np.nanmedian(result.high - result.low):.2f}")
        rows.append([index, *found])
    return table(["True index", "Default", "Lags 2 and 4", "Characteristic function"], rows)


def coverage(days: int) -> str:
    rows = []
    for index in (1.6, 1.8, 2.0):
        simulated = hf.simulate.locally_stable(days, 390, index=index, rng=1)
        scale = simulated.integrated_scale
        intervals = [
            (hf.ActivityInterval(), index),
            (hf.ActivityInterval(symmetric=False), index),
            (hf.ActivityInterval(method=hf.Asymptotic()), index),
            (hf.PowerVariationInterval(), scale),
            (hf.PowerVariationInterval(method=hf.Asymptotic()), scale),
            (hf.PowerVariationInterval(index=index), scale),
        ]
        rows.append([index, *(cell(covered(run(each, simulated.returns), truth)) for each, truth in intervals)])
    kinds = ["Index", "Index, equal-tailed", "Index, asymptotic", "Scale", "Scale, asymptotic", "Scale, index known"]
    return table(["True index", *kinds], rows)


def page(days: int) -> Iterator[str]:
    days = days * 2 // 5  # still four times the paper's
    yield "# The activity index"
    yield "Beside Hounyo and Varneskov (2015), whose figures rest on 1,000 days. " + legend(days)
    yield "## Table 2: false rejections at 5%"
    yield (
        "With power 0.7, LSB 2 matches the paper in all but a few cells. With 0.9 it rejects less often than the "
        "paper's. There many estimates lie near or below 2p, where the constants depend on our clamp, and the paper "
        "does not say what it did."
    )
    yield rejections({name: lengths_of(name, seed, days, LENGTHS) for seed, name in enumerate("ABCDEF")}, SIZE)
    yield "## Table 3: power at 5%"
    yield (
        "G and I have index 1.51, and H and J 1.91. The paper's power does not reproduce, though its median estimates "
        "nearly do. It also contradicts its own Table 4, which has 25% rejections at H's median and a larger n: "
        "with a spread of 0.2 at n = 390, no test built on the estimate can tell 1.91 from 2 on most days."
    )
    alternatives = {name: lengths_of(name, seed, days, (*LENGTHS, 780)) for seed, name in enumerate("GHIJ")}
    yield rejections(alternatives, POWER)
    yield "## Table 3: the estimates"
    yield "The estimate is a ratio whose divisor can be near zero, so its mean is erratic on short days."
    yield estimates(alternatives)
    yield "## Coverage of the 95% intervals"
    yield "On `locally_stable` days of 390 returns, with power 0.7."
    yield coverage(days)
    yield "## Other estimators of the index"
    yield f"Coverage and median width of the 95% interval, on {days // 8:,} such days with 199 replicates."
    yield variants(days // 8)
