"""A row rests on its own night and on earlier ones, however they arrive."""

import datetime
import os
import shutil

import numpy as np
import pandas as pd
import polars as pl
import pytest
from deltalake import DeltaTable
from nightly import DATES, QUICK, SYMBOLS, all_rows, assert_same_rows, bars, dates_of, files_of, moved, on
from scipy.stats import false_discovery_control

import hfboot as hf
from hfboot.store._profiles import fitting_nights, in_blocks
from hfboot.store._store import location_of, snapshot_of

pytestmark = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
OPTIONS = {"market": "SPY", "resamples": 39, "rng": 7, "workers": 1}
SPLIT, JUMP, CRASH = DATES[21], DATES[22], DATES[23]


@pytest.fixture(scope="module")
def market():
    """BBB splits, every symbol jumps at noon, CCC crashes overnight, DDD is delisted, and NEW is listed."""
    frame = bars(symbols=(*SYMBOLS, "NEW"))
    dates = dates_of(frame)
    frame = moved(frame, (frame["symbol"] == "BBB") & (dates >= SPLIT), 0.5)
    noon = pd.Timestamp(f"{JUMP} 12:00", tz="America/New_York")
    frame = moved(frame, frame["time"] > noon, 1.03)
    frame.loc[frame["time"] == noon, ["high", "close"]] *= 1.03
    frame = moved(frame, (frame["symbol"] == "CCC") & (dates >= CRASH), 0.9)
    is_listed = ~((frame["symbol"] == "DDD") & (dates > JUMP)) & ~((frame["symbol"] == "NEW") & (dates < JUMP))
    return frame[is_listed]


@pytest.fixture(scope="module")
def whole(market, tmp_path_factory):
    store = hf.Store(tmp_path_factory.mktemp("whole"))
    assert store.update(market, **OPTIONS) == 0
    return store


@pytest.fixture
def copy(whole, tmp_path):
    return hf.Store(shutil.copytree(location_of(whole), tmp_path / "copy"))


def test_nights_one_by_one_give_the_rows_of_one_update_and_change_no_earlier_row(market, whole, tmp_path):
    store = hf.Store(tmp_path)
    expected = all_rows(whole)
    versions = {}
    for dates in [DATES[:1], DATES[1:9], DATES[9:20], *([date] for date in DATES[20:])]:
        versions[store.update(on(market, *dates), **OPTIONS)] = np.sum(whole.days()["date"] <= dates[-1])
    for version, count in versions.items():
        assert_same_rows(all_rows(store, version), expected[:count])
    assert count == len(expected)
    assert snapshot_of(store).profiles() == snapshot_of(whole).profiles()


def test_the_real_stocks_a_night_at_a_time_equal_one_update(real_data, tmp_path):
    """HFBOOT_ALL_NIGHTS=1 takes all of the stocks' ten months, and minutes."""
    frame = pd.read_parquet(real_data / "market" / "us_stocks_5min_2025_2026.parquet")
    dates = np.asarray(frame["timestamp"].dt.tz_localize(None), "M8[D]").astype(str)
    nights = (
        np.unique(dates)[:-1] if os.environ.get("HFBOOT_ALL_NIGHTS") else ["2025-11-26", "2025-11-28", "2025-12-01"]
    )
    one = hf.Store(tmp_path / "one")
    one.update(frame[np.isin(dates, nights)], market="AAPL", workers=1)
    expected = all_rows(one)
    many = hf.Store(tmp_path / "many")
    for night in nights:
        many.update(frame[dates == night], market="AAPL", workers=1)
        found = all_rows(many)
        assert_same_rows(found, expected[: len(found)])
    assert len(found) == len(expected) > 30 * len(nights)


