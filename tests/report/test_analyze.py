"""`analyze` gives what the command gives, and a market's assets get what they would get alone."""

import json

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from vendor_bars import vendor_bars

import hfboot as hf
from hfboot.cli import main

QUICK = {"rng": 1, "n_resamples": 39}
FLAGS = ["--seed", "1", "--resamples", "39", "--workers", "1"]


@pytest.fixture(scope="module")
def bars():
    """Four stocks: one with a jump, one on a coarse tick, and one listed too late for a periodicity."""
    stocks = {name: vendor_bars(25, seed=seed) for seed, name in enumerate(["SPY", "JUMPY", "=COARSE", "LATE"])}
    prices = ["open", "high", "low", "close"]
    stocks["JUMPY"].loc[stocks["JUMPY"].index[1000] :, prices] *= 1.03
    stocks["=COARSE"][prices] = (stocks["=COARSE"][prices] * 4).round() / 4
    stocks["LATE"] = stocks["LATE"][-5 * 78 :]
    return pd.concat(stocks, names=["symbol", "time"]).reset_index()


@pytest.fixture(scope="module")
def file(bars, tmp_path_factory):
    path = tmp_path_factory.mktemp("market") / "bars.parquet"
    bars.to_parquet(path)
    return path


@pytest.fixture(scope="module")
def report(file):
    with pytest.warns(hf.ReportWarning):
        return hf.analyze(file, market="SPY", **QUICK)


def rows_of(table, symbol):
    return table[table["symbol"] == symbol].drop(columns="symbol").reset_index(drop=True)


@pytest.mark.filterwarnings("ignore::hfboot.ReportWarning")
def test_each_asset_gets_what_it_gets_alone(file, report):
    assert report["=COARSE"].days["variance_estimator"].eq("kernel").all()
    assert report["SPY"].days["variance_estimator"].eq("realized").all()
    for symbol in report.symbols:
        alone = hf.analyze(file, symbol=symbol, market="SPY", **QUICK)
        assert_frame_equal(rows_of(report.days, symbol), alone.days, check_exact=True)
        assert_frame_equal(rows_of(report.jumps, symbol), alone.jumps, check_exact=True)


def test_the_columns_are_those_of_the_procedures(file, report):
    days = hf.load_days(file, symbol="JUMPY")
    profile = hf.Profile.fit(days)
    own = report["JUMPY"].days
    textbook = hf.JumpTest(method=hf.Asymptotic(), periodicity=profile.periodicity).run(days)
    learnt = hf.JumpScan(profile=profile).run(days)
    assert (
        own["jump_pvalue"].tolist() == hf.JumpTest(periodicity=profile.periodicity).run(days, **QUICK).pvalue.tolist()
    )
    assert own["jump_pvalue_asymptotic"].tolist() == textbook.pvalue.tolist()
    assert own["scan_pvalue_learnt"].tolist() == learnt.pvalue.tolist()
    jumps = report["JUMPY"].jumps
    assert jumps["time"][jumps["clear"]].tolist() == learnt.jumps(fdr=True)["time"].tolist() != []
    assert report["LATE"].days["scan_pvalue_learnt"].isna().all()


def test_tomorrows_risk_is_that_of_the_model(file, report, tmp_path):
    with pytest.warns(hf.ShortHistoryWarning):
        forecast = hf.ValueAtRisk().fit(hf.load_days(file, symbol="SPY")).forecast(0.95, n_resamples=40, rng=1)
    risk = report.risk.set_index("symbol")
    assert risk.loc["SPY", ["value_at_risk", "expected_shortfall_high"]].tolist() == [
        forecast.value_at_risk,
        forecast.expected_shortfall_high,
    ]
    assert f"value at risk is {forecast.value_at_risk:.2%}" in " ".join(report["SPY"].summary().split())
    assert np.isnan(risk.loc["LATE", "value_at_risk"])
    assert risk.loc["LATE", "status"] in " ".join(report["LATE"].summary().split())
    report.save(tmp_path / "market.html")
    assert f">{forecast.expected_shortfall:.2%}<" in (tmp_path / "market.html").read_text("utf-8")


def test_the_learnt_tail_holds_the_level_on_rough_days_where_the_scan_alone_does_not():
    returns = hf.simulate.rough_volatility(250, 390, rng=1).returns
    report = hf.analyze(hf.IntradayReturns(returns, pd.bdate_range("2024-01-02", periods=250)), questions="tail", rng=1)
    flagged = (report.days[["scan_pvalue_learnt", "scan_pvalue"]] <= 0.05).mean()
    assert flagged["scan_pvalue_learnt"] < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 250) < flagged["scan_pvalue"]


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
def test_a_frame_and_a_panel_give_what_the_file_does(bars, file, report):
    for source in (bars, hf.load_panel(file)):
        assert_frame_equal(hf.analyze(source, market="SPY", workers=2, **QUICK).days, report.days, check_exact=True)


