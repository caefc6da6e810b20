import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import cdf as twin
from reference.draws import Streams
from scipy import stats
from support import assert_rate, assert_same_draws, assert_same_law, day_key, gaussian_days, rate_error

import hfboot as hf
from hfboot._gaussianity.distance import Distance
from hfboot._gaussianity.normality import limit_plan
from hfboot._gaussianity.region import PAPER_REGION
from hfboot._realized.standardized import Layout, Sample

pytestmark = pytest.mark.filterwarnings("ignore:.*likely to mislead")

DISTANCES = ["ks", "cvm", "ad", "symmetry"]
KINDS = ["gaussian", "rademacher", "ar", "ma", "block", "blockwise"]
REGIONS = [twin.REGION, [(-1, 2)], [(-4, -2), (-0.5, 0), (0.3, 0.31), (1, 5)]]


def method_of(kind):
    return hf.LocalBlockBootstrap() if kind == "block" else hf.DependentWildBootstrap(multiplier=kind)


@st.composite
def days(draw):
    """Fat-tailed days, some on a tick grid so that they have zeros and ties."""
    day = np.random.default_rng(draw(st.integers(0, 999))).standard_t(4, draw(st.integers(36, 200)))
    return np.round(2 * day) if draw(st.booleans()) else day


@given(days(), st.integers(4, 12))
def test_spot_variances_and_standardized_returns_equal_their_twins(day, k):
    block, own = twin.spot_variances(day, k)
    assert_allclose(hf.measures.spot_variance(day, block_size=k), block)
    assert_allclose(hf.measures.spot_variance(day, block_size=k, leave_one_out=True), own.ravel())
    assert_allclose(hf.measures.standardized_returns(day).filled(np.inf), twin.standardized(day))


