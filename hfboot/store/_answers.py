"""What one night's returns say, given the profiles from before it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hfboot._base.errors import InputError, collecting_warnings
from hfboot._base.types import BoolArray, Columns, FloatArray, IntArray
from hfboot._days.container import Days
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.intraday import view
from hfboot._days.panel import panel_of
from hfboot._engine.panels import whole_of
from hfboot._jumps.market import MarketJumpTest
from hfboot._jumps.scan_result import found_events
from hfboot._profile.profile import Profile
from hfboot._realized.tail import under_tail
from hfboot.report._questions import Inquiry
from hfboot.report._settings import Settings
from hfboot.report._source import zone_of
from hfboot.results import false_discovery_pvalues
from hfboot.store._columns import as_column, jump_type
from hfboot.store._pinned import Pinned
from hfboot.store._returns import as_market
from hfboot.store._risk import are_whole

_TESTS = ("jump_pvalue", "scan_pvalue", "scan_pvalue_learnt", "activity_pvalue", "gaussianity_pvalue")
_OF_PAIRS = ("beta", "correlation")


class Answers(NamedTuple):
    columns: Columns  # a value for each symbol
    jumps: pa.Array  # a list for each symbol
    market: dict[str, Any]  # the test for market-wide jumps, in plain values


@collecting_warnings()  # the statuses tell all of it
def answer_night(rows: pa.Table, profiles: Mapping[str, Profile], pinned: Pinned, workers: int) -> Answers:
    settings = replace(pinned.settings, workers=workers)
    days = as_market(rows, pinned)
    own = [profiles.get(symbol) for symbol in days.symbols]
    market = days.asset(days.symbols.index(pinned.market)) if pinned.market in days.symbols else None
    columns = _plain_columns(rows, days, own, pinned)
    events = []
    for group in _groups(own, settings):
        members = days if len(group) == len(days) else as_market(rows.take(group), pinned)
        inquiry = _inquiry(members, market, profiles, settings)
        for name, values in inquiry.columns.items():
            columns.setdefault(name, _blank(len(days), values.dtype))[group] = values
        if settings.asks("jumps"):
            found = found_events(whole_of(inquiry.results["Scan"]), settings.level, fdr=False)
            found["day"] = group[found["day"]]
            events.append(found)

    tails = np.full(len(days), np.nan)
    if settings.asks("tail"):
        tails = np.array([np.nan if profile is None else profile.tail for profile in own])
        columns["scan_pvalue_learnt"] = _under_tails(columns["scan_pvalue"], columns["n"], tails)
    columns |= {f"{test}_adjusted": false_discovery_pvalues(columns[test]) for test in _TESTS if test in columns}
    if not events:
        return Answers(columns, pa.repeat(pa.scalar([], pa.list_(jump_type(pinned))), len(days)), {})
    jumps = _jump_lists(np.sort(np.concatenate(events), order=["day", "index"]), days, columns, tails, pinned)
    columns["scan_jumps"] = np.where(columns["scan_status"] == "ok", jumps.value_lengths(), np.nan)
    return Answers(columns, jumps, _market_jumps(days, settings))


def _plain_columns(rows: pa.Table, days: Days, profiles: list[Profile | None], pinned: Pinned) -> Columns:
    counts = np.array([0 if profile is None else profile.days for profile in profiles])
    columns = {
        "symbol": np.array(days.symbols, object),
        "open": np.asarray(rows["open"]),
        "close": np.asarray(rows["close"]),
        "flags": np.asarray(rows["flags"], np.uint16),
        "whole_day": are_whole(days),
        "zone": np.full(len(days), zone_of(view(days)), object),
        "profile_days": counts,
        "profile_status": np.where(counts >= FEWEST_DAYS, "ok", "too few days").astype(object),
    }
    if pinned.market is not None:
        columns |= {f"{name}_status": np.full(len(days), "no market prices", object) for name in _OF_PAIRS}
    return columns


def _blank(count: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    return np.full(count, {"f": np.nan, "i": 0}.get(dtype.kind))


def _groups(profiles: list[Profile | None], settings: Settings) -> list[IntArray]:
    """Gather the symbols that take the same options."""
    groups: dict[object, list[int]] = {}
    for number, profile in enumerate(profiles):
        has_pattern = profile is not None and profile.periodicity is not None
        groups.setdefault((has_pattern, *_estimator(settings, profile).items()), []).append(number)
    return list(map(np.array, groups.values()))


def _estimator(settings: Settings, *profiles: Profile | None) -> dict[str, Any]:
    """Take the kernel if any of these assets' past calls for it. With no past, each day chooses for itself."""
    learnt = [profile.noise.options() for profile in profiles if profile is not None]
    options = max(learnt, key=lambda each: (each.get("bandwidth", 0), len(each)), default={})
    if settings.estimator == "kernel":
        return options | {"estimator": "kernel"}
    return options if settings.estimator is None else {"estimator": settings.estimator}


