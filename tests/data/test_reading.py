import gzip

import numpy as np
import pandas as pd
import pytest

import hfboot as hf

TIMES = pd.date_range("2024-07-03 09:30", periods=3, freq="min")
TIDY = "timestamp,close\n2024-07-03 09:30:00,1.1\n2024-07-03 09:31:00,2.2\n2024-07-03 09:32:00,3.3\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="prices.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return hf.read_prices(tmp_path / name, **options)

    return read


def assert_tidy(prices, times=TIMES):
    assert prices.tolist() == [1.1, 2.2, 3.3]
    assert list(prices.index) == list(times)


def test_plain_compressed_and_marked_csv(read):
    assert_tidy(read(TIDY))
    assert_tidy(read(gzip.compress(TIDY.encode()), "prices.csv.gz"))
    assert_tidy(read("\ufeff" + TIDY.replace("\n", "\r\n")))


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_parquet(read, indexed, zone):
    table = pd.DataFrame({"when": TIMES.tz_localize(zone), "Open": 1.0, "Close": [1.1, 2.2, 3.3]})
    prices = read((table.set_index("when") if indexed else table).to_parquet(), "prices.parquet")
    assert_tidy(prices, TIMES.tz_localize(zone))


def test_rows_are_sorted_and_the_last_price_at_a_stamp_wins(read):
    assert_tidy(
        read("time,price\n2024-07-03 09:32,3.3\n2024-07-03 09:30,9\n2024-07-03 09:31,2.2\n2024-07-03 09:30,1.1")
    )


def test_zones(read):
    assert_tidy(read(TIDY, tz="America/New_York"), TIMES.tz_localize("America/New_York"))
    mixed = "time,price\n2024-07-03T09:30:00Z,1.1\n2024-07-03T05:31:00-04:00,2.2\n2024-07-03T11:32:00+0200,3.3"
    assert_tidy(read(mixed, tz="Asia/Tokyo"), TIMES.tz_localize("UTC"))


def test_columns_and_symbols_can_be_named(read):
    rows = [
        f"{time},{name},{price},7" for time, price in zip(TIMES, (1.1, 2.2, 3.3), strict=True) for name in ("NA", "B")
    ]
    text = "\n".join(["seen,symbol,a,b", *rows])
    assert_tidy(read(text, time="seen", price="a", symbol="NA"))
    with pytest.raises(hf.InputError, match="'NA', 'B'.*option symbol"):
        read(text, time="seen", price="a")


def test_day_or_month_first_is_never_guessed(read):
    text = TIDY.replace("2024-07-03", "03/07/2024")
    with pytest.raises(hf.InputError, match="dayfirst"):
        read(text)
    assert_tidy(read(text, dayfirst=True))
    assert read(text, dayfirst=False).index[0].month == 3
    assert read(text.replace("03/07", "07/13")).index[0].month == 7


def test_rows_with_no_price_are_counted(read):
    with pytest.warns(hf.HfbootWarning, match="2 of 5 rows have no price"):
        assert_tidy(read(TIDY + "2024-07-03 09:33:00,\n2024-07-03 09:34:00,NaN\n"))


def test_prices_are_read_to_the_last_bit(read):
    prices = pd.Series(np.random.default_rng(0).random(500) * 100, pd.date_range("2024", periods=500, freq="s"))
    assert read(prices.rename("price").rename_axis("time").to_csv()).tolist() == prices.tolist()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "prices.csv"),
        ("timestamp,close\n", {}, "no rows"),
        (b"PAR1 and then nothing", {}, "cannot be read"),
        (TIDY, {"price": "bid"}, "no column 'bid'.*'timestamp', 'close'"),
        (TIDY, {"symbol": "SPY"}, "'SPY' cannot be picked"),
        (TIDY, {"tz": "New York"}, "tz must name a time zone"),
        (TIDY + "2024-07-03 09:33:00,4,5\n", {}, "Expected 2 columns, got 3"),
        (TIDY + "2024-07-03 09:33:00,high\n", {}, "row 4, column 'close': 'high'"),
        (TIDY + "now,4\n", {}, "row 4, column 'timestamp': 'now'"),
        (TIDY + "2024-07-03 09:33:00Z,4\n", {}, "stating an offset"),
        (TIDY + "2024-11-03 01:30:00,4\n", {"tz": "America/New_York"}, "repeats.*repeated_hour"),
        ("timestamp,a,b\n2024-07-03 09:30,1,2\n", {}, "option price"),
    ],
)
def test_bad_files(read, content, options, message):
    with pytest.raises(hf.InputError, match=message):
        read(content, **options)


def test_missing_or_cut_files(read, tmp_path):
    with pytest.raises(FileNotFoundError, match="no file"):
        hf.read_prices(tmp_path / "absent.csv")
    with pytest.raises(hf.InputError, match="folder"):
        hf.read_prices(tmp_path)
    with pytest.raises(hf.InputError, match="whole"):
        read(gzip.compress(TIDY.encode())[:-9], "prices.csv.gz")
