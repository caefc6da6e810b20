"""Store what a release offers and what its users keep: ``python -m released.write FOLDER``, started in tests/.

Run it with that release installed on the oldest supported libraries, whose pickles the later ones load too.
``tools/check_wheel`` leaves such an environment. A folder is never written twice.
"""

import argparse
import contextlib
import gzip
import inspect
import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from released import kept

import hfboot as hf
import hfboot.results
from hfboot import cli

MODULES = (hf, hf.measures, hf.simulate, hf.plots, hfboot.results)
REPORT_FLAGS = ["--seed", "1", "--resamples", "99", "--market", "prices/B.csv"]


def parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # a built-in, as an exception's constructor is
        return []
    return [[each.name, each.kind.name, None if each.default is each.empty else repr(each.default)] for each in found]


def surface():
    """Map each public name, and each public member of a class, to its parameters; and each command to its flags."""
    names = {}
    for module in MODULES:
        for name in module.__all__:
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            names[path] = parameters(member) if callable(member) else []
            for inner in dir(member) if inspect.isclass(member) and not issubclass(member, Exception) else ():
                if not inner.startswith("_"):
                    value = getattr(member, inner)
                    names[f"{path}.{inner}"] = parameters(value) if inspect.isroutine(value) and callable(value) else []
    (commands,) = (each for each in cli._parser()._actions if isinstance(each, argparse._SubParsersAction))
    flags = {name: sorted(parser._option_string_actions) for name, parser in commands.choices.items()}
    return {"names": names, "flags": flags}


def prices(seed):
    times = pd.bdate_range("2024-07-08", periods=4).to_numpy()[:, None] + np.arange(570, 961, 10).astype("m8[m]")
    steps = np.random.default_rng(seed).normal(0, 1e-3, times.size)
    return pd.Series(
        (100 * np.exp(steps.cumsum())).round(2), pd.DatetimeIndex(times.ravel(), name="time"), name="close"
    )


def procedures(periodicity):
    wild = [hf.DependentWildBootstrap(multiplier=kind) for kind in ("gaussian", "rademacher", "ar", "ma")]
    stable = [hf.LocalStableBootstrap(), hf.LocalStableBootstrap(impose_null=False), hf.Asymptotic()]
    gaussian = [hf.LocalGaussianBootstrap(), hf.Asymptotic()]
    methods = {
        hf.JumpTest: [hf.FrictionBootstrap(tick=1e-4), hf.ThresholdBootstrap(block_size=5), hf.Asymptotic()],
        hf.VarianceInterval: [
            *gaussian,
            hf.WildBootstrap(),
            hf.WildBootstrap(multiplier="gaussian"),
            hf.IIDBootstrap(),
        ],
        hf.BetaInterval: [*gaussian, hf.PairsBootstrap()],
        hf.ActivityTest: stable,
        hf.ActivityInterval: stable,
        hf.PowerVariationInterval: stable,
        hf.GaussianityTest: [*gaussian, *wild, hf.LocalBlockBootstrap(), hf.FrictionBootstrap()],
        hf.LocalCDF: [wild[2], hf.LocalBlockBootstrap()],
        hf.SpilloverTest: [hf.Permutation(scheme="local"), hf.MoonBootstrap(size=30)],
    }
    for kind, own in methods.items():
        options = {"grid": [-1, 0, 1]} if kind is hf.LocalCDF else {}
        yield from (kind(method=method, **options) for method in [None, *own])
    yield hf.JumpTest(form="log", periodicity=periodicity, stop_after=5)
    yield hf.VarianceInterval(block_size="min-volatility", log=False, symmetric=False)
    yield hf.GaussianityTest(distance="ks", region=[(-2, -1), (0, 2)], periodicity=periodicity)


def objects():
    y, x = (hf.intraday_returns(prices(seed), "10min", hours="09:30-16:00", tz="America/New_York") for seed in (1, 2))
    pair = hf.simulate.two_assets(110, 4, cojump_share=0.5, rng=1)
    jumps = [pair.target.jump_variation, pair.source.jump_variation]
    periodicity = hf.Periodicity.fit(hf.simulate.two_factor(40, 39, diurnal=True, steps=39, rng=1).returns)
    runs = []
    for procedure in procedures(periodicity):
        assets = {hf.BetaInterval: [y, x], hf.SpilloverTest: jumps}.get(type(procedure), [y])
        runs.append((assets, procedure.run(*assets, n_resamples=39, rng=1, keep_replicates=True)))
    one_day = y[0]
    runs += [([one_day], kind().run(one_day, n_resamples=39, rng=1)) for kind in (hf.JumpTest, hf.VarianceInterval)]
    members = [getattr(module, name) for module in MODULES for name in module.__all__]
    return {
        "runs": runs,
        "prices": prices(1),
        "days": y,
        "undated days": hf.IntradayReturns([[1.0, -2.0], [3.0]]),
        "periodicity": periodicity,
        "timed periodicity": hf.Periodicity([2.0, 1.0], np.array([580, 960], "m8[m]")),
        "cleaned": hf.clean_trades(prices(1)),
        "models": [
            pair,
            hf.simulate.heston(2, 4, rng=1),
            hf.simulate.bivariate(2, 4, rng=1),
            hf.simulate.locally_stable(2, 4, index=1.5, rng=1),
        ],
        "errors": [hf.InputError("a"), hf.UnusableDayError("b", "all zeros"), hf.HfbootWarning("c")],
        "callables": {member.__name__: member for member in members if callable(member)},
    }


def write(folder):
    (folder / "prices").mkdir(parents=True)
    with contextlib.chdir(folder):
        found = surface()
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in found["names"].items())
        Path("surface.json").write_text(f'{{"flags": {json.dumps(found["flags"])},\n"names": {{\n{lines}\n}}}}\n')
        stored = objects()
        Path("objects.pickle.gz").write_bytes(gzip.compress(pickle.dumps(stored, protocol=4), mtime=0))
        for seed, name in enumerate("AB", 1):
            prices(seed).to_csv(f"prices/{name}.csv")
        for source, out in (("prices", "parts"), ("prices/A.csv", "days.csv"), ("prices/A.csv", "days.json")):
            assert cli.main(["report", source, "--every", "10min", *REPORT_FLAGS, "--out", out]) == 0
        Path("parts-overview.html").unlink()
        kept.write(stored)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    write(Path(sys.argv[1]))
