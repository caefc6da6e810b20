"""A covariance matrix for each day of many assets."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers
from hfboot._base.checks import check_flag, check_integer
from hfboot._base.errors import HfbootWarning, InputError, UnusableDayError, warn
from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import NoTradeWarning, PartialDataWarning, SingularMatrixWarning
from hfboot._days.batch import screen_days
from hfboot._days.labels import check_paired
from hfboot._days.panel import Panel, market_in
from hfboot._days.stacking import CrossSection, cross_sections
from hfboot._days.status import LABELS, Status, explain
from hfboot._days.ticks import TickDay, TickDays
from hfboot.measures._estimators import Estimator

_WORKING_MATRICES = 4


class _Axes(NamedTuple):
    symbols: Sequence[Any]
    dates: NDArray[np.datetime64] | None
    days: Sequence[int]  # the positions of those that are asked for

    @classmethod
    def of(cls, symbols: Sequence[Any], dates: NDArray[np.datetime64] | None, count: int, day: int | None) -> "_Axes":
        if not count or not symbols:
            raise InputError("The panel is empty: it holds no days or no assets.")
        if day is not None:
            check_integer("day", day, -count)
            if day >= count:
                raise InputError(f"There is no day {day} among {count:,} days. Count them from 0.")
        return cls(symbols, dates, range(count) if day is None else [day % count])

    def allocate(self) -> FloatArray:
        assets = len(self.symbols)
        mend = "Take one matrix at a time with day=0, day=1 and so on." if len(self.days) > 1 else "Pass fewer assets."
        check_memory(8 * assets**2 * (len(self.days) + _WORKING_MATRICES), mend)
        return np.empty((len(self.days), assets, assets))

    def tell(self, cases: NDArray[np.bool_], what: str, kind: type[HfbootWarning] = PartialDataWarning) -> None:
        """Count the cases, which are days x assets, and name the first."""
        if cases.any():
            row, asset = np.argwhere(cases)[0]
            first = f"{self.symbols[asset]!r} on {self.name_of(row)}"
            warn(f"In {cases.sum():,} of {cases.size:,} asset-days {what}. First, {first}.", kind)

    def name_of(self, row: int) -> str:
        return f"day {self.days[row]}" if self.dates is None else str(self.dates[self.days[row]])

    def tell_singular(self, out: FloatArray, returns: FloatArray) -> None:
        """Warn of the days whose assets outnumber the returns that they share, which bound the rank."""
        assets = np.count_nonzero(~np.isnan(out.diagonal(axis1=1, axis2=2)), axis=1)
        rows = np.flatnonzero(assets > returns)
        if len(rows):
            first = rows[0]
            warn(
                f"{len(rows):,} of {len(out):,} matrices have more assets than returns, and so cannot be inverted. "
                f"First, {assets[first]:,} assets and {returns[first]:,.0f} returns on {self.name_of(first)}. For a "
                "portfolio use CovarianceForecast, or add up several days' matrices.",
                SingularMatrixWarning,
            )


def covariance_matrix(
    panel: Panel | ArrayLike | Mapping[Any, Any],
    estimator: Literal[
        "realized", "bipower", "truncated", "positive", "negative", "mixed", "kernel", "preaveraged"
    ] = "realized",
    *,
    correlation: bool = False,
    psd: bool = False,
    pairwise: bool = False,
    day: int | None = None,
    threshold: float = 3.0,
    threshold_exponent: float = 0.49,
    bandwidth: int | None = None,
    kernel: Literal["parzen", "bartlett", "tukey-hanning", "rectangular"] = "parzen",
    flat_top: bool = False,
    adjust: bool = False,
    theta: float = 0.8,
) -> FloatArray:
    """Return each day's covariance matrix of a panel's assets.

    An asset that lacks a day has NaN in its row and column, and one that lacks some steps has zero returns there.
    One that was halted while others traded has NaN too, since the move that ends a halt is not one step's. Warnings
    count all three. A day with more assets than returns has a singular matrix, and a `SingularMatrixWarning` says so.

    Parameters
    ----------
    panel : Panel or array_like
        An array is assets x days x returns, or assets x returns for one day.
    estimator : str
        "bipower" and "truncated" leave out jumps. "kernel" and "preaveraged" allow for noise and unsynchronised
        ticks. "positive", "negative" and "mixed" are the semicovariances, which add up to "realized".
    correlation : bool
        Give correlations, from the nearest positive semidefinite matrix where the estimate is not one.
    psd : bool
        Give that nearest matrix. Only "bipower", "preaveraged", pairwise and flat-top estimates can need it.
    pairwise : bool
        Put each pair in its own refresh time, and take each variance from all of that asset's ticks. The panel is
        then what `hayashi_yoshida` takes.
    day : int, optional
        The position of the only day that is wanted.
    threshold, threshold_exponent : float
        For "truncated": a return above ``threshold sqrt(BV) n^-threshold_exponent`` counts as zero.
    bandwidth, kernel, flat_top
        For "kernel", as in `realized_kernel`. By default all assets share the mean of their own bandwidths.
    adjust : bool
        Apply the finite-sample factor of `realized_kernel` or of `preaveraged_variance`.
    theta : float
        For "preaveraged": the window is ``floor(theta sqrt(n + 1))`` returns.

    Returns
    -------
    numpy.ndarray
        Days x assets x assets, in the order of the panel's ``dates`` and ``symbols``; one matrix for one day.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004b), for the realized matrix.
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2011), for the kernel and refresh time.
    Christensen, Kinnebrock and Podolskij (2010), for pre-averaging.
    Bollerslev, Li, Patton and Quaedvlieg (2020), for the semicovariances.

    Examples
    --------
    >>> hf.measures.covariance_matrix([[1.0, -2.0], [4.0, -1.0]])
    array([[ 5.,  6.],
           [ 6., 17.]])
    """
    rule = Estimator(
        name=estimator, threshold=threshold, threshold_exponent=threshold_exponent, bandwidth=bandwidth, kernel=kernel,
        flat_top=flat_top, adjust=adjust, theta=theta,
    )  # fmt: skip
    for name, flag in (("correlation", correlation), ("psd", psd), ("pairwise", pairwise)):
        check_flag(name, flag)
    if estimator == "mixed" and (correlation or psd):
        raise InputError("The mixed semicovariance has zeros on its diagonal, so it takes neither correlation nor psd.")
    single = day is not None
    if pairwise:
        axes, out, steps = _from_ticks(panel, day, rule)
    elif isinstance(panel, Panel):
        axes = _Axes.of(panel.symbols, panel.dates, panel.n_days, day)
        out, steps = _from_returns(cross_sections(market_in(panel), axes.days), axes, rule)
    else:
        cube, is_one_day = _as_cube(panel)
        axes = _Axes.of(range(len(cube)), None, cube.shape[1], day)
        out, steps = _from_returns((CrossSection.whole(cube[:, place]) for place in axes.days), axes, rule)
        single |= is_one_day
    repair = (psd or correlation) and (pairwise or rule.may_be_indefinite)
    _finish(out, axes, repair=repair, correlation=correlation)
    # The mixed part is no covariance. Bipower is not a sum of products, and loses its rank only when it is repaired.
    if estimator != "mixed" and (estimator != "bipower" or repair):
        axes.tell_singular(out, steps)
    return out[0] if single else out


def hayashi_yoshida(
    prices: Mapping[Any, Any], *, correlation: bool = False, psd: bool = False, day: int | None = None
) -> FloatArray:
    """Return each day's sums of products of the tick returns that overlap in time. No tick is discarded.

    Noise that is independent between assets does not bias the covariances. It does bias the variances on the
    diagonal, which are plain sums of squared tick returns, and through them the correlations.

    Parameters
    ----------
    prices : mapping or Panel
        From each symbol to its prices indexed by time, in which case a day is a calendar date. For trading hours or
        a calendar, and for the dates, pass ``intraday_panel(prices, "tick", ...)``.
    correlation, psd, day
        As in `covariance_matrix`. The estimate need not be positive semidefinite.

    Returns
    -------
    numpy.ndarray
        Days x assets x assets, with NaN for an asset that has under two ticks on a day; one matrix with ``day``.

    References
    ----------
    Hayashi and Yoshida (2005).

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 09:30", periods=4, freq="s")
    >>> prices = {"A": pd.Series(np.exp([0, 2]), times[[0, 2]]), "B": pd.Series(np.exp([0, 3]), times[[1, 3]])}
    >>> hf.measures.hayashi_yoshida(prices).round(9)
    array([[[4., 6.],
            [6., 9.]]])
    """
    check_flag("correlation", correlation)
    check_flag("psd", psd)
    axes, out, steps = _from_ticks(prices, day, None)
    _finish(out, axes, repair=psd or correlation, correlation=correlation)
    axes.tell_singular(out, steps)
    return out if day is None else out[0]


def nearest_psd(matrices: ArrayLike) -> FloatArray:
    """Return the positive semidefinite matrix that is nearest in the sum of squared differences.

    Negative eigenvalues become zero, and a symmetric matrix that has none is unchanged. Assets with NaN keep it.

    Returns
    -------
    numpy.ndarray
        Shaped as the input, which is one square matrix or a stack of them.

    References
    ----------
    Higham (1988).

    Examples
    --------
    >>> hf.measures.nearest_psd([[1.0, 2.0], [2.0, 1.0]]).round(9)
    array([[1.5, 1.5],
           [1.5, 1.5]])
    """
    given = np.asarray(as_numbers(matrices, "matrices"), np.float64)
    if given.ndim < 2 or given.shape[-1] != given.shape[-2]:
        raise InputError(f"matrices has shape {given.shape}, but its last two axes must be equally long.")
    out = np.asarray((given + given.swapaxes(-1, -2)) / 2)
    for place in np.ndindex(out.shape[:-2]):
        _repair(out[place])
    return out


def _as_cube(given: Any) -> tuple[NDArray[Any], bool]:
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        raise TypeError("panel must be a Panel or an array. Make one from prices with intraday_panel.")
    if isinstance(given, list | tuple):
        check_paired(dict(enumerate(given)), "The assets")
    array = as_numbers(given, "panel")
    if array.ndim not in (2, 3):
        raise InputError(f"panel has shape {array.shape}, but must be assets x days x returns, or assets x returns.")
    return (array[:, None], True) if array.ndim == 2 else (array, False)


def _from_returns(days: Iterable[CrossSection], axes: _Axes, rule: Estimator) -> tuple[FloatArray, FloatArray]:
    """Return each day's matrix and its number of steps."""
    out = axes.allocate()
    steps = np.empty(len(out))
    is_partial = np.zeros(out.shape[:2], bool)
    is_halted = np.zeros(out.shape[:2], bool)
    for row, (matrix, (returns, counts, halted)) in enumerate(zip(out, days, strict=True)):
        status = screen_days([returns], 0, bytes(16)).status
        if (status == Status.PRICES).all():
            raise UnusableDayError(explain(Status.PRICES, returns[0], 0, ""), LABELS[Status.PRICES])
        usable = ((status == Status.OK) | (status == Status.ALL_ZEROS)) & (counts >= rule.fewest_returns)
        usable &= ~halted
        steps[row] = returns.shape[1]
        is_halted[row] = halted
        is_partial[row] = usable & (counts < returns.shape[1])
        with np.errstate(all="ignore"):
            if usable.all():
                rule.write(returns, counts, matrix)
                continue
            matrix[:] = np.nan
            if usable.any():
                rule.write(returns[usable], counts[usable], part := np.empty((usable.sum(), usable.sum())))
                matrix[np.ix_(usable, usable)] = part
    axes.tell(is_partial, "the asset lacks some of the day's steps, so its entries cover only the others")
    lacking = f"the asset has fewer than {rule.fewest_returns} return(s), or values that are not finite log returns"
    axes.tell(np.isnan(out.diagonal(axis1=1, axis2=2)) & ~is_halted, f"{lacking}, and got NaN")
    axes.tell(is_halted, "the asset was halted while others traded, and got NaN", NoTradeWarning)
    return out, steps


