"""Promise 3: no wrong number is silent."""

import numpy as np
import pandas as pd
import pytest
from catalogue import ASYMPTOTIC, BOOTSTRAPPED, assert_identical, each, run
from support import gaussian_days

import hfboot as hf

DAY = gaussian_days(78)
BAD_DAYS = [
    (np.append(DAY[:-1], np.nan), "not finite", "nan at position 77"),
    (np.append(-np.inf, DAY[1:]), "not finite", "inf at position 0"),
    (DAY[:1], "too short", "has 1 returns, and at least"),
    (DAY[:0], "too short", "has 0 returns, and at least"),
    (0 * DAY, "all zeros", "never moved"),
    (412.6 * np.exp(DAY.cumsum()), "prices", "look like prices. Pass log returns"),
    (DAY * 1e200, "out of range", "Rescale"),
]


@each(BOOTSTRAPPED + ASYMPTOTIC)
@pytest.mark.parametrize(("day", "status", "message"), BAD_DAYS)
def test_one_unusable_day_raises(procedure, day, status, message):
    with pytest.raises(hf.UnusableDayError, match=message) as caught:
        run(procedure, day)
    assert caught.value.status == status
    assert isinstance(caught.value, ValueError)


@each(BOOTSTRAPPED + ASYMPTOTIC)
def test_a_batch_goes_on_with_one_warning(procedure):
    days = hf.IntradayReturns([*(day for day, _, _ in BAD_DAYS), DAY])
    with pytest.warns(hf.HfbootWarning, match="7 of 8 days are unusable") as caught:
        result = run(procedure, days, keep_replicates=True)
    assert len(caught) == 1
    assert caught[0].filename.endswith("catalogue.py")
    assert list(result.status) == [*(status for _, status, _ in BAD_DAYS), "ok"]
    assert result.to_pandas().drop(columns=["n", "zero_share", "status"])[:-1].isna().all(axis=None)
    assert_identical(run(procedure, DAY, keep_replicates=True), result, -1)


@each(BOOTSTRAPPED)
def test_a_batch_with_no_usable_day_has_every_field(procedure):
    with pytest.warns(hf.HfbootWarning, match="2 all zeros"):
        result = run(procedure, np.zeros((2, 78)))
    assert list(result.to_pandas()) == list(run(procedure, DAY).to_pandas())
    assert "2 unusable" in repr(result)


def test_a_degenerate_statistic_is_never_significant():
    alternating = DAY * (np.arange(78) % 2)
    with pytest.raises(hf.UnusableDayError, match="Too few neighbouring returns"):
        hf.JumpTest(method=hf.Asymptotic()).run(alternating)
    with pytest.warns(hf.HfbootWarning, match="1 degenerate"):
        result = hf.JumpTest(method=hf.ThresholdBootstrap()).run([alternating, DAY], rng=1)
    assert np.isnan(result.pvalue[0])
    assert not result.reject()[0]


MINUTES = pd.date_range("2024-07-01 09:30", periods=78, freq="5min")


@pytest.mark.parametrize(
    ("returns", "error", "message"),
    [
        (0.01, hf.InputError, r"shape \(\)"),
        (np.zeros((2, 3, 4, 5)), hf.InputError, "Reshape"),
        (np.zeros((0, 78)), hf.InputError, "no days"),
        (hf.IntradayReturns([]), hf.InputError, "no days"),
        (DAY[:, None], hf.InputError, "pass the transpose"),
        (100 + gaussian_days(3, 78), hf.InputError, "look like prices"),
        (pd.DataFrame(gaussian_days(78, 9), index=MINUTES), hf.InputError, "in its columns"),
        (pd.DataFrame(gaussian_days(78, 9), columns=pd.date_range("2024", periods=9)), hf.InputError, "frame.T"),
        (pd.Series(DAY, pd.date_range("2024", periods=78, freq="h")), hf.InputError, "several days"),
        (None, TypeError, "array of numbers"),
        ("prices.csv", TypeError, "array of numbers"),
        (["a", "b"], TypeError, "real numbers"),
        (DAY + 1j, TypeError, "real numbers"),
        (DAY > 0, TypeError, "real numbers"),
    ],
)
def test_a_wrong_shape_or_type(returns, error, message):
    with pytest.raises(error, match=message):
        hf.JumpTest().run(returns)


@pytest.mark.parametrize(
    "option",
    [
        {"n_resamples": 0},
        {"n_resamples": 9.5},
        {"n_resamples": True},
        {"rng": -1},
        {"rng": "one"},
        {"workers": 0},
        {"workers": "all"},
        {"keep_replicates": "yes"},
        {"progress": 1},
    ],
)
def test_a_bad_option_of_run_is_named(option):
    with pytest.raises((hf.InputError, TypeError), match=f"^{next(iter(option))} must"):
        hf.JumpTest().run(DAY, **option)


@pytest.mark.parametrize(
    ("kind", "option"),
    [
        (hf.JumpTest, {"form": "quadratic"}),
        (hf.JumpTest, {"method": hf.Asymptotic}),
        (hf.JumpTest, {"method": hf.LocalGaussianBootstrap()}),
        (hf.ThresholdBootstrap, {"block_size": 0}),
        (hf.ThresholdBootstrap, {"threshold": np.nan}),
        (hf.ThresholdBootstrap, {"bias_correction": "no"}),
        (hf.VarianceInterval, {"confidence_level": 95}),
        (hf.VarianceInterval, {"block_size": "auto"}),
        (hf.VarianceInterval, {"block_size": 2.5}),
        (hf.VarianceInterval, {"max_block_size": 3}),
        (hf.VarianceInterval, {"log": None}),
        (hf.VarianceInterval, {"block_size": 4, "method": hf.WildBootstrap()}),
        (hf.WildBootstrap, {"multiplier": "mammen"}),
        (hf.BetaInterval, {"block_size": 2}),
        (hf.BetaInterval, {"block_size": 4, "method": hf.PairsBootstrap()}),
        (hf.ActivityTest, {"power": 1}),
        (hf.ActivityTest, {"null_index": 1.2}),
        (hf.ActivityTest, {"null_index": None}),
        (hf.ActivityInterval, {"power": 0}),
        (hf.PowerVariationInterval, {"index": 2.5}),
        (hf.GaussianityTest, {"distance": "kuiper"}),
        (hf.GaussianityTest, {"block_size": 3}),
        (hf.GaussianityTest, {"region": []}),
        (hf.GaussianityTest, {"region": (1, 1)}),
        (hf.GaussianityTest, {"region": (0, np.inf)}),
        (hf.GaussianityTest, {"grid": []}),
        (hf.GaussianityTest, {"grid": [0], "distance": "ad"}),
        (hf.GaussianityTest, {"weight": abs, "distance": "ks"}),
        (hf.LocalCDF, {"used_share": 0}),
        (hf.DependentWildBootstrap, {"dependence": 3}),
    ],
)
def test_a_bad_option_is_named_when_built(kind, option):
    with pytest.raises((hf.InputError, TypeError), match=f"^{next(iter(option))} must"):
        kind(**option)
