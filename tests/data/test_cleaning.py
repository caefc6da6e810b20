import numpy as np
import pandas as pd
import pytest

import hfboot as hf

TIMES = pd.date_range("2024-07-03 10:00", periods=300, freq="s")
MID = 100 + 0.01 * np.random.default_rng(1).integers(-2, 3, 300).cumsum()
QUOTES, TRADES = pd.DataFrame({"bid": MID - 0.05, "ask": MID + 0.05}, TIMES), pd.Series(MID + 0.01, TIMES)


def removed(cleaned):
    return {rule: count for rule, count in cleaned.removed.items() if count}


def test_clean_data_loses_nothing_even_on_one_tick():
    assert (
        removed(hf.clean_quotes(QUOTES))
        == removed(hf.clean_trades(TRADES, QUOTES))
        == removed(hf.clean_trades(TRADES))
        == {}
    )
    assert removed(hf.clean_trades(0 * TRADES + 5)) == {}
    assert hf.clean_quotes(QUOTES).prices.to_numpy() == pytest.approx(MID)


@pytest.mark.parametrize(
    ("bid", "ask", "rule"),
    [
        (np.nan, 100, "missing"),
        (0, 100, "zero"),
        (-1, 100, "negative"),
        (100.01, 100, "with a negative spread"),
        (97, 103, "with 50 times the day's median spread"),
        (102, 102.1, "10 deviations from the local median"),
    ],
)
def test_each_rule_for_quotes(bid, ask, rule):
    quotes = QUOTES.copy()
    quotes.iloc[150] = bid, ask
    cleaned = hf.clean_quotes(quotes)
    assert removed(cleaned) == {rule: 1}
    assert TIMES[150] not in cleaned.prices


@pytest.mark.parametrize(
    ("price", "half_spread", "rule"),
    [
        (0, 0.05, "zero"),
        (-5, 0.05, "negative"),
        (MID[150] + 0.26, 0.05, "2 spreads outside the quotes"),
        (510, 90, "5 times the day's median"),
        (510, None, "5 times the day's median"),
        (102, 1, "10 deviations from the local median"),
        (102, None, "10 deviations from the local median"),
    ],
)
def test_each_rule_for_trades(price, half_spread, rule):
    quotes = half_spread and pd.DataFrame({"bid": MID - half_spread, "ask": MID + half_spread}, TIMES)
    assert removed(hf.clean_trades(TRADES.mask(TIMES[150] == TIMES, price), quotes)) == {rule: 1}


def test_hours_are_on_the_exchanges_clock():
    cleaned = hf.clean_quotes(QUOTES.tz_localize("UTC"), hours="06:01-16:00", tz="America/New_York")
    assert removed(cleaned) == {"outside the hours": 60}
    with pytest.raises(hf.InputError, match="No row is left"):
        hf.clean_quotes(QUOTES, hours="01:00-02:00")


def test_every_raw_tick_is_kept_or_counted(real_data):
    trades, quotes = (real_data / "highfrequency" / f"{kind}_raw.csv.gz" for kind in ("trades", "quotes"))
    with pytest.warns(hf.ConditionWarning, match="325 of the clean prices"):
        clean_trades = hf.clean_trades(trades, quotes)
    for cleaned, path in ((hf.clean_quotes(quotes), quotes), (clean_trades, trades)):
        assert len(cleaned.prices) + sum(cleaned.removed.values()) == len(pd.read_csv(path))
        assert 150 < cleaned.prices.min() < cleaned.prices.max() < 165


def test_prices_that_pass_through_zero_are_not_removed_in_silence():
    times = pd.date_range("2024-07-03 10:00", periods=200, freq="min")
    with pytest.warns(hf.LeftOutWarning, match="100 of 200 prices are negative"):
        hf.clean_trades(pd.Series(np.linspace(3, -3, 200), times))
    assert hf.clean_trades(pd.Series(np.tile([5.0, 5.1, 5.0, -1], 50), times)).removed["negative"] == 50