def test_the_command_writes_the_same_tables(file, report, tmp_path):
    flags = [*FLAGS, "--market", str(file), "--market-symbol", "SPY", "--jumps", str(tmp_path / "jumps.parquet")]
    assert main(["report", str(file), *flags, "--out", f"{tmp_path}/parts/"]) == 0
    for _ in range(2):  # the second run finds its parts up to date, and must still list every jump
        parts = pd.read_parquet(tmp_path / "parts").drop(columns="file")
        jumps = pd.read_parquet(tmp_path / "jumps.parquet").drop(columns="file")
        for symbol in report.symbols:
            assert_frame_equal(rows_of(parts, symbol), rows_of(report.days, symbol), check_dtype=False)
            assert_frame_equal(rows_of(jumps, symbol), rows_of(report.jumps, symbol), check_dtype=False)
        assert main(["report", str(file), *flags, "--out", f"{tmp_path}/parts/"]) == 0
    assert main(["report", str(file), *flags, "--out", str(tmp_path / "days.csv")]) == 0
    report.save(tmp_path / "saved.csv")
    assert (tmp_path / "days.csv").read_text() == (tmp_path / "saved.csv").read_text()


def test_a_market_is_saved_in_every_format(report, tmp_path):
    for name in ("days.csv", "days.parquet", "days.json", "days.html", "parts/"):
        for _ in range(2):
            report.save(f"{tmp_path}/{name}")
    assert set(pd.read_csv(tmp_path / "days.csv")["symbol"]) == {"SPY", "JUMPY", "'=COARSE", "LATE"}
    assert_frame_equal(pd.read_parquet(tmp_path / "days.parquet"), report.days, check_dtype=False)
    assert len(json.loads((tmp_path / "days.json").read_text())["days"]) == len(report.days) == 80
    assert len(pd.read_parquet(tmp_path / "parts")) == 80
    assert "JUMPY has the most" in (tmp_path / "days.html").read_text("utf-8")
    (tmp_path / "notes.csv").write_text("mine")
    with pytest.raises(hf.InputError, match="not such a report"):
        report.save(tmp_path / "notes.csv")


@pytest.mark.parametrize("questions", ["variance", "jumps", "activity,risk"])
def test_only_the_chosen_questions_are_answered(file, report, questions, tmp_path):
    chosen = hf.analyze(file, symbol="JUMPY", questions=questions, **QUICK)
    assert ("scan_pvalue" in chosen.days, "activity_index" in chosen.days) == (
        questions == "jumps",
        "activity" in questions,
    )
    assert "scan_pvalue_learnt" not in chosen.days
    assert_frame_equal(chosen.days, report["JUMPY"].days[chosen.days.columns], check_exact=True)
    assert ("Jump days" in chosen.summary()) == (questions == "jumps")
    if questions == "variance":
        chosen.save(tmp_path / "page.html")
        assert "How many jumps?" not in (tmp_path / "page.html").read_text("utf-8")


def test_an_asset_with_no_usable_day_is_named_and_spoils_no_other():
    returns = hf.simulate.heston(3, 78, rng=1).returns
    dates = pd.bdate_range("2024-01-02", periods=3)
    panel = hf.Panel({"<b>": hf.IntradayReturns(returns, dates), "DEAD": hf.IntradayReturns(0 * returns, dates)})
    with pytest.warns(hf.ReportWarning, match="DEAD: It was left out. No day is usable"):
        report = hf.analyze(panel, **QUICK)
    assert report.symbols == ("<b>",)
    assert "<b>" not in report._repr_html_()
    with pytest.raises(KeyError, match="No day is usable"):
        report["DEAD"]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"questions": ["beta"]}, hf.InputError, "has no 'beta'"),
        ({"market": "QQQ"}, hf.InputError, "neither a file nor a symbol among 'SPY'"),
        ({"every": "1min"}, hf.InputError, "sampled already, so every has no effect"),
        ({"symbols": ["QQQ"]}, hf.InputError, "not 'QQQ'"),
        ({"rng": 1, "seed": 1}, TypeError, "one option"),
        ({"alpha": 0.01}, TypeError, "no option 'alpha'"),
    ],
)
def test_a_bad_option_is_refused(options, error, message):
    days = hf.IntradayReturns(hf.simulate.heston(3, 78, rng=1).returns, pd.bdate_range("2024-01-02", periods=3))
    with pytest.raises(error, match=message):
        hf.analyze(hf.Panel({"SPY": days}), **options)


def test_days_with_no_dates_are_refused():
    with pytest.raises(hf.InputError, match="needs the days' dates"):
        hf.analyze(hf.IntradayReturns(hf.simulate.heston(3, 78, rng=1).returns))
