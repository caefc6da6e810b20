"""Stale prices, ticks and flat runs."""

import sys

import numpy as np
import pytest
from catalogue import assert_identical, each, run
from hypothesis import assume, example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import jump
from reference import zeros as twin
from reference.draws import Streams
from scipy import stats
from support import assert_mean, assert_same_draws, assert_same_law, day_key, gaussian_days, rate_error

import hfboot as hf
from hfboot._base.observed import observe
from hfboot._days.batch import screen_days
from hfboot._realized import _zeros as zeros
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.powers import absolute_powers
from hfboot._realized.rounding import graded_law, rounding
from hfboot.simulate import with_frictions

TESTS = [hf.JumpTest(), hf.GaussianityTest(), hf.ActivityTest()]
FRICTIONS = [{"stale": 0.25}, {"tick": 1}, {"stale": 0.1, "tick": 0.5}]
MODEL = hf.simulate.two_factor(1000, 390, steps=390, rng=1)


def tick_of(day):
    found = np.empty(1)
    observe("ticks", 1, len(day), 1, returns=day, rows=np.zeros(1, np.int64), tick=found)
    return found[0]


@given(st.integers(20, 200), st.floats(0, 0.6), st.sampled_from([0, 0.3, 1.5]), st.integers(0, 15), st.integers(0, 999))
def test_kernels_equal_their_twins(n, stale, tick, halt, seed):
    day = np.insert(with_frictions(gaussian_days(n, seed=seed), stale=stale, tick=tick, rng=seed), [7] * halt, 0)
    day[0] = day[0] or 0.003
    assume(np.any(day[1:] * day[:-1]))  # or the day has no variance
    assert tick_of(day) == pytest.approx(twin.find_tick(day))
    (batch,), flat = screen_days([day[None]], 1, bytes(16)).assets, np.zeros(1, np.int8)
    fit, expected = fit_frictions(batch), twin.frictions(batch.returns[0])
    found, table_error = np.vstack([fit.returns, fit.size, fit.stale, fit.span, fit.doubt]), 3e-3 * fit.tick.any()
    assert_allclose(found, expected, atol=1e-12 + table_error, rtol=1e-7 + table_error)
    zeros.flat_runs(day[None], code=1, out=flat)
    assert flat[0] == twin.has_flat_run(day)


PATH = 100 + 0.03 * np.random.default_rng(1).standard_normal(391).cumsum()
CENTS = PATH.round(2)


@pytest.mark.parametrize(
    ("prices", "tick"),
    [
        (CENTS, 1e-4),
        ((CENTS * 0.8731).round(4), 1e-4),  # adjusted for a split, then rounded again
        (CENTS + 0.005 * (np.arange(391) % 17 == 0), 1e-4),  # mid-quotes, at times on a half tick
        (CENTS + 1e-4 * np.random.default_rng(2).integers(2, size=391), 1e-4),  # errors that hide most zeros
        (np.append(CENTS[:200], CENTS[200:] + 6), 0.97e-4),  # in log terms the tick drifts
        (PATH, 0),
    ],
)
def test_the_tick_is_found_in_awkward_prices(prices, tick):
    assert tick_of(np.diff(np.log(prices))) == pytest.approx(tick, rel=0.04)


@pytest.mark.parametrize("tick", [0.1, 0.5, 1, 2, 3])
def test_the_law_of_a_non_zero_return(tick):
    ticks = np.abs(with_frictions(gaussian_days(2000, 500), tick=tick, rng=1))
    ticks = np.round(ticks / np.where(ticks > 0, ticks, np.inf).min(axis=1, keepdims=True))
    moved = ticks[ticks > 0]
    size = np.sqrt(np.mean(moved**2))
    law = rounding(np.array([1 / size]))
    drawn = np.maximum(1, np.round(law.slope * size * np.abs(1e3 * gaussian_days(10**6, seed=1)) + law.offset))
    expected = [np.mean(ticks == 0), moved.mean(), moved.mean(), size]
    assert_allclose(
        [law.zero_chance[0], law.mean_size[0] * size, drawn.mean(), np.sqrt(np.mean(drawn**2))], expected, 0.02
    )


