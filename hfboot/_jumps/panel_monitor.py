"""The live jump alarm for many assets, with one call a step."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.arrays import aligned, as_numbers
from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.intraday import Returns
from hfboot._days.panel import Panel, as_assets, for_each, some_of
from hfboot._days.periodicity import Periodicity
from hfboot._jumps import _monitor

_FORMAT = 1
_RULES = ("decay", "stale_share", "opening_variance", "opening_weight")  # in the order of the struct in _monitor.pyx
_STATE_FIELDS = 4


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
        self._monitors = dict(monitors)
        stored = [monitor.__getstate__() for monitor in monitors.values()]
        self._fitted = {
            "symbols": tuple(monitors),
            "thresholds": np.array([each["threshold"] for each in stored]),
            "rules": np.array([[each["rules"][name] for name in _RULES] for each in stored]),
            "factors": _on_one_grid([each["periodicity"] for each in stored]),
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
        check_integer("position", position, 0)
        if position >= (n := len(self._fitted["factors"])):
            raise InputError(f"position must be below the {n} returns of a day, not {position}.")
        states = np.empty((len(self._monitors), _STATE_FIELDS))
        _monitor.open_all(np.asarray(self._fitted["rules"]), states=states)
        day = PanelMonitorDay.__new__(PanelMonitorDay)
        day.__setstate__({"format": _FORMAT, **self._fitted, "position": position, "states": states})
        return day

    def replay(self, days: Returns) -> Any:
        """Give the alarms that live updates would have raised.

        Returns
        -------
        numpy.ndarray or dict
            Booleans shaped like an array of assets x days x returns; for a `Panel`, each symbol's list of days.
        """
        if (assets := as_assets(days)) is None or not (isinstance(days, Panel) or len(assets) == len(self._monitors)):
            raise InputError(f"days must be a Panel, or an array of {len(self._monitors):,} assets x days x returns.")
        if not isinstance(days, Panel):
            assets = dict(zip(self._monitors, assets.values(), strict=True))
        if unknown := [symbol for symbol in assets if symbol not in self._monitors]:
            raise InputError(f"The monitor was not fitted on {some_of(unknown)}. Leave those out, or fit it anew.")
        pairs = {symbol: (self._monitors[symbol], own) for symbol, own in assets.items()}
        alarms: dict[Any, Any] = for_each(lambda pair: pair[0].replay(pair[1]) if len(pair[1]) else [], pairs)
        return alarms if isinstance(days, Panel) else np.stack(list(alarms.values()))

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _FORMAT, "monitors": self._monitors}

    def __setstate__(self, state: dict[str, Any]) -> None:
        _check_format(state)
        PanelMonitor.__init__(self, state["monitors"])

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
        """Take in each asset's next return: zero where the price did not change or was not seen.

        Parameters
        ----------
        log_returns : array_like, mapping or pandas.Series
            In the order of the monitor's symbols, or labelled by them, which is slower.
        trading : array_like of bool, optional
            False for an asset that has not opened or is halted. Its return is ignored, and its state stays as it is.

        Returns
        -------
        PanelMonitorUpdate
            With an ``alarm`` and a ``score`` for each asset.
        """
        returns = self._in_order(log_returns, "log_returns", np.float64)
        is_trading = self._all_trade if trading is None else self._in_order(trading, "trading", np.bool_)
        if not (finite := np.isfinite(returns)).all() and len(bad := np.flatnonzero(is_trading & ~finite)):
            raise InputError(
                f"The return of {self._symbols[bad[0]]!r} is {returns[bad[0]]}. Pass 0 for a step with no new price, "
                "or mark the asset in trading. Nothing has changed."
            )
        if self._position >= len(self._factors):
            raise InputError(f"All {len(self._factors)} returns of this day are in. Call start() for the next day.")
        scores = np.empty(len(returns))
        _monitor.advance_all(
            returns, factors=self._factors[self._position], trading=is_trading.view(np.uint8), rules=self._rules,
            states=self._states, out=scores,
        )  # fmt: skip
        self._position += 1
        return PanelMonitorUpdate(scores > self._thresholds, scores)

    def _in_order(self, values: Any, name: str, kind: type) -> Any:
        if hasattr(values, "keys"):
            if lacking := [symbol for symbol in self._symbols if symbol not in values]:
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
        fitted = {"symbols": self._symbols, "thresholds": self._thresholds, "rules": self._rules}
        return {
            "format": _FORMAT,
            **fitted,
            "factors": self._factors,
            "position": self._position,
            "states": self._states,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        _check_format(state)
        self._symbols, self._thresholds = state["symbols"], state["thresholds"]
        self._rules, self._factors = aligned(state["rules"]), aligned(state["factors"])
        self._position: int = state["position"]
        self._states, self._all_trade = np.array(state["states"]), np.ones(len(self._symbols), bool)

    def __repr__(self) -> str:
        return (
            f"PanelMonitorDay({len(self._symbols):,} assets, {self._position:,} of {len(self._factors):,} returns in)"
        )


def _on_one_grid(patterns: list[Periodicity]) -> FloatArray:
    """Return steps x assets. An asset whose history has shorter hours keeps its nearest factor outside them."""
    times = [each.times.view(np.int64) for each in patterns if each.times is not None]
    if len(times) < len(patterns):
        times = [np.arange(len(each.factors)) for each in patterns]
    steps = np.unique(np.concatenate(times))
    if len({int(np.diff(own).min()) for own in (*times, steps)}) > 1:
        raise InputError("The assets are on different grids. Sample them all with the same step and hours.")
    return np.column_stack([np.interp(steps, own, each.factors) for own, each in zip(times, patterns, strict=True)])


def _check_format(state: dict[str, Any]) -> None:
    if state["format"] > _FORMAT:
        raise InputError("This monitor was stored by a later hfboot. Upgrade hfboot, or fit it anew.")
