"""A layout is stored, written by hand and pinned. One that no longer fits is an error."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import hfboot as hf
from hfboot.cli import main

TIMES = pd.DatetimeIndex(
    (pd.bdate_range("2024-07-15", periods=3).to_numpy()[:, None] + np.arange(570, 961, 5).astype("m8[m]")).ravel(),
    name="time",
).as_unit("ns")
WIDE = pd.DataFrame([50, 80] * np.exp(np.random.default_rng(1).normal(0, 1e-3, (len(TIMES), 2)).cumsum(0)), TIMES)
WIDE = WIDE.set_axis(["AAA", "BBB"], axis=1).round(3)
CLOSE = WIDE["AAA"]
LONG = WIDE.rename_axis(columns="symbol").stack().rename("close").reset_index()
BARS = pd.DataFrame({"open": CLOSE + 0.01, "high": CLOSE + 0.02, "low": CLOSE - 0.02, "close": CLOSE}).round(3)
STORED = """{"version": 1, "columns": {"date": "Tag", "time": "Zeit", "symbol": "Wert", "price": "Kurs"},
"unused": {"Notiz": "It is empty."}, "time_format": "hhmm", "dayfirst": true, "decimal": ",", "separator": ";",
"skip_lines": 1, "header_lines": 1}"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(content, name="prices.csv", **style):
    with open(name, "w", encoding="utf-8") as file:  # noqa: PTH123
        file.write(content if isinstance(content, str) else content.to_csv(lineterminator="\n", **style))
    return name


def test_a_stored_layout_settles_what_a_later_file_leaves_open():
    head = "Kurse\nTag;Zeit;Wert;Kurs;Notiz\n"
    rows = [f"{at:%d/%m/%Y;%H%M};{symbol};{close};\n".replace(".", ",") for _, at, symbol, close in LONG.itertuples()]
    layout = hf.detect_layout(saved(head + "".join(rows)))
    assert json.loads(layout.to_json()) == json.loads(STORED)
    assert layout == hf.Layout.from_json(STORED) == pickle.loads(pickle.dumps(layout))
    assert (layout.shape, hash(layout)) == ("long", hash(hf.Layout.from_json(STORED)))
    later = saved(head + "01/08/2024;0930;AAA;1,234;\n")
    with pytest.raises(hf.InputError, match="option decimal"):
        hf.read_panel(later)
    for given in (layout, saved(STORED, "layout.json")):
        assert hf.read_panel(later, layout=given)["AAA"].to_dict() == {pd.Timestamp("2024-08-01 09:30"): 1.234}


def test_every_reader_takes_a_layout_written_by_hand():
    text = "".join(f"{at:%j of %Y/%Hh%M}~{close}~{close - 0.5}~{close + 0.5}\n" for at, close in CLOSE.items())
    path = saved(text)
    with pytest.raises(hf.InputError, match="write a layout"):
        hf.read_prices(path)
    written = {"time_format": "%j of %Y/%Hh%M", "separator": "~", "header_lines": 0}
    layout = hf.Layout(columns={"time": 1, "price": 2, "bid": 3, "ask": 4}, **written)
    assert hf.read_prices(path, layout=layout).to_dict() == CLOSE.to_dict()
    assert hf.read_prices(path, layout=layout, price=3).to_numpy() == pytest.approx(CLOSE - 0.5)
    assert hf.clean_quotes(path, layout=layout).prices.to_numpy() == pytest.approx(CLOSE)
    assert hf.clean_trades(path, path, layout=layout).prices.to_dict() == CLOSE.to_dict()
    returns = np.diff(np.log(CLOSE["2024-07-16"]))
    assert hf.load_days(path, layout=layout, start="2024-07-16")[0] == pytest.approx(returns)
    assert hf.load_panel(path, layout=layout, end="2024-07-16")["prices"][-1] == pytest.approx(returns)


@pytest.mark.parametrize(
    ("first", "later", "message"),
    [
        (BARS.to_csv(), BARS.rename(columns={"close": "last"}).to_csv(), "no column 'close'"),
        (BARS.to_csv(), BARS.to_csv(sep=";"), "does not split"),
        (BARS.to_csv(), BARS.to_csv(header=False), "line 1 is a row"),
        (BARS.to_csv(), f"Prices\n{BARS.to_csv()}", "no column 'time'"),
        (BARS.to_csv(header=False), BARS.iloc[:, [0, 2, 1, 3]].to_csv(header=False), "low is above the open"),
        (BARS.to_csv(header=False), BARS.assign(more=1).to_csv(header=False), "has 6 columns"),
        (WIDE.to_csv(), WIDE.assign(CCC=1).to_csv(), "'CCC', which may be assets"),
        (WIDE.to_csv(), WIDE[["AAA"]].to_csv(), "no column 'BBB'"),
        (BARS.assign(isin="X").to_csv(), pd.concat([BARS.assign(isin=each) for each in "XY"]).to_csv(), "'isin' holds"),
    ],
    ids=range(9),
)
def test_a_layout_that_no_longer_fits(first, later, message):
    layout = hf.detect_layout(saved(first))
    with pytest.raises(hf.InputError, match=f"does not fit prices.csv.*{message}"):
        hf.read_panel(saved(later), layout=layout)


