"""How an asset moves when the market jumps, beside how it moves at other times."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer, check_number
from hfboot._base.display import Shown
from hfboot._base.errors import InputError, collecting_warnings, warn
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import PerDay, Seed
from hfboot._base.warning_kinds import PartialDataWarning, PeriodicityWarning
from hfboot._base.words import counted
from hfboot._days.days import Days, as_days
from hfboot._days.intraday import Returns
from hfboot._days.matching import matched_days
from hfboot._days.panel import as_assets, for_each, some_of
from hfboot._days.periodicity import Periodicities, periodicity_of
from hfboot._engine.protocol import Periodic
from hfboot._engine.seeds import as_seed
from hfboot._jumps.jump_times import JumpTimes, as_jump_times
from hfboot._jumps.scan import JumpScan, found_events
from hfboot._jumps.slopes import Jumps, Slope, continuous_slope, given_jumps, jump_slope, scored
from hfboot._profile.matching import profiles_for
from hfboot._profile.profile import Profiles

_FEWEST_JUMPS = 5
_CONTINUOUS_LEVEL = 0.1  # as in the intervals without jumps: a missed jump harms more than a false one


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class JumpBetaResult(Shown):
    """The result of `JumpBeta`: floats for one asset, and arrays in the order of ``symbols`` for many.

    Attributes
    ----------
    estimate, standard_error, low, high : float
        The jump beta and its interval.
    n_jumps : int
        The market's jumps at which the asset has a return.
    continuous, continuous_low, continuous_high : float
        The beta at the steps where neither jumped, and its interval.
    status : str
        ``"ok"``, or why an asset of a panel has NaN.
    """

    procedure: "JumpBeta"
    seed: int
    n_resamples: int
    symbols: tuple[Any, ...] | None
    estimate: PerDay
    standard_error: PerDay
    low: PerDay
    high: PerDay
    n_jumps: PerDay
    continuous: PerDay
    continuous_low: PerDay
    continuous_high: PerDay
    status: PerDay

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row an asset.

        Returns
        -------
        pandas.DataFrame
            Indexed by symbol.
        """
        columns = {each.name: np.atleast_1d(getattr(self, each.name)) for each in fields(self)[4:]}
        return pd.DataFrame(columns, pd.Index(self.symbols or ["y"], name="symbol"))

    def __repr__(self) -> str:
        title = f"JumpBetaResult ({self.n_resamples:,} resamples, seed {self.seed})\n  "
        if self.symbols is not None:
            return f"{title}{counted(len(self.symbols), 'asset')}; to_pandas() lists them"
        return (
            f"{title}jump beta {self.estimate:.3g}, from {self.low:.3g} to {self.high:.3g}, on {self.n_jumps:,} jumps\n"
            f"  continuous beta {self.continuous:.3g}, from {self.continuous_low:.3g} to {self.continuous_high:.3g}"
        )


class _Series(NamedTuple):
    returns: Any
    scan: JumpScan  # with its own periodicity or profile


class _Betas(NamedTuple):
    jump: Slope = Slope()
    continuous: Slope = Slope()
    n_jumps: int = 0
    status: str = "ok"
    reason: str = ""

    def as_fields(self) -> dict[str, Any]:
        continuous, _, low, high = self.continuous
        ends = {"continuous": continuous, "continuous_low": low, "continuous_high": high}
        return {**self.jump._asdict(), "n_jumps": self.n_jumps, **ends, "status": self.status}


