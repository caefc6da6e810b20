"""Tomorrow's covariance matrix: each asset's forecast variance, with correlations from the intraday returns."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_integer, check_number
from hfboot._base.display import Shown
from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd, require
from hfboot._base.public import public
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.panel import Panel, market_in, some_of
from hfboot._forecast import covariance_hedges
from hfboot._forecast.assets import symbol_index, tally_of
from hfboot._forecast.covariance_days import Day, prepared_days, weighted
from hfboot._forecast.covariance_factors import fit_factors, full_matrix
from hfboot._forecast.covariance_results import CovarianceEvaluation, CovarianceMatrix
from hfboot._forecast.covariance_thin import raise_to_slow_correlations
from hfboot._forecast.daily import Daily, daily_of
from hfboot._forecast.filtering import FEWEST_DAYS, STATUSES, Status, fit_window

_HALF_LIVES = 5  # of days are read, and the older ones would have had 3% of the weight
_FIRST_FORECAST = 60
_LONGEST_WINDOW = 1000
_FEWEST_SHARED_DAYS = 3
_MOST_FACTORS = 50  # in the model towards which the full matrix is drawn
_WORKING_MATRICES = 3


@public
@dataclass(frozen=True, kw_only=True)
class CovarianceForecast:
    """Forecast the covariance of tomorrow's log returns from close to close. The matrix is always positive definite.

    The variances are those of `ValueAtRisk`, and the correlations come from recent days' intraday returns.

    Parameters
    ----------
    factors : int, optional
        Give loadings on this many statistical factors and a specific variance for each asset, and never build the
        matrix. Use it for thousands of assets, with 20 to 50. By default the matrix is full.
    half_life : float
        The age, in days, at which a day has half the weight in the correlations.

    References
    ----------
    Rubin and Thayer (1982), for the factors.

    Examples
    --------
    >>> days = hf.simulate.bivariate(100, 78, rng=1)
    >>> panel = hf.Panel({"A": days.y, "B": days.x})
    >>> daily = np.sum([days.y, days.x], axis=2)  # loaded prices bring their own
    >>> tomorrow = hf.CovarianceForecast().fit(panel, returns=daily).forecast()
    >>> tomorrow.symbols, tomorrow.covariance.shape
    (('A', 'B'), (2, 2))
    """

    factors: int | None = None
    half_life: float = 20

    def __post_init__(self) -> None:
        if self.factors is not None:
            check_integer("factors", self.factors, 1)
        check_number("half_life", self.half_life, 1, _LONGEST_WINDOW, "[]")

    def fit(self, panel: Panel, *, returns: Any = None) -> "CovarianceFit":
        """Fit the model. An asset that cannot be forecast is left out of the matrix, and one warning names those.

        Parameters
        ----------
        panel : Panel
            Days on one grid, as from `load_panel`. An asset needs 20 of them, and some hundreds are better.
        returns : array_like or pandas.DataFrame, optional
            Log returns from close to close to use in place of the panel's own, such as those with dividends: an array
            of assets x days, or a frame with a column for each symbol.

        Returns
        -------
        CovarianceFit
            With ``forecast()``, and each asset's ``status``.
        """
        daily = _daily(panel, returns)
        count = panel.n_days
        days = list(prepared_days(market_in(panel), range(max(count - self._memory, 0), count)))
        fit = self._fit(daily, slice(count), days)
        if fit is None:
            raise InputError(
                f"None of the {len(panel):,} assets can be forecast. Each needs {FEWEST_DAYS} whole days with a return "
                f"from close to close, and the panel has {count:,} days in all. Pass more days."
            )
        left_out = fit.forecast().left_out
        if left_out:
            reasons = (
                f"{reason}: {some_of(symbol for symbol, own in left_out.items() if own == reason)}"
                for reason in dict.fromkeys(left_out.values())
            )
            warn(
                f"{len(left_out):,} of {len(panel):,} assets are left out of the matrix ({'; '.join(reasons)}).",
                PartialDataWarning,
            )
        return fit

    def evaluate(self, panel: Panel, *, returns: Any = None, window: int | None = None) -> CovarianceEvaluation:
        """Refit on the last ``window`` days before each day, and hold two portfolios for that day.

        One has the least forecast variance, with short sales, and the other has equal weights. Both hold the assets
        that have a forecast and a known return. By default the first forecast follows 60 days, and each uses all
        earlier days up to 1,000.

        Returns
        -------
        CovarianceEvaluation
            With each portfolio's ``returns``, ``volatility`` and ``predicted_over_realized``.
        """
        daily = _daily(panel, returns)
        count = panel.n_days
        if window is not None:
            check_integer("window", window, FEWEST_DAYS)
        first = window or _FIRST_FORECAST
        longest = window or _LONGEST_WINDOW
        recent: deque[Day] = deque(maxlen=min(self._memory, longest))
        rows = {}
        wanted = range(max(first - self._memory, 0), count - 1)
        for place, day in zip(wanted, prepared_days(market_in(panel), wanted), strict=True):
            recent.append(day)
            past = slice(max(place + 1 - longest, 0), place + 1)
            row = self._held(daily, past, recent) if past.stop >= first else None
            if row is not None:
                rows[past.stop] = row
        if not rows:
            raise InputError(
                f"A first window of {first:,} days leaves none of the {count:,} to forecast. Pass more days, or "
                "another window."
            )
        assets, outcomes, volatility = (read_only(np.array(column)) for column in zip(*rows.values(), strict=True))
        possible = len(panel) * (count - first)
        if assets.sum() < possible:
            warn(
                f"{possible - assets.sum():,} of {possible:,} asset-days have no forecast or no known return, and are "
                "in neither portfolio.",
                PartialDataWarning,
            )
        return CovarianceEvaluation(
            days=read_only(daily.labels[list(rows)]), assets=assets, returns=outcomes, volatility=volatility
        )

    @property
    def _memory(self) -> int:
        return math.ceil(_HALF_LIVES * self.half_life)

    def _held(self, daily: Daily, past: slice, days: Sequence[Day]) -> tuple[int, FloatArray, FloatArray] | None:
        """Return the number of assets on the day after these, and both portfolios' returns and forecast volatility."""
        fit = self._fit(daily, past, days)
        if fit is None:
            return None
        outcomes = daily.returns[fit.status == "ok", past.stop]
        is_known = ~np.isnan(outcomes)
        if not is_known.any():
            return None
        matrix = fit.forecast()
        matrix = matrix[[symbol for symbol, known in zip(matrix.symbols, is_known, strict=True) if known]]
        ones = np.ones(is_known.sum())
        weights = np.array([matrix.solve(ones), ones])
        weights /= weights.sum(axis=1, keepdims=True)
        return len(ones), weights @ outcomes[is_known], np.array([matrix.portfolio_volatility(w) for w in weights])

    def _fit(self, daily: Daily, past: slice, days: Sequence[Day]) -> "CovarianceFit | None":
        """Fit to the ``past``, whose last ``days`` are given. Return None if no asset can be forecast."""
        status, window = fit_window(daily.variance[:, past], daily.returns[:, past], "har")
        if window is None:
            return None
        variances = window.of_all(window.variances)
        shared_days = np.count_nonzero([~np.isnan(day.variance) for day in days], axis=0)
        status[(status == Status.OK) & (shared_days < _FEWEST_SHARED_DAYS)] = Status.TOO_FEW_DAYS
        assets = np.flatnonzero(status == Status.OK)
        if not len(assets):
            return None
        if self.factors is None:
            check_memory(8 * _WORKING_MATRICES * len(assets) ** 2, "Pass factors=40, which never builds the matrix.")
        check_memory(8 * len(assets) * sum(day.shapes.shape[1] for day in days), "Pass a shorter half_life.")

        sample = weighted(days, assets, self.half_life)
        zero_shares = np.array([day.zero_share[assets] for day in days])
        raise_to_slow_correlations(sample, np.nanmean(zero_shares, axis=0))
        coarseness = np.nan_to_num(zero_shares, nan=1).mean(axis=0)
        recent_returns = daily.returns[:, past][assets, -covariance_hedges.DAYS :]
        hedges = covariance_hedges.find_hedges(recent_returns, coarseness)
        hedges.take_spreads(sample)
        variances = hedges.spread_variances(variances[assets])
        model = fit_factors(sample, self.factors or min(math.isqrt(len(assets)), _MOST_FACTORS))
        parts: dict[str, Any]
        if self.factors is None:
            matrix = full_matrix(sample, model, variances)
            hedges.restore_matrix(matrix)
            parts = {"_matrix": read_only(matrix)}
        else:
            model = hedges.restored_factors(model.with_variances(variances))
            parts = {"loadings": read_only(model.loadings), "specific_variance": read_only(model.specific)}

        symbols = daily.symbols or ()
        kept = tuple(symbols[asset] for asset in assets)
        words = read_only(STATUSES[status])
        left_out = {symbol: word for symbol, word in zip(symbols, words, strict=True) if word != "ok"}
        return CovarianceFit(
            model=self,
            symbols=symbols,
            status=words,
            n=read_only(window.n),
            _leaders={kept[own]: kept[leader] for own, leader in zip(hedges.followers, hedges.leaders, strict=True)},
            _forecast=CovarianceMatrix(symbols=kept, left_out=left_out, **parts),
        )


