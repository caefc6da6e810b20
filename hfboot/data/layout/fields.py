"""Which of one asset's columns hold its price: by option, else by name, else by how their values move."""

from typing import NamedTuple

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot.data.layout import names as usual
from hfboot.data.layout.names import Names, key_of
from hfboot.data.layout.sample import Sample, median
from hfboot.data.sources.cells import is_number, listed

Roles = dict[str, int]  # a price and perhaps the rest of its bar, or a bid and an ask, or both

_COLUMNS_A_BAR = 50  # the most, for a bar that only its content shows


class SeveralBarsError(InputError):
    """Bars lie side by side, and their names do not say whose they are."""


class Fields(NamedTuple):
    roles: Roles
    evidence: str
    is_proven: bool = False  # the values are tied together as no two assets' are

    @property
    def main(self) -> int:
        return next(iter(self.roles.values()))


def find_fields(sample: Sample, names: Names, given: Roles, wants_quotes: bool) -> Fields:
    names = names.among(at for at in names if at in given.values() or sample.table.cells(at))
    if given:
        return _completed(sample, names, Fields(given, "An option names it.", is_proven=True))
    names.named(usual.PRICE)  # refuses two of one name
    trades = [{"price": at} for at in names.all_named(usual.PRICE)]
    bid = names.named(usual.BID)
    ask = names.named(usual.ASK)
    quotes = [] if bid is None or ask is None else [{"bid": bid, "ask": ask}]
    named = quotes + trades if wants_quotes else trades + quotes
    if not named:
        return _completed(sample, names, _by_content(sample, names))
    roles = next((each for each in named if sample.moves(min(each.values()))), None) or _still(sample, names, named[0])
    found = _completed(sample, names, Fields(roles, "It has a usual name."))
    if quotes and _are_quotes(sample, names, *quotes[0].values()):
        evidence = found.evidence if "price" in roles else "They have usual names, and stay a spread apart."
        return Fields(found.roles | quotes[0], evidence, is_proven=True)
    return found


def _still(sample: Sample, names: Names, roles: Roles) -> Roles:
    """Take named columns that hardly move, unless another may be the price."""
    unknown = sample.table.holding(is_number, (at for at in names if not names.has(at, usual.KNOWN)))
    rivals = [names[at] for at in unknown if sample.is_steady(at) and not sample.is_counter(at)]
    if rivals:
        raise InputError(
            f"The column {names[min(roles.values())]!r} hardly moves within a day, and {listed(rivals)} may be the "
            "price. Say which with the option price."
        )
    return roles


def _by_content(sample: Sample, names: Names) -> Fields:
    numeric = sample.table.holding(is_number, names)
    numeric = [at for at in numeric if not sample.is_counter(at)] or numeric
    short = names.among(numeric).all_named(usual.SHORT_BAR)
    runs = [short, *(numeric[at : at + 4] for at in range(len(numeric) - 3))]
    bars = [places for places in runs if len(places) == 4 and _is_bar(sample, *places)]
    if len(numeric) > _COLUMNS_A_BAR * len(bars):  # among thousands of assets' closes, some four look like a bar
        bars = []
    rivals = [places[3] for places in bars[1:] if not sample.are_tied(sample[places[3]], sample[bars[0][3]])]
    if rivals:
        closes = listed([names[at] for at in (bars[0][3], *rivals)])
        raise SeveralBarsError(
            f"The columns make bars of several assets, which close in {closes}. "
            "Pick one with the option price, or name each asset's columns in a layout."
        )
    if bars:
        roles = dict(zip(("price", "open", "high", "low"), (bars[0][3], *bars[0][:3]), strict=True))
        return Fields(roles, "It is the last of four columns that make a bar.")
    free = [at for at in numeric if not names.has(at, usual.OTHER + usual.IDENTIFIER)]
    if len(numeric) == len(free) == 1:
        return Fields({"price": free[0]}, "No other column holds numbers that could be prices.")
    steady = [at for at in free if sample.is_steady(at)]
    if len(steady) == 1 and not names.has(steady[0], usual.OPEN):
        return Fields({"price": steady[0]}, "No other column moves like a price.")
    if len(steady) == 2 and not any(map(sample.table.header.title, steady)):
        spread = _spreads(sample, *steady)
        if len(spread) and np.mean((spread >= 0) & (spread < 0.01)) > 0.95:
            return Fields({"bid": steady[0], "ask": steady[1]}, "They stay a spread apart.", is_proven=True)
    raise InputError(
        f"Which column holds the price is unclear. Set the option price to one of {listed(sample.table.header.names)}, "
        "or name a bid and an ask."
    )


