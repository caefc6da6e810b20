from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_integer, check_method
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.spans import Counts, Floats, ManyDays, OneDay, Span, result_class
from hfboot._base.types import Columns, FloatArray, IntArray, PerDay
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.intraday import Clock
from hfboot._days.periodicity import Periodicities
from hfboot._engine.draws import Draws
from hfboot._engine.panels import whole_of, with_whole
from hfboot._engine.plans import Plan
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing, Listed, Needs, Output, Periodic
from hfboot._jumps.cojumps import PanelScanResult
from hfboot._jumps.precision import smallest_pvalues, warn_of_few_resamples
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap
from hfboot._profile.fine_grids import Trouble
from hfboot._profile.matching import profiles_for
from hfboot._profile.profile import Profiles
from hfboot._realized.scores import (
    FEWEST_TO_SCORE,
    MEMORY,
    Scan,
    Surroundings,
    decay_for,
    described_scan,
    neighbour_sums,
    under_learnt_tail,
)
from hfboot._realized.tail import under_tail
from hfboot.results import TestResult

# A larger p-value is given as one, unless it is the day's smallest. So a result keeps about one return a day.
_LARGEST_KEPT = 0.5
_TROUBLES = Trouble.HEAVY_TAILS | Trouble.STALE_TICKS
_TROUBLES_DESPITE_A_PROFILE = Trouble.COARSE_TICKS | Trouble.NOISE | Trouble.RARE_MOVES

_EVENT = np.dtype(
    [
        ("day", np.int64),
        ("index", np.int64),
        ("return", np.float64),
        ("score", np.float64),
        ("pvalue", np.float64),
        ("reverted", np.bool_),
        ("volatility_before", np.float64),
        ("volatility_after", np.float64),
    ]
)


@result_class
class JumpScanResult(TestResult[Span]):
    """The result of `JumpScan`, with the fields of `TestResult`. `jumps` lists what it found.

    Attributes
    ----------
    statistic, pvalue : float
        The score of the day's likeliest jump, and its p-value, which is the smallest of the day's.
    jump_index, jump_return : int, float
        That return's position and value. Every day has one, so read it only where the scan rejects.
    """

    jump_index: Counts
    jump_return: Floats
    _events: NDArray[np.void]
    _event_times: tuple[Any, ...] | None

    def jumps(self, level: float = 0.05, fdr: bool = False) -> "pd.DataFrame":
        """List the returns whose p-value is at most ``level``, in time order.

        With ``fdr`` the days are those of ``reject(level, fdr=True)``, and each of their returns must meet the
        same stricter level as they did.

        Returns
        -------
        pandas.DataFrame
            A row a jump: ``day`` (its position), ``index`` (within the day), ``return``, ``score``, ``pvalue``,
            ``reverted``, ``volatility_before`` and ``volatility_after``; and where they are known, ``date`` and the
            ``time`` at which the return ends. The volatilities are standard deviations of one return, and NaN on a
            side that has no return. ``reverted`` marks both moves of a price that came back at once, like a bad tick.

        Examples
        --------
        >>> days = hf.simulate.heston(3, 390, rng=1).returns
        >>> days[1, 200] += 0.01
        >>> hf.JumpScan().run(days).jumps(0.001)[["day", "index", "reverted"]]
           day  index  reverted
        0    1    200     False
        """
        rows = self._found(level, fdr)
        table = pd.DataFrame(self._events[rows])
        if self._event_times is not None:
            clock = Clock(*self._event_times)
            table.insert(0, "time", clock.local(clock.ends[rows]))
        if self.dates is not None:
            table.insert(0, "date", pd.DatetimeIndex(self.dates[self._events["day"][rows]]))
        return table

    def jump_variation(self, level: float = 0.05, fdr: bool = False) -> PerDay:
        """Sum the squares of each day's `jumps`, as `HAR` takes them.

        Returns
        -------
        float or numpy.ndarray
            A value a day: zero on one with no jump, and NaN on an unusable one.
        """
        events, usable = self._events[self._found(level, fdr)], np.atleast_1d(self.status) == "ok"
        total = np.where(usable, np.bincount(events["day"], events["return"] ** 2, len(usable)), np.nan)
        return total.item() if isinstance(self.status, str) else total

    def _found(self, level: float, fdr: bool) -> IntArray:
        rejected = np.atleast_1d(self.reject(level, fdr=fdr))
        if fdr:
            level *= int(rejected.sum()) / max(1, int(np.sum(self.status == "ok")))
        # The second term keeps a day that passes by the last bit of its adjusted p-value.
        limit = np.maximum(level, np.atleast_1d(self.pvalue))
        return np.flatnonzero((self._events["pvalue"] <= limit[self._events["day"]]) & rejected[self._events["day"]])

    def return_pvalues(self, day: int = 0) -> FloatArray:
        """Give a p-value for each return of the day at this position. They hold for the whole day at once.

        Returns
        -------
        numpy.ndarray
            A value a return, all NaN on an unusable day. Those above a half are given as one, except the smallest.
        """
        lengths, usable = np.atleast_1d(self.n), np.atleast_1d(self.status) == "ok"
        check_integer("day", day, -len(lengths))
        if day >= len(lengths):
            raise InputError(f"There is no day {day} among {len(lengths):,} days. Count them from 0.")
        day %= len(lengths)
        own = self._events[slice(*self._events["day"].searchsorted([day, day + 1]))]
        pvalues = np.full(lengths[day], 1.0 if usable[day] else np.nan)
        pvalues[own["index"]] = own["pvalue"]
        return pvalues


