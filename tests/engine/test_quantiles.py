"""Critical values, and the choice of a block size from them."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import gaussian_days

import hfboot as hf
from hfboot._engine.draws import Draws
from hfboot._engine.intervals import min_volatility


@pytest.mark.parametrize(("level", "rank"), [(1e-13, 1), (0.0001, 1), (0.1, 500), (0.95, 4750), (0.9998, 4999)])
@pytest.mark.parametrize("absolute", [False, True])
def test_a_critical_value_is_an_order_statistic(level, rank, absolute):
    replicates = gaussian_days(200, 4999).astype(np.float32)
    expected = np.sort(np.abs(replicates) if absolute else replicates)[:, rank - 1]
    assert_array_equal(Draws(None, 4999).quantile(replicates, level, absolute=absolute), expected)


def test_a_limit_beyond_the_replicates_stops_nothing():
    alternating = np.resize([1e-3, -1e-3], 78)  # whose statistic is below every replicate
    result = hf.JumpTest(stop_after=10**30).run(alternating, n_resamples=19, rng=1)
    assert (result.pvalue, result.resamples_used) == (1, 19)


@pytest.mark.parametrize(
    ("n", "neighbours", "tried", "chosen"), [(14, 2, 7, 5), (10, 2, 5, 3), (6, 2, 3, 2), (99, 1, 12, 11)]
)
def test_min_volatility_tries_sizes_up_to_half_the_day(n, neighbours, tried, chosen):
    sizes = []

    def ever_steadier(size):
        sizes.append(size)
        return {"low": np.array([0.5**size]), "high": np.ones(1), "block_size": np.array([size])}

    assert min_volatility(ever_steadier, n, 1, 12, neighbours)["block_size"] == chosen
    assert sizes == list(range(1, tried + 1))


def test_an_interval_states_its_level_and_keeps_its_estimator():
    result = hf.VarianceInterval(confidence_level=0.9, estimator="kernel").run(gaussian_days(2, 78), n_resamples=19)
    assert "90% interval" in repr(result)
    assert pickle.loads(pickle.dumps(result)).estimator.tolist() == ["kernel"] * 2
