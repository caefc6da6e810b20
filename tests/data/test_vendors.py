"""The same prices, saved in the ways that vendors, people and spreadsheets save them."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hfboot as hf

TIMES = pd.date_range("2024-07-12 09:05:07", periods=40, freq="197min").as_unit("ns")
CLOSE = (1234.5 + np.sin(np.arange(40)) * 3).round(2)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("vendor") / "prices"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return hf.read_prices(path, **options)

    return read


def text(row, header=None, stamp="%Y-%m-%d %H:%M:%S"):
    rows = [
        row.format(
            t=time.strftime(stamp),
            o=round(close - 0.25, 2),
            h=close + 1,
            l=close - 1,
            c=close,
            v=7 + at * 37 % 900,
            i=at + 1,
        )
        for at, (time, close) in enumerate(zip(TIMES, CLOSE, strict=True))
    ]
    return "\n".join([header, *rows] if header else rows) + "\n"


def assert_right(prices, zone=None):
    assert list(prices.index) == list(TIMES.tz_localize(zone))
    assert_allclose(prices, CLOSE, rtol=1e-14)


@given(
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from(["%Y-%m-%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%Y", "%Y/%m/%d"]),
    st.sampled_from([" %H:%M:%S", " %H%M%S", "T%H:%M:%S.000", " %I:%M:%S %p", ",%H:%M:%S", ",%H%M%S"]),
    st.sampled_from(["", "Time,Open,High,Low,Close,Volume", "Zeit,Eröffnung,Hoch,Tief,Schluß,Umsatz"]),
    st.sampled_from(["", "Exported prices\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
)
def test_any_mix_of_layouts(read, separator, date, clock, header, title, encoding, ending, decimal_comma):
    header = header and ("Date," + header.replace("Zeit", "Time") if clock[0] == "," else header)
    content = text(
        "{t},{o},{h:.2f},{l:.2f},{c},{v}".replace("},", "}\0"),
        header.replace(",", "\0"),
        (date + clock).replace(",", "\1"),
    )
    if decimal_comma and separator != ",":
        content = pd.Series([content]).str.replace(r"(\x00\d+)\.", r"\1,", regex=True)[0]
    content = (title + content).replace("\0", separator).replace("\1", separator).replace("\n", ending)
    assert_right(read(content.encode(encoding)))


@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("{t},{c}", None),
        ("{t},{c},{v}", None),
        ("{i},{t},{c}", ",when,px"),
        ('"{i}","{t}",{c}', '"time","close"'),
        ("SPY,{t},{o},{h},{l},{c}", None),
        ('{t},"${c:,.2f}",', "time,price,"),
        (" {t} , {c} ", " Time , Close "),
        ("{t} {c}", None),
        ("{t},{l},{h}", None),
        ("{t},{l},{v},{h},{v}", "DT,BID,BIDSIZ,OFR,OFRSIZ"),
        ("{t},{c},{h},{o}\n,,,", "Price,Close,High,Open\nTicker,SPY,SPY,SPY\nDatetime,,,"),
    ],
)
def test_columns_are_found_by_name_or_by_content(read, row, header):
    assert_right(read(text(row, header)))


@pytest.mark.parametrize("unit", [10**9, 10**6, 10**3, 1])
def test_epochs(read, unit):
    table = pd.DataFrame({"t": TIMES.asi8 // unit, "price": CLOSE})
    assert_right(read(table.to_csv(index=False)), "UTC")
    assert_right(read(table.to_parquet()), "UTC")


def test_offsets_compact_stamps_and_day_numbers(read):
    assert_right(read(text("{t},{c}", stamp="%d.%m.%Y %H:%M:%S.000 GMT+0530")), "Asia/Kolkata")
    assert_right(read(text("{t},{c}", stamp="%Y%m%d%H%M%S")))
    assert_right(read(text("{t},{c}", "date,time,close", "%Y%m%d,%H%M%S").replace(",00", ",").replace(",0", ",")))
    assert_right(read(pd.DataFrame({"time": TIMES.asi8 / 864e11 + 25569, "close": CLOSE}).to_csv(index=False)))


def zipped(content, *names):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        for name in names or ["prices.csv", "README.txt"]:
            file.writestr(name, content)
    return archive.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compression_is_told_by_the_content(read, pack):
    assert_right(read(pack(text("{t},{c}").encode())))


def test_taq_quotes_with_unpadded_hours_suffixes_and_zero_bids(read):
    header = "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,SYM_ROOT,SYM_SUFFIX\n"
    rows = [
        "9:30:00.000000001,N,10,1,11,1,BRK,B",
        "9:30:01.000000000,P,0,0,11,1,BRK,B",
        "9:30:02.000000000,N,500,1,501,1,BRK,A",
    ]
    with pytest.warns(hf.HfbootWarning, match="1 of 2 rows have no price"):
        prices = read(header + "".join(f"20240703,{row}\n" for row in rows), symbol="BRK.B")
    assert prices.to_dict() == {pd.Timestamp("2024-07-03 09:30:00.000000001"): 10.5}


@pytest.mark.parametrize(
    ("content", "option", "value"),
    [
        (text("{t},AAA,{c}\n{t},BBB,5.5"), "symbol", "AAA"),
        (text("{t},{c},5.5", "Price,Close,Close\nTicker,AAA,BBB\nDatetime,,"), "symbol", "AAA"),
        (text("{t},{c},{o},{h}"), "price", 2),
        (text("{t},{t},{c}", "sent,received,price"), "time", "received"),
    ],
    ids=range(4),
)
def test_what_is_ambiguous_names_its_option(read, content, option, value):
    with pytest.raises(hf.InputError, match=f"the option {option}"):
        read(content)
    assert_right(read(content, **{option: value}))


def test_a_comma_that_reads_both_ways(read):
    with pytest.raises(hf.InputError, match="the option decimal"):
        read("2024-07-03 09:30;1,234")
    assert [read("2024-07-03 09:30;1,234", decimal=mark).item() for mark in ",."] == [1.234, 1234]


def test_a_repeated_hour(read):
    instants = pd.date_range("2024-11-03 04:00", periods=8, freq="30min", tz="UTC").tz_convert("America/New_York")
    content = pd.Series(np.arange(8) + 1.5, instants.tz_localize(None))[::-1].to_csv(header=False)
    prices = read(content + "", tz="America/New_York", repeated_hour="order")
    assert (list(prices.index), prices.is_monotonic_increasing) == (list(instants), True)
    with pytest.warns(hf.HfbootWarning, match="4 rows in a repeated hour"):
        assert len(read(content, tz="America/New_York", repeated_hour="drop")) == 4


def test_dates_are_judged_by_the_whole_file(read):
    prices = pd.Series(
        1.5, pd.date_range("2024-07-01", "2024-07-13", freq="7s").append(pd.DatetimeIndex(["2024-07-13"]))
    )
    found = read(prices.to_csv(date_format="%d/%m/%Y %H:%M:%S", header=False))
    assert (found.index[0], found.attrs["rows"]) == (prices.index[0], len(prices))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"2024-07-03 09:30," + b"1" * 2**21, "line longer than the limit"),
        (lambda: b"2024-07-03 09:30" + b",1.5" * 10_001, "limit of 10,000 columns"),
        (
            lambda: gzip.compress(b"2024-07-03 09:30,1.5\n" + b" " * 999 + b"\n") + gzip.compress(b"\n" * 2**24) * 9,
            "unpacks to more",
        ),
        (lambda: zipped("", "[Content_Types].xml"), "is a spreadsheet"),
        (lambda: zipped("", "a.csv", "b.csv"), "one table"),
        (lambda: zipped("", "\1").replace(b"\1", b"\0"), "prices"),  # a member with no name
        (lambda: b'time,close,note\n2024-07-03 09:30,5.5,"a\n2024-07-03 09:31,5.6,b\n', "runs past the end"),
        (lambda: bytes(range(256)), "neither text nor Parquet"),
        (lambda: b"time,close\n1.63797E+12,5.5\n", "spreadsheet has rounded"),
        (lambda: b"time,close\n2024-07-03 09:30 EST,5.5\n2024-07-03 09:31,5.5\n", "row 1.*stating an offset or a zone"),
        (lambda: b"time,close\n2024-02-30 09:30,5.5\n", "not a date"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(hf.InputError, match=message):
        read(content())


def test_every_real_vendors_file_reads_with_no_options(real_data):
    for row in pd.read_csv(real_data / "vendors.csv").itertuples():
        prices = hf.read_prices(real_data / "vendors" / row.file)
        assert [prices.attrs["rows"], prices.attrs["repeated"]] == [row.rows, row.repeated_stamps], row.file
        assert list(prices.index[[0, -1]]) == [pd.Timestamp(row.earliest), pd.Timestamp(row.latest)], row.file
        assert_allclose(prices.iloc[[0, -1]], [row.earliest_price, row.latest_price], rtol=1e-8, err_msg=row.file)