def found_events(scan: JumpScanResult[Any], level: float, fdr: bool) -> NDArray[np.void]:
    """Return the rows of `jumps` with NumPy alone, for the library's own use."""
    return scan._events[scan._found(level, fdr)]  # noqa: SLF001


def under_profile(scan: Any, profile: Profiles) -> Any:
    """Turn a scan that had the profile's periodicity into the one with the whole profile, without scanning again."""
    is_panel = isinstance(scan, PanelScanResult)
    whole = whole_of(scan)
    tails = np.array([each.tail for each in profiles_for(profile, scan.symbols if is_panel else [None])])
    n = np.atleast_1d(whole.n)
    tail = tails[scan._assets.owners] if is_panel else tails.repeat(len(n))  # noqa: SLF001
    events = whole._events.copy()  # noqa: SLF001
    events["pvalue"] = under_tail(events["pvalue"], n[events["day"]], tail[events["day"]])
    pvalue = read_only(under_tail(np.atleast_1d(whole.pvalue), n, tail))
    corrected = replace(
        whole,
        procedure=replace(whole.procedure, periodicity=None, profile=profile),
        pvalue=pvalue.item() if isinstance(whole.status, str) else pvalue,
        _events=read_only(events),
    )
    return with_whole(scan, corrected) if is_panel else corrected


