"""The compiled rules and the match, against their twins."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import ticks as twin
from tick_samples import RAW, at, frame, seeded, seeds, walk

import hfboot as hf
from hfboot._base.errors import collecting_warnings


@seeded
@given(seeds, st.integers(1, 300), st.sampled_from(["median", "volume", "last"]), st.sampled_from([1, 50]))
def test_merged_stamps(seed, count, how, crowding):
    random = np.random.default_rng(seed)
    stamps, cents = walk(random, count)
    stamps //= crowding
    sizes = random.integers(1, 9, count)
    rules = hf.TickRules(merge=how, outliers=False)
    found = rules.clean(pd.DataFrame({"price": cents / 100, "size": sizes}, at(stamps))).trades
    assert_allclose(found * [100, 1], twin.merged(stamps, cents, sizes, how), rtol=1e-13)
    assert found.index.equals(at(np.unique(stamps)))


@seeded
@given(seeds, st.integers(1, 400), st.sampled_from([1, 1e-2, 1e-9]))
def test_outliers_in_any_unit(seed, count, unit):
    cents = walk(np.random.default_rng(seed), count)[1]
    found = hf.TickRules().clean(frame(price=cents * unit)).trades
    assert found.index.equals(at(np.flatnonzero(~twin.outliers(cents))))


def test_a_bad_print_goes_and_a_jump_stays():
    prices = 100 + np.resize([0, 0.01], 300) + 5 * (np.arange(300) >= 200)
    prices[[50, 51, 120]] = 101, 101, 1e300
    found = hf.TickRules().clean(frame(price=prices)).trades
    assert found.index.equals(at(np.delete(np.arange(300), [50, 51, 120])))


@seeded
@given(seeds, st.sampled_from(["both sides", "one side", "stale"]))
def test_the_best_bid_and_offer(seed, feed):
    random = np.random.default_rng(seed)
    count = 400
    mid = 1000 + (random.integers(-9, 10, count).cumsum() if feed == "stale" else 0)
    prices = mid + random.integers(1, 5, (2, count)) * [[-1], [1]]
    if feed == "one side":
        prices[random.integers(2, size=count), np.arange(count)] = 0
    prices = prices * random.choice([1, 0, np.nan], prices.shape, p=[0.9, 0.05, 0.05])
    names = ["ex", "bid", "ask", "bid_size", "ask_size"]
    columns = [random.choice(list("NPQZ"), count), *prices, *random.integers(1, 9, (2, count))]
    with collecting_warnings() as said:
        found = RAW.clean(quotes=frame(**dict(zip(names, columns, strict=True)))).quotes
    assert any("often cross" in str(each) for each in said) == (feed == "stale")
    best = twin.best_quotes(zip(*columns, strict=True), feed != "one side", crossing_expires=feed == "stale")
    assert_array_equal(found, [row for row in best if row and row[0] <= row[1]])


@seeded
@given(seeds, st.integers(2, 200), st.integers(0, 3), st.sampled_from([np.float64, np.float32]))
def test_the_match_and_the_trades_outside_the_quotes(seed, count, delay, kind):
    random = np.random.default_rng(seed)
    quote_stamps = np.sort(random.integers(3, 2 * count, size=count))
    bids = 15_800 + random.integers(-1, 2, count).cumsum()
    asks = bids + random.choice([2, 4], count)
    stamps = np.sort(random.integers(2 * count, size=count))
    cents = bids[twin.prevailing(stamps, quote_stamps)] + random.choice([-9, 0, 1, 1, 2, 2, 4, 9], count)
    trades = pd.DataFrame({"price": (cents / 100).astype(kind)}, at(stamps))
    quotes = pd.DataFrame({"bid": bids / 100, "ask": asks / 100}, at(quote_stamps)).astype(kind)

    places = twin.prevailing(stamps, quote_stamps, delay)
    matched = hf.match_quotes(trades, quotes, delay=f"{delay}s")
    assert_array_equal(matched["ask"], np.where(places < 0, np.nan, quotes["ask"].to_numpy()[places]))
    mids = np.where(places < 0, np.nan, (bids + asks)[places] / 2)
    assert_array_equal(matched["direction"], twin.directions(cents, mids))

    with collecting_warnings():
        cleaned = hf.TickRules(merge=None, merge_quotes=None).clean(trades, quotes)
    kept = ~twin.outliers(bids + asks)
    is_outside = twin.outside(cents, twin.prevailing(stamps, quote_stamps[kept]), bids[kept], asks[kept])
    assert cleaned.removed["trades", "a spread outside the quotes"].item() == is_outside.sum()
