"""Each kernel's cycles a draw, beside the least that its instructions could take."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.cases import CASES, RESAMPLES
from benchmarks.timing import duration, on, race
from hfboot import _draws
from studies.common import table

LANES, DAYS, STEPS = 16, 16, 10**6

# 512-bit arithmetic operations for one vector of draws, counted from the source. Two can start in a cycle, and a
# square root or a division is three of them.
WORD, LOG, EXP, SLOW = 9, 11, 11, 3
NORMAL = (3 * WORD + 2 * (13 + SLOW) + 2 * 13 + 1) / 4  # three words, two radii and two pairs make four
CHI_SQUARE = NORMAL + 7
INSTRUCTIONS = {
    "Jump test": NORMAL + 2 + 11 + 4,
    "Variance interval": CHI_SQUARE + 3,
    "Beta interval": 2 * CHI_SQUARE + SLOW + 2,
    "Activity test, LSB 2": NORMAL + 3 + 2 * (LOG + EXP) + 6,
    "Activity test, LSB 1": 2 * WORD + 9 + 16 + 29 + 3 * LOG + 3 * EXP + 18,
    "Gaussianity, Gaussian multipliers": NORMAL + 3,
    "Gaussianity, Rademacher": 3 + 4,
    "Gaussianity, autoregressive": NORMAL + 2 + 4,
    "Gaussianity, moving average": NORMAL + 4 + 4,
    "Gaussianity, blocks": 4,
}

# A multiplication of integers takes three cycles, and each waits for the last. The vector work sets the clock's speed.
CLOCK = """void spin(long steps) {
    for (long x = 3; steps--;)
        __asm__ volatile(".rept 16\\nimul %0, %0\\nvmulps %%zmm0, %%zmm0, %%zmm1\\n.endr" : "+r"(x) :: "xmm1");
    __asm__ volatile("vzeroupper");
}"""


def clock(folder: Path) -> Callable[[], object]:
    subprocess.run(["cc", "-O2", "-shared", "-xc", "-", "-o", folder / "clock.so"], input=CLOCK, text=True, check=True)
    return partial(ctypes.CDLL(str(folder / "clock.so")).spin, ctypes.c_long(STEPS // 48))


def last_call(name: str) -> Any:
    with mock.patch("hfboot._draws.run_kernel", wraps=_draws.run_kernel) as spy:
        CASES[name].procedure.run(*CASES[name].days(DAYS, 390), rng=1)
    return spy.call_args.args


def page() -> Iterator[str]:
    yield "# Kernels against their floors"
    if _draws.ISA != "avx512":
        yield "This page needs AVX-512."
        return
    yield (
        "Cycles for one step of a replicate (a return, a block, or a step of the CDF) at n = 390. The floor is the "
        "step's arithmetic instructions, counted from the source, at two a cycle over 16 lanes. It leaves out seeding, "
        "the final statistic, loads and stores, and waits for the divider. Cycles come from timing a chain of known "
        "length."
    )
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        spin = clock(Path(folder))
        for name, instructions in INSTRUCTIONS.items():
            plan, keys, *_ = last_call(name)
            times = race(
                {"kernel": on("avx512", partial(_draws.run_kernel, plan, keys, 0, RESAMPLES)), "clock": spin}, 10
            )
            cycle, steps = times["clock"] / STEPS, RESAMPLES * plan.length
            cycles = times["kernel"] / cycle / (len(keys) * steps)
            floor = instructions / 2 / LANES
            rows.append([name, f"{instructions:.0f}", f"{floor:.2f}", f"{cycles:.2f}", f"{cycles / floor:.1f}x"])
            rows[-1].append(duration(floor * steps * cycle))
    yield table(["Kernel", "Instructions", "Floor", "Measured", "Ratio", "A day at the floor"], rows)
