import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas import DataFrame
from panels.markets import market, panel_of, price_frame
from reference import market as twin
from support import assert_rate

import hfboot as hf

DAYS, PLACES = np.arange(6), np.array([0, 5, 30, 40, 70, 75])
TIMES = DataFrame({"day": DAYS, "index": PLACES})


def jumping(assets=8, seed=0, factors=1):
    cube = market(assets, 6, seed=seed)
    rng = np.random.default_rng([seed, 1])
    cube[:, DAYS, PLACES] += rng.normal(1, 0.5, (assets, factors)) @ rng.normal(0, 0.015, (factors, 6))
    return cube


@pytest.mark.parametrize(("rank", "steps", "window"), [(1, 1, 30), (2, 3, 12)])
def test_the_statistic_and_the_replicates_equal_their_twins(rank, steps, window):
    cube = jumping() * np.arange(1, 9)[:, None, None]
    cube[2, 2, 33] = 0.2  # a neighbour's own jump
    test = hf.RankJumpTest(rank=rank, steps=steps, window=window)
    found = test.run(cube, times=TIMES, n_resamples=49, rng=7, keep_replicates=True)
    uniforms = np.random.default_rng([7, 0]).random((3, 49, 6))
    statistic, replicates = twin.rank_test(cube, DAYS, PLACES, rank, steps, window, uniforms)
    assert found.statistic == pytest.approx(statistic)
    assert_allclose(found.replicates, replicates)
    assert found.pvalue == (1 + np.sum(replicates >= statistic)) / 50
    assert found.explained == pytest.approx(
        np.sum(found.singular_values[:rank] ** 2) / np.sum(found.singular_values**2)
    )


def test_the_level_holds_and_a_second_factor_is_found():
    def rejects(count, factors, rank):
        test = hf.RankJumpTest(rank=rank)
        return [
            test.run(jumping(8, seed, factors), times=TIMES, n_resamples=99, rng=seed).reject() for seed in range(count)
        ]

    assert_rate(rejects(500, 1, 1), 0.05)
    assert np.mean(rejects(50, 2, 1)) > 0.9
    assert np.mean(rejects(50, 2, 2)) < 0.2


def test_a_periodicity_rescales_the_neighbours_to_the_jumps_time():
    factors = np.where(np.arange(78) == 0, 4.0, 1.0)
    cube = market(30, 6)
    cube[..., 0] += np.arange(1, 7) / 100
    times = DataFrame({"day": DAYS, "index": 0})
    plain = hf.RankJumpTest().run(cube, times=times, rng=1)
    assert hf.RankJumpTest().run(cube * factors, times=times, rng=1).pvalue == 0.001 < plain.pvalue
    assert (
        hf.RankJumpTest(periodicity=hf.Periodicity(factors)).run(cube * factors, times=times, rng=1).pvalue
        == plain.pvalue
    )


def test_times_come_in_any_form_and_workers_do_not_matter(monkeypatch):
    monkeypatch.setattr("hfboot._jumps.rank._BLOCK_VALUES", 1000)
    cube = jumping(seed=3)
    panel = panel_of(price_frame(cube))
    found = hf.MarketJumpTest().run(panel, rng=1)
    expected = hf.RankJumpTest().run(panel, rng=1, keep_replicates=True)
    table = found.jumps().query("score >= 6")
    stamps = table["time"]
    naive = (stamps.dt.tz_localize(None) - np.timedelta64(2, "m")).astype(str).tolist()
    for times in (found, table, table.drop(columns="time"), stamps.dt.tz_convert("Asia/Tokyo"), naive):
        again = hf.RankJumpTest().run(panel, times=times, rng=1, keep_replicates=True, workers=2)
        assert_array_equal(pickle.loads(pickle.dumps(again)).replicates, expected.replicates)
    assert len(np.unique(expected.replicates)) == 999
    assert expected.to_pandas().loc[0, ["n", "n_assets"]].tolist() == [len(stamps), 8]
    assert hf.RankJumpTest().run(cube, times=hf.JumpScan().run(cube[0]), rng=1).n >= 2


def test_exact_multiples_have_rank_one():
    cube = jumping()[:1] * np.array([1, 3, -3])[:, None, None]
    assert hf.RankJumpTest().run(cube, times=TIMES, rng=1).pvalue == 1


def test_what_is_left_out_is_counted():
    cube = jumping()
    frame = price_frame(cube)
    frame.iloc[:79, 7] = np.nan
    panel = panel_of(frame)
    stamps = [panel["S0"].times(day)[place] for day, place in zip(DAYS.tolist(), PLACES, strict=True)]
    with pytest.warns(hf.PartialDataWarning) as caught:
        found = hf.RankJumpTest().run(panel, times=[*stamps, stamps[2], stamps[0] - np.timedelta64(1, "h")], rng=1)
    assert [str(each.message)[:13] for each in caught] == ["2 of 8 jumps ", "1 of 8 assets"]
    assert found.symbols == panel.symbols[:7]
    assert found.statistic == pytest.approx(hf.RankJumpTest().run(cube[:7], times=TIMES, rng=1).statistic)
    for returns, times, message in [
        (cube, TIMES[:1], "needs 2"),
        (cube, TIMES[:0], "has 0 of 0"),
        (panel, [], "has 0 of 0"),
        (cube[:1], TIMES, "at least 2 assets"),
        (panel[["S0", "S7"]], stamps, r"2 assets .* and has 1\."),
        (cube, stamps, "no times of day"),
        (cube, TIMES[["day"]], "neither a time"),
        (panel, ["noon"], "times must be"),
    ]:
        with pytest.raises(hf.InputError, match=message):
            hf.RankJumpTest().run(returns, times=times)
    with pytest.raises(TypeError, match="times must be"):
        hf.RankJumpTest().run(panel, times="S0")
