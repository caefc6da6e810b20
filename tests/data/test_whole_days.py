"""A day has all its returns, and whatever is left out or cannot be a return is told."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hfboot as hf


def walk(times, seed=0, size=5e-4):
    return pd.Series(100 * np.exp(np.random.default_rng(seed).normal(0, size, len(times)).cumsum()), times)


def on_days(*spans, step="min", first="2024-07-08", days=5):
    dates = pd.bdate_range(first, periods=days)
    parts = [
        pd.date_range(f"{date:%F} {start}", f"{date:%F} {end}", freq=step) for date in dates for start, end in spans
    ]
    return pd.DatetimeIndex(np.concatenate(parts))


PRICES = walk(on_days(("09:30", "16:00")))


@pytest.mark.parametrize(
    ("start", "end", "options", "count"),
    [
        ("09:30:00.1", "15:59:59.9", {"hours": "09:30-16:00"}, 78),
        ("09:31:10", "15:58:00", {"calendar": "XNYS"}, 78),
        ("09:30:00.1", "15:59:59.9", {}, 78),
        ("09:34:10", "15:56:00", {"hours": "09:30-16:00"}, 76),
    ],
)
def test_ticks_just_inside_the_bells_give_the_whole_day(start, end, options, count):
    prices = walk(on_days((start, end), step="700ms", days=2), size=3e-5)
    days = hf.intraday_returns(prices, **options)
    assert days.lengths.tolist() == [count] * 2
    if count == 78:
        assert_allclose(days[1].sum(), np.log(prices.iloc[-1] / prices["2024-07-09"].iloc[0]))


def test_bars_stamped_at_their_end_use_their_opens():
    coarse = PRICES[PRICES.index.minute % 5 == 0]
    closes, opens = (each.between_time("09:35", "16:00") for each in (coarse, coarse.shift()))
    assert_allclose(list(hf.intraday_returns(closes, calendar="XNYS", opens=opens)), list(hf.intraday_returns(PRICES)))


def test_hours_take_breaks_and_a_night_session():
    times = pd.date_range("2024-07-08 20:00", "2024-07-10 16:00", freq="min")
    prices = pd.Series(np.exp(1e-6 * np.arange(len(times))), times)
    hours = "21:00-01:00, 09:00-10:15,10:30-11:30,13:30-15:00"
    days = hf.intraday_returns(prices, hours=hours)
    assert (days.dates.astype(str).tolist(), days.lengths.tolist()) == (["2024-07-09", "2024-07-10"], [48 + 45] * 2)
    assert_allclose(list(days), 5e-6)
    assert len(hf.clean_trades(prices, hours=hours).prices) == 2 * (465 + 4)


def test_coarse_bars_can_be_taken_as_they_are():
    hourly = walk(on_days(("09:30", "15:30"), step="h"))
    assert_allclose(hf.intraday_returns(hourly, None)[0], np.diff(np.log(hourly[:7])))
    assert hf.intraday_returns(PRICES, None).lengths.tolist() == [78] * 5
    with pytest.warns(hf.HfbootWarning, match="a step of 60min"):
        hf.intraday_returns(hourly)


@pytest.mark.parametrize("span", [("10:00", "12:00"), ("18:00", "19:00")])
@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_a_session_that_the_calendar_lacks_is_named(span, zone):
    times = PRICES.index.append(on_days(span, first="2024-07-04", days=1)).sort_values().tz_localize(zone)
    with pytest.warns(hf.HfbootWarning, match=r"Some dates.*XNYS.*: 1 \(2024-07-04\)"):
        assert len(hf.intraday_returns(walk(times), calendar="XNYS")) == 5


def test_one_day_at_the_end_of_a_calendar():
    calendars = pytest.importorskip("exchange_calendars")
    last = calendars.get_calendar("XSHG", end=type(calendars.get_calendar("XSHG")).bound_max()).sessions[-1]
    assert len(hf.intraday_returns(walk(on_days(("09:30", "15:00"), first=last, days=1)), calendar="XSHG")) == 1


@pytest.mark.parametrize(
    ("rows", "factor", "message"),
    [
        (slice(65, 66), 0.01, "2024-07-08 10:35:00.*slip of units.*--clean"),
        (slice(65, 66), 1.3, "2024-07-08 10:35:00.*bad price"),
        (slice(65, None), 0.5, "2024-07-08 10:35:00.*split, a futures roll"),
        (slice(-1, None), 0.09, "2024-07-12 16:00:00.*cut off"),
        (slice(None, None, 3), 3, "mix several assets"),
        (slice(None, None, 3), 1.0125, "mix two assets"),
    ],
)
@pytest.mark.filterwarnings("ignore::hfboot.SplitWarning")
def test_returns_that_no_market_makes(rows, factor, message):
    prices = PRICES.copy()
    prices.iloc[rows] *= factor
    with pytest.warns(hf.HfbootWarning, match=message):
        hf.intraday_returns(prices)


def test_a_real_jump_and_a_wide_bounce_pass_in_silence():
    jumped = PRICES * np.where(np.arange(len(PRICES)) > 65, 1.08, 1)
    penny = pd.Series(np.random.default_rng(0).choice([0.5, 0.51], len(PRICES)), PRICES.index)
    assert [len(hf.intraday_returns(prices)) for prices in (jumped, penny)] == [5, 5]


def test_sizes_past_a_limit(monkeypatch):
    assert hf.intraday_returns(PRICES, count=10**20).lengths.tolist() == [390] * 5
    assert not hf.intraday_returns(PRICES, ticks=10**20).lengths.any()
    monkeypatch.setattr("hfboot._base.memory.total_memory", lambda: 2**28)
    with pytest.raises(hf.InputError, match="714 MB of memory, and there are 256 MB"):
        hf.intraday_returns(PRICES, "10ms")


def test_assets_on_different_clocks_are_never_paired():
    def covariance(y, x):
        return hf.measures.realized_covariance(hf.intraday_returns(y), hf.intraday_returns(x))

    local = PRICES.tz_localize("America/New_York")
    assert_allclose(covariance(PRICES, local), covariance(local, local.tz_convert("UTC")))
    for market in (local.tz_convert("UTC"), local.tz_convert("UTC").tz_localize(None)):
        with pytest.raises(hf.InputError, match="240 minutes apart"):
            covariance(PRICES, market)
    with pytest.raises(hf.InputError, match="hours differ"):
        covariance(walk(PRICES.index, seed=1), local.tz_convert("UTC"))
