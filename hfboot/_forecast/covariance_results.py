"""What `CovarianceForecast` returns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers, read_only
from hfboot._base.display import Shown
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd, require
from hfboot._base.public import public
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.words import counted
from hfboot._days.panel import some_of
from hfboot._forecast.assets import symbol_index
from hfboot._forecast.covariance_factors import Factors

PORTFOLIOS = ("minimum_variance", "equal_weights")


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CovarianceMatrix:
    """The covariance of tomorrow's log returns from close to close, which is positive definite and has no NaN.

    ``matrix[["A", "B"]]`` gives that of some assets, in the order asked for.

    Attributes
    ----------
    symbols : tuple
        The assets that have a forecast, in the order of every array here.
    left_out : dict
        From each other asset of the panel to its status.
    loadings, specific_variance : numpy.ndarray or None
        In the factor form, the covariance is ``loadings @ loadings.T + diag(specific_variance)``. The loadings have a
        column for each factor, and then one for each asset that another follows.
    """

    symbols: tuple[Any, ...]
    left_out: dict[Any, str]
    loadings: FloatArray | None = None
    specific_variance: FloatArray | None = None
    _matrix: FloatArray | None = None

    @property
    def covariance(self) -> FloatArray:
        """The matrix of assets x assets. In the factor form it is built anew each time."""
        if self._matrix is not None:
            return self._matrix
        check_memory(8 * len(self.symbols) ** 2, "Use loadings and specific_variance, or pick some symbols first.")
        return self._factors.matrix()

    @property
    def volatility(self) -> FloatArray:
        """The root of each asset's variance."""
        return np.sqrt(self._factors.variances() if self._matrix is None else self._matrix.diagonal())

    def portfolio_volatility(self, weights: ArrayLike | Mapping[Any, float]) -> float:
        """Give tomorrow's volatility of a portfolio.

        Parameters
        ----------
        weights : array_like, mapping or pandas.Series
            In the order of ``symbols``, or labelled by them. An asset that is not named has no weight.

        Returns
        -------
        float
            In the unit of the weights: a share of wealth, or money.
        """
        held = self._in_order(weights, "weights")
        if self._matrix is not None:
            return float(np.sqrt(held @ self._matrix @ held))
        loadings, specific = self._factors
        return float(np.sqrt(np.sum((held @ loadings) ** 2) + held**2 @ specific))

    def solve(self, values: ArrayLike | Mapping[Any, float]) -> FloatArray:
        """Multiply a value for each asset, given as weights are, by the inverse. The factor form builds no matrix.

        Returns
        -------
        numpy.ndarray
            In the order of ``symbols``. For ones, it is proportional to the minimum-variance portfolio.
        """
        vector = self._in_order(values, "values")
        if self._matrix is None:
            return self._factors.solve(vector)
        return np.asarray(np.linalg.solve(self._matrix, vector), np.float64)

    def to_pandas(self) -> "pd.DataFrame":
        """Return the matrix with its labels.

        Returns
        -------
        pandas.DataFrame
            With the symbols as its index and its columns.
        """
        index = symbol_index(self.symbols)
        return pd.DataFrame(self.covariance, index, index, copy=self._matrix is not None)

    def plot(self, *, ax: Any = None) -> Any:
        """Plot the correlations, with like assets together. Of many assets it shows 100. It needs the ``cli`` extra.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn on.
        """
        return require("hfboot.plots._covariance", "cli").correlations(self, None, ax)

    def __getitem__(self, symbols: list[Any]) -> "CovarianceMatrix":
        if not isinstance(symbols, list):
            raise TypeError("Pick assets with a list of symbols. For one entry, use to_pandas().loc[row, column].")
        rows = self._rows(symbols)
        if self._matrix is not None:
            return replace(self, symbols=tuple(symbols), _matrix=read_only(self._matrix[np.ix_(rows, rows)]))
        loadings, specific = (read_only(part[rows]) for part in self._factors)
        return replace(self, symbols=tuple(symbols), loadings=loadings, specific_variance=specific)

    @property
    def _factors(self) -> Factors:
        assert self.loadings is not None
        assert self.specific_variance is not None
        return Factors(self.loadings, self.specific_variance)

    def _rows(self, symbols: Sequence[Any]) -> list[int]:
        row_of = {symbol: row for row, symbol in enumerate(self.symbols)}
        unknown = [symbol for symbol in symbols if symbol not in row_of]
        if unknown:
            reason = self.left_out.get(unknown[0], "not in the panel")
            raise InputError(
                f"There is no forecast for {some_of(unknown)} ({unknown[0]!r}: {reason}). Leave those out."
            )
        repeated = [symbol for symbol, count in Counter(symbols).items() if count > 1]
        if repeated:
            raise InputError(f"Some symbols come more than once: {some_of(repeated)}. Name each once.")
        return [row_of[symbol] for symbol in symbols]

    def _in_order(self, values: Any, name: str) -> FloatArray:
        if hasattr(values, "keys"):
            named = [(symbol, value) for symbol, value in values.items() if value != 0]
            vector = np.zeros(len(self.symbols))
            vector[self._rows([symbol for symbol, _ in named])] = [value for _, value in named]
        else:
            vector = np.asarray(as_numbers(values, name), np.float64)
        if vector.shape != (len(self.symbols),):
            raise InputError(
                f"{name} has shape {vector.shape}, and the matrix has {len(self.symbols):,} assets, with "
                f"{len(self.left_out):,} left out. Pass a value for each of its symbols, or a mapping."
            )
        if not np.isfinite(vector).all():
            raise InputError(f"Some {name} are not finite. Put 0 for an asset that is not held.")
        return vector

    def __repr__(self) -> str:
        text = f"CovarianceMatrix({counted(len(self.symbols), 'asset')}"
        if self.loadings is not None:
            text += f", {counted(self.loadings.shape[1], 'factor')}"
        if self.left_out:
            text += f", without {some_of(self.left_out)}"
        return text + ")"


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CovarianceEvaluation(Shown):
    """Two portfolios, each day built from a forecast that used only earlier days.

    Attributes
    ----------
    days : numpy.ndarray
        The date of each day that was forecast, or its position if the days had no dates.
    assets : numpy.ndarray
        How many the portfolios held on each.
    returns, volatility : numpy.ndarray
        Days x 2, for minimum variance and for equal weights: what followed, and the volatility that was forecast.
    """

    days: NDArray[Any]
    assets: IntArray
    returns: FloatArray
    volatility: FloatArray

    @property
    def realized_volatility(self) -> FloatArray:
        """Each portfolio's root mean squared daily return. A better matrix makes the first lower."""
        return np.asarray(np.sqrt(np.mean(self.returns**2, axis=0)))

    @property
    def predicted_over_realized(self) -> FloatArray:
        """Each portfolio's root mean forecast variance over its `realized_volatility`, which should be near 1."""
        return np.asarray(np.sqrt(np.mean(self.volatility**2, axis=0)) / self.realized_volatility)

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row a day.

        Returns
        -------
        pandas.DataFrame
            With ``assets``, and a ``_return`` and a ``_volatility`` for ``minimum_variance`` and ``equal_weights``.
        """
        columns: dict[str, Any] = {"assets": self.assets}
        for column, name in enumerate(PORTFOLIOS):
            columns[f"{name}_return"] = self.returns[:, column]
            columns[f"{name}_volatility"] = self.volatility[:, column]
        return pd.DataFrame(columns, pd.Index(self.days, name="date" if self.days.dtype.kind == "M" else "day"))

    def plot(self, day: Any = None, *, ax: Any = None) -> Any:
        """Plot the minimum-variance portfolio's returns within their forecast band. It needs the ``cli`` extra.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn on.
        """
        return require("hfboot.plots._covariance", "cli").portfolio(self, day, ax)

    def __repr__(self) -> str:
        rows = zip(PORTFOLIOS, self.realized_volatility, self.predicted_over_realized, strict=True)
        lines = (
            f"  {name.replace('_', ' '):<18}daily volatility {realized:.3g}, predicted over realized {ratio:.2f}"
            for name, realized, ratio in rows
        )
        return "\n".join([f"CovarianceEvaluation({len(self.days):,} days)", *lines])
