"""The scan's result for many assets, and the jumps that they had in common."""

from typing import Any

import numpy as np

from hfboot._base.checks import check_flag, check_integer
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import BoolArray, FloatArray
from hfboot._engine.panels import PanelResult
from hfboot._jumps.scan_result import found_rows


@public
class PanelScanResult(PanelResult):
    """The `PanelResult` of `JumpScan`, which also lists all assets' jumps and those that they had in common."""

    def jumps(self, level: float = 0.05, fdr: bool = False) -> "pd.DataFrame":
        """List every asset's jumps.

        Returns
        -------
        pandas.DataFrame
            The ``symbol``, then the columns of `JumpScanResult.jumps`. ``day`` is the position among the panel's days.
        """
        check_flag("fdr", fdr)
        table: pd.DataFrame = self._whole.jumps(level)
        if fdr:
            table = table[self._asset_by_asset(lambda result: _pass_the_rate(result, level))].reset_index(drop=True)
        rows = table["day"].to_numpy()
        table["day"] = self._assets.places[rows]
        table.insert(0, "symbol", self._assets.labels(rows).get_level_values("symbol"))
        return table

    def jump_variation(self, level: float = 0.05, fdr: bool = False) -> FloatArray:
        """Apply `JumpScanResult.jump_variation` to each asset.

        Returns
        -------
        numpy.ndarray
            Assets x days.
        """
        if fdr:
            return self._spread(self._asset_by_asset(lambda result: result.jump_variation(level, fdr)))
        return self._spread(self._whole.jump_variation(level, fdr))

    def cojumps(self, level: float = 0.05, fdr: bool = False, *, min_assets: int = 2) -> "pd.DataFrame":
        """List the times at which at least ``min_assets`` have one of their `jumps`, in time order.

        Returns
        -------
        pandas.DataFrame
            A row a time: its ``date`` and ``time`` where they are known, its ``day``, and if there are no times its
            ``index``; the ``count`` of the assets; and tuples of their ``symbols`` and ``returns``.

        Examples
        --------
        >>> days = hf.simulate.heston(9, 390, rng=1).returns.reshape(3, 3, 390)
        >>> days[[0, 2], 1, 200] += 0.01
        >>> hf.JumpScan().run(days).cojumps()[["day", "index", "symbols"]]
           day  index symbols
        0    1    200  (0, 2)
        """
        check_integer("min_assets", min_assets, 1)
        jumps = self.jumps(level, fdr)
        # An asset that opens late counts its returns from its own start, so times are matched wherever there are any.
        labels = ("date", "time", "day") if "time" in jumps else ("date", "day", "index")
        when = [name for name in labels if name in jumps]
        counts = jumps.groupby(when)["return"].transform("size")
        groups = jumps[counts >= min_assets].groupby(when)
        table = groups.agg(count=("return", "size"), symbols=("symbol", tuple), returns=("return", tuple))
        return table.astype({"count": np.int64, "symbols": object, "returns": object}).reset_index()


def _pass_the_rate(scan: Any, level: float) -> BoolArray:
    """Tell which of one asset's jumps at this level also pass it as a false discovery rate."""
    return np.isin(found_rows(scan, level, False), found_rows(scan, level, True))
