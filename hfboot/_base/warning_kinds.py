"""A class for each kind of warning, so that a program can silence one kind and still hear the others.

A new kind of warning gets a new class: under an old one, a filter written for the old message would hide it.
"""

from hfboot._base.errors import HfbootWarning
from hfboot._base.public import public


@public
class ReadingWarning(HfbootWarning):
    """Something about a file was guessed, or some of its lines, columns or members were not read."""


@public
class LeftOutWarning(HfbootWarning):
    """Rows with no usable price, or days that only one of two assets has, were left out."""


@public
class ConditionWarning(HfbootWarning):
    """Trades with irregular sale conditions were kept, by rules of cleaning that do not read conditions."""


@public
class TickWarning(HfbootWarning):
    """Ticks were out of order, crossed, of unknown conditions, without quotes, or too few for a measure."""


@public
class TimeZoneWarning(HfbootWarning):
    """The trading hours catch so few of the prices that the zone is probably wrong."""


@public
class SessionWarning(HfbootWarning):
    """The hours, the clock or the side of the stamps was assumed on weak evidence, or was given against strong."""


@public
class MissingSessionWarning(HfbootWarning):
    """Some dates have prices but no session in the calendar, and were left out."""


@public
class IrregularDayWarning(HfbootWarning):
    """Some days do not fit the session or their neighbours, and were mended or flagged."""


@public
class NoTradeWarning(HfbootWarning):
    """Time in which nothing traded would have passed for trading, as in a halt or where prices were filled forward."""


@public
class SplitWarning(HfbootWarning):
    """An overnight gap looks like a split that the prices were not adjusted for."""


@public
class SuspectPriceWarning(HfbootWarning):
    """Some moves look like bad prices, a futures roll, or several assets in one series."""


@public
class UnusableDayWarning(HfbootWarning):
    """Some days of a batch give no result. They got NaN, and a ``status`` that says why."""


@public
class PartialDataWarning(HfbootWarning):
    """A result over many assets or days lacks some of them, or covers only part of their time."""


@public
class ZeroReturnsWarning(HfbootWarning):
    """So many returns are zero that the method is likely to be misled."""


@public
class NoiseWarning(HfbootWarning):
    """The prices are so noisy or so smoothed at this step that the result is biased."""


@public
class PeriodicityWarning(HfbootWarning):
    """The days have a strong intraday pattern of volatility, and the procedure was given no ``periodicity``."""


@public
class ForecastWarning(HfbootWarning):
    """A forecast was implausible, and another value stands in for it."""


@public
class PrecisionWarning(HfbootWarning):
    """The number of resamples, or the range of floating point, limits the result."""


@public
class FineGridWarning(HfbootWarning):
    """The grid is too fine for this asset, so that a test does not hold its level on it."""


@public
class CandleWarning(HfbootWarning):
    """Highs and lows are missing or not trusted, so that the closes stand in; or their profile no longer fits them."""


@public
class ShortHistoryWarning(HfbootWarning):
    """An asset's past is too short to learn from, and the market's value or a default stands in for its own."""


@public
class SingularMatrixWarning(HfbootWarning):
    """A covariance matrix rests on fewer returns than it has assets, and so cannot be inverted."""


@public
class ReportWarning(HfbootWarning):
    """The data behind a report has problems, which the report's ``problems`` list."""


@public
class StoreWarning(HfbootWarning):
    """A store was updated, but its upkeep, such as the merging of small files, failed."""


@public
class RoughVolatilityWarning(HfbootWarning):
    """The volatility moves so fast within the day that it can explain the result, and there was no ``profile``."""
