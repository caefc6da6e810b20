"""The level of the sequential p-value."""

from collections.abc import Iterator

import hfboot as hf
from studies.common import cell, legend, run, table


def page(days: int) -> Iterator[str]:
    returns = hf.simulate.two_factor(days, 78, rng=1).returns
    rows = []
    for kind in (hf.JumpTest, hf.ActivityTest, hf.GaussianityTest):
        full, early = (run(kind(stop_after=stop), returns) for stop in (None, 10))
        rates = [cell(result.reject(level)) for level in (0.05, 0.01) for result in (full, early)]
        rows.append([f"`{kind.__name__}`", *rates, f"{early.resamples_used.mean():.0f}"])
    yield "# Stopping early"
    yield "False rejections on two-factor days of 78 returns, without and with `stop_after=10`. " + legend(days, False)
    yield table(["Test", "At 5%", "Stopping", "At 1%", "Stopping", "Mean replicates drawn"], rows)
