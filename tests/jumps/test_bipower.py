import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import jump as twin
from reference import measures
from reference.draws import Streams
from scipy import stats
from support import assert_rate, assert_same_draws, day_key, gaussian_days

import hfboot as hf

FORMS = ["linear", "log", "ratio"]
BOOT1, BOOT2 = hf.ThresholdBootstrap(bias_correction=False), hf.ThresholdBootstrap()


@pytest.mark.parametrize("form", FORMS)
def test_statistic_and_asymptotic_pvalue(form):
    days = hf.simulate.two_factor(50, 78, jump_intensity=0.5, rng=1).returns
    result = hf.JumpTest(form=form, method=hf.Asymptotic()).run(days)
    assert_allclose(result.statistic, twin.statistic(days, form), rtol=1e-11)
    assert_allclose(result.pvalue, stats.norm.sf(result.statistic), rtol=1e-10, atol=1e-300)


@given(st.integers(8, 200), st.sampled_from(FORMS), st.booleans(), st.none() | st.integers(1, 8), st.integers(0, 999))
def test_replicates_equal_the_twins(n, form, bias, block_size, seed):
    day = gaussian_days(n, seed=seed) * np.linspace(1, 3, n)
    method = hf.ThresholdBootstrap(bias_correction=bias, block_size=block_size)
    result = hf.JumpTest(form=form, method=method).run(day, n_resamples=37, rng=seed, keep_replicates=True)
    normals = Streams(day_key("jump", seed, day), 37).normals(n)
    assert_same_draws(result.replicates, twin.replicates(day, normals, form, bias, block_size))
    assert result.pvalue == (1 + np.sum(result.replicates >= result.statistic - 1e-5 * abs(result.statistic))) / 38


def test_the_result_describes_the_jump():
    day = gaussian_days(390)
    day[123] = -0.02
    result = hf.JumpTest().run(day, rng=1)
    rv, bv, _ = twin.measures(day)
    assert (result.pvalue, result.jump_index, result.jump_return) == (0.001, 123, -0.02)
    assert_allclose([result.realized_variance, result.bipower_variation, result.jump_share], [rv, bv, 1 - bv / rv])
    assert hf.JumpTest().run([1.0, -1.0] * 9).jump_share == 0


@pytest.fixture(scope="module")
def null_days():
    return hf.simulate.two_factor(10_000, 48, steps=960, rng=1).returns


@pytest.mark.parametrize(
    ("form", "method", "published"),
    [
        ("linear", hf.Asymptotic(), 0.1569),
        ("linear", BOOT1, 0.0720),
        ("linear", BOOT2, 0.0599),
        ("log", hf.Asymptotic(), 0.1304),
        ("log", BOOT1, 0.0719),
    ],
)
def test_size_matches_the_papers_table_1(null_days, form, method, published):
    assert_rate(hf.JumpTest(form=form, method=method).run(null_days, rng=1).reject(), published, 10_000)


def test_an_undefined_replicate_counts_against_rejecting():
    # The only block with any variance under the threshold is one return long, so BV* is always zero.
    day = np.array([1e-6, 1.0, -1.0, 1.0, -1.0, 1.0])
    method = hf.ThresholdBootstrap(block_size=1, threshold=0.1)
    assert hf.JumpTest(form="log", method=method).run(day, rng=1).pvalue == 1


def block_multipower(day, order):
    moment = stats.norm.expect(lambda z: abs(z) ** (2 / order))
    blocks = [np.abs(block) ** (2 / order) / moment for block in np.split(day, range(7, 49, 7))]
    means = [np.mean([block[i : i + order].prod() for i in range(len(block) - order + 1)]) for block in blocks]
    return np.repeat(means, [len(block) for block in blocks])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", ["bipower", "tripower", lambda day: 1e-6 + np.abs(day) / 1e3])
def test_other_local_variances(form, kind):
    day, method = gaussian_days(53) * np.linspace(1, 3, 53), hf.ThresholdBootstrap(local_variance=kind)
    v = kind(day) if callable(kind) else block_multipower(day, 2 + (kind == "tripower"))
    days = np.sqrt(v) * Streams(day_key("jump", 1, day), 37).normals(53)
    result = hf.JumpTest(form=form, method=method).run(day, n_resamples=37, rng=1, keep_replicates=True)
    assert_same_draws(result.replicates, twin.statistic(days, form, *twin.centres(v)))
    assert_allclose(method.resample(day, n_resamples=37, rng=1), days, atol=1e-6)


def test_the_classic_tests_take_a_local_variance():
    day, options = gaussian_days(100) * np.linspace(1, 9, 100), {"rng": 1, "keep_replicates": True}
    default, own, flat = (
        hf.JiangOomenTest(method=hf.ThresholdBootstrap(local_variance=kind)).run(day, **options).replicates
        for kind in ("threshold", twin.local_variance, np.var)
    )
    assert_allclose(own, default, atol=1e-4)
    assert not np.allclose(flat, default, atol=0.1)


@pytest.mark.parametrize("kind", ["median", lambda day: day, lambda day: day[1:] ** 2])
def test_a_bad_local_variance(kind):
    with pytest.raises(hf.InputError, match="^local_variance"):
        hf.JumpTest(method=hf.ThresholdBootstrap(local_variance=kind)).run(gaussian_days(50))


def test_a_day_needs_four_returns():
    with pytest.raises(hf.UnusableDayError, match="3 returns, and at least 4"):
        hf.JumpTest().run(gaussian_days(3))


def test_the_end_effect_is_that_of_the_first_and_the_last_return():
    day, variance = gaussian_days(20), 1e-6 * np.resize([9.0, 1, 2, 4, 1], 20) * np.linspace(1, 2, 20)
    test = hf.JumpTest(method=hf.ThresholdBootstrap(local_variance=lambda _: variance))
    null_days = np.sqrt(variance) * Streams(day_key("jump", 1, day), 39).normals(20)
    expected = twin.statistic(null_days, "linear", *twin.centres(variance))
    assert_same_draws(test.run(day, n_resamples=39, rng=1, keep_replicates=True).replicates, expected)


@pytest.mark.parametrize(("kind", "order"), [("bipower", 2), ("tripower", 3)])
def test_local_multipower_variances_equal_their_twins(kind, order):
    day = gaussian_days(32)
    blocks = np.split(day, [10, 20])
    variance = np.concatenate([[measures.multipower(r, [2 / order] * order, True) / len(r)] * len(r) for r in blocks])
    found = hf.ThresholdBootstrap(local_variance=kind, block_size=10).resample(day, n_resamples=3, rng=1)
    assert_allclose(found, np.sqrt(variance) * Streams(day_key("jump", 1, day), 3).normals(32), atol=1e-7)
