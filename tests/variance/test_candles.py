import pickle
import warnings
from dataclasses import asdict
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import candles as twin
from support import assert_mean, covers, rate_error

import hfboot as hf
from hfboot._days.intraday import days_in, view

PAST = 60
N = 39
TRADES = 60


@cache
def model():
    return hf.simulate.rough_volatility(PAST + 600, N * TRADES, pattern="steep_open", rng=1)


@cache
def market(spread=0.0):
    """Return a profile, the days after its history, and their integrated variances."""
    days = hf.simulate.candles(model().returns, N, spread=spread, rng=2)
    return hf.Profile.fit(days[:PAST]), days[PAST:], model().integrated_variance[PAST:]


def prices(days):
    inner = days_in(days)
    return np.array([inner.values, inner.record.highs, inner.record.lows]).reshape(3, len(days), -1)


def with_prices(days, changed):
    inner = days_in(days)
    body, highs, lows = (part.ravel() for part in changed)
    return view(inner._replace(values=body, record=inner.record._replace(highs=highs, lows=lows)))


def run(profile, days, **options):
    return hf.VarianceInterval(estimator="range", profile=profile, **options).run(days, rng=1, n_resamples=199)


def with_jump(share, count):
    fine = model().returns[PAST : PAST + count].copy()
    variance = model().integrated_variance[PAST : PAST + count]
    fine[np.arange(count), np.random.default_rng(3).integers(N * TRADES, size=count)] += np.sqrt(share * variance)
    return hf.simulate.candles(fine, N), variance


@cache
def faulty():
    """Days with a spread, and jumps and wicks of all sizes."""
    jumps = 0.008 * (np.arange(N * TRADES) == 57 * np.arange(40)[:, None])
    days = hf.simulate.candles(model().returns[:40] + jumps, N, spread=5e-4, rng=4)
    changed = prices(days)
    changed[1, :, 20] += np.linspace(0, 0.02, 40)
    changed[2, ::2, -1] -= 0.01
    changed[2, ::3, 20] -= 0.01
    return with_prices(days, changed)


def twin_bars(days, profile):
    return [twin.bars(*day, profile.periodicity.factors) for day in prices(days).swapaxes(0, 1)]


def test_the_fit_agrees_with_its_twin():
    profile = hf.Profile.fit(faulty())
    assert profile.candles.noise > 0.03
    found = asdict(profile.candles)
    del found["reason"]
    assert found.pop("days") == 40
    assert found == pytest.approx(twin.fit(twin_bars(faulty(), profile)), rel=1e-9)


@pytest.mark.parametrize("jumps", ["include", "exclude"])
def test_the_estimate_and_its_error_agree_with_their_twins(jumps):
    profile = market(5e-4)[0]
    assert profile.candles.noise > 0.03
    result = quietly(run, profile, faulty(), jumps=jumps)
    expected = [twin.variance(day, profile.candles, jumps == "include") for day in twin_bars(faulty(), profile)]
    used = result.estimator == "range"  # a doubtful wick can put a day at odds with its closes
    assert used.sum() > 35
    assert_allclose(np.transpose([result.estimate, result.standard_error])[used], np.array(expected)[used], rtol=1e-9)
    measure = quietly(hf.measures.range_variance, faulty(), profile=profile, jumps=jumps)
    assert_array_equal(measure[used], result.estimate[used])
    assert_allclose(measure, result.estimate)


@pytest.mark.parametrize("spread", [0.0, 4e-4])
def test_candles_cover_with_about_half_of_the_error_and_the_width(spread):
    profile, days, truth = market(spread)
    result = run(profile, days)
    closes = hf.VarianceInterval(estimator="realized").run(days, rng=1, n_resamples=199)
    assert set(result.estimator) == {"range"}
    assert covers(result, truth).mean() > 0.95 - rate_error(0.95, len(days))
    assert np.std(np.log(result.estimate / truth)) < 0.55 * np.std(np.log(closes.estimate / truth))
    assert np.median((result.high - result.low) / (closes.high - closes.low)) < 0.58


