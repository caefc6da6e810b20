"""Size and power of the Gaussianity test on the designs of Hounyo and Varneskov (2018)."""

import math
from collections.abc import Iterator

import hfboot as hf
from studies.common import Array, cell, coarsen, figures, legend, run, table

LENGTHS = (78, 195, 390)
METHODS = {
    "Asymptotic": hf.Asymptotic(),
    **{f"Wild, {kind}": hf.DependentWildBootstrap(multiplier=kind) for kind in ("gaussian", "rademacher", "ar", "ma")},
    "Block": hf.LocalBlockBootstrap(),
    "Local Gaussian": hf.LocalGaussianBootstrap(),
}
# The design, sqrt(n) over the block size, n, and the columns of `published_row`.
PUBLISHED = figures("""
    1 1 78 17.4 9.6 4.0 4.5 7.2 6.0 5.0 3.7
    1 1 195 13.6 8.1 3.9 4.5 6.1 5.5 4.5 4.4
    1 1 390 13.1 6.0 3.2 3.3 5.4 4.8 4.5 3.8
    2 1 78 16.1 9.2 3.2 4.4 6.9 4.7 4.1 3.2
    2 1 195 12.0 5.3 2.4 3.0 4.5 4.0 2.9 2.9
    2 1 390 7.8 4.0 2.0 2.2 3.3 3.1 2.3 2.2
    1 1.25 78 24.6 13.6 6.9 9.0 12.8 9.5 8.9 7.4
    1 1.25 195 19.7 9.1 3.8 4.9 6.9 5.7 5.2 4.7
    1 1.25 390 21.1 10.5 6.1 6.0 9.8 8.1 7.7 6.8
    2 1.25 78 24.2 12.1 5.8 7.6 11.4 8.2 7.5 6.3
    2 1.25 195 18.4 9.3 5.8 6.9 7.9 6.4 6.2 5.8
    2 1.25 390 19.0 8.3 5.3 5.5 7.5 6.6 6.1 5.4
    3 1 78 59.3 36.5 35.8 38.6 41.3 39.0 36.5 36.2
    3 1 195 95.0 83.1 84.7 85.6 86.2 85.8 84.4 84.3
    3 1 390 99.7 98.7 99.3 99.3 99.0 99.1 99.0 99.1
    4 1 78 56.4 36.3 36.5 39.0 41.3 38.4 36.2 36.0
    4 1 195 94.3 79.9 83.7 84.3 83.6 83.8 82.8 82.4
    4 1 390 99.9 99.0 99.7 99.7 99.5 99.6 99.7 99.7
    3 1.25 78 60.2 39.1 39.2 42.3 44.2 42.5 39.7 39.7
    3 1.25 195 92.2 77.1 81.2 81.3 81.3 81.4 79.4 80.4
    3 1.25 390 99.8 99.2 99.0 98.9 98.8 98.8 98.8 98.9
    4 1.25 78 62.2 40.1 42.0 44.8 47.6 44.5 41.3 42.3
    4 1.25 195 91.0 76.5 80.0 80.6 79.8 79.6 79.0 79.5
    4 1.25 390 99.7 98.7 99.0 98.8 98.8 98.9 98.8 98.8
""")
PAPER_DAYS = 1000


def published_row(returns: Array, ratio: float, paper: list[float | None]) -> list[object]:
    size = math.floor(math.sqrt(returns.shape[1]) / ratio)
    dependent = [
        hf.DependentWildBootstrap(multiplier=kind, dependence=max(1, round(7 * size // 10 / divisor)))
        for kind in ("ar", "ma")
        for divisor in (2, 3)
    ]
    methods = [METHODS[name] for name in ("Asymptotic", "Block", "Wild, gaussian", "Wild, rademacher")] + dependent
    tests = (hf.GaussianityTest(distance="ks", block_size=size, method=method) for method in methods)
    return [cell(run(test, returns).reject(), rate, PAPER_DAYS) for test, rate in zip(tests, paper, strict=True)]


def rates(test: hf.GaussianityTest, returns: Array) -> list[str]:
    return [str(cell(run(test, coarsen(returns, n)).reject())) for n in LENGTHS]


def page(days: int) -> Iterator[str]:
    designs = {design: hf.simulate.gaussianity_design(design, days, 390, rng=design).returns for design in (1, 2, 3, 4)}
    yield "# Size and power of the Gaussianity test"
    yield (
        "Rejections at 5% on the designs of Hounyo and Varneskov (2018). 1 and 2 are locally Gaussian, so there the "
        "figure is the size, and 3 and 4 are not. " + legend(days, compared=False)
    )
    yield "## The default"
    rows = ([design, *rates(hf.GaussianityTest(), returns)] for design, returns in designs.items())
    yield table(["Design", *(f"n = {n}" for n in LENGTHS)], rows)
    yield "## Every distance and method"
    few = days // 4
    yield f"On the first {few:,} of those days, which doubles the error. A cell gives n = 78, 195 and 390."
    variants = [(distance, name) for distance in ("ks", "cvm", "ad") for name in METHODS]
    rows = []
    for distance, name in [*variants, ("symmetry", "Wild, gaussian"), ("symmetry", "Local Gaussian")]:
        test = hf.GaussianityTest(distance=distance, method=METHODS[name])
        rows.append([distance, name, *(" / ".join(rates(test, returns[:few])) for returns in designs.values())])
    yield table(["Distance", "Method", *(f"Design {design}" for design in designs)], rows)
    yield "## The paper's Tables 1 and 2"
    yield (
        f"The KS test on the first {days // 10:,} of those days. The paper's figures, on 1,000 days, are in brackets, "
        "and **bold** marks a gap of over two standard errors. They do not reproduce. Its asymptotic critical value of "
        "1.28 is the limit's 90% point and not its 95% point of 1.40, and its power would need an index of 0.9 to 1.2 "
        "and not 1.51. We cannot explain its bootstrap critical values of 1.5 to 1.85: with independent multipliers "
        "they tend to 1.36."
    )
    rows = [
        [int(design), ratio, int(n), *published_row(coarsen(designs[design][: days // 10], int(n)), ratio, paper)]
        for design, ratio, n, *paper in PUBLISHED
    ]
    names = ["Asymptotic", "Block", "Gaussian", "Rademacher", "AR, m/2", "AR, m/3", "MA, m/2", "MA, m/3"]
    yield table(["Design", "sqrt(n) / k", "n", *names], rows)
