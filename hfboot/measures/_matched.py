"""A frame of matched trades, a symbol and a day at a time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.types import FloatArray, IntArray

_NEEDED = ("price", "bid", "ask", "direction")


class Day(NamedTuple):
    stamps: IntArray
    price: FloatArray
    bid: FloatArray
    ask: FloatArray
    direction: FloatArray
    size: FloatArray | None = None
    bid_size: FloatArray | None = None
    ask_size: FloatArray | None = None

    def quoted(self) -> "Day":
        """Keep the trades that have a price, a direction, and a quote that is not crossed."""
        is_quoted = (self.bid > 0) & (self.bid <= self.ask * (1 + 1e-10)) & np.isfinite(self.ask + self.price)
        is_quoted &= (self.price > 0) & (np.abs(self.direction) == 1)
        return self if is_quoted.all() else Day._make(None if own is None else own[is_quoted] for own in self)


def days_of(matched: Any, needs_sizes: bool) -> tuple["pd.Index[Any]", Iterator[Day]]:
    """Return the labels of the days, and the days."""
    frame = _as_frame(matched, (*_NEEDED, "size") if needs_sizes else _NEEDED)
    stamps = frame.index.as_unit("ns").asi8
    dates, all_dates = pd.factorize(frame.index.tz_localize(None).to_numpy().astype("datetime64[D]"), sort=True)
    owners, symbols = pd.factorize(frame["symbol"], use_na_sentinel=False) if "symbol" in frame else (0, None)
    keys = owners * len(all_dates) + dates
    is_in_order = ((keys[1:] > keys[:-1]) | ((keys[1:] == keys[:-1]) & (stamps[1:] >= stamps[:-1]))).all()
    order = None if is_in_order else np.lexsort((stamps, keys))
    keys = keys if order is None else keys[order]
    starts = np.append(0, np.flatnonzero(keys[1:] != keys[:-1]) + 1)

    index = pd.DatetimeIndex(all_dates[keys[starts] % len(all_dates)], name="date")
    if symbols is not None:
        names = pd.Index(np.asarray(symbols)[keys[starts] // len(all_dates)], name="symbol")
        index = pd.MultiIndex.from_arrays([names, index])  # type: ignore[assignment]
    columns = {name: frame[name].to_numpy() for name in Day._fields if name in frame}

    def days() -> Iterator[Day]:
        for start, stop in zip(starts, [*starts[1:], len(keys)], strict=True):
            rows = slice(start, stop) if order is None else order[start:stop]
            yield Day(stamps[rows], **{name: np.asarray(own[rows], np.float64) for name, own in columns.items()})

    return index, days()


def _as_frame(matched: Any, needed: tuple[str, ...]) -> Any:
    frame = matched.to_pandas() if hasattr(matched, "to_pandas") else matched
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"matched must be the frame that match_quotes returns, not a {type(matched).__name__}.")
    if not isinstance(frame.index, pd.DatetimeIndex) and "time" in frame:
        frame = frame.set_index("time")
    lacking = [name for name in needed if name not in frame]
    if lacking:
        raise InputError(f"The trades have no column {lacking[0]!r}. Pass what match_quotes returns, with its sizes.")
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.hasnans or frame.empty:
        raise InputError("matched must have trades, each with its time as the index. Pass what match_quotes returns.")
    return frame
