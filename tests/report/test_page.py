"""What the summary and the pages say, and the command's help and errors."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import gaussian_days

import hfboot as hf
from hfboot import cli
from hfboot.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(returns, name="prices.csv", dates=None):
    dates = pd.bdate_range("2024-01-02", periods=len(returns)) if dates is None else dates
    times = dates.to_numpy()[:, None] + (570 + np.arange(returns.shape[1] + 1)) * np.timedelta64(1, "m")
    prices = np.exp(np.pad(returns, [(0, 0), (1, 0)]).cumsum())
    pd.Series(prices, pd.Index(times.ravel(), name="time"), name="close").to_csv(name)


def page_text():
    assert main(["report", "prices.csv", "--every", "1min", "--seed", "1", "--out", "page.html"]) == 0
    return re.sub("<[^>]+>", "", Path("page.html").read_text("utf-8"))


@pytest.mark.parametrize(
    ("n", "frictions", "verdict", "said"),
    [
        (390, {}, "no fault", "tests as not a diffusion on"),
        (78, {}, "no fault", "no power at 78 returns"),
        (390, {"tick": 0.6}, r"Tick \(take care\): [56].* basis points, or 5\d%", "no power on so coarse a tick"),
        (390, {"stale": 0.2}, r"Stale prices \(take care\): at most about (19|20)\.", "tests as not a diffusion on"),
        (
            390,
            {"noise": 0.5},
            r"Sampling step \(take care\).*noisy at 1min, and (5|10)min would avoid that",
            "by the kernel",
        ),
    ],
)
def test_the_page_judges_the_data_and_the_tests_power(n, frictions, verdict, said):
    write(hf.simulate.with_frictions(gaussian_days(15, n), **frictions, rng=1))
    text = page_text()
    assert re.search(verdict, text)
    assert said in text
    assert ("tests as" in text) != ("no power" in text)


def test_three_days_with_a_gap_get_a_page_that_a_rerun_repeats():
    write(gaussian_days(3, 78), dates=pd.DatetimeIndex(["2024-01-02", "2024-01-03", "2024-02-01"]))
    assert "20 in a row after 2024-01-03" in page_text()
    first = Path("page.html").read_bytes()
    assert "too few days to judge the noise" in page_text()
    assert Path("page.html").read_bytes() == first


def test_the_overview_covers_kept_parts_and_replaces_no_other_file(capsys):
    Path("in").mkdir()
    for name in "ab":
        write(gaussian_days(5, 78), f"in/{name}.csv")
    command, overview = ["report", "in", "--out", "out/"], Path("out-overview.html")
    assert main(command) == 0
    first = overview.read_text("utf-8")
    assert main(command) == 0
    assert overview.read_text("utf-8") == first
    assert ">b.csv</a>" in first
    assert len(pd.read_parquet("out")) == 10
    overview.write_text("mine")
    assert main(command) == 0
    assert overview.read_text() == "mine"
    assert "No overview was written" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "flags", "said"),
    [
        ("report", "--resamples 9", "needs --resamples of at least 19"),
        ("report", "--every 5", "error: --every must"),
        ("report", "--every 2d", "error: --every is 2d"),
        ("report", "--file-tz Mars", "error: --file-tz must"),
        ("report", "--workers 0", "error: --workers must"),
        ("report", "--calendar XNYS --hours 09:30-16:00", "Pass --hours or --calendar"),
        ("report", "--hours 01:00-02:00", "Check --tz."),
        ("spillover prices.csv", "--window 0", "error: --window must"),
        ("spillover prices.csv", "--b-hours 3", "error: --b-hours must"),
    ],
)
def test_errors_name_flags(command, flags, said, capsys):
    write(gaussian_days(2, 78))
    assert main([*command.split(), "prices.csv", *flags.split()]) == 1
    assert said in capsys.readouterr().err


@pytest.mark.parametrize("command", [[], ["report"], ["spillover"], ["demo"]])
def test_the_help_has_examples_that_parse(command, capsys):
    with pytest.raises(SystemExit):
        main([*command, "--help"])
    examples = re.findall(r"^ +hfboot (?!.*--help)(.*)", capsys.readouterr().out.replace("\\\n", ""), re.MULTILINE)
    assert [cli._parser().parse_args(shlex.split(example)) for example in examples]


@pytest.mark.parametrize(("index", "verdict"), [(1.5, "which is below"), (2, "which is not below")])
def test_short_days_are_judged_together(index, verdict):
    write(1e-4 * hf.simulate.stable(index, (250, 78), rng=1))
    text = page_text()
    low, high = map(float, re.search(r"activity index is .*? \((.*?) to (.*?)\)", text).groups())
    assert abs((low + high) / 2 - index) < high - low
    assert verdict in text


def test_the_forecasts_come_first_and_each_clear_jump_is_marked():
    returns = gaussian_days(30, 78)
    returns[[3, 9, 20, 27], 40] = 30 * returns.std()
    write(returns)
    text = page_text()
    assert text.index("Tomorrow&#x27;s risk") < text.index("Tomorrow&#x27;s volatility") < text.index("Past volatility")
    marked = Path("page.html").read_text("utf-8").count('class="remark clear"')
    assert marked >= 4  # false discovery control lets a few more through
    assert f"Jumps{marked} clear" in text
    assert "(s)" not in text
