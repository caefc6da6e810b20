"""Days from bars that are stamped at their start on the exchange's clock, one day at a time."""

import itertools

import numpy as np
import pandas as pd


def days_from_bars(bars, opens="09:30", closes="16:00", step="5min"):
    """Map each date to its returns: from the first bar's open, through the last close at each point of the grid."""
    days = {}
    for date, day in regular(bars, opens, closes):
        grid = pd.date_range(day.index[0], day.index[-1], freq=step)
        prices = [day["open"].iloc[0], *day["close"].reindex(grid).ffill()]
        days[date] = np.diff(np.log(prices))
    return days


def nights_from_bars(bars, opens="09:30", closes="16:00"):
    """Return the overnight and the close-to-close returns."""
    ends = pd.DataFrame(
        [(day["open"].iloc[0], day["close"].iloc[-1]) for _, day in regular(bars, opens, closes)],
        columns=["open", "close"],
    )
    before = ends["close"].shift()
    return np.log(ends["open"] / before).to_numpy(), np.log(ends["close"] / before).to_numpy()


def regular(bars, opens, closes):
    inside = bars.between_time(opens, closes, inclusive="left")
    return inside.groupby(inside.index.date)


def spans(stamps, offsets, opens, closes):
    """List the asset, the span, the first row and the stop, wherever a span holds some of an asset's stamps."""
    found = []
    for asset, (start, stop) in enumerate(itertools.pairwise(offsets)):
        for span, (first, last) in enumerate(zip(opens, closes, strict=True)):
            rows = start + np.flatnonzero((stamps[start:stop] >= first) & (stamps[start:stop] <= last))
            if len(rows):
                found.append([asset, span, rows[0], rows[-1] + 1])
    return found


def common_gap(stamps):
    gaps = np.diff(stamps)
    return np.gcd.reduce(gaps), np.sum(gaps == np.gcd.reduce(gaps))


def apart(one, other):
    return 2 * np.abs(one - other) / (one + other)


def bad_prices(bars):
    """Take one day with no pause. Return its opens outside their bars, its disowned closes, and its disowned bars."""
    moves = apart(bars["close"], bars["close"].shift()).fillna(0)
    usual = moves.sum() / np.count_nonzero(moves)
    for _ in range(2):
        usual = moves.clip(upper=3 * usual).sum() / np.count_nonzero(moves)
    nearby = sum(moves.shift(-lag).fillna(0) for lag in (-3, -2, -1, 2, 3, 4)) / 6
    far = np.maximum(10 * usual, 8 * nearby)
    after = bars["open"].shift(-1)

    def disowned(before):
        distance = np.minimum(apart(bars["close"], before), apart(bars["close"], after))
        return (distance > far) & (apart(before, after) < np.maximum(distance / 4, far / 3))

    bad_open = apart(bars["open"], bars["open"].clip(bars["low"], bars["high"])) > far
    bad_close = disowned(bars["open"])
    return bad_open, bad_close, disowned(bars["close"].shift()) & ~bad_close


def spiked_days(days, nights):
    """Take one asset's days, and the return before each. List those with a leap that the next return undoes."""
    joined = np.concatenate([[night, *day] for night, day in zip(nights, days, strict=True)])
    places = [(number, place) for number, day in enumerate(days) for place in range(-1, len(day))]
    found = set()
    for (number, place), leap, then in zip(places, joined, joined[1:], strict=False):
        size = min(abs(leap), abs(then))
        others = np.abs([value for at, value in enumerate(days[number]) if at not in (place, place + 1)])
        if size > 5 * np.abs(joined).mean() and abs(leap + then) < size / 5 and others.any():
            usual = max(others[others > 0].mean(), others[max(0, place - 5) : place + 5].mean() / 2)
            if size > (20 if place <= 0 else 10) * usual:
                found.add(number)
    return sorted(found)
