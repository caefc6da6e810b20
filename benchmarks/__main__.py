"""Run the benchmarks on an idle machine, and write a page for each."""

import argparse
import importlib
import os
from pathlib import Path

BENCHMARKS = [
    "release",
    "market",
    "measures",
    "throughput",
    "overheads",
    "kernels",
    "scaling",
    "spillover",
    "reading",
    "panels",
    "loading",
    "market_wide",
    "profiles",
    "candles",
    "risk",
    "covariance_forecast",
    "store",
    "morning",
    "live",
    "ticks",
    "own_statistic",
    "lead_lag",
    "drift",
    "noise",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "benchmarks")
    parser.add_argument("--prices", nargs="+", type=Path, default=[], help="real bars, for release and loading")
    options = parser.parse_args()
    unknown = set(options.names) - set(BENCHMARKS)
    if unknown:
        parser.error(f"there is no benchmark {unknown.pop()!r}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads, so that the baselines get one thread too
    from benchmarks.timing import machine

    options.out.mkdir(exist_ok=True)
    for name in options.names or BENCHMARKS:
        parts = []
        page = importlib.import_module(f"benchmarks.{name}").page
        for part in page(options.prices) if name in ("release", "loading") else page():
            print(part, end="\n\n", flush=True)
            parts.append(part)
        parts.append(f"`python -m benchmarks {name}` writes this page. Measured on {machine()}.")
        (options.out / f"{name}.md").write_text("\n\n".join(parts) + "\n", "utf-8")


if __name__ == "__main__":
    main()
