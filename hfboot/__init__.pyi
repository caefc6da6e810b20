# `python tools/write_stub.py` writes this file.

from hfboot import measures as measures
from hfboot import plots as plots
from hfboot import simulate as simulate
from hfboot._activity.local_stable import LocalStableBootstrap as LocalStableBootstrap
from hfboot._activity.pooled import PooledActivityResult as PooledActivityResult
from hfboot._activity.pooled import PooledActivityTest as PooledActivityTest
from hfboot._activity.procedures import ActivityInterval as ActivityInterval
from hfboot._activity.procedures import ActivityResult as ActivityResult
from hfboot._activity.procedures import ActivityTest as ActivityTest
from hfboot._activity.scale import PowerVariationInterval as PowerVariationInterval
from hfboot._activity.scale import PowerVariationResult as PowerVariationResult
from hfboot._base.errors import HfbootWarning as HfbootWarning
from hfboot._base.errors import InputError as InputError
from hfboot._base.errors import UnusableDayError as UnusableDayError
from hfboot._base.version import __version__ as __version__
from hfboot._base.warning_kinds import CandleWarning as CandleWarning
from hfboot._base.warning_kinds import ConditionWarning as ConditionWarning
from hfboot._base.warning_kinds import FineGridWarning as FineGridWarning
from hfboot._base.warning_kinds import ForecastWarning as ForecastWarning
from hfboot._base.warning_kinds import IrregularDayWarning as IrregularDayWarning
from hfboot._base.warning_kinds import LeftOutWarning as LeftOutWarning
from hfboot._base.warning_kinds import MissingSessionWarning as MissingSessionWarning
from hfboot._base.warning_kinds import NoTradeWarning as NoTradeWarning
from hfboot._base.warning_kinds import NoiseWarning as NoiseWarning
from hfboot._base.warning_kinds import PartialDataWarning as PartialDataWarning
from hfboot._base.warning_kinds import PeriodicityWarning as PeriodicityWarning
from hfboot._base.warning_kinds import PrecisionWarning as PrecisionWarning
from hfboot._base.warning_kinds import ReadingWarning as ReadingWarning
from hfboot._base.warning_kinds import ReportWarning as ReportWarning
from hfboot._base.warning_kinds import RoughVolatilityWarning as RoughVolatilityWarning
from hfboot._base.warning_kinds import SessionWarning as SessionWarning
from hfboot._base.warning_kinds import ShortHistoryWarning as ShortHistoryWarning
from hfboot._base.warning_kinds import SingularMatrixWarning as SingularMatrixWarning
from hfboot._base.warning_kinds import SplitWarning as SplitWarning
from hfboot._base.warning_kinds import StoreWarning as StoreWarning
from hfboot._base.warning_kinds import SuspectPriceWarning as SuspectPriceWarning
from hfboot._base.warning_kinds import TickWarning as TickWarning
from hfboot._base.warning_kinds import TimeZoneWarning as TimeZoneWarning
from hfboot._base.warning_kinds import UnusableDayWarning as UnusableDayWarning
from hfboot._base.warning_kinds import ZeroReturnsWarning as ZeroReturnsWarning
from hfboot._covariance.beta import BetaInterval as BetaInterval
from hfboot._covariance.covariation import CorrelationInterval as CorrelationInterval
from hfboot._covariance.covariation import CovarianceInterval as CovarianceInterval
from hfboot._covariance.lead_lag import LeadLag as LeadLag
from hfboot._covariance.lead_lag_result import LeadLagResult as LeadLagResult
from hfboot._covariance.pairs import PairsBootstrap as PairsBootstrap
from hfboot._days.intraday import IntradayReturns as IntradayReturns
from hfboot._days.panel import Panel as Panel
from hfboot._days.periodicity import Periodicity as Periodicity
from hfboot._days.session import Session as Session
from hfboot._engine.config import show_config as show_config
from hfboot._engine.intervals import BlockIntervalResult as BlockIntervalResult
from hfboot._engine.panels import PanelResult as PanelResult
from hfboot._engine.pooled_results import PanelPooledResult as PanelPooledResult
from hfboot._engine.pooling import PooledResult as PooledResult
from hfboot._forecast.backtests import RiskEvaluation as RiskEvaluation
from hfboot._forecast.covariance import CovarianceFit as CovarianceFit
from hfboot._forecast.covariance import CovarianceForecast as CovarianceForecast
from hfboot._forecast.covariance_results import CovarianceEvaluation as CovarianceEvaluation
from hfboot._forecast.covariance_results import CovarianceMatrix as CovarianceMatrix
from hfboot._forecast.har import Forecast as Forecast
from hfboot._forecast.har import HAR as HAR
from hfboot._forecast.har import HAREvaluation as HAREvaluation
from hfboot._forecast.har import HARFit as HARFit
from hfboot._forecast.heavy import HEAVY as HEAVY
from hfboot._forecast.heavy import HEAVYFit as HEAVYFit
from hfboot._forecast.risk_results import RiskForecast as RiskForecast
from hfboot._forecast.value_at_risk import ValueAtRisk as ValueAtRisk
from hfboot._forecast.value_at_risk import ValueAtRiskFit as ValueAtRiskFit
from hfboot._gaussianity.local_cdf import LocalCDF as LocalCDF
from hfboot._gaussianity.local_cdf import LocalCDFResult as LocalCDFResult
from hfboot._gaussianity.multiplied import DependentWildBootstrap as DependentWildBootstrap
from hfboot._gaussianity.multiplied import LocalBlockBootstrap as LocalBlockBootstrap
from hfboot._gaussianity.normality import GaussianityResult as GaussianityResult
from hfboot._gaussianity.normality import GaussianityTest as GaussianityTest
from hfboot._gaussianity.pooled import PooledGaussianityTest as PooledGaussianityTest
from hfboot._jumps.ait_sahalia_jacod import AitSahaliaJacodTest as AitSahaliaJacodTest
from hfboot._jumps.bipower import JumpResult as JumpResult
from hfboot._jumps.bipower import JumpTest as JumpTest
from hfboot._jumps.cojumps import PanelScanResult as PanelScanResult
from hfboot._jumps.jiang_oomen import JiangOomenTest as JiangOomenTest
from hfboot._jumps.jump_beta import JumpBeta as JumpBeta
from hfboot._jumps.jump_beta import JumpBetaResult as JumpBetaResult
from hfboot._jumps.lee_mykland import LeeMyklandResult as LeeMyklandResult
from hfboot._jumps.lee_mykland import LeeMyklandTest as LeeMyklandTest
from hfboot._jumps.market import MarketJumpResult as MarketJumpResult
from hfboot._jumps.market import MarketJumpTest as MarketJumpTest
from hfboot._jumps.monitor import JumpMonitor as JumpMonitor
from hfboot._jumps.monitor import MonitorDay as MonitorDay
from hfboot._jumps.monitor import MonitorUpdate as MonitorUpdate
from hfboot._jumps.panel_monitor import PanelMonitor as PanelMonitor
from hfboot._jumps.panel_monitor import PanelMonitorDay as PanelMonitorDay
from hfboot._jumps.panel_monitor import PanelMonitorUpdate as PanelMonitorUpdate
from hfboot._jumps.rank import RankJumpResult as RankJumpResult
from hfboot._jumps.rank import RankJumpTest as RankJumpTest
from hfboot._jumps.scan import JumpScan as JumpScan
from hfboot._jumps.scan_result import JumpScanResult as JumpScanResult
from hfboot._nulls.asymptotic import Asymptotic as Asymptotic
from hfboot._nulls.friction import FrictionBootstrap as FrictionBootstrap
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap as LocalGaussianBootstrap
from hfboot._nulls.threshold import ThresholdBootstrap as ThresholdBootstrap
from hfboot._own.procedure import OwnStatistic as OwnStatistic
from hfboot._own.procedure import bootstrap as bootstrap
from hfboot._profile.profile import Profile as Profile
from hfboot._spillover.methods import MoonBootstrap as MoonBootstrap
from hfboot._spillover.methods import Permutation as Permutation
from hfboot._spillover.procedure import SpilloverResult as SpilloverResult
from hfboot._spillover.procedure import SpilloverTest as SpilloverTest
from hfboot._spot.burst_results import DriftBurstResult as DriftBurstResult
from hfboot._spot.burst_results import PanelBurstResult as PanelBurstResult
from hfboot._spot.bursts import DriftBurstTest as DriftBurstTest
from hfboot._spot.drift import SpotDrift as SpotDrift
from hfboot._spot.drift import SpotDriftResult as SpotDriftResult
from hfboot._spot.volatility import SpotVolatility as SpotVolatility
from hfboot._spot.volatility import SpotVolatilityResult as SpotVolatilityResult
from hfboot._variance.interval import VarianceInterval as VarianceInterval
from hfboot._variance.rivals import IIDBootstrap as IIDBootstrap
from hfboot._variance.rivals import WildBootstrap as WildBootstrap
from hfboot.data.cleaning import Cleaned as Cleaned
from hfboot.data.cleaning import clean_quotes as clean_quotes
from hfboot.data.cleaning import clean_trades as clean_trades
from hfboot.data.layout.detection import detect_layout as detect_layout
from hfboot.data.layout.record import Layout as Layout
from hfboot.data.loading import load_days as load_days
from hfboot.data.loading import load_panel as load_panel
from hfboot.data.reading.panels import read_panel as read_panel
from hfboot.data.reading.prices import read_prices as read_prices
from hfboot.data.sampling.panels import intraday_panel as intraday_panel
from hfboot.data.sampling.returns import intraday_returns as intraday_returns
from hfboot.data.ticks.bars import tick_bars as tick_bars
from hfboot.data.ticks.matching import match_quotes as match_quotes
from hfboot.data.ticks.rules import CleanedTicks as CleanedTicks
from hfboot.data.ticks.rules import TickRules as TickRules
from hfboot.live._monitor import LiveMonitor as LiveMonitor
from hfboot.report._report import Report as Report
from hfboot.report._report import analyze as analyze
from hfboot.results import IntervalResult as IntervalResult
from hfboot.results import Result as Result
from hfboot.results import TestResult as TestResult
from hfboot.store._store import Store as Store

