"""What the report learns from all of an asset's days, before it asks about each."""

from contextlib import suppress
from typing import NamedTuple

from hfboot._base.errors import InputError
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.intraday import IntradayReturns, days_in
from hfboot._days.periodicity import Periodicity
from hfboot._profile.profile import Profile, profile_for_the_scan
from hfboot.report._estimator import Choice, StepAdvice, choose_estimator, recommend_step
from hfboot.report._settings import Settings
from hfboot.report._source import Asset


class Fitted(NamedTuple):
    periodicity: Periodicity | None
    profile: Profile | None  # which serves only the scan
    estimator: Choice  # of the variance
    pair_estimator: Choice | None  # of the beta and the correlation
    step: StepAdvice
    notes: list[str]


def fit(asset: Asset, market: Asset | None, settings: Settings) -> Fitted:
    days = asset.days
    periodicity, of_periodicity = _periodicity(days, settings)
    profile, of_tail = _profile(days, periodicity) if settings.asks("tail") else (None, "")
    noise = asset.noise if profile is None else profile.noise
    choice = choose_estimator(settings.estimator, days, noises=[noise])
    step = recommend_step(days, noise, asset.finer)
    notes = [of_periodicity, f"Variance: by {choice.reason}.", f"Sampling step: {step.finding}."]
    if of_tail:
        notes.append(of_tail)
    of_pair = None
    if market is not None:
        of_pair = choose_estimator(settings.estimator, days, market.days, noises=[noise, market.noise])
        notes.append(f"Beta and correlation: by {of_pair.reason}.")
    return Fitted(periodicity, profile, choice, of_pair, step, notes)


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
            profile = profile_for_the_scan(days_in(days), periodicity)
    if profile is None or profile.days < FEWEST_DAYS:
        return None, f"The scan's tail: not learnt, which takes {FEWEST_DAYS} usable days."
    return profile, f"The scan's tail: learnt from these days, as {profile.tail:.2f} where the scan assumes 1."
