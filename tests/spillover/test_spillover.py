import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import spillover as twin
from reference.draws import Streams
from support import assert_mean, assert_rate, day_key, gaussian_days, rate_error

import hfboot as hf
from hfboot._spillover.daily_jumps import DailyJumps, daily_jumps

SHIFT, LOCAL, MOON = hf.Permutation(scheme="shift"), hf.Permutation(scheme="local"), hf.MoonBootstrap()
PAIR = hf.simulate.two_assets(150, 78, cojump_share=0.3, rng=1)
TARGET, SOURCE = PAIR.target.returns, PAIR.source.returns
WEIGHTS = [None, lambda past, source: 2 * source * (past < 0.9)]


def run(method, target=TARGET, source=SOURCE, n_resamples=19, workers=1, **options):
    test = hf.SpilloverTest(method=method, **options)
    return test.run(target, source, n_resamples=n_resamples, rng=1, workers=workers, keep_replicates=True)


@given(st.integers(1, 9), st.integers(1, 4), st.integers(0, 50), st.booleans())
def test_preaveraged_variations_equal_their_twin(window, order, extra, own_weight):
    day = gaussian_days(max(2, window * order) + extra, seed=extra) - 5e-4 * (-1) ** np.arange(
        max(2, window * order) + extra
    )
    weight = [lambda u: np.sin(np.pi * u) + u] * own_weight
    options = {"window": window, "order": order, "weight": next(iter(weight), None)}
    expected = twin.variation(day, window, order, *weight)
    assert hf.measures.preaveraged_variation(day, **options) == pytest.approx(expected)
    if order > 1:
        assert hf.measures.jump_variation(day, **options) == pytest.approx(
            twin.variation(day, window, 1, *weight) - expected
        )


def test_noise_cancels_in_the_jump_variation():
    days = hf.simulate.two_assets(4000, 390, jump_intensity=0, noise=0.03, rng=1).target
    assert_mean(hf.measures.jump_variation(days.returns, window=10) / days.integrated_variance, 0)
    assert hf.measures.jump_variation(days.returns).mean() < -0.02


