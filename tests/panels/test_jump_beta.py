import numpy as np
import pytest
from numpy.testing import assert_allclose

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
