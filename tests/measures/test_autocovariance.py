import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import remedi as twin
from scipy import signal
from support import assert_mean, assert_rate, gaussian_days

import hfboot as hf
from hfboot.measures import noise_autocovariance, noise_table


def noisy(days, n, size=1.0, memory=0.5, seed=0):
    """Returns of variance one, and noise whose autocovariances are size^2 memory^lag."""
    shocks = 1e3 * gaussian_days(days, n + 51, seed=seed + 1) * size * np.sqrt(1 - memory**2)
    return 1e3 * gaussian_days(days, n, seed=seed) + np.diff(signal.lfilter([1], [1, -memory], shocks)[:, 50:])


@pytest.fixture(scope="module")
def real_prices(real_data):
    trades = pd.read_csv(real_data / "highfrequency" / "trades_clean.csv.gz")
    return {date: day["PRICE"].to_numpy() for date, day in trades.groupby(trades["DT"].str[:10])}


def test_the_estimates_equal_those_of_highfrequency(real_data, real_prices):
    expected = pd.read_csv(real_data / "highfrequency" / "expected_remedi.csv")
    for (date, window), rows in expected.groupby(["date", "kn"]):
        for column, prices in (("on_prices", real_prices[date]), ("on_log_prices", np.log(real_prices[date]))):
            assert_allclose(noise_autocovariance(np.diff(prices), rows["lag"], window), rows[column], rtol=1e-8)


def test_the_windows_equal_those_of_highfrequency(real_prices):
    days = hf.IntradayReturns([np.diff(np.log(prices)) for prices in real_prices.values()], list(real_prices))
    assert noise_table(days, [0])["window"].tolist() == [2, 5]


@given(n=st.integers(250, 900), lag=st.integers(0, 9), window=st.integers(1, 12), seed=st.integers(0, 999))
def test_the_table_equals_its_twin(n, lag, window, seed):
    (day,) = noisy(1, n, seed=seed)
    estimate = twin.autocovariance(day, lag, window)
    error, margin = twin.error_and_margin(day, lag, window, 0.9)
    found = noise_table(day, [lag], window, confidence_level=0.9).astype(float).iloc[0]
    assert_allclose(found, [window, estimate, error, estimate - margin, estimate + margin], atol=1e-12)


@pytest.mark.parametrize(("n", "size", "memory"), [(45, 1, 0.5), (400, 0, 0), (400, 2, -0.7), (3000, 4, 0.8)])
def test_each_day_takes_its_twins_window(n, size, memory):
    days = noisy(10, n, size, memory)
    expected = [twin.autocovariance(day, 1, twin.window(day)) for day in days]
    assert_allclose(noise_autocovariance(days, [1])[:, 0], expected)
    assert_array_equal(noise_autocovariance(days[3], 3), noise_autocovariance(days, 3, workers=2)[3])


@given(scale=st.sampled_from([1e-8, -1, 100]), seed=st.integers(0, 999))
def test_units_do_not_matter(scale, seed):
    days = noisy(2, 300, seed=seed)
    assert_allclose(noise_autocovariance(scale * days) / scale**2, noise_autocovariance(days), atol=1e-10)


def test_the_estimates_centre_on_the_truth_and_the_intervals_cover_it():
    table = noise_table(noisy(1000, 2000, size=3), [0, 1, 3], window=10)
    for lag in (0, 1, 3):
        own = table.xs(lag, level="lag")
        truth = 9 * 0.5**lag
        assert_mean(own["estimate"], truth * (2001 - 30 - lag) / 2001)
        assert_rate((own["low"] <= truth) & (truth <= own["high"]), 0.95)


def test_a_panel_keeps_its_labels():
    dates = ["2024-07-01", "2024-07-02", "2024-07-03"]
    assets = {"A": hf.IntradayReturns(noisy(3, 200), dates), "B": hf.IntradayReturns(noisy(2, 300), dates[1:])}
    found = noise_autocovariance(hf.Panel(assets), 2, 3)
    assert found.shape == (2, 3, 3)
    assert np.isnan(found[1, 0]).all()
    table = noise_table(hf.Panel(assets), 2, 3)
    assert table.index.names == ["symbol", "date", "lag"]
    assert table.loc[("B", dates[2], 1), "estimate"] == found[1, 2, 1] == noise_autocovariance(assets["B"], 2, 3)[1, 1]


def test_unusable_days_are_told():
    with pytest.raises(hf.UnusableDayError, match="45"):
        noise_autocovariance(noisy(1, 44)[0])
    with pytest.warns(hf.HfbootWarning, match="1 of 3"):
        table = noise_table(hf.IntradayReturns([noisy(1, 99)[0], np.zeros(99), np.ones(5)]), [0], 2)
    assert table["estimate"].iloc[1] == 0
    assert table.iloc[2].isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": -1}, "lags must be"),
        ({"lags": [0, 1.5]}, "lags must be"),
        ({"lags": []}, "lags is empty"),
        ({"lags": 10**30}, "shorter than a day"),
        ({"window": 0}, "window must be"),
        ({"confidence_level": 95}, "confidence_level must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((hf.InputError, TypeError), match=message):
        noise_table(noisy(1, 200), **options)
