import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hfboot as hf

NEW_YORK = {"hours": "09:30-16:00", "tz": "America/New_York"}


def ramp(start, end, every="min", tz=None):
    """Prices whose log rises by 1e-6 a step, so that a return tells how many steps it spans."""
    times = pd.date_range(start, end, freq=every, tz=tz)
    return pd.Series(np.exp(1e-6 * np.arange(len(times))), times)


def clock(days, day):
    return days.times(day).strftime("%H:%M").tolist()


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@given(st.lists(st.integers(0, 3 * 1440), min_size=30, max_size=300, unique=True), st.sampled_from([1, 7, 30]))
def test_returns_equal_a_plain_loops(minutes, every):
    times = pd.Timestamp("2024-07-01") + pd.to_timedelta([600, *minutes], "min")
    prices = pd.Series(np.exp(np.sin(np.arange(len(times)))), times)
    days = hf.intraday_returns(prices, f"{every}min", hours="09:30-16:00")
    inside = prices[~times.duplicated("last")].sort_index().between_time("09:30", "16:00")
    assert days.dates.tolist() == sorted(set(inside.index.date))
    for found, (date, day) in zip(days, inside.groupby(inside.index.date), strict=True):
        grid = pd.date_range(f"{date} 09:30", f"{date} 16:00", freq=f"{every}min")
        sampled = [day[:point].iloc[-1] for point in grid if day.index[0] <= point <= day.index[-1]]
        assert_allclose(found, np.diff(np.log(sampled)), atol=1e-14)


def test_hours_follow_the_exchanges_clock_through_a_change():
    days = hf.intraday_returns(ramp("2024-03-08", "2024-03-12", tz="UTC"), **NEW_YORK)
    assert days.lengths.tolist() == [78] * 4
    assert [days.times(day)[0].tz_convert("UTC").hour for day in range(4)] == [14, 14, 13, 13]
    assert_allclose(np.concatenate(list(days)), 5e-6)


@pytest.mark.parametrize(
    ("start", "end", "hours"), [("2024-03-09", "2024-03-12", 23), ("2024-11-02", "2024-11-05", 25)]
)
def test_a_whole_day_is_as_long_as_its_clock_makes_it(start, end, hours):
    days = hf.intraday_returns(ramp(start, end, tz="America/New_York"), "1h")
    assert days.lengths.tolist() == [24, hours, 24]
    assert_allclose(np.concatenate(list(days)), 60e-6)


def test_a_day_across_midnight_is_named_for_its_close():
    days = hf.intraday_returns(ramp("2024-07-01 17:00", "2024-07-03 16:00"), "1h", hours="17:00-16:00")
    assert days.dates.astype(str).tolist() == ["2024-07-02", "2024-07-03"]
    assert (days.lengths.tolist(), clock(days, 0)[0], clock(days, 0)[-1]) == ([23, 23], "18:00", "16:00")


def test_a_late_start_and_an_early_close_are_not_filled():
    prices = pd.concat([ramp("2024-07-03 08:00", "2024-07-03 08:30"), ramp("2024-07-03 10:02", "2024-07-03 13:00")])
    days = hf.intraday_returns(prices, **NEW_YORK)
    assert (clock(days, 0)[0], clock(days, 0)[-1]) == ("10:10", "13:00")


def test_bars_stamped_at_their_start_are_seen_one_bar_later():
    days = hf.intraday_returns(ramp("2024-07-03 09:30", "2024-07-03 15:55", "5min"), stamp="start", **NEW_YORK)
    assert (len(days[0]), clock(days, 0)[0], clock(days, 0)[-1]) == (77, "09:40", "16:00")


def test_naive_stamps_in_a_repeated_hour_matter_only_within_the_hours():
    prices = ramp("2024-11-02", "2024-11-05")
    assert hf.intraday_returns(prices, **NEW_YORK).lengths.tolist() == [78] * 3
    with pytest.raises(hf.InputError, match="repeats"):
        hf.intraday_returns(prices, tz="America/New_York")


PRICES = ramp("2024-07-03 09:30", "2024-07-03 16:00")


