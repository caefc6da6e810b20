"""The tick rules, the match and the bars, against their twins and on each kind of bad input."""

import dataclasses
import json
import pickle

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from reference import ticks as twin
from support import assert_mean

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from hfboot.cli import main

OPEN = pd.Timestamp("2024-07-01 09:30")
RAW = hf.TickRules(merge=None, merge_quotes=None, outliers=False)
seeded = settings(max_examples=12)
seeds = st.integers(0, 2**32)


def at(seconds):
    return pd.DatetimeIndex(OPEN + pd.to_timedelta(np.asarray(seconds), "s"), name="time").as_unit("ns")


def frame(**columns):
    return pd.DataFrame(columns, at(range(max(np.size(values) for values in columns.values()))))


def walk(random, count):
    """Stamps with repeats, and prices in cents with flat spells, a jump and bad prints."""
    stamps = np.sort(random.integers(2 * count, size=count))
    steps = random.choice([-1, 0, 1, 40], count, p=[0.1, 0.79, 0.1, 0.01])
    return stamps, 10_000 + steps.cumsum() + random.integers(-30, 30, count) * (random.random(count) < 0.03)


def removed(cleaned, kind="trades"):
    return {rule: count for rule, count in cleaned.removed[kind].sum().items() if count}


def market(symbols=("A", "B"), count=3000, days=1):
    """Trades and quotes in time order, of which every hundredth trade is a late report at a bad price."""
    random = np.random.default_rng(1)
    trades, quotes = [], []
    for symbol in symbols:
        times = at(np.sort(random.integers(23_400, size=(days, count)) + 86_400 * np.arange(days)[:, None]).ravel())
        bid = (10_000 + random.integers(-1, 2, len(times)).cumsum()) / 100
        is_late = np.arange(len(times)) % 100 == 50
        price = (bid + random.choice([0, 0.02], len(times)) + 0.06 * is_late).round(2)
        own = {"price": price, "size": 100.0, "ex": random.choice(["N", "P"], len(times))}
        trades.append(pd.DataFrame({"symbol": symbol, **own, "cond": np.where(is_late, "Z", "@")}, times))
        own = {"bid": bid, "ask": (bid + 0.02).round(2), "bid_size": 3.0, "ask_size": 5.0}
        quotes.append(pd.DataFrame({"symbol": symbol, **own}, times))
    return [pd.concat(parts).sort_index(kind="stable") for parts in (trades, quotes)]


# The kernels


@seeded
@given(seeds, st.integers(1, 300), st.sampled_from(["median", "volume", "last"]), st.sampled_from([1, 50]))
def test_merged_stamps(seed, count, how, crowding):
    random = np.random.default_rng(seed)
    stamps, cents = walk(random, count)
    stamps //= crowding
    sizes = random.integers(1, 9, count)
    rules = hf.TickRules(merge=how, outliers=False)
    found = rules.clean(pd.DataFrame({"price": cents / 100, "size": sizes}, at(stamps))).trades
    assert_allclose(found * [100, 1], twin.merged(stamps, cents, sizes, how), rtol=1e-13)
    assert found.index.equals(at(np.unique(stamps)))


@seeded
@given(seeds, st.integers(1, 400), st.sampled_from([1, 1e-2, 1e-9]))
def test_outliers_in_any_unit(seed, count, unit):
    cents = walk(np.random.default_rng(seed), count)[1]
    found = hf.TickRules().clean(frame(price=cents * unit)).trades
    assert found.index.equals(at(np.flatnonzero(~twin.outliers(cents))))


def test_a_bad_print_goes_and_a_jump_stays():
    prices = 100 + np.resize([0, 0.01], 300) + 5 * (np.arange(300) >= 200)
    prices[[50, 51, 120]] = 101, 101, 1e300
    found = hf.TickRules().clean(frame(price=prices)).trades
    assert found.index.equals(at(np.delete(np.arange(300), [50, 51, 120])))


@seeded
@given(seeds, st.sampled_from(["both sides", "one side", "stale"]))
def test_the_best_bid_and_offer(seed, feed):
    random = np.random.default_rng(seed)
    count = 400
    mid = 1000 + (random.integers(-9, 10, count).cumsum() if feed == "stale" else 0)
    prices = mid + random.integers(1, 5, (2, count)) * [[-1], [1]]
    if feed == "one side":
        prices[random.integers(2, size=count), np.arange(count)] = 0
    prices = prices * random.choice([1, 0, np.nan], prices.shape, p=[0.9, 0.05, 0.05])
    names = ["ex", "bid", "ask", "bid_size", "ask_size"]
    columns = [random.choice(list("NPQZ"), count), *prices, *random.integers(1, 9, (2, count))]
    with collecting_warnings() as said:
        found = RAW.clean(quotes=frame(**dict(zip(names, columns, strict=True)))).quotes
    assert any("often cross" in str(each) for each in said) == (feed == "stale")
    best = twin.best_quotes(zip(*columns, strict=True), feed != "one side", crossing_expires=feed == "stale")
    assert_array_equal(found, [row for row in best if row and row[0] <= row[1]])


