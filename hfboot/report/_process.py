"""Whether the price is a diffusion and locally Gaussian: over all the days together, and day by day."""

from hfboot._activity.pooled import PooledActivityTest
from hfboot._base.errors import InputError, collecting_warnings
from hfboot._days.intraday import IntradayReturns
from hfboot._days.patterns import is_full_day
from hfboot._gaussianity.pooled import PooledGaussianityTest
from hfboot._profile.profile import Profile
from hfboot.report._quality import quality_of
from hfboot.report._settings import Settings
from hfboot.report._table import AssetReport, kept_on_report

_DAILY_TESTS = {"not a diffusion": "activity_pvalue", "not locally Gaussian": "gaussianity_pvalue"}


@kept_on_report
def process_findings(report: AssetReport) -> list[str]:
    if not (report.settings.asks("activity") or report.settings.asks("gaussianity")):
        return []
    return [*_together(report), *_day_by_day(report)]


def _day_by_day(report: AssetReport) -> list[str]:
    why = quality_of(report).why_powerless
    if why:
        return [f"One day's tests for a diffusion and for Gaussianity have little or no power {why}."]
    usable = report.usable
    level = report.settings.level
    return [
        f"The price tests as {finding} on {(usable[column] <= level).sum():,} of {usable[column].count():,} days, "
        f"where chance would give about {level * usable[column].count():,.0f}."
        for finding, column in _DAILY_TESTS.items()
        if column in usable and usable[column].count()
    ]


def _together(report: AssetReport) -> list[str]:
    days = report.days[(report.columns["status"] == "ok") & is_full_day(report.days.lengths)]
    periodicity = report.fitted.periodicity
    profile = None
    if report.fitted.profile is not None:  # which lacks the roughness that these tests need
        with collecting_warnings():
            profile = Profile.fit(report.days, periodicity=periodicity or False)
    elif periodicity is not None:
        days = periodicity.adjust(days)
    tests = [test for question, test in _POOLED_TESTS.items() if report.settings.asks(question)]
    try:
        with collecting_warnings() as doubts:
            findings = [test(days, profile, report.settings) for test in tests]
    except InputError:
        return ["The days are too few or too short to be judged together."]
    lines = [line for line, _ in findings]
    if any(is_rejected for _, is_rejected in findings):
        causes = "Many small jumps or rough volatility" if profile is None else "Many small jumps"
        lines[-1] += f" {causes} are enough for that."
    return [*lines, *map(str, doubts[:1])]


def _activity(days: IntradayReturns, profile: Profile | None, settings: Settings) -> tuple[str, bool]:
    found = PooledActivityTest(confidence_level=settings.confidence, profile=profile).run(days)
    is_low = found.reject(settings.level)
    line = (
        f"Over {found.days_used:,} days together, the activity index is {found.index:.2f} ({found.low:.2f} to "
        f"{found.high:.2f}), which is {'below' if is_low else 'not below'} a diffusion's 2 "
        f"(p-value {found.pvalue:.2g})."
    )
    return line, is_low


def _gaussianity(days: IntradayReturns, profile: Profile | None, settings: Settings) -> tuple[str, bool]:
    found = PooledGaussianityTest(profile=profile).run(days)
    is_fat = found.reject(settings.level)
    verdict = "do not fit" if is_fat else "fit"
    return f"Together, the returns {verdict} a normal law of moving volatility (p-value {found.pvalue:.2g}).", is_fat


_POOLED_TESTS = {"activity": _activity, "gaussianity": _gaussianity}
