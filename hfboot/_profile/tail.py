"""How much heavier the tail of each asset's scores is than the scan assumes. docs/profile.md explains each step."""

import math

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.assets import ByAsset
from hfboot._days.container import Days
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.patterns import ENOUGH_OWN_DAYS
from hfboot._profile.evidence import Evidence, usable_batches
from hfboot._realized.body import excess_error, heaviness_for
from hfboot._realized.scores import scan
from hfboot._realized.tail import heaviness_to_reach

# The market counts as this many of an asset's own scores: their error is then as large as the assets' differences.
_MARKET_SCORES = 2000
# A short history's tail is raised by this many standard errors, since too light a tail costs more than too heavy a one.
_CAUTION = 0.5
# A periodicity fits its own days better than later ones, whose spread is larger by this over the number of days.
_PATTERN_ERROR = 0.6
# If the tick hides the body's shape on more of the days than this, the tail is counted too.
_MANY_DAYS = 0.25
# The p-values that are counted then. Smaller ones may be jumps.
_NEAR_MISSES = (0.03, 0.5)
_CANDIDATES = np.linspace(1, 4, 601)


def fit_tails(days: Days, factors: Days | None, seen: Evidence, n: IntArray, shrink: bool) -> FloatArray:
    """Return each asset's heaviness. Its usual day has n returns."""
    by_asset = ByAsset.of(days.assets, len(days))
    with np.errstate(all="ignore"):  # an asset may have no usable day
        of_body = _from_body(seen, by_asset, n, shrink)
        return np.fmax(of_body, _from_near_misses(days, factors, seen, by_asset))


def _from_body(seen: Evidence, by_asset: ByAsset, n: IntArray, shrink: bool) -> FloatArray:
    has_shape = seen.body.has_shape()
    body = seen.body.each(lambda column: by_asset.sums(column * has_shape))
    own = body.excess()
    scores = np.where(np.isfinite(own), body.weights, 0)
    n = np.where(n > 0, n, np.median(n[n > 0]))  # an asset with no day is taken to be like the others
    market, worth = _of_the_others(own, scores, n)
    worth *= shrink
    blended = np.where(worth > 0, (scores * np.nan_to_num(own) + worth * market) / (scores + worth), own)
    cautious = blended + _CAUTION * excess_error(scores + worth)
    counts = by_asset.counts(seen.is_usable)
    excess = np.where(counts >= ENOUGH_OWN_DAYS, own, cautious)
    return heaviness_for(excess + _PATTERN_ERROR / np.maximum(counts, FEWEST_DAYS), n)


def _of_the_others(excess: FloatArray, scores: FloatArray, n: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean excess of the other assets whose days are about as long, and how many scores it is worth."""
    group = np.rint(np.log2(n)).astype(np.int64)
    weights = np.minimum(scores, _MARKET_SCORES)
    weighted = weights * np.nan_to_num(excess)
    others = np.bincount(group, weights)[group] - weights
    return (np.bincount(group, weighted)[group] - weighted) / others, np.minimum(others, _MARKET_SCORES)


def _from_near_misses(days: Days, factors: Days | None, seen: Evidence, by_asset: ByAsset) -> FloatArray:
    """Return one for an asset whose tick is fine."""
    heaviness = np.ones(by_asset.size)
    hidden = by_asset.counts(seen.is_scanned & ~seen.body.has_shape())
    is_coarse = hidden > _MANY_DAYS * by_asset.counts(seen.is_scanned)
    is_counted: BoolArray = seen.is_scanned & is_coarse[by_asset.owners]
    if not is_counted.any():
        return heaviness
    rows = []
    pvalues = []
    for positions, batch in usable_batches(days, factors, is_counted):
        found = scan(batch)
        rows.append(positions[found.day])
        pvalues.append(found.pvalue)
    day = np.concatenate(rows)
    order = day.argsort(kind="stable")
    day = day[order]
    pvalue = np.concatenate(pvalues)[order]
    # A return is a near miss under the tails between these two.
    enters, leaves = (heaviness_to_reach(level, pvalue, days.lengths()[day]) for level in _NEAR_MISSES)
    edges = day.searchsorted(days.asset_offsets)
    counts = by_asset.counts(is_counted)
    for asset in np.flatnonzero(counts):
        own = slice(edges[asset], edges[asset + 1])
        heaviness[asset] = _explaining(enters[own], leaves[own], counts[asset])
    return heaviness


def _explaining(enters: FloatArray, leaves: FloatArray, days: int) -> float:
    """Return the lightest tail under which, and under all heavier, near misses are a standard error rarer than due."""
    expected = days * math.log((1 - _NEAR_MISSES[0]) / (1 - _NEAR_MISSES[1]))
    misses = np.sort(enters).searchsorted(_CANDIDATES) - np.sort(leaves).searchsorted(_CANDIDATES)
    too_many = np.flatnonzero(misses > max(1, expected - math.sqrt(expected)))
    return float(_CANDIDATES[too_many[-1]]) if len(too_many) else 1.0
