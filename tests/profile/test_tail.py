"""The tail that a profile learns, and the levels that it restores."""

from functools import cache

import numpy as np
import pytest
from catalogue import assert_identical
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from reference import profile as twin
from support import gaussian_days, rate_error

import hfboot as hf
from hfboot._days.batch import screen_days
from hfboot._jumps.scan import under_profile
from hfboot._realized.body import body_of
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.tail import heaviness_to_reach, under_tail
from hfboot.simulate import with_frictions


@cache
def rough():
    """A history with its profile, and later days."""
    days = hf.simulate.rough_volatility(1750, 390, steps=780, rng=1).returns
    return days[:250], hf.Profile.fit(days[:250]), days[250:]


def with_jumps(days, share, every=1):
    jumped = days.copy()
    rows = np.arange(0, len(days), every)
    jumped[rows, rows * 37 % days.shape[1]] += np.sqrt(share * (days[rows] ** 2).sum(axis=1))
    return jumped


def holds_its_level(hits, size=0.05):
    return np.mean(hits) <= size + rate_error(size, len(hits))


@pytest.mark.parametrize("n", [12, 31, 78])
def test_the_sums_of_the_body_equal_their_twins(isa, n):
    frictions = [{}, {"stale": 0.3}, {"tick": 0.5}, {"tick": 0.3, "stale": 0.1}]
    days = with_jumps(gaussian_days(11, n), 0.5, every=2)
    days = np.array([with_frictions(day, **frictions[row % 4], rng=row) for row, day in enumerate(days)])
    batch = screen_days([days], 1, bytes(16)).assets[0]._replace(periodicity=np.tile(np.linspace(2, 1, n), (11, 1)))
    fit = fit_frictions(batch)
    twins = [twin.body(*own) for own in zip(fit.returns, fit.stale, fit.tick, strict=True)]
    for name, found in body_of(batch)._asdict().items():
        assert_allclose(found, [each[name] for each in twins], rtol=1e-10, err_msg=name)


def test_the_tail_equals_its_twin():
    days = rough()[0][:60, :100]
    assert hf.Profile.fit(days, periodicity=False).tail == pytest.approx(twin.tail(days), rel=1e-10)
    assert twin.tail(days) > 1.05


@given(st.floats(1e-9, 0.9), st.integers(40, 30_000), st.floats(1, 3))
def test_a_corrected_pvalue_equals_its_twin_and_can_be_undone(pvalue, n, heaviness):
    corrected = under_tail(np.array([pvalue]), n, heaviness)
    assert corrected[0] == pytest.approx(twin.corrected(pvalue, n, heaviness), rel=1e-5)
    if corrected[0] < 0.999:
        assert heaviness_to_reach(corrected[0], np.array([pvalue]), n)[0] == pytest.approx(heaviness, rel=1e-6)


@given(st.integers(12, 30_000), st.floats(1, 4))
def test_no_pvalue_falls_and_their_order_is_kept(n, heaviness):
    pvalues = np.geomspace(2.0**-1022, 1, 400)
    corrected = under_tail(np.append(pvalues, np.nan), n, heaviness)
    assert np.all((pvalues <= corrected[:-1]) & (corrected[:-1] <= 1))
    assert np.all(np.diff(corrected[:-1]) >= 0)
    assert np.isnan(corrected[-1])
    assert_array_equal(under_tail(pvalues, n, 1.0), pvalues)


@pytest.mark.parametrize(("test", "size"), [(hf.JumpScan, 0.05), (hf.JumpTest, 0.075), (hf.LeeMyklandTest, 0.05)])
def test_a_profile_brings_down_the_false_alarms_of_rough_days(test, size):
    """The sizes are those of the study. The bipower test rejects a little too often on smooth days too."""
    _, profile, later = rough()
    options = {"rng": 1}
    assert not holds_its_level(test(periodicity=profile.periodicity).run(later, **options).reject(), size)
    assert holds_its_level(test(profile=profile).run(later, **options).reject(), size)
    assert test(profile=profile).run(with_jumps(later[:200], 0.5), **options).reject().mean() > 0.7