@settings(max_examples=12)
@given(st.integers(101, 135), st.sampled_from([0.1, 0.5, 5]), st.sampled_from(WEIGHTS), st.integers(0, 999))
def test_statistics_and_replicates_equal_their_twins(days, rate, weight, seed):
    pair = hf.simulate.two_assets(days, 1, jump_intensity=rate, cojump_share=0.3, rng=seed)
    a, b, n, own = pair.target.jump_variation, pair.source.jump_variation, days - 1, [weight] * (weight is not None)
    key, ranks, source = day_key("spillover", 1, np.diff(a), np.diff(b[1:])), twin.ranks(a), twin.ranks(b[1:])

    def check(result, statistic, replicates):
        assert result.statistic == pytest.approx(statistic)
        assert_allclose(result.replicates, replicates, rtol=5e-4, atol=1e-6)
        assert result.pvalue == (1 + np.sum(np.abs(result.replicates) >= 0.999 * abs(statistic))) / 20

    def distance(source):
        return twin.statistics(ranks[1:], ranks[:-1], source, *own)[0]

    shifts = 1 + Streams(key, n - 1, 2**63).word().argsort()[:19]
    check(run(SHIFT, a, b, weight=weight), distance(source), [distance(np.roll(source, -shift)) for shift in shifts])
    cells = np.floor(round(np.sqrt(n / 10)) * twin.ranks(a[:-1]))
    drawn = [distance(twin.shuffled(source, cells, words)) for words in Streams(key, 19).words(n)]
    check(run(LOCAL, a, b, weight=weight), distance(source), drawn)

    ranks, source = (
        (np.lexsort([Streams(key, len(x), 2**62 + (asset << 32)).word(), x]).argsort() + 0.5) / len(x)
        for asset, x in enumerate([a, b[1:]])
    )
    triples, size = np.array([ranks[1:], ranks[:-1], source]), round(n**0.7)
    starts = Streams(key, 19).words(size // 3).astype(np.int64) * (n - 2) >> 32
    drawn = [twin.statistics(*triples[:, (each[:, None] + np.arange(3)).ravel()], *own)[1] for each in starts]
    check(run(MOON, a, b, weight=weight), twin.statistics(*triples, *own)[1], drawn)


def test_cells_cross_the_targets_past_with_the_sources_volatility():
    a, b = (hf.measures.jump_variation(each) for each in (TARGET, SOURCE))
    volatility = hf.measures.preaveraged_variation(SOURCE, order=3)[1:]
    cells = 4 * np.floor(4 * twin.ranks(a[:-1])) + np.floor(4 * twin.ranks(volatility))
    streams, ranks = Streams(day_key("spillover", 1, np.diff(a), np.diff(b[1:])), 19), twin.ranks(a)
    sources = [twin.shuffled(twin.ranks(b[1:]), cells, words) for words in streams.words(149)]
    expected = [twin.statistics(ranks[1:], ranks[:-1], source)[0] for source in sources]
    assert_allclose(run(LOCAL, noise_floor=None).replicates, expected, rtol=5e-4)


def test_the_default_floors_the_estimates_and_takes_the_larger_pvalue():
    floored = []
    for returns in (TARGET, SOURCE):
        jumps, continuous = hf.measures.jump_variation(returns), hf.measures.preaveraged_variation(returns, order=3)
        z = jumps / continuous
        floored.append(jumps * (z > 5 * np.sqrt(np.mean(z[z < 0] ** 2))))
    result = run(None, n_resamples=99)
    assert [result.target_jump_days, result.source_jump_days] == [np.count_nonzero(each) for each in floored]
    assert result.statistic == pytest.approx(run(None, *floored).statistic)
    assert result.pvalue == max(run(scheme, n_resamples=99).pvalue for scheme in (SHIFT, LOCAL))
    assert (result.days_used, result.days_left_out, result.n, len(result.to_pandas())) == (150, 0, 149, 1)


@pytest.mark.parametrize("method", [SHIFT, LOCAL, MOON])
def test_workers_units_and_instruction_sets_do_not_matter(method, isa, monkeypatch):
    result = run(method, n_resamples=2500, workers=3, noise_floor=None)
    monkeypatch.setattr("hfboot._engine.plans.ISA", "baseline")
    assert_array_equal(result.replicates, run(method, TARGET * 1e-8, SOURCE * 100, 2500, noise_floor=None).replicates)


def rejections(method, count, **model):
    pairs = (hf.simulate.two_assets(300, 78, **model, rng=seed) for seed in range(count))
    test = hf.SpilloverTest(method=method)
    return [test.run(pair.target.returns, pair.source.returns, n_resamples=39, rng=1).reject() for pair in pairs]


def test_shifts_are_exact_for_independent_assets():
    assert_rate(rejections(SHIFT, 600, excitation=0.5, jump_intensity=0.25), 0.05)


def test_common_volatility_is_not_spillover_but_common_jumps_are():
    assert 0.005 < np.mean(rejections(None, 400, common_volatility=0.8, correlation=0.8)) < 0.05 + rate_error(0.05, 400)
    assert np.mean(rejections(None, 50, cojump_share=0.9)) > 0.8


@pytest.mark.parametrize("frictions", [{"stale": 0.1}, {"stale": 0.25}, {"tick": 0.5}, {"stale": 0.1, "tick": 0.5}])
@pytest.mark.parametrize("order", [2, 3])
def test_zeros_do_not_pass_for_jumps(frictions, order):
    days = hf.simulate.with_frictions(gaussian_days(600, 390), **frictions, rng=1)
    jumped = days[::-1].copy()
    jumped[::6, 200] += 30 * days.std()
    result = run(SHIFT, days, jumped, order=order)
    # Five standard errors are passed by chance far less than once in 100 days; uncorrected zeros do it on most.
    assert result.target_jump_days <= 6
    assert 100 <= result.source_jump_days <= 106


def test_a_stale_day_has_the_variations_of_its_moves_per_unit_of_time():
    day = gaussian_days(60)
    day[[7, 30, 31]] = 0
    moves = np.delete(day / np.sqrt(np.bincount([8, 32, 32], minlength=60) + 1), [7, 30, 31])
    found = daily_jumps(day[None], "target", 1, 3, allow_for_zeros=True)
    assert found.continuous == pytest.approx(60 / 57 * twin.variation(moves, 1, 3))
    assert found.jumps + found.continuous == pytest.approx(60 * np.mean(moves**2))


def test_flat_runs_and_days_with_too_few_moves_are_left_out():
    target = TARGET.copy()
    target[3, 20:50] = target[4, 2:] = 0
    target[4, :2] = 1e-3, -1e-3
    with pytest.warns(hf.HfbootWarning, match=r"2 of 150 days are left out"):
        result = run(None, target)
    assert result.statistic == run(None, *(np.delete(each, [3, 4], 0) for each in (TARGET, SOURCE))).statistic
    with pytest.raises(hf.InputError, match="No day of target is usable.*Sample more coarsely"):
        run(None, target[[4] * 150])


@pytest.mark.parametrize("options", [{"noise_floor": None}, {"window": 2}, {"window": 4}])
def test_estimates_that_do_not_allow_for_zeros_warn_once(options):
    stale = [hf.simulate.with_frictions(each, stale=0.1, rng=1) for each in (TARGET, SOURCE)]
    with pytest.warns(hf.HfbootWarning, match="likely to mislead") as caught:
        run(MOON, *stale, **options)
    assert len(caught) == 1
    assert run(MOON, *stale, **options | {"window": 5}).days_used == 150  # and any warning would be an error


@pytest.mark.parametrize("lag", [1, 3])
def test_the_lag_delays_the_source(lag):
    jumps = PAIR.source.jump_variation
    assert run(SHIFT, np.roll(jumps, lag), jumps, 99, lag=lag).pvalue == 0.01
    assert run(SHIFT, np.roll(jumps, lag), jumps, 99, lag=lag + 1).pvalue > 0.01


def test_days_are_matched_on_dates_and_unusable_ones_are_counted():
    dates = pd.date_range("2024-01-01", periods=150)
    target = hf.IntradayReturns([TARGET[0][:2], 0 * TARGET[1], *TARGET[2:]], dates)
    source = pd.Series(PAIR.source.jump_variation, dates)[-2::-1]
    with pytest.warns(hf.HfbootWarning, match=r"3 of 150 days are left out \(1 in one asset only, 1 too short, 1 all"):
        result = run(None, target, source)
    assert (result.days_used, result.days_left_out, str(result.dates[0])) == (147, 3, "2024-01-03")
    assert result.statistic == run(None, TARGET[2:-1], PAIR.source.jump_variation[2:-1]).statistic


@pytest.mark.parametrize("method", [None, MOON])
def test_an_asset_with_no_jumps(method):
    result = run(method, TARGET, np.zeros(150))
    assert (result.statistic, result.pvalue, result.status) == (0, 1, "no jumps in the source")
    assert result.resamples_used == 0
    assert run(method, 1.0 * (np.arange(150) == 0), SOURCE).status == "no jumps in the target"  # it is only a past
    assert "no jumps in the target" in repr(run(method, gaussian_days(150, 390), SOURCE, noise_floor=9))


@pytest.mark.parametrize(
    ("target", "source", "options", "message"),
    [
        (TARGET[:100], SOURCE[:100], {}, "100 usable days, and at least 101"),
        (TARGET, SOURCE[1:], {}, "150 and 149 days"),
        (np.append(np.nan, np.ones(149)), SOURCE, {}, "not finite"),
        (100 + TARGET, SOURCE, {}, "look like prices"),
        (
            hf.IntradayReturns(TARGET[:1], ["2024-01-01"]),
            hf.IntradayReturns(SOURCE[:1], ["2025-01-01"]),
            {},
            "share no date",
        ),
        (TARGET, SOURCE, {"window": 30}, "at least 90"),
        (TARGET, SOURCE, {"weight": np.add}, "must be a product"),
        (TARGET, SOURCE, {"lag": -1}, "lag must"),
    ],
)
def test_bad_input(target, source, options, message):
    with pytest.raises(hf.InputError, match=message):
        run(None, target, source, **options)


def test_moon_resamples_whole_blocks():
    drawn = hf.MoonBootstrap(size=14, block_length=4).resample(np.arange(20), rng=1).reshape(999, 3, 4)
    assert np.all(np.diff(drawn) == 1)
    assert set(drawn[..., 0].flat) == set(range(17))
    with pytest.raises(hf.InputError, match="size 30 <= the 20 days"):
        hf.MoonBootstrap(size=30).resample(np.arange(20))


def test_the_model_has_the_stated_links():
    pair = hf.simulate.two_assets(200_000, 4, jump_intensity=(0.125, 0.25), excitation=[[0.25, 0.5], [0, 0.5]], rng=1)
    for asset in (pair.target, pair.source):  # both rates are 0.5, and months are nearly independent
        assert_mean(asset.jump_variation.reshape(-1, 200).mean(1), 0.5 * 0.5)
        assert_mean(np.log(asset.integrated_variance).reshape(-1, 1000).mean(1), -0.245)
    pair = hf.simulate.two_assets(50_000, 4, cojump_share=0.3, correlation=0.5, common_volatility=1, rng=1)
    assert_rate((pair.target.jump_variation == 0) & (pair.source.jump_variation == 0), np.exp(-0.85))
    first, second = (asset.returns - asset.jumps for asset in (pair.target, pair.source))
    assert_mean((first * second).sum(1) / pair.target.integrated_variance, 0.5)


def test_the_floor_shrinks_with_the_root_of_a_days_length():
    jumps, lengths = np.array([-0.2, 0.9, 1.1, 0.45, 0.55]), np.array([25, 25, 25, 100, 100])
    days = DailyJumps(jumps, np.ones(5), lengths, np.zeros(5), np.zeros(5), None)
    assert days.above(5).tolist() == [0, 0, 1.1, 0, 0.55]
    assert days._replace(jumps=jumps.clip(0) / 9).above(5).tolist() == (jumps.clip(0) / 9).tolist()


def test_the_result_describes_the_target_and_a_bad_day_of_the_source_is_left_out():
    target, source = PAIR.target.jump_variation, SOURCE.copy()
    source[3] = 0
    with pytest.warns(hf.HfbootWarning, match="1 of 150 days are left out .1 all zeros"):
        result = run(SHIFT, target, source)
    assert result.zero_share == np.mean(np.delete(target, 3) == 0)


def test_messages_name_the_first_fault():
    with pytest.raises(hf.InputError, match="first at 2"):
        run(None, [1, 0, np.nan, np.inf], SOURCE)
    with pytest.raises(hf.InputError, match="On the first: The day has 11 returns, and at least 12"):
        run(None, [TARGET[0, :11], np.zeros(30)], SOURCE, after_jumps=True)
    with pytest.raises(hf.InputError, match="source 2 has 150 values"):
        run(None, TARGET, [SOURCE, np.full(150, np.nan)])
    stale = hf.simulate.with_frictions(TARGET, stale=0.1, rng=1)
    with pytest.warns(hf.HfbootWarning, match="likely to mislead"):
        run(MOON, stale, np.tile(SOURCE, 2), noise_floor=None)
    for series in (1.0, [1.0], [1.0, np.nan]):
        with pytest.raises(hf.InputError, match="two or more days"):
            MOON.resample(series)
    assert MOON.resample([1.0, 2.0]).shape == (999, 2)


@pytest.mark.parametrize("kernel", ["epanechnikov", "quartic"])
def test_there_are_no_more_shifts_than_other_days(kernel):
    assert run(SHIFT, TARGET[:101], SOURCE[:101], 150, kernel=kernel).n_resamples == 99


def test_one_sources_days_may_come_as_a_list():
    expected = run(SHIFT, TARGET, PAIR.source.jump_variation).statistic
    assert run(SHIFT, TARGET, PAIR.source.jump_variation.tolist()).statistic == expected
    assert run(SHIFT, TARGET, list(SOURCE)).statistic == run(SHIFT).statistic
