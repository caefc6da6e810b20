"""Files that invite a plausible wrong reading, each with the right one."""

import datetime
import io
import sys
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import hfboot as hf

NEW_YORK = "America/New_York"
TIMES = pd.DatetimeIndex(
    (pd.bdate_range("2024-07-15", periods=3).to_numpy()[:, None] + np.arange(570, 961).astype("m8[m]")).ravel()
).as_unit("ns")


def walk(seed=0, level=100.0, size=None):
    return (level * np.exp(np.random.default_rng(seed).normal(0, 5e-4, size or len(TIMES)).cumsum())).round(2)


CLOSE = walk()
FRAME = pd.DataFrame({"time": TIMES, "close": CLOSE})
SECONDS = (TIMES - TIMES.normalize()).asi8 // 10**9


@pytest.fixture
def read(tmp_path):
    def read(content, name="prices.csv", header=True, **options):
        if isinstance(content, dict | pd.DataFrame):
            content = pd.DataFrame(content).to_csv(index=False, header=header)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return hf.read_prices(tmp_path / name, **options)

    return read


def assert_right(prices, times=TIMES, values=CLOSE):
    assert prices.index.astype(str).tolist() == times.astype(str).tolist()
    assert prices.tolist() == list(values)


@pytest.mark.parametrize(
    "zone", [NEW_YORK, "Europe/Lisbon", "Australia/Adelaide", "America/Santiago", "Asia/Kathmandu"]
)
@pytest.mark.parametrize("style", ["%Y-%m-%d %H:%M:%S%z", "%d %b %Y %H:%M GMT%z", "%Y-%m-%dT%H:%M:%S%z[{}]"])
def test_offsets_keep_their_clock_through_a_year(read, zone, style):
    times = pd.date_range("2024-01-01", periods=len(CLOSE), freq="7h", tz=zone)
    assert_right(read({"time": times.strftime(style.format(zone)), "close": CLOSE}), times)


def test_short_names_of_zones_split_the_repeated_hour(read):
    times = pd.date_range("2024-11-03", periods=len(CLOSE), freq="min", tz=NEW_YORK)
    assert_right(read({"time": times.strftime("%F %T %Z"), "close": CLOSE}), times)


@pytest.mark.parametrize(("name", "zone"), [("CST", "Asia/Shanghai"), ("EST", NEW_YORK), ("WAT", "Africa/Lagos")])
def test_a_name_that_is_not_one_clock_is_never_guessed(read, name, zone):
    table = {"time": TIMES.strftime(f"%F %T {name}"), "close": CLOSE}
    with pytest.warns(hf.HfbootWarning, match=f"'{name}'.*option tz"):
        assert_right(read(table))
    assert_right(read(table, tz=zone), TIMES.tz_localize(zone))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    "stamps",
    [
        {"t": TIMES.strftime("%d%b%Y:%H:%M:%S").str.upper()},
        {"t": TIMES.strftime("%d%b%y:%H:%M:%S.000").str.upper()},
        {"t": TIMES.strftime("%Y.%m.%dD%H:%M:%S.000000000")},
        {"t": TIMES.strftime("%Y年%m月%d日 %H:%M")},
        {"t": TIMES.strftime("%m/%d/%Y %-I:%M %p")},
        {"t": TIMES.strftime("%Y%m%d%H%M")},
        {"d": TIMES.strftime("%Y.%m.%d"), "t": TIMES.strftime("0D%H:%M:%S.000000000")},
        {"d": TIMES.strftime("%Y%m%d"), "t": TIMES.hour * 100 + TIMES.minute},
        {"d": TIMES.strftime("%Y%m%d"), "t": (TIMES.hour * 100 + TIMES.minute) * 100_000},
        {"d": TIMES.strftime("%F"), "t": SECONDS},
        {"d": TIMES.strftime("%F"), "t": SECONDS // 60},
        {"d": TIMES.strftime("%F"), "t": SECONDS * 1000},
        {"d": TIMES.strftime("%F"), "t": (SECONDS / 86400).round(6)},
        {"d": TIMES.strftime("%F"), "t": TIMES.strftime("%I:%M:%S"), "half": TIMES.strftime("%p")},
        *({"t": np.round(TIMES.asi8 / 864e11 + 25569, decimals)} for decimals in (4, 5, 6, 8)),
    ],
    ids=lambda stamps: " ".join(str(column[0]) for column in stamps.values()),
)
def test_stamps_are_parsed_whole(read, stamps, header):
    assert_right(read(stamps | {"close": CLOSE}, header=header))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    "clock", [TIMES.strftime("%T"), SECONDS, SECONDS + 0.0, SECONDS * 1000, SECONDS * 10**9], ids=range(5)
)
def test_a_time_of_day_takes_its_date_from_the_name_or_the_option(read, clock, header):
    day = pd.DataFrame({"time": clock, "price": CLOSE})[:391]
    assert_right(read(day, "AAA_2024-07-15_34200000_57600000.csv", header), TIMES[:391], CLOSE[:391])
    assert_right(read(day, "20200101.csv", header, date=datetime.date(2024, 7, 15)), TIMES[:391], CLOSE[:391])
    with pytest.raises(hf.InputError, match="no date.*option date"):
        read(day, header=header)


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        ({"Date": np.round(TIMES.asi8 / 864e11 + 25569, 2)}, "only 2 decimals"),
        ({"date": TIMES.strftime("%F"), "time": np.where(np.arange(len(TIMES)) == 9, 975, 930)}, "row 10.*'975'"),
        ({"time": TIMES.strftime("%F %I:%M %p").str.replace("03:59 PM", "03:59")}, "no AM or PM"),
        ({"time": pd.date_range("2024", periods=len(TIMES), freq="5min").strftime("%F %I:%M")}, "12-hour clock"),
        ({"date": TIMES.strftime("%F")}, "option time"),
    ],
)
def test_stamps_that_cannot_be_known_are_refused(read, stamps, message):
    with pytest.raises(hf.InputError, match=message):
        read(stamps | {"close": CLOSE})


