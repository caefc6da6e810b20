"""The two bootstraps of Hounyo and Varneskov (2018), which reweight the standardized returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.checks import check_choice, check_integer
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.types import FloatArray, IntArray, Seed
from hfboot._days.batch import Batch
from hfboot._days.days import as_days
from hfboot._days.intraday import Returns
from hfboot._engine.derived import derived, raw_plan
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan, shared_rows
from hfboot._engine.resample import resample_days
from hfboot._gaussianity.distance import Distance, Steps
from hfboot._gaussianity.region import as_grid
from hfboot._realized.standardized import NO_SCALE, Sample, Standardization, fewest_to_standardize, standardize

_KINDS = ("gaussian", "rademacher", "ar", "ma", "block counts")  # in the order of gaussianity/multiplied.h
OwnMultipliers = Callable[[np.random.Generator, int], Any]
_SEED_WORDS = 4


class _Multipliers(NamedTuple):
    kind: str | OwnMultipliers
    dependence: int
    number: int  # in one replicate
    returns_each: int  # neighbours that share one multiplier
    divisor: FloatArray  # turns a day's sum of multiplied indicators into a change in the CDF

    @property
    def inputs(self) -> dict[str, int]:
        return {"kind": _KINDS.index(self.kind), "dependence": self.dependence}

    @property
    def room(self) -> int:
        """The kernel's scratch vectors. Normals come in fours, and a moving average needs earlier ones too."""
        earlier = self.dependence if self.kind == "ma" else 0
        return self.number + earlier + 3

    @property
    def raw(self) -> Plan:
        """Plan the multipliers, or the seeds of a user's."""
        if callable(self.kind):
            return raw_plan("raw_words", max(_SEED_WORDS, self.number))  # so many that a slice of them stays small
        return Plan("multipliers", self.number, self.inputs, scratch_vectors=self.room, outputs=self.number)

    def of(self, raw: NDArray[Any]) -> NDArray[Any]:
        """Return a row of multipliers for each row of raw draws."""
        if not callable(self.kind):
            return raw
        seeds = np.ascontiguousarray(raw[:, :_SEED_WORDS]).view(np.uint32)
        drawn = [np.asarray(self.kind(np.random.default_rng(seed), self.number), np.float64) for seed in seeds]
        if any(each.shape != (self.number,) for each in drawn) or not np.isfinite(drawn).all():
            raise InputError("multiplier must map a generator and a count to that many finite numbers. Mend it.")
        return np.array(drawn)

    def gaps(self, raw: NDArray[Any], day: int, z: FloatArray, counts: IntArray) -> FloatArray:
        """Return each replicate's change in the day's CDF, at the points that have these counts of z up to them."""
        # With w the multipliers, sum w (1{z <= tau} - F) is the sum of w up to tau, less F times the sum of all.
        in_order = self.of(raw)[:, z.argsort(kind="stable") // self.returns_each]
        running_sums = in_order.cumsum(axis=1, dtype=np.float64)
        up_to_tau = running_sums[:, counts - 1] * (counts > 0)
        centring = running_sums[:, -1:] * (counts / len(z))
        return np.asarray((up_to_tau - centring) / self.divisor[day])


class Multiplied:
    def resample(
        self,
        returns: Returns,
        grid: ArrayLike,
        *,
        block_size: int | None = None,
        used_share: float = 0.7,
        threshold: float = 3.0,
        threshold_exponent: float = 0.49,
        n_resamples: int = 999,
        rng: Seed = None,
    ) -> Any:
        """Draw replicates of the empirical CDF at the points of ``grid``. The other options are those of `LocalCDF`.

        Returns
        -------
        numpy.ndarray
            Of shape (n_resamples, len(grid)) for one day, and (days, n_resamples, len(grid)) for many.
        """
        points = as_grid(grid, np.inf)
        options = Standardization(
            block_size=block_size, used_share=used_share, threshold=threshold, threshold_exponent=threshold_exponent
        )

        def curves(draws: Draws, batch: Batch) -> FloatArray:
            sample = standardize(options, batch.returns)
            law = _multipliers(self, sample)
            counts = sample.counts_up_to(points)
            out = np.empty((len(counts), draws.n_resamples, len(points)))
            for day, (z, count) in enumerate(zip(sample.z, counts, strict=True)):
                raw = draws.take(np.array([day])).outputs(law.raw)[0].T
                out[day] = count / sample.kept[day] + law.gaps(raw, day, z, count)
            return out * sample.usable[:, None, None]

        return resample_days(
            curves,
            {"returns": as_days(returns)},
            stream="gaussianity",
            n_resamples=n_resamples,
            rng=rng,
            fewest=fewest_to_standardize(options),
            shape=lambda n: (len(points),),
            ragged=False,
            degenerate=NO_SCALE,
        )


@public
@dataclass(frozen=True, kw_only=True)
class DependentWildBootstrap(Multiplied):
    """Each centred indicator ``1{z_i <= tau} - F(tau)`` times a multiplier (Hounyo and Varneskov 2018, equation 15).

    Parameters
    ----------
    multiplier : {"gaussian", "rademacher", "ar", "ma", "blockwise"} or callable
        Independent normals, independent signs, a normal autoregression with coefficient ``exp(-1 / dependence)``,
        a normal moving average of ``dependence`` terms, or one normal for each block (their Remark 6). A function maps
        a `numpy.random.Generator` and a count to that many multipliers in time order. They must have mean zero and
        variance one, as all of these do.
    dependence : int, optional
        For "ar" and "ma"; by default a third of the returns used in a block.

    References
    ----------
    Hounyo and Varneskov (2018), equation 15.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 390, rng=1).returns[0]
    >>> hf.DependentWildBootstrap(multiplier="ar").resample(day, [-1, 0, 1], rng=1).shape
    (999, 3)
    """

    multiplier: Literal["gaussian", "rademacher", "ar", "ma", "blockwise"] | OwnMultipliers = "gaussian"
    dependence: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.multiplier):
            check_choice("multiplier", self.multiplier, (*_KINDS[:-1], "blockwise"))
        if self.dependence is not None:
            check_integer("dependence", self.dependence, 1)
            if self.multiplier not in ("ar", "ma"):
                raise InputError("dependence must be None with these multipliers. Use multiplier='ar' or 'ma'.")


