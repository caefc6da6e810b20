"""The intraday pattern of volatility, and the factor that it gives each return."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers, offsets_of, places_within, read_only
from hfboot._base.checks import check_choice
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.public import public
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.assets import ByAsset, about, some_of
from hfboot._days.container import Days, Rows, Slots
from hfboot._days.factors import ESTIMATORS
from hfboot._days.intraday import IntradayReturns, Returns, days_in, view
from hfboot._days.panel import Panel, as_market, panel_of
from hfboot._days.patterns import is_full_day, market_patterns, own_pattern, scaled_days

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
        if (
            self._factors.ndim != 1
            or not len(self._factors)
            or not np.all((self._factors > 1e-6) & (self._factors < 1e6))
        ):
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


def factors_by_asset(patterns: list[Periodicity], days: Days) -> Days:
    slots = days.slots
    by_time = np.zeros(len(patterns), bool)
    if slots is not None:
        by_time = (days.steps > 0) & [pattern.times is not None for pattern in patterns]
    _check_lengths(patterns, days, ~by_time)
    if days.width is not None:
        return _broadcast(patterns, days, days.width)

    owners = ByAsset.of(days.assets, len(days)).owners
    lengths = days.lengths()
    if slots is None or not by_time.any():
        end_to_end, starts = _end_to_end(patterns)
        return _Runs(end_to_end, days.offsets, starts=starts[owners])
    table = _by_time(patterns, by_time, days, slots)
    starts = owners * table.shape[1]
    first = slots.of_returns.take(days.offsets[:-1], mode="clip")
    last = slots.of_returns.take(days.offsets[1:] - 1, mode="clip")
    if np.all((by_time[owners] & (last - first == lengths - 1)) | (lengths == 0)):  # no day skips a time
        return _Runs(table.reshape(-1), days.offsets, starts=starts + first)

    factors = table.take(starts.repeat(lengths) + slots.of_returns)
    if not by_time.all():
        end_to_end, starts = _end_to_end(patterns)
        rest = ~by_time[owners].repeat(lengths)
        factors[rest] = end_to_end[(starts[owners].repeat(lengths) + places_within(lengths))[rest]]
    return Days(read_only(factors), days.offsets)


@dataclass(eq=False, kw_only=True)
class _Runs(Days):
    """Factors at no cost in memory: each day's are a run of the values, which the days of an asset share."""

    starts: IntArray

    def matrix(self, rows: Rows) -> FloatArray:
        first = rows.start if isinstance(rows, slice) else rows[0]
        n = self.offsets[first + 1] - self.offsets[first]
        if not n:
            return np.empty((len(self.starts[rows]), 0))
        windows = np.ndarray((len(self.values) - n + 1, n), np.float64, self.values, strides=2 * self.values.strides)
        return np.asarray(windows[self.starts[rows]])

    def end_to_end(self) -> FloatArray:
        lengths = self.lengths()
        return np.asarray(self.values[self.starts.repeat(lengths) + places_within(lengths)])


def _end_to_end(patterns: list[Periodicity]) -> tuple[FloatArray, IntArray]:
    """Return all the assets' factors, and where each one's start."""
    factors = [pattern.factors for pattern in patterns]
    return np.concatenate(factors), offsets_of(np.fromiter(map(len, factors), np.int64))


def _broadcast(patterns: list[Periodicity], days: Days, width: int) -> Days:
    """Give an array's days their factors, at no cost in memory."""
    rows = [pattern.factors[_start_by_labels(pattern, days) :][:width] for pattern in patterns]
    if days.single:
        return Days.from_array(rows[0])
    table = np.array(rows)[:, None]
    spread = np.broadcast_to(table, (len(table), len(days) // len(table), width))
    return Days(spread[0] if days.assets is None else spread, days.offsets, width=width)


def _start_by_labels(pattern: Periodicity, days: Days) -> int:
    """Return where an array's returns start among the factors: zero, unless their labels are a later run of times."""
    if pattern.times is None or days.times is None:
        return 0
    start = int(pattern.times.searchsorted(days.times[0]))
    return start if np.array_equal(pattern.times[start : start + len(days.times)], days.times) else 0


def _check_lengths(patterns: list[Periodicity], days: Days, by_position: BoolArray) -> None:
    if not by_position.any():
        return
    owners = ByAsset.of(days.assets, len(days)).owners
    sizes = np.array([len(pattern.factors) for pattern in patterns])
    lengths = days.lengths()
    asset = owners[by_position[owners] & (lengths > sizes[owners])][:1]
    if len(asset):
        longest = lengths[owners == asset[0]].max()
        message = f"A day has {longest} returns, and the periodicity {sizes[asset[0]]}. Fit it anew."
        raise InputError(about(days.assets, asset, message))


def _by_time(patterns: list[Periodicity], by_time: BoolArray, days: Days, slots: Slots) -> FloatArray:
    """Return assets x times of day. Most assets have the same times, and are checked and filled in together."""
    alike: dict[bytes, list[int]] = {}
    for asset in np.flatnonzero(by_time).tolist():
        alike.setdefault(np.asarray(patterns[asset].times).tobytes(), []).append(asset)
    table = np.ones((len(patterns), len(slots.times)))
    is_within = np.ones(table.shape, bool)
    for times, assets in alike.items():
        known = np.frombuffer(times, np.int64)
        _check_steps(known, days, np.array(assets))
        is_within[assets] = (slots.times >= known[0]) & (slots.times <= known[-1])
        own = [patterns[asset].factors for asset in assets]
        is_exact = np.array_equal(known, slots.times)
        table[assets] = own if is_exact else [np.interp(slots.times, known, factors) for factors in own]
    if not is_within.all():
        owners = ByAsset.of(days.assets, len(days)).owners.repeat(days.lengths())
        outside = np.bincount(owners[~is_within[owners, slots.of_returns]], minlength=len(patterns))
        astray = np.flatnonzero(2 * outside > np.diff(days.offsets[days.asset_offsets]))
        if len(astray):
            message = "Most of these returns lie outside the periodicity's hours. Check hours and tz."
            raise InputError(about(days.assets, astray, message))
    return table


def _check_steps(known: IntArray, days: Days, assets: IntArray) -> None:
    if len(known) < 2:
        return
    step = np.diff(known).min()
    asset = assets[days.steps[assets] != step][:1]
    if len(asset):
        fitted, given = map(spoken_step, (step, days.steps[asset[0]]))
        message = f"The periodicity has a return every {fitted}, and these days every {given}. Fit it anew."
        raise InputError(about(days.assets, asset, message))


def spoken_step(nanoseconds: int) -> str:
    return str(np.timedelta64(nanoseconds, "ns").astype("m8[ms]").item())


def time_slots(returns: IntradayReturns) -> Slots | None:
    """Return them if these are days on an even grid of known times."""
    return days_in(returns).slots
