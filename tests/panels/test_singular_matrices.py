import numpy as np
import pandas as pd
import pytest
from support import gaussian_days

import hfboot as hf
from hfboot.measures import covariance_matrix, hayashi_yoshida


@pytest.mark.parametrize("estimator", ["realized", "truncated", "positive", "negative", "kernel", "preaveraged"])
def test_more_assets_than_returns_warn(estimator):
    cube = gaussian_days(21, 3, 20)
    with pytest.warns(hf.SingularMatrixWarning, match="3 of 3 matrices .* 21 assets and 20 returns on day 0"):
        found = covariance_matrix(cube, estimator)
    assert np.linalg.matrix_rank(found[0]) < 21
    covariance_matrix(cube[:20], estimator)


def test_bipower_warns_only_once_repaired_and_the_mixed_part_never():
    day = gaussian_days(30, 20)
    assert np.linalg.matrix_rank(covariance_matrix(day, "bipower")) == 30
    covariance_matrix(day, "mixed")
    with pytest.warns(hf.SingularMatrixWarning):
        assert np.linalg.matrix_rank(covariance_matrix(day, "bipower", psd=True)) < 30


def test_only_the_short_day_and_the_assets_that_are_there_count():
    cube = gaussian_days(12, 2, 20)
    dates = ["2024-07-02", "2024-07-03"]
    assets = {i: hf.IntradayReturns([own[0], own[1, :11]], dates=dates) for i, own in enumerate(cube)}
    with pytest.warns(hf.SingularMatrixWarning, match="1 of 2 matrices .* on 2024-07-03"):
        covariance_matrix(hf.Panel(assets), correlation=True)
    with pytest.warns(hf.PartialDataWarning):
        covariance_matrix(hf.Panel(assets | {0: assets[0][:1]}))


@pytest.mark.parametrize("matrices", [hayashi_yoshida, lambda prices: covariance_matrix(prices, pairwise=True)])
def test_ticks_warn_when_all_assets_share_too_few(matrices):
    times = pd.date_range("2024-07-02 09:30", periods=6, freq="min")
    prices = {i: pd.Series(np.exp(own), times) for i, own in enumerate(gaussian_days(6, 6))}
    with pytest.warns(hf.SingularMatrixWarning, match="6 assets and 5 returns"):
        assert np.linalg.matrix_rank(matrices(prices)[0]) == 5
    matrices(prices | {0: prices[0].shift(freq="1s")})
