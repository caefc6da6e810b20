import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import matrices as twin
from reference import measures

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from hfboot.measures import covariance_matrix, hayashi_yoshida, nearest_psd

OPEN = pd.Timestamp("2024-07-02 09:30")
# So few possible times that assets often tick together.
TICKS = st.lists(st.sets(st.integers(0, 40), min_size=2), min_size=1, max_size=5)
SEEDS = st.integers(0, 2**32)
MAY_BE_SINGULAR = pytest.mark.filterwarnings("ignore::hfboot.SingularMatrixWarning")


def ticks(seconds, seed):
    rng, times = np.random.default_rng(seed), [np.array(sorted(own)) for own in seconds]
    levels = [rng.normal(0, 1e-3, len(own)).cumsum() for own in times]
    stamps = [OPEN + pd.to_timedelta(own, unit="s") for own in times]
    return times, levels, {f"S{i}": pd.Series(np.exp(levels[i]), stamps[i]) for i in range(len(times))}


@MAY_BE_SINGULAR
@given(TICKS, SEEDS)
@pytest.mark.filterwarnings("ignore:.*starts late or stops early")
def test_hayashi_yoshida_is_the_sum_over_overlaps(seconds, seed):
    times, levels, prices = ticks(seconds, seed)
    shuffled = {symbol: own.sample(frac=1, random_state=1) for symbol, own in prices.items()}
    for each in (prices, shuffled, pd.DataFrame(prices), hf.intraday_panel(prices, "tick")):
        assert_allclose(hayashi_yoshida(each), [twin.hayashi_yoshida(times, levels)], atol=1e-16)


@given(TICKS, SEEDS)
def test_refresh_time_follows_its_definition(seconds, seed):
    times, levels, prices = ticks(seconds, seed)
    with collecting_warnings():
        panel = hf.intraday_panel(prices, "refresh")
    assert_array_equal((panel["S0"].times(0) - OPEN).total_seconds(), twin.refresh_times(times)[1:])
    assert_allclose(np.array([days[0] for days in panel.values()]).T, twin.refresh_returns(times, levels), atol=1e-14)


def test_pairwise_entries_use_each_pairs_own_refresh_times():
    times, levels, prices = ticks([range(0, 300, 2), range(0, 300, 3), range(5, 300, 41)], 1)
    pairs = [[twin.refresh_returns([times[i], times[j]], [levels[i], levels[j]]) for j in range(3)] for i in range(3)]
    expected = [[measures.kernel(pair, 2)[0, 1] for pair in row] for row in pairs]
    assert_allclose(covariance_matrix(prices, "kernel", bandwidth=2, pairwise=True, day=0), expected, rtol=1e-9)
    with pytest.warns(hf.HfbootWarning, match="discards much of the others: 'S2'"):
        assert hf.intraday_panel(prices, "refresh").kept["S0"] == 7 / 149
    with pytest.raises(hf.InputError, match="every='refresh'"):
        covariance_matrix(hf.intraday_panel(prices, "tick"))


@given(st.integers(1, 5), st.integers(15, 60), SEEDS)
def test_each_estimator_matches_its_twin_in_any_units(assets, n, seed):
    R = np.random.default_rng(seed).standard_t(3, (n, assets))
    twins = {"realized": R.T @ R, "bipower": twin.bipower(R), "truncated": twin.truncated(R)}
    for name, expected in (twins | {"preaveraged": twin.preaveraged(R)}).items():
        assert_allclose(covariance_matrix(1e-8 * R.T, name), 1e-16 * expected, atol=1e-26)
    assert_allclose(covariance_matrix(R.T, "kernel", bandwidth=4), measures.kernel(R, 4), atol=1e-10)
    assert_allclose(
        sum(covariance_matrix(R.T, name) for name in ("positive", "negative", "mixed")), R.T @ R, atol=1e-10
    )


@MAY_BE_SINGULAR
@given(st.integers(1, 30), st.integers(2, 40), SEEDS)
def test_the_default_kernel_is_positive_semidefinite_on_pure_noise(assets, n, seed):
    matrix = covariance_matrix(np.diff(np.random.default_rng(seed).normal(size=(assets, n + 1))), "kernel")
    assert_array_equal(matrix, matrix.T)
    assert np.linalg.eigvalsh(matrix)[0] >= -1e-13 * matrix.max()


@MAY_BE_SINGULAR
def test_an_indefinite_estimate_is_mended_when_asked():
    returns = np.random.default_rng(1).normal(size=(30, 20))
    raw, mended = (covariance_matrix(returns, "bipower", psd=psd) for psd in (False, True))
    values = np.linalg.eigvalsh(raw)
    assert values[0] < -1
    assert np.linalg.eigvalsh(mended)[0] > -1e-12
    assert np.sum((raw - mended) ** 2) == pytest.approx(np.sum(values[values < 0] ** 2))
    assert_array_equal(nearest_psd(raw), mended)
    assert_array_equal(nearest_psd(np.eye(3) + 0.1), np.eye(3) + 0.1)
    size = np.sqrt(mended.diagonal())
    assert_allclose(covariance_matrix(returns, "bipower", correlation=True), mended / np.outer(size, size))