def test_a_clock_that_wraps_under_one_date_is_put_right(read):
    with pytest.warns(hf.HfbootWarning, match="afternoon"):
        assert_right(read({"time": TIMES.strftime("%F %I:%M"), "close": CLOSE}))
    nights = TIMES + pd.Timedelta("11h")
    with pytest.warns(hf.HfbootWarning, match="trading day"):
        found = read({"date": (TIMES + pd.Timedelta("1D")).date, "time": nights.time, "close": CLOSE})
    assert_right(found, nights)
    days = (
        TIMES[0] + (TIMES - TIMES.normalize() - pd.Timedelta("570min")) * 3 + (TIMES.normalize() - TIMES.normalize()[0])
    )
    with pytest.warns(hf.HfbootWarning, match="trading day"):
        assert_right(read({"date": TIMES.date, "time": days.time, "close": CLOSE}), days)
    with pytest.warns(hf.HfbootWarning, match="afternoon"):
        found = read(FRAME.assign(time=TIMES.strftime("%F %I:%M"))[TIMES.hour != 12])
    assert_right(found, TIMES[TIMES.hour != 12], CLOSE[TIMES.hour != 12])


def test_a_lone_counter_is_doubted(read):
    table = {"a": 1_190_000_000 + np.arange(len(TIMES)), "price": CLOSE}
    with pytest.warns(hf.HfbootWarning, match="may just count the rows"):
        read(table)
    assert read(table, time="a").index[0].year == 2007