def test_a_spread_does_not_inflate_calm_days_against_wild_ones():
    profile, days, truth = market(4e-4)
    errors = np.log(run(profile, days).estimate / run(*market()[:2]).estimate)[np.argsort(truth)]
    # The same days under one factor for all bars differ by over twice as much as is allowed here.
    flat = np.log(
        twin.garman_klass(*wicks_of(days)).sum(axis=1) / twin.garman_klass(*wicks_of(market()[1])).sum(axis=1)
    )
    flat = flat[np.argsort(truth)]
    assert abs(errors[:200].mean() - errors[-200:].mean()) < 0.5 * (flat[:200].mean() - flat[-200:].mean())


def wicks_of(days):
    body, high, low = prices(days)
    return body, high - body.clip(min=0), body.clip(max=0) - low


@pytest.mark.parametrize("jumps", ["include", "exclude"])
@pytest.mark.parametrize("share", [0.3, 0.6, 3])
def test_a_jump_of_any_size_is_covered(share, jumps):
    days, variance = with_jump(share, 400)
    result = quietly(run, market()[0], days, jumps=jumps)
    truth = variance * (1 + share * (jumps == "include"))
    assert covers(result, truth).mean() > 0.95 - rate_error(0.95, len(days))


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=hf.CandleWarning):
        return function(*arguments, **options)


def test_the_replicates_are_nearly_standard():
    profile, days, _ = market()
    procedure = hf.VarianceInterval(estimator="range", profile=profile)
    replicates = procedure.run(days[:5], rng=1, n_resamples=9999, keep_replicates=True).replicates
    assert np.all(np.abs(replicates.std(axis=1) - 1.03) < 0.06)


@pytest.mark.parametrize("side", [1, 2])
@pytest.mark.parametrize("bar", [0, 17, N - 1])
def test_a_wild_wick_is_mended_wherever_it_is(side, bar):
    profile, days, _ = market()
    changed = prices(days[:50])
    changed[side, :, bar] += 0.5 if side == 1 else -0.5
    clean = run(profile, days[:50])
    mended = run(profile, with_prices(days[:50], changed))
    assert np.all(np.abs(mended.estimate - clean.estimate) < 2 * clean.standard_error)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 590), st.integers(1, 9), st.sampled_from([1e-3, 1.0, 100.0]))
def test_a_day_does_not_depend_on_its_batch_its_direction_or_its_units(start, count, unit):
    profile, days, _ = market()
    whole = run(profile, days[start : start + 10])
    part = run(profile, days[start : start + count])
    assert_array_equal([part.low, part.high], [whole.low[:count], whole.high[:count]])

    def mirrored(own):
        return with_prices(own, -unit * prices(own)[[0, 2, 1]])

    history = hf.simulate.candles(model().returns[:PAST], N)
    found = hf.measures.range_variance(mirrored(days[start : start + count]), profile=hf.Profile.fit(mirrored(history)))
    assert_allclose(found, unit**2 * part.estimate, rtol=1e-6)


def test_it_needs_a_profile_and_refuses_the_papers_options():
    profile, days, _ = market()
    with pytest.raises(hf.InputError, match=r"needs a profile.*Profile\.fit"):
        hf.VarianceInterval(estimator="range")
    with pytest.raises(hf.InputError, match="needs a profile"):
        hf.measures.range_variance(days)
    with pytest.raises(hf.InputError, match="block_size must be left unset with estimator='range'"):
        hf.VarianceInterval(estimator="range", profile=profile, block_size=3)
    with pytest.raises(hf.InputError, match="estimator"):
        hf.BetaInterval(estimator="range", profile=profile)


def assert_closes_stand_in(profile, days, cause, rows=slice(None)):
    with pytest.warns(hf.CandleWarning, match=cause):
        result = run(profile, days)
    default = hf.VarianceInterval(profile=profile).run(days, rng=1, n_resamples=199)
    for name in ("estimator", "low", "high"):
        assert_array_equal(getattr(result, name)[rows], getattr(default, name)[rows])
    with pytest.warns(hf.CandleWarning, match=cause):
        measure = hf.measures.range_variance(days, profile=profile)
    assert_allclose(measure[rows], hf.measures.realized_variance(days)[rows])
    return result


