"""Bars of time, of trades and of volume."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import ticks as twin
from support import assert_mean
from tick_samples import at, frame, market, seeded, seeds, walk

import hfboot as hf
from hfboot._base.errors import collecting_warnings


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


def test_bars_of_time_start_at_the_open_and_hold_the_bell():
    trades = frame(price=[9, 1, 2, 3, 4, 5], size=10).set_axis(at([-1, 0, 3599, 3600, 23_399, 23_400]))
    bars = hf.tick_bars(trades, "1h", hours="09:30-16:00")
    assert bars.index.equals(at([0, 3600, 21_600]))
    assert bars.to_numpy().tolist() == [[1, 2, 1, 2, 20, 1.5, 2], [3, 3, 3, 3, 10, 3, 1], [4, 5, 4, 5, 20, 4.5, 2]]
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


def test_a_bar_with_no_volume_or_an_unknown_size_has_no_weighted_price():
    trades = frame(price=[0.1, 0.1, 0.1, 2, 3, 4], size=[1, 1, 1, 0, np.nan, 5]).set_axis(at([0, 1, 2, 60, 120, 121]))
    assert_array_equal(hf.tick_bars(trades)["vwap"], [0.1, np.nan, np.nan])
    assert "vwap" not in hf.tick_bars(trades[["price"]])


def test_what_is_not_trades():
    cleaned = hf.TickRules().clean(*market(count=30))
    with pytest.raises(TypeError, match=r"Pass its \.trades"):
        hf.tick_bars(cleaned)
    with pytest.raises(hf.InputError, match="pass the quotes to load_days"):
        hf.tick_bars(cleaned.quotes)
