"""A market's report: those of its assets, and what is said of them together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hfboot.report._figures import Figures
from hfboot.report._market_days import by_day, some
from hfboot.report._overview import headlines, key_facts
from hfboot.report._parts import Facts
from hfboot.report._problems import Problems
from hfboot.report._settings import Settings
from hfboot.report._table import AssetReport


@dataclass(frozen=True, eq=False)
class MarketReport:
    title: str
    assets: dict[Any, AssetReport]
    errors: dict[Any, str]  # of the assets that have no report
    notes: list[str]
    shared_problems: list[str]  # which loading them together found

    @property
    def first(self) -> AssetReport:
        return next(iter(self.assets.values()))

    @property
    def settings(self) -> Settings:
        return self.first.settings

    @cached_property
    def facts(self) -> list[Facts]:
        return [key_facts(report, str(symbol)) for symbol, report in self.assets.items()]

    @cached_property
    def problems(self) -> list[str]:
        own = Problems()
        for symbol, report in self.assets.items():
            own.add(str(symbol), report.problems)
        for symbol, error in self.errors.items():
            own.add(str(symbol), [f"It was left out. {error}"])
        return [*self.shared_problems, *own.lines()]

    def table(self) -> pd.DataFrame:
        reports = self.assets.values()
        symbols = pd.Index(list(self.assets)).repeat([len(report.dates) for report in reports])
        dates = pd.DatetimeIndex(np.concatenate([report.dates for report in reports]))
        columns = {name: np.concatenate([report.columns[name] for report in reports]) for name in self.first.columns}
        return pd.DataFrame({"symbol": symbols, "date": dates, **columns})

    def by_day(self) -> pd.DataFrame:
        return by_day(report.columns | {"date": report.dates} for report in some(list(self.assets.values())))

    def findings(self) -> list[str]:
        figures = {facts["name"]: Figures(**facts["figures"]) for facts in self.facts}
        return [f"{title} {figure} {detail}".rstrip() for title, figure, detail in headlines(figures)]

    def summary(self) -> str:
        first = min(facts["first"] for facts in self.facts)
        last = max(facts["last"] for facts in self.facts)
        counts = [f"Assets: {len(self.assets):,}, from {first} to {last}", f"Assets left out: {len(self.errors):,}"]
        draws = f"Seed {self.settings.seed}, {self.settings.resamples:,} resamples a day."
        return "\n\n".join("\n".join(lines) for lines in (self.notes, counts, self.findings(), [draws]) if lines)
