import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.arrays import as_numbers
from hfboot._base.checks import check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, Seed
from hfboot.simulate._days import generator


def with_frictions(
    returns: ArrayLike, *, stale: ArrayLike = 0.0, tick: float = 0.0, noise: float = 0.0, rng: Seed = None
) -> FloatArray:
    """Return the returns seen when prices are noisy, lie on a grid and sometimes fail to update, in that order.

    Parameters
    ----------
    returns : array_like
        One day, or a row a day.
    stale : float or array
        The chance that a price is the one before it; an array gives it for each time of day.
    tick : float
        The grid's spacing, as a multiple of each day's root mean square return. Its offset is random.
    noise : float
        The standard deviation of independent normal errors in the log prices, in the same unit.
    rng : optional

    Returns
    -------
    numpy.ndarray
        Shaped as ``returns``.

    Examples
    --------
    >>> seen = hf.simulate.with_frictions(hf.simulate.heston(500, 78, rng=1).returns, stale=0.1, rng=1)
    >>> round(float(np.mean(seen == 0)), 2)
    0.1
    """
    days = np.asarray(as_numbers(returns, "returns"), dtype=np.float64)
    chance = as_numbers(stale, "stale")
    if days.ndim not in (1, 2) or not days.size or not np.isfinite(days).all():
        raise InputError("returns must be one day or a row a day, of finite numbers.")
    if chance.shape not in ((), days.shape[-1:]) or not np.all((chance >= 0) & (chance <= 1)):
        raise InputError(f"stale must be a chance from 0 to 1, or {days.shape[-1]} of them, not {stale!r}.")
    check_number("tick", tick, 0, brackets="[)")
    check_number("noise", noise, 0, brackets="[)")
    random = generator(rng)
    path = np.insert(days, 0, 0, axis=-1).cumsum(axis=-1)
    typical = np.sqrt(np.mean(days**2, axis=-1, keepdims=True))
    if noise:
        path += noise * typical * random.standard_normal(path.shape)
    spacing = tick * typical
    on_grid = spacing > 0
    # Counting whole ticks keeps the zero returns exact.
    unit = np.where(on_grid, spacing, 1)
    path = np.where(on_grid, np.floor(path / unit + random.random(unit.shape)), path)
    updated = np.insert(random.random(days.shape) >= chance, 0, True, axis=-1)
    update_times = np.where(updated, np.arange(path.shape[-1]), 0)
    latest = np.maximum.accumulate(update_times, axis=-1)
    return np.asarray(np.diff(np.take_along_axis(path, latest, axis=-1)) * unit)