def test_a_row_has_the_columns_of_a_report_under_a_profile_of_earlier_days(market, whole):
    panel = hf.load_panel(market)
    old = [symbol for symbol in panel.symbols if symbol != "NEW"]
    profiles = hf.Profile.fit(panel[old][:20])
    assert snapshot_of(whole).profiles() == profiles
    night = panel[old][22:23]
    rows = whole.days(old, JUMP, JUMP)
    periodicity = {symbol: profile.periodicity for symbol, profile in profiles.items()}
    test = hf.JumpTest(periodicity=periodicity).run(night, n_resamples=39, rng=7)
    np.testing.assert_array_equal(rows["jump_pvalue"], test.pvalue[:, 0])
    np.testing.assert_array_equal(rows["scan_pvalue_learnt"], hf.JumpScan(profile=profiles).run(night).pvalue[:, 0])

    first = on(market, DATES[0])
    report = hf.analyze(first, **OPTIONS)
    alike = [name for name in report.days if name != "date" and not name.endswith("_adjusted")]
    rows = whole.days(end=DATES[0])
    assert set(report.days) <= set(rows)
    assert set(report.jumps) - {"day", "zone", "format"} <= set(whole.jumps())
    for name in alike:
        np.testing.assert_array_equal(rows[name].fillna(0), report.days[name].fillna(0), name)


def test_the_stored_returns_nights_and_flags_are_those_of_the_loader(market, whole):
    loaded = hf.load_panel(market)
    stored = snapshot_of(whole).panel()
    assert stored.session == loaded.session
    for symbol in loaded:
        for name in ("dates", "lengths", "overnight", "close_to_close", "flags"):
            np.testing.assert_array_equal(getattr(stored[symbol], name), getattr(loaded[symbol], name))
        np.testing.assert_array_equal(stored[symbol][-1], loaded[symbol][-1])
    flagged = whole.days().query("flags != '' and symbol == 'BBB'")
    assert dict(zip(flagged["date"].astype(str), flagged["flags"], strict=True)) == {
        "2024-07-03": "half day",
        SPLIT: "split",
    }


def test_days_with_too_little_history_say_so(whole):
    old = whole.days("AAA")
    assert old["profile_status"].tolist() == ["too few days"] * 20 + ["ok"] * 5
    assert old["scan_pvalue_learnt"].isna().tolist() == [True] * 20 + [False] * 5
    assert old["risk_status"].iloc[[0, 1, -1]].tolist() == ["no day before", "too few days", "ok"]
    new = whole.days("NEW")
    assert set(new["status"]) == {"ok"}
    assert set(new["profile_status"]) == set(new["next_risk_status"]) == {"too few days"}
    assert new["breach"].isna().all()


def test_the_risk_of_a_day_was_forecast_the_night_before(market, whole):
    forecast = hf.ValueAtRisk(level=0.99).fit(hf.load_panel(market, end=JUMP)).forecast(n_resamples=0).to_pandas()
    rows = whole.days(start=CRASH, end=CRASH).set_index("symbol")
    for name in ("value_at_risk", "expected_shortfall"):
        np.testing.assert_allclose(rows[name], forecast[name][rows.index], rtol=1e-9)
        before = whole.days(start=JUMP, end=JUMP).set_index("symbol")[f"next_{name}"]
        np.testing.assert_array_equal(rows[name], before[rows.index])
    assert rows["breach"].to_dict() == {"AAA": False, "BBB": False, "CCC": True, "NEW": None, "SPY": False}


def test_false_discoveries_are_controlled_across_a_nights_symbols(whole):
    for _, night in whole.days(SYMBOLS, end=DATES[21]).groupby("date"):
        for test in ("jump_pvalue", "scan_pvalue", "activity_pvalue", "gaussianity_pvalue"):
            known = night.dropna(subset=test)
            np.testing.assert_allclose(known[f"{test}_adjusted"], false_discovery_control(known[test]), rtol=1e-12)
    jumps = whole.jumps()
    adjusted = jumps.merge(whole.days(), on=["symbol", "date"])["scan_pvalue_adjusted"]
    assert not (jumps["passes_fdr"] & (adjusted > 0.05)).any()
    clear = jumps[jumps["clear"] & (jumps["date"] == JUMP)]
    assert clear["symbol"].tolist() == sorted([*SYMBOLS, "NEW"])
    assert set(clear["time"]) == {pd.Timestamp(f"{JUMP} 12:05", tz="America/New_York")}


