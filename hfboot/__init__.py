"""Bootstrap inference on high-frequency prices.

The public interface is the names in ``__all__`` here and in `hfboot.measures`, `hfboot.plots` and `hfboot.simulate`.
"""

import importlib

from hfboot import _released
from hfboot._base.public import _blank, _called  # noqa: F401 (pickles name them here)
from hfboot._base.version import __version__
from hfboot._engine.config import show_config  # its import checks the build and HFBOOT_ISA at once

# Where each public name lives. `python tools/write_stub.py` writes __init__.pyi from this, for type checkers.
_HOMES = {
    "ActivityInterval": "_activity.procedures",
    "ActivityResult": "_activity.procedures",
    "ActivityTest": "_activity.procedures",
    "AitSahaliaJacodTest": "_jumps.ait_sahalia_jacod",
    "Asymptotic": "_nulls.asymptotic",
    "BetaInterval": "_covariance.beta",
    "BlockIntervalResult": "_engine.intervals",
    "CandleWarning": "_base.warning_kinds",
    "Cleaned": "data.cleaning",
    "CleanedTicks": "data.ticks.rules",
    "ConditionWarning": "_base.warning_kinds",
    "CorrelationInterval": "_covariance.covariation",
    "CovarianceEvaluation": "_forecast.covariance_results",
    "CovarianceFit": "_forecast.covariance",
    "CovarianceForecast": "_forecast.covariance",
    "CovarianceInterval": "_covariance.covariation",
    "CovarianceMatrix": "_forecast.covariance_results",
    "DependentWildBootstrap": "_gaussianity.multiplied",
    "DriftBurstResult": "_spot.burst_results",
    "DriftBurstTest": "_spot.bursts",
    "FineGridWarning": "_base.warning_kinds",
    "Forecast": "_forecast.har",
    "ForecastWarning": "_base.warning_kinds",
    "FrictionBootstrap": "_nulls.friction",
    "GaussianityResult": "_gaussianity.normality",
    "GaussianityTest": "_gaussianity.normality",
    "HAR": "_forecast.har",
    "HAREvaluation": "_forecast.har",
    "HARFit": "_forecast.har",
    "HEAVY": "_forecast.heavy",
    "HEAVYFit": "_forecast.heavy",
    "HfbootWarning": "_base.errors",
    "IIDBootstrap": "_variance.rivals",
    "InputError": "_base.errors",
    "IntervalResult": "results",
    "IntradayReturns": "_days.intraday",
    "IrregularDayWarning": "_base.warning_kinds",
    "JiangOomenTest": "_jumps.jiang_oomen",
    "JumpBeta": "_jumps.jump_beta",
    "JumpBetaResult": "_jumps.jump_beta",
    "JumpMonitor": "_jumps.monitor",
    "JumpResult": "_jumps.bipower",
    "JumpScan": "_jumps.scan",
    "JumpScanResult": "_jumps.scan_result",
    "JumpTest": "_jumps.bipower",
    "Layout": "data.layout.record",
    "LeadLag": "_covariance.lead_lag",
    "LeadLagResult": "_covariance.lead_lag_result",
    "LeeMyklandResult": "_jumps.lee_mykland",
    "LeeMyklandTest": "_jumps.lee_mykland",
    "LeftOutWarning": "_base.warning_kinds",
    "LiveMonitor": "live._monitor",
    "LocalBlockBootstrap": "_gaussianity.multiplied",
    "LocalCDF": "_gaussianity.local_cdf",
    "LocalCDFResult": "_gaussianity.local_cdf",
    "LocalGaussianBootstrap": "_nulls.local_gaussian",
    "LocalStableBootstrap": "_activity.local_stable",
    "MarketJumpResult": "_jumps.market",
    "MarketJumpTest": "_jumps.market",
    "MissingSessionWarning": "_base.warning_kinds",
    "MonitorDay": "_jumps.monitor",
    "MonitorUpdate": "_jumps.monitor",
    "MoonBootstrap": "_spillover.methods",
    "NoTradeWarning": "_base.warning_kinds",
    "NoiseWarning": "_base.warning_kinds",
    "OwnStatistic": "_own.procedure",
    "PairsBootstrap": "_covariance.pairs",
    "Panel": "_days.panel",
    "PanelBurstResult": "_spot.burst_results",
    "PanelMonitor": "_jumps.panel_monitor",
    "PanelMonitorDay": "_jumps.panel_monitor",
    "PanelMonitorUpdate": "_jumps.panel_monitor",
    "PanelPooledResult": "_engine.pooled_results",
    "PanelResult": "_engine.panels",
    "PanelScanResult": "_jumps.cojumps",
    "PartialDataWarning": "_base.warning_kinds",
    "Periodicity": "_days.periodicity",
    "PeriodicityWarning": "_base.warning_kinds",
    "Permutation": "_spillover.methods",
    "PooledActivityResult": "_activity.pooled",
    "PooledActivityTest": "_activity.pooled",
    "PooledGaussianityTest": "_gaussianity.pooled",
    "PooledResult": "_engine.pooling",
    "PowerVariationInterval": "_activity.scale",
    "PowerVariationResult": "_activity.scale",
    "PrecisionWarning": "_base.warning_kinds",
    "Profile": "_profile.profile",
    "RankJumpResult": "_jumps.rank",
    "RankJumpTest": "_jumps.rank",
    "ReadingWarning": "_base.warning_kinds",
    "Report": "report._report",
    "ReportWarning": "_base.warning_kinds",
    "Result": "results",
    "RiskEvaluation": "_forecast.backtests",
    "RiskForecast": "_forecast.risk_results",
    "RoughVolatilityWarning": "_base.warning_kinds",
    "Session": "_days.session",
    "SessionWarning": "_base.warning_kinds",
    "ShortHistoryWarning": "_base.warning_kinds",
    "SingularMatrixWarning": "_base.warning_kinds",
    "SpilloverResult": "_spillover.procedure",
    "SpilloverTest": "_spillover.procedure",
    "SplitWarning": "_base.warning_kinds",
    "SpotDrift": "_spot.drift",
    "SpotDriftResult": "_spot.drift",
    "SpotVolatility": "_spot.volatility",
    "SpotVolatilityResult": "_spot.volatility",
    "Store": "store._store",
    "StoreWarning": "_base.warning_kinds",
    "SuspectPriceWarning": "_base.warning_kinds",
    "TestResult": "results",
    "ThresholdBootstrap": "_nulls.threshold",
    "TickRules": "data.ticks.rules",
    "TickWarning": "_base.warning_kinds",
    "TimeZoneWarning": "_base.warning_kinds",
    "UnusableDayError": "_base.errors",
    "UnusableDayWarning": "_base.warning_kinds",
    "ValueAtRisk": "_forecast.value_at_risk",
    "ValueAtRiskFit": "_forecast.value_at_risk",
    "VarianceInterval": "_variance.interval",
    "WildBootstrap": "_variance.rivals",
    "ZeroReturnsWarning": "_base.warning_kinds",
    "analyze": "report._report",
    "bootstrap": "_own.procedure",
    "clean_quotes": "data.cleaning",
    "clean_trades": "data.cleaning",
    "detect_layout": "data.layout.detection",
    "intraday_panel": "data.sampling.panels",
    "intraday_returns": "data.sampling.returns",
    "load_days": "data.loading",
    "load_panel": "data.loading",
    "match_quotes": "data.ticks.matching",
    "read_panel": "data.reading.panels",
    "read_prices": "data.reading.prices",
    "tick_bars": "data.ticks.bars",
}
_MODULES = ("measures", "plots", "simulate")

__all__ = ["__version__", "show_config"]
__all__ = sorted([*__all__, *_HOMES, *_MODULES])

_released.keep_old_paths()


def __getattr__(name: str) -> object:
    """Import each name on first use, so that a program pays only for the procedures that it runs."""
    if name in _MODULES:
        return importlib.import_module(f"hfboot.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'hfboot' has no attribute {name!r}")
    return globals().setdefault(name, getattr(importlib.import_module(f"hfboot.{_HOMES[name]}"), name))


def __dir__() -> list[str]:
    return __all__
