"""Record calls of the observed kernels, for ``replay.c`` to repeat elsewhere: ``python -m src_c.record_observed FILE``.

A call is its kernel's name, count, length, bytes of scratch and number of inputs. An input is its name, its bytes, and
its contents before and after the call. A constant is one double, and an absent array has no bytes.
"""

import struct
import sys
import warnings
from pathlib import Path

import numpy as np
from catalogue import BOOTSTRAPPED, run
from support import gaussian_days

import hfboot as hf
from hfboot._base import observed
from hfboot._realized.sums import KERNEL_SHAPES, Sum, power_sums

# More than the widest vector's lanes, and no multiple of them.
DAYS = 21
FRICTIONS = [{}, {"stale": 0.3}, {"tick": 0.5}, {"tick": 0.3, "stale": 0.1}, {"tick": 1.0}]


def hard_days(count, n):
    """Clean, stale and rounded days with a jump each, and two that cannot be used."""
    days = gaussian_days(count, n) * np.linspace(2, 1, n)
    days[np.arange(count), np.arange(count) * 7 % n] *= 8
    days = np.array([hf.simulate.with_frictions(day, **FRICTIONS[row % 5], rng=row) for row, day in enumerate(days)])
    days[5] = 0
    days[10, n // 2] = np.nan
    return days


def call_every_kernel():
    for n in (23, 78, 131, 390):
        days = hard_days(DAYS, n)
        hf.measures.table(days)
        hf.JumpScan().run(days)
        for shape in KERNEL_SHAPES:
            hf.measures.realized_kernel(days, kernel=shape)
    ragged = [gaussian_days(n, seed=n) for n in range(4, 70)]
    hf.measures.table(hf.IntradayReturns(ragged))
    offsets = np.cumsum([0, *map(len, ragged)])
    power_sums(np.concatenate(ragged), offsets, list(Sum), threshold=2.0, threshold_exponent=0.3)
    for procedure in BOOTSTRAPPED:
        run(procedure, hard_days(DAYS, 131))
    squares, degrees = np.reshape(np.meshgrid(np.geomspace(1e-6, 1e9, 50), np.geomspace(0.5, 2e4, 20)), (2, -1))
    observed.observe(
        "student_tails", len(squares), 0, squared_score=squares, degrees=degrees, tail=np.empty(len(squares))
    )
    history = hard_days(130, 78)
    hf.JumpScan(profile=hf.Profile.fit(history)).run(history[:DAYS])


def contents(value):
    if value is None:
        return b""
    return value.tobytes() if isinstance(value, np.ndarray) else struct.pack("<d", value)


def record(file):
    run_kernel = observed.run

    def run_and_write(isa, kernel, count, length, scratch_bytes, inputs):
        before = {name: contents(value) for name, value in inputs.items()}
        run_kernel(isa, kernel, count, length, scratch_bytes, inputs)
        file.write(struct.pack("<32s4Q", kernel.encode(), count, length, scratch_bytes, len(inputs)))
        for name, value in inputs.items():
            file.write(struct.pack("<32sQ", name.encode(), len(before[name])) + before[name] + contents(value))

    observed.run = run_and_write
    observed.ISA = "baseline"
    warnings.simplefilter("ignore", hf.HfbootWarning)
    call_every_kernel()


if __name__ == "__main__":
    with Path(sys.argv[1]).open("wb") as file:
        record(file)
