"""What trading cost on each day, from trades that have their quotes."""

import datetime
import math
from numbers import Integral
from typing import Any, Literal, NamedTuple

import numpy as np

from hfboot._base.checks import check_choice, check_flag, check_integer, check_number
from hfboot._base.errors import warn
from hfboot._base.memory import check_memory
from hfboot._base.optional import pd
from hfboot._base.time_options import as_nanoseconds
from hfboot._base.types import FloatArray, IntArray, Seed
from hfboot._base.warning_kinds import TickWarning
from hfboot._engine.seeds import as_seed
from hfboot.measures._block_means import BLOCKS_A_STRETCH, BlockMeans
from hfboot.measures._matched import Day, days_of

_USUAL_BLOCKS = 16  # at least, where the trades allow
_FEWEST_STRETCHES = 2
_MOST_STRETCHES = 32
_TRADES_A_STRETCH = 5 * BLOCKS_A_STRETCH
_HORIZONS_A_STRETCH = 4 * BLOCKS_A_STRETCH  # trades within a horizon of each other share their later move


class _Term(NamedTuple):
    values: FloatArray  # NaN for a trade that has none
    weights: FloatArray
    most_stretches: int = _MOST_STRETCHES
    bounds: tuple[float, float] = (-np.inf, np.inf)


def liquidity(
    matched: Any,
    horizon: str | datetime.timedelta | int = "5min",
    *,
    weights: Literal["trades", "volume"] = "trades",
    relative: bool = False,
    confidence_level: float = 0.95,
    n_resamples: int = 999,
    rng: Seed = None,
) -> "pd.DataFrame":
    """Measure each day's spreads, price impact, depth and order imbalance, with block-bootstrap intervals.

    With a trade's price p, direction d and mid-quote m, and the mid-quote m' a horizon later, these are the means over
    the day's trades of:

    - ``quoted_spread``, the ask less the bid;
    - ``effective_spread``, 2 d (p - m);
    - ``realized_spread``, 2 d (p - m');
    - ``price_impact``, d (m' - m), which is half the difference of those two;
    - ``depth``, the mean of the bid's size and the ask's;
    - ``order_imbalance``, d, always by volume if there are sizes.

    Parameters
    ----------
    matched : frame
        From `match_quotes`.
    horizon : str, timedelta or int
        The later mid-quote is that of the first trade so much later, or for a number so many trades later.
    weights : {"trades", "volume"}
        Whether each trade counts alike, or by its size.
    relative : bool
        Give the spreads and the impact as shares of the mid-quote, and not in the units of the price.
    confidence_level, n_resamples, rng
        Of the intervals.

    Returns
    -------
    pandas.DataFrame
        A row a day, indexed by the date, or by the symbol and the date. ``n`` counts the trades that have a quote, and
        ``n_unquoted`` the others. Each measure has its interval in columns that end with ``_low`` and ``_high``.
        There is no ``depth`` without the quotes' sizes. The ``attrs`` hold the ``"seed"``.

    References
    ----------
    Lee and Ready (1991).
    Huang and Stoll (1996).

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 09:30", "2024-07-03 16:00", freq="10s")
    >>> trades = pd.DataFrame({"price": np.resize([10.0, 10.5], len(times)), "size": 100}, times)
    >>> matched = hf.match_quotes(trades, pd.DataFrame({"bid": 10.0, "ask": 10.5}, times[:1]))
    >>> hf.measures.liquidity(matched, rng=1).loc["2024-07-03", ["effective_spread", "price_impact"]].tolist()
    [0.5, 0.0]
    """
    is_in_trades = isinstance(horizon, Integral)
    if is_in_trades:
        check_integer("horizon", horizon, 1)
    length = int(horizon) if isinstance(horizon, Integral) else as_nanoseconds("horizon", horizon)
    check_choice("weights", weights, ("trades", "volume"))
    check_flag("relative", relative)
    check_number("confidence_level", confidence_level, 0, 1)
    check_integer("n_resamples", n_resamples, math.ceil(1 / (1 - confidence_level) - 1e-9) - 1)
    check_memory(32 * BLOCKS_A_STRETCH * _MOST_STRETCHES * n_resamples, "Use fewer resamples.")
    seed = as_seed(rng)
    means = BlockMeans(confidence_level, n_resamples, seed)

    index, days = days_of(matched, needs_sizes=weights == "volume")
    rows = []
    for day in days:
        quoted = day.quoted()
        clock = np.arange(len(quoted.stamps)) if is_in_trades else quoted.stamps
        row: dict[str, float] = {"n": len(quoted.stamps), "n_unquoted": len(day.stamps) - len(quoted.stamps)}
        for name, term in _terms(quoted, clock, length, by_volume=weights == "volume", relative=relative).items():
            row[name], row[f"{name}_low"], row[f"{name}_high"] = _mean_with_interval(term, means)
        rows.append(row)
    found = pd.DataFrame(rows, index)
    found.attrs["seed"] = seed
    _warn_of_gaps(found)
    return found


