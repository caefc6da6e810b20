"""A jump alarm for live prices, which uses nothing from the future."""

from typing import Any, NamedTuple, overload

import numpy as np

from hfboot._base.checks import check_number
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._days.days import CHUNK_VALUES, as_days
from hfboot._days.intraday import Returns
from hfboot._days.panel import Panel, as_assets, for_each
from hfboot._days.periodicity import Periodicity
from hfboot._jumps import _monitor
from hfboot._jumps.monitor_hours import fit_pattern, watched, within_usual_hours
from hfboot._jumps.monitor_rules import (
    FORMAT,
    Rules,
    check_position,
    check_steps,
    check_stored,
    fit_rules,
    live_scores,
    stored_rules,
    warn_of_a_fine_grid,
)
from hfboot._jumps.panel_monitor import PanelMonitor
from hfboot._profile.matching import profiles_for, profiles_of
from hfboot._profile.profile import Profiles, check_profile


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
    def fit(cls, history: Panel, level: float = ..., *, profile: Profiles | None = ...) -> PanelMonitor: ...  # type: ignore[overload-overlap]
    @overload
    @classmethod
    def fit(cls, history: Returns, level: float = ..., *, profile: Profiles | None = ...) -> "JumpMonitor": ...
    @classmethod
    def fit(
        cls, history: Returns, level: float = 0.05, *, profile: Profiles | None = None
    ) -> "JumpMonitor | PanelMonitor":
        """Learn the intraday pattern, the opening volatility and the threshold from at least 20 full days.

        The history may hold jumps: those that `JumpScan` finds at a false discovery rate of 5% are taken out first.
        If it has times, the monitor's day starts when most of its days do, and a warning counts the returns before.

        Parameters
        ----------
        history : array_like, IntradayReturns or Panel
            Log returns on the grid, and in the units, that the monitor will be fed. 250 days are better than 20.
        level : float
            The share of jump-free days on which to raise a false alarm; at most a half.
        profile : Profile or mapping, optional
            Its periodicity is used, and its tail tells the history's jumps from its rough stretches. Without it too
            many of those are taken out, and the threshold is too low.

        Returns
        -------
        JumpMonitor or PanelMonitor
            The second for a `Panel`, or an array of assets x days x returns. The level is then each asset's.
        """
        check_number("level", level, 0, 0.5, "(]")
        check_profile(profile)
        assets = as_assets(history)
        if assets is not None:
            profiles = [None] * len(assets) if profile is None else profiles_for(profile, list(assets))
            pairs = {symbol: (assets[symbol], own) for symbol, own in zip(assets, profiles, strict=True)}
            return PanelMonitor(for_each(lambda pair: cls.fit(pair[0], level, profile=pair[1]), pairs))
        given = as_days(history, "history")
        own = None if profile is None else profiles_of(profile, given)[0]
        days = within_usual_hours(given)
        periodicity = fit_pattern(days, None if own is None else own.periodicity)
        rules, threshold = fit_rules(days, periodicity, level, own)
        warn_of_a_fine_grid(days, periodicity, own)
        monitor = cls.__new__(cls)
        monitor.__setstate__(
            {
                "format": FORMAT,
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
        check_position(position, len(self._periodicity.factors))
        day = MonitorDay.__new__(MonitorDay)
        rules = {"threshold": self._threshold, "rules": self._rules, "factors": self._periodicity.factors}
        day.__setstate__({"format": FORMAT, **rules, "position": position, "state": None})
        return day

    def replay(self, days: Returns) -> Any:
        """Give the alarms that live updates would have raised. Days with times meet the monitor's by the clock.

        Returns
        -------
        numpy.ndarray or list
            Booleans shaped like the returns; for `IntradayReturns`, a list with an array a day.
        """
        given = as_days(days, "days")
        returns = given.end_to_end()
        is_finite = np.isfinite(returns)
        if not is_finite.all():
            day = given.offsets.searchsorted(is_finite.argmin(), side="right") - 1
            raise InputError(f"Day {day} has a return that is not finite. Put 0 for a step with no new price.")
        is_watched, within, factors = watched(given, self._periodicity)
        found = np.empty(len(factors), bool)
        for rows, matrix in within.chunks(lambda n: CHUNK_VALUES // (n + 1)):
            places = within.offsets[:-1][rows, None] + np.arange(matrix.shape[1])
            found[places] = live_scores(matrix, factors[places], self._rules) > self._threshold
        alarms = np.zeros(len(returns), bool)
        alarms[is_watched] = found
        if given.is_array:
            return alarms if given.single else alarms.reshape(len(given), -1)
        return np.split(alarms, given.offsets[1:-1])

    def __getstate__(self) -> dict[str, Any]:
        fitted = {"threshold": self._threshold, "periodicity": self._periodicity, "rules": self._rules}
        return {"format": FORMAT, "level": self._level, **fitted}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_stored(state)
        self._level: float = state["level"]
        self._threshold: float = state["threshold"]
        self._periodicity: Periodicity = state["periodicity"]
        self._rules: Rules = stored_rules(state["rules"])

    def __repr__(self) -> str:
        n = len(self._periodicity.factors)
        return f"JumpMonitor({n:,} returns a day, level {self._level:g}, threshold {self._threshold:.2f})"


@public
class MonitorDay:
    """One day under a `JumpMonitor`, from its ``start``. Pickle it to resume in mid-day, even in another process."""

    def __init__(self) -> None:
        raise TypeError("A MonitorDay comes from a fitted monitor. Make one with monitor.start().")

    def update(self, log_return: float) -> MonitorUpdate:
        """Take in the next return. Pass zero for a step in which the price did not change.

        Returns
        -------
        MonitorUpdate
            With ``alarm`` and ``score``.
        """
        score = self._tracker.score(log_return)
        return MonitorUpdate(score > self._threshold, score)

    def skip(self, steps: int = 1) -> None:
        """Pass over steps that were not seen, as in an outage or a halt.

        The next return must run from the last price that was seen. It is judged over that whole span.
        """
        check_steps(steps, len(self._stored["factors"]) - self.position)
        self._tracker.skip(steps)

    @property
    def position(self) -> int:
        """The number of the day's returns that are past."""
        return self._tracker.position

    def __getstate__(self) -> dict[str, Any]:
        return self._stored | {"position": self._tracker.position, "state": self._tracker.stored_state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_stored(state)
        self._stored: dict[str, Any] = state | {"format": FORMAT, "rules": stored_rules(state["rules"])}
        self._threshold: float = state["threshold"]
        so_far = state["state"]  # None on a new day
        if so_far is not None:
            so_far = {"still": 0.0, "unseen": 0.0} | so_far  # format 1 lacks these two
        self._tracker = _monitor.Tracker(
            rules=self._stored["rules"], factors=state["factors"], position=state["position"], state=so_far
        )

    def __repr__(self) -> str:
        return f"MonitorDay({self.position:,} of {len(self._stored['factors']):,} returns in)"
