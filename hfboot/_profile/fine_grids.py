"""Whether a grid is too fine for a test to hold its level, and which is not. docs/profile.md explains the signs."""

from enum import Flag, auto
from typing import NamedTuple

import numpy as np

from hfboot._base.arrays import places_within
from hfboot._base.durations import MINUTE, SECOND
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._base.warning_kinds import FineGridWarning
from hfboot._days.assets import ByAsset
from hfboot._days.container import Days
from hfboot._profile.evidence import Evidence, gather_evidence
from hfboot._realized.body import MOST_ROUNDING, Body, excess_error, heaviness_for
from hfboot._realized.noise import COARSE_GRID, usual_biases
from hfboot._realized.scores import FEWEST_TO_SCORE

# A day with more returns than this is on a fine grid: under 30 seconds for a stock. On others only ticks are looked at.
_FINE = 800
_MOST_DAILY_RETURNS = 20_000
# The returns that are looked at, of an asset on a fine grid and of another.
_SAMPLE = 2**17
_SMALL_SAMPLE = 2**12
_SURE = 3  # standard errors
# A tail this heavy more than doubles the false alarms, and this one adds about half.
_HARMFUL_TAIL = 1.08
_HARMLESS_TAIL = 1.04
_MANY_ZEROS = 0.35  # with fewer, no tick is coarse
# The share of stale prices times that of rounding in the variance. Either alone does no harm.
_HARMFUL_MIX = 0.035
_RARE_UPDATES = 0.25
_STRETCH = 128  # moves
_SURE_BOUNCE = 4  # standard errors, of a lone day
_JOINED = (2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1800, 3600, 6000, 18_000, 60_000)


class Trouble(Flag):
    """What can mislead a test on a fine grid."""

    NONE = 0
    # Heavy tails count only with clusters or with noise, since a process of many small jumps has them too.
    HEAVY_TAILS = auto()
    FAST_VOLATILITY = auto()  # the same, for the tests that also take a long series of daily returns
    NOISE = auto()
    STALE_TICKS = auto()
    COARSE_TICKS = auto()
    RARE_MOVES = auto()  # too rare for a periodicity to be fitted well


_TAILS = Trouble.HEAVY_TAILS | Trouble.FAST_VOLATILITY
_SYMPTOMS = {
    Trouble.STALE_TICKS: "the price is often stale, and moves by few ticks",
    Trouble.COARSE_TICKS: "the price moves by few ticks",
    Trouble.RARE_MOVES: "the price seldom moves",
    Trouble.NOISE: "neighbouring returns are correlated, as with noise in the prices",
    Trouble.FAST_VOLATILITY: "the volatility changes from one return to the next",
    Trouble.HEAVY_TAILS: "even ordinary returns have heavy tails, as with rough volatility",
}


class _Signs(NamedTuple):
    """For each asset, from a sample of its days."""

    body: Body
    bounce: FloatArray  # summed over the days
    days: IntArray
    n: FloatArray

    @classmethod
    def of(cls, seen: Evidence, by_asset: ByAsset, n: FloatArray) -> "_Signs":
        return cls(seen.body.each(by_asset.sums), by_asset.sums(seen.bounce), by_asset.counts(seen.is_scanned), n)

    def heaviness(self, errors: float) -> FloatArray:
        return heaviness_for(self.body.excess() + errors * excess_error(self.body.weights), self.n)

    def are_coarse(self) -> BoolArray:
        return (self.days > 0) & ~self.body.has_shape()

    def seldom_move(self) -> BoolArray:
        return np.asarray(self.body.weights < _RARE_UPDATES * self.days * self.n)

    def are_noisy(self) -> BoolArray:
        is_plain = np.abs(self.bounce) > _SURE_BOUNCE * self.days
        return np.asarray(is_plain | (usual_biases(self.bounce, self.days) != 0))

    def troubles(self) -> dict[Trouble, BoolArray]:
        """Tell the assets that have each. Heavy tails are yet to be told from jumps."""
        is_fine = self.n > _FINE
        is_heavy = is_fine & self.body.has_shape() & (self.heaviness(-_SURE) > _HARMFUL_TAIL)
        # The share of the variance that is rounding has a standard error of under one over the root of the returns.
        is_coarse = self.body.rounding > MOST_ROUNDING * self.body.weights + np.sqrt(self.body.weights)
        stale_share = 1 - self.body.weights / (self.days * self.n)
        return {
            Trouble.STALE_TICKS: is_coarse & (stale_share * self.body.rounding / self.body.weights > _HARMFUL_MIX),
            Trouble.COARSE_TICKS: is_coarse,
            Trouble.RARE_MOVES: is_fine & self.seldom_move(),
            Trouble.NOISE: is_fine & self.are_noisy(),
            Trouble.FAST_VOLATILITY: is_heavy.copy(),
            Trouble.HEAVY_TAILS: is_heavy,
        }


