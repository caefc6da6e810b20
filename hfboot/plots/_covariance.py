"""The plots of a covariance forecast."""

from __future__ import annotations

from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.optional import axes, require
from hfboot._forecast.covariance_results import CovarianceEvaluation, CovarianceMatrix
from hfboot.plots._parts import BAND, INK, dates_or_none, days_axis, legend_above

_MOST_SHOWN = 100
_MOST_NAMED = 60


def correlations(matrix: CovarianceMatrix, day: Any, ax: axes.Axes | None) -> axes.Axes:
    from scipy.cluster import hierarchy

    _check_whole(day)
    shown = matrix[list(matrix.symbols[:_MOST_SHOWN])]
    correlation = shown.covariance / np.outer(shown.volatility, shown.volatility)
    order: Any = np.arange(len(correlation))
    if len(order) > 2:
        distances = np.clip(1 - correlation[np.triu_indices(len(order), 1)], 0, None)
        order = hierarchy.leaves_list(hierarchy.linkage(distances, "average"))
    if ax is None:
        _, ax = require("matplotlib.pyplot", "cli").subplots(figsize=(8, 7), layout="constrained")
    image = ax.imshow(correlation[np.ix_(order, order)], cmap="RdBu", vmin=-1, vmax=1)
    ax.figure.colorbar(image, ax=ax, label="Correlation", shrink=0.6)
    names = [str(shown.symbols[row]) for row in order] if len(order) <= _MOST_NAMED else []
    ax.set_xticks(range(len(names)), names, rotation=90, fontsize=7, parse_math=False)
    ax.set_yticks(range(len(names)), names, fontsize=7, parse_math=False)
    if len(order) < len(matrix.symbols):
        ax.set_xlabel(f"The first {len(order)} of {len(matrix.symbols):,} assets")
    return ax


def portfolio(found: CovarianceEvaluation, day: Any, ax: axes.Axes | None) -> axes.Axes:
    _check_whole(day)
    ax, _ = days_axis(ax, dates_or_none(found.days), 0, "Return")
    reach = 2 * found.volatility[:, 0]
    ax.fill_between(found.days, -reach, reach, color=BAND, linewidth=0, label="Twice the forecast volatility")
    ax.plot(found.days, found.returns[:, 0], ".", color=INK, markersize=4, label="Minimum-variance portfolio")
    return legend_above(ax)


def _check_whole(day: Any) -> None:
    if day is not None:
        raise InputError("A covariance forecast is plotted whole. Leave out day.")
