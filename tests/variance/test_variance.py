import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import variance as twin
from reference.blocks import block_lengths, block_sums
from reference.draws import Streams
from support import assert_mean, assert_rate, assert_same_draws, assert_same_law, covers, day_key, gaussian_days

import hfboot as hf

DAY = hf.simulate.two_factor(1, 50, rng=3).returns[0]


@given(st.integers(12, 400), st.integers(1, 12), st.booleans(), st.integers(0, 999))
def test_replicates_equal_the_twins(n, size, log, seed):
    day = gaussian_days(n, seed=seed) * np.linspace(1, 3, n)
    result = hf.VarianceInterval(block_size=size, log=log).run(day, n_resamples=39, rng=seed, keep_replicates=True)
    expected = twin.replicates(day, Streams(day_key("variance", seed, day), 39), size, log)
    assert_same_draws(result.replicates, expected)
    assert_allclose(result.standard_error, twin.standard_error(block_sums(day**2, size), block_lengths(n, size)))


@pytest.mark.parametrize("size", [1, 3, 7, 50])
def test_one_chi_square_a_block_is_the_same_as_resampling_the_day(size):
    days = hf.LocalGaussianBootstrap().resample(DAY, block_size=size, n_resamples=20_000, rng=1)
    error = twin.standard_error(block_sums(days**2, size), block_lengths(50, size))
    result = hf.VarianceInterval(block_size=size).run(DAY, n_resamples=20_000, rng=1, keep_replicates=True)
    assert_same_law(result.replicates, twin.studentized((days**2).sum(1), error, result.estimate, log=True))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("symmetric", [False, True])
def test_the_ends_invert_the_right_order_statistics(log, symmetric):
    result = hf.VarianceInterval(log=log, symmetric=symmetric).run(DAY, rng=1, keep_replicates=True)
    ends = twin.studentized(result.estimate, result.standard_error, np.array([result.high, result.low]), log)
    expected = np.sort(np.abs(result.replicates))[949] * np.array([-1, 1])
    assert_allclose(ends, expected if symmetric else np.sort(result.replicates)[[24, 974]])
    assert (result.estimate, result.block_size) == (pytest.approx(np.sum(DAY**2)), 4)


def test_asymptotic_ends():
    result = hf.VarianceInterval(confidence_level=0.99, log=False, method=hf.Asymptotic()).run(DAY)
    assert_allclose([result.low, result.high], result.estimate + np.array([-1, 1]) * 2.5758293 * result.standard_error)


def test_min_volatility_picks_the_steadiest_size():
    days = hf.simulate.two_factor(30, 96, rng=1).returns
    fixed = [hf.VarianceInterval(block_size=size).run(days, rng=1) for size in range(1, 13)]
    low, high = np.array([[each.low, each.high] for each in fixed]).transpose(1, 0, 2)
    best = 2 + np.argmin([low[at : at + 5].std(0) + high[at : at + 5].std(0) for at in range(8)], axis=0)
    result = hf.VarianceInterval(block_size="min-volatility").run(days, rng=1)
    assert result.block_size.tolist() == (best + 1).tolist()
    assert result.low.tolist() == low[best, np.arange(30)].tolist()


@pytest.mark.parametrize("n", [2, 3, 5, 11])
@pytest.mark.parametrize("block_size", [None, "min-volatility"])
def test_very_short_days_get_an_interval(n, block_size):
    result = hf.VarianceInterval(block_size=block_size).run(DAY[:n], rng=1)
    assert 0 < result.low < result.estimate < result.high < np.inf


@pytest.mark.parametrize(
    ("log", "method", "published"),
    [(False, hf.Asymptotic(), 0.8816), (False, None, 0.9455), (True, hf.Asymptotic(), 0.9110), (True, None, 0.9453)],
)
def test_coverage_matches_the_papers_table_1(log, method, published):
    days = hf.simulate.two_factor(10_000, 48, steps=480, rng=1)
    result = hf.VarianceInterval(block_size=4, log=log, method=method).run(days.returns, rng=1)
    assert_rate(covers(result, days.integrated_variance), published, 10_000)


def test_too_few_resamples_for_the_level():
    with pytest.raises(hf.InputError, match="n_resamples of at least 99, not 98"):
        hf.VarianceInterval(confidence_level=0.99).run(DAY, n_resamples=98)


@pytest.mark.parametrize("log", [False, True])
def test_the_percentile_interval_inverts_the_resampled_estimates(log):
    interval = hf.VarianceInterval(studentize=False, log=log, symmetric=False, block_size=7)
    result = interval.run(DAY, rng=1, independent_days=True)
    ratios = Streams(day_key("variance", 1, DAY), 999).block_chi_squares(block_lengths(50, 7))
    drawn, estimate = np.sort(ratios @ block_sums(DAY**2, 7))[[974, 24]], np.sum(DAY**2)
    assert_allclose([result.low, result.high], estimate**2 / drawn if log else 2 * estimate - drawn, rtol=2e-3)


@pytest.mark.parametrize(
    "options", [{"method": hf.WildBootstrap()}, {"method": hf.Asymptotic()}, {"estimator": "kernel"}]
)
def test_only_the_local_gaussian_bootstrap_gives_a_percentile_interval(options):
    with pytest.raises(hf.InputError, match="^studentize"):
        hf.VarianceInterval(studentize=False, **options)


@pytest.mark.parametrize(
    ("jumps", "estimand"), [("include", "variance, jumps included"), ("exclude", "continuous variance")]
)
def test_the_result_names_what_it_estimates(jumps, estimand):
    assert f"for the {estimand}." in repr(hf.VarianceInterval(jumps=jumps).run(DAY))


@pytest.mark.parametrize(("power", "size"), [(1, 1), (2, 4), (4, 7), (0.5, None)])
def test_block_power_variation_is_unbiased(power, size):
    assert_mean(
        hf.measures.block_power_variation(3e3 * gaussian_days(20_000, 25) / 5, power, block_size=size), 3**power
    )


def test_block_power_variation_of_order_four_gives_the_standard_error():
    error = hf.VarianceInterval(block_size=5).run(DAY).standard_error
    assert 2 / 50 * hf.measures.block_power_variation(DAY, 4, block_size=5) == pytest.approx(error**2)
