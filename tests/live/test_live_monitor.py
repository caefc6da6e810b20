import datetime
import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from feeds import NEW_YORK, brief, feed, monitors, replayed, sampled, ticks_of, whole
from hypothesis import given, settings
from hypothesis import strategies as st

import hfboot as hf

PAST = pd.bdate_range("2024-09-16", periods=25)
DAY = "2024-10-22"


@pytest.fixture(scope="module")
def history():
    return sampled(ticks_of(PAST), calendar="XNYS")


@pytest.fixture(scope="module")
def fitted(history):
    live, monitor = monitors(history)
    return live.to_json(), monitor


@pytest.fixture(scope="module")
def fresh(fitted):
    return lambda: hf.LiveMonitor.from_json(fitted[0])


@pytest.fixture(scope="module")
def today():
    return ticks_of([DAY], seed=1, jumps=3)


@pytest.fixture(scope="module")
def expected(fresh, today):
    alarms = whole(fresh(), today)
    assert len(alarms) >= 5
    return alarms


def at(clock, date=DAY):
    return pd.Timestamp(f"{date} {clock}", tz=NEW_YORK)


def inserted(ticks, place, *rows):
    return pd.concat([ticks[:place], pd.DataFrame(rows, columns=ticks.columns), ticks[place:]], ignore_index=True)


def test_the_alarms_are_those_of_replay_over_a_change_of_clock_a_holiday_and_a_half_day(fresh, fitted):
    dates = ["2024-11-01", "2024-11-04", "2024-11-27", "2024-11-28", "2024-11-29", "2024-12-02"]
    ticks = ticks_of(dates, seed=2, jumps=3)
    starts_late = (ticks["symbol"] == "B") & ticks["time"].between(at("00:00", dates[1]), at("11:07", dates[1]))
    is_halted = (ticks["symbol"] == "A") & ticks["time"].between(at("12:01", dates[2]), at("12:48", dates[2]))
    ticks = ticks[~starts_late & ~is_halted]
    live = fresh()
    alarms = whole(live, ticks)
    panel = sampled(ticks, calendar="XNYS")
    # A sampled day ends before the step of a last trade that is well short of the close. A feed cannot know that.
    ends = {(end, symbol) for symbol, days in panel.items() for day in range(len(days)) for end in days.times(day)}
    assert [(time.hour, symbol) for time, symbol, _ in brief(alarms) if (time, symbol) not in ends] == [(15, "C")]
    assert [alarm for alarm in brief(alarms) if alarm[:2] in ends] == replayed(fitted[1], panel)
    assert {str(alarm["time"].date()) for alarm in alarms} == set(dates) - {"2024-11-28"}
    assert all(alarm["score"] > alarm["threshold"] for alarm in alarms)
    assert live.counts["used"] + live.counts["outside hours"] == len(ticks)


@pytest.mark.parametrize(
    ("zone", "session", "hours"),
    [
        ("Asia/Tokyo", {"hours": "09:00-11:30,12:30-15:00"}, (8.5, 15.5)),
        (None, {"hours": "09:30-16:00"}, (9, 16.5)),
        (NEW_YORK, {"hours": "18:00-17:00"}, (-6, 18)),
        ("Europe/London", {}, (0, 24)),
    ],
    ids=["lunch", "no zone", "overnight", "round the clock"],
)
def test_other_sessions_agree_with_replay(zone, session, hours):
    options = {"zone": zone, "hours": hours, "counts": (2500, 2500)}
    live, monitor = monitors(sampled(ticks_of(PAST[:22], **options), "10min", **session))
    ticks = ticks_of(pd.date_range("2024-10-26", periods=3), seed=1, jumps=4, **options)
    if not session:  # the second day has 25 hours, and so its last has no ticks
        ticks = ticks[ticks["time"] < pd.Timestamp("2024-10-27 22:59:59", tz=zone)]
    found = brief(whole(live, ticks))
    assert len(found) > 8
    assert found == replayed(monitor, sampled(ticks, "10min", **session))


@settings(max_examples=6)
@given(st.integers(0, 999))
def test_batches_single_ticks_and_restarts_change_nothing_on_a_disorderly_feed(fresh, seed):
    random = np.random.default_rng(seed)
    ticks = ticks_of([DAY, "2024-10-23"], seed, jumps=3, counts=(250, 250, 30))
    ticks = ticks.iloc[np.argsort(np.arange(len(ticks)) + random.exponential(2, len(ticks)))]
    ticks = ticks.iloc[np.sort(random.integers(len(ticks), size=len(ticks)))].reset_index(drop=True)
    ticks["price"] *= np.exp(random.normal(0, 1e-5, len(ticks)))
    ticks.loc[random.integers(len(ticks), size=4), "time"] += pd.Timedelta(hours=int(random.integers(1, 99)))
    ticks.loc[random.integers(len(ticks), size=4), "price"] = np.nan
    first = fresh()
    wanted = whole(first, ticks)
    live = fresh()
    found = []
    cuts = [0, *np.sort(random.integers(len(ticks), size=5)), len(ticks)]
    for part, (start, stop) in enumerate(itertools.pairwise(cuts)):
        if part % 2:
            found += [alarm for tick in ticks[start:stop].itertuples(index=False) for alarm in live.update(*tick)]
        else:
            found += feed(live, ticks[start:stop])
        live = hf.LiveMonitor.from_json(live.to_json())
    assert found + live.flush() == wanted
    assert live.counts == first.counts
    assert sum(live.counts.values()) == len(ticks)


