"""The coverage of the intervals of `measures.liquidity`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import hfboot as hf
from studies.common import cell, table
from studies.tick_markets import Design, day

DESIGNS = {
    "150 trades": Design(150, memory=0.2),
    "600 trades": Design(600, memory=0.5),
    "3,000 trades": Design(3000, memory=0.6),
    "8,000 trades, long runs of one side": Design(8000, memory=0.9),
    "3,000 trades, by volume": Design(3000, memory=0.6, size_spread=1.2, weights="volume"),
    "600 trades, long runs of one side": Design(600, memory=0.9),
    "3,000 trades, spreads three times as wide at the open": Design(3000, memory=0.6, opening=2),
}
_DAYS_A_BATCH = 100
_SHARE_OF_DAYS = 10  # each day has thousands of trades


def coverage(design: Design, days: int, seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    batches = []
    for batch in range(max(days // _DAYS_A_BATCH, 1)):
        frames, truths = zip(*(day(design, random) for _ in range(_DAYS_A_BATCH)), strict=True)
        matched = pd.concat([frame.assign(symbol=number) for number, frame in enumerate(frames)])
        found = hf.measures.liquidity(matched, weights=design.weights, rng=batch).reset_index()
        truth = pd.DataFrame(truths)
        batches.append(
            truth.apply(lambda own, found=found: own.between(*(found[f"{own.name}_{end}"] for end in ("low", "high"))))
        )
    return pd.concat(batches)


def page(days: int) -> Iterator[str]:
    days = max(days // _SHARE_OF_DAYS, _DAYS_A_BATCH)
    yield "# Intervals of liquidity"
    yield (
        "How often the 95% intervals of [`measures.liquidity`](../ticks.md#liquidity) cover a measure's expectation. "
        "Trades come in runs of one side, and move the mid-quote as in Madhavan, Richardson and Roomans (1997). "
        "Spreads and depth wander about their means, with as much memory as the sides. Sizes are lognormal. "
        "Figures are "
        f"percentages of {days:,} days, with a standard error of {np.sqrt(5 * 95 / days):.1f}."
    )
    found = {name: coverage(design, days, seed) for seed, (name, design) in enumerate(DESIGNS.items(), 100)}
    names = [name.replace("_", " ").capitalize() for name in next(iter(found.values()))]
    yield table(["A day of", *names], ([name, *map(cell, hits.to_numpy().T)] for name, hits in found.items()))
    yield (
        "The last two rows are the limits. Where memory lasts for a good part of a block, the intervals are too "
        "narrow. Where the spread falls fast within a stretch of the day, its intervals are too wide."
    )