@seeded
@given(seeds, st.integers(2, 200), st.integers(0, 3), st.sampled_from([np.float64, np.float32]))
def test_the_match_and_the_trades_outside_the_quotes(seed, count, delay, kind):
    random = np.random.default_rng(seed)
    quote_stamps = np.sort(random.integers(3, 2 * count, size=count))
    bids = 15_800 + random.integers(-1, 2, count).cumsum()
    asks = bids + random.choice([2, 4], count)
    stamps = np.sort(random.integers(2 * count, size=count))
    cents = bids[twin.prevailing(stamps, quote_stamps)] + random.choice([-9, 0, 1, 1, 2, 2, 4, 9], count)
    trades = pd.DataFrame({"price": (cents / 100).astype(kind)}, at(stamps))
    quotes = pd.DataFrame({"bid": bids / 100, "ask": asks / 100}, at(quote_stamps)).astype(kind)

    places = twin.prevailing(stamps, quote_stamps, delay)
    matched = hf.match_quotes(trades, quotes, delay=f"{delay}s")
    assert_array_equal(matched["ask"], np.where(places < 0, np.nan, quotes["ask"].to_numpy()[places]))
    mids = np.where(places < 0, np.nan, (bids + asks)[places] / 2)
    assert_array_equal(matched["direction"], twin.directions(cents, mids))

    with collecting_warnings():
        cleaned = hf.TickRules(merge=None, merge_quotes=None).clean(trades, quotes)
    kept = ~twin.outliers(bids + asks)
    is_outside = twin.outside(cents, twin.prevailing(stamps, quote_stamps[kept]), bids[kept], asks[kept])
    assert cleaned.removed["trades", "a spread outside the quotes"].item() == is_outside.sum()


@seeded
@given(seeds, st.integers(1, 200), st.sampled_from(["ticks", "volume"]), st.integers(1, 30))
def test_bars_of_trades_and_of_volume(seed, count, option, least):
    random = np.random.default_rng(seed)
    stamps, cents = walk(random, count)
    sizes = random.integers(1, 9, count)
    found = hf.tick_bars(pd.DataFrame({"price": cents, "size": sizes}, at(stamps)), **{option: least})
    expected = twin.bars(stamps, cents, sizes, sizes if option == "volume" else np.ones(count), least)
    assert_array_equal(found, expected[:, 1:])
    assert found.index.equals(at(expected[:, 0]))


# The rules


@pytest.mark.parametrize(
    ("conditions", "codes", "kept"),
    [
        ("auto", ["", "@F I", "@O X", "4 B", "Z", "@  T", None], [0, 1, 2, 6]),
        ("auto", ["1", "20000020", "2000", "20100200", "80000001", "4a00"], [0, 1, 4]),
        ("auto", [1, 20000020, 2000, 20100200], [0, 1]),
        ("auto", [1, 0x20000020, 0x2000, 0x20100200, 32], [0, 1, 4]),
        ("auto", ["F", "4", "C", "F"], [0, 3]),
        ("auto", [np.nan, np.nan], [0, 1]),
        ("mask", ["1", "F", "20"], [0, 2]),
        ("taq", ["1", "F", "2"], [0, 1]),
        (0x21, ["1", "20", "20000020", "21"], [0, 1, 3]),
        (["", "FI"], ["F I", "F", None, "@"], [0, 2]),
        ([12, 37], [12, 14, 37], [0, 2]),
        (None, ["Z", "??"], [0, 1]),
    ],
)
def test_conditions(conditions, codes, kept):
    cleaned = hf.TickRules(conditions=conditions).clean(frame(price=10.0, cond=codes))
    assert cleaned.trades.index.equals(at(kept))


def test_each_row_is_counted_under_the_first_rule_that_it_breaks():
    trades = frame(
        price=[10, 0, np.nan, 10, 10, 10, 10, 10, 11, 10],
        corr=["00", "08", "00", "08", "00", "00", "00", "00", "00", "00"],
        cond=["@", "Z", "@", "Z", "Z", "é", "@", "@", "@", "@"],
        ex=list("NNNNPNPNNN"),
    ).set_axis(at([-1, 1, 2, 3, 4, 5, 6, 7, 7, 23_400]))
    with pytest.warns(hf.TickWarning, match="1 trade.* unknown sale condition, among 'é'"):
        cleaned = hf.TickRules(exchange="N").clean(trades)
    assert cleaned.removed["trades"].iloc[0].tolist() == [1, 2, 1, 1, 1, 1, 1, 0]
    assert cleaned.trades["price"].tolist() == [10.5, 10]
    assert repr(cleaned).startswith("Kept 2 of 10 trades\n            1  outside the hours")