def warn_of_fine_grids(days: Days, factors: Days | None, zero_share: FloatArray, feared: Trouble) -> None:
    """Warn of the assets that show a ``feared`` trouble. ``zero_share`` is NaN on a day that has no result."""
    lengths = days.lengths()
    if days.single and lengths[0] < _MOST_DAILY_RETURNS:
        feared &= ~Trouble.FAST_VOLATILITY
    fears_ticks = bool(feared & (Trouble.STALE_TICKS | Trouble.COARSE_TICKS))
    if not np.count_nonzero(lengths > _FINE) and not (fears_ticks and np.count_nonzero(zero_share > _MANY_ZEROS)):
        return
    by_asset = ByAsset.of(days.assets, len(days))
    with np.errstate(all="ignore"):
        is_sampled = _sampled(days, by_asset, zero_share, fears_ticks)
        if not (feared and is_sampled.any()):
            return
        seen = gather_evidence(days, factors, is_sampled)
        n = by_asset.sums(np.where(seen.is_scanned, lengths, 0.0)) / by_asset.counts(seen.is_scanned)
        signs = _Signs.of(seen, by_asset, n)
        found = {trouble: assets for trouble, assets in signs.troubles().items() if trouble in feared}

        def sample(asset: int) -> _Sample:
            return _Sample.of(days, factors, np.flatnonzero(seen.is_scanned & (by_asset.owners == asset)))

        for trouble in feared & _TAILS:
            for asset in np.flatnonzero(found[trouble] & ~signs.are_noisy()).tolist():
                found[trouble][asset] = sample(asset).has_clusters()
            for asset in np.flatnonzero(signs.are_coarse() & (n > _FINE)).tolist():
                found[trouble][asset] = sample(asset).is_heavy_beneath_its_tick()

        def describe(asset: int) -> str:
            symptom = next(_SYMPTOMS[trouble] for trouble in found if found[trouble][asset])
            return (
                f"A grid of {n[asset]:,.0f} returns a day is too fine for these prices: {symptom}, so the level may "
                f"not hold. {sample(asset).advice(feared, int(days.steps[asset]))}"
            )

        by_asset.warn(np.any(list(found.values()), axis=0), FineGridWarning, describe)


def _sampled(days: Days, by_asset: ByAsset, zero_share: FloatArray, fears_ticks: bool) -> BoolArray:
    """Pick evenly spaced days of the assets whose grid may be too fine."""
    is_usable = ~np.isnan(zero_share)
    usable = by_asset.take(is_usable)
    counts = usable.counts()
    returns = usable.sums(days.lengths()[is_usable].astype(np.float64))
    is_fine = returns > _FINE * counts
    is_suspect = is_fine | fears_ticks & (usable.sums(zero_share[is_usable]) > _MANY_ZEROS * counts)
    stride = np.ceil(returns / np.where(is_fine, _SAMPLE, _SMALL_SAMPLE))
    is_sampled = is_usable.copy()
    is_sampled[is_usable] = is_suspect[usable.owners] & (places_within(counts) % stride[usable.owners] == 0)
    return is_sampled


