import html
import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from plain_prices import plain_prices
from support import gaussian_days

import hfboot as hf
from hfboot.cli import main

PRICES = plain_prices()[: 79 * 30].rename("close").rename_axis("time")
PATTERN = hf.Periodicity.fit(hf.intraday_returns(PRICES))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PRICES.to_csv("prices.csv")
    return tmp_path


@pytest.mark.parametrize(("out", "read"), [("days.csv", pd.read_csv), ("days.parquet", pd.read_parquet)])
def test_the_report_is_what_the_library_gives(out, read, capsys):
    assert main(["report", "prices.csv", "--hours", "09:30-16:00", "--seed", "7", "--out", out]) == 0
    table, days = read(out), hf.intraday_returns(PRICES)
    jumps, variance = hf.JumpTest(periodicity=PATTERN).run(days, rng=7), hf.VarianceInterval().run(days, rng=7)
    assert table["date"].astype(str).tolist() == days.dates.astype(str).tolist()
    assert_allclose(
        table[["jump_statistic", "jump_pvalue", "jump_share"]].T, [jumps.statistic, jumps.pvalue, jumps.jump_share]
    )
    assert_allclose(
        table[["variance", "variance_low", "variance_high"]].T, [variance.estimate, variance.low, variance.high]
    )
    assert table["jump_time"][3] == f"{days.times(3)[jumps.jump_index[3]]:%H:%M:%S}"
    printed = capsys.readouterr().out
    assert re.search(rf"bootstrap +{jumps.reject().sum()} ", printed)
    assert "Seed 7" in printed


def test_the_report_gives_the_activity_index_and_the_beta(capsys):
    (PRICES[79:] ** 0.5).to_csv("market.csv")
    assert main(["report", "prices.csv", "--market", "market.csv", "--seed", "7", "--out", "days.csv"]) == 0
    table, days = pd.read_csv("days.csv"), hf.intraday_returns(PRICES)
    assert_allclose(table["activity_low"], hf.ActivityInterval(periodicity=PATTERN).run(days, rng=7).low)
    assert_allclose(table["activity_pvalue"], hf.ActivityTest(periodicity=PATTERN).run(days, rng=7).pvalue)
    assert_allclose(table["gaussianity_pvalue"], hf.GaussianityTest(periodicity=PATTERN).run(days, rng=7).pvalue)
    assert_allclose(table["beta"][1:], 2)
    assert_allclose(table["correlation"][1:], 1)
    assert table["beta_status"][:2].tolist() == ["no market prices", "ok"]
    assert "2.00 (2.00 to 2.00), on 29 days" in capsys.readouterr().out


@pytest.mark.parametrize("flags", [[], ["--no-periodicity"]])
def test_the_report_allows_for_the_periodicity_of_enough_days_and_says_so(flags, capsys):
    prices = plain_prices()[: 79 * 100].rename("close").rename_axis("time")
    prices.to_csv("prices.csv")
    assert main(["report", "prices.csv", "--seed", "7", "--out", "days.csv", *flags]) == 0
    table, days = pd.read_csv("days.csv"), hf.intraday_returns(prices)
    result = hf.JumpTest(periodicity=None if flags else hf.Periodicity.fit(days)).run(days, rng=7)
    assert_allclose(table[["jump_pvalue", "jump_pvalue_adjusted"]].T, [result.pvalue, result.adjusted_pvalue()])
    assert_allclose(table["variance"], hf.measures.realized_variance(days))
    assert ("fitted on these days" in capsys.readouterr().out) != bool(flags)


def test_the_printed_seed_repeats_the_run(capsys):
    main(["report", "prices.csv"])
    first = capsys.readouterr().out
    main(["report", "prices.csv", "--seed", re.search(r"Seed (\d+)", first)[1]])
    assert capsys.readouterr().out == first


