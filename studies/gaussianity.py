"""Size and power of the Gaussianity test on the designs of Hounyo and Varneskov (2018)."""

from collections.abc import Iterator

import hfboot as hf
from studies.common import Array, cell, coarsen, legend, run, table

LENGTHS = (78, 195, 390)
METHODS = {
    "Asymptotic": hf.Asymptotic(),
    **{f"Wild, {kind}": hf.DependentWildBootstrap(multiplier=kind) for kind in ("gaussian", "rademacher", "ar", "ma")},
    "Block": hf.LocalBlockBootstrap(),
    "Local Gaussian": hf.LocalGaussianBootstrap(),
}


def rates(test: hf.GaussianityTest, returns: Array) -> list[str]:
    return [str(cell(run(test, coarsen(returns, n)).reject())) for n in LENGTHS]


def page(days: int) -> Iterator[str]:
    designs = {design: hf.simulate.gaussianity_design(design, days, 390, rng=design).returns for design in (1, 2, 3, 4)}
    yield "# Size and power of the Gaussianity test"
    yield (
        "Rejections at 5% on the designs of Hounyo and Varneskov (2018). 1 and 2 are locally Gaussian, so there the "
        "figure is the size, and 3 and 4 are not. The paper's Tables 1 and 2 do not follow from its formulas: its "
        "critical values of 1.5 to 1.85 cannot come from independent multipliers, whose 95% point tends to 1.36. "
        + legend(days, compared=False)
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
