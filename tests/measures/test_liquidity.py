import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import assert_rate

import hfboot as hf
from hfboot.measures import liquidity

MEASURES = ["quoted_spread", "effective_spread", "realized_spread", "price_impact", "depth", "order_imbalance"]


def day(seed, count=1500, date="2024-07-01"):
    """Sides come in runs of four, and each trade pays half of a spread whose mean is 0.04. Nothing has an impact."""
    random = np.random.default_rng(seed)
    side, half, depth = random.choice([-1, 1], count // 4), *random.uniform(0.01, 0.03, (2, count // 4))
    side, half, depth = (np.repeat(values, 4) for values in (side, half, depth))
    mid = 100 + random.normal(0, 0.01, count).cumsum()
    times = pd.Timestamp(f"{date} 09:30") + pd.to_timedelta(np.sort(random.uniform(0, 23_400, count)), "s")
    columns = {"price": mid + side * half, "size": random.integers(1, 9, count), "bid": mid - half, "ask": mid + half}
    return pd.DataFrame(columns | {"bid_size": 1e4 * depth, "ask_size": 100.0, "direction": side}, times)


@pytest.mark.parametrize("horizon", ["2min", 7])
@pytest.mark.parametrize(("weights", "relative"), [("trades", False), ("volume", True)])
def test_the_formulas(horizon, weights, relative):
    rows = day(1, 400)
    mid = (rows["bid"] + rows["ask"]) / 2
    later = (
        mid.shift(-7) if horizon == 7 else mid.reindex(rows.index + pd.Timedelta(horizon), method="bfill").to_numpy()
    )
    unit = mid if relative else 1
    side = rows["direction"]
    effective = 2 * side * (rows["price"] - mid) / unit
    realized = 2 * side * (rows["price"] - later) / unit
    terms = [(rows["ask"] - rows["bid"]) / unit, effective, realized, (effective - realized) / 2]
    terms.append((rows["bid_size"] + rows["ask_size"]) / 2)
    weight = rows["size"] if weights == "volume" else 1
    expected = [(term * weight).sum() / (term.notna() * weight).sum() for term in terms]
    expected.append((side * rows["size"]).sum() / rows["size"].sum())
    found = liquidity(rows, horizon, weights=weights, relative=relative, rng=1)
    assert_allclose(found[MEASURES].iloc[0], expected, rtol=1e-9)


def test_coverage():
    level = 0.8  # at which a wrong width shows in fewer days
    days = pd.concat([day(seed).assign(symbol=seed) for seed in range(400)])
    found = liquidity(days, confidence_level=level, n_resamples=199, rng=1)
    for name, truth in zip(MEASURES, [0.04, 0.04, 0.04, 0, 150, 0], strict=True):
        assert_rate((found[f"{name}_low"] <= truth) & (truth <= found[f"{name}_high"]), level)


def test_a_day_depends_on_its_own_trades_alone():
    days = [day(1, 8000).assign(symbol="B"), day(2).assign(symbol="A"), day(3, date="2024-07-02").assign(symbol="A")]
    together = liquidity(pl.from_pandas(pd.concat(days).sort_index().reset_index(names="time")), rng=1)
    assert together.index.names == ["symbol", "date"]
    assert_frame_equal(together.loc["A"].iloc[1:], liquidity(days[2].drop(columns="symbol"), rng=1))


def test_units_do_not_matter():
    rows = day(1)
    scaled = rows.assign(**{name: rows[name] * 1e-8 for name in ("price", "bid", "ask")})
    assert_frame_equal(liquidity(scaled, relative=True, rng=1), liquidity(rows, relative=True, rng=1))


def test_trades_with_no_quote_are_counted_and_short_days_are_told_of():
    rows = pd.concat([day(1), day(2, 20, "2024-07-02"), day(3, 8, "2024-07-03").assign(bid=np.nan)])
    rows.iloc[:5, rows.columns.get_loc("ask")] = [np.nan, np.nan, 0, 1, 1]
    with pytest.warns(hf.TickWarning) as said:
        found = liquidity(rows, rng=1)
    assert [str(each.message)[:44] for each in said] == [
        "1 of 3 days, first 2024-07-03, have no trade",
        "1 of 3 days, first 2024-07-02, are too short",
    ]
    assert found[["n", "n_unquoted"]].to_numpy().tolist() == [[1495, 5], [20, 0], [0, 8]]
    assert found[["depth", "depth_low"]].notna().to_numpy().tolist() == [[True, True], [True, False], [False, False]]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda rows: rows.drop(columns="direction"), {}, "no column 'direction'"),
        (lambda rows: rows.drop(columns="size"), {"weights": "volume"}, "no column 'size'"),
        (lambda rows: rows.reset_index(drop=True), {}, "time as the index"),
        (lambda rows: rows, {"horizon": "5"}, "with its unit"),
        (lambda rows: rows, {"n_resamples": 5}, "at least 19"),
    ],
)
def test_errors(change, options, message):
    with pytest.raises(hf.InputError, match=message):
        liquidity(change(day(1, 40)), **options)
