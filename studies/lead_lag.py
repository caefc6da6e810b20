"""The coverage of the interval for a lag."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import hfboot as hf
from studies import lag_designs
from studies.common import cell, table
from studies.lag_designs import Design

USUAL = {
    "Liquid": Design((10_000, 14_000), 0.83, 0.75, max_lag="5s"),
    "No lag": Design((5000, 7000), 0, 0.55),
    "The thinner asset leads": Design((12_000, 1500), 1.69, 0.6, max_lag="15s"),
    "Thin": Design((700, 800), -13.4, 0.65, max_lag="2min"),
    "Very thin": Design((150, 250), 47, 0.7, max_lag="10min"),
    "Negative correlation": Design((5000, 7000), -1.87, -0.8),
    "Noise of 1 basis point, and prices in cents": Design((7000, 7000), 1.12, 0.7, 1e-4, price_step=0.01),
    "Random volatility, which trading follows": Design((5000, 5000), 2.21, 0.6, wander=0.8),
    "Three common jumps": Design((5000, 5000), -0.93, 0.6, jumps=3),
    "Trades in bursts of four": Design((8000, 8000), 1.58, 0.6, max_lag="20s", burst=4),
    "A lag that is spread over 6 seconds": Design((6000, 9000), 2.04, 0.8, scatter=3),
}
HARD = {
    "A correlation of 0.15": Design((5000, 5000), 1.21, 0.15, max_lag="30s"),
    "A correlation of 0.08": Design((5000, 5000), 1.21, 0.08, max_lag="30s"),
    "No correlation": Design((5000, 5000), 0, 0),
    "A lag at the grid's end": Design((6000, 6000), 10, 0.6),
    "A lag beyond the grid's end": Design((6000, 6000), 13, 0.6),
    "Very thin, with the default grid": Design((200, 300), 4, 0.7),
    "Stamps in whole seconds": Design((8000, 8000), 1.3, 0.6, stamp=1),
    "Prices move only at trades, of which some are echoes": Design((3000, 12_000), 0, 0.8, echoes=0.3),
}
_RESAMPLES = 199
_DAYS_A_BATCH = 50
_SHARE_OF_DAYS = 10  # each day has thousands of ticks


def results(design: Design, days: int, seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    procedure = hf.LeadLag(max_lag=design.max_lag)
    batches = []
    for start in range(0, days, _DAYS_A_BATCH):
        prices = lag_designs.days(design, random, min(_DAYS_A_BATCH, days - start))
        found = procedure.run(*prices, n_resamples=_RESAMPLES, rng=random, independent_days=True)
        batches.append(found.to_pandas())
    return pd.concat(batches)


def row(name: str, design: Design, found: pd.DataFrame) -> list[object]:
    width = found["high"] - found["low"]
    return [
        name,
        "{:,} and {:,}".format(*design.ticks),
        f"{design.lag:g}",
        cell(((found["low"] <= design.lag) & (design.lag <= found["high"])).to_numpy()),
        f"{found['estimate'].median():.2f}",
        f"{width.median():.2f}" if np.isfinite(width.median()) else "none",
        cell(np.isinf(width).to_numpy()),
        cell((found["pvalue"] <= 0.05).to_numpy()),
        f"{found['ratio'].median():.2f}",
    ]


def page(days: int) -> Iterator[str]:
    days = max(days // _SHARE_OF_DAYS, 2)
    yield "# Lead and lag"
    yield (
        "How often the 95% interval of [`LeadLag`](../lead_lag.md) covers the seconds by which y follows x. Both tick "
        "at random times, more often at the open, with a daily volatility of 1% and correlations of 0.5 to 0.8 in size "
        f"unless a row says otherwise. Each row has {days:,} days of {_RESAMPLES} replicates, so a coverage has a "
        f"standard error of {np.sqrt(5 * 95 / days):.1f}. The smoothing was set on other designs. The "
        "estimate, the width and the ratio are medians. An open interval has an infinite end, and a related day has a "
        "p-value of at most 5%."
    )
    header = ["Design", "Ticks of y and x", "Lag", "Covered, %", "Estimate", "Width", "Open, %", "Related, %", "Ratio"]
    for first_seed, title, designs in ((300, "Where a lag can be measured", USUAL), (600, "At the limits", HARD)):
        yield f"## {title}"
        numbered = enumerate(designs.items(), first_seed)
        yield table(header, [row(name, design, results(design, days, seed)) for seed, (name, design) in numbered])
