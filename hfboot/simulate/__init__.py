"""A small market, the papers' models and harder days, with the true values that the procedures estimate.

Days are independent and span the unit interval unless a model says otherwise. The shocks come from
NumPy's generator or a stream of their own, so they share nothing with the bootstraps' draws.
"""

from hfboot._base.public import publish_all
from hfboot.simulate._activity import ActivityDays, activity_design, gaussianity_design, locally_stable
from hfboot.simulate._bivariate import BivariateDays, bivariate
from hfboot.simulate._candles import candles
from hfboot.simulate._days import SimulatedDays
from hfboot.simulate._diffusions import diurnal_pattern, heston, two_factor
from hfboot.simulate._frictions import with_frictions
from hfboot.simulate._market import SimulatedMarket, market
from hfboot.simulate._rough import RoughDays, rough_volatility
from hfboot.simulate._stable import stable, tempered_stable
from hfboot.simulate._two_assets import TwoAssetDays, two_assets

__all__ = [
    "ActivityDays",
    "BivariateDays",
    "RoughDays",
    "SimulatedDays",
    "SimulatedMarket",
    "TwoAssetDays",
    "activity_design",
    "bivariate",
    "candles",
    "diurnal_pattern",
    "gaussianity_design",
    "heston",
    "locally_stable",
    "market",
    "rough_volatility",
    "stable",
    "tempered_stable",
    "two_assets",
    "two_factor",
    "with_frictions",
]


publish_all(globals())
