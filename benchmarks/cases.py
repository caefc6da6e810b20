"""What is timed, and against which baseline."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import hfboot as hf
from benchmarks import baselines
from benchmarks import cdf_baselines as cdf
from benchmarks.baselines import Array, Prepared
from benchmarks.timing import Job, race, seconds

RESAMPLES = 999
FEW = 48


class Case(NamedTuple):
    procedure: Any
    baseline: Callable[..., Prepared] | None = None

    def days(self, count: int, n: int) -> tuple[Array, ...]:
        if isinstance(self.procedure, hf.BetaInterval):
            pair = hf.simulate.bivariate(count, n, steps=n, rng=1)
            return pair.y, pair.x
        if self.baseline is baselines.activity_estimated:  # an estimate of 2 or more would draw normals
            return (hf.simulate.locally_stable(count, n, index=1.5, steps=n, rng=1).returns,)
        return (hf.simulate.two_factor(count, n, steps=n, rng=1).returns,)

    def plain(self, day: tuple[Array, ...], chunk: int, count: int = RESAMPLES) -> object:
        statistic, draw = self.baseline(*day)
        replicates = baselines.replicates(draw, count, chunk)
        if hasattr(self.procedure, "confidence_level"):
            return np.partition(np.abs(replicates), int(0.95 * count))
        return (1 + np.count_nonzero(replicates >= statistic)) / (count + 1)

    def fastest_plain(self, day: tuple[Array, ...]) -> Job:
        if len(day[0]) > 5000:  # a few replicates tell the time, and the day's own statistic is left out
            jobs = [partial(baselines.replicates, self.baseline(*day)[1], FEW, chunk) for chunk in (1, 8, FEW)]
            return min(jobs, key=seconds)
        chunks = [chunk for chunk in (1, 2, 4, 8, 16, 32, 64, 128, 256, 999) if 2_000 < chunk * len(day[0]) < 400_000]
        times = race({chunk: partial(self.plain, day, chunk, min(RESAMPLES, 8 * chunks[-1])) for chunk in chunks}, 3)
        return partial(self.plain, day, min(times, key=times.__getitem__))


def kolmogorov(method: Any) -> hf.GaussianityTest:
    return hf.GaussianityTest(distance="ks", method=method)


def wild(multiplier: Any) -> hf.GaussianityTest:
    return kolmogorov(hf.DependentWildBootstrap(multiplier=multiplier))


CASES = {
    "Jump test": Case(hf.JumpTest(method=hf.ThresholdBootstrap()), baselines.jump),
    "Variance interval": Case(hf.VarianceInterval(), baselines.variance),
    "Beta interval": Case(hf.BetaInterval(), baselines.beta),
    "Activity test, LSB 2": Case(hf.ActivityTest(method=hf.LocalStableBootstrap()), baselines.activity_null),
    "Activity test, LSB 1": Case(
        hf.ActivityTest(method=hf.LocalStableBootstrap(impose_null=False)), baselines.activity_estimated
    ),
    "Gaussianity, Gaussian multipliers": Case(wild("gaussian"), cdf.gaussian),
    "Gaussianity, Rademacher": Case(wild("rademacher"), cdf.multiplied(cdf.signs, ordered=False)),
    "Gaussianity, autoregressive": Case(wild("ar"), cdf.multiplied(cdf.autoregression)),
    "Gaussianity, moving average": Case(wild("ma"), cdf.multiplied(cdf.moving_average)),
    "Gaussianity, blocks": Case(kolmogorov(hf.LocalBlockBootstrap()), cdf.blocks),
    "Gaussianity, local Gaussian": Case(kolmogorov(hf.LocalGaussianBootstrap()), cdf.local_gaussian),
}

# These have no baseline.
OTHERS = {
    "Gaussianity, the default": Case(hf.GaussianityTest()),
    "Local CDF": Case(hf.LocalCDF()),
    "Activity interval": Case(hf.ActivityInterval()),
    "Power variation interval": Case(hf.PowerVariationInterval()),
    "Variance interval, wild": Case(hf.VarianceInterval(method=hf.WildBootstrap())),
    "Variance interval, independent draws": Case(hf.VarianceInterval(method=hf.IIDBootstrap())),
    "Beta interval, pairs": Case(hf.BetaInterval(method=hf.PairsBootstrap())),
}
