"""The key figures of some days, which the summary, the page and a market's overview share."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

TRADING_DAYS = 252


def volatility(variance: Any) -> Any:
    """Return a daily variance in the report's one unit: the volatility of a year of such days."""
    return np.sqrt(TRADING_DAYS * np.maximum(variance, 0))


def medians(table: pd.DataFrame, estimate: str, prefix: str = "") -> list[float]:
    """Return the median estimate, and the median ends of its intervals."""
    return table[[estimate, f"{prefix or estimate}_low", f"{prefix or estimate}_high"]].median().tolist()


class Figures(NamedTuple):
    days: int
    left_out: int
    volatility: float | None  # on the median day
    highest_volatility: float | None
    jump_days: int
    sure_jumps: int  # those that false discovery control keeps
    largest_jump: float | None
    beta: float | None
    zero_share: float | None


def figures_of(table: pd.DataFrame, jumps: pd.DataFrame) -> Figures:
    def known(value: Any) -> float | None:
        return None if pd.isna(value) else float(value)

    is_usable = (table["status"] == "ok").to_numpy()
    variance, sizes = table["variance"][is_usable], jumps["return"].to_numpy()
    return Figures(
        days=len(table),
        left_out=int((~is_usable).sum()),
        volatility=known(volatility(variance.median())),
        highest_volatility=known(volatility(variance.max())),
        jump_days=int(jumps["day"].nunique()),
        sure_jumps=int(jumps["passes_fdr"].sum()),
        largest_jump=known(sizes[np.abs(sizes).argmax()]) if len(sizes) else None,
        beta=known(table["beta"].dropna().median()) if "beta" in table else None,
        zero_share=known(table["zero_share"][is_usable].mean()),
    )