def test_the_busiest_exchange_is_each_days_by_shares_and_never_the_dealers():
    trades = frame(price=10.0, size=[900, 1, 1, 5, 800, 9, 1], ex=list("DNNPNNP"), cond=list("@@@@Z@@"))
    trades.index = at([0, 1, 2, 3, 4, 86_400, 86_401])
    assert hf.TickRules(exchange="busiest", merge=None).clean(trades).trades["exchange"].tolist() == ["P", "N"]


def test_one_sided_quotes_are_carried_within_a_day_and_a_symbol():
    quotes = frame(symbol=list("ABAAAB"), bid=[9, 5, 0, 10, 0, 0], ask=[0, 0, 11, 0, 12, 6])
    quotes = quotes.assign(bid_size=[1, 2, 0, 3, 0, 0], ask_size=[0, 0, 4, 0, 5, 6])
    cleaned = RAW.clean(quotes=quotes.set_axis(at([0, 1, 2, 3, 86_400, 4])))
    assert cleaned.quotes.to_numpy().tolist() == [["A", 9, 11, 1, 4], ["A", 10, 11, 3, 4], ["B", 5, 6, 2, 6]]
    assert removed(cleaned, "quotes") == {"without both sides": 3}
    assert hf.clean_quotes(quotes.iloc[[0, 2, 3]]).prices.tolist() == [10, 10.5]


def test_a_feed_of_the_best_quotes_is_not_taken_for_each_exchanges_own():
    mid = 100 + np.arange(200) // 2
    is_bid = np.arange(200) % 2 == 0
    quotes = frame(bid=(mid - 1) * is_bid, ask=(mid + 1) * ~is_bid, ex=["P", "P", *"NQ" * 99])
    with pytest.warns(hf.TickWarning, match="taken to be the best bid and offer already"):
        found = hf.TickRules(exchange="N", outliers=False).clean(quotes=quotes).quotes
    assert found.iloc[-1].tolist() == [198, 200]
    assert_frame_equal(found, hf.TickRules(consolidated=True, outliers=False).clean(quotes=quotes).quotes)


@pytest.mark.parametrize(("how", "bid"), [("last", 7), ("median", 8), ("volume", 8.5)])
def test_merged_quotes_keep_the_last_sizes(how, bid):
    quotes = frame(bid=[9, 8, 7], ask=10, bid_size=[5, 2, 1], ask_size=4).set_axis(at([0, 0, 0]))
    assert hf.TickRules(merge_quotes=how).clean(quotes=quotes).quotes.to_numpy().tolist() == [[bid, 10, 1, 4]]


def test_crossed_and_wide_quotes():
    quotes = frame(bid=[10, 10, 10.02, 10.01, 9.4, 9.51, 10], ask=10.01)
    with pytest.warns(hf.TickWarning, match="1 quote.* are crossed"):
        cleaned = hf.TickRules().clean(quotes=quotes)
    assert removed(cleaned, "quotes") == {"crossed": 1, "over 50 times the day's median spread": 1}
    with pytest.warns(hf.TickWarning, match="1 quote.* are crossed"):
        matched = hf.match_quotes(frame(price=[10.0, 10.0, 10.0]), quotes)
    assert matched["bid"].tolist() == [10, 10, 10]
    assert matched.attrs["removed_quotes"] == {"crossed": 1}


def test_a_symbol_or_a_day_with_no_quotes():
    trades, quotes = market(count=300, days=2)
    quotes = quotes.query("symbol == 'A'").loc[:"2024-07-01"]
    with pytest.warns(hf.TickWarning, match="900 trade.* of 'B', 'A' have no quotes"):
        matched = hf.match_quotes(trades, quotes)
    assert matched["bid"].notna().tolist() == [False] * 600 + [True] * 300 + [False] * 300
    with pytest.warns(hf.TickWarning, match="no quotes .* by their neighbours alone"):
        assert set(hf.TickRules().clean(trades, quotes).trades["symbol"]) == {"A", "B"}


def test_quotes_in_another_unit_are_noticed():
    trades, quotes = market(count=300)
    with pytest.warns(hf.TickWarning, match="one clock and one unit"):
        hf.TickRules().clean(trades, quotes.assign(bid=quotes["bid"] * 100, ask=quotes["ask"] * 100))


# The sources


def stored(rows, path):
    rows.to_parquet(path, row_group_size=100) if path.suffix == ".parquet" else rows.to_csv(path)
    return path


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
    with pytest.warns(hf.TickWarning, match="of 'A' came after a later one. The unsorted rows were put in time order"):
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


# From ticks to days


