"""From files to prices, and from prices to days of returns. Import these from `hfboot`."""

from hfboot.data._reading import read_prices
from hfboot.data._sampling import intraday_returns

__all__ = ["intraday_returns", "read_prices"]
