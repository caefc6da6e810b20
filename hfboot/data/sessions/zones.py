"""The clock on which an asset's day keeps its place. In UTC, an exchange's open moves with its daylight saving."""

import zoneinfo

import numpy as np

from hfboot._base.durations import DAY, MINUTE
from hfboot._base.types import IntArray
from hfboot.data.sessions.activity import MINUTES_A_DAY, Activity, Periods
from hfboot.data.zones import leads_of

# A zone for each rule of daylight saving under which a large exchange trades. The first wins a tie.
_SEASONAL_ZONES = ("America/New_York", "Europe/London", "Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem")
_SHARPER = 1.002
_TIE = 1e-9  # scores as close as this differ only by rounding


def seasonal_zone(activity: Activity) -> str | None:
    """Return the zone on whose clock these stamps in UTC crowd into the fewest minutes, if any beats UTC itself."""
    minutes = Periods(activity.stamps, activity.dates, origin=0, cuts=np.arange(0, DAY, MINUTE))
    leads = np.array([leads_of(activity.dates.days, zoneinfo.ZoneInfo(zone)) for zone in _SEASONAL_ZONES])
    leads = leads // MINUTE % MINUTES_A_DAY
    # Within a season no zone changes its lead, so one profile of the day serves them all.
    codes = np.ravel_multi_index(tuple(leads), (MINUTES_A_DAY,) * len(leads))
    _, examples, seasons = np.unique(codes, return_index=True, return_inverse=True)
    two_days = np.tile(minutes.sums(activity.weight, seasons), 2)

    def sharpness(ahead: IntArray) -> float:
        profile = np.zeros(MINUTES_A_DAY)
        for own, lead in zip(two_days, ahead.tolist(), strict=True):
            profile += own[MINUTES_A_DAY - lead :][:MINUTES_A_DAY]
        return float((profile**2).sum())

    scores = np.array([sharpness(own[examples]) for own in leads])
    if scores.max() <= _SHARPER * sharpness(np.zeros_like(examples)):
        return None
    return _SEASONAL_ZONES[np.argmax(scores >= (1 - _TIE) * scores.max())]
