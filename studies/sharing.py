"""What sharing draws between days costs: how much the share of rejected days varies over seeds."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import hfboot as hf
from studies.common import Array, table
from studies.frictions import seen

SEEDS = 100


def spread(procedure: Any, returns: Array, truth: Array | float, independent: bool) -> str:
    def share(seed: int) -> float:
        result = procedure.run(returns, rng=seed, workers=-1, independent_days=independent)
        wrong = result.reject() if hasattr(result, "pvalue") else (truth < result.low) | (result.high < truth)
        return 100 * float(np.mean(wrong))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        if independent:
            return f"{share(0):.2f}"
        shares = [share(seed) for seed in range(SEEDS)]
    return f"{np.mean(shares):.2f} ± {np.std(shares, ddof=1):.2f}"


def page(days: int) -> Iterator[str]:
    yield "# Shared draws"
    yield (
        f"The percentage of {days:,} two-factor days of 78 returns that a 5% test rejects, or that a 95% interval "
        f"misses, with 999 replicates. With shared draws, it is the mean and the standard deviation over {SEEDS} seeds "
        "on the same days. With `independent_days=True`, it is from one seed."
    )
    model = hf.simulate.two_factor(days, 78, steps=390, rng=1)
    kinds = [hf.JumpTest, hf.ActivityTest, hf.GaussianityTest, hf.VarianceInterval, hf.ActivityInterval]
    rows = (
        [f"`{kind.__name__}`", friction, *(spread(kind(), returns, truth, each) for each in (False, True))]
        for kind in kinds
        for truth in [model.integrated_variance if kind is hf.VarianceInterval else 2]
        for friction in ("None", "10% stale, tick 0.5")
        for returns in [seen(model.returns, friction)]
    )
    yield table(["Procedure", "Friction", "Shared", "Independent"], rows)
