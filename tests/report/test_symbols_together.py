"""The symbols of one file are loaded together, and each gets what it gets alone."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from vendor_bars import PRICES, long_table, on_date, vendor_bars

import hfboot as hf
from hfboot._days.intraday import days_in
from hfboot.cli import main
from hfboot.data.layout import selection
from hfboot.data.layout.wanted import KeptFiles
from hfboot.data.ticks.rules import TickRules
from hfboot.report._source import Source
from hfboot.report._symbols import load_symbols, owners_of, symbols_in


def faulty_market():
    assets = {name: vendor_bars(12, seed) for seed, name in enumerate("ABCDEFG")}
    assets["B"].iloc[[5, 300], 3] = np.nan
    assets["C"].loc[assets["C"].index >= "2024-02-21", PRICES] /= 2
    assets["D"] = assets["D"][~on_date(assets["D"], "2024-02-14", "13:10")]
    assets["E"] = assets["E"][~on_date(assets["E"], "2024-02-22", "11:10")].assign(high=np.nan, low=np.nan)
    assets["F"].iloc[100:103, :4] = -1.0
    assets["G"].iloc[400:, :4] *= 3
    return long_table(assets)


@pytest.mark.parametrize("order", [["symbol", "time"], ["volume"]])
def test_each_symbol_gets_the_days_notes_and_faults_that_it_gets_alone(tmp_path, order):
    path = tmp_path / "market.parquet"
    faulty_market().sort_values(order).to_parquet(path, index=False)
    source = Source(calendar="XNYS", stamp="start")
    symbols = pickle.loads(pickle.dumps(symbols_in(source, [path], path)))
    together = dict(zip(symbols, load_symbols(source, list(symbols.values())), strict=True))

    assert "not positive and finite, the first being -1.0" in str(together.pop("F"))
    assert sorted(name for name, asset in together.items() if asset.problems) == list("BCDEG")
    for name, asset in together.items():
        alone = Source(calendar="XNYS", stamp="start", symbol=name).load(path)
        assert (asset.title, asset.identity, asset.problems) == (alone.title, alone.identity, alone.problems)
        assert asset.notes[1:] == alone.notes[1:]
        assert (asset.notes[0] == alone.notes[0]) == (name != "E")  # alone, its empty columns are not detected
        found, expected = days_in(asset.days), days_in(alone.days)
        assert_array_equal(found.values, expected.values)
        for field in ("overnight", "flags", "highs"):
            assert_array_equal(getattr(found.record, field), getattr(expected.record, field))


def test_a_file_is_decoded_once_and_a_digest_follows_its_own_rows(tmp_path, monkeypatch):
    path = tmp_path / "market.parquet"
    table = faulty_market()
    table.to_parquet(path, index=False)
    reads = []
    read_files = selection.read_files
    monkeypatch.setattr(selection, "read_files", lambda *given: reads.append(1) or read_files(*given))
    before = symbols_in(Source(), [path], path)
    assert len(reads) == 1
    kept = KeptFiles([path])
    with pytest.raises(hf.InputError, match="Pick one of these assets"):
        Source().load(kept)
    assert list(Source().load_each(kept, None).each) == list("ABCDEG")
    assert len(reads) == 2

    table.loc[0, "high"] += 0.01
    table.to_parquet(path, index=False)
    after = symbols_in(Source(), [path])
    assert [name for name in after if after[name].digest() != before[name].digest()] == ["A"]
    table.query("symbol == 'A'").to_parquet(path, index=False)
    assert symbols_in(Source(), [path], path) == {}


@pytest.fixture
def ticks(tmp_path):
    """Trades and quotes of two assets. One trade of each is far outside its quotes."""
    times = pd.date_range("2024-07-08 09:30", "2024-07-08 16:00", freq="20s", name="time")
    for folder in ("trades", "quotes"):
        (tmp_path / folder).mkdir()
    for seed, symbol in enumerate(["IBM", "BAC"], 1):
        mid = 50 * seed + np.random.default_rng(seed).normal(0, 0.05, len(times)).cumsum()
        quotes = pd.DataFrame({"bid": mid - 0.01, "ask": mid + 0.01}, times - pd.Timedelta("5s"))
        quotes.to_csv(tmp_path / "quotes" / f"{symbol}_quotes.csv")
        mid[500] += 1
        pd.DataFrame({"price": mid}, times).to_csv(tmp_path / "trades" / f"{symbol}_trades.csv")
    return tmp_path


@pytest.mark.parametrize("clean", [False, TickRules()])
def test_each_of_many_files_is_judged_by_its_own_quotes(ticks, clean):
    owners = owners_of(["IBM_trades.csv", "BAC_trades.csv"])
    assert owners == {"IBM_trades.csv": "IBM", "BAC_trades.csv": "BAC"}
    source = Source(quotes=ticks / "quotes", clean=clean)
    for file, owner in owners.items():
        found = source.load(ticks / "trades" / file, owner)
        alone = Source(quotes=ticks / "quotes" / f"{owner}_quotes.csv", clean=clean).load(ticks / "trades" / file)
        assert found.notes == alone.notes
        assert re.search("left out: 1 .*quotes", found.notes[1])


def test_each_symbol_is_judged_by_its_own_quotes(ticks):
    (ticks / "trades" / "AIG_trades.csv").write_bytes((ticks / "trades" / "IBM_trades.csv").read_bytes())
    source = Source(quotes=ticks / "quotes")
    lacking, *others = load_symbols(source, list(symbols_in(source, [ticks / "trades"]).values()))
    assert isinstance(lacking, hf.InputError)
    assert "The quotes have none for this symbol" in str(lacking)
    assert [asset.notes[1].partition(": 1 ")[2] for asset in others] == 2 * ["2 spreads outside the quotes."]


@pytest.mark.parametrize("flags", [[], ["--each-symbol"]])
def test_parts_follow_their_quotes(ticks, capsys, flags):
    command = ["report", str(ticks / "trades"), "--quotes", str(ticks / "quotes"), "--out", f"{ticks}/parts/", *flags]
    command += ["--questions", "variance", "--resamples", "99", "--seed", "1", "--workers", "1"]
    assert main(command) == 0
    assert "2 made" in capsys.readouterr().out
    assert main(command) == 0
    assert "0 made, 2 already up to date" in capsys.readouterr().out

    quotes = pd.read_csv(ticks / "quotes" / "IBM_quotes.csv")
    quotes.loc[15, ["bid", "ask"]] += 0.1  # which disowns the trade at 09:35
    quotes.to_csv(ticks / "quotes" / "IBM_quotes.csv", index=False)
    before = pd.read_parquet(ticks / "parts")["realized_variance"]
    assert main(command) == 0
    assert np.count_nonzero(pd.read_parquet(ticks / "parts")["realized_variance"] != before) == 1
