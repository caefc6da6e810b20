"""A test on too fine a grid says so, and names a grid that is not."""

import re
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import gaussian_days, rate_error

import hfboot as hf
from hfboot.simulate import with_frictions

N = 23_400
QUICK = {"n_resamples": 19, "rng": 1}


@cache
def rough():
    return hf.simulate.rough_volatility(4, N, pattern="flat", rng=1).returns


def named_step(test, days):
    with pytest.warns(hf.FineGridWarning) as caught:
        test.run(days, **QUICK)
    return int(re.search(r"a step (\d+) times", str(caught[0].message))[1])


def coarser(days, step):
    levels = np.pad(days.cumsum(axis=1), [(0, 0), (1, 0)])
    return np.diff(levels[:, ::step]).round(12)


@pytest.mark.parametrize(
    "kind",
    [
        hf.JumpScan,
        hf.JumpTest,
        hf.LeeMyklandTest,
        hf.AitSahaliaJacodTest,
        hf.ActivityTest,
        hf.GaussianityTest,
        hf.LocalCDF,
    ],
)
def test_rough_days_are_warned_of_and_smooth_ones_are_not(kind):
    step = named_step(kind(), rough()[:2])
    kind().run(coarser(rough(), step), **QUICK)
    kind().run(gaussian_days(2, N), **QUICK)
    kind().run(with_frictions(gaussian_days(1, N), stale=0.5, rng=1), **QUICK)


@pytest.mark.parametrize("friction", [{"stale": 0.5, "tick": 2}, {"stale": 0.8, "noise": 2}])
def test_the_scan_holds_its_level_on_the_grid_that_it_names(friction):
    days = with_frictions(gaussian_days(200, 4680), **friction, rng=1)
    with pytest.warns(hf.FineGridWarning):
        assert hf.JumpScan().run(days).reject().mean() > 0.2
    rejected = hf.JumpScan().run(coarser(days, named_step(hf.JumpScan(), days))).reject()
    assert rejected.mean() < 0.05 + rate_error(0.05, 200)


@pytest.mark.parametrize("friction", [{"tick": 1}, {"tick": 1.3}, {"stale": 0.6}, {"stale": 0.25, "tick": 1}])
def test_frictions_that_the_scan_allows_for_bring_no_warning(friction):
    for n in (78, 390):
        days = with_frictions(hf.simulate.heston(40, n, steps=n, rng=1).returns, **friction, rng=1)
        with warnings.catch_warnings(action="ignore", category=hf.UnusableDayWarning):
            assert hf.JumpScan().run(days).reject().sum() <= 40 * (0.05 + rate_error(0.05, 40))


def test_only_the_tests_that_noise_misleads_warn_of_it():
    day = with_frictions(gaussian_days(N), noise=1, rng=1)
    hf.JumpScan().run(day)
    hf.JumpTest().run(day, **QUICK)
    for kind in (hf.AitSahaliaJacodTest, hf.GaussianityTest):
        with pytest.warns(hf.FineGridWarning, match="correlated"):
            kind().run(day, **QUICK)


def test_many_small_jumps_are_not_taken_for_a_fine_grid():
    assert hf.JumpScan().run(np.random.default_rng(1).standard_t(3, (2, N))).reject().all()


def test_a_tick_does_not_hide_rough_volatility():
    assert named_step(hf.JumpTest(), with_frictions(rough(), tick=2, rng=1)) >= 60


def test_the_scan_with_a_profile_needs_no_warning_of_roughness():
    with pytest.warns(hf.ShortHistoryWarning):
        profile = hf.Profile.fit(rough()[:3])
    assert profile.tail > 1.25
    hf.JumpScan(profile=profile).run(rough()[3])


@pytest.mark.parametrize(("friction", "words"), [({"stale": 0.85}, "seldom moves"), ({"noise": 1}, "correlated")])
def test_a_profile_does_not_mend_every_fine_grid(friction, words):
    days = with_frictions(gaussian_days(21, 2000), **friction, rng=1)
    with pytest.warns(hf.FineGridWarning, match=words):
        hf.JumpScan(profile=hf.Profile.fit(days, periodicity=False)).run(days)


def test_the_monitor_warns_when_it_is_fitted():
    with pytest.warns(hf.FineGridWarning, match="1,560 returns a day"):
        hf.JumpMonitor.fit(hf.simulate.rough_volatility(25, 1560, steps=1560, rng=1).returns)
    hf.JumpMonitor.fit(gaussian_days(25, 1560))


def test_the_warning_names_the_asset_and_the_option():
    times = pd.date_range("2024-01-02 09:30", periods=N + 1, freq="s")
    assets = {
        symbol: hf.intraday_returns(pd.Series(np.exp(np.append(0, day).cumsum()), times), "1s", hours="09:30-16:00")
        for symbol, day in {"CALM": gaussian_days(N), "ROUGH": rough()[0]}.items()
    }
    with pytest.warns(
        hf.FineGridWarning, match=r"^In 'ROUGH': A grid of 23,400 .* every='5min', .* 78 returns a day.$"
    ):
        hf.JumpScan().run(hf.Panel(assets))
