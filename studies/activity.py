"""Tables 2 and 3 of Hounyo and Varneskov (2015), and the coverage of the index and scale intervals."""

from collections.abc import Iterator

import hfboot as hf
from studies.common import cell, coarsen, covered, figures, legend, run, table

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
POWER = figures("""
    22.4 14.2 4 27.8 15.4 7.2 39.9 28.8 12.7 44.4 27.8 14.3 79.2 69.7 52.9 77.5 65.1 43.7 99.6 98.9 97.5 98.2 96 88.7
    12.8 8.5 2.8 18.4 10.7 5.7 18.4 12.9 4.9 23.6 15.7 7.5 43.9 34.9 22.8 44.9 36.7 21.9 91.4 89.2 84.6 84.9 78.7 68.2
""") + 2 * [[None] * 24]


def rejections(designs: str, published: list[list[float | None]], days: int) -> str:
    rows = []
    for seed, (design, rates) in enumerate(zip(designs, published, strict=True)):
        returns, paper = hf.simulate.activity_design(design, days, 390, rng=seed).returns, iter(rates)
        for n in LENGTHS:
            tests = (hf.ActivityTest(power=power, method=METHODS[name]) for power, name in COLUMNS)
            rows.append(
                [design, n, *(cell(run(t, coarsen(returns, n)).reject(), next(paper), PAPER_DAYS) for t in tests)]
            )
    return table(["Design", "n", *(f"p = {power}, {name}" for power, name in COLUMNS)], rows)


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
    yield rejections("ABCDEF", SIZE, days)
    yield "## Table 3: power at 5%"
    yield (
        "The paper's power cannot be reproduced. The estimate's spread at n = 390 is about 0.2, so no test built on it "
        "can tell an index of 1.91 (H, J) from 2 on most days. G and I have index 1.51."
    )
    yield rejections("GHIJ", POWER, days)
    yield "## Coverage of the 95% intervals"
    yield "On `locally_stable` days of 390 returns, with power 0.7."
    yield coverage(days)
