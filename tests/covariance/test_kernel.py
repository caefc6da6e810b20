import math
import warnings

import numpy as np
import pytest
from catalogue import assert_identical
from hypothesis import given, reject
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import kernel as twin
from reference.draws import Streams
from scipy import signal
from support import assert_mean, assert_same_draws, covers, day_key, gaussian_days, rate_error

import hfboot as hf
from hfboot._covariance.covariation import correlation_fit, covariance_fit
from hfboot._days.batch import screen_days
from hfboot._realized.kernel import kernel_sums, noise_lags
from hfboot._realized.noise import usual_bias

KINDS = {
    "variance": hf.VarianceInterval,
    "beta": hf.BetaInterval,
    "covariance": hf.CovarianceInterval,
    "correlation": hf.CorrelationInterval,
}
each_kind = pytest.mark.parametrize("name", KINDS)


def pair(days, n, seed=0, **frictions):
    """Unit variances over a day, and a correlation of 0.6."""
    own, x = gaussian_days(2, days, n, seed=seed) * 1e3 / np.sqrt(n)
    return [hf.simulate.with_frictions(r, **frictions, rng=seed + i) for i, r in enumerate([0.6 * x + 0.8 * own, x])]


def run(name, assets, **options):
    assets = assets[:1] if name == "variance" else assets
    return KINDS[name](**options).run(*assets, n_resamples=199, rng=1, keep_replicates=True)


def truth(name):
    return 1 if name == "variance" else 0.6


def lasting_noise(days, n):
    noise = signal.lfilter([0.87], [1, -0.5], gaussian_days(days, n + 1, seed=9) * 1e3 / np.sqrt(n))
    return pair(days, n)[0] + np.diff(noise)