@pytest.mark.parametrize("method", [None, hf.Asymptotic()])
def test_the_bipower_test_keeps_its_statistic_and_moves_its_null(method):
    _, profile, later = rough()
    days = np.vstack([later[:3], with_frictions(later[:3], stale=0.1 * (method is None), rng=1)])
    options = {"rng": 1, "n_resamples": 99, "keep_replicates": True}
    plain = hf.JumpTest(periodicity=profile.periodicity, method=method).run(days, **options)
    learnt = hf.JumpTest(profile=profile, method=method).run(days, **options)
    assert_array_equal(learnt.statistic, plain.statistic)
    assert np.all(learnt.pvalue >= plain.pvalue)
    if method is None:
        change = profile.roughness.change + profile.roughness.scatter
        shift = np.sqrt(np.count_nonzero(days, axis=1) / (np.pi**2 / 4 + np.pi - 5)) * change / 8
        assert_allclose((learnt.replicates - plain.replicates).mean(axis=1), shift, rtol=1e-4)


@pytest.mark.parametrize("test", [hf.JumpScan, hf.LeeMyklandTest])
def test_a_bootstrap_that_could_never_reject_says_so(test):
    _, profile, later = rough()
    procedure = test(profile=profile, method=hf.LocalGaussianBootstrap() if test is hf.JumpScan else None)
    with pytest.warns(hf.PrecisionWarning, match="cannot give a p-value of 5%"):
        assert not procedure.run(with_jumps(later[:3], 5), n_resamples=99).reject().any()
    assert procedure.run(with_jumps(later[:6], 5), n_resamples=1999, rng=1).reject().any()


def test_the_historys_jumps_hardly_move_the_tail():
    history, profile, _ = rough()
    for share in (0.05, 0.3, 3):
        # The tail's own standard error is 0.01 here.
        assert hf.Profile.fit(with_jumps(history, share, every=3)).tail == pytest.approx(profile.tail, abs=0.01)


@pytest.mark.parametrize("friction", [{}, {"stale": 0.3}, {"tick": 0.4}, {"noise": 1}])
def test_calm_days_get_next_to_no_tail_whatever_their_zeros(friction):
    assert hf.Profile.fit(with_frictions(gaussian_days(250, 390), **friction, rng=1)).tail < 1.04


@pytest.mark.filterwarnings("ignore::hfboot.UnusableDayWarning")
def test_the_tail_is_counted_where_the_tick_hides_the_body():
    days = with_frictions(gaussian_days(750, 390), stale=0.5, tick=2, rng=1)
    profile = hf.Profile.fit(days[:250])
    with pytest.warns(hf.FineGridWarning):
        plain, learnt = (scan.run(days[250:]).reject() for scan in (hf.JumpScan(), hf.JumpScan(profile=profile)))
    assert plain.mean() > 0.3
    assert holds_its_level(learnt)


def test_the_units_do_not_matter():
    history, profile, _ = rough()
    assert hf.Profile.fit(1e4 * history).tail == pytest.approx(profile.tail, rel=1e-9)


def test_one_scan_gives_both_pvalues():
    history, profile, later = rough()
    market = with_jumps(later[:60], 0.1, every=4).reshape(2, 30, 390)
    profiles = {0: profile, 1: hf.Profile.fit(history[:70])}
    patterns = {symbol: each.periodicity for symbol, each in profiles.items()}
    for days, own, pattern in (
        (market, profiles, patterns),
        *((market[0][at], profile, patterns[0]) for at in (0, ...)),
    ):
        direct = hf.JumpScan(profile=own).run(days, rng=1)
        derived = under_profile(hf.JumpScan(periodicity=pattern).run(days, rng=1), own)
        assert derived.procedure == direct.procedure
        assert_frame_equal(derived.to_pandas(), direct.to_pandas(), check_exact=True)
        assert_frame_equal(derived.jumps(fdr=True), direct.jumps(fdr=True), check_exact=True)
    assert_identical(derived, direct)


def test_a_monitor_with_a_profile_takes_fewer_rough_stretches_for_jumps():
    history = hf.simulate.rough_volatility(250, 390, steps=390, hurst=0.03, rng=2).returns
    profile = hf.Profile.fit(history)
    monitor = hf.JumpMonitor.fit(history, 0.01, profile=profile)
    assert monitor.periodicity == profile.periodicity
    assert monitor.threshold > hf.JumpMonitor.fit(history, 0.01).threshold
    assert hf.JumpMonitor.fit(history[None], 0.01, profile={0: profile})[0].threshold == monitor.threshold
