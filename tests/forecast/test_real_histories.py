"""Listings, delistings, missing days, halts, half days, thin stocks and splits; and portfolios of such assets."""

import warnings

import numpy as np
import pandas as pd
import pytest
from forecast.risky import MEASURES, bars, frames, market, measures
from numpy.testing import assert_allclose, assert_array_equal

import hfboot as hf

quiet = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
MODEL = hf.ValueAtRisk()
BARS = bars("ABC", 70)


def point(*data, model=MODEL, **others):
    return measures(model.fit(*data, **others).forecast(n_resamples=0))


def load(table):
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        return hf.load_panel(table, "10min", hours="09:30-16:00", tz="America/New_York", stamp="start")


def on_day(table, symbol, day, after="00:00"):
    times = table["timestamp"]
    date = times.dt.normalize().unique()[day]
    return (table["symbol"] == symbol) & times.between(date + pd.Timedelta(after + ":00"), date + pd.Timedelta("23h"))


@pytest.fixture(scope="module")
def panel():
    return load(BARS)


def spoil(kind, variance, returns):
    rng = np.random.default_rng(5)
    match kind:
        case "split":
            returns[100] -= np.log(2)
        case "small split":
            returns[100] -= np.log(1.25)
        case "bad price":
            variance[100] = 1e6
            returns[100:102] = 3, -3
        case "thin":
            variance *= rng.lognormal(0, 3, len(variance))
            returns[rng.random(len(returns)) < 0.7] = 0
        case "constant":
            variance[:] = 1e-4
        case "percent":
            returns *= 100
        case "tiny returns":
            returns /= 100
        case "dead":
            variance[:] = returns[:] = 0
        case "negative":
            variance[7] = -1
        case "not finite":
            variance[::3] = np.inf
            returns[::4] = -np.inf
            returns[7] = 1e200


KINDS = {
    **dict.fromkeys(["split", "small split", "bad price", "thin", "constant", "not finite"], "ok"),
    **dict.fromkeys(["percent", "tiny returns", "negative"], "cannot be fitted"),
    "dead": "too few days",
}


@quiet
@pytest.mark.parametrize("model", ["har", "heavy"])
@pytest.mark.parametrize(("kind", "status"), KINDS.items())
def test_one_bad_asset_spoils_no_other(kind, status, model):
    variance, returns, _ = market(30, 250)
    model = hf.ValueAtRisk(model=model)
    expected = point(variance[1:], returns=returns[1:], model=model)
    spoil(kind, variance[0], returns[0])
    found = model.fit(variance, returns=returns).forecast(n_resamples=19, rng=1)
    assert found.status.tolist() == [status] + ["ok"] * 29
    assert found.to_pandas().iloc[0].drop("status").isna().tolist() == [status != "ok"] * 9
    # A sixth of the width of the others' intervals.
    assert_allclose(measures(found)[:, 1:], expected, rtol=0.04 if status == "ok" else 0)


@pytest.mark.parametrize(("ratio", "volatility"), [(2, 0.01), (2, 0.05), (1 / 10, 0.05), (1.5, 0.01)])
def test_a_split_is_left_out_and_a_crash_is_kept(ratio, volatility):
    variance, returns, _ = (each[0] for each in market(1, 200))
    returns *= volatility / np.sqrt(variance[130:151].mean())
    variance *= volatility**2 / variance[130:151].mean()
    returns[150] = np.nan
    with pytest.warns(hf.PartialDataWarning, match="1 day"):
        expected = point(variance, returns=returns)
    returns[150] = volatility / 2 - np.log(ratio)
    with pytest.warns(hf.PartialDataWarning), pytest.warns(hf.SplitWarning, match="1 return.* on day 150"):
        assert_array_equal(point(variance, returns=returns), expected)
    variance[150] = (np.log(ratio) / 4) ** 2
    assert point(variance, returns=returns)[1] > 1.1 * expected[1]


