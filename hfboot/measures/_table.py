from typing import Any

import numpy as np

from hfboot._base.errors import collecting_warnings, warn
from hfboot._base.optional import pd
from hfboot._days.intraday import Returns
from hfboot._days.panel import Panel
from hfboot._realized.sums import USUAL_SUMS, usual_sums
from hfboot.measures._noise import KERNEL_ROWS, noise_variance, realized_kernel
from hfboot.measures._power import bipower_variation, realized_quarticity, realized_variance
from hfboot.measures._robust import med_rv
from hfboot.measures._shape import downside_semivariance, realized_kurtosis, realized_skewness, upside_semivariance
from hfboot.measures._summing import summed

_USUAL = (
    realized_variance,
    bipower_variation,
    med_rv,
    realized_kernel,
    downside_semivariance,
    upside_semivariance,
    realized_quarticity,
    realized_skewness,
    realized_kurtosis,
    noise_variance,
)
_COST = 64  # which gives chunks that are long enough to share among threads


def table(returns: Returns | Panel, *, workers: int = 1) -> "pd.DataFrame":
    """Compute the usual measures, with their default options, and keep each day's date.

    Returns
    -------
    pandas.DataFrame
        A row a day, with ``n`` and a column named for each measure. The index is the date where it is known, and for a
        panel the symbol and the date.

    Examples
    --------
    >>> days = hf.IntradayReturns(hf.simulate.heston(2, 78, rng=1).returns, ["2024-07-01", "2024-07-02"])
    >>> hf.measures.table(days)["n"].loc["2024-07-02"].item()
    78
    """
    found: Any = summed(returns, USUAL_SUMS + KERNEL_ROWS, usual_sums, workers, _COST)
    days = found.days
    with collecting_warnings() as problems:
        columns = {measure.__name__: np.atleast_1d(measure(found)) for measure in _USUAL}
    if problems:  # the other measures would say the same
        warn(str(problems[0]), type(problems[0]))
    index: pd.Index
    if days.assets is not None:
        columns = {name: days.assets.gather(values) for name, values in columns.items()}
        index = days.assets.labels()
    elif days.dates is not None:
        index = pd.DatetimeIndex(days.dates, name="date")
    else:
        index = pd.RangeIndex(len(days), name="day")
    return pd.DataFrame({"n": days.lengths(), **columns}, index, copy=False)
