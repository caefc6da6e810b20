"""The warnings of a market's assets, gathered by kind, so that a fault which thousands share takes one line."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hfboot._base.alike import wording
from hfboot.data.sources.cells import listed

_MOST_TOLD = 3


@dataclass
class Problems:
    """For each kind of warning, the assets that have it, each with its own words."""

    kinds: dict[str, dict[str, str]] = field(default_factory=dict)

    def add(self, name: str, problems: Iterable[str]) -> None:
        for problem in problems:
            assets = self.kinds.setdefault(wording(problem), {})
            assets[name] = f"{assets[name]} {problem}" if name in assets else problem

    def lines(self) -> Iterator[str]:
        """Tell a rare kind for each asset, and a common one for its first asset, with the others' names."""
        for assets in self.kinds.values():
            first, *others = sorted(assets)
            if len(assets) <= _MOST_TOLD:
                yield from (f"{name}: {assets[name]}" for name in sorted(assets))
            else:
                yield f"{first}: {assets[first]} {len(others):,} more have such a warning: {listed(others)}."
