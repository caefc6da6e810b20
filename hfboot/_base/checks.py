"""Checks of options. Each error names the argument and its rule."""

import math
from collections.abc import Callable, Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray


def check_integer(name: str, value: object, least: int) -> None:
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise TypeError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if value < least:
        raise InputError(f"{name} must be at least {least}, not {value}.")


def check_number(
    name: str, value: object, low: float = -math.inf, high: float = math.inf, brackets: str = "()"
) -> None:
    """Require a real number in the interval, whose ends count where ``brackets`` is square."""
    rule = f"{name} must be a number in {brackets[0]}{low:g}, {high:g}{brackets[1]}, not {value!r}."
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(rule)
    number = float(value)
    is_at_a_closed_end = (number == low and brackets[0] == "[") or (number == high and brackets[1] == "]")
    if not (low < number < high or is_at_a_closed_end):
        raise InputError(rule)


def check_stop(stop_after: object) -> None:
    if stop_after is not None:
        check_integer("stop_after", stop_after, 1)


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {value!r}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_method(method: object, *kinds: type) -> None:
    if method is not None and not isinstance(method, kinds):
        offered = ", ".join(f"{kind.__name__}()" for kind in kinds)
        found = f"the class {method.__name__}; add the parentheses" if isinstance(method, type) else repr(method)
        raise TypeError(f"method must be None or one of {offered}, not {found}.")


def evaluated(name: str, function: Callable[..., Any], *arguments: FloatArray, signed: bool = False) -> FloatArray:
    """Call a user's weight function, and check what it gives."""
    if not callable(function):
        raise TypeError(f"{name} must be a function, not {function!r}.")
    values = np.asarray(function(*(argument.copy() for argument in arguments)), dtype=np.float64)
    shape = arguments[0].shape
    are_allowed = np.all(np.isfinite(values)) and (signed or np.all(values >= 0))
    if values.shape not in ((), shape) or not are_allowed or not values.any():
        rule = "not all zero" if signed else "none negative and not all zero"
        raise InputError(f"{name} must map arrays to as many finite numbers, {rule}. Mend the function.")
    return np.broadcast_to(values, shape).copy()
