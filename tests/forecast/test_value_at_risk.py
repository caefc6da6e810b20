import io
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from forecast.risky import MEASURES, frames, market, measures
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import risk as twin
from scipy import stats
from support import assert_rate, rate_error

import hfboot as hf
from hfboot._forecast import pooled_har, pooled_heavy, tails

quiet = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")


def point(variance, returns, **options):
    return measures(hf.ValueAtRisk(**options).fit(variance, returns=returns).forecast(n_resamples=0, rng=1))


@quiet
@pytest.mark.parametrize(("model", "assets", "level"), [("har", 1, 0.99), ("har", 5, 0.975), ("heavy", 2, 0.95)])
def test_the_forecast_matches_its_twin(model, assets, level):
    variance, returns, _ = market(assets, 130)
    variance[-1, [3, 50, 51, 128]] = np.nan
    returns[-1, [0, 70]] = np.nan
    if assets > 2:
        variance[1] *= np.random.default_rng(1).lognormal(0, 0.8, 130)
        variance[2, :60] = np.nan
    params, forecasts = getattr(twin, model)(variance, returns)
    dates = 125 if assets > 1 else 120
    fit = hf.ValueAtRisk(level=level, model=model).fit(variance, returns=returns)
    assert_allclose(fit.params, params, rtol=1e-9 if model == "har" else 1e-4)
    found, expected = measures(fit.forecast(n_resamples=0)), twin.risk(forecasts, dates, level)
    assert_allclose(found[2], expected[2], rtol=1e-9 if model == "har" else 1e-5)
    # The product spreads each loss over a step of 0.04 volatilities, and joins the steps by lines.
    assert_allclose(found[0] / found[2], expected[0] / expected[2], atol=0.02)
    assert_allclose(found[1], expected[1], rtol=1e-3)


@pytest.mark.parametrize("tail", [0.2, 0.01, 1e-4])
def test_students_quantile_and_shortfall(tail):
    law = stats.t(5, scale=np.sqrt(0.6))
    quantile, shortfall = tails.quantile_and_shortfall(tails.student(tails.LOSSES)[None], tail)
    assert quantile[0] == pytest.approx(law.isf(tail), rel=1e-3)
    assert shortfall[0] == pytest.approx(law.expect(lb=law.isf(tail), conditional=True), rel=1e-2)


@pytest.mark.parametrize("model", ["har", "heavy"])
def test_it_finds_the_true_risk(model):
    variance, returns, volatility = market(40, 1500)
    law = stats.t(6, scale=np.sqrt(4 / 6))
    multiples = [law.isf(0.01), law.expect(lb=law.isf(0.01), conditional=True), 1]
    errors = np.log(point(variance, returns, model=model) / np.outer(multiples, volatility[:, -1]))
    # Of 600 losses in the tail, the shortfall has a standard error of 1.3%; an unconditional forecast errs by 18%.
    assert np.abs(errors.mean(axis=1)).max() < 0.05
    assert errors.std(axis=1).max() < 0.07


def test_the_breaches_keep_their_rate():
    variance, returns, _ = market(60, 250, seed=2)
    found = hf.ValueAtRisk(level=0.975).evaluate(variance, returns=returns)
    assert_rate(found.returns < -found.value_at_risk, 0.025)


def test_the_intervals_cover_and_narrow_with_the_history():
    variance, returns, volatility = market(100, 800, seed=3)
    truth = np.outer([stats.t.isf(0.025, 6) * np.sqrt(4 / 6), 1], volatility[:, -1])
    widths = []
    for days in (100, 800):
        model = hf.ValueAtRisk(level=0.975)
        fits = (model.fit(v[-days:], returns=r[-days:]) for v, r in zip(variance, returns, strict=True))
        found = pd.concat(fit.forecast(n_resamples=39, rng=seed).to_pandas() for seed, fit in enumerate(fits))
        low, high = (found[["value_at_risk" + end, "volatility" + end]].T.to_numpy() for end in ("_low", "_high"))
        assert np.mean((low <= truth) & (truth <= high), axis=1).min() > 0.9 - rate_error(0.9, 100)
        widths.append(np.log(high / low).mean(axis=1))
    assert (widths[0] > 1.8 * widths[1]).all()
    assert widths[1][0] < 0.3