@public
@dataclass(frozen=True, kw_only=True)
class LocalBlockBootstrap(Multiplied):
    """Whole blocks of standardized returns, drawn with replacement (Hounyo and Varneskov 2018, equation 18).

    References
    ----------
    Hounyo and Varneskov (2018), equation 18.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 390, rng=1).returns[0]
    >>> hf.LocalBlockBootstrap().resample(day, [-1, 0, 1], rng=1).shape
    (999, 3)
    """


def _multipliers(method: Multiplied, sample: Sample) -> _Multipliers:
    layout = sample.layout
    if not isinstance(method, DependentWildBootstrap):
        return _Multipliers("block counts", 1, layout.blocks, layout.used, sample.kept)
    divisor = np.full(len(sample.z), float(layout.length))
    if method.multiplier == "blockwise":
        return _Multipliers("gaussian", 1, layout.blocks, layout.used, divisor)
    dependence = min(method.dependence or max(1, round(layout.used / 3)), layout.length)
    return _Multipliers(method.multiplier, dependence, layout.length, 1, divisor)


def derived_from_gaps(
    draws: Draws, method: Multiplied, sample: Sample, counts: IntArray, size: Callable[[int, FloatArray], FloatArray]
) -> tuple[Draws, Plan]:
    """Plan any ``size`` of a day's changes in the CDF, at the points that have these counts of returns up to them."""
    law = _multipliers(method, sample)

    def of_raw(day: int, _: range, raw: NDArray[Any]) -> FloatArray:
        return size(day, law.gaps(raw, day, sample.z[day], counts[day]))

    return derived(draws, law.raw, of_raw)


def multiplied_plan(
    draws: Draws, method: Multiplied, sample: Sample, distance: Distance, steps: Steps
) -> tuple[Draws, Plan]:
    """Plan the distances of resampled CDFs from the observed one: equations 21 and 25."""
    law = _multipliers(method, sample)
    supremum = distance.name == "ks"
    scale = (np.sqrt(sample.kept) / law.divisor)[:, None]
    if law.kind == "gaussian" and law.returns_each == 1 and distance.name != "symmetry":
        return draws, _bridge_plan(steps, scale, supremum)
    weights = steps.weights * (scale if supremum else scale**2)
    order = steps.order()
    if callable(law.kind):
        signs = np.broadcast_to(steps.signs, order.shape)

        def of_own(day: int, _: range, raw: NDArray[Any]) -> Any:
            drawn = law.of(raw)
            centred = drawn - drawn.mean(axis=1, keepdims=True)
            gaps = (signs[day] * centred[:, order[day]]).cumsum(axis=1)
            if supremum:
                return (weights[day] * np.abs(gaps)).max(axis=1)
            return (weights[day] * gaps**2).sum(axis=1)

        return derived(draws, law.raw, of_own)
    inputs = {
        "weight": weights.astype(np.float32),
        "sign": steps.signs.astype(np.float32),
        "mean_sign": (steps.signs.cumsum(axis=1) / law.number).astype(np.float32),
        "multiplier": (order // law.returns_each).astype(np.int32),
        **law.inputs,
        "number": law.number,
        "supremum": supremum,
    }
    return draws, Plan("cdf_multiplied", sample.layout.length, inputs, scratch_vectors=law.room)


def _bridge_plan(steps: Steps, scale: FloatArray, supremum: bool) -> Plan:
    """Plan independent normal multipliers, whose centred running sum is a bridge that can be drawn in sorted order."""
    # With k steps to go, the centred sum is k times a random walk whose step has the variance 1 / (k (k + 1)).
    remaining = np.arange(steps.weights.shape[1] - 1.0, 0, -1)
    step_size = (remaining * (remaining + 1)) ** -0.5
    factor = scale * remaining
    weight = steps.weights[:, :-1] * (factor if supremum else factor**2)
    inputs = {**shared_rows(np.float32, step_size=step_size), "weight": weight.astype(np.float32), "supremum": supremum}
    return Plan("cdf_bridge", len(remaining), inputs)
