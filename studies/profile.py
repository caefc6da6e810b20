"""The scan and the other jump tests with a profile, on rough days."""

import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import hfboot as hf
from studies.common import Array, cell, table

HISTORY = 250
CLOCK = {"pattern": "round_the_clock", "hurst": 0.2, "bursts": 2}
# The constants were chosen with these in view.
SEEN = [
    ("H = 0.1", 78, {}),
    ("H = 0.1", 390, {}),
    ("H = 0.2", 78, {"hurst": 0.2}),
    ("H = 0.2", 390, {"hurst": 0.2}),
    ("Two bursts a day", 78, {"bursts": 2}),
    ("Two bursts a day", 390, {"bursts": 2}),
    ("Round the clock", 288, CLOCK),
]
STOCK = {"pattern": "steep_open", "hurst": 0.15, "leverage": -0.5, "bursts": 0.5}
HELD_BACK = [
    ("Steep open, leverage, some bursts", 78, STOCK),
    ("Steep open, leverage, some bursts", 390, STOCK),
    ("H = 0.03", 130, {"hurst": 0.03}),
    ("H = 0.07, three times the change", 65, {"hurst": 0.07, "half_hour_change": 0.5}),
    ("H = 0.15", 780, {"hurst": 0.15}),
    ("H = 0.3, twice the change", 30, {"hurst": 0.3, "half_hour_change": 0.35}),
    ("H = 0.5, a third of the change", 260, {"hurst": 0.5, "half_hour_change": 0.06}),
    ("Four bursts a day", 52, {"bursts": 4}),
    ("Round the clock, H = 0.1", 144, CLOCK | {"hurst": 0.1}),
    ("Round the clock, H = 0.1", 1440, CLOCK | {"hurst": 0.1}),
]
FRICTIONS = {
    "None": {},
    "25% stale": {"stale": 0.25},
    "Tick 1": {"tick": 1},
    "Noise 0.5": {"noise": 0.5},
    "25% stale, tick 1": {"stale": 0.25, "tick": 1},
    "80% stale": {"stale": 0.8},
    "Tick 2": {"tick": 2},
    "50% stale, tick 2": {"stale": 0.5, "tick": 2},
    "80% stale, noise 2": {"stale": 0.8, "noise": 2},
}


class Years(NamedTuple):
    """Independent years of one design, as years x days x returns. Every tenth day has a jump."""

    calm: Array
    variance: Array

    @classmethod
    def of(cls, count: int, n: int, options: dict[str, Any], seed: int) -> "Years":
        days = hf.simulate.rough_volatility(count * HISTORY, n, steps=780, rng=seed, **options)
        return cls(days.returns.reshape(count, HISTORY, n), days.integrated_variance.reshape(count, HISTORY))

    def with_jumps(self, share: float, where: NDArray[np.bool_]) -> Array:
        random = np.random.default_rng(1)
        place = random.integers(self.calm.shape[2], size=self.variance.shape)
        size = random.choice([-1, 1], self.variance.shape) * np.sqrt(share * self.variance) * where
        return self.calm + size[..., None] * (np.arange(self.calm.shape[2]) == place[..., None])


HAS_JUMP = np.arange(HISTORY) % 10 == 0


def of_the_year_before(profiles: dict[int, hf.Profile]) -> dict[int, hf.Profile]:
    return {year: profiles[(year - 1) % len(profiles)] for year in profiles}


def size(result: Any, level: float = 0.05) -> str:
    return str(cell(result.reject(level)[:, ~HAS_JUMP].ravel()))


def false_share(result: Any) -> str:
    found = result.reject(fdr=True)
    return f"{100 * np.mean(found[:, ~HAS_JUMP].sum(axis=1) / np.maximum(found.sum(axis=1), 1)):.1f}"


def rows(name: str, n: int, years: Years) -> tuple[list[object], list[object]]:
    """Return a design's row of levels and power, and its row of other histories."""
    days = years.with_jumps(0.3, HAS_JUMP)
    own = hf.Profile.fit(days)
    earlier = of_the_year_before(own)
    scans = (
        hf.JumpScan(periodicity={year: each.periodicity for year, each in earlier.items()}),
        hf.JumpScan(profile=earlier),
    )
    plain, learnt = (scan.run(days) for scan in scans)
    jumped = years.with_jumps(0.1 if n > 200 else 0.3, np.ones(HISTORY, bool))
    pairs = [
        (size(plain), size(learnt)),
        (size(plain, 0.01), size(learnt, 0.01)),
        (false_share(plain), false_share(learnt)),
        tuple(str(cell(scan.run(jumped).reject().ravel())) for scan in scans),
    ]
    tails = [each.tail for each in own.values()]
    short = [of_the_year_before(hf.Profile.fit(days[:, :length], shrink=False)) for length in (60, 20)]
    leaning = of_the_year_before(hf.Profile.fit(days[:, :5]))
    same = hf.JumpScan(profile=own).run(days)
    sizes = [size(hf.JumpScan(profile=each).run(days)) for each in (*short, leaning)]
    return (
        [name, n, f"{np.mean(tails):.2f} ± {np.std(tails):.2f}", *(f"{a} → **{b}**" for a, b in pairs)],
        [name, n, *sizes, size(same), false_share(same)],
    )


