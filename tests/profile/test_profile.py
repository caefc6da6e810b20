"""Fitting profiles for assets and markets, passing them to the procedures, and storing them."""

import inspect
import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from catalogue import assert_identical
from numpy.testing import assert_allclose, assert_array_equal
from support import gaussian_days

import hfboot as hf
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Needs, Output, Profiled
from hfboot.results import IntervalResult
from hfboot.simulate import with_frictions

N = 39
quietly = pytest.mark.filterwarnings("ignore::hfboot.ShortHistoryWarning", "ignore::hfboot.UnusableDayWarning")


def prices(returns, step=10):
    opens = pd.bdate_range("2024-01-02", periods=len(returns)).to_numpy() + np.timedelta64(570, "m")
    times = opens[:, None] + np.arange(returns.shape[1] + 1) * np.timedelta64(step, "m")
    return pd.Series(100 * np.exp(np.pad(returns, [(0, 0), (1, 0)]).cumsum()), times.ravel())


def dated(assets):
    dates = pd.bdate_range("2024-01-02", periods=100)
    return hf.Panel({symbol: hf.IntradayReturns(days, dates=dates[: len(days)]) for symbol, days in assets.items()})


@cache
def panel(every="10min"):
    """Three assets with long histories, and a new one with five days."""
    days = hf.simulate.rough_volatility(320, N, steps=N, half_hour_change=0.5, rng=1).returns.reshape(4, 80, N)
    series = dict(zip("ABCD", map(prices, days), strict=True))
    series["D"] = series["D"].iloc[-5 * (N + 1) :]
    return hf.Panel({name: hf.intraday_returns(own, every, hours="09:30-16:00") for name, own in series.items()})


@cache
def profiles():
    with pytest.warns(hf.ShortHistoryWarning, match="In 'D': The history has 5 usable days, under 20, so .* leans"):
        return hf.Profile.fit(panel())


def test_a_long_history_gets_what_it_would_get_alone():
    for symbol in "ABC":
        assert profiles()[symbol] == hf.Profile.fit(panel()[symbol])
    assert profiles()["A"] != profiles()["B"]
    assert (profiles()["A"].days, profiles()["A"].n, profiles()["D"].days) == (80, N, 5)


@quietly
def test_without_shrinkage_every_asset_gets_what_it_would_get_alone():
    short = panel()[-30:]
    assert hf.Profile.fit(short, shrink=False) == {symbol: hf.Profile.fit(short[symbol]) for symbol in short}


def test_the_periodicity_is_the_usual_one_or_the_one_given():
    assert {symbol: each.periodicity for symbol, each in profiles().items()} == hf.Periodicity.fit(panel())
    days = panel()["A"]
    assert hf.Profile.fit(days, periodicity=hf.Periodicity.fit(days)) == profiles()["A"]
    assert hf.Profile.fit(days, periodicity=False).periodicity is None


@quietly
def test_a_short_history_leans_on_the_market():
    rough = hf.simulate.rough_volatility(240, 390, steps=390, rng=1).returns.reshape(3, 80, 390)
    new = gaussian_days(2, 390)
    in_rough = hf.Profile.fit(dated({"new": new, **dict(enumerate(rough))}))
    in_calm = hf.Profile.fit(dated({"new": new, **dict(enumerate(gaussian_days(3, 80, 390)))}))
    # The market counts as 2,000 scores against the asset's 780.
    assert in_rough["new"].tail - in_calm["new"].tail > 0.5 * (in_rough[0].tail - in_calm[0].tail) > 0.05


def test_a_bad_asset_does_not_fail_the_market():
    good = gaussian_days(70, N)
    bad = {"flat": 0 * good, "gaps": np.nan * good, "tiny": good[:, :3], "prices": 100 + good, "once": good[:1]}
    with pytest.warns(hf.ShortHistoryWarning, match="In 'flat': The history has 0 usable days.*'once'"):
        found = hf.Profile.fit(dated({"good": good, **bad}))
    assert [each.days for each in found.values()] == [70, 0, 0, 0, 0, 1]
    assert found["good"] == hf.Profile.fit(good)
    assert hf.Profile.from_json(hf.Profile.mapping_to_json(found)) == found
    recovered = hf.Panel(dict.fromkeys(["flat", "gaps", "once"], good))
    assert np.isfinite(hf.JumpScan(profile=found).run(recovered).pvalue).all()


def test_an_asset_with_too_few_days_for_a_periodicity_goes_without():
    days = gaussian_days(2, 30, N)
    with pytest.warns(hf.ShortHistoryWarning, match="4 usable days, so the profile has no periodicity"):
        short = hf.Profile.fit(days[0, :4])
    mixed = hf.JumpScan(profile={0: short, 1: hf.Profile.fit(days[1])}).run(days)
    assert_identical(mixed[0], hf.JumpScan(profile=short).run(days[0]))
    assert_array_equal(mixed.statistic[0], hf.JumpScan().run(days[0]).statistic)