def test_an_alarm_comes_with_the_first_tick_after_the_wait_or_with_a_heartbeat(fresh, today, expected):
    end = expected[0]["time"]
    live = fresh()
    assert feed(live, today[today["time"] <= end]) == []
    assert live.update(end + pd.Timedelta("1s"), "C", 100) == []
    twin = pickle.loads(pickle.dumps(live))
    assert live.update(end + pd.Timedelta("1001ms"), "C", 100)[0] == expected[0]
    assert twin.advance(end + pd.Timedelta("1001ms"))[0] == expected[0]


def test_ticks_out_of_order_within_the_wait_and_repeated_ones_change_nothing(history, today):
    ticks = today.drop_duplicates(["time", "symbol"])
    delays = pd.to_timedelta(np.random.default_rng(1).integers(30, size=len(ticks)), unit="s")
    shuffled = pd.concat([ticks.assign(sent=ticks["time"]), ticks.assign(sent=ticks["time"] + delays)])[
        len(ticks) // 2 :
    ]
    shuffled = shuffled.sort_values("sent")
    live = hf.LiveMonitor.fit(history, wait=30)
    wanted = whole(pickle.loads(pickle.dumps(live)), ticks)
    assert wanted
    assert whole(live, shuffled) == wanted
    assert live.counts["late"] == 0


def test_a_restart_with_the_day_sent_again_repeats_no_alarm(fresh, today, expected, tmp_path):
    live = fresh()
    morning = feed(live, today[:3000])
    live.save(tmp_path / "state.json")
    resumed = hf.LiveMonitor.from_json((tmp_path / "state.json").read_text())
    assert morning
    assert morning + whole(resumed, today) == expected
    assert resumed.counts["late"] > 2500
    assert [path.name for path in tmp_path.iterdir()] == ["state.json"]


def test_a_late_tick_with_news_counts_in_the_open_step(fresh):
    ticks = ticks_of([DAY], seed=3)
    ticks = ticks[(ticks["time"] < at("12:09")) & ((ticks["symbol"] != "A") | (ticks["time"] < at("12:04")))]
    live = fresh()
    feed(live, ticks)
    live.update([at("12:04:30"), at("11:00")], "A", [150, 1])
    assert live.counts["late"] == 2
    assert [(alarm["time"], alarm["price"]) for alarm in live.flush()] == [(at("12:10"), 150)]


@pytest.mark.parametrize("ahead", ["40min", "1D", "300D", "40000D"])
@pytest.mark.parametrize("place", [0, 2000, 6149])
def test_a_stamp_in_the_future_does_not_move_the_clock(fresh, today, expected, ahead, place):
    live = fresh()
    stray = (today["time"][place] + pd.Timedelta(ahead), "A", 500.0)
    assert whole(live, inserted(today, place, stray)) == expected
    assert live.counts["future time"] + live.counts["waiting"] == 1


def test_the_machines_clock_refuses_a_run_of_future_stamps_and_bears_out_a_present_one(fresh):
    live = fresh()
    now = pd.Timestamp.now("UTC")
    live.update([now + pd.Timedelta("5min")] * 9, "A", [100] * 9)
    assert (live.time, live.counts["future time"]) == (None, 9)
    live.update(now, "A", 100)
    assert live.time == now


def test_the_move_over_an_outage_is_judged_over_its_whole_span():
    """Prices in cents stand still now and then, so a few zeros alone do not tell the monitor of an outage."""
    past = ticks_of(PAST, counts=(3000, 3000))
    live, monitor = monitors(sampled(past.assign(price=past["price"].round(1)), calendar="XNYS"), 0.05)
    ticks = ticks_of([DAY], seed=4, counts=(3000, 3000))
    ticks = ticks[~ticks["time"].between(at("12:00:01"), at("12:20"))]
    before = ticks[(ticks["symbol"] == "A") & (ticks["time"] <= at("12:00"))]["price"].iloc[-1]
    after = ticks[(ticks["symbol"] == "A") & (ticks["time"] <= at("12:25"))]["price"].iloc[-1]
    ticks.loc[(ticks["symbol"] == "A") & (ticks["time"] > at("12:10")), "price"] *= 1.0075 * before / after
    assert (at("12:25"), "A") in [alarm[:2] for alarm in replayed(monitor, sampled(ticks, calendar="XNYS"))]
    assert at("12:25") not in [alarm["time"] for alarm in whole(live, ticks)]


