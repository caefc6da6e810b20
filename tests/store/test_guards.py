"""What a store refuses, and that a refusal changes nothing."""

import re
import shutil

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from deltalake import write_deltalake
from hypothesis import given, settings
from hypothesis import strategies as st
from nightly import DATES, QUICK, all_rows, assert_same_rows, bars, files_of, on

import hfboot as hf
from hfboot.cli import main
from hfboot.store._store import location_of, snapshot_of

MARKET = bars(DATES[:3])
NIGHT = on(MARKET, DATES[1])
BY_SYMBOL = NIGHT.to_csv(index=False, lineterminator="\n").encode()
BY_TIME = NIGHT.sort_values("time").to_csv(index=False, lineterminator="\n").encode()


def lines(text, count):
    return b"".join(text.splitlines(keepends=True)[: count + 1])


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    on(MARKET, DATES[0]).to_csv(folder / "first.csv", index=False)
    hf.Store(folder / "store").update(folder / "first.csv", market="SPY", rng=5, stop_after=np.int64(20), **QUICK)
    return folder / "store"


@pytest.fixture
def store(first, tmp_path):
    return hf.Store(shutil.copytree(first, tmp_path / "store"))


BAD_FILES = {
    "empty.csv": (b"", "empty"),
    "header.csv": (lines(BY_SYMBOL, 0), "no rows"),
    "half.parquet": (NIGHT.to_parquet()[:5000], "half.parquet"),
    "mid-line.csv": (lines(BY_SYMBOL, 200)[:-30], "cut short"),
    "mid-symbol.csv": (lines(BY_SYMBOL, 200), "stops within the day of 'CCC', and lacks 2 of 5"),
    "one-bar-of-a-symbol.csv": (lines(BY_SYMBOL, 157), "stops within the day of 'CCC'"),
    "nearly-a-symbol.csv": (lines(BY_SYMBOL, 233), "stops within the day of 'CCC'"),
    "noon.csv": (lines(BY_TIME, 150), "5 of its 5 symbols end early"),
    "last-bar.csv": (lines(BY_TIME, 385), "5 of its 5 symbols stop before the close"),
    "afternoon.csv": (NIGHT[NIGHT["time"].dt.hour > 12].to_csv(index=False).encode(), "start late"),
    "naive-utc.csv": (NIGHT.assign(time=NIGHT["time"].dt.tz_convert(None)).to_csv(index=False).encode(), "start late"),
    "holiday.csv": (bars(["2024-07-04"]).to_csv(index=False).encode(), "no usable prices"),
    "renamed.csv": (BY_SYMBOL.replace(b"close", b"last"), "no column 'close'.*pins its layout"),
    "wide.csv": (NIGHT.pivot(index="time", columns="symbol", values="close").to_csv().encode(), "does not fit"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_changes_nothing_and_exits_with_a_clear_error(name, store, tmp_path, capsys):
    content, message = BAD_FILES[name]
    (tmp_path / name).write_bytes(content)
    before = files_of(location_of(store))
    assert main(["update", location_of(store), str(tmp_path / name)]) == 1
    assert re.match(f"hfboot: error: .*{message}", capsys.readouterr().err.splitlines()[-1])
    assert files_of(location_of(store)) == before


def test_a_short_night_is_left_out_of_a_history_or_stored_if_asked_and_mended_later(store, tmp_path):
    short = MARKET[MARKET["time"] < f"{DATES[2]} 12:00-04:00"]
    with pytest.warns(hf.PartialDataWarning, match=f"1 night had to be left out: '{DATES[2]}'"):
        store.update(short)
    assert store.days()["date"].nunique() == 2
    with pytest.warns(hf.IrregularDayWarning, match="end early"):
        store.update(short, partial=True)
    assert set(store.days(start=DATES[2])["flags"]) == {"ends early"}
    store.update(MARKET)
    assert set(store.days()["flags"]) == {""}
    with pytest.raises(hf.InputError, match="cut short"):
        store.update(on(short, DATES[2]))


def test_many_missing_symbols_are_told_and_a_missing_market_gives_no_betas(store):
    with pytest.warns(hf.PartialDataWarning, match="3 of the 5 symbols of the night before are missing"):
        store.update(NIGHT[NIGHT["symbol"] < "C"])
    assert set(store.days(start=DATES[1])["beta_status"]) == {"no market prices"}
    store.update(NIGHT[NIGHT["symbol"] > "C"])
    assert set(store.days()["beta_status"]) == {"ok"}
    assert list(snapshot_of(store).nights().values())[-1].problems == []
    assert list(snapshot_of(store).nights().values())[-1].warnings == []


@pytest.mark.parametrize(
    "option",
    [
        {"rng": 6}, {"n_resamples": 99}, {"level": 0.01}, {"questions": "jumps"}, {"market": "AAA"},
        {"every": "10min"}, {"hours": "10:00-16:00"}, {"calendar": "XLON"}, {"stamp": "end"}, {"price": "open"},
        {"periodicity": False}, {"estimator": "kernel"}, {"clean": True}, {"session": hf.Session()},
    ],
    ids=str,
)  # fmt: skip
def test_a_pinned_option_cannot_change(option, first):
    with pytest.raises(hf.InputError, match="This store was made with"):
        hf.Store(first).update(NIGHT, **option)


def test_a_pinned_option_may_be_said_again_and_another_layout_may_be_named(store):
    same = {"every": "300s", "hours": "9:30-16:00", "tz": "America/New_York", "price": "close", "seed": 5}
    assert store.update(NIGHT, market="SPY", **same, **QUICK) == 1
    renamed = on(MARKET, DATES[2]).rename(columns={"close": "last"})
    assert store.update(renamed, layout=hf.detect_layout(renamed), calendar="NYSE") == 2


@pytest.mark.parametrize(
    ("source", "option", "kind", "message"),
    [
        (NIGHT, {"ticks": 5}, hf.InputError, "one grid"),
        (NIGHT, {"resample": 5}, TypeError, "no option 'resample'"),
        (NIGHT, {"workers": 0}, hf.InputError, "workers"),
        (NIGHT, {"market": "QQQ"}, hf.InputError, "'QQQ' is not among"),
        (NIGHT, {"market": NIGHT}, TypeError, "one of the source's symbols"),
        (hf.load_panel(NIGHT), {}, TypeError, "takes prices"),
    ],
)
def test_a_bad_first_update_makes_no_store(source, option, kind, message, tmp_path):
    with pytest.raises(kind, match=message):
        hf.Store(tmp_path / "store").update(source, **option)
    assert not (tmp_path / "store").exists()
    with pytest.raises(hf.InputError, match="There is no store"):
        hf.Store(tmp_path / "store").days()


def test_a_path_that_is_no_whole_store_is_refused(store, tmp_path):
    write_deltalake(tmp_path / "other" / "days", pa.table({"x": [1]}))
    with pytest.raises(hf.InputError, match="hfboot did not write"):
        hf.Store(tmp_path / "other").update(NIGHT)
    (tmp_path / "file").write_text("")
    with pytest.raises(OSError, match="cannot be"):
        hf.Store(tmp_path / "file").update(NIGHT, **QUICK)
    shutil.rmtree(f"{location_of(store)}/_returns")
    with pytest.raises(hf.InputError, match="lacks rows of its table _returns"):
        store.update(NIGHT)


def test_symbols_of_two_exchanges_are_refused(tmp_path):
    london = NIGHT.assign(symbol=NIGHT["symbol"] + ".L", time=NIGHT["time"] - pd.Timedelta("6h30min"))
    with pytest.raises(hf.InputError, match="one session"):
        hf.Store(tmp_path).update(pd.concat([NIGHT, london]))


def _wide(frame):
    return frame.pivot(index="time", columns="symbol", values="close").rename_axis(columns=None)


def _blocks(frame):
    table = frame.pivot(index="time", columns="symbol")
    return table.set_axis([f"{symbol}_{field}" for field, symbol in table.columns], axis=1)


@pytest.mark.parametrize("shape", [_wide, _blocks])
def test_symbols_come_and_go_in_columns_too(shape, tmp_path):
    store = hf.Store(tmp_path)
    store.update(shape(on(MARKET, DATES[0]).query("symbol != 'AAA'")), **QUICK)
    store.update(shape(NIGHT.query("symbol != 'DDD'")), **QUICK)
    store.update(shape(on(MARKET, DATES[0])), **QUICK)  # which redoes the later night from its stored returns
    assert store.days(start=DATES[1])["symbol"].tolist() == ["AAA", "BBB", "CCC", "SPY"]
    with pytest.raises(hf.InputError):
        store.update(on(MARKET, DATES[2]))


def test_with_no_calendar_the_first_update_warns_and_a_known_half_day_is_whole(tmp_path):
    frame = bars(DATES[8:10])
    frame["time"] = frame["time"].dt.tz_localize(None)
    store = hf.Store(tmp_path)
    with pytest.warns(hf.SessionWarning, match="no calendar"):
        store.update(on(frame, DATES[8]), **QUICK)
    store.update(on(frame, "2024-07-03"))
    assert set(store.days(start="2024-07-03")["flags"]) == {"half day"}
    with pytest.raises(hf.InputError, match="state no zone"):
        store.update(NIGHT)


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
def test_a_thin_stocks_few_bars_keep_the_stores_length(store):
    thin = NIGHT[NIGHT["symbol"] == "AAA"].iloc[[0, 12, 48, 72]]
    store.update(pd.concat([thin, NIGHT[NIGHT["symbol"] != "AAA"]]))
    returns = snapshot_of(store).panel(["AAA"])["AAA"][1]
    assert np.flatnonzero(returns).tolist() == [0, 12, 48, 72]


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@pytest.mark.parametrize("hours", [None, "17:00-16:00"])
def test_nights_round_the_clock_and_across_midnight(hours, tmp_path):
    times = pd.date_range("2024-07-08 17:00" if hours else "2024-07-09", periods=3 * 288, freq="5min", name="time")
    prices = 100 * np.exp(np.random.default_rng(1).normal(0, 1e-3, (len(times), 2)).cumsum(axis=0))
    frame = pd.DataFrame(prices, times, ["ES", "NQ"])
    frame = frame[frame.index.hour != 16] if hours else frame
    options = {"session": hf.Session(hours=hours, stamp="start"), **QUICK}
    one = hf.Store(tmp_path / "one")
    one.update(frame, **options)
    many = hf.Store(tmp_path / "many")
    for rows in np.split(np.arange(len(frame)), 3):
        many.update(frame.iloc[rows], **options)
    assert_same_rows(all_rows(many), all_rows(one))
    assert many.days("ES")["date"].astype(str).tolist() == ["2024-07-09", "2024-07-10", "2024-07-11"]
    with pytest.raises(hf.InputError, match="cut short"):
        many.update(frame[-276:-100])


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@settings(max_examples=8)
@given(
    kept=st.lists(st.sampled_from([0, 1, 2, 3, 13, 78]), min_size=5, max_size=5).filter(any),
    is_flat=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_remnant_of_a_night_is_stored_with_statuses_or_refused(tmp_path_factory, kept, is_flat, seed):
    parts = zip(kept, NIGHT.groupby("symbol"), strict=True)
    night = pd.concat([own.sample(count, random_state=seed).sort_index() for count, (_, own) in parts])
    if is_flat:
        night[["open", "high", "low", "close"]] = 50.0
    store = hf.Store(tmp_path_factory.mktemp("remnant"))
    session = hf.Session(calendar="XNYS", tz="America/New_York", stamp="start")
    market = night["symbol"].iloc[-1]
    layout = hf.detect_layout(NIGHT)
    store.update(night, session=session, layout=layout, every="5min", market=market, partial=True, resamples=39)
    rows = store.days()
    assert rows["variance"].notna()[rows["status"] == "ok"].all()
    assert rows.filter(like="status").notna().all(axis=None)


def test_the_command_says_what_it_did(tmp_path, capsys):
    path = str(tmp_path / "store")
    for date in DATES[:3]:
        on(MARKET, date).to_parquet(tmp_path / f"{date}.parquet")
    first, late, last = (str(tmp_path / f"{date}.parquet") for date in DATES[:3])
    assert main(["update", path, first, last, "--questions", "variance", "--resamples", "39", "--seed", "3"]) == 0
    assert main(["update", path, late]) == 0
    assert main(["update", path, late]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "Session: 09:30-16:00 America/New_York, on the calendar XNYS, with stamps at the start of their bars. Seed: 3.",
        f"Version 0: stored 2 nights from {DATES[0]} to {DATES[2]}.",
        f"Version 1: stored {DATES[1]}, and redid {DATES[2]}.",
        "The store has these nights already, and stays at version 1.",
    ]
    assert main(["update", path, late, "--seed", "1"]) == 1
    assert "Leave out --seed" in capsys.readouterr().err
