"""One of every procedure and kernel, for the tests of what they all promise."""

import inspect
from dataclasses import fields

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hfboot as hf
from hfboot._engine.procedure import OneAssetProcedure, TwoAssetProcedure

BOOTSTRAPPED = [
    hf.JumpTest(),
    hf.JumpTest(form="log", method=hf.ThresholdBootstrap(bias_correction=False)),
    hf.JumpTest(form="ratio", method=hf.ThresholdBootstrap()),
    hf.JumpTest(stop_after=3),
    hf.JumpScan(method=hf.LocalGaussianBootstrap()),
    hf.VarianceInterval(),
    hf.VarianceInterval(block_size="min-volatility", log=False, symmetric=False),
    hf.VarianceInterval(method=hf.WildBootstrap()),
    hf.VarianceInterval(method=hf.IIDBootstrap()),
    hf.VarianceInterval(estimator="kernel"),
    hf.VarianceInterval(studentize=False),
    hf.BetaInterval(),
    hf.BetaInterval(studentize=False),
    hf.BetaInterval(estimator="kernel", jumps="exclude"),
    hf.BetaInterval(method=hf.PairsBootstrap()),
    hf.ActivityTest(),
    hf.ActivityInterval(),
    hf.ActivityTest(lags=(2, 4)),
    hf.PowerVariationInterval(),
    hf.PowerVariationInterval(index=1.5),
    hf.GaussianityTest(),
    hf.GaussianityTest(distance="ks", method=hf.DependentWildBootstrap()),
    hf.GaussianityTest(distance="cvm", method=hf.DependentWildBootstrap(multiplier="ma")),
    hf.GaussianityTest(distance="symmetry", method=hf.LocalBlockBootstrap()),
    hf.GaussianityTest(method=hf.LocalGaussianBootstrap()),
    hf.LocalCDF(grid=[0.5], method=hf.DependentWildBootstrap(multiplier="ar")),
]
# A procedure that is not listed above joins with its default options.
BOOTSTRAPPED += [
    kind()
    for kind in (getattr(hf, name) for name in hf.__all__)
    if inspect.isclass(kind)
    and issubclass(kind, OneAssetProcedure | TwoAssetProcedure)
    and kind not in map(type, BOOTSTRAPPED)
    and kind is not hf.OwnStatistic  # which has no default statistic, and tests of its own
]
ASYMPTOTIC = [
    kind(method=hf.Asymptotic())
    for kind in dict.fromkeys(map(type, BOOTSTRAPPED))
    if hasattr(kind, "method") and kind is not hf.LocalCDF
]


def each(procedures):
    return pytest.mark.parametrize("procedure", procedures, ids=lambda procedure: type(procedure).__name__)


def market_for(returns):
    """A second asset that depends on the day alone."""
    if isinstance(returns, hf.IntradayReturns):
        return hf.IntradayReturns([day[::-1] for day in returns])
    return returns[..., ::-1]


def run(procedure, returns, **options):
    assets = [returns, market_for(returns)] if isinstance(procedure, TwoAssetProcedure) else [returns]
    return procedure.run(*assets, **{"rng": 1, "n_resamples": 99, **options})


def per_day(result):
    shared = ("procedure", "seed", "n_resamples", "dates")
    values = {field.name: getattr(result, field.name) for field in fields(result) if field.name not in shared}
    return {name: np.asarray(value) for name, value in values.items() if value is not None and name[0] != "_"}


def assert_identical(result, other, rows=...):
    """`result` has the same bits as these rows of `other`."""
    expected = per_day(other)
    for name, values in per_day(result).items():
        assert_array_equal(values, expected[name][rows], err_msg=name)


def public_members():
    """Every public function and class, and each public method under the first class that has it."""
    found = {}
    for module in (hf, hf.measures, hf.simulate, hf.plots):
        for name in module.__all__:
            if callable(member := getattr(module, name)):
                found[member] = f"{module.__name__}.{name}"
                for inner, method in inspect.getmembers(member, inspect.isroutine) if inspect.isclass(member) else ():
                    if not inner.startswith("_") and inspect.isfunction(
                        function := getattr(method, "__func__", method)
                    ):
                        found.setdefault(function, f"{found[member]}.{inner}")
    return {name: member for member, name in found.items() if member.__module__.startswith("hfboot")}
