"""The lag between two assets, against its twin and on each kind of input."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from catalogue import assert_identical
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from reference import lead_lag as twin
from support import assert_rate

import hfboot as hf
from hfboot._covariance.contrasts import Moves, block_correlations
from hfboot._covariance.peaks import find_peak

SEEDS = st.integers(0, 2**32)
QUICK = {"n_resamples": 99, "rng": 1}
LEAD_LAG = hf.LeadLag(step="200ms")


def pair(days=3, lag=2.0, correlation=0.8, ticks=1000, seed=1, unit="us"):
    """Return y and x, which tick at random, two seconds apart on average."""
    random = np.random.default_rng(seed)
    times = np.sort(random.uniform(0, 2 * ticks, (2, days, ticks)))
    seen = np.concatenate([times[0] - lag, times[1]], axis=1)

    def walk(clock):
        steps = np.diff(np.sort(clock), prepend=-60)
        path = np.cumsum(np.sqrt(steps) * random.normal(size=clock.shape), axis=1)
        return np.take_along_axis(path, clock.argsort().argsort(), 1)

    followed, x = np.split(walk(seen), 2, axis=1)
    y = correlation * followed + np.sqrt(1 - correlation**2) * walk(times[0])
    stamps = pd.Timestamp("2024-01-01 10:00").value + 1e9 * (times + 86_400 * np.arange(days)[:, None])
    indexes = [pd.to_datetime(own.ravel().astype(np.int64)).floor(unit) for own in stamps]
    return [pd.Series(100 * np.exp(1e-4 * own.ravel()), index) for own, index in zip((y, x), indexes, strict=True)]


@settings(max_examples=25)
@given(SEEDS, st.integers(1, 7), st.integers(1, 12))
def test_each_block_holds_its_returns_overlaps_at_each_lag(seed, step, reach):
    random = np.random.default_rng(seed)
    y_times, x_times = (np.sort(random.choice(150, count, replace=False)) for count in (90, 25))
    y_levels = random.integers(-2, 3, 90).cumsum().astype(float)
    x_levels = random.normal(size=25).cumsum()
    y = Moves.of(y_times, y_levels)
    x = Moves.of(x_times, x_levels)
    lags = step * np.arange(-reach, reach + 1)
    products = np.transpose([twin.products(y_times, y_levels, x_times, x_levels, lag) for lag in lags])
    expected = products.reshape(6, 4, -1).sum(axis=1)
    assert_allclose(block_correlations(y, x, step, reach), expected, atol=1e-11)
    assert_allclose(block_correlations(x, y, step, reach), expected[:, ::-1], atol=1e-11)


@settings(max_examples=20)
@given(SEEDS, st.integers(0, 40), st.sampled_from([3, 10, 100]), st.sampled_from([1, -1]))
def test_the_interval_equals_its_twin(seed, top, width, side):
    random = np.random.default_rng(seed)
    blocks = 4 * np.exp(-(((np.arange(41) - top) / width) ** 2)) + random.normal(0, 0.3, (20, 41)).cumsum(axis=1)
    signs = random.choice([-1.0, 1.0], (39, 20))
    first, last, pvalue = twin.peak(blocks, signs, 36)
    found = find_peak(side * blocks, signs, 0.9)
    assert found.pvalue == pvalue
    assert found.low == (first - 0.5 if first and pvalue <= 0.1 else -np.inf)
    assert found.high == (last + 0.5 if last < 40 and pvalue <= 0.1 else np.inf)


def test_the_fields_follow_from_the_curve():
    y, x = pair(1, ticks=300)
    found = LEAD_LAG.run(y, x, keep_replicates=True, **QUICK)
    ticks = [part for own in (y, x) for part in (own.index.as_unit("ns").asi8, np.log(own.to_numpy()))]
    curve = np.array([twin.products(*ticks, round(lag * 1e9)).sum() for lag in found.grid])
    assert_allclose(found.correlations, [curve], atol=1e-10)
    assert found.estimate == found.grid[curve.argmax()]
    assert found.correlation == pytest.approx(curve.max())
    assert found.ratio == pytest.approx(np.sum(curve[found.grid > 0] ** 2) / np.sum(curve[found.grid < 0] ** 2))
    assert found.standard_error == pytest.approx(found.replicates.std())
    assert curve[50] == pytest.approx(hf.measures.hayashi_yoshida({"y": y, "x": x}, correlation=True)[0, 0, 1])
    assert f"lag {found.estimate[0]:.4g} s, from" in repr(found)


def test_the_interval_covers_and_finds_the_leader():
    found = hf.LeadLag(max_lag="6s", step="100ms", confidence_level=0.9).run(
        *pair(250, 2.03, ticks=600), independent_days=True, **QUICK
    )
    assert_rate((found.low <= 2.03) & (found.high >= 2.03), 0.9)
    assert np.mean(found.low > 0) > 0.9


def test_unrelated_assets_have_no_bounds():
    found = LEAD_LAG.run(*pair(200, correlation=0, ticks=100), independent_days=True, **QUICK)
    assert_rate(found.pvalue <= 0.05, 0.05)
    assert np.all((found.pvalue <= 0.05) | (np.isneginf(found.low) & np.isposinf(found.high)))


def test_a_lag_beyond_the_grid_leaves_that_end_open():
    found = hf.LeadLag(max_lag="3s").run(*pair(lag=4.5, correlation=0.95), **QUICK)
    assert np.all((found.low > 0) & np.isposinf(found.high))


def test_swapping_or_inverting_an_asset_mirrors_the_result():
    y, x = pair()
    y = y.iloc[5:-5].drop(y.index[1500])  # so that no day has equally many ticks of both
    found = LEAD_LAG.run(y, x, **QUICK)
    swapped = LEAD_LAG.run(x, y, **QUICK)
    assert_allclose([swapped.estimate, swapped.low, swapped.high], [-found.estimate, -found.high, -found.low])
    inverse = LEAD_LAG.run(y**-0.01, x, **QUICK)
    assert_allclose([inverse.low, inverse.high, -inverse.correlation], [found.low, found.high, found.correlation])


def test_whole_seconds_take_lags_of_whole_seconds():
    found = hf.LeadLag().run(*pair(ticks=3000, unit="s"), **QUICK)
    assert_array_equal([found.estimate, found.low, found.high], np.repeat([[2], [1.5], [2.5]], 3, axis=1))
    assert_array_equal(found.correlations[:, np.abs(found.grid - 2) < 0.5].T, np.tile(found.correlation, (19, 1)))


@pytest.mark.parametrize("independent", [False, True])
def test_a_day_depends_on_nothing_but_its_ticks_and_the_seed(independent):
    y, x = pair()
    options = {"keep_replicates": True, "independent_days": independent, "n_resamples": 99}
    found = LEAD_LAG.run(y, x, **options)
    options["rng"] = found.seed
    counted = []
    assert_identical(LEAD_LAG.run(y, x, workers=2, progress=lambda *done: counted.append(done), **options), found)
    assert counted == [(1, 3), (2, 3), (3, 3)]
    with ThreadPoolExecutor(2) as executor:
        assert_identical(LEAD_LAG.run(y["2024-01-02":], x["2024-01-02":], workers=executor, **options), found, [1, 2])
    assert_identical(pickle.loads(pickle.dumps(found)), found)
    assert not np.array_equal(LEAD_LAG.run(y, x, **options | {"rng": found.seed + 1}).replicates, found.replicates)


def test_every_form_of_input_gives_the_same():
    y, x = pair()
    expected = LEAD_LAG.run(y, x, **QUICK).to_pandas()
    prices = {"X": x, "Y": y}
    for many in (prices, pd.DataFrame(prices), hf.intraday_panel(prices, "tick")):
        found = LEAD_LAG.run(many, "X", **QUICK)
        assert found.symbols == ("Y",)
        pd.testing.assert_frame_equal(found.to_pandas().loc["Y"], expected)
    days = [hf.intraday_returns(own, ticks=1) for own in (y, x)]
    pd.testing.assert_frame_equal(LEAD_LAG.run(*days, **QUICK).to_pandas(), expected)
    assert expected.index.equals(pd.date_range("2024-01-01", periods=3))


def test_days_with_no_result_are_told():
    y, x = pair(5)
    y.loc["2024-01-02"] = 100.0
    late = y.loc["2024-01-04"].shift(2, "h")
    y = pd.concat([y[:"2024-01-02"], y.loc["2024-01-03"][:40], late])
    with pytest.warns(hf.HfbootWarning) as said:
        found = LEAD_LAG.run({"Y": y, "X": x, "Z": x * 2}, "X", **QUICK)
    assert [each.category for each in said] == [hf.LeftOutWarning, hf.UnusableDayWarning]
    assert "1 of 10 days were left out" in str(said[0].message)
    assert "In 'Y': 3 of 4 days are unusable" in str(said[1].message)
    assert found.status.tolist() == [["ok", "all zeros", "too short", "degenerate", "no prices"], ["ok"] * 5]
    assert np.isnan(found.correlations[0, 1:]).all()
    assert np.all((found.low[1] < 0) & (found.high[1] > 0))
    with pytest.warns(hf.UnusableDayWarning, match="multiples of 30 s.*Raise max_lag"):
        LEAD_LAG.run(*pair(1, unit="30s"))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda y, x: hf.LeadLag(max_lag=10), hf.InputError, "with its unit"),
        (lambda y, x: hf.LeadLag(max_lag="25h"), hf.InputError, "at most a day"),
        (lambda y, x: hf.LeadLag(step="1min"), hf.InputError, "1 to 10,000 steps"),
        (lambda y, x: hf.LeadLag(step="1us"), hf.InputError, "1 to 10,000 steps"),
        (lambda y, x: LEAD_LAG.run(y, x, n_resamples=18), hf.InputError, "at least 19"),
        (lambda y, x: LEAD_LAG.run(y, x, n_resamples=10**10), hf.InputError, "of memory"),
        (lambda y, x: LEAD_LAG.run(y, x.shift(9, "D")), hf.InputError, "no date on which both"),
        (lambda y, x: LEAD_LAG.run(y, x.tz_localize("UTC")), hf.InputError, "different clocks"),
        (lambda y, x: LEAD_LAG.run({"Y": y, "X": x}, "SPY"), hf.InputError, "'SPY' is not: 'Y', 'X'"),
        (lambda y, x: LEAD_LAG.run(y.to_frame(), x), TypeError, "must be one of its symbols"),
        (lambda y, x: LEAD_LAG.run("trades.csv", "SPY"), TypeError, "read_panel"),
        (lambda y, x: LEAD_LAG.run(y, hf.intraday_returns(x, ticks=1)), TypeError, "both assets as prices"),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call(*pair(1, ticks=50))


def test_the_plots_show_the_curve_or_the_days():
    found = hf.LeadLag(max_lag="3s").run(*pair(lag=4.5), **QUICK)
    one_day, all_days = Figure().subplots(2)
    assert_array_equal(found.plot("2024-01-02", ax=one_day).lines[0].get_ydata(), found.correlations[1])
    assert_array_equal(found.plot(ax=all_days).lines[0].get_ydata(), found.estimate)
    assert [segment[1, 1] for segment in all_days.collections[0].get_segments()] == [3, 3, 3]


def test_a_known_delay_is_found_in_real_trades(real_data):
    prices = hf.read_panel(real_data / "highfrequency" / "multi_trades.csv.gz")
    as_stamped = hf.LeadLag().run(prices["AAA"], prices["ETF"], **QUICK)
    delayed = hf.LeadLag().run(prices["AAA"].shift(3, "s"), prices["ETF"], **QUICK)
    assert as_stamped.low < 0 < as_stamped.high
    assert delayed.estimate == pytest.approx(as_stamped.estimate + 3)
