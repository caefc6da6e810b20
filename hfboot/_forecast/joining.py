"""What `HAR` and `HEAVY` share: each asset is fitted or evaluated alone, and the results are joined."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError, warn
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.panel import some_of
from hfboot._forecast.assets import Outcomes, each_asset, stacked
from hfboot._forecast.histories import Histories, History
from hfboot._forecast.regressors import is_usable
from hfboot._forecast.results import HAREvaluation, qlike

_LONGEST_WINDOW = 1000  # unless one is given


def warn_of_old_histories(given: Histories, status: NDArray[Any]) -> None:
    fitted = (pair for pair, own in zip(given.assets.items(), status, strict=True) if own == "ok")
    last = {symbol: _last_day(history) for symbol, history in fitted}
    latest = max(last.values())
    old = [symbol for symbol, day in last.items() if day < latest]
    if old:
        warn(
            f"The usable days of {len(old):,} of {len(status):,} assets end before the others', so their forecasts are "
            f"for an earlier day: {some_of(old)}. Leave out those that no longer trade.",
            PartialDataWarning,
        )


def _last_day(history: History) -> Any:
    last = is_usable(history).nonzero()[0][-1]
    return history.places[last] if history.stamps is None else history.stamps[last].astype("M8[D]")


def rolling_window(window: int | None, days: int, fewest: int, horizon: int) -> int:
    """Return the days in each fit of an evaluation: by default half of them."""
    window = window or max(fewest, min(_LONGEST_WINDOW, days // 2))
    if window + horizon > days:
        raise InputError(f"A window of {window:,} days leaves none of the {days:,} to forecast. Pass more days.")
    return window


def scored_forecasts(
    places: NDArray[np.intp], actual: FloatArray, naive: FloatArray, forecasts: FloatArray, seed: int
) -> HAREvaluation:
    """Score one asset's forecasts, which are the first of three rows; the others are their intervals' ends."""
    forecast, low, high = read_only(forecasts)
    return HAREvaluation(
        days=places,
        actual=read_only(actual),
        forecast=forecast,
        low=low,
        high=high,
        qlike=float(qlike(actual, forecast).mean()),
        naive_qlike=float(qlike(actual, naive).mean()),
        coverage=float(np.mean((low <= actual) & (actual <= high))),
        seed=seed,
    )


def evaluate_each(
    of_asset: Callable[[History], HAREvaluation], given: Histories, window: int | None, fewest: int, horizon: int
) -> HAREvaluation:
    """Evaluate one asset or each of many, and turn the places of their days into labels."""
    if window is not None:
        check_integer("window", window, fewest)
    if given.is_one:
        return _labelled(of_asset(given.assets[0]), given.labels)
    return _joined(each_asset(of_asset, given.assets, (window or fewest) + horizon), given.labels)


def _labelled(evaluation: HAREvaluation, labels: NDArray[Any]) -> HAREvaluation:
    return replace(evaluation, days=labels[evaluation.days])


def _joined(outcomes: Outcomes, labels: NDArray[Any]) -> HAREvaluation:
    """Lay the assets' forecasts over the days on which any has one."""
    found, status = outcomes
    scored = {symbol: own for symbol, own in found.items() if isinstance(own, HAREvaluation)}
    places = np.unique(np.concatenate([own.days for own in scored.values()]))
    fields: dict[str, Any] = {name: stacked(found, name) for name in ("qlike", "naive_qlike", "coverage")}
    for name in ("actual", "forecast", "low", "high"):
        matrix = np.full((len(found), len(places)), np.nan)
        for row, own in zip(np.flatnonzero(status == "ok"), scored.values(), strict=True):
            matrix[row, places.searchsorted(own.days)] = getattr(own, name)
        fields[name] = read_only(matrix)
    assets = {**found, **{symbol: _labelled(own, labels) for symbol, own in scored.items()}}
    seed = next(iter(scored.values())).seed
    return HAREvaluation(days=labels[places], seed=seed, symbols=tuple(found), status=status, _assets=assets, **fields)
