"""`bootstrap` centres and studentizes a user's statistic as the built-in procedures do theirs."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hfboot as hf

METHODS = [None, hf.WildBootstrap(), hf.FrictionBootstrap(), hf.ThresholdBootstrap(), hf.LocalStableBootstrap()]
DAYS = hf.simulate.heston(6, 26, rng=1).returns
QUICK = {"n_resamples": 39, "rng": 1}


def variance(r):
    return (r**2).sum(axis=-1)


def downside_share(r):
    return variance(r.clip(max=0)) / variance(r)


def error_by_blocks_of_three(r):
    blocks = variance(r.reshape(len(r), -1, 3))
    return np.sqrt(2 / 5 * variance(blocks))


def error_of_the_wild(r):
    return np.sqrt(2 / 3 * variance(r**2))


def test_it_reproduces_the_built_in_interval():
    days = hf.simulate.heston(2, 78, rng=2).returns
    draws = {"n_resamples": 19_999, "rng": 1}
    own = hf.bootstrap(variance, days, standard_error=error_by_blocks_of_three, log=True, block_size=3, **draws)
    built_in = hf.VarianceInterval(block_size=3).run(days, **draws)
    assert_allclose(own.estimate, built_in.estimate)
    # The two draw apart, and each one's 95% quantile has a relative error of 0.9%.
    assert_allclose(np.log(own.high / own.low), np.log(built_in.high / built_in.low), rtol=3 * np.sqrt(2) * 0.009)


def test_with_no_formula_it_covers_where_the_unstudentized_interval_is_too_wide():
    days = np.random.default_rng(3).standard_normal((500, 78))

    def coverage(**options):
        result = hf.bootstrap(variance, days, confidence_level=0.7, log=True, **QUICK, **options)
        return np.mean((result.low < 78) & (result.high > 78))

    tolerance = 3 * np.sqrt(0.7 * 0.3 / 500)
    assert abs(coverage() - 0.7) < tolerance < coverage(studentize=False) - 0.7
    assert abs(coverage(method=hf.WildBootstrap(), standard_error=error_of_the_wild) - 0.7) < tolerance


def test_a_test_holds_its_level_on_stale_prices_and_finds_a_jump():
    days = hf.simulate.with_frictions(np.random.default_rng(4).normal(0, 1e-3, (400, 78)), stale=0.2, rng=4)
    options = {"method": hf.FrictionBootstrap(), "alternative": "less", "studentize": False, **QUICK}

    def bipower_share(r):
        return np.abs(r[:, 1:] * r[:, :-1]).sum(axis=1) / variance(r)

    assert abs(hf.bootstrap(bipower_share, days, **options).reject(0.1).mean() - 0.1) < 3 * np.sqrt(0.09 / 400)
    days[:20, 40] += 0.03
    assert hf.bootstrap(bipower_share, days[:20], **options).reject().all()


def test_a_null_value_is_rejected_just_where_the_interval_ends():
    ends = hf.bootstrap(downside_share, DAYS[0], **QUICK)
    inside, outside = (
        hf.bootstrap(downside_share, DAYS[0], alternative="two-sided", null_value=ends.high + step, **QUICK)
        for step in (-1e-3, 1e-3)
    )
    assert (inside.reject(), outside.reject()) == (False, True)


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_a_day_depends_on_nothing_but_itself_and_the_seed(method):
    together = hf.bootstrap(downside_share, DAYS, method=method, workers=2, **QUICK)
    alone = hf.bootstrap(downside_share, 100 * DAYS[4], method=method, **QUICK)
    assert_allclose([together.low[4], together.high[4]], [alone.low, alone.high], rtol=1e-5)
    assert hf.bootstrap(downside_share, DAYS[4], method=method, n_resamples=39, rng=2).low != alone.low


def test_the_replicates_do_not_depend_on_how_many_are_drawn_at_once(monkeypatch):
    whole = hf.bootstrap(variance, DAYS[0], keep_replicates=True, **QUICK)
    monkeypatch.setattr("hfboot._own.pivots._RETURNS_AT_ONCE", 7 * 20 * 26)
    assert_array_equal(hf.bootstrap(variance, DAYS[0], keep_replicates=True, **QUICK).replicates, whole.replicates)


def test_memory_does_not_grow_with_the_replicates():
    day = np.random.default_rng(5).standard_normal(2000)
    tracemalloc.start()
    hf.bootstrap(variance, day, standard_error=error_of_the_wild, n_resamples=2999, rng=1)
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert used < 8 * 2000 * 2999 / 4


def test_panels_keep_their_labels_and_scipys_functions_get_their_axis():
    panel = hf.Panel({"A": hf.IntradayReturns(DAYS, pd.bdate_range("2024-01-02", periods=6))})
    result = pickle.loads(pickle.dumps(hf.bootstrap(stats.skew, panel, studentize=False, **QUICK)))
    assert_allclose(result.to_pandas().loc["A", "estimate"], stats.skew(DAYS, axis=1))


def test_a_day_on_which_the_statistic_is_undefined_gets_a_status():
    days = np.vstack([DAYS[0], np.abs(DAYS[1])])
    with pytest.warns(hf.UnusableDayWarning, match="must be positive"):
        result = hf.bootstrap(downside_share, days, log=True, **QUICK)
    assert result.status.tolist() == ["ok", "degenerate"]
    with pytest.raises(hf.UnusableDayError, match="does not vary"):
        hf.bootstrap(lambda r: np.ones(len(r)), DAYS[0], alternative="less", **QUICK)


@pytest.mark.parametrize(
    ("statistic", "options", "message"),
    [
        (lambda r: (r**2).sum(), {}, "a real number for each row"),
        (variance, {"null_value": 1}, "belongs to a test"),
        (variance, {"index": 1.5}, "belongs to LocalStableBootstrap"),
        (variance, {"block_size": 2, "method": hf.WildBootstrap()}, "belongs to LocalGaussianBootstrap"),
        (variance, {"standard_error": variance, "studentize": False}, "no effect"),
    ],
)
def test_bad_input_is_refused(statistic, options, message):
    with pytest.raises(hf.InputError, match=message):
        hf.bootstrap(statistic, DAYS, **options)


def test_a_ratio_in_logs_gets_the_width_that_its_logarithm_gets():
    def ratio(r):
        return (r.clip(max=0) ** 2).sum(axis=-1) / (r.clip(min=0) ** 2).sum(axis=-1)

    days = hf.simulate.heston(6, 78, rng=1).returns
    days[:, 0] = 0.01  # a large rise at the open, which makes the ratio small
    options = {"n_resamples": 99, "rng": 1}
    of_ratio = hf.bootstrap(ratio, days, log=True, **options)
    of_log = hf.bootstrap(lambda r: np.log(ratio(r)), days, **options)
    # They differ only in their centres: the log of a mean, and the mean of a log.
    widths = np.log(of_ratio.high / of_ratio.low) / (of_log.high - of_log.low)
    assert np.all((widths > 2 / 3) & (widths < 3 / 2))
