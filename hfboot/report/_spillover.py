"""The spillover test in both directions, in plain words."""

import textwrap
from collections.abc import Sequence

from hfboot._base.words import counted
from hfboot._spillover.procedure import SpilloverResult

_DIRECTIONS = [("A", "B"), ("B", "A"), ("A", "B"), ("B", "A")]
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
    first = results[0]
    scan = results[2]
    lines = [
        f"A: {names[0]}",
        f"B: {names[1]}",
        f"Days used: {first.days_used:,}, and {first.days_left_out:,} left out",
        f"Jump days: {first.target_jump_days:,} in A, {first.source_jump_days:,} in B",
        f"Jump days by the scan, which the test after jumps uses: {scan.target_jump_days:,} in A, "
        f"{scan.source_jump_days:,} in B",
        "",
    ]
    lines += [_verdict(result, *pair, level) for pair, result in zip(_DIRECTIONS, results, strict=True)]
    rejected = [result.reject(level) for result in results]
    notes = dict.fromkeys(_REJECTED if each else _NOT_REJECTED for each in rejected[:2])
    if any(on_all and not after for on_all, after in zip(rejected[:2], rejected[2:], strict=True)):
        notes[_ON_ALL_DAYS_ALONE] = None
    return "\n\n".join(["\n".join(lines), *(textwrap.fill(note, 100) for note in notes), f"Seed {first.seed}."])


def _verdict(result: SpilloverResult, target: str, source: str, level: float) -> str:
    question = f"{target}'s jumps against {source}'s"
    if result.procedure.lag:
        question += f" of {counted(result.procedure.lag, 'day')} before"
    if result.procedure.after_jumps:
        question += f", on the {counted(int(result.n), 'day')} after {target} jumped"
    if result.status != "ok":
        verdict = result.status.replace("the target", target).replace("the source", source)
    elif result.reject(level):
        verdict = f"dependent at the {100 * level:g}% level"
    else:
        verdict = f"no evidence of dependence at the {100 * level:g}% level"
    return f"{question}: p-value {result.pvalue:.3g}, {verdict}"
