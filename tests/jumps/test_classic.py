from decimal import Decimal, localcontext

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import classic as twin
from reference import jump
from reference.draws import Streams
from scipy import stats
from support import assert_same_draws, assert_same_law, day_key, gaussian_days, rate_error

import hfboot as hf

CASES = [
    (hf.LeeMyklandTest, {"window": 3}, "lee mykland", lambda r: twin.lee_mykland(r, 3)),
    (hf.LeeMyklandTest, {"window": 17}, "lee mykland", lambda r: twin.lee_mykland(r, 17)),
    (hf.JiangOomenTest, {}, "jiang oomen", lambda r: twin.jiang_oomen(r, 4)),
    (hf.JiangOomenTest, {"order": 6}, "jiang oomen", lambda r: twin.jiang_oomen(r, 6)),
    (hf.AitSahaliaJacodTest, {}, "ait sahalia jacod", lambda r: twin.ait_sahalia_jacod(r, 4, 2)),
    (
        hf.AitSahaliaJacodTest,
        {"power": 3.5, "step": 3},
        "ait sahalia jacod",
        lambda r: twin.ait_sahalia_jacod(r, 3.5, 3),
    ),
]
KINDS = [hf.LeeMyklandTest, hf.JiangOomenTest, hf.AitSahaliaJacodTest]
PUBLISHED = hf.Asymptotic()


@pytest.mark.parametrize(("kind", "options", "stream", "statistic"), CASES)
@settings(max_examples=10)
@given(n=st.integers(20, 200), seed=st.integers(0, 999))
def test_statistics_and_replicates_equal_their_twins(kind, options, stream, statistic, n, seed):
    day = gaussian_days(n, seed=seed) * np.linspace(1, 3, n)
    result = kind(**options).run(day, n_resamples=37, rng=seed, keep_replicates=True)
    null_days = np.sqrt(jump.local_variance(day)) * Streams(day_key(stream, seed, day), 37).normals(n)
    assert result.statistic == pytest.approx(statistic(day), rel=1e-5)
    assert_same_draws(result.replicates, statistic(null_days), tolerance=2e-3)


@pytest.mark.parametrize(("kind", "options", "stream", "statistic"), CASES[1::2])
@pytest.mark.parametrize("friction", [{"stale": 0.25}, {"stale": 0.1, "tick": 0.5}])
def test_with_zeros_the_null_days_are_the_friction_bootstraps(kind, options, stream, statistic, friction):
    day = hf.simulate.with_frictions(gaussian_days(200), **friction, rng=1)
    result = kind(**options).run(day, n_resamples=3000, rng=1, keep_replicates=True)
    assert_same_law(result.replicates, statistic(hf.FrictionBootstrap().resample(day, n_resamples=3000, rng=2)))


def test_a_window_with_no_scale_tests_nothing():
    day = gaussian_days(60)
    day[20:32:2] = 0
    result = hf.LeeMyklandTest(window=5).run(day, rng=1, keep_replicates=True)
    assert result.statistic == pytest.approx(twin.lee_mykland(day, 5))
    assert np.isfinite(result.replicates).all()


def test_the_published_pvalues():
    days = gaussian_days(20, 100) * np.geomspace(1, 50, 20)[:, None]
    swap, ratio = (kind(method=PUBLISHED).run(days) for kind in KINDS[1:])
    assert_allclose(swap.statistic, twin.jiang_oomen(days, 4, exact=True), atol=1e-8)
    assert_allclose(swap.pvalue, 2 * stats.norm.sf(np.abs(swap.statistic)))
    assert_allclose(ratio.pvalue, stats.norm.cdf(ratio.statistic))
    largest, a = hf.LeeMyklandTest(method=PUBLISHED).run(days), np.sqrt(2 * np.log(100))
    assert_allclose(largest.statistic, twin.lee_mykland(days, 20))
    assert_allclose(
        largest.pvalue, stats.gumbel_r.sf(largest.statistic, a - np.log(np.pi * np.log(100)) / (2 * a), 1 / a)
    )


def real_returns(folder, date, series, minutes):
    table = pd.read_csv(folder / "one_minute.csv")
    return np.diff(np.log(table[series][table["DT"].str.startswith(date)].to_numpy()[::minutes]))


@pytest.mark.filterwarnings("ignore:.*likely to mislead")
def test_they_agree_with_the_r_package(real_data):
    folder = real_data / "highfrequency"
    for row in pd.read_csv(folder / "expected_jump_tests.csv")[::3].itertuples():
        day = real_returns(folder, row.date, row.series, row.minutes)
        found = [hf.JiangOomenTest(order=order, method=PUBLISHED).run(day).statistic for order in (4, 6)]
        assert_allclose(found, [row.jo_4, row.jo_6], atol=1e-5)
        assert hf.AitSahaliaJacodTest(method=PUBLISHED).run(day).statistic == pytest.approx(
            row.numpy_aj_p4_k2, rel=1e-9
        )
    for (date, minutes, window), rows in pd.read_csv(folder / "expected_lee_mykland.csv").groupby(
        ["date", "minutes", "K"]
    ):
        result = hf.LeeMyklandTest(window=window, method=PUBLISHED).run(real_returns(folder, date, "STOCK", minutes))
        assert result.statistic == pytest.approx(rows["z_excluding"].abs().max(), rel=1e-9)
        assert result.reject() == (result.statistic > rows["critical_5pct"].iloc[0])


@pytest.mark.parametrize("kind", KINDS)
def test_the_bootstrap_holds_its_level_and_finds_a_large_jump(kind):
    model = hf.simulate.two_factor(2000, 390, steps=390, rng=1)
    size = kind().run(model.returns, n_resamples=39, rng=1).reject().mean()
    assert abs(size - 0.05) < rate_error(0.05, 2000)
    jumped = model.returns[:200] + np.outer(np.sqrt(model.integrated_variance[:200]), np.arange(390) == 200)
    assert kind().run(jumped, n_resamples=39, rng=1).reject().mean() > 0.5


@pytest.mark.parametrize(
    ("kind", "option"),
    [(KINDS[0], {"window": 2}), (KINDS[1], {"order": 5}), (KINDS[2], {"power": 2}), (KINDS[2], {"step": 1})],
)
def test_a_bad_option_is_named(kind, option):
    with pytest.raises(hf.InputError, match=f"^{next(iter(option))} must"):
        kind(**option)


@pytest.mark.parametrize("size", [1e-7, 0.0095, 0.3])
def test_the_swap_gap_loses_no_digits(size):
    day = size * np.random.default_rng(1).uniform(0.5, 1, 30) * np.resize([1, 1, 1, -0.3], 30)
    with localcontext(prec=60):
        swap, variance = np.sum([[2 * (r.exp() - 1 - r), r * r] for r in map(Decimal, day)], axis=0)
        gap_over_limit = float((1 - variance / swap) * 3 * variance / sum(r**3 for r in map(Decimal, day)))
    found = hf.JiangOomenTest(method=PUBLISHED).run(day).statistic
    assert found == pytest.approx(twin.jiang_oomen(day, 4) * gap_over_limit, rel=1e-13)


def test_lee_and_mykland_name_the_return():
    day = gaussian_days(100)
    day[70] = -0.02
    result = hf.LeeMyklandTest().run(day, n_resamples=9)
    assert (result.jump_index, result.jump_return) == (70, -0.02)