@pytest.mark.parametrize("stale", [0.8, 0.9])
def test_a_price_that_seldom_moves_gets_its_pattern(stale):
    pattern = hf.simulate.diurnal_pattern(390)
    days = with_frictions(gaussian_days(250, 390) * pattern, stale=stale, rng=1)
    # A factor rests on 25 moves or more, whose log size alone would have the error 0.2.
    assert np.std(np.log(hf.Profile.fit(days).periodicity.factors / pattern)) < 0.15


def test_the_noise_chooses_the_estimator():
    clean = gaussian_days(61, 390)
    noise = {
        "clean": clean,
        "bouncing": with_frictions(clean, noise=0.5, rng=1),
        "stale": with_frictions(clean, stale=0.3, rng=1),
        "lasting": clean - 0.2 * np.roll(clean, 1, axis=1) - 0.4 * np.roll(clean, 2, axis=1),
    }
    noise = {symbol: each.noise for symbol, each in hf.Profile.fit(hf.Panel(noise)).items()}
    assert noise["clean"].options() == {}
    assert noise["bouncing"].options() == noise["stale"].options() == {"estimator": "kernel", "bandwidth": 1}
    assert noise["lasting"].options() == {"estimator": "kernel", "bandwidth": 10}
    bouncing = noise["bouncing"]
    assert bouncing.autocorrelation == pytest.approx(-0.25 / 1.5, abs=4 * bouncing.autocorrelation_error)
    assert noise["clean"].autocorrelation_error == pytest.approx(clean.size**-0.5, rel=4 / np.sqrt(2 * 61))


PERIODIC = [
    kind
    for kind in (getattr(hf, name) for name in hf.__all__)
    if inspect.isclass(kind) and "periodicity" in inspect.signature(kind.__init__).parameters
]


@pytest.mark.parametrize("kind", PERIODIC)
def test_whatever_takes_a_periodicity_takes_a_profile(kind):
    given = dict(profiles())
    procedure = kind(profile=given)
    given.clear()
    assert pickle.loads(pickle.dumps(procedure)).profile == profiles()
    with pytest.raises(hf.InputError, match="holds its own periodicity"):
        kind(profile=profiles(), periodicity=profiles()["A"].periodicity)
    with pytest.raises(TypeError, match="come from Profile.fit"):
        kind(profile=profiles()["A"].periodicity)


@pytest.mark.parametrize("kind", [kind for kind in PERIODIC if issubclass(kind, OneAssetProcedure)])
@quietly
@pytest.mark.filterwarnings("ignore::hfboot.PrecisionWarning")
def test_each_asset_is_judged_by_its_own_profile(kind):
    days = panel()[-6:]
    whole = kind(profile=profiles()).run(days, rng=1, n_resamples=39)
    for symbol in "BD":
        assert_identical(whole[symbol], kind(profile=profiles()[symbol]).run(days[symbol], rng=1, n_resamples=39))
    adjusted = kind(periodicity=profiles()["B"].periodicity).run(days["B"], rng=1, n_resamples=39)
    name = "statistic" if hasattr(adjusted, "statistic") else "estimate"
    assert_array_equal(getattr(whole["B"], name), getattr(adjusted, name))


def test_the_market_wide_procedures_use_the_profiles():
    market = (gaussian_days(12, 60, N) + gaussian_days(60, N, seed=1)) * np.linspace(2, 1, N)
    market[:, ::4, 20] += 0.03
    learnt = hf.Profile.fit(market)
    patterns = {symbol: each.periodicity for symbol, each in learnt.items()}
    for kind in (hf.MarketJumpTest, hf.RankJumpTest):
        results = [
            kind(**given).run(market, rng=1, n_resamples=199)
            for given in ({"profile": learnt}, {"periodicity": patterns})
        ]
        assert_array_equal(results[0].statistic, results[1].statistic)
        assert_array_equal(results[0].pvalue, results[1].pvalue)
    betas = hf.JumpBeta(profile=learnt).run(market, 0, rng=1, n_resamples=39)
    assert_allclose(betas.estimate, 1, atol=0.1)
    with pytest.raises(hf.InputError, match="no profile for 0"):
        hf.JumpBeta(profile={1: learnt[1]}).run(market[:2], 0)


def test_other_processes_get_the_same_profiles():
    with ProcessPoolExecutor(2) as pool:
        days = np.tile(gaussian_days(3, 60, N), (1, 40, 1))
        scan = hf.JumpScan(profile=dict(enumerate(profiles().values())))
        assert_array_equal(scan.run(days, workers=pool).pvalue, scan.run(days).pvalue)


