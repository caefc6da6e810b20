"""What an asset's past says of the noise in its prices, and which estimator of the variance that calls for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hfboot._days.batch import Batch
from hfboot._realized.kernel import kernel_sums
from hfboot._realized.noise import bounce, lags_for_lasting_noise, usual_bias, zeros_harm_variance

# If zeros harm more of the days than this, all take the kernel, so that a column of results has one meaning.
_MANY_DAYS = 0.25


class Noise(NamedTuple):
    bias: float = 0.0  # of a usual day's realized variance, in its standard errors; zero if harmless or unsure
    harmed_share: float = 0.0  # of the days, by their zero returns
    bandwidth: int = 0  # the fewest lags that a kernel must span, if the returns are correlated over several

    @property
    def needs_kernel(self) -> bool:
        return bool(self.bias) or self.harmed_share > _MANY_DAYS

    def options(self) -> dict[str, Any]:
        """Return the options of `VarianceInterval` that suit the asset."""
        if not self.needs_kernel:
            return {}
        return {"estimator": "kernel", "bandwidth": self.bandwidth} if self.bandwidth else {"estimator": "kernel"}


def fit_noise(batches: Sequence[Batch], n: int) -> Noise:
    """Take one asset's usable days, whose usual length is n."""
    signs = np.concatenate([bounce(days, days)[:, 0] for days in batches])
    is_harmed = np.concatenate([zeros_harm_variance(days) for days in batches])
    noise = Noise(usual_bias(signs[np.isfinite(signs)]), float(is_harmed.mean()))
    if not noise.needs_kernel:
        return noise
    sums = [kernel_sums(days, days, least_lags=1, with_jumps=False, find_jumps=False) for days in batches]
    left_out = np.concatenate([each.left_out[:, 0] for each in sums])
    lasts = usual_bias(left_out[np.isfinite(left_out)])
    return noise._replace(bandwidth=lags_for_lasting_noise(n) if lasts else 0)
