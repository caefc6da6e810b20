import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from catalogue import BOOTSTRAPPED, run
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import hfboot as hf

RETURNS = hf.simulate.heston(120, 78, jump_intensity=0.5, rng=1).returns
DAYS = hf.IntradayReturns(RETURNS, pd.bdate_range("2018-01-02", periods=120))
PANEL = hf.Panel({"<b>A": DAYS, "$B^$": hf.IntradayReturns(RETURNS + RETURNS[::-1], DAYS.dates)})
VARIANCE = hf.measures.realized_variance(DAYS)
ONE_OF_EACH = list({type(procedure): procedure for procedure in BOOTSTRAPPED}.values())
RESULTS = {
    **{f"{type(each).__name__} {span}": lambda each=each, days=days: run(each, days)
       for each in ONE_OF_EACH for span, days in (("of a day", RETURNS[0]), ("of days", DAYS))},
    "panel of tests": lambda: hf.JumpScan().run(PANEL),
    "panel of intervals": lambda: hf.VarianceInterval().run(PANEL),
    "spot": lambda: hf.SpotVolatility().run(DAYS[:3], n_resamples=99),
    "spillover": lambda: hf.SpilloverTest().run(VARIANCE, VARIANCE[::-1], n_resamples=19, keep_replicates=True),
    "jump beta": lambda: hf.JumpBeta().run(PANEL, "<b>A", n_resamples=99),
    "fit": lambda: hf.HAR(log=True).fit(VARIANCE),
    "forecast": lambda: hf.HAR(log=True).fit(VARIANCE).forecast(),
    "evaluation": lambda: hf.HAR(log=True).evaluate(VARIANCE, window=90),
}  # fmt: skip


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@pytest.mark.parametrize("name", RESULTS)
def test_every_result_shows_itself(name):
    result = RESULTS[name]()
    assert result.summary().startswith(repr(result))
    assert repr(result.summary()) == pickle.loads(pickle.dumps(result.summary()))
    assert "<table" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    ax = Figure().subplots()
    assert result.plot(ax=ax) is ax
    assert ax.has_data()
    ax.figure.draw_without_rendering()


@pytest.mark.parametrize("name", ["JumpTest of days", "LocalCDF of a day", "panel of intervals", "fit", "forecast"])
def test_the_polars_frame_is_the_pandas_one(name):
    polars = pytest.importorskip("polars")
    table, frame = (result := RESULTS[name]()).to_pandas(), result.to_polars()
    assert frame.columns == [*filter(None, table.index.names), *table.columns]
    for column in table:
        assert frame[column].to_list() == table[column].tolist()
    assert frame.schema.get("date", polars.Date) == polars.Date


def test_a_plot_shows_the_results_numbers():
    result = hf.VarianceInterval().run(DAYS, rng=1)
    assert_array_equal(result.plot(ax=Figure().subplots()).lines[0].get_ydata(), result.estimate)
    assert result.plot("2018-02-05", ax=Figure().subplots()).lines[0].get_xdata() == result.estimate[24]
    annual = hf.plots.daily_variance(result, days_a_year=252, ax=Figure().subplots())
    assert_allclose(annual.lines[0].get_ydata(), 100 * np.sqrt(252 * result.estimate))
    assert f"{np.median(result.estimate):.4g}" in result.summary().split("\nestimate")[1].split("\n")[0]


@pytest.mark.parametrize(
    "key",
    [
        "2018-02-05",
        "2018-02-05 14:00",
        datetime.date(2018, 2, 5),
        np.datetime64("2018-02-05T23:00"),
        pd.Timestamp("2018-02-05"),
        pd.Timestamp("2018-02-05 23:00", tz="America/New_York"),
    ],
)
def test_a_day_by_its_date(key):
    assert_array_equal(DAYS[key], RETURNS[24])


@pytest.mark.parametrize(
    ("key", "positions"),
    [
        ("2018-02", slice(22, 42)),
        ("2018", slice(None)),
        (slice("2018-02-03", "2018-02-09"), slice(24, 29)),
        (slice(None, pd.Timestamp("2018-01-04")), slice(3)),
        (slice("2018-06", None, 2), slice(108, None, 2)),
        (["2018-02-05", "2018-01-02"], [24, 0]),
        (pd.DatetimeIndex(["2018-01-03"]), [1]),
        ("2019", slice(0)),
    ],
)
def test_days_by_their_dates(key, positions):
    assert_array_equal(DAYS[key].dates, DAYS.dates[positions])


def test_a_date_that_cannot_be_picked():
    with pytest.raises(KeyError, match="no day 2018-02-04. The nearest is 2018-02-05"):
        DAYS["2018-02-04"]
    for text in ("5 February", "20180205", ""):
        with pytest.raises(hf.InputError, match="not a date"):
            DAYS[text]
    with pytest.raises(hf.InputError, match="dates at both ends"):
        DAYS[3:"2018-02-05"]
    with pytest.raises(hf.InputError, match="no dates"):
        hf.IntradayReturns(RETURNS)["2018-02-05"]


def test_the_table_of_measures_keeps_dates_and_warns_once():
    table = hf.measures.table(DAYS)
    assert_array_equal(table.index, DAYS.dates)
    for name in table.columns[1:]:
        assert_array_equal(table[name], getattr(hf.measures, name)(DAYS))
    pd.testing.assert_frame_equal(hf.measures.table(PANEL).loc["<b>A"], table)
    with pytest.warns(hf.HfbootWarning, match="1 of 2 days") as caught:
        broken = hf.measures.table([RETURNS[0], RETURNS[1] * np.nan])
    assert (len(caught), broken["realized_variance"].isna().tolist()) == (1, [False, True])
