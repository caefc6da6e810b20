"""The risk that each night forecasts for the next, and how the forecast of the night before fared."""

import numpy as np
import pandas as pd

from hfboot._base.errors import InputError, collecting_warnings
from hfboot._base.types import BoolArray, Columns
from hfboot._days.container import Days
from hfboot._forecast.daily import Daily, counted_variance, is_partial, without_splits
from hfboot._forecast.filtering import STATUSES, Status, fit_window
from hfboot._forecast.histories import screened_variance
from hfboot._forecast.risk_results import MEASURES, measures_of
from hfboot.store._past import Past

LEVEL = 0.99
FORECAST = ("next_value_at_risk", "next_expected_shortfall", "next_risk_status")
_MODEL = "har"


def are_whole(days: Days) -> BoolArray:
    """Tell the days whose variance is that of a whole session."""
    return np.asarray(screened_variance(days)[1] & ~is_partial(days))


@collecting_warnings()  # the status tells
def forecast_night(history: Past, symbols: list[str]) -> Columns:
    """Forecast these symbols as `ValueAtRisk` does, from all the symbols of a history that ends with their night."""
    variance = np.where(history["realized_variance"] > 0, history["realized_variance"], np.nan)
    variance = counted_variance(variance, history["whole_day"] == 1)
    measures = np.full((len(MEASURES), len(variance)), np.nan)
    try:
        daily = without_splits(Daily(variance, history["close_to_close"], tuple(history.symbols), history.dates))
        status, window = fit_window(daily.variance, daily.returns, _MODEL)
    except InputError:
        status = np.full(len(variance), Status.CANNOT_BE_FITTED)
    else:
        if window is not None:
            measures = measures_of(window, _MODEL, 1 - LEVEL, draws=None)
    rows = pd.Index(history.symbols).get_indexer(pd.Index(symbols))
    forecast = {f"next_{name}": values[rows] for name, values in zip(MEASURES, measures, strict=True)}
    return forecast | {"next_risk_status": STATUSES[status][rows]}


def judged(before: Columns | None, tonight: Columns) -> Columns:
    """Take the forecasts of the night before. A breach is unknown unless both a forecast and the return are known."""
    before = before or {name: np.empty(0) for name in ("symbol", *FORECAST)}
    rows = pd.Index(before["symbol"], dtype=object).get_indexer(pd.Index(tonight["symbol"], dtype=object))
    # A new symbol gets the row -1, and so the value that is appended.
    value_at_risk = np.append(before["next_value_at_risk"], np.nan)[rows]
    margin = tonight["close_to_close"] + value_at_risk
    return {
        "value_at_risk": value_at_risk,
        "expected_shortfall": np.append(before["next_expected_shortfall"], np.nan)[rows],
        "breach": np.where(np.isnan(margin), np.array(None), margin < 0),
        "risk_status": np.append(before["next_risk_status"].astype(object), "no day before")[rows],
    }
