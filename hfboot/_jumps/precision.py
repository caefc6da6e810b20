"""A learnt tail raises a bootstrap's smallest p-value, and may put it beyond the usual level."""

import numpy as np

from hfboot._base.types import Columns
from hfboot._base.warning_kinds import PrecisionWarning
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._realized.tail import under_tail

_USUAL_LEVEL = 0.05


def smallest_pvalues(days: Batch, n_resamples: int) -> Columns:
    """Return the column that `warn_of_few_resamples` looks at, if there is a bootstrap and a tail."""
    if days.profiles is None or not n_resamples:
        return {}
    smallest = np.full(len(days.scale), 1 / (1 + n_resamples))
    return {"smallest": under_tail(smallest, days.n, days.profiles.each(lambda profile: profile.tail))}


def warn_of_few_resamples(columns: Columns, by_asset: ByAsset) -> None:
    if "smallest" in columns:
        message = (
            "Under the profile's tail, so few resamples cannot give a p-value of 5%. Raise n_resamples, or use "
            "JumpScan with its default method, which draws none."
        )
        by_asset.warn(by_asset.counts(columns["smallest"] > _USUAL_LEVEL) > 0, PrecisionWarning, lambda _: message)