def test_listings_and_delistings_get_their_statuses():
    variance, returns = frames(6, 200)
    for table in (variance, returns):
        table.iloc[:170, 1] = table.iloc[:190, 2] = table.iloc[194:, 3] = table.iloc[195:, 4] = np.nan
    with pytest.warns(hf.HfbootWarning) as caught:
        fit = MODEL.fit(variance, returns=returns)
    failed, short, behind = caught
    assert "2 of 6 assets got NaN. Too few days: 'C'." in str(failed.message)
    assert (short.category, str(short.message)[:28]) == (hf.ShortHistoryWarning, "In 'B': There are only 30 us")
    assert "In 'E': The last whole day is as old as 2024-09-27" in str(behind.message)
    assert fit.status.tolist() == ["ok", "ok", "too few days", "no recent days", "ok", "ok"]
    assert fit.n.tolist() == [200, 30, 10, 194, 195, 200]
    found = fit.forecast(rng=1).to_pandas()
    assert found["value_at_risk"].isna().tolist() == (fit.status != "ok").tolist()
    width = found["volatility_high"] / found["volatility_low"]
    assert width["B"] > width["A"]

    with pytest.warns(hf.PartialDataWarning) as caught:
        record = MODEL.evaluate(variance, returns=returns)
    assert "In 'B': 20 returns had no forecast" in str(caught[1].message)
    assert record.n.tolist() == [140, 10, 0, 134, 135, 140]
    assert record.status.tolist() == ["ok", "ok", "too few days", "ok", "ok", "ok"]
    assert len(record.to_pandas()) == record.pooled["n"] == 559


@quiet
def test_one_asset_with_later_dates_does_not_delist_the_others():
    variance, returns = frames(12, 100)
    variance.iloc[90:, 1:] = np.nan
    assert (MODEL.fit(variance, returns=returns).status == "ok").all()


def test_a_panel_gives_what_its_daily_measures_give(panel):
    variance = hf.measures.realized_variance(panel)
    assert_array_equal(point(panel), point(variance, returns=panel.close_to_close))
    assert_array_equal(point(panel["B"]), point(variance[1], returns=panel.close_to_close[1]))
    assert_array_equal(point(panel["B"][::-1]), point(panel["B"]))
    # The nights add a third to the variance of these days.
    with pytest.warns(hf.PartialDataWarning, match="from open to close"):
        by_day = point(hf.Panel({symbol: np.array(list(days)) for symbol, days in panel.items()}))
    assert_allclose(by_day, point(variance, returns=[[day.sum() for day in panel[symbol]] for symbol in panel]))


@quiet
def test_a_part_of_a_day_counts_only_if_it_was_wild():
    table = BARS[~on_day(BARS, "A", -1, "13:00")].copy()
    before = point(load(table)["A"][:-1])
    assert_array_equal(point(load(table)["A"]), before)
    table.loc[on_day(table, "A", -1, "11:00"), ["open", "high", "low", "close"]] *= 0.9
    assert (point(load(table)["A"]) > 1.5 * before).all()


@quiet
def test_no_later_bar_changes_a_forecast():
    table = BARS[~on_day(BARS, "A", 20, "13:00") & ~on_day(BARS, "B", 30)]
    later = table["timestamp"] > "2024-03-01"
    changed = table[~later | (table["timestamp"].dt.hour < 12) & (table["symbol"] != "C")].copy()
    changed.loc[later, ["open", "high", "low", "close"]] *= 1.1
    for weights in (None, [1, 1, -1]):
        before, after = (
            MODEL.evaluate(load(each), weights=weights, window=35).to_pandas() for each in (table, changed)
        )
        before, after = (each.query("date < '2024-03-01'")[list(MEASURES)] for each in (before, after))
        assert len(before) >= 9
        pd.testing.assert_frame_equal(before, after, check_exact=True)