def test_intervals_hold_their_estimates_and_repeat_with_their_seed():
    variance, returns = frames(3, 100)
    fit = hf.ValueAtRisk().fit(variance, returns=returns)
    first = fit.forecast(n_resamples=99)
    pd.testing.assert_frame_equal(first.to_pandas(), fit.forecast(n_resamples=99, rng=first.seed).to_pandas())
    narrow = fit.forecast(0.5, n_resamples=99, rng=first.seed)
    for name in MEASURES:
        ends = [(first, "_low"), (narrow, "_low"), (first, ""), (narrow, "_high"), (first, "_high")]
        assert (np.diff([getattr(each, name + end) for each, end in ends], axis=0) > 0).all()
    bare = fit.forecast(n_resamples=0)
    assert_array_equal(measures(bare), measures(first))
    assert np.isnan(bare.value_at_risk_low).all()
    assert first["B"].value_at_risk_high == first.to_pandas().loc["B", "value_at_risk_high"]
    assert "90% interval" in repr(first["B"])


@quiet
@settings(max_examples=20)
@given(
    seed=st.integers(0, 2**32),
    cut=st.integers(41, 46),
    options=st.sampled_from([{}, {}, {"model": "heavy"}, {"horizon": 2, "level": 0.9}]),
    change=st.sampled_from(["scale", "blank", "split", "negative", "drop"]),
    weights=st.sampled_from([None, [1, -0.5, 2]]),
)
def test_no_later_day_changes_a_forecast(seed, cut, options, change, weights):
    variance, returns, _ = market(3, 48, seed)
    rng = np.random.default_rng(seed)
    variance[rng.random(variance.shape) < 0.03] = np.nan
    model = hf.ValueAtRisk(**options)
    before = model.evaluate(variance, returns=returns, weights=weights, window=38, rng=1).to_pandas()
    if change == "scale":
        variance[:, cut:] *= 10 ** rng.uniform(-4, 4, (3, 1))
        returns[:, cut:] *= -3
    elif change == "blank":
        variance[0, cut:] = returns[0, cut:] = np.nan
    elif change == "split":
        returns[1, cut] -= np.log(2)
    elif change == "negative":
        variance[2, cut] = -1
    else:
        variance, returns = variance[:, :cut], returns[:, :cut]
    after = model.evaluate(variance, returns=returns, weights=weights, window=38, rng=1).to_pandas()
    # The forecast for the first changed day must stay too, wherever that day still has a return to score.
    before, after = (each[each.index.get_level_values("day") <= cut] for each in (before, after))
    assert len(after) >= np.sum(before.index.get_level_values("day") <= cut - model.horizon) > 0
    assert_array_equal(after[list(MEASURES)], before.loc[after.index, list(MEASURES)])


@pytest.mark.parametrize("options", [{}, {"model": "heavy"}, {"horizon": 3}])
def test_a_rolling_forecast_is_the_one_that_its_window_gives_in_any_units(options):
    variance, returns, _ = market(2, 80)
    rolling = hf.ValueAtRisk(**options).evaluate(variance, returns=returns, window=70, rng=1)
    alone = point(variance[:, 4:74], returns[:, 4:74], **options)
    assert_array_equal(measures(rolling)[..., 4], alone)
    assert_allclose(rolling.returns[:, 4], returns[:, 74 : 74 + rolling.horizon].sum(axis=1))
    for unit in (100, 1e-8):
        assert_allclose(point(unit**2 * variance[:, 4:74], unit * returns[:, 4:74], **options), unit * alone, rtol=1e-5)


