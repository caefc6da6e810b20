from hfboot._base.types import PerDay
from hfboot._days.intraday import Returns
from hfboot._days.panel import as_market
from hfboot._engine.candles import range_variances, require_profile
from hfboot._engine.estimators import Jumps
from hfboot._profile.profile import Profiles


def range_variance(
    returns: Returns, *, profile: Profiles | None = None, jumps: Jumps = "include", workers: int = 1
) -> PerDay:
    """Return the variance from each bar's high, low and close, which has about half of realized variance's error.

    It is the sum of Garman and Klass's estimate over the bars, with bad wicks mended, times a factor from the asset's
    past. Where a day has no highs and lows, or they are not trusted, realized variance stands in and a `CandleWarning`
    says why.

    Parameters
    ----------
    returns : IntradayReturns or Panel
        From `load_days` or `load_panel`, which keep the bars' highs and lows.
    profile : Profile or mapping
        Required. From `Profile.fit`, on bars of the same length.
    jumps : {"include", "exclude"}
        Whether a bar that holds a jump counts for its squared return, or for its neighbours' variance.
    workers : int

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Garman and Klass (1980), for one bar. The mending and the factor are ours.

    Examples
    --------
    >>> trades = hf.simulate.heston(100, 78 * 100, rng=1)
    >>> days = hf.simulate.candles(trades.returns, 78)
    >>> variance = hf.measures.range_variance(days[60:], profile=hf.Profile.fit(days[:60]))
    >>> bool(np.std(variance / trades.integrated_variance[60:]) < 0.1)
    True
    """
    require_profile(profile, "range_variance")
    assert profile is not None
    found: PerDay = range_variances(as_market(returns), profile, jumps=jumps, workers=workers)
    return found
