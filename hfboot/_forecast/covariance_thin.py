"""Thin stocks, whose prices bounce and lag, so that short returns show only part of their correlation."""

from collections.abc import Iterator

import numpy as np

from hfboot._base.types import BoolArray, FloatArray
from hfboot._forecast.covariance_days import Sample

_SLOW_STEPS = 12  # an hour of five-minute steps
_FEW_ZEROS = 0.05  # a share of the returns that liquid stocks have too, and which says little
_ROUNDS = 3
_CLOSEST = 0.999
_BLOCK = 128  # assets that are worked on at once


def raise_to_slow_correlations(sample: Sample, zero_shares: FloatArray) -> None:
    """Raise each asset's correlation with the market towards that of its hourly returns.

    One asset's rise is measured badly. So the rises, in Fisher's z, are regressed on the shares of zero returns.
    """
    from scipy.ndimage import uniform_filter1d

    if not zero_shares.any():
        return
    market = _leading_component(sample.returns)
    slow_market = uniform_filter1d(market, _SLOW_STEPS)
    fast = np.empty(len(zero_shares))
    slow = np.empty(len(zero_shares))
    for rows, present in _blocks(sample):
        fast[rows] = _correlations(sample.returns[rows], market * present)
        slow[rows] = _correlations(uniform_filter1d(sample.returns[rows], _SLOW_STEPS), slow_market * present)
    rises = np.sign(fast) * (np.arctanh(slow) - np.arctanh(fast))
    slope = zero_shares @ rises / np.sum(zero_shares**2 + _FEW_ZEROS**2)
    if slope <= 0:
        return

    # The sinh of z is the ratio of the market's part of an asset to the rest, which stays as it is.
    z = np.arctanh(fast)
    gains = (np.sinh(z + np.sign(z) * slope * zero_shares) - np.sinh(z)) / np.cosh(z)
    for rows, present in _blocks(sample):
        seen = market * present
        seen /= np.linalg.norm(seen, axis=1, keepdims=True).clip(min=np.finfo(float).tiny)
        sample.returns[rows] += (gains[rows] * np.linalg.norm(sample.returns[rows], axis=1))[:, None] * seen
    sample.standardize()


def _leading_component(returns: FloatArray) -> FloatArray:
    market = returns.sum(axis=0)
    for _ in range(_ROUNDS):
        market = (returns @ market) @ returns
    return np.asarray(market)


def _blocks(sample: Sample) -> Iterator[tuple[slice, BoolArray]]:
    """Yield some assets, and whether each is present at each step."""
    for start in range(0, len(sample.returns), _BLOCK):
        rows = slice(start, start + _BLOCK)
        yield rows, sample.present[rows].repeat(np.diff(sample.edges), axis=1)


def _correlations(first: FloatArray, second: FloatArray) -> FloatArray:
    products = np.einsum("it,it->i", first, second)
    sizes = np.sqrt(np.einsum("it,it->i", first, first) * np.einsum("it,it->i", second, second))
    correlations: FloatArray = np.divide(products, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
    return correlations.clip(-_CLOSEST, _CLOSEST)
