"""By how long one asset's price follows another's."""

import datetime
import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Unpack, overload

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer, check_number
from hfboot._base.durations import DAY, SECOND
from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.pool import Pool
from hfboot._base.public import public
from hfboot._base.spans import ManyDays
from hfboot._base.time_options import as_nanoseconds
from hfboot._base.types import FloatArray, Progress, Seed, Workers
from hfboot._base.warning_kinds import UnusableDayWarning
from hfboot._covariance.contrasts import MOVES_A_BLOCK, Moves, block_correlations, resolution
from hfboot._covariance.lead_lag_result import LeadLagResult
from hfboot._covariance.peaks import find_peak
from hfboot._covariance.tick_pairs import TickPairs, Ticks
from hfboot._days.assets import for_each
from hfboot._days.status import LABELS, Status
from hfboot._engine.panels import PanelResult
from hfboot._engine.procedure import RunOptions
from hfboot._engine.progress import as_reporter
from hfboot._engine.seeds import as_seed, stream_key
from hfboot.results import Described

_USUAL_STEPS = 200  # on either side of zero
_MOST_STEPS = 10_000
_FEWEST_MOVES = 10 * MOVES_A_BLOCK
_NUMBERS = ("estimate", "standard_error", "low", "high", "correlation", "pvalue", "ratio")


class _Job(NamedTuple):
    step: int  # in nanoseconds
    reach: int  # in steps
    level: float
    n_resamples: int
    key: bytes
    is_independent: bool
    keeps_replicates: bool


class _Day(NamedTuple):
    fields: dict[str, Any]
    reason: str = ""  # why it has no result


