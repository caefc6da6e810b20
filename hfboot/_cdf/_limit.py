"""Todorov and Tauchen's limit of the empirical CDF (Lemma 2), which has no closed form and is simulated."""

import math
from functools import lru_cache

import numpy as np

from hfboot._cdf._distance import SCALE_NOISE, Distance, bias_term, normal_density
from hfboot._cdf._sample import Layout
from hfboot._draws import Plan
from hfboot._moments import normal_cdf

_POINTS = 400
# A Brownian path's maximum exceeds that on a grid by this many standard deviations of a step (Siegmund).
_OVERSHOOT = 0.5826


@lru_cache(maxsize=16)
def limit_plan(distance: Distance, layout: Layout, n: int) -> Plan:
    spacing = sum(high - low for low, high in distance.region) / _POINTS
    counts = [math.ceil((high - low) / spacing) if spacing else 1 for low, high in distance.region]
    width = np.repeat(np.diff(distance.region)[:, 0] / counts, counts)
    tau = np.concatenate(
        [np.linspace(*ends, 2 * count + 1)[1::2] for ends, count in zip(distance.region, counts, strict=True)]
    )
    share = math.sqrt(layout.used / layout.size)
    if distance.name == "symmetry":
        # H1(t) + H1(-t) is a Brownian motion in the tails' probability, and H2 and H3 are odd.
        order = np.argsort(-np.abs(tau), kind="stable")
        tau, width = tau[order], width[order]
        clock, shrink, shape, drift = 2 * normal_cdf(-np.abs(tau)), np.ones_like(tau), 0 * tau, 0 * tau
    else:
        shrink = normal_cdf(-tau)
        clock = normal_cdf(tau) / shrink
        shape = share * math.sqrt(SCALE_NOISE) / 2 * tau * normal_density(tau)
        drift = share * math.sqrt(n) * bias_term(tau, layout.size) * (distance.bias_block is None)
    supremum = distance.name == "ks"
    last = _OVERSHOOT * np.sqrt(width * normal_density(tau)) if supremum else width * distance.density(tau)
    values = np.concatenate([np.sqrt(np.diff(clock, prepend=0).clip(0)), shrink, shape, drift, last], dtype=np.float32)
    return Plan("cdf_limit", len(tau), values[None], np.array([[float(supremum)]]))
