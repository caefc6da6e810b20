"""The spillover test in both directions, in plain words."""

import textwrap
from collections.abc import Sequence

from hfboot._spillover.procedure import SpilloverResult

_REJECTED = (
    "A rejection shows that the two assets' jumps are dependent: they come on the same days more, or less, than each "
    "asset's own jumps of the day before explain. It does not show which asset moves the other, or that either does. "
    "News that hits both gives the same result, and usually in both directions."
)
_ON_ALL_DAYS_ALONE = (
    "The test on all days also rejects when one asset's jumps make both jump more on the next day. The test on the "
    "days after a jump does not, but has less power. So where only the first rejects, either may be the cause."
)
_NOT_REJECTED = (
    "No rejection does not show that the jumps are independent. The test needs many jump days, and about 1,000 days of "
    "one-minute returns to find moderate dependence."
)


def spillover_summary(names: Sequence[str], results: Sequence[SpilloverResult], level: float) -> str:
    """Describe the results with each asset as the target in turn, on all days and then on those after its jumps."""
    first, scan = results[0], results[2]
    lines = [
        f"A: {names[0]}",
        f"B: {names[1]}",
        f"Days used: {first.days_used:,}, and {first.days_left_out:,} left out",
        f"Jump days: {first.target_jump_days:,} in A, {first.source_jump_days:,} in B",
        f"Jump days by the scan, which finds smaller ones: {scan.target_jump_days:,} in A, "
        f"{scan.source_jump_days:,} in B",
        "",
    ]
    for (target, source), result in zip(2 * [("A", "B"), ("B", "A")], results, strict=True):
        delay = f" of {result.procedure.lag} day(s) before" if result.procedure.lag else ""
        days = f", on the {result.n:,} days after {target} jumped" if result.procedure.after_jumps else ""
        verdict = "dependent" if result.reject(level) else "no evidence of dependence"
        verdict += f" at the {100 * level:g}% level"
        if result.status != "ok":
            verdict = result.status.replace("the target", target).replace("the source", source)
        lines.append(f"{target}'s jumps against {source}'s{delay}{days}: p-value {result.pvalue:.3g}, {verdict}")
    rejected = [result.reject(level) for result in results]
    notes = dict.fromkeys(_REJECTED if each else _NOT_REJECTED for each in rejected[:2])
    if any(on_all and not after for on_all, after in zip(rejected[:2], rejected[2:], strict=True)):
        notes[_ON_ALL_DAYS_ALONE] = None
    return "\n\n".join(["\n".join(lines), *(textwrap.fill(note, 100) for note in notes), f"Seed {first.seed}."])
