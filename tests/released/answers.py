"""Reduce an object to the plain values that a user can read from it, which JSON keeps whatever becomes of its class."""

import datetime
import inspect
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import hfboot as hf

TIMES = (datetime.date, np.datetime64)
SPANS = (datetime.timedelta, np.timedelta64)


def plain(value):
    """Give one value in a form that does not depend on the libraries' versions."""
    if value is None or pd.isna(value):
        return None
    if isinstance(value, TIMES):
        return pd.Timestamp(value).isoformat()
    if isinstance(value, SPANS):
        return pd.Timedelta(value).total_seconds()
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.7g}")
    return value if isinstance(value, int) else str(value)


def attributes(found):
    names = [name for name in dir(found) if not name.startswith("_")]
    return {name: getattr(found, name) for name in names if not inspect.isroutine(getattr(found, name, len))}


def contents(found):
    if isinstance(found, hf.IntradayReturns):
        return dict(enumerate(found))
    return {"to_pandas()": found.to_pandas()} if hasattr(found, "to_pandas") else {}


def parts(found):
    """Name what an object holds, or give None for a single value."""
    if isinstance(found, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(found)
        levels = {f"index {level}": frame.index.get_level_values(level) for level in range(frame.index.nlevels)}
        return levels | {name: frame[name].to_numpy(object) for name in frame}
    if isinstance(found, Mapping):
        return dict(found)
    if type(found).__module__.startswith("hfboot") and not isinstance(found, str):
        return attributes(found) | contents(found)
    if isinstance(found, list | tuple):
        return dict(enumerate(found))
    return None


def answers(found, path=""):
    """Map the path of each public attribute, item and column, at any depth, to a list of plain values."""
    if isinstance(found, np.ndarray | pd.Index):
        return {path: [plain(each) for each in (found.ravel() if found.ndim != 1 else found)]}
    held = parts(found)
    if held is None:
        return {} if callable(found) else {path: [plain(found)]}
    return {key: value for name, part in held.items() for key, value in answers(part, f"{path}/{name}").items()}


def assert_answers(found, expected, rtol, name=""):
    """Whatever could be read then can be read now, and is the same. There may be more."""
    now = answers(found)
    assert expected.keys() - now.keys() == set(), name
    for path, values in expected.items():
        if any(isinstance(value, float) for value in values):
            assert_allclose(
                np.array(now[path], float), np.array(values, float), rtol=rtol, atol=1e-12, err_msg=name + path
            )
        else:
            assert now[path] == values, name + path
