import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from reference import scan as twin
from reference import zeros
from reference.draws import Streams
from scipy import stats
from support import assert_mean, assert_rate, assert_same_draws, day_key, gaussian_days, rate_error

import hfboot as hf
from hfboot._days.batch import screen_days
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.scores import jump_flags
from hfboot.simulate import with_frictions

SCAN = hf.JumpScan()
MODEL = hf.simulate.two_factor(10_000, 78, steps=390, rng=5)
FRICTIONS = [{}, {"stale": 0.25}, {"tick": 1}, {"stale": 0.1, "tick": 0.5}]
pytestmark = pytest.mark.filterwarnings("ignore:.*unusable")


def with_jumps(days, **sizes_at):
    days = days.copy()
    for name, size in sizes_at.items():
        days[..., int(name[2:])] += size * 1e-3
    return days


@given(
    st.integers(30, 150),
    st.sampled_from(FRICTIONS[:2] + FRICTIONS[3:]),
    st.floats(0, 30),
    st.floats(1, 5),
    st.integers(0, 999),
)
@example(100, {"stale": 0.1, "tick": 0.5}, 9, 3, 1)
@example(100, {"tick": 1}, 7, 1, 2)
@example(40, {"stale": 0.25}, 12, 4, 3)
def test_scores_and_pvalues_equal_their_twins(n, friction, jump, surge, seed):
    day = with_jumps(gaussian_days(n, seed=seed) * np.where(np.arange(n) > 20, surge, 1), at20=jump)
    day = with_frictions(day, **friction, rng=seed)
    result, fit = SCAN.run([day, day]), fit_frictions(screen_days([day[None]], 1, bytes(16)).assets[0])
    if result.status[0] == "ok":
        scores, pvalues = twin.scan(fit.returns[0], fit.stale[0], fit.span[0], fit.tick[0])
        found, listed = result.return_pvalues(1), result.return_pvalues(1) < 1
        assert_allclose(found[listed], pvalues[listed], rtol=1e-5)
        assert np.all(pvalues[~listed] > 0.2)
        assert result.pvalue[0] == found.min()
        assert result.statistic[0] == pytest.approx(scores[result.jump_index[0]])


@pytest.mark.parametrize("n", [12, 78, 131])
def test_bootstrap_replicates_equal_their_twins(n):
    day = gaussian_days(n) * np.linspace(1, 2, n)
    result = hf.JumpScan(method=hf.LocalGaussianBootstrap()).run(day, n_resamples=99, rng=1, keep_replicates=True)
    assert_same_draws(result.replicates, twin.largest_scores(day, Streams(day_key("scan", 1, day), 99).normals(n)))
    assert result.pvalue == pytest.approx((1 + np.sum(result.replicates >= result.statistic)) / 100)


@pytest.mark.parametrize("friction", FRICTIONS)
def test_it_holds_its_level_into_the_tail(friction):
    result = SCAN.run(with_frictions(MODEL.returns, **friction, rng=1))
    for level, most in ((0.05, 0.06), (0.01, 0.015), (0.001, 0.002)):
        assert result.reject(level).mean() < most + rate_error(most, 10_000)
    assert result.reject().mean() > 0.03 - rate_error(0.03, 10_000)


def test_at_constant_volatility_students_law_is_nearly_exact():
    assert_rate(SCAN.run(gaussian_days(4000, 1000)).reject(), 0.05)


@pytest.mark.parametrize(("friction", "least"), list(zip(FRICTIONS, [0.58, 0.48, 0.48, 0.48], strict=True)))
def test_it_finds_the_jump(friction, least):
    place = np.arange(4000) % 78
    jumps = np.sqrt(0.3 * MODEL.integrated_variance[:4000, None]) * (np.arange(78) == place[:, None])
    result = SCAN.run(with_frictions(MODEL.returns[:4000] + jumps, **friction, rng=1))
    assert result.reject().mean() > least - rate_error(least, 4000)
    if "stale" not in friction:  # which delays the jump
        assert np.mean((result.jump_index == place)[result.reject()]) > 0.93


@pytest.mark.parametrize(
    "jumps", [{"at0": 12}, {"at389": -12}, {"at200": 60, "at201": 9}, {"at9": 9, "at11": -200, "at300": 9}]
)
def test_jumps_are_found_at_the_ends_and_beside_larger_ones(jumps):
    found = SCAN.run(with_jumps(gaussian_days(200, 390), **jumps)).jumps()
    for name in jumps:
        own = found[found["index"] == int(name[2:])]
        assert len(own) >= 190
        assert own["reverted"].mean() < 0.02


def test_a_jump_that_a_surge_follows_is_found_and_the_surge_is_measured():
    days = gaussian_days(500, 390) * np.where(np.arange(390) >= 200, 3, 1)
    assert SCAN.run(days).reject().mean() < 0.15
    found = SCAN.run(with_jumps(days, at200=18)).jumps().query("index == 200")
    assert len(found) > 450
    assert_mean(found["volatility_before"] ** 2, 1e-6)
    assert found["volatility_after"].median() == pytest.approx(3e-3, rel=0.1)