@public
@dataclass(frozen=True, kw_only=True)
class JumpBeta(Periodic):
    """The slope of an asset's returns on the market's jumps over all the days, beside its continuous beta.

    `JumpScan` finds the market's jumps, unless `run` is given the times of `MarketJumpTest`. Those that came back at
    once, like a bad tick, are left out. A return that holds a jump holds an ordinary move too, which would pull the
    slope towards the continuous beta; that pull is removed. Both intervals resample pairs, so the beta need not be the
    same at each jump. It is then a mean of those betas, weighted by about the jumps' sizes in standard deviations.

    Parameters
    ----------
    confidence_level : float
    level, fdr
        Those of `JumpScanResult.jumps`, for the market's own scan.
    periodicity : Periodicity or mapping, optional
        For the scans. A mapping must hold the market's symbol too.
    profile : Profile or mapping, optional
        In place of ``periodicity``. The scans then allow for the tail that it has learnt, too.

    References
    ----------
    Todorov and Bollerslev (2010).
    Li, Todorov and Tauchen (2017), for the regression at the jumps. The weights and the bootstrap are ours.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> moves, jumps = rng.normal(0, 0.001, (2, 100, 78)), np.zeros((100, 78))
    >>> jumps[::5, 40] = 0.02
    >>> result = hf.JumpBeta().run(moves[0] + moves[1] + 2 * jumps, moves[1] + jumps, rng=1)
    >>> round(result.estimate, 1), round(result.continuous, 1)
    (2.0, 1.0)
    """

    confidence_level: float = 0.95
    level: float = 0.05
    fdr: bool = True
    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_number("level", self.level, 0, 1)
        check_flag("fdr", self.fdr)
        self._check_periodicity()

    def run(
        self, y: Returns, x: Returns | str | int, *, times: Any = None, n_resamples: int = 999, rng: Seed = None
    ) -> JumpBetaResult:
        """Estimate both betas of one asset, or of each of a panel's, on the market ``x``.

        Parameters
        ----------
        y : array_like, IntradayReturns or Panel
            Each asset is matched with the market as in `BetaInterval`.
        x : array_like, IntradayReturns or symbol
            The market's returns, or its symbol in the panel ``y``, which is then not among the results.
        times : MarketJumpResult or pandas.DataFrame, optional
            The jumps to use in place of the market's own: that result's at 5%, or any rows of its ``jumps()``.
        n_resamples, rng
            As in `JumpTest.run`.

        Returns
        -------
        JumpBetaResult
            One asset with under five jumps of the market raises. In a panel it gets NaN, and one warning counts those.
        """
        fewest_resamples = math.ceil(1 / (1 - self.confidence_level) - 1e-9) - 1
        check_integer("n_resamples", n_resamples, max(1, fewest_resamples))
        seed = as_seed(rng)
        jumps = None if times is None else scored(as_jump_times(times))
        shared: dict[str, Any] = {"procedure": self, "seed": seed, "n_resamples": n_resamples}
        assets = as_assets(y)
        if assets is None:
            betas = self._betas(self._series(y, "y"), self._series(x, "x"), jumps, n_resamples, seed)
            if betas.reason:
                raise InputError(betas.reason)
            return JumpBetaResult(**shared, symbols=None, **betas.as_fields())

        if isinstance(x, str | int):
            if x not in assets or len(assets) < 2:
                raise InputError(f"The market must be one of several symbols, and {x!r} is not: {some_of(assets)}.")
            market = _Series(assets[x], self._scan_for(x))
            assets = {symbol: days for symbol, days in assets.items() if symbol != x}
        else:
            market = self._series(x, "x")
        series = {symbol: _Series(days, self._scan_for(symbol)) for symbol, days in assets.items()}
        found = for_each(lambda own: self._betas(own, market, jumps, n_resamples, seed), series)
        failed = [symbol for symbol, betas in found.items() if betas.reason]
        if failed:
            warn(
                f"{len(failed):,} of {len(found):,} assets got NaN: {some_of(failed)}. {found[failed[0]].reason}",
                PartialDataWarning,
            )
        rows = [betas.as_fields() for betas in found.values()]
        columns: dict[str, Any] = {name: read_only(np.array([row[name] for row in rows])) for name in rows[0]}
        return JumpBetaResult(**shared, symbols=tuple(found), **columns)

    def _series(self, returns: Any, name: str) -> _Series:
        return _Series(returns, self._scan_for(as_days(returns, name).symbol))

    def _scan_for(self, symbol: Any) -> JumpScan:
        if self.profile is not None:
            return JumpScan(profile=profiles_for(self.profile, [symbol])[0])
        return JumpScan(periodicity=periodicity_of(self.periodicity, symbol))

    def _betas(self, asset: _Series, market: _Series, times: JumpTimes | None, n_resamples: int, seed: int) -> _Betas:
        dates = [getattr(each.returns, "dates", None) for each in (asset, market)]
        if dates[0] is not None and dates[1] is not None and not np.isin(dates[0], dates[1]).any():
            return _Betas(status="no market prices", reason="The asset and the market share no date.")
        own, days = matched_days({"y": asset.returns, "x": market.returns}).values()
        y = own.end_to_end()
        x = days.end_to_end()
        own_scan = _scan(own, asset.scan, gives_the_times=False)
        market_scan = _scan(days, market.scan, gives_the_times=times is None)
        is_usable = np.atleast_1d((own_scan.status == "ok") & (market_scan.status == "ok"))
        if not is_usable.all():
            warn(
                f"{np.sum(~is_usable):,} of {len(days):,} days cannot be scanned for jumps, and were left out.",
                PartialDataWarning,
            )
        is_calm = is_usable.repeat(days.lengths())
        if times is None:
            events = found_events(market_scan, self.level, self.fdr)
            events = events[is_usable[events["day"]] & ~events["reverted"]]
            at = days.offsets[events["day"]] + events["index"]
            jumps = Jumps(at, x[at], events["score"])
        else:
            jumps = given_jumps(times, days, is_calm)
            is_calm[jumps.at] = False
        for scan in (own_scan, market_scan):
            events = found_events(scan, max(self.level, _CONTINUOUS_LEVEL), False)
            is_calm[days.offsets[events["day"]] + events["index"]] = False

        rng = np.random.default_rng(seed)
        continuous = continuous_slope(y[is_calm], x[is_calm], self.confidence_level, n_resamples, rng)
        count = len(jumps.at)
        if count < _FEWEST_JUMPS:
            mend = "Pass more days, or sample more finely."
            if times is None:
                mend += " Or take the times from many assets, with times=MarketJumpTest().run(panel)."
            reason = (
                f"The market has {counted(count, 'jump')} while the asset trades, "
                f"and a jump beta needs {_FEWEST_JUMPS}."
            )
            return _Betas(Slope(), continuous, count, "too few jumps", f"{reason} {mend}")

        jump = jump_slope(y, x, jumps, continuous.estimate, self.confidence_level, n_resamples, rng)
        if np.isnan(jump.estimate):
            reason = "The market's jumps are too small, but for one at most, to tell a slope. Pass more days."
            return _Betas(jump, continuous, count, "too few jumps", reason)
        return _Betas(jump, continuous, count)


def _scan(days: Days, procedure: JumpScan, *, gives_the_times: bool) -> Any:
    with collecting_warnings() as warnings:
        scan = procedure.run(days)
    for warning in warnings:
        if gives_the_times and isinstance(warning, PeriodicityWarning):
            warn(str(warning), PeriodicityWarning)
    return scan
