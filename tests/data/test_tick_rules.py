"""What each rule removes, and how that is counted and told."""

import dataclasses
import json
import pickle

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from tick_samples import RAW, at, frame, market, removed

import hfboot as hf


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
    with pytest.warns(hf.TickWarning, match="1 in all, have an unknown sale condition, among 'é'"):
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
    with pytest.warns(hf.TickWarning, match="1 in all, are crossed"):
        cleaned = hf.TickRules().clean(quotes=quotes)
    assert removed(cleaned, "quotes") == {"crossed": 1, "over 50 times the day's median spread": 1}
    with pytest.warns(hf.TickWarning, match="1 in all, are crossed"):
        matched = hf.match_quotes(frame(price=[10.0, 10.0, 10.0]), quotes)
    assert matched["bid"].tolist() == [10, 10, 10]
    assert matched.attrs["removed_quotes"] == {"crossed": 1}


def test_a_symbol_or_a_day_with_no_quotes():
    trades, quotes = market(count=300, days=2)
    quotes = quotes.query("symbol == 'A'").loc[:"2024-07-01"]
    with pytest.warns(hf.TickWarning, match="trades of 'B', 'A', 900 in all, have no quotes"):
        matched = hf.match_quotes(trades, quotes)
    assert matched["bid"].notna().tolist() == [False] * 600 + [True] * 300 + [False] * 300
    with pytest.warns(hf.TickWarning, match="no quotes .* by their neighbours alone"):
        assert set(hf.TickRules().clean(trades, quotes).trades["symbol"]) == {"A", "B"}


def test_quotes_in_another_unit_are_noticed():
    trades, quotes = market(count=300)
    with pytest.warns(hf.TickWarning, match="one clock and one unit"):
        hf.TickRules().clean(trades, quotes.assign(bid=quotes["bid"] * 100, ask=quotes["ask"] * 100))


def test_the_rules_survive_json_and_pickle():
    rules = hf.TickRules(conditions={"F", "@"}, outliers=np.False_)
    assert (
        hf.TickRules(**json.loads(json.dumps(dataclasses.asdict(rules)))) == rules == pickle.loads(pickle.dumps(rules))
    )
