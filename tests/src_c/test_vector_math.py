import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hfboot._engine.plans import Plan, run_kernel

ROWS = ["log2", "exp2", "sine", "cosine", "four thirds", "inverse root"]
POINTS = 400_001


def evaluate(x, isa=""):
    plan = Plan("functions", 1, {"points": x[None]}, outputs=len(ROWS))
    return run_kernel(plan, np.zeros((1, 4), dtype=np.uint32), 0, len(x), isa)[0]


@pytest.mark.parametrize(
    ("name", "x", "exact", "rtol", "atol"),
    [
        ("log2", np.geomspace(1e-37, 1e38, POINTS), np.log2, 1e-5, 0),
        ("log2", np.linspace(0.5, 2, POINTS), np.log2, 1e-5, 0),
        ("exp2", np.linspace(-125, 127, POINTS), np.exp2, 1e-5, 0),
        ("sine", np.linspace(-1, 1, POINTS), lambda t: np.sin(np.pi * t / 2), 2e-6, 0),
        ("cosine", np.linspace(-1, 1, POINTS), lambda t: np.cos(np.pi * t / 2), 0, 1e-5),
        ("inverse root", np.geomspace(1e-30, 1e30, POINTS), lambda x: x**-0.5, 1e-5, 0),
        ("four thirds", np.append(0, np.geomspace(1e-20, 1e20, POINTS)), lambda x: x ** (4 / 3), 2e-5, 0),
    ],
)
def test_error_of_each_function(name, x, exact, rtol, atol):
    x = x.astype(np.float32)
    assert_allclose(evaluate(x)[ROWS.index(name)], exact(x.astype(float)), rtol=rtol, atol=atol)


def test_every_instruction_set_gives_the_same_bits(isa):
    # Arguments with short mantissas land on ties, where an imitated fused multiply-add could round twice.
    random = np.random.default_rng(0)
    x = np.append(random.random(2**21), random.integers(1, 2**13, 2**18) / 2**13).astype(np.float32)
    assert_array_equal(evaluate(x).view(np.uint32), evaluate(x, "baseline").view(np.uint32))
