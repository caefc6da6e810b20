"""Run the procedures, and gather a row a day."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hfboot._errors import HfbootWarning
from hfboot._intraday import IntradayReturns
from hfboot.bootstraps._asymptotic import Asymptotic
from hfboot.procedures._activity import ActivityInterval, ActivityTest
from hfboot.procedures._beta import BetaInterval
from hfboot.procedures._gaussianity import GaussianityTest
from hfboot.procedures._jump import JumpTest
from hfboot.procedures._variance import VarianceInterval
from hfboot.report._settings import Settings

_TOLD_BY_STATUS = r"\d+ of \d+ days are unusable|y and x have \d+ and \d+ days"


def daily_table(
    days: IntradayReturns,
    market: IntradayReturns | None,
    settings: Settings,
    progress: Callable[[str, int, int], object],
) -> pd.DataFrame:
    """Return a row a day. A cell with no value is empty, and a status column gives the reason."""

    def run(label: str, procedure: Any, *assets: IntradayReturns) -> pd.DataFrame:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _TOLD_BY_STATUS, HfbootWarning)
            result = procedure.run(*assets, **settings.run_options, progress=partial(progress, label))
        frame: pd.DataFrame = result.to_pandas()
        return frame

    variance = run("Variance", VarianceInterval(confidence_level=settings.confidence), days)
    jumps = run("Jumps", JumpTest(), days)
    textbook = run("Jumps, asymptotic", JumpTest(method=Asymptotic()), days)
    index = run("Activity index", ActivityInterval(confidence_level=settings.confidence), days)
    activity = run("Activity test", ActivityTest(), days)
    gaussianity = run("Gaussianity", GaussianityTest(), days)
    table = pd.DataFrame(
        {
            "n": jumps["n"],
            "zero_share": jumps["zero_share"],
            "variance": variance["estimate"],
            "variance_low": variance["low"],
            "variance_high": variance["high"],
            "jump_statistic": jumps["statistic"],
            "jump_pvalue": jumps["pvalue"],
            "jump_pvalue_asymptotic": textbook["pvalue"],
            "jump_share": jumps["jump_share"],
            "jump_time": _jump_times(days, jumps["jump_index"]),
            "jump_return": jumps["jump_return"],
            "status": _first_reason(jumps, variance),
            "activity_index": index["estimate"],
            "activity_low": index["low"],
            "activity_high": index["high"],
            "activity_pvalue": activity["pvalue"],
            "activity_status": _first_reason(index, activity),
            "gaussianity_pvalue": gaussianity["pvalue"],
            "gaussianity_status": gaussianity["status"],
        }
    )
    if market is not None:
        beta = run("Beta", BetaInterval(confidence_level=settings.confidence), days, market).reindex(table.index)
        table[["beta", "beta_low", "beta_high"]] = beta[["estimate", "low", "high"]]
        table["beta_status"] = beta["status"].fillna("no market prices")
    return table


def _first_reason(first: pd.DataFrame, second: pd.DataFrame) -> "pd.Series[str]":
    return first["status"].where(first["status"] != "ok", second["status"])


def _jump_times(days: IntradayReturns, positions: "pd.Series[int]") -> "pd.Series[str]":
    """Return the time of day at which each day's largest return ends."""
    assert days._clock is not None
    known = positions.dropna()
    ends = days._clock.ends[days._offsets[:-1][positions.notna().to_numpy()] + known.to_numpy(dtype=np.int64)]
    return pd.Series(days._clock.local(ends).strftime("%H:%M:%S"), known.index).reindex(positions.index)
