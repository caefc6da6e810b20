"""The law of a distance on Gaussian days: from its limit, or from simulated days."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._engine.plans import TABLE_BANKS, Plan, shared_rows
from hfboot._gaussianity.distance import Distance, cell_tables, normal_density, scale_terms
from hfboot._gaussianity.region import Region
from hfboot._nulls.friction import whole_day_law
from hfboot._realized.frictions import Frictions
from hfboot._realized.moments import normal_cdf
from hfboot._realized.standardized import Layout

# The grid of the limit's paths. For a smooth integral, the coarser one moves the law's variance by under 1%.
_POINTS = 400
_POINTS_IN_A_TABLE = 62
# A Brownian path's maximum exceeds that on a grid by this many standard deviations of a step (Siegmund).
_OVERSHOOT = 0.5826


@lru_cache(maxsize=16)
def limit_plan(distance: Distance, layout: Layout, n: int, as_table: bool = False) -> Plan:
    """Plan draws of Todorov and Tauchen's limit of the CDF (Lemma 2), which has no closed form.

    With a Brownian motion W and one more normal Z, a path is ``shrink W(clock) + shape Z + drift``.
    """
    is_smooth = distance.name != "ks" and distance.weight is None
    tau, width = _cells(distance.region, _POINTS_IN_A_TABLE if as_table and is_smooth else _POINTS)
    if distance.name == "symmetry":
        # H1(t) + H1(-t) is a Brownian motion in the tails' probability, and H2 and H3 are odd.
        order = np.argsort(-np.abs(tau), kind="stable")
        tau = tau[order]
        width = width[order]
        clock = 2 * normal_cdf(-np.abs(tau))
        shrink = np.ones_like(tau)
        shape = drift = np.zeros_like(tau)
    else:
        # A Brownian bridge at p is (1 - p) times a Brownian motion at the time p / (1 - p).
        shrink = normal_cdf(-tau)
        clock = normal_cdf(tau) / shrink
        shape, drift = scale_terms(tau, layout, n, distance)
    rows = shared_rows(
        np.float32,
        step_size=np.sqrt(np.diff(clock, prepend=0).clip(0)),
        shrink=shrink,
        shape=shape,
        drift=drift,
        weight=width * distance.density(tau),
        overshoot=_OVERSHOOT * np.sqrt(width * normal_density(tau)),
    )
    return Plan("cdf_limit", len(tau), {**rows, "supremum": distance.name == "ks"}, banks=TABLE_BANKS)


def _cells(region: Region, points: int) -> tuple[FloatArray, FloatArray]:
    """Cut the region into about so many cells, and return their middles and widths. A grid's have no width."""
    spacing = sum(high - low for low, high in region) / points
    middles = []
    widths = []
    for low, high in region:
        count = math.ceil((high - low) / spacing) if spacing else 1
        middles.append(np.linspace(low, high, 2 * count + 1)[1::2])
        widths.append(np.full(count, (high - low) / count))
    return np.concatenate(middles), np.concatenate(widths)


def simulated_plan(distance: Distance, layout: Layout, n: int, frictions: Frictions | None) -> Plan:
    """Plan the statistic of simulated days. With no frictions those are plain normals: the local variance cancels."""
    law: dict[str, Any]
    if frictions is None:
        law = {"unit": None, "slope": None, "offset": None, "on_ticks": False}
        banks = TABLE_BANKS
    else:
        law = whole_day_law(frictions)._asdict() | {"on_ticks": frictions.tick[:, 0] > 0}
        banks = 0
    tables = cell_tables(distance, layout)
    # A block of normals, which come in fours; the day's cells; and room to sort them by counting.
    room = layout.size + 3 + 2 * layout.length + tables["left_out_cell"] + 1
    return Plan("cdf_simulated", n, tables | law, scratch_vectors=room, step_cost=6, banks=banks)
