"""The two bootstraps of Hounyo and Varneskov (2018), which reweight the standardized returns."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfboot._batch import Batch
from hfboot._cdf._distance import Distance, Steps
from hfboot._cdf._region import as_grid
from hfboot._cdf._sample import NO_SCALE, Layout, Sample, Standardization
from hfboot._checks import check_choice, check_integer
from hfboot._days import as_days
from hfboot._draws import Draws, Plan
from hfboot._errors import InputError
from hfboot._types import FloatArray, Returns, Seed
from hfboot.bootstraps._resample import resample_days

_KINDS = ("gaussian", "rademacher", "ar", "ma", "block counts")  # in the order of src_c/kernels/cdf_multiplied.h


class _Multipliers(NamedTuple):
    kind: str
    dependence: int
    number: int
    returns_each: int

    @property
    def options(self) -> list[int]:
        return [_KINDS.index(self.kind), self.dependence, self.number]

    @property
    def room(self) -> int:
        return self.number + self.dependence * (self.kind == "ma") + 3


class Multiplied:
    def _multipliers(self, layout: Layout) -> _Multipliers:
        raise NotImplementedError

    def _divisor(self, sample: Sample) -> FloatArray:
        """Return what turns a sum of multiplied indicators into a change in the CDF."""
        raise NotImplementedError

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

        Returns an array of shape (n_resamples, len(grid)) for one day, and (days, n_resamples, len(grid)) for many.
        """
        points = as_grid(grid, np.inf)
        options = Standardization(
            block_size=block_size, used_share=used_share, threshold=threshold, threshold_exponent=threshold_exponent
        )

        def curves(draws: Draws, batch: Batch) -> FloatArray:
            sample = options._sample(batch.returns)
            law, counts = self._multipliers(sample.layout), sample.counts_up_to(points)
            plan = Plan("multipliers", law.number, None, np.array([law.options], float), None, law.room, law.number)
            out = np.empty((len(counts), draws.n_resamples, len(points)))
            for day, (z, count, divisor) in enumerate(zip(sample.z, counts, self._divisor(sample), strict=True)):
                drawn = draws._replace(keys=draws.keys[day : day + 1]).outputs(plan)[0]
                sums = drawn[z.argsort(kind="stable") // law.returns_each].cumsum(axis=0, dtype=np.float64)
                centred = sums[count - 1].T * (count > 0) - np.outer(sums[-1], count / len(z))
                out[day] = count / sample.kept[day] + centred / divisor
            return out * sample.usable[:, None, None]

        return resample_days(
            curves,
            {"returns": as_days(returns)},
            stream="gaussianity",
            n_resamples=n_resamples,
            rng=rng,
            fewest=options._fewest_returns(),
            shape=lambda n: (len(points),),
            ragged=False,
            degenerate=NO_SCALE,
        )

    def _cdf_plan(self, sample: Sample, distance: Distance, steps: Steps) -> Plan:
        law, length = self._multipliers(sample.layout), sample.layout.length
        supremum = distance.name == "ks"
        scale = (np.sqrt(sample.kept) / self._divisor(sample))[:, None]
        if law.kind == "gaussian" and distance.name != "symmetry":
            remaining = np.arange(length - 1.0, 0, -1)
            values = np.empty((len(scale), 2, length - 1), dtype=np.float32)
            values[:, 0] = (remaining * (remaining + 1)) ** -0.5
            values[:, 1] = steps.weights[:, :-1] * (scale * remaining if supremum else (scale * remaining) ** 2)
            return Plan("cdf_bridge", length - 1, values.reshape(len(scale), -1), np.array([[float(supremum)]]))
        values = np.empty((len(scale), 3, length), dtype=np.float32)
        values[:, 0] = steps.weights * (scale if supremum else scale**2)
        values[:, 1] = steps.signs
        values[:, 2] = steps.signs.cumsum(axis=1) / length
        indices = steps.order().astype(np.int32) // law.returns_each
        options = np.array([[supremum, *law.options]], dtype=np.float64)
        return Plan("cdf_multiplied", length, values.reshape(len(scale), -1), options, indices, law.room)


@dataclass(frozen=True, kw_only=True)
class DependentWildBootstrap(Multiplied):
    """Each centred indicator ``1{z_i <= tau} - F(tau)`` times a multiplier (Hounyo and Varneskov 2018, equation 15).

    Parameters
    ----------
    multiplier : {"gaussian", "rademacher", "ar", "ma"}
        Independent normals, independent signs, a normal autoregression with coefficient ``exp(-1 / dependence)``,
        or a normal moving average of ``dependence`` terms. All have variance one.
    dependence : int, optional
        For "ar" and "ma"; by default a third of the returns used in a block.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 390, rng=1).returns[0]
    >>> hf.DependentWildBootstrap(multiplier="ar").resample(day, [-1, 0, 1], rng=1).shape
    (999, 3)
    """

    multiplier: Literal["gaussian", "rademacher", "ar", "ma"] = "gaussian"
    dependence: int | None = None

    def __post_init__(self) -> None:
        check_choice("multiplier", self.multiplier, _KINDS[:-1])
        if self.dependence is not None:
            check_integer("dependence", self.dependence, 1)
            if self.multiplier not in ("ar", "ma"):
                raise InputError("dependence must be None with independent multipliers. Use multiplier='ar' or 'ma'.")

    def _multipliers(self, layout: Layout) -> _Multipliers:
        dependence = min(self.dependence or max(1, round(layout.used / 3)), layout.length)
        return _Multipliers(self.multiplier, dependence, layout.length, 1)

    def _divisor(self, sample: Sample) -> FloatArray:
        return np.full(len(sample.z), float(sample.layout.length))


@dataclass(frozen=True, kw_only=True)
class LocalBlockBootstrap(Multiplied):
    """Whole blocks of standardized returns, drawn with replacement (Hounyo and Varneskov 2018, equation 18).

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 390, rng=1).returns[0]
    >>> hf.LocalBlockBootstrap().resample(day, [-1, 0, 1], rng=1).shape
    (999, 3)
    """

    def _multipliers(self, layout: Layout) -> _Multipliers:
        return _Multipliers("block counts", 1, layout.blocks, layout.used)

    def _divisor(self, sample: Sample) -> FloatArray:
        return sample.kept