def test_short_days_are_told_by_the_days_before_them_alone():
    rng = np.random.default_rng(1)
    days = [rng.normal(0, 1e-3, n) for n in [40] * 30 + [20] + [40] * 39 + [200] * 100]
    returns = [day.sum() for day in days]
    with pytest.warns(hf.PartialDataWarning, match="1 day"):
        assert MODEL.fit(hf.IntradayReturns(days), returns=returns).n == 169


@quiet
def test_the_range_estimator_takes_the_place_of_realized_variance(panel):
    profile = hf.Profile.fit(panel)
    model = hf.ValueAtRisk(estimator="range", profile=profile)
    ranges = hf.measures.range_variance(panel, profile=profile)
    assert not np.array_equal(ranges, hf.measures.realized_variance(panel))
    assert_array_equal(point(panel, model=model), point(ranges, returns=panel.close_to_close))
    assert_array_equal(point(panel["A"], model=model), point(ranges[0], returns=panel.close_to_close[0]))
    assert_array_equal(point(panel, model=hf.ValueAtRisk(profile=profile)), point(panel, model=model))
    assert_array_equal(point(panel, model=hf.ValueAtRisk(estimator="realized", profile=profile)), point(panel))
    closes = load(BARS.drop(columns=["high", "low"]))
    with pytest.warns(hf.CandleWarning):
        assert_allclose(point(closes, model=model), point(closes))
    with pytest.raises(hf.InputError, match="needs the bars"):
        model.fit(ranges, returns=panel.close_to_close)
    with pytest.raises(hf.InputError, match="portfolio's highs"):
        model.fit(panel, weights=[1, 1, 1])


def test_a_portfolio_is_one_asset_made_of_its_holdings_returns(panel):
    weights = np.array([2e6, 0, -1e6])
    summed = sum(weight * np.array(list(panel[symbol])) for weight, symbol in zip(weights, panel, strict=True))
    expected = point(np.sum(summed**2, axis=1), returns=weights @ panel.close_to_close)
    assert_allclose(point(panel, weights=weights), expected)
    assert_allclose(point(panel, weights=pd.Series({"C": -1e6, "A": 2e6})), expected)
    assert_allclose(point(panel, weights={"B": 1}), point(panel["B"]))
    record = MODEL.evaluate(panel, weights=weights)
    assert_allclose(record.returns, (weights @ panel.close_to_close)[60:])


def test_a_portfolio_of_daily_measures_learns_its_diversification():
    variance, returns, volatility = market(16, 1000)
    weights = 1 / returns.std(axis=1)
    found = point(variance, returns=returns, weights=weights)[2]
    assert found == pytest.approx(np.linalg.norm(weights * volatility[:, -1]), rel=0.1)


def test_a_small_holding_may_be_missing_and_a_large_one_costs_its_days():
    variance, returns = frames(3, 150)
    variance.iloc[:50, 2] = returns.iloc[:50, 2] = np.nan
    for weight, days, left_out in ((0.2, 150, 0), (1, 100, 50)):
        with pytest.warns(hf.PartialDataWarning, match=f"In 'C': .* 50 of 150 days. The {left_out} that lack"):
            assert MODEL.fit(variance, returns=returns, weights=[1, 1, weight]).n == days
    with pytest.warns(hf.PartialDataWarning):
        record = MODEL.evaluate(variance, returns=returns, weights=[1, 1, 0.2], window=40)
    assert record.returns[0] == pytest.approx(1.1 * returns.iloc[40, :2].sum())


@pytest.mark.parametrize(
    ("weights", "message"),
    [({"Z": 1}, "lack: 'Z'"), ([1, 2], "for 3 assets"), ([0, 0, 0], "not all zero"), ([1, np.nan, 1], "finite")],
)
def test_bad_weights_are_refused(panel, weights, message):
    with pytest.raises(hf.InputError, match=message):
        MODEL.fit(panel, weights=weights)
    with pytest.raises(hf.InputError, match="this is one"):
        MODEL.fit(panel["A"], weights=weights)
