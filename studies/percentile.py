"""The percentile intervals of Hounyo (2013), for which the paper has no figures."""

from collections.abc import Iterator

import hfboot as hf
from studies.common import cell, coarsen, covered, legend, run, table


def page(days: int) -> Iterator[str]:
    one = hf.simulate.two_factor(days, 390, steps=390, rng=1)
    pair = hf.simulate.bivariate(days, 390, steps=390, rng=1)
    yield "# Coverage of the percentile intervals"
    yield "95% intervals with the default blocks, on `two_factor` and `bivariate`. " + legend(days, compared=False)
    rows = []
    for n in (39, 78, 390):
        returns, y, x = (coarsen(each, n) for each in (one.returns, pair.y, pair.x))
        variance = (run(hf.VarianceInterval(studentize=each), returns) for each in (True, False))
        beta = (run(hf.BetaInterval(studentize=each), y, x) for each in (True, False))
        rows.append([n, *(cell(covered(each, one.integrated_variance)) for each in variance)])
        rows[-1] += [cell(covered(each, pair.integrated_beta)) for each in beta]
    yield table(["n", "Variance, default", "Variance, percentile", "Beta, default", "Beta, percentile"], rows)
