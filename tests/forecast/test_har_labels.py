"""Dates in any form and order, gaps, and many assets."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from panels.markets import market, panel_of, price_frame

import hfboot as hf
from hfboot.cli import main

HAR = hf.HAR(log=True)
DATES = pd.bdate_range("2023-01-02", periods=90)
WIDE = pd.DataFrame(np.random.default_rng(1).lognormal(-9, 0.5, (90, 3)), DATES, ["B", "A", "C"])
FORMS = {
    "zoned": DATES.tz_localize("Asia/Tokyo"),
    "date": DATES.date,
    "text": DATES.strftime("%Y-%m-%d"),
    "american": DATES.strftime("%m/%d/%Y"),
    "period": DATES.to_period("D"),
    "digits": DATES.strftime("%Y%m%d").astype(int),
    "under a symbol": pd.MultiIndex.from_product([["A"], DATES]),
    "under months": pd.MultiIndex.from_arrays([DATES.month, DATES]),
}


def assert_same_fit(fit, other):
    assert_frame_equal(fit.to_pandas(), other.to_pandas(), check_exact=True)
    assert fit.forecast(rng=1) == other.forecast(rng=1)


@pytest.mark.parametrize("form", FORMS)
def test_dated_days_may_come_in_any_order(form):
    variance = WIDE["A"].to_numpy()
    downside = variance * np.linspace(0.3, 0.7, 90) ** np.resize([1, 2], 90)
    har = hf.HAR(model="shar", log=True)
    newest_first = pd.Series(variance, FORMS[form])[::-1]
    expected = har.fit(variance, downside=downside)
    assert_same_fit(har.fit(newest_first, downside=downside[::-1]), expected)
    assert_same_fit(har.fit(newest_first, downside=pd.Series(downside, DATES).sample(frac=1, random_state=1)), expected)
    assert HAR.evaluate(newest_first, window=88, rng=1).days.tolist() == np.asarray(FORMS[form])[-2:].tolist()


def test_a_gap_is_told_of_but_holidays_and_weekly_days_are_none():
    with pytest.warns(hf.PartialDataWarning, match="from 2023-03-24 to 2023-05-03. Only 3 day"):
        HAR.fit(WIDE["A"].drop(DATES[60:87]))
    with pytest.warns(hf.PartialDataWarning, match="both sides of a gap"):
        HAR.evaluate(WIDE["A"].drop(DATES[20:35]), window=74)
    HAR.fit(WIDE["A"].drop(DATES[60:66]))
    for step in ("MS", "W", "h"):
        HAR.fit(WIDE["A"].set_axis(pd.date_range("2001", periods=90, freq=step)))


@pytest.mark.parametrize(
    "given",
    [WIDE, WIDE[::-1], WIDE.T, WIDE.stack(), WIDE.T.stack(), WIDE.T.stack().to_frame(), WIDE.reset_index(drop=True)],
)
def test_labelled_assets_get_what_they_get_alone(given):
    fit = HAR.fit(given)
    assert_array_equal(pickle.loads(pickle.dumps(fit))["C"].params, fit.params[2])
    forecast = fit.forecast(rng=1)
    assert fit.symbols == forecast.symbols == ("B", "A", "C")
    for row, symbol in enumerate(WIDE):
        alone = HAR.fit(WIDE[symbol])
        assert_same_fit(fit[symbol], alone)
        assert_array_equal(fit.to_pandas().loc[symbol], alone.to_pandas())
        assert (fit.r_squared[row], fit.n[row]) == (alone.r_squared, alone.n)
        assert forecast.to_pandas().loc[symbol].tolist() == [*alone.forecast(rng=1).to_pandas().iloc[0], "ok"]


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@given(st.integers(0, 2**32), st.floats(0, 0.45), st.booleans())
def test_holes_in_one_asset_change_no_other(seed, share, log):
    values = WIDE.to_numpy().T.copy()
    values[1:][np.random.default_rng(seed).random((2, 90)) < share] = np.nan
    har = hf.HAR(log=log)
    found = har.fit(values).forecast(rng=1)
    for row, own in enumerate(values):
        if np.isfinite(own).sum() < 52:
            assert found.status[row] == "too few days"
            assert np.isnan(found.low[row])
        else:
            assert found.low[row] == har.fit(own).forecast(rng=1).low


def test_a_second_measure_meets_each_asset_by_symbol_and_date():
    quarticity = WIDE**2 * np.linspace(1, 3, 270).reshape(90, 3) ** np.resize([1, 2], (90, 1))
    har = hf.HAR(model="harq", log=True)
    fit = har.fit(WIDE, quarticity=quarticity[["C", "B", "A"]][::-1].stack())
    assert_same_fit(fit["A"], har.fit(WIDE["A"], quarticity=quarticity["A"]))
    with pytest.raises(hf.InputError, match="same assets"):
        har.fit(WIDE, quarticity=quarticity.rename(columns={"A": "Z"}))
    with pytest.raises(hf.InputError, match="same days"):
        har.fit(WIDE, quarticity=quarticity.shift(1, freq="D"))


def test_bad_assets_get_a_status_and_one_that_stopped_is_named():
    frame = WIDE.assign(NEW=WIDE["A"][60:], FLAT=1.0, LOGS=np.log(WIDE["A"]), GONE=WIDE["B"][:70])
    with pytest.warns(hf.PartialDataWarning) as caught:
        fit = HAR.fit(frame)
    said = " ".join(str(each.message) for each in caught)
    assert "3 of 7 assets got NaN: 'NEW', 'FLAT', 'LOGS'" in said
    assert "for an earlier day: 'GONE'" in said
    assert fit.status.tolist()[2:] == ["ok", "too few days", "cannot be fitted", "cannot be fitted", "ok"]
    assert np.isnan(fit.params[3:6]).all()
    assert "7 assets, 3 with no result" in fit.summary()
    with pytest.raises(hf.InputError, match="In 'LOGS': variance is negative"):
        fit["LOGS"]
    with pytest.raises(hf.InputError, match="Pick one first"):
        fit.plot()


def test_each_assets_evaluation_is_its_own():
    stacked = WIDE.T.stack().drop([("A", date) for date in DATES[:4]] + [("C", date) for date in DATES[:9]])
    with pytest.warns(hf.PartialDataWarning, match="1 of 3 assets got NaN: 'C'"):
        found = HAR.evaluate(stacked, window=82, rng=1)
    assert found.actual.shape == (3, 8)
    assert found.status.tolist() == ["ok", "ok", "too few days"]
    alone = HAR.evaluate(WIDE["A"][4:], window=82, rng=1)
    assert_frame_equal(found["A"].to_pandas(), alone.to_pandas(), check_exact=True)
    assert_frame_equal(found.to_pandas().loc["A"], alone.to_pandas(), check_exact=True)
    assert (found.qlike[1], found.coverage[1]) == (alone.qlike, alone.coverage)
    assert "12 forecasts of 3 assets" in repr(found)


def test_days_give_their_realized_variance_without_half_days_and_halts():
    cube = market(2, 70) * np.exp(market(2, 1, n=70).swapaxes(1, 2) * 300)
    cube[0, 30, 10:60] = 0
    frame = price_frame(cube)
    frame.iloc[-40:, 0] = np.nan
    frame.iloc[: 79 * 5, 1] = np.nan
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        panel = panel_of(frame)
        fit = HAR.fit(panel)
    assert_same_fit(fit["S1"], HAR.fit(hf.measures.realized_variance(panel["S1"])))
    assert_same_fit(fit["S1"], HAR.fit(panel["S1"][::-1]))
    assert_same_fit(fit["S0"], HAR.fit(np.delete(hf.measures.realized_variance(panel["S0"]), [30, 69])))
    with pytest.warns(hf.PartialDataWarning, match="2 of 70 days"):
        assert_same_fit(fit["S0"], HAR.fit(panel["S0"]))
    undated = hf.Panel(dict(zip("XY", cube[[1, 1]], strict=True)))
    assert HAR.fit(undated.frame(variance=hf.measures.realized_variance(undated))["variance"]).symbols == ("X", "Y")


def test_assets_that_are_stacked_with_no_dates_are_noticed():
    stacked = pd.concat(dict(WIDE.reset_index(drop=True).items()))
    assert_same_fit(HAR.fit(stacked)["C"], HAR.fit(WIDE["C"]))
    with pytest.warns(hf.PartialDataWarning, match="labelled 'B', 'A', 'C'"):
        HAR.fit(stacked.droplevel(1))
    HAR.fit(WIDE["A"].set_axis(DATES.day_name()))
    closes = {symbol: WIDE[symbol].shift(hour, freq="h") for symbol, hour in (("A", 16), ("B", 17), ("C", 16))}
    assert HAR.fit(pd.concat(closes)).n.tolist() == [68] * 3


def test_what_cannot_be_told_apart_is_refused():
    for variance, message in [
        (pd.concat([WIDE["A"], WIDE["B"]]).sort_index(), "several values for some dates"),
        (pd.concat([WIDE.stack(), WIDE.stack()[:1]]), "same asset and day"),
        (pd.concat([WIDE.stack()] * 2, axis=1), "2 columns"),
        (WIDE.set_axis(["A", "A", "B"], axis=1), "same name"),
        (WIDE["A"].set_axis([pd.NaT, *DATES[1:]]), "no date"),
        (WIDE.to_numpy(), "None of the 90 assets"),
        (np.ones((2, 60, 5)), "assets x days"),
    ]:
        with pytest.raises(hf.InputError, match=message):
            HAR.fit(variance)


def tomorrow(prices, folder, capsys):
    prices.rename("close").rename_axis("timestamp").to_csv(folder / "prices.csv")
    assert main(["report", str(folder / "prices.csv"), "--seed", "1", "--resamples", "39", "--workers", "1"]) == 0
    return " ".join(capsys.readouterr().out.partition("Tomorrow's volatility")[2].partition("\n\n")[0].split())


def test_the_report_forecasts_from_whole_and_recent_days(tmp_path, capsys):
    prices = price_frame(market(1, 130))["S0"]
    expected = tomorrow(prices[:-79], tmp_path, capsys)
    assert "for 252 days a year" in expected
    assert tomorrow(pd.concat([prices[:-78], prices[-1:]]), tmp_path, capsys) == expected
    assert "no day is usable between" in tomorrow(pd.concat([prices[: 79 * 105], prices[-79 * 3 :]]), tmp_path, capsys)


def test_a_year_of_an_asset_that_never_closes_has_365_days(tmp_path, capsys):
    times = pd.date_range("2024-01-01", "2024-05-01", freq="15min", tz="UTC")
    moves = np.random.default_rng(1).normal(0, 0.6 / np.sqrt(365 * 96), len(times))
    text = tomorrow(pd.Series(100 * np.exp(moves.cumsum()), times), tmp_path, capsys)
    assert "for 365 days a year" in text
    assert float(text.partition("%")[0]) == pytest.approx(60, abs=3)