def _from_ticks(prices: Any, day: int | None, rule: Estimator | None) -> tuple[_Axes, FloatArray, FloatArray]:
    ticks = TickDays(prices)
    axes = _Axes.of(ticks.symbols, ticks.dates, len(ticks.dates), day)
    out = axes.allocate()
    out[:] = np.nan
    is_partial = np.zeros(out.shape[:2], bool)
    steps = np.empty(len(out))
    for row, (matrix, today) in enumerate(zip(out, ticks.days(axes.days), strict=True)):
        steps[row] = _shared_steps(today)
        is_partial[row, today.assets] = today.are_partial()
        if rule is not None:
            for i, j, value in _pairs(today, rule):
                matrix[i, j] = matrix[j, i] = value
        elif len(today.assets):
            matrix[np.ix_(today.assets, today.assets)] = today.hayashi_yoshida()
    known = ~np.isnan(out.diagonal(axis1=1, axis2=2))
    axes.tell(
        is_partial & known, "the asset halts, starts late or stops early, so its entries cover only part of the day"
    )
    axes.tell(~known, "the asset has too few ticks, and got NaN")
    if rule is not None:
        has_gap = [own & np.isnan(matrix[:, own]).any(axis=1) for matrix, own in zip(out, known, strict=True)]
        axes.tell(np.array(has_gap), "the asset shares too few refresh times with another, and that entry got NaN")
    return axes, out, steps


