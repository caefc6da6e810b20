"""Which profile each asset of some days has, and whether it fits them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError
from hfboot._days.assets import ByAsset, about, some_of
from hfboot._days.batch import DayProfiles, Extras
from hfboot._days.container import Days, Rows
from hfboot._days.periodicity import factors_where_known, spoken_step
from hfboot._profile.profile import Profile, Profiles, parts_of

_MANY_DAYS = 5


class Learnt(NamedTuple):
    """What the days of one series were given from other days."""

    factors: Days | None = None
    profiles: DayProfiles | None = None

    def extras(self, days: Days, rows: Rows) -> Extras:
        return Extras(
            periodicity=None if self.factors is None else np.ascontiguousarray(self.factors.matrix(rows)),
            ticks=days.kept_ticks(rows),
            profiles=None if self.profiles is None else self.profiles[rows],
        )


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
    if days.is_array and len(days) >= _MANY_DAYS * len(profiles):
        _check_width(profiles, days)
    return profiles


def _check_width(profiles: Sequence[Profile], days: Days) -> None:
    """Refuse a coarser grid that has no times to show it. A few short days may be mornings, but many are not."""
    assert days.width is not None
    asset = np.flatnonzero([2 * days.width <= each.n for each in profiles])[:1]
    if len(asset):
        message = (
            f"The profile was fitted on days of {profiles[asset[0]].n:,} returns, and these have {days.width:,}. "
            "Fit it anew on such days."
        )
        raise InputError(about(days.assets, asset, message))


def day_profiles(profile: Profiles | None, days: Days) -> DayProfiles | None:
    if profile is None:
        return None
    return DayProfiles(profiles_of(profile, days), ByAsset.of(days.assets, len(days)).owners)


def profile_factors(profiles: Sequence[Profile], days: Days) -> Days | None:
    return factors_where_known([each.periodicity for each in profiles], days)


def learnt_from(profile: Profiles | None, series: Mapping[str, Days], *, with_factors: bool) -> list[Learnt]:
    """Give the first series its profiles, and a market beside it its own if a mapping holds its symbol."""

    def learnt(own: Profiles | None, days: Days) -> Learnt:
        profiles = day_profiles(own, days)
        if profiles is None or not with_factors:
            return Learnt(None, profiles)
        return Learnt(profile_factors(profiles.of_assets, days), profiles)

    first, *others = series.values()
    known = profile if isinstance(profile, Mapping) else {}
    return [learnt(profile, first), *(learnt(known.get(days.symbol), days) for days in others)]
