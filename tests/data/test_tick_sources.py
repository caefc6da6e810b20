"""Ticks from every kind of source, and the errors of bad ones."""

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal
from tick_samples import RAW, frame, market, stored

import hfboot as hf


def as_folder(rows, path):
    path.mkdir()
    for at, (symbol, own) in enumerate(rows.groupby("symbol")):
        own.drop(columns="symbol").iloc[:, :: (-1) ** at].to_csv(path / f"{symbol}.csv")
    return path


def in_two_kinds_of_file(rows, path):
    return [
        stored(rows[:"2024-07-01"], path.with_suffix(".csv")),
        stored(rows["2024-07-02":], path.with_suffix(".parquet")),
    ]


def as_stream(rows):
    table = pa.Table.from_pandas(rows)
    return pa.RecordBatchReader.from_batches(table.schema, table.to_batches(70))


SOURCES = {
    "csv": lambda rows, path: stored(rows, path.with_suffix(".csv")),
    "parquet": lambda rows, path: stored(rows, path.with_suffix(".parquet")),
    "folder": as_folder,
    "two kinds of file": in_two_kinds_of_file,
    "categories": lambda rows, _: rows.astype({"symbol": pd.CategoricalDtype(["A", "Z", "B"])}).reset_index(),
    "two levels": lambda rows, _: rows.set_index("symbol", append=True),
    "polars": lambda rows, _: pl.from_pandas(rows.reset_index()),
    "lazy": lambda rows, _: pl.from_pandas(rows.reset_index()).lazy(),
    "stream": lambda rows, _: as_stream(rows),
    "stream of text": lambda rows, _: as_stream(rows.reset_index().astype({"time": str})),
    "duckdb": lambda rows, _: duckdb.from_df(rows.reset_index()),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_every_source_gives_what_each_symbol_and_day_would_alone(kind, tmp_path):
    raw = market(count=300, days=2)
    before = [rows.copy() for rows in raw]
    found = hf.TickRules().clean(*(SOURCES[kind](rows, tmp_path / name) for rows, name in zip(raw, "tq", strict=True)))
    for symbol, date in (("A", "2024-07-01"), ("B", "2024-07-02")):
        alone = hf.TickRules().clean(*(rows[rows["symbol"] == symbol].loc[date].iloc[:, 1:] for rows in raw))
        for own, expected in ((found.trades, alone.trades), (found.quotes, alone.quotes)):
            assert_frame_equal(own[own["symbol"] == symbol].loc[date].iloc[:, 1:], expected)
    assert len(found.trades) + found.removed["trades"].sum().sum() == len(raw[0])
    assert all(map(pd.DataFrame.equals, raw, before))


def test_the_result_is_no_view_of_the_callers_frame():
    trades = frame(price=[10.0, 10.0], size=1.0)
    found = RAW.clean(trades).trades
    found.iloc[0, 0] = 5
    assert trades["price"].tolist() == [10, 10]


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_unsorted_ticks_and_picked_symbols(kind, tmp_path):
    trades, quotes = market(count=300)
    trades = trades[~trades.index.duplicated()]
    shuffled = SOURCES[kind](trades.sample(frac=1, random_state=1), tmp_path / "t")
    only_a = SOURCES[kind](quotes.query("symbol == 'A'"), tmp_path / "q")
    with pytest.warns(hf.TickWarning, match="of 'A', .* came after a later one. The unsorted rows were put in"):
        found = hf.match_quotes(shuffled, only_a, symbols=["A"])
    assert_frame_equal(found, hf.match_quotes(trades.query("symbol == 'A'"), quotes))
    with pytest.raises(hf.InputError, match="'C'"):
        hf.TickRules().clean(shuffled, symbol="C")


def test_a_layout_names_columns_that_have_no_usual_name(tmp_path):
    path = tmp_path / "20240701_trade.csv"
    path.write_text("34200000,10.5,100,N,1\n34200000,11.5,300,P,20\n34201000,99,100,D,2000\n")
    columns = {"date": "<file>", "time": 1, "price": 2, "size": 3, "exchange": 4, "condition": 5}
    layout = hf.Layout(columns=columns, time_format="milliseconds", header_lines=0)
    cleaned = hf.TickRules(merge="volume").clean(path, layout=hf.Layout.from_json(layout.to_json()))
    assert cleaned.trades.to_numpy().tolist() == [[11.25, 400]]


def test_zones():
    trades, quotes = (rows.tz_localize("America/New_York") for rows in market(count=300))
    expected = hf.TickRules().clean(trades, quotes).trades
    found = hf.TickRules().clean(trades.tz_convert("UTC"), quotes.tz_convert("+09:00"), tz="America/New_York").trades
    assert_frame_equal(found, expected)
    assert len(found) > 550


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t, q: hf.TickRules(conditions="F"), "a list such as"),
        (lambda t, q: hf.TickRules(merge="mean"), "merge must be one of"),
        (lambda t, q: hf.TickRules(exchange="X").clean(t), "one of 'N', 'P'"),
        (lambda t, q: hf.TickRules(exchange="N").clean(quotes=q), "names their exchange"),
        (lambda t, q: hf.TickRules(conditions="taq").clean(t[["symbol", "price"]]), "No column holds sale cond"),
        (lambda t, q: hf.TickRules().clean(t.assign(cond="regular")), "No trade has a regular .* 'regular'"),
        (lambda t, q: hf.TickRules(merge="volume").clean(t[["symbol", "price"]]), "need a size"),
        (lambda t, q: hf.TickRules().clean(t.assign(size=-1)), "negative size"),
        (lambda t, q: hf.TickRules().clean(t, hours="17:00-18:00"), "None of the 60 trades lies within the hours"),
        (lambda t, q: hf.TickRules().clean(t[:0]), "no rows|no ticks"),
        (lambda t, q: hf.TickRules().clean(t.set_axis(t.index.where(t["cond"] != "@"))), "have no time"),
        (lambda t, q: hf.TickRules().clean(hf.tick_bars(t)), "are bars"),
        (lambda t, q: hf.match_quotes(q, t), "Pass trades first"),
        (lambda t, q: hf.match_quotes(t, t), "no bid and ask"),
        (lambda t, q: hf.match_quotes(t, q.tz_localize("UTC")), "only one has a time zone"),
        (lambda t, q: hf.match_quotes(t, q.iloc[:, 1:]), "the quotes name no symbol"),
        (lambda t, q: hf.match_quotes(t, q.assign(symbol="C")), "no quotes of 'A', 'B'|no quotes of 'B', 'A'"),
        (lambda t, q: hf.match_quotes(t, q, delay=5), "with its unit"),
        (lambda t, q: hf.tick_bars(t, "1min", ticks=5), "one of every, ticks and volume"),
        (lambda t, q: hf.tick_bars(t[["symbol", "price"]], volume=5), "the size of every trade"),
        (lambda t, q: hf.load_days(t, clean=hf.TickRules()), "Pick one of these assets"),
        (lambda t, q: hf.load_panel(t, quotes=q), "Pass clean=hf.TickRules"),
    ],
)
def test_errors(call, message):
    with pytest.raises(hf.InputError, match=message):
        call(*market(count=30))
