"""The intraday pattern of volatility."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers, places_within, read_only
from hfboot._base.checks import check_choice
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.reuse import reused
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.batch import screen_days
from hfboot._days.days import CHUNK_VALUES, Days, as_days
from hfboot._days.factors import ESTIMATORS, FEWEST_DAYS
from hfboot._days.intraday import Flat, IntradayReturns, Returns
from hfboot._days.status import Status

# A day this much shorter than the usual is a half day: its own variance would scale its returns differently.
_FULL_DAY = 0.9


@public
class Periodicity:
    """How large returns usually are at each time of day. `fit` estimates it, and the tests take it as an option.

    Parameters
    ----------
    factors : array_like
        Positive multiples of the day's volatility, in time order.
    times : array_like of timedelta64, optional
        When each of those returns ends, from the midnight that begins the day's date. Days from `intraday_returns`
        are matched on these; any others are matched by position, from the day's start.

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

    @classmethod
    def fit(cls, returns: Returns, *, estimator: Literal["shrunk", "published"] = "shrunk") -> Periodicity:
        """Estimate the factors from at least 20 full days. Half days and unusable days are passed over.

        Parameters
        ----------
        returns : array_like or IntradayReturns
        estimator : {"shrunk", "published"}
            The first draws each factor towards a smooth curve, as far as its own noise warrants. The second is Boudt,
            Croux and Laurent's, which needs hundreds of days: on fewer, its noise makes tests reject too often.

        Returns
        -------
        Periodicity
            Its factors have mean square one.
        """
        check_choice("estimator", estimator, ESTIMATORS)
        days = as_days(returns)
        slots = time_slots(days.data)
        times = None if slots is None else slots.times.view("m8[ns]")
        lengths = days.lengths()
        full = is_full_day(lengths)
        scaled = np.full((len(lengths), lengths.max() if times is None else len(times)), np.nan)
        for rows, matrix in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
            (batch,), _, status = screen_days([matrix], 2, bytes(16))
            usable = (status == Status.OK) & full[rows]
            if usable.any():
                values = batch.returns[usable]
                bipower = np.pi / 2 * np.abs(values[:, 1:] * values[:, :-1]).cumsum(axis=1)[:, -1:]
                unit = np.sqrt(bipower / batch.n)
                places, columns = np.arange(len(lengths))[rows][usable, None], np.arange(batch.n)
                if slots is not None:
                    columns = slots.of_returns[(lengths.cumsum() - lengths)[places] + columns]
                scaled[places, columns] = np.divide(values, unit, out=np.nan * values, where=unit > 0)
        moved = np.abs(scaled) > 0
        if (count := np.count_nonzero(moved.any(axis=1))) < FEWEST_DAYS:
            raise InputError(
                f"There are {count} full and usable days, and a periodicity needs at least {FEWEST_DAYS}. "
                "Pass more days, or go without it."
            )
        if moved.sum(axis=0).max() < FEWEST_DAYS:
            raise InputError(
                f"No time of day has {FEWEST_DAYS} non-zero returns. Pass more days, or sample more coarsely."
            )
        seen = np.asarray(moved.any(axis=0)) | (times is None)
        inner = slice(seen.argmax(), len(seen) - seen[::-1].argmax())
        return cls(ESTIMATORS[estimator](scaled[:, inner]), None if times is None else times[inner])

    def adjust(self, returns: Returns) -> Any:
        """Divide each return by its factor, for a statistic of one's own. An array gives an array.

        For the tests use their ``periodicity`` option instead, which keeps the tick in sight and the variances raw.

        Returns
        -------
        numpy.ndarray or IntradayReturns
            Shaped as the returns.
        """
        days = as_days(returns)
        factors = factors_of(self, days).data
        if isinstance(days.data, IntradayReturns) and isinstance(factors, IntradayReturns):
            return Flat.of(days.data).with_values(Flat.of(days.data).values / Flat.of(factors).values)
        adjusted = np.divide(np.asarray(days.data), np.asarray(factors))
        return adjusted[0] if days.single else adjusted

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


def is_full_day(lengths: IntArray) -> BoolArray:
    return np.asarray(lengths >= _FULL_DAY * np.quantile(lengths, 0.75))


def check_periodicity(periodicity: object) -> None:
    if periodicity is not None and not isinstance(periodicity, Periodicity):
        raise TypeError(
            f"periodicity must be None or come from Periodicity.fit(days), not {type(periodicity).__name__}."
        )


@reused
def factors_of(periodicity: Periodicity, days: Days) -> Days:
    """Return the factor of each return: by its time of day where both have times, and else by its position."""
    data, slots, factors = days.data, time_slots(days.data), periodicity.factors
    if isinstance(data, IntradayReturns) and slots is not None and periodicity.times is not None:
        known, step = periodicity.times.view(np.int64), slots.step
        if len(known) > 1 and step != np.diff(known).min():
            fitted, given = (
                np.timedelta64(each, "ns").astype("m8[ms]").item() for each in (np.diff(known).min(), step)
            )
            raise InputError(f"The periodicity has a return every {fitted}, and these days every {given}. Fit it anew.")
        if np.mean(((slots.times >= known[0]) & (slots.times <= known[-1]))[slots.of_returns]) < 0.5:
            raise InputError("Most of these returns lie outside the periodicity's hours. Check hours and tz.")
        return Days(Flat.of(data).with_values(np.interp(slots.times, known, factors)[slots.of_returns]))
    lengths = days.lengths()
    if lengths.max() > len(factors):
        raise InputError(f"A day has {lengths.max()} returns, and the periodicity {len(factors)}. Fit it anew.")
    if isinstance(data, IntradayReturns):
        return Days(Flat.of(data).with_values(factors[places_within(lengths)]))
    return Days(np.broadcast_to(factors[: data.shape[1]], data.shape))


def first_positions(periodicity: Periodicity, days: Days) -> IntArray:
    """Return the factor at which each day starts: that of its time where both have times, and else the first."""
    positions, slots = np.zeros(len(days.data), np.int64), time_slots(days.data)
    if isinstance(days.data, IntradayReturns) and slots is not None and periodicity.times is not None:
        factors_of(periodicity, days)  # which refuses another grid, and other hours
        begun = days.data.lengths > 0
        first_times = slots.times[slots.of_returns[Flat.of(days.data).offsets[:-1][begun]]]
        positions[begun] = periodicity.times.view(np.int64).searchsorted(first_times)
    return positions


class Slots(NamedTuple):
    times: IntArray  # the distinct times of day at which returns end, in nanoseconds
    of_returns: IntArray  # each return's place among them
    step: int


@reused
def time_slots(returns: object) -> Slots | None:
    """Return them if these are days on an even grid of known times."""
    if not isinstance(returns, IntradayReturns):
        return None
    flat = Flat.of(returns)
    if flat.clock is None or flat.dates is None or not (step := flat.step()):
        return None
    ends = np.asarray(flat.clock.local(flat.clock.ends).tz_localize(None), "M8[ns]").view(np.int64)
    places, times = pd.factorize(ends - flat.dates.astype("M8[ns]").view(np.int64).repeat(returns.lengths), sort=True)
    return Slots(times, places, step)
