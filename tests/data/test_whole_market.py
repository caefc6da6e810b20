"""A market is sampled all at once, and each asset gets what it gets alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import bars as twin
from vendor_bars import NEW_YORK, PRICES, vendor_bars

import hfboot as hf
from hfboot._days.intraday import days_in
from hfboot.data.bars import _rows
from hfboot.data.bars.runs import spans_of

SESSION = hf.Session(hours="09:30-16:00", tz=NEW_YORK, calendar="XNYS", stamp="start")
TIMES = st.lists(st.integers(-50, 400), min_size=1, max_size=150).map(sorted)


@given(assets=st.lists(TIMES, min_size=1, max_size=4), bells=st.lists(st.integers(-60, 410), min_size=2, max_size=12))
def test_spans_match_their_twin(assets, bells):
    assets = [np.unique(each) for each in assets]
    stamps = np.concatenate(assets)
    offsets = np.cumsum([0, *map(len, assets)])
    bells = np.unique(bells)
    for opens, closes in ((bells[:-1], bells[1:]), (bells[:-1:2], bells[1::2])):
        found = np.transpose(spans_of(stamps, offsets, opens, closes)).tolist()
        assert found == twin.spans(stamps, offsets, opens, closes)


@given(gaps=st.lists(st.sampled_from([2, 4, 6, 7]), min_size=1, max_size=9), start=st.integers(-(10**15), 10**15))
def test_gaps_match_their_twin(gaps, start):
    stamps = start + 10**13 * np.cumsum([0, *gaps])
    common, counts = np.empty((2, 1), np.int64)
    _rows.common_gaps(stamps, edges=np.array([0, len(stamps)]), common=common, counts=counts)
    assert (common[0], counts[0]) == twin.common_gap(stamps)


def test_bad_prices_match_their_twin():
    random = np.random.default_rng(1)
    bars = vendor_bars(200)[PRICES]
    for columns in (["open"], ["close"], PRICES):
        rows = random.random(len(bars)) < 0.007
        bars.loc[rows, columns] *= np.exp(random.normal(0, 0.03, (rows.sum(), 1)))
    marks = np.zeros(len(bars), np.int8)
    prices = {f"{name}s": bars[name].to_numpy(copy=True) for name in PRICES}
    has_next = (np.arange(len(bars)) % 78 < 77).astype(np.uint8)
    _rows.find_bad_prices(**prices, has_next=has_next, edges=np.arange(201) * 78, out=marks)
    expected = np.hstack([twin.bad_prices(day) for _, day in bars.groupby(bars.index.date)])
    assert expected.sum(axis=1).min() > 20
    assert_array_equal([marks & bit > 0 for bit in (1, 2, 4)], expected)


def test_thin_minutes_match_their_twin():
    bars = vendor_bars(5, step="1min")
    is_on_the_grid = bars.index.minute % 5 == 0
    bars = bars[(np.random.default_rng(1).random(len(bars)) < 0.5) | is_on_the_grid]
    rules = {"open": "first", "close": "last"}
    expected = twin.days_from_bars(bars.resample("5min").agg(rules).dropna())
    assert_allclose(list(hf.load_days(bars, session=SESSION)), list(expected.values()), atol=1e-13)


def scaled(bars, rows, factor, columns=PRICES):
    bars = bars.copy()
    bars.iloc[rows, bars.columns.get_indexer(columns)] *= factor
    return bars


def filled(bars):
    full = bars.asfreq("5min")
    return full.fillna(dict.fromkeys(PRICES, full["close"].ffill()) | {"volume": 0})


FAULTS = {
    "none": lambda bars: bars,
    "thin": lambda bars: bars.sample(frac=0.2, random_state=1).sort_index(),
    "late listing": lambda bars: bars[len(bars) // 2 :],
    "halt": lambda bars: bars.drop(bars.index[20:45]),
    "bad close": lambda bars: scaled(bars, [30], 1.2, ["close"]),
    "bad last close": lambda bars: scaled(bars, [-1], 1.6, ["close"]),
    "split": lambda bars: scaled(bars, bars.index.day != bars.index.day[0], 0.5),
    "adjusted closes": lambda bars: scaled(bars, slice(None), 0.9, ["close"]),
    "sent twice": lambda bars: pd.concat([scaled(bars[:9], slice(None), 1.01), bars]),
    "slipped": lambda bars: pd.concat([bars[:78].shift(freq="-1h"), bars[78:]]),
    "filled": filled,
    "filled with no volume": lambda bars: filled(bars).assign(volume=0.0),
    "closes": lambda bars: bars[["close"]],
    "coarse": lambda bars: bars[::3],
}


@pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")
@settings(max_examples=25)
@given(
    faults=st.lists(st.sampled_from(list(FAULTS)), min_size=2, max_size=6),
    count=st.sampled_from([1, 2, 7]),
    session=st.sampled_from([SESSION, hf.Session(stamp="start"), hf.Session(hours="09:30-12:00,13:00-16:00")]),
    every=st.sampled_from(["5min", "15min", "tick"]),
)
def test_each_asset_gets_what_it_gets_alone(faults, count, session, every):
    assets = {f"S{seed}": FAULTS[fault](vendor_bars(count, seed)) for seed, fault in enumerate(faults)}
    panel = hf.load_panel(assets, every, session=session)
    assert panel.symbols == tuple(assets)
    for symbol, bars in assets.items():
        sampling = {"ticks": 1} if every == "tick" else {"every": every}
        alone = days_in(hf.load_days(bars, session=session, **sampling))
        own = days_in(panel[symbol])
        for name in ("values", "offsets", "dates"):
            assert_array_equal(getattr(own, name), getattr(alone, name))
        assert_array_equal(own.clock[:2], alone.clock[:2])
        for found, expected in zip(own.record, alone.record, strict=True):
            assert_array_equal(found, expected)


def test_an_asset_that_cannot_be_sampled_is_named_and_spoils_no_other():
    bars = vendor_bars(2)
    assets = {"A": bars, "ZERO": scaled(bars, [5], 0, ["close"]).assign(open=np.nan), "B": vendor_bars(2, seed=2)}
    with pytest.warns(hf.PartialDataWarning, match="left out.*'ZERO'.*not positive"):
        panel = hf.load_panel(assets, session=SESSION)
    assert panel.symbols == ("A", "B")
    assert_allclose(list(panel["B"]), list(twin.days_from_bars(assets["B"]).values()), atol=1e-13)
