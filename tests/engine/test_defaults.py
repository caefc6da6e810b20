"""An option of one name has one default throughout, and the others have those that the manual gives."""

import inspect

import pytest
from catalogue import public_members

USUAL = {
    "n_resamples": 999,
    "workers": 1,
    "steps": 2340,
    "level": 0.05,
    "confidence_level": 0.95,
    "power": 0.7,
    "max_block_size": 12,
    "neighbours": 2,
    "used_share": 0.7,
    "threshold": 3,
    "threshold_exponent": 0.49,
}
OWN = {
    "ThresholdBootstrap": {"threshold": 2.3, "threshold_exponent": 0.4},
    "measures.truncated_variance": {"threshold": 2.3, "threshold_exponent": 0.4},
    "AitSahaliaJacodTest": {"power": 4, "step": 2, "threshold": 4, "threshold_exponent": 0.47},
    "LocalStableBootstrap.resample": {"lag": 1},
    "HAR.evaluate": {"confidence_level": 0.9},
    "HARFit.forecast": {"confidence_level": 0.9},
    "HEAVY.evaluate": {"confidence_level": 0.9},
    "HEAVYFit.forecast": {"confidence_level": 0.9},
    "RiskEvaluation.compare": {"confidence_level": 0.9},
    "ValueAtRisk": {"level": 0.99},
    "ValueAtRiskFit.forecast": {"confidence_level": 0.9},
    "JumpScanResult.return_pvalues": {"day": 0},
    "MonitorDay.skip": {"steps": 1},
    "PanelMonitorDay.skip": {"steps": 1},
    "PanelScanResult.cojumps": {"min_assets": 2},
    "RankJumpTest": {"rank": 1, "steps": 1, "window": 30},
    "SpotVolatility": {"roughness": 7},
    "measures.power_variation": {"lag": 1},
    "measures.preaveraged_variation": {"window": 1, "order": 1},
    "plots.signature": {"steps": None},
    "simulate.heston": {"jump_variance": 1e-4},
    "simulate.two_factor": {"jump_variance": 1.7241},
    "simulate.two_assets": {"decay": 1, "common_volatility": 0, "correlation": 0},
    "simulate.tempered_stable": {"intensity": 1, "tempering": 1, "step": 1},
}


def defaults():
    for name, member in public_members().items():
        if not (inspect.isclass(member) and issubclass(member, Exception)):
            given = inspect.signature(member).parameters.values()
            yield (
                name.removeprefix("hfboot."),
                {each.name: each.default for each in given if each.default is not each.empty},
            )


def test_every_default():
    found = dict(defaults())
    assert found.keys() >= OWN.keys()
    for name, own in found.items():
        expected = {option: value for option, value in USUAL.items() if option in own} | OWN.get(name, {})
        assert {option: own[option] for option in expected} == pytest.approx(expected), name
