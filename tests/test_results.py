import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import gaussian_days

import hfboot as hf

DATES = pd.date_range("2024-07-01", periods=3, name="date")


@pytest.mark.parametrize(
    "dated", [lambda days: hf.IntradayReturns(days, DATES), lambda days: pd.DataFrame(days, DATES)]
)
def test_to_pandas_has_a_row_a_date(dated):
    result = hf.JumpTest().run(dated(gaussian_days(3, 78)), rng=1)
    table = result.to_pandas()
    assert list(table.index) == list(DATES)
    assert table["pvalue"].tolist() == result.pvalue.tolist()
    assert table["n"].tolist() == [78] * 3


def test_repr_states_the_null_or_the_estimand():
    day = gaussian_days(78)
    assert "Null: the price did not jump" in repr(hf.JumpTest().run(day, rng=5))
    assert "seed 5" in repr(hf.JumpTest().run([day, day], rng=5))
    assert "99% interval for the variance, jumps included" in repr(hf.VarianceInterval(confidence_level=0.99).run(day))


def test_reject_includes_the_level():
    result = hf.JumpTest().run(np.append(gaussian_days(77), 1.0), n_resamples=19, rng=1)
    assert (result.pvalue, result.reject(), result.reject(0.049)) == (0.05, True, False)
    with pytest.raises(hf.InputError, match="level must"):
        result.reject(5)


def test_intraday_returns_are_indexed_by_position():
    days = hf.IntradayReturns([[1, 2], [], [3, 4, 5]], DATES)
    assert [day.tolist() for day in days[[2, 0]]] == [[3, 4, 5], [1, 2]]
    assert days[days.lengths > 0].dates.tolist() == [DATES[0].date(), DATES[2].date()]
    assert days[-1].tolist() == [3, 4, 5]
    with pytest.raises(IndexError, match="no day 3"):
        days[3]
    with pytest.raises(hf.InputError, match="one distinct date"):
        hf.IntradayReturns([[1], [2]], ["2024-07-01"] * 2)


def test_adjusted_pvalues_are_benjamini_and_hochbergs():
    days = hf.simulate.two_factor(200, 78, jump_intensity=0.5, rng=1).returns
    days[7] = 0
    with pytest.warns(hf.HfbootWarning, match="unusable"):
        result = hf.JumpTest().run(days, rng=1)
    adjusted = result.adjusted_pvalue()
    assert np.isnan(adjusted[7])
    assert np.delete(adjusted, 7) == pytest.approx(stats.false_discovery_control(np.delete(result.pvalue, 7)))
    assert 0 < result.reject(0.1, fdr=True).sum() == np.sum(adjusted <= 0.1)


def test_too_few_replicates_for_any_day_to_pass():
    days = gaussian_days(100, 78)
    days[0, 9] = 1
    with pytest.warns(hf.HfbootWarning, match="at least 1,999 resamples"):
        assert not hf.JumpTest().run(days, rng=1).reject(fdr=True).any()
    assert hf.JumpTest().run(days, n_resamples=1999, rng=1).reject(fdr=True)[0]
