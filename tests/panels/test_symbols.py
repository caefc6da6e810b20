import numpy as np
import pandas as pd
import pytest

import hfboot as hf
from hfboot.cli import main

FLAGS = ["--seed", "1", "--resamples", "99"]


def report(*arguments):
    return main(["report", *map(str, arguments), *FLAGS])


def write(prices, path, layout):
    table = pd.DataFrame(prices).rename_axis(index="time", columns="symbol")
    (table if layout == "wide" else table.stack().dropna().rename("price")).to_csv(path)


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_each_symbol_gets_its_own_report_and_only_changed_ones_are_redone(prices, layout, tmp_path, capsys):
    file, out = tmp_path / "market.csv", tmp_path / "parts"
    out.mkdir()
    market = ["--market", file, "--market-symbol", "SPY"]
    write(prices, file, layout)
    assert report(file, *market, "--out", out) == 0
    assert report(file, *market, "--symbol", "LOW", "--out", tmp_path / "low.parquet") == 0
    table = pd.read_parquet(out)
    assert table["symbol"].value_counts().to_dict() == {"SPY": 30, "LOW": 29, "NEW": 25}
    own = table[table["symbol"] == "LOW"].drop(columns=["file", "symbol"]).reset_index(drop=True)
    pd.testing.assert_frame_equal(own, pd.read_parquet(tmp_path / "low.parquet"))

    assert report(file, "--out", out) == 0
    write(prices | {"NEW": prices["NEW"].iloc[:-3], "BAD": prices["SPY"].iloc[:1]}, file, layout)
    capsys.readouterr()
    assert report(file, "--each-symbol", "--out", out) == 1
    assert "1 made, 2 already up to date" in capsys.readouterr().out


def test_a_rolled_contract_stays_one_asset(prices, tmp_path):
    table = prices["SPY"].rename("close").rename_axis("time").to_frame()
    table.assign(contract=np.where(table.index.month == 1, "H4", "M4")).to_csv(tmp_path / "es.csv")
    assert report(tmp_path / "es.csv", "--out", f"{tmp_path}/parts/") == 0
    assert [part.name for part in (tmp_path / "parts").glob("part-*")] == ["part-es.csv.parquet"]


def test_the_summary_and_the_page_give_tomorrows_volatility(tmp_path, capsys):
    assert main(["demo", *FLAGS, "--out", str(tmp_path / "days.csv")]) == 0
    variance = pd.read_csv(tmp_path / "days.csv").query("n == 78")["variance"].dropna()
    expected = f"{np.sqrt(252 * hf.HAR(log=True).fit(variance).forecast().estimate):.1%} a year"
    assert f"Tomorrow's volatility\n  {expected}" in capsys.readouterr().out
    assert main(["demo", *FLAGS, "--out", str(tmp_path / "page.html")]) == 0
    assert f"volatility: {expected}" in (tmp_path / "page.html").read_text("utf-8")
