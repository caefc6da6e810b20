"""Run the procedures, and gather a row a day."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hfboot._errors import HfbootWarning, InputError
from hfboot._intraday import IntradayReturns
from hfboot.bootstraps._asymptotic import Asymptotic
from hfboot.data._periodicity import Periodicity
from hfboot.procedures._activity import ActivityInterval, ActivityTest
from hfboot.procedures._beta import BetaInterval
from hfboot.procedures._gaussianity import GaussianityTest
from hfboot.procedures._jump import JumpTest
from hfboot.procedures._variance import VarianceInterval
from hfboot.report._settings import Settings

_DAYS_FOR_PERIODICITY = 100


@dataclass(frozen=True)
class Report:
    """A row a day, in which an empty cell has its reason in a status column; and what lies behind it."""

    table: pd.DataFrame
    days: IntradayReturns
    settings: Settings
    periodicity: Periodicity | None
    notes: list[str]


def make_report(
    days: IntradayReturns,
    market: IntradayReturns | None,
    settings: Settings,
    progress: Callable[[str, int, int], object],
) -> Report:
    def run(label: str, procedure: Any, *assets: IntradayReturns) -> pd.DataFrame:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HfbootWarning)  # the statuses and the summary tell all of it
            result = procedure.run(*assets, **settings.run_options, progress=partial(progress, label))
            frame: pd.DataFrame = result.to_pandas()
            return frame.assign(adjusted=result.adjusted_pvalue()) if "pvalue" in frame else frame

    periodicity, note = _periodicity(days, settings)
    level = settings.confidence
    variance = run("Variance", VarianceInterval(confidence_level=level), days)
    jumps = run("Jumps", JumpTest(periodicity=periodicity), days)
    textbook = run("Jumps, asymptotic", JumpTest(method=Asymptotic(), periodicity=periodicity), days)
    index = run("Activity index", ActivityInterval(confidence_level=level, periodicity=periodicity), days)
    activity = run("Activity test", ActivityTest(periodicity=periodicity), days)
    gaussianity = run("Gaussianity", GaussianityTest(periodicity=periodicity), days)
    table = pd.DataFrame(
        {
            "n": jumps["n"],
            "zero_share": jumps["zero_share"],
            "variance": variance["estimate"],
            "variance_low": variance["low"],
            "variance_high": variance["high"],
            "jump_statistic": jumps["statistic"],
            **_pvalues("jump", jumps),
            "jump_pvalue_asymptotic": textbook["pvalue"],
            "jump_share": jumps["jump_share"],
            "jump_time": _jump_times(days, jumps["jump_index"]),
            "jump_return": jumps["jump_return"],
            "status": _first_reason(jumps, variance),
            "activity_index": index["estimate"],
            "activity_low": index["low"],
            "activity_high": index["high"],
            **_pvalues("activity", activity),
            "activity_status": _first_reason(index, activity),
            **_pvalues("gaussianity", gaussianity),
            "gaussianity_status": gaussianity["status"],
        }
    )
    if market is not None:
        beta = run("Beta", BetaInterval(confidence_level=level), days, market).reindex(table.index)
        table[["beta", "beta_low", "beta_high"]] = beta[["estimate", "low", "high"]]
        table["beta_status"] = beta["status"].fillna("no market prices")
    return Report(table, days, settings, periodicity, [note])


def _periodicity(days: IntradayReturns, settings: Settings) -> tuple[Periodicity | None, str]:
    if not settings.periodicity:
        return None, "Intraday periodicity: not allowed for, as asked."
    if len(days) < _DAYS_FOR_PERIODICITY:
        return None, f"Intraday periodicity: not allowed for, which takes {_DAYS_FOR_PERIODICITY} days."
    try:
        return Periodicity.fit(days), "Intraday periodicity: fitted on these days, and allowed for in the tests."
    except InputError as error:
        return None, f"Intraday periodicity: not allowed for. {error}"


def _pvalues(test: str, result: pd.DataFrame) -> dict[str, "pd.Series[float]"]:
    return {f"{test}_pvalue": result["pvalue"], f"{test}_pvalue_adjusted": result["adjusted"]}


def _first_reason(first: pd.DataFrame, second: pd.DataFrame) -> "pd.Series[str]":
    return first["status"].where(first["status"] != "ok", second["status"])


def _jump_times(days: IntradayReturns, positions: "pd.Series[int]") -> "pd.Series[str]":
    """Return the time of day at which each day's largest return ends."""
    assert days._clock is not None
    known = positions.dropna()
    ends = days._clock.ends[days._offsets[:-1][positions.notna().to_numpy()] + known.to_numpy(dtype=np.int64)]
    return pd.Series(days._clock.local(ends).strftime("%H:%M:%S"), known.index).reindex(positions.index)
