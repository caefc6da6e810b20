"""Whether few factors explain how the assets move when the market jumps."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer
from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd
from hfboot._base.pool import Pool
from hfboot._base.public import public
from hfboot._base.spans import OneDay, result_class
from hfboot._base.types import BoolArray, FloatArray, Progress, Seed, Workers
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.container import Days
from hfboot._days.intraday import Returns
from hfboot._days.panel import some_of
from hfboot._days.periodicity import Periodicities
from hfboot._engine.progress import as_reporter
from hfboot._engine.protocol import Periodic, periodic_factors
from hfboot._engine.seeds import as_seed
from hfboot._jumps.cross_sections import many_assets
from hfboot._jumps.jump_times import JumpTimes, as_jump_times
from hfboot._jumps.market import MarketJumpTest
from hfboot._profile.profile import Profiles
from hfboot.results import Described, TestResult

_CUT = 4  # in standard deviations: a neighbour is clipped to this, so that its own jump does not enter the bootstrap
# Of a result's jumps. At a false one the assets follow their continuous betas, which would pass for another factor.
_LEAST_SCORE = 6
_FEWEST_NEIGHBOURS = 10
_BLOCK_VALUES = 2**20  # of the replicates that are drawn at once


@result_class
class RankJumpResult(TestResult[OneDay]):
    """The result of `RankJumpTest`, with the fields of `TestResult`. There is one result for all the days.

    Attributes
    ----------
    statistic : float
        The sum of the squared singular values beyond the null's rank.
    n : int
        The jumps used.
    symbols : tuple
        The assets used.
    singular_values : numpy.ndarray
        Of the matrix of assets x jumps, largest first. Each asset is in units of its own ordinary returns.
    explained : float
        The share of that matrix's sum of squares that the null's factors explain.
    """

    symbols: tuple[Any, ...]
    singular_values: FloatArray
    explained: float

    def to_pandas(self) -> "pd.DataFrame":
        """Return one row.

        Returns
        -------
        pandas.DataFrame
            With the test's outcome, and its counts of jumps and assets.
        """
        outcome = {name: getattr(self, name) for name in ("statistic", "pvalue", "resamples_used", "explained", "n")}
        return pd.DataFrame([outcome | {"n_assets": len(self.symbols), "status": self.status}])

    def _one_day(self) -> str:
        return (
            f"{super()._one_day()}; {self.explained:.1%} of {self.n:,} jumps of {len(self.symbols):,} assets explained"
        )


class _Windows(NamedTuple):
    """The returns at and around the jumps, of the assets that have them all."""

    symbols: tuple[Any, ...]
    jumps: FloatArray  # jumps x assets
    neighbours: FloatArray  # jumps x places x assets: the window before, and then the window after
    has_place: BoolArray  # jumps x places


@public
@dataclass(frozen=True, kw_only=True)
class RankJumpTest(Periodic, Described):
    """Test whether ``rank`` factors explain the assets' returns at the times of common jumps.

    With one factor each asset has the same jump beta at every jump, so one hedge serves for them all. The returns at
    the jumps also hold ordinary moves, and the bootstrap draws those from the whole cross-sections around each jump.

    Parameters
    ----------
    rank : int
        The number of factors under the null.
    steps : int
        The returns that are summed from each jump on. More than one allows for assets that react late.
    window : int
        The returns on each side of a jump, within its day, from which the bootstrap draws.
    periodicity : Periodicity or mapping, optional
        Those returns are then rescaled to the jump's time of day.
    profile : Profile or mapping, optional
        In place of ``periodicity``, which it holds.

    References
    ----------
    Li, Todorov, Tauchen and Lin (2019). Each asset is scaled by its own volatility here, and not there.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> market = rng.normal(0, 0.001, (40, 20, 78)) + rng.normal(0, 0.001, (20, 78))
    >>> market[:, ::2, 50] += 0.01
    >>> hf.RankJumpTest().run(market, rng=1).reject()
    False
    >>> market[:20, ::4, 50] += 0.003  # at every other jump, half of the assets go further
    >>> hf.RankJumpTest().run(market, rng=1).reject()
    True
    """

    rank: int = 1
    steps: int = 1
    window: int = 30
    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        check_integer("rank", self.rank, 1)
        check_integer("steps", self.steps, 1)
        check_integer("window", self.window, _FEWEST_NEIGHBOURS)
        self._check_periodicity()

    def _description(self) -> str:
        return f"Null: the assets' moves at the jumps have rank {self.rank} at most."

    def run(
        self,
        returns: Returns,
        *,
        times: Any = None,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        keep_replicates: bool = False,
        progress: Progress = False,
    ) -> RankJumpResult:
        """Test the jumps of a `Panel`, or of an array of assets x days x returns.

        Parameters
        ----------
        returns : Panel or array_like
        times : optional
            A result of `MarketJumpTest` or of one asset's `JumpScan`, whose jumps with a score of 6 or more are taken;
            any rows of its ``jumps()``; or a list of times, each within the return that jumped. By default the first
            is run.
        n_resamples, rng, workers, keep_replicates, progress
            As in `JumpTest.run`, except that progress goes by replicates.

        Returns
        -------
        RankJumpResult
            One result for all the days. Warnings count the jumps and the assets that are left out.
        """
        check_integer("n_resamples", n_resamples, 1)
        check_flag("keep_replicates", keep_replicates)
        check_memory(32 * int(n_resamples), "Use fewer resamples.")
        report = as_reporter(progress)
        seed = as_seed(rng)
        market = many_assets(returns, self.rank + 1)
        if times is None:
            times = MarketJumpTest(periodicity=self.periodicity, profile=self.profile).run(
                returns, rng=seed, workers=workers
            )
        windows = self._windows(market, as_jump_times(times, _LEAST_SCORE))

        by_jump, singular_values, by_asset = np.linalg.svd(windows.jumps, full_matrices=False)
        statistic = float(np.sum(singular_values[self.rank :] ** 2))
        null = _Null(windows.neighbours, windows.has_place, by_jump[:, : self.rank], by_asset[: self.rank], self.steps)
        replicates = np.empty(n_resamples)
        block = max(1, _BLOCK_VALUES // windows.jumps.size)
        tasks = ((at, (seed, at, min(block, n_resamples - at))) for at in range(0, n_resamples, block))
        with Pool(workers) as pool:
            for at, drawn in pool.map(null.replicates, tasks):
                replicates[at : at + block] = drawn
                if report:
                    report(at + len(drawn), n_resamples)
        total = float(np.sum(singular_values**2))
        rounding = 1e-12 * total
        return RankJumpResult(
            procedure=self,
            seed=seed,
            n_resamples=int(n_resamples),
            dates=None,
            replicates=read_only(replicates) if keep_replicates else None,
            n=len(windows.jumps),
            zero_share=float(np.mean(windows.jumps == 0)),
            status="ok",
            statistic=statistic,
            pvalue=(1 + int(np.sum(replicates >= statistic - rounding))) / (1 + int(n_resamples)),
            resamples_used=int(n_resamples),
            symbols=windows.symbols,
            singular_values=read_only(singular_values),
            explained=1 - statistic / total if total else 1.0,
        )

    def _windows(self, market: Days, times: JumpTimes) -> _Windows:
        assert market.assets is not None
        symbols = market.assets.symbols
        lags = np.arange(-self.window, self.steps + self.window)
        is_jump = (lags >= 0) & (lags < self.steps)
        check_memory(48 * times.total * len(lags) * len(symbols), "Pass fewer times, or choose a shorter window.")
        assets = (market.asset(number) for number in range(len(symbols)))
        around = np.stack([_around(days, self, times, lags, is_jump) for days in assets], axis=2)

        # A jump keeps the places that most assets have, and an asset stays if it has all of those.
        is_known = np.isfinite(around)
        has_place = 2 * is_known.sum(axis=2) >= len(symbols)
        is_usable = has_place[:, is_jump].all(axis=1) & (has_place[:, ~is_jump].sum(axis=1) >= _FEWEST_NEIGHBOURS)
        has_place = has_place[is_usable]
        around = np.where(has_place[:, :, None], around[is_usable], 0)
        is_whole = np.asarray(np.isfinite(around).all(axis=(0, 1)) & around[:, ~is_jump].any(axis=(0, 1)))
        self._tell_left_out(is_usable, is_whole, symbols)

        around = around[:, :, is_whole]
        has_place = has_place[:, ~is_jump]
        neighbours = around[:, ~is_jump]
        deviation = math.sqrt(math.pi / 2) * np.abs(neighbours).sum(axis=1) / has_place.sum(axis=1, keepdims=True)
        neighbours = neighbours.clip(-_CUT * deviation[:, None], _CUT * deviation[:, None])
        unit = deviation.mean(axis=0)
        kept = tuple(symbol for symbol, whole in zip(symbols, is_whole, strict=True) if whole)
        return _Windows(kept, around[:, is_jump].sum(axis=1) / unit, neighbours / unit, has_place)

    def _tell_left_out(self, is_usable: BoolArray, is_whole: BoolArray, symbols: tuple[Any, ...]) -> None:
        if is_usable.sum() <= self.rank:
            raise InputError(
                f"There are {len(is_usable):,} jump(s), of which {is_usable.sum():,} have returns at and around them, "
                f"and a test of rank {self.rank} needs {self.rank + 1}. Pass more days, or more times: of a result, "
                f"only the jumps with a score of {_LEAST_SCORE} are taken, and of its jumps() all."
            )
        if is_whole.sum() <= self.rank:
            raise InputError(
                f"Only {is_whole.sum():,} asset(s) have returns at and around every jump, and a test of rank "
                f"{self.rank} needs {self.rank + 1}. Pass a period in which more of them trade."
            )
        if not is_usable.all():
            warn(
                f"{np.sum(~is_usable):,} of {len(is_usable):,} jumps were left out, as they are given twice or most "
                "assets lack returns at or around them.",
                PartialDataWarning,
            )
        if lacking := [symbol for symbol, whole in zip(symbols, is_whole, strict=True) if not whole]:
            warn(
                f"{len(lacking):,} of {len(symbols):,} assets lack returns at or around some jump, and were left out: "
                f"{some_of(lacking)}.",
                PartialDataWarning,
            )


def _around(days: Days, procedure: Periodic, times: JumpTimes, lags: Any, is_jump: BoolArray) -> FloatArray:
    """Return one asset's returns at these lags from each jump, with NaN outside the jump's day."""
    positions = times.positions(days)
    is_first = np.isin(np.arange(len(positions)), np.unique(positions, return_index=True)[1])
    found = np.flatnonzero((positions >= 0) & is_first)
    offsets = days.offsets
    day = offsets.searchsorted(positions[found], side="right")[:, None] - 1
    wanted = positions[found, None] + lags
    within = wanted.clip(offsets[day], offsets[day + 1] - 1)
    returns = days.end_to_end()[within]
    factors = periodic_factors(procedure, days) if len(found) else None
    if factors is not None:
        own = factors.end_to_end()[within]
        returns = returns * np.where(is_jump, 1, np.sqrt(np.mean(own[:, is_jump] ** 2, axis=1, keepdims=True)) / own)
    around = np.full((len(positions), len(lags)), np.nan)
    around[found] = np.where(wanted == within, returns, np.nan)
    return around


class _Null(NamedTuple):
    neighbours: FloatArray
    has_place: BoolArray
    by_jump: FloatArray  # jumps x rank: the null's singular vectors
    by_asset: FloatArray  # rank x assets
    steps: int

    def replicates(self, seed: int, first: int, count: int) -> FloatArray:
        """Return the sums of squares that the null's factors leave of ordinary moves at the jumps."""
        rng = np.random.default_rng([seed, first])
        before, after, share = rng.random((3, count, len(self.neighbours)))
        is_before = np.arange(self.has_place.shape[1]) < self.has_place.shape[1] // 2
        # A jump comes at a uniform point of its step, and the volatility on its two sides may differ.
        moves = np.sqrt(share)[..., None] * self._picked(is_before, before)
        moves += np.sqrt(self.steps - share)[..., None] * self._picked(~is_before, after)
        moves -= self.by_jump @ (self.by_jump.T @ moves)
        along = moves @ self.by_asset.T
        return np.asarray(np.einsum("bja,bja->b", moves, moves) - np.einsum("bjr,bjr->b", along, along))

    def _picked(self, side: BoolArray, uniforms: FloatArray) -> FloatArray:
        """Pick a whole cross-section from this side of each jump, or from the other side at a day's end."""
        allowed = self.has_place & side
        allowed = np.where(allowed.any(axis=1, keepdims=True), allowed, self.has_place)
        places = np.argsort(~allowed, axis=1, kind="stable")
        jumps = np.arange(len(places))
        picks = (uniforms * allowed.sum(axis=1)).astype(np.intp)
        return np.asarray(self.neighbours[jumps, places[jumps, picks]])