def test_a_bad_or_still_asset_spoils_only_its_own_entries():
    cube = np.random.default_rng(1).normal(size=(3, 2, 30))
    cube[1, 0, 3], cube[2, 1] = np.inf, 0
    with pytest.warns(hf.HfbootWarning, match="1 of 6 asset-days.*1 on day 0"):
        found = covariance_matrix(cube)
    assert_allclose(found[0][::2, ::2], cube[::2, 0] @ cube[::2, 0].T)
    assert np.isnan(found).sum() == 5
    with pytest.warns(hf.HfbootWarning, match="variance is not positive"):
        assert np.isnan(covariance_matrix(cube, "kernel", day=1, correlation=True)).sum() == 5


@MAY_BE_SINGULAR
def test_matrices_that_cannot_fit_are_refused_and_come_a_day_at_a_time():
    cube = np.broadcast_to(np.random.default_rng(1).normal(size=(500, 1, 8)), (500, 10**7, 8))
    with pytest.raises(hf.InputError, match="GB of memory.*day=0"):
        covariance_matrix(cube)
    assert_allclose(covariance_matrix(cube, day=-1), cube[:, 0] @ cube[:, 0].T, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": "hy"}, "one of"),
        ({"bandwidth": 3}, "goes with estimator='kernel'"),
        ({"estimator": "mixed", "psd": True}, "zeros on its diagonal"),
        ({"day": 2}, "no day 2"),
        ({}, "look like prices"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(hf.InputError, match=message):
        covariance_matrix(np.full((2, 2, 60), 100.0), **options)


def test_agreement_with_r_on_a_grid(real_data):
    prices = hf.read_panel(real_data / "highfrequency" / "one_minute.csv")
    names = {"rCov": "realized", "rBPCov": "bipower", "rThresholdCov": "truncated"}
    expected = pd.read_csv(real_data / "highfrequency" / "expected_covariance.csv")
    for (minutes, name), rows in expected.groupby(["minutes", "fn"]):
        found = covariance_matrix(hf.intraday_panel(prices, f"{minutes}min"), names.get(name, name.partition("_")[2]))
        assert_allclose(found[:, [0, 0, 1], [0, 1, 1]], rows[["stock", "cross", "market"]], rtol=1e-9)


def test_agreement_with_r_on_ticks(real_data):
    folder = real_data / "highfrequency"
    prices = hf.read_panel(folder / "multi_trades.csv.gz", symbols=["ETF", "AAA", "BBB"])
    panel, rows = hf.intraday_panel(prices, "refresh"), pd.read_csv(folder / "expected_refresh_time.csv.gz")
    for symbol, days in panel.items():
        assert_array_equal(days.times(0), pd.to_datetime(rows["DT"])[1:])
        assert_allclose(days[0], np.diff(np.log(rows[symbol])), rtol=1e-9)
    flat_top = {"estimator": "kernel", "flat_top": True}
    found = {
        ("rCov", "refresh"): covariance_matrix(panel),
        ("rCov", "5min"): covariance_matrix(hf.intraday_panel(prices, hours="09:30-16:00")),
        ("rKernelCov", "refresh parzen H=30"): covariance_matrix(panel, **flat_top, bandwidth=30),
        ("rKernelCov", "refresh bartlett H=10 dof"): covariance_matrix(
            panel, **flat_top, bandwidth=10, kernel="bartlett", adjust=True
        ),
        ("numpy_kernel", "refresh parzen H=10"): covariance_matrix(panel, "kernel", bandwidth=10),
        ("numpy_mrc", "theta=0.8"): covariance_matrix(panel, "preaveraged"),
        ("numpy_mrc", "theta=0.4"): covariance_matrix(panel, "preaveraged", theta=0.4),
        ("numpy_hayashi_yoshida", "ticks"): hayashi_yoshida(prices),
    }
    expected = pd.read_csv(folder / "expected_async_covariance.csv", index_col=[0, 1]).sort_index()
    for name, matrix in found.items():
        assert_allclose(matrix[0, [0, 1, 2, 0, 0, 1, 1], [0, 1, 2, 1, 2, 2, 0]], expected.loc[name], rtol=1e-9)


@pytest.mark.parametrize(("shape", "flat_top", "adjust"), [("parzen", True, False), ("bartlett", False, True)])
def test_the_kernels_options_equal_their_twins(shape, flat_top, adjust):
    R = np.diff(np.random.default_rng(1).normal(size=(61, 3)), axis=0) * [1, 2, 0] + [0.1, 0, 0]
    lags = int(np.ceil(np.mean([measures.bandwidth(each) for each in R.T[:2]])))
    found = covariance_matrix(R.T, "kernel", kernel=shape, flat_top=flat_top, adjust=adjust)
    assert_allclose(found, measures.kernel(R, lags, shape, flat_top, adjust), atol=1e-12)
    assert not covariance_matrix(0 * R.T, "kernel").any()


def test_the_adjusted_preaveraged_matrix_has_the_one_asset_measure_on_its_diagonal():
    days = np.random.default_rng(1).normal(size=(2, 99))
    assert_allclose(
        covariance_matrix(days, "preaveraged", adjust=True).diagonal(), hf.measures.preaveraged_variance(days, window=8)
    )


@MAY_BE_SINGULAR
@pytest.mark.parametrize(
    ("options", "fewest"),
    [
        ({}, 1),
        ({"estimator": "bipower"}, 2),
        ({"estimator": "kernel", "bandwidth": 4}, 5),
        ({"estimator": "preaveraged"}, 15),
        ({"estimator": "preaveraged", "theta": 3}, 16),
    ],
)
def test_the_shortest_day_of_each_estimator(options, fewest):
    days = np.random.default_rng(1).normal(size=(2, fewest))
    assert np.isfinite(covariance_matrix(days, **options)).all()
    with pytest.warns(hf.HfbootWarning, match=f"fewer than {fewest} .*First, 0 on day 0"):
        covariance_matrix(days[:, 1:], **options)


@MAY_BE_SINGULAR
@pytest.mark.parametrize("options", [{"kernel": "rectangular"}, {"flat_top": True}, {"adjust": True}])
def test_every_kernel_that_can_be_indefinite_is_mended(options):
    noise = np.diff(np.random.default_rng(1).normal(size=(30, 13)))
    raw, mended = (covariance_matrix(noise, "kernel", bandwidth=10, psd=psd, **options) for psd in (False, True))
    assert_allclose(mended, nearest_psd(raw), atol=1e-12)
    assert np.linalg.eigvalsh(raw)[0] < -1e-3


def test_small_lopsided_and_stacked_matrices_are_mended():
    lopsided = 1e-8 * np.array([[1, 3], [1, 1]])
    assert_allclose(nearest_psd([[lopsided] * 3]), np.full((1, 3, 2, 2), 1.5e-8))
    assert_allclose(nearest_psd([lopsided] * 3), np.full((3, 2, 2), 1.5e-8))
    for shape in (3, (2, 3), (2, 2, 3)):
        with pytest.raises(hf.InputError, match="equally long"):
            nearest_psd(np.ones(shape))


@MAY_BE_SINGULAR
def test_correlations_lie_within_one_in_any_units():
    day = 1e-4 * np.random.default_rng(1).normal(size=30)
    scales = np.random.default_rng(2).normal(size=40)
    found = covariance_matrix(np.outer(scales, day), correlation=True)
    assert_allclose(found, np.sign(np.outer(scales, scales)))
    assert np.abs(found).max() == 1


def test_hayashi_and_yoshidas_matrix_is_mended_when_asked():
    *_, prices = ticks([np.random.default_rng(i).choice(40, 5, replace=False) for i in range(9)], 1)
    raw, mended = (hayashi_yoshida(prices, day=0, psd=psd) for psd in (False, True))
    assert np.linalg.eigvalsh(raw)[0] < -1e-8
    assert_allclose(mended, nearest_psd(raw))


@pytest.mark.filterwarnings("ignore:.*starts late or stops early")
def test_a_pair_that_never_trades_together_is_told():
    *_, prices = ticks([range(10), range(20, 30), range(30)], 1)
    with pytest.warns(hf.HfbootWarning, match="In 2 of 3 asset-days the asset shares too few.*'S0'"):
        assert np.isnan(covariance_matrix(prices, pairwise=True)).sum() == 2


def test_a_pairs_threshold_counts_its_refresh_returns():
    times, levels, prices = ticks([range(200), range(0, 200, 2)], 1)
    prices["S0"].iloc[100:] *= 1.01
    levels[0][100:] += np.log(1.01)
    expected = twin.truncated(twin.refresh_returns(times, levels))[0, 1]
    assert covariance_matrix(prices, "truncated", pairwise=True)[0, 0, 1] == pytest.approx(expected)


def test_what_is_no_panel(prices):
    for other in (prices, pd.DataFrame(prices)):
        with pytest.raises(TypeError, match="intraday_panel"):
            covariance_matrix(other)
    for shape in ((0, 2, 9), (2, 0, 9)):
        with pytest.raises(hf.InputError, match="empty"):
            covariance_matrix(np.ones(shape))
