"""The days after a jump, levels, other kernels and several sources."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import spillover as twin
from reference.draws import Streams
from support import day_key, rate_error

import hfboot as hf

SHIFT, LOCAL, MOON = hf.Permutation(scheme="shift"), hf.Permutation(scheme="local"), hf.MoonBootstrap()
PAIR = hf.simulate.two_assets(120, 78, jump_intensity=1, cojump_share=0.3, rng=1)
A, B = PAIR.target.jump_variation, PAIR.source.jump_variation
C = hf.simulate.two_assets(120, 1, rng=2).source.jump_variation
KERNELS = {
    "epanechnikov": (twin.kernel, 0.6),
    "quartic": (lambda u: 15 / 16 * np.maximum(1 - u**2, 0) ** 2, 5 / 7),
    "parzen": (lambda u: 8 / 3 * (np.maximum(1 - abs(u), 0) ** 3 - 4 * np.maximum(0.5 - abs(u), 0) ** 3), 302 / 315),
}


def run(method, target=A, source=B, n_resamples=19, **options):
    test = hf.SpilloverTest(method=method, **options)
    return test.run(target, source, n_resamples=n_resamples, rng=1, keep_replicates=True)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("sources", [[B], [B, C]])
def test_any_kernel_and_sources_equal_the_twin(kernel, sources):
    y, x = twin.ranks(A), [twin.ranks(each[1:]) for each in sources]
    expected = twin.general_statistics(y[1:], y[:-1], x, *KERNELS[kernel])[0]
    assert run(SHIFT, A, sources, kernel=kernel).statistic == pytest.approx(expected)
    y, x = A / A.std(), [each[1:] / each[1:].std() for each in sources]
    expected = twin.general_statistics(y[1:], y[:-1], x, *KERNELS[kernel])[1]
    assert run(MOON, A, sources, kernel=kernel, ranks=False).statistic == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", [SHIFT, MOON])
@pytest.mark.parametrize("options", [{}, {"ranks": False}, {"weight": lambda past, source: past * source}])
def test_numpy_and_the_compiled_kernels_agree(method, options):
    assets = PAIR.target.returns, PAIR.source.returns  # whose estimates can be negative
    compiled, own = (
        run(method, *assets, kernel=each, noise_floor=None, **options)
        for each in ("epanechnikov", lambda u: 7 - 7 * u**2)
    )
    assert own.statistic == pytest.approx(compiled.statistic, rel=1e-5)
    assert_allclose(own.replicates, compiled.replicates, rtol=2e-3, atol=1e-5)


def test_several_sources_are_shuffled_together_within_cells():
    y, x, cells = twin.ranks(A), np.array([twin.ranks(B[1:]), twin.ranks(C[1:])]), np.floor(3 * twin.ranks(A[:-1]))
    expected = []
    for words in Streams(day_key("spillover", 1, np.diff(A), np.diff(B[1:]), np.diff(C[1:])), 19).words(119):
        shuffled = x.copy()
        for rows in (np.flatnonzero(cells == cell) for cell in range(3)):
            shuffled[:, rows] = x[:, rows[words[rows].argsort()]]
        expected.append(twin.general_statistics(y[1:], y[:-1], shuffled, *KERNELS["epanechnikov"])[0])
    result = run(LOCAL, A, [B, C])
    assert_allclose(result.replicates, expected, rtol=1e-5)
    assert result.source_jump_days == np.count_nonzero(B + C)


def test_one_dependent_source_among_several_is_found():
    for ranks in (True, False):
        assert run(None, A, [C, 0 * C, A**2], ranks=ranks).pvalue == 0.05
    with pytest.raises(hf.InputError, match="120 and 120 and 119 days"):
        run(None, A, [B, C[1:]])


def test_after_jumps_tests_the_scans_jumps_on_the_days_after_the_targets():
    assets = PAIR.target.returns, PAIR.source.returns
    listed = [hf.JumpScan().run(each).jumps(level=0.01) for each in assets]
    a, b = (np.bincount(each["day"], each["return"] ** 2, 120) for each in listed)
    after, result = a[:-1] > 0, run(SHIFT, *assets, after_jumps=True)
    assert (result.n, result.target_jump_days) == (after.sum(), np.count_nonzero(a))
    assert result.statistic == pytest.approx(
        twin.statistics(*(twin.ranks(each[after]) for each in (a[1:], a[:-1], b[1:])))[0]
    )
    assert "on the days after its own" in repr(result)


def test_after_too_few_jumps():
    results = [run(None, A * (np.cumsum(A > 0) <= count), after_jumps=True) for count in (19, 20)]
    assert [each.status for each in results] == ["too few jumps in the target", "ok"]
    assert results[0].pvalue == 1
    with pytest.raises(hf.InputError, match="^window"):
        hf.SpilloverTest(after_jumps=True, window=5)


def test_after_jumps_holds_its_level_where_the_targets_past_drives_both():
    rejected = []
    for seed in range(100):
        random, counts = np.random.default_rng(seed), np.zeros((2, 600), int)
        for day in range(600):
            counts[:, day] = random.poisson(2 if counts[0, day - 1] else 0.15, 2)
        returns = random.normal(0, 40**-0.5, (2, 600, 40))
        returns[:, :, 20] += random.normal(0, np.sqrt(counts))
        rejected.append([run(None, *returns, after_jumps=each).reject(0.2) for each in (False, True)])
    on_all_days, after_jumps = np.mean(rejected, axis=0)
    assert 0.02 < after_jumps < 0.2 + rate_error(0.2, 100) < on_all_days


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize("after_jumps", [False, True])
def test_power_under_frictions(after_jumps):
    rejected = []
    for seed in range(8):
        pair = hf.simulate.two_assets(600, 200, cojump_share=0.8, rng=seed)
        seen = [
            hf.simulate.with_frictions(each.returns, stale=0.1, tick=0.5, rng=i)
            for i, each in enumerate((pair.target, pair.source))
        ]
        rejected.append(run(None, *seen, 39, after_jumps=after_jumps).reject())
    assert np.mean(rejected) > 0.7


def test_a_users_kernel_ends_at_one_bandwidth():
    y, x = twin.ranks(A), [twin.ranks(B[1:])]
    expected = twin.general_statistics(y[1:], y[:-1], x, lambda u: (np.abs(u) < 1) / 2, 1 / 2)[0]
    assert run(SHIFT, kernel=np.ones_like, n_resamples=1).statistic == pytest.approx(expected)
    with pytest.raises(hf.InputError, match="positive at zero"):
        run(SHIFT, kernel=lambda u: u)


def test_the_moon_bootstrap_breaks_each_series_ties_by_draws_of_its_own():
    after, key = A[:-1] > 0, day_key("spillover", 1, np.diff(A), np.diff(B[1:]))
    y, source, past = (
        (np.lexsort([Streams(key, after.sum(), 2**62 + (stream << 32)).word(), x[after]]).argsort() + 0.5) / after.sum()
        for stream, x in enumerate([A[1:], B[1:], A[:-1]])
    )
    assert run(MOON, after_jumps=True).statistic == pytest.approx(twin.statistics(y, past, source)[1])


def test_a_weight_in_any_units_must_be_a_product():
    for unit in (1e-9, 1e9):
        with pytest.raises(hf.InputError, match="must be a product"):
            run(SHIFT, weight=lambda past, source, unit=unit: unit * (past + source))


def test_up_to_four_sources():
    assert run(SHIFT, A, [B, C, B**2, C**2], n_resamples=1).statistic == pytest.approx(
        twin.general_statistics(
            twin.ranks(A)[1:], twin.ranks(A)[:-1], [twin.ranks(each[1:]) for each in (B, C, B, C)], twin.kernel, 0.6
        )[0]
    )
    with pytest.raises(hf.InputError):
        run(SHIFT, A, [B, C, B, C, B])
