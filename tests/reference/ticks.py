"""The tick rules, the best quote, the match and the bars, a row at a time. Prices are whole numbers, so none rounds."""

import numpy as np


def best_quotes(rows, zero_withdraws=True, crossing_expires=False):
    """From rows of exchange, bid, ask and their sizes, to the best bid, ask and their sizes after each, or None."""
    bids, asks, found = {}, {}, []
    for exchange, bid, ask, bid_size, ask_size in rows:
        is_news = False
        for side, price, size in ((bids, bid, bid_size), (asks, ask, ask_size)):
            if price > 0:
                side[exchange] = price, size
            elif price == 0 and zero_withdraws:
                side.pop(exchange, None)
            is_news |= price > 0 or (price == 0 and zero_withdraws)
        if crossing_expires and not bid > ask > 0:
            asks = {name: own for name, own in asks.items() if name == exchange or not own[0] < bid}
            bids = {name: own for name, own in bids.items() if name == exchange or not own[0] > ask > 0}
        if is_news and bids and asks:
            best = max(bids.values())[0], min(asks.values())[0]
            sizes = [sum(s for p, s in side.values() if p == top) for side, top in zip((bids, asks), best, strict=True)]
            found.append((*best, *sizes))
        else:
            found.append(None)
    return found


def merged(stamps, prices, sizes, how):
    price_of = {"median": lambda p, s: np.median(p), "volume": lambda p, s: p @ s / s.sum(), "last": lambda p, s: p[-1]}
    groups = [stamps == stamp for stamp in np.unique(stamps)]
    return np.array([(price_of[how](prices[rows], sizes[rows]), sizes[rows].sum()) for rows in groups])


def outliers(prices):
    moves = np.abs(np.diff(prices))
    if not moves.any():
        return np.zeros(len(prices), bool)
    windows = [slice(max(row - 25, 0), row + 26) for row in range(len(prices))]
    gaps = np.abs(prices - [np.quantile(prices[window], 0.5, method="lower") for window in windows])
    local = np.array([gaps[window].mean() for window in windows])
    return (gaps > 10 * local + 1e-9) & (gaps > 5 * np.median(moves[moves > 0]))


def prevailing(trade_stamps, quote_stamps, delay=0):
    return np.array([max(np.flatnonzero(quote_stamps <= stamp - delay), default=-1) for stamp in trade_stamps])


def outside(prices, places, bids, asks):
    slack = np.maximum(asks - bids, np.median(asks - bids))

    def is_beyond(price, at):
        return not bids[at] - slack[at] <= price <= asks[at] + slack[at]

    return np.array(
        [
            0 <= at < len(bids) - 1 and is_beyond(price, at) and is_beyond(price, at + 1)
            for price, at in zip(prices, places, strict=True)
        ]
    )


def directions(prices, mids):
    found = []
    for row, (price, mid) in enumerate(zip(prices, mids, strict=True)):
        changes = [change for change in np.diff(prices[: row + 1]) if change]
        tick = np.sign(changes[-1]) if changes else 1
        found.append(1 if price > mid else -1 if price < mid else tick)
    return np.array(found)


def bars(stamps, prices, sizes, amounts, least):
    """Return the stamp, open, high, low, close, volume, mean price and count of bars that each reach such an amount."""
    found, rows = [], []
    for stamp in np.unique(stamps):
        rows += list(np.flatnonzero(stamps == stamp))
        if amounts[rows].sum() >= least or stamp == stamps[-1]:
            own = prices[rows]
            mean = np.average(own, weights=sizes[rows])
            found.append((stamp, own[0], own.max(), own.min(), own[-1], sizes[rows].sum(), mean, len(rows)))
            rows = []
    return np.array(found)
