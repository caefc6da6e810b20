"""How large the noise in the prices is, and how long it lasts."""

from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any

import numpy as np

from hfboot._base.checks import check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.types import FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._days.container import Days
from hfboot._days.intraday import Returns
from hfboot._days.panel import Panel, as_market
from hfboot._engine.mapping import map_days
from hfboot._realized.remedi import FEWEST_TO_CHOOSE, Autocovariances, autocovariances, chosen_windows

_COLUMNS = ("window", "estimate", "standard_error", "low", "high")
_LONGEST = 10**7  # of a lag or a window, beyond any use
_UNDEFINED = (
    "The day is too short for the window that was chosen for it, or its returns overflow. Pass a shorter window or "
    "fewer lags, sample more finely, or rescale the returns."
)


def noise_autocovariance(
    days: Returns | Panel, lags: int | Iterable[int] = 5, window: int | None = None, *, workers: int = 1
) -> FloatArray:
    """Estimate the autocovariances of the noise in the log prices, by ReMeDI. That of lag zero is its variance.

    With a day's N log prices ``p`` and the window ``k``, lag ``l`` has
    ``sum (p_(i+l) - p_(i+l+k)) (p_i - p_(i-2k)) / N``, over every ``i`` that fits. `noise_table` adds intervals.

    Parameters
    ----------
    days : array_like, IntradayReturns or Panel
        Log returns, best from tick to tick.
    lags : int or sequence of int
        The lags, in steps. A number stands for all from zero up to and including it.
    window : int, optional
        The steps within which the noise is taken to fade. A longer window has less bias and a larger error. By default
        each day chooses its own, which takes 45 returns.
    workers : int
        Threads, or -1 for all cores.

    Returns
    -------
    numpy.ndarray
        Days x lags, in squared returns. One day gives a value a lag, and a panel assets x days x lags.

    References
    ----------
    Li and Linton (2022).

    Examples
    --------
    >>> random = np.random.default_rng(1)
    >>> shocks = random.normal(size=(100, 5001))
    >>> prices = random.normal(size=(100, 5000)).cumsum(axis=1) + shocks[:, 1:] + shocks[:, :-1]
    >>> hf.measures.noise_autocovariance(np.diff(prices), lags=1, window=2).mean(axis=0).round(1)
    array([2., 1.])
    """
    wanted = _checked(lags, window)
    found: FloatArray = _each_day(
        as_market(days),
        wanted,
        window,
        lambda found, _, units: found.estimate * units,
        with_errors=False,
        workers=workers,
    )
    return found


def noise_table(
    days: Returns | Panel,
    lags: int | Iterable[int] = 5,
    window: int | None = None,
    *,
    confidence_level: float = 0.95,
    workers: int = 1,
) -> "pd.DataFrame":
    """Give each `noise_autocovariance` with its window, its standard error and a confidence interval.

    The estimate is a mean of products. Its error comes from their scatter over up to 64 blocks of the day, and the
    interval is Student's. It does not allow for noise that outlasts the window.

    Returns
    -------
    pandas.DataFrame
        A row for each day and lag, with ``window``, ``estimate``, ``standard_error``, ``low`` and ``high``. The index
        is the date where it is known, and the lag; for a panel the symbol comes first.

    References
    ----------
    Li and Linton (2022), for the estimate.

    Examples
    --------
    >>> random = np.random.default_rng(1)
    >>> prices = random.normal(size=5000).cumsum() + random.normal(size=5000)
    >>> variance = hf.measures.noise_table(np.diff(prices), lags=2, window=2).loc[0, 0]
    >>> bool(variance["low"] < 1 < variance["high"])
    True
    """
    wanted = _checked(lags, window)
    check_number("confidence_level", confidence_level, 0, 1)
    given = as_market(days)

    def columns(found: Autocovariances, windows: IntArray, units: FloatArray) -> FloatArray:
        margin = found.margin(confidence_level)
        in_units = np.array([found.estimate, found.standard_error, found.estimate - margin, found.estimate + margin])
        return np.stack([np.broadcast_to(windows, margin.shape), *(in_units * units)], axis=2)

    values = _each_day(given, wanted, window, columns, with_errors=True, workers=workers)
    if given.assets is not None:
        values = given.assets.gather(values)
    table = pd.DataFrame(values.reshape(-1, len(_COLUMNS)), _index(given, wanted), list(_COLUMNS))
    return table.astype({"window": "Int64"})


def _checked(lags: int | Iterable[int], window: int | None) -> IntArray:
    """Return the lags as an array."""
    if window is not None:
        check_integer("window", window, 1)
    listed: list[Any] = list(lags) if isinstance(lags, Iterable) else [lags]
    if not listed:
        raise InputError("lags is empty. Pass the longest lag, or a list such as [0, 1, 2].")
    for lag in listed:
        check_integer("lags", lag, 0)
    if max(*listed, window or 0) > _LONGEST:
        raise InputError("lags and window count steps, and must be shorter than a day.")
    return np.arange(int(lags) + 1) if isinstance(lags, Integral) else np.array(listed, np.int64)


def _each_day(
    days: Days,
    lags: IntArray,
    window: int | None,
    report: Callable[[Autocovariances, IntArray, FloatArray], FloatArray],
    *,
    with_errors: bool,
    workers: int,
) -> Any:
    """Collect what ``report`` makes of the estimates, windows and units."""

    def compute(_: object, batch: Batch) -> FloatArray:
        windows = chosen_windows(batch.returns) if window is None else np.full(len(batch.returns), window)
        found = autocovariances(batch.returns, lags, windows[:, None], with_errors=with_errors)
        return report(found, windows[:, None], batch.scale[:, None] ** 2)

    span = 3 * int(window or 1) + int(lags.max())  # of one product
    fewest = 3 * span if with_errors else span
    return map_days(
        compute,
        {"days": days},
        fewest=max(fewest, FEWEST_TO_CHOOSE) if window is None else fewest,
        shape=lambda _: (len(lags), len(_COLUMNS)) if with_errors else (len(lags),),
        zeros_give=0.0,
        degenerate=_UNDEFINED,
        workers=workers,
    )


def _index(days: Days, lags: IntArray) -> "pd.MultiIndex":
    if days.assets is not None:
        labels = days.assets.labels().to_frame(index=False)
    elif days.dates is not None:
        labels = pd.DataFrame({"date": pd.DatetimeIndex(days.dates)})
    else:
        labels = pd.DataFrame({"day": np.arange(len(days))})
    return pd.MultiIndex.from_frame(labels.merge(pd.DataFrame({"lag": lags}), how="cross"))
