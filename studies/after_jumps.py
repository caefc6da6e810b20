"""The spillover test on all days, and on the days after a jump of the target."""

from collections.abc import Iterator

import numpy as np

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from studies.common import cell, table
from studies.spillover import sample

# Each design, and the days of the other studies that one of its samples counts for.
PANELS = {
    "The target's past drives both assets": [("Mk", "390", 33), ("Mk", "78", 33)],
    "Other true nulls": [("Hslow", "78", 66), ("P.5", "78r8", 66), ("P.5", "390st", 100)],
    "Power": [("C30", "390", 50), ("C30", "78", 100), ("X", "390", 200), ("C30", "390st", 200)],
}


def rejections(jumps: str, data: str, seed: list[int]) -> list[bool]:
    assets = sample(jumps, data, seed)
    # Five extreme replicates of 99 already rule out a rejection at 5%.
    tests = (hf.SpilloverTest(after_jumps=each, stop_after=5) for each in (False, True))
    with collecting_warnings():
        return [test.run(*assets, n_resamples=99, rng=seed).reject() for test in tests]


def page(days: int) -> Iterator[str]:
    yield "# The spillover test after jumps"
    yield (
        "Rejections at 5% over 1,000 days, with 99 permutations a scheme, on [these designs](spillover.md). With 300 "
        "samples a figure near 5 has a standard error of 1.3, and with 100 one near 50 has one of 5."
    )
    for panel, (title, designs) in enumerate(PANELS.items()):
        yield f"## {title}"
        rows = []
        for row, (jumps, data, cost) in enumerate(designs):
            found = [rejections(jumps, data, [4, panel, row, each]) for each in range(max(1, days // cost))]
            rows.append([jumps, data, len(found), *map(cell, np.transpose(found))])
        yield table(["Jumps", "Data", "Samples", "Default", "`after_jumps=True`"], rows)
