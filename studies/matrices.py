"""The bias of covariance matrices on unsynchronised, noisy ticks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from studies.common import Array, table
from studies.tick_designs import CORRELATION, VOLATILITY, tick_day

LIQUID = [20_000, 16_000, 8000]
THIN = [8000, 4000, 2000]
DESIGNS = {
    "Liquid assets, with noise of 1 basis point": (LIQUID, 1e-4),
    "Liquid assets, with noise of 3 basis points": (LIQUID, 3e-4),
    "Thin assets, with noise of 3 basis points": (THIN, 3e-4),
    "Thin assets, with noise of 1 basis point and a common jump": (THIN, 1e-4, 1),
}


@collecting_warnings()  # that the finest grid is finer than the ticks, which is the point
def estimates(days: int, ticks: list[int], noise: float, jumps: int = 0) -> dict[str, Array]:
    rng = np.random.default_rng(161)
    dates = np.datetime64("2020-01-01") + np.arange(days).astype("m8[D]")
    drawn = [tick_day(rng, ticks, noise, date, jumps) for date in dates]
    prices = {symbol: pd.concat([day[symbol] for day in drawn]) for symbol in drawn[0]}
    matrix = hf.measures.covariance_matrix
    refresh = hf.intraday_panel(prices, "refresh")
    grids = {every: hf.intraday_panel(prices, every, hours="09:30-16:00") for every in ("10s", "1min", "5min")}
    return {
        **{f"Realized, every {every}": matrix(panel) for every, panel in grids.items()},
        "Subsampled, 5min from every 10s": matrix(grids["10s"], "subsampled", slow=30),
        "Realized, refresh time": matrix(refresh),
        "Kernel, refresh time": matrix(refresh, "kernel"),
        "Kernel, pairwise": matrix(prices, "kernel", pairwise=True),
        "Pre-averaged, refresh time": matrix(refresh, "preaveraged"),
        "Two-scale, refresh time": matrix(refresh, "two-scale"),
        "Two-scale, pairwise": matrix(prices, "two-scale", pairwise=True),
        "Robust two-scale, pairwise": matrix(prices, "robust-two-scale", pairwise=True),
        "Hayashi-Yoshida": hf.measures.hayashi_yoshida(prices),
    }


def row(name: str, matrices: Array) -> list[object]:
    above = matrices[:, *np.triu_indices(matrices.shape[1], 1)] / (CORRELATION * VOLATILITY**2)
    bias = [100 * (ratios.mean(axis=1) - 1) for ratios in (above, matrices.diagonal(0, 1, 2) / VOLATILITY**2)]
    covariance, variance = (f"{each.mean():+.1f} ({each.std() / len(each) ** 0.5:.1f})" for each in bias)
    indefinite = np.linalg.eigvalsh(matrices)[:, 0] < 0
    return [
        name,
        covariance,
        f"{100 * np.mean((above - 1) ** 2) ** 0.5:.1f}",
        variance,
        f"{100 * indefinite.mean():.1f}",
    ]


def _listed(ticks: list[int]) -> str:
    return f"{ticks[0]:,}, {ticks[1]:,} and {ticks[2]:,}"


def page(days: int) -> Iterator[str]:
    days = max(2, days // 20)
    yield "# Covariance matrices from ticks"
    yield (
        f"{days:,} days of three assets that tick at random times: {_listed(LIQUID)} times if they are liquid, and "
        f"{_listed(THIN)} if thin. Each has a "
        f"daily volatility of {VOLATILITY:.0%} with the diurnal pattern, each pair a correlation of {CORRELATION}, and "
        "each log price independent noise. Figures are percentages of the truth, with standard errors in brackets. The "
        "plain estimator loses covariance as its grid gets finer, which is the Epps effect. In the last design the "
        "truth leaves out the jump, which adds 25% to each variance and 42% to each covariance."
    )
    header = ["Estimator", "Covariance bias", "Its root mean squared error", "Variance bias", "Days indefinite"]
    for title, design in DESIGNS.items():
        yield f"## {title}"
        yield table(header, [row(name, matrices) for name, matrices in estimates(days, *design).items()])