@pytest.mark.parametrize(
    ("prices", "options", "message"),
    [
        (PRICES, {"every": 5}, "with its unit"),
        (PRICES, {"every": "5"}, "with its unit"),
        (PRICES, {"every": "5M"}, "with its unit"),
        (PRICES, {"every": "0min"}, "with its unit"),
        (PRICES, {"every": "25h"}, "longer than the trading day"),
        (PRICES, {"every": "1ns"}, "more coarsely"),
        (PRICES, {"hours": "9-16"}, "hours must be like"),
        (PRICES, {"hours": "09:30-25:00"}, "hours must be like"),
        (PRICES, {"hours": "01:00-02:00"}, "No price falls within"),
        (PRICES, {"stamp": "middle"}, "stamp must"),
        (PRICES, {"calendar": "Wall Street"}, "calendar must name"),
        (PRICES, {"calendar": "XNYS", "hours": "09:30-16:00"}, "not both"),
        (PRICES, {"ticks": 0}, "ticks must"),
        (PRICES[:1], {"opens": PRICES}, "not intraday bars"),
        (PRICES, {"hours": "09:30-12:00,11:00-16:00"}, "hours must be like"),
        (PRICES - 1, {}, "not positive"),
        (PRICES * np.inf, {}, "not positive and finite"),
        (PRICES[:0], {}, "no prices"),
        (ramp("2024-07-01", "2024-07-09", "D"), {}, "one price a day"),
        (PRICES.to_frame(), {}, "Pick its column"),
        (PRICES.reset_index(drop=True), {}, "indexed by time"),
    ],
)
def test_bad_input(prices, options, message):
    with pytest.raises((hf.InputError, TypeError), match=message):
        hf.intraday_returns(prices, **options)


def test_real_bars(real_data):
    days = hf.intraday_returns(
        hf.read_prices(real_data / "long/spy_ask_5min_2017_2019.csv.gz"), stamp="start", **NEW_YORK
    )
    assert (len(days), sum(days.times(day)[-1].hour == 13 for day in range(len(days)))) == (561, 5)
    day = np.argmax([np.abs(returns).max() for returns in days])
    assert str(days.times(day)[np.abs(days[day]).argmax()]) == "2018-12-19 14:05:00-05:00"


@pytest.mark.filterwarnings("ignore:.*no session in the calendar")
def test_a_calendar_knows_holidays_half_days_and_lunch_breaks():
    days = hf.intraday_returns(ramp("2024-07-02", "2024-07-07", tz="UTC"), calendar="XNYS")
    assert dict(zip(days.dates.astype(str), days.lengths, strict=True)) == {
        "2024-07-02": 78,
        "2024-07-03": 42,
        "2024-07-05": 78,
    }
    days = hf.intraday_returns(ramp("2024-12-23", "2024-12-25"), "30min", calendar="XHKG")
    assert (days.lengths.tolist(), clock(days, 0)[4:6]) == ([11, 5], ["12:00", "13:30"])
    assert_allclose(days[0], 30e-6)


@pytest.mark.filterwarnings("ignore:.*no session in the calendar")
def test_the_first_open_of_each_session_gives_a_day_all_its_returns():
    bars = (
        ramp("2024-12-20", "2024-12-24", "5min")
        .between_time("09:30", "15:55")
        .drop(ramp("2024-12-23 12:00", "2024-12-23 12:55", "5min").index)
    )
    days = hf.intraday_returns(bars * np.exp(1e-6), calendar="XHKG", stamp="start", opens=bars)
    assert days.lengths.tolist() == [66, 66]
    assert_allclose(np.concatenate(list(days)), 1e-6)


def test_sampling_by_ticks_or_to_a_count():
    prices = ramp("2024-12-23", "2024-12-25")
    days = hf.intraday_returns(prices, calendar="XHKG", ticks=40)
    assert days.lengths.tolist() == [3 + 4, 3]
    assert_allclose(days[0], 40e-6)
    days = hf.intraday_returns(prices, calendar="XHKG", count=200)
    assert (days.lengths.tolist(), days[0].sum(), days[0].max()) == (
        [200, 150],
        pytest.approx(330e-6),
        pytest.approx(2e-6),
    )
    with pytest.raises(hf.InputError, match="one grid of times"):
        hf.BetaInterval().run(days, hf.intraday_returns(prices, calendar="XHKG", count=100))


def test_a_grid_finer_than_the_data_and_a_wrong_zone_are_told():
    with pytest.warns(hf.HfbootWarning, match="finer than the data: 80%"):
        hf.intraday_returns(PRICES[::5], "1min")
    with pytest.warns(hf.HfbootWarning, match="catch only 39% of the prices"):
        hf.intraday_returns(PRICES.tz_localize("UTC"), **NEW_YORK)