def _completed(sample: Sample, names: Names, found: Fields) -> Fields:
    """Add the rest of a bar."""
    if "price" not in found.roles:
        return found
    roles = found.roles if "open" in found.roles else found.roles | _rest_of_bar(sample, names, found.main)
    if "open" in roles or names.has(found.main, usual.CLOSE):  # a trade's size is no volume
        places = names.all_named((*usual.VOLUME, "v"))
        if "high" in roles and found.main + 1 in names and not sample.table.header.title(found.main + 1):
            places.append(found.main + 1)
        volumes = [at for at in places if _is_volume(sample, at)]
        roles = roles | {"volume": volumes[0]} if volumes else roles
    is_proven = "high" in roles and sample.are_near(sample[roles["high"]], sample[roles["low"]], 10)
    if is_proven and _encloses(sample, roles["low"], roles["high"], roles["open"]) > 0.9:
        return Fields(roles, f"{found.evidence} The low and the high enclose the open.", is_proven=True)
    return found._replace(roles=roles)


def _is_volume(sample: Sample, at: int) -> bool:
    has_some = (sample[at] > 0).any() or any(is_number(cell) and cell.strip("0.,") for cell in sample.table.cells(at))
    return bool(has_some and not (sample[at] < 0).any())


def _rest_of_bar(sample: Sample, names: Names, close: int) -> Roles:
    key = key_of(names[close])
    is_close = key in (*usual.CLOSE, "c")
    words = (["o"], ["h"], ["l"]) if key == "c" else (usual.OPEN, usual.HIGH, usual.LOW)
    opens, highs, lows = map(names.all_named, words)
    stands_for_close = key in ("last", "price", "pxlast") and not names.all_named(usual.CLOSE)
    if len(opens) != 1 or not (is_close or stands_for_close):
        return {}
    are_ends = _are_ends(sample, opens[0], close)
    has_range = len(highs) == len(lows) == 1 and _encloses(sample, lows[0], highs[0], opens[0]) > 0.5
    # A close that is adjusted while the rest is not stays apart from the open, and is still that bar's.
    if has_range and is_close + are_ends + sample.moves(opens[0]) >= 2:
        return {"open": opens[0], "high": highs[0], "low": lows[0]}
    return {"open": opens[0]} if is_close and are_ends else {}


def _is_bar(sample: Sample, first: int, high: int, low: int, last: int) -> bool:
    is_enclosed = min(_encloses(sample, low, high, at) for at in (first, last)) > 0.9
    return is_enclosed and median(sample[high] - 2 * sample[low]) <= 0 and _are_ends(sample, first, last)


def _encloses(sample: Sample, low: int, high: int, at: int) -> float:
    """Return the share of a column's prices that lie between two others."""
    is_priced = np.isfinite(sample[at]) & (sample[at] != 0)
    inside = (sample[low] <= sample[at]) & (sample[at] <= sample[high])
    return float(inside[is_priced].mean()) if is_priced.any() else 0.0


def _are_ends(sample: Sample, first: int, last: int) -> bool:
    """Whether two columns stay about a move apart, as two assets, or a price and the day's open, do not."""
    return not len(sample.steps(sample[last])) or sample.are_near(sample[first], sample[last], 3)


def _are_quotes(sample: Sample, names: Names, bid: int, ask: int) -> bool:
    spread = _spreads(sample, bid, ask)
    if not len(spread) or np.mean(spread >= 0) < 0.8:
        return False
    is_tight = median(spread) < 0.01 and not names[bid].isupper() and len(names[bid]) > 2
    return is_tight or sample.are_tied(carried(sample[ask]), carried(sample[bid]))


def _spreads(sample: Sample, bid: int, ask: int) -> FloatArray:
    spread = carried(sample[ask]) / carried(sample[bid]) - 1
    return spread[np.isfinite(spread)]


def are_one_sided(sample: Sample, roles: Roles) -> bool:
    """Whether many rows give the bid alone, and many the ask."""
    if "bid" not in roles:
        return False
    has_bid, has_ask = (sample[roles[side]] > 0 for side in ("bid", "ask"))
    return bool(min(np.sum(has_bid & ~has_ask), np.sum(has_ask & ~has_bid)) > 0.05 * np.sum(has_bid | has_ask) + 1)


def carried(values: FloatArray) -> FloatArray:
    """Put in place of each missing or zero price the last one before it."""
    latest = np.maximum.accumulate(np.where(values > 0, np.arange(len(values)), 0))
    return np.where(values > 0, values, np.nan)[latest]
