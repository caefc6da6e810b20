"""False alarms of the live monitor, and the jumps that it catches."""

from collections.abc import Iterator

import numpy as np

import hfboot as hf
from studies.common import table
from studies.jump_designs import FRICTIONS, LEGEND, SHARE, Design, seen, shows_at


def row(n: int, name: str, past: Design, later: Design, length: int = 250, jumpy: bool = False) -> list[object]:
    friction = FRICTIONS[name]
    jumped, place = later.with_jumps(SHARE[n])
    jumped = seen(jumped, friction)
    calm = seen(later.returns, friction)
    history = past.returns
    if jumpy:
        history = np.where(np.arange(len(history))[:, None] % 5, history, past.with_jumps(1)[0])
    monitors = [hf.JumpMonitor.fit(days[:length]) for days in seen(history, friction).reshape(-1, 250, n)]
    false = [100 * monitor.replay(calm).any(axis=1).mean() for monitor in monitors]
    at_once = np.arange(len(place)), shows_at(jumped, place)
    caught = [100 * monitor.replay(jumped)[at_once].mean() for monitor in monitors]
    label = f"{name}, a jump in every fifth day fitted" if jumpy else name
    return [
        n,
        label,
        length,
        f"{np.mean(false):.1f}",
        f"{min(false):.1f} to {max(false):.1f}",
        f"{np.mean(caught):.1f}",
    ]


def rows(fits: int, days: int, diurnal: bool) -> Iterator[list[object]]:
    for n in SHARE:
        past = Design.two_factor(250 * fits, n, seed=121, diurnal=diurnal)
        later = Design.two_factor(days, n, seed=122, diurnal=diurnal)
        yield from (row(n, name, past, later) for name in (FRICTIONS if diurnal else ["Clean"]))
        if diurnal:
            yield row(n, "Clean", past, later, jumpy=True)
            yield row(n, "Clean", past, later, length=30)


def page(days: int) -> Iterator[str]:
    fits = max(1, days // 500)
    days //= 2
    yield "# The live monitor"
    yield (
        f"Percentages of {days:,} two-factor days at the 5% level, averaged over monitors from {fits} histories. The "
        f"range is over those monitors. {LEGEND} A jump is caught if the first move that holds it raises the alarm."
    )
    header = ["n", "Prices", "Days fitted", "Days with a false alarm", "Range", "Jumps caught"]
    yield "## With the diurnal pattern"
    yield table(header, rows(fits, days, diurnal=True))
    yield "## Without it"
    yield table(header, rows(fits, days, diurnal=False))
