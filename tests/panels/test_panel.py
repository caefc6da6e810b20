import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from catalogue import BOOTSTRAPPED, assert_identical, each
from numpy.testing import assert_allclose, assert_array_equal

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from hfboot._engine.procedure import OneAssetProcedure

ONE_ASSET = [*{type(p): p for p in BOOTSTRAPPED if isinstance(p, OneAssetProcedure)}.values(), hf.SpotVolatility()]
MEASURES = [
    name
    for name in hf.measures.__all__
    if name != "table" and "returns" in inspect.signature(getattr(hf.measures, name)).parameters
]


@pytest.fixture(scope="module")
def panel(prices):
    return pickle.loads(pickle.dumps(hf.intraday_panel(prices)))


@each(ONE_ASSET)
def test_each_asset_gets_what_it_would_alone(procedure, prices, panel):
    counts, options = [], {"rng": 1, "n_resamples": 99}
    with collecting_warnings():
        result = pickle.loads(
            pickle.dumps(procedure.run(panel, **options, progress=lambda *count: counts.append(count)))
        )
        for symbol, own in prices.items():
            alone = procedure.run(hf.intraday_returns(own), **options)
            assert_identical(result[symbol], alone)
            assert result.to_pandas().loc[symbol].equals(alone.to_pandas())
        cube = np.array([list(days[:5]) for days in panel.values()])
        assert_identical(procedure.run(cube, **options)[1], procedure.run(cube[1], **options))
    assert result.to_pandas().index.names[:2] == ["symbol", "date"]
    assert result.status[1, :5].tolist() == ["no prices"] * 5
    assert_array_equal(result.zero_share[1, 5:], result["NEW"].zero_share)
    assert counts == sorted(counts)
    assert counts[-1] == (84, 84)


def test_a_fresh_seed_is_shared_and_repeats_the_run(panel):
    result = hf.JumpTest().run(panel)
    assert_array_equal(result.pvalue, hf.JumpTest().run(panel, rng=result.seed).pvalue)
    assert_array_equal(result.reject(), result.pvalue <= 0.05)


@pytest.mark.parametrize("name", [name for name in MEASURES if name not in ("range_variance", "liquidity")])
def test_each_measure_takes_a_panel_and_a_cube(name, panel):
    extra = {"power_variation": [1.5], "block_power_variation": [1.5], "multipower_variation": [[1, 1]]}.get(name, [])
    measure, cube = getattr(hf.measures, name), np.array([list(days[:5]) for days in panel.values()])
    assert_array_equal(measure(cube, *extra)[2], measure(cube[2], *extra))
    found, alone = measure(panel, *extra), measure(panel["LOW"], *extra)
    if isinstance(alone, list):
        assert_array_equal(found["LOW"][10], alone[10])
    else:
        assert_array_equal(found[2], np.insert(alone, 15, np.nan))
        assert_array_equal(panel.frame(value=found).loc["LOW", "value"][pd.DatetimeIndex(panel["LOW"].dates)], alone)


def test_common_jumps_are_matched_on_time_although_an_asset_opened_late(panel):
    scan = hf.JumpScan().run(panel)
    (row,) = scan.cojumps().itertuples()
    assert (row.time, row.day, row.symbols) == (pd.Timestamp("2024-01-16 12:50"), 10, panel.symbols)
    assert_allclose(row.returns, [0.02, 0.03, -0.02], atol=0.004)
    assert scan.cojumps(min_assets=4).columns.tolist() == ["date", "time", "day", "count", "symbols", "returns"]
    assert scan.cojumps(1e-200).empty


def test_a_matrix_entry_is_that_of_the_pair_alone(panel):
    with collecting_warnings() as told:
        found = hf.measures.covariance_matrix(panel)
        assert_array_equal(hf.measures.covariance_matrix(panel, day=2), found[2])
        for symbol, at in (("NEW", 1), ("LOW", 2)):
            pair = hf.measures.realized_covariance(panel[symbol], panel["SPY"])
            assert_allclose(found[panel.positions(symbol), at, 0], pair, atol=1e-18)
    assert_allclose(found.diagonal(0, 1, 2).T, hf.measures.realized_variance(panel))
    assert [str(message)[:21] for message in told[:2]] == ["In 2 of 90 asset-days", "In 6 of 90 asset-days"]


def test_days_without_times_are_matched_on_dates_in_any_order():
    days = hf.IntradayReturns([[1, -2], [3, -1, 1]], ["2024-07-03", "2024-07-02"])
    with pytest.warns(hf.HfbootWarning, match="'B' on 2024-07-02"):
        found = hf.measures.covariance_matrix(hf.Panel({"A": days, "B": days[:1]}))
    assert_array_equal(found, [[[11, np.nan], [np.nan, np.nan]], [[5, 5], [5, 5]]])


def test_refresh_time_skips_a_break_and_serves_the_pair_intervals():
    rng, day = np.random.default_rng(1), pd.Timestamp("2024-07-02")
    stamps = [day + pd.to_timedelta(np.sort(rng.uniform(9, 15, 900)), unit="h") for _ in range(2)]
    prices = {
        name: pd.Series(np.exp(rng.normal(0, 1e-4, 900).cumsum() + 0.05 * (own.hour > 11)), own)
        for name, own in zip("AB", stamps, strict=True)
    }
    panel = hf.intraday_panel(prices, "refresh", hours="09:00-11:30,12:30-15:00")
    assert np.abs(panel["A"][0]).max() < 0.002
    found = hf.CovarianceInterval(estimator="realized").run(panel["A"], panel["B"], rng=1)
    assert_allclose(found.estimate, hf.measures.covariance_matrix(panel)[:, 0, 1])


def test_assets_are_put_on_one_clock_or_left_out_aloud(prices):
    zoned = {"SPY": prices["SPY"], "UTC": prices["SPY"].tz_localize("America/New_York").tz_convert("UTC")}
    with pytest.raises(hf.InputError, match="option tz"):
        hf.intraday_panel(zoned)
    panel = hf.intraday_panel(zoned, tz="America/New_York")
    assert panel["SPY"].times(0).equals(panel["UTC"].times(0))
    with pytest.warns(hf.HfbootWarning, match="1 of 4 assets were left out: 'BAD'.*not positive"):
        assert hf.intraday_panel(prices | {"BAD": -prices["SPY"]}).symbols == tuple(prices)


def test_one_warning_tells_of_all_assets_and_an_error_names_its_own(panel):
    cube = np.random.default_rng(1).normal(size=(3, 4, 40))
    cube[1:, 2] = 0
    with pytest.warns(hf.HfbootWarning, match="In 1: 1 of 4 days.*Likewise in 2") as caught:
        hf.JumpScan().run(cube)
    assert len(caught) == 1
    cube[2] = 100
    with pytest.raises(hf.UnusableDayError, match="In 2: .*look like prices"):
        hf.JumpScan().run(cube)
    with pytest.raises(TypeError, match=r"Pick one with \[symbol\]"):
        hf.BetaInterval().run(panel["SPY"], panel)
    assert hf.JumpScan().run(panel[:3]).status[1].tolist() == ["no prices"] * 3


def test_a_slice_of_dates_picks_the_days_between_them():
    old = hf.IntradayReturns(np.arange(8.0).reshape(4, 2), dates=np.datetime64("2024-07-01") + np.arange(4))
    picked = hf.Panel({"OLD": old, "NEW": old[2:]})["2024-07-02":"2024-07-03"]
    assert picked.dates.astype(str).tolist() == ["2024-07-02", "2024-07-03"]
    assert [day.tolist() for day in picked["NEW"]] == [[4, 5]]
