"""Whether few factors explain how the assets move when the market jumps."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd
from hfboot._base.pool import Pool
from hfboot._base.public import public
from hfboot._base.spans import OneDay, result_class
from hfboot._base.types import BoolArray, FloatArray, Progress, Seed, Workers
from hfboot._days.intraday import Returns
from hfboot._days.periodicity import Periodicities
from hfboot._engine.progress import as_reporter
from hfboot._engine.protocol import Periodic
from hfboot._engine.seeds import as_seed
from hfboot._jumps.cross_sections import many_assets
from hfboot._jumps.jump_times import as_jump_times
from hfboot._jumps.market import MarketJumpTest
from hfboot._jumps.rank_windows import FEWEST_NEIGHBOURS, LEAST_SCORE, windows_at
from hfboot._profile.profile import Profiles
from hfboot.results import Described, TestResult

_BLOCK_VALUES = 2**20  # of the replicates that are drawn at once
_ROUNDING = 1e-12  # of the whole sum of squares: a replicate so close to the statistic ties with it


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
        check_integer("window", self.window, FEWEST_NEIGHBOURS)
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
            finder = MarketJumpTest(periodicity=self.periodicity, profile=self.profile)
            times = finder.run(returns, rng=seed, workers=workers)
        jump_times = as_jump_times(times, LEAST_SCORE)
        windows = windows_at(jump_times, market, self, rank=self.rank, steps=self.steps, window=self.window)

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
        extreme = int(np.sum(replicates >= statistic - _ROUNDING * total))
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
            pvalue=(1 + extreme) / (1 + int(n_resamples)),
            resamples_used=int(n_resamples),
            symbols=windows.symbols,
            singular_values=read_only(singular_values),
            explained=1 - statistic / total if total else 1.0,
        )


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
        # With U and V the null's singular vectors, this is |(I - U U') M (I - V V')|^2, for the moves M.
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
