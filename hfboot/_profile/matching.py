"""Which profile each asset of some days has, and whether it fits them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._days.assets import ByAsset, about, some_of
from hfboot._days.batch import DayProfiles
from hfboot._days.container import Days
from hfboot._days.periodicity import spoken_step
from hfboot._profile.profile import Profile, Profiles, parts_of


def profiles_for(profile: Profiles, symbols: Sequence[Any]) -> list[Profile]:
    if isinstance(profile, Profile):
        return [profile] * len(symbols)
    missing = [symbol for symbol in symbols if symbol not in profile]
    if missing == [None]:
        raise InputError("These returns have no symbol, and there is a profile for each. Pass profile[symbol].")
    if missing:
        raise InputError(
            f"There is no profile for {some_of(missing)}. Fit it on a panel that holds every symbol: one with few "
            "days there, or none, gets the market's."
        )
    return [profile[symbol] for symbol in symbols]


def profiles_of(profile: Profiles, days: Days) -> list[Profile]:
    """Return the profile of each of the days' assets, after checking that it was fitted on their grid."""
    profiles = profiles_for(profile, days.symbols)
    if days.clock is not None:
        fitted = np.array([parts_of(each).step for each in profiles])
        asset = np.flatnonzero((fitted > 0) & (days.steps > 0) & (fitted != days.steps))[:1]
        if len(asset):
            steps = [spoken_step(each[asset[0]]) for each in (fitted, days.steps)]
            message = f"The profile has a return every {steps[0]}, and these days every {steps[1]}. Fit it anew."
            raise InputError(about(days.assets, asset, message))
    return profiles


def day_profiles(profile: Profiles | None, days: Days) -> DayProfiles | None:
    if profile is None:
        return None
    return DayProfiles(profiles_of(profile, days), ByAsset.of(days.assets, len(days)).owners)


def series_profiles(profile: Profiles | None, series: Mapping[str, Days]) -> list[DayProfiles | None]:
    """Give the first series its profiles, and a market beside it its own if a mapping holds its symbol."""
    first, *others = series.values()
    known = profile if isinstance(profile, Mapping) else {}
    return [day_profiles(profile, first), *(day_profiles(known.get(days.symbol), days) for days in others)]
