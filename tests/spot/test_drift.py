"""Spot drift, and the test for drift bursts."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from reference import drift as twin
from reference.draws import Streams
from scipy import signal, stats
from support import assert_rate, assert_same_draws, covers, day_key, gaussian_days, rate_error

import hfboot as hf
from hfboot._spot.published import chance_of_largest, critical_values

PUBLISHED = hf.Asymptotic()


def with_noise(returns, size):
    return hf.simulate.with_frictions(returns, noise=size, rng=3)


def lagging(returns):
    return signal.lfilter([0.5], [1, -0.5], returns)


def trades(date, count=3000, seed=0, crash=0.0):
    """Prices at uneven times, none from 11:00 to 11:20, with a fall from 13:00 to 13:10."""
    rng = np.random.default_rng(seed)
    seconds = np.unique(rng.uniform(0, 23_400, count).round(3))
    seconds = seconds[(seconds < 5400) | (seconds > 6600)]
    logs = rng.normal(0, 1e-4, len(seconds)).cumsum() - crash * np.clip((seconds - 12_600) / 600, 0, 1)
    return pd.Series(100 * np.exp(logs), pd.Timestamp(f"{date} 09:30") + pd.to_timedelta(seconds, "s"))


def tick_days(*prices):
    return hf.intraday_returns(pd.concat(prices), ticks=1, hours="09:30-16:00", tz="America/New_York")


CALM = trades("2024-07-01", seed=1)
CRASH = trades("2024-07-02", seed=2, crash=0.01)
DAYS = tick_days(CALM, CRASH)


@pytest.mark.parametrize("n", [31, 64, 333])
@pytest.mark.parametrize("seen", [np.asarray, lambda day: with_noise(day, 2), lagging])
def test_the_path_and_its_replicates_match_the_twin(n, seen, isa):
    day = seen(gaussian_days(n) * np.linspace(3, 1, n))
    result = hf.DriftBurstTest(bandwidth=7, variance_ratio=4).run(day, rng=1, n_resamples=99, keep_replicates=True)
    moves = twin.denoised(day)
    expected = twin.statistic(moves, 7, 4)
    drawn = np.abs(twin.statistic(moves * twin.signs(Streams(day_key("drift burst", 1, day), 99), n), 7, 4)).max(axis=1)
    path = result.paths()
    assert_allclose(path["statistic"], expected, atol=1e-10)
    assert_allclose(path["log_price"], day.cumsum(), atol=1e-14)
    assert_same_draws(result.replicates, drawn)
    assert_allclose(path["pvalue"], (1 + np.sum(drawn >= np.abs(expected)[:, None] - 1e-5, axis=1)) / 100)
    assert result.burst_index == np.abs(expected).argmax()
    assert result.statistic == pytest.approx(np.abs(expected).max())
    assert result.pvalue == path["pvalue"].min()
    assert result.critical_value == np.sort(result.replicates)[94]


def test_ticks_are_summed_over_steps_of_the_clock():
    path = hf.DriftBurstTest(bandwidth="20min", every="20s", denoise=False).run(tick_days(CALM), rng=1).paths()
    steps = np.log(CALM).diff().iloc[1:].resample("20s", closed="right")
    has_trades = steps.count().to_numpy() > 0
    assert_allclose(path["statistic"], twin.statistic(steps.sum().to_numpy(), 60)[has_trades], atol=1e-9)
    assert_array_equal(path["time"].dt.tz_localize(None), CALM.index[path["index"] + 1])


@pytest.mark.parametrize(("window", "lags"), [(2, 0), (2, 1), (3, 6), (6, 13), (None, None), (5, None)])
def test_the_published_statistic_matches_the_twin(window, lags):
    prices = CALM * np.exp(np.random.default_rng(1).normal(0, 5e-5, len(CALM)))
    result = hf.DriftBurstTest(every="1min", method=PUBLISHED, window=window, lags=lags).run(tick_days(prices))
    path = result.paths()
    returns = np.diff(np.log(prices))
    seconds = (prices.index - pd.Timestamp("2024-07-01 09:30")).total_seconds().to_numpy()
    ends = 60 * np.ceil(seconds[path["index"] + 1] / 60)
    window = window or 3
    if lags is None:
        lags = 2 * (window - 1) + twin.newey_west_lags(returns, len(returns) / 78)
    expected = [twin.published(returns, seconds, end, 300, 5, window, lags) for end in ends[ends >= 1500]]
    assert_allclose(path["statistic"][ends >= 1500], expected, atol=1e-9)
    assert path["statistic"][ends < 1500].isna().all()


@pytest.mark.parametrize(("count", "correlation"), [(76, 0.0), (76, 0.4), (365, 0.82), (900, 0.98)])
def test_the_published_critical_values_are_those_of_a_simulated_autoregression(count, correlation):
    shocks = np.random.default_rng(1).standard_normal((4000, count))
    shocks[:, 1:] *= np.sqrt(1 - correlation**2)
    largest = np.abs(signal.lfilter([1], [1, -correlation], shocks)).max(axis=1)
    law = (np.array([[count]]), np.array([[correlation]]))
    for level in (0.1, 0.01):
        assert_rate(largest > critical_values(level, *law), level)
    assert np.all(np.diff(chance_of_largest(np.linspace(0.01, 9, 500)[None], *law)) < 1e-15)


@pytest.mark.parametrize("method", [None, PUBLISHED])
def test_a_day_is_rejected_when_it_exceeds_its_critical_value(method):
    result = hf.DriftBurstTest(bandwidth=100, method=method, critical_level=0.4).run(gaussian_days(60, 3000), rng=1)
    assert 0 < result.reject(0.4).sum() < 60
    assert_array_equal(result.reject(0.4), result.statistic > result.critical_value)


def test_the_level_holds_through_a_burst_of_volatility_and_a_jump():
    days = gaussian_days(3000, 390)
    days[:, 200:220] *= 8
    days[:, 300] *= 30
    assert_rate(hf.DriftBurstTest().run(days, rng=1, n_resamples=99).reject(), 0.05)


@pytest.mark.parametrize("seen", [lambda days: with_noise(days, 1.5), lagging])
def test_denoising_restores_the_level_and_the_coverage(seen):
    days = seen(gaussian_days(600, 1000))
    rates = [hf.DriftBurstTest(bandwidth=50, denoise=each).run(days, rng=1, n_resamples=99) for each in (True, False)]
    assert_rate(rates[0].reject(0.2), 0.2)
    assert abs(rates[1].reject(0.2).mean() - 0.2) > 2 * rate_error(0.2, 600)
    assert_rate(covers(hf.SpotDrift(bandwidth=50).run(days), 0)[:, 199::200], 0.95)


@pytest.mark.parametrize("method", [None, PUBLISHED])
def test_a_crash_is_listed_once_with_its_times(method):
    prices = trades("2024-07-02", 20_000, seed=2, crash=0.02)
    (burst,) = hf.DriftBurstTest(method=method).run(tick_days(CALM, prices), rng=1).bursts(0.001).to_dict("records")
    assert (burst["day"], burst["date"]) == (1, pd.Timestamp("2024-07-02"))
    assert "12:50" < f"{burst['start']:%H:%M}" <= "13:02" < f"{burst['time']:%H:%M}" <= "13:10"
    ends = prices.iloc[[burst["start_index"], burst["index"] + 1]]
    assert list(ends.index) == [burst[name].tz_localize(None) for name in ("start", "time")]
    assert burst["return"] == pytest.approx(np.log(ends.iloc[1] / ends.iloc[0]))
    assert burst["statistic"] < -5


def test_a_fall_and_its_recovery_are_two_bursts():
    day = gaussian_days(4680)
    day[2000:2100] -= 0.002
    day[2100:2300] += 0.002
    assert list(np.sign(hf.DriftBurstTest().run(day, rng=1).bursts(0.001)["return"])) == [-1, 1]


def test_a_table_with_no_burst_keeps_its_columns():
    result = hf.DriftBurstTest().run(DAYS, rng=1)
    assert_frame_equal(result.bursts(1e-6), result.bursts().iloc[:0])
    with pytest.warns(hf.UnusableDayWarning):
        assert hf.DriftBurstTest().run(np.zeros((2, 78))).bursts().empty


def test_the_false_discovery_rate_keeps_the_clear_bursts():
    days = gaussian_days(40, 780)
    days[7, 300:330] += 0.003
    result = hf.DriftBurstTest().run(days, rng=1)
    assert result.bursts(0.2)["day"].nunique() > 3
    assert set(result.bursts(fdr=True)["day"]) == set(np.flatnonzero(result.reject(fdr=True))) >= {7}


@pytest.mark.parametrize("procedure", [hf.DriftBurstTest(), hf.DriftBurstTest(method=PUBLISHED), hf.SpotDrift()])
def test_days_of_one_length_keep_their_own_clocks(procedure):
    morning = trades("2024-07-03", 6000, seed=4).iloc[: len(CALM)]
    timed = tick_days(CALM, morning, CALM.shift(7, "D"))
    panel = hf.Panel({"timed": timed, "bare": hf.IntradayReturns(list(timed), timed.dates)})
    together = pickle.loads(pickle.dumps(procedure.run(panel, rng=1)))
    for symbol in ("timed", "bare"):
        paths = together[symbol].paths()
        for day in range(3):
            alone = procedure.run(panel[symbol][day : day + 1], rng=1).paths()
            assert_frame_equal(paths[paths["day"] == day].reset_index(drop=True), alone.assign(day=day))


@pytest.mark.parametrize("fdr", [False, True])
def test_a_panel_lists_every_assets_bursts(fdr):
    result = hf.DriftBurstTest().run(hf.Panel({"A": DAYS, "B": DAYS[1:]}), rng=1)
    table = result.bursts(0.01, fdr)
    assert list(zip(table["symbol"], table["day"], strict=True)) == [("A", 1), ("B", 1)]
    assert_frame_equal(table.drop(columns="symbol")[:1], result["A"].bursts(0.01, fdr))


@pytest.mark.parametrize(("every", "returns"), [("1s", 300), ("1min", 5), ("5min", 5)])
def test_the_usual_bandwidth_is_five_minutes_or_five_bars(every, returns):
    times = pd.date_range("2024-07-01 09:30", "2024-07-01 16:00", freq="s")
    days = hf.intraday_returns(pd.Series(np.exp(gaussian_days(len(times)).cumsum()), times), every, hours="09:30-16:00")
    timed = hf.DriftBurstTest().run(days, rng=1)
    bare = hf.DriftBurstTest().run(days[0], rng=1)
    assert timed.bandwidth[0] == bare.bandwidth == returns
    assert timed.statistic[0] == bare.statistic


@settings(max_examples=20, derandomize=True)
@given(
    moves=st.lists(st.sampled_from([0.0, 0.0, 1e-200, 1e-3, -1e-3, 0.5]), min_size=40, max_size=90),
    flat=st.sampled_from([0, 3000]),
    method=st.sampled_from([None, PUBLISHED]),
)
def test_a_mirrored_day_has_the_mirrored_path(moves, flat, method):
    day = np.concatenate([[0.01, -0.02], moves, np.zeros(flat), [0.01, 0.02]])
    up, down = (hf.DriftBurstTest(bandwidth=3, method=method).run(sign * day, rng=1) for sign in (1, -1))
    assert_array_equal(up.paths()["statistic"], -down.paths()["statistic"])
    assert 0 <= up.pvalue <= 1
    assert np.isfinite(up.critical_value)


@pytest.mark.parametrize("kernel", ["exponential", "uniform"])
def test_spot_drift_matches_the_twin(kernel):
    day = with_noise(gaussian_days(200), 2)
    result = hf.SpotDrift(bandwidth=8, kernel=kernel, confidence_level=0.9).run(day)
    weights = twin.weights(200, 8) if kernel == "exponential" else np.tri(200) - np.tri(200, k=-8)
    moves = twin.denoised(day)
    expected = [twin.interval(moves, row, 0.9) for row in weights[1:]]
    assert_allclose(np.column_stack([result.estimate, result.low, result.high])[1:], expected, atol=1e-11)
    assert (result.low[0], result.high[0]) == (-np.inf, np.inf)


def test_the_uniform_kernel_gives_students_interval():
    day = gaussian_days(50)
    result = hf.SpotDrift(bandwidth=6, kernel="uniform", denoise=False).run(day)
    assert_allclose((result.low[-1], result.high[-1]), stats.ttest_1samp(day[-6:], 0).confidence_interval())


def test_the_interval_covers_a_steady_drift():
    days = gaussian_days(3000, 60) * np.linspace(2, 1, 60) + 0.0005
    assert_rate(covers(hf.SpotDrift(bandwidth=10).run(days), 0.0005)[:, -1], 0.95)


def test_a_flat_stretch_has_no_interval():
    day = gaussian_days(60)
    day[20:40] = 0
    result = hf.SpotDrift(bandwidth=5, kernel="uniform", denoise=False).run(day)
    assert_array_equal(np.flatnonzero(np.isinf(result.high)), [0, *range(24, 40)])


def test_a_drift_on_the_clock_is_per_minute():
    result = hf.SpotDrift(bandwidth=datetime.timedelta(minutes=10), kernel="uniform", denoise=False).run(DAYS)
    row = result.paths().set_index("time").loc[:"2024-07-02 13:10:00"].iloc[-1]
    end = row.name.tz_localize(None).ceil("30s")
    assert row["estimate"] == pytest.approx(np.log(CRASH.asof(end) / CRASH.asof(end - pd.Timedelta("10min"))) / 10)
    assert list(result.to_pandas()["per"]) == ["minute", "minute"]
    assert_array_equal(result.estimate[~np.isnan(result.estimate)], result.paths()["estimate"])
    assert list(hf.SpotDrift(bandwidth=50).run(DAYS).per) == ["return", "return"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandwidth": "5"}, "with its unit"),
        ({"bandwidth": 0.5}, "bandwidth must be a number"),
        ({"every": "-1s"}, "every must be a length of time"),
        ({"bandwidth": "5min", "every": 3}, "must both be"),
        ({"bandwidth": "5min", "every": "6min"}, "no longer than the bandwidth"),
        ({"variance_ratio": 0.5}, "variance_ratio"),
        ({"lags": 3}, "Pass method=Asymptotic"),
        ({"method": PUBLISHED, "denoise": False}, "belongs to the default"),
        ({"method": PUBLISHED, "window": 1}, "at least 2"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(hf.InputError, match=message):
        hf.DriftBurstTest(**options)


@pytest.mark.parametrize("kind", [hf.DriftBurstTest, hf.SpotDrift])
def test_lengths_that_do_not_suit_the_days_are_explained(kind):
    with pytest.raises(hf.InputError, match="carry no times"):
        kind(bandwidth="5min").run(gaussian_days(78))
    with pytest.raises(hf.UnusableDayError, match="under 10 steps"):
        kind(every=9).run(gaussian_days(78))
    with pytest.raises(hf.UnusableDayError, match="longer than all"):
        kind(bandwidth=1e300).run(gaussian_days(78))
    with pytest.raises(hf.UnusableDayError, match="price is the same"):
        kind(every=2).run(np.tile([0.01, -0.01], 39))
    with pytest.warns(hf.UnusableDayWarning, match="shorter than one"):
        result = kind(bandwidth="1min").run(tick_days(CALM, CRASH.iloc[::20]))
    assert list(result.status) == ["ok", "degenerate"]
    assert set(result.paths()["day"]) == {0}


def test_the_plots_show_the_paths():
    result = hf.DriftBurstTest().run(DAYS, rng=1)
    ax = result.plot(ax=Figure().subplots())
    assert_array_equal(ax.lines[0].get_ydata(), result.paths().query("day == 1")["statistic"])
    assert ax.lines[1].get_ydata()[0] == result.critical_value[1]
    assert len(ax.figure.axes[1].lines) == 1 + len(result.bursts().query("day == 1"))
    spot = hf.SpotDrift().run(DAYS)
    ax = spot.plot("2024-07-01", ax=Figure().subplots())
    assert_array_equal(ax.lines[1].get_ydata(), spot.paths().query("day == 0")["estimate"])


def test_spot_drift_agrees_with_highfrequency(real_data):
    days = hf.intraday_returns(hf.read_prices(real_data / "highfrequency" / "one_minute.csv", price="STOCK"))[:3]
    expected = pd.read_csv(real_data / "highfrequency" / "expected_spot.csv")
    is_given = expected["drift_mean_5"].notna()
    found = hf.SpotDrift(bandwidth=5, kernel="uniform", denoise=False).run(days).estimate.ravel()
    assert_allclose(found[is_given], expected["drift_mean_5"][is_given], rtol=1e-9, atol=1e-15)
    medians = np.concatenate([pd.Series(day).rolling(5).median() for day in days])
    assert_allclose(medians, expected["drift_median_5"], rtol=1e-9)


def test_the_published_test_agrees_with_highfrequency(real_data):
    prices = pd.read_csv(real_data / "highfrequency" / "trades_clean.csv.gz", parse_dates=["DT"], index_col="DT")
    days = hf.intraday_returns(prices["PRICE"], ticks=1, hours="09:30-16:00")
    expected = pd.read_csv(real_data / "highfrequency" / "expected_drift_bursts.csv")

    def run(window, lags):
        options = {"bandwidth": "5min", "every": "5min", "variance_ratio": 3, "window": window, "lags": lags}
        return hf.DriftBurstTest(method=PUBLISHED, **options).run(days)

    def gaps(column, window, lags):
        return np.abs(run(window, lags).paths()["statistic"].dropna().to_numpy() - expected[column].to_numpy())

    assert gaps("t_k2_lag10", 4, 10).max() < 1e-9
    assert gaps("t_k1_lag0", 2, 0).max() < 1e-9
    # The package chooses its lags anew at each time.
    assert np.min([gaps("t_default", 10, lags) for lags in range(8, 29)], axis=0).max() < 1e-9
    assert_allclose(run(10, None).critical_value, [3.372242, 3.373744], atol=0.03)
