"""Runs of rows from all over a table, each of one asset and in time order, and how their numbers move."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from hfboot._base.durations import DAY
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, IntArray
from hfboot.data.sources import cells
from hfboot.data.sources.numbers import numbers, numbers_in
from hfboot.data.sources.table import Table, take

_RUNS = 8
_RUN_ROWS = 512
_FEWEST_ROWS = 20  # from which two columns' moves can be compared


class Sample:
    def __init__(self, table: Table, assets: Sequence[IntArray], instants: IntArray, decimal: str) -> None:
        self.table = table
        self.decimal = decimal
        chosen = assets[:: -(-len(assets) // _RUNS)]
        runs = [run for rows in chosen for run in _runs(rows, _RUNS // len(chosen))]
        rows = np.concatenate([run[instants[run].argsort(kind="stable")] for run in runs])
        self._rows, self._order = np.unique(rows, return_inverse=True)
        self._run = np.arange(len(runs)).repeat([len(run) for run in runs])
        self._day = instants[rows] // DAY
        self._values: dict[int, FloatArray] = {}

    def __getitem__(self, at: int) -> FloatArray:
        if at not in self._values:
            if len(self._rows) == len(self.table):  # which reading need not parse again
                found = numbers_in(self.table, at, self.decimal)
            else:
                found = numbers(take(self.table.columns[at], self._rows), self.decimal, strict=False)
            self._values[at] = found[self._order]
        return self._values[at]

    def steps(self, values: FloatArray, lag: int = 1) -> FloatArray:
        """Return the changes between known values, within each run."""
        is_known = np.isfinite(values)
        known = values[is_known]
        run = self._run[is_known]
        return np.asarray((known[lag:] - known[:-lag])[run[lag:] == run[:-lag]])

    def moves(self, at: int) -> bool:
        """Whether a column changes within the day, as the day's open or the last day's close does not."""
        days = np.count_nonzero(self.steps(np.where(np.isfinite(self[at]), self._day, np.nan))) + 1
        return bool(np.count_nonzero(self.steps(self[at])) > 2 * days)

    def is_counter(self, at: int) -> bool:
        """Whether whole numbers only ever go one way, as row numbers, identifiers, epochs and running totals do."""
        if not all(map(str.isdecimal, self.table.cells(at))):
            return False
        steps = self.steps(self[at])
        rare, usual = sorted([np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)])
        return bool(usual > 1 + 20 * rare and (rare or usual > 2 or (np.abs(steps) == 1).all()))

    def is_steady(self, at: int, largest: float = 0.02) -> bool:
        """Whether a column moves within the day, nearly always by a small share."""
        sizes = np.abs(self.steps(np.log(self[at])))
        return len(sizes) > 8 and bool(np.mean(sizes < largest) > 0.9) and self.moves(at)

    def may_be_prices(self, at: int) -> bool:
        """Whether a column is positive, does not count the rows, and moves by far less than volumes do."""
        values = self[at]
        if np.isfinite(values).sum() < _FEWEST_ROWS:  # it may have few rows, and all of them elsewhere
            values = numbers_in(self.table, at, self.decimal)
        known = values[np.isfinite(values)]
        if 2 * np.count_nonzero(known > 0) <= len(known) or (len(known) > 10 and np.mean(np.diff(known) == 1) > 0.9):
            return False
        return median(np.abs(np.diff(np.log(known[known > 0])))) < 0.1

    def wanders(self, at: int) -> bool:
        """Whether a column moves as a price does: by small steps, none of which foretells the next."""
        steps = self.steps(self[at])
        return self.is_steady(at, 0.05) and bool(steps[1:] @ steps[:-1] < 0.7 * (steps @ steps))

    def are_near(self, first: FloatArray, second: FloatArray, moves: float) -> bool:
        """Whether two series stay within so many of the second's moves."""
        return bool(_mean_size(first - second) <= moves * _mean_size(self.steps(second)))

    def are_tied(self, first: FloatArray, second: FloatArray) -> bool:
        """Whether two series are of one asset: they stay a move apart, or their ratio drifts far less than they do."""
        if self.are_near(first, second, 1.2):
            return True
        ratio = np.log(first / second)
        count = np.count_nonzero(np.isfinite(ratio)) // (self._run[-1] + 1)
        lag = max(count // 10, 1)
        drift = median(np.abs(self.steps(ratio, lag)))
        return bool(count >= _FEWEST_ROWS and 4 * drift < median(np.abs(self.steps(np.log(second), lag))))


def _runs(rows: IntArray, count: int) -> list[IntArray]:
    if len(rows) <= count * _RUN_ROWS:
        return [rows]
    starts = (np.arange(count) + 0.5) / count * (len(rows) - _RUN_ROWS)
    return [rows[start : start + _RUN_ROWS] for start in starts.astype(np.int64)]


def median(values: FloatArray) -> float:
    return float(np.median(values[:: 1 + len(values) // 2**16])) if len(values) else 0.0


def _mean_size(moves: FloatArray) -> float:
    """Return the mean size of the moves that are known, less the largest hundredth, which may be bad prices."""
    sizes = np.sort(np.abs(moves[np.isfinite(moves)]))
    return float(sizes[: len(sizes) - len(sizes) // 100].mean()) if len(sizes) else np.nan


def notation(prices: Sequence[str], others: Iterable[str]) -> str:
    """Tell the decimal mark from the prices, or where they read both ways from the table's other numbers."""
    if _are_32nds(prices):
        return "32nds"
    prices = list(map(cells.without_currency, prices))
    may_be_thousands = all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}|\d+", cell) for cell in prices)
    if not any("," in cell for cell in prices) and not may_be_thousands:
        return "."
    for each in (prices, list(map(cells.without_currency, others))):
        dots, commas = (sum(bool(re.match(cells.NUMBER[mark], cell)) for cell in each) for mark in ".,")
        if dots != commas:
            return "." if dots > commas else ","
    if any(cell.startswith("0,") for cell in prices):
        return ","
    example = next((cell for cell in prices if "," in cell and cells.is_number(cell)), None)
    if example:
        raise InputError(
            f"Prices such as {example!r} may have a decimal comma or not. Say which with the option decimal."
        )
    return "."


def _are_32nds(prices: Sequence[str]) -> bool:
    """With a third digit they may be Swiss thousands, which would soon show a digit that no part of a 32nd has."""
    parts = list(filter(re.compile(cells.NUMBER["32nds"]).match, prices))
    if 2 * len(parts) <= len(prices):
        return False
    if not all(re.match(cells.NUMBER["."], cell) for cell in parts):
        return True
    are_quarters = all(cell[-1] in "0257" for cell in parts) and any(cell[-1] in "27" for cell in parts)
    return len(parts) == len(prices) and len(set(parts)) >= (10 if are_quarters else 25)
