"""Whole readings of a table: which columns and rows are whose."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import dataset

import hfboot as hf
from hfboot.data.layout.wanted import Wanted
from hfboot.data.reading.panels import read_assets, read_market

TIMES = pd.DatetimeIndex(
    (pd.bdate_range("2024-07-29", periods=4).to_numpy()[:, None] + np.arange(570, 961, 5).astype("m8[m]")).ravel(),
    name="timestamp",
).as_unit("ns")


def bars(seed=0, level=100.0):
    rng = np.random.default_rng(seed)
    close = (level * np.exp(rng.normal(0, 1e-3, len(TIMES)).cumsum())).round(4)
    first = np.append(level, close[:-1])
    columns = {"Open": first, "High": np.maximum(first, close) + 0.01, "Low": np.minimum(first, close) - 0.01}
    return pd.DataFrame(columns | {"Close": close, "Volume": rng.integers(1, 90_000, len(TIMES))}, TIMES).round(4)


def wide(*symbols, step=7):
    return pd.DataFrame({symbol: bars(at, 50 + step * at)["Close"] for at, symbol in enumerate(symbols)})


def long(table, key="symbol"):
    return table.rename_axis(columns=key).stack().dropna().rename("close").reset_index()


TWO = pd.concat({"AAPL": bars(1), "MSFT": bars(2, 300)}, axis=1)
CLOSES = TWO.xs("Close", axis=1, level=1)
CLOSE = CLOSES["AAPL"]
OWN = {"AAA": CLOSE[::2], "BBB": CLOSES["MSFT"][5:]}


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="prices.csv", **style):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else content.to_csv(**style), "utf-8")
        return path

    return saved


def assert_market(found, truth):
    assert {name: own.to_dict() for name, own in found.items()} == {name: own.to_dict() for name, own in truth.items()}


def assert_read(source, truth):
    """Read it whole, by its stored layout, and an asset at a time."""
    assert_market(hf.read_panel(source), truth)
    layout = hf.Layout.from_json(hf.detect_layout(source).to_json())
    assert_market(hf.read_panel(source, layout=layout), truth)
    for symbol, prices in truth.items():
        for options in ({}, {"layout": layout}):
            assert hf.read_prices(source, symbol=symbol, **options).to_dict() == prices.to_dict()
            assert_market(hf.read_panel(source, symbols=[symbol], **options), {symbol: prices})


@pytest.mark.parametrize("step", [0, 7])
@pytest.mark.parametrize(
    "symbols",
    [
        "AAPL BP",
        "BP AP",
        "bp ap aapl msft",
        "O H L C",
        "LOW OPEN CLOSE HIGH",
        "MID SPY",
        "SYM RIC VOL SIZE",
        "DATE TIME DAY",
        "000001 000002 600000",
        "1 2 3",
        "NA NULL TRUE 1E5",
    ],
)
def test_tickers_are_not_taken_for_fields(saved, symbols, step):
    table = wide(*symbols.split(), step=step)
    assert_read(saved(table), table)


def test_values_that_are_tied_are_fields(saved):
    quotes = pd.DataFrame({"BP": CLOSE - 0.125, "AP": CLOSE + 0.125})
    assert hf.read_panel(saved(quotes))["prices"].to_numpy() == pytest.approx(CLOSE)
    for names in (list("OHLCV"), ["Eröffnung", "Máximo", "Mínimo", "Cierre", "Stück"]):
        assert_market(hf.read_panel(saved(bars(1).set_axis(names, axis=1))), {"prices": CLOSE})
    smooth = pd.DataFrame({"close": CLOSE, "average": CLOSE.rolling(20, 1).mean(), "adjusted": CLOSE / 2})
    assert_market(hf.read_panel(saved(smooth)), {"prices": CLOSE})


def test_two_readings_that_fit_alike_are_both_shown(saved):
    table = wide("close", "spy")
    with pytest.raises(hf.InputError, match="price in 'close'.*or as the assets 'close', 'spy'.*option price"):
        hf.read_panel(saved(table))
    assert_market(hf.read_panel(saved(table), symbols=["close", "spy"]), table)
    assert_market(hf.read_panel(saved(table), price="close"), {"prices": table["close"]})
    with pytest.raises(hf.InputError, match="bars of several assets"):
        hf.read_panel(saved(TWO.set_axis(list("abcdefghij"), axis=1)))


@pytest.mark.parametrize("pattern", ["{0}.{1}", "{1}_{0}", "{0} {1}", "{1} ({0})", "{0}{1}", "{0}|{1}"])
def test_a_ticker_and_a_field_in_one_name(saved, pattern):
    path = saved(TWO.set_axis([pattern.format(*pair) for pair in TWO.columns], axis=1))
    assert_read(path, CLOSES)
    assert list(read_assets(path, Wanted())["MSFT"].table) == ["price", "open", "high", "low", "volume"]
    assert_market(hf.read_panel(path, price="open"), TWO.xs("Open", axis=1, level=1))


@pytest.mark.parametrize("names", [None, ["Ticker", "Price"]])
@pytest.mark.parametrize("swapped", [False, True])
def test_a_workbook_merges_its_upper_names(tmp_path, names, swapped):
    table = TWO[:40].rename_axis(columns=names or [None, None])
    (table.swaplevel(axis=1).sort_index(axis=1) if swapped else table).to_excel(tmp_path / "two.xlsx")
    assert_read(tmp_path / "two.xlsx", CLOSES[:40])


@pytest.mark.parametrize("order", [["symbol", "timestamp"], ["timestamp", "symbol"]])
def test_a_workbook_merges_its_first_column(tmp_path, order):
    long(CLOSES[:40]).set_index(order).sort_index().to_excel(tmp_path / "long.xlsx")
    assert_read(tmp_path / "long.xlsx", CLOSES[:40])


@pytest.mark.parametrize(
    "header",
    [
        "Date,AAA,Date.1,BBB",
        "Date,AAA,Date,BBB",
        ",AAA,,BBB",
        "AAA time,AAA,BBB time,BBB",
        "AAA,,BBB,\nDate,PX_LAST,Date,PX_LAST",
        ",AAA,,BBB\nDate,Close,Date,Close",
        "Prices of two stocks\n\nAAA,AAA,BBB,BBB\ntime,price,time,price",
    ],
)
def test_assets_with_stamps_of_their_own(saved, header):
    table = pd.concat([own.reset_index() for own in OWN.values()], axis=1)
    assert_read(saved(f"{header}\n{table.to_csv(index=False, header=False)}"), OWN)


def test_own_dates_and_times_with_a_gap_between_them(saved):
    blocks = [pd.DataFrame({"d": own.index.date, "t": own.index.time, "p": own.array, "": ""}) for own in OWN.values()]
    body = pd.concat(blocks, axis=1).to_csv(index=False, header=False)
    assert_read(saved(f"AAA,,,,BBB,,,\nDate,Time,Last,,Date,Time,Last,\n{body}"), OWN)


@pytest.mark.parametrize(("every", "change"), [(7, 0.02), (3, 0.001), (2, 0.05)])
def test_bars_that_are_sent_again_are_revisions(every, change):
    first = long(CLOSES, "S").assign(T="b")
    again = first[first.index // 2 % every == 0].assign(T="u", close=lambda rows: rows["close"] + change)
    rows = pd.concat([first, again]).sort_values("timestamp", kind="stable")[["T", "S", "close", "timestamp"]]
    assert_read(rows, rows.pivot_table("close", "timestamp", "S", aggfunc="last"))


def test_a_row_for_each_field(saved):
    rows = TWO.rename_axis(columns=["symbol", "field"]).stack([0, 1]).rename("value")
    assert_read(saved(rows), CLOSES)
    assert_read(saved(TWO.rename_axis(columns=[None, "field"]).stack(1)), CLOSES)


@pytest.mark.parametrize("symbols", ["LOW OPEN MSFT", "lastprice BIDPRICE LOW", "MID LOW"])
def test_symbols_under_an_unknown_name_may_be_named_like_columns(saved, symbols):
    own = {symbol: bars(at, 50 + 7 * at) for at, symbol in enumerate(symbols.split())}
    rows = pd.concat(own, names=["code"]).rename(columns=str.upper)
    assert_read(saved(rows), {symbol: each["Close"] for symbol, each in own.items()})


def test_a_row_for_each_side_and_each_trade():
    rows = long(CLOSES)
    kinds = [rows.assign(type=kind, close=rows["close"] + gap) for kind, gap in (("TRADE", 0), ("BID", -1), ("ASK", 1))]
    assert_read(pd.concat(kinds), CLOSES)


def test_prices_that_cannot_be_read_are_blamed(saved):
    with pytest.raises(hf.InputError, match="row 1, column 'Close': '100.0346%' is not a number"):
        hf.read_prices(saved(CLOSE.map("{}%".format).rename("Close")))


def test_messages_with_no_time_and_no_price_are_counted(saved):
    lines = long(CLOSES).astype({"timestamp": str}).to_json(orient="records", lines=True)
    path = saved(f'{{"status": "connected"}}\n{lines}{{"status": "closed"}}\n', "log.jsonl")
    assert_read(path, CLOSES)
    assert "2 rows with no time" in hf.read_panel(path)["AAPL"].attrs["detected"]


@pytest.mark.parametrize("name", ["{}.csv", "{}_2024.csv", "2024/{}.csv", "{}/2024-07.csv"])
@pytest.mark.parametrize("symbols", ["0700.HK 2020.HK", "1928.HK 2020.HK", "2330 2002 1101", "200012 600000", "2002 X"])
def test_codes_that_look_like_dates(saved, tmp_path, name, symbols):
    table = wide(*symbols.split())
    for symbol, prices in table.items():
        saved(prices.rename("close"), name.format(symbol))
    assert_read(tmp_path, table)


def test_an_identifier_outlasts_a_ticker(saved):
    table = wide("11111", "22222")
    rows = long(table, "permno")
    rows["ticker"] = np.where(rows["permno"] == "22222", "ZZZ", np.where(rows["timestamp"] < "2024-08", "OLD", "NEW"))
    with pytest.warns(hf.SuspectPriceWarning, match="'ticker' changes from 'OLD' to 'NEW'"):
        assert hf.read_prices(saved(rows), symbol="11111").to_dict() == table["11111"].to_dict()
    assert list(hf.read_panel(saved(rows))) == ["OLD", "ZZZ", "NEW"]


RECORDS = {symbol: [{"t": str(at), "c": price} for at, price in own.items()] for symbol, own in CLOSES.items()}
COLUMNS = {"timestamp": TIMES.astype(str).tolist(), "indicators": {"quote": [{"close": CLOSE.tolist()}]}}
ORIENTS = ("columns", "index", "split", "table")
ENVELOPES = {
    "under a key": {"ticker": "AAPL", "count": 316, "results": RECORDS["AAPL"], "status": "OK"},
    "a list of answers": [{"symbol": symbol, "candles": own} for symbol, own in RECORDS.items()],
    "by symbol": {"bars": RECORDS, "next": None},
    "by stamp": {"Meta Data": {"2. Symbol": "AAPL"}, "Series": {str(at): {"4. close": x} for at, x in CLOSE.items()}},
    "by column": {"chart": {"result": [{"meta": {"symbol": "AAPL"}} | COLUMNS], "error": None}},
    "lists": {"symbol": "AAPL", "data": {"candles": [[str(at), *row] for at, *row in bars(1).itertuples()]}},
    **{orient: json.loads(CLOSES.to_json(orient=orient, date_format="iso")) for orient in ORIENTS},
}


@pytest.mark.parametrize("kind", ENVELOPES)
def test_json_in_an_envelope(saved, kind):
    text = json.dumps(ENVELOPES[kind], indent=1)
    assert_read(saved(text, "answer.json"), CLOSES[[name for name in CLOSES if name in text]])


def test_json_with_two_kinds_of_rows_asks_which(saved):
    quotes = [{"t": each["t"], "bid": 1.0, "ask": 2.0} for each in RECORDS["AAPL"]]
    path = saved(json.dumps({"trades": RECORDS["AAPL"], "quotes": quotes}))
    with pytest.raises(hf.InputError, match="'trades', 'quotes'"):
        hf.read_prices(path)
    layout = hf.Layout(columns={"time": "t", "price": "c"}, records="trades")
    assert hf.read_prices(path, layout=layout).to_dict() == CLOSE.to_dict()
    nested = '[{"a":' * 40 + json.dumps(RECORDS["AAPL"]) + "}]" * 40
    assert hf.read_prices(saved(nested)).to_dict() == CLOSE.to_dict()
    with pytest.raises(hf.InputError, match="nested too deeply"):
        hf.read_prices(saved('{"a":' * 100_000 + "1" + "}" * 100_000))


def test_any_arrow_stream(tmp_path):
    rows = pa.Table.from_pandas(long(CLOSES))
    assert_market(hf.read_panel(rows.to_reader(100)), CLOSES)
    assert_read(dataset.dataset(rows), CLOSES)
    assert_read(pytest.importorskip("polars").from_arrow(rows).lazy(), CLOSES)
    assert_read(pytest.importorskip("duckdb").from_arrow(rows).filter("close > 0"), CLOSES)


@pytest.mark.parametrize("partitions", [["date"], ["symbol", "date"], ["date", "symbol"]])
def test_what_is_not_asked_for_is_not_opened(tmp_path, partitions):
    rows = long(pd.concat([CLOSES, CLOSES.shift(28, "D")]))
    rows.assign(date=rows["timestamp"].dt.date.astype(str)).to_parquet(tmp_path, partition_cols=partitions)
    for path in tmp_path.rglob("*.parquet"):
        if "symbol=MSFT" in str(path) or "2024-08-2" in str(path):
            path.write_text("damaged\n" * 3)
    found = hf.read_panel(tmp_path, symbols=["AAPL"], start="2024-07-30", end="2024-07-31")
    assert_market(found, CLOSES.loc["2024-07-30":"2024-07-31", ["AAPL"]])


def test_rows_that_are_not_asked_for_are_not_read(saved, tmp_path):
    rows = long(CLOSES).sort_values("symbol", kind="stable").astype({"close": str})
    rows.loc[rows["symbol"] == "MSFT", "close"] = "damaged"
    rows.to_parquet(tmp_path / "long.parquet", row_group_size=100)
    for path in (saved(rows, index=False), tmp_path / "long.parquet"):
        assert_market(hf.read_panel(path, symbols=["AAPL"], start="2024-08-01"), CLOSES.loc["2024-08":, ["AAPL"]])
        with pytest.raises(hf.InputError, match="option start"):
            hf.read_prices(path, symbol="AAPL", start="2025-01-01")
        with pytest.raises(hf.InputError, match="option start"):
            hf.read_panel(path, symbols=["AAPL"], end="2024-07-28")


@pytest.mark.parametrize(
    "stamps",
    [
        {"date": TIMES.date, "time": (TIMES - TIMES.normalize()).astype(str)},
        {"year": TIMES.year, "month": TIMES.month, "day": TIMES.day, "hour": TIMES.hour, "minute": TIMES.minute},
        {"date": TIMES.date, "time": [each.isoformat() for each in TIMES - TIMES.normalize()]},
        {"year": TIMES.year, "month": TIMES.month, "day": TIMES.day, "time": TIMES.time},
        {"date": TIMES.date, "hour": TIMES.hour, "minute": TIMES.minute, "second": 0},
        *(
            {"t": TIMES.strftime(form)}
            for form in ("%d/%b/%Y:%T", "%Y-%b-%d %R", "%B %d, %Y at %I:%M %p", "%b-%d-%Y %R", "%c", "%T %F")
        ),
    ],
    ids=lambda stamps: " ".join(stamps),
)
def test_more_ways_to_write_a_time(saved, stamps):
    assert_read(saved(pd.DataFrame(stamps | {"close": CLOSE.array}), index=False), {"prices": CLOSE})


@pytest.mark.parametrize(
    ("parts", "endings"), [(1, [""]), (2, ["", "+"]), (4, "0257"), (8, "01235678")], ids=["whole", "halves", "4", "8"]
)
@pytest.mark.parametrize("mark", "'-")
def test_prices_in_32nds(saved, parts, endings, mark):
    units = (CLOSE * 32 * parts).round().astype(int)
    text = units.map(lambda unit: f"{unit // parts // 32}{mark}{unit // parts % 32:02}{endings[unit % parts]}")
    assert_read(saved(text.rename("close")), {"prices": units / 32 / parts})


def test_swiss_thousands_are_not_32nds(saved):
    points = (CLOSE * 110).round()
    assert_read(saved(points.map(lambda x: f"{x:,.0f}".replace(",", "'")).rename("close")), {"prices": points})


@pytest.mark.parametrize("gap", [np.nan, 0])
def test_quotes_that_give_one_side_at_a_time(saved, gap):
    kind = np.append(2, np.random.default_rng(1).integers(0, 3, len(TIMES) - 1))
    quotes = pd.DataFrame({"bid": (CLOSE - 0.5).where(kind != 0), "ask": (CLOSE + 0.5).where(kind != 1)}).round(4)
    assert_read(saved(quotes.fillna(gap)), {"prices": quotes.ffill().mean(axis=1)})


def test_an_error_names_the_line_among_titles_gaps_and_quoted_breaks(saved):
    lines = long(CLOSES).assign(note="x").to_csv(index=False).splitlines()
    lines[5] = lines[5].replace("x", '"two\nlines"')
    for bad, message in (("5", "at line 204"), (f"{TIMES[9]},AAPL,oops,x", "'oops'.*on line 204")):
        with pytest.raises(hf.InputError, match=message):
            hf.read_panel(saved("\n".join(["Prices", *lines[:100], "", *lines[100:200], bad, *lines[200:]])))


@pytest.mark.parametrize(
    "arrange",
    [
        lambda rows: rows,
        lambda rows: rows.sort_values("symbol", kind="stable"),
        lambda rows: rows.assign(timestamp=rows["timestamp"].dt.tz_localize("America/New_York").astype(str)),
    ],
)
@pytest.mark.parametrize("zone", [None, "Europe/London"])
def test_a_flat_market_has_the_rows_of_each_asset(arrange, zone):
    rows = arrange(TWO.rename_axis(columns=["symbol", None]).stack(0).reset_index().drop(index=[3, 8]))
    flat = read_market(rows, Wanted(tz=zone))
    tables = {symbol: ticks.table for symbol, ticks in read_assets(rows, Wanted(tz=zone)).items()}
    whole = pd.concat(tables.values())
    assert (flat.symbols, str(flat.zone)) == (list(tables), str(whole.index.tz))
    np.testing.assert_equal(
        [flat.stamps, flat.columns], [whole.index.asi8, {name: whole[name].values for name in whole}]
    )
    assert flat.offsets.tolist() == [0, len(TIMES) - 1, 2 * len(TIMES) - 2]


def test_among_thousands_of_closes_four_that_look_like_a_bar_are_still_assets():
    times = pd.date_range("2024-07-08 09:30", periods=27, freq="15min", name="time")
    prices = 100 * np.exp(np.random.default_rng(1).normal(0, 2e-3, (27, 400)).cumsum(axis=0))
    for first in (100, 300):
        bar = prices[:, first : first + 4]
        bar[1:, 0] = bar[:-1, 3]
        bar[:, 1] = bar[:, [0, 3]].max(axis=1) + 0.01
        bar[:, 2] = bar[:, [0, 3]].min(axis=1) - 0.01
    assert len(hf.read_panel(pd.DataFrame(prices, times, [f"S{number}" for number in range(400)]))) == 400
