"""The jump test on real days, as they are and with a jump added: ``python -m studies.real FILE...``."""

import sys
from pathlib import Path

import numpy as np

import hfboot as hf
from studies.common import cell, table
from studies.frictions import run


def row(path: Path) -> list[object]:
    sampled = hf.intraday_returns(hf.read_prices(path), "1min", calendar="XNYS", stamp="start")
    days = np.array([day for day in sampled if len(day) == 390])
    random = np.random.default_rng(1)
    place, sign = random.integers(390, size=(len(days), 1)), random.choice([-1, 1], (len(days), 1))
    jumped = days + sign * np.sqrt(0.3 * (days**2).sum(axis=1, keepdims=True)) * (np.arange(390) == place)
    default, published = hf.JumpTest(), hf.JumpTest(method=hf.ThresholdBootstrap())
    rates = [
        cell(run(test, returns).reject()) for test, returns in ((published, days), (default, days), (default, jumped))
    ]
    return [path.name.split("_")[0], len(days), cell((days == 0).ravel()), *rates]


if __name__ == "__main__":
    header = ["Series", "Days", "Zeros", "Flagged, as published", "Flagged, default", "Added jumps found, default"]
    parts = [
        "# The jump test on real prices",
        "Percentages of the full New York sessions in files of one-minute bars, at the 5% level with 199 replicates "
        "and no periodicity. The added jump's square is 30% of the day's realized variance. Real days have real "
        "jumps, so the share flagged is not a size.",
        table(header, [row(Path(name)) for name in sys.argv[1:]]),
        "`python -m studies.real FILE...` writes this page. These are HistData's bars for 2018 and 2019, stamped at "
        "their start in UTC; their licence keeps them out of the repository.",
    ]
    (Path(__file__).parents[1] / "docs" / "studies" / "real.md").write_text("\n\n".join(parts) + "\n")