@pytest.mark.parametrize("first", [10**9, 1_700_000_000_000])
def test_a_counter_is_not_an_epoch(read, first):
    table = {"a": first + np.arange(len(TIMES)), "b": CLOSE, "c": TIMES.asi8 // 10**6}
    assert_right(read(table, header=False), TIMES.tz_localize("UTC"))


@pytest.mark.parametrize("values", [("x", "y"), (1, 2), (102.5, 105.5), (True, False), ("2024-09-20", "2024-12-20")])
@pytest.mark.parametrize("late", [False, True])
def test_any_column_can_tell_assets_apart(read, values, late):
    other = FRAME.assign(close=walk(1), k=values[1])[1000 * late :]
    both = pd.concat([FRAME.assign(k=values[0]), other]).sort_values("time", kind="stable")
    with pytest.raises(hf.InputError, match=f"'k' holds '{values[0]}', '{values[1]}'.*option symbol"):
        read(both)
    assert_right(read(both, symbol=str(values[0])))


def test_an_asset_may_take_two_keys(read):
    rows = [FRAME.assign(symbol=root, month=month, close=CLOSE + month - 9) for root in "AB" for month in (9, 12)]
    with pytest.raises(hf.InputError, match="'A::9', 'A::12'"):
        read(pd.concat(rows), symbol="A")
    assert_right(read(pd.concat(rows), symbol="A::9"))


def test_ticks_of_two_assets_need_not_share_a_stamp(read):
    other = FRAME.assign(time=TIMES + pd.Timedelta("7s"), close=CLOSE * 1.02, k=7)
    with pytest.raises(hf.InputError, match="option symbol"):
        read(pd.concat([FRAME.assign(k=5), other]))
    with pytest.raises(hf.InputError, match="option symbol"):
        read(pd.concat([FRAME.assign(k=5), other.assign(close=CLOSE)]).rename(columns={"k": "instrument_id"}))
    with pytest.warns(hf.HfbootWarning, match="no column tells apart"):
        read(pd.concat([FRAME, FRAME.assign(close=CLOSE * 1.02)]))


def test_sides_venues_and_numbers_within_a_stamp_are_not_assets(read):
    rng, times = np.random.default_rng(3), TIMES.repeat(3)
    side = rng.choice([-1, 1], len(times))
    price = (walk(size=len(times)) + 0.01 * side).round(2)
    table = {"time": times, "price": price, "side": side, "n": np.tile([0, 1, 2], len(TIMES))}
    assert_right(read(table | {"ex": rng.choice(["N", "P"], len(times))}), values=price[2::3])


def test_a_column_that_follows_the_price_is_not_a_key(read):
    times, rng = pd.date_range("2024", periods=20_000, freq="min"), np.random.default_rng(2)
    close = 50_000 + rng.integers(-30, 31, len(times)).cumsum()
    assert_right(read({"time": times, "close": close, "mark": close + rng.integers(0, 2, len(times))}), times, close)


@pytest.mark.parametrize("name", ["instrument_id", "k"])
def test_a_roll_is_named(read, name):
    rolled = np.arange(len(TIMES)) >= 500
    with pytest.warns(hf.HfbootWarning, match=f"{TIMES[500]} '{name}' changes.*futures roll"):
        read(FRAME.assign(close=CLOSE + rolled, **{name: 7 + rolled}))


@pytest.mark.parametrize("names", [["AAPL", "HD", "JPM", "MSFT"], ["O", "H", "L", "C"]])
def test_a_column_for_each_ticker_is_not_a_bar(read, names):
    levels = dict(zip(names, (175, 185, 104, 112), strict=True))
    wide = {"time": TIMES} | {name: walk(level, level) for name, level in levels.items()}
    with pytest.raises(hf.InputError, match="option price"):
        read(wide)
    assert_right(read(wide, symbol=names[0]), values=wide[names[0]])


def test_a_column_that_hardly_moves_is_not_the_price(read):
    still = FRAME.assign(close=90.0 + TIMES.day)
    assert_right(read(still.assign(last=CLOSE)))
    with pytest.raises(hf.InputError, match="'close' hardly moves.*'cur'.*option price"):
        read(still.assign(cur=CLOSE))
    assert_right(read(still.assign(last=CLOSE), price="close"), values=still["close"])


def test_a_close_that_starts_late_is_still_the_price(read):
    with pytest.warns(hf.HfbootWarning, match="600 of 1,173 rows have no price"):
        found = read(FRAME.assign(close=FRAME["close"][600:], vwap=walk(1)))
    assert_right(found, TIMES[600:], CLOSE[600:])
    with pytest.warns(hf.HfbootWarning, match="600 of 1,173 rows have no price"):
        assert_right(read(FRAME.assign(close=FRAME["close"][600:])), TIMES[600:], CLOSE[600:])


def test_options_win_and_unused_cells_do_not_matter(read):
    table = FRAME.assign(open="#VALUE!", b=CLOSE - 0.5, a=CLOSE + 0.5, note="one\ntwo", sent="never")
    assert_right(read(table))
    assert_right(read(FRAME.assign(note="x").to_csv(index=False).replace("x\n", '5" disk\0\n', 3)))
    assert read(table.assign(close="?"), bid="b", ask="a").to_numpy() == pytest.approx(CLOSE)
    with pytest.raises(hf.InputError, match="option bid together"):
        read(table, bid="b")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("时间,开盘,收盘", "gbk"),
        ("時間,開盤價,收盤價", "big5"),
        ("日時,始値,終値", "cp932"),
        ("Дата,Открытие,Закрытие", "cp1251"),
    ],
)
def test_names_in_legacy_encodings(read, header, encoding):
    text = f"{header}\n" + FRAME.assign(close=walk(1), last=CLOSE).to_csv(index=False, header=False)
    found = read(text.encode(encoding))
    assert_right(found)
    assert found.name == header.split(",")[2]


