"""Plots of results. Each draws on ``ax``, or on a new figure, and returns its axes. They need the ``cli`` extra."""

from hfboot._base.public import publish_all
from hfboot.plots._charts import (
    daily_variance,
    day_path,
    jump_times,
    local_cdf,
    periodicity,
    replicates,
    signature,
    spot_volatility,
)
from hfboot.plots._results import result

__all__ = [
    "daily_variance",
    "day_path",
    "jump_times",
    "local_cdf",
    "periodicity",
    "replicates",
    "result",
    "signature",
    "spot_volatility",
]


publish_all(globals())