def test_unusable_days_are_counted_and_kept(capsys):
    PRICES.mask(PRICES.index < "2021-01-05", 100.0)[:-78].to_csv("prices.csv")
    assert main(["report", "prices.csv", "--out", "days.csv"]) == 0
    assert "2 of 30 days were skipped (2 too short)" in capsys.readouterr().err
    assert pd.read_csv("days.csv")["status"].iloc[[0, 1, -1]].tolist() == ["too short", "ok", "too short"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "no file absent.csv"),
        ("prices.csv --price bid", "no column 'bid'. Set --price"),
        ("prices.csv --market prices.csv --market-price bid", "In --market: There is no column 'bid'"),
        ("prices.csv --every 5", "with its unit"),
        ("prices.csv --every 4h", "No day is usable"),
        ("prices.csv --tz Mars", "time zone"),
        ("prices.csv --seed -1", "--seed must"),
        ("prices.csv --resamples 5", "at least 19"),
        ("prices.csv --level 5", "--level must"),
        ("prices.csv --workers 0", "workers must"),
        ("prices.csv --out days.xls", "must end in"),
        ("prices.csv --out absent/days.csv", "no folder"),
        ("prices.csv --out ./prices.csv", "would overwrite"),
    ],
)
def test_bad_input_fails_with_a_message_and_no_file(arguments, message, folder, capsys):
    assert main(["report", "--out", "days.csv", *arguments.split()]) == 1
    assert message in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["prices.csv"]


@pytest.mark.parametrize(("failure", "code"), [(OSError(28, "No space left on device"), 1), (KeyboardInterrupt(), 130)])
def test_a_failed_write_keeps_the_old_file(failure, code, folder, monkeypatch):
    def fail(_):
        raise failure

    (folder / "days.csv").write_text(old := "date,n,variance,jump_pvalue,status\n")
    monkeypatch.setattr("os.fsync", fail)
    assert main(["report", "prices.csv", "--out", "days.csv"]) == code
    assert sorted(path.name for path in folder.iterdir()) == ["days.csv", "prices.csv"]
    assert (folder / "days.csv").read_text() == old


def test_the_demo_runs_as_a_program_and_beats_the_asymptotic_test():
    done = subprocess.run([sys.executable, "-m", "hfboot", "demo"], capture_output=True, text=True, check=True)
    scan, learnt, bootstrap, asymptotic = map(float, re.findall(r"false alarms on ([\d.]+)%", done.stdout))
    assert learnt <= scan
    assert max(scan, bootstrap) < asymptotic
    assert done.stderr == ""