class _Sample(NamedTuple):
    """Some equally long days of one asset, to be tried on coarser grids."""

    returns: FloatArray
    factors: FloatArray

    @classmethod
    def of(cls, days: Days, factors: Days | None, rows: IntArray) -> "_Sample":
        lengths = days.lengths()[rows]
        alike = rows[lengths == np.sort(lengths)[len(rows) // 2]]
        returns = days.matrix(alike).astype(np.float64)
        return cls(returns, np.ones(returns.shape) if factors is None else factors.matrix(alike))

    def steps_to_join(self) -> list[int]:
        return [joined for joined in _JOINED if self.returns.shape[1] // joined >= FEWEST_TO_SCORE]

    def signs(self, joined: int) -> _Signs:
        count = len(self.returns)
        n = self.returns.shape[1] // joined

        def sums(values: FloatArray) -> FloatArray:
            return np.asarray(values[:, : n * joined].reshape(count, n, joined).sum(axis=2))

        returns = sums(self.returns)
        returns[np.abs(returns) < 1e-9 * np.abs(self.returns).max()] = 0  # ticks that cancel
        seen = gather_evidence(Days.from_array(returns), Days.from_array(np.sqrt(sums(self.factors**2))))
        return _Signs.of(seen, ByAsset.of(None, count), np.array([n], np.float64))

    def is_heavy_beneath_its_tick(self) -> bool:
        """Look at the finest grid on which the tick does not hide the tail."""
        coarser = (self.signs(joined) for joined in self.steps_to_join())
        signs = next((each for each in coarser if not each.are_coarse().item()), None)
        return signs is not None and bool(signs.heaviness(-1).item() > _HARMFUL_TAIL)

    def has_clusters(self) -> bool:
        """Tell whether large moves follow each other, by their ranks within stretches too short for a slow change."""
        sizes = np.abs(self.returns / self.factors)[self.returns != 0]
        count = len(sizes) // _STRETCH
        ranks = sizes[: count * _STRETCH].reshape(count, _STRETCH).argsort(axis=1).argsort(axis=1)
        centred = ranks - (_STRETCH - 1) / 2
        correlation = np.sum(centred[:, 1:] * centred[:, :-1]) / np.sum(centred**2)
        # Ranks in random order have the correlation -1 / their number.
        return bool((correlation + 1 / _STRETCH) * np.sqrt(ranks.size) > _SURE)

    def is_safe(self, joined: int, feared: Trouble) -> bool:
        """Ask more than the warning does: a grid that is named must show no sign, even an unsure one."""
        signs = self.signs(joined)
        if not signs.days.item() or signs.are_coarse().item() or signs.seldom_move().item():
            return False
        if signs.n.item() <= COARSE_GRID:
            return True
        is_heavy = bool(feared & _TAILS) and signs.heaviness(1).item() > _HARMLESS_TAIL
        return not (is_heavy or signs.are_noisy().item())

    def advice(self, feared: Trouble, step: int) -> str:
        """``step`` is in nanoseconds, or zero if it is not known."""
        fitting = [joined for joined in self.steps_to_join() if not step or _is_round(joined * step)]
        joined = next((each for each in fitting or self.steps_to_join() if self.is_safe(each, feared)), None)
        if joined is None:
            return "No grid within the day is coarse enough. Leave this asset out."
        grid = f"every='{spelled_step(joined * step)}'" if step else f"a step {joined:,} times as long"
        return f"Sample with {grid}, which gives about {self.returns.shape[1] // joined:,} returns a day."


def _is_round(nanoseconds: int) -> bool:
    """Tell the steps that cut half an hour evenly."""
    return 30 * MINUTE % nanoseconds == 0


def spelled_step(nanoseconds: int) -> str:
    units = {"min": MINUTE, "s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
    name = next(name for name, size in units.items() if nanoseconds % size == 0)
    return f"{nanoseconds // units[name]}{name}"
