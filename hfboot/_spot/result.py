"""What `SpotVolatility` returns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.optional import pd
from hfboot._base.spans import Counts, Floats, Span, result_class
from hfboot._base.types import FloatArray
from hfboot._spot.paths import WithCurves, clock_of, labelled
from hfboot.results import Result


@result_class
class SpotVolatilityResult(WithCurves, Result[Span]):
    """The result of `SpotVolatility`, with the fields of `Result`.

    Attributes
    ----------
    estimate, low, high : numpy.ndarray
        The standard deviation of each return, and its band. Many days have a row each, with NaN after a short day.
        Where no price moved within the kernel's reach, the estimate is zero and ``high`` is infinite.
    bandwidth : float
        In returns.
    jumps_left_out : int
    """

    bandwidth: Floats
    jumps_left_out: Counts
    _events: NDArray[np.void]
    _event_times: tuple[Any, ...] | None

    def _curve(self, name: str) -> FloatArray:
        values = np.full((np.size(self.n), np.max(self.n)), np.nan)
        values[self._events["day"], self._events["index"]] = self._events[name]
        return read_only(values[0] if isinstance(self.status, str) else values)

    def paths(self) -> "pd.DataFrame":
        """Return a row for each return of the usable days.

        Returns
        -------
        pandas.DataFrame
            With ``day``, ``index``, ``estimate``, ``low`` and ``high``; and ``date`` and ``time`` where they are known.
        """
        return labelled(self._events, clock_of(self._event_times), self.dates)

    def _one_day(self) -> str:
        estimate = self._events["estimate"]
        return f"from {estimate.min():.3g} to {estimate.max():.3g} a return, median {np.median(estimate):.3g}"

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        return self._one_day()
