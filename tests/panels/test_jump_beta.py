import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import jump_beta as twin

import hfboot as hf


def pair(rng, days=100, size=8):
    """The jump beta is 2, and the continuous one 0.5."""
    moves, jumps = (
        rng.standard_normal((2, days, 78)),
        rng.normal(0, size, (days, 78)) * (rng.random((days, 78)) < 0.007),
    )
    return 1e-3 * (0.5 * moves[0] + moves[1] + 2 * jumps), 1e-3 * (moves[0] + jumps)


def test_the_interval_covers_and_the_ordinary_moves_do_not_pull_the_estimate():
    rng = np.random.default_rng(1)
    found = [hf.JumpBeta().run(*pair(rng), n_resamples=199, rng=rng) for _ in range(200)]
    assert np.mean([each.low < 2 < each.high for each in found]) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 200)
    # With no correction the mean is near 1.96, which is many of these errors away.
    estimates = np.array([each.estimate for each in found])
    assert abs(estimates.mean() - 2) < 3.5 * estimates.std() / np.sqrt(200)


def test_an_exact_multiple_has_both_betas_and_no_width():
    _, x = pair(np.random.default_rng(1))
    result = hf.JumpBeta().run(-3 * x, x, rng=1)
    assert_allclose([result.low, result.high, result.continuous_low, result.continuous_high], -3)


def test_a_panels_assets_get_what_they_would_alone():
    (y, x), dates = pair(np.random.default_rng(2)), np.datetime64("2024-01-01") + np.arange(100).astype("m8[D]")
    asset, market = hf.IntradayReturns(y, dates), hf.IntradayReturns(x, dates)
    with pytest.warns(hf.HfbootWarning) as caught:
        table = hf.JumpBeta().run(hf.Panel({"A": asset, "M": market, "NEW": asset[-2:]}), "M", rng=1).to_pandas()
    assert "1 of 2 assets got NaN: 'NEW'" in str(caught[-1].message)
    assert table.loc["A"].equals(hf.JumpBeta().run(asset, market, rng=1).to_pandas().loc["y"])
    assert table["status"].tolist() == ["ok", "too few jumps"]
    assert hf.JumpBeta().run(100 * y, 100 * x, rng=1).high == pytest.approx(table["high"]["A"])
    with pytest.raises(hf.InputError, match="needs 5"):
        hf.JumpBeta().run(y[:2], x[:2])


@pytest.mark.parametrize(("size", "fdr"), [(6, False), (200, True)])
def test_both_betas_equal_their_twins(size, fdr):
    y, x = pair(np.random.default_rng(3), days=60, size=size)
    y[::7, 5] += 0.007  # the asset's own jumps
    y[0], x[1] = 0, 0
    with pytest.warns(hf.HfbootWarning, match="2 of 60 days cannot be scanned"):
        found = hf.JumpBeta(fdr=fdr).run(y, x, n_resamples=99, rng=1)
    y, x, random = y[2:], x[2:], np.random.default_rng(1)
    calm = np.ones(x.shape, bool)
    for jumps in (hf.JumpScan().run(each).jumps(0.1) for each in (y, x)):
        calm[jumps["day"], jumps["index"]] = False
    beta, _, low, high = twin.continuous(y[calm], x[calm], random)
    jumps = hf.JumpScan().run(x).jumps(fdr=fdr).query("not reverted")
    at = jumps["day"], jumps["index"]
    expected = [*twin.at_jumps(y[at], x[at], jumps["score"].to_numpy(), beta, random), len(jumps), beta, low, high]
    assert_allclose(found.to_pandas().drop(columns="status").iloc[0], expected)


@pytest.mark.filterwarnings("ignore:1 of 1 assets got NaN")
def test_the_market_must_be_there():
    (y, x), dates = pair(np.random.default_rng(2), days=40), np.datetime64("2024-01-01") + np.arange(80)
    asset, market, later = (hf.IntradayReturns(*each) for each in [(y, dates[:40]), (x, dates[:40]), (x, dates[40:])])
    both = hf.Panel({"A": asset, "M": market})
    assert hf.JumpBeta().run(both, "M", rng=1).low[0] == hf.JumpBeta().run(hf.Panel({"A": asset}), market, rng=1).low[0]
    assert hf.JumpBeta().run(asset, x, rng=1).low == hf.JumpBeta().run(y, market, rng=1).low
    apart = hf.JumpBeta().run(hf.Panel({"A": asset}), later)
    assert (apart.status[0], apart.n_jumps[0]) == ("no market prices", 0)
    assert "continuous beta" in repr(hf.JumpBeta().run(y, x))
    for panel, symbol in [(both, "X"), (hf.Panel({"M": market}), "M")]:
        with pytest.raises(hf.InputError, match="one of several symbols"):
            hf.JumpBeta().run(panel, symbol)
    assert hf.JumpScan().run(both).jumps().columns[0] == "symbol"
