import numpy as np
import pytest
from reference import rotation as twin
from scipy import stats
from support import assert_rate, gaussian_days

import hfboot as hf

TEST = hf.PooledGaussianityTest()
pytestmark = pytest.mark.filterwarnings("ignore:Neighbouring returns", "ignore:.*unusable", "ignore:.*are zero")


def test_the_statistic_is_hotellings_of_the_twin():
    days = hf.simulate.with_frictions(gaussian_days(20, 40), stale=0.1, rng=1)
    contrasts, errors = zip(*(twin.pooled(days, *each) for each in [(1, 6), (1, 9), (2, 12)]), strict=True)
    expected, result = 20 * np.linalg.solve(np.cov(errors), contrasts) @ contrasts, TEST.run(days)
    assert (result.statistic, result.pvalue) == pytest.approx((expected, stats.f.sf(expected * 17 / 57, 3, 17)))


@pytest.mark.filterwarnings("ignore::hfboot.RoughVolatilityWarning")  # on one or two of the false rejections
@pytest.mark.parametrize("frictions", [{}, {"stale": 0.1, "tick": 0.25}])
def test_size_and_power(frictions):
    days = hf.simulate.two_factor(24_000, 78, diurnal=True, steps=78, rng=1).returns
    samples = hf.simulate.with_frictions(days, **frictions, rng=2).reshape(400, 60, 78)
    assert_rate([TEST.run(each).reject(0.2) for each in samples], 0.2)
    years = hf.simulate.with_frictions(
        hf.simulate.gaussianity_design(3, 2500, 78, steps=78, rng=1).returns, **frictions, rng=2
    )
    assert all(TEST.run(each).reject() for each in years.reshape(10, 250, 78))


def test_thin_tails_reject_too():
    assert TEST.run(np.random.default_rng(1).uniform(-1, 1, (50, 78))).reject(0.001)


def test_two_days_repeated_cannot_show_three_contrasts():
    with pytest.raises(hf.InputError, match="all alike"):
        TEST.run(np.tile(gaussian_days(2, 78), (10, 1)))
