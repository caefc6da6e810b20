"""Table 1 of Dovonon, Goncalves, Hounyo and Meddahi (2016)."""

from collections.abc import Iterator
from dataclasses import replace

import hfboot as hf
from studies.common import Array, cell, coarsen, figures, legend, run, table

BOOT1, BOOT2 = hf.ThresholdBootstrap(bias_correction=False), hf.ThresholdBootstrap()
TESTS = {
    "Asymptotic": hf.JumpTest(method=hf.Asymptotic()),
    "Boot1": hf.JumpTest(method=BOOT1),
    "Boot2": hf.JumpTest(method=BOOT2),
    "Log asymptotic": hf.JumpTest(form="log", method=hf.Asymptotic()),
    "Log Boot1": hf.JumpTest(form="log", method=BOOT1),
    "Log Boot2": hf.JumpTest(form="log", method=BOOT2),
    "Ratio asymptotic": hf.JumpTest(form="ratio", method=hf.Asymptotic()),
    "Ratio Boot2": hf.JumpTest(form="ratio", method=BOOT2),
}
SIZE = figures("""
    48 15.69 7.20 5.99 13.04 7.19 ? ? ?
    96 12.81 6.87 5.99 11.20 7.07 ? ? ?
    288 9.81 6.43 5.87 8.90 6.32 ? ? ?
    576 8.27 5.91 5.56 7.68 5.83 ? ? ?
""")
POWER = figures("""
    48 80.26 73.50 72.18 78.20 73.31 ? ? ?
    96 83.27 79.14 78.76 82.33 78.95 ? ? ?
    288 88.16 87.03 86.65 87.78 87.03 ? ? ?
    576 88.53 88.16 88.16 88.53 88.16 ? ? ?
""")
DIURNAL_SIZE = figures("""
    48 32.61 16.31 14.28 28.91 14.68 ? ? ?
    96 25.28 13.98 12.26 22.23 14.32 ? ? ?
    288 16.42 10.01 8.95 14.39 9.53 ? ? ?
    576 13.29 8.64 7.99 11.74 8.41 ? ? ?
""")
CORRECTED_SIZE = figures("""
    48 14.82 6.69 5.48 12.10 6.73 ? ? ?
    96 12.47 6.83 6.01 10.97 6.86 ? ? ?
    288 9.94 6.31 5.59 8.93 6.25 ? ? ?
    576 8.47 6.04 5.59 7.91 5.96 ? ? ?
""")
FINE = {"n": 576, "steps": 23_040}


def panel(
    returns: Array, published: list[list[float | None]], paper_days: int = 10_000, past: Array | None = None
) -> str:
    rows = []
    for n, *paper in published:
        fitted = None if past is None else hf.Periodicity.fit(coarsen(past, int(n)), estimator="published")
        rejected = [
            run(replace(test, periodicity=fitted), coarsen(returns, int(n))).reject() for test in TESTS.values()
        ]
        rows.append([int(n), *(cell(hits, rate, paper_days) for hits, rate in zip(rejected, paper, strict=True))])
    return table(["n", *TESTS], rows)


def page(days: int) -> Iterator[str]:
    yield "# Size and power of the jump test"
    yield (
        "Table 1 of Dovonon, Goncalves, Hounyo and Meddahi (2016): rejections at 5% under the two-factor model, with "
        "23,040 Euler steps a day. Boot2 is `ThresholdBootstrap()`, and Boot1 has `bias_correction=False`. "
        + legend(days)
    )
    simulated = hf.simulate.two_factor(days, **FINE, jump_intensity=0.058, rng=1)
    yield "## Days with no jump"
    yield panel(simulated.returns - simulated.jumps, SIZE)
    jumped = simulated.jump_variation > 0
    yield "## Days with a jump"
    yield (
        f"Jumps arrive 0.058 times a day, so these are {jumped.sum():,} days, and the standard error is about "
        f"{100 * (0.8 * 0.2 / jumped.sum()) ** 0.5:.1f}. The cells share those days, so their errors go together."
    )
    yield panel(simulated.returns[jumped], POWER, paper_days=564)
    yield "## No jump, with the diurnal pattern left uncorrected"
    yield (
        "The paper's figures here do not follow from the pattern that it states, which we use: they would take a much "
        "steeper one."
    )
    diurnal = hf.simulate.two_factor(days, **FINE, diurnal=True, rng=2).returns
    yield panel(diurnal, DIURNAL_SIZE)
    yield "## The same, with the published periodicity fitted on 2,000 other days"
    yield panel(diurnal, CORRECTED_SIZE, past=hf.simulate.two_factor(2000, 576, diurnal=True, rng=3).returns)
