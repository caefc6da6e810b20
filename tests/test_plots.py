import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from plain_prices import plain_prices

import hfboot as hf

PRICES = plain_prices()[: 79 * 70]
DAYS = hf.intraday_returns(PRICES)
JUMPS = hf.JumpTest().run(DAYS, rng=1, keep_replicates=True)


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.draw_without_rendering()


def heights(ax, line):
    return np.asarray(ax.lines[line].get_ydata())


def test_daily_variance_marks_the_jump_days(ax):
    variance = hf.VarianceInterval().run(DAYS, rng=1)
    assert hf.plots.daily_variance(variance, JUMPS, ax=ax) is ax
    assert_allclose(heights(ax, 1), variance.estimate[JUMPS.reject()])


@pytest.mark.parametrize("returns", [DAYS, np.array(list(DAYS))])
def test_a_days_path_marks_its_jump(ax, returns):
    hf.plots.day_path(returns, 3, jump_index=JUMPS.jump_index[3], ax=ax)
    assert np.diff(heights(ax, 1)) == pytest.approx(JUMPS.jump_return[3])


def test_replicates_and_the_statistic(ax):
    hf.plots.replicates(JUMPS, 3, ax=ax)
    assert (sum(bar.get_height() for bar in ax.patches), ax.lines[0].get_xdata()[0]) == (999, JUMPS.statistic[3])
    with pytest.raises(hf.InputError, match="many days"):
        hf.plots.replicates(JUMPS, ax=ax)
    with pytest.raises(hf.InputError, match="keep_replicates"):
        hf.plots.replicates(hf.JumpTest().run(DAYS[0]), ax=ax)


def test_local_cdf(ax):
    result = hf.LocalCDF().run(DAYS[0], rng=1)
    assert_allclose(heights(hf.plots.local_cdf(result, ax=ax), 0), result.cdf - result.bias)


def test_periodicity(ax):
    fitted = hf.Periodicity.fit(DAYS)
    assert_allclose(heights(hf.plots.periodicity(fitted, ax=ax), 1), fitted.factors)


def test_the_signature_starts_at_the_datas_own_step(ax):
    assert heights(hf.plots.signature(PRICES, ax=ax), 0)[0] == pytest.approx(hf.measures.realized_variance(DAYS).mean())
