"""Where the CDF is compared with the normal: sorted, disjoint intervals, of which a grid's have no length."""

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.arrays import as_numbers
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray

Region = tuple[tuple[float, float], ...]

# The normal quantiles from 0.001 to 0.499 and from 0.501 to 0.999: equation C.1.
PAPER_REGION: Region = ((-3.090232306167813, -0.0025066308995717666), (0.0025066308995717666, 3.090232306167813))
_FARTHEST = 8


def as_region(region: ArrayLike) -> Region:
    rule = f"region must be one or more (low, high) pairs with low < high, from -{_FARTHEST} to {_FARTHEST}"
    try:
        pairs = np.atleast_2d(np.asarray(region, dtype=np.float64))
    except (TypeError, ValueError):
        raise InputError(f"{rule}, not {region!r}.") from None
    if not pairs.size:
        raise InputError(f"{rule}, but is empty.")
    if pairs.shape[1:] != (2,) or not (np.all(pairs[:, 0] < pairs[:, 1]) and np.all(np.abs(pairs) <= _FARTHEST)):
        raise InputError(f"{rule}, not {region!r}. For single points, use grid.")
    merged: list[tuple[float, float]] = []
    for low, high in sorted(pairs.tolist()):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return tuple(merged)


def as_grid(grid: ArrayLike, farthest: float = _FARTHEST) -> FloatArray:
    points = np.atleast_1d(as_numbers(grid, "grid")).astype(np.float64)
    if points.ndim != 1 or not len(points) or not np.all(np.isfinite(points) & (np.abs(points) <= farthest)):
        within = f" from -{farthest} to {farthest}" if farthest < np.inf else ""
        raise InputError(f"grid must be a list of one or more finite numbers{within}, not {grid!r}.")
    return points


def region_of(grid: ArrayLike) -> Region:
    return tuple((point, point) for point in np.unique(grid).tolist())
