"""Each return's time of day, which is looked up at a day's ends and shared among a market's assets."""

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal

import hfboot as hf
from hfboot._days.container import Clock, Days
from hfboot._days.intraday import view
from hfboot._days.panel import as_market


def days_from(first, step, lengths):
    """Days around the end of New York's summer time, of which the third has the change within it."""
    dates = np.datetime64("2024-11-01") + np.arange(len(lengths))
    step = np.timedelta64(step, "m")
    ends = np.concatenate([date + (first + np.arange(n)) * step for date, n in zip(dates, lengths, strict=True)])
    ends = ends.astype("M8[ns]")
    zone = pd.Timestamp(0, tz="America/New_York").tzinfo
    return Days.from_lengths(np.ones(len(ends)), np.array(lengths), dates, Clock(ends - step, ends, zone))


def test_times_of_day_follow_the_clock_through_its_change():
    days = days_from(9, 30, [20, 0, 20, 7, 0])
    local = days.clock.local(days.clock.ends).tz_localize(None).to_numpy("M8[ns]")
    assert_array_equal(
        days.slots.times[days.slots.of_returns], (local - days.dates.repeat(days.lengths())).view(np.int64)
    )


def test_an_asset_gets_its_own_slots_from_the_markets():
    assets = [days_from(9, 30, [20, 20, 20]), days_from(40, 20, [5, 9]), days_from(30, 30, [3])]
    market = as_market(hf.Panel({name: view(days) for name, days in zip("ABC", assets, strict=True)}))
    for number, days in enumerate(assets):
        for found, expected in zip(market.slots_of(number), days.slots, strict=True):
            assert_array_equal(found, expected)


def test_days_that_skip_no_time_get_only_the_times_that_some_day_has():
    assets = {"early": days_from(30, 30, [3, 0, 2]), "late": days_from(36, 30, [2, 4])}
    days = as_market(hf.Panel({name: view(own) for name, own in assets.items()}))
    local = days.clock.local(days.clock.ends).tz_localize(None).to_numpy("M8[ns]")
    times, places = np.unique((local - days.dates.repeat(days.lengths())).view(np.int64), return_inverse=True)
    assert_array_equal(days.slots.times, times)
    assert_array_equal(days.slots.of_returns, places)
