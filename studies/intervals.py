"""Coverage of the four intervals under stale prices, ticks and noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import hfboot as hf
from studies.common import Cell, cell, covered, table
from studies.frictions import run
from studies.interval_designs import LEGEND, ONLY_ZEROS, SCENARIOS, Days, Scenario, simulate

KINDS = (hf.VarianceInterval, hf.BetaInterval, hf.CovarianceInterval, hf.CorrelationInterval)
NAMES = ["Variance", "Beta", "Covariance", "Correlation"]
SEED = 201


def outcome(kind: Any, days: Days, **options: Any) -> tuple[Cell, Any]:
    yy, xy, xx = days.matrix
    result = run(kind(**options), *((days.y,) if kind is hf.VarianceInterval else (days.y, days.x)))
    beta = np.where(result.estimator == "kernel", xy / xx, days.mean_beta)
    return cell(covered(result, (yy, beta, xy, xy / np.sqrt(yy * xx))[KINDS.index(kind)])), result


def kernel_row(name: str, scenario: Scenario, days: Days) -> list[object]:
    jumps = scenario.jumps or "include"
    robust = [outcome(kind, days, estimator="kernel", jumps=jumps) for kind in KINDS]
    plain = [outcome(kind, days, estimator="realized", jumps=jumps) for kind in KINDS[:2]]
    widths = [
        np.nanmedian((new.high - new.low) / (old.high - old.low))
        for (_, new), (_, old) in zip(robust, plain, strict=False)
    ]
    return [name, *(rate for rate, _ in robust + plain), " and ".join(f"{width:.1f}" for width in widths)]


def default_row(name: str, days: Days) -> list[object]:
    found = (outcome(kind, days) for kind in KINDS)
    return [name, *(f"{rate} ({np.mean(result.estimator == 'kernel'):.0%})" for rate, result in found)]


def page(days: int) -> Iterator[str]:
    counts = {78: days * 2 // 5, 390: days * 2 // 5, 4680: days // 8}
    errors = " and ".join(f"{(5 * 95 / counts[n]) ** 0.5:.1f}" for n in (78, 4680))
    yield "# Intervals on stale, rounded and noisy prices"
    yield (
        f"Coverage of 95% intervals with 199 replicates, in percent of {counts[78]:,} days, or {counts[4680]:,} at "
        f"n = 4,680; the standard errors are {errors}. A day with no interval is a miss, and each day's beta is judged "
        "against its own estimator's target. The rows of one n share their efficient prices, and so their errors."
    )
    yield LEGEND
    yield "No bandwidth is given. [Another study](noise.md) has more kinds of autocorrelated noise."
    for n, count in counts.items():
        yield f"## The kernel on {n:,} returns"
        header = ["Prices", *NAMES, "Realized variance", "Realized beta", "Kernel's width over theirs"]
        yield table(header, (kernel_row(name, own, simulate(own, count, n, SEED)) for name, own in SCENARIOS.items()))
    yield "## The default, with no options"
    yield "In brackets is the share of days that took the kernel."
    rows = (
        [f"{n:,}", *default_row(name, simulate(own, count, n, SEED))]
        for n, count in counts.items()
        for name, own in ONLY_ZEROS.items()
    )
    yield table(["n", "Prices", *NAMES], rows)
    yield "## The kernel at other levels, and on other lengths"
    cases = [(level, n, counts[n]) for level in (0.9, 0.99) for n in counts] + [(0.95, 23_400, max(2, days // 20))]
    rows = (
        [
            f"{level:.0%}",
            f"{n:,}",
            f"{count:,}",
            name,
            *(outcome(kind, sample, estimator="kernel", confidence_level=level)[0] for kind in KINDS),
        ]
        for level, n, count in cases
        for name in ("Clean", "All")
        for sample in [simulate(SCENARIOS[name], count, n, SEED)]
    )
    yield table(["Level", "n", "Days", "Prices", *NAMES], rows)