def _daily(panel: Panel, returns: Any) -> Daily:
    if not isinstance(panel, Panel):
        raise TypeError(
            f"panel must be a Panel, not a {type(panel).__name__}: the correlations come from intraday returns. Make "
            "one with load_panel, or with Panel({symbol: days})."
        )
    return daily_of(panel, returns)


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CovarianceFit(Shown):
    """A fitted `CovarianceForecast`.

    Attributes
    ----------
    symbols : tuple
        All of the panel's assets, in the order of the next two fields.
    status : numpy.ndarray
        "ok"; or for an asset that is left out, "too few days", "no recent days" or "cannot be fitted".
    n : numpy.ndarray
        Each asset's days with both a variance and a return.
    """

    model: CovarianceForecast
    symbols: tuple[Any, ...]
    status: NDArray[np.object_]
    n: IntArray
    _leaders: dict[Any, Any]
    _forecast: CovarianceMatrix

    @property
    def leaders(self) -> Mapping[Any, Any]:
        """From each asset that nearly repeats another to that other, on whose forecast its own is built."""
        return MappingProxyType(self._leaders)

    def forecast(self) -> CovarianceMatrix:
        """Forecast the day after the last.

        Returns
        -------
        CovarianceMatrix
            With ``covariance`` and ``symbols``, for the assets whose status is "ok".
        """
        return self._forecast

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row an asset.

        Returns
        -------
        pandas.DataFrame
            With tomorrow's ``volatility``, NaN for an asset that is left out, and ``n``, ``leader`` and ``status``.
        """
        volatility = np.full(len(self.symbols), np.nan)
        volatility[self.status == "ok"] = self._forecast.volatility
        leaders = [self._leaders.get(symbol) for symbol in self.symbols]
        columns = {"volatility": volatility, "n": self.n, "leader": np.fromiter(leaders, object), "status": self.status}
        return pd.DataFrame(columns, symbol_index(self.symbols))

    def plot(self, day: Any = None, *, ax: Any = None) -> Any:
        """Plot the forecast's correlations, as `CovarianceMatrix.plot` does.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn on.
        """
        return require("hfboot.plots._covariance", "cli").correlations(self._forecast, day, ax)

    def __repr__(self) -> str:
        return f"CovarianceFit({tally_of(self.status)}, {len(self._leaders):,} that follow another)"
