from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import assert_mean, gaussian_days

import hfboot as hf
from hfboot import measures

VARIANCES = [
    measures.min_rv,
    measures.med_rv,
    partial(measures.multipower_variation, powers=[0.5, 1, 0.5], adjust=True),
]
QUARTICITIES = [
    measures.realized_quarticity,
    partial(measures.quadpower_quarticity, adjust=True),
    measures.min_rq,
    measures.med_rq,
]
FOR_NOISE = [measures.realized_kernel, measures.two_scale_variance, measures.preaveraged_variance]


@pytest.mark.parametrize("measure", VARIANCES + QUARTICITIES)
def test_each_is_unbiased_with_its_factor(measure):
    assert_mean(measure(gaussian_days(100_000, 9) * 1e3 / 3), 1)


@pytest.mark.parametrize("measure", [measures.min_rv, measures.med_rv, measures.truncated_variance])
def test_robust_measures_pass_over_a_jump(measure):
    day = gaussian_days(1000)
    assert measure(np.append(day, 0.05)) == pytest.approx(measure(day), rel=0.02)


@pytest.mark.parametrize(
    "measure", [partial(measures.realized_kernel, flat_top=True, bandwidth=30), measures.preaveraged_variance]
)
def test_noise_leaves_no_bias(measure):
    days = hf.simulate.two_assets(1000, 2000, jump_intensity=0, noise=0.03, rng=1).target
    # The flat-top kernel keeps the noise of the two end prices.
    ends = 2 * 0.03**2 * (measure is not measures.preaveraged_variance)
    assert_mean((measure(days.returns) - ends) / days.integrated_variance, 1)


def test_the_automatic_bandwidth_grows_with_the_noise():
    days = hf.simulate.two_assets(200, 5000, jump_intensity=0, noise=0.02, rng=1).target
    assert np.median(measures.realized_variance(days.returns) / days.integrated_variance) > 3
    assert np.median(measures.realized_kernel(days.returns) / days.integrated_variance) == pytest.approx(1, abs=0.05)


@given(st.lists(st.sampled_from([0.0, 1.0, -1.0, 3.0]), max_size=60), st.none() | st.integers(0, 1))
def test_the_default_kernel_is_never_negative(returns, bandwidth):
    assert measures.realized_kernel([1.0, -1.0, *returns], bandwidth=bandwidth) >= 0


@pytest.mark.parametrize("measure", [*VARIANCES, *QUARTICITIES, *FOR_NOISE, measures.realized_kurtosis])
def test_one_day_or_many_of_any_length(measure):
    days = gaussian_days(3, 80) * [[1], [5], [0.1]]
    assert_allclose(measure(hf.IntradayReturns([days[0, :50], *days]))[1:], [measure(day) for day in days], rtol=1e-12)
    with pytest.raises(hf.UnusableDayError):
        measure([])


@pytest.fixture(scope="module")
def folder(real_data):
    return real_data / "highfrequency"


def sample(folder, series, minutes):
    return hf.intraday_returns(hf.read_prices(folder / "one_minute.csv", price=series), f"{minutes}min")


@pytest.mark.parametrize("minutes", [1, 5])
@pytest.mark.parametrize("series", ["STOCK", "MARKET"])
def test_measures_and_periodicity_equal_those_of_highfrequency(folder, series, minutes):
    days, which = sample(folder, series, minutes), f"series == '{series}' and minutes == {minutes}"
    expected = pd.read_csv(folder / "expected_measures.csv").query(which)
    found = {
        "rQPVar": measures.quadpower_quarticity(days, adjust=True),
        "rQuar": measures.realized_quarticity(days) * (1 + 1 / days.lengths),
        "rMedRVar": measures.med_rv(days),
        "rMinRVar": measures.min_rv(days),
        "rSVar_down": measures.downside_semivariance(days),
        "rSVar_up": measures.upside_semivariance(days),
        "rSkew": measures.realized_skewness(days),
        "rKurt": measures.realized_kurtosis(days),
    }
    for name, values in found.items():
        assert_allclose(values, expected[name], rtol=1e-9, err_msg=name)
    factors = pd.read_csv(folder / "expected_periodicity.csv").query(which)["factor"]
    assert_allclose(hf.Periodicity.fit(days, estimator="published").factors, factors, rtol=1e-9)


@pytest.mark.parametrize("minutes", [1, 5])
def test_covariance_and_beta_equal_those_of_highfrequency(folder, minutes):
    expected = pd.read_csv(folder / "expected_beta.csv").query("minutes == @minutes")
    pair = sample(folder, "STOCK", minutes), sample(folder, "MARKET", minutes)
    assert_allclose(
        [measures.realized_covariance(*pair), measures.realized_beta(*pair)], expected[["rCov_12", "rBeta"]].T, 1e-9
    )


def test_tick_measures_equal_those_of_highfrequency(folder):
    trades = pd.read_csv(folder / "trades_clean.csv.gz")
    for row in pd.read_csv(folder / "expected_tick_measures.csv").itertuples():
        day = np.diff(np.log(trades["PRICE"][trades["DT"].str.startswith(row.date)]))
        if row.fn == "rTSCov":
            found = measures.two_scale_variance(day, slow=int(row.K), fast=int(row.J))
        else:
            kernel = row.kernel.replace("modifiedtukeyhanning", "tukey-hanning")
            found = measures.realized_kernel(
                day, bandwidth=int(row.H), kernel=kernel, flat_top=True, adjust=row.dof_adj
            )
        assert found == pytest.approx(row.value, rel=1e-9, abs=0)
