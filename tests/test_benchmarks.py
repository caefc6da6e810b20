"""The benchmarks' baselines must do the library's job, and the studies must run."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import SIGMAS, assert_same_law

# They fit whole histories. As a test of their own, they can run beside the others.
SLOW_STUDIES = {"candles", "hard_days", "liquidity", "profile", "profiled_intervals", "risk"}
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


def outline(page):
    return [line for line in page.read_text("utf-8").split("\n") if line[:1] == "#"]


@pytest.mark.parametrize("are_slow", [False, True], ids=["quick", "slow"])
def test_the_studies_write_the_pages_that_the_manual_has(are_slow, tmp_path):
    # A study that needs files of real prices is run as a module of its own.
    simulated = [page for page in (ROOT / "docs" / "studies").iterdir() if "-m studies " in page.read_text("utf-8")]
    kept = {page.stem: outline(page) for page in simulated if (page.stem in SLOW_STUDIES) == are_slow}
    code = f"import sys; sys.path.append({str(ROOT)!r}); import studies.__main__"
    subprocess.run([sys.executable, "-c", code, *kept, "--days", "40", "--out", "pages"], check=True, cwd=tmp_path)
    assert {page.stem: outline(page) for page in (tmp_path / "pages").iterdir()} == kept != {}
