"""Pickles of version 0.1.0 name the private modules of its day. Stand-ins for those keep them loading.

Later pickles of instances name public paths alone. Only a pickle of a class itself can make this table grow.
"""

import importlib
import sys
from types import ModuleType

from hfboot._base import memory

_OLD_HOMES = {
    "bootstraps": "",
    "procedures": "",
    "_config": "show_config",
    "_errors": "HfbootWarning InputError UnusableDayError",
    "_intraday": "IntradayReturns Clock",
    "bootstraps._asymptotic": "Asymptotic",
    "bootstraps._friction": "FrictionBootstrap",
    "bootstraps._local_gaussian": "LocalGaussianBootstrap",
    "bootstraps._local_stable": "LocalStableBootstrap",
    "bootstraps._multiplied": "DependentWildBootstrap LocalBlockBootstrap",
    "bootstraps._rivals": "IIDBootstrap PairsBootstrap WildBootstrap",
    "bootstraps._spillover": "MoonBootstrap Permutation",
    "bootstraps._threshold": "ThresholdBootstrap",
    "data._cleaning": "Cleaned clean_quotes clean_trades",
    "data._periodicity": "Periodicity",
    "data._reading": "read_prices",
    "data._sampling": "intraday_returns",
    "procedures._activity": "ActivityInterval ActivityResult ActivityTest PowerVariationInterval PowerVariationResult",
    "procedures._beta": "BetaInterval",
    "procedures._gaussianity": "GaussianityResult GaussianityTest",
    "procedures._intervals": "BlockIntervalResult",
    "procedures._jump": "JumpResult JumpTest",
    "procedures._local_cdf": "LocalCDF LocalCDFResult",
    "procedures._spillover": "SpilloverResult SpilloverTest",
    "procedures._variance": "VarianceInterval",
}
_PRIVATE_HOMES = {"Clock": "hfboot._days.container"}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _OLD_HOMES[self.__name__.removeprefix("hfboot.")].split():
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_PRIVATE_HOMES.get(name, "hfboot")), name)


def keep_old_paths() -> None:
    for path in _OLD_HOMES:
        sys.modules[f"hfboot.{path}"] = _OldModule(f"hfboot.{path}")
    sys.modules["hfboot._memory"] = memory  # the module itself, so that a limit patched under either name holds
