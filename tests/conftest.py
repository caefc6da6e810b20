import os
from pathlib import Path

import pytest
from hypothesis import settings

from hfboot._engine.config import AVAILABLE_ISAS

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.register_profile("emulated", settings.get_profile("quick"), max_examples=5)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def real_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real price samples are absent; their licences keep them out of the repository")
    return folder


@pytest.fixture(params=AVAILABLE_ISAS)
def isa(request, monkeypatch):
    monkeypatch.setattr("hfboot._engine.plans.ISA", request.param)
    monkeypatch.setattr("hfboot._base.observed.ISA", request.param)
    return request.param
