"""Gather the warnings of many assets or nights, so that a fault which thousands share is told once."""

import re
from collections.abc import Iterable
from typing import TypeVar

_Label = TypeVar("_Label")
_Warning = TypeVar("_Warning", bound=Warning | str)

_PARTICULARS = re.compile(
    r"""
    (?<!\w)'.*?'                     # a name
    | \(.*?\)                        # a list in brackets
    | and\ [\d,]+\ more              # the end of a list of names
    | [-+]?\d(?:[\d,.:+e-]*\d)?%?    # a count, a share or a date
    """,
    re.VERBOSE,
)
_SINGULAR = {"are": "is", "were": "was", "have": "has", "do": "does", "their": "its", "they": "it", "them": "it"}


def wording(message: str) -> str:
    """Return the words of a message's first sentence, whatever it counts or names, and in the singular."""
    first_sentence = _PARTICULARS.sub("", message).partition(". ")[0]
    words = re.findall(r"[a-z]+", first_sentence.lower())
    return " ".join(_SINGULAR.get(word, word).removesuffix("s") for word in words)


def grouped_alike(warnings: Iterable[tuple[_Label, _Warning]]) -> list[tuple[_Warning, list[_Label]]]:
    """Return the first warning of each class and wording, with the labels of all that are like it."""
    groups: dict[tuple[type, str], tuple[_Warning, list[_Label]]] = {}
    for label, warning in warnings:
        _, labels = groups.setdefault((type(warning), wording(str(warning))), (warning, []))
        labels.append(label)
    return list(groups.values())