def test_leading_rows_are_never_taken_for_titles(read):
    whole = FRAME.assign(time=TIMES.astype(str), close=(100 * CLOSE).astype(int))
    for bad in ("2024-07-15 at 9", "", "#REF!", "unknown"):
        with pytest.raises(hf.InputError, match="data row 1,"):
            read(whole.assign(time=whole["time"].mask(whole.index < 391, bad)))


def test_titles_footers_and_repeated_headers_are_counted(read):
    halves = "\ufeff".join(half.to_csv(index=False) for half in (FRAME[:500], FRAME[500:]))
    found = read(f'Prices of AAA\n\n{halves}\nTotal,117300\n"Exported on 07-18-2024, at noon"')
    assert_right(found)
    assert "1 title line and 2 footer lines and 1 repeated header" in found.attrs["detected"]
    with pytest.raises(hf.InputError, match="row 901"):
        read(FRAME[:900].to_csv(index=False) + FRAME[["close", "time"]][900:].to_csv(index=False))


@pytest.mark.parametrize(("cut", "message"), [(3, "last price.*cut off"), (12, "last line.*cut off")])
def test_a_file_that_stops_within_its_last_line(read, cut, message):
    text = FRAME.assign(close=np.linspace(100, 100.99, len(TIMES)).round(2)).to_csv(index=False)
    assert len(read(text[:-1])) == len(TIMES)
    with pytest.warns(hf.HfbootWarning, match=message):
        read(text[:-cut])


def test_a_quoted_line_break_may_fall_between_two_pieces(read):
    times, close = pd.date_range("2024", periods=70_000, freq="min"), walk(size=70_000)
    assert_right(read({"time": times, "close": close, "note": "a\n" * 20}), times, close)


def test_an_error_tells_what_was_detected(read):
    with pytest.raises(hf.InputError, match="Detected: UTF-8 text with commas; time in 'time', price in 'close'"):
        read(FRAME.to_csv(index=False) + "2024-07-18 09:30:00,dear\n")


def test_other_formats(read, monkeypatch):
    FRAME.to_feather(feather := io.BytesIO())
    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        pd.DataFrame({"About": ["Prices"]}).to_excel(writer, sheet_name="Cover")
        FRAME.to_excel(writer, sheet_name="AAA", startrow=2, index=False)
    records = [FRAME.to_json(orient="records", lines=lines, date_format="iso") for lines in (True, False)]
    for content in (feather.getvalue(), book.getvalue(), *records):
        assert_right(read(content, "prices.dat"))
    polars = pytest.importorskip("polars")
    for frame in (FRAME, FRAME.set_index("time"), polars.from_pandas(FRAME), polars.from_pandas(FRAME).lazy()):
        assert_right(hf.read_prices(frame))
    assert hf.intraday_returns(polars.from_pandas(FRAME)).lengths.tolist() == [78] * 3
    assert_right(hf.clean_trades(polars.from_pandas(FRAME)).prices)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FRAME.to_parquet())))
    assert_right(hf.read_prices("-"))


