"""The intraday pattern of volatility, as a user holds it and as the procedures take it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers, read_only
from hfboot._base.checks import check_choice
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.public import public
from hfboot._base.types import FloatArray
from hfboot._days.assets import some_of
from hfboot._days.container import Days, Slots
from hfboot._days.factors import ESTIMATORS
from hfboot._days.intraday import IntradayReturns, Returns, days_in, view
from hfboot._days.panel import Panel, as_market, panel_of
from hfboot._days.patterns import is_full_day, market_patterns, own_pattern, scaled_days
from hfboot._days.placing import factors_by_asset, spoken_step

__all__ = [
    "Periodicities",
    "Periodicity",
    "check_periodicity",
    "factors_of",
    "factors_where_known",
    "is_full_day",
    "periodicity_of",
    "spoken_step",
    "time_slots",
]

_Estimator: TypeAlias = Literal["shrunk", "published"]


@public
class Periodicity:
    """How large returns usually are at each time of day. `fit` estimates it, and the tests take it as an option.

    Parameters
    ----------
    factors : array_like
        Positive multiples of the day's volatility, in time order.
    times : array_like of timedelta64, optional
        When each of those returns ends, from the midnight that begins the day's date. Days from `intraday_returns`
        are matched on these, and so are returns labelled with them; any others by position, from the day's start.

    References
    ----------
    Boudt, Croux and Laurent (2011), for the published estimator.

    Examples
    --------
    >>> days = hf.simulate.two_factor(600, 78, diurnal=True, rng=1).returns
    >>> periodicity = hf.Periodicity.fit(days[:500])
    >>> bool(periodicity.factors[0] > 1.3 * periodicity.factors[39])
    True
    >>> hf.JumpTest(periodicity=periodicity).run(days[500:], rng=1).pvalue.shape
    (100,)
    """

    def __init__(self, factors: ArrayLike, times: ArrayLike | None = None) -> None:
        self._factors = read_only(np.array(as_numbers(factors, "factors"), dtype=np.float64))
        are_in_range = np.all((self._factors > 1e-6) & (self._factors < 1e6))
        if self._factors.ndim != 1 or not len(self._factors) or not are_in_range:
            raise InputError("factors must be a 1-D array of numbers between 1e-6 and 1e6. Periodicity.fit makes them.")
        self._times = None
        if times is not None:
            if np.asarray(times).dtype.kind != "m":
                raise TypeError("times must be timedelta64, such as np.timedelta64(575, 'm') for 09:35.")
            self._times = read_only(np.array(times, dtype="m8[ns]"))
            if self._times.shape != self._factors.shape or not np.all(np.diff(self._times) > np.timedelta64(0, "ns")):
                raise InputError("times must rise, and hold one time for each factor.")

    @property
    def factors(self) -> FloatArray:
        """The factor of each time of day. Fitted ones have mean square one."""
        return self._factors

    @property
    def times(self) -> NDArray[np.timedelta64] | None:
        """Those times of day, if they are known."""
        return self._times

    @overload
    @classmethod
    def fit(cls, returns: Panel, *, estimator: _Estimator = ...) -> dict[Any, Periodicity]: ...
    @overload
    @classmethod
    def fit(cls, returns: ArrayLike | IntradayReturns | Days, *, estimator: _Estimator = ...) -> Periodicity: ...
    @overload
    @classmethod
    def fit(cls, returns: Returns, *, estimator: _Estimator = ...) -> Any: ...
    @classmethod
    def fit(cls, returns: Returns, *, estimator: Literal["shrunk", "published"] = "shrunk") -> Any:
        """Estimate the factors from at least 20 full days. Half days and unusable days are passed over.

        In a panel, an asset with under 60 such days is drawn towards the pattern of all the assets that keep its
        hours, and one with none gets that pattern. The 20 days are then needed of all those assets together.

        Parameters
        ----------
        returns : array_like, IntradayReturns or Panel
        estimator : {"shrunk", "published"}
            The first draws each factor towards a smooth curve, as far as its own noise warrants. The second is Boudt,
            Croux and Laurent's, which needs hundreds of days: on fewer, its noise makes tests reject too often.

        Returns
        -------
        Periodicity or dict
            Its factors have mean square one. Many assets give one for each symbol, which ``periodicity=`` takes whole.
        """
        check_choice("estimator", estimator, ESTIMATORS)
        days = as_market(returns)
        if days.assets is None:
            return cls(*own_pattern(scaled_days(days), estimator))
        return {symbol: cls(*pattern) for symbol, pattern in market_patterns(days, estimator).items()}

    def adjust(self, returns: Returns) -> Any:
        """Divide each return by its factor, for a statistic of one's own. An array gives an array.

        For the tests use their ``periodicity`` option instead, which keeps the tick in sight and the variances raw.

        Returns
        -------
        numpy.ndarray, IntradayReturns or Panel
            Shaped as the returns.
        """
        days = as_market(returns)
        check_memory(8 * days.values.size, "Pass fewer days at a time.")
        factors = factors_of(self, days)
        if days.is_array:
            return days.values.reshape(factors.values.shape) / factors.values
        adjusted = days.with_values(days.values / factors.end_to_end())
        return view(adjusted) if days.assets is None else panel_of(adjusted)

    def _identity(self) -> tuple[bytes, bytes]:
        return self._factors.tobytes(), b"" if self._times is None else self._times.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Periodicity) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return (
            f"Periodicity({len(self._factors):,} factors from {self._factors.min():.2f} to {self._factors.max():.2f})"
        )


# One for all assets, or one for each symbol.
Periodicities: TypeAlias = Periodicity | Mapping[Any, Periodicity]


def check_periodicity(periodicity: object) -> None:
    if periodicity is None:
        return
    for each in periodicity.values() if isinstance(periodicity, Mapping) else [periodicity]:
        if not isinstance(each, Periodicity):
            raise TypeError(f"periodicity must be None or come from Periodicity.fit(days), not {type(each).__name__}.")


def periodicity_of(periodicity: Periodicities | None, symbol: Any) -> Periodicity | None:
    return None if periodicity is None else _of_each(periodicity, [symbol])[0]


def _of_each(periodicity: Periodicities, symbols: Sequence[Any]) -> list[Periodicity]:
    if isinstance(periodicity, Periodicity):
        return [periodicity] * len(symbols)
    missing = [symbol for symbol in symbols if symbol not in periodicity]
    if missing == [None]:
        raise InputError("These returns have no symbol, and there is a periodicity for each. Pass periodicity[symbol].")
    if missing:
        raise InputError(
            f"There is no periodicity for {some_of(missing)}. Fit it on a panel that holds every symbol: one with few "
            "days there, or none, gets the market's."
        )
    return [periodicity[symbol] for symbol in symbols]


def factors_of(periodicity: Periodicities, days: Days) -> Days:
    """Return the factor of each return: by its time of day where both have times, and else by its position."""
    return factors_by_asset(_of_each(periodicity, days.symbols), days)


def factors_where_known(patterns: Sequence[Periodicity | None], days: Days) -> Days | None:
    """Take a pattern for each asset. One that has none gets factors of one."""
    if not any(patterns):
        return None
    if all(patterns):
        return factors_by_asset(cast(list[Periodicity], patterns), days)
    flat = Periodicity(np.ones(max(1, days.lengths().max())))
    return factors_by_asset([pattern or flat for pattern in patterns], days)


def time_slots(returns: IntradayReturns) -> Slots | None:
    """Return them if these are days on an even grid of known times."""
    return days_in(returns).slots