def other_tests(count: int) -> Iterator[list[object]]:
    for name, n, options in (SEEN[0], SEEN[1], SEEN[6], *HELD_BACK[:2]):
        days = Years.of(count, n, options, seed=2).with_jumps(0.3, HAS_JUMP)
        earlier = of_the_year_before(hf.Profile.fit(days))
        given = {"periodicity": {year: each.periodicity for year, each in earlier.items()}}, {"profile": earlier}
        tests = ([kind(**each, stop_after=60) for each in given] for kind in (hf.JumpTest, hf.LeeMyklandTest))
        yield [name, n, *(" → ".join(size(test.run(days, rng=1)) for test in pair) for pair in tests)]


def warned(scan: hf.JumpScan, days: Array) -> tuple[str, int]:
    """Return the scan's size, and how many steps its warning says to join; zero if it gives none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hf.FineGridWarning)
        result = scan.run(days)
    advice = re.search(r"a step (\d+) times", " ".join(str(each.message) for each in caught))
    return str(cell(result.reject()[result.status == "ok"])), int(advice[1]) if advice else 0


def fine_grids(n: int, history: int, count: int) -> Iterator[list[object]]:
    clean = hf.simulate.rough_volatility(history + count, n, pattern="flat", steps=780, rng=3).returns
    for name, friction in FRICTIONS.items():
        past, days = np.split(hf.simulate.with_frictions(clean, **friction, rng=4), [history])
        plain, step = warned(hf.JumpScan(), days)
        learnt, learnt_step = warned(hf.JumpScan(profile=hf.Profile.fit(past)), days)
        named = ""
        if step:
            levels = np.pad(days.cumsum(axis=1), [(0, 0), (1, 0)])
            named = f"{warned(hf.JumpScan(), np.diff(levels[:, ::step]).round(12))[0]} at {n // step:,}"
        yield [f"{n:,}", name, f"{plain} †" if step else plain, named, f"{learnt} †" if learnt_step else learnt]


def page(days: int) -> Iterator[str]:
    count = max(2, days // HISTORY)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        seen, held_back = (
            [rows(name, n, Years.of(count, n, options, seed)) for seed, (name, n, options) in enumerate(designs, first)]
            for designs, first in ((SEEN, 200), (HELD_BACK, 300))
        )
        others = list(other_tests(max(2, count // 4)))
        fine = [*fine_grids(390, HISTORY, max(10, days // 5)), *fine_grids(4680, 60, max(10, days // 25))]
    yield "# The scan with a profile"
    yield (
        f"Percentages of days from `simulate.rough_volatility`. Each design has {count} years of {HISTORY} days, and "
        "each year is scanned with the [profile](../profile.md) of the year before. Every tenth day has a jump whose "
        "square is 30% of the day's variance. A size is the share of the other days that are flagged, and has a "
        f"standard error of about {(5 * 95 / count / 225 + 0.5 / count) ** 0.5:.1f} at 5%. The false discovery rate is "
        f"a year's at 5%, with a standard error of {8 / count**0.5:.0f} or so, and more where few jumps are found. "
        "Power is for a jump of 10% of the variance above 200 returns a day, and of 30% below. Each pair is the scan "
        "with the periodicity alone, and then with the whole profile."
    )
    header = ["Days", "n", "Tail", "Size at 5%", "At 1%", "False discovery rate", "Power"]
    yield "## The designs that the constants were chosen on"
    yield table(header, (first for first, _ in seen))
    yield "## Designs that were held back"
    yield table(header, (first for first, _ in held_back))
    yield "## Short histories, and the same days"
    yield (
        "Sizes at 5%. The profiles of five days are fitted together, so each leans on the others. The last two columns "
        "scan each year with its own profile, as the report does."
    )
    header = ["Days", "n", "60 days", "20 days", "5 days, in a market", "The same days", "Their false discovery rate"]
    yield table(header, (second for _, second in seen + held_back))
    yield "## The other tests that use more than the periodicity"
    yield f"Sizes at 5%, on {max(2, count // 4)} years."
    yield table(["Days", "n", "`JumpTest`", "`LeeMyklandTest`"], others)
    yield "## Frictions and fine grids"
    yield (
        f"The scan's size at 5% on days with H = 0.1 and no pattern: {max(10, days // 5):,} of 390 returns after "
        f"{HISTORY} days of history, and {max(10, days // 25):,} of 4,680 after 60. Ticks and noise are in standard "
        "deviations of one return. A † marks a `FineGridWarning`."
    )
    yield table(["n", "Frictions", "With no profile", "On the grid that it names", "With a profile"], fine)