@pytest.mark.parametrize(
    ("reason", "cause", "history"),
    [
        ("no candles", "history had no highs and lows", lambda fine: fine.reshape(PAST, N, -1).sum(axis=2)),
        ("no candles", "history had no highs and lows", lambda fine: hf.simulate.candles(fine[:, :N], N)),
        ("few trades", "few trades", lambda fine: hf.simulate.candles(fine[:, : 2 * N], N)),
        ("noise", "too noisy", lambda fine: hf.simulate.candles(fine, N, spread=2e-3, rng=1)),
        ("long wicks", "too long", lambda fine: stretched(hf.simulate.candles(fine, N), 2.2)),
        ("unsteady", "day to day", lambda fine: stretched(hf.simulate.candles(fine, N), 1.8, slice(None, None, 2))),
        ("short wicks", "too short", lambda fine: stretched(hf.simulate.candles(fine, N), 0.3)),
    ],
)
def test_an_asset_that_is_not_trusted_gets_the_closes(reason, cause, history):
    profile = hf.Profile.fit(history(model().returns[:PAST]))
    assert (profile.candles.trusted, profile.candles.reason) == (False, reason)
    assert_closes_stand_in(profile, market()[1][:4], cause)


def stretched(days, times, rows=slice(None)):
    body, upper, lower = wicks_of(days)
    upper[rows] *= times
    lower[rows] *= times
    return with_prices(days, [body, body.clip(min=0) + upper, body.clip(max=0) - lower])


@pytest.mark.parametrize("count", [1, 2, 19])
def test_a_short_history_is_not_trusted_and_can_be_stored(count):
    days = market()[1]
    with pytest.warns(hf.ShortHistoryWarning):
        profile = hf.Profile.fit(days[:count])
    assert hf.Profile.from_json(profile.to_json()).candles == profile.candles
    assert_closes_stand_in(profile, days[:4], "fewer than 20 days")


@pytest.mark.parametrize(("times", "cause"), [(0, "no length"), (np.nan, "no highs and lows"), (12, "disagree")])
def test_an_odd_day_gets_the_closes_and_leaves_the_others_alone(times, cause):
    profile, days, _ = market()
    result = assert_closes_stand_in(profile, stretched(days[:4], times, 2), f"On 1 of 4 days .*{cause}", [2])
    assert list(result.estimator) == ["range", "range", "realized", "range"]
    assert_array_equal(np.delete(result.high, 2), np.delete(run(profile, days[:4]).high, 2))


def test_plain_returns_and_very_short_days_get_the_closes():
    profile, days, _ = market()
    assert_closes_stand_in(profile, np.array(list(days[:4])), "there are no highs and lows")
    assert_closes_stand_in(profile, hf.simulate.candles(model().returns[:3, : 8 * TRADES], 8), "fewer than 12 bars")
    with pytest.warns(hf.CandleWarning, match="On this day"):
        assert run(profile, days[0]).estimator == "realized"
    with pytest.warns(hf.CandleWarning, match="On this day"):
        assert hf.measures.range_variance(days[0], profile=profile) == pytest.approx(days[0] @ days[0])


def test_days_without_wicks_are_left_out_of_the_fit():
    days = market()[1][:50]
    pattern = market()[0].periodicity
    found = hf.Profile.fit(stretched(days, 0, slice(30, None)), periodicity=pattern).candles
    assert asdict(found) == pytest.approx(asdict(hf.Profile.fit(days[:30], periodicity=pattern).candles))


def test_a_profile_that_no_longer_fits_is_told():
    with pytest.warns(hf.CandleWarning, match=r"differ by -\d+% .* no longer fits"):
        run(market()[0], market(4e-4)[1][:100])
    with pytest.warns(hf.CandleWarning, match=r"differ by \+\d+% .* no longer fits"):
        hf.measures.range_variance(market()[1][:100], profile=market(4e-4)[0])


