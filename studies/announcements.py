"""Which of the scan's discoveries on real days a profile keeps: ``python -m studies.announcements INDEX... CURRENCY``.

The files hold one-minute bars of 2018 and 2019, stamped at their start. It prints the page.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import hfboot as hf
from studies.common import table

# The Federal Reserve's statements and the minutes of its meetings, all at 14:00 in New York.
FEDERAL_RESERVE = {
    2018: "01-03 01-31 02-21 03-21 04-11 05-02 05-23 06-13 07-05 08-01 08-22 09-26 10-17 11-08 11-29 12-19",
    2019: "01-09 01-30 02-20 03-20 04-10 05-01 05-22 06-19 07-10 07-31 08-21 09-18 10-09 10-30 11-20 12-11",
}
N = 390
# The positions of the returns that start at 10:00 and at 14:00.
TEN = 30
TWO = 270


def full_days(path: Path) -> pd.DataFrame:
    days = hf.intraday_returns(hf.read_prices(path), "1min", calendar="XNYS", stamp="start")
    is_full = days.lengths == N
    return pd.DataFrame(list(days[days.dates[is_full]]), pd.DatetimeIndex(days.dates[is_full]))


def dated_announcements(dates: pd.DatetimeIndex) -> np.ndarray:
    """Mark the two minutes after each. The purchasing managers' surveys come on a month's first and third session."""
    marks = np.zeros((len(dates), N), bool)
    of_the_fed = pd.to_datetime([f"{year}-{day}" for year, days in FEDERAL_RESERVE.items() for day in days.split()])
    marks[dates.isin(of_the_fed), TWO : TWO + 2] = True
    session = pd.Series(0, dates).groupby([dates.year, dates.month]).cumcount()
    marks[session.isin([0, 2]), TEN : TEN + 2] = True
    return marks


def sizes(days: pd.DataFrame) -> pd.DataFrame:
    """Return each return's size in its day's standard deviations, without the pattern."""
    size = days.abs() / hf.Periodicity.fit(days.to_numpy()).factors
    return size.div(np.sqrt(np.pi / 2) * size.mean(axis=1), axis=0)


def rows(path: Path, currency: pd.DataFrame) -> Iterator[list[object]]:
    days = full_days(path)
    profile = hf.Profile.fit(days)
    plain = hf.JumpScan(periodicity=profile.periodicity).run(days)
    kept = hf.JumpScan(profile=profile).run(days).reject(fdr=True)
    is_likeliest = np.arange(N) == plain.jump_index[:, None]
    groups = {
        "Kept": is_likeliest & kept[:, None],
        "Lost": is_likeliest & (plain.reject(fdr=True) & ~kept)[:, None],
        "Flagged at 5% only": is_likeliest & (plain.reject() & ~plain.reject(fdr=True))[:, None],
        "The likeliest of another day": is_likeliest & ~plain.reject()[:, None],
        "Any minute": np.ones(days.shape, bool),
    }
    size = sizes(days).to_numpy()
    next_size = np.pad(size[:, 1:], [(0, 0), (0, 1)])
    signs = [
        dated_announcements(days.index),
        np.broadcast_to(np.arange(N) % 30 == 0, days.shape),
        sizes(currency).reindex(days.index).to_numpy() > 3,
        next_size > 2,
    ]
    for name, chosen in groups.items():
        counts = [int(sign[chosen].sum()) for sign in signs]
        shares = [f"{count:,} ({100 * count / max(1, chosen.sum()):.1f}%)" for count in counts]
        yield [f"{path.name.split('_')[0]}, tail {profile.tail:.2f}", name, f"{chosen.sum():,}", *shares]


def page(indices: list[Path], currency: Path) -> Iterator[str]:
    yield "# Which discoveries a profile keeps"
    yield (
        "One-minute returns of index contracts in New York's session, in 2018 and 2019. A discovery is a day that "
        "passes a false discovery rate of 5%, and it is placed at its likeliest jump. The scan with a periodicity "
        "makes those that are kept and those that are lost, and the scan with a [profile](../profile.md) only the "
        "first. Both are fitted on these days. [The manual](../profile.md#on-real-prices) says what this suggests."
    )
    yield (
        "A dated announcement is the two minutes after a statement or the minutes of the Federal Reserve, at 14:00, or "
        "after 10:00 on a month's first and third full session, when the purchasing managers' surveys usually come. "
        "Most other scheduled news comes on the hour or the half hour. News should move EUR/USD too, which counts "
        "here if it passes three of its standard deviations in the same minute. A burst of volatility should make the "
        "next return large, which counts here if it passes two."
    )
    other = full_days(currency)
    header = ["Series", "Group", "Count", "Dated announcement", "On the half hour", "EUR/USD moves", "Next is large"]
    yield table(header, (row for path in indices for row in rows(path, other)))
    yield "`python -m studies.announcements INDEX... CURRENCY` prints this page."


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    *files, last = map(Path, sys.argv[1:])
    print("\n\n".join(page(files, last)))