__all__ = [
    "ActivityInterval",
    "ActivityResult",
    "ActivityTest",
    "AitSahaliaJacodTest",
    "Asymptotic",
    "BetaInterval",
    "BlockIntervalResult",
    "CandleWarning",
    "Cleaned",
    "CleanedTicks",
    "ConditionWarning",
    "CorrelationInterval",
    "CovarianceEvaluation",
    "CovarianceFit",
    "CovarianceForecast",
    "CovarianceInterval",
    "CovarianceMatrix",
    "DependentWildBootstrap",
    "DriftBurstResult",
    "DriftBurstTest",
    "FineGridWarning",
    "Forecast",
    "ForecastWarning",
    "FrictionBootstrap",
    "GaussianityResult",
    "GaussianityTest",
    "HAR",
    "HAREvaluation",
    "HARFit",
    "HEAVY",
    "HEAVYFit",
    "HfbootWarning",
    "IIDBootstrap",
    "InputError",
    "IntervalResult",
    "IntradayReturns",
    "IrregularDayWarning",
    "JiangOomenTest",
    "JumpBeta",
    "JumpBetaResult",
    "JumpMonitor",
    "JumpResult",
    "JumpScan",
    "JumpScanResult",
    "JumpTest",
    "Layout",
    "LeadLag",
    "LeadLagResult",
    "LeeMyklandResult",
    "LeeMyklandTest",
    "LeftOutWarning",
    "LiveMonitor",
    "LocalBlockBootstrap",
    "LocalCDF",
    "LocalCDFResult",
    "LocalGaussianBootstrap",
    "LocalStableBootstrap",
    "MarketJumpResult",
    "MarketJumpTest",
    "MissingSessionWarning",
    "MonitorDay",
    "MonitorUpdate",
    "MoonBootstrap",
    "NoTradeWarning",
    "NoiseWarning",
    "OwnStatistic",
    "PairsBootstrap",
    "Panel",
    "PanelBurstResult",
    "PanelMonitor",
    "PanelMonitorDay",
    "PanelMonitorUpdate",
    "PanelPooledResult",
    "PanelResult",
    "PanelScanResult",
    "PartialDataWarning",
    "Periodicity",
    "PeriodicityWarning",
    "Permutation",
    "PooledActivityResult",
    "PooledActivityTest",
    "PooledGaussianityTest",
    "PooledResult",
    "PowerVariationInterval",
    "PowerVariationResult",
    "PrecisionWarning",
    "Profile",
    "RankJumpResult",
    "RankJumpTest",
    "ReadingWarning",
    "Report",
    "ReportWarning",
    "Result",
    "RiskEvaluation",
    "RiskForecast",
    "RoughVolatilityWarning",
    "Session",
    "SessionWarning",
    "ShortHistoryWarning",
    "SingularMatrixWarning",
    "SpilloverResult",
    "SpilloverTest",
    "SplitWarning",
    "SpotDrift",
    "SpotDriftResult",
    "SpotVolatility",
    "SpotVolatilityResult",
    "Store",
    "StoreWarning",
    "SuspectPriceWarning",
    "TestResult",
    "ThresholdBootstrap",
    "TickRules",
    "TickWarning",
    "TimeZoneWarning",
    "UnusableDayError",
    "UnusableDayWarning",
    "ValueAtRisk",
    "ValueAtRiskFit",
    "VarianceInterval",
    "WildBootstrap",
    "ZeroReturnsWarning",
    "__version__",
    "analyze",
    "bootstrap",
    "clean_quotes",
    "clean_trades",
    "detect_layout",
    "intraday_panel",
    "intraday_returns",
    "load_days",
    "load_panel",
    "match_quotes",
    "measures",
    "plots",
    "read_panel",
    "read_prices",
    "show_config",
    "simulate",
    "tick_bars",
]
