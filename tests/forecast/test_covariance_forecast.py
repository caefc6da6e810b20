import pickle
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import covariance_forecast as twin
from reference.covariance_forecast import as_correlation
from support import SIGMAS

import hfboot as hf

FORMS = pytest.mark.parametrize("model", [hf.CovarianceForecast(), hf.CovarianceForecast(factors=2)], ids=repr)
DATES = pd.bdate_range("2021-01-04", periods=300).to_numpy().astype("M8[D]")


def market(assets=6, days=60, steps=39, seed=0, beta=1.0):
    """Assets x days x returns with a daily volatility of 1%, whose correlations are all beta^2 / (1 + beta^2)."""
    random = np.random.default_rng(seed)
    cube = beta * random.standard_normal((days, steps)) + random.standard_normal((assets, days, steps))
    return 0.01 * cube / np.sqrt(steps * (1 + beta**2))


def panel_of(cube):
    """A day of NaN is one that the asset lacks."""
    dates = DATES[: cube.shape[1]]
    has_day = ~np.isnan(cube).all(axis=2)
    own = zip(cube, has_day, strict=True)
    return hf.Panel({f"S{i}": hf.IntradayReturns(days[has], dates=dates[has]) for i, (days, has) in enumerate(own)})


def fitted(cube, model=None):
    return (model or hf.CovarianceForecast()).fit(panel_of(cube), returns=cube.sum(axis=2))


def correlations(cube, model=None):
    return as_correlation(fitted(cube, model).forecast().covariance)


def prices_of(cube, nights=0.0):
    """Five-minute prices from 09:30, a series for each asset."""
    assets, days, steps = cube.shape
    moves = np.concatenate([np.broadcast_to(nights, (assets, days))[:, :, None], cube], axis=2)
    times = pd.DatetimeIndex(np.add.outer(DATES[:days], (570 + 5 * np.arange(steps + 1)).astype("m8[m]")).ravel())
    return {f"S{i}": pd.Series(100 * np.exp(own.cumsum()), times) for i, own in enumerate(moves)}


def sampled(prices):
    with warnings.catch_warnings(action="ignore"):
        return hf.intraday_panel(prices, "5min", hours="09:30-16:00")


def correlation_error(rho, returns):
    return SIGMAS * (1 - rho**2) / np.sqrt(returns)


def test_both_forms_follow_their_formulas():
    cube = market(assets=8, days=40, steps=13)
    cube[:4] += market(assets=1, days=40, steps=13, seed=1)
    plain, size = twin.correlation(cube, 10)
    target = twin.factor_model(plain, 2)
    assert_allclose(correlations(cube, hf.CovarianceForecast(factors=2, half_life=10)), target, atol=5e-3)
    shrinkage = 8 / (8 + size)
    expected = (1 - shrinkage) * plain + shrinkage * target
    assert np.abs(expected - plain).max() > 1e-3
    assert_allclose(correlations(cube, hf.CovarianceForecast(half_life=10)), expected, atol=2e-4)


@FORMS
def test_the_variances_are_those_of_value_at_risk_and_hold_the_night(model):
    cube = market(assets=8, days=150, steps=78)
    panel = sampled(prices_of(cube, nights=market(assets=8, days=150, steps=1, seed=1)[:, :, 0]))
    found = model.fit(panel).forecast()
    assert found.symbols == panel.symbols
    assert_allclose(found.volatility, hf.ValueAtRisk().fit(panel).forecast(rng=1).volatility, rtol=1e-9)
    # Eight assets with correlations of a half tell as much as three independent ones.
    assert abs(np.mean(found.volatility**2) / 2e-4 - 1) < SIGMAS * np.sqrt(2 / (3 * 150))


@settings(max_examples=20)
@given(st.integers(1, 60), st.sampled_from([2, 5, 13]), st.sampled_from([None, 1, 4, 80]), st.integers(0, 999))
def test_the_matrix_is_positive_definite_whatever_the_histories(assets, steps, factors, seed):
    random = np.random.default_rng(seed)
    cube = market(assets, 30, steps, seed, beta=random.choice([0, 1, 30]))
    cube[random.integers(assets)] = -3 * cube[0]
    cube[1:][random.random((assets - 1, 30)) < 0.1] = np.nan
    cube[1:][random.random((assets - 1, 30)) < 0.05] = 0
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        found = fitted(cube, hf.CovarianceForecast(factors=factors, half_life=random.choice([1, 20]))).forecast()
    assert len(found.symbols) + len(found.left_out) == assets
    assert_array_equal(found.covariance, found.covariance.T)
    assert np.linalg.eigvalsh(as_correlation(found.covariance)).min() > 1e-13