def test_bad_ticks_are_counted_and_change_nothing(fresh, today, expected):
    time = today["time"][2000]
    bad = [(time, "NEW", 1), (time, None, 1), *((time, "A", price) for price in (0, -1, np.inf, None, "x", 10**400))]
    times = (None, pd.NaT, "noon", "2024-13-45 10:00", "2024-11-03 01:30", 0, -5, np.nan, 10**30, "9999-01-01 10:00")
    bad += [(each, "A", 500) for each in times]
    for is_batch in (True, False):
        live = fresh()
        found = feed(live, today[:2000])
        found += live.update(*zip(*bad, strict=True)) if is_batch else [a for tick in bad for a in live.update(*tick)]
        assert found + whole(live, today[2000:]) == expected
        assert [live.counts[name] for name in ("unknown symbol", "bad price", "bad time")] == [2, 6, 10]


SPELLINGS = {
    "naive": lambda times: times.dt.tz_localize(None).to_numpy(),
    "UTC": lambda times: times.dt.tz_convert("UTC"),
    "objects": lambda times: [time.astimezone(datetime.UTC) for time in times.dt.to_pydatetime()],
    "text": lambda times: times.astype(str),
    "mixed text": lambda times: [str(time)[:19] if i % 2 else time.isoformat() for i, time in enumerate(times)],
    "seconds": lambda times: times.dt.as_unit("s").astype("int64").to_numpy(float),
    "milliseconds as text": lambda times: times.dt.as_unit("ms").astype("int64").astype(str).tolist(),
    "nanoseconds": lambda times: times.dt.as_unit("ns").astype("int64").tolist(),
    "Polars": lambda times: pytest.importorskip("polars").from_pandas(times),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_times_may_come_in_any_usual_form(fresh, today, expected, spelling):
    times = SPELLINGS[spelling](today["time"])
    live = fresh()
    assert live.update(times, today["symbol"].to_numpy(str), today["price"].tolist()) + live.flush() == expected
    live = fresh()
    for place in range(3):
        live.update(times[place], "A", 100)
    assert live.time == today["time"][2]


def test_the_level_for_the_market_is_shared_among_its_symbols(history):
    def thresholds(*level, **options):
        return json.loads(hf.LiveMonitor.fit(history, *level, **options).to_json())["fitted"]["opening"]["thresholds"]

    assert thresholds(0.3, market_wide=True) == pytest.approx(thresholds(0.1))
    assert np.all(np.array(thresholds(0.3, market_wide=True)) > thresholds(0.3))


def test_a_new_listing_is_left_out_and_its_ticks_are_counted(history, today):
    with pytest.warns(hf.PartialDataWarning, match="1 symbol.* 'B'.* 5 full"):
        live = hf.LiveMonitor.fit(hf.Panel({"A": history["A"], "B": history["B"][-5:]}))
    whole(live, today[today["symbol"] != "C"])
    assert (live.symbols, list(live.left_out), live.counts["unknown symbol"]) == (("A",), ["B"], 3000)


def test_bad_arguments_and_states_are_explained(history, fresh, fitted):
    with pytest.raises(hf.InputError, match="None of the 2 symbols"):
        hf.LiveMonitor.fit(history[["A", "B"]][:5])
    with pytest.raises(hf.InputError, match="one session"):
        hf.LiveMonitor.fit(hf.Panel({"A": np.array(list(history["A"]))}))
    with pytest.raises(TypeError, match="Store or a Panel"):
        hf.LiveMonitor.fit("results")
    with pytest.raises(hf.InputError, match="a price for each"):
        fresh().update([at("10:00")] * 2, "A", [1])
    with pytest.raises(hf.InputError, match="must be a stamp"):
        fresh().advance("soon")
    text = fitted[0]
    states = {text[:-9]: "cut short", "[]": "not the JSON", text.replace('"format": 1', '"format": 2', 1): "Upgrade"}
    for state, message in (states | {text.replace('"held"', '"x"'): "cannot be resumed"}).items():
        with pytest.raises(hf.InputError, match=message):
            hf.LiveMonitor.from_json(state)


def test_real_trades_give_the_alarms_of_replay(real_data):
    every = "1min"
    columns = ["timestamp", "symbol", "price"]
    ticks = pd.read_parquet(real_data / "market" / "us_trades_2013-10-07_11.parquet", columns=columns)
    ticks = ticks.rename(columns={"timestamp": "time"}).sort_values("time", kind="stable")
    # There is one week of trades, so the history is every 20th of them, a different set for each of four weeks.
    weeks = [ticks[week::20].assign(time=lambda t, w=week: t["time"] - pd.Timedelta(weeks=w)) for week in range(1, 5)]
    live, monitor = monitors(sampled(pd.concat(weeks), every, calendar="XNYS"), 0.5)
    found = brief(whole(live, ticks))
    assert len(found) > 5
    assert found == replayed(monitor, sampled(ticks, every, calendar="XNYS"))
    assert live.counts["used"] + live.counts["outside hours"] == len(ticks)
