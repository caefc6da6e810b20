"""Extremes of value, layout, length, repetition and size. ``tools/sanitize`` runs these with memory checks on."""

import contextlib
import inspect
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from catalogue import ASYMPTOTIC, BOOTSTRAPPED, assert_identical, each, per_day, run
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import jump
from support import assert_mean, assert_rate, gaussian_days, python

import hfboot as hf

pytestmark = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")

BOUNDARIES = sorted({edge + step for edge in (1, 4, 8, 16, 25, 32, 64, 128, 256) for step in (-1, 0, 1)})
EXTREMES = [0.0, 5e-324, 1e-300, 1e-45, 1e-20, 1e20, 1e39, 1e300, np.inf, np.nan]


@st.composite
def awkward_days(draw):
    n, random = draw(st.sampled_from(BOUNDARIES)), np.random.default_rng(draw(st.integers(0, 999)))
    days = random.standard_normal((2, n))
    days = np.round(days * draw(st.sampled_from([0.5, 3, 1e9])))
    for value in draw(st.lists(st.sampled_from(EXTREMES), max_size=2)):
        days[0, random.random(n) < draw(st.sampled_from([0.02, 0.5, 0.97]))] = value
    with np.errstate(all="ignore"):
        days = days.astype(draw(st.sampled_from(["f8", "f8", ">f8", "f4", "f2", "i4"])))
    return draw(st.sampled_from([days, days[::-1, ::-1], np.asfortranarray(days), days.repeat(3, axis=1)[:, ::3]]))


@each(BOOTSTRAPPED + ASYMPTOTIC)
@settings(max_examples=30)
@given(days=awkward_days(), count=st.sampled_from([47, 48, 49, 63, 64, 65]))
def test_a_procedure_gives_finite_numbers_or_a_reason(procedure, days, count):
    with contextlib.suppress(hf.InputError):
        fields = per_day(run(procedure, days, n_resamples=count))
        usable = fields.pop("status") == "ok"
        assert None not in fields.pop("estimator", usable)[usable]
        assert all(np.isfinite(values[usable]).all() for values in fields.values())
        assert np.all((fields.get("pvalue", usable)[usable] > 0) | (procedure in ASYMPTOTIC))


def other_entry_points():
    arguments = {"power": 0.7, "powers": [1, 2], "grid": [0.0, 1.0], "n_resamples": 17}
    methods = [
        getattr(hf, name)().resample for name in hf.__all__ if name.endswith("Bootstrap") and name != "MoonBootstrap"
    ]
    for function in [*(getattr(hf.measures, name) for name in hf.measures.__all__), *methods]:
        names = inspect.signature(function).parameters
        own = {name: value for name, value in arguments.items() if name in names}
        if "prices" not in names and "matched" not in names:
            yield pytest.param(function, 1 + ("x" in names), own, id=function.__qualname__)


@pytest.mark.parametrize(("function", "assets", "options"), list(other_entry_points()))
@settings(max_examples=20)
@given(days=awkward_days())
def test_a_measure_or_a_resampler_gives_finite_numbers_or_an_error(function, assets, options, days):
    with contextlib.suppress(hf.InputError):
        assert np.all(np.isfinite(function(*days[:assets], **options)))


@pytest.mark.parametrize("method", [hf.Permutation(), hf.MoonBootstrap(), hf.MoonBootstrap(size=2)])
@settings(max_examples=20)
@given(n=st.sampled_from([101, 112, 113, 128, 129, 130]), value=st.sampled_from(EXTREMES), share=st.floats(0, 1))
def test_spillover_on_extreme_series(method, n, value, share):
    series = np.where(np.random.default_rng(n).random((2, n)) < share, value, gaussian_days(2, n))
    with contextlib.suppress(hf.InputError):
        assert 0 < hf.SpilloverTest(method=method).run(*series, n_resamples=17, rng=1).pvalue <= 1


@each(BOOTSTRAPPED[::2])
def test_sixteen_threads_can_share_a_procedure(procedure):
    days = hf.simulate.with_frictions(gaussian_days(8, 83), stale=0.02, rng=1)
    with ThreadPoolExecutor(16) as pool:
        results = list(pool.map(lambda _: run(procedure, days, keep_replicates=True), range(32)))
    for result in results:
        assert_identical(result, run(procedure, days, keep_replicates=True))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_no_leak_over_100_000_calls(tmp_path):
    code = """
        import sys, numpy as np, hfboot as hf
        day = np.random.default_rng(0).standard_normal(16)
        procedures = [hf.JumpTest()] * 7 + [hf.VarianceInterval(), hf.GaussianityTest(method=hf.LocalBlockBootstrap())]
        def state(calls):
            for call in range(calls):
                procedures[call % 9].run(day, n_resamples=19, rng=call)
            return np.array([int(open("/proc/self/statm").read().split()[1]) * 4096, sys.getallocatedblocks()])
        # The interpreter's own tables grow once, at some point. A leak grows in both rounds.
        print(*np.diff([state(calls) for calls in (1000, 50_000, 50_000)], axis=0).min(axis=0))
    """
    size, blocks = map(int, python(code, tmp_path).split())
    assert size < 10 * 50_000  # the smallest allocation has 16 bytes
    assert blocks < 500


def test_a_day_of_a_million_returns_stays_accurate():
    day = gaussian_days(10**6) * np.linspace(1, 2, 10**6)
    result = hf.JumpTest().run(day, n_resamples=16, rng=1, keep_replicates=True)
    days = hf.ThresholdBootstrap().resample(day, n_resamples=4, rng=1)
    expected = jump.statistic(days, "linear", *jump.centres(jump.local_variance(day)))
    assert result.replicates[:4] == pytest.approx(expected, abs=1e-3)
    for procedure in (hf.JumpTest(), hf.VarianceInterval(), hf.ActivityTest(), hf.ActivityTest(null_index=1.7)):
        drawn = procedure.run(day, n_resamples=192, rng=1, keep_replicates=True).replicates
        assert_mean(drawn, 0)
        assert_mean(drawn**2, 1)


def test_ten_million_replicates_stay_accurate():
    # With one block, RV* / RV is a chi-square over its degrees, and the raw statistic a function of that alone.
    from scipy import stats

    procedure = hf.VarianceInterval(block_size=20, log=False)
    drawn = procedure.run(gaussian_days(20), n_resamples=10**7, rng=1, keep_replicates=True).replicates
    for chance in (1e-5, 1e-3, 0.5, 0.999):
        assert_rate(drawn < np.sqrt(11) * (1 - 20 / stats.chi2.ppf(chance, 20)), chance)


@pytest.mark.parametrize(
    "call",
    [
        lambda: hf.JumpTest().run(gaussian_days(78), n_resamples=10**14),
        lambda: hf.JumpTest().run(
            np.broadcast_to(gaussian_days(78), (10**7, 78)), n_resamples=10**6, keep_replicates=True
        ),
        lambda: hf.LocalGaussianBootstrap().resample(gaussian_days(78), n_resamples=10**12),
        lambda: hf.SpilloverTest().run(*gaussian_days(2, 200), n_resamples=10**14),
        lambda: hf.MoonBootstrap().resample(gaussian_days(200), n_resamples=10**13),
        lambda: hf.simulate.heston(10**11, 390),
        lambda: hf.simulate.two_assets(10**11, 390),
        lambda: hf.simulate.stable(1.5, 10**14),
    ],
)
def test_what_cannot_fit_is_refused(call):
    with pytest.raises(hf.InputError, match="GB of memory"):
        call()