@pytest.mark.parametrize("form", ["linear", "log", "ratio"])
@pytest.mark.parametrize("friction", FRICTIONS)
def test_jump_replicates_equal_their_twins(form, friction):
    day = with_frictions(gaussian_days(150), **friction, rng=1)
    gaps = twin.jump_gaps(day, form, Streams(day_key("jump", 1, day), 99).normals(150))
    result = run(hf.JumpTest(form=form), day, keep_replicates=True)
    assert result.statistic == pytest.approx(jump.statistic(day, form))
    assert_same_draws(result.replicates, result.statistic + gaps)
    beyond = [np.sum(result.replicates >= result.statistic + slack) for slack in (1e-4, -1e-4)]
    assert 1 + beyond[0] <= round(100 * result.pvalue) <= 1 + beyond[1]


@pytest.mark.parametrize("friction", FRICTIONS)
def test_null_days_are_like_the_observed_one(friction):
    day = with_frictions(gaussian_days(400), **friction, rng=1)
    days = hf.FrictionBootstrap().resample(day, n_resamples=5000, rng=1)
    assert np.all((days == 0) == (day == 0))
    assert np.mean(days**2) == pytest.approx(np.mean(day**2), rel=np.sqrt(2 / 400))
    if "tick" in friction:
        assert_allclose(days / tick_of(day), np.round(days / tick_of(day)), atol=1e-4)
        assert_allclose(hf.FrictionBootstrap(tick=tick_of(day)).resample(day, n_resamples=5000, rng=1), days, rtol=1e-5)
    test = hf.GaussianityTest(method=hf.FrictionBootstrap())
    assert_same_law(
        run(test, day, n_resamples=5000, keep_replicates=True).replicates, run(test, days, n_resamples=1).statistic
    )


@pytest.mark.filterwarnings("ignore:.*unusable")
@pytest.mark.parametrize("friction", FRICTIONS)
@each(TESTS)
@pytest.mark.filterwarnings("ignore:These returns bounce")  # as a coarse tick makes them
def test_the_defaults_hold_their_level(procedure, friction):
    rejected = run(procedure, with_frictions(MODEL.returns, **friction, rng=2)).reject()
    assert rejected.mean() < 0.08 + rate_error(0.08, 1000)
    if "tick" not in friction or not isinstance(procedure, hf.ActivityTest):  # which a tick makes very cautious
        assert rejected.mean() > 0.01


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@pytest.mark.parametrize("friction", [{"stale": 0.1}, {"stale": 0.1, "tick": 0.1}])
@each([hf.ActivityTest(), hf.GaussianityTest()])
def test_the_defaults_still_find_a_pure_jump_price(procedure, friction):
    returns = hf.simulate.activity_design("G", 200, 1500, steps=1500, rng=1).returns
    assert run(procedure, with_frictions(returns, **friction, rng=2)).reject().mean() > 0.6


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@each([hf.JumpScan(), hf.LeeMyklandTest(), hf.JiangOomenTest(), hf.AitSahaliaJacodTest()])
def test_frictions_leave_the_other_jump_tests_most_of_their_power(procedure):
    returns = gaussian_days(300, 390) + 0.02 * (np.arange(390) == 200)
    clean, seen = (
        run(procedure, days).reject().mean() for days in (returns, with_frictions(returns, **FRICTIONS[2], rng=2))
    )
    assert seen > clean / 2 > 0.1


@pytest.mark.parametrize("coarseness", [0, 0.01, 0.05, 0.3, 0.7, 0.95])
def test_the_table_of_rounding_equals_its_twin(coarseness):
    law = rounding(np.array([coarseness]))
    assert_allclose([law.zero_chance, law.mean_size, law.slope, law.offset], twin.law_at(coarseness), atol=2e-3)


