"""A jump alarm for live prices, which uses nothing from the future."""

from typing import Any, NamedTuple, overload

import numpy as np

from hfboot._base.checks import check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._days.days import CHUNK_VALUES, as_days
from hfboot._days.intraday import Returns
from hfboot._days.panel import Panel, as_assets, for_each
from hfboot._days.periodicity import Periodicity, first_positions
from hfboot._jumps import _monitor
from hfboot._jumps.monitor_rules import Rules, fit_rules, live_scores
from hfboot._jumps.panel_monitor import PanelMonitor

_FORMAT = 1


@public
class MonitorUpdate(NamedTuple):
    """Whether a return raised the ``alarm``, and its ``score``, which is about the size of a normal with no jump."""

    alarm: bool
    score: float


@public
class JumpMonitor:
    """Raise an alarm when a return is too large for the day's returns so far. `fit` makes one from earlier days.

    It does not change once fitted, so threads can share it. Each day's state is in the `MonitorDay` from `start`.

    Attributes
    ----------
    level : float
        The share of jump-free days that get an alarm.
    threshold : float
        The score above which a return raises it.
    periodicity : Periodicity
        The pattern that was fitted to the history.

    Examples
    --------
    >>> days = hf.simulate.heston(251, 390, diurnal=True, rng=1).returns
    >>> days[-1, 200] += 0.01
    >>> today = hf.JumpMonitor.fit(days[:-1], level=0.01).start()
    >>> [index for index, r in enumerate(days[-1]) if today.update(r).alarm]
    [200]
    """

    def __init__(self) -> None:
        raise TypeError("A JumpMonitor is fitted on earlier days. Make one with JumpMonitor.fit(history).")

    @overload
    @classmethod
    def fit(cls, history: Panel, level: float = ...) -> PanelMonitor: ...  # type: ignore[overload-overlap]
    @overload
    @classmethod
    def fit(cls, history: Returns, level: float = ...) -> "JumpMonitor": ...
    @classmethod
    def fit(cls, history: Returns, level: float = 0.05) -> "JumpMonitor | PanelMonitor":
        """Learn the intraday pattern, the opening volatility and the threshold from at least 20 full days.

        The history may hold jumps: those that `JumpScan` finds at a false discovery rate of 5% are taken out first.

        Parameters
        ----------
        history : array_like, IntradayReturns or Panel
            Log returns on the grid, and in the units, that the monitor will be fed. 250 days are better than 20.
        level : float
            The share of jump-free days on which to raise a false alarm; at most a half.

        Returns
        -------
        JumpMonitor or PanelMonitor
            The second for a `Panel`, or an array of assets x days x returns. The level is then each asset's.
        """
        check_number("level", level, 0, 0.5, "(]")
        if (assets := as_assets(history)) is not None:
            return PanelMonitor(for_each(lambda own: cls.fit(own, level), assets))
        periodicity = Periodicity.fit(history)
        rules, threshold = fit_rules(as_days(history, "history"), periodicity, level)
        monitor = cls.__new__(cls)
        monitor.__setstate__(
            {
                "format": _FORMAT,
                "level": float(level),
                "threshold": threshold,
                "periodicity": periodicity,
                "rules": rules,
            }
        )
        return monitor

    @property
    def level(self) -> float:
        """The share of jump-free days that get an alarm."""
        return self._level

    @property
    def threshold(self) -> float:
        """The score above which a return raises the alarm."""
        return self._threshold

    @property
    def periodicity(self) -> Periodicity:
        """The intraday pattern of the history."""
        return self._periodicity

    def start(self, position: int = 0) -> "MonitorDay":
        """Open a day. For a late start, ``position`` is the number of the day's returns that are already past.

        Returns
        -------
        MonitorDay
            Whose ``update`` takes each return in turn.
        """
        check_integer("position", position, 0)
        if position >= len(self._periodicity.factors):
            raise InputError(
                f"position must be below the {len(self._periodicity.factors)} returns of a day, not {position}."
            )
        day = MonitorDay.__new__(MonitorDay)
        rules = {"threshold": self._threshold, "rules": self._rules, "factors": self._periodicity.factors}
        day.__setstate__({"format": _FORMAT, **rules, "position": position, "state": None})
        return day

    def replay(self, days: Returns) -> Any:
        """Give the alarms that live updates would have raised. Days with times start at their first return's time.

        Returns
        -------
        numpy.ndarray or list
            Booleans shaped like the returns; for `IntradayReturns`, a list with an array a day.
        """
        given, factors = as_days(days, "days"), self._periodicity.factors
        starts = first_positions(self._periodicity, given)
        if (longest := np.max(starts + given.lengths())) > len(factors):
            raise InputError(f"A day runs to return {longest}, and the monitor's have {len(factors)}. Fit it anew.")
        alarms: Any = np.empty(given.data.shape, bool) if isinstance(given.data, np.ndarray) else [None] * len(starts)
        for rows, matrix in given.chunks(lambda n: CHUNK_VALUES // (n + 1)):
            positions = np.arange(len(starts))[rows]
            if not (finite := np.isfinite(matrix).all(axis=1)).all():
                day = positions[finite.argmin()]
                raise InputError(f"Day {day} has a return that is not finite. Put 0 for a step with no new price.")
            adjusted = np.asarray(matrix, np.float64) / factors[starts[rows, None] + np.arange(matrix.shape[1])]
            for position, scores in zip(positions, live_scores(adjusted, self._rules), strict=True):
                alarms[position] = scores > self._threshold
        return alarms[0] if given.single else alarms

    def __getstate__(self) -> dict[str, Any]:
        fitted = {"threshold": self._threshold, "periodicity": self._periodicity, "rules": self._rules}
        return {"format": _FORMAT, "level": self._level, **fitted}

    def __setstate__(self, state: dict[str, Any]) -> None:
        _check_format(state)
        self._level: float = state["level"]
        self._threshold: float = state["threshold"]
        self._periodicity: Periodicity = state["periodicity"]
        self._rules: Rules = state["rules"]

    def __repr__(self) -> str:
        n = len(self._periodicity.factors)
        return f"JumpMonitor({n:,} returns a day, level {self._level:g}, threshold {self._threshold:.2f})"


@public
class MonitorDay:
    """One day under a `JumpMonitor`, from its ``start``. Pickle it to resume in mid-day, even in another process."""

    def __init__(self) -> None:
        raise TypeError("A MonitorDay comes from a fitted monitor. Make one with monitor.start().")

    def update(self, log_return: float) -> MonitorUpdate:
        """Take in the next return. Pass zero for a step in which the price did not change or was not seen.

        Returns
        -------
        MonitorUpdate
            With ``alarm`` and ``score``.
        """
        score = self._tracker.score(log_return)
        return MonitorUpdate(score > self._threshold, score)

    @property
    def position(self) -> int:
        """The number of the day's returns that are past."""
        return self._tracker.position

    def __getstate__(self) -> dict[str, Any]:
        return self._stored | {"position": self._tracker.position, "state": self._tracker.stored_state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        _check_format(state)
        self._stored = state
        self._threshold: float = state["threshold"]
        self._tracker = _monitor.Tracker(
            rules=state["rules"], factors=state["factors"], position=state["position"], state=state["state"]
        )

    def __repr__(self) -> str:
        return f"MonitorDay({self.position:,} of {len(self._stored['factors']):,} returns in)"


def _check_format(state: dict[str, Any]) -> None:
    if state["format"] > _FORMAT:
        raise InputError("This monitor was stored by a later hfboot. Upgrade hfboot, or fit it anew.")
