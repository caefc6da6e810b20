"""What the morning page says, and what the command refuses."""

import re
import shutil
from html import unescape

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from morning_market import DATES, HOSTILE, LAST, ODD, SESSION, prices, show, store_in
from scipy import stats
from support import assert_rate

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from hfboot.cli import main
from hfboot.report._html import document

pytest.importorskip("deltalake")
from hfboot.store._morning.usual import Tally, prediction_intervals


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return store_in(tmp_path_factory)[0]


@pytest.fixture(scope="module")
def page(store):
    return show(store, store / "morning.html").read_text("utf-8")


def words(markup):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def cards(page):
    found = re.findall(r'<div class="card( care)?"><h2>(.*?)</h2>(.*?)</div>', page)
    return {words(title): "!" * bool(care) + words(text) for care, title, text in found}


def section(page, anchor):
    return words(re.search(f'<section id="{anchor}">(.*?)</section>', page)[1])


def small_page(tmp_path, frame, **options):
    with collecting_warnings():
        hf.Store(tmp_path / "store").update(frame, **SESSION | options)
    return show(tmp_path / "store", tmp_path / "page.html").read_text("utf-8")


def test_independent_normal_days_leave_their_interval_once_in_a_hundred():
    random = np.random.default_rng(1)
    values = random.normal(3, 0.2, (100_000, 21))
    distance = prediction_intervals(values, random.random(values.shape) < 0.85).distance[:, -1]
    distance = distance[~np.isnan(distance)]
    assert_rate(distance > 1, 0.005)
    assert_rate(distance < -1, 0.005)


def test_a_badly_measured_day_is_not_taken_for_a_change():
    errors = np.tile([*[0.1] * 20, 0.5], (20_000, 1))
    values = np.random.default_rng(1).normal(1, errors)
    is_whole = np.ones(values.shape, bool)
    assert np.mean(np.abs(prediction_intervals(values, is_whole).distance[:, -1]) > 1) > 0.5
    assert np.mean(np.abs(prediction_intervals(values, is_whole, errors).distance[:, -1]) > 1) < 0.01


@given(st.integers(0, 1000), st.integers(1, 30), st.floats(0, 0.4))
def test_an_interval_is_students_from_the_whole_days_before(seed, nights, broken):
    random = np.random.default_rng(seed)
    values = random.normal(size=nights)
    is_whole = random.random(nights) >= broken
    found = prediction_intervals(values[None], is_whole[None])
    days = values[:-1][-20:][is_whole[:-1][-20:]]
    expected = [np.nan, np.nan]
    if len(days) >= 15:
        expected = stats.t.interval(0.99, len(days) - 1, days.mean(), days.std(ddof=1) * np.sqrt(1 + 1 / len(days)))
    np.testing.assert_allclose(found.usual[0, -1] + np.array([-1, 1]) * found.reach[0, -1], expected)


def test_a_series_that_never_moved_does_not_leave_by_rounding():
    values = np.array([[*[1.0] * 20, 1 + 1e-15]])
    assert abs(prediction_intervals(values, values > 0).distance[0, -1]) < 1


def test_a_count_is_set_beside_the_shares_of_the_sixty_nights_before():
    is_hit = np.zeros((10, 70), bool)
    is_judged = np.ones((10, 70), bool)
    is_hit[:, 8] = True  # too long ago
    is_judged[:, 20] = False
    is_judged[2:, 30] = False
    is_hit[0, 30] = True  # one of two
    is_hit[:3, -1] = True
    tally = Tally.of(is_hit, is_judged)
    assert (tally.hits, tally.judged, len(tally.earlier), tally.as_many, tally.is_rare) == (3, 10, 59, 1, True)
    assert not Tally.of(is_hit[:, -5:], is_judged[:, -5:]).is_rare  # four nights show nothing to be rare
    assert not Tally.of(is_hit[:, :-1], is_judged[:, :-1]).is_rare


