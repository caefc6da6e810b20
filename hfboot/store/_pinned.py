"""What the first update settles for good: the settings, the seed, the layout and the session."""

import datetime
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Self

from hfboot._base.durations import MINUTE, SECOND
from hfboot._base.errors import InputError
from hfboot._base.version import __version__
from hfboot._days.session import Session
from hfboot.data.layout.record import Layout
from hfboot.data.loader import Loader
from hfboot.data.sampling.returns import check_sampling
from hfboot.data.sessions.timetable import calendar_name, parse_hours
from hfboot.data.ticks.rules import as_rules
from hfboot.data.zones import as_zone
from hfboot.report._settings import QUESTIONS, Settings

FORMAT = 1
SETTINGS = tuple(field.name for field in fields(Settings) if field.name != "workers")
READING = ("time", "price", "bid", "ask", "dayfirst", "decimal", "file_tz", "repeated_hour", "clean")
SAMPLING = ("every", "hours", "tz", "calendar", "stamp", "session")


@dataclass(frozen=True, kw_only=True)
class Pinned:
    settings: Settings
    market: str | None  # the symbol that betas are on
    reading: Mapping[str, Any]  # those options of `READING` that were given
    layout: Layout | None  # None if the first source was a mapping, whose members each have their own
    session: Session
    step: int  # of the grid, in nanoseconds
    bar_length: int  # zero for ticks

    @property
    def zone(self) -> datetime.tzinfo | None:
        return as_zone(self.session.tz)

    @property
    def every(self) -> str:
        return f"{self.step // MINUTE}min" if self.step % MINUTE == 0 else f"{self.step / SECOND:.9g}s"

    def loader(self, **options: Any) -> Loader:
        return Loader(**{**self.reading, "layout": self.layout, **options}, every=self.every, session=self.session)

    def to_json(self) -> str:
        stored = {
            "format": FORMAT,
            "hfboot": __version__,
            "settings": {name: getattr(self.settings, name) for name in SETTINGS},
            "market": self.market,
            "reading": dict(self.reading),
            "layout": self.layout and json.loads(self.layout.to_json()),
            "session": asdict(self.session),
            "step": self.step,
            "bar_length": self.bar_length,
        }
        return json.dumps(stored, default=lambda number: number.item())  # an option may be a number of NumPy's

    @classmethod
    def from_json(cls, text: str, uri: str) -> Self:
        try:
            stored = json.loads(text)
            version = stored["format"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{uri} is a Delta table that hfboot did not write. Choose another path.") from None
        if version != FORMAT:
            raise InputError(f"This store has format {version!r}, and this release reads {FORMAT}. Upgrade hfboot.")
        return cls(
            settings=Settings(**stored["settings"]),
            market=stored["market"],
            reading=stored["reading"],
            layout=stored["layout"] and Layout.from_json(json.dumps(stored["layout"])),
            session=Session(**stored["session"]),
            step=stored["step"],
            bar_length=stored["bar_length"],
        )

    def check(self, options: Mapping[str, Any]) -> None:
        """Refuse an option that differs from the store's. One may be given again, as a cron line will."""
        session = self.session
        own = {name: getattr(self.settings, name) for name in SETTINGS}
        own |= {name: getattr(session, name) for name in ("hours", "tz", "calendar", "stamp", "file_tz")}
        own |= {"market": self.market, "session": session, "every": self.every, "clean": False}
        own |= dict.fromkeys(("time", "price", "bid", "ask", "dayfirst", "decimal"))
        if self.layout is not None:
            own |= {**self.layout.columns, "dayfirst": self.layout.dayfirst, "decimal": self.layout.decimal}
        own |= self.reading
        for name, value in options.items():
            if name in own and name != "repeated_hour" and not self._is_same(name, value, own[name]):
                raise InputError(
                    f"This store was made with {name} {own[name]!r}, and all its rows must share that. Leave out "
                    f"the option {name}, which is {value!r}, or start another store."
                )

    def _is_same(self, name: str, given: Any, own: Any) -> bool:
        if name == "every":
            return check_sampling(given, None, None, None, "end", None, None)[0] == self.step
        if name in SETTINGS:
            return replace(self.settings, **{name: given}) == self.settings
        if name == "clean":
            return as_rules(given) == as_rules(own)
        if given == own:
            return True
        # These can be spelt in several ways.
        spell: Any = {"hours": parse_hours, "calendar": calendar_name, "tz": str, "file_tz": str}.get(name)
        return spell is not None and bool(own) and bool(spell(given) == spell(own))


def as_settings(options: Mapping[str, Any]) -> Settings:
    """Spell out the questions, so that a later release's further ones do not change the store's columns."""
    given = {"seed": 1, "questions": QUESTIONS, **options}
    return Settings(**{name: given[name] for name in SETTINGS if name in given})
