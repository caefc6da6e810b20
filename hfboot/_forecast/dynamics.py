"""What `ValueAtRisk` asks of a model of the variance."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray

# The usable days that start a model off. Their own returns are not forecast.
WARM_UP = 5
# A day's variance counts as no further than this factor from its asset's level, so that no bad price rules a fit.
FURTHEST = 1e3


class Filtered(NamedTuple):
    """A model's fit to some assets, which share its parameters."""

    params: FloatArray
    # Assets x days and tomorrow: the variance that was expected, up to a factor for each asset. NaN where none was.
    forecasts: FloatArray
    influence: FloatArray  # days x parameters: how far the estimate moves if a date counts twice
    sensitivity: FloatArray  # assets x parameters: the gradient of tomorrow's log forecast, less that of the past ones
    # Only for paths: each day's realized variance over what was expected, and a row an asset from which to start.
    surprises: FloatArray | None = None
    states: FloatArray | None = None


class Dynamics(Protocol):
    """A module with these members."""

    @property
    def TERMS(self) -> tuple[str, ...]:
        """The names of the parameters."""

    def filter_days(
        self, variance: FloatArray, returns: FloatArray, assets: NDArray[np.intp], for_paths: bool
    ) -> Filtered:
        """Fit these rows of assets x days."""

    def paths(
        self, params: FloatArray, state: FloatArray, moves: FloatArray, surprises: FloatArray
    ) -> Iterator[FloatArray]:
        """Yield one asset's forecast on each day ahead and each path, over its forecast for the first.

        ``moves`` and ``surprises`` are days x paths: the return over the forecast's root, and the realized variance
        over what was expected.
        """


def single(values: NDArray[Any]) -> NDArray[Any]:
    return values.astype(np.float32)


def middle(values: FloatArray) -> float:
    """Return the median. NumPy's takes a fifth of the time of one asset's whole fit."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