@public
@dataclass(frozen=True, kw_only=True)
class LeadLag(Described):
    """The time by which one asset follows another on each day, from their ticks, with a bootstrap interval.

    The estimate is the shift of one asset's clock at which Hayashi and Yoshida's covariance is largest in size. The
    prices are put on no grid, where the asset that trades more often would seem to lead.

    Parameters
    ----------
    max_lag : str or timedelta
        How far to look in either direction. It should be a few times the thinner asset's wait between ticks.
    step : str or timedelta, optional
        Between the lags that are tried; by default ``max_lag`` over 200. A day with coarse stamps, such as whole
        seconds, takes the next multiple of those.
    confidence_level : float

    References
    ----------
    Hoffmann, Rosenbaum and Yoshida (2013), for the estimate. The bootstrap is ours.
    Huth and Abergel (2014), for the ratio.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 09:30", periods=5000, freq="s")
    >>> x = pd.Series(100 * np.exp(np.random.default_rng(1).normal(0, 1e-4, 5000).cumsum()), times)
    >>> hf.LeadLag().run(x.shift(3).dropna(), x, rng=1).estimate
    array([3.])
    """

    max_lag: str | datetime.timedelta = "10s"
    step: str | datetime.timedelta | None = None
    confidence_level: float = 0.95

    def __post_init__(self) -> None:
        check_number("confidence_level", self.confidence_level, 0, 1)
        self._steps()

    @property
    def grid(self) -> FloatArray:
        """The lags that are tried, in seconds."""
        step, reach = self._steps()
        return np.arange(-reach, reach + 1) * step / SECOND

    def _steps(self) -> tuple[int, int]:
        """Return the step in nanoseconds, and the number of steps on either side of zero."""
        longest = as_nanoseconds("max_lag", self.max_lag)
        if longest > DAY:
            raise InputError(f"max_lag must be at most a day, not {self.max_lag!r}.")
        step = max(longest // _USUAL_STEPS, 1) if self.step is None else as_nanoseconds("step", self.step)
        if not 1 <= longest // step <= _MOST_STEPS:
            raise InputError(f"max_lag must be 1 to {_MOST_STEPS:,} steps, not {longest / step:,g}. Change the step.")
        return step, longest // step

    def _description(self) -> str:
        return f"{100 * self.confidence_level:g}% interval for the seconds by which y follows x"

    @overload
    def run(self, y: Any, x: str | int, **options: Unpack[RunOptions]) -> PanelResult: ...
    @overload
    def run(self, y: Any, x: Any, **options: Unpack[RunOptions]) -> LeadLagResult[ManyDays]: ...
    def run(
        self,
        y: Any,
        x: Any,
        *,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        keep_replicates: bool = False,
        progress: Progress = False,
        independent_days: bool | None = None,
    ) -> LeadLagResult[ManyDays] | PanelResult:
        """Estimate the lag of ``y`` behind ``x`` on each day that both have.

        Parameters
        ----------
        y : pandas.Series, IntradayReturns, mapping or Panel
            Prices indexed by time, whose days are then calendar dates, or days of ticks. Many assets are a mapping of
            such prices, or ``intraday_panel(prices, "tick", ...)``.
        x : pandas.Series, IntradayReturns or symbol
            The other asset in the same form, or its symbol among many, which is then not among the results.
        n_resamples, rng, workers, keep_replicates, progress, independent_days
            As in `JumpTest.run`. The replicates are errors of the lag, in seconds.

        Returns
        -------
        LeadLagResult
            Or a `PanelResult` for many assets. A day on which either price changes under 40 times gets NaN and a
            ``status``, and one warning counts those.
        """
        check_integer("n_resamples", n_resamples, max(math.ceil(1 / (1 - self.confidence_level) - 1e-9) - 1, 1))
        check_flag("keep_replicates", keep_replicates)
        if independent_days is not None:
            check_flag("independent_days", independent_days)
        report = as_reporter(progress)
        seed = as_seed(rng)
        job = _Job(
            *self._steps(),
            level=self.confidence_level,
            n_resamples=int(n_resamples),
            key=stream_key("lead-lag", seed),
            is_independent=keep_replicates if independent_days is None else independent_days,
            keeps_replicates=keep_replicates,
        )
        pairs = TickPairs(y, x)
        _check_memory(job, pairs.count)

        days: dict[Any, dict[np.datetime64, _Day]] = {}
        tasks = (((symbol, date), (job, *ticks)) for symbol, date, *ticks in pairs)
        with Pool(workers) as pool:
            for done, ((symbol, date), day) in enumerate(pool.map(_one_day, tasks), 1):
                days.setdefault(symbol, {})[date] = day
                if report:
                    report(done, pairs.count)
        gathered = partial(_gathered, procedure=self, seed=seed, n_resamples=job.n_resamples)
        if pairs.is_panel:
            return PanelResult(for_each(gathered, days), pairs.symbols, read_only(pairs.dates))
        return gathered(days["y"])


def _check_memory(job: _Job, days: int) -> None:
    lags = 2 * job.reach + 1
    kept = lags + job.n_resamples if job.keeps_replicates else lags
    working = 3 * job.n_resamples * lags
    check_memory(8 * (working + 3 * days * kept), "Use a longer step, fewer resamples or fewer days at a time.")


def _one_day(job: _Job, y_ticks: Ticks, x_ticks: Ticks) -> _Day:
    y = Moves.of(*y_ticks)
    x = Moves.of(*x_ticks)
    n = len(y_ticks.times) - 1
    known = {"n": n, "zero_share": 1 - len(y.returns) / n}
    fewest = min(len(y.returns), len(x.returns))
    if fewest < _FEWEST_MOVES:
        name = "y" if len(y.returns) == fewest else "x"
        reason = f"A lag needs {_FEWEST_MOVES} changes in each price, and {name} has {fewest}. Leave this day out."
        return _unusable(job, known, Status.TOO_SHORT if fewest else Status.ALL_ZEROS, reason)

    # A lag between two whole stamps would count the overlaps of both, and so always win.
    stamp = resolution(y, x)
    step = math.ceil(job.step / stamp) * stamp
    reach = job.reach * job.step // step
    if not reach:
        reason = f"The stamps are multiples of {stamp / SECOND:g} s, which leaves no lag to try. Raise max_lag."
        return _unusable(job, known, Status.DEGENERATE, reason)
    blocks = block_correlations(y, x, step, reach)
    curve = blocks.sum(axis=0)
    if not curve.any():
        reason = "The two prices never move within max_lag of each other. Check their clocks, or raise max_lag."
        return _unusable(job, known, Status.DEGENERATE, reason)

    peak = find_peak(blocks, _signs(job, len(blocks), y, x), job.level)
    errors = peak.errors * step / SECOND
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.sum(curve[reach + 1 :] ** 2) / np.sum(curve[:reach] ** 2)
    nearest = np.rint(np.arange(-job.reach, job.reach + 1) * job.step / step).astype(np.int64).clip(-reach, reach)
    found = {
        "status": LABELS[Status.OK],
        "estimate": (peak.place - reach) * step / SECOND,
        "standard_error": errors.std(),
        "low": (peak.low - reach) * step / SECOND,
        "high": (peak.high - reach) * step / SECOND,
        "correlation": curve[peak.place],
        "pvalue": peak.pvalue,
        "ratio": ratio,
        "correlations": curve[reach + nearest],
        "replicates": errors if job.keeps_replicates else None,
    }
    return _Day(known | found)


def _unusable(job: _Job, known: dict[str, Any], status: Status, reason: str) -> _Day:
    blanks = {
        **dict.fromkeys(_NUMBERS, np.nan),
        "status": LABELS[status],
        "correlations": np.full(2 * job.reach + 1, np.nan),
        "replicates": np.full(job.n_resamples, np.nan) if job.keeps_replicates else None,
    }
    return _Day(known | blanks, reason)


def _signs(job: _Job, blocks: int, y: Moves, x: Moves) -> FloatArray:
    """Draw replicates x blocks. A day's own stream is keyed by the times of its moves, which have no units."""
    key = hashlib.blake2b(job.key, digest_size=16)
    if job.is_independent:
        key.update(y.ends.tobytes())
        key.update(x.ends.tobytes())
    random = np.random.default_rng(int.from_bytes(key.digest()))
    return 2.0 * random.integers(2, size=(job.n_resamples, blocks), dtype=bool) - 1


def _gathered(days: Mapping[np.datetime64, _Day], **shared: Any) -> LeadLagResult[ManyDays]:
    """Join one asset's days, and warn of those with no result."""
    unusable = {date: day.reason for date, day in days.items() if day.reason}
    if unusable:
        date, reason = next(iter(unusable.items()))
        message = f"{len(unusable):,} of {len(days):,} days are unusable and got NaN. First, {date}: {reason}"
        warn(message, UnusableDayWarning)
    columns: dict[str, Any] = {"dates": read_only(np.array(list(days), "datetime64[D]"))}
    for name, first in next(iter(days.values())).fields.items():
        values = np.array([day.fields[name] for day in days.values()], object if name == "status" else None)
        columns[name] = None if first is None else read_only(values)
    return LeadLagResult(**shared, **columns)
