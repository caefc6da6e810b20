"""Each kernel's cycles a draw, beside the least that its instructions could take."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import hfboot as hf
from benchmarks.cases import CASES, RESAMPLES
from benchmarks.timing import ISA_NAMES, duration, on, race
from hfboot._engine import draws
from hfboot._engine.config import AVAILABLE_ISAS
from hfboot._engine.plans import run_kernel
from studies.common import table

DAYS = 16
MOON_DAYS = 2500
STEPS = 10**6


class Vectors(NamedTuple):
    """An instruction set, and what it needs for the operations in which the sets differ."""

    lanes: int
    a_cycle: int  # instructions that can start, on the best processors
    register: str
    rotation: int
    joined: int  # two bitwise operations, or a size and a maximum
    slow: int  # a square root or a division


VECTORS = {"avx512": Vectors(16, 2, "zmm", 1, 1, 3), "avx2": Vectors(8, 4, "ymm", 3, 2, 1)}


def instructions(v: Vectors) -> dict[str, float]:
    """Return the arithmetic instructions for one vector of steps, counted from the source."""
    log = 11
    exp = 11
    word = 6 + 2 * v.rotation + v.joined
    radius = 12 + v.joined + v.slow
    pair = 12 + v.joined
    distance = 3 + v.joined
    normal = (3 * word + 2 * radius + 2 * pair + v.rotation) / 4
    chi_square = normal + 7
    return {
        "Jump test": normal + 3 + 11 + 2 + 3,
        "Variance interval": chi_square + 4,
        "Beta interval": 2 * chi_square + v.slow + 4,
        "Activity test, LSB 2": normal + 3 + 2 * (log + exp) + 6,
        "Activity test, LSB 1": 2 * word + 9 + 16 + 29 + 3 * log + 3 * exp + 18,
        "Gaussianity, Gaussian multipliers": normal + distance - 1,
        "Gaussianity, Rademacher": 2 + v.joined + distance,
        "Gaussianity, autoregressive": normal + 2 + distance,
        "Gaussianity, moving average": normal + 4 + distance,
        "Gaussianity, blocks": distance,
    }


# A multiplication of integers takes three cycles, and each waits for the last. The vector work sets the clock's speed.
CLOCK = """void spin(long steps) {
    for (long x = 3; steps--;)
        __asm__ volatile(".rept 16\\nimul %0, %0\\nvmulps %%zmm0, %%zmm0, %%zmm1\\n.endr" : "+r"(x) :: "xmm1");
    __asm__ volatile("vzeroupper");
}"""


def clock(register: str) -> Callable[[], object]:
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/{register}.so"
        source = CLOCK.replace("zmm", register)
        subprocess.run(["cc", "-O2", "-shared", "-xc", "-", "-o", library], input=source, text=True, check=True)
        return partial(ctypes.CDLL(library).spin, ctypes.c_long(STEPS // 48))


def last_call(name: str) -> Any:
    with mock.patch("hfboot._engine.draws.run_kernel", wraps=draws.run_kernel) as spy:
        CASES[name].procedure.run(*CASES[name].days(DAYS, 390), rng=1, independent_days=True)
    return spy.call_args.args


def rows(isa: str) -> Iterator[list[str]]:
    vectors = VECTORS[isa]
    spin = clock(vectors.register)

    def row(name: str, count: float, a_cycle: int, steps: float, seconds: float, spun: float) -> list[str]:
        cycle = spun / STEPS
        floor = count / a_cycle / vectors.lanes
        cycles = seconds / cycle / steps
        figures = f"{count:.0f}", f"{floor:.2f}", f"{cycles:.2f}", f"{cycles / floor:.1f}x"
        return [name, *figures, duration(floor * steps * cycle)]

    for name, count in instructions(vectors).items():
        plan, keys, *_ = last_call(name)
        times = race({"kernel": on(isa, partial(draws.run_kernel, plan, keys, 0, RESAMPLES)), "clock": spin}, 10)
        yield row(name, count, vectors.a_cycle, RESAMPLES * plan.length, times["kernel"] / len(keys), times["clock"])

    # What one more day on a stream costs: three multiply-adds a step, of which two can start in a cycle.
    plan, keys, *_ = last_call("Activity test, LSB 2")
    shared = partial(run_kernel, first=0, count=RESAMPLES, shared_key=bytes(16))
    jobs = {days: on(isa, partial(shared, plan.take(np.zeros(days, int)), keys[[0] * days])) for days in (6, 96)}
    times = race(jobs | {"clock": spin}, 10)
    yield row("A day on shared draws", 3, 2, RESAMPLES * plan.length, (times[96] - times[6]) / 90, times["clock"])

    # A pair of the days that a replicate draws costs 14 multiplications, beside 11 other instructions.
    with mock.patch("hfboot._engine.draws.run_kernel", wraps=draws.run_kernel) as spy:
        hf.SpilloverTest(method=hf.MoonBootstrap()).run(*np.random.default_rng(1).random((2, MOON_DAYS + 1)), rng=1)
    plan, keys, *_ = spy.call_args.args
    distinct = MOON_DAYS * -np.expm1(-plan.inputs["blocks"] * plan.inputs["block_length"] / MOON_DAYS)
    times = race({"kernel": on(isa, partial(run_kernel, plan, keys, 0, RESAMPLES)), "clock": spin}, 10)
    yield row(f"Moon bootstrap on {MOON_DAYS:,} days", 14, 2, RESAMPLES * distinct**2, times["kernel"], times["clock"])


def page() -> Iterator[str]:
    yield "# Kernels against their floors"
    yield (
        "Cycles for one step of a replicate (a return, a block, a step of the CDF, or a pair of days) at n = 390. "
        "The floor is the step's arithmetic instructions, counted from the source, at the most that can start in a "
        "cycle. It leaves out seeding, the final statistic, loads and stores, waits for the divider, and that not "
        "every unit can multiply. The last two rows count only multiplications, at two a cycle. "
        "Cycles come from timing a chain of known length."
    )
    for isa, vectors in VECTORS.items():
        if isa in AVAILABLE_ISAS:
            yield f"## {ISA_NAMES[isa]}: {vectors.lanes} lanes, {vectors.a_cycle} instructions a cycle"
            yield table(["Kernel", "Instructions", "Floor", "Measured", "Ratio", "A call at the floor"], rows(isa))
