"""From a column to time stamps, and from a clock's readings to instants."""

from __future__ import annotations

import datetime
import re
from typing import TYPE_CHECKING, Any

from hfboot._errors import InputError, require

if TYPE_CHECKING:
    import pandas as pd

_OFFSET = r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d(?::?\d\d)?)$"
_YEAR_LAST = r"^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})"


def as_zone(tz: str | datetime.tzinfo | None) -> datetime.tzinfo | None:
    if tz is None or isinstance(tz, datetime.tzinfo):
        return tz
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(tz)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f"tz must name a time zone, such as 'America/New_York' or 'UTC', not {tz!r}.") from None


def localise(stamps: pd.DatetimeIndex, zone: datetime.tzinfo) -> pd.DatetimeIndex:
    """Read naive stamps on a zone's clock. An hour that the clock skips or repeats is an error."""
    instants = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if instants.hasnans:
        odd = stamps[instants.isna()]
        raise InputError(
            f"{len(odd)} stamps, the first being {odd[0]}, fall in an hour that the clock of {zone} skips or repeats. "
            "Check tz, or give the stamps with their offsets or in UTC."
        )
    return instants


def parse_stamps(column: pd.Series[Any], dayfirst: bool | None) -> pd.DatetimeIndex:
    """Return naive stamps, or zoned ones where the column states its zone or offsets."""
    pandas = require("pandas", "data")
    if column.dtype.kind == "M":
        stamps: pd.DatetimeIndex = pandas.DatetimeIndex(column)
    else:
        text = _year_first(column.astype(str).fillna("").str.strip(), dayfirst)
        has_offset = text.str.contains(_OFFSET)
        if has_offset.any() and not has_offset[text != ""].all():
            raise InputError(
                f"Some stamps state an offset, as {text[has_offset].iloc[0]!r} does, and others do not. "
                "Write them all one way."
            )
        # Without this, "1500" would pass for a year and "now" for a time.
        dated = text.where(text.str.match(r"\d{4}[-/.]\d\d?[-/.]\d|\d{8}(?:[ T]|$)"))
        stamps = pandas.DatetimeIndex(
            pandas.to_datetime(dated, format="ISO8601", errors="coerce", utc=has_offset.any())
        )
    if stamps.hasnans:
        row = int(stamps.isna().argmax())
        raise InputError(
            f"{sum(stamps.isna())} values of column {column.name!r} are not times such as 2024-07-03 09:30:00, the "
            f"first being {str(column.iloc[row])!r} in data row {column.index[row] + 1}. Mend them, or name another "
            "column with the option time."
        )
    return stamps


def _year_first(text: pd.Series[str], dayfirst: bool | None) -> pd.Series[str]:
    if not re.match(_YEAR_LAST, text.iloc[0]):
        return text
    if dayfirst is None:
        above_twelve = (text.str.extract(_YEAR_LAST).astype(float) > 12).any()
        if above_twelve[0] == above_twelve[1]:
            raise InputError(
                f"Dates such as {text.iloc[0]!r} do not show whether the day or the month comes first. "
                "Say which with the option dayfirst."
            )
        dayfirst = bool(above_twelve[0])
    return text.str.replace(_YEAR_LAST, r"\3-\2-\1" if dayfirst else r"\3-\1-\2", regex=True)
