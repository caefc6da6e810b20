"""The benchmarks' baselines must do the library's job, and the studies must run."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import SIGMAS, assert_same_law

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT))  # last, so that an installed hfboot still wins

from benchmarks.baselines import jump_with_shared_draws  # noqa: E402
from benchmarks.cases import CASES  # noqa: E402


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


def test_the_studies_write_the_pages_that_the_manual_has(tmp_path):
    code = f"import sys; sys.path.append({str(ROOT)!r}); import studies.__main__"
    subprocess.run([sys.executable, "-c", code, "--days", "40", "--out", "pages"], check=True, cwd=tmp_path)

    def outline(folder):
        return {
            page.name: [line for line in page.read_text("utf-8").split("\n") if line[:1] == "#"]
            for page in folder.iterdir()
        }

    kept = outline(ROOT / "docs" / "studies")
    del kept["real.md"], kept["applications.md"], kept["covariance_forecast.md"]  # need files of real prices
    del kept["announcements.md"]
    del kept["real_risk.md"]
    assert outline(tmp_path / "pages") == kept