def _inquiry(days: Days, market: Days | None, profiles: Mapping[str, Profile], settings: Settings) -> Inquiry:
    first = profiles.get(days.symbols[0])
    periodicity = None
    if first is not None and first.periodicity is not None:  # and then all of the group have one
        periodicity = {symbol: profiles[symbol].periodicity for symbol in days.symbols}
    inquiry = Inquiry(days, settings)
    inquiry.ask(estimator=_estimator(settings, first), periodicity=periodicity)
    if market is not None:
        with suppress(InputError):  # they share no time of day, and the status says that the market has no prices
            inquiry.ask_of_market(view(market), estimator=_estimator(settings, first, profiles.get(market.symbol)))
    return inquiry


def _under_tails(pvalues: FloatArray, lengths: IntArray, tails: FloatArray) -> FloatArray:
    return np.where(np.isnan(tails), np.nan, under_tail(pvalues, lengths, np.nan_to_num(tails, nan=1)))


def _jump_lists(events: Any, days: Days, columns: Columns, tails: FloatArray, pinned: Pinned) -> pa.Array:
    assert days.clock is not None
    owners = events["day"]
    fields = {name: events[name] for name in events.dtype.names}
    fields["time"] = days.clock.ends[days.offsets[owners] + events["index"]].astype("M8[us]")

    level = pinned.settings.level
    of_days = columns["scan_pvalue"]
    fields["passes_fdr"] = _pass_the_rate(events["pvalue"], owners, of_days, level)
    fields["pvalue_learnt"] = _under_tails(events["pvalue"], columns["n"][owners], tails[owners])
    # A learnt p-value is never the smaller. Where there is none, the scan's own says what is clear.
    of_days = np.fmax(of_days, columns.get("scan_pvalue_learnt", of_days))
    fields["clear"] = _pass_the_rate(np.fmax(events["pvalue"], fields["pvalue_learnt"]), owners, of_days, level)
    kind = jump_type(pinned)
    jumps = pa.StructArray.from_arrays([as_column(fields[each.name], each.type) for each in kind], fields=list(kind))
    return pa.ListArray.from_arrays(owners.searchsorted(np.arange(len(days) + 1)), jumps)


def _pass_the_rate(pvalues: FloatArray, owners: IntArray, of_days: FloatArray, level: float) -> BoolArray:
    """Hold each jump to the stricter level that its symbol's day met among the night's."""
    is_rejected = false_discovery_pvalues(of_days) <= level
    limit = level * is_rejected.sum() / max(1, np.isfinite(of_days).sum())
    return np.asarray(is_rejected[owners] & (pvalues <= np.maximum(limit, of_days[owners])))


def _market_jumps(days: Days, settings: Settings) -> dict[str, Any]:
    try:
        result = MarketJumpTest().run(panel_of(days), **settings.run_options)
    except InputError as error:
        return {"status": str(error), "pvalue": None, "jumps": []}
    jumps = result.jumps(settings.level).drop(columns=["date", "day"])
    jumps["time"] = [time.isoformat() for time in jumps["time"]]
    return {"status": "ok", "pvalue": float(result.pvalue[0]), "jumps": jumps.to_dict("records")}
