"""All that is learnt from an asset's past, as one value that the procedures take."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias, overload

from numpy.typing import ArrayLike

from hfboot._base.checks import check_flag
from hfboot._base.pool import INLINE, threads
from hfboot._base.public import public
from hfboot._base.words import counted
from hfboot._days.container import Days
from hfboot._days.intraday import IntradayReturns, Returns
from hfboot._days.panel import Panel, as_market
from hfboot._days.periodicity import Periodicities, Periodicity, check_periodicity
from hfboot._profile import stored
from hfboot._profile.learning import Parts, learn
from hfboot._profile.noise import Noise
from hfboot._realized.candles import CandleFactor
from hfboot._realized.roughness import Roughness


@public
class Profile:
    """What an asset's past says that one day cannot. `fit` learns it, and procedures take it as ``profile=``.

    It does not change once fitted, and holds for the grid that it was fitted on.

    Examples
    --------
    >>> days = hf.simulate.two_factor(300, 78, diurnal=True, rng=1).returns
    >>> profile = hf.Profile.fit(days[:250])
    >>> profile.days, profile.n
    (250, 78)
    >>> hf.JumpScan(profile=profile).run(days[250:]).pvalue.shape
    (50,)
    """

    _parts: Parts

    def __init__(self) -> None:
        raise TypeError("A Profile is fitted on earlier days. Make one with Profile.fit(history).")

    @classmethod
    def _holding(cls, parts: Parts) -> Profile:
        profile = cls.__new__(cls)
        profile._parts = parts  # noqa: SLF001
        return profile

    @overload
    @classmethod
    def fit(
        cls, history: Panel, *, periodicity: Periodicities | bool = ..., shrink: bool = ..., workers: int = ...
    ) -> dict[Any, Profile]: ...
    @overload
    @classmethod
    def fit(
        cls,
        history: ArrayLike | IntradayReturns | Days,
        *,
        periodicity: Periodicities | bool = ...,
        shrink: bool = ...,
        workers: int = ...,
    ) -> Profile: ...
    @overload
    @classmethod
    def fit(
        cls, history: Returns, *, periodicity: Periodicities | bool = ..., shrink: bool = ..., workers: int = ...
    ) -> Any: ...
    @classmethod
    def fit(
        cls, history: Returns, *, periodicity: Periodicities | bool = True, shrink: bool = True, workers: int = 1
    ) -> Any:
        """Learn from past days, which may hold jumps. Unusable days are passed over.

        250 days are better than 60. A `ShortHistoryWarning` names the assets with under 20.

        Parameters
        ----------
        history : array_like, IntradayReturns or Panel
            Log returns on the grid of the days that the profile will be used on.
        periodicity : bool, Periodicity or mapping
            True fits it as `Periodicity.fit` does, and False goes without. One that is given is kept as it is.
        shrink : bool
            Whether a panel's assets with under 60 days are drawn towards the others. With more days, or with False,
            an asset gets exactly what it would get alone.
        workers : int
            A number of threads, or -1 for all cores. Up to three help, and the result does not depend on them.

        Returns
        -------
        Profile or dict
            Many assets give one for each symbol, which ``profile=`` takes whole.
        """
        check_flag("shrink", shrink)
        if not isinstance(periodicity, bool):
            check_periodicity(periodicity)
        days = as_market(history)
        with threads(workers) as pool:
            profiles = map(cls._holding, learn(days, periodicity, shrink, pool))
        return next(profiles) if days.assets is None else dict(zip(days.assets.symbols, profiles, strict=True))

    @property
    def days(self) -> int:
        """The number of the asset's own usable days that it rests on."""
        return self._parts.days

    @property
    def n(self) -> int:
        """The usual number of returns in those days."""
        return self._parts.n

    @property
    def periodicity(self) -> Periodicity | None:
        """The intraday pattern; None if there were too few days for one."""
        return self._parts.periodicity

    @property
    def tail(self) -> float:
        """How heavy the tail of the scan's scores is. At 1 it is as the scan assumes, and it is never less."""
        return self._parts.tail

    @property
    def noise(self) -> Noise:
        """The noise in the prices. Its ``options()`` are those of `VarianceInterval` that suit the asset."""
        return self._parts.noise

    @property
    def roughness(self) -> Roughness:
        """How fast the volatility moves within a day, for `SpotVolatility`."""
        return self._parts.roughness

    @property
    def candles(self) -> CandleFactor:
        """What turns highs and lows into variances, and whether they are ``trusted``."""
        return self._parts.candles

    def to_json(self) -> str:
        """Write the profile as versioned JSON.

        Returns
        -------
        str
            From which `from_json` gives back the same bits.
        """
        return stored.as_json(self._parts)

    @staticmethod
    def mapping_to_json(profiles: Mapping[Any, Profile]) -> str:
        """Write a profile for each symbol as one versioned JSON text.

        Returns
        -------
        str
            From which `from_json` gives back the mapping.
        """
        if not isinstance(profiles, Mapping):
            raise TypeError("profiles must map symbols to profiles. For one profile, call its to_json().")
        check_profile(profiles)
        return stored.as_json({symbol: parts_of(profile) for symbol, profile in profiles.items()})

    @classmethod
    def from_json(cls, text: str | bytes) -> Any:
        """Read what `to_json` or `mapping_to_json` wrote.

        Returns
        -------
        Profile or dict
            Whichever was written.
        """
        found = stored.from_json(text)
        if isinstance(found, Parts):
            return cls._holding(found)
        return {symbol: cls._holding(parts) for symbol, parts in found.items()}

    def __getstate__(self) -> dict[str, Any]:
        return {"format": stored.FORMAT, **stored.state_of(self._parts)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored.check_format(state)
        self._parts = stored.parts_from(state)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self._parts == other._parts

    def __hash__(self) -> int:
        return hash(self._parts)

    def __repr__(self) -> str:
        findings = [
            f"{counted(self.days, 'day')} of {self.n:,} returns",
            f"tail {self.tail:.2f}",
            f"Hurst index {self.roughness.hurst:.2f}",
            "noisy" if self.noise.needs_kernel else "little noise",
        ]
        if self.candles.days:
            findings.append("candles trusted" if self.candles.trusted else "candles not trusted")
        if self.periodicity is None:
            findings.append("no periodicity")
        return f"Profile({', '.join(findings)})"


# One for all assets, or one for each symbol.
Profiles: TypeAlias = Profile | Mapping[Any, Profile]


def profile_for_the_scan(days: Days, periodicity: Periodicity | None) -> Profile:
    """Fit one asset's tail and noise, without the roughness and the candles, which take longer."""
    (parts,) = learn(days, periodicity or False, shrink=True, pool=INLINE, whole=False)
    return Profile._holding(parts)  # noqa: SLF001


def parts_of(profile: Profile) -> Parts:
    return profile._parts  # noqa: SLF001


def check_profile(profile: object) -> None:
    if profile is None:
        return
    for each in profile.values() if isinstance(profile, Mapping) else [profile]:
        if not isinstance(each, Profile):
            raise TypeError(f"profile must be None or come from Profile.fit(days), not {type(each).__name__}.")
