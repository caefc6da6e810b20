"""What `DriftBurstTest` returns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import edges_of
from hfboot._base.checks import check_flag
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.spans import Counts, Floats, Span, result_class
from hfboot._base.types import BoolArray, IntArray
from hfboot._engine.panels import PanelResult
from hfboot._spot.paths import clock_of, labelled
from hfboot.results import TestResult, event_limits

TESTED_STEP = np.dtype(
    [
        ("day", np.int64),
        ("index", np.int64),
        ("log_price", np.float64),
        ("statistic", np.float64),
        ("pvalue", np.float64),
    ]
)
# A burst lasts while the statistic stays beyond this, on one side.
_UNDER_WAY = 1.0


@result_class
class DriftBurstResult(TestResult[Span]):
    """The result of `DriftBurstTest`, with the fields of `TestResult`. `bursts` lists what it found.

    Attributes
    ----------
    statistic, pvalue : float
        The day's largest size of the statistic, and its p-value.
    critical_value : float
        What that size must exceed for the day to be rejected at the procedure's ``critical_level``.
    burst_index : int
        The position of the return at which it was reached. Every day has one, so read it only where the test rejects.
    bandwidth : float
        In returns, on average over the day.
    """

    critical_value: Floats
    burst_index: Counts
    bandwidth: Floats
    _events: NDArray[np.void]
    _event_times: tuple[Any, ...] | None

    def paths(self) -> "pd.DataFrame":
        """Return a row for each step that has a return.

        Returns
        -------
        pandas.DataFrame
            With ``day``, the ``index`` of the step's last return, the ``log_price`` since the day's first, the signed
            ``statistic``, and a ``pvalue`` that holds for the whole day at once; and where they are known, ``date``
            and the ``time`` at which that return ends. A step that comes too early to be tested has NaN.
        """
        return labelled(self._events, clock_of(self._event_times), self.dates)

    def bursts(self, level: float = 0.05, fdr: bool = False) -> "pd.DataFrame":
        """List the bursts whose p-value is at most ``level``, in time order.

        A burst is a stretch in which the statistic stays beyond one, on one side. With ``fdr`` the days are those
        of ``reject(level, fdr=True)``, and each of their bursts must meet the same stricter level as they did.

        Returns
        -------
        pandas.DataFrame
            A row a burst: ``day``, and the ``index``, ``statistic`` and ``pvalue`` of its peak; the ``start_index``
            of its first return, and its ``return`` from there to the peak; and where they are known, ``date``,
            ``start`` and the ``time`` of the peak.

        Examples
        --------
        >>> days = hf.simulate.heston(3, 4680, rng=1).returns
        >>> days[1, 2000:2060] -= 0.0002
        >>> found = hf.DriftBurstTest().run(days, rng=1).bursts(0.001)
        >>> found["day"].tolist(), bool(found["return"].item() < -0.01)
        ([1], True)
        """
        return self._bursts(event_limits(self, level, fdr))

    def _bursts(self, limits: NDArray[np.float64]) -> "pd.DataFrame":
        steps = self._events
        firsts, peaks = _stretches(steps, steps["pvalue"] <= limits[steps["day"]])
        # A burst starts from the last price before it, unless the day's path starts with it.
        opens_day = (firsts == 0) | (steps["day"][firsts - 1] != steps["day"][firsts])
        before = np.where(opens_day, firsts, firsts - 1)
        clock = clock_of(self._event_times)
        table = labelled(steps[peaks], clock and clock.take(peaks), self.dates)
        table["return"] = table.pop("log_price") - steps["log_price"][before]
        table.insert(list(table).index("index"), "start_index", steps["index"][before] + 1)
        if clock is not None:
            table.insert(list(table).index("time"), "start", clock.local(clock.ends[before]))
        return table


def _stretches(steps: NDArray[np.void], is_significant: BoolArray) -> tuple[IntArray, IntArray]:
    """Return the first step and the peak of each stretch on one side that has a significant step."""
    size = np.abs(steps["statistic"])
    side = np.where((size > _UNDER_WAY) | is_significant, np.sign(steps["statistic"]), 0)
    edges = edges_of(side, steps["day"])
    found = np.unique(edges.searchsorted(np.flatnonzero(is_significant), side="right") - 1)
    peaks = [first + size[first:end].argmax() for first, end in zip(edges[found], edges[found + 1], strict=True)]
    return edges[found], np.array(peaks, np.int64)


@public
class PanelBurstResult(PanelResult):
    """The `PanelResult` of `DriftBurstTest`, which also lists all assets' bursts."""

    def bursts(self, level: float = 0.05, fdr: bool = False) -> "pd.DataFrame":
        """List every asset's bursts. The false discovery rate is that of each asset's own days.

        Returns
        -------
        pandas.DataFrame
            The ``symbol``, then the columns of `DriftBurstResult.bursts`. ``day`` is the position among the panel's.
        """
        check_flag("fdr", fdr)
        if fdr:
            limits = self._asset_by_asset(lambda result: event_limits(result, level, fdr))
            table: pd.DataFrame = self._whole._bursts(limits)  # noqa: SLF001
        else:
            table = self._whole.bursts(level)
        rows = table["day"].to_numpy()
        table["day"] = self._assets.places[rows]
        table.insert(0, "symbol", self._assets.labels(rows).get_level_values("symbol"))
        return table
