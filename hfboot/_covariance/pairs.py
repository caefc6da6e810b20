from dataclasses import dataclass
from typing import Any

from hfboot._base.public import public
from hfboot._base.types import Seed
from hfboot._days.intraday import Returns
from hfboot._engine.resample import resample_assets, with_replacement


@public
@dataclass(frozen=True, kw_only=True)
class PairsBootstrap:
    """Pairs of simultaneous returns, drawn with replacement (Dovonon, Goncalves and Meddahi 2013).

    With it, `BetaInterval` is about another quantity: the slope of one regression over the whole day.

    References
    ----------
    Dovonon, Goncalves and Meddahi (2013).

    Examples
    --------
    >>> days = hf.simulate.bivariate(1, 78, rng=1)
    >>> y, x = hf.PairsBootstrap().resample(days.y[0], days.x[0], n_resamples=199, rng=1)
    >>> y.shape
    (199, 78)
    """

    def resample(self, y: Returns, x: Returns, *, n_resamples: int = 999, rng: Seed = None) -> tuple[Any, ...]:
        """Draw days of both assets.

        Returns
        -------
        tuple
            The days of ``y`` and of ``x``, each shaped as those of `LocalGaussianBootstrap.resample`.
        """
        given = {"y": y, "x": x}
        return resample_assets(with_replacement, given, stream="beta", n_resamples=n_resamples, rng=rng, fewest=2)