def test_the_default_window_grows_from_sixty_days_to_a_thousand():
    variance, returns, _ = (each[0] for each in market(1, 1010))
    found = hf.ValueAtRisk().evaluate(variance, returns=returns)
    assert found.days.tolist() == list(range(60, 1010))
    assert_array_equal(measures(found)[:, 40], point(variance[:100], returns[:100]))
    assert_array_equal(measures(found)[:, -1], point(variance[9:-1], returns[9:-1]))


@quiet
def test_the_same_days_give_the_same_bits_in_any_form():
    variance, returns = frames(4, 90)
    expected = point(variance.T.to_numpy().copy(), returns.T.to_numpy().copy())
    wider = returns.assign(Z=1.0).reindex(returns.index.union([pd.Timestamp("2020-01-01")]))
    assert_array_equal(point(variance[::-1], wider.iloc[:, ::-1]), expected)
    assert_array_equal(point(variance.unstack(), returns.stack()), expected)
    assert_array_equal(point(variance.assign(Z=np.nan), returns)[:, :4], expected)


@pytest.mark.parametrize("model", ["har", "heavy"])
def test_paths_follow_the_models_own_forecasts(model):
    variance, returns, _ = market(1, 200)
    dynamics = {"har": pooled_har, "heavy": pooled_heavy}[model]
    found = dynamics.filter_days(variance, returns, np.arange(1), True)
    moves, surprises = np.array([[-2.0], [0.5], [0]]), np.array([[3.0], [0.7], [1]])
    path = [np.ravel(each)[0] for each in dynamics.paths(found.params, found.states[0], moves, surprises)]
    v, r = variance[0], returns[0]
    if model == "har":
        level, forecasts = stats.gmean(v), []
        for move, surprise in zip(moves[:, 0], surprises[:, 0], strict=True):
            terms, *_, own_level = twin.har_rows(v, r)
            terms[-1, 1:4] += np.log(own_level / level)
            forecasts.append(level * np.exp(terms[-1] @ found.params))
            v, r = np.append(v, forecasts[-1] * surprise), np.append(r, np.sqrt(forecasts[-1]) * move)
    else:
        v = v / v.mean()
        for surprise in surprises[:2, 0]:
            v = np.append(v, twin.heavy_path(found.params[3:], v, 1)[-1] * surprise)
        forecasts = twin.heavy_path(found.params[:3], v, 1)[-3:]
    assert_allclose(path, np.array(forecasts) / forecasts[0])


@pytest.mark.parametrize("model", ["har", "heavy"])
def test_over_many_days_a_steady_variance_adds_up_and_a_high_one_falls_back(model):
    rng = np.random.default_rng(1)
    steady = 1e-4 * rng.lognormal(0, 0.02, (4, 3000))
    ten = point(steady, rng.normal(0, 0.01, steady.shape), horizon=10, model=model) / (0.01 * np.sqrt(10))
    # Over ten days any tail is nearly normal. The 200 paths in it give the quantile an error of 1.1%.
    assert_allclose(ten.mean(axis=1), [2.326, 2.665, 1], rtol=0.05)
    variance, returns, _ = market(20, 500)
    variance[0, -10:] *= 8
    variance[1, -10:] /= 8
    growth = point(variance, returns, horizon=20, model=model)[2] / point(variance, returns, model=model)[2]
    assert growth[0] < 0.9 * np.sqrt(20) < 1.1 * np.sqrt(20) < growth[1]


def test_a_pickle_names_only_public_classes_and_forecasts_the_same():
    variance, returns = frames(2, 80)
    fit = hf.ValueAtRisk(horizon=2).fit(variance, returns=returns)
    others = fit.forecast(rng=1), hf.ValueAtRisk().evaluate(variance, returns=returns)
    modules = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    again, *_ = Spy(io.BytesIO(pickle.dumps([fit, *others, hf.HEAVY().fit(variance, returns=returns)]))).load()
    assert {module for module in modules if "hfboot" in module} == {"hfboot"}
    pd.testing.assert_frame_equal(again.forecast(rng=1).to_pandas(), others[0].to_pandas())
    with pytest.raises(hf.InputError, match="later hfboot"):
        replace(fit, _format=2).forecast()


