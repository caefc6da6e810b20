"""The beta columns of Tables 1 and 2 in Hounyo (2013)."""

from collections.abc import Iterator

import hfboot as hf
from studies.common import Cell, cell, coarsen, covered, figures, legend, run, table

TABLE_1 = figures("""
    12 3 87.63 95.03
    12 4 89.14 94.83
    12 6 90.67 94.49
    12 12 90.44 93.63
    48 3 92.40 95.88
    48 4 92.69 95.34
    48 8 92.93 94.69
    48 12 92.67 93.78
    48 48 91.63 92.43
    96 3 92.62 95.57
    96 4 93.13 95.00
    96 8 93.83 94.84
    96 12 93.77 94.57
    96 96 91.94 92.35
    288 3 93.87 95.79
    288 4 94.72 95.64
    288 8 94.95 95.43
    288 12 94.66 94.99
    288 288 90.04 ?
    576 3 93.94 95.62
    576 4 94.46 95.40
    576 8 94.58 94.87
    576 12 94.53 94.88
    576 576 87.07 87.07
    1152 3 94.78 95.93
    1152 4 94.92 95.48
    1152 8 94.88 95.13
    1152 12 94.95 94.87
    1152 1152 81.68 81.62
""")
TABLE_2 = figures("""
    12 88.49 95.17 93.59
    48 92.86 94.84 93.96
    96 93.70 94.62 94.98
    288 94.55 94.98 94.75
    576 94.26 94.64 94.72
    1152 94.77 94.78 94.67
""")


def page(days: int) -> Iterator[str]:
    pair = hf.simulate.bivariate(days, 1152, steps=5760, rng=1)
    whole_day = pair.integrated_covariance[:, 0, 1] / pair.integrated_covariance[:, 1, 1]

    def coverage(n: float, paper: float | None, **options: object) -> Cell:
        result = run(hf.BetaInterval(**options), coarsen(pair.y, int(n)), coarsen(pair.x, int(n)))
        return cell(
            covered(result, whole_day if options == {"method": hf.PairsBootstrap()} else pair.integrated_beta), paper
        )

    def both(n: float, block_size: int | str, papers: list[float | None]) -> list[Cell]:
        methods = zip((hf.Asymptotic(), None), papers, strict=True)
        return [coverage(n, paper, block_size=block_size, method=method) for method, paper in methods]

    yield "# Coverage of the beta interval"
    yield "How often the 95% interval holds the integrated beta of `bivariate`, beside Hounyo (2013). " + legend(days)
    yield "## Table 1, fixed blocks"
    yield (
        "The paper also has blocks of 2, for which a slope has no variance and which we refuse. With one block a day "
        "our coverage falls less than the paper's, which we cannot explain, and an independent interval agrees with "
        "ours. That cell is sensitive to the market's volatility of volatility."
    )
    rows = ([int(n), int(size), *both(n, int(size), paper)] for n, size, *paper in TABLE_1)
    yield table(["n", "Block", "Asymptotic", "Local Gaussian"], rows)
    yield "## Table 2, the minimum-volatility block and the pairs bootstrap"
    yield "The pairs bootstrap is judged against its own target, the whole day's slope."
    yield table(
        ["n", "Asymptotic", "Local Gaussian", "Pairs", "Default"],
        (
            [
                int(n),
                *both(n, "min-volatility", paper),
                coverage(n, pairs, method=hf.PairsBootstrap()),
                coverage(n, None),
            ]
            for n, *paper, pairs in TABLE_2
        ),
    )