@dataclass(frozen=True, kw_only=True)
class Probe(Profiled, OneAssetProcedure):
    profile: object = field(default=None, hash=False)
    _stream = "probe"

    def _needs(self):
        return Needs(12, "", extremes=True)

    def _output(self):
        return Output(IntervalResult)

    def _compute(self, draws, days):
        return {
            "estimate": days.profiles.each(lambda profile: profile.tail),
            "standard_error": days.scale,
            "low": days.lows.sum(axis=1) * days.scale,
            "high": days.highs.sum(axis=1) * days.scale,
        }


def test_a_batch_carries_its_profiles_and_its_extremes():
    close = prices(gaussian_days(3, N))
    bars = pd.DataFrame({"open": close.shift(fill_value=100.0), "close": close})
    bars["high"] = 1.002 * bars.max(axis=1)
    bars["low"] = 0.999 * bars[["open", "close"]].min(axis=1)
    days = hf.load_days(bars, hours="09:30-16:00", stamp="end")
    result = Probe(profile=profiles()).run(hf.Panel({"B": days, "A": days[1:]}))
    returns = np.array(list(days))
    assert_allclose(result["B"].high, returns.clip(min=0).sum(axis=1) + N * np.log(1.002))
    assert_allclose(result["A"].low, returns[1:].clip(max=0).sum(axis=1) + N * np.log(0.999))
    assert result.estimate[:, -1].tolist() == [profiles()["B"].tail, profiles()["A"].tail]


def test_a_profile_must_fit_the_days():
    with pytest.raises(hf.InputError, match="no profile for 'B'"):
        hf.JumpScan(profile={"A": profiles()["A"]}).run(panel()[["A", "B"]])
    with pytest.raises(hf.InputError, match=r"Pass profile\[symbol\]"):
        hf.JumpScan(profile=profiles()).run(gaussian_days(N))
    with pytest.raises(hf.InputError, match="every 0:10:00, and these days every 0:30:00"):
        hf.JumpScan(profile=hf.Profile.fit(panel()["A"], periodicity=False)).run(panel("30min")["A"])
    with pytest.raises(hf.InputError, match="fitted on days of 39 returns, and these have 13"):
        hf.JumpScan(profile=profiles()["A"]).run(gaussian_days(10, 13))
    assert hf.JumpScan(profile=profiles()["A"]).run(gaussian_days(13)).status == "ok"  # the morning so far


def test_bad_histories_and_options_are_refused():
    with pytest.raises(hf.InputError, match="No day of the history is usable.*look like prices"):
        hf.Profile.fit(100 + gaussian_days(30, N))
    with pytest.raises(hf.InputError, match="at least 12 are needed"):
        hf.Profile.fit(gaussian_days(30, 5))
    with pytest.raises(TypeError, match="Periodicity.fit"):
        hf.Profile.fit(gaussian_days(30, N), periodicity="yes")
    with pytest.raises(TypeError, match="Profile.fit"):
        hf.Profile()


def test_json_and_pickles_give_back_the_same_bits():
    one = profiles()["A"]
    assert hf.Profile.from_json(one.to_json()) == one
    assert hash(pickle.loads(pickle.dumps(one))) == hash(one)
    assert b"hfboot._" not in pickle.dumps(one)
    text = hf.Profile.mapping_to_json(profiles() | {np.int64(7): one})
    again = hf.Profile.from_json(text.encode())
    assert again == profiles() | {7: one}
    assert hf.Profile.mapping_to_json(again) == text
    assert len(json.loads(text)["grids"]) == 1


def test_a_profile_of_format_1_still_opens():
    stored = hf.Profile.from_json(Path(__file__).with_name("format_1.json").read_text())["A"]
    assert (stored.days, stored.n, len(stored.periodicity.times)) == (80, N, N)
    assert (round(stored.tail, 2), round(stored.roughness.hurst, 2), stored.candles.trusted) == (1.1, 0.11, False)
    assert np.all(hf.JumpScan(profile=stored).run(panel()["A"]).status == "ok")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "later hfboot"),
        ('"hfboot profile"', '"layout"', "not the whole JSON"),
        ("}}}", "", "not the whole JSON"),
        ('"tail": ', '"tail": -', "out of range"),
        ('"noise"', '"sound"', "not the whole JSON"),
        ('"bias": 0.0', '"bias": "none"', "not the whole JSON"),
        ('"bias": 0.0', '"bias": NaN', "not the whole JSON"),
    ],
)
def test_damaged_json_is_refused(old, new, message):
    with pytest.raises(hf.InputError, match=message):
        hf.Profile.from_json(profiles()["A"].to_json().replace(old, new))


def test_the_repr_is_plain():
    one = profiles()["A"]
    findings = f"tail {one.tail:.2f}, Hurst index {one.roughness.hurst:.2f}, little noise"
    assert repr(one) == f"Profile(80 days of 39 returns, {findings})"
