import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference import jump
from reference.blocks import block_lengths, block_sums
from support import assert_mean, gaussian_days

import hfboot as hf

DAY = gaussian_days(50) * np.linspace(1, 4, 50)
METHODS = [
    hf.ThresholdBootstrap(),
    hf.LocalGaussianBootstrap(),
    hf.WildBootstrap(),
    hf.IIDBootstrap(),
    hf.LocalStableBootstrap(),
]


def test_threshold_days_are_the_ones_that_the_test_uses():
    day = np.append(DAY, 0.1)
    days = hf.ThresholdBootstrap().resample(day, rng=4)
    expected = jump.statistic(days, "linear", *jump.centres(jump.local_variance(day)))
    assert_allclose(hf.JumpTest().run(day, rng=4, keep_replicates=True).replicates, expected, atol=1e-3)
    assert np.abs(days).max() < 0.05


def test_local_gaussian_days_have_each_blocks_variance():
    days = hf.LocalGaussianBootstrap().resample(DAY, block_size=8, n_resamples=20_000, rng=1)
    lengths = block_lengths(50, 8)
    z = days / np.sqrt(block_sums(DAY**2, 8) / lengths).repeat(lengths)
    for part in (z[:, :8], z[:, 40:]):
        assert_mean(part**2, 1)
        assert_mean(part**4, 3)


@pytest.mark.parametrize("method", METHODS)
def test_one_day_many_days_and_unequal_days_agree(method):
    one = method.resample(DAY, n_resamples=7, rng=1)
    assert one.shape == (7, 50)
    assert_array_equal(method.resample([-DAY, DAY], n_resamples=7, rng=1)[1], one)
    short, full = method.resample(hf.IntradayReturns([DAY[:30], DAY]), n_resamples=7, rng=1)
    assert short.shape == (7, 30)
    assert_array_equal(full, one)


@pytest.mark.parametrize("method", METHODS)
def test_unusable_days(method):
    with pytest.raises(hf.UnusableDayError, match="never moved"):
        method.resample(0 * DAY)
    with pytest.warns(hf.HfbootWarning, match="1 not finite"):
        days = method.resample([DAY * np.nan, DAY], n_resamples=3)
    assert np.isnan(days).all(axis=(1, 2)).tolist() == [True, False]


def test_jointly_drawn_days_have_each_blocks_covariance():
    y, x = DAY[:6], DAY[:6] + 1e-2 * DAY[6:12]
    drawn = hf.LocalGaussianBootstrap().resample(y, x, block_size=6, n_resamples=5000, rng=1)
    assert_mean(((drawn[0] - drawn[1]) ** 2).sum(1), (y - x) @ (y - x))
    with pytest.raises(hf.UnusableDayError, match="In asset 2"):
        hf.LocalGaussianBootstrap().resample(y, 0 * x)
