"""Bootstrap inference on high-frequency prices.

The public interface is the names in ``__all__`` here and in `hfboot.measures`, `hfboot.plots` and `hfboot.simulate`.
"""

import importlib
from typing import TYPE_CHECKING

from hfboot._config import show_config
from hfboot._errors import HfbootWarning, InputError, UnusableDayError
from hfboot._version import __version__

__all__ = [
    "ActivityInterval",
    "ActivityResult",
    "ActivityTest",
    "Asymptotic",
    "BetaInterval",
    "BlockIntervalResult",
    "Cleaned",
    "DependentWildBootstrap",
    "FrictionBootstrap",
    "GaussianityResult",
    "GaussianityTest",
    "HfbootWarning",
    "IIDBootstrap",
    "InputError",
    "IntervalResult",
    "IntradayReturns",
    "JumpResult",
    "JumpTest",
    "LocalBlockBootstrap",
    "LocalCDF",
    "LocalCDFResult",
    "LocalGaussianBootstrap",
    "LocalStableBootstrap",
    "MoonBootstrap",
    "PairsBootstrap",
    "Periodicity",
    "Permutation",
    "PowerVariationInterval",
    "PowerVariationResult",
    "Result",
    "SpilloverResult",
    "SpilloverTest",
    "TestResult",
    "ThresholdBootstrap",
    "UnusableDayError",
    "VarianceInterval",
    "WildBootstrap",
    "__version__",
    "clean_quotes",
    "clean_trades",
    "intraday_returns",
    "measures",
    "plots",
    "read_prices",
    "show_config",
    "simulate",
]

if TYPE_CHECKING:
    from hfboot import measures, plots, simulate
    from hfboot._intraday import IntradayReturns
    from hfboot.bootstraps._asymptotic import Asymptotic
    from hfboot.bootstraps._friction import FrictionBootstrap
    from hfboot.bootstraps._local_gaussian import LocalGaussianBootstrap
    from hfboot.bootstraps._local_stable import LocalStableBootstrap
    from hfboot.bootstraps._multiplied import DependentWildBootstrap, LocalBlockBootstrap
    from hfboot.bootstraps._rivals import IIDBootstrap, PairsBootstrap, WildBootstrap
    from hfboot.bootstraps._spillover import MoonBootstrap, Permutation
    from hfboot.bootstraps._threshold import ThresholdBootstrap
    from hfboot.data._cleaning import Cleaned, clean_quotes, clean_trades
    from hfboot.data._periodicity import Periodicity
    from hfboot.data._reading import read_prices
    from hfboot.data._sampling import intraday_returns
    from hfboot.procedures._activity import (
        ActivityInterval,
        ActivityResult,
        ActivityTest,
        PowerVariationInterval,
        PowerVariationResult,
    )
    from hfboot.procedures._beta import BetaInterval
    from hfboot.procedures._gaussianity import GaussianityResult, GaussianityTest
    from hfboot.procedures._intervals import BlockIntervalResult
    from hfboot.procedures._jump import JumpResult, JumpTest
    from hfboot.procedures._local_cdf import LocalCDF, LocalCDFResult
    from hfboot.procedures._spillover import SpilloverResult, SpilloverTest
    from hfboot.procedures._variance import VarianceInterval
    from hfboot.results import IntervalResult, Result, TestResult
else:
    _HOMES = {
        "_intraday": "IntradayReturns",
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
        "procedures._activity": "ActivityInterval ActivityResult ActivityTest PowerVariationInterval "
        "PowerVariationResult",
        "procedures._beta": "BetaInterval",
        "procedures._gaussianity": "GaussianityResult GaussianityTest",
        "procedures._intervals": "BlockIntervalResult",
        "procedures._jump": "JumpResult JumpTest",
        "procedures._local_cdf": "LocalCDF LocalCDFResult",
        "procedures._spillover": "SpilloverResult SpilloverTest",
        "procedures._variance": "VarianceInterval",
        "results": "IntervalResult Result TestResult",
    }

    def __getattr__(name):
        """Import each name on first use, so that a program pays only for the procedures that it runs."""
        if name not in __all__:
            raise AttributeError(f"module 'hfboot' has no attribute {name!r}")
        home = next((home for home, names in _HOMES.items() if name in names.split()), None)
        module = importlib.import_module(f"hfboot.{home or name}")
        return globals().setdefault(name, getattr(module, name) if home else module)

    def __dir__():
        return __all__
