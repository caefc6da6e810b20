"""Rerun the studies, and write a page for each."""

import argparse
import importlib
from pathlib import Path

STUDIES = [
    "scan",
    "jump_tests",
    "monitor",
    "jumps",
    "variance",
    "beta",
    "percentile",
    "own_statistic",
    "intervals",
    "activity",
    "gaussianity",
    "pooled",
    "spillover",
    "after_jumps",
    "frictions",
    "stopping",
    "sharing",
    "matrices",
    "jump_beta",
    "market_jumps",
    "spot",
    "profile",
    "profiled_intervals",
    "candles",
    "hard_days",
    "liquidity",
    "risk",
    "lead_lag",
    "drift",
    "noise",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(STUDIES)} (default: all)")
    parser.add_argument("--days", type=int, default=10_000, help="simulated days a cell (default: 10,000)")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "studies")
    options = parser.parse_args()
    unknown = set(options.names) - set(STUDIES)
    if unknown:
        parser.error(f"there is no study {unknown.pop()!r}")
    options.out.mkdir(exist_ok=True)
    for name in options.names or STUDIES:
        parts = list(importlib.import_module(f"studies.{name}").page(options.days))
        parts.append(f"`python -m studies {name}` writes this page, from fixed seeds.")
        (options.out / f"{name}.md").write_text("\n\n".join(parts) + "\n", "utf-8")
        print(f"wrote {options.out / name}.md")


main()
