"""The noise's autocovariances by ReMeDI, and the choice of its window: Li and Linton (2022)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hfboot._base.types import FloatArray, IntArray
from hfboot._realized import _remedi

# The paper's search, with the defaults of R's knChooseReMeDI.
_TRIED = np.arange(1, 15)
_SETTLED_RUN = 4  # of windows in a row, whose gaps must all be small
_TOLERANCE = 0.05  # of the largest squared gap among the first few windows
_FIRST_FEW = 5
_SIGNS = np.array([1, -1, -1, 1])
FEWEST_TO_CHOOSE = 3 * int(_TRIED[-1]) + len(_SIGNS) - 1
# Noise that is still correlated k steps on, at this level of confidence, gets a window of so many times k.
_CONFIDENCE = 0.99
_WINDOWS_A_MEMORY = 6


class Autocovariances(NamedTuple):
    """Days x entries."""

    estimate: FloatArray
    standard_error: FloatArray
    blocks: IntArray  # whose scatter gave that error

    def margin(self, level: float) -> FloatArray:
        """Return the half width of Student's interval."""
        from scipy.special import stdtrit

        quantiles = stdtrit(np.arange(self.blocks.max()), (1 + level) / 2)
        return np.asarray(quantiles[self.blocks - 1] * self.standard_error)


def autocovariances(returns: FloatArray, lags: IntArray, windows: IntArray, *, with_errors: bool) -> Autocovariances:
    """Return an entry for each lag and its window. Both are broadcast to days x entries."""
    shape = (len(returns), len(lags))
    of_errors = shape if with_errors else (0, 0)
    found = Autocovariances(np.empty(shape), np.empty(of_errors), np.empty(of_errors, np.int64))
    _remedi.autocovariances(
        returns,
        lags=np.broadcast_to(lags.astype(np.int64), shape),
        windows=np.broadcast_to(windows.astype(np.int64), shape),
        with_errors=with_errors,
        **found._asdict(),
    )
    return found


def chosen_windows(returns: FloatArray) -> IntArray:
    return np.asarray(np.maximum(_papers_windows(returns), _WINDOWS_A_MEMORY * _memories(returns)))


def _papers_windows(returns: FloatArray) -> IntArray:
    """Return the first window from which the estimates agree with what a window of one gives.

    With that window, lag zero has the mean g0 - g1 - g2 + g3 in the true autocovariances g, whatever their memory.
    """
    lags = np.tile(np.arange(len(_SIGNS)), len(_TRIED))
    found = autocovariances(returns, lags, _TRIED.repeat(len(_SIGNS)), with_errors=False)
    estimates = found.estimate.reshape(len(returns), len(_TRIED), len(_SIGNS))
    gaps = ((estimates * _SIGNS).sum(axis=2) - estimates[:, :1, 0]) ** 2
    small = _TOLERANCE * gaps[:, :_FIRST_FEW].max(axis=1, keepdims=True)
    is_settled = sliding_window_view(gaps, _SETTLED_RUN, axis=1).max(axis=2) < small
    nearest = 1 + gaps[:, 1:_FIRST_FEW].argmin(axis=1)
    return np.asarray(_TRIED[np.where(is_settled.any(axis=1), is_settled.argmax(axis=1), nearest)])


def _memories(returns: FloatArray) -> IntArray:
    """Return the longest of 1, 2, 4, ... steps over which the noise is surely correlated, or zero."""
    longest = math.isqrt(returns.shape[1] + 1) // 4
    steps = 2 ** np.arange(longest.bit_length())
    found = autocovariances(returns, steps, steps, with_errors=True)
    is_correlated = np.abs(found.estimate) > found.margin(_CONFIDENCE)
    return np.asarray((steps * is_correlated).max(axis=1))
