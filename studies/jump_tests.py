"""The five jump tests side by side."""

from collections.abc import Iterator

import hfboot as hf
from studies.common import cell, table
from studies.frictions import run
from studies.jump_designs import FRICTIONS, LEGEND, SHARE, Design, seen

TESTS = {
    "`JumpScan`, the default": hf.JumpScan(),
    "`JumpScan`, bootstrap": hf.JumpScan(method=hf.LocalGaussianBootstrap()),
}
for kind in (hf.JumpTest, hf.LeeMyklandTest, hf.JiangOomenTest, hf.AitSahaliaJacodTest):
    TESTS |= {f"`{kind.__name__}`, asymptotic": kind(method=hf.Asymptotic()), f"`{kind.__name__}`, the default": kind()}
MANY = {78: (10, 0.1), 390: (40, 0.015)}
PERCENT = 0.01


def rows(days: int, n: int) -> Iterator[list[object]]:
    design = Design.two_factor(days, n, seed=111)
    friction = FRICTIONS["10% stale, tick 0.5"]
    few = design.first(days // 2)
    count, share = MANY[n]
    one = few.with_jumps(SHARE[n])[0]
    samples = [design.returns, seen(design.returns, friction), one, seen(one, friction)]
    samples += [few.with_jumps(SHARE[n], 3)[0], few.with_jumps(share, count)[0]]
    for name, test in TESTS.items():
        yield [n, name, *(cell(run(test, PERCENT * returns).reject()) for returns in samples)]


def page(days: int) -> Iterator[str]:
    days = days * 2 // 5
    yield "# The five jump tests"
    yield (
        f"Rejections at 5% on {days:,} two-factor days, and power on half as many, with 199 replicates. A size has a "
        f"standard error of about {(5 * 95 / days) ** 0.5:.1f}. {LEGEND} The many small jumps are ten with 10% each at "
        "n = 78, and forty with 1.5% each at n = 390. Frictions are 10% stale prices and a tick of 0.5. Power is not "
        "adjusted for size, so it means little where the size is far above 5."
    )
    header = ["n", "Test", "Size", "With frictions", "One jump", "With frictions", "Three jumps", "Many small jumps"]
    yield table(header, (row for n in SHARE for row in rows(days, n)))