def test_every_grade_has_a_law_of_mean_square_one():
    grade, law = graded_law(np.linspace(0.2, 1, 30))
    z = np.abs(1e3 * gaussian_days(50_000))
    for tick, slope, offset in zip(law["tick"], law["slope"], law["offset"], strict=True):
        sizes = tick * np.maximum(1, np.round(slope * z + offset))
        assert np.mean(sizes**2) == pytest.approx(1, abs=4 * np.sqrt(2 / len(z)))
    assert grade[-1] == 18


@pytest.mark.filterwarnings("ignore:.*unusable")
@pytest.mark.parametrize("friction", FRICTIONS)
def test_the_default_still_finds_jumps(friction):
    returns = MODEL.returns + np.outer(np.sqrt(0.3 * MODEL.integrated_variance), np.arange(390) == 200)
    assert run(hf.JumpTest(), with_frictions(returns, **friction, rng=2)).reject().mean() > 0.6


@pytest.mark.parametrize(
    ("default", "method"),
    [
        (hf.JumpTest(), hf.ThresholdBootstrap()),
        (hf.GaussianityTest(), hf.Asymptotic()),
        (hf.ActivityTest(), hf.LocalStableBootstrap()),
    ],
)
def test_the_papers_methods_warn_once_and_equal_the_defaults_without_zeros(default, method):
    days = np.vstack([MODEL.returns[:3], with_frictions(MODEL.returns[:2], stale=0.25, rng=1)])
    named = type(default)(method=method)
    with pytest.warns(hf.HfbootWarning, match="On 2 of 5 days, up to .* zero") as caught:
        assert run(named, days).reject()[3:].all()
    assert len(caught) == 1
    assert_identical(run(named, days[:3], keep_replicates=True), run(default, days, keep_replicates=True), slice(3))


@each([*TESTS, hf.ActivityInterval()])
def test_a_halt_gets_a_status(procedure):
    day = MODEL.returns[0].copy()
    day[130], day[100:130] = day[100:131].sum(), 0
    with pytest.raises(hf.UnusableDayError, match="flat for 30 returns") as caught:
        run(procedure, day)
    assert caught.value.status == "flat run"


@pytest.mark.filterwarnings("ignore:These returns bounce")  # as a coarse tick makes them
def test_the_activity_index_merges_stale_prices_and_survives_a_tick():
    day = with_frictions(MODEL.returns[0], stale=0.25, rng=1)
    assert run(hf.ActivityTest(), day).index == pytest.approx(run(hf.ActivityTest(), twin.merge(day)).index)
    long_days = gaussian_days(200, 5000)
    for friction in ({"tick": 0.25}, {"tick": 0.5, "stale": 0.1}):
        index = run(hf.ActivityTest(), with_frictions(long_days, **friction, rng=1), n_resamples=1).index
        assert abs(index.mean() - 2) < 0.2  # the estimate's spread on a day of 390 returns


def test_frictions_keep_the_day_s_move_and_its_variance():
    seen = with_frictions(gaussian_days(20_000, 50) * 1e3, stale=np.where(np.arange(50) < 49, 0.3, 0), rng=1)
    assert_allclose(seen.sum(1), gaussian_days(20_000, 50).sum(1) * 1e3)
    assert_mean((seen**2).sum(1), 50)


def test_noise_adds_twice_its_variance_and_a_negative_autocovariance():
    seen = with_frictions(gaussian_days(20_000, 50) * 1e3, noise=0.5, rng=1)
    assert_mean((seen**2).mean(1), 1.5)
    assert_mean((seen[:, 1:] * seen[:, :-1]).mean(1), -0.25)


