"""A stock of the simulated market, and the score of a report on it."""

from dataclasses import replace

import pandas as pd

from hfboot.report._making import Subject
from hfboot.report._source import Source
from hfboot.report._summary import jump_tests
from hfboot.simulate import SimulatedMarket, market

INTRODUCTION = "Simulated five-minute bars of a stock and its index, with nights, earnings, jumps and one bad print."
_DAYS = 1000
_STOCK = "RETAIL"
_INDEX = "INDEX"


def demo_subject(seed: int) -> tuple[Subject, SimulatedMarket]:
    truth = market(_DAYS, [_STOCK, _INDEX], rng=seed)
    bars = truth.bars()
    stock = Source(symbol=_STOCK).load(bars)
    index = Source(symbol=_INDEX).load(bars)
    subject = Subject(replace(stock, title=f"{_STOCK} (simulated)"), replace(index, title=_INDEX, notes=[]))
    return subject, truth


def score(table: pd.DataFrame, truth: SimulatedMarket, level: float) -> str:
    stock = truth.symbols.index(_STOCK)
    jumped = truth.jump_variation[stock] > 0
    lines = [f"The truth: {jumped.sum()} days had a jump, and {(~jumped).sum()} had none"]
    for name, column in jump_tests(table).items():
        flagged = table[column].to_numpy() <= level
        lines.append(
            f"  {name:<12} found {flagged[jumped].mean():.0%} of the jumps, "
            f"with false alarms on {flagged[~jumped].mean():.1%} of the other days"
        )
    variance = truth.integrated_variance[stock]
    covered = (table["variance_low"].to_numpy() <= variance) & (variance <= table["variance_high"].to_numpy())
    lines.append(f"  The interval held the true variance on {covered[~jumped].mean():.1%} of the days with no jump.")
    return "\n".join(lines)
