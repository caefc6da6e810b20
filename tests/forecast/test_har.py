import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import har as twin
from scipy.signal import lfilter
from support import assert_rate

import hfboot as hf
from hfboot._forecast.regression import Prediction, _quantile


def variances(days, seed=1):
    rng, logs = np.random.default_rng(seed), np.zeros(days)
    for t in range(1, days):
        logs[t] = 0.9 * logs[t - 1] + 0.2 * rng.standard_normal()
    return np.exp(logs + 0.3 * rng.standard_normal(days))


def measures(model, variance):
    share = np.random.default_rng(2).uniform(0.1, 0.6, len(variance))
    part = {"har-j": "jumps", "har-cj": "jumps", "shar": "downside"}.get(model)
    return {part: share * variance} if part else {"quarticity": variance**2 / share} if model == "harq" else {}


def check_against_twin(variance, model, horizon, log, lags):
    given = measures(model, variance)
    X, y = twin.terms(variance, model, log, *given.values()), twin.outcomes(variance, horizon, log)
    fit = hf.HAR(model=model, horizon=horizon, log=log, lags=lags).fit(variance, **given)
    lags = max(22, 2 * horizon) if lags is None else lags
    params, covariance = twin.fit(X, y, lags)
    assert_allclose([fit.params, fit.standard_errors], [params, np.sqrt(np.diag(covariance))], rtol=1e-6, atol=1e-9)
    assert fit.r_squared == pytest.approx(np.corrcoef(y, X[: len(y)] @ params)[0, 1] ** 2)
    assert_allclose(fit.forecast(rng=1).to_pandas().iloc[0], twin.forecast(X, y, lags, log, 1, horizon), rtol=1e-6)


@pytest.mark.filterwarnings("ignore:The linear forecast is below")
@given(st.integers(0, 2**32), st.integers(1, 6), st.booleans(), st.integers(0, 25))
def test_the_fit_matches_its_twin(seed, horizon, log, lags):
    check_against_twin(variances(120, seed), "har", horizon, log, lags)


@pytest.mark.parametrize(("horizon", "log"), [(1, False), (15, True)])
@pytest.mark.parametrize("model", ["har", "har-j", "har-cj", "harq", "shar"])
def test_every_model_and_its_interval_match_their_twins(model, horizon, log):
    check_against_twin(variances(150), model, horizon, log, None)


def test_a_linear_forecast_below_every_past_variance_gives_way_to_their_mean():
    seesaw = np.resize([1.0, 3.0], 100) * variances(100) ** 0.1
    seesaw[[50, -1]] = 6, 9
    with pytest.warns(hf.HfbootWarning, match="below every past variance"):
        check_against_twin(seesaw, "har", 1, False, None)


@pytest.mark.filterwarnings("ignore:.*below every past variance")
@pytest.mark.parametrize(("days", "window"), [(60, 52), (130, 65), (2004, 1000)])
def test_the_default_window_is_half_of_the_days_within_limits(days, window, monkeypatch):
    if days > 1000:  # a thousand fits would take a while
        monkeypatch.setattr("hfboot._forecast.har.HAR._regress", lambda *_: None)
        monkeypatch.setattr("hfboot._forecast.har.predict", lambda *_: Prediction(1, 1, 0.8, 1.2, False))
    found = hf.HAR().evaluate(variances(days), n_resamples=19, rng=1)
    assert found.days.tolist() == list(range(window, days))
    assert found.coverage == np.mean((found.low <= found.actual) & (found.actual <= found.high)) > 0.2


def test_a_window_with_no_jump_forecasts_as_if_the_term_were_absent():
    variance = variances(70)
    plain, with_jumps = (
        hf.HAR(model=model, log=True).evaluate(variance, **given, window=60, rng=1)
        for model, given in (("har", {}), ("har-j", {"jumps": np.zeros(70)}))
    )
    assert_allclose(with_jumps.to_pandas(), plain.to_pandas())