@pytest.mark.parametrize("friction", FRICTIONS)
def test_gaussianity_is_judged_on_the_smoothed_day(friction):
    day = with_frictions(gaussian_days(150), **friction, rng=1)
    returns, tick = twin.updates(day)
    blur = Streams(day_key("blur", 0, day), 16).normals(10).T.ravel()
    whole_blocks = (returns + 0.35 * tick * blur[: len(tick)])[: len(tick) // 12 * 12]
    limit = hf.GaussianityTest(method=hf.Asymptotic())
    with pytest.warns(hf.HfbootWarning, match="zero"):
        published, smoothed = (
            run(limit, each, keep_replicates=True) for each in (day, np.pad(whole_blocks, (0, 150 - len(whole_blocks))))
        )
    result = run(hf.GaussianityTest(), day, keep_replicates=True)
    assert result.statistic == published.statistic
    assert_allclose(result.replicates - published.replicates, result.statistic - smoothed.statistic, atol=1e-3)
    assert result.pvalue == (1 + np.sum(published.replicates >= smoothed.statistic)) / 100


@given(st.lists(st.floats(), min_size=1, max_size=9), st.floats(0.01, 1))
@example([0.0, 5e-324, 2.3e-308, 1.0, 1 - 2**-53, -1.7e308, np.inf, np.nan], 0.7)
def test_powers_from_tables_equal_numpys(values, power):
    # Subnormal values go to the C library, and MinGW's loses two digits on them.
    is_rough = sys.platform == "win32" and any(0 < abs(each) <= sys.float_info.min for each in values)
    rtol = 2e-13 if is_rough else 2e-15
    assert_allclose(absolute_powers(np.array([values]), power), np.abs([values]) ** power, rtol=rtol, atol=1e-322)


@pytest.mark.parametrize("power", [0.3, 2 / 3, 0.9])
def test_a_zero_on_a_tick_stands_for_what_the_lattice_hides(power):
    lattice = np.arange(-4000, 4001)[None] / 20
    powers = absolute_powers(lattice, power, np.full(lattice.shape, 1 / 20))
    mean = np.sum(powers * stats.norm.pdf(lattice)) / 20
    assert mean == pytest.approx(stats.halfnorm.expect(lambda x: x**power), rel=2e-6)


def test_the_seed_moves_only_the_replicates_of_a_day_on_a_tick():
    day = with_frictions(gaussian_days(150), tick=1, rng=1)
    pvalues = [hf.GaussianityTest().run(day, n_resamples=9999, rng=seed).pvalue for seed in range(8)]
    assert np.ptp(pvalues) < 2 * rate_error(np.mean(pvalues), 9999)


@pytest.mark.parametrize("friction", FRICTIONS)
def test_resampled_days_equal_their_twins(friction):
    day = with_frictions(gaussian_days(100), **friction, rng=1)
    (_, size, _, span, _), tick = twin.frictions(day), twin.find_tick(day)
    z, moved = Streams(day_key("jump", 1, day), 9).normals(100), size > 0
    expected = size * np.sqrt(span) * z
    if tick:
        in_ticks = (size * np.sqrt(span))[moved] / tick
        _, _, slope, offset = twin.law_at(1 / in_ticks)
        expected[:, moved] = (
            tick * np.sign(z[:, moved]) * np.round(slope * in_ticks * np.abs(z[:, moved]) + offset).clip(1)
        )
    # The table of the law is interpolated, so the odd draw falls on the other side of a half tick.
    assert np.isclose(hf.FrictionBootstrap().resample(day, n_resamples=9, rng=1), expected, 1e-4, 0).mean() > 0.98


def test_the_local_sizes_leave_out_the_returns_above_the_threshold():
    day = with_frictions(gaussian_days(100), stale=0.1, rng=1)
    day[5::20] = np.linspace(3e-3, 9e-3, 5)
    (batch,) = screen_days([day[None]], 1, bytes(16)).assets
    assert_allclose(fit_frictions(batch).size[0], twin.frictions(batch.returns[0])[1])


def test_a_tick_does_not_matter_if_it_is_tiny_or_leaves_no_zero():
    clean = gaussian_days(50)
    for day, tick in [(clean, 1e-4), (np.append(0, clean), 1e-14)]:
        told, untold = (hf.FrictionBootstrap(tick=each).resample(day, n_resamples=3, rng=1) for each in (tick, 0))
        assert told.tolist() == untold.tolist()