def test_bars_of_time_start_at_the_open_and_hold_the_bell():
    trades = frame(price=[9, 1, 2, 3, 4, 5], size=10).set_axis(at([-1, 0, 3599, 3600, 23_399, 23_400]))
    bars = hf.tick_bars(trades, "1h", hours="09:30-16:00")
    assert bars.index.equals(at([0, 3600, 21_600]))
    assert bars.to_numpy().tolist() == [[1, 2, 1, 2, 20, 2], [3, 3, 3, 3, 10, 1], [4, 5, 4, 5, 20, 2]]
    assert bars.attrs["removed"]["outside the hours"] == 1


@pytest.mark.parametrize(
    ("bars", "sampling"), [({}, {}), ({"ticks": 50}, {"ticks": 1}), ({"volume": 5e3}, {"ticks": 1})]
)
def test_bars_feed_the_range_estimator(bars, sampling):
    trades = hf.TickRules().clean(market(["A"], 8000, days=24)[0]).trades
    candles = hf.tick_bars(trades, **bars)
    days = hf.load_days(candles, stamp="end" if bars else "start", hours="09:30-16:00", **sampling)
    assert_allclose(
        [day.sum() for day in days],
        np.log(trades["price"]).groupby(trades.index.date).agg(lambda own: own.iloc[-1] - own.iloc[0]),
    )
    with collecting_warnings():  # bars of trades have no periodicity
        profile = hf.Profile.fit(days)
    ranges = hf.measures.range_variance(days, profile=profile)
    assert np.std(ranges) < np.std(hf.measures.realized_variance(days))
    assert_mean(ranges / hf.measures.realized_variance(days), 1)


def test_the_loaders_apply_the_rules(tmp_path):
    trades, quotes = market(days=2)
    rules = hf.TickRules(exchange="N", merge="volume")
    cleaned = rules.clean(trades, quotes).trades
    options = {"every": "10s", "hours": "09:30-16:00"}
    with collecting_warnings():
        expected = hf.load_panel(cleaned, **options)
        panel = hf.load_panel(trades, clean=rules, quotes=quotes, symbols=["B", "A"], **options)
        files = [stored(rows, tmp_path / name) for rows, name in ((trades, "t.csv"), (quotes, "q.csv"))]
        days = hf.load_days(files[0], symbol="B", clean=rules, quotes=files[1], **options)
        mids = hf.load_days(quotes, symbol="B", clean=hf.TickRules(), **options)
    assert list(panel.symbols) == ["B", "A"]
    for found in (panel["B"], days):
        assert_array_equal(np.concatenate(list(found)), np.concatenate(list(expected["B"])))
    assert len(mids) == 2


def test_the_rules_survive_json_and_pickle():
    rules = hf.TickRules(conditions={"F", "@"}, outliers=np.False_)
    assert (
        hf.TickRules(**json.loads(json.dumps(dataclasses.asdict(rules)))) == rules == pickle.loads(pickle.dumps(rules))
    )


def test_the_command_and_analyze_count_what_was_removed(tmp_path, capsys):
    trades = market(days=2)[0]
    path = str(stored(trades, tmp_path / "t.csv"))
    common = ["--seed", "1", "--resamples", "39", "--workers", "1", "--questions", "variance", "--hours", "09:30-16:00"]
    out = tmp_path / "days.json"
    main(
        [
            "report",
            path,
            "--symbol",
            "A",
            "--conditions",
            "@,F",
            "--clean",
            "--merge",
            "last",
            "--out",
            str(out),
            *common,
        ]
    )
    assert "60 with an irregular condition" in "".join(capsys.readouterr())
    assert '"merge": "last"' in out.read_text()
    main(["report", path, "--tick-rules", "--out", f"{tmp_path}/parts/", *common])
    assert len(list((tmp_path / "parts").glob("part-*"))) == 2
    with collecting_warnings():
        report = hf.analyze(trades, clean=hf.TickRules(), questions="variance", n_resamples=39, rng=1)
    assert "Rows: 12,000, of which these were left out: 120 with an irregular condition" in report.summary()


@pytest.mark.parametrize("kind", ["frame", "csv"])
def test_the_released_rules_point_to_these_only_where_conditions_matter(kind, tmp_path):
    trades = market(["A"])[0].iloc[:, 1:]
    source = trades if kind == "frame" else stored(trades, tmp_path / "t.csv")
    with pytest.warns(hf.ConditionWarning, match="irregular sale condition.* TickRules"):
        found = hf.clean_trades(source)
    assert_array_equal(found.prices, hf.clean_trades(trades["price"]).prices)
    with pytest.warns(hf.ConditionWarning):
        hf.load_days(source, clean=True, hours="09:30-16:00")
    harmless = trades.assign(price=trades["price"].where(trades["cond"] == "@", 1e4))
    hf.clean_trades(harmless if kind == "frame" else stored(harmless, tmp_path / "t.csv"))
