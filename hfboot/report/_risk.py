"""Tomorrow's value at risk and expected shortfall, and how the same forecast has fared so far."""

import math
from typing import Any

from hfboot._base.errors import InputError, collecting_warnings
from hfboot._base.words import counted
from hfboot._forecast.backtests import RiskEvaluation
from hfboot._forecast.risk_results import RiskForecast, ValueAtRiskFit
from hfboot._forecast.value_at_risk import ValueAtRisk
from hfboot.report._table import AssetReport, kept_on_report

MODEL = ValueAtRisk(level=0.99)
MEASURES = ("value_at_risk", "expected_shortfall", "volatility")
_LEVEL_OF_THE_RECORD = 0.05


@kept_on_report
def _fitted(report: AssetReport) -> tuple[ValueAtRiskFit | None, list[str]]:
    """Return the fit and its warnings, or else why there is none."""
    with collecting_warnings() as doubts:
        try:
            fit = MODEL.fit(report.days)
        except InputError as error:
            return None, [str(error)]
    return fit, [str(doubt) for doubt in doubts]


def point_forecast(report: AssetReport) -> RiskForecast | None:
    fit = _fitted(report)[0]
    return None if fit is None else fit.forecast(n_resamples=0)


@kept_on_report
def forecast_of(report: AssetReport) -> RiskForecast | None:
    fit = _fitted(report)[0]
    if fit is None:
        return None
    settings = report.settings
    resamples = max(settings.resamples, math.ceil(2 / (1 - settings.confidence)))
    return fit.forecast(settings.confidence, n_resamples=resamples, rng=settings.seed)


@kept_on_report
def record_of(report: AssetReport) -> RiskEvaluation | None:
    with collecting_warnings():  # the fit has told of them
        try:
            return MODEL.evaluate(report.days)
        except InputError:
            return None


def risk_row(report: AssetReport) -> dict[str, Any]:
    """Return the forecast for the trading day after the last, with its intervals, or NaN and the reason."""
    forecast = forecast_of(report)
    names = [f"{measure}{end}" for measure in MEASURES for end in ("", "_low", "_high")]
    values = {name: getattr(forecast, name, math.nan) for name in names}
    status = "ok" if forecast is not None else _fitted(report)[1][0]
    return {"date": report.dates[-1], **values, "status": status}


def risk_findings(report: AssetReport) -> list[str]:
    forecast = forecast_of(report)
    doubts = _fitted(report)[1]
    if forecast is None:
        return [f"Not forecast. {doubts[0]}"]
    confidence = f"{100 * report.settings.confidence:g}% confidence"
    return [
        f"From the close of {report.dates[-1]} to the next, the {MODEL.level:.0%} value at risk is "
        f"{forecast.value_at_risk:.2%} ({forecast.value_at_risk_low:.2%} to {forecast.value_at_risk_high:.2%} with "
        f"{confidence}).",
        f"The expected shortfall, which is the mean loss beyond that, is {forecast.expected_shortfall:.2%} "
        f"({forecast.expected_shortfall_low:.2%} to {forecast.expected_shortfall_high:.2%}).",
        f"With the night, that day's volatility is {forecast.volatility * math.sqrt(report.year):.1%} a year.",
        record_in_words(report),
        *doubts,
    ]


def record_in_words(report: AssetReport) -> str:
    record = record_of(report)
    if record is None:
        return "There are too few days for a record of past forecasts."
    expected = record.n * (1 - MODEL.level)
    verdict = "more than chance explains" if record.breaches > expected else "fewer than chance explains"
    if record.kupiec_pvalue > _LEVEL_OF_THE_RECORD:
        verdict = "within chance"
    return (
        f"Of {counted(int(record.n), 'past forecast')}, each from earlier days alone, {record.breaches:,} "
        f"{'was' if record.breaches == 1 else 'were'} breached where {expected:,.1f} were expected. That is {verdict}."
    )
