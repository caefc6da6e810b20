"""Whether a column, or the file, parts the rows into assets, as the prices show."""

import itertools
from collections.abc import Iterable
from functools import cache

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot.data.layout.keys import Groups, is_identifier, key_labels, label_columns, split_further, takes_turns
from hfboot.data.layout.names import Names
from hfboot.data.layout.paths import are_downloads
from hfboot.data.layout.record import DATED_FILE, FILE
from hfboot.data.layout.sample import median
from hfboot.data.sources.table import Labels, Table

_LEAP = 5  # times an asset's usual move
_RARE = 0.02  # of the rows
_JUDGED_ASSETS = 20
_FLAG_VALUES = {"", "0", "1", "true", "false", "y", "n", "yes", "no"}


class Moves:
    """One asset's prices in time order, if it is one, against which keys are tried."""

    def __init__(self, rows: IntArray, instants: IntArray, prices: FloatArray) -> None:
        rows = rows[(prices[rows] > 0) & np.isfinite(prices[rows])]
        self.rows = rows[np.argsort(instants[rows], kind="stable")]
        self.instants = instants[self.rows]
        self.logs = np.log(prices[self.rows])
        self.sizes = np.abs(np.diff(self.logs))

    def are_parted_by(self, key: Labels) -> bool:
        """Whether a key's values take turns, and the price's leaps or the repeated stamps show assets."""
        codes = key.codes[self.rows]
        if not takes_turns(codes):
            return False
        across = median(self.sizes[codes[1:] != codes[:-1]])
        if not across:
            return False
        order = np.argsort(codes.astype(np.min_scalar_type(len(key.names))), kind="stable")
        same = np.diff(codes[order]) == 0
        within = usual_move(np.abs(np.diff(self.logs[order]))[same])
        leaps = across > _LEAP * within and (within or across > 0.01)
        if leaps and _comes_back(self.logs[1:][codes[1:] != codes[:-1]]):
            return True

        # With no leaps, assets show by stamps that repeat across the key's values, but hardly ever within one.
        counts = np.sort(np.bincount(codes))
        clashes = int(np.count_nonzero(np.diff(self.instants[order])[same] == 0))
        shared = int(np.count_nonzero(np.diff(self.instants) == 0))
        if shared < max(3 * int(np.count_nonzero(counts)), 0.1 * len(codes), 1000 * clashes):
            return False
        # Trades that are numbered within their stamp part it too, and so do bars that are sent again, revised.
        is_numbering = set(key.names) <= set(map(str, range(len(key.names) + 1))) and across < 2 * within
        is_second = counts[-2] < 0.7 * counts[-1] or set(map(str.lower, key.names)) <= _FLAG_VALUES
        is_revision = is_second and shared >= 0.99 * counts[:-1].sum() and across < 3 * within
        return not is_numbering and not is_revision


def usual_move(sizes: FloatArray) -> float:
    return median(sizes[sizes > 0])


def _comes_back(logs: FloatArray) -> bool:
    """Whether leaps undo each other. A column that just follows the price changes as it walks further away."""
    lag = min(25, len(logs) // 3)
    return lag < 2 or median(np.abs(logs[lag:] - logs[:-lag])) < 2 * median(np.abs(np.diff(logs)))


def parting_columns(
    table: Table, spare: Names, groups: Groups, instants: IntArray, prices: FloatArray, has_symbol: bool
) -> list[str]:
    """Return the columns that tell assets apart within these groups of rows."""
    found = []

    @cache
    def moves(name: str) -> Moves:
        return Moves(groups[name], instants, prices)

    for at in label_columns(table, spare):
        key = table.labels(at)
        mixed = (name for name, rows in groups.items() if takes_turns(key.codes[rows], instants[rows]))
        if is_identifier(table, at):
            is_key = next(mixed, None) is not None
        else:
            judged = (name for name in mixed if not _is_flag(key, groups[name], has_symbol))
            votes = [moves(name).are_parted_by(key) for name in itertools.islice(judged, _JUDGED_ASSETS)]
            is_key = 2 * sum(votes) >= len(votes) > 0
        if is_key:
            found.append(spare[at])
            groups = split_further(groups, key, instants)
            has_symbol = True
    return found


def _is_flag(key: Labels, rows: IntArray, has_symbol: bool) -> bool:
    """Whether a column marks a few odd rows, whose prices may well leap, of an asset that is otherwise known."""
    is_rare = np.bincount(key.codes[rows]).max() > (1 - _RARE) * len(rows)
    return bool(is_rare) and (has_symbol or set(map(str.lower, key.names)) <= _FLAG_VALUES)


def parting_file(table: Table, groups: Iterable[IntArray], instants: IntArray, prices: FloatArray) -> str | None:
    """Return the key that stands for the file, if files hold different prices at the same times."""
    if len(table.origins) == 1:
        return None
    files = key_labels(table, DATED_FILE)
    for rows in groups:
        if not takes_turns(files.codes[rows], instants[rows]):
            continue
        origins = [table.origins[at] for at in np.flatnonzero(np.bincount(files.codes[rows])).tolist()]
        if not are_downloads([each.path for each in origins]) and Moves(rows, instants, prices).are_parted_by(files):
            return FILE if len({each.name for each in origins}) > 1 else DATED_FILE
    return None
