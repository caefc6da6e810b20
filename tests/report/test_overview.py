"""A market's overview: its days, its dates, and the way to each asset's page."""

import html
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hfboot as hf
from hfboot.cli import main
from hfboot.report import _market_days
from hfboot.report._band_chart import band_chart
from hfboot.report._market_days import by_day, some

BARS = hf.simulate.market(25, ["INDEX", "BANK", "CHIPS"], rng=1).bars()
QUESTIONS = ["--questions", "jumps", "--seed", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def day_by_day(path):
    return re.search("<h2>Day by day.*?</section>", Path(path).read_text("utf-8"))[0]


def test_the_days_and_the_dates_are_those_of_the_table_by_either_road():
    BARS.to_parquet("bars.parquet")
    assert main(["report", "bars.parquet", *QUESTIONS, "--out", "out/"]) == 0
    assert main(["report", "bars.parquet", *QUESTIONS, "--out", "whole.html"]) == 0
    assert day_by_day("whole.html") == day_by_day("out-overview.html")

    days = pd.read_parquet("out")
    medians = np.sqrt(252 * days["variance"]).groupby(days["date"]).median()
    assert f"{medians.idxmax():%a %Y-%m-%d}</td><td>{medians.max():.1%}<" in day_by_day("whole.html")
    wildest = days.loc[days["variance"].idxmax()]
    cell = f">{np.sqrt(252 * wildest['variance']):.1%}<small>{wildest['date']:%Y-%m-%d}<"
    assert cell in Path("out-overview.html").read_text("utf-8")


@pytest.mark.parametrize("shape", ["long", "wide", "a file each"])
def test_the_command_under_a_name_gives_that_assets_days(shape):
    Path("my bars").mkdir()
    source = "my bars/all.csv"
    if shape == "long":
        BARS.to_csv(source, index=False)
    elif shape == "wide":
        BARS.pivot(index="time", columns="symbol", values="close").to_csv(source)
    else:
        source = "my bars"
        for symbol, bars in BARS.groupby("symbol"):
            bars.drop(columns="symbol").to_csv(f"{source}/{symbol}.csv", index=False)
    assert main(["report", source, *QUESTIONS, "--out", "out/"]) == 0
    first = re.search('data-command="(.*?)"', Path("out-overview.html").read_text("utf-8"))[1]
    _, *command, out = shlex.split(html.unescape(first))
    assert re.fullmatch(r"--out=BANK(\.csv)?\.html", out)
    assert main([*command, "--questions", "jumps", "--out", "own.parquet", "--join"]) == 0
    stored = pd.read_parquet(min(Path("out").glob("part-*")))
    assert_allclose(pd.read_parquet("own.parquet")["variance_high"], stored["variance_high"])


def test_a_skipped_day_counts_for_nothing():
    dates = np.array(["2024-01-02", "2024-01-03"], "M8[D]")
    assets = [
        {"date": dates, "variance": np.array([0.01, np.nan]) / 252, "scan_jumps": np.array([2, np.nan])},
        {"date": dates, "variance": np.array([0.09, 0.04]) / 252, "scan_jumps": np.array([0, 1.0])},
    ]
    assert_allclose(by_day(assets), [[0.12, 0.2, 0.28, 0.5, 2], [0.2, 0.2, 0.2, 1, 1]])


def test_a_large_market_is_thinned_evenly():
    assert some(range(500)) == range(500)
    assert some(range(5000)) == range(0, 5000, 10)


def test_the_chart_puts_values_and_dates_in_their_places():
    dates = pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-05"])
    days = pd.DataFrame({"low": 0.0, "median": [0.1, 0.2, 0.3], "high": 0.38}, dates)
    chart = band_chart(days, days["median"] == 0.2, "")
    assert '<polyline points="0.00,75.0 25.00,50.0 100.00,25.0"' in chart
    assert re.search('y="0.00%"[^>]*>40%<', chart)
    assert re.search('<circle cx="25.00%" cy="50.00%"[^>]*><title>2024-01-02<', chart)


def test_the_chart_leaves_out_the_dates_that_few_assets_have():
    dates = np.datetime64("2024-01-01") + np.arange(40)
    early = {"date": dates, "variance": np.full(40, 1e-2)}
    later = {"date": dates[10:], "variance": np.full(30, 1e-4)}
    page = _market_days.day_by_day(by_day([early, *[later] * 4]), assets=5, level=0.05)
    assert "2024-01-11" in page
    assert "2024-01-01" not in page
