"""All of a market's rows in flat arrays, for work on every asset at once."""

from typing import Any, NamedTuple

from hfboot._base.types import FloatArray, IntArray


class Market(NamedTuple):
    """Asset ``i`` has the rows from ``offsets[i]`` to ``offsets[i + 1]``, in time order, with any repeats and gaps."""

    symbols: list[str]
    offsets: IntArray
    stamps: IntArray  # in UTC if there is a zone, and otherwise as they were written
    zone: Any
    columns: dict[str, FloatArray]  # the price, and any of open, high, low and volume
    name: str  # of the price's column
    detected: str
