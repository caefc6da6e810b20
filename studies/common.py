"""Rates, and tables that set them beside published ones."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PAPER_DAYS = 10_000


class Cell(NamedTuple):
    """Our percentage and the paper's, with the number of days behind each."""

    ours: float
    paper: float | None = None
    days: int = PAPER_DAYS
    paper_days: int = PAPER_DAYS

    @property
    def gap(self) -> float:
        return 0.0 if self.paper is None else abs(self.ours - self.paper)

    @property
    def far(self) -> bool:
        """Whether the gap is over a point, and over two standard errors of a difference too."""
        error = math.sqrt(self.ours * (100 - self.ours) * (1 / self.days + 1 / self.paper_days))
        return self.gap > max(1, 2 * error)

    def __str__(self) -> str:
        ours = f"**{self.ours:.1f}**" if self.far else f"{self.ours:.1f}"
        return ours if self.paper is None else f"{ours} ({self.paper:.1f})"


def cell(hits: NDArray[np.bool_], paper: float | None = None, paper_days: int = PAPER_DAYS) -> Cell:
    return Cell(100 * float(np.mean(hits)), paper, len(hits), paper_days)


def run(procedure: Any, *returns: Any) -> Any:
    return procedure.run(*returns, rng=1, workers=-1)


def covered(result: Any, truth: Array | float) -> NDArray[np.bool_]:
    return (result.low <= truth) & (truth <= result.high)


def coarsen(returns: Array, n: int) -> Array:
    return returns.reshape(len(returns), n, -1).sum(axis=2)


def figures(text: str) -> list[list[float | None]]:
    """Read rows of published figures, in which ? is one that we could not read."""
    return [[None if word == "?" else float(word) for word in line.split()] for line in text.strip().splitlines()]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rows = list(rows)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows]]
    compared = [value for row in rows for value in row if isinstance(value, Cell) and value.paper is not None]
    if compared:
        lines.append(
            f"\n{sum(value.gap <= 1 for value in compared)} of {len(compared)} cells are within a point of the paper; "
            f"the largest gap is {max(value.gap for value in compared):.1f}."
        )
    return "\n".join(lines)


def legend(days: int, compared: bool = True) -> str:
    text = (
        f"Figures are percentages of {days:,} simulated days with 999 replicates each, so one near 5 or 95 has a "
        f"standard error of {math.sqrt(5 * 95 / days):.1f}."
    )
    if compared:
        text += " The paper's are in brackets."
        text += " **Bold** marks a gap of over a point that is also over two standard errors."
    return text