def test_both_moves_of_a_bad_tick_are_marked():
    day = with_jumps(gaussian_days(390), at100=20, at101=-20, at300=20)
    assert SCAN.run(day).jumps(1e-3)[["index", "reverted"]].to_numpy().tolist() == [[100, 1], [101, 1], [300, 0]]
    stuck = np.insert(day, 101, 0)
    assert SCAN.run(stuck).jumps(1e-3)["reverted"].tolist() == [True, True, False]


def test_pvalues_fall_smoothly_into_the_far_tail():
    day = gaussian_days(78)
    pvalues = SCAN.run([np.where(np.arange(78) == 40, size, day) for size in np.geomspace(5e-3, 0.1, 60)]).pvalue
    assert pvalues[0] > 1e-3
    assert pvalues[-1] < 1e-10
    assert np.all((pvalues[1:] < pvalues[:-1]) & (pvalues[1:] > pvalues[:-1] / 100))


def test_false_discovery_control_finds_days_among_thousands():
    days = MODEL.returns.copy()
    days[:200, 30] += np.sqrt(MODEL.integrated_variance[:200])
    result = SCAN.run(days)
    found, rejected = result.jumps(fdr=True), np.flatnonzero(result.reject(fdr=True))
    assert_array_equal(found["day"].unique(), rejected)
    assert np.sum(rejected < 200) >= 80
    assert np.mean(rejected >= 200) < 0.05 + rate_error(0.05, len(rejected))
    assert found["pvalue"].max() <= 0.05 * len(rejected) / len(days)


def test_the_list_has_dates_and_times_and_survives_chunks_workers_and_unusable_days():
    returns = [
        with_jumps(day[: 78 - 30 * (at % 3 == 1)], **{f"at{at % 40}": 40})
        for at, day in enumerate(gaussian_days(1500, 78))
    ]
    returns[2], returns[3][20:40] = 0 * returns[2], 0
    opens = (pd.bdate_range("2020-01-01", periods=1500) + pd.Timedelta("9.5h")).tz_localize("America/New_York")
    prices = pd.concat(
        pd.Series(np.exp(np.append(0, day).cumsum()), pd.date_range(start, periods=len(day) + 1, freq="5min"))
        for start, day in zip(opens, returns, strict=True)
    )
    result = SCAN.run(hf.intraday_returns(prices, hours="09:30-16:00"))
    found, usable = result.jumps(1e-4), np.delete(np.arange(1500), [2, 3])
    found = found[found["return"] > 0.03]
    assert result.status[2:4].tolist() == ["all zeros", "flat run"]
    assert_array_equal(found[["day", "index"]].T, [usable, usable % 40])
    assert list(found["time"]) == list(opens[usable] + pd.to_timedelta(5 * (1 + usable % 40), unit="min"))
    assert_array_equal(found["date"], result.dates[usable])
    assert np.isnan(result.return_pvalues(2)).all()
    assert np.isnan(found["volatility_before"][found["index"] == 0]).all()
    assert_frame_equal(pickle.loads(pickle.dumps(result)).jumps(), result.jumps())
    drawn = hf.JumpScan(method=hf.LocalGaussianBootstrap())
    assert_frame_equal(*(drawn.run(returns, n_resamples=99, rng=1, workers=workers).jumps() for workers in (1, 3)))
    with pytest.raises(hf.InputError, match="no day 1500"):
        result.return_pvalues(1500)


def test_with_no_jump_or_no_usable_day_the_list_is_empty_and_has_its_columns():
    columns = list(SCAN.run(with_jumps(gaussian_days(78), at9=50)).jumps())
    for days in (gaussian_days(78), np.zeros((2, 78))):
        found = SCAN.run(days).jumps(1e-9, fdr=True)
        assert (len(found), list(found)) == (0, columns)


def test_a_periodicity_explains_a_spike_and_the_list_stays_in_raw_units():
    pattern = hf.Periodicity(np.where(np.arange(78) == 54, 8.0, 1))
    days = with_jumps(gaussian_days(300, 78) * pattern.factors, at20=30)
    assert np.sum(SCAN.run(days).jumps()["index"] == 54) > 100
    found = hf.JumpScan(periodicity=pattern).run(days).jumps()
    assert np.sum(found["index"] == 54) < 5
    assert_allclose(found.query("index == 20")["return"], days[:, 20])


@pytest.mark.parametrize("name", ["spy_ask_5min_2017_2019", "spx500cfd_1min_2018_2019", "nasdaq100cfd_1min_2018_2019"])
@pytest.mark.filterwarnings("ignore:.*no session in the calendar")  # index contracts trade on holidays
@pytest.mark.filterwarnings("ignore:At the busiest time of day")
def test_it_finds_the_federal_reserves_announcement(name, real_data):
    days = hf.intraday_returns(hf.read_prices(real_data / "long" / f"{name}.csv.gz"), calendar="XNYS", stamp="start")
    for periodicity in (None, hf.Periodicity.fit(days)):
        times = hf.JumpScan(periodicity=periodicity).run(days).jumps()["time"]
        assert pd.Timestamp("2018-12-19 14:05", tz="America/New_York") in list(times)


