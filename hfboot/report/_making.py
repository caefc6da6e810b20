"""Make the reports of several assets in one run, in which their days share the draws and the fixed costs.

A day's numbers depend on that day alone, so each asset gets the report that it would get by itself.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError, collecting_warnings
from hfboot._base.types import Columns
from hfboot._days.intraday import days_in
from hfboot._days.joining import joined
from hfboot.report._fitting import Fitted, fit
from hfboot.report._jump_list import NO_JUMPS, jump_list
from hfboot.report._questions import LEARNT_SCAN, Inquiry, Progress
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, zone_of
from hfboot.report._table import AssetReport, reasons
from hfboot.results import false_discovery_pvalues

_MANY_ZEROS = 0.2
_TESTS = ("jump_pvalue", "activity_pvalue", "gaussianity_pvalue", "scan_pvalue", "scan_pvalue_learnt")
# The order of the released columns, which some programs go by. Any others follow them.
_ORDER = (
    "n", "zero_share", "variance", "variance_low", "variance_high", "jump_statistic", "jump_pvalue",
    "jump_pvalue_adjusted", "jump_pvalue_asymptotic", "jump_share", "jump_time", "jump_return", "status",
    "activity_index", "activity_low", "activity_high", "activity_pvalue", "activity_pvalue_adjusted", "activity_status",
    "gaussianity_pvalue", "gaussianity_pvalue_adjusted", "gaussianity_status", "variance_estimator",
    "realized_variance", "scan_score", "scan_pvalue", "scan_pvalue_adjusted", "scan_jumps", "scan_time", "scan_return",
    "scan_status", "zone", "overnight", "close_to_close", "flags", "beta", "beta_low", "beta_high", "beta_status",
    "beta_estimator", "correlation", "correlation_low", "correlation_high", "correlation_status",
    "correlation_estimator",
)  # fmt: skip


class Subject(NamedTuple):
    """An asset, and the market that its beta is on."""

    asset: Asset
    market: Asset | None = None


def make_report(subject: Subject, settings: Settings, progress: Progress) -> AssetReport:
    (report,) = make_reports([subject], settings, progress)
    if isinstance(report, InputError):
        raise report
    return report


@collecting_warnings()  # the statuses and the summary tell all of it
def make_reports(subjects: Sequence[Subject], settings: Settings, progress: Progress) -> list[AssetReport | InputError]:
    """Return each asset's report, or the reason why it has none."""
    reports: dict[int, AssetReport | InputError] = {}
    groups: dict[object, dict[int, tuple[Subject, Fitted]]] = {}
    for number, subject in enumerate(subjects):
        try:
            fitted = fit(subject.asset, subject.market, settings)
        except InputError as error:
            reports[number] = error
        else:
            groups.setdefault(_kind_of(subject, fitted), {})[number] = (subject, fitted)
    for group in groups.values():
        reports.update(zip(group, _of_group(list(group.values()), settings, progress), strict=True))
    return [reports[number] for number in range(len(subjects))]


def _kind_of(subject: Subject, fitted: Fitted) -> object:
    """Return what assets must have in common to be run together."""
    days = days_in(subject.asset.days)
    grid = days.clock and (str(days.clock.zone), days.step())
    pair = fitted.pair_estimator and (id(subject.market), str(fitted.pair_estimator.options))
    return grid, fitted.periodicity is None, fitted.profile is None, str(fitted.estimator.options), pair


def _of_group(
    group: list[tuple[Subject, Fitted]], settings: Settings, progress: Progress
) -> list[AssetReport | InputError]:
    try:
        inquiry = _inquiry(group, settings, progress)
    except InputError as error:
        if len(group) == 1:
            return [error]
        return [report for member in group for report in _of_group([member], settings, progress)]
    return [_report(inquiry, number, *member) for number, member in enumerate(group)]


def _inquiry(group: list[tuple[Subject, Fitted]], settings: Settings, progress: Progress) -> Inquiry:
    first, fitted = group[0]
    days = days_in(first.asset.days)
    periodicity: Any = fitted.periodicity
    profile: Any = fitted.profile
    if len(group) > 1:
        days = joined({number: days_in(subject.asset.days) for number, (subject, _) in enumerate(group)})
        periodicity = periodicity and {number: own.periodicity for number, (_, own) in enumerate(group)}
        profile = profile and {number: own.profile for number, (_, own) in enumerate(group)}
    inquiry = Inquiry(days, settings, progress)
    inquiry.ask(estimator=fitted.estimator.options, periodicity=periodicity, profile=profile)
    if first.market is not None and fitted.pair_estimator is not None:
        inquiry.ask_of_market(first.market.days, estimator=fitted.pair_estimator.options)
    return inquiry


def _report(inquiry: Inquiry, number: int, subject: Subject, fitted: Fitted) -> AssetReport | InputError:
    """Cut one asset's answers from those of its group, and add what looks across its days."""
    asset, market = subject
    settings = inquiry.settings

    def result(label: str) -> Any:
        return inquiry.results[label] if inquiry.days.assets is None else inquiry.results[label][number]

    rows = slice(*inquiry.days.asset_offsets[number : number + 2])
    columns = {name: column[rows] for name, column in inquiry.columns.items()}
    if not np.any(columns["status"] == "ok"):
        why = reasons(columns["status"])
        return InputError(f"No day is usable ({why}). Check --every, --hours and --tz against the file.")
    jumps = NO_JUMPS
    if settings.asks("jumps"):
        learnt = None if fitted.profile is None else result(LEARNT_SCAN)
        jumps = jump_list(result("Scan"), learnt, settings.level)
        counts = np.bincount(jumps["day"], minlength=len(asset.days))
        columns["scan_jumps"] = np.where(columns["scan_status"] == "ok", counts, np.nan)
    columns |= {f"{test}_adjusted": false_discovery_pvalues(columns[test]) for test in _TESTS if test in columns}
    columns |= _from_the_prices(asset)
    columns = {name: columns[name] for name in _ORDER if name in columns} | columns

    notes = [*asset.notes, *fitted.notes]
    problems = [*asset.problems, *_problems(columns)]
    flags = asset.flags
    if market is not None:
        notes += [f"Market: {note}" for note in market.notes]
        problems += [f"Market: {problem}" for problem in market.problems]
        flags = flags | {"market": market.title, "market_price": market.flags.get("price")}
    return AssetReport(asset, settings, fitted, columns, jumps, result, flags, notes, problems)


def _from_the_prices(asset: Asset) -> dict[str, NDArray[Any]]:
    days = asset.days
    return {
        "zone": np.full(len(days), zone_of(days), object),
        "overnight": days.overnight,
        "close_to_close": days.close_to_close,
        "flags": days.flags,
    }


def _problems(columns: Columns) -> Iterator[str]:
    is_usable = columns["status"] == "ok"
    if not is_usable.all():
        yield f"{np.sum(~is_usable):,} of {len(is_usable):,} days were skipped ({reasons(columns['status'])})."
    zeros = np.average(columns["zero_share"][is_usable], weights=columns["n"][is_usable])
    if zeros > _MANY_ZEROS:
        yield f"{zeros:.0%} of the returns are zero, so tests lose power and intervals widen. Try a coarser grid."
