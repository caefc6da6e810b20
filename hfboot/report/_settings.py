"""What the command was asked for, apart from its files."""

import argparse
import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Self

from hfboot._base.checks import check_choice, check_flag, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._engine.seeds import as_seed

QUESTIONS = ("variance", "jumps", "tail", "activity", "gaussianity", "risk")


@dataclass(frozen=True)
class Flags:
    """Fields are named for their flags."""

    @classmethod
    def of(cls, options: argparse.Namespace) -> Self:
        return cls(**{field.name: getattr(options, field.name) for field in fields(cls) if field.name in options})


@dataclass(frozen=True, kw_only=True)
class Settings(Flags):
    seed: int
    resamples: int = 999
    level: float = 0.05
    confidence: float = 0.95
    workers: int = 1
    periodicity: bool = True
    stop_after: int | None = None
    estimator: str | None = None
    independent_days: bool = False
    questions: tuple[str, ...] | None = None  # all of them

    def __post_init__(self) -> None:
        if isinstance(self.seed, int):
            check_integer("--seed", self.seed, 0)
        check_integer("--resamples", self.resamples, 1)
        check_number("--level", self.level, 0, 1)
        check_number("--confidence", self.confidence, 0, 1)
        check_integer("--stop-after", 1 if self.stop_after is None else self.stop_after, 1)
        check_choice("--estimator", self.estimator or "realized", ("realized", "kernel"))
        check_flag("periodicity", self.periodicity)
        check_flag("independent_days", self.independent_days)
        check_integer("--workers", self.workers, -(2**63))
        needed = math.ceil(1 / (1 - self.confidence) - 1e-9) - 1
        if self.resamples < needed:
            raise InputError(f"This --confidence needs --resamples of at least {needed}, not {self.resamples}.")
        check_memory(8 * self.resamples, "Use fewer --resamples.")
        if self.workers < 1 and self.workers != -1:
            raise InputError(f"--workers must be a number of cores, or -1 for all of them, not {self.workers}.")
        object.__setattr__(self, "seed", as_seed(self.seed))
        object.__setattr__(self, "questions", _as_questions(self.questions))

    def asks(self, question: str) -> bool:
        return question in (self.questions or QUESTIONS)

    @property
    def run_options(self) -> dict[str, Any]:
        return {"n_resamples": self.resamples, "rng": self.seed, "workers": self.workers}


def _as_questions(given: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """Put the questions in their own order, with those that they rest on."""
    if given is None:
        return None
    asked = set(given.replace(",", " ").split() if isinstance(given, str) else given)
    unknown = sorted(map(repr, asked.difference(QUESTIONS)))
    if unknown or not asked:
        found = f"has no {unknown[0]}" if unknown else "is empty"
        raise InputError(f"--questions {found}. Choose among {', '.join(QUESTIONS)}.")
    asked.add("variance")
    if "tail" in asked:
        asked.add("jumps")
    return tuple(question for question in QUESTIONS if question in asked)
