"""What the report learns from all of an asset's days, before it asks about each."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hfboot._base.errors import InputError
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.intraday import IntradayReturns
from hfboot._days.periodicity import Periodicity
from hfboot._profile.profile import Profile
from hfboot.measures import noise_variance
from hfboot.report._estimator import Choice, choose_estimator, step_advice
from hfboot.report._settings import Settings


class Fitted(NamedTuple):
    periodicity: Periodicity | None
    profile: Profile | None  # for the tail of the scan's scores
    estimator: Choice  # of the variance
    pair_estimator: Choice | None  # of the beta and the correlation
    notes: list[str]


def fit(days: IntradayReturns, market: IntradayReturns | None, settings: Settings) -> Fitted:
    periodicity, note = _periodicity(days, settings)
    choice = choose_estimator(settings.estimator, days)
    noise = float(np.nanmedian(noise_variance(days))) if choice.bias else 0
    notes = [note, f"Variance: by {choice.reason}.", step_advice(choice, noise)]
    profile = None
    if settings.asks("tail"):
        profile, note = _profile(days, periodicity)
        notes.append(note)
    of_pair = None
    if market is not None:
        of_pair = choose_estimator(settings.estimator, days, market)
        notes.append(f"Beta and correlation: by {of_pair.reason}.")
    return Fitted(periodicity, profile, choice, of_pair, notes)


def _periodicity(days: IntradayReturns, settings: Settings) -> tuple[Periodicity | None, str]:
    if not settings.periodicity:
        return None, "Intraday periodicity: not allowed for, as asked."
    if len(days) < FEWEST_DAYS:
        return None, f"Intraday periodicity: not allowed for, which takes {FEWEST_DAYS} days."
    try:
        return Periodicity.fit(days), "Intraday periodicity: fitted on these days, and allowed for in the tests."
    except InputError as error:
        return None, f"Intraday periodicity: not allowed for. {error}"


def _profile(days: IntradayReturns, periodicity: Periodicity | None) -> tuple[Profile | None, str]:
    profile = None
    if len(days) >= FEWEST_DAYS:
        with suppress(InputError):  # no day is usable
            profile = Profile.fit(days, periodicity=periodicity or False)
    if profile is None or profile.days < FEWEST_DAYS:
        return None, f"The scan's tail: not learnt, which takes {FEWEST_DAYS} usable days."
    return profile, f"The scan's tail: learnt from these days, as {profile.tail:.2f} where the scan assumes 1."