@public
@dataclass(frozen=True, kw_only=True)
class JumpScan(Periodic, OneAssetProcedure[JumpScanResult[OneDay], JumpScanResult[ManyDays], JumpScanResult]):
    """Find each day's jumps, their times and their sizes.

    A return's score is its size over the volatility of its neighbours on both sides, with other jumps left out. Its
    p-value is the chance that a jump-free day has any return so surprising. Stale prices and ticks are allowed for.

    Parameters
    ----------
    periodicity : Periodicity or mapping, optional
        The scan then sees each return over its time of day's factor.
    profile : Profile or mapping, optional
        In place of ``periodicity``. The p-values then allow for the tail that it has learnt, too.
    method : Asymptotic or LocalGaussianBootstrap, optional
        By default ``Asymptotic()``, which takes Student's law with the day's own degrees of freedom, draws nothing, and
        reaches the far tail. The bootstrap draws days with the observed path of volatility, and compares scores alone.

    References
    ----------
    Lee and Mykland (2008), for the largest locally standardized return. The scales and the calibration are ours.

    Examples
    --------
    >>> day = hf.simulate.heston(1, 390, rng=1).returns[0]
    >>> day[200] += 0.01
    >>> result = hf.JumpScan().run(day)
    >>> result.pvalue < 1e-8, result.jump_index
    (True, 200)
    """

    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)
    method: Asymptotic | LocalGaussianBootstrap | None = None

    _stream = "scan"

    def __post_init__(self) -> None:
        self._check_periodicity()
        check_method(self.method, Asymptotic, LocalGaussianBootstrap)

    def _description(self) -> str:
        return "Null: the price did not jump."

    def _needs(self) -> Needs:
        degenerate = (
            "Too few returns are non-zero to tell the volatility around each. "
            "Sample more coarsely, or leave this day out."
        )
        misled_by = _TROUBLES if self.profile is None else _TROUBLES_DESPITE_A_PROFILE
        return Needs(FEWEST_TO_SCORE, degenerate, refuses_flat_runs=True, misled_by=misled_by)

    def _drawing(self) -> Drawing:
        simulates = isinstance(self.method, LocalGaussianBootstrap)
        return Drawing(simulates, is_light=not simulates)

    def _output(self) -> Output:
        return Output(JumpScanResult, PanelScanResult, event_type=_EVENT)

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        warn_of_few_resamples(columns, by_asset)

    def _compute(self, draws: Draws, days: Batch) -> Listed:
        count = len(days.scale)
        drawn = {}
        kept: Any = slice(None)
        if draws.n_resamples:
            squares, weights = np.empty((2, *days.returns.shape))
            found, around = described_scan(days, squares, weights)
            replicates = draws.replicates(_plan(squares, weights))
            milder = [
                np.count_nonzero(replicates[day] < score) for day, score in zip(found.day, found.score, strict=True)
            ]
            found = found._replace(pvalue=1 - np.array(milder) / (1 + draws.n_resamples))
            kept = found.pvalue <= _LARGEST_KEPT
            kept[found.likeliest] = True
            drawn = draws.kept(replicates) | smallest_pvalues(days, draws.n_resamples)
        else:
            found, around = described_scan(days)
        found = under_learnt_tail(found, days)

        likeliest = found.likeliest
        position = found.position[likeliest]
        columns = {
            "statistic": found.score[likeliest],
            "pvalue": np.where(np.isfinite(found.roughness), found.pvalue[likeliest], np.nan),
            "resamples_used": np.full(count, draws.n_resamples, np.int64),
            "jump_index": position,
            "jump_return": days.returns[np.arange(count), position] * days.scale,
            **drawn,
        }
        return Listed(columns, _events(days, found, around)[kept])


def _plan(squares: FloatArray, weights: FloatArray) -> Plan:
    """Plan the largest scores of Gaussian days. Their volatility is a closer mean, in which each return counts too."""
    n = squares.shape[1]
    close = decay_for(MEMORY / 2, n)
    variance = (squares + close * neighbour_sums(squares, close)) / (weights + close * neighbour_sums(weights, close))
    decay, is_tested = decay_for(MEMORY, n), weights > 0
    inputs = {
        "variance": (is_tested * variance / variance.mean(axis=1, keepdims=True)).astype(np.float32),
        "weight": weights.astype(np.float32),
        "mass": neighbour_sums(weights, decay).astype(np.float32),
        "decay": decay,
    }
    return Plan("largest_score", n, inputs, scratch_vectors=2 * n + 4, step_cost=2)


def _events(days: Batch, found: Scan, around: Surroundings) -> NDArray[np.void]:
    units = days.scale[found.day]
    events = np.empty(len(units), _EVENT)
    events["day"] = found.day
    events["index"] = found.position
    events["return"] = days.returns[found.day, found.position] * units
    events["score"] = found.score
    events["pvalue"] = found.pvalue
    events["reverted"] = around.reverted
    events["volatility_before"] = np.sqrt(around.variance_before) * units
    events["volatility_after"] = np.sqrt(around.variance_after) * units
    return events