@settings(max_examples=6)
@given(st.integers(26, 28), st.sampled_from([0, 50, np.nan]), st.sampled_from([None, 2]))
def test_no_later_day_changes_a_forecast(day, factor, factors):
    cube = market(assets=4, days=31, steps=13)
    cube[3] = 2 * cube[2] + cube[3] / 20
    changed = cube.copy()
    changed[:, day] *= -2
    changed[1:, day + 1 :] *= factor
    model = hf.CovarianceForecast(factors=factors)
    with warnings.catch_warnings(action="ignore", category=hf.PartialDataWarning):
        first, second = (
            model.evaluate(panel_of(each), returns=each.sum(axis=2), window=25) for each in (cube, changed)
        )
    assert first.days[day - 25] == DATES[day]
    assert_array_equal(first.volatility[: day - 24], second.volatility[: day - 24])
    assert first.volatility[day - 24, 0] != second.volatility[day - 24, 0]


@FORMS
def test_evaluate_holds_what_a_fit_on_the_window_would(model):
    cube = market(days=45)
    found = model.evaluate(panel_of(cube), returns=cube.sum(axis=2), window=40)
    matrix = fitted(cube[:, 4:44], model).forecast().covariance
    weights = np.linalg.inv(matrix).sum(axis=1) / np.linalg.inv(matrix).sum()
    assert_array_equal(found.days, DATES[40:45])
    assert_allclose(found.returns[-1], [weights @ cube[:, 44].sum(axis=1), cube[:, 44].sum() / 6])
    assert_allclose(found.volatility[-1] ** 2, [weights @ matrix @ weights, matrix.mean()])
    table = found.to_pandas()
    predicted = np.mean(table["equal_weights_volatility"] ** 2) / np.mean(table["equal_weights_return"] ** 2)
    assert_allclose(found.predicted_over_realized[1] ** 2, predicted)
    assert "minimum variance" in found.summary()


def test_evaluate_counts_the_assets_that_it_could_not_hold():
    cube = market(days=44)
    cube[0, 42] = np.nan
    with pytest.warns(hf.PartialDataWarning, match="1 of 24 asset-days"):
        found = hf.CovarianceForecast().evaluate(panel_of(cube), returns=cube.sum(axis=2), window=40)
    assert found.assets.tolist() == [6, 6, 5, 6]
    assert_allclose(found.returns[2, 1], cube[1:, 42].sum() / 5)


@FORMS
def test_units_and_the_order_of_assets_do_not_matter(model):
    cube = market()
    cube[5] = cube[4] + cube[5] / 20
    cube[5, -1, 3] = 0  # which makes the other its leader
    found = fitted(cube, model).forecast().covariance
    assert_allclose(fitted(1e-8 * cube, model).forecast().covariance, 1e-16 * found, rtol=1e-5)
    assert_allclose(fitted(cube[::-1], model).forecast().covariance, found[::-1, ::-1], rtol=1e-5)


@FORMS
def test_a_near_perfect_hedge_gets_its_daily_risk_despite_the_bounce(model):
    random = np.random.default_rng(1)
    cube = market(days=125, steps=78)
    bounce = np.diff(5e-4 * random.standard_normal((2, 125, 79)))
    cube[4:] = np.array([3, -3])[:, None, None] * cube[0] + bounce
    cube[4, 110] = np.nan
    fit = fitted(cube, model)
    assert fit.leaders == {"S4": "S0", "S5": "S0"}
    # Only the first and the last price's errors stay in a day's return. The variance within the day is 78 times that.
    leader = fit.forecast().volatility[0] / 0.01
    for hedge, errors in (({"S0": 3, "S4": -1}, 2), ({"S0": 3, "S5": 1}, 2), ({"S4": 1, "S5": 1}, 4)):
        ratio = fit.forecast().portfolio_volatility(hedge) / (leader * 5e-4 * np.sqrt(errors))
        assert abs(ratio - 1) < SIGMAS / np.sqrt(125)


def test_one_wild_day_in_common_makes_no_hedge():
    cube = market(beta=0)
    cube[:2, 30, 5] += 1
    assert np.corrcoef(cube[:2].sum(axis=2))[0, 1] > 0.99
    assert fitted(cube).leaders == {}


