"""The simulated market agrees with its own truth, and is read as a vendor's bars would be."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import assert_mean, python

import hfboot as hf

MARKET = hf.simulate.market(160, ["INDEX", "CHIPS", "RETAIL"], rng=1)
PRICES = ["open", "high", "low", "close"]


def test_a_symbol_is_the_same_in_any_company_and_another_seed_differs():
    alone = hf.simulate.market(160, "CHIPS", rng=MARKET.seed)
    assert_array_equal(alone.ohlcv[0], MARKET.ohlcv[1])
    assert not np.allclose(hf.simulate.market(160, "CHIPS", rng=2).log_prices, alone.log_prices)


def test_the_dates_are_those_of_the_exchange():
    from hfboot.simulate._exchange import last_sessions, minutes_open

    calendar = pytest.importorskip("exchange_calendars").get_calendar("XNYS", start="2020-07-01", end="2024-06-28")
    dates = last_sessions(1005)
    assert_array_equal(dates, calendar.sessions.to_numpy("M8[D]"))
    assert_array_equal(minutes_open(dates), (calendar.closes - calendar.opens).dt.total_seconds() / 60)


def test_the_true_returns_have_the_stated_variance():
    diffusion = np.diff(MARKET.log_prices) - MARKET.jumps
    for asset in range(3):
        assert_mean((diffusion[asset] ** 2).sum(axis=1) / MARKET.integrated_variance[asset], 1)


def test_the_ranges_are_those_of_a_brownian_motion():
    high, low = MARKET.ohlcv[1, :, :200, 1], MARKET.ohlcv[1, :, :200, 2]
    ranges = np.log(high / low) / np.sqrt(MARKET.variances[1, :, :200])
    # Rounding and the spread widen a range a little.
    assert 1 < ranges[MARKET.jumps[1, :, :200] == 0].mean() / np.sqrt(8 / np.pi) < 1.03


def test_longer_bars_are_made_of_the_minutes_and_priced_in_cents():
    minutes = MARKET.bars("1min")
    rules = {"open": "first", "high": "max", "low": "min", "close": "last", "volume": "sum"}
    expected = minutes.groupby(["symbol", minutes["time"].dt.floor("15min")], sort=False).agg(rules).reset_index()
    pd.testing.assert_frame_equal(MARKET.bars("15min"), expected)
    assert minutes[PRICES].equals(minutes[PRICES].round(2))
    assert minutes["high"].equals(minutes[PRICES].max(axis=1))
    assert minutes["low"].equals(minutes[PRICES].min(axis=1))


def test_the_loader_finds_the_session_the_half_day_the_nights_and_the_bad_print():
    with pytest.warns(hf.IrregularDayWarning, match="RETAIL.*2024-06-18"):
        panel = hf.load_panel(MARKET.bars())
    assert (panel.session.calendar, panel.session.stamp) == ("XNYS", "start")
    assert [flag for flag in panel["RETAIL"].flags if flag] == ["half day", "bad price mended"]
    assert_allclose(panel.overnight[:, 1:], MARKET.log_prices[:, 1:, 0] - MARKET.log_prices[:, :-1, -1], atol=1e-3)
    assert (MARKET.bars()["close"] != MARKET.bars(bad_print=False)["close"]).sum() == 1


def test_earnings_come_each_quarter_with_a_wild_day():
    assert not MARKET.earnings[0].any()
    for earnings in MARKET.earnings[1:]:
        assert set(np.diff(np.flatnonzero(earnings))) == {63}
    changes = np.diff(np.log(MARKET.integrated_variance[1:]))
    after_earnings = changes[MARKET.earnings[1:, 1:]]
    assert after_earnings.mean() > 3 * changes.std() / np.sqrt(len(after_earnings))


def test_the_ticks_follow_the_true_price_and_only_the_late_ones_are_removed():
    trades, quotes = MARKET.ticks("CHIPS", 2)
    middles = (quotes["bid"] + quotes["ask"]).to_numpy() / 2
    assert_allclose(middles[::60], np.exp(MARKET.log_prices[1, -2:, :-1]).ravel(), atol=0.0051)
    assert_array_equal(hf.TickRules().clean(trades, quotes).trades.index, trades.index[trades["condition"] == "@"])
    pd.testing.assert_frame_equal(MARKET.ticks("CHIPS")[0], trades.loc["2024-06-28"])


def test_the_arrays_need_no_pandas(tmp_path):
    python("import sys, hfboot as hf; hf.simulate.market(2); assert 'pandas' not in sys.modules", tmp_path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.simulate.market(1006), "1,005 days at most"),
        (lambda: hf.simulate.market(0), "n_days"),
        (lambda: hf.simulate.market(5, "AAPL"), "CHIPS"),
        (lambda: hf.simulate.market(5, []), "at least one"),
        (lambda: hf.simulate.market(5, ["BANK", "BANK"]), "none twice"),
        (lambda: MARKET.bars("7min"), "divide half an hour"),
        (lambda: MARKET.bars("30s"), "whole minutes"),
        (lambda: MARKET.ticks("BANK"), "RETAIL"),
        (lambda: MARKET.ticks("CHIPS", 161), "at most the market's 160"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(hf.InputError, match=message):
        call()
