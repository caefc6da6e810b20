"""The live jump alarm for many assets, with one call a step."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.arrays import aligned, as_numbers
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.intraday import Returns
from hfboot._days.panel import Panel, as_assets, for_each, some_of
from hfboot._jumps import _monitor
from hfboot._jumps.monitor_hours import check_one_grid, on_one_grid
from hfboot._jumps.monitor_rules import FORMAT, check_position, check_steps, check_stored

# As in the structs of _monitor.pyx.
_RULES = ("decay", "stale_share", "opening_variance", "opening_weight", "longest_run")
_STATE_FIELDS = 6


@public
class PanelMonitorUpdate(NamedTuple):
    """The ``alarm`` and the ``score`` of `MonitorUpdate`, as arrays in the order of the monitor's symbols."""

    alarm: BoolArray
    score: FloatArray


@public
class PanelMonitor:
    """A `JumpMonitor` for each of many assets, all updated at once. ``JumpMonitor.fit(panel)`` makes one.

    Parameters
    ----------
    monitors : mapping
        From each symbol to its own monitor, all fitted on the same grid. ``monitor[symbol]`` gives it back.

    Examples
    --------
    >>> days = hf.simulate.heston(300, 78, rng=1).returns.reshape(3, 100, 78)
    >>> days[1, -1, 40] += 0.02
    >>> today = hf.JumpMonitor.fit(days[:, :-1], level=0.01).start()
    >>> [today.update(returns) for returns in days[:, -1].T][40].alarm
    array([False,  True, False])
    """

    def __init__(self, monitors: Mapping[Any, Any]) -> None:
        if not (isinstance(monitors, Mapping) and monitors and all(hasattr(m, "threshold") for m in monitors.values())):
            raise TypeError("monitors must map symbols to fitted monitors. Make one with JumpMonitor.fit(panel).")
        check_one_grid({symbol: monitor.periodicity for symbol, monitor in monitors.items()})
        self._join(monitors)

    def _join(self, monitors: Mapping[Any, Any]) -> None:
        self._monitors = dict(monitors)
        stored = [monitor.__getstate__() for monitor in monitors.values()]
        self._fitted = {
            "symbols": tuple(monitors),
            "thresholds": np.array([each["threshold"] for each in stored]),
            "rules": np.array([[each["rules"][name] for name in _RULES] for each in stored]),
            "factors": on_one_grid([each["periodicity"] for each in stored]),
        }

    @property
    def symbols(self) -> tuple[Any, ...]:
        """The assets' names, in the order of each update."""
        return tuple(self._monitors)

    def __getitem__(self, symbol: Any) -> Any:
        return self._monitors[symbol]

    def start(self, position: int = 0) -> "PanelMonitorDay":
        """Open a day. For a late start, ``position`` is the number of the day's steps that are already past.

        Returns
        -------
        PanelMonitorDay
            Whose ``update`` takes each step's returns in turn.
        """
        check_position(position, len(self._fitted["factors"]))
        states = np.empty((len(self._monitors), _STATE_FIELDS))
        _monitor.open_all(np.asarray(self._fitted["rules"]), states=states)
        day = PanelMonitorDay.__new__(PanelMonitorDay)
        day.__setstate__({"format": FORMAT, **self._fitted, "position": position, "states": states})
        return day

    def replay(self, days: Returns) -> Any:
        """Give the alarms that live updates would have raised.

        Returns
        -------
        numpy.ndarray or dict
            Booleans shaped like an array of assets x days x returns; for a `Panel`, each symbol's list of days.
        """
        assets = as_assets(days)
        if assets is None or not (isinstance(days, Panel) or len(assets) == len(self._monitors)):
            raise InputError(f"days must be a Panel, or an array of {len(self._monitors):,} assets x days x returns.")
        if not isinstance(days, Panel):
            assets = dict(zip(self._monitors, assets.values(), strict=True))
        unknown = [symbol for symbol in assets if symbol not in self._monitors]
        if unknown:
            raise InputError(f"The monitor was not fitted on {some_of(unknown)}. Leave those out, or fit it anew.")
        pairs = {symbol: (self._monitors[symbol], own) for symbol, own in assets.items()}
        alarms: dict[Any, Any] = for_each(lambda pair: pair[0].replay(pair[1]) if len(pair[1]) else [], pairs)
        return alarms if isinstance(days, Panel) else np.stack(list(alarms.values()))

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, "monitors": self._monitors}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_stored(state)
        self._join(state["monitors"])

    def __repr__(self) -> str:
        return f"PanelMonitor({len(self._monitors):,} assets, {len(self._fitted['factors']):,} returns a day)"


