"""The simulated market's sessions, which are New York's over the four years to June 2024."""

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.types import IntArray

ZONE = "America/New_York"
OPEN = np.timedelta64(9 * 60 + 30, "m")
MINUTES = 390
CENTS = 100

_HALF_DAY_MINUTES = 210
_HALF_DAYS = ["2020-11-27", "2020-12-24", "2021-11-26", "2022-11-25", "2023-07-03", "2023-11-24"]
_HOLIDAYS = {
    2020: "07-03 09-07 11-26 12-25",
    2021: "01-01 01-18 02-15 04-02 05-31 07-05 09-06 11-25 12-24",
    2022: "01-17 02-21 04-15 05-30 06-20 07-04 09-05 11-24 12-26",
    2023: "01-02 01-16 02-20 04-07 05-29 06-19 07-04 09-04 11-23 12-25",
    2024: "01-01 01-15 02-19 03-29 05-27 06-19",
}


def last_sessions(n_days: int) -> NDArray[np.datetime64]:
    holidays = [f"{year}-{day}" for year, days in _HOLIDAYS.items() for day in days.split()]
    dates = np.arange("2020-07-01", "2024-06-29", dtype="M8[D]")
    sessions = dates[np.is_busday(dates, holidays=holidays)]
    if n_days > len(sessions):
        raise InputError(
            f"The simulated market has {len(sessions):,} days at most, not {n_days:,}. For more, use heston or "
            "rough_volatility."
        )
    return sessions[-n_days:]


def minutes_open(dates: NDArray[np.datetime64]) -> IntArray:
    return np.where(np.isin(dates, np.array(_HALF_DAYS, "M8[D]")), _HALF_DAY_MINUTES, MINUTES)