def test_spillover_tests_both_directions_and_says_what_that_shows(capsys):
    prices = plain_prices()[: 79 * 300]
    pd.DataFrame({"a": prices, "b": prices**2}).rename_axis("time").to_csv("pair.csv")
    assert main(["spillover", "pair.csv", "pair.csv", "--price", "a", "--b-price", "b", "--seed", "1"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert printed.count("dependent at the 5% level") >= 2
    assert "A's jumps against B's, on the" in printed
    assert "days after B jumped: p-value" in printed
    assert "does not show which asset moves the other" in printed
    assert main(["spillover", "prices.csv", "prices.csv"]) == 1
    assert "30 usable days" in capsys.readouterr().err


@pytest.mark.filterwarnings("default")
def test_spillover_between_two_real_indices(real_data, capsys):
    files = [str(real_data / "long" / f"{name}cfd_1min_2018_2019.csv.gz") for name in ("spx500", "nasdaq100")]
    flags = "--every 1min --hours 09:30-16:00 --tz America/New_York --stamp start --seed 1"
    assert main(["spillover", *files, *flags.split()]) == 0
    printed = capsys.readouterr()
    assert printed.out.count("dependent at the 5% level") >= 2
    assert printed.err.count("left out") == 1


def test_the_page_and_the_json_stand_alone_and_keep_names_as_text(folder, capsys):
    name = "=1+&lt;$x^$.csv" if sys.platform == "win32" else "=1+<img src=x onerror=alert(1)>$x^$.csv"
    plain_prices()[: 79 * 100].to_csv(name)
    for out in ("page.html", "days.json", "days.csv"):
        assert main(["report", name, "--seed", "7", "--out", out]) == 0
    page, stored = (folder / "page.html").read_text("utf-8"), json.loads((folder / "days.json").read_text())
    assert html.escape(name) in page
    assert re.findall(r'<img src="?(\w+)', page) == ["data"] * 11
    assert not re.search("<script|<link|http:|https:", re.sub('"data:[^"]*', "", page))
    assert (stored["title"], stored["settings"]["seed"]) == (name, 7)
    assert [day["jump_pvalue"] for day in stored["days"]] == pd.read_csv("days.csv")["jump_pvalue"].tolist()
    assert "=1+" not in (folder / "days.csv").read_text()
    assert "Detected: UTF-8 text with commas" in capsys.readouterr().out


def test_bars_stamped_at_their_start_use_the_first_open(capsys):
    bars = pd.DataFrame({"Open": PRICES, "Close": PRICES.shift(-1)}).between_time("09:30", "15:55")
    bars.to_csv("bars.csv")
    assert main(["report", "bars.csv", "--calendar", "XNYS", "--stamp", "start", "--out", "days.csv"]) == 0
    table = pd.read_csv("days.csv")
    assert (len(table), set(table["n"])) == (29, {78})  # one of the weekdays was a holiday
    assert table["variance"][0] == pytest.approx(hf.measures.realized_variance(hf.intraday_returns(PRICES)[0]))


def test_cleaning_real_ticks_counts_each_rule(real_data, capsys):
    trades, quotes = (str(real_data / "highfrequency" / f"{kind}_raw.csv.gz") for kind in ("trades", "quotes"))
    assert main(["report", trades, "--quotes", quotes, "--calendar", "XNYS", "--hours", "09:30-16:00"]) == 1
    assert main(["report", trades, "--quotes", quotes, "--hours", "09:30-16:00", "--count", "96"]) == 0
    assert re.search(r"\d outside the hours.*\d 2 spreads outside the quotes", capsys.readouterr().out)


@pytest.mark.parametrize(("out", "read"), [("jumps.csv", pd.read_csv), ("jumps.parquet", pd.read_parquet)])
def test_the_jumps_are_listed_with_their_zone(out, read, capsys):
    (PRICES * np.where(np.arange(len(PRICES)) >= 79 * 3 + 54, 1.2, 1)).to_csv("prices.csv")
    command = ["report", "prices.csv", "--tz", "America/New_York", "--jumps", out, "--out", "days.csv"]
    assert main(command) == main(command) == 0
    jumps, table = read(out), pd.read_csv("days.csv")
    clearest = jumps.loc[jumps["pvalue"].idxmin()]
    assert (str(clearest["time"]), clearest["zone"]) == ("2021-01-07 14:00:00-05:00", "America/New_York")
    assert (clearest["passes_fdr"], clearest["format"]) == (True, 1)
    assert (table["scan_time"][3], table["scan_jumps"].sum()) == ("14:00:00", len(jumps))
    printed = capsys.readouterr().out
    assert re.search(r"\(America/New_York\)\n.*\n  2021-01-07  14:00:00", printed)
    assert "--resamples" not in printed
    assert main(["report", "prices.csv", "--jumps", "prices.csv"]) == 1


@pytest.mark.parametrize(
    ("frictions", "flags", "estimator", "said"),
    [
        ({}, [], "realized", "no harmful noise"),
        ({}, ["--estimator", "kernel"], "kernel", "the kernel, as asked"),
        ({"stale": 0.3}, [], "kernel", "since zero returns"),
        ({"noise": 0.7}, [], "kernel", r"since noise biases.*\n.*noisy at 5min, and \d\dmin would avoid"),
        ({"noise": 0.7}, ["--estimator", "realized"], "realized", r"as asked.\n.*noisy at 5min"),
    ],
)
def test_the_report_chooses_the_estimator_and_says_why(frictions, flags, estimator, said, capsys):
    returns = hf.simulate.with_frictions(gaussian_days(30, 78), **frictions, rng=1)
    pd.Series(np.exp(np.pad(returns, [(0, 0), (1, 0)]).cumsum()), PRICES.index, name="close").to_csv("prices.csv")
    assert main(["report", "prices.csv", "--out", "days.csv", *flags]) == 0
    assert set(pd.read_csv("days.csv")["variance_estimator"]) == {estimator}
    assert re.search(said, capsys.readouterr().out)


def test_the_market_may_be_a_symbol_of_the_file():
    both = pd.concat({"SPY": PRICES, "TWICE": PRICES**2}, names=["symbol"])
    both.to_csv("both.csv")
    assert main(["report", "both.csv", "--market", "SPY", "--symbol", "TWICE", "--out", "days.csv"]) == 0
    assert_allclose(pd.read_csv("days.csv")["beta"], 2)