def test_each_asset_of_a_panel_gets_what_it_would_alone():
    fine = model().returns[: PAST + 5]
    assets = {
        "clean": hf.simulate.candles(fine, N),
        "closes": hf.IntradayReturns(fine.reshape(len(fine), N, -1).sum(axis=2)),
        "spread": hf.simulate.candles(fine, N, spread=4e-4, rng=1),
    }
    panel = hf.Panel(assets)
    profiles = hf.Profile.fit(panel[:PAST])
    with pytest.warns(hf.CandleWarning, match="In 'closes': On 5 of 5 days"):
        result = pickle.loads(pickle.dumps(run(profiles, panel[PAST:])))
    with pytest.warns(hf.CandleWarning, match="In 'closes': On 5 of 5 days"):
        assert_allclose(hf.measures.range_variance(panel[PAST:], profile=profiles, workers=2), result.estimate)
    assert result.estimator[:, 0].tolist() == ["range", "realized", "range"]
    for symbol, days in assets.items():
        assert_array_equal(result[symbol].high, quietly(run, hf.Profile.fit(days[:PAST]), days[PAST:]).high)


@cache
def minute_bars():
    """Return a frame of 45 days of one-minute bars, the last a half day, and each day's integrated variance."""
    days = hf.simulate.rough_volatility(45, 390 * 20, steps=390 * 20, rng=5)
    paths = 100 * np.exp(days.returns.cumsum()).reshape(45, 390, 20)
    dates = pd.bdate_range("2024-01-02", periods=45).to_numpy()
    stamps = np.add.outer(dates, (570 + np.arange(390)).astype("m8[m]"))
    columns = {"open": paths[..., 0], "high": paths.max(axis=2), "low": paths.min(axis=2), "close": paths[..., -1]}
    frame = pd.DataFrame({name: column.ravel() for name, column in (columns | {"time": stamps}).items()})
    variance = days.volatility**2
    variance[-1, 210 * 20 :] = 0
    return frame[:-180], variance.sum(axis=1)


@pytest.mark.filterwarnings("ignore::hfboot.IrregularDayWarning")
@pytest.mark.parametrize("every", ["5min", "15min"])
def test_bars_from_a_frame_may_be_coarsened_and_end_early(every):
    frame, truth = minute_bars()
    days = hf.load_days(frame, every, hours="09:30-16:00", stamp="start")
    assert days.lengths[-1] < days.lengths[0]
    result = run(hf.Profile.fit(days[:-1]), days)
    assert set(result.estimator) == {"range"}
    assert abs(result.estimate[-1] - truth[-1]) < 4 * result.standard_error[-1]
    assert_mean(hf.measures.realized_variance(days) / result.estimate, 1)


def test_simulated_candles_hold_each_bars_extremes():
    days = hf.simulate.candles([[1.0, -3.0, 1.0, 1.0, 1.0, 1.0]], 2)
    assert prices(days)[:, 0].tolist() == [[-1, 3], [1, 3], [-2, 0]]


def test_simulated_trades_bounce_by_the_spread_and_lie_on_the_tick():
    bouncing = prices(hf.simulate.candles(np.zeros((2, 4000)), 40, spread=[0.01, 0.02], rng=1))
    assert_allclose(bouncing[1] - bouncing[2], np.repeat([[0.01], [0.02]], 40, axis=1))
    ticks = prices(hf.simulate.candles(model().returns[:2], N, tick=1e-3, rng=1)) / 1e-3
    assert_allclose(ticks, ticks.round(), atol=1e-9)


@pytest.mark.parametrize(
    ("returns", "options", "message"),
    [
        (np.zeros((2, 10)), {"n": 3}, "do not divide"),
        ([[np.nan]], {"n": 1}, "finite"),
        (np.zeros((2, 10)), {"n": 5, "spread": 3}, "share of the price"),
        (np.zeros((2, 10)), {"n": 5, "tick": -1}, "tick"),
    ],
)
def test_the_simulator_refuses_bad_input(returns, options, message):
    with pytest.raises(hf.InputError, match=message):
        hf.simulate.candles(returns, **options)