@public
class PanelMonitorDay:
    """One day under a `PanelMonitor`, from its ``start``. Pickle it to resume in mid-day, even in another process."""

    def __init__(self) -> None:
        raise TypeError("A PanelMonitorDay comes from a fitted monitor. Make one with monitor.start().")

    def update(
        self, log_returns: ArrayLike | Mapping[Any, float], trading: ArrayLike | None = None
    ) -> PanelMonitorUpdate:
        """Take in each asset's next return: zero where the price did not change.

        Parameters
        ----------
        log_returns : array_like, mapping or pandas.Series
            In the order of the monitor's symbols, or labelled by them, which is slower.
        trading : array_like of bool, optional
            False for an asset that has not opened, is halted or was not seen. Its return is ignored. If it has opened,
            its next return must run from its last price, and is judged over that whole span.

        Returns
        -------
        PanelMonitorUpdate
            With an ``alarm`` and a ``score`` for each asset.
        """
        returns = self._in_order(log_returns, "log_returns", np.float64)
        is_trading = self._all_trade if trading is None else self._in_order(trading, "trading", np.bool_)
        if not np.isfinite(returns).all():
            self._refuse_gaps(returns, is_trading)
        if self._position >= len(self._factors):
            raise InputError(f"All {len(self._factors)} returns of this day are in. Call start() for the next day.")
        scores = np.empty(len(returns))
        _monitor.advance_all(
            returns, factors=self._factors[self._position], trading=is_trading.view(np.uint8), rules=self._rules,
            states=self._states, out=scores,
        )  # fmt: skip
        self._position += 1
        return PanelMonitorUpdate(scores > self._thresholds, scores)

    def skip(self, steps: int = 1) -> None:
        """Pass over steps in which no asset was seen, as `MonitorDay.skip` does."""
        check_steps(steps, len(self._factors) - self._position)
        _monitor.skip_all(self._factors[self._position : self._position + steps], states=self._states)
        self._position += int(steps)

    def _refuse_gaps(self, returns: FloatArray, is_trading: BoolArray) -> None:
        bad = np.flatnonzero(is_trading & ~np.isfinite(returns))
        if len(bad):
            raise InputError(
                f"The return of {self._symbols[bad[0]]!r} is {returns[bad[0]]}. Pass 0 for a step with no new price, "
                "or mark the asset in trading. Nothing has changed."
            )

    def _in_order(self, values: Any, name: str, kind: type) -> Any:
        if hasattr(values, "keys"):
            lacking = [symbol for symbol in self._symbols if symbol not in values]
            if lacking:
                raise InputError(f"{name} lacks {some_of(lacking)}. Pass a value for each symbol.")
            values = [values[symbol] for symbol in self._symbols]
        array: Any = np.ascontiguousarray(values if kind is np.bool_ else as_numbers(values, name), kind)
        if array.shape != (len(self._symbols),):
            raise InputError(
                f"{name} has shape {array.shape}. Pass one value for each of {len(self._symbols):,} assets."
            )
        return aligned(array)

    @property
    def position(self) -> int:
        """The number of the day's steps that are past."""
        return self._position

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "symbols": self._symbols,
            "thresholds": self._thresholds,
            "rules": self._rules,
            "factors": self._factors,
            "position": self._position,
            "states": self._states,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_stored(state)
        self._symbols = state["symbols"]
        self._thresholds = state["thresholds"]
        self._rules = _widened(state["rules"], len(_RULES), np.inf)
        self._factors = aligned(state["factors"])
        self._position: int = state["position"]
        self._states = _widened(state["states"], _STATE_FIELDS, 0)
        self._all_trade = np.ones(len(self._symbols), bool)

    def __repr__(self) -> str:
        return (
            f"PanelMonitorDay({len(self._symbols):,} assets, {self._position:,} of {len(self._factors):,} returns in)"
        )


def _widened(rows: FloatArray, width: int, value: float) -> FloatArray:
    """Return a copy with the fields that format 1 lacks."""
    return np.pad(np.ascontiguousarray(rows), [(0, 0), (0, width - rows.shape[1])], constant_values=value)