def test_the_bootstrap_leaves_a_jump_out_of_its_null_days_and_names_the_largest():
    day = with_jumps(gaussian_days(78), at20=30, at50=-60)
    result = hf.JumpScan(method=hf.LocalGaussianBootstrap()).run(day, n_resamples=99, rng=1, keep_replicates=True)
    assert_same_draws(result.replicates, twin.largest_scores(day, Streams(day_key("scan", 1, day), 99).normals(78)))
    assert (result.jump_index, result.jump_return) == (50, day[50])


def test_the_list_begins_with_the_date_and_the_time():
    prices = pd.Series(np.exp(gaussian_days(79).cumsum()), pd.date_range("2024-01-02 09:30", periods=79, freq="5min"))
    assert list(SCAN.run(hf.intraday_returns(prices)).jumps())[:3] == ["date", "time", "day"]


def test_each_day_has_its_own_pvalues():
    days = np.array([with_jumps(gaussian_days(78), at9=30), with_jumps(gaussian_days(78), at50=30)])
    assert_array_equal(SCAN.run(days).return_pvalues(0), SCAN.run(days[0]).return_pvalues())
    assert SCAN.run(days).return_pvalues(0)[50] == 1


def test_one_day_has_no_others_to_be_stricter_for():
    result = SCAN.run(with_jumps(gaussian_days(78), at9=30, at50=7))
    level = 1.5 * result.return_pvalues()[50]
    assert result.jumps(level, fdr=True)["index"].tolist() == [9, 50]


@pytest.mark.parametrize("pattern", [None, hf.Periodicity(np.linspace(3, 0.5, 60))])
def test_volatilities_and_reversals_equal_their_twins(pattern):
    factors, random = np.ones(60) if pattern is None else pattern.factors, np.random.default_rng(1)
    days = gaussian_days(120, 60)
    for day, gap in zip(days, random.choice([1, 1, 3], 120), strict=True):
        day[10] = random.choice([0.012, 0.06])
        day[11 : 10 + gap], day[10 + gap] = 0, random.uniform(0, 0.012) - day[10]
    days *= factors
    events = hf.JumpScan(periodicity=pattern).run(days).jumps(0.4)
    for event in events.itertuples():
        day = days[event.day]
        returns, _, stale, _, _ = zeros.frictions(day / factors)
        squares, weights = twin.scales(returns, np.where(day == 0, 1 - stale, 1), 0)
        near = twin.nearness(60, 0.45)[event.index]
        volatility = factors[event.index] * np.sqrt(twin.mean_square(near, squares, weights)[0])
        assert event.reverted == twin.is_reverted(day, event.index, volatility)
        after = near * (np.arange(60) > event.index)
        assert_allclose(event.volatility_after**2, twin.mean_square(after, squares * factors**2, weights)[0], 1e-6)
    assert 0.2 < events["reverted"].mean() < 0.8


@pytest.mark.parametrize("friction", FRICTIONS[1:])
@pytest.mark.filterwarnings("ignore::hfboot.FineGridWarning")  # the jumps make the tick coarse
def test_a_jump_after_still_prices_and_before_a_surge_equals_its_twin(friction):
    days = gaussian_days(8, 90) * np.where(np.arange(90) > 60, 3, np.geomspace(0.5, 1.3, 90))
    days = with_frictions(with_jumps(days, at60=np.linspace(6, 25, 8), at15=5), **friction, rng=1)
    days[:, 60] += days[:, 57:60].sum(1)
    days[:, 57:60] = 0
    result, fit = SCAN.run(days), fit_frictions(screen_days([days], 1, bytes(16)).assets[0])
    for day in np.flatnonzero(result.status == "ok"):
        found, expected = (
            result.return_pvalues(day),
            twin.scan(fit.returns[day], fit.stale[day], fit.span[day], fit.tick[day])[1],
        )
        assert_allclose(found, np.where((expected <= 0.5) | (expected == expected.min()), expected, 1), rtol=1e-6)


def test_the_intervals_leave_out_the_returns_with_a_pvalue_up_to_a_tenth():
    days = gaussian_days(200, 40)
    jumps = SCAN.run(days).jumps(0.1)
    assert (
        np.argwhere(jump_flags(screen_days([days], 1, bytes(16)).assets)).tolist()
        == jumps[["day", "index"]].to_numpy().tolist()
    )
    assert len(jumps) > 5


@pytest.mark.parametrize("n", [16, 200])
def test_a_jump_that_only_the_past_shows_equals_its_twin(n):
    days = gaussian_days(30, n) * np.where(np.arange(n) > n * 3 // 4, 4, 1)
    days[:, n * 3 // 4] = np.geomspace(5e-3, 0.05, 30)
    scores, pvalues = np.stack([twin.scan(day, np.zeros(n), np.ones(n), np.zeros(n)) for day in days], axis=1)
    is_candidate = scores >= np.minimum(stats.halfnorm.isf(1 / n), scores.max(1, keepdims=True))
    expected = np.min(pvalues, axis=1, where=is_candidate, initial=1)
    assert_allclose(SCAN.run(days).pvalue, expected, rtol=1e-6)
