"""Helpers that the tests share."""

import os
import subprocess
import sys
import textwrap

import numpy as np

from hfboot._days.batch import screen_days
from hfboot._engine.seeds import stream_key

# Every Monte Carlo tolerance is this many standard errors: a false alarm in 16,000 for a fresh seed.
SIGMAS = 4


def rate_error(rate, count):
    return SIGMAS * np.sqrt(rate * (1 - rate) / count)


def assert_rate(hits, expected, other_count=np.inf):
    """The share of `hits` is `expected`, which was itself measured on `other_count` trials."""
    tolerance = rate_error(expected, 1 / (1 / np.size(hits) + 1 / other_count))
    assert abs(np.mean(hits) - expected) <= tolerance, f"{np.mean(hits):.4f} is not {expected} +- {tolerance:.4f}"


def assert_mean(values, expected):
    values = np.asarray(values, dtype=np.float64)
    tolerance = SIGMAS * values.std() / np.sqrt(values.size)
    assert abs(values.mean() - expected) <= tolerance, f"{values.mean():.6g} is not {expected:.6g} +- {tolerance:.2g}"


def assert_same_law(first, second):
    """Kolmogorov and Smirnov's two-sample test, at the false alarm rate of SIGMAS."""
    from scipy import stats

    assert stats.ks_2samp(first, second).pvalue > 2 * stats.norm.sf(SIGMAS)


def assert_same_draws(found, expected, tolerance=5e-4):
    """Float32 replicates equal their float64 twins, bar the odd one whose terms nearly cancel."""
    error = np.abs(found - expected) / (1 + np.abs(expected))
    assert found.shape == expected.shape
    assert np.quantile(error, 0.9) < tolerance
    assert error.max() < 200 * tolerance


def covers(result, truth):
    return (result.low <= truth) & (truth <= result.high)


def gaussian_days(*shape, seed=0):
    return 1e-3 * np.random.default_rng(seed).standard_normal(shape)


def day_key(stream, seed, *days):
    """The key from which a procedure draws for this day."""
    return screen_days([np.asarray(day)[None] for day in days], 1, stream_key(stream, seed)).keys[0]


def python(code, folder, **environment):
    """Run code in a fresh interpreter, and return what it prints."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
