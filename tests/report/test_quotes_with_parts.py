"""Quotes that judge the trades of a run with a folder of parts."""

import numpy as np
import pandas as pd
import pytest

from hfboot.cli import main

FLAGS = ["--quotes", "quotes.parquet", "--hours", "09:30-16:00", "--seed", "1", "--questions", "variance"]


def ticks(symbol, level):
    times = pd.date_range("2024-03-04 09:30", "2024-03-04 16:00", freq="1min")
    mid = level * np.exp(np.random.default_rng(level).normal(0, 2e-4, len(times)).cumsum())
    quotes = pd.DataFrame({"time": times, "symbol": symbol, "bid": mid - 0.01, "ask": mid + 0.01})
    trades = pd.DataFrame({"time": times, "symbol": symbol, "price": mid})
    trades.loc[100, "price"] *= 1.01  # which only the quotes show to be false
    return trades, quotes


@pytest.mark.parametrize("trades", ["trades", "trades.parquet"])
def test_each_symbol_meets_its_own_quotes_and_new_quotes_redo_the_parts(trades, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trades").mkdir()
    assets = {"AAA": ticks("AAA", 50), "BBB": ticks("BBB", 200)}
    for symbol, (own, _) in assets.items():
        own.drop(columns="symbol").to_parquet(f"trades/{symbol}.parquet")
    pd.concat(own for own, _ in assets.values()).to_parquet("trades.parquet")
    quotes = pd.concat(own for _, own in assets.values())
    quotes.to_parquet("quotes.parquet")

    assert main(["report", trades, *FLAGS, "--out", "out/"]) == 0
    variances = pd.read_parquet("out")["realized_variance"]
    assert variances.between(0.5 * 390 * 4e-8, 2 * 390 * 4e-8).tolist() == [True, True]

    assert main(["report", trades, *FLAGS, "--out", "out/"]) == 0
    assert "0 made, 2 already up to date" in capsys.readouterr().out
    quotes.iloc[:-1].to_parquet("quotes.parquet")
    assert main(["report", trades, *FLAGS, "--out", "out/"]) == 0
    assert "2 made" in capsys.readouterr().out