def test_a_sheet_for_each_asset(read):
    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        for name, scale in (("AAA", 1), ("BBB", 2)):
            FRAME.assign(close=CLOSE * scale).to_excel(writer, sheet_name=name, index=False)
    with pytest.raises(hf.InputError, match="'AAA', 'BBB'.*option symbol"):
        read(book.getvalue())
    assert_right(read(book.getvalue(), symbol="AAA"))


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("save", ["to_parquet", "to_csv"])
def test_two_levels_of_columns(read, swapped, save):
    bars = FRAME.set_index("time").assign(volume=5)
    wide = pd.concat({"AAA": bars, "BBB": 2 * bars}, axis=1)
    content = getattr(wide.swaplevel(axis=1) if swapped else wide, save)()
    with pytest.raises(hf.InputError, match="'AAA', 'BBB'"):
        read(content)
    assert_right(read(content, symbol="BBB"), values=2 * CLOSE)


def test_a_file_a_day(tmp_path):
    for date, day in FRAME.groupby(TIMES.date):
        columns = ["close", "time"] if date.day == 16 else ["time", "close"]
        day.assign(time=day["time"].dt.time)[columns].to_csv(tmp_path / f"AAA_{date:%Y%m%d}.csv", index=False)
    (tmp_path / "AAA_20240714.csv").write_text("time,close\n")  # a day with no trades
    with pytest.warns(hf.HfbootWarning, match="1 file.*no rows.*20240714"):
        assert_right(hf.read_prices(tmp_path))
    assert_right(hf.read_prices(sorted(tmp_path.iterdir())[:0:-1]))


def test_files_of_two_seasons_in_a_zip_file(read):
    summer, winter = (FRAME.assign(time=(TIMES + pd.Timedelta(days=days)).tz_localize(NEW_YORK)) for days in (0, 140))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("07.csv", summer.to_csv(index=False))
        archive.writestr("12.csv", winter.rename(columns=str.upper).to_csv(index=False))
    assert_right(read(content.getvalue()), pd.DatetimeIndex([*summer["time"], *winter["time"]]), [*CLOSE, *CLOSE])


def test_a_sheets_times_of_limited_precision(read):
    rounded = pd.to_datetime(np.round(TIMES.asi8 / 864e11, 5), unit="D")
    FRAME.assign(time=rounded).to_excel(book := io.BytesIO(), index=False, engine="openpyxl")
    assert_right(read(book.getvalue()))


def test_a_partitioned_data_set(tmp_path):
    both = pd.concat([FRAME.assign(symbol="AAA"), FRAME.assign(symbol="BBB", close=2 * CLOSE)])
    table = both.assign(date=both["time"].dt.date.astype(str), time=both["time"].dt.time)
    parquet.write_to_dataset(pa.Table.from_pandas(table, preserve_index=False), tmp_path, ["symbol", "date"])
    for marker in ("_SUCCESS", "_common_metadata", ".part.crc"):
        (tmp_path / marker).write_text("x")
    with pytest.raises(hf.InputError, match="'AAA', 'BBB'"):
        hf.read_prices(tmp_path)
    assert_right(hf.read_prices(tmp_path, symbol="AAA"))
    assert_right(hf.read_prices(tmp_path / "symbol=AAA"))
    assert_right(hf.read_prices(next(tmp_path.glob("symbol=AAA/*15/*"))), TIMES[:391], CLOSE[:391])


def test_files_may_overlap_only_if_they_agree(tmp_path):
    FRAME[:800].to_csv(tmp_path / "AAA.csv")
    FRAME[400:].to_csv(tmp_path / "BBB.csv")
    assert_right(hf.read_prices(tmp_path))
    FRAME.assign(close=walk(1)).to_csv(tmp_path / "BBB.csv")
    with pytest.raises(hf.InputError, match="'AAA', 'BBB'"):
        hf.read_prices(tmp_path)
    assert_right(hf.read_prices(tmp_path, symbol="BBB"), values=walk(1))


def test_a_large_file_is_refused_before_the_memory_is_taken(read, monkeypatch):
    monkeypatch.setattr("hfboot._base.memory.total_memory", lambda: 2**27)
    content = pd.DataFrame({"time": TIMES[0], "close": np.ones(3 * 10**6)}).to_parquet()
    with pytest.raises(hf.InputError, match="needs about 183 MB"):
        read(content)