@each_kind
@given(
    n=st.integers(60, 300),
    stale=st.sampled_from([0, 0.3]),
    noise=st.sampled_from([0, 1]),
    jumps=st.sampled_from(["include", "exclude"]),
    lags=st.sampled_from([0, 1, 7, 20, None]),
    seed=st.integers(0, 999),
)
def test_the_intervals_equal_their_twins(name, n, stale, noise, jumps, lags, seed):
    assets = [days[0] for days in pair(1, n, seed, stale=stale, noise=noise)][: 1 + (name != "variance")]
    assets[0][n // 3] += 3
    if name in ("variance", "beta"):  # their realized forms are the paper's, which have other twins
        lags = 1 if lags == 0 else lags
    try:
        is_jump = np.any([np.isin(range(n), hf.JumpScan().run(day).jumps(0.1)["index"]) for day in assets], axis=0)
    except hf.UnusableDayError:  # stale prices that pass for a halt
        reject()
    options = {"estimator": "kernel", "bandwidth": lags} if lags != 0 else {"estimator": "realized"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        result = run(name, [day[None] for day in assets], jumps=jumps, **options)
    if result.status[0] != "ok":
        return
    estimate, *parts = twin.fit(name, np.transpose(assets), is_jump, least_lags=lags, with_jumps=jumps == "include")
    assert_allclose(result.estimate, np.clip(estimate, -1, 1) if name == "correlation" else estimate)
    assert_allclose(result.standard_error**2, parts[0].sum() + parts[1])
    assert_same_draws(result.replicates[0], twin.replicates(*parts, Streams(day_key(name, 1, *assets), 199)))


def test_a_day_that_shows_lasting_noise_widens_its_own_kernel():
    day = np.diff(signal.lfilter([1], [1, -0.5], gaussian_days(3001))) * 3 + gaussian_days(3000, seed=1)
    assert twin.bandwidth(day, 1) == 27
    expected = day @ twin.weights(3000, 27) @ day
    assert hf.VarianceInterval(estimator="kernel", bandwidth=1).run(day, rng=1).estimate == pytest.approx(
        expected, rel=1e-3
    )


@each_kind
def test_the_ends_are_the_documented_ones(name):
    assets = [days[0] for days in pair(1, 390)]
    result = run(name, assets, estimator="kernel")
    half, at = np.sort(np.abs(result.replicates))[189] * result.standard_error * np.array([-1, 1]), result.estimate
    if name == "covariance":
        rho = run("correlation", assets, estimator="kernel").estimate
        bend = rho * (3 + rho**2) / (1 + rho**2) ** 2 * rho / at
        expected = at + np.array([half[0], np.expm1(half[1] * bend) / bend])
    elif name == "correlation":
        expected = np.tanh(np.arctanh(at) + half / (1 - at**2))
    else:
        expected = at * np.exp(half / at) if name == "variance" else at + half
    assert_allclose([result.low, result.high], expected)


@each_kind
@pytest.mark.parametrize("frictions", [{}, {"stale": 0.25}, {"stale": 0.25, "tick": 1, "noise": 1}])
@pytest.mark.filterwarnings("ignore:.*unusable")
def test_the_kernel_covers(name, frictions):
    hits = covers(run(name, pair(2000, 390, **frictions), estimator="kernel"), truth(name))
    assert abs(hits.mean() - 0.95) < rate_error(0.95, 2000)


@each_kind
@pytest.mark.parametrize("frictions", [{"stale": 0.025}, {"stale": 0.25}, {"tick": 1}])
def test_the_default_covers_despite_zeros(name, frictions):
    assert covers(run(name, pair(1000, 390, **frictions)), truth(name)).mean() > 0.94 - rate_error(0.94, 1000)


@each_kind
@pytest.mark.parametrize("estimator", ["realized", "kernel"])
def test_jumps_are_excluded_or_included(name, estimator):
    y, x = pair(1000, 390)
    y[:, 100], x[:, 100] = y[:, 100] - 1, x[:, 100] + 1
    assert covers(run(name, [y, x], estimator=estimator, jumps="exclude"), truth(name)).mean() > 0.92
    if estimator == "kernel" or name != "beta":  # the paper's beta is a mean over time, in which a jump has no place
        with_jump = {"variance": 2, "covariance": -0.4}.get(name, -0.2)
        assert covers(run(name, [y, x], estimator=estimator), with_jump).mean() > 0.92


@each_kind
def test_each_day_chooses_for_itself(name):
    clean, stale = pair(3, 390), pair(3, 390, stale=0.3)
    mixed = [np.concatenate(both) for both in zip(clean, stale, strict=True)]
    result = run(name, mixed)
    assert result.estimator.tolist() == ["realized"] * 3 + ["kernel"] * 3
    assert_identical(run(name, clean, estimator="realized"), result, slice(3))
    assert_identical(run(name, stale, estimator="kernel"), result, slice(3, None))


@each_kind
def test_noisy_days_warn_and_keep_their_results(name):
    noisy = pair(30, 390, noise=0.5)
    with pytest.warns(hf.HfbootWarning, match="bounce as noisy prices do.*estimator='kernel', or a step [56] times"):
        result = run(name, noisy)
    assert_identical(run(name, [days[:2] for days in noisy]), result, slice(2))


def test_too_few_lags_get_a_warning_whose_cure_works():
    days = lasting_noise(1000, 390)
    with pytest.warns(hf.HfbootWarning, match="bandwidth=20"):
        assert covers(run("variance", [days], estimator="kernel", bandwidth=1), 1).mean() < 0.8
    assert covers(run("variance", [days], estimator="kernel", bandwidth=20), 1).mean() > 0.95 - rate_error(0.95, 1000)


@each_kind
@pytest.mark.parametrize(("n", "size", "memory"), [(390, 1, 0.7), (390, 1, -0.6), (2000, 3, 0.6)])
@pytest.mark.filterwarnings("ignore:.*unusable")
def test_the_kernel_covers_under_autocorrelated_noise_with_no_bandwidth_given(name, n, size, memory):
    days = 200_000 // n
    shocks = gaussian_days(2, days, n + 51, seed=9) * 1e3 * size * np.sqrt((1 - memory**2) / n)
    noisy = pair(days, n) + np.diff(signal.lfilter([1], [1, -memory], shocks)[..., 50:])
    assert covers(run(name, noisy, estimator="kernel"), truth(name)).mean() > 0.94 - rate_error(0.94, days)


@pytest.mark.parametrize(("n", "size", "memory"), [(64, 1, 0.5), (243, 0, 0), (700, 2, 0.8), (700, 1, -0.7)])
def test_the_lags_that_noise_calls_for_equal_their_twin(n, size, memory):
    noise = size * signal.lfilter([1], [1, -memory], gaussian_days(12, n + 1, seed=1))
    days = gaussian_days(12, n) + np.diff(noise)
    expected = list(map(twin.noise_lags, days))
    assert noise_lags(days).tolist() == expected
    assert not size or len(set(expected)) > 1


@each_kind
def test_on_a_coarse_grid_the_default_keeps_the_kernel_short(name):
    stale = pair(4, 78, stale=0.4)
    assert_identical(run(name, stale, estimator="kernel", bandwidth=1), run(name, stale), slice(None))
    assert (run(name, stale, estimator="kernel").estimate != run(name, stale).estimate).any()


def test_the_measure_can_widen_its_kernel_for_lasting_noise():
    noise = 2 * signal.lfilter([0.6], [1, -0.8], gaussian_days(100, 2001, seed=1))
    days = gaussian_days(100, 2000) + np.diff(noise)
    widened = hf.measures.realized_kernel(days, bandwidth="noise")
    lags = math.ceil(twin.noise_lags(days[0]) * math.sqrt(12 / (math.pi**2 / 2)))
    assert widened[0] == pytest.approx(hf.measures.realized_kernel(days[0], bandwidth=lags))
    assert abs(widened.mean() - 2e-3) < abs(hf.measures.realized_kernel(days).mean() - 2e-3) / 2
    with pytest.raises(hf.InputError, match="bandwidth must be"):
        hf.measures.realized_kernel(days, bandwidth="auto")


def test_a_day_too_still_for_the_kernel_falls_back_and_says_so():
    day = np.where(np.arange(78) % 10 == 0, gaussian_days(78), 0)
    with pytest.warns(hf.HfbootWarning, match="On this day so many returns are zero"):
        assert hf.VarianceInterval().run(day).estimator == "realized"
    with pytest.raises(hf.UnusableDayError, match="So few returns are non-zero"):
        hf.VarianceInterval(estimator="kernel").run(day)


def test_tick_time_has_days_of_any_length():
    days = hf.IntradayReturns([pair(1, n, n, noise=1)[0][0] for n in range(2000, 2200)])
    assert covers(run("variance", [days], estimator="kernel"), 1).mean() > 0.95 - rate_error(0.95, 200)


@pytest.mark.parametrize("sign", [-1, 1])
def test_one_asset_twice_has_a_perfect_correlation(sign):
    day = gaussian_days(78)
    result = hf.CorrelationInterval().run(day, sign * day)
    assert (result.low, result.estimate, result.high) == pytest.approx([sign] * 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": "robust"}, "estimator must be"),
        ({"jumps": True}, "jumps must be"),
        ({"bandwidth": 3}, "Add estimator='kernel'"),
        ({"estimator": "kernel", "bandwidth": 0}, "bandwidth must be"),
        ({"estimator": "kernel", "block_size": 4}, "block_size must be left unset"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(hf.InputError, match=message):
        hf.VarianceInterval(**options)


def test_noise_variance_is_unbiased():
    noisy = gaussian_days(2000, 78) + np.diff(0.5 * gaussian_days(2000, 79, seed=1))
    assert_mean(hf.measures.noise_variance(noisy), 0.25e-6)


@pytest.mark.parametrize("half", [0.02, 0.3, 40])
@pytest.mark.parametrize("xy", [-7, -5.99, -2, 0, 2, 5.9, 7])
def test_the_ends_at_any_correlation_and_width(xy, half):
    (days,) = screen_days([gaussian_days(1, 78)], 1, bytes(16)).assets
    sums = kernel_sums(days, days, least_lags=1, with_jumps=True)._replace(total=np.array([[4, 2.0 * xy, 9]]))
    with np.errstate(invalid="ignore"):
        found = [fit(sums, days, days).ends(np.array([half])) for fit in (covariance_fit, correlation_fit)]
    assert_allclose(np.squeeze(found), [ends(4, xy, 9, half) for ends in (twin.covariance_ends, twin.correlation_ends)])
    assert correlation_fit(sums, days, days).estimate == pytest.approx(np.clip(xy / 6, -1, 1))


@each_kind
def test_a_bandwidth_of_one_stays_one_unless_the_day_shows_noise(name):
    trending = [days[0, 1:] + 0.2 * days[0, :-1] for days in pair(1, 390)]
    returns = np.transpose(trending)[:, : 1 + (name != "variance")]
    expected, _ = twin.quantity(name, returns.T @ twin.weights(389, 1) @ returns)
    assert run(name, trending, estimator="kernel", bandwidth=1).estimate == pytest.approx(expected)


@each_kind
@pytest.mark.parametrize("n", [100, 1500])
def test_the_choice_of_estimator_equals_its_twin(name, n):
    random = np.random.default_rng(n)
    own, x = gaussian_days(2, 300, n)
    y, stale = own + x * random.uniform(0, 2.5, (300, 1)), np.geomspace(0.002, 0.25, 300)[:, None]
    y, x = (each * (random.random((300, n)) > stale) for each in (y, x))
    expected = ["kernel" if twin.zeros_harm(name, *day) else "realized" for day in zip(y, x, strict=True)]
    assert run(name, [y, x]).estimator.tolist() == expected


@pytest.mark.parametrize(
    ("days", "sign", "bias"),
    [(4, -9, 0), (5, -9, 9), (36, 0.49, 0), (36, 0.51, -0.51), (900, -0.28, 0), (900, -0.29, 0.29)],
)
def test_noise_is_told_when_it_is_sure_and_harmful(days, sign, bias):
    assert usual_bias(np.full(days, sign)) == pytest.approx(np.sqrt(2) * bias)


def test_the_normal_laws_ends():
    result = run("beta", pair(3, 100), estimator="kernel", method=hf.Asymptotic(), confidence_level=0.99)
    assert_allclose(result.high - result.estimate, 2.5758293 * result.standard_error)


@pytest.mark.parametrize("half", [1.5, 2.2, 9])
def test_a_variance_with_a_wide_error_leaves_the_log_interval(half, monkeypatch):
    day = gaussian_days(100)
    estimate = run("variance", [day], estimator="kernel").estimate
    monkeypatch.setattr(
        "hfboot._variance.interval.half_width", lambda *_: (np.array([half * estimate / np.abs(day).max() ** 2]), {})
    )
    result, bend = run("variance", [day], estimator="kernel"), max(1, half / 2)
    assert_allclose([result.low, result.high], estimate * (1 + bend * np.expm1(np.array([-half, half]) / bend)).clip(0))


@pytest.mark.parametrize("bouncing", [0, 1])
def test_a_kernel_variance_below_zero_gives_no_estimate(bouncing):
    assets = [gaussian_days(200, 14), np.diff(gaussian_days(200, 15, seed=1))][:: 1 if bouncing else -1]
    y, x = screen_days(assets, 1, bytes(16)).assets
    total = kernel_sums(y, x, least_lags=1, with_jumps=True).total
    assert np.isnan(total).any()
    assert not (total[:, [0, 2]] <= 0).any()
