import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import roughness as twin
from support import SIGMAS

import hfboot as hf
from hfboot._days.container import Days
from hfboot._days.panel import as_market
from hfboot._realized.roughness import Roughness, fit_roughness
from hfboot._realized.unlikeness import measure_unlikeness


def rough(days, n, **options):
    return hf.simulate.rough_volatility(days, n, pattern="flat", steps=4 * n, **options)


def fit(returns, **options):
    return fit_roughness(as_market(returns), **options)


def test_the_sums_equal_their_twins_on_days_of_two_lengths():
    days = hf.simulate.with_frictions(rough(6, 70, jump_intensity=1, rng=1).returns, stale=0.1, rng=1)
    days = [*days[:4], *days[4:, :65]]
    ragged = Days.from_lengths(np.concatenate(days), np.array(list(map(len, days))), None, None)
    (seen,) = measure_unlikeness(ragged, None)
    octaves = ([1], [2], [3, 4], range(5, 9), range(9, 17))
    assert_allclose(seen.changes, [twin.change(days, lags) for lags in octaves])
    linear = twin.block_contrast(days) / 0.127
    assert_allclose(seen.within_blocks, linear + 0.65 * max(linear, 0) ** 2)


def test_changes_are_those_of_a_random_walks_means():
    assert_allclose(Roughness(2 / 3, 0.5, 0, 0).changes([0, 1, 2, 7]), [0, 2 / 3, 5 / 3, 20 / 3])


@pytest.mark.parametrize("hurst", [0.15, 0.5])
def test_the_change_is_found_despite_jumps_and_a_pattern(hurst):
    days = rough(1500, 195, hurst=hurst, jump_intensity=0.1, rng=2)
    factors = np.tile(np.resize([1.0, 1.0, 3.0], 195), (1500, 1))
    (found,) = fit(days.returns * factors, factors=as_market(factors))
    logs = np.log(days.volatility**2)
    truth = [np.var(logs[:, lag:] - logs[:, :-lag]) for lag in (1, 4, 16)]
    assert abs(found.change - truth[0]) < SIGMAS * found.error < truth[1]
    assert_allclose(np.diff(found.changes([1, 4, 16])), np.diff(truth), rtol=0.25)


@pytest.mark.parametrize("frictions", [{}, {"stale": 0.1}, {"tick": 0.5}])
def test_a_variance_of_each_returns_own_is_scatter_and_not_change(frictions):
    normals = np.random.default_rng(3).standard_normal((2, 2000, 195))
    returns = hf.simulate.with_frictions(normals[0] * np.exp(0.1**0.5 * normals[1] / 2), **frictions, rng=1)
    (found,) = fit(returns)
    error = measure_unlikeness(as_market(returns), None)[0].within_blocks_error
    assert found.change < 0.01
    assert abs(found.scatter - 0.2) < SIGMAS * error < 0.2


def test_only_short_histories_lean_on_the_market():
    market = rough(30 * 80, 78, half_hour_change=0.5, rng=4).returns.reshape(30, 80, 78).copy()
    market[:10, 5:] = np.nan
    market[0] = 0
    together = fit(market)
    alone = [fit(days)[0] for days in market]
    assert together[10:] == alone[10:]
    assert fit(market, shrink=False) == alone
    heights = np.log([[each.changes(8) for each in found] for found in (together, alone)])
    shrunk_miss, own_miss = np.abs(heights[:, :10] - heights[0, 10:].mean()).mean(axis=1)
    assert shrunk_miss < own_miss / 2


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(1, 60), st.floats(0, 1), st.sampled_from([1e-100, 1e100]))
def test_any_days_give_finite_numbers_in_any_unit(n, stale, unit):
    returns = hf.simulate.with_frictions(np.random.default_rng(n).standard_cauchy((4, n)), stale=stale, rng=1)
    (found,) = fit(returns)
    assert np.isfinite(found).all()
    assert_allclose(fit(returns * unit)[0], found, rtol=1e-6)