def _shared_steps(day: TickDay) -> float:
    """Return the number of returns if all assets tick together. If they do not, nothing bounds the rank."""
    counts = day.last - day.first
    if not len(counts) or np.ptp(counts):
        return np.inf
    times = day.times[day.first[0] : day.last[0] + 1]
    is_shared = all(np.array_equal(day.times[first : first + len(times)], times) for first in day.first)
    return float(counts[0]) if is_shared else np.inf


def _pairs(day: TickDay, rule: Estimator) -> Iterator[tuple[int, int, float]]:
    places = range(len(day.assets))
    for chosen in [*([at] for at in places), *map(list, combinations(places, 2))]:
        _, returns = day.among(chosen).refreshed()
        if returns.shape[1] >= rule.fewest_returns:
            with np.errstate(all="ignore"):
                rule.write(returns, np.full(len(chosen), returns.shape[1]), out := np.empty((len(chosen),) * 2))
            yield day.assets[chosen[0]], day.assets[chosen[-1]], out[0, -1]


def _finish(out: FloatArray, axes: _Axes, *, repair: bool, correlation: bool) -> None:
    if correlation:
        is_still = out.diagonal(axis1=1, axis2=2) <= 0
        axes.tell(is_still, "the variance is not positive, so the correlations are NaN")
        for matrix, still in zip(out, is_still, strict=True):
            matrix[still] = matrix[:, still] = np.nan
    for matrix in out if repair or correlation else ():
        if repair:
            _repair(matrix)
        if correlation:
            volatility = np.sqrt(matrix.diagonal())
            np.clip(matrix / np.outer(volatility, volatility), -1, 1, out=matrix)
            np.fill_diagonal(matrix, volatility / volatility)


def _repair(matrix: FloatArray) -> None:
    """Mend the block of the assets that have a variance. One with a gap in it has no nearest matrix."""
    known = ~np.isnan(matrix.diagonal())
    block = np.ix_(known, known)
    if not np.isfinite(matrix[block]).all():
        raise InputError("A matrix has entries that are not finite, so it cannot be mended. Leave out that asset.")
    values, vectors = np.linalg.eigh(matrix[block])
    if (values < 0).any():
        root = vectors * np.sqrt(values.clip(min=0))
        matrix[block] = root @ root.T
