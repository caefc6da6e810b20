"""Whether and when a whole market jumped."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer
from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd
from hfboot._base.pool import Pool
from hfboot._base.public import public
from hfboot._base.spans import Counts, ManyDays, result_class
from hfboot._base.types import FloatArray, Progress, Seed, Workers
from hfboot._base.warning_kinds import UnusableDayWarning
from hfboot._days.batch import screen_days
from hfboot._days.container import Clock
from hfboot._days.intraday import Returns
from hfboot._days.periodicity import Periodicities
from hfboot._engine.draws import Draws
from hfboot._engine.progress import as_reporter
from hfboot._engine.protocol import Periodic
from hfboot._engine.seeds import as_seed, stream_key
from hfboot._jumps.common_moves import (
    FEWEST_ASSETS,
    common_moves,
    middle_mean,
    null_plan,
    per_step,
    scores,
    testable_times,
)
from hfboot._jumps.cross_sections import CrossSections, each_day, many_assets
from hfboot._jumps.events import EVENT_FIELDS, LARGEST_KEPT
from hfboot._jumps.scan_result import JumpScanResult
from hfboot._profile.profile import Profiles
from hfboot._realized.scores import FEWEST_TO_SCORE
from hfboot.results import Described

_EVENT = np.dtype([*EVENT_FIELDS, ("assets", np.int64), ("agreeing", np.int64)])
_NEEDS = f"A day needs {FEWEST_TO_SCORE} times at which at least {FEWEST_ASSETS} assets move."


@result_class
class MarketJumpResult(JumpScanResult[ManyDays]):
    """The result of `MarketJumpTest`, with the fields of `JumpScanResult` and a value for each of the panel's days.

    Attributes
    ----------
    statistic, pvalue : numpy.ndarray
        The score of the day's likeliest common jump, and its p-value, which holds for the whole day.
    jump_index, jump_return : numpy.ndarray
        That time's position in the day, and the typical asset's return at it.
    n, n_assets : numpy.ndarray
        The day's times, and the assets that it has.
    status : numpy.ndarray
        "ok", "too few assets", "too short", or "degenerate" where too few times have moves of several assets.
    """

    n_assets: Counts

    def jumps(self, level: float = 0.05, fdr: bool = False) -> "pd.DataFrame":
        """List the times whose p-value is at most ``level``, in order. ``fdr`` is as in `JumpScanResult.jumps`.

        Returns
        -------
        pandas.DataFrame
            A row a common jump: its ``date`` and ``time`` where they are known, ``day``, ``index``, ``score`` and
            ``pvalue``; the ``return``, which is the mean of the middle half of the assets' returns; the ``assets``
            that moved, and those ``agreeing`` with its sign. An inverse fund counts with its sign turned.
        """
        return super().jumps(level, fdr)


class _Day(NamedTuple):
    n: int
    n_assets: int
    zero_share: float
    status: str
    statistic: float = np.nan
    pvalue: float = np.nan
    resamples_used: int = -1
    jump_index: int = -1
    jump_return: float = np.nan


class _Tested(NamedTuple):
    day: _Day
    events: NDArray[np.void] = np.empty(0, _EVENT)
    replicates: NDArray[Any] | None = None


@public
@dataclass(frozen=True, kw_only=True)
class MarketJumpTest(Periodic, Described):
    """Test each time of each day for a jump that is common to a panel's assets.

    A time's common move is the mean of the middle half of the assets' scaled returns. It is set against the common
    moves nearby, and against how far the assets spread around them, which a surge of volatility raises too. The
    bootstrap keeps each cross-section whole and draws its common move anew, so it allows for any correlation.

    Parameters
    ----------
    periodicity : Periodicity or mapping, optional
        Each return is then seen over its time of day's factor. A pattern that the assets share needs none.
    profile : Profile or mapping, optional
        In place of ``periodicity``, which it holds.

    References
    ----------
    Bollerslev, Law and Tauchen (2008), for a test from the cross-section. The score and the bootstrap are ours.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> market = rng.normal(0, 0.001, (40, 3, 78)) + rng.normal(0, 0.001, (3, 78))
    >>> market[:, 1, 50] -= 0.008
    >>> hf.MarketJumpTest().run(market, rng=1).jumps(0.01)[["day", "index", "assets", "agreeing"]]
       day  index  assets  agreeing
    0    1     50      40        40
    """

    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        self._check_periodicity()

    def _description(self) -> str:
        return "Null: no jump was common to the assets."

    def run(
        self,
        returns: Returns,
        *,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        keep_replicates: bool = False,
        progress: Progress = False,
        independent_days: bool | None = None,
    ) -> MarketJumpResult:
        """Test each day of a `Panel`, or of an array of assets x days x returns.

        The assets meet by date and by the clock, and may lack days or parts of days. The options are those of
        `JumpTest.run`, except that each day always gets random numbers of its own.

        Returns
        -------
        MarketJumpResult
            With a value a day. An unusable day gets NaN and a ``status``, and one warning counts those.
        """
        check_integer("n_resamples", n_resamples, 1)
        check_flag("keep_replicates", keep_replicates)
        if independent_days is not None:
            check_flag("independent_days", independent_days)
        report = as_reporter(progress)
        seed = as_seed(rng)
        market = many_assets(returns, FEWEST_ASSETS)
        assert market.assets is not None
        total = market.assets.n_days
        bytes_a_replicate = 16 + (12 * total if keep_replicates else 0)
        check_memory(int(n_resamples) * bytes_a_replicate, "Use fewer resamples, or do not keep them.")

        options = stream_key("market jumps", seed), int(n_resamples), keep_replicates
        tasks = ((day.clock, (day._replace(clock=None), *options)) for day in each_day(market, self))
        tested: list[_Tested] = []
        clocks = []
        with Pool(workers) as pool:
            for clock, found in pool.map(_test_day, tasks):
                found.events["day"] = len(tested)
                tested.append(found)
                clocks.append(clock and clock.take(found.events["index"]))
                if report:
                    report(len(tested), total)

        _tell_unusable([found.day.status for found in tested])
        fields: dict[str, Any] = {}
        for name in _Day._fields:
            values = [getattr(found.day, name) for found in tested]
            fields[name] = read_only(np.array(values, object if name == "status" else None))
        return MarketJumpResult(
            procedure=self,
            seed=seed,
            n_resamples=int(n_resamples),
            dates=market.assets.dates,
            replicates=_replicates(tested, n_resamples) if keep_replicates else None,
            _events=read_only(np.concatenate([found.events for found in tested])),
            _event_times=_joined([clock for clock in clocks if clock]),
            **fields,
        )


def _test_day(sections: CrossSections, key: bytes, n_resamples: int, keep: bool) -> _Tested:
    returns, factors, _ = sections
    assets, n = returns.shape
    zero_share = int(np.sum(returns == 0)) / max(1, int(np.isfinite(returns).sum()))
    day = _Day(n, assets, zero_share, "degenerate")
    if assets < FEWEST_ASSETS:
        return _Tested(day._replace(status="too few assets"))
    if n < FEWEST_TO_SCORE:
        return _Tested(day._replace(status="too short"))
    moves = per_step(returns if factors is None else returns / factors)
    times = testable_times(moves)
    if len(times) < FEWEST_TO_SCORE:
        return _Tested(day)
    with np.errstate(all="ignore"):
        pattern = None if factors is None else np.nanmean(factors[:, times], axis=0)
        common = common_moves(moves[:, times], pattern)
        score = scores(common.steadied)
        if not np.isfinite([score, common.surge]).all():
            return _Tested(day)
        keys = screen_days([common.steadied[None]], 1, key).keys
        replicates = Draws(keys, n_resamples).replicates(null_plan(common))[0]
    extreme = n_resamples - np.sort(replicates).searchsorted(score)
    pvalue = (1 + extreme) / (1 + n_resamples)

    kept = np.flatnonzero((pvalue <= LARGEST_KEPT) | (score == score.max()))
    turned = common.signs[:, None] * np.nan_to_num(returns[:, times[kept]])
    events = np.zeros(len(kept), _EVENT)
    events["index"] = times[kept]
    events["return"] = middle_mean(turned)
    events["score"] = score[kept]
    events["pvalue"] = pvalue[kept]
    events["assets"] = np.count_nonzero(turned, axis=0)
    events["agreeing"] = np.count_nonzero(turned * np.sign(events["return"]) > 0, axis=0)
    likeliest = events[events["score"].argmax()]
    day = day._replace(
        status="ok",
        statistic=likeliest["score"],
        pvalue=likeliest["pvalue"],
        resamples_used=n_resamples,
        jump_index=likeliest["index"],
        jump_return=likeliest["return"],
    )
    return _Tested(day, events, replicates if keep else None)


def _tell_unusable(statuses: list[str]) -> None:
    counts = Counter(status for status in statuses if status != "ok")
    reasons = ", ".join(f"{count:,} {status}" for status, count in counts.items()) or "there is none"
    if counts.total() == len(statuses):
        raise InputError(f"No day can be tested ({reasons}). {_NEEDS} Pass more assets, or sample at another step.")
    if counts:
        warn(
            f"{counts.total():,} of {len(statuses):,} days are unusable and got NaN ({reasons}). {_NEEDS}",
            UnusableDayWarning,
        )


def _replicates(tested: list[_Tested], n_resamples: int) -> FloatArray:
    blank = np.full(n_resamples, np.nan)
    return read_only(np.array([blank if day.replicates is None else day.replicates for day in tested], np.float64))


def _joined(clocks: list[Clock]) -> tuple[Any, ...] | None:
    if not clocks:
        return None
    starts, ends, zones = zip(*clocks, strict=True)
    return np.concatenate(starts), np.concatenate(ends), zones[0]
