import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hfboot as hf


def long(prices, key="symbol"):
    frames = [pd.DataFrame({"time": own.index, key: symbol, "price": own.to_numpy()}) for symbol, own in prices.items()]
    return pd.concat(frames).sort_values("time", kind="stable").reset_index(drop=True)


def wide(prices):
    return pd.DataFrame(prices).rename_axis("time")


def by_asset(prices, folder, name):
    for symbol, own in prices.items():
        for month, rows in own.rename("close").rename_axis("time").groupby(own.index.strftime("%Y-%m")):
            path = folder / name.format(symbol=symbol, month=month)
            path.parent.mkdir(parents=True, exist_ok=True)
            rows.to_csv(path, mode="a", header=not path.exists())


def two_levels(prices, path):
    fields = {"Close": wide(prices), "Open": wide(prices) * 1.0001}
    pd.concat(fields, axis=1, names=["Price", "Ticker"]).rename_axis("Datetime").to_csv(path)


def by_month(table, folder):
    folder.mkdir()
    for month, rows in table.groupby(table["time"].dt.month_name()):
        rows.to_csv(folder / f"{month}.csv", index=False)


def sheets(prices, path):
    with path.open("wb") as file, pd.ExcelWriter(file) as book:
        for symbol, own in prices.items():
            own.rename("close").rename_axis("time").to_excel(book, sheet_name=symbol)


LAYOUTS = {
    "long": lambda prices, path: long(prices).to_csv(path, index=False),
    "long, with an odd key": lambda prices, path: long(prices, "which").to_csv(path, index=False),
    "long Parquet": lambda prices, path: long(prices).to_parquet(path),
    "long, a file a month": lambda prices, path: by_month(long(prices), path),
    "partitioned": lambda prices, path: long(prices).to_parquet(path, partition_cols=["symbol"]),
    "wide": lambda prices, path: wide(prices).to_csv(path),
    "wide, with row numbers": lambda prices, path: wide(prices).reset_index().to_csv(path),
    "wide, with decimal commas": lambda prices, path: wide(prices).to_csv(path, sep=";", decimal=","),
    "wide Parquet": lambda prices, path: wide(prices).to_parquet(path),
    "wide, a file a month": lambda prices, path: by_month(wide(prices).reset_index(), path),
    "two rows of names": two_levels,
    "a file an asset": lambda prices, path: by_asset(prices, path, "{symbol}.csv.gz"),
    "a folder an asset": lambda prices, path: by_asset(prices, path, "{symbol}/{month}.csv"),
    "dated names": lambda prices, path: by_asset(prices, path, "bars/{symbol}_{month}.csv"),
    "a sheet an asset": sheets,
}


def assert_same(found, prices):
    assert found.keys() == prices.keys()
    for symbol, own in prices.items():
        assert_array_equal(found[symbol].index, own.index)
        assert_allclose(found[symbol], own, rtol=1e-15)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_prices(prices, layout, tmp_path):
    LAYOUTS[layout](prices, tmp_path / "market")
    assert_same(hf.read_panel(tmp_path / "market"), prices)


def test_frames_are_read_and_sampled(prices):
    pl = pytest.importorskip("polars")
    for frame in (long(prices), wide(prices), pl.from_pandas(long(prices)), pl.from_pandas(wide(prices).reset_index())):
        assert_same(hf.read_panel(frame), prices)
        assert_array_equal(hf.intraday_panel(frame)["LOW"][10], hf.intraday_returns(prices["LOW"])[10])


def test_symbols_pick_and_order(prices):
    assert list(hf.read_panel(long(prices), symbols=["NEW", "SPY"])) == ["NEW", "SPY"]
    with pytest.raises(hf.InputError, match="'QQQ' cannot be found. The symbols are 'SPY'"):
        hf.read_panel(long(prices), symbols=["QQQ"])


def test_tickers_that_look_like_years_or_formats_keep_their_names(prices, tmp_path):
    renamed = dict(zip(["2002", "BRK.B", "1101"], prices.values(), strict=True))
    by_asset(renamed, tmp_path, "{symbol}.csv")
    assert_same(hf.read_panel(tmp_path), renamed)


def test_one_assets_bars_are_not_taken_for_four_assets(prices, tmp_path):
    bars = pd.DataFrame(dict.fromkeys(["open", "high", "low", "close"], prices["SPY"])).rename_axis("time")
    bars.to_csv(tmp_path / "SPY.csv")
    assert_same(hf.read_panel(tmp_path / "SPY.csv"), {"SPY": prices["SPY"]})
    assert len(hf.intraday_panel(bars)) == 1


def test_what_is_left_out_is_told(prices):
    volume = np.random.default_rng(1).integers(1, 9999, len(prices["SPY"]))
    with pytest.warns(hf.HfbootWarning, match="2 column.*'SPY traded', 'GONE'"):
        assert_same(hf.read_panel(wide(prices).assign(**{"SPY traded": volume, "GONE": np.nan})), prices)
    with pytest.warns(hf.HfbootWarning, match="rows have no symbol"):
        assert list(hf.read_panel(long(prices).replace("NEW", ""))) == ["SPY", "LOW"]
    with pytest.warns(hf.HfbootWarning, match="1 of 4 assets have no price.*'GONE'"):
        assert_same(hf.read_panel(long(prices | {"GONE": prices["SPY"] * np.nan})), prices)


def test_symbols_that_may_be_one_are_kept_apart_aloud(prices):
    with pytest.warns(hf.HfbootWarning, match="almost alike.*'SPY', 'spy.'"):
        assert len(hf.read_panel(long(prices).replace("NEW", "spy."))) == 3


@pytest.mark.parametrize("tickers", [["SPY"], ["DT", "TS", "DAY"], ["BP", "OPEN", "SYM"], ["C", "H", "O"]])
def test_a_wide_files_tickers_may_be_the_names_of_fields(prices, tickers, tmp_path):
    renamed = dict(zip(tickers, prices.values(), strict=False))
    wide(renamed).to_csv(tmp_path / "wide.csv")
    assert_same(hf.read_panel(tmp_path / "wide.csv"), renamed)


def test_a_bad_cell_is_named_by_its_row_in_the_file(prices, tmp_path):
    table = long(prices).astype({"price": str})
    table.loc[2001, "price"] = "1o1"
    table.to_csv(tmp_path / "long.csv", index=False)
    with pytest.raises(hf.InputError, match=f"In '{table['symbol'][2001]}': In data row 2,002"):
        hf.read_panel(tmp_path / "long.csv")


def test_each_vendors_file_is_a_panel_of_one(real_data):
    for path in sorted((real_data / "vendors").iterdir()):
        try:
            alone = hf.read_prices(path)
        except (hf.InputError, hf.HfbootWarning):
            continue
        (found,) = hf.read_panel(path).values()
        assert found.equals(alone), path.name
