"""The kernels of observed days against their twins, on every instruction set, and their promise of the same bits."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import measures as measures_twin
from reference import scan as scan_twin
from reference import screen as screen_twin
from reference import zeros as zeros_twin
from scipy import stats
from support import gaussian_days

import hfboot as hf
from hfboot._base import observed
from hfboot._days.batch import screen_days
from hfboot._realized.frictions import fit_frictions, fitted_ticks
from hfboot._realized.scores import described_scan
from hfboot._realized.sums import KERNEL_SHAPES, Sum, power_sums, realized_kernels
from hfboot.simulate import with_frictions

LENGTHS = [*range(4, 28), 63, 64, 65, 390]
on_any_isa = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)


def ragged(lengths):
    offsets = np.cumsum([0, *lengths])
    values = np.random.default_rng(1).standard_t(3, offsets[-1])
    return values, offsets, np.split(values, offsets[1:-1])


def rough_days(n, count=19, seed=0):
    """Clean, stale and rounded days, which share a vector. Each has a jump."""
    days = gaussian_days(count, n, seed=seed) * np.linspace(2, 1, n)
    days[np.arange(count), np.arange(count) * 7 % n] *= 8
    frictions = [{}, {"stale": 0.3}, {"tick": 0.5}, {"tick": 0.3, "stale": 0.1}, {"tick": 1.0}]
    days = [with_frictions(day, **frictions[row % 5], rng=row) for row, day in enumerate(days)]
    return screen_days([np.array(days)], 1, bytes(16)).assets[0]


def test_power_sums_equal_their_twins(isa):
    values, offsets, days = ragged(LENGTHS)
    found = power_sums(values, offsets + 5, list(Sum), threshold=2.0, threshold_exponent=0.3)
    twins = [measures_twin.power_sums(day, 2.0, 0.3) for day in days]
    for kind in Sum:
        assert_allclose(found.rows[kind], [twin[kind.name.lower()] for twin in twins], rtol=1e-12, err_msg=kind.name)


@pytest.mark.parametrize("shape", KERNEL_SHAPES)
def test_realized_kernels_equal_their_twins(isa, shape):
    values, offsets, days = ragged(LENGTHS)
    estimates, lags = realized_kernels(values, offsets, shape=shape).rows
    assert lags.tolist() == list(map(measures_twin.bandwidth, days))
    twins = [measures_twin.kernel(day, int(own), shape=shape) for day, own in zip(days, lags, strict=True)]
    assert_allclose(estimates, twins, rtol=1e-10, atol=1e-12)


ODD = [0.0, -0.0, 1.0, -1.0, 1.001, np.nan, np.inf, -np.inf, 1e60, 9e59, 1e-60, 2e-60, 1e-200, 1e200]


@on_any_isa
@given(st.lists(st.tuples(st.integers(0, 70), st.sampled_from(ODD), st.sampled_from(ODD)), min_size=20, max_size=40))
def test_a_day_that_is_not_in_doubt_passes_the_screen_whatever_lies_beside_it(isa, recipes):
    days = [np.insert(np.full(n, usual), n * 5 // 7, odd) for n, usual, odd in recipes]
    offsets = np.cumsum([0, *map(len, days)])
    for kind in (Sum.SQUARES, Sum.MEDIAN_SQUARES, Sum.QUADPOWER):
        found = power_sums(np.concatenate(days), offsets, [kind])
        for day, total, in_doubt in zip(days, found.rows[0], found.in_doubt, strict=True):
            assert in_doubt or not screen_days([day[None]], 1, bytes(16)).status[0]
            assert_array_equal(total, power_sums(day, np.array([0, len(day)]), [kind]).rows[0, 0])


def test_ordinary_days_are_not_in_doubt(isa):
    values, offsets, _ = ragged([40, 78, 390] * 50)
    assert not power_sums(1e-4 * values, offsets, [Sum.BIPOWER]).in_doubt.any()


def test_students_tail_equals_scipys(isa):
    squares, degrees = np.reshape(np.meshgrid([0, *np.geomspace(1e-6, 1e9, 99)], np.geomspace(0.5, 2e4, 50)), (2, -1))
    tail = np.empty(len(squares))
    observed.observe("student_tails", len(tail), 0, squared_score=squares, degrees=degrees, tail=tail)
    assert_allclose(tail, 2 * stats.t.sf(np.sqrt(squares), degrees), rtol=1e-9, atol=1e-300)


@pytest.mark.parametrize("n", [23, 78, 131])
def test_ticks_frictions_and_updates_equal_their_twins(isa, n):
    days = rough_days(n)
    ticks, fit = fitted_ticks(days), fit_frictions(days)
    assert (ticks > 0).any() or n < 50
    for row, day in enumerate(days.returns):
        assert np.nan_to_num(ticks[row]) == pytest.approx(zeros_twin.find_tick(day) * (day == 0).any(), rel=1e-12)
        table_error = 3e-3 * (ticks[row] > 0)
        found = [fit.returns[row], fit.size[row], fit.stale[row], fit.span[row], fit.doubt[row]]
        assert_allclose(found, zeros_twin.frictions(day), atol=1e-12 + table_error, rtol=1e-9 + table_error)
        for whole_ticks in (False, True):
            returns, tick, count = (each[row] for each in fit.updates(whole_ticks=whole_ticks))
            twin_returns, twin_tick = zeros_twin.updates(day, whole_ticks and ticks[row] > 0)
            assert abs(count - np.count_nonzero(day) - np.sum((day == 0) * (1 - fit.stale[row]) * (tick[0] > 0))) <= 0.5
            assert_allclose(returns[returns != 0], twin_returns[twin_returns != 0], rtol=1e-9 + table_error)
            assert_allclose(tick[returns != 0], twin_tick[twin_returns != 0], rtol=1e-9 + table_error)
            assert not returns[count:].any()


@pytest.mark.parametrize("n", [23, 78])
def test_the_scan_equals_its_twin(isa, n):
    days = rough_days(n)
    fit = fit_frictions(days)
    found, _ = described_scan(days)
    assert np.isfinite(found.roughness).sum() > 15
    for row in np.flatnonzero(np.isfinite(found.roughness)):
        scores, pvalues = scan_twin.scan(fit.returns[row], fit.stale[row], fit.span[row], fit.tick[row])
        own = found.day == row
        assert_allclose(found.score[own], scores[found.position[own]], rtol=1e-9)
        assert_allclose(found.pvalue[own], pvalues[found.position[own]], rtol=1e-7)
        assert set(np.flatnonzero(pvalues < 0.2)) <= set(found.position[own])


@pytest.mark.filterwarnings("ignore::hfboot.UnusableDayWarning", "ignore::hfboot.FineGridWarning")
def test_equal_scores_give_one_pvalue_in_any_units():
    rng = np.random.default_rng(1)
    days = np.round(0.25 * rng.standard_normal((40, 200))) * 1e-4
    pvalues = [hf.JumpScan().run(days * units).pvalue for units in (1, 3, 100, 1e-8)]
    assert_allclose(pvalues[1:], pvalues[:-1], rtol=1e-8)


def everything(days):
    count, n = days.returns.shape
    values, offsets = days.returns.ravel(), n * np.arange(count + 1)
    fit = fit_frictions(days)
    found, around = described_scan(days)
    sums = [*power_sums(values, offsets, list(Sum), 2.3, 0.4).rows, *realized_kernels(values, offsets).rows]
    of_likeliest = [each[found.likeliest] for each in (found.position, found.score, found.pvalue, *around)]
    fields = [fit.returns, fit.size, fit.tick, fit.span, fit.stale, fit.doubt, *fit.updates(whole_ticks=True)]
    return np.column_stack([*sums, fitted_ticks(days), found.roughness, *of_likeliest, *fields])


@pytest.mark.parametrize("n", [12, 78, 131])
def test_the_bits_depend_on_neither_the_instruction_set_nor_the_other_days(isa, n, monkeypatch):
    days = rough_days(n)
    days = days._replace(periodicity=np.tile(np.linspace(2, 1, n), (len(days.scale), 1)))
    together = everything(days)
    monkeypatch.setattr(observed, "ISA", "baseline")
    assert_array_equal(together, np.vstack([everything(days.take([row])) for row in range(len(together))]))


def test_the_bridge_refuses_what_a_kernel_does_not_take():
    inputs = {"squared_score": np.ones(1), "degrees": np.ones(1), "tail": np.empty(1)}
    for wrong in ({"degrees": np.ones(1, np.float32)}, {"extra": 1}):
        with pytest.raises(TypeError, match="cannot be float32|does not take"):
            observed.observe("student_tails", 1, 0, **inputs | wrong)


@on_any_isa
@given(st.integers(1, 300), st.floats(0, 1), st.sampled_from([0, 1, 9]), st.lists(st.sampled_from(ODD[:8]), max_size=9))
def test_ranked_sizes_equal_the_sorted_ones(isa, n, share, decimals, odd):
    drawn = np.random.default_rng(n).standard_normal((5, n)).round(decimals) * [[1], [1], [1e-30], [1e30], [0]]
    replicates = np.column_stack([drawn, np.tile(odd, (5, 1))]).astype(np.float32)
    rank = max(1, round(share * replicates.shape[1]))
    size = np.empty(5)
    observed.observe("ranked_sizes", *replicates.shape, replicates=replicates, rank=rank, size=size)
    assert_array_equal(size, np.sort(np.abs(replicates))[:, rank - 1])


@on_any_isa
@given(st.lists(st.sampled_from([0.0, -0.0, 0.5, -2.0, 1e-9]), max_size=100))
def test_the_screen_equals_its_twin(isa, returns):
    day = np.array([*returns, 3.0, -1.0])
    days = np.array([day, np.append(day[1:], np.nan), np.append(-np.inf, day[1:])])
    (batch,), keys, status = screen_days([days], 2, bytes(range(16)))
    assert_array_equal(keys[0], screen_twin.key(bytes(range(16)), day))
    assert_array_equal(batch.returns[0], day / 3)
    assert_array_equal(batch.zero_share, np.mean(days == 0, axis=1))
    assert status.tolist() == [0, 1, 1]
