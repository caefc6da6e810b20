"""The usual names of columns, best first, without case, spaces or punctuation."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from hfboot._base.errors import InputError


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


CLOCK = _words("time timem tradetime updatetime ticktime hhmm hhmmss minute 时间 時間 成交时间 時刻 시간 время zeit")
DATE = _words("date actionday tradedate tradingday tradingdate day 日期 交易日期 交易日 日付 날짜 дата datum")
TIME = (*_words("timestamp datetime dt ts opentime tsevent transacttime 日期时间 交易时间 日時"), *CLOCK, *DATE)
CLOSE = _words("close closeprice closepx 收盘 收盘价 收盤 收盤價 終値 종가 закрытие schluss")
PRICE = (
    "close",
    *_words("price last mid closeprice lastprice tradeprice adjclose"),
    *CLOSE[2:],
    *_words("lastpx pxlast ltp midprice 最新价 成交价 成交价格 成交價 现价 价格 цена"),
)
OPEN = _words("open openprice openpx pxopen 开盘 开盘价 開盤 開盤價 始値 시가 открытие")
HIGH = _words("high highprice highpx pxhigh 最高 最高价 最高價 高値 고가 максимум hoch")
LOW = _words("low lowprice lowpx pxlow 最低 最低价 最低價 安値 저가 минимум tief")
VOLUME = _words("volume vol pxvolume tickvol tickvolume 成交量 出来高 거래량 объем volumen")
BID = _words("bid bidprice bidclose bidpx pxbid bidpx00 bidprice1 bid1 bestbid bestbidprice bp 买一价 买价 申买价一")
ASK = _words(
    "ask ofr offer askprice askclose askpx pxask askpx00 askprice1 ask1 bestask bestaskprice ap 卖一价 卖价 申卖价一"
)
SYMBOL = _words("symbol ticker symroot sym ric instrument pair symbols 代码 股票代码 证券代码 合约代码 тикер")
SUFFIX = ("symsuffix",)
# These name an asset or a contract, but may change where a series is rolled or renamed.
IDENTIFIER = _words("instrumentid contract contractid conid expiry expiration permno secid securityid isin tscode 合约")
# Neither a time, a price nor a key, unless their values prove it.
OTHER = _words(
    "high low highprice lowprice volume vol size qty quantity amount turnover tickvol quotevolume count trades "
    "bidsiz asksiz ofrsiz bidsize asksize bidsz00 asksz00 openinterest tradeid aggtradeid seqnum trseqnum sequence "
    "cond trscond corr trcorr preclose prevclose previousclose 昨收 昨收价 最高 最低 最高价 最低价 成交量 成交额"
)
# What a tick may carry besides its prices. These are known by their names alone.
DETAILS = {
    "size": _words("size tradesize lastsize qty quantity shares siz volume vol amount 成交量"),
    "bid_size": _words("bidsize bidsiz bidsz bidsz00 bidqty bestbidqty bidvolume bidvol bidamount bsize"),
    "ask_size": _words(
        "asksize asksiz ofrsiz offersize asksz asksz00 askqty bestaskqty askvolume askvol askamount asize"
    ),
    "exchange": _words("exchange ex exch venue"),
    "condition": _words("condition cond trscond salecondition saleconditions conditions tradecondition"),
    "correction": _words("correction corr trcorr tradecorrectionindicator"),
}
SHORT_BAR = _words("o h l c")
FIELDS = frozenset((*PRICE, *OPEN, *HIGH, *LOW, *VOLUME, *BID, *ASK))
KNOWN = FIELDS | {*TIME, *SYMBOL, *SUFFIX, *IDENTIFIER, *OTHER}


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """Return a name's bare letters, less a unit in brackets or a number such as that of ``4. close``."""
    return re.sub(r"^\d\. |[\W_]|\(.*\)", "", name).lower()


class Names(dict[int, str]):
    """The names of some columns, by their places."""

    def among(self, places: Iterable[int]) -> "Names":
        return Names({at: self[at] for at in places})

    def without(self, places: Iterable[int]) -> "Names":
        return self.among(sorted(self.keys() - set(places)))

    def has(self, at: int, keys: Iterable[str]) -> bool:
        return key_of(self[at]) in keys

    def all_named(self, keys: Sequence[str]) -> list[int]:
        """Return the columns that have one of these names, the best first."""
        return sorted((at for at in self if self.has(at, keys)), key=lambda at: keys.index(key_of(self[at])))

    def named(self, keys: Sequence[str]) -> int | None:
        places = self.all_named(keys)
        if len(places) > 1 and key_of(self[places[0]]) == key_of(self[places[1]]):
            raise InputError(f"Several columns are named {key_of(self[places[0]])!r}. Pick one by its number.")
        return places[0] if places else None

    def find(self, name: str | int) -> int | None:
        """Return the column that an option names, whatever its case."""
        exact = [at for at in self if self[at] == name]
        return exact[0] if len(exact) == 1 else self.named([key_of(str(name))])

    def is_like_a_ticker(self, at: int) -> bool:
        """Whether a name is in capitals, as tickers are, in a header that is not all in capitals."""
        return self[at].isupper() and not all(name.isupper() for name in self.values())

    def may_be_a_ticker(self, at: int) -> bool:
        """Whether it is one of the few usual names of a price or a symbol that a listed company bears too."""
        return self[at] in ("MID", "BP", "bp", "SYM", "RIC")


def detail_places(names: Sequence[str], roles: Iterable[str], given: Mapping[str, Any]) -> dict[str, int]:
    """Return the column of each of these details: that which a layout's roles name, or else one with a usual name."""
    header = Names(enumerate(names))
    found = {role: [names.index(given[role])] if role in given else header.all_named(DETAILS[role]) for role in roles}
    return {role: places[0] for role, places in found.items() if places}


def names_assets(names: Sequence[str]) -> bool:
    """Whether these columns are plainly tickers. A field's name, such as LOW or BP, may be one if it stands alone."""
    keys = {key_of(name) for name in names}
    sets = ((PRICE,), (BID, ASK), (("high", "h"), ("low", "l"), (*OPEN, "o")))
    has_symbols = bool(keys & {*SYMBOL, *IDENTIFIER} - {"sym", "ric"})  # which are tickers too
    has_pairs = sum(key_of(re.split(r"[\W_]", name)[end]) in FIELDS - keys for name in names for end in (0, -1)) > 1
    return not (has_symbols or has_pairs or any(all(keys & set(role) for role in roles) for roles in sets))
