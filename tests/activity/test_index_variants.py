"""Lags 2 and 4, the characteristic function, the joint statistic and the stable bipower scale."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import activity as twin
from reference import stable
from reference.draws import Streams
from reference.zeros import merge
from scipy import linalg
from support import assert_mean, assert_rate, assert_same_draws, covers, day_key, gaussian_days, rate_error

import hfboot as hf

DAY, LSB = hf.simulate.stable(1.7, 120, rng=3), hf.LocalStableBootstrap()
KEPT = {"n_resamples": 39, "rng": 1, "keep_replicates": True}


def streams():
    return Streams(day_key("activity", 1, DAY), 39)


@pytest.mark.parametrize("power", [0.4, 0.7])
def test_lags_2_and_4_equal_their_twins(power):
    index, error = twin.difference_estimate(DAY, power)
    test = hf.ActivityTest(lags=(2, 4), power=power, null_index=1.9).run(DAY, **KEPT)
    assert (test.index, test.standard_error) == pytest.approx((index, error), rel=1e-4)
    assert_same_draws(test.replicates, twin.difference_replicates(DAY, streams(), power, 1.9), 2e-3)
    interval = hf.ActivityInterval(lags=[2, 4], power=power).run(DAY, **KEPT)
    assert_same_draws(interval.replicates, twin.difference_replicates(DAY, streams(), power, min(index, 2)), 2e-3)


def test_lags_2_and_4_ignore_a_drift_and_stale_prices():
    test = hf.ActivityTest(lags=(2, 4))
    assert test.run(DAY + 1).index == pytest.approx(test.run(DAY).index)
    assert hf.ActivityTest().run(DAY + 1).index < hf.ActivityTest().run(DAY).index - 0.1
    stale = hf.simulate.with_frictions(DAY, stale=0.2, rng=1)
    seen, merged = test.run(stale), test.run(merge(stale))
    assert (seen.index, seen.standard_error) == pytest.approx((merged.index, merged.standard_error))


def test_lags_2_and_4_hold_their_level_and_have_power():
    test, options = hf.ActivityTest(lags=(2, 4)), {"n_resamples": 39, "rng": 1}
    assert_rate(test.run(gaussian_days(800, 390), **options).reject(0.2), 0.2)
    skewed = hf.simulate.stable(1.5, (100, 1000), skewness=1, rng=1)
    assert test.run(hf.simulate.with_frictions(skewed, stale=0.1, rng=1), **options).reject().mean() > 0.6


def test_lags_2_and_4_need_six_returns():
    with pytest.raises(hf.UnusableDayError, match="5 returns, and at least 6"):
        hf.ActivityTest(lags=(2, 4)).run(DAY[:5])


def test_stopping_early_takes_the_first_of_the_same_replicates():
    days = gaussian_days(6, 120)
    whole, stopped = (hf.ActivityTest(lags=(2, 4), stop_after=each).run(days, **KEPT) for each in (None, 9))
    used = ~np.isnan(stopped.replicates)
    assert 16 < stopped.resamples_used.max() > stopped.resamples_used.min()
    assert stopped.replicates[used].tolist() == whole.replicates[used].tolist()


def test_the_characteristic_index_equals_its_twin():
    result = hf.ActivityInterval(estimator="characteristic", power=0.51).run(DAY, **KEPT)
    assert (result.estimate, result.standard_error) == pytest.approx(twin.characteristic(DAY, 0.51))
    wild = hf.simulate.stable(1.2, (6, 400), rng=1)
    found = hf.ActivityInterval(estimator="characteristic", method=hf.Asymptotic()).run(wild)
    assert_allclose(np.transpose([found.estimate, found.standard_error]), [twin.characteristic(r, 0.7) for r in wild])
    assert found.standard_error.max() > np.sqrt(9 / 338)  # above the floor
    index = min(result.estimate, 2)
    drawn, errors = np.transpose([twin.characteristic(day, 0.51) for day in stable.variates(streams(), 120, index)])
    assert_same_draws(result.replicates, (drawn - index) / errors, 2e-3)


@pytest.mark.parametrize("index", [1.5, 1.8])
@pytest.mark.parametrize("options", [{"lags": (2, 4)}, {"estimator": "characteristic"}])
def test_the_intervals_cover(options, index):
    days = hf.simulate.locally_stable(300, 390, index=index, steps=390, rng=1).returns
    result = hf.ActivityInterval(confidence_level=0.8, **options).run(days, n_resamples=39, rng=1)
    assert abs(covers(result, index).mean() - 0.8) < 0.03 + rate_error(0.8, 300)


@pytest.mark.parametrize("options", [{"lags": (1, 3)}, {"lags": 2}, {"lags": (2, 4), "estimator": "characteristic"}])
def test_bad_lags(options):
    with pytest.raises(hf.InputError, match="^lags"):
        hf.ActivityInterval(**options)


def test_the_joint_statistic_equals_its_twin():
    (mu, mu2, same, lagged), growth = twin.constants(0.7, 1.8), np.array([1, 2 ** (0.7 / 1.8)])
    v1, v2, squares = twin.variations(DAY, 0.7)
    gaps = [v1, v2] - growth * 7.0 * 120 ** (1 - 0.7 / 1.8)
    expected = np.linalg.solve(linalg.sqrtm(squares / mu2 * (same + lagged)), gaps)
    assert_allclose(LSB.joint_statistic(DAY, 7.0, index=1.8), expected, rtol=1e-4)

    terms = np.abs([LSB.resample(DAY, index=1.8, lag=lag, n_resamples=2500, rng=1) for lag in (1, 2)]) ** 0.7
    gaps = terms.sum(2) - mu * v1 * growth[:, None]
    whitened = np.linalg.solve(linalg.sqrtm(mu2 * same + mu**2 * lagged), gaps) * mu2 / np.sqrt((terms[0] ** 2).sum(1))
    assert_allclose(LSB.joint_replicates(DAY, index=1.8, n_resamples=2500, rng=1), whitened.T, atol=1e-3)


def test_the_joint_statistic_and_its_replicates_are_standard_normal_pairs():
    days = 1e3 * gaussian_days(1000, 2000) / np.sqrt(2000)
    drawn = LSB.joint_replicates(days[0], index=2, n_resamples=1000, rng=1)
    for pairs in (LSB.joint_statistic(days, twin.moment(0.7, 2), index=2), drawn):
        for values, mean in [(pairs[:, 0] ** 2, 1), (pairs[:, 1] ** 2, 1), (pairs.prod(1), 0), (pairs, 0)]:
            assert_mean(values, mean)


def test_stable_multipower_variation_estimates_the_scale():
    days = 3 * hf.simulate.stable(1.5, (20_000, 20), scale=(2 * 20) ** (-1 / 1.5), rng=1)
    assert_mean(hf.measures.multipower_variation(days, [0.3, 0.4], index=1.5, adjust=True), 3**0.7)
    with pytest.raises(hf.InputError, match=r"powers must be a number in \(0, 1.5\)"):
        hf.measures.multipower_variation(days, [1.5], index=1.5)


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
def test_a_negative_covariance_of_neighbours_does_not_narrow_the_characteristic_interval():
    days = hf.simulate.stable(1.0, (150, 40), rng=1)
    found = hf.ActivityInterval(estimator="characteristic", method=hf.Asymptotic()).run(days)
    usable = found.status == "ok"
    assert_allclose(found.standard_error[usable], [twin.characteristic(day, 0.7)[1] for day in days[usable]])
