import numpy as np
import pandas as pd
import pytest
from forecast.risky import frames, market
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose
from scipy import stats
from support import assert_rate

import hfboot as hf
from hfboot._forecast import scores
from hfboot._forecast.backtests import _difference
from hfboot._forecast.resampling import date_counts

VARIANCE, RETURNS = frames(4, 260)


@pytest.fixture(scope="module")
def record():
    return hf.ValueAtRisk(level=0.9).evaluate(VARIANCE, returns=RETURNS)


def test_the_scores_follow_their_formulas(record):
    table = record.to_pandas().loc["B"]
    r, v, e, hit = (table[name].to_numpy() for name in ("return", "value_at_risk", "expected_shortfall", "breach"))
    assert table.index.equals(RETURNS.index[60:])
    assert_allclose(r, RETURNS["B"][60:])
    kupiec = stats.power_divergence([hit.sum(), 200 - hit.sum()], [20, 180], lambda_="log-likelihood")
    runs = stats.chi2_contingency(pd.crosstab(hit[:-1], hit[1:]), correction=False, lambda_="log-likelihood")
    expected = {
        "n": 200,
        "breaches": np.sum(r < -v),
        "breach_rate": hit.mean(),
        "kupiec_pvalue": kupiec.pvalue,
        "christoffersen_pvalue": runs.pvalue,
        "quantile_loss": np.mean(np.where(hit, 0.9 * (-v - r), 0.1 * (r + v))),
        "fz_loss": np.mean(hit * (-v - r) / (0.1 * e) + v / e + np.log(e) - 1),
    }
    assert record["B"].pooled == pytest.approx(expected)
    assert [getattr(record, name)[1] for name in expected] == pytest.approx(list(expected.values()))
    assert record.pooled["quantile_loss"] == pytest.approx(record.quantile_loss.mean())
    assert "800 forecasts of 4 asset" in repr(record)


def test_the_true_risk_has_the_least_losses():
    returns = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    quantile, shortfall = 1.960, 2.338
    nearby = [(a * quantile, b * shortfall) for a in (1, 0.95, 1.05) for b in (1, 0.95, 1.05)]
    assert np.argmin([scores.fz_loss(returns, *each, 0.025).mean() for each in nearby]) == 0
    assert np.argmin([scores.quantile_loss(returns, each[0], 0.025).mean() for each in nearby]) == 0


def test_no_breach_and_no_forecast():
    breaches = np.array([[0.0] * 100, [np.nan] * 100])
    assert_allclose(scores.kupiec(breaches, 0.01, 1), [stats.chi2.sf(-200 * np.log(0.99), 1), np.nan])
    assert_allclose(scores.christoffersen(breaches, 1), [1, np.nan])


def test_pooled_tests_allow_for_assets_that_breach_together():
    rng = np.random.default_rng(1)
    pvalues = []
    for _ in range(400):
        shocks = (rng.standard_normal(500) + rng.standard_normal((20, 500))) / np.sqrt(2)
        breaches = 1.0 * (shocks < stats.norm.ppf(0.05))
        pvalues.append([scores.kupiec(breaches, 0.05, None), scores.christoffersen(breaches, None)])
    rates, runs = np.transpose(pvalues) < 0.05
    assert_rate(rates, 0.05)
    assert runs.mean() < 0.05
    assert scores.kupiec(breaches, 0.02, None) < 0.01
    assert scores.christoffersen(breaches.repeat(2, axis=1), None) < 0.01


def test_overlapping_periods_are_not_taken_for_runs():
    variance, returns, _ = (each[0] for each in market(1, 260))
    found = hf.ValueAtRisk(level=0.8, horizon=5).evaluate(variance, returns=returns, rng=1)
    breaches = scores.breaches_of(found.returns, found.value_at_risk)[None]
    assert scores.christoffersen(breaches, None) < 1e-3
    assert found.christoffersen_pvalue == scores.christoffersen(breaches[:, ::5], None)


def test_the_comparison_holds_its_level():
    rng = np.random.default_rng(1)
    weights = date_counts(300, 199, rng)
    assert (weights.sum(axis=1) == 300).all()
    noise = rng.standard_normal((1000, 301))
    found = pd.DataFrame(_difference(gaps, np.ones(300), weights, 0.9) for gaps in noise[:, 1:] + 0.3 * noise[:, :-1])
    assert_rate(found["pvalue"] <= 0.1, 0.1)
    assert ((found["pvalue"] <= 0.1) == (found["low"] * found["high"] > 0)).all()


def test_copies_of_an_asset_add_no_evidence(record):
    one = record["A"]
    copies = {name: np.tile(getattr(one, name), (4, 1)) for name in ("returns", "value_at_risk", "expected_shortfall")}
    many = hf.RiskEvaluation(**vars(record) | copies)
    assert_allclose(many.compare(1.1 * many.value_at_risk, rng=1), one.compare(1.1 * one.value_at_risk, rng=1))


def test_another_model_meets_by_label_in_any_form(record):
    table = record.to_pandas()
    worse = 2 * table[["value_at_risk", "expected_shortfall"]]
    found = record.compare(worse, rng=1)
    assert found.index.tolist() == ["quantile_loss", "fz_loss", "breach_rate"]
    assert_allclose(found["own"], [record.pooled[name] for name in found.index])
    assert_allclose(found["difference"], found["own"] - found["other"])
    assert (found["high"][:2] < 0).all()
    assert (found["pvalue"] == 0.001).all()
    wide = [worse[name].unstack("symbol").iloc[::-1, ::-1] for name in worse]
    for other in ([worse[::-1]], wide, [2 * record.value_at_risk, 2 * record.expected_shortfall]):
        pd.testing.assert_frame_equal(record.compare(*other, rng=1), found)
    assert record.compare(worse["value_at_risk"]).index.tolist() == ["quantile_loss", "breach_rate"]
    assert (record.compare(record)["pvalue"] == 1).all()
    with pytest.warns(hf.PartialDataWarning, match="lacks 200 of the 800"):
        assert record.compare(worse.drop("A"))["own"].iloc[0] == pytest.approx(record.quantile_loss[1:].mean())
    for other, message in [
        (-worse, "must be positive"),
        (wide[0][:10], "share 10 dates"),
        (record.value_at_risk[:, 1:], "assets x days"),
        (hf.ValueAtRisk().evaluate(VARIANCE, returns=RETURNS, window=250), "level or horizon"),
    ]:
        with pytest.raises(hf.InputError, match=message):
            record.compare(other)


def test_plots(record):
    *_, line, marks = record["A"].plot().lines
    assert_allclose(line.get_ydata(), -record.value_at_risk[0])
    assert len(marks.get_ydata()) == record.breaches[0]
    shares = [segment[1, 1] for segment in record.plot().collections[0].get_segments()]
    assert np.mean(shares) == pytest.approx(record.pooled["breach_rate"])
    fit = hf.ValueAtRisk().fit(VARIANCE, returns=RETURNS)
    tomorrow = fit.forecast(n_resamples=19)
    assert_allclose(tomorrow.plot().lines[0].get_xdata(), np.sort(tomorrow.value_at_risk)[::-1])
    assert tomorrow["A"].plot().lines[0].get_xdata()[2] == tomorrow.volatility[0]
    assert_allclose(fit.plot().lines[0].get_xdata(), fit.params)
    plt.close("all")