def test_the_page_finds_the_jumps(store, page):
    jumps = hf.Store(store).jumps(start=LAST)
    assert re.match(r"!\+0\.\d\d% at 14:40 for the typical symbol, and 19 of 19", cards(page)["Market-wide jumps"])
    count = jumps["symbol"][jumps["clear"]].nunique()
    assert cards(page)["Single jumps"].startswith(f"!{count} of 19 had a clear jump. {HOSTILE} +5.00%")
    shown = section(page, "single-jumps")
    assert f"{HOSTILE} +5.00% at 12:00 Clear JUMP +1.20% at 11:00 Clear" in shown
    assert "at 14:40 Clear, with the market" in shown


def test_the_breaches_are_the_stores_by_their_ratio(store, page):
    days = hf.Store(store).days(start=LAST).set_index("symbol")
    forecast = hf.Store(store).days("LOSS")["next_value_at_risk"].iloc[-2]
    loss = days["close_to_close"]["LOSS"]
    assert days["breach"].sum() >= 1 + len(ODD)
    assert f"{days['breach'].sum()} of {days['breach'].count()} lost more" in cards(page)["Value at risk"]
    assert f"Overnight LOSS {loss:+.2%} {forecast:.2%} {-loss / forecast:.2f}" in section(page, "value-at-risk")


def test_a_volatility_and_a_beta_leave_their_intervals(store, page):
    volatility = np.sqrt(252 * hf.Store(store).days("WILD")["variance"].to_numpy())
    logs = np.log(volatility[-21:-1])
    low, high = np.exp(stats.t.interval(0.99, 19, logs.mean(), logs.std(ddof=1) * np.sqrt(1.05)))
    row = f"WILD {volatility[-1]:.1%} ▲ {np.exp(logs.mean()):.1%} {low:.1%} to {high:.1%}"
    assert row in section(page, "volatility")
    assert "Chance alone gives 0.2. The 11 nights before" in cards(page)["Volatility"]
    assert re.search(r"Interval BETA -\d\.\d\d ▼", section(page, "beta"))
    assert " of 18 left" in cards(page)["Beta"]  # the market's own is not judged


def test_the_datas_faults_are_named(page):
    assert cards(page)["The data"].startswith("!2 symbols had a fault: missing (1), starts late (1).")
    assert re.search(r"Missing \(1\)\..* GONE Starts late \(1\)\..* LATE$", section(page, "the-data"))


def test_a_page_knows_nothing_of_later_nights(tmp_path_factory, tmp_path):
    store, before = store_in(tmp_path_factory)
    then = show(store, tmp_path / "then.html", "--version", before).read_text("utf-8")
    now = show(store, tmp_path / "now.html", "--date", DATES[-2].date()).read_text("utf-8")
    assert f"from version {before} of" in then
    assert then != now
    assert re.sub(r"from version \d+", "", then) == re.sub(r"from version \d+", "", now)


def test_the_first_night_says_what_it_cannot_know(store, tmp_path, capsys):
    found = cards(show(store, tmp_path / "first.html", "--date", DATES[0].date()).read_text("utf-8"))
    assert all(found[title].startswith("Not judged") for title in ("Value at risk", "Volatility", "Beta"))
    assert "no earlier night" in found["Single jumps"]
    assert found["The data"] == "No fault was found in 20 symbols."
    assert re.search(r"Monday, 2024-07-08\n.*Beta: +Not judged\n.*Wrote ", capsys.readouterr().out, re.DOTALL)


def test_a_store_of_variances_alone(tmp_path):
    page = small_page(tmp_path, prices().loc[LAST:, ["JUMP"]], questions="variance")
    assert list(cards(page)) == ["Volatility", "The data"]
    assert "made without jumps or value at risk or betas" in page


def test_with_no_market_the_median_symbol_is_drawn(tmp_path):
    frame = prices()[LAST:].dropna(axis=1)
    page = small_page(tmp_path, frame, questions="variance,jumps", calendar=None, hours="09:30-16:00")
    assert "median return at each time" in section(page, "market-wide-jumps")
    assert "at 14:40" in cards(page)["Market-wide jumps"]
    assert "a busy open can pass for a jump" in section(page, "single-jumps")


