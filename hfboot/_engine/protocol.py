"""All that the runner knows of a procedure. docs/architecture.md has a whole one as an example."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.types import Columns
from hfboot._days.assets import ByAsset
from hfboot._days.container import Days
from hfboot._days.periodicity import Periodicities, check_periodicity, factors_of
from hfboot._engine.draws import Draws
from hfboot._engine.panels import PanelResult
from hfboot._profile.fine_grids import Trouble
from hfboot._profile.matching import profile_factors, profiles_of
from hfboot._profile.profile import Profiles, check_profile
from hfboot.results import Described, Result


class Needs(NamedTuple):
    """What a day must have, and what the user is told if it has not."""

    fewest_returns: int
    degenerate: str  # why a day's result is not finite, and the mend
    refuses_flat_runs: bool = False
    remedy_for_zeros: str | None = None  # if zero returns can mislead the procedure as it is set
    extremes: bool = False  # whether its days carry their highs and lows, where they have any
    misled_by: Trouble = Trouble.NONE  # on a fine grid
    stamps: bool = False  # whether its days carry the times of their returns, where they have any


class Drawing(NamedTuple):
    """What a day costs, from which the runner sizes its chunks."""

    simulates: bool = True
    is_light: bool = False  # as when days share their draws
    stop_after: int | None = None
    step_cost: int = 1  # of a replicate's return, in a kernel's draws, if it is far more than one


class Output(NamedTuple):
    """The result's class, and what its fields alone do not tell."""

    result: type[Result]
    of_panel: type[PanelResult] = PanelResult
    curve_length: int = 0  # values a day in each curve
    # For each field of words, those that `_compute` gives the positions of, and last None.
    words: Mapping[str, NDArray[Any]] = {}
    event_type: np.dtype[np.void] | None = None  # if the result lists returns within the days
    lists_every_return: bool = False


class Listed(NamedTuple):
    """A chunk's columns, and some of its returns. The events have the fields "day" and "index", and are in order."""

    columns: Columns
    events: NDArray[np.void]


class Procedure(Described):
    """A statistic of each day. The runner is the only caller of these members."""

    _stream: ClassVar[str]  # names its random numbers

    def _needs(self) -> Needs:
        raise NotImplementedError

    def _drawing(self) -> Drawing:
        return Drawing()

    def _output(self) -> Output:
        raise NotImplementedError

    def _compute(self, draws: Draws, *args: Any, **kwargs: Any) -> Columns | Listed:
        """Take a `Batch` of usable days for each asset, and give an array for each of the result's own fields.

        A day with a number that is not finite is marked degenerate. A column that is no field is for `_review`.
        """
        raise NotImplementedError

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        """See the columns of all usable days, with their lengths as "n", and warn of what each asset's show."""


class Profiled:
    """A procedure with the option ``profile``, which its days then carry in their `Batch`."""

    profile: Profiles | None = None

    def _check_profile(self) -> None:
        check_profile(self.profile)
        if isinstance(self.profile, Mapping):  # a frozen procedure must not change with the caller's dict
            object.__setattr__(self, "profile", dict(self.profile))


class Periodic(Profiled):
    """A procedure whose days carry their periodic factors too, from the option ``periodicity`` or from the profile."""

    periodicity: Periodicities | None
    _is_misled_by_a_pattern: ClassVar[bool] = True

    def _check_periodicity(self) -> None:
        self._check_profile()
        check_periodicity(self.periodicity)
        if self.periodicity is not None and self.profile is not None:
            raise InputError(
                "A profile holds its own periodicity, so pass only one of the two. To put this periodicity in a "
                "profile, use Profile.fit(history, periodicity=periodicity)."
            )
        if isinstance(self.periodicity, Mapping):
            object.__setattr__(self, "periodicity", dict(self.periodicity))


def periodic_factors(procedure: Periodic, days: Days) -> Days | None:
    """Return the factor of each return, if the procedure was given any."""
    if procedure.profile is not None:
        return profile_factors(profiles_of(procedure.profile, days), days)
    return None if procedure.periodicity is None else factors_of(procedure.periodicity, days)