@FORMS
@pytest.mark.parametrize("assets", [2, 8])
def test_a_new_listing_keeps_its_correlations(model, assets):
    cube = market(assets, days=100, steps=78, beta=2)
    cube[0, :-21] = np.nan
    assert_allclose(correlations(cube, model)[0, 1:], 0.8, atol=correlation_error(0.8, 20 * 78))


def test_a_thin_stock_keeps_its_correlations():
    cube = market(assets=8, days=100, steps=78, beta=1.5)
    prices = prices_of(cube)
    trades = np.random.default_rng(1).random((100, 79)) < 0.4
    trades[:, [0, -1]] = True
    prices["S0"] = prices["S0"][trades.ravel()]
    found = as_correlation(hf.CovarianceForecast().fit(sampled(prices)).forecast().covariance)
    # Plain products give 0.28. Under a quarter of the 4,000 effective returns are its own.
    assert abs(found[0, 1:].mean() - 2.25 / 3.25) < correlation_error(2.25 / 3.25, 1000)


def test_stocks_whose_prices_bounce_on_a_coarse_tick_keep_most_of_their_correlations():
    cube = market(assets=40, days=100, steps=78, beta=0.8)
    tick = 0.003
    cube[:10] = np.diff(np.round(np.pad(cube[:10], [(0, 0), (0, 0), (1, 0)]).cumsum(axis=2) / tick) * tick)
    true = 0.64 / 1.64
    found = correlations(cube)
    plain = twin.correlation(cube, 20)[0]
    assert true - found[:10, 10:].mean() < (true - plain[:10, 10:].mean()) / 2
    assert abs(found[10:20, 20:].mean() - true) < correlation_error(true, 4000)


def test_a_fine_grid_is_summed_to_five_minutes():
    prices = prices_of(market(assets=3, days=25, steps=78))
    by_minute = {symbol: own.resample("1min").ffill().between_time("09:30", "16:00") for symbol, own in prices.items()}
    by_minute = {symbol: own[own.index.day_of_week < 5] for symbol, own in by_minute.items()}
    by_minute["S0"] = by_minute["S0"].where(by_minute["S0"].index.minute % 5 == 0).bfill()  # it leads by four minutes
    with warnings.catch_warnings(action="ignore"):
        fine = hf.CovarianceForecast().fit(hf.intraday_panel(by_minute, "1min")).forecast()
    coarse = hf.CovarianceForecast().fit(sampled(prices)).forecast()
    assert_allclose(as_correlation(fine.covariance), as_correlation(coarse.covariance), atol=1e-5)


def halted(prices):
    return prices[~((prices.index > "2021-03-24 11:00") & (prices.index < "2021-03-24 15:00"))]


