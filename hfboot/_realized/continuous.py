"""A day's returns less their jumps, where an asset's profile makes the scan's p-values true."""

import math

import numpy as np

from hfboot._days.batch import Batch
from hfboot._realized.scores import scan

# Between these p-values a return goes from being all diffusion to being all jump, evenly in the logarithm.
_NO_JUMP = 0.2
_SURE_JUMP = 0.001


def continuous_part(days: Batch) -> Batch:
    """Draw each likely jump's square towards its local variance.

    Setting it to zero would cost a burst of volatility its largest return, and the interval would then lie too low.
    """
    found = scan(days)
    suspect = found.pvalue < _NO_JUMP
    places = found.day[suspect], found.position[suspect]
    weight = np.log(_NO_JUMP / np.maximum(found.pvalue[suspect], _SURE_JUMP)) / math.log(_NO_JUMP / _SURE_JUMP)
    returns = days.returns.copy()
    returns[places] *= np.sqrt(1 - weight + weight / found.score[suspect] ** 2)
    return days._replace(returns=returns, ticks=None)