def test_a_pinned_layout_takes_new_symbols_and_no_new_price():
    layout = hf.detect_layout(saved(LONG[LONG["symbol"] == "AAA"].rename(columns={"close": "last"})))
    later = saved(LONG.rename(columns={"close": "last"}).assign(close=1.5))
    with pytest.warns(hf.ReadingWarning, match="not in the layout.*'close'"):
        assert pd.DataFrame(hf.read_panel(later, layout=layout)).equals(WIDE)
    rest = hf.Layout(columns={"time": "time"}, assets="rest", unused={"total": "It is no asset."})
    assert pd.DataFrame(hf.read_panel(saved(WIDE.assign(total=130)), layout=rest)).equals(WIDE)


def test_a_folder_has_a_layout_for_each_kind_of_file(tmp_path):
    saved(CLOSE.rename("close"), "AAA.csv")
    saved(WIDE["BBB"].rename("Last"), "BBB.csv", sep=";", decimal=",")
    layout = hf.Layout.from_json(hf.detect_layout(tmp_path).to_json())
    assert [each.decimal for each in (layout, *layout.others)] == [".", ","]
    assert pd.DataFrame(hf.read_panel(tmp_path, layout=layout)).equals(WIDE)


def test_files_with_no_names_take_the_layout_of_their_width(tmp_path):
    saved(BARS.assign(note="x"), "AAA.csv", header=False)
    saved(WIDE[["BBB"]].assign(a="x", b="x", c="x"), "BBB.csv", header=False)
    assert pd.DataFrame(hf.read_panel(tmp_path, layout=hf.detect_layout(tmp_path))).equals(WIDE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2.*Upgrade"),
        ({"colums": {}}, "keys must be among columns"),
        ({"columns": {"time": "t"}}, "name a time, and a price"),
        ({"columns": {"time": "t", "close": "c"}}, "roles must be among"),
        ({"columns": {"time": "t", "price": ["a", "b"]}}, "price must be a column's name"),
        ({"columns": []}, "be a mapping"),
        ({"assets": {"A": "a"}}, "beside assets"),
        ({"decimal": ";"}, "decimal"),
        ({"separator": "::"}, "separator"),
        ({"encoding": "zip"}, "name an encoding"),
        ({"skip_lines": -1}, "count"),
        ({"dayfirst": "yes"}, "true or false"),
        ({"others": [1]}, "others"),
    ],
)
def test_a_bad_layout_is_refused(change, message):
    with pytest.raises(hf.InputError, match=message):
        hf.Layout.from_json(json.dumps(json.loads(STORED) | change))


def test_inspect_shows_and_stores_what_report_then_pins(capsys):
    path = saved(LONG.assign(note="x"), index=False)
    for _ in range(2):
        assert main(["inspect", path, "--out", "layout.json"]) == 0
    shown = capsys.readouterr().out
    for words in (
        "long, with rows",
        "price: 'close'",
        "left out: 'note'",
        "Evidence",
        "Session: 09:30-16:00",
        "50.017",
    ):
        assert words in shown
    quick = ["--layout", "layout.json", "--seed", "1", "--resamples", "19", "--workers", "1"]
    assert main(["report", path, "--out", "parts/", *quick]) == 0
    assert set(pd.read_parquet("parts")["symbol"]) == {"AAA", "BBB"}
    assert main(["report", saved(WIDE), *quick]) == 1
    assert main(["inspect", path, "--out", saved("{}", "other.json")]) == 1
    said = capsys.readouterr().err
    assert ("does not fit" in said, "would overwrite" in said) == (True, True)


def test_the_command_splits_a_data_set_by_symbol_and_names_a_bad_cell(capsys):
    quick = ["--seed", "1", "--resamples", "19", "--workers", "1"]
    LONG.assign(date=LONG["time"].dt.date.astype(str)).to_parquet("set", partition_cols=["date"])
    assert main(["report", "set", "--out", "parts/", *quick]) == 0
    assert pd.read_parquet("parts")["symbol"].value_counts().to_dict() == {"AAA": 3, "BBB": 3}
    path = saved(LONG.assign(close=LONG["close"].astype(str).mask(LONG.index == 99, "oops")))
    assert main(["report", path, "--out", "more/", *quick]) == 1
    assert "In 'BBB': In data row 100, column 'close': 'oops'" in capsys.readouterr().err


def test_the_row_numbers_of_a_filtered_frame_are_no_new_column():
    frame = pd.DataFrame({"time": pd.date_range("2024-07-03 10:00", periods=5, freq="min"), "close": [1.0, 2, 3, 4, 5]})
    assert hf.read_prices(frame.iloc[[0, 1, 4]], layout=hf.detect_layout(frame)).tolist() == [1, 2, 5]