FAULTS = {
    "split": lambda prices: prices.where(prices.index < "2021-03-22", prices / 10),
    "bad price": lambda prices: prices.where(prices.index != "2021-03-25 12:00", prices * 1.5),
    "halt": halted,
    "missing days": lambda prices: prices[prices.index.day % 4 != 0],
    "late start": lambda prices: prices[(prices.index < "2021-03-25") | (prices.index > "2021-03-25 13:00")],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_spoils_neither_the_others_nor_its_own_correlations(fault):
    prices = prices_of(market(days=60, steps=78))
    clean = hf.CovarianceForecast().fit(sampled(prices)).forecast()
    with warnings.catch_warnings(action="ignore", category=hf.SplitWarning):
        found = hf.CovarianceForecast().fit(sampled(prices | {"S0": FAULTS[fault](prices["S0"])})).forecast()
    change = np.abs(as_correlation(found.covariance) - as_correlation(clean.covariance))
    assert change[1:, 1:].max() < 0.005
    assert change[0].max() < (0.1 if fault == "bad price" else 0.03)
    assert_allclose(found.volatility[1:], clean.volatility[1:], rtol=0.05)


def test_half_days_count_by_their_length():
    cube = market(assets=2, days=30, steps=78)
    days = {symbol: [*own[:-1], own[-1, :40]] for symbol, own in enumerate(cube)}
    found = hf.CovarianceForecast().fit(hf.Panel(days), returns=cube.sum(axis=2)).forecast()
    cube[:, -1, 40:] = 0
    assert_allclose(as_correlation(found.covariance), twin.correlation(cube, 20)[0], atol=1e-4)


@FORMS
def test_assets_with_no_forecast_are_left_out_and_named(model):
    cube = market()
    cube[0, :-5] = np.nan
    cube[2, -20:] = np.nan
    cube[3] = 0
    with pytest.warns(hf.PartialDataWarning, match=r"3 of 6 .*too few days: 'S0', 'S3'; no recent days: 'S2'"):
        fit = fitted(cube, model)
    found = fit.forecast()
    assert found.symbols == ("S1", "S4", "S5")
    assert found.left_out == {"S0": "too few days", "S2": "no recent days", "S3": "too few days"}
    assert fit.to_pandas()["volatility"].isna().tolist() == (fit.status != "ok").tolist()
    assert_allclose(as_correlation(found.covariance), correlations(cube[[1, 4, 5]], model), atol=1e-9)
    with pytest.raises(hf.InputError, match="'S2': no recent days"):
        found.portfolio_volatility({"S1": 1, "S2": 1})
    assert found.portfolio_volatility({"S1": 1, "S2": 0}) == pytest.approx(found.volatility[0])


@FORMS
def test_the_result_is_labelled_and_pickles(model):
    fit = fitted(market(), model)
    assert b"hfboot._" not in pickle.dumps(fit)
    found = pickle.loads(pickle.dumps(fit)).forecast()
    frame = found.to_pandas()
    assert_array_equal(frame, fit.forecast().covariance)
    assert_allclose(found[["S3", "S1"]].to_pandas(), frame.loc[["S3", "S1"], ["S3", "S1"]])
    weights = pd.Series(np.arange(6.0), frame.index)
    assert found.portfolio_volatility(weights[::-1]) ** 2 == pytest.approx(weights @ frame @ weights)
    assert_allclose(frame @ found.solve(weights[::-1]), weights, atol=1e-9)
    assert sorted(label.get_text() for label in fit.plot().get_yticklabels()) == list(found.symbols)


def test_the_factor_form_never_holds_a_matrix_of_all_assets():
    cube = market(assets=3000, days=22, steps=4)
    cube[1] = cube[0]
    panel = hf.Panel(dict(enumerate(cube)))
    fitted(market())  # for the imports
    tracemalloc.start()
    found = hf.CovarianceForecast(factors=3).fit(panel, returns=cube.sum(axis=2)).forecast()
    weights = found.solve(np.ones(3000))
    assert found.portfolio_volatility(weights) ** 2 == pytest.approx(weights.sum())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.loadings.shape == (3000, 4)
    assert peak < 4 * 3000**2


def test_bad_input_is_explained():
    cube = market(days=15)
    with pytest.raises(hf.InputError, match="Each needs 20 whole days"):
        fitted(cube)
    with pytest.raises(hf.InputError, match="leaves none of the 15"):
        hf.CovarianceForecast().evaluate(panel_of(cube), returns=cube.sum(axis=2))
    with pytest.raises(TypeError, match="load_panel"):
        hf.CovarianceForecast().fit(pd.DataFrame(cube.sum(axis=2).T))
    for options in ({"factors": 0}, {"half_life": 0}):
        with pytest.raises(hf.InputError, match=next(iter(options))):
            hf.CovarianceForecast(**options)
    found = fitted(market()).forecast()
    for weights, message in (([1, 2], "has 6 assets"), ([np.nan] * 6, "not finite"), ({"X": 1}, "not in the panel")):
        with pytest.raises(hf.InputError, match=message):
            found.portfolio_volatility(weights)
    with pytest.raises(hf.InputError, match="more than once"):
        found[["S1", "S1"]]


def test_real_leveraged_funds_follow_their_index(real_data):
    with warnings.catch_warnings(action="ignore"):
        panel = hf.load_panel(real_data / "market" / "us_etfs_5min_2025_2026.parquet")
        fit = hf.CovarianceForecast().fit(panel[:130])
    assert {"SPXL", "UPRO", "SPXS", "TQQQ", "SQQQ"} <= {*fit.leaders, *fit.leaders.values()}
    later = dict(zip(panel.symbols, panel.close_to_close[:, 130:215], strict=True))
    realized = np.sqrt(np.mean((3 * later["SPY"] - later["SPXL"]) ** 2))
    assert 1 / 1.5 < fit.forecast().portfolio_volatility({"SPY": 3, "SPXL": -1}) / realized < 1.5
