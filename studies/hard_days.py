"""Every default procedure on days as hard as real ones, without and with a profile."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from studies.common import table
from studies.hard_designs import DESIGNS, JUMP_SHARE, Design, Sample, with_jumps
from studies.hard_figures import ASSETS, DAILY, FORECASTS, POOLED, YEARLY, Figure, Year

FIGURES = [*DAILY, *YEARLY, *FORECASTS]
HISTORIES = 4
FINE = 1000  # returns a day, above which far fewer days are drawn


class Outcome(NamedTuple):
    percent: float
    unwarned: float  # the same, if a run that warned counts as keeping the promise

    def __str__(self) -> str:
        if self.unwarned == self.percent:
            return f"{self.percent:.1f}"
        return f"{self.percent:.1f} †" + ("" if self.unwarned in (0, 100) else f" {self.unwarned:.1f}")


# By the figure's name, and whether there was a profile.
Outcomes = dict[tuple[str, bool], Outcome]


class Tally:
    def __init__(self) -> None:
        self._runs: dict[tuple[str, bool], list[Outcome]] = defaultdict(list)

    def add(self, figures: Sequence[Figure], data: Any, profile: hf.Profile) -> None:
        for figure in figures:
            pasts = [{"periodicity": profile.periodicity}, {"profile": profile}] if figure.takes_a_past else [{}]
            for past in pasts:
                with collecting_warnings() as warnings:
                    try:
                        percent = 100 * float(np.mean(figure.measure(data, past)))
                    except hf.InputError:
                        if figure not in YEARLY:  # which a year with too few jumps cannot give
                            raise
                        continue
                has_warned = any(not isinstance(each, hf.UnusableDayWarning) for each in warnings)
                kept = 0.0 if figure.promised < 50 else 100.0
                self._runs[figure.name, "profile" in past].append(Outcome(percent, kept if has_warned else percent))

    def outcomes(self) -> Outcomes:
        return {key: Outcome(*np.mean(runs, axis=0).tolist()) for key, runs in self._runs.items()}


def measure(design: Design, days: int, seed: int) -> Outcomes:
    rng = np.random.default_rng([26, seed])
    is_fine = design.n > FINE
    tally = Tally()
    for _ in range(1 if is_fine else HISTORIES):
        sample = Sample.draw(design, rng, max(20, days // (200 if is_fine else 20)))
        profile = hf.Profile.fit(sample.history)
        tally.add(DAILY, sample, profile)
        for _ in range(max(1, days // 400)):
            year = Year.draw(sample, rng, 20 if is_fine else 250)
            tally.add(POOLED if is_fine else YEARLY, year, hf.Profile.fit(year.calm))
    if not is_fine:
        returns, _ = with_jumps(rng, design.days(rng, 520 + days // 4, persistence=0.9))
        tally.add(FORECASTS, design.seen(rng, returns), profile)
    return tally.outcomes()


def worst(figure: Figure, found: dict[str, Outcomes], has_profile: bool, names: Sequence[str]) -> str:
    cells = {name: found[name][figure.name, has_profile] for name in names if (figure.name, has_profile) in found[name]}
    if not cells:
        return ""
    name = (max if figure.promised < 50 else min)(cells, key=lambda name: cells[name].percent)
    return f"{cells[name]} ({name})" if len(names) > 1 else str(cells[name])


def error(count: int) -> str:
    return f"{(5 * 95 / max(count, 1)) ** 0.5:.1f}"


def pages(found: dict[str, Outcomes], days: int) -> Iterator[str]:
    yield "# Hard days"
    yield (
        "Does a procedure keep its promise when the volatility moves as fast as that of real prices? Each is run "
        "with its default options on days from [`rough_volatility`](../models.md#hard-days). A promise under 50 is "
        "a rate of false alarms, which should not be higher. The others are coverages, which should not be lower. "
        "All are in percent. A † means that runs warned, of the grid, of noise, of zero returns or of the "
        "roughness. If only some did, the figure after it counts the failures of the silent runs alone."
    )
    years = HISTORIES * max(1, days // 400)
    coarse = [name for name in found if DESIGNS[name].n <= FINE]
    fine = [name for name in found if name not in coarse]
    yield "## The worst figure of each"
    header = ["Procedure", "Promised", "No profile", "With a profile", "Seconds, no profile", "Seconds, with one"]
    rows = [
        [figure.name, f"{figure.promised:g}"]
        + [worst(figure, found, has_profile, names) for names in (coarse, fine) for has_profile in (False, True)]
        for figure in FIGURES
    ]
    yield table(header, rows)
    yield (
        "`LocalCDF` describes the returns as given. Zeros put a step in their CDF, so with ticks its band does not "
        "hold the normal law, against which it is judged here."
    )
    yield (
        f"A daily figure is from {days // 5:,} days, so one near 5 or 95 has a standard error of {error(days // 5)}. "
        f"The pooled tests, the rank and spillover tests and the jump beta are from {years:,} years of 250 days, "
        f"with one of {error(years)}. The worst of {len(coarse)} designs is about 1.4 of those errors off by chance "
        "alone. The false discovery rate rests on few batches, and is the least sure."
    )
    yield (
        f"The grid of seconds has one history and {max(20, days // 200)} days, and its pooled tests have "
        f"{years // HISTORIES} samples of 20 days. So its figures show only what is far off."
    )
    yield "The test of the whole market sees every third day. It and the rank test draw 199 replicates."
    yield "## The designs"
    yield table(
        ["Design", "Returns a day", "Days"],
        [[name, f"{DESIGNS[name].n:,}", DESIGNS[name].description] for name in found],
    )
    yield (
        f"Each coarser design has {HISTORIES} histories of 250 days, a tenth of them with a jump that adds "
        f"{JUMP_SHARE:g} to the variance. "
        "With no profile, a procedure that takes a periodicity gets the history's. The later days "
        "have no jumps, but for the false discovery rate, the rank and spillover tests, the jump beta and the "
        "forecasts. A year has no leverage, and its profile is fitted on its own days without their jumps. A second "
        f"asset is the first plus moves of its own, both with no frictions, and the market has {ASSETS} such assets, "
        "with them. The forecasts are refitted on the last 500 days, whose log variances have a correlation of 0.9 "
        "from day to day."
    )
    for has_profile, title in ((False, "## Every figure, with no profile"), (True, "## Every figure, with a profile")):
        figures = [figure for figure in FIGURES if figure.takes_a_past or not has_profile]
        yield title
        cells = [[each.name, *(found[name].get((each.name, has_profile), "") for name in found)] for each in figures]
        yield table(["Procedure", *found], cells)


def page(days: int) -> Iterator[str]:
    yield from pages({name: measure(design, days, seed) for seed, (name, design) in enumerate(DESIGNS.items())}, days)
