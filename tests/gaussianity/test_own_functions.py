"""A user's multipliers and von Mises kernel, and the stable limit of the CDF."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from reference import cdf as twin
from reference.draws import Streams
from scipy import stats
from support import SIGMAS, assert_same_draws, assert_same_law, day_key, gaussian_days

import hfboot as hf

DAY = np.append(0.1, gaussian_days(199))
KEPT = {"rng": 1, "keep_replicates": True}


def cramer_von_mises(s, t):
    """The kernel whose measure is dPhi on the diagonal."""
    return stats.norm.cdf(np.minimum(s, t))


@pytest.mark.parametrize("distance", ["ks", "ad", "symmetry"])
def test_a_users_multipliers(distance):
    drawn = []

    def centred_exponential(random, count):
        drawn.append(random.exponential(size=count) - 1)
        return drawn[-1]

    method, z = hf.DependentWildBootstrap(multiplier=centred_exponential), twin.standardized(DAY)
    result = hf.GaussianityTest(distance=distance, method=method).run(DAY, n_resamples=19, **KEPT)
    v, below = np.array(drawn), z[:, None] <= [-1, 0.5]
    assert len(np.unique(v)) == v.size
    assert_same_draws(result.replicates, twin.replicates(z, v, distance, len(z)))
    expected = below.sum(0) / result.n_used + v @ (below - below.mean(0)) / len(z)
    assert_allclose(method.resample(DAY, [-1, 0.5], n_resamples=19, rng=1), expected)


@pytest.mark.parametrize("multiplier", [lambda random, count: 1.0, lambda random, count: np.full(count, np.nan)])
def test_bad_multipliers(multiplier):
    with pytest.raises(hf.InputError, match="^multiplier"):
        hf.LocalCDF(method=hf.DependentWildBootstrap(multiplier=multiplier)).run(DAY)


@pytest.mark.parametrize("method", [hf.DependentWildBootstrap(multiplier="ar"), hf.LocalBlockBootstrap()])
def test_the_kernel_of_cramer_and_von_mises_gives_their_statistic(method):
    own, built_in = (
        hf.GaussianityTest(**options, method=method).run(DAY, **KEPT)
        for options in ({"kernel": cramer_von_mises}, {"distance": "cvm"})
    )
    assert own.statistic == pytest.approx(built_in.statistic, rel=0.05)  # 120 cells, against every step
    assert np.median(np.abs(own.replicates / built_in.replicates - 1)) < 0.03


@pytest.mark.parametrize("corrected", [False, True])
def test_its_limit_too(corrected):
    own, built_in = (
        hf.GaussianityTest(**options, bias_correction=corrected).run(DAY, n_resamples=9999, **KEPT).replicates
        for options in ({"kernel": cramer_von_mises}, {"distance": "cvm"})
    )
    assert_same_law(own, built_in)


def test_a_product_kernel_gives_a_squared_integral():
    z = hf.measures.standardized_returns(DAY).compressed()
    tau = np.linspace(-1, 2, 241)[1::2]
    gap = (z[:, None] <= tau).mean(0) - stats.norm.cdf(tau) - twin.bias(tau, 14)
    result = hf.GaussianityTest(kernel=np.multiply, region=(-1, 2)).run(DAY)
    assert result.statistic == pytest.approx(len(z) * (3 * gap.mean()) ** 2)


def test_a_kernel_allows_for_stale_prices():
    days = hf.simulate.with_frictions(gaussian_days(40, 390), stale=0.25, rng=1)
    assert hf.GaussianityTest(kernel=cramer_von_mises).run(days, n_resamples=39, rng=1).reject().mean() < 0.2


@pytest.mark.parametrize(
    "options",
    [
        {"kernel": np.add},
        {"kernel": lambda s, t: s * t**3},
        {"kernel": np.multiply, "distance": "ks"},
        {"kernel": np.multiply, "method": hf.LocalGaussianBootstrap()},
    ],
)
def test_a_bad_kernel(options):
    with pytest.raises(hf.InputError, match="^kernel"):
        hf.GaussianityTest(**options).run(DAY)


@pytest.mark.parametrize("index", [1.7, 2])
def test_the_plotted_stable_limit_is_that_of_long_days(index):
    local = hf.LocalCDF(grid=[-2, -0.5, 1], block_size=20_000, threshold=np.inf)
    result = local.run(hf.simulate.stable(index, 400_000, rng=1), n_resamples=19, rng=1)
    ax = hf.plots.local_cdf(result, index=index, ax=Figure().subplots())
    # The scale's own noise about doubles the binomial error.
    assert_allclose(ax.lines[-1].get_ydata(), result.cdf, atol=2 * SIGMAS * np.sqrt(0.25 / result.n_used))


def test_draws_of_a_kernels_limit_equal_their_twins():
    tau, z = np.linspace(-1, 2, 241)[1::2], Streams(day_key("gaussianity", 1, DAY), 39).normals(122)
    p = stats.norm.cdf(tau)
    motion = np.cumsum(np.sqrt(np.diff(p, prepend=0, append=1)) * z[:, 1:], axis=1)
    gaps = twin.limit_gaps(tau, motion[:, :-1] - p * motion[:, -1:], z[:, :1], 200, 14, False)
    test = hf.GaussianityTest(kernel=np.multiply, region=(-1, 2), bias_correction=False)
    assert_same_draws(test.run(DAY, n_resamples=39, **KEPT).replicates, (3 * gaps.mean(1)) ** 2)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_kernels_units_do_not_matter(unit):
    plain, scaled = (
        hf.GaussianityTest(kernel=lambda s, t, c=c: c * np.exp(s * t / 9)).run(DAY, n_resamples=9) for c in (1, unit)
    )
    assert scaled.statistic == pytest.approx(unit * plain.statistic)
    for bad in (lambda s, t: unit * s * t**3, lambda s, t: unit * (s + t)):
        with pytest.raises(hf.InputError, match="^kernel"):
            hf.GaussianityTest(kernel=bad).run(DAY)