def test_each_night_keeps_its_problems_and_its_market_wide_jumps(whole):
    nights = {str(date): night for date, night in snapshot_of(whole).nights().items()}
    assert list(nights) == DATES
    assert nights[DATES[1]].problems == []
    assert [jump["time"] for jump in nights[JUMP].market["jumps"]] == [f"{JUMP}T12:05:00-04:00"]
    assert "looks like a split" in nights[SPLIT].problems[0]
    assert nights[JUMP].problems == ["The night has 1 symbol new since the night before: 'NEW'."]
    assert nights[CRASH].problems == ["The night has 1 symbol missing since the night before: 'DDD'."]


def test_the_same_prices_again_change_nothing(market, copy, tmp_path):
    before = files_of(location_of(copy))
    on(market, JUMP).to_csv(tmp_path / "night.csv", index=False)
    for source in (tmp_path / "night.csv", on(market, *DATES[-3:]), on(market, JUMP).query("symbol == 'AAA'")):
        assert copy.update(source, workers=1) == 0
    assert files_of(location_of(copy)) == before


def test_a_correction_is_a_version_that_redoes_the_rows_which_rest_on_it(market, whole, copy, tmp_path):
    date = DATES[19]  # the last that the profiles rest on
    is_wrong = (market["symbol"] == "AAA") & (dates_of(market) == date) & (market["time"].dt.hour >= 14)
    mended = moved(market, is_wrong, 1.02)
    assert copy.update(on(mended, date).query("symbol == 'AAA'"), workers=1) == 1
    fresh = hf.Store(tmp_path / "fresh")
    fresh.update(mended, **OPTIONS)
    assert_same_rows(all_rows(copy), all_rows(fresh))
    assert snapshot_of(copy).profiles() != snapshot_of(copy, 0).profiles() == snapshot_of(whole).profiles()
    pd.testing.assert_frame_equal(copy.days(version=0), whole.days())
    pd.testing.assert_frame_equal(copy.jumps(version=0), whole.jumps())
    assert len(copy.jumps("AAA", date, date)) == len(whole.jumps("AAA", date, date)) + 1

    DeltaTable(f"{location_of(copy)}/days").restore(0)
    assert_same_rows(all_rows(copy), all_rows(whole))
    assert snapshot_of(copy).profiles() == snapshot_of(whole).profiles()


def test_a_late_day_and_a_night_in_two_files_end_as_one_update_does(tmp_path):
    frame = bars(DATES[:4])
    one = hf.Store(tmp_path / "one")
    one.update(frame, **QUICK)
    store = hf.Store(tmp_path / "pieces")
    store.update(on(frame, DATES[1], DATES[3]), **QUICK)
    assert store.days(start=DATES[3])["overnight"].isna().all()
    late = on(frame, DATES[2])
    for piece in (late[late["symbol"] < "C"], late[late["symbol"] > "C"], on(frame, DATES[0])):
        store.update(piece, **QUICK)
    assert_same_rows(all_rows(store), all_rows(one))
    assert store.days(start=DATES[1])["overnight"].notna().all()


def test_a_correction_redoes_no_night_beyond_its_reach(tmp_path):
    frame = bars(["2022-03-01", "2023-03-01", "2024-03-01"])
    store = hf.Store(tmp_path)
    store.update(frame, calendar="XNYS", **QUICK)
    store.update(moved(on(frame, "2022-03-01"), slice(None), 1.01), **QUICK)
    (commit,) = DeltaTable(tmp_path / "days").history(1)
    assert (commit["firstDate"], commit["lastDate"]) == ("2022-03-01", "2023-03-01")
    assert len(store.days()) == 15


