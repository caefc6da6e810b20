"""From the results of assets that were fitted one by one to a result for them all."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.errors import warn
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.panel import some_of
from hfboot._forecast.assets import Outcomes, stacked
from hfboot._forecast.histories import Histories, History
from hfboot._forecast.regressors import is_usable
from hfboot._forecast.results import HAREvaluation


def warn_of_old_histories(given: Histories, status: NDArray[Any]) -> None:
    fitted = (pair for pair, own in zip(given.assets.items(), status, strict=True) if own == "ok")
    last = {symbol: _last_day(history) for symbol, history in fitted}
    latest = max(last.values())
    if old := [symbol for symbol, day in last.items() if day < latest]:
        warn(
            f"The usable days of {len(old):,} of {len(status):,} assets end before the others', so their forecasts are "
            f"for an earlier day: {some_of(old)}. Leave out those that no longer trade.",
            PartialDataWarning,
        )


def _last_day(history: History) -> Any:
    last = is_usable(history).nonzero()[0][-1]
    return history.places[last] if history.stamps is None else history.stamps[last].astype("M8[D]")


def labelled(evaluation: HAREvaluation, labels: NDArray[Any]) -> HAREvaluation:
    return replace(evaluation, days=labels[evaluation.days])


def joined(outcomes: Outcomes, labels: NDArray[Any], seed: int) -> HAREvaluation:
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
    assets = {**found, **{symbol: labelled(own, labels) for symbol, own in scored.items()}}
    return HAREvaluation(days=labels[places], seed=seed, symbols=tuple(found), status=status, _assets=assets, **fields)
