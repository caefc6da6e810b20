import pickle

import numpy as np
import pytest
from reference import rotation as twin
from scipy import stats
from support import assert_rate, gaussian_days

import hfboot as hf
from hfboot._activity.pooled import _index_of, _stable_contrasts
from hfboot._base.errors import collecting_warnings
from hfboot._days.panel import as_market
from hfboot._engine.pooling import _daily_sums, _pooled
from hfboot._realized.rotation import Contrast

TEST = hf.PooledActivityTest()
DAYS = hf.simulate.two_factor(20, 40, steps=40, rng=1).returns


@pytest.mark.filterwarnings("ignore:Neighbouring returns", "ignore:.*are zero")
@pytest.mark.parametrize("frictions", [{}, {"stale": 0.2, "tick": 0.3}])
def test_the_statistic_is_students_t_of_the_twin(frictions):
    days = [day[: 21 + i] for i, day in enumerate(hf.simulate.with_frictions(DAYS, **frictions, rng=1))]
    contrast, errors = twin.pooled(days, 1, 6)
    expected, result = stats.ttest_1samp(-contrast - errors, 0, alternative="less"), TEST.run(days)
    assert (result.statistic, result.pvalue) == pytest.approx(expected, abs=1e-5)
    assert TEST.run([1e-8 * day for day in days[::-1]]).pvalue == pytest.approx(result.pvalue)


@pytest.mark.parametrize("index", [1.1, 1.5, 1.8, 2.0])
def test_the_index_of_a_million_stable_returns(index):
    result = hf.PooledActivityTest(confidence_level=0.9999).run(hf.simulate.stable(index, (2500, 400), rng=2))
    assert result.low < index < result.high < result.low + 0.1


def test_every_row_of_the_table_is_inverted():
    table = _stable_contrasts()
    assert list(map(_index_of, (table[1:] + table[:-1]) / 2)) == pytest.approx(np.linspace(1.975, 1.025, 20))


def test_the_interval_holds_the_indices_that_are_not_rejected():
    days = hf.simulate.stable(1.5, (100, 100), rng=1)
    result = hf.PooledActivityTest(confidence_level=0.9).run(days)
    pvalues = [
        hf.PooledActivityTest(null_index=each).run(days).pvalue for each in (result.high, result.index, result.low)
    ]
    assert pvalues == pytest.approx([0.05, 0.5, 0.95])


def test_an_estimate_outside_the_table_is_reported():
    assert TEST.run(np.random.default_rng(1).uniform(-1, 1, (50, 400))).low > 2
    assert TEST.run(hf.simulate.stable(0.7, (500, 400), rng=1)).high < 1


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@pytest.mark.parametrize("stale", [0, 0.1])
def test_size_and_power(stale):
    days = hf.simulate.two_factor(24_000, 78, diurnal=True, jump_intensity=0.1, steps=78, rng=1).returns
    months = hf.simulate.with_frictions(days, stale=stale, rng=2).reshape(600, 40, 78)
    assert_rate([TEST.run(each).reject(0.2) for each in months], 0.2)
    years = hf.simulate.with_frictions(
        hf.simulate.locally_stable(2500, 78, index=1.5, steps=78, rng=1).returns, stale=stale, rng=2
    )
    assert all(TEST.run(each).reject() for each in years.reshape(10, 250, 78))


def test_unusable_days_are_counted_and_left_out():
    days = np.vstack([DAYS, np.zeros(40), np.full(40, np.nan), DAYS[0] * (np.arange(40) % 2)])
    with pytest.warns(hf.HfbootWarning, match="3 of 23 days are unusable"):
        result = TEST.run(days)
    assert (result.days_used, result.days_left_out, result.pvalue) == (20, 3, TEST.run(DAYS).pvalue)
    assert pickle.loads(pickle.dumps(result)).to_pandas().equals(result.to_pandas())
    assert f"index {result.index:.3f}" in result.summary()


@pytest.mark.parametrize(
    ("days", "message"),
    [
        (DAYS[0], "at least 15 days"),
        (DAYS[:14], "has 14"),
        (DAYS[:, :16], "at least 17"),
        (DAYS[[0] * 20], "all alike"),
    ],
)
def test_bad_input(days, message):
    with pytest.raises(hf.InputError, match=message):
        TEST.run(days)


def test_noise_gets_a_warning():
    with pytest.warns(hf.HfbootWarning, match=r"correlation of -0\.2[456]"):
        assert TEST.run(hf.simulate.with_frictions(gaussian_days(250, 390), noise=0.5**0.5, rng=1)).low > 2


def test_a_coarse_tick_gets_a_warning_and_a_fine_one_does_not():
    TEST.run(hf.simulate.with_frictions(gaussian_days(50, 78), tick=0.5, rng=1))
    with pytest.warns(hf.HfbootWarning, match="of the returns are zero"):
        TEST.run(hf.simulate.with_frictions(gaussian_days(50, 78), tick=1.2, rng=1))


def test_the_table_goes_on_in_straight_lines():
    table = _stable_contrasts()
    assert (_index_of(2 * table[0] - table[1]), _index_of(2 * table[-1] - table[-2])) == pytest.approx((2.05, 0.95))


def test_the_row_of_a_result():
    result = TEST.run(DAYS)
    assert list(result.to_pandas()) == ["statistic", "pvalue", "days_used", "days_left_out", "index", "low", "high"]


def test_noise_gets_its_warning_once_it_costs_half_a_standard_error():
    warned, costs = [], []
    for noise in np.linspace(0.35, 0.7, 15):
        days = hf.simulate.with_frictions(gaussian_days(60, 200), noise=noise, rng=1)
        with collecting_warnings() as messages:
            error = np.sqrt(_pooled(_daily_sums(as_market(days), [Contrast(1, 6)], None), "").covariance.item())
        correlation = np.sin(np.pi / 2 * np.sign(days[:, 1:] * days[:, :-1]).mean())
        warned.append(bool(messages))
        costs.append(0.4 * correlation**2 / error)
    assert warned == [cost > 0.5 for cost in costs]
    assert min(costs) < 1 / 3 < 1 < max(costs)


def test_a_third_of_zeros_is_where_the_warning_starts():
    for share, count in [(0.31, 0), (0.35, 1)]:
        days = gaussian_days(20, 100) * (np.arange(100) >= 100 * share)
        with collecting_warnings() as messages:
            TEST.run(days)
        assert len(messages) == count