@pytest.mark.parametrize("level", [0.8, 0.9999])
def test_returns_that_never_vary_get_finite_intervals_at_the_furthest_levels(level):
    fit = hf.ValueAtRisk(level=level).fit(np.ones(70), returns=-np.ones(70))
    found = fit.forecast(rng=1).to_pandas().to_numpy()
    assert (np.isfinite(found) & (found > 0)).all()


@quiet
@pytest.mark.parametrize("model", [hf.ValueAtRisk(horizon=2), hf.ValueAtRisk(model="heavy"), hf.HEAVY(), hf.HAR()])
def test_a_fit_neither_changes_nor_keeps_the_callers_arrays(model):
    variance, returns, _ = (each.copy() for each in market(2, 80))
    given = np.array([variance, returns])
    fit = model.fit(variance, **{} if isinstance(model, hf.HAR) else {"returns": returns})
    before = fit.forecast(n_resamples=19, rng=1).to_pandas()
    assert_array_equal([variance, returns], given)
    variance[:] = returns[:] = np.nan
    pd.testing.assert_frame_equal(fit.forecast(n_resamples=19, rng=1).to_pandas(), before)


def test_bad_input_is_refused():
    variance, returns = frames(2, 70)
    model = hf.ValueAtRisk()
    v, r = variance["A"], returns["A"]
    for call, message in [
        (lambda: hf.ValueAtRisk(level=0.01), "level must"),
        (lambda: hf.ValueAtRisk(horizon=0), "horizon must"),
        (lambda: hf.ValueAtRisk(model="garch"), "model must"),
        (lambda: hf.ValueAtRisk(estimator="range"), "needs a profile"),
        (lambda: model.fit(v), "together with returns="),
        (lambda: model.fit(v[:19], returns=r), "19 of the 19 days .* at least 20"),
        (lambda: model.fit(v[:0], returns=r[:0]), "no days"),
        (lambda: model.fit(v, returns=100 * r), "square of their unit"),
        (lambda: model.fit(1e4 * v, returns=r), "square of their unit"),
        (lambda: model.fit(v, returns=50 * np.exp(r.cumsum())), "Pass log returns"),
        (lambda: model.fit(np.log(v), returns=r), "negative"),
        (lambda: model.fit(v, returns=0 * r), "nearly all zero"),
        (lambda: model.fit(v.to_numpy(), returns=r.to_numpy()[1:]), "a value of each"),
        (lambda: model.fit(v, returns=r.shift(500, "D")), "do not meet by date"),
        (lambda: model.fit(variance, returns=returns.add_prefix("x")), "do not meet by symbol"),
        (lambda: model.fit(variance.to_numpy(), returns=returns.to_numpy()), "assets x days"),
        (lambda: model.fit(v.where(np.arange(70) < 60), returns=r), "delisted"),
        (lambda: model.fit(v, returns=r).forecast(n_resamples=5), "at least 19"),
        (lambda: model.evaluate(v, returns=r, window=70), "leaves none"),
        (lambda: model.evaluate(v, returns=r, window=10), "at least 20"),
    ]:
        with pytest.raises(hf.InputError, match=message):
            call()


def test_the_sp_500(real_data):
    table = pd.read_csv(real_data / "market" / "oxfordman_spx_2000_2019.csv.gz", index_col="date", parse_dates=True)
    returns = np.log(table["close_price"]).diff()
    found = hf.ValueAtRisk(level=0.975).evaluate(table["rv5"][1:], returns=returns, window=1000)
    assert 0.02 < found.breach_rate < 0.03
    assert found.quantile_loss < 6.606e-4  # that of GJR-GARCH with skewed t
