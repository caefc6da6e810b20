"""The spillover test in both directions, in plain words."""

import textwrap
from collections.abc import Sequence

from hfboot._spillover.procedure import SpilloverResult

_REJECTED = (
    "A rejection shows that the two assets' jumps are dependent: they come on the same days more, or less, than each "
    "asset's own jumps of the day before explain. It does not show which asset moves the other, or that either does. "
    "News that hits both gives the same result, and usually in both directions."
)
_NOT_REJECTED = (
    "No rejection does not show that the jumps are independent. The test needs many jump days, and about 1,000 days of "
    "one-minute returns to find moderate dependence."
)


def spillover_summary(names: Sequence[str], results: Sequence[SpilloverResult], level: float) -> str:
    """Describe the results with the first asset as the target, and then with the second."""
    first = results[0]
    lines = [
        f"A: {names[0]}",
        f"B: {names[1]}",
        f"Days used: {first.days_used:,}, and {first.days_left_out:,} left out",
        f"Jump days: {first.target_jump_days:,} in A, {first.source_jump_days:,} in B",
        "",
    ]
    for (target, source), result in zip([("A", "B"), ("B", "A")], results, strict=True):
        delay = f" of {result.procedure.lag} day(s) before" if result.procedure.lag else ""
        verdict = "dependent" if result.reject(level) else "no evidence of dependence"
        verdict += f" at the {100 * level:g}% level"
        if result.status != "ok":
            verdict = result.status.replace("the target", target).replace("the source", source)
        lines.append(f"{target}'s jumps against {source}'s{delay}: p-value {result.pvalue:.3g}, {verdict}")
    notes = dict.fromkeys(_REJECTED if result.reject(level) else _NOT_REJECTED for result in results)
    return "\n\n".join(["\n".join(lines), *(textwrap.fill(note, 100) for note in notes), f"Seed {first.seed}."])
