"""The sampling step that the report recommends."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import gaussian_days

import hfboot as hf
from hfboot._base.durations import MINUTE, SECOND
from hfboot._days.intraday import days_in
from hfboot._profile.noise import noise_of
from hfboot._profile.steps import Sessions, Trial, finer_trials, finest_step
from hfboot.report._estimator import choose_estimator, recommend_step
from hfboot.report._source import asset_of

pytestmark = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")


def minute_prices(days=60, **frictions):
    returns = hf.simulate.with_frictions(gaussian_days(days, 390), **frictions, rng=1)
    times = pd.bdate_range("2024-01-02", periods=days).to_numpy()[:, None] + (570 + np.arange(391)).astype("m8[m]")
    return pd.Series(100 * np.exp(np.pad(returns, [(0, 0), (1, 0)]).cumsum(axis=1)).ravel(), times.ravel())


def sessions_of(*assets):
    prices = pd.concat(assets)
    first = np.arange(0, len(prices), 391)
    owners = np.arange(len(assets)).repeat([len(each) // 391 for each in assets])
    return Sessions(prices.index.as_unit("ns").asi8, prices.to_numpy(), first, first + 390, owners)


def advice(prices, every):
    days = hf.intraday_returns(prices, every)
    (finer,) = finer_trials(sessions_of(prices), days_in(days).steps)
    return recommend_step(days, noise_of(days_in(days))[0], finer)


def test_a_trial_equals_its_twin():
    prices = minute_prices(noise=0.5)
    (trials,) = finer_trials(sessions_of(prices), np.array([5 * MINUTE]))
    assert [trial.step // MINUTE for trial in trials] == [3, 2, 1]
    for trial in trials:
        changes = np.diff(prices.to_numpy().reshape(-1, 391)[:, :: trial.step // MINUTE])
        products = changes[:, 1:] * changes[:, :-1]
        assert_allclose(trial.bias, -np.sqrt(2) * np.mean(products.sum(axis=1) / np.linalg.norm(products, axis=1)))


def test_each_asset_of_a_market_gets_the_trials_that_it_would_get_alone():
    assets = [minute_prices(150, noise=0.5), minute_prices(3), minute_prices(20, stale=0.4)]
    steps = np.array([5, 5, 2]) * MINUTE
    alone = [finer_trials(sessions_of(each), steps[[number]])[0] for number, each in enumerate(assets)]
    assert finer_trials(sessions_of(*assets), steps) == alone
    assert [[trial.sessions for trial in trials] for trials in alone] == [[64] * 3, [], [20]]


# Noise of w returns' standard deviations biases a day of m-minute returns by 2 w^2 sqrt(195) m^(-3/2) standard errors,
# which is harmless from 1.3 minutes at w = 0.15, and from 7.6 at w = 0.55.
# At m minutes, 0.3^m of the returns are stale.
@pytest.mark.parametrize(
    ("frictions", "minutes"), [({}, 1), ({"noise": 0.15}, 2), ({"noise": 0.55}, 10), ({"stale": 0.3}, 2)]
)
@pytest.mark.parametrize("every", ["1min", "5min"])
def test_the_step_is_the_finest_harmless_one_from_either_side(frictions, minutes, every):
    found = advice(minute_prices(200, **frictions), every)
    assert found.seconds == 60 * minutes
    assert found.suits == (int(every[0]) >= minutes)
    assert f"{minutes}min" in found.finding


def test_few_sessions_cannot_clear_a_much_finer_step():
    def trials(sessions):
        return [Trial(step * SECOND, sessions, 0.0, False, False) for step in (180, 120, 60)]

    assert [finest_step(5 * MINUTE, trials(count)) // MINUTE for count in (5, 20, 64)] == [3, 2, 1]


def test_where_no_step_can_be_named():
    assert advice(minute_prices(4), "5min") == ("too few days to judge the noise", False, 0)
    found = advice(minute_prices(noise=8), "5min")
    assert found.seconds is None
    assert "no step within the day" in found.finding


def test_days_with_no_clock_get_a_multiple_despite_a_broken_day():
    returns = hf.simulate.with_frictions(gaussian_days(30, 390), noise=0.55, rng=1)
    days = hf.IntradayReturns([np.full(390, np.nan), *returns])
    assert "a step 10 times as long" in recommend_step(days, noise_of(days_in(days))[0]).finding


def test_the_report_chooses_the_estimator_as_the_profile_does():
    days = hf.intraday_returns(minute_prices(noise=0.5), "1min")
    choice = choose_estimator(None, days, noises=[asset_of(days).noise])
    assert choice.options == hf.Profile.fit(days).noise.options() != {}