def test_limits_of_the_options_and_the_measures():
    variance = pd.Series(variances(60))
    assert len(hf.HAR(horizon=3).evaluate(variance, window=57).days) == 1
    assert hf.HAR(model="har-j").fit(variance, jumps=variance.where(variance > 1, 0)).n == 38
    assert hf.HAR(lags=37).fit(variance).n == 38
    for call, message in [
        (lambda: hf.HAR(horizon=3).evaluate(variance, window=58), "leaves none"),
        (lambda: hf.HAR(lags=38).fit(variance), "fewer than the 38"),
        (lambda: hf.HAR().fit(variance).forecast(n_resamples=18), "19"),
        (lambda: hf.HAR(model="shar", log=True).fit(variance, downside=variance.where(variance > 1, 0)), "logarithm"),
        (lambda: hf.HAR(model="shar").fit(variance, downside=variance[::-1] / 99), "same days"),
        (lambda: hf.HAR(model="shar").fit(variance, jumps=variance), "takes downside .* but got jumps"),
    ]:
        with pytest.raises(hf.InputError, match=message):
            call()
    assert hf.HAR().fit(variance).forecast(n_resamples=19).low > 0


def test_bipower_variation_stands_for_the_jumps_above_it():
    variance, bipower = variances(80), variances(80) * variances(80, seed=2) ** 0.3
    fits = [
        hf.HAR(model="har-j").fit(variance, **each)
        for each in ({"bipower": bipower}, {"jumps": (variance - bipower).clip(0)})
    ]
    assert_array_equal(fits[0].params, fits[1].params)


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
    for model, values, others, message in [
        ("har", variance[:40], {}, "at least 52"),
        ("har", np.log(variance), {}, "negative"),
        ("har", np.ones(100), {}, "cannot be told apart"),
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


@pytest.mark.parametrize(("days", "horizon"), [(60, 1), (120, 5)])
def test_the_interval_covers_after_a_short_history(days, horizon):
    rng = np.random.default_rng(1)
    logs = 0.2 * lfilter([1], [1, -0.9], rng.standard_normal((2500, 50 + days + horizon)))[:, 50:]
    variance = np.exp(logs + 0.3 * rng.standard_normal(logs.shape))
    found = hf.HAR(log=True, horizon=horizon).fit(variance[:, :days]).forecast(n_resamples=199, rng=1)
    actual = variance[:, days:].mean(axis=1)
    assert_rate((found.low <= actual) & (actual <= found.high), 0.9)


def test_a_fit_that_was_stored_with_no_held_out_errors_still_forecasts():
    fit = hf.HAR(log=True).fit(variances(100))
    new, old = (each.forecast(rng=1) for each in (fit, replace(fit, _regression=fit._regression[:5])))
    assert (old.estimate, old.mean) == (new.estimate, new.mean)
    assert new.low < old.low < old.high < new.high


def test_the_spans_of_the_jumps_can_be_chosen():
    variance = variances(100)
    fit = hf.HAR(model="har-j", log=True, jump_spans=["week"]).fit(pd.Series(variance), **measures("har-j", variance))
    X = twin.terms(variance, "har-j", True, *measures("har-j", variance).values())
    X[:, -1] = np.log1p(
        np.convolve(measures("har-j", variance)["jumps"][17:], np.ones(5) / 5, "valid") / np.exp(X[:, 2])
    )
    assert_allclose(fit.params, twin.fit(X, twin.outcomes(variance, 1, True), 0)[0])
    assert "har-j in logs" in repr(fit)
    for options in ({"jump_spans": ("day",)}, {"model": "har-j", "jump_spans": "day"}):
        with pytest.raises(hf.InputError, match="jump_spans must be a tuple"):
            hf.HAR(**options)


@given(st.integers(1, 2000), st.floats(0, 1))
def test_the_quantile_has_the_bits_of_numpys(count, share):
    values = np.sort(np.random.default_rng(count).lognormal(size=count))
    assert _quantile(values, share) == np.quantile(values, share, method="weibull")