def test_a_lost_night_a_lost_market_a_dead_price_and_a_new_symbol(tmp_path):
    frame = prices()[["SPY", "S0", "S1", "S3"]]
    first = frame.loc["2024-07-08"].drop(columns="S3")
    later = frame.loc["2024-07-10"].drop(columns="SPY").assign(S0=100.0)
    page = small_page(tmp_path, pd.concat([first, later]), questions="variance,jumps", market="SPY")
    assert cards(page)["Market-wide jumps"].startswith("Not tested")
    assert cards(page)["Beta"] == "Not judged No symbol has one for this night."
    told = section(page, "the-data")
    assert "The market, SPY, has no prices" in told
    assert "lacks 1 trading day between 2024-07-08 and this one" in told
    assert "could not be used. S0" in told
    assert told.endswith("New (1). They had no prices the night before. S3")


def test_a_half_day_is_no_fall_in_volatility(store, tmp_path):
    shutil.copytree(store, tmp_path / "store")
    frame = prices().loc[str(DATES[-2].date())]
    frame.index += pd.Timedelta(days=2)
    with collecting_warnings():
        hf.Store(tmp_path / "store").update(frame[:15], partial=True, workers=1)
    found = cards(show(tmp_path / "store", tmp_path / "page.html").read_text("utf-8"))
    assert found["Volatility"].startswith("0 of 20")
    assert "ends early (20)" in found["The data"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--date", "2024-07-13"], "no night of 2024-07-13.* such as 2024-07-12 or 2024-07-15"),
        (["--date", "0001-01-01"], "such as 2024-07-08[.]"),
        (["--date", "9999-12-31"], f"such as {LAST}[.]"),
        (["--date", LAST, "--version", "0"], f"Version 0 of the store has no night of {LAST}"),
        (["--version", "99"], "no version 99"),
    ],
)
def test_a_night_that_is_not_there_is_refused(store, tmp_path, capsys, flags, said):
    assert main(["show", str(store), "--out", str(tmp_path / "page.html"), *flags]) == 1
    assert re.search(said, capsys.readouterr().err)
    assert not list(tmp_path.iterdir())


def test_bad_usage_and_no_store(tmp_path, capsys):
    arguments = ["show", str(tmp_path / "none"), "--out", str(tmp_path / "page.html")]
    assert main(arguments) == 1
    assert "There is no store" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
    with pytest.raises(SystemExit, match="2"):
        main([*arguments, "--date", "10/11/2025"])
    assert "Write it as in" in capsys.readouterr().err


def test_only_a_morning_page_is_overwritten(store, page, tmp_path, capsys):
    others = {"mine.html": "<p>Mine</p>", "report.html": document("A report", ""), "prices.csv": "time,price"}
    for name, text in others.items():
        (tmp_path / name).write_text(text, "utf-8")
        assert main(["show", str(store), "--out", str(tmp_path / name)]) == 1
        assert (tmp_path / name).read_text("utf-8") == text
    for out in (store / "days" / "page.html", tmp_path / "no" / "page.html"):
        assert main(["show", str(store), "--out", str(out)]) == 1
        assert not out.exists()
    assert capsys.readouterr().err.count("--out") == 5
    (tmp_path / "old.html").write_text(page.replace(LAST, "2001-01-01"), "utf-8")
    assert show(store, tmp_path / "old.html").read_text("utf-8") == page


def test_the_real_market_jumps_at_the_press_conference(real_data, tmp_path):
    path = real_data / "market" / "us_stocks_5min_2025_2026.parquet"
    page = small_page(tmp_path, path, start="2025-10-28", end="2025-10-29", stamp="start", questions="variance,jumps")
    assert re.match(r"!-\d\.\d\d% at 14:40", cards(page)["Market-wide jumps"])
