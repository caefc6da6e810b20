"""One day's covariance matrix from its assets x returns, by each estimator."""

import math
from dataclasses import dataclass

import numpy as np

from hfboot._base.checks import check_choice, check_flag, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, IntArray
from hfboot.measures import _bipower
from hfboot.measures._noise import KERNELS, bandwidths
from hfboot.measures._two_scales import Scales, paths_of, subsampled

# Each estimator, and the options that it takes.
_OPTIONS = {
    "realized": (),
    "bipower": (),
    "truncated": ("threshold", "threshold_exponent"),
    "positive": (),
    "negative": (),
    "mixed": (),
    "kernel": ("bandwidth", "kernel", "flat_top", "adjust"),
    "preaveraged": ("theta", "adjust"),
    "two-scale": ("slow", "fast", "adjust"),
    "robust-two-scale": ("slow", "fast", "adjust"),
    "subsampled": ("slow",),
}
TWO_SCALES = ("two-scale", "robust-two-scale")
_SMALLEST_WINDOW = 3


@dataclass(frozen=True, kw_only=True)
class Estimator:
    name: str
    threshold: float = 3.0
    threshold_exponent: float = 0.49
    bandwidth: int | None = None
    kernel: str = "parzen"
    flat_top: bool = False
    adjust: bool = False
    theta: float = 0.8
    slow: int | None = None
    fast: int = 1

    def __post_init__(self) -> None:
        check_choice("estimator", self.name, _OPTIONS)
        check_number("threshold", self.threshold, 0)
        check_number("threshold_exponent", self.threshold_exponent, 0, 0.5)
        if self.bandwidth is not None:
            check_integer("bandwidth", self.bandwidth, 0)
        check_choice("kernel", self.kernel, KERNELS)
        check_flag("flat_top", self.flat_top)
        check_flag("adjust", self.adjust)
        check_number("theta", self.theta, 0.01, 10, "[]")
        check_integer("fast", self.fast, 1)
        if self.slow is not None:
            check_integer("slow", self.slow, 1)
        for owner, options in _OPTIONS.items():
            for option in options:
                if option not in _OPTIONS[self.name] and getattr(self, option) != getattr(Estimator, option):
                    raise InputError(f"{option} goes with estimator={owner!r}, and not with {self.name!r}.")
        if self.name in TWO_SCALES and self.slow is not None and self.slow <= self.fast:
            raise InputError(f"slow must be more than fast, and {self.slow} is not more than {self.fast}.")

    @property
    def fewest_returns(self) -> int:
        match self.name:
            case "preaveraged":  # for a window of three, and for the day to hold one
                return math.ceil(max(_SMALLEST_WINDOW / self.theta, self.theta + 1) ** 2)
            case "bipower" | "truncated" | "kernel":
                return max(2, (self.bandwidth or 0) + 1)
            case "two-scale" | "subsampled":  # for one slow return
                return self.slow or max(2, self.fast**2)
            case "robust-two-scale":  # for a median of three slow returns
                return 3 * self.slow if self.slow else (3 * self.fast + 1) ** 2
        return 1

    @property
    def may_be_indefinite(self) -> bool:
        is_sure_kernel = self.kernel in ("parzen", "bartlett") and not (self.flat_top or self.adjust)
        return self.name in ("bipower", "preaveraged", *TWO_SCALES) or not is_sure_kernel

    def write(self, returns: FloatArray, counts: IntArray, out: FloatArray) -> None:
        """Write the matrix of assets that have ``counts`` returns each, and zeros at their other steps."""
        match self.name:
            case "realized":
                _gram(returns, out)
            case "positive":
                _gram(returns.clip(min=0), out)
            case "negative":
                _gram(returns.clip(max=0), out)
            case "mixed":
                half = returns.clip(min=0) @ returns.clip(max=0).T
                np.add(half, half.T, out=out)
            case "truncated":
                bipower = np.pi / 2 * np.abs(returns[:, 1:] * returns[:, :-1]).sum(axis=1)
                limit = self.threshold * np.sqrt(bipower) * counts**-self.threshold_exponent
                _gram(returns * (np.abs(returns) <= limit[:, None]), out)
            case "bipower":
                upper = np.zeros(out.shape)
                _bipower.polarized(np.ascontiguousarray(returns.T), out=upper)
                np.multiply(upper + np.triu(upper, 1).T, np.pi / 8, out=out)
            case "kernel":
                self._kernel(returns, out)
            case "preaveraged":
                self._preaveraged(returns, out)
            case "subsampled":
                out[:] = subsampled(returns, self.scales(returns.shape[1]).slow)
            case "two-scale":
                out[:] = self.scales(returns.shape[1]).matrix(paths_of(returns))
            case "robust-two-scale":
                paths = paths_of(returns)
                clock = np.arange(paths.shape[1])
                scales = self.scales(returns.shape[1])
                out[:] = scales.robust_matrix(paths, clock, [scales.calm(path, clock) for path in paths])

    def scales(self, n: int) -> Scales:
        """Return the two scales of a day with n returns."""
        return Scales(self.slow or math.ceil(self.fast * math.sqrt(n)), self.fast, self.adjust)

    def _kernel(self, returns: FloatArray, out: FloatArray) -> None:
        from scipy.ndimage import correlate1d

        n = returns.shape[1]
        lags = self.bandwidth
        if lags is None:
            own = bandwidths(returns)
            known = own[np.isfinite(own)]  # an asset that never moved has none
            lags = math.ceil(known.mean()) if len(known) else 0
        lag = np.arange(1, lags + 1)
        weights = KERNELS[self.kernel]((lag - 1) / lags if self.flat_top else lag / (lags + 1))
        weights = weights * (n / (n - lag) if self.adjust else 1)
        # All lags are summed first, so that one matrix product does for them.
        both_sides = correlate1d(returns, np.concatenate([weights[::-1], [1], weights]), mode="constant")
        half = returns @ both_sides.T / 2
        np.add(half, half.T, out=out)

    def _preaveraged(self, returns: FloatArray, out: FloatArray) -> None:
        n = returns.shape[1]
        window = math.floor(self.theta * math.sqrt(n + 1))
        weights = np.minimum(np.arange(window + 1), np.arange(window, -1, -1)) / window
        averaged = np.array([np.correlate(row, weights[1:-1]) for row in returns])
        noise_share = np.sum(np.diff(weights) ** 2) / (2 * np.sum(weights**2))
        _gram(averaged, out)
        out *= n / averaged.shape[1] / np.sum(weights**2)
        out -= noise_share * (returns @ returns.T)
        if self.adjust:
            out /= 1 - noise_share


def _gram(returns: FloatArray, out: FloatArray) -> None:
    # NumPy sees that this is a matrix times its own transpose, and has BLAS compute one triangle.
    np.matmul(returns, returns.T, out=out)
