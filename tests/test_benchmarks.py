"""The benchmarks' baselines must do the library's job, and the studies must run."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from support import SIGMAS, assert_same_law

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT))  # last, so that an installed hfboot still wins

from benchmarks.baselines import jump_with_shared_draws  # noqa: E402
from benchmarks.cases import CASES  # noqa: E402

# A study that needs files of real prices is run as a module of its own.
SIMULATED_STUDIES = [
    page for page in sorted(ROOT.glob("docs/studies/*.md")) if "-m studies " in page.read_text("utf-8")
]


@pytest.mark.skipif(not hasattr(np, "vecdot"), reason="the baselines need NumPy 2")
@pytest.mark.parametrize("name", CASES)
def test_a_baseline_draws_the_same_law_as_its_kernel(name):
    case = CASES[name]
    day = [asset[0] for asset in case.days(1, 83)]
    result = case.procedure.run(*day, n_resamples=20_000, rng=1, keep_replicates=True)
    observed, draw = case.baseline(*day)
    assert observed == pytest.approx(result.statistic if hasattr(result, "statistic") else result.estimate, rel=1e-3)
    assert_same_law(draw(20_000).round(3), result.replicates.round(3))  # some laws have atoms


@pytest.mark.skipif(not hasattr(np, "vecdot"), reason="the baselines need NumPy 2")
def test_the_baseline_with_shared_draws_gives_the_same_pvalues():
    (days,), count = CASES["Jump test"].days(20, 83), 19_999
    ours = CASES["Jump test"].procedure.run(days, n_resamples=count, rng=1).pvalue
    assert np.abs(jump_with_shared_draws(days, 2, count) - ours).max() < SIGMAS * np.sqrt(2 * 0.25 / count)


def outline(page):
    return [line for line in page.read_text("utf-8").split("\n") if line[:1] == "#"]


@pytest.mark.filterwarnings("ignore")  # on 40 days, some cells are empty or warn of a short history
@pytest.mark.parametrize("page", SIMULATED_STUDIES, ids=lambda page: page.stem)
def test_a_study_writes_the_page_that_the_manual_has(page, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["studies", page.stem, "--days", "40", "--out", str(tmp_path / "pages")])
    runpy.run_module("studies", run_name="__main__")
    assert {written.name: outline(written) for written in (tmp_path / "pages").iterdir()} == {page.name: outline(page)}


def test_there_are_studies_to_try():
    assert SIMULATED_STUDIES
