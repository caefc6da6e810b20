"""A chunk of equally long days, screened and scaled, as the procedures see it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.observed import observe
from hfboot._base.types import FloatArray, IntArray

_KEY_WORD = np.dtype("<u4")


class KeptTicks:
    """Where a batch's days keep their ticks, so that a day's tick is fitted once for all procedures."""

    def __init__(self, ticks: FloatArray, rows: IntArray) -> None:
        self._ticks = ticks
        self._rows = rows

    def __getitem__(self, rows: NDArray[Any]) -> "KeptTicks":
        return KeptTicks(self._ticks, self._rows[rows])

    def __reduce__(self) -> tuple[Any, ...]:
        return _own_ticks, (self.read(),)  # another process needs no other day's

    def read(self) -> FloatArray:
        """Return a copy, with NaN for the days that have not been fitted."""
        return self._ticks[self._rows]

    def write(self, ticks: FloatArray) -> None:
        self._ticks[self._rows] = ticks


def _own_ticks(ticks: FloatArray) -> KeptTicks:
    return KeptTicks(ticks.copy(), np.arange(len(ticks)))


class DayProfiles:
    """The `Profile` of each of some days, which come one asset after another."""

    def __init__(self, of_assets: Sequence[Any], owners: IntArray) -> None:
        self.of_assets = of_assets
        self._owners = owners

    def __getitem__(self, rows: Any) -> "DayProfiles":
        owners = self._owners[rows]
        if len(self.of_assets) == 1 or not len(owners):
            return DayProfiles(self.of_assets, owners)
        first = owners.min()
        return DayProfiles(self.of_assets[first : owners.max() + 1], owners - first)

    def each(self, read: Callable[[Any], Any]) -> NDArray[Any]:
        """Return what ``read`` gives for each day's profile. It is called once for each asset."""
        return np.array([read(profile) for profile in self.of_assets])[self._owners]


class Batch(NamedTuple):
    """A chunk of equally long days, of any assets, each divided by ``scale``, its largest absolute return."""

    returns: FloatArray
    scale: FloatArray
    zero_share: FloatArray
    periodicity: FloatArray | None = None
    ticks: KeptTicks | None = None
    profiles: DayProfiles | None = None
    # Each step's extremes over the price at its start, as logs in the units of `returns`. NaN where an asset has none.
    highs: FloatArray | None = None
    lows: FloatArray | None = None
    # When each return starts and ends. NaT where an asset has no clock.
    starts: NDArray[np.datetime64] | None = None
    ends: NDArray[np.datetime64] | None = None

    @property
    def adjusted(self) -> FloatArray:
        return self.returns if self.periodicity is None else self.returns / self.periodicity

    @property
    def n(self) -> int:
        return int(self.returns.shape[1])

    def in_units(self) -> FloatArray:
        return self.returns * self.scale[:, None]

    def take(self, rows: NDArray[Any]) -> "Batch":
        return Batch._make(None if field is None else field[rows] for field in self)


class Extras(NamedTuple):
    """What some days carry into their `Batch`, beside their returns. The extremes are not yet scaled."""

    periodicity: FloatArray | None = None
    ticks: KeptTicks | None = None
    profiles: DayProfiles | None = None
    highs: FloatArray | None = None
    lows: FloatArray | None = None
    starts: NDArray[np.datetime64] | None = None
    ends: NDArray[np.datetime64] | None = None

    def onto(self, days: Batch) -> Batch:
        joined = Batch(days.returns, days.scale, days.zero_share, *self)
        if self.highs is None or self.lows is None:
            return joined
        with np.errstate(all="ignore"):  # an unusable day has no scale
            return joined._replace(highs=self.highs / days.scale[:, None], lows=self.lows / days.scale[:, None])


class Screened(NamedTuple):
    assets: list[Batch]
    keys: NDArray[np.uint32]
    status: NDArray[np.int8]


def screen_days(assets: Sequence[NDArray[Any]], fewest: int, key: bytes) -> Screened:
    """Normalise each asset's matrix, and key each day on the signs of all of them. The first fault is its status."""
    count = len(assets[0])
    keys = np.frombuffer(bytearray(key * count), np.int64)
    status = np.zeros(count, np.int8)
    batches = []
    for returns in assets:
        batch = Batch(np.empty(returns.shape), np.empty(count), np.empty(count))
        observe(
            "screen", count, returns.shape[1], returns=np.asarray(returns, np.float64), fewest=fewest, keys=keys,
            normalised=batch.returns, scale=batch.scale, zero_share=batch.zero_share, status=status,
        )  # fmt: skip
        batches.append(batch)
    return Screened(batches, keys.view(_KEY_WORD).reshape(count, 4), status)
