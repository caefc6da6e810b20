"""The tick rules and the match on real ticks, against the R package highfrequency and a plain filter."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hfboot as hf


def test_the_clean_trades_and_their_liquidity_are_those_of_highfrequency(real_data):
    folder = real_data / "highfrequency"
    rules = hf.TickRules(conditions=["", "F", "I", "FI"], exchange="N", merge_quotes="median")
    cleaned = rules.clean(folder / "trades_raw.csv.gz", folder / "quotes_raw.csv.gz")
    trades, expected = (
        pd.read_csv(folder / name, index_col="DT", parse_dates=True)
        for name in ("trades_clean.csv.gz", "expected_liquidity.csv")
    )
    assert_array_equal(cleaned.trades.index, trades.index)
    assert_allclose(cleaned.trades[["price", "size"]], trades[["PRICE", "SIZE"]], rtol=1e-14)

    matched = hf.match_quotes(cleaned.trades, cleaned.quotes)
    assert_allclose(matched[["bid", "ask"]][:600], expected[["BID", "OFR"]], rtol=1e-12)
    # The package misses ties, since it compares floats exactly.
    is_other = matched["direction"].to_numpy()[:600] != expected["direction"].to_numpy()
    assert (np.flatnonzero(is_other) + 1).tolist() == [119, 152, 476]

    # The package's own sides, and its sizes, which add up all the quotes of a stamp.
    own = hf.match_quotes(expected[["PRICE", "SIZE"]], expected[["BID", "OFR", "BIDSIZ", "OFRSIZ"]])
    assert_array_equal(own["direction"], matched["direction"][:600])
    own["direction"] = expected["direction"].to_numpy()
    assert_allclose((own["ask_size"] / own["bid_size"]) ** own["direction"], expected["depthImbalanceRatio"].abs())
    with pytest.warns(hf.TickWarning, match="too short"):
        found = hf.measures.liquidity(own, horizon=300, rng=1).iloc[0]
    means = [expected["effectiveSpread"].mean(), *expected[["realizedSpread", "priceImpact"]][:300].mean()]
    assert_allclose(found[["effective_spread", "realized_spread", "price_impact"]], means, rtol=1e-8)


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@pytest.mark.parametrize("symbol", ["SPY", "BAC"])
def test_no_more_jumps_than_a_plain_filter_leaves(real_data, symbol):
    path = real_data / "market" / "us_trades_2013-10-07_11.parquet"
    raw = pd.read_parquet(path, filters=[("symbol", "==", symbol)]).set_index("timestamp")
    regular = sum(1 << bit for bit in (0, 5, 6, 7, 29, 31))
    plain = raw["price"][
        raw["condition"].isin([code for code in raw["condition"].unique() if not int(code, 16) & ~regular])
    ]

    def count_jumps(prices):
        return len(hf.JumpScan().run(hf.intraday_returns(prices, "1s", hours="09:30-16:00"), rng=1).jumps())

    assert count_jumps(hf.TickRules().clean(raw).trades["price"]) <= count_jumps(plain)
