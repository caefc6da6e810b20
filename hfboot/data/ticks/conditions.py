"""What a trade's sale condition says: whether its price is one of the market at its stamp."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Conditions = str | int | tuple[str, ...]

# TAQ gives a trade up to four characters. Regular: no condition, automatic execution, an intermarket sweep, an odd
# lot, the prints of the opening, reopening and closing auctions, a cross, and a stopped stock in regular trading.
_REGULAR_LETTERS = frozenset("@*EFIO56X1")
_KNOWN_LETTERS = _REGULAR_LETTERS | frozenset("ABCDGHJKLMNPQRSTUVWYZ234789")
# The same in the masks of AlgoSeek and QuantConnect: regular, a sweep, the three auctions, a cross, automatic
# execution, exempt from the trade-through rule, and an odd lot.
_REGULAR_BITS = sum(1 << bit for bit in (0, 5, 6, 7, 8, 21, 28, 29, 31))
_KNOWN_BITS = 2**32 - 1 - 2**30
_BLANKS = ("na", "nan", "null", "none")  # as programs write an empty cell
_NUMERALS = {16: r"(?i)(?:0x)?[0-9a-f]+", 10: r"[0-9]+"}


class Verdict(IntEnum):
    REGULAR = 0
    IRREGULAR = 1
    UNKNOWN = 2


def verdicts_of(names: Sequence[str], counts: NDArray[Any], conditions: Conditions) -> NDArray[np.int8]:
    """Judge each of the conditions that occur, given how many trades have it."""
    codes = list(map(_code_of, names))
    if isinstance(conditions, tuple):
        allowed = set(map(_code_of, conditions))
        return np.array([Verdict.REGULAR if code in allowed else Verdict.IRREGULAR for code in codes], np.int8)
    if conditions == "taq":
        return _as_letters(codes)
    # Masks are written in hexadecimal or in decimal. The true reading is that which finds the most trades regular.
    base = min(_NUMERALS, key=lambda base: _misfit(_as_masks(codes, base), counts))
    if isinstance(conditions, int):
        return _as_masks(codes, base, conditions, known=-1)
    masks = _as_masks(codes, base)
    shows_a_bit = any(
        verdict == Verdict.REGULAR and code.strip("0") for verdict, code in zip(masks, codes, strict=True)
    )
    if conditions == "mask" or (shows_a_bit and _misfit(masks, counts) < _misfit(_as_letters(codes), counts)):
        return masks
    return _as_letters(codes)


def _code_of(name: str) -> str:
    return "" if name.lower() in _BLANKS else name.replace(" ", "")


def _misfit(verdicts: NDArray[np.int8], counts: NDArray[Any]) -> tuple[float, float]:
    return counts[verdicts != Verdict.REGULAR].sum(), counts[verdicts == Verdict.UNKNOWN].sum()


def _as_letters(codes: list[str]) -> NDArray[np.int8]:
    def verdict(letters: set[str]) -> Verdict:
        if letters <= _REGULAR_LETTERS:
            return Verdict.REGULAR
        return Verdict.IRREGULAR if letters <= _KNOWN_LETTERS else Verdict.UNKNOWN

    return np.array([verdict(set(code)) for code in codes], np.int8)


def _as_masks(codes: list[str], base: int, allowed: int = _REGULAR_BITS, known: int = _KNOWN_BITS) -> NDArray[np.int8]:
    def verdict(code: str) -> Verdict:
        if not re.fullmatch(_NUMERALS[base], code) or int(code, base) & ~known:
            return Verdict.UNKNOWN
        return Verdict.IRREGULAR if int(code, base) & ~allowed else Verdict.REGULAR

    return np.array([verdict(code or "0") for code in codes], np.int8)


def is_corrected(name: str) -> bool:
    """TAQ gives 0 or 00 to a trade that was neither corrected nor cancelled."""
    return _code_of(name).strip("0.").lower() not in ("", "false")
