"""The tick rules within the loaders, the command and `analyze`."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from tick_samples import market, stored

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from hfboot.cli import main


def test_the_loaders_apply_the_rules(tmp_path):
    trades, quotes = market(days=2)
    rules = hf.TickRules(exchange="N", merge="volume")
    cleaned = rules.clean(trades, quotes).trades
    options = {"every": "10s", "hours": "09:30-16:00"}
    with collecting_warnings():
        expected = hf.load_panel(cleaned, **options)
        panel = hf.load_panel(trades, clean=rules, quotes=quotes, symbols=["B", "A"], **options)
        files = [stored(rows, tmp_path / name) for rows, name in ((trades, "t.csv"), (quotes, "q.csv"))]
        days = hf.load_days(files[0], symbol="B", clean=rules, quotes=files[1], **options)
        mids = hf.load_days(quotes, symbol="B", clean=hf.TickRules(), **options)
    assert list(panel.symbols) == ["B", "A"]
    for found in (panel["B"], days):
        assert_array_equal(np.concatenate(list(found)), np.concatenate(list(expected["B"])))
    assert len(mids) == 2


def test_the_command_and_analyze_count_what_was_removed(tmp_path, capsys):
    trades = market(days=2)[0]
    path = str(stored(trades, tmp_path / "t.csv"))
    common = ["--seed", "1", "--resamples", "39", "--workers", "1", "--questions", "variance", "--hours", "09:30-16:00"]
    out = tmp_path / "days.json"
    rules = ["--conditions", "@,F", "--clean", "--merge", "last"]
    main(["report", path, "--symbol", "A", *rules, "--out", str(out), *common])
    assert "60 with an irregular condition" in "".join(capsys.readouterr())
    assert '"merge": "last"' in out.read_text()
    main(["report", path, "--tick-rules", "--out", f"{tmp_path}/parts/", *common])
    assert len(list((tmp_path / "parts").glob("part-*"))) == 2
    with collecting_warnings():
        report = hf.analyze(trades, clean=hf.TickRules(), questions="variance", n_resamples=39, rng=1)
    assert "Rows: 12,000, of which these were left out: 120 with an irregular condition" in report.summary()


@pytest.mark.parametrize("kind", ["frame", "csv"])
def test_the_released_rules_point_to_these_only_where_conditions_matter(kind, tmp_path):
    trades = market(["A"])[0].iloc[:, 1:]
    source = trades if kind == "frame" else stored(trades, tmp_path / "t.csv")
    with pytest.warns(hf.ConditionWarning, match="irregular sale condition.* TickRules"):
        found = hf.clean_trades(source)
    assert_array_equal(found.prices, hf.clean_trades(trades["price"]).prices)
    with pytest.warns(hf.ConditionWarning):
        hf.load_days(source, clean=True, hours="09:30-16:00")
    harmless = trades.assign(price=trades["price"].where(trades["cond"] == "@", 1e4))
    hf.clean_trades(harmless if kind == "frame" else stored(harmless, tmp_path / "t.csv"))