def test_profiles_rest_on_the_year_before_the_month():
    dates = [date.date() for date in pd.bdate_range("2022-01-17", "2023-12-31")]
    assert fitting_nights(dates[19], dates) == ()
    assert fitting_nights(dates[20], dates) == fitting_nights(datetime.date(2022, 2, 28), dates) == tuple(dates[:20])
    assert fitting_nights(datetime.date(2022, 3, 1), dates)[-1] == datetime.date(2022, 2, 28)
    nights = fitting_nights(datetime.date(2023, 6, 20), dates)
    assert (str(nights[0]), str(nights[-1])) == ("2022-06-01", "2023-05-31")
    assert [len(block) for block in in_blocks([str(number) for number in range(501)])] == [167] * 3


def test_reading_picks_symbols_and_dates(whole):
    assert whole.days(["SPY", "O'NEIL"], DATES[2], DATES[3])[["symbol", "date"]].astype(str).to_numpy().tolist() == [
        ["SPY", DATES[2]],
        ["SPY", DATES[3]],
    ]
    for read in (whole.days, whole.jumps):
        for nothing in (read([]), read(start="2030-01-01")):
            assert nothing.empty
            assert nothing.dtypes.equals(read().dtypes)
    with pytest.raises(hf.InputError, match="no version 3. This store has those from 0 to 0"):
        whole.days(version=3)
    with pytest.raises(hf.InputError, match="a date such as"):
        whole.days(start="yesterday")


def test_polars_reads_the_table_of_days(whole):
    outside = pl.read_delta(f"{location_of(whole)}/days").sort("symbol", "date")
    np.testing.assert_array_equal(outside["variance"], whole.days()["variance"])
    assert outside["jumps"].list.len().sum() == len(whole.jumps())
    assert outside["scan_pvalue_learnt"].null_count() == whole.days()["scan_pvalue_learnt"].isna().sum()


def test_small_files_are_merged_and_every_version_stays(tmp_path):
    frame = bars(DATES[4:8])
    store = hf.Store(tmp_path)
    seen = {}
    for date in DATES[4:8]:
        version = store.update(on(frame, date), **QUICK)
        seen[version] = store.days()
    assert list(seen) == [0, 1, 2, 4]  # the first night of July merges June
    for name in ("days", "_nights", "_returns"):
        assert len(DeltaTable(tmp_path / name).file_uris()) == 2
    assert DeltaTable(tmp_path / "days").vacuum(dry_run=False) == []
    DeltaTable(tmp_path / "days").cleanup_metadata()
    for version, rows in seen.items():
        pd.testing.assert_frame_equal(store.days(version=version), rows)
        assert snapshot_of(store, version).panel().n_days == rows["date"].nunique()


def test_threads_and_a_dask_cluster_give_the_same_rows(market, whole, tmp_path):
    distributed = pytest.importorskip("distributed")
    threads = hf.Store(tmp_path / "threads")
    threads.update(on(market, *DATES[:3]), **OPTIONS | {"workers": 2})
    assert_same_rows(all_rows(threads), all_rows(whole)[:15])
    place = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **place) as cluster:
        threads.update(on(market, *DATES[3:22]), scheduler=cluster.scheduler_address, workers=1)
        done = set(cluster.scheduler.task_prefixes)
    assert done >= {"answer_night", "fit_block", "forecast_night"}
    assert_same_rows(all_rows(threads), all_rows(whole)[:110])


def test_tick_rules_are_pinned(tmp_path):
    times = pd.date_range("2024-07-08 09:30", "2024-07-08 16:00", freq="20s", tz="America/New_York")
    prices = 100 * np.exp(np.random.default_rng(1).normal(0, 2e-4, len(times)).cumsum())
    trades = pd.DataFrame({"time": times, "symbol": "A", "price": prices, "size": 100, "condition": "@"})
    store = hf.Store(tmp_path / "store")
    options = {"calendar": "XNYS", "questions": "variance", "clean": hf.TickRules(merge="last")}
    assert store.update(trades, **options) == store.update(trades, **options) == store.update(trades) == 0
    with pytest.raises(hf.InputError, match="made with clean"):
        store.update(trades, clean=True)
