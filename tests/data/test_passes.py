"""The compiled passes over an asset's rows, against plain NumPy and pandas."""

import itertools
import zoneinfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import bars as twin
from vendor_bars import vendor_bars

import hfboot as hf
from hfboot._base.durations import DAY, HOUR, MINUTE
from hfboot.data.bars.container import Bars
from hfboot.data.bars.lengths import with_lengths
from hfboot.data.bars.runs import runs_of
from hfboot.data.sampling import _steps
from hfboot.data.sessions.activity import Activity, Periods
from hfboot.data.sessions.timetable import parse_hours
from hfboot.data.zones import DayRuns, exact_clock_of, instants_of

# In any order, on both sides of 1970, and often on the very edge of an hour.
STAMP = st.builds(lambda hours, more: hours * HOUR + more, st.integers(-60, 60), st.sampled_from([-1, 0, 1, HOUR // 7]))
STAMPS = st.lists(STAMP, min_size=1, max_size=40).map(np.array)
quick = settings(max_examples=40)


@quick
@given(stamps=STAMPS, origin=STAMP, cuts=st.lists(STAMP, max_size=6))
def test_days_and_periods_are_those_of_a_division(stamps, origin, cuts):
    days, times = np.divmod(stamps - origin, DAY)
    runs = DayRuns.of(stamps, origin)
    assert runs.days.tolist() == [day for day, _ in itertools.groupby(days)]
    assert_array_equal(runs.days.repeat(runs.counts), days)

    cuts = np.unique(np.array([0, *cuts]) % DAY)
    weights = np.arange(len(stamps), dtype=float)
    expected = np.zeros((np.ptp(days) + 1, len(cuts)))
    np.add.at(expected, (days - days.min(), cuts.searchsorted(times, side="right") - 1), weights)
    assert_array_equal(Periods.of(stamps, origin, cuts).sums(weights, runs.days - days.min()), expected)


@quick
@given(stamps=STAMPS)
def test_hours_hold_their_ends(stamps):
    times = stamps % DAY
    expected = (times >= 21 * HOUR) | (times <= 2 * HOUR) | ((times >= 9 * HOUR) & (times <= 15 * HOUR))
    assert_array_equal(parse_hours("21:00-02:00,09:00-15:00").hold(stamps), expected)


@quick
@given(mask=st.lists(st.booleans(), max_size=30), least=st.integers(1, 5))
def test_runs_of_a_least_length(mask, least):
    groups = [list(rows) for is_true, rows in itertools.groupby(range(len(mask)), mask.__getitem__) if is_true]
    expected = [[rows[0], rows[-1] + 1] for rows in groups if len(rows) >= least]
    assert runs_of(np.array(mask, bool), least).tolist() == expected


@pytest.mark.parametrize("name", ["America/New_York", "Australia/Lord_Howe", "Pacific/Auckland", "America/Sao_Paulo"])
def test_kept_leads_read_a_clock_as_pandas_does(name):
    zone = zoneinfo.ZoneInfo(name)
    readings = pd.date_range("2017-09-01", "2018-05-01", freq="20min", unit="ns")
    local = readings.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    assert_array_equal(exact_clock_of(readings.asi8, zone), local.asi8)
    strict = readings.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    assert strict.hasnans
    assert_array_equal(instants_of(readings.asi8, zone, is_strict=True), strict.asi8)
    earliest = readings.tz_localize(zone, ambiguous=np.ones(len(readings), bool), nonexistent="shift_forward")
    assert_array_equal(instants_of(readings.asi8, zone, is_strict=False), earliest.asi8)


@pytest.mark.parametrize("has_ranges", [True, False])
def test_activity_by_minute_matches_its_formula(has_ranges):
    frame = vendor_bars(10, zone=None, extended=0.5).round(1)
    frame.index = frame.index.as_unit("ns")
    columns = ["open", "high", "low", "volume"] if has_ranges else ["volume"]
    found = Activity.of(with_lengths(Bars.of(frame["close"], frame[columns]))).by_minute

    def relative(sizes):
        return (sizes / sizes[sizes > 0].sort_values().iloc[3 * (sizes > 0).sum() // 4]).clip(0, 4).fillna(1)

    def by_minute(values):
        starts = frame.index.asi8 % DAY // MINUTE
        return sum(np.bincount(starts + later, values, 1440) for later in range(5))

    is_by_day = frame.index.to_series().diff() < pd.Timedelta("3h")
    moves = np.log(frame["high"] / frame["low"]) if has_ranges else np.log(frame["close"]).diff().abs().where(is_by_day)
    assert_array_equal(found.rows, by_minute(None))
    assert_allclose(found.movement, by_minute(relative(moves) + 0.25), rtol=1e-4)
    assert_allclose(found.weight, by_minute(relative(frame["volume"])))
    assert_array_equal(found.of_one_price, by_minute((frame["high"] == frame["low"]) & has_ranges))


def test_spikes_match_their_twin():
    random = np.random.default_rng(1)
    lengths = random.integers(0, 40, 600)
    nights = (lengths + 1).cumsum() - lengths - 1
    logs = np.cumsum(random.normal(0, 1, lengths.sum() + 601) * (random.random(lengths.sum() + 601) < 0.8))
    logs += random.normal(0, 25, len(logs)) * (random.random(len(logs)) < 0.02)
    moves = np.diff(logs)
    days = [own[1:] for own in np.split(moves, nights[1:])]
    found = np.zeros(600, np.uint8)
    offsets = np.append(0, lengths.cumsum())
    _steps.find_spikes(
        np.concatenate(days), nights=moves[nights], offsets=offsets, assets=np.array([0, 250, 600]), out=found
    )
    first = twin.spiked_days(days[:250], moves[nights[:250]])
    second = twin.spiked_days(days[250:], moves[nights[250:]])
    assert min(len(first), len(second)) > 20
    assert np.flatnonzero(found).tolist() == [*first, *(250 + day for day in second)]


def test_hours_round_the_clock_suit_half_a_day_of_bars():
    bars = vendor_bars(1, hours="02:00-14:15", zone=None)
    with pytest.warns(hf.HfbootWarning, match="start late|end early"):
        days = hf.load_days(bars, hours="00:00-00:00", stamp="start")
    assert days.lengths.tolist() == [len(bars)]


def test_of_two_zones_that_fit_alike_the_larger_market_wins():
    seasons = [vendor_bars(10, hours="07:10-13:10", start=start) for start in ("2024-01-22", "2024-06-03")]
    assert hf.load_days(pd.concat(seasons).tz_convert("UTC"), stamp="start").session.tz == "America/New_York"
