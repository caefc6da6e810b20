"""Table 1 of Dovonon, Goncalves, Hounyo and Meddahi (2016)."""

from collections.abc import Iterator
from dataclasses import replace

import hfboot as hf
from studies.common import Array, cell, coarsen, figures, legend, run, table

BOOT1 = hf.ThresholdBootstrap(bias_correction=False)
BOOT2 = hf.ThresholdBootstrap()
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
DIURNAL_POWER = figures("""
    48 86.09 78.20 77.26 85.53 77.82 ? ? ?
    96 86.65 82.71 81.02 85.34 82.52 ? ? ?
    288 88.91 86.65 86.28 88.35 86.47 ? ? ?
    576 88.72 87.59 87.22 88.16 87.59 ? ? ?
""")
CORRECTED_POWER = figures("""
    48 91.03 89.14 88.79 90.52 89.14 ? ? ?
    96 92.41 91.38 91.03 92.41 91.21 ? ? ?
    288 94.48 93.79 93.62 94.31 93.79 ? ? ?
    576 94.14 93.97 93.97 94.14 93.97 ? ? ?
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
        "The paper's figures here do not follow from the pattern that it states, which we use. It seems to have used a "
        "steeper one: the stated one cubed comes near its figures, but so do several others."
    )
    diurnal = hf.simulate.two_factor(days, **FINE, diurnal=True, jump_intensity=0.058, rng=2)
    calm = diurnal.returns - diurnal.jumps
    with_jumps = diurnal.returns[diurnal.jump_variation > 0]
    past = hf.simulate.two_factor(2000, 576, diurnal=True, rng=3).returns
    yield panel(calm, DIURNAL_SIZE)
    yield "## The same, with the published periodicity fitted on 2,000 other days"
    yield panel(calm, CORRECTED_SIZE, past=past)
    yield "## A jump, with the diurnal pattern left uncorrected"
    yield f"These are {len(with_jumps):,} days. The paper's higher power at small n goes with its higher size."
    yield panel(with_jumps, DIURNAL_POWER, paper_days=532)
    yield "## The same, with that periodicity"
    yield (
        "The paper's power is 5 to 17 points above its own on days with no pattern at all, which a correction alone "
        "should not bring. Its percentages fit 580 days here and 532 above, so it seems to have drawn other jumps."
    )
    yield panel(with_jumps, CORRECTED_POWER, paper_days=580, past=past)
