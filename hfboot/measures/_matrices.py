"""A covariance matrix for each day of many assets."""

from collections.abc import Mapping
from typing import Any, Literal

from numpy.typing import ArrayLike

from hfboot._base.checks import check_flag
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot._days.panel import Panel, market_in
from hfboot._days.stacking import CrossSection, cross_sections
from hfboot.measures._estimators import Estimator
from hfboot.measures._grid_matrices import as_cube, from_returns
from hfboot.measures._matrix_axes import Axes
from hfboot.measures._psd import finish, nearest_psd
from hfboot.measures._tick_matrices import from_ticks

__all__ = ["covariance_matrix", "hayashi_yoshida", "nearest_psd"]


def covariance_matrix(
    panel: Panel | ArrayLike | Mapping[Any, Any],
    estimator: Literal[
        "realized",
        "bipower",
        "truncated",
        "positive",
        "negative",
        "mixed",
        "kernel",
        "preaveraged",
        "two-scale",
        "robust-two-scale",
        "subsampled",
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
    slow: int | None = None,
    fast: int = 1,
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
        "bipower" and "truncated" leave out jumps. "kernel", "preaveraged" and "two-scale" allow for noise and
        unsynchronised ticks, and "robust-two-scale" for jumps too. "subsampled" is the mean of "realized" over shifted
        grids. "positive", "negative" and "mixed" are the semicovariances, which add up to "realized".
    correlation : bool
        Give correlations, from the nearest positive semidefinite matrix where the estimate is not one.
    psd : bool
        Give that nearest matrix. Only "bipower", "preaveraged", two-scale, pairwise and flat-top estimates can need it.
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
        Apply the finite-sample factor of `realized_kernel` or of `preaveraged_variance`. For two scales, make up for
        the slow returns that the day's ends cut off; pairwise covariances always do.
    theta : float
        For "preaveraged": the window is ``floor(theta sqrt(n + 1))`` returns.
    slow, fast : int
        The steps in a return at each of two scales, as in `two_scale_variance`. "subsampled" takes ``slow`` alone.

    Returns
    -------
    numpy.ndarray
        Days x assets x assets, in the order of the panel's ``dates`` and ``symbols``; one matrix for one day.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004b), for the realized matrix.
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2011), for the kernel and refresh time.
    Christensen, Kinnebrock and Podolskij (2010), for pre-averaging.
    Zhang (2011), for two scales.
    Boudt and Zhang (2015), for their robust form.
    Bollerslev, Li, Patton and Quaedvlieg (2020), for the semicovariances.

    Examples
    --------
    >>> hf.measures.covariance_matrix([[1.0, -2.0], [4.0, -1.0]])
    array([[ 5.,  6.],
           [ 6., 17.]])
    """
    rule = Estimator(
        name=estimator, threshold=threshold, threshold_exponent=threshold_exponent, bandwidth=bandwidth, kernel=kernel,
        flat_top=flat_top, adjust=adjust, theta=theta, slow=slow, fast=fast,
    )  # fmt: skip
    for name, flag in (("correlation", correlation), ("psd", psd), ("pairwise", pairwise)):
        check_flag(name, flag)
    if estimator == "mixed" and (correlation or psd):
        raise InputError("The mixed semicovariance has zeros on its diagonal, so it takes neither correlation nor psd.")
    single = day is not None
    if pairwise:
        axes, out, steps = from_ticks(panel, day, rule)
    elif isinstance(panel, Panel):
        axes = Axes.of(panel.symbols, panel.dates, panel.n_days, day)
        out, steps = from_returns(cross_sections(market_in(panel), axes.days), axes, rule)
    else:
        cube, is_one_day = as_cube(panel)
        axes = Axes.of(range(len(cube)), None, cube.shape[1], day)
        out, steps = from_returns((CrossSection.whole(cube[:, place]) for place in axes.days), axes, rule)
        single |= is_one_day
    repair = (psd or correlation) and (pairwise or rule.may_be_indefinite)
    finish(out, axes, repair=repair, correlation=correlation)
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
    axes, out, steps = from_ticks(prices, day, None)
    finish(out, axes, repair=psd or correlation, correlation=correlation)
    axes.tell_singular(out, steps)
    return out if day is None else out[0]
