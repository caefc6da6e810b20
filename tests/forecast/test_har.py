import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import har as twin

import hfboot as hf


def variances(days, seed=1):
    rng, logs = np.random.default_rng(seed), np.zeros(days)
    for t in range(1, days):
        logs[t] = 0.9 * logs[t - 1] + 0.2 * rng.standard_normal()
    return np.exp(logs + 0.3 * rng.standard_normal(days))


def measures(model, variance):
    share = np.random.default_rng(2).uniform(0.1, 0.6, len(variance))
    part = {"har-j": "jumps", "har-cj": "jumps", "shar": "downside"}.get(model)
    return {part: share * variance} if part else {"quarticity": variance**2 / share} if model == "harq" else {}


@given(st.integers(0, 2**32), st.integers(1, 6), st.booleans(), st.integers(0, 25))
def test_the_fit_matches_its_twin(seed, horizon, log, lags):
    variance = variances(120, seed)
    params, errors, ahead = twin.fit(variance, horizon, np.log if log else float, lags)
    fit = hf.HAR(horizon=horizon, log=log, lags=lags).fit(variance)
    assert_allclose([fit.params, fit.standard_errors], [params, errors], rtol=1e-7, atol=1e-9)
    if log:
        assert fit.forecast().estimate == pytest.approx(np.exp(ahead))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("model", ["har", "har-j", "har-cj", "harq", "shar"])
def test_a_rolling_forecast_is_the_one_that_its_window_gives_in_any_units(model, log):
    variance, har = variances(215), hf.HAR(model=model, horizon=3, log=log)
    rolling = har.evaluate(1e-8 * variance, **measures(model, 1e-8 * variance), window=200, rng=1)
    window = {name: values[7:207] for name, values in measures(model, variance).items()}
    alone = pickle.loads(pickle.dumps(har.fit(variance[7:207], **window))).forecast(rng=1)
    row = rolling.to_pandas().loc[207] * 1e8
    assert_allclose(row.iloc[:4], [variance[207:210].mean(), alone.mean, alone.low, alone.high], rtol=1e-8)
    ratio = rolling.actual / [1e-8 * variance[t - 3 : t].mean() for t in rolling.days]
    assert rolling.naive_qlike == pytest.approx(np.mean(ratio - np.log(ratio) - 1))


def test_the_semivariance_form_finds_the_side_that_matters():
    rng, down, up = np.random.default_rng(1), [0.5], [0.5]
    for _ in range(2000):
        level = 0.3 + 0.6 * down[-1]
        down.append(level * rng.gamma(8, 1 / 8)), up.append(level * rng.gamma(8, 1 / 8))
    fit = hf.HAR(model="shar").fit(np.add(down, up), downside=down)
    assert fit.terms == ("constant", "upside day", "week", "month", "downside day")
    assert (np.abs(fit.params - [0.6, 0, 0, 0, 1.2]) < 3.5 * fit.standard_errors).all()


def test_the_scan_gives_each_days_jump_variation():
    days = np.random.default_rng(1).normal(0, 1e-3, (3, 78))
    days[1, [20, 60]] = 0.03, -0.04
    assert_allclose(hf.JumpScan().run(days).jump_variation(1e-4), [0, 0.0025, 0])


def test_missing_days_are_counted_and_bad_input_is_refused():
    variance = variances(100)
    with pytest.warns(hf.HfbootWarning, match="2 of 102 days"):
        assert_array_equal(
            hf.HAR().fit(np.insert(variance, [5, 50], [np.nan, 0])).params, hf.HAR().fit(variance).params
        )
    backwards = pd.Series(variance, pd.date_range("2024", periods=100)[::-1])
    for model, values, others, message in [
        ("har", variance[:40], {}, "at least 52"),
        ("har", np.log(variance), {}, "negative"),
        ("har", np.ones(100), {}, "cannot be told apart"),
        ("har", backwards, {}, "time order"),
        ("har", variance, {"jumps": variance}, "takes nothing"),
        ("harq", variance, {}, "takes quarticity"),
        ("har-cj", variance, {"jumps": 2 * variance}, "exceeds"),
        ("har-cj", variance, {"jumps": variance[1:]}, "same days"),
    ]:
        with pytest.raises(hf.InputError, match=message):
            hf.HAR(model=model).fit(values, **others)


@pytest.fixture(scope="module")
def spy(real_data):
    return pd.read_csv(real_data / "highfrequency" / "spy_realized.csv", index_col=0, parse_dates=True)


def test_agreement_with_r(real_data, spy):
    variance, bipower = spy["RV5"], spy["BPV5"]
    spread = (np.pi**2 / 4 + np.pi - 5) * np.maximum(1, spy["medRQ5"] / 1e8 / bipower**2)
    is_jump = np.sqrt(78 / spread) * (1 - bipower / variance) > 1.6448536269514722
    fits = {
        "HAR": hf.HAR().fit(variance),
        "HAR_h5": hf.HAR(horizon=5).fit(variance),
        "HAR_log": hf.HAR(log=True).fit(variance),
        "HAR_log_h5": hf.HAR(horizon=5, log=True).fit(variance),
        "HARJ": hf.HAR(model="har-j").fit(variance, bipower=bipower),
        "HARJ_1_5_22": hf.HAR(model="har-j", jump_spans=("day", "week", "month")).fit(variance, bipower=bipower),
        "HARCJ": hf.HAR(model="har-cj").fit(variance, jumps=(variance - bipower) * is_jump),
        "HARQ": hf.HAR(model="harq").fit(variance, quarticity=spy["RQ5"] / 1e8),
    }
    expected = pd.read_csv(real_data / "highfrequency" / "expected_har.csv", index_col=0)
    for name, fit in fits.items():
        rows = expected.loc[name]
        assert_allclose(fit.to_pandas(), rows[["estimate", "se_newey_west_22"]], rtol=1e-9)
        assert_allclose(
            [fit.n, fit.r_squared, fit.forecast().estimate], rows[["n", "r2_ols", "numpy_next"]].iloc[0], 1e-9
        )


@pytest.mark.parametrize("log", [False, True])
def test_the_interval_covers_out_of_sample(spy, log):
    assert 0.86 <= hf.HAR(log=log).evaluate(spy["RV5"], rng=1).coverage <= 0.94
