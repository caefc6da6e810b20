"""The papers' models, with the true values that the procedures estimate.

Days are independent and span the unit interval unless a model says otherwise. The shocks come from
NumPy's generator, so they share nothing with the bootstraps' draws.
"""

from hfboot.simulate._days import SimulatedDays
from hfboot.simulate._diffusions import diurnal_pattern, heston, two_factor

__all__ = ["SimulatedDays", "diurnal_pattern", "heston", "two_factor"]