def _terms(day: Day, clock: IntArray, horizon: int, *, by_volume: bool, relative: bool) -> dict[str, _Term]:
    mid = (day.bid + day.ask) / 2
    later = np.append(mid, np.nan)[clock.searchsorted(clock + horizon)]
    unit = mid if relative else 1.0
    alike = np.ones(len(mid))
    sizes = alike if day.size is None else day.size
    weights = sizes if by_volume else alike
    long_stretches = min(int(np.ptp(clock)) // (_HORIZONS_A_STRETCH * horizon), _MOST_STRETCHES) if len(clock) else 0
    terms = {
        "quoted_spread": _Term((day.ask - day.bid) / unit, weights, bounds=(0, np.inf)),
        "effective_spread": _Term(2 * day.direction * (day.price - mid) / unit, weights),
        "realized_spread": _Term(2 * day.direction * (day.price - later) / unit, weights, long_stretches),
        "price_impact": _Term(day.direction * (later - mid) / unit, weights, long_stretches),
    }
    if day.bid_size is not None and day.ask_size is not None:
        terms["depth"] = _Term((day.bid_size + day.ask_size) / 2, weights, bounds=(0, np.inf))
    return terms | {"order_imbalance": _Term(day.direction, sizes, bounds=(-1, 1))}


def _mean_with_interval(term: _Term, means: BlockMeans) -> tuple[float, float, float]:
    is_known = np.isfinite(term.values) & (term.weights > 0)
    values = term.values[is_known]
    weights = term.weights[is_known]
    if not len(values):
        return np.nan, np.nan, np.nan
    mean = float(np.sum(weights * values) / weights.sum())
    blocks = max(math.sqrt(len(values)) / 2, _USUAL_BLOCKS)
    stretches = min(round(blocks / BLOCKS_A_STRETCH), len(values) // _TRADES_A_STRETCH, term.most_stretches)
    if stretches < _FEWEST_STRETCHES:
        return mean, np.nan, np.nan
    margin = means.margin(values - mean, weights, stretches)
    least, most = term.bounds
    return mean, max(mean - margin, min(least, mean)), min(mean + margin, most)


def _warn_of_gaps(found: "pd.DataFrame") -> None:
    def tell(days: Any, what: str) -> None:
        if days.any():
            first = found.index[days][:1].to_frame().astype(str).iloc[0]
            warn(f"{days.sum():,} of {len(found):,} days, first {' '.join(first)}, {what}", TickWarning)

    is_unquoted = found["n"] == 0
    tell(is_unquoted, "have no trade with a quote, and got NaN. Pass quotes of the same symbols and days.")
    tell(
        found.isna().any(axis=1) & ~is_unquoted,
        "are too short for some measure or interval, which is NaN. An interval needs "
        f"{_FEWEST_STRETCHES * _TRADES_A_STRETCH} trades, and those of the realized spread and the impact need trades "
        f"over {_FEWEST_STRETCHES * _HORIZONS_A_STRETCH} horizons. For those two, choose a shorter horizon.",
    )
