"""The variance columns of Tables 1 and 2 in Hounyo (2013)."""

from collections.abc import Iterator

import hfboot as hf
from hfboot.simulate import SimulatedDays
from studies.common import Cell, cell, coarsen, covered, figures, legend, run, table

METHODS = {"asymptotic": hf.Asymptotic(), "local Gaussian": hf.LocalGaussianBootstrap()}
COLUMNS = [(log, name) for log in (False, True) for name in METHODS]

# n, the block size, then the columns for Heston's model and for the two-factor model.
TABLE_1 = figures("""
    12 1 85.44 98.49 90.08 97.86 80.38 96.62 86.17 96.24
    12 2 85.56 97.31 90.31 96.80 80.43 94.70 86.27 94.73
    12 3 85.71 96.46 90.84 96.08 80.34 93.77 85.89 93.70
    12 4 85.88 96.20 90.97 95.93 80.34 92.88 85.52 92.89
    12 12 86.11 94.84 91.27 94.87 77.66 88.89 81.65 86.97
    48 1 92.04 98.55 93.51 97.71 88.28 97.09 90.93 96.67
    48 2 92.10 97.28 93.59 96.50 88.13 95.63 91.08 95.48
    48 4 92.20 96.40 93.80 95.80 88.16 94.55 91.10 94.53
    48 8 92.33 95.60 93.88 95.18 87.89 93.32 90.33 93.20
    48 48 92.74 95.06 94.22 95.04 81.83 86.63 82.92 84.57
    96 1 93.35 97.94 94.09 97.10 90.20 97.06 92.10 96.66
    96 2 93.43 96.78 93.99 96.06 90.37 95.84 92.24 95.67
    96 4 93.47 95.78 94.03 95.61 90.46 94.70 92.09 94.83
    96 8 93.50 95.26 94.09 95.32 90.07 93.81 91.75 94.01
    96 96 93.42 94.80 94.35 94.87 81.93 84.61 82.79 83.60
    288 1 94.57 97.09 94.61 96.25 93.39 97.44 93.96 96.76
    288 2 94.56 96.00 94.61 95.67 93.51 96.35 93.95 95.95
    288 4 94.62 95.48 94.67 95.36 93.50 95.57 93.98 95.28
    288 8 94.55 95.26 94.81 95.19 93.43 95.06 93.82 94.75
    288 288 94.46 94.78 94.84 94.99 82.43 83.86 83.34 83.53
    576 1 94.53 96.12 94.75 95.84 94.19 96.96 94.49 96.52
    576 2 94.57 95.53 94.68 95.41 94.17 96.23 94.52 95.78
    576 4 94.74 95.15 94.70 95.16 94.32 95.59 94.56 95.45
    576 8 94.67 95.08 94.72 94.96 94.22 95.38 94.46 95.16
    576 576 94.58 94.85 94.76 94.92 82.01 82.37 82.05 82.32
    1152 1 95.06 96.06 95.16 95.70 94.51 96.52 94.47 95.95
    1152 2 95.13 95.68 95.20 95.65 94.53 95.79 94.47 95.42
    1152 4 95.05 95.49 95.20 95.31 94.42 95.21 94.50 95.11
    1152 8 95.15 95.47 95.18 95.20 94.39 95.03 94.47 94.85
    1152 1152 94.86 94.97 94.83 94.91 82.60 82.73 82.85 82.89
""")
TABLE_2 = figures("""
    12 86.44 96.51 90.79 96.07 80.42 93.21 86.70 93.35
    48 90.89 95.76 92.31 95.35 85.40 93.63 87.59 93.80
    96 93.01 95.29 93.68 95.11 88.94 94.28 90.48 94.21
    288 94.49 95.05 94.60 94.96 93.32 95.02 93.62 94.90
    576 94.50 94.95 94.58 94.98 94.08 95.19 94.38 95.03
    1152 95.05 95.04 95.15 95.02 94.41 94.92 94.38 94.83
""")

# Independent and wild draws: raw, then log, for each model.
RIVALS = figures("""
    12 93.66 87.42 96.11 88.35 90.82 79.41 93.43 80.41
    48 94.62 93.98 95.45 94.71 92.77 89.98 94.15 90.82
    96 94.67 94.38 95.48 94.85 94.05 92.01 94.28 93.11
    288 94.70 94.98 94.86 94.81 94.85 94.18 94.99 94.36
    576 94.54 94.51 94.65 94.66 94.89 94.47 94.90 94.81
    1152 94.87 95.13 94.85 95.14 94.83 94.56 94.92 94.76
""")


def coverage(days: SimulatedDays, n: float, paper: float | None = None, **options: object) -> Cell:
    result = run(hf.VarianceInterval(**options), coarsen(days.returns, int(n)))
    return cell(covered(result, days.integrated_variance), paper)


def row(days: SimulatedDays, n: float, block_size: int | str, papers: list[float | None]) -> list[Cell]:
    return [
        coverage(days, n, paper, block_size=block_size, log=log, method=METHODS[name])
        for (log, name), paper in zip(COLUMNS, papers, strict=True)
    ]


def rivals(days: SimulatedDays, own: slice) -> str:
    variants = [{"log": log, "method": kind()} for log in (False, True) for kind in (hf.IIDBootstrap, hf.WildBootstrap)]
    rows = (
        [int(n), *(coverage(days, n, rate, **options) for options, rate in zip(variants, paper[own], strict=True))]
        for n, *paper in RIVALS
    )
    return table(["n", "Raw, independent", "Raw, wild", "Log, independent", "Log, wild"], rows)


def defaults(days: int) -> str:
    rows = []
    for diurnal in (False, True):
        simulated = hf.simulate.two_factor(days, 390, diurnal=diurnal, rng=3)
        for n in (39, 78, 390):
            variants = [{}, {"symmetric": False}, {"log": False}, {"method": hf.Asymptotic()}]
            rows.append([n, "yes" if diurnal else "no", *(coverage(simulated, n, **options) for options in variants)])
    return table(["n", "Diurnal", "Default", "Equal-tailed", "Raw", "Asymptotic"], rows)


def page(days: int) -> Iterator[str]:
    yield "# Coverage of the variance interval"
    yield "How often the 95% interval holds the integrated variance, beside Hounyo (2013). " + legend(days)
    yield "## The default, under the two-factor model"
    yield defaults(days)
    header = [f"{'Log' if log else 'Raw'}, {name}" for log, name in COLUMNS]
    models = {"Heston's model": hf.simulate.heston, "two-factor model": hf.simulate.two_factor}
    for position, (name, model) in enumerate(models.items()):
        simulated = model(days, 1152, steps=23_040, rng=1)
        own = slice(4 * position, 4 * position + 4)  # this model's columns of the paper's tables
        yield f"## Table 1, fixed blocks: {name}"
        rows = ([int(n), int(size), *row(simulated, n, int(size), paper[own])] for n, size, *paper in TABLE_1)
        yield table(["n", "Block", *header], rows)
        yield f"## Table 2, the minimum-volatility block: {name}"
        yield table(
            ["n", *header], ([int(n), *row(simulated, n, "min-volatility", paper[own])] for n, *paper in TABLE_2)
        )
        yield f"## Table 2, the rival bootstraps: {name}"
        yield rivals(simulated, own)