@given(days(), st.sampled_from(DISTANCES), st.sampled_from(KINDS), st.sampled_from(REGIONS), st.booleans())
def test_statistic_and_replicates_equal_their_twins(day, distance, kind, region, corrected):
    test = hf.GaussianityTest(distance=distance, region=region, bias_correction=corrected, method=method_of(kind))
    result = test.run(day, n_resamples=39, rng=1, keep_replicates=True)
    z, k = twin.standardized(day).round(10), int(np.sqrt(len(day)))
    assert result.statistic == pytest.approx(twin.statistic(z, distance, k, corrected, region), rel=1e-4, abs=1e-5)
    assert result.n_used == np.isfinite(z).sum()

    streams, used, divisor = Streams(day_key("gaussianity", 1, day), 39), 7 * k // 10, len(z)
    if kind == "block":
        v, divisor = twin.multipliers(streams, kind, len(z) // used, 1).repeat(used, axis=1), result.n_used
    elif kind == "blockwise":
        v = streams.normals(len(z) // used).repeat(used, axis=1)
    elif kind == "gaussian" and distance != "symmetry":
        v = twin.bridge_multipliers(streams, z)
    else:
        v = twin.multipliers(streams, kind, len(z), round(used / 3))
    assert_same_draws(result.replicates, twin.replicates(z, v, distance, divisor, region))


@given(st.integers(16, 700), st.sampled_from(DISTANCES), st.sampled_from(REGIONS), st.booleans())
def test_local_gaussian_replicates_are_the_statistic_of_normal_days(n, distance, region, corrected):
    options, day, k = (
        {"distance": distance, "region": region, "bias_correction": corrected},
        gaussian_days(n),
        int(n**0.5),
    )
    test = hf.GaussianityTest(**options, method=hf.LocalGaussianBootstrap())
    streams = Streams(day_key("gaussianity", 1, day), 19)
    normals = np.hstack([*(streams.normals(k) for _ in range(n // k)), np.ones((19, n % k))])
    # The kernel rounds each standardized return to a cell about 0.002 wide.
    found = test.run(day, n_resamples=19, rng=1, keep_replicates=True).replicates
    assert_same_draws(found, test.run(normals, n_resamples=1).statistic, 0.02)


def test_the_bridge_has_the_law_of_gaussian_multipliers():
    day = gaussian_days(100)
    z, v = twin.standardized(day), np.random.default_rng(1).standard_normal((20_000, 70))
    test = hf.GaussianityTest(distance="ks", method=hf.DependentWildBootstrap())
    assert_same_law(
        test.run(day, n_resamples=20_000, rng=1, keep_replicates=True).replicates, twin.replicates(z, v, "ks", 70)
    )


@pytest.mark.parametrize(
    ("distance", "corrected"), [("ks", False), ("ks", True), ("ad", False), ("ad", True), ("symmetry", True)]
)
def test_the_asymptotic_law_is_that_of_lemma_2(distance, corrected):
    test = hf.GaussianityTest(distance=distance, bias_correction=corrected, method=hf.Asymptotic())
    found = test.run(gaussian_days(100), n_resamples=20_000, rng=1, keep_replicates=True).replicates
    assert_same_law(found, twin.limit(np.random.default_rng(1), 3000, distance, 100, 10, corrected))


def test_a_users_grid_and_weight():
    day, grid = gaussian_days(390), [1.5, -0.3, 0.0, -2.0]
    z = hf.measures.standardized_returns(day).compressed()
    expected = np.sqrt(len(z)) * np.abs((z[:, None] <= grid).mean(0) - stats.norm.cdf(grid)).max()
    for method in (None, hf.LocalGaussianBootstrap(), hf.DependentWildBootstrap()):
        result = hf.GaussianityTest(grid=grid, method=method).run(day, rng=1)
        assert (result.statistic, result.pvalue > 0.01) == (pytest.approx(expected), True)
    weighted = hf.GaussianityTest(weight=lambda tau: 1 / (stats.norm.cdf(tau) * stats.norm.sf(tau))).run(
        day, rng=1, independent_days=True
    )
    plain = hf.GaussianityTest(distance="ad").run(day, rng=1, independent_days=True)
    assert (weighted.statistic, weighted.pvalue) == pytest.approx((plain.statistic, plain.pvalue))


@pytest.mark.parametrize("weight", [lambda tau: tau, lambda tau: 0 * tau, lambda tau: [1, 2], lambda tau: np.nan])
def test_a_bad_weight_function(weight):
    with pytest.raises(hf.InputError, match="^weight"):
        hf.GaussianityTest(weight=weight).run(gaussian_days(78))


def test_blocks_with_no_scale_are_left_out():
    day, test = gaussian_days(100), hf.GaussianityTest(threshold=np.inf, method=hf.Asymptotic())
    day[10:20:2] = 0
    assert test.run(day).n_used == 63
    day[20::2] = 0
    with pytest.raises(hf.UnusableDayError, match="Too many returns are zero"):
        test.run(day)


def test_a_day_needs_two_blocks():
    assert hf.GaussianityTest(block_size=20).run(gaussian_days(40)).n_used > 14
    with pytest.raises(hf.UnusableDayError, match="39 returns, and at least 40"):
        hf.GaussianityTest(block_size=20).run(gaussian_days(39))
    with pytest.raises(hf.UnusableDayError, match="15 returns, and at least 16"):
        hf.GaussianityTest().run(gaussian_days(15))


def test_local_gaussian_calibration_is_exact_under_constant_volatility():
    test = hf.GaussianityTest(method=hf.LocalGaussianBootstrap())
    assert_rate(test.run(gaussian_days(5000, 78), n_resamples=99, rng=1).reject(), 0.05)


@pytest.mark.parametrize("design", [1, 2])
def test_size_of_the_default(design):
    returns = hf.simulate.gaussianity_design(design, 8000, 195, steps=195, rng=1).returns
    assert 0.05 - rate_error(0.05, 8000) < hf.GaussianityTest().run(returns, rng=1).reject().mean() < 0.08


@pytest.mark.parametrize("design", [3, 4])
def test_power_of_the_default(design):
    returns = hf.simulate.gaussianity_design(design, 2000, 390, steps=390, rng=1).returns
    assert hf.GaussianityTest().run(returns, n_resamples=199, rng=1).reject().mean() > 0.52 - rate_error(0.52, 2000)


@pytest.mark.parametrize(("distance", "points"), [("ks", 400), ("ad", 62)])
def test_only_a_smooth_integral_reads_the_coarse_table(distance, points):
    assert limit_plan(Distance(distance, PAPER_REGION), Layout(10, 10, 7, 3.0), 100, True).length == points


def test_intervals_of_a_region_that_overlap_are_merged():
    assert hf.GaussianityTest(region=[(0, 2), (-1, 1), (0.5, 1.5), (3, 4)]).region == ((-1, 2), (3, 4))
    assert hf.GaussianityTest(region=[(-3, -2), (0, 2), (0.5, 1)]).region == ((-3, -2), (0, 2))


@pytest.mark.parametrize(
    "options",
    [{"region": each} for each in ([(1, 0)], [(0, 9)], [(0, 1, 2)])]
    + [{"grid": [0], "region": (0, 1)}, {"grid": [0], "distance": "ad"}],
)
def test_a_bad_region_or_grid(options):
    with pytest.raises(hf.InputError, match="^(region|grid) must"):
        hf.GaussianityTest(**options)


def test_a_long_daily_series(real_data):
    closes = pd.read_csv(real_data / "long/vix_daily.csv", index_col="DATE", parse_dates=True)["CLOSE"]
    returns = np.log(closes.reindex(pd.bdate_range("2005-12-30", "2017-12-31")).ffill()).diff().dropna()
    result = hf.GaussianityTest(distance="ks").run(returns, rng=1)
    assert (result.n, round(result.statistic, 3), result.pvalue) == (3130, 3.321, 0.001)


@pytest.mark.parametrize("kind", KINDS[1:])
def test_resampled_cdfs_are_those_behind_the_test_and_the_band(kind):
    day = np.append(0.1, gaussian_days(99))
    z = twin.standardized(day)
    grid = np.sort([*range(-4, 5), z.min() + 1e-6])
    result = hf.LocalCDF(grid=grid, method=method_of(kind)).run(day, rng=1)
    assert_allclose(result.cdf, (z[:, None] <= grid).sum(0) / result.n_used)
    assert_allclose(result.bias, twin.bias(grid, 10))
    gaps = np.abs(method_of(kind).resample(day, grid, rng=1) - result.cdf).max(1)
    test = hf.GaussianityTest(grid=grid, method=method_of(kind)).run(day, rng=1, keep_replicates=True)
    assert_allclose(test.replicates, np.sqrt(result.n_used) * gaps, atol=1e-5)
    reach = np.sort(gaps)[949] * np.array([[-1], [1]])
    assert_allclose([result.low, result.high], (result.cdf - result.bias + reach).clip(0, 1), atol=1e-6)
    raw = hf.LocalCDF(grid=grid, method=method_of(kind), bias_correction=False).run(day, rng=1)
    assert_allclose([raw.low, raw.high], (result.cdf + reach).clip(0, 1), atol=1e-6)


def test_the_band_holds_the_normal_cdf():
    result = hf.LocalCDF().run(gaussian_days(2000, 390), n_resamples=199, rng=1)
    normal = stats.norm.cdf(result.grid)
    assert_rate(np.all((result.low <= normal) & (normal <= result.high), axis=1), 0.95)
    table = result.to_pandas()
    assert (len(table), table.loc[(3, 0.0), "cdf"]) == (2000 * 121, result.cdf[3, 60])


def test_tied_returns_keep_their_order_in_time():
    z = np.array([gaussian_days(300), gaussian_days(300).round(1)])
    z[:, ::50] = np.inf
    steps = Distance("ks", PAPER_REGION).steps(Sample(Layout(30, 10, 10, 3.0), z))
    np.testing.assert_array_equal(steps.order()[:, :-6], z.argsort(kind="stable")[:, :-6])


@pytest.mark.parametrize("distance", DISTANCES)
@pytest.mark.parametrize("region", [[(-5, -1), (0, 1.5)], [(0.8, 1)]])
def test_the_tables_behind_a_lopsided_region(region, distance):
    day, options = gaussian_days(144), {"distance": distance, "region": region, "bias_correction": True}
    test = hf.GaussianityTest(**options, method=hf.LocalGaussianBootstrap())
    result = test.run(day, n_resamples=39, rng=1, keep_replicates=True)
    assert result.statistic == pytest.approx(
        twin.statistic(twin.standardized(day), distance, 12, True, region), rel=2e-6
    )
    normals = Streams(day_key("gaussianity", 1, day), 39).normals(144)
    assert_same_draws(result.replicates, test.run(normals, n_resamples=1).statistic, 0.01)


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("distance", DISTANCES)
def test_draws_of_the_limit_equal_their_twins(distance, corrected):
    day, test = gaussian_days(100), hf.GaussianityTest(distance=distance, region=(-2, 3), bias_correction=corrected)
    streams, tau = Streams(day_key("gaussianity", 1, day), 39), -2 + (np.arange(400) + 0.5) / 80
    expected = twin.limit_on_cells(streams, tau, 1 / 80, distance, 100, 10, corrected)
    assert_same_draws(test.run(day, n_resamples=39, rng=1, keep_replicates=True).replicates, expected)


def test_draws_of_the_limit_on_a_grid_equal_their_twins():
    day, grid = gaussian_days(100), np.array([-1, 0.2, 2])
    expected = twin.limit_on_cells(Streams(day_key("gaussianity", 1, day), 39), grid, 0, "ks", 100, 10, False)
    assert_same_draws(
        hf.GaussianityTest(grid=grid).run(day, n_resamples=39, rng=1, keep_replicates=True).replicates, expected
    )


def test_multipliers_depend_on_at_least_one_step():
    default, one = (
        hf.DependentWildBootstrap(multiplier="ar", dependence=each).resample(
            gaussian_days(100), [0], used_share=0.1, rng=1
        )
        for each in (None, 1)
    )
    assert default.tolist() == one.tolist()


def test_the_default_grid_and_the_farthest_points():
    assert_allclose(hf.LocalCDF().grid, np.linspace(-3, 3, 121))
    assert hf.GaussianityTest(grid=[-8, 8]).grid == (-8, 8)
    for options in ({"grid": [8.1]}, {"grid": []}, {"grid": [[0]]}, {"weight": np.exp, "distance": "ks"}):
        with pytest.raises(hf.InputError, match="^(grid|weight) must"):
            hf.GaussianityTest(**options)
