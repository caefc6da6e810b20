import numpy as np
import pandas as pd
import pytest
from forecast.risky import frames
from numpy.testing import assert_allclose, assert_array_equal
from reference import risk as twin
from support import SIGMAS, assert_rate

import hfboot as hf

TRUE = np.array([0.1, 0.5, 0.55, 0.1, 0.4, 0.5])


def simulated(days, seed=1):
    rng = np.random.default_rng(seed)
    h, expected, found = 1.3, 1.0, []
    for surprise, shock in zip(rng.gamma(4, 1 / 4, days), rng.standard_t(8, days) * np.sqrt(6 / 8), strict=True):
        found.append((expected * surprise, np.sqrt(h) * shock))
        h = TRUE[:3] @ [1, found[-1][0], h]
        expected = TRUE[3:] @ [1, found[-1][0], expected]
    return np.transpose(found)


def test_the_fit_and_the_forecast_match_their_twins():
    variance, returns = simulated(400)
    returns[9] = np.nan
    fit = hf.HEAVY(horizon=3).fit(variance, returns=returns)
    for equation, outcomes in enumerate([returns**2, variance]):
        params = twin.minimize(lambda params, y=outcomes: twin.heavy_loss(params, variance, y), TRUE[:3])
        assert_allclose(fit.params[3 * equation :][:3], params, rtol=1e-4, atol=1e-7)
        assert fit.log_likelihoods[equation] == pytest.approx(-twin.heavy_loss(params, variance, outcomes) / 2)
    longer = variance
    for _ in range(2):
        longer = np.append(longer, twin.heavy_path(fit.params[3:], longer, variance.mean())[-1])
    path = twin.heavy_path(fit.params[:3], longer, np.nanmean(returns**2))
    assert fit.forecast().estimate == pytest.approx(path[-3:].mean())


def test_it_finds_the_parameters_and_their_errors():
    fits = [hf.HEAVY().fit(variance, returns=returns) for variance, returns in (simulated(3000, n) for n in range(40))]
    params, errors = (np.array([getattr(fit, name) for fit in fits]) for name in ("params", "standard_errors"))
    assert (np.abs(params.mean(axis=0) - TRUE) < SIGMAS * params.std(axis=0) / np.sqrt(40)).all()
    assert_allclose(errors.mean(axis=0), params.std(axis=0), rtol=SIGMAS / np.sqrt(2 * 40))


def test_the_measures_equation_is_stationary():
    variance = np.exp(np.arange(300) / 30) * np.random.default_rng(1).gamma(20, 1 / 20, 300)
    fit = hf.HEAVY().fit(variance, returns=np.sqrt(variance) * np.random.default_rng(2).standard_normal(300))
    assert fit.params[4:].sum() == pytest.approx(1)


def test_a_rolling_forecast_is_the_one_that_its_window_gives_and_its_interval_covers():
    variance, returns = simulated(450)
    found = hf.HEAVY().evaluate(1e-8 * variance, returns=1e-4 * returns, window=300, n_resamples=199, rng=1)
    alone = hf.HEAVY().fit(variance[7:307], returns=returns[7:307]).forecast(n_resamples=199, rng=1)
    actual = variance[307] * np.mean(returns[7:307] ** 2) / variance[7:307].mean()
    assert_allclose(1e8 * found.to_pandas().loc[307].iloc[:4], [actual, alone.estimate, alone.low, alone.high], 1e-5)
    assert_rate((found.low <= found.actual) & (found.actual <= found.high), 0.9)
    assert found.qlike < found.naive_qlike


def test_each_of_many_assets_gets_its_own_fit():
    variance, returns = frames(3, 120)
    variance.iloc[:90, 2] = returns.iloc[:90, 2] = np.nan
    with pytest.warns(hf.PartialDataWarning, match="1 of 3 assets got NaN"):
        fit = hf.HEAVY().fit(variance, returns=returns)
    alone = hf.HEAVY().fit(variance["B"], returns=returns["B"])
    assert fit.status.tolist() == ["ok", "ok", "too few days"]
    assert_array_equal(fit.to_pandas().loc["B"], alone.to_pandas())
    assert_array_equal(fit.forecast(rng=1).high[1:], [alone.forecast(rng=1).high, np.nan])
    assert "measure beta" in repr(fit["B"])
    with pytest.warns(hf.PartialDataWarning, match="1 of 3 assets got NaN"):
        record = hf.HEAVY().evaluate(variance, returns=returns, window=115)
    assert record["A"].to_pandas().index.equals(variance.index[115:])
    for v, r, message in [
        (variance["C"], returns["C"], "at least 50"),
        (-variance["A"], returns["A"], "negative"),
        (variance["A"], 0 * returns["A"], "all zero"),
    ]:
        with pytest.raises(hf.InputError, match=message):
            hf.HEAVY().fit(v, returns=r)


def test_agreement_with_an_independent_fit_to_spy(real_data):
    spy = pd.read_csv(real_data / "highfrequency" / "spy_realized.csv", index_col=0, parse_dates=True)
    expected = pd.read_csv(real_data / "highfrequency" / "expected_heavy.csv")["numpy_heavy"]
    returns = 100 * np.log(spy["CLOSE"]).diff()[1:]
    fit = hf.HEAVY().fit(1e4 * spy["RV5"][1:], returns=returns - returns.mean())
    assert_allclose(fit.params, expected[:6], rtol=1e-4)
    assert_allclose(fit.log_likelihoods, expected[6:], rtol=1e-8)
